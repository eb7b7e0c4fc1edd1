"""The file being read: its bytes and text, and the record of what was assumed about it."""

import codecs
import re
from collections.abc import Sequence
from pathlib import Path

from fracgui.arrays import Ints
from fracgui.errors import AmbiguousInputError, InputError
from fracgui.formats.map_frame import NO_FRAME, MapFrame
from fracgui.formats.reading import Notes
from fracgui.formats.tables.table_options import TableOptions

MAX_BYTES = 1_000_000_000
MAX_ROWS = 20_000_000
MAX_COLUMNS = 2_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # as surrogateescape keeps it
_CODE_PAGES = ["cp1252", "cp1251", "cp1250", "cp1256", "gb18030", "cp932", "cp949", "big5"]


class Source(Notes):
    """A file with the user's options. Readers note their guesses and warnings here."""

    def __init__(self, path: Path, options: TableOptions, frame: MapFrame = NO_FRAME) -> None:
        super().__init__()
        self.path, self.options, self.frame = path, options, frame

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(self.path, cause, remedy)

    def question(
        self, cause: str, remedy: str, option: str, choices: Sequence[str] = ()
    ) -> AmbiguousInputError:
        return AmbiguousInputError(self.path, cause, remedy, option, choices)

    def no_data(self) -> InputError:
        return self.error("It holds no data below its header.", "Export it again.")

    def bad_line(self, format: str, number: int, line: str) -> InputError:
        return self.error(
            f"Line {number} is not in the {format} format: {quoted(line)}.",
            "Correct that line, or export the file again.",
        )

    def warn_cut_off(self, line: int) -> None:
        self.warn(f"The file stops in the middle of line {line}, which was left out.")

    def warn_left_out(self, lines: Ints, thing: str, why: str) -> None:
        """Of the rows on these `lines`, if there are any."""
        if len(lines):
            self.warn(f"Left out {counted(len(lines), thing)} {why}, the first on line {lines[0]}.")

    def check_count(self, count: float, limit: int, things: str) -> None:
        if count > limit:
            raise self.error(
                f"It holds {count:,.0f} {things}, and the limit is {limit:,}.",
                "Export a smaller area, or a coarser sampling.",
            )

    def read_bytes(self, count: int | None = None) -> bytes:
        """The first `count` bytes, or all of them."""
        try:
            if self.path.is_dir():
                raise self.error("This is a folder.", "Choose a file in it.")
            if count is None:
                self.check_count(self.path.stat().st_size, MAX_BYTES, "bytes")
            with self.path.open("rb") as file:
                data = file.read(count)
        except FileNotFoundError:
            raise self.error("There is no such file.", "Check the name and the folder.") from None
        except OSError as error:
            raise self.error(
                f"It cannot be opened ({error.strerror}).",
                "Check that you may read it, and that no other program has locked it.",
            ) from None
        if not data:
            raise self.error("The file is empty.", "Export or copy it again.")
        return data

    def read_text(self, count: int | None = None) -> str:
        """The text, with plain line ends; with `count`, the whole lines in that many bytes."""
        data = self.read_bytes(count)
        partial = len(data) == count
        encoding = self.options.encoding or self._encoding(data, partial)
        guessed_utf8 = encoding == "utf-8" and not self.options.encoding
        try:
            errors = "surrogateescape" if guessed_utf8 else "strict"
            text = codecs.getincrementaldecoder(encoding)(errors).decode(data, not partial)
        except UnicodeError:
            raise self.question(
                f"It is not {encoding} text.",
                "State its encoding, or save it as UTF-8.",
                "encoding",
            ) from None
        if guessed_utf8 and not text.isascii():
            text = _STRAY_BYTE.sub(lambda found: chr(ord(found[0]) - 0xDC00), text)
        text = text.replace("\ufeff", "").rstrip("\x00\x1a")
        if "\x00" in text:
            raise self._not_text()
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        self.check_count(text.count("\n"), MAX_ROWS, "lines")
        return text[: text.rfind("\n") + 1] if partial else text

    def _not_text(self) -> InputError:
        return self.error(
            "It holds binary data, not text.", "Export it as a text table or an xlsx workbook."
        )

    def _encoding(self, data: bytes, partial: bool) -> str:
        for mark, encoding in _MARKS:
            if data.startswith(mark):
                return encoding
        head = data[:4096].rstrip(b"\x00")
        if b"\x00" in head:
            # Digits in UTF-16 have a zero in every other byte.
            for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
                if head[high::2].count(0) > len(head) / 4 > 20 * head[low::2].count(0):
                    self.guess("encoding", encoding, "every other byte is zero")
                    return encoding
            raise self._not_text()
        try:
            if not data.isascii():
                codecs.getincrementaldecoder("utf-8")().decode(data, not partial)
        except UnicodeError:
            sample = data[:1_000_000].decode("utf-8", "surrogateescape")
            stray = len(_STRAY_BYTE.findall(sample))
            if (
                0 < 3 * stray <= len(re.findall(r"[\xa0-\u024f\u0370-\u04ff]", sample))
                and stray < 10
            ):
                self.warn("The text is UTF-8 but for a few bytes, which were read as Latin-1.")
                return "utf-8"
            encoding = _code_page(data)
            self.guess("encoding", encoding, "the text is not UTF-8")
            self.warn(f"The text was read as {encoding}. If names look wrong, set the encoding.")
            return encoding
        return "utf-8"


def _code_page(data: bytes) -> str:
    """The likeliest legacy encoding, judged by the words alone: digits only dilute the evidence."""
    words = [word for word in re.split(rb"[\s,;\"]+", data[:1_000_000]) if not word.isascii()]
    sample = b" ".join(words[:2000])
    # An accent here and there is Western text; other scripts come in runs.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{2,}", sample)))
    if 2 * in_runs > sum(byte > 127 for byte in sample):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        # A few Chinese names pass for Korean too, but Korean has no letters from 0xC9 up.
        if best is not None and best.encoding in ("cp949", "big5") and _is_gb2312(sample):
            return "gb18030"
        if best is not None:
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"


def _is_gb2312(sample: bytes) -> bool:
    try:
        letters = [letter.encode("gb2312") for letter in sample.decode("gb2312")]
    except UnicodeError:
        return False
    return any(letter[0] >= 0xC9 for letter in letters)


def quoted(text: str) -> str:
    """The user's text, short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 40 else text[:39] + "…")


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
