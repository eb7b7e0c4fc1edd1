"""Writing a modelled survey as the files that a real one would come in."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from fracgui.arrays import Floats, Ints
from fracgui.errors import InputError
from fracgui.formats.atomic import replacing
from fracgui.formats.map_csv import write_csv
from fracgui.formats.segy_writer import text_of, write_segy
from fracgui.progress import Progress, no_progress, part_of
from fracgui.survey.velocity import velocity_axis
from fracgui.survey.wells import Well
from fracgui.synthetics.demo import DEMO_BINS, demo_survey
from fracgui.synthetics.demo_shear import COMPONENTS, demo_shear_surveys
from fracgui.synthetics.laterals import drill_lateral, joined
from fracgui.synthetics.layered import LayeredModel, layered_survey
from fracgui.synthetics.recording import SyntheticSurvey

SIGNATURE = "SYNTHETIC data, modelled by fracgui. Not a real place."
_DEMO_SIZE = re.compile(r"Demo of (\d+) x (\d+) bins")


@dataclass(frozen=True)
class SurveyFiles:
    """The files of a modelled survey, and a well-fractured bin to look at first."""

    seismic: Path
    horizons: dict[str, Path]  # the target comes first
    velocity: Path
    wells: Path | None
    faults: Path | None
    truth: Path
    inline: int
    crossline: int
    laterals: tuple[Path, ...] = ()  # their deviation surveys, and their picks
    logs: tuple[Path, ...] = ()  # of the wells that have one


@dataclass(frozen=True)
class ShearFiles:
    """The demo's shear-wave survey."""

    components: dict[str, Path]
    horizons: dict[str, Path]  # the top of the reservoir, and its base
    velocity: Path

    @classmethod
    def within(cls, folder: Path) -> "ShearFiles":
        return cls(
            {name: folder / f"shear_{name}.sgy" for name in COMPONENTS},
            {name: folder / f"shear_{name}.xyz" for name in ("top_reservoir", "base_reservoir")},
            folder / "shear_velocity.csv",
        )

    @property
    def paths(self) -> list[Path]:
        return [*self.components.values(), *self.horizons.values(), self.velocity]


def write_demo(
    folder: Path, progress: Progress = no_progress, bins: tuple[int, int] = DEMO_BINS
) -> SurveyFiles:
    """Write the demo. Fewer (inlines, crosslines) give the same geology in larger bins."""
    progress(0.0)
    return _write(demo_survey(bins), Path(folder), progress)


def write_demo_shear(
    folder: Path, progress: Progress = no_progress, bins: tuple[int, int] = DEMO_BINS
) -> ShearFiles:
    """Write four components over the same ground and bins as `write_demo`."""
    progress(0.0)
    files, surveys = ShearFiles.within(Path(folder)), demo_shear_surveys(bins)
    _prepare_folder(Path(folder), files.paths, surveys["xx"])
    for done, (name, survey) in enumerate(surveys.items()):
        part = part_of(progress, done / len(surveys), (done + 1) / len(surveys))
        blocks = _segy_blocks(survey, part)
        write_segy(files.components[name], _text_header(survey), survey.axis, blocks)
    _write_times(surveys["xx"], files.horizons, files.velocity)
    return files


def write_layered(
    model: LayeredModel, folder: Path, progress: Progress = no_progress
) -> SurveyFiles:
    """Write a survey over flat layers, with a horizon for each interface and no wells or faults."""
    progress(0.0)
    return _write(layered_survey(model), Path(folder), progress)


def _write(survey: SyntheticSurvey, folder: Path, progress: Progress) -> SurveyFiles:
    inline, crossline = survey.acquisition.grid.line_numbers(np.array(survey.showcase_bin))
    files = SurveyFiles(
        seismic=folder / "gathers.sgy",
        horizons={name: folder / f"{name}.xyz" for name in survey.horizons_ms},
        velocity=folder / "velocity.csv",
        wells=folder / "wells.csv" if survey.wells else None,
        faults=folder / "faults.csv" if survey.faults else None,
        truth=folder / "truth.csv",
        inline=int(inline),
        crossline=int(crossline),
        laterals=(folder / "deviation.csv", folder / "picks.csv") if survey.laterals else (),
        logs=tuple(folder / f"{well.name}.las" for well in survey.wells if well.log),
    )
    tables = [*files.horizons.values(), files.velocity, files.wells, files.faults, files.truth]
    tables += [*files.laterals, *files.logs]
    _prepare_folder(folder, [files.seismic, *filter(None, tables)], survey)
    # The gathers go first: cancelling them changes nothing, and they mark the folder as ours.
    blocks = _segy_blocks(survey, part_of(progress, 0.05, 0.95))
    write_segy(files.seismic, _text_header(survey), survey.axis, blocks)
    _write_tables(survey, files)
    progress(1.0)
    return files


def demo_bins(seismic: Path) -> tuple[int, int] | None:
    """The (inlines, crosslines) of a demo's P-wave gathers; None for any other file."""
    text = text_of(seismic)
    found = _DEMO_SIZE.search(text)
    return (int(found[1]), int(found[2])) if found and SIGNATURE in text else None


