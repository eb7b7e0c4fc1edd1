"""Which cubes a volume has, and what their text headers and their record say."""

import textwrap
import unicodedata
from collections.abc import Container, Iterable, Sequence
from typing import Any

from fracgui.formats.segy_cubes import SIGNATURE, Cube
from fracgui.version import __version__
from fracgui.workflow.core.inputs import Inputs
from fracgui.workflow.core.wording import AZIMUTH_CONVENTION
from fracgui.workflow.methods.common.method import Column, Method
from fracgui.workflow.methods.common.parameter_log import sector_columns
from fracgui.workflow.methods.shear.sections import mode_sector_columns
from fracgui.workflow.processing.corrections.sizes import correction_lines
from fracgui.workflow.processing.run import Run

NULL = -999.25
#: Settings that play no part in the fit at every sample.
MAPS_ONLY = {"amplitude", "estimator", "above", "above_by_ms"}

_CARD = 76
_UNITS = {"m": "metres", "ft": "feet", "deg": "seconds of arc", "bin": "unknown, and left at 0"}
# EBCDIC has no Greek, and loaders show little beyond ASCII.
_SPELT = str.maketrans(
    {"°": " deg", "±": "+/-", "×": "x", "−": "-", "σ": " sigma", "Δ": "d_", "γ": "gamma"}
    | {"α": "Vp", "β": "Vs", "ρ": "rho", "δ": "delta", "ε": "epsilon"}
)


def record_name(method: Method[Any]) -> str:
    return f"{method.key}.volume.toml"


def cubes_of(
    method: Method[Any], run: Run[Any], fitted: Container[str], notes: Sequence[str]
) -> list[Cube]:
    """Each attribute and its error; also the p-value and sector stacks, if they are `fitted`."""
    assert method.samples is not None
    columns = [column for pair in method.samples.columns for column in pair]
    sectors = run.settings.sectors
    stacks = [*sector_columns(sectors), *mode_sector_columns(sectors)]
    further = [method.all_columns.get("p_value"), *stacks]
    columns += [column for column in further if column is not None and column.name in fitted]
    errors = {error.name for _, error in method.samples.columns}
    cubes = []
    for column in columns:
        missing = _missing_value(column, column.name in errors)
        paragraphs = [
            f"{SIGNATURE} {__version__}.",
            f"{column.name}: {column.caption}. {column.help}",
            f"Missing samples hold {missing:g}. Wholly missing traces have 2 in byte 29.",
            *notes,
        ]
        cards = [card for each in paragraphs for card in textwrap.wrap(_plain(each), _CARD)]
        cubes.append(Cube(column.name, cards, missing))
    return cubes


def _missing_value(column: Column, is_error: bool) -> float:
    """Not NaN, which many loaders refuse, and nothing that a threshold would take for a find."""
    if column.scale == "probability":
        return 1.0
    if column.name.endswith("ci95_deg"):
        return 90.0
    return NULL if is_error or column.scale == "strike" else 0.0


def notes_on(
    method: Method[Any], run: Run[Any], branch: str, target: str, crs: str | None
) -> list[str]:
    """What the text headers of all the cubes say."""
    settings, lattice = run.settings, run.lattice
    size, step = ("x".join(map(str, block)) for block in (lattice.size, lattice.step))
    return [
        *(["SYNTHETIC data. Not a real place."] if run.study.survey.synthetic else []),
        f"{method.title} at every sample of {method.gathers(run).study.survey.name:.150}.",
        AZIMUTH_CONVENTION + " So are azimuths.",
        *([f"Branch: {branch}."] if branch else []),
        f"Super-CMPs of {size} bins every {step} bins (inlines x crosslines), "
        f"at incidence angles of {settings.min_angle_deg:g} to {settings.max_angle_deg:g} deg.",
        f"Traces are edited, and flattened if so set, at {target:.150}."
        if target
        else "With no horizon, traces are not flattened.",
        "Bytes: inline 189, crossline 193, CDP 21, X 181 and 73, Y 185 and 77, scalar 71. "
        f"Coordinates are {_UNITS[lattice.grid.unit]}. "
        f"Samples are IEEE floats, against {run.study.axis.label.lower()}.",
        *([f"Coordinate system: {crs!s:.150}"] if crs else []),
        "A trace stands at the centre of its super-CMP, taken as whole at the survey's edge. "
        "Along an even size, its line is the one just before that centre.",
        f"Inputs and all settings: {record_name(method)}, which fracgui opens as a project.",
    ]


def _plain(text: str) -> str:
    spelt = unicodedata.normalize("NFKD", text.translate(_SPELT))
    bare = "".join(letter for letter in spelt if not unicodedata.combining(letter))
    return " ".join(bare.encode("ascii", "replace").decode().split()).replace("( ", "(")


def record_of(
    method: Method[Any],
    run: Run[Any],
    inputs: Inputs,
    cubes: Iterable[Cube],
    branch: str,
    crs: str | None,
) -> dict[str, Any]:
    """A project in its first format, with every setting spelt out."""
    anywhere = inputs.with_paths(lambda path: path.resolve())
    return {
        "format": 1,
        "method": method.key,
        **({"crs": crs} if crs else {}),
        "excluded_traces": run.study.excluded.tolist(),
        "inputs": anywhere.model_dump(mode="json", exclude_defaults=True, exclude_none=True),
        "settings": run.settings.model_dump(mode="json", exclude=MAPS_ONLY, exclude_none=True),
        "about": {
            "fracgui": __version__,
            "branch": branch,
            "azimuth_convention": AZIMUTH_CONVENTION,
            "synthetic_data": run.study.survey.synthetic,
            "data_fingerprint": run.study.fingerprint(run.settings),
            "corrections": correction_lines(run.study, run.settings),
            "limits": list(method.limits),
            "missing_values": {cube.file_name: cube.missing for cube in cubes},
        },
    }
