"""Opening a survey, and running the methods on it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fracgui.api.fracture_map import Map
from fracgui.api.options import INPUTS, File, as_typed, plain_errors, refuse_unknown
from fracgui.errors import InputError
from fracgui.export.request import Export
from fracgui.inversion.status import Status
from fracgui.project.map_store import load_maps
from fracgui.project.overrides import (
    build_project,
    with_overrides,
    with_report_options,
    with_result,
)
from fracgui.project.project import Project
from fracgui.project.project_study import load_study
from fracgui.project.report_options import ReportOptions
from fracgui.project.result_edits import with_depth_defaults
from fracgui.project.result_maps import current_map, saved_map
from fracgui.synthetics.feasibility import Trials
from fracgui.synthetics.rocks import Layer
from fracgui.workflow.methods.table import METHODS
from fracgui.workflow.modelling.feasibility import FeasibilityOptions, assess
from fracgui.workflow.processing.run import Run
from fracgui.workflow.qc.data_check.checks import check_gathers
from fracgui.workflow.runs.fracture_map import analyse_node


@dataclass(frozen=True)
class Fit:
    """The result at one super-CMP, as `Survey.fit` returns it.

    Attributes
    ----------
    inline, crossline : int
        The lines at the centre of the super-CMP.
    values : mapping of str to float
        The results, under the names of a map's columns. NaN where there is no value.
    status : str
        "ok", or why there is no result.
    verdict : str
        The sentence that the window shows above the fit.
    branch : str
        How the 90° ambiguity was settled. Empty for a method that has none.

    Examples
    --------
    >>> fit = fracgui.open_survey("demo.fracgui").fit(1011, 2013)
    >>> fit.status
    'ok'
    >>> 0 <= fit.values["strike_deg"] < 180
    True
    """

    inline: int
    crossline: int
    values: Mapping[str, float]
    status: str
    verdict: str
    branch: str


class Survey:
    """Seismic with its horizons, velocities and wells, as `open_survey` returns it.

    Options given to a call override those that the survey was opened with, for that call only.

    Examples
    --------
    >>> survey = fracgui.open_survey("demo.fracgui")
    >>> 1011 in survey.inlines and 2013 in survey.crosslines
    True
    """

    def __init__(self, project: Project, options: Mapping[str, Any], source: Path) -> None:
        self._project, self._options, self._source = project, options, source
        self._loaded = load_study(project)  # with the inputs of the latest call
        self._readings = self._loaded.readings

    @property
    def inlines(self) -> range:
        """The inline numbers of the survey's grid."""
        return self._loaded.study.geometry.grid.inlines

    @property
    def crosslines(self) -> range:
        """The crossline numbers of the survey's grid."""
        return self._loaded.study.geometry.grid.crosslines

    @property
    def results(self) -> list[str]:
        """The names of the project's results, for the option `result` of `fit` and `map`."""
        return list(self._project.names.values())

    @property
    def notes(self) -> list[str]:
        """Every guess that was made in reading the files, and every warning."""
        readings = self._readings.items()
        return [f"{slot}: {note}" for slot, r in readings for note in (*r.guesses, *r.warnings)]

    @plain_errors()
    def fit(self, inline: int, crossline: int, method: str | None = None, **options: Any) -> Fit:
        """Fit one super-CMP: the node of the map that is nearest these lines.

        Parameters
        ----------
        inline, crossline : int
            Line numbers within the survey.
        method : str, optional
            A method of `fracgui map`, such as "avoa" or "vvaz". By default the project's method,
            which for SEG-Y files is "avoa".
        **options
            Inputs and settings of that method, as for `open_survey`. `result` names one of
            `results`, whose method, settings and QC marks are then used.

        Returns
        -------
        Fit
            The numbers that a map with the same options has at this node.

        Raises
        ------
        InputError
            If the lines lie outside the survey, an option is unknown, or an input is missing.

        Examples
        --------
        >>> survey = fracgui.open_survey("demo.fracgui")
        >>> survey.fit(1011, 2013, time_ms=700).values["time_ms"]
        700.0
        """
        project, run = self._run(method, options)
        node = self._node(run, inline, crossline)
        found = analyse_node(project.chosen_method, run, node)
        at_inline, at_crossline = (int(each[0]) for each in run.lattice.lines(np.array([node])))
        verdict = found.verdict.headline
        return Fit(
            at_inline, at_crossline, found.values, found.status.reason, verdict, found.branch
        )

    @plain_errors()
    def map(self, method: str | None = None, **options: Any) -> Map:
        """Run a method at every super-CMP.

        Parameters
        ----------
        method : str, optional
            A method of `fracgui map`, such as "avoa" or "vvaz". By default the project's method,
            which for SEG-Y files is "avoa".
        **options
            Inputs and settings of that method, as for `open_survey`. `result` names one of
            `results`, whose method, settings and QC marks are then used.

        Returns
        -------
        Map

        Raises
        ------
        InputError
            If the method or an option is unknown, or an input is missing.

        Examples
        --------
        >>> found = fracgui.open_survey("demo.fracgui").map("vvaz", super_cmp=(5, 5), step=5)
        >>> "strike_ci95_deg" in found.columns
        True
        """
        project, run = self._run(method, options)
        maps = saved_map(project, self._source, run.study) if options.get("result") else {}
        return Map(Export(project, run.study, current_map(project, run.study, maps)))

    @plain_errors()
    def feasibility(
        self,
        inline: int,
        crossline: int,
        upper: Layer,
        lower: Layer,
        noise: float | None = None,
        **options: Any,
    ) -> Trials:
        """Forecast by Monte Carlo whether this super-CMP could see the fractures of a model.

        It is `feasibility` on the angles and azimuths of the super-CMP's own traces.

        Parameters
        ----------
        inline, crossline : int
            Line numbers within the survey.
        upper, lower : Layer
            The rocks above and below the interface.
        noise : float, optional
            The standard deviation of one trace's amplitude, in units of reflection coefficient.
            By default it is measured at the super-CMP.
        **options
            Inputs and settings of the method "avoa", as for `open_survey`.

        Returns
        -------
        Trials

        Raises
        ------
        InputError
            If the super-CMP's coverage cannot give a strike.

        Examples
        --------
        >>> cap = fracgui.Layer(3300, 1800, 2380)
        >>> reservoir = fracgui.Layer(3800, 2120, 2520, crack_density=0.08, strike_deg=60)
        >>> survey = fracgui.open_survey("demo.fracgui")
        >>> survey.feasibility(1011, 2013, cap, reservoir, noise=0.002).detection_chance
        1.0
        """
        run = self._run("avoa", options)[1]
        place = run, self._node(run, inline, crossline)
        found = assess(upper, lower, FeasibilityOptions.from_values({"noise": noise}), place).here
        if isinstance(found, Status):
            cause = f"No strike can be fitted: {found.reason}."
            raise InputError(run.study.survey.name, cause, "Choose a larger super-CMP.")
        return found

    @plain_errors()
    def check(self, **options: Any) -> dict[str, dict[str, str]]:
        """Test a sample of the gathers for what would spoil a map, as `fracgui check` does.

        Parameters
        ----------
        **options
            Inputs and settings, as for `map` with the method "avoa".

        Returns
        -------
        dict
            For each topic, its `level` (fine, caution, serious or unknown), `text` and `remedy`.

        Examples
        --------
        >>> fracgui.open_survey("demo.fracgui").check()["Gain"]["level"]
        'fine'
        """
        findings = check_gathers(self._run("avoa", options)[1])
        return {topic: asdict(finding) for topic, finding in findings.items()}

    @plain_errors()
    def report(self, path: File, **options: Any) -> None:
        """Write the PDF report. Maps that are missing or out of date are computed for it.

        Parameters
        ----------
        path : str or path
            The file to write, ending in .pdf.
        **options
            `title`, `author`, `logo`, `paper` and `map_scale`, as for `fracgui report`; `results`,
            a list of their names; and `pages`, a list such as ["findings", "maps"].

        Raises
        ------
        InputError
            If an option, a result or a page is unknown, or the file cannot be written.

        Examples
        --------
        >>> fracgui.open_survey("demo.fracgui").report("limits.pdf", pages=["limits"])
        """
        from fracgui.export.report.project_report import write_report

        refuse_unknown(options, ReportOptions.model_fields)
        project = with_report_options(self._run(None, {})[0], options)
        maps = load_maps(project, self._source, self._loaded.study)[0]
        write_report(project, self._loaded, maps, Path(path))

    def _run(self, key: str | None, options: Mapping[str, Any]) -> tuple[Project, Run[Any]]:
        if key is not None:
            refuse_unknown([key], METHODS, "method")
        given = {**self._options, **as_typed(options)}
        project = with_result(self._project, None if key is None else METHODS[key], given)
        method = METHODS[key or project.method]
        refuse_unknown(options, {"result", *INPUTS, *method.settings.model_fields})
        project = with_overrides(project, method, self._options)
        project = with_overrides(project, method, as_typed(options))
        positions_move = project.crs != self._loaded.crs and self._loaded.depends_on_crs
        if project.inputs != self._loaded.inputs or positions_move:
            self._loaded = load_study(project, previous=self._loaded)
        project = with_depth_defaults(project, self._loaded.study)
        return project, Run(self._loaded.study, project.method_settings())

    def _node(self, run: Run[Any], inline: int, crossline: int) -> int:
        for name, number, lines in (
            ("Inline", inline, self.inlines),
            ("Crossline", crossline, self.crosslines),
        ):
            if not min(lines) <= number <= max(lines):
                remedy = f"Give {min(lines)} to {max(lines)}."
                raise InputError(run.study.survey.name, f"{name} {number} lies outside it.", remedy)
        return run.lattice.at_lines(inline, crossline)


