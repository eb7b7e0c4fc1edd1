"""Finding all of a run's correction terms before its map or volume is begun."""

from functools import partial
from itertools import product
from typing import Any

from fracgui.progress import Progress, no_progress, part_of
from fracgui.workflow.core.settings import PickSettings
from fracgui.workflow.processing.corrections.regions import region_tiling
from fracgui.workflow.processing.corrections.terms import FieldTerms
from fracgui.workflow.processing.run import Run

_MOST_WHEN_IDLE = 3000  # spans of regions: about a minute, and 50 MB


def find_terms(run: Run[Any], progress: Progress = no_progress, whole_traces: bool = False) -> None:
    """Find the terms of every window that the run picks, unless that has been done."""
    _find_for(run, run.settings.windows, progress, whole_traces)


def find_terms_as_measured(run: Run[Any]) -> None:
    """As `find_terms`, for the windows in which a node was measured: a tie may have placed them."""
    for each, windows in run.windows_measured():
        _find_for(each, windows, no_progress, False)


def _find_for(
    run: Run[Any], windows: list[PickSettings], progress: Progress, whole_traces: bool
) -> None:
    study, settings = run.study, run.settings
    for index, window in enumerate(windows if settings.takes_corrections else []):
        terms = FieldTerms(study, window, settings)
        if terms.has_rays and terms.has_datum:  # if not, the method says what is lacking
            spans = terms.record_spans if whole_traces and not index else terms.window_spans()
            key = "pass", window.pick_key, terms.station_key, spans
            stage = part_of(progress, index / len(windows), (index + 1) / len(windows))
            study.terms.get(key, partial(terms.find_all, spans), stage)


def find_station_terms(run: Run[Any], progress: Progress) -> None:
    """Only those, which are the one slow part of a single node's terms."""
    FieldTerms(run.study, run.settings).stations(progress)


def find_terms_when_idle(run: Run[Any], progress: Progress) -> None:
    """Region by region on one thread, so that a click anywhere is final at once."""
    terms = FieldTerms(run.study, run.settings)
    if not terms.is_regional:
        return
    regions = range(region_tiling(run.study).count)
    for spans in (terms.window_spans(), terms.record_spans):
        wanted = list(product(regions, spans))[:_MOST_WHEN_IDLE]
        for done, (region, span) in enumerate(wanted):
            progress(done / len(wanted))
            terms.region(region, span)
