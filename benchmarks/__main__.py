"""python -m benchmarks [CASE ...]. It exits with 1 if a target is missed."""

import argparse
import compileall
import importlib
import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
from threadpoolctl import threadpool_limits

import fracgui
from benchmarks import surveys
from benchmarks.rows import HEADING, Row

#: Modules with a `run()` that returns rows. Those that need a cold disk or Qt come last.
CASES = ("mapping", "opening", "volume", "growth", "cold", "window", "painting")
_ONLY_IF_NAMED = ("growth", "cold")
_STOLEN = 5.0  # per cent
_TRIES = 2


def _rows(case: str) -> list[Row]:
    """A virtual machine's host may withhold the cores. Such a try measures the host, so it is
    made again, and the least disturbed one counts.
    """
    tries: list[tuple[float, list[Row]]] = []
    while len(tries) < _TRIES and all(stolen > _STOLEN for stolen, _ in tries):
        psutil.cpu_times_percent()
        rows = importlib.import_module(f"benchmarks.{case}").run()
        tries.append((getattr(psutil.cpu_times_percent(), "steal", 0.0), rows))
    stolen, rows = min(tries, key=lambda each: each[0])
    if stolen > _STOLEN:
        print(f"{case}: the host withheld {stolen:.0f}% of the cores' time", file=sys.stderr)
    return rows


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks")
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}")
    parser.add_argument("--data", type=Path, help="where the modelled surveys are kept (5.9 GB)")
    parser.add_argument(
        "--survey",
        type=Path,
        help="a folder with another gathers.sgy, top.xyz, base.xyz and velocity.csv",
    )
    parser.add_argument("--small-survey", type=Path, help="the same, for the volume")
    parser.add_argument("--yardstick", type=Path, help="another SCRIPT that takes FOLDER MAP.csv")
    given = parser.parse_args()
    if unknown := set(given.cases) - set(CASES):
        parser.error(f"there is no case called {unknown.pop()}")
    surveys.CHOSEN.update(
        {name: path.resolve() for name, path in vars(given).items() if isinstance(path, Path)}
    )

    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    compileall.compile_dir(Path(fracgui.__file__).parent, quiet=1)  # as installing it does
    subprocess.run([sys.executable, "-m", "fracgui.cli.precompile"], check=True)
    threadpool_limits(1)  # as the fracgui command does
    print(f"{platform.platform()}, {os.cpu_count()} cores, {psutil.cpu_percent(1):.0f}% busy\n")
    print(HEADING)
    missed = False
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ["FRACGUI_HOME"] = home
        for case in given.cases or [case for case in CASES if case not in _ONLY_IF_NAMED]:
            for row in _rows(case):
                print(row, flush=True)
                missed |= not row.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
