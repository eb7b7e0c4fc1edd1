"""The report's text: the survey, its inputs, the QC marks, the settings and the limits."""

from collections.abc import Sequence

import numpy as np

from fracgui.export.figures import typeset
from fracgui.export.figures.look import INK
from fracgui.export.figures.typeset import SMALL, Strip
from fracgui.export.report.document import Document
from fracgui.export.report.subject import Reported, Subject
from fracgui.formats.crs import crs_name
from fracgui.maps.findings import general_limits
from fracgui.project.project import Project
from fracgui.workflow.core.charts import Table
from fracgui.workflow.core.fields import field_specs
from fracgui.workflow.core.inputs import FAULTS, paths_of, slot_title
from fracgui.workflow.core.loading import Loaded
from fracgui.workflow.core.vertical import spec_on
from fracgui.workflow.core.wording import without_flags
from fracgui.workflow.processing.corrections.sizes import correction_lines
from fracgui.workflow.qc.data_check.checks import TITLE, check_gathers, summary_of

_MOST_FILES_NAMED = 6


def bullets(texts: Sequence[str], width: float, colour: str = INK) -> list[Strip]:
    return [s for t in texts for s in typeset.paragraph(t, width, colour=colour, bullet=True)]


def input_warnings(loaded: Loaded) -> list[str]:
    return [
        f"{slot_title(slot)}: {warning}"
        for slot, reading in loaded.readings.items()
        for warning in reading.warnings
    ]


def survey_table(project: Project, loaded: Loaded) -> Table:
    study = loaded.study
    geometry, grid, axis = study.geometry, study.geometry.grid, study.axis
    fold = geometry.fold[geometry.fold > 0]
    size = "" if grid.unit == "bin" else " of {:.3g} × {:.3g} m".format(*grid.spacing_m)
    bins = f"{grid.shape[0]} × {grid.shape[1]}{size}"
    if grid.shape[0] == 1:
        bins = f"{grid.size}" + (
            f" along a line, {grid.spacing_m[1]:.3g} m apart" if size and grid.size > 1 else ""
        )
    lines = (
        f"IL {grid.inlines[0]}–{grid.inlines[-1]}, XL {grid.crosslines[0]}–{grid.crosslines[-1]}"
    )
    traces = f"{len(geometry.bin_of_trace):,}, {axis.first_ms:g}–{axis.last_ms:g} {axis.unit}"
    if project.excluded_traces:
        traces += f"; {len(project.excluded_traces):,} excluded by the interpreter"
    coverage = [f"median fold {np.median(fold):.0f}"] if len(fold) else []
    for values, text in (geometry.offset_m, "offsets {} m"), (geometry.angle_deg, "angles {}°"):
        if values is not None and np.isfinite(values).any():
            coverage.append(text.format(f"{np.nanmin(values):.0f}–{np.nanmax(values):.0f}"))
    coverage += ["no azimuths"] if geometry.azimuth_deg is None else []
    rows: Table = [
        ("", ""),
        ("Bins", f"{bins}; {lines}"),
        ("Traces", f"{traces}; " + ", ".join(coverage)),
        ("Coordinates", crs_name(project.crs) if project.crs else "No coordinate system given"),
    ]
    for slot, given in loaded.inputs.slots():
        names = [path.name for path in paths_of(given)]
        more = len(names) - _MOST_FILES_NAMED
        text = ", ".join(names[:_MOST_FILES_NAMED]) + (f" and {more} more" if more > 0 else "")
        if slot == FAULTS:
            text += f" ({len(study.faults)})"
        rows.append((slot_title(slot), f"{given:g} m/s" if isinstance(given, float) else text))
    if study.wells:  # several files can add to one well
        rows.append(("Wells in all", str(len(study.wells))))
    return rows


def add_settings(document: Document, subject: Subject) -> None:
    width, loaded = document.column_in, subject.loaded
    strips = typeset.heading("Survey and inputs", width)
    strips += typeset.table(survey_table(subject.project, loaded), width, SMALL, True)
    guesses: Table = [
        (slot_title(slot), ", ".join(f"{guess.option}={guess.value}" for guess in reading.guesses))
        for slot, reading in loaded.readings.items()
        if reading.guesses
    ]
    if guesses:
        strips += typeset.heading("How the inputs were read", width)
        strips += typeset.table([("Input", "Assumed"), *guesses], width, SMALL, fill=True)
    previous: list[str] = []
    for each in subject.results:
        strips += typeset.heading(each.subtitle, width)
        strips += typeset.paragraph(_settings_text(each), width, SMALL)
        corrections = correction_lines(loaded.study, each.result.settings, each.result.values)
        if corrections != previous:
            strips += typeset.paragraph(" ".join(corrections), width, SMALL)
        elif corrections:
            strips += typeset.paragraph("Field corrections: as above.", width, SMALL)
        previous = corrections
        strips += typeset.table(_marks_table(each), width, SMALL, fill=True)
    about = "Settings not listed are at their default. The record beside this file has all."
    document.add_text("Inputs, settings and QC marks", about, strips, 2)


def _settings_text(reported: Reported) -> str:
    """The main ones, and any other that was changed."""
    result, groups = reported.result, dict[str, list[str]]()
    for name, declared in field_specs(type(result.settings)).items():
        spec, value = spec_on(declared, reported.plain.study.axis), getattr(result.settings, name)
        wanted = value != spec.default or not (spec.advanced or value is None)
        if wanted and name not in result.method.unused_settings:
            groups.setdefault(spec.group, []).append(f"{spec.title} {spec.text(value)}")
    return " ".join(f"{group}: {', '.join(texts)}." for group, texts in groups.items())


def _marks_table(reported: Reported) -> Table:
    """Every mark that says more than "accepted", with its note in full."""
    rows = [
        (f"IL {mark.inline} XL {mark.crossline}", mark.judgement.capitalize(), mark.note)
        for mark in reported.plain.marks
        if mark.note or mark.judgement != "accepted"
    ]
    return [("Super-CMP", "Mark", "Note"), *rows] if rows else []


def add_limits(document: Document, subject: Subject) -> None:
    """A limit that several methods share is given once."""
    width, told = document.column_in, dict[str, str]()
    strips = typeset.heading("Of every map here", width)
    strips += bullets(general_limits(subject.main.plain), width)
    for method in dict.fromkeys(each.result.method for each in subject.results):
        if limits := [text for text in method.limits if text not in told]:
            earlier = dict.fromkeys(told[text] for text in method.limits if text in told)
            shared = [f"It shares limits with {title}, above." for title in earlier]
            strips += [*typeset.heading(method.title, width), *bullets([*limits, *shared], width)]
            told |= dict.fromkeys(limits, method.title)
    document.add_text("Limits", "What these results cannot tell you.", strips, 2)


def add_data_check(document: Document, subject: Subject) -> None:
    """At the window and the super-CMP of the result that the report leads with."""
    main = subject.main
    findings = check_gathers(main.result.method.gathers(main.run))
    rows = [
        (topic, each.level.capitalize(), without_flags(each.text), without_flags(each.remedy))
        for topic, each in findings.items()
    ]
    strips = typeset.heading(summary_of(findings), document.width_in)
    strips += [
        Strip(0.1),
        *typeset.table(
            [("Test", "Verdict", "Found", "What to do"), *rows], document.width_in, 10, fill=True
        ),
    ]
    document.add_text(TITLE, f"A sample of the survey, at {main.result.target}.", strips, 1)
