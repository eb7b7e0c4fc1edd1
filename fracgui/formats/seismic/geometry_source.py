"""Deciding what gives the offsets and azimuths: coordinates, header fields or file names."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fracgui.errors import AmbiguousInputError, InputError
from fracgui.formats.reading import Notes
from fracgui.formats.seismic.coordinates import offsets_agree
from fracgui.formats.seismic.field_units import (
    stated_factor,
)
from fracgui.formats.seismic.fields import Headers
from fracgui.formats.seismic.file_names import angles_from_names, azimuths_from_names
from fracgui.formats.seismic.layout import SeismicFile
from fracgui.formats.seismic.scheme import Scheme
from fracgui.formats.seismic.seismic_options import GeometrySource, SeismicOptions
from fracgui.formats.seismic.text import mentions
from fracgui.formats.seismic.units import check_offsets

_ANGLE_GATHERS = (
    r"ANGLE[ -](?:DOMAIN|GATHERS?|CIGS?)|ADCIGS?|OFFSET.*(?:HOLDS?|CONTAINS?|=).*ANGLES?"
)


def with_geometry(
    scheme: Scheme,
    files: Sequence[SeismicFile],
    sample: Headers,
    options: SeismicOptions,
    notes: Notes,
) -> Scheme:
    """Settle the source of offsets and azimuths, and each file's own azimuth and angle."""
    paths = [file.path for file in files]
    azimuths = _per_file(files, options.stack_azimuths_deg, "azimuth")
    angles = _per_file(files, options.stack_angles_deg, "angle")
    named_azimuths = azimuths_from_names(paths) if len(files) > 1 and not azimuths else ()
    named_angles = angles_from_names(paths) if len(files) > 1 and not angles else ()
    geometry = options.geometry
    if geometry is None:
        if angles or (named_angles and not _are_separated(scheme, sample)):
            geometry, reason = "stack", "each file has its own angle"
        else:
            geometry, reason = _guess_geometry(scheme, files[0], sample, options.header_bytes)
        if geometry == "coordinates" and _contradict(scheme, sample, named_azimuths, named_angles):
            raise AmbiguousInputError(
                paths[0],
                "The names are those of partial stacks, but the traces have source and receiver "
                "positions, which may be left over from before stacking.",
                "Say whether the files are stacks or have true coordinates.",
                "geometry",
                ["stack", "coordinates"],
            )
        notes.guess("geometry", geometry, reason)

    if geometry == "coordinates":
        if not _are_separated(scheme, sample):
            raise InputError(
                paths[0],
                "Its traces have no separate source and receiver positions.",
                "Check their byte positions, or take the geometry from the offset field.",
            )
        check_offsets(paths[0], scheme.frame.distance_m(*scheme.stations(sample)))
    elif geometry == "offsets" and not scheme.has(sample, "offset", "offsetx", "offsety"):
        raise InputError(paths[0], "Its offset field is blank.", "Check its byte position.")
    if named_azimuths and geometry != "coordinates" and not scheme.fields["azimuth"]:
        azimuths = named_azimuths
        notes.guess("stack_azimuths_deg", _listed(azimuths), "from the files' names")
    if named_angles and geometry == "stack":
        angles = named_angles
        notes.guess("stack_angles_deg", _listed(angles), "from the files' names")
    return replace(scheme, geometry=geometry, file_azimuths_deg=azimuths, file_angles_deg=angles)


def _are_separated(scheme: Scheme, sample: Headers) -> bool:
    """Whether the source and receiver fields hold two ends of a trace."""
    distance_m = scheme.frame.distance_m(*scheme.stations(sample))
    if np.mean(distance_m > 0) < 0.2:
        return False
    if scheme.has(sample, "sx", "sy") and scheme.has(sample, "gx", "gy"):
        return True
    # One end is blank, unless the survey is a single shot or receiver at (0, 0).
    header_m = np.abs(sample.numbers(scheme.fields["offset"])) * scheme.offset_unit_m
    return bool(np.ptp(header_m) > 0 and offsets_agree(distance_m, header_m).mean() > 0.8)


def _along_one_axis(scheme: Scheme, sample: Headers) -> bool:
    """Migration programs make up sources and receivers that differ only in x, or only in y."""
    vector_m = scheme.frame.vector_m(*scheme.stations(sample))
    return not np.nan_to_num(vector_m).any(axis=1).all()


def _guess_geometry(
    scheme: Scheme, file: SeismicFile, sample: Headers, given: dict[str, str]
) -> tuple[GeometrySource, str]:
    fields = scheme.fields
    offsets = np.unique(np.abs(np.nan_to_num(sample.numbers(fields["offset"]))))
    if fields["angle"] and "angle" in given:
        return "angles", "an angle field is set"
    field_wins = fields["azimuth"] and ("azimuth" in given or _along_one_axis(scheme, sample))
    separated = _are_separated(scheme, sample)
    if scheme.has_offset_vectors and (
        "offsetx" in given or not separated or _along_one_axis(scheme, sample)
    ):
        return "offsets", "the traces have offset X and Y"
    as_angles = len(offsets) > 2 and mentions(file.text, _ANGLE_GATHERS)
    if separated and not field_wins and not (as_angles and offsets[-1] <= 90):
        return "coordinates", "the traces have source and receiver positions"
    if fields["angle"]:
        return "angles", "the text header names an angle field"
    if as_angles and 90 < offsets[-1] <= 9000:
        if stated_factor(file.text, "angle"):
            return "angles", "the text header says that the traces are sorted by scaled angles"
        raise AmbiguousInputError(
            file.path,
            f"The text header says angle gathers, but the offset field runs to {offsets[-1]:g}.",
            "Say whether it holds scaled angles or offsets.",
            "geometry",
            ["angles", "offsets"],
        )
    if len(offsets) > 2 and offsets[-1] <= 90:
        if mentions(file.text, "ANGLES?"):
            return "angles", "the text header speaks of angles, and the offsets stay below 90"
        raise AmbiguousInputError(
            file.path,
            f"The offset field runs only to {offsets[-1]:g}: it may hold angles of incidence.",
            "Say whether the traces are sorted by angles or by offsets.",
            "geometry",
            ["angles", "offsets"],
        )
    # Stacks often have a constant 1 in the offset field.
    if scheme.has(sample, "offset") and (len(offsets) > 1 or offsets[-1] > 1):
        return "offsets", "the traces have offsets but no source and receiver positions"
    return "stack", "the traces have no offsets"


def _listed(values: Sequence[float]) -> str:
    return ",".join(f"{value:g}" for value in values)


def _per_file(
    files: Sequence[SeismicFile], values: tuple[float, ...], name: str
) -> tuple[float, ...]:
    if len(values) not in (0, 1, len(files)):
        raise InputError(
            files[0].path,
            f"The number of {name}s given, {len(values)}, is not that of the files, {len(files)}.",
            f"Give one {name} for each file.",
        )
    return values * len(files) if len(values) == 1 else values


def _contradict(
    scheme: Scheme, sample: Headers, azimuths: tuple[float, ...], angles: tuple[float, ...]
) -> bool:
    """Whether the files' names say something that their coordinates do not."""
    if angles or not azimuths:
        return bool(angles)
    east, north = scheme.frame.vector_m(*scheme.stations(sample))
    turned = np.arctan2(east, north) - np.radians(azimuths)[sample.file_of_trace]
    return bool(np.mean(np.cos(2 * turned) > 0) < 0.75)
