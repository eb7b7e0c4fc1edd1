"""The report's pages on wells: ties, image logs, the plan, roses, areas and the crossplot."""

import math

import numpy as np

from fracgui.export.figures.chart_figure import page_text
from fracgui.export.report.document import Document
from fracgui.export.report.subject import Subject
from fracgui.maps.area import polygon_page
from fracgui.maps.crossplot import WELL_QUANTITIES, crossplot_choices, crossplot_page
from fracgui.maps.rose import rose_chart, wells_rose
from fracgui.maps.well_pages.image_log import logged_wells, orientation_page, tracks_page
from fracgui.maps.well_pages.planning import calibration_page, plan_page
from fracgui.maps.well_pages.ties import ties_page, ties_summary
from fracgui.workflow.core.charts import Page, Table
from fracgui.workflow.methods.common.tie_page import TIE_PAGE
from fracgui.workflow.runs.fracture_map import analyse_node

_ROSES_IN_A_ROW = 4


def add_ties(document: Document, subject: Subject) -> None:
    """In full for the first result that has strikes, and in one row for each of the others."""
    tied = [each for each in subject.results if each.plain.ticks is not None]
    if not tied or not any(well.strikes_deg for well in subject.loaded.study.wells):
        return
    first, *others = tied
    rows: Table = [(each.subtitle, ties_summary(each.result, each.ties)) for each in others]
    more = [("Other results", "Against the wells"), *rows] if rows else []
    document.add_page("Well ties", first.subtitle, ties_page(first.plain, first.radius_m), more)


def add_image_logs(document: Document, subject: Subject) -> None:
    """Each log's P10 beside the map's strike and intensity."""
    for well in logged_wells(scene := subject.main.plain):
        if (page := tracks_page(scene, well)).charts:
            document.add_page(f"Image log: {well.name}", subject.main.subtitle, page)


def add_fracture_sets(document: Document, subject: Subject) -> None:
    for well in logged_wells(scene := subject.main.plain):
        if (page := orientation_page(scene, well)).charts:
            document.add_page(f"Fracture sets: {well.name}", subject.main.subtitle, page)


def add_plan(document: Document, subject: Subject) -> None:
    """The calibration and the planned lateral, if the project has them."""
    for title, make in ("Calibration", calibration_page), ("Planned lateral", plan_page):
        if (page := make(subject.main.plain)).charts:
            document.add_page(title, subject.main.subtitle, page)


def add_log_tie(document: Document, subject: Subject) -> None:
    """For the first result whose method ties a log to the gathers."""
    if not any(well.log is not None for well in subject.loaded.study.wells):
        return
    for each in subject.results:
        if (make := each.result.method.pages.get(TIE_PAGE)) is not None:
            page = make(each.run, analyse_node(each.result.method, each.run, 0))
            document.add_page("Synthetic from the log", each.subtitle, page)
            return


def add_roses(document: Document, subject: Subject) -> None:
    project, scene = subject.project, subject.main.plain
    roses = [
        rose_chart(*each.plain.rose(), each.subtitle, bounds=each.plain.rose_bounds())
        for each in subject.results
        if each.plain.ticks is not None and each.plain.ticks.solid.any()
    ]
    if measured := wells_rose(scene.wells):
        roses.append(measured)
    if roses:
        per_row = math.ceil(len(roses) / math.ceil(len(roses) / _ROSES_IN_A_ROW))
        rows = [[c for c, _ in roses[n : n + per_row]] for n in range(0, len(roses), per_row)]
        weights = "by their anisotropy" if project.style.weighted_rose else "equally"
        note = (
            "A petal's area shows its share, and the dashed ring is half the largest. "
            f"Significant nodes count, {weights}. Black lines are the mean, or the strike of "
            "each set. Agreement is 1 where all strikes are parallel."
        )
        table: Table = [
            ("Source", "Strikes"),
            *((chart.title, caption) for chart, caption in roses),
        ]
        text = page_text(Page(table=table, note=note), document.width_in)
        document.add_charts("Roses", "Over the whole map.", rows, text)


def add_areas(document: Document, subject: Subject) -> None:
    for area in subject.project.areas:
        page = polygon_page(subject.main.plain, area.corners)
        (west, south), (east, north) = np.min(area.corners, axis=0), np.max(area.corners, axis=0)
        place = f"within x {west:.7g} to {east:.7g}, y {south:.8g} to {north:.8g}"
        document.add_page(area.name, f"{subject.main.subtitle} · {place}", page)


def add_crossplot(document: Document, subject: Subject) -> None:
    chosen = subject.main
    keys = [key for key, _ in crossplot_choices(chosen.plain)]
    if quantity := next((key for key in keys if key in WELL_QUANTITIES), None):
        page = crossplot_page(chosen.plain, keys[0], quantity, chosen.radius_m)
        if page.charts:
            document.add_page("Crossplot", chosen.subtitle, page)
