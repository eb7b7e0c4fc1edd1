"""The text header, and what it says about byte positions."""

import re

TEXT_SIZE = 3200

_NAMES = {
    "offsetx": r"OFFSET[ _-]?X(?! ?10)|X[ _-]?OFFSET|IN[ _-]?LINE[ _-]OFFSET|OFFX",
    "offsety": r"OFFSET[ _-]?Y|Y[ _-]?OFFSET|(?:CROSS|X)[ _-]?LINE[ _-]OFFSET|OFFY",
    "inline": r"IN[ _-]?LINE|ILINE",
    "crossline": r"CROSS[ _-]?LINE|X[ _-]?LINE",
    "cdpx": r"(?:CDP|CMP|BIN)[ _-]?X",
    "cdpy": r"(?:CDP|CMP|BIN)[ _-]?Y",
    "azimuth": r"AZIM(?:UTH)?",
    "angle": r"(?<!AZIMUTH )ANGLE",
}
_NAME = re.compile("|".join(rf"\b(?P<{name}>{words})\b" for name, words in _NAMES.items()))
_POSITION = re.compile(r"BYTES?\D{0,12}?(\d{1,3})\b|\b(\d{1,3}) ?- ?(\d{1,3})\b")


def decode_text(block: bytes) -> str:
    """A text block, EBCDIC or ASCII, as lines. Stray bytes become spaces."""

    def legible(text: str) -> int:
        return len(re.sub(r"[^A-Za-z0-9 ]", "", text))

    text = max(block.decode("latin-1"), block.decode("cp037"), key=legible)
    lines = text.split("\n")
    if len(lines) < 3:
        lines = [text[start : start + 80] for start in range(0, len(text), 80)]
    shown = ("".join(c if c.isprintable() else " " for c in line).rstrip() for line in lines)
    return "\n".join(shown).rstrip()


def ends_extended_text(block: bytes) -> bool:
    return any(
        re.search(r"\(\(\s*SEG\s*:\s*ENDTEXT", block.decode(encoding).upper())
        for encoding in ("latin-1", "cp037")
    )


def mentions(text: str, words: str) -> bool:
    return re.search(rf"\b(?:{words})\b", text, re.IGNORECASE) is not None


def speaks_of_feet(text: str) -> bool:
    """Whether the text names feet and not metres. The standard's blank form names neither."""
    return mentions(text, "FEET|FT|FTUS") and not mentions(text, "METERS?|METRES?")


def says_synthetic(text: str) -> bool:
    """Whether the traces themselves are called synthetic, and not a seismogram that they tie to."""
    other = r"WELLS?|TIED?|TIES|MATCH\w*|\w*PHAS\w+|POLARITY|LOGS?|VSP|APERTURE|MULTIPLES?"
    other += "|SEISMOGRAM"
    before = r"(?:TO|WITH|FROM|AGAINST|USING|ON|NOT|NON)[ -](?:THE |A )?SYNTHETIC"
    lines = [line for line in text.splitlines() if mentions(line, "SYNTHETIC")]
    plain = r"SYNTHETIC (?:DATA|GATHERS|SURVEY|SEISMIC|SHOTS?)"
    return any(
        not mentions(line, before) and (mentions(line, plain) or not mentions(line, other))
        for line in lines
    )


def says_northing_first(text: str) -> bool:
    """Whether the X fields are said to hold northings, and the Y fields eastings."""
    between = r"(?:(?!EASTING|NORTHING|(?<![A-Z])[XY]\b).){0,30}"

    def pairs(axis: str, word: str, byte: str) -> bool:
        named = rf"(?<![A-Z]){axis}\b{between}{word}|{word} *[(=] *{axis}\b"
        return (
            re.search(rf"{named}|{word}\W*(?:IN |AT )?BYTES? ?(?:{byte})\b", text.upper())
            is not None
        )

    return pairs("X", "NORTHING", "73|81|181") and pairs("Y", "EASTING", "77|85|185")


def stated_bytes(text: str) -> dict[str, int]:
    """Positions given as "AZIMUTH: BYTE 233", "INLINE 9-12" or "BYTES 9-12: INLINE"."""
    stated: dict[str, int] = {}
    for line in re.sub(r"(?<=[XY]) ?\([A-Z -]*\)", "", text.upper()).splitlines():
        names = list(_NAME.finditer(line))
        positions = [
            found
            for found in _POSITION.finditer(line)
            if found[1] or int(found[3]) - int(found[2]) in (1, 3)
        ]
        if not names or len(positions) < len(names):
            continue
        for index, name in enumerate(names):
            if positions[0].start() < names[0].start():
                low, high = names[index - 1].end() if index else 0, name.start()
            else:
                low, high = name.end(), names[index + 1].start() if names[index + 1 :] else 3200
            beside = [int(p[1] or p[2]) for p in positions if low <= p.start() < high]
            if beside and 1 <= beside[0] <= 239:
                stated.setdefault(str(name.lastgroup), beside[0])
    return stated
