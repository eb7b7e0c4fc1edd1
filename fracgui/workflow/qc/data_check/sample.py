"""The few super-CMPs that the data check looks at."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fracgui.arrays import Bools, Floats, Ints, ratio
from fracgui.inversion.avoa import AvoaFit
from fracgui.survey.conditioning import Conditioning, read_conditioned
from fracgui.survey.editing import Use
from fracgui.workflow.core.settings import FitSettings
from fracgui.workflow.methods.common.branch import fit_picks
from fracgui.workflow.processing.measure import Measurement, measure
from fracgui.workflow.processing.occupied import spread_nodes
from fracgui.workflow.processing.run import Run

_NODES = 24
_WHOLE_TRACES = 300
_CLEAR_CHI2 = 60.0  # noise alone, aligned and stacked into a wavelet of its own, stays below it


@dataclass(frozen=True, eq=False)
class Sample:
    """Each part is measured when a test first asks for it."""

    run: Run[FitSettings]

    @cached_property
    def nodes(self) -> Ints:
        return spread_nodes(self.run, _NODES)

    @cached_property
    def measurement(self) -> Measurement:
        return measure(self.run.study, self.run.settings, self.nodes)

    @cached_property
    def fit(self) -> AvoaFit:
        return fit_picks(self.measurement.picks, self.run.settings)

    @cached_property
    def signal_to_noise(self) -> Floats:
        """(nodes,) of one trace at the target: the fitted amplitudes' RMS over the noise's."""
        fit = self.fit
        fitted, fold = fit.amplitude - fit.linear.residual, fit.coverage.fold
        noise = ratio(
            (fold * fit.linear.residual**2).sum(axis=1), np.maximum(fit.linear.dof, 0), np.nan
        )
        # What the fit takes up of the noise is not signal.
        power = ratio(
            (fold * fitted**2).sum(axis=1) - noise * fit.terms.sum(axis=1), fold.sum(axis=1)
        )
        return np.asarray(np.sqrt(ratio(np.maximum(power, 0), noise, np.inf)))

    @cached_property
    def clear(self) -> Bools:
        """(nodes,) where the target stands well above the noise, once stacked."""
        return self.signal_to_noise**2 * self.measurement.picks.traces_used > _CLEAR_CHI2

    def whole_traces(
        self, conditioning: Conditioning, first: Floats | float, count: int
    ) -> tuple[Floats, Bools, Ints]:
        """Some of the traces used, from `first`: samples, which are missing, and their rows."""
        fates = self.measurement.fates
        rows = np.unique(fates.selection.member_row[fates.use == Use.USED])
        # Whole bins, so that traces can be compared with others of the same geology.
        bins = fates.selection.bin_row[rows]
        rows = rows[np.isin(bins, np.unique(bins)[:: len(rows) // _WHOLE_TRACES + 1])][
            : 2 * _WHOLE_TRACES
        ]
        request = fates.selection.request(
            rows, np.broadcast_to(first, len(fates.selection.trace))[rows]
        )
        read = replace(conditioning, zeros_are_missing=True)
        found = read_conditioned(
            self.run.study.survey.traces, request, count, read, fates.selection.overburden
        )
        return found.samples, found.missing, rows
