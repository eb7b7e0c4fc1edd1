"""The first page: the findings in words, beside the map."""

from collections import Counter
from dataclasses import replace
from datetime import date

from matplotlib.figure import Figure

from fracgui.export.figures import sheet, typeset
from fracgui.export.figures.chart_figure import draw_chart
from fracgui.export.figures.look import MUTED, WARNING
from fracgui.export.figures.map_figure import draw_map
from fracgui.export.figures.sheet import Box
from fracgui.export.figures.typeset import Strip
from fracgui.export.report import text_pages
from fracgui.export.report.document import GUTTER_IN, Document, continued
from fracgui.export.report.subject import Reported, Subject
from fracgui.export.report.text_pages import bullets
from fracgui.formats.crs import crs_warning
from fracgui.maps.branch_check import map_warnings
from fracgui.maps.findings import findings
from fracgui.maps.rose import rose_chart, wells_rose
from fracgui.maps.scene import MapScene
from fracgui.maps.well_pages.ties import ties_summary

_LEAST_ROSE_IN = 2.2


def add_summary(document: Document, subject: Subject) -> None:
    main, width = subject.main, document.column_in
    headline, *details = findings(main.plain)
    details += _checks(subject)
    strips = []
    if subject.loaded.study.survey.synthetic:
        label = "SYNTHETIC DATA: a modelled survey, not real ground."
        strips += typeset.paragraph(label, width, colour=WARNING, bold=True)
    strips += [*typeset.heading(main.subtitle, width), *typeset.paragraph(headline, width, 10)]
    strips += bullets(details, width)
    if cautions := _cautions(subject):
        strips += [*typeset.heading("Read with care", width), *bullets(cautions, width, WARNING)]
    for other in subject.results[1:]:
        strips += _in_brief(other, width)

    title, name = document.title, subject.loaded.study.survey.name
    facts = "" if title.endswith(name) else name, subject.project.report.author, str(date.today())
    subtitle = " · ".join(filter(None, facts))
    first, rest = typeset.split(strips, document.room_in(title, subtitle))

    def paint(figure: Figure, box: Box) -> None:
        left, right = box.columns(2, GUTTER_IN)
        free = sheet.above(figure, left, first).inset(top=0.3)
        if free.height > _LEAST_ROSE_IN:
            _draw_roses(figure, free, main.plain)
        overview = replace(main.plain, style=main.plain.style.changed(ticks="hide", contours=""))
        draw_map(figure, right, overview, "below", rose=False)

    document.add(title, subtitle, paint)
    document.add_text(continued("Findings"), "", rest, 2)


def _draw_roses(figure: Figure, box: Box, scene: MapScene) -> None:
    """Those of the map and of the wells, side by side."""
    roses = [wells_rose(scene.wells)]
    if len(scene.rose()[0]):
        roses.insert(0, rose_chart(*scene.rose(), "Seismic", bounds=scene.rose_bounds()))
    for rose, half in zip(filter(None, roses), box.columns(2, 0.2), strict=False):
        side = min(half.width, half.height - 0.8)
        dial = half.inset(top=0.25, bottom=half.height - 0.25 - side)
        draw_chart(dial.axes(figure), rose[0], legend=False)
        caption = typeset.paragraph(rose[1], half.width, typeset.SMALL, MUTED, most=3)
        sheet.above(figure, half.inset(top=0.3 + side), caption)


def _a_well_differs(reported: Reported) -> bool:
    return any(tie.agrees is False for tie in reported.ties)


def _checks(subject: Subject) -> list[str]:
    main, texts = subject.main, []
    if (ticks := main.plain.ticks) is not None:
        if not _a_well_differs(main):
            texts.append(ties_summary(main.result, main.ties))
        if main.result.branch and ticks.solid.any():
            texts.append(
                f"The seismic alone allows two strikes, 90° apart. Branch chosen: "
                f"{main.result.branch}."
            )
    if counts := Counter(mark.judgement for mark in main.plain.marks):
        judged = ", ".join(f"{count} {name}" for name, count in sorted(counts.items()))
        texts.append(f"Super-CMPs reviewed: {judged}. Rejected ones count nowhere.")
    return texts


def _cautions(subject: Subject) -> list[str]:
    main, grid = subject.main, subject.loaded.study.geometry.grid
    texts = [*main.plain.warnings, *text_pages.input_warnings(subject.loaded)]
    texts += filter(None, [crs_warning(subject.project.crs or "", grid)])
    if _a_well_differs(main):
        texts.append(ties_summary(main.result, main.ties))
    return texts + [
        f"The map of {name} is out of date, and is left out." for name in subject.left_out
    ]


def _in_brief(reported: Reported, width: float) -> list[Strip]:
    text = " ".join(findings(reported.plain)[:2])
    heading = [
        replace(s, keep=True)
        for s in typeset.paragraph(reported.subtitle, width, bold=True, most=2)
    ]
    warnings = map_warnings(reported.result, reported.plain.conflict)
    return [
        Strip(0.06),
        *heading[:-1],
        *typeset.paragraph(text, width),
        *bullets(warnings, width, WARNING),
    ]