def _prepare_folder(folder: Path, paths: Sequence[Path], survey: SyntheticSurvey) -> None:
    """Make the folder, and write over files only if the first is an earlier one of `survey`'s kind.

    The demo and a layered model share some names, but have a project each.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        taken = [path for path in paths if path.exists()]
    except OSError as error:
        raise InputError(
            folder,
            f"It cannot hold the survey ({error.strerror or error}).",
            "Choose a folder that can be written to.",
        ) from error
    old, new = text_of(paths[0]), " ".join(survey.description)
    same_kind = bool(_DEMO_SIZE.search(old)) == bool(_DEMO_SIZE.search(new))
    if taken and not (SIGNATURE in old and same_kind):
        raise InputError(
            taken[0],
            "It exists already, and the synthetic survey would replace it.",
            "Choose a new or empty folder.",
        )


def _text_header(survey: SyntheticSurvey) -> list[str]:
    rise = "peak" if survey.wave == "PP" else "trough"
    return [
        SIGNATURE,
        f"NMO-corrected {survey.wave} gathers, muted, in units of reflection coefficient.",
        f"Zero-phase {survey.frequency_hz:g} Hz Ricker wavelet. A rise in impedance is a {rise}.",
        "Bytes: CDP 21, offset 37, scalar 71, source XY 73 77, receiver XY 81 85,",
        "CDP XY 181 185, inline 189, crossline 193. Lengths are in metres.",
        *survey.description,
    ]


def _segy_blocks(
    survey: SyntheticSurvey, progress: Progress
) -> Iterator[tuple[Mapping[str, ArrayLike], Floats]]:
    grid = survey.acquisition.grid
    for done, layout, samples in survey.blocks():
        positions = np.hstack([*layout.stations_xy(grid), grid.bin_xy[layout.bins]])
        headers = dict(zip(("sx", "sy", "gx", "gy", "cdpx", "cdpy"), positions.T, strict=True))
        headers["inline"], headers["crossline"] = grid.line_numbers(layout.bins)
        yield headers | {"cdp": layout.bins + 1, "offset": layout.offset_m}, samples
        progress(done)


def _write_times(survey: SyntheticSurvey, horizons: Mapping[str, Path], velocity: Path) -> None:
    xy = survey.acquisition.grid.bin_xy[survey.bins].round(2)
    for name, path in horizons.items():
        with replacing(path) as scratch:
            np.savetxt(scratch, np.c_[xy, survey.horizons_ms[name]], "%.2f", header="x y time_ms")

    times_ms = velocity_axis(survey.axis.last_ms).times_ms
    write_csv(
        velocity, {"time_ms": times_ms, "vrms_m_s": survey.velocity.rms_m_s(times_ms).round(2)}
    )


def _write_tables(survey: SyntheticSurvey, files: SurveyFiles) -> None:
    _write_times(survey, files.horizons, files.velocity)
    write_csv(files.truth, _truth_columns(survey))
    if files.wells:
        write_csv(files.wells, _well_columns(survey.wells))
    if files.laterals:
        drilled = [
            drill_lateral(survey, name, heel, toe, seed)
            for seed, (name, (heel, toe)) in enumerate(survey.laterals)
        ]
        write_csv(files.laterals[0], joined([each.stations for each in drilled]))
        write_csv(files.laterals[1], joined([each.picks for each in drilled]))
    for path, well in zip(files.logs, (w for w in survey.wells if w.log), strict=True):
        _write_log(path, well)
    if files.faults:
        x, y = np.concatenate([fault.xy for fault in survey.faults]).round(2).T
        names = [fault.name for fault in survey.faults for _ in fault.xy]
        write_csv(files.faults, {"name": names, "x": x, "y": y})


def _write_log(path: Path, well: Well) -> None:
    assert well.log is not None
    header = [
        "~Version", "VERS. 2.0 :", "WRAP. NO :", "~Well", "NULL. -999.25 :", f"WELL. {well.name} :",
        f"XCOORD.M {well.x:.2f} :", f"YCOORD.M {well.y:.2f} :", "~Other", SIGNATURE,
        "~Curve", "DEPT.M :", "VP.M/S :", "VS.M/S :", "RHOB.KG/M3 :", "~ASCII",
    ]  # fmt: skip
    with replacing(path) as scratch:
        curves = np.column_stack(list(vars(well.log).values()))
        np.savetxt(scratch, curves, "%.1f", header="\n".join(header), comments="")


def _truth_columns(survey: SyntheticSurvey) -> dict[str, Floats | Ints]:
    grid, truth = survey.acquisition.grid, survey.truth
    x, y = grid.bin_xy[survey.bins].T.round(2)
    inline, crossline = grid.line_numbers(survey.bins)
    spacing_m = np.full(len(x), np.nan) if truth.spacing_m is None else truth.spacing_m
    return {
        "x": x,
        "y": y,
        "inline": inline,
        "crossline": crossline,
        "time_ms": next(iter(survey.horizons_ms.values())).round(2),
        "crack_density": truth.crack_density.round(5),
        "strike_deg": truth.strike_deg.round(1) % 180,
        "b_ani": truth.b_ani.round(5),
        "spacing_m": spacing_m.round(1),
    }


def _well_columns(wells: Sequence[Well]) -> dict[str, Floats | list[str]]:
    """A row for each strike, and one for a well that has none."""
    rows = [well for well in wells for _ in well.strikes_deg or [np.nan]]
    return {
        "name": [well.name for well in rows],
        "x": np.round([well.x for well in rows], 2),
        "y": np.round([well.y for well in rows], 2),
        "strike_deg": np.concatenate([well.strikes_deg or [np.nan] for well in wells]),
        "delta": np.array([well.delta for well in rows], float),
        "production": np.array([well.production for well in rows], float),
        "group": [well.group for well in rows],
    }
