"""The benchmarks' data, modelled on first use: 56-fold gathers of 551 samples, and the demo."""

import compileall
import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import segyio

from benchmarks.rows import Cost, Row, median_seconds, process_cost
from fracgui.synthetics.layered import LayeredModel
from fracgui.synthetics.rocks import Layer
from fracgui.workflow.core.inputs import Inputs, SeismicInput, TableInput
from fracgui.workflow.core.loading import load_inputs
from fracgui.workflow.methods.table import METHODS
from fracgui.workflow.modelling.synthetic_files import write_demo, write_layered
from fracgui.workflow.processing.run import Run

#: Paths given on the command line: data, survey, small_survey, yardstick.
CHOSEN: dict[str, Path] = {}
AVOA = METHODS["avoa"]
OPTIONS = ("gathers.sgy", "--horizon=top.xyz", "--velocity=velocity.csv", "--max-angle=35")

_RELEASE_COMMIT = "7fc35d2"
_CAP = Layer(3300, 1800, 2380)
_LAYERS = _CAP, Layer(3800, 2120, 2520, 0.08, strike_deg=60), _CAP


def large() -> Path:
    """The folder of a survey of 2.0 million traces and 4.9 GB."""
    return CHOSEN.get("survey") or modelled(189)


def small() -> Path:
    """The folder of a survey of a tenth of that size."""
    return CHOSEN.get("small_survey") or modelled(60)


def land() -> Path:
    """The folder of the demo, 0.5 GB. Unlike the others, it has station terms to be found."""
    folder = _data_folder() / "demo"
    if not (folder / "top.xyz").exists():
        write_demo(folder).horizons["top_reservoir"].replace(folder / "top.xyz")
    return folder


def released() -> Path:
    """A folder that holds the package of release 0.1.0, taken from this repository's history."""
    folder = _data_folder() / "release-0.1.0"
    if not folder.exists():
        command = "git", "-C", Path(__file__).parents[1], "archive", _RELEASE_COMMIT, "fracgui"
        archive = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        compileall.compile_dir(folder, quiet=1)
    return folder


def _data_folder() -> Path:
    return CHOSEN.get("data", Path(tempfile.gettempdir(), "fracgui-benchmarks"))


def modelled(side: int) -> Path:
    """The folder of a survey of `side` × `side` bins."""
    folder = _data_folder() / f"{side}-bins"
    if not (folder / "top.xyz").exists():
        print(f"Modelling {folder}, once", file=sys.stderr)
        model = LayeredModel(_LAYERS, (1500.0, 2005.0), max_offset_m=2540, bins=(side, side))
        horizons = write_layered(model, folder).horizons
        horizons["interface_2"].replace(folder / "base.xyz")
        horizons["interface_1"].replace(folder / "top.xyz")
    return folder


def inputs_of(folder: Path) -> Inputs:
    return Inputs(
        seismic=SeismicInput(paths=(folder / "gathers.sgy",)),
        horizons={"top": TableInput(path=folder / "top.xyz")},
        velocity=TableInput(path=folder / "velocity.csv"),
    )


def run_on(folder: Path, **settings: object) -> Run[Any]:
    return Run(load_inputs(inputs_of(folder)).study, AVOA.settings.from_values(settings))


def segyio_read_seconds(folder: Path, gathers: Iterable[list[int]]) -> float:
    """The median over `gathers`, each a list of trace numbers."""
    with segyio.open(folder / "gathers.sgy", ignore_geometry=True) as file:
        file.mmap()
        return median_seconds(lambda some: [file.trace[trace] for trace in some], gathers)


def read_through(folder: Path) -> None:
    """From front to back, which also brings the file into the page cache."""
    buffer = bytearray(8 << 20)
    with (folder / "gathers.sgy").open("rb", buffering=0) as file:
        while file.readinto(buffer):
            pass


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        yield Path(folder)


def command_cost(words: str, folder: Path, tries: int = 1, **how: Any) -> Cost:
    """The median run of `fracgui WORDS` on the survey in `folder`. `how` is for `process_cost`."""
    costs = []
    for _ in range(tries):
        with scratch() as out:
            output = out / "map.csv" if words.startswith("map") else out
            costs.append(
                process_cost(
                    ["-m", "fracgui", *words.split(), *OPTIONS, "-o", output], folder, **how
                )
            )
    return sorted(costs, key=lambda cost: cost.wall_s)[(tries - 1) // 2]


def map_cost(folder: Path, tries: int = 3, **how: Any) -> Cost:
    """Of `fracgui map avoa` on 3×3 super-CMPs."""
    return command_cost("map avoa --super-cmp=3", folder, tries, **how)


def in_turn(words: str, folder: Path, *hows: dict[str, Any]) -> list[Cost]:
    """The median of three runs for each of `hows`, taken in turn: a slow spell falls on all."""
    turns = [[command_cost(words, folder, **how) for how in hows] for _ in range(3)]
    return [sorted(each, key=lambda cost: cost.wall_s)[1] for each in zip(*turns, strict=True)]


def against_release(title: str, words: str, folder: Path, target: float | None) -> tuple[Row, Cost]:
    ours, before = in_turn(words, folder, {}, {"source": released()})
    return Row(title, ours.wall_s, before.wall_s, target, "0.1.0"), ours
