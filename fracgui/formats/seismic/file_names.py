"""The azimuth and angle of each stack in a set, as its file's name tells them."""

import re
from collections.abc import Sequence
from pathlib import Path

_NUMBER = r"(\d{1,3}(?:[.p]\d{1,2})?)(?!\d)"
_RANGE = rf"{_NUMBER}(?:(-|_to_|to|_){_NUMBER}(?!-\d))?"
_AZIMUTH_WORDS = r"az(?:i|im|imuth|m)?|sect?(?:or)?"
_OFFSET_WORDS = r"(?:ultra|u)?(?:near|mid|far)"
_ANGLE_WORDS = rf"ang(?:le)?|inc(?:idence)?|theta|{_OFFSET_WORDS}"
_FILLER = r"[ _=-]?(?:(?:sector|stack|stk)[ _-]?)?"


def azimuths_from_names(paths: Sequence[Path]) -> tuple[float, ...]:
    """From names such as az030, azim_015-045 or 60az. Empty unless every name has one."""
    ranges = _ranges(paths, _AZIMUTH_WORDS)
    if not ranges:
        # No angle of incidence is as large as these.
        ranges = _matching(paths, rf"(?<![\d.]){_RANGE}[ _]?deg")
        if not ranges or max(max(pair) for pair in ranges) <= 90:
            return ()
    if max(max(pair) for pair in ranges) > 360 or _are_labels(ranges, 24):
        return ()
    hyphens = {bool(re.search(rf"(?<![a-z])(?:{_AZIMUTH_WORDS})-\d", _plain(p))) for p in paths}
    if len(hyphens) > 1:  # in only some names it may be a minus sign
        return ()
    # 030-210 is a direction and its reverse, whose middle would be 90° from both.
    ranges = [(low, low if abs(high - low) == 180 else high) for low, high in ranges]
    turn = 360 if max(max(pair) for pair in ranges) > 180 else 180
    return tuple(
        (low + high) / 2 if high >= low else (low + high + turn) / 2 % turn for low, high in ranges
    )


def angles_from_names(paths: Sequence[Path]) -> tuple[float, ...]:
    """From names such as ang20, near_05-15 or 10-20deg. Empty unless every name has one."""
    ranges = _ranges(paths, _ANGLE_WORDS)
    if not ranges:
        ranges = _matching(paths, rf"(?<![\d.]){_RANGE}[ _]?deg")
        if ranges == _ranges(paths, _AZIMUTH_WORDS):
            return ()
    if not ranges or _are_labels(ranges, 6) or not all(lo <= hi <= 65 for lo, hi in ranges):
        return ()
    return tuple((low + high) / 2 for low, high in ranges)


def names_speak_of_angles(paths: Sequence[Path]) -> bool:
    """Whether the names differ in words such as near and far."""
    words = {re.search(rf"(?<![a-z]){_OFFSET_WORDS}(?![a-z])", _plain(path)) for path in paths}
    return len({found[0] for found in words if found}) > 1


def _ranges(paths: Sequence[Path], words: str) -> list[tuple[float, float]]:
    after = _matching(paths, rf"(?<![a-z])(?:{words}){_FILLER}{_RANGE}")
    before = _matching(paths, rf"(?<![\d.]){_RANGE}(?:deg)?(?:{words})(?![a-z\d])")
    return before or after


def _matching(paths: Sequence[Path], pattern: str) -> list[tuple[float, float]]:
    found = [match for path in paths if (match := re.search(pattern, _plain(path)))]
    if len(found) < len(paths):
        return []
    lows = [float(match[1].replace("p", ".")) for match in found]
    highs = [float((match[3] or match[1]).replace("p", ".")) for match in found]
    # After an underscore may come a version or a part; a range's end moves with its start.
    if any(match[2] == "_" for match in found):
        pairs = set(zip(lows, highs, strict=True))
        widths = [(high - low) % 180 for low, high in pairs]
        one_each = len(pairs) == len(set(lows)) == len(set(highs))
        if not (one_each and 0 < max(widths) <= min(90, 3 * min(widths))):
            highs = lows
    return list(zip(lows, highs, strict=True))


def _are_labels(ranges: list[tuple[float, float]], most: int) -> bool:
    """Whether the numbers only count the files, as in sector1, sector2."""
    return all(low == high and low <= most and low % 1 == 0 for low, high in ranges)


def _plain(path: Path) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", "_", path.stem).lower()
