"""What the correction terms come to for the traces of some super-CMPs."""

from dataclasses import dataclass, replace

import numpy as np

from fracgui.arrays import Bools, Complexes, Floats, Ints, edges_of
from fracgui.survey.editing import Use
from fracgui.survey.offset_tiles import tile_weights
from fracgui.survey.ray_corrections import AZIMUTHAL_TERMS, MOVEOUT_TERMS, Rays
from fracgui.survey.stacking import Cells
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.processing.corrections.patches import window_below_datum
from fracgui.workflow.processing.corrections.places import Places
from fracgui.workflow.processing.corrections.regional_field import (
    RegionalField,
    moveout_at,
    no_moveout,
)
from fracgui.workflow.processing.corrections.terms import FieldTerms
from fracgui.workflow.processing.selection import Selection, use_by_angle


@dataclass(frozen=True, eq=False)
class Corrections:
    """For the rows of a selection, at the picking window. Shifts are in the axis's unit."""

    # Per row
    rays: Rays
    errors: Floats  # (rows, 4) see `avoa_node.fit_node`
    station_log_gain: Floats
    static: Floats
    weight: Floats  # 1, unless station gains make some traces noisier than others
    regional_shift: Floats  # the region's moveout
    # Per bin
    slope: Complexes  # see `Slope.at`
    dip: Complexes  # sin²d·exp(2iφ_d)
    dip_error_share: Floats
    overburden_moveout: Floats  # (bins, 6) the azimuthal terms of Q that bend the rays
    # Per node
    shared_noise: Floats  # its correlation within an offset-vector tile
    field: RegionalField | None = None  # at the selection's bins, in the window's spans

    def stacking(
        self, selection: Selection, wanted: Bools, node: Ints, rows: Ints, used: Bools
    ) -> tuple[Cells, Floats | None]:
        """The stacks and the weights of `selection.members_among(wanted)`; None for equal weights.

        Where noise is shared within a tile, the whole tile goes into one stack, and counts for
        what its `used` members are worth. Stacks are then independent, as the fit assumes.
        """
        nodes = len(selection.fold)
        weight = self.weight[wanted][rows] if (self.weight != 1).any() else None
        if not self.shared_noise.any():
            sector, ring = selection.sector[wanted], selection.ring[wanted]
            return Cells.of(node, sector, ring, nodes, rows), weight
        rows = np.flatnonzero(wanted)[rows]
        tile = selection.tiles(node, rows)
        worth = tile_weights(tile, used, edges_of(node, nodes), self.shared_noise)
        rows = np.where((self.shared_noise > 0)[node], tile, rows)
        cells = Cells.of(node, selection.sector, selection.ring, nodes, rows)
        return cells, worth if weight is None else worth * weight


def correct(terms: FieldTerms, selection: Selection) -> tuple[Selection, Corrections]:
    """The selection with its angles, and so its angle limits, corrected; and the corrections."""
    study, settings, overburden = terms.study, terms.settings, selection.overburden
    bins, zeros = selection.bins, np.zeros(len(selection.trace), np.float32)
    log_gain, static, weight, shift = zeros, zeros, zeros + 1, zeros
    if (stations := terms.stations()) is not None:
        log_gain, static = stations.of_traces(study.survey, selection.trace)
        weight = stations.weight(log_gain)

    moveout, shared_noise = no_moveout(len(bins)), np.zeros(len(selection.fold))
    field = RegionalField(terms, bins, terms.window_spans()) if terms.is_regional else None
    if field is not None:
        moveout = field.moveout(np.full((len(bins), 1), window_below_datum(settings)))[:, 0]
        if not terms.why_not("tile_noise"):
            shared_noise = selection.node_mean(field.shared_noise())
    has_moveout = moveout[:, :MOVEOUT_TERMS].any()
    if settings.align and has_moveout:
        change = moveout_at(selection.offset_m, selection.direction, selection.bin_row, moveout)
        limit = settings.max_shift_ms
        shift = np.clip(change * selection.shift_per_moveout(study.axis), -limit, limit)

    slope = np.zeros(len(bins), complex) if (found := terms.slope()) is None else found.at(bins)
    dip_error_share: Floats = np.zeros(len(bins))
    if overburden is not None and (slope.any() or has_moveout):
        rows, time_ms = np.arange(len(bins)), selection.bin_time_ms
        places = Places.under(terms, overburden, rows, time_ms, slope, moveout)
        dip_error_share = places.dip_error_share
        rays, errors = places.rays(
            selection.offset_m, selection.direction, selection.bin_row, terms.station_error
        )
        dip, bending = places.dip, places.bending
        if not settings.times_events:
            selection = _at_angles(selection, rays.sin2, settings)
    else:
        sin2 = np.nan_to_num(selection.sin2)
        rays = Rays(
            sin2, selection.direction.real, selection.direction.imag, zeros + 1, zeros, zeros
        )
        errors, dip, bending = (
            np.tile(np.array([0, 0, 0, terms.station_error], np.float32), (len(zeros), 1)),
            slope,
            moveout[:, AZIMUTHAL_TERMS],
        )
    per_row = rays, errors, log_gain, static, weight, shift
    per_bin = slope, dip, dip_error_share, bending
    return selection, Corrections(*per_row, *per_bin, shared_noise, field)


def _at_angles(selection: Selection, sin2: Floats, settings: PickSettings) -> Selection:
    by_angle = (selection.use == Use.USED) | (selection.use == Use.OUTSIDE)
    use = np.where(by_angle, use_by_angle(sin2, settings), selection.use)
    return replace(selection, sin2=np.where(np.isnan(selection.sin2), np.nan, sin2), use=use)
