"""Numbers as people and programs write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

_EXPONENT = r"(?:[eEdD][-+]?\d+)?"
_PATTERNS = {
    "point": re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[, ']\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}", re.ASCII
    ),
    "comma": re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[. ']\d{{3}})+)(?:,\d+)?|,\d+){_EXPONENT}", re.ASCII
    ),
}
_TO_PLAIN = {
    "point": str.maketrans("dD", "ee", ", '"),
    "comma": str.maketrans("dD,", "ee.", ". '"),
}
_TYPOGRAPHY = str.maketrans("−–’", "--'", "°º")
_MISSING = {"", "-", "--", "—", "?", "*", "na", "n/a", "#n/a", "nan", "-nan", "none", "null"}
_MISSING |= {"undef", "undefined"}


def tidy(cell: str) -> str:
    """Without typographic minus signs, degree signs, wide digits and no-break spaces."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(_TYPOGRAPHY))
    return cell.strip()


def is_missing(cell: str) -> bool:
    return tidy(cell).lower() in _MISSING


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    cell = tidy(cell)
    return bool(_PATTERNS["point"].fullmatch(cell) or _PATTERNS["comma"].fullmatch(cell))


def to_number(cell: str, decimal: str) -> float | None:
    """NaN for a missing value, None for anything else that is not a number."""
    cell = tidy(cell)
    if _PATTERNS[decimal].fullmatch(cell):
        return float(cell.translate(_TO_PLAIN[decimal]))
    return math.nan if cell.lower() in _MISSING else None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that more cells need. 2,200 and 2.200 fit both, and so decide nothing."""
    votes = 0  # for the point
    for cell in map(tidy, cells):
        votes += bool(_PATTERNS["point"].fullmatch(cell)) - bool(_PATTERNS["comma"].fullmatch(cell))
    return None if votes == 0 else "point" if votes > 0 else "comma"