@plain_errors()
def open_survey(source: File | Sequence[File], **options: Any) -> Survey:
    """Open a project, or the SEG-Y files of one survey.

    Parameters
    ----------
    source : str, path, or sequence of them
        A .fracgui project, or the pre-stack SEG-Y files of one survey.
    **options
        The inputs and settings of `fracgui map`. Settings carry their unit in their name, so
        `--max-angle 30` is `max_angle_deg=30`. Inputs are files, as in `horizon="top.xyz"`;
        `velocity` may also be a number in m/s. `byte` and `read` are dictionaries that override
        guesses about the files, as in `byte={"inline": 189}`.

    Returns
    -------
    Survey

    Raises
    ------
    InputError
        If a file cannot be read, or an option is unknown or out of range.

    Examples
    --------
    >>> survey = fracgui.open_survey(
    ...     "gathers.sgy", horizon="top_reservoir.xyz", velocity="velocity.csv", max_angle_deg=30
    ... )
    >>> survey.inlines[0]
    1001
    """
    refuse_unknown(options, INPUTS.union(*(m.settings.model_fields for m in METHODS.values())))
    paths = [Path(source)] if isinstance(source, str | PathLike) else [Path(p) for p in source]
    if not paths:
        raise InputError("open_survey", "No file was named.", "Give a project or SEG-Y files.")
    typed = as_typed(options)
    return Survey(build_project(paths, None, typed), typed, paths[0])
