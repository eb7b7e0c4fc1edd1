"""The table of tests, and running them."""

from collections.abc import Callable, Mapping
from typing import Any

from fracgui.progress import Progress, no_progress, part_of
from fracgui.workflow.core.settings import FitSettings
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.survey_pass import find_station_terms
from fracgui.workflow.qc.data_check import coverage, field_effects, processing
from fracgui.workflow.qc.data_check.finding import Finding
from fracgui.workflow.qc.data_check.sample import Sample

TITLE = "Can these gathers be trusted?"

TESTS: dict[str, Callable[[Sample], Finding]] = {
    "Gain": processing.gain,
    "NMO": processing.nmo,
    "Residual moveout": processing.residual_moveout,
    "Phase and polarity": processing.phase,
    "Signal to noise": processing.noise,
    "Station imprint": field_effects.stations,
    "Dip": field_effects.dip,
    "Overburden": field_effects.overburden,
    "Coverage": coverage.coverage,
    "What would serve": coverage.what_would_serve,
}
# Coverage can be serious too, but a map has a fuller warning of its own about it.
_WARN_ON_AMPLITUDE_MAPS = (
    processing.gain,
    processing.residual_moveout,
    processing.phase,
    processing.noise,
)


def _sample(run: Run[Any]) -> Sample:
    shared = {name: value for name, value in run.settings if name in FitSettings.model_fields}
    return Sample(
        Run(run.study, FitSettings.from_values(shared | dict(run.settings.as_pick_settings)))
    )


def check_gathers(run: Run[Any], progress: Progress = no_progress) -> dict[str, Finding]:
    """A finding for each of the `TESTS`, at the run's window and super-CMP."""
    run.study.require_target(run.settings)
    sample, findings = _sample(run), {}
    find_station_terms(sample.run, part_of(progress, 0, 0.4))
    for done, (topic, test) in enumerate(TESTS.items()):
        progress(0.4 + 0.6 * done / len(TESTS))
        findings[topic] = test(sample)
    return findings


def summary_of(findings: Mapping[str, Finding]) -> str:
    """The answer to `TITLE` in one sentence."""
    serious, cautions, unknown = (
        ", ".join(
            topic if topic.isupper() else topic.lower()
            for topic, each in findings.items()
            if each.level == level
        )
        for level in ("serious", "caution", "unknown")
    )
    if serious:
        return f"Not as they are. See: {serious}."
    answer = f"Yes, with care. See: {cautions}." if cautions else "Nothing was found against them."
    return f"{answer} Not tested: {unknown}." if unknown else answer


def serious_warnings(run: Run[Any]) -> list[str]:
    """What a map must warn of. A method that fits no amplitudes minds only the NMO."""
    settings, study = run.settings, run.study
    key = "warnings", settings.pick_key, isinstance(settings, FitSettings), study.excluded.tobytes()
    return study.cache.get(key, lambda: _serious_warnings(run))


def _serious_warnings(run: Run[Any]) -> list[str]:
    sample = _sample(run)
    findings = [processing.nmo(sample)]
    if isinstance(run.settings, FitSettings) and findings[0].level != "serious":
        findings += [test(sample) for test in _WARN_ON_AMPLITUDE_MAPS]
    return [str(finding) for finding in findings if finding.level == "serious"]
