"""Deciding, from a sample of the headers, how a survey's geometry is to be read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from fracgui.errors import InputError
from fracgui.formats.reading import Notes
from fracgui.formats.seismic.coordinates import midpoints
from fracgui.formats.seismic.field_units import (
    DEGREES_PER_UNIT,
    choose_angle_unit,
    choose_offset_scalar,
)
from fracgui.formats.seismic.fields import COORDINATE_SCALAR, DELAY, Headers, commonest, scaled
from fracgui.formats.seismic.geometry_source import with_geometry
from fracgui.formats.seismic.header_bytes import map_fields
from fracgui.formats.seismic.layout import SeismicFile
from fracgui.formats.seismic.line_numbers import choose_line_fields
from fracgui.formats.seismic.scheme import Place, Scheme
from fracgui.formats.seismic.seismic_options import SeismicOptions
from fracgui.formats.seismic.text import mentions
from fracgui.formats.seismic.units import choose_frame, length_unit
from fracgui.survey.binning import TracePositions
from fracgui.survey.grid import FOOT_M, METRES_PER

_OFFSET_ALONG_GRID = r"IN[ _-]?LINE[ _-]OFFSET|OFFSET[ _-]?X ?\((?:ALONG )?IN[ _-]?LINE"


def choose_scheme(
    files: Sequence[SeismicFile], sample: Headers, options: SeismicOptions, notes: Notes
) -> Scheme:
    path, text = files[0].path, files[0].text
    fields = map_fields(path, sample, text, options.header_bytes, notes)
    frame = choose_frame(files, sample, fields, options, notes)
    scheme = Scheme(fields, frame, FOOT_M if length_unit(files, options)[0] == "ft" else 1.0)
    scheme = with_geometry(scheme, files, sample, options, notes)
    scheme = _with_offset_fields(scheme, files[0], sample, options, notes)
    scheme = _with_angle_fields(scheme, files[0], sample, options, notes)
    scheme = replace(scheme, place=_choose_place(scheme, files, sample, options, notes))
    if scheme.place != "cdp" and scheme.has(sample, "cdpx", "cdpy") and not options.bin_size_m:
        scheme = replace(scheme, fields=scheme.fields | {"cdpx": None, "cdpy": None})
    xy_m = None
    if scheme.place:
        at = TracePositions(*scheme.points(sample, scheme.place), frame.map_unit)
        xy_m = np.c_[at.x, at.y] * at.metres_per_unit()
    fields = choose_line_fields(sample, xy_m, scheme.fields, text, options.header_bytes, notes)
    return replace(scheme, fields=fields)


def _with_offset_fields(
    scheme: Scheme, file: SeismicFile, sample: Headers, options: SeismicOptions, notes: Notes
) -> Scheme:
    """Keep offset X and Y if the geometry uses them, and find the scalar of the offset fields."""
    if scheme.geometry != "offsets" or not scheme.has_offset_vectors:
        scheme = replace(scheme, fields=scheme.fields | {"offsetx": None, "offsety": None})
    scalar, fields = options.offset_scalar, scheme.fields
    if scalar is None and scheme.geometry == "offsets":
        names = ("offsetx", "offsety") if scheme.has_offset_vectors else ("offset",)
        stored = np.linalg.norm([sample.numbers(fields[name]) for name in names], axis=0)
        end = max(commonest(sample.stored(DELAY)), 0) + file.records.samples * file.interval_ms
        record_s = end * METRES_PER.get(file.vertical_unit, 1) / 1000  # a metre takes about 1 ms
        coordinates = commonest(sample.stored(COORDINATE_SCALAR))
        scalar = choose_offset_scalar(
            file.path, file.text, stored * scheme.offset_unit_m, coordinates, record_s, notes
        )
    axes = options.offset_axes
    if axes is None and scheme.has_offset_vectors:
        axes = "grid" if mentions(file.text, _OFFSET_ALONG_GRID) else "map"
        said = axes == "grid" or mentions(file.text, r"OFFSET.*(?:EAST|NORTH)\w*")
        notes.guess("offset_axes", axes, f"the text header {'says so' if said else 'does not say'}")
        if not said:
            notes.warn(
                "Offset X and Y are taken to point east and north. If they follow the inlines and "
                "crosslines, every strike is turned: set the offset axes to grid."
            )
    unit_m = float(scaled(np.array(scheme.offset_unit_m), scalar or 1))
    return replace(scheme, offset_unit_m=unit_m, offsets_along_grid=axes == "grid")


def _with_angle_fields(
    scheme: Scheme, file: SeismicFile, sample: Headers, options: SeismicOptions, notes: Notes
) -> Scheme:
    """Keep the azimuth and angle fields that the geometry uses, and find their units."""
    fields = dict(scheme.fields)
    if scheme.geometry == "coordinates" or scheme.file_azimuths_deg or scheme.has_offset_vectors:
        fields["azimuth"] = None
    if scheme.geometry != "angles" or scheme.file_angles_deg:
        fields["angle"] = None
    elif fields["angle"] is None:
        if not scheme.has(sample, "offset"):
            raise InputError(file.path, "It has no angle field.", "Give its byte position.")
        fields["angle"] = fields["offset"]
        notes.guess("header_bytes.angle", fields["angle"], "angle gathers use the offset field")
    unused = [name for name in ("azimuth", "angle", "offsetx", "offsety") if not fields[name]]
    notes.withdraw(*(f"header_bytes.{name}" for name in unused))

    def degrees_per_unit(name: Literal["azimuth", "angle"]) -> float:
        unit = options.azimuth_unit if name == "azimuth" else options.angle_unit
        if fields[name] and not unit:
            unit = choose_angle_unit(
                file.path, file.text, name, sample.numbers(fields[name]), notes
            )
        return DEGREES_PER_UNIT[unit or "deg"]

    if fields["azimuth"] or scheme.file_azimuths_deg:
        if options.azimuth_convention is None:
            notes.guess("azimuth_convention", "north-clockwise", "the usual one; files do not say")
    elif scheme.geometry in ("offsets", "angles") and not scheme.has_offset_vectors:
        notes.warn(
            "The traces have no azimuths, so no strike can be found. If a header field holds "
            "them, give its byte position."
        )
    return replace(
        scheme,
        fields=fields,
        azimuth_unit_deg=degrees_per_unit("azimuth"),
        angle_unit_deg=degrees_per_unit("angle"),
    )


def _choose_place(
    scheme: Scheme,
    files: Sequence[SeismicFile],
    sample: Headers,
    options: SeismicOptions,
    notes: Notes,
) -> Place | None:
    ends: list[Place] = [end for end in ("s", "g") if scheme.has(sample, f"{end}x", f"{end}y")]
    place: Place | None = ends[0] if ends else None
    if len(ends) == 2 or scheme.geometry == "coordinates":
        place = "midpoint"
    if not scheme.has(sample, "cdpx", "cdpy"):
        return place
    if options.header_bytes.keys() & {"cdpx", "cdpy"}:
        return "cdp"
    centre = scheme.points(sample, "cdp")
    if files[0].binary is None and not np.ptp(centre, axis=1).any():
        return place  # Seismic Unix keeps its own constants in these bytes
    if scheme.geometry != "coordinates":
        return "cdp"
    source, receiver = scheme.stations(sample)
    apart_m = scheme.frame.distance_m(centre, midpoints(source, receiver))
    # Conversion points and crooked lines move a bin by up to half the offset.
    if np.mean(apart_m <= 100 + scheme.frame.distance_m(source, receiver) / 2) > 0.9:
        return "midpoint" if options.bin_size_m else "cdp"
    notes.warn(
        "The CDP coordinates are missing or far from the midpoints of sources and receivers. "
        "The midpoints are used."
    )
    return "midpoint"
