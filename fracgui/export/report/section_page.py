"""The report's section, with the mapped value along it and a map of where it runs."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from fracgui.export.figures import sheet, typeset
from fracgui.export.figures.chart_figure import draw_chart
from fracgui.export.figures.look import MUTED
from fracgui.export.figures.map_figure import draw_map
from fracgui.export.figures.sheet import Box
from fracgui.export.report.document import Document
from fracgui.export.report.qc_pages import typical_node
from fracgui.export.report.subject import Reported, Subject
from fracgui.maps.section_chart import section_chart, stack_image
from fracgui.workflow.core import charts
from fracgui.workflow.core.charts import AZIMUTH_AXIS, Axis, Chart, Curve, Mark, Points
from fracgui.workflow.core.study import Study
from fracgui.workflow.qc.section import stack_section
from fracgui.workflow.qc.section_line import SectionLine, drawn_line, grid_line, through_wells


def add_sections(document: Document, subject: Subject) -> None:
    """Through the wells, and along the drawn line. With neither, along an inline."""
    main, project, study = subject.main, subject.project, subject.loaded.study
    grid, lines = study.geometry.grid, list[SectionLine]()
    if (joining := through_wells(grid, study.wells)) is not None:
        lines.append(joining)
    if len(project.section_line) > 1:
        lines.append(drawn_line(grid, project.section_line, "Drawn line"))
    if not lines and grid.size > 1:
        centre = int(main.result.lattice.centre_bin(np.array([typical_node(main.plain)]))[0])
        lines.append(grid_line(grid, centre, "inline" if grid.shape[1] > 1 else "crossline"))
    shown = main.result.method.gathers(main.run)
    beside = shown.study.survey is not study.survey and "shear_horizon" in project.settings
    horizons = [name for name in project.horizons_in(beside) if name in shown.study.horizons]
    for line in lines:
        paint = partial(_paint, reported=main, line=line, horizons=horizons)
        document.add(f"Section: {line.name[0].lower()}{line.name[1:]}", main.subtitle, paint)


def _paint(
    figure: Figure, box: Box, reported: Reported, line: SectionLine, horizons: list[str]
) -> None:
    method = reported.result.method
    shown, windowed = method.gathers(reported.run), "window_ms" not in method.unused_settings
    image = stack_image(shown, line, stack_section(shown, line))
    box = sheet.below(
        figure, box, typeset.paragraph(_key(shown.study), box.width, typeset.SMALL, MUTED)
    )
    left = box.inset(0.6, 0.5, 0.28 * box.width + 0.7)
    upper = left.inset(bottom=0.46 * left.height).axes(figure)
    chart = section_chart(shown, line, image, None, horizons, windowed)
    draw_chart(upper, replace(chart, x=replace(chart.x, label="")))
    profiles = _profiles(reported, line)
    width = upper.get_position().width * figure.get_size_inches()[0]
    pitch = 0.46 * left.height / len(profiles)
    for row, profile in enumerate(profiles[::-1]):
        foot = left.bottom + row * pitch
        axes = Box(left.left, foot, left.left + width, foot + pitch - 0.18).axes(figure)
        draw_chart(axes, profile if row == 0 else replace(profile, x=replace(profile.x, label="")))
    scene = reported.bare("")
    scene = replace(scene, extras=replace(scene.extras, section=line.xy))
    draw_map(figure, box.inset(0.72 * box.width, 0.35 * box.height), scene, "below", rose=False)


def _key(study: Study) -> str:
    sentences = ["Green: horizons. Blue, dashed: the analysis window."]
    if study.wells:
        sentences.append("Blue: wells near the line.")
    if study.faults:
        sentences.append("Violet: where mapped faults cross it.")
    below = "Below the section, dots are significant nodes, with the 95% interval of their strike."
    return " ".join([*sentences, below])


def _profiles(reported: Reported, line: SectionLine) -> list[Chart]:
    """The first layer along the line, and the strike."""
    scene, result = reported.plain, reported.result
    columns = result.lattice.grid.shape[1]
    on_survey = line.bins >= 0
    nodes = np.array(
        [result.lattice.nearest(*divmod(b, columns)) for b in line.bins[on_survey]], int
    )
    x = line.positions[on_survey]
    significant = scene.significant[nodes]
    across = Axis(line.label, line.span)
    drawn = []
    if scene.column.scale != "strike":
        values = scene.at_nodes(scene.column)[nodes]
        marks: list[Mark] = [
            Curve(x, values, "muted", 1.0),
            Points(x, charts.where(significant, values), "second", 4.0),
        ]
        drawn.append(Chart("", across, Axis(scene.column.caption.replace(" (", "\n(")), marks))
    if (strike_deg := result.values.get("strike_deg")) is not None:
        strikes = charts.where(significant, strike_deg[nodes])
        ci95_deg = result.values.get("strike_ci95_deg")
        dots = Points(
            x, strikes, strikes, 4.0, y_error=None if ci95_deg is None else ci95_deg[nodes]
        )
        drawn.append(Chart("", across, replace(AZIMUTH_AXIS, label="Strike (°)"), [dots]))
    return drawn
