"""What a column of times or depths measures: its domain, unit and sign."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fracgui.arrays import Floats
from fracgui.formats.tables.names import stated_length_unit, stated_time_unit, words
from fracgui.formats.tables.source import Source
from fracgui.survey.grid import METRES_PER

Domain = Literal["time", "depth"]

LONGEST_S = 20.0  # longer than exploration records, and shallower in ms than any target
_LONGEST_MS = 60_000.0
_DEEPEST_M = 60_000.0
_TIME_WORDS = {"time", "twt", "twtt", "owt", "traveltime", "zeit", "temps", "tiempo"}
_DEPTH_WORDS = {"depth", "tvd", "tvdss", "ztvdss", "md", "subsea", "tiefe", "profondeur", "dvint"}
_ONE_WAY = re.compile(r"\b(one ?way|1 ?way|owt|owtt)")
#: Comments that speak of the vertical axis, such as "vertical_unit=m" or "Z domain: depth".
_DOMAIN_COMMENT = re.compile(
    r"\b(?:domain|(?:vertical|z) (?:dimension|type|axis|reference|values?))\b(?: is| are)?(.*)"
    r"|\b((?:depth|time|twt) (?:surface|structure|grid|map|horizon|domain))\b"
)
_UNIT_COMMENT = re.compile(
    r"\b(?:(?:vertical|z|depth|time) units?|units? (?:in|of) (?:z|depth|time)(?: direction)?"
    r"|(?:z|depths?|tvd|tvdss|times?|twt|owt)(?: is| are)?(?: in)?) (\w+)"
)


@dataclass(frozen=True)
class VerticalLabel:
    """What a file says of its vertical values. None stands for what it does not say."""

    domain: Domain | None = None
    unit: str | None = None
    one_way: bool = False
    text: str = ""  # the column name or comment that gives the domain


def vertical_label(
    source: Source, name: str, comments: Sequence[str], known: Domain | None = None
) -> VerticalLabel:
    """By the user's options, or else by the column's name, or else by the file's comments.

    Give the `known` domain where the table may hold both times and depths: a unit that is set for
    the one then says nothing of the other.
    """
    options = source.options
    plain = {comment: " ".join(words(comment)) for comment in comments[:200]}
    units = [(name, _unit_in(name))]
    units += [
        (comment, _unit_in(found[1]))
        for comment, phrase in plain.items()
        for found in _UNIT_COMMENT.finditer(phrase)
    ]
    # Exports often give the project's unit of depth beside times, so a stated domain comes first.
    statements = [(name, _domain_of_unit(units[0][1]) or _domain_in(name))]
    statements += [
        (comment, _domain_in(found[1] or found[2] or ""))
        for comment, phrase in plain.items()
        if (found := _DOMAIN_COMMENT.search(phrase))
    ]
    statements += [(text, _domain_of_unit(unit)) for text, unit in units]
    # Last, any mention of depth in comments that never speak of time.
    mentioned = {_domain_in(phrase.replace("water depth", "")): c for c, phrase in plain.items()}
    if "time" not in mentioned and "depth" in mentioned:
        statements.append((mentioned["depth"], "depth"))
        units.append((mentioned["depth"], stated_length_unit(mentioned["depth"])))
    text, domain = next((each for each in statements if each[1]), (name, None))
    if known:
        domain = known
    elif options.time_unit or options.depth_unit:
        domain = "time" if options.time_unit else "depth"
    unit = next((unit for _, unit in units if unit and _domain_of_unit(unit) == domain), None)
    phrase = " ".join(words(name))
    one_way = bool(_ONE_WAY.search(phrase))
    if not re.search(r"tw[ot]|2 ?way", phrase):
        remarks = " ".join(plain.values())
        one_way |= bool(_ONE_WAY.search(remarks)) and not re.search(r"\btw[ot]", remarks)
    return VerticalLabel(domain, unit, one_way, text)


def to_milliseconds(source: Source, label: VerticalLabel, times: Floats) -> Floats:
    """Finite `times` as two-way time in milliseconds, positive downwards."""
    latest = float(np.percentile(np.abs(times), 95))
    unit = source.options.time_unit or label.unit
    if unit not in ("ms", "s"):
        unit = "s" if latest <= LONGEST_S else "ms"
        source.guess("time_unit", unit, f"the times reach {np.abs(times).max():g}")
        if LONGEST_S / 2 < latest < 2 * LONGEST_S:
            source.warn(f"Times near {latest:g} may be seconds or milliseconds; {unit} was taken.")
    elif source.options.time_unit is None and unit == "ms" and 0 < latest < LONGEST_S / 2:
        raise source.question(
            f"The times are labelled ms, but reach only {latest:g}.",
            "State the time unit.",
            "time_unit",
            ("s", "ms"),
        )
    scale = 1000.0 if unit == "s" else 1.0
    if latest * scale > _LONGEST_MS:
        raise source.error(
            f"The times reach {latest:,.0f} {unit}, which is longer than any seismic record.",
            "Check which column holds the time, and its unit.",
        )
    travel = source.options.travel_time
    if travel is None and label.one_way:
        travel = "one-way"
        source.guess("travel_time", travel, "the file says so; the times are doubled")
    return _downwards(source, times, "times") * scale * (2 if travel == "one-way" else 1)


def to_metres(
    source: Source, label: VerticalLabel, depths: Floats, usual_unit: str, reason: str
) -> Floats:
    """Finite `depths` in metres, positive downwards. Unlabelled ones are in `usual_unit`."""
    unit = source.options.depth_unit or label.unit
    if unit not in METRES_PER:
        unit = usual_unit
        source.guess("depth_unit", unit, reason)
    if (deepest := np.percentile(np.abs(depths), 95)) * METRES_PER[unit] > _DEEPEST_M:
        raise source.error(
            f"The depths reach {deepest:,.0f} {unit}, which is deeper than any seismic record.",
            "Check which column holds the depth, and its unit.",
        )
    return _downwards(source, depths, "depths") * METRES_PER[unit]


def _downwards(source: Source, values: Floats, noun: str) -> Floats:
    sign = source.options.time_sign
    if sign is None and np.count_nonzero(values < 0) > np.count_nonzero(values > 0):
        sign = "negative"
        source.guess("time_sign", sign, f"most {noun} are below zero")
    return 0.0 - values if sign == "negative" else values


def _unit_in(text: str) -> str | None:
    return stated_time_unit(text) or stated_length_unit(text)


def _domain_of_unit(unit: str | None) -> Domain | None:
    return None if unit is None else "time" if unit in ("ms", "s") else "depth"


def _domain_in(text: str) -> Domain | None:
    phrase = set(words(re.sub(r"below (mean )?sea", "subsea", text)))
    return "time" if phrase & _TIME_WORDS else "depth" if phrase & _DEPTH_WORDS else None
