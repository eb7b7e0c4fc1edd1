"""Finding the inline and crossline numbers: they are the fields that follow the map."""

import itertools
from typing import TypeAlias

import numpy as np

from fracgui.arrays import Floats
from fracgui.formats.reading import Notes
from fracgui.formats.seismic.fields import ABSENT, HEADER_SIZE, HeaderField, Headers
from fracgui.formats.seismic.header_bytes import COORDINATE_PAIRS, FieldMap, are_line_numbers
from fracgui.formats.seismic.text import stated_bytes
from fracgui.survey.binning import LatticeFit, fit_lattice

Pair: TypeAlias = tuple[HeaderField | None, HeaderField | None]
_NAMES = ("inline", "crossline")
_SMALLEST_BIN_M = 2.0  # fields with finer steps are coordinates or running numbers
LARGEST_GATHER_M = 300.0


def choose_line_fields(
    sample: Headers,
    xy_m: Floats | None,
    fields: FieldMap,
    text: str,
    given: dict[str, str],
    notes: Notes,
) -> FieldMap:
    """`fields` with the line numbers settled. `xy_m` is (traces, 2), NaN where unknown."""
    usual: Pair = fields["inline"], fields["crossline"]
    if given.keys() & set(_NAMES):
        return fields if sample.fills(*usual) else fields | dict.fromkeys(_NAMES)
    if xy_m is not None and (known := np.isfinite(xy_m.sum(axis=1))).any():
        sample, xy_m = sample.where(known), xy_m[known]
    else:
        xy_m = None
    pair, reason = _choose(sample, xy_m, fields, text)
    for name, field, before in zip(_NAMES, pair, usual, strict=True):
        if field != before:
            option = f"header_bytes.{name}"
            notes.withdraw(option)
            notes.guess(option, field or ABSENT, reason)
    return fields | dict(zip(_NAMES, pair, strict=True))


def _choose(sample: Headers, xy_m: Floats | None, fields: FieldMap, text: str) -> tuple[Pair, str]:
    stated = stated_bytes(text)
    inline, crossline = fields["inline"], fields["crossline"]
    candidates: list[tuple[Pair, str]] = []
    if not sample.fills(crossline) and np.ptp(sample.numbers(fields["cdp"])) > 0:
        if sample.fills(inline):
            candidates.append(((inline, fields["cdp"]), "the crossline field is blank"))
    else:
        candidates.append(((inline, crossline), ""))
    if all(stated.get(name, HEADER_SIZE) + 3 <= HEADER_SIZE for name in _NAMES):
        in_text = HeaderField(stated["inline"]), HeaderField(stated["crossline"])
        candidates.insert(0, (in_text, "stated in the text header"))
    candidates = [each for each in candidates if _believable(sample, each[0], fields, xy_m)]
    if xy_m is not None:
        for pair, reason in candidates:
            if _follows_map(sample, pair, xy_m):
                return pair, reason
        if found := _search(sample, xy_m, fields):
            return found, "its values follow the coordinates; the earlier field is the inline"
        # Lines that are crooked, or not parallel, follow no lattice.
        candidates = [each for each in candidates if not _too_fine(sample, each[0], xy_m)]
    return candidates[0] if candidates else ((None, None), "no field holds line numbers")


def _believable(sample: Headers, pair: Pair, fields: FieldMap, xy_m: Floats | None) -> bool:
    numbers = np.array([sample.numbers(field) for field in pair])
    if not (sample.fills(*pair) and all(map(are_line_numbers, numbers))):
        return False
    if np.ptp(numbers, axis=1).any():
        return True
    several_cdps = np.ptp(sample.numbers(fields["cdp"])) > 0
    if xy_m is None:
        return not several_cdps
    return bool(
        np.ptp(xy_m, axis=0).max() <= (_SMALLEST_BIN_M if several_cdps else LARGEST_GATHER_M)
    )


def _steps(sample: Headers, field: HeaderField | None) -> Floats:
    """The field's values, counted in their own increment."""
    values = np.nan_to_num(sample.numbers(field))
    values -= np.quantile(values, 0.5, method="nearest")
    values[np.abs(values) > 1e6] = 0
    return values / max(int(np.gcd.reduce(values.astype(np.int64))), 1)


def _fit(sample: Headers, pair: Pair, xy_m: Floats) -> LatticeFit:
    return fit_lattice(np.stack([_steps(sample, field) for field in pair], axis=1), xy_m)


def _follows_map(sample: Headers, pair: Pair, xy_m: Floats) -> bool:
    if not any(np.ptp(sample.numbers(field)) for field in pair):
        return True
    fit = _fit(sample, pair, xy_m)
    spacing = np.hypot(*fit.vectors[1:].T)
    close = np.quantile(fit.misfit_m, 0.8) <= 0.75 * np.hypot(*spacing)
    return bool(fit.spans_the_map and close and spacing.min() >= _SMALLEST_BIN_M)


def _too_fine(sample: Headers, pair: Pair, xy_m: Floats) -> bool:
    """Whether the numbers are coordinates themselves, or one of them counts through the survey."""
    fit = _fit(sample, pair, xy_m)
    spacing = np.hypot(*fit.vectors[1:].T)
    exact = np.median(fit.misfit_m) < 0.05 * np.ptp(xy_m, axis=0).max()
    many = max(np.ptp(_steps(sample, field)) for field in pair) > 100
    return bool(exact and many and (spacing.max() <= 1.01 or not fit.spans_the_map))


def _search(sample: Headers, xy_m: Floats, fields: FieldMap) -> Pair | None:
    """The first two fields that each grow evenly across the map, at right angles."""
    if len(xy_m) < 6:
        return None
    taken = {field.byte for pair in COORDINATE_PAIRS for name in pair if (field := fields[name])}
    centred = xy_m - np.median(xy_m, axis=0)
    used = np.hypot(*centred.T) <= 20 * np.quantile(np.hypot(*centred.T), 0.9)
    design = np.c_[np.ones(len(xy_m)), centred][used]
    directions = {}
    for byte in sorted(set(range(1, HEADER_SIZE, 4)) - taken):
        field = HeaderField(byte)
        values = sample.numbers(field)
        if not np.ptp(values) or not are_line_numbers(values):
            continue
        steps = _steps(sample, field)[used]
        plane = np.linalg.lstsq(design, steps)[0]
        slope = np.hypot(*plane[1:])
        misfit = np.quantile(np.abs(design @ plane - steps), 0.9)
        if 0 < slope <= 1 / _SMALLEST_BIN_M and misfit < min(0.6, 0.5 * steps.std()):
            directions[field] = plane[1:] / slope
    for first, second in itertools.combinations(directions, 2):
        square = abs(directions[first] @ directions[second]) < 0.05
        if square and _follows_map(sample, (first, second), xy_m):
            return first, second
    return None
