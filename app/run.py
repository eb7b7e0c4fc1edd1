#!/usr/bin/env python3
"""Set fracgui up in the checkout's own virtual environment, then start it or check it.

python3 app/run.py [ARGUMENTS]        runs fracgui
python3 app/run.py test [ARGUMENTS]   runs pytest; with no arguments, on several cores
python3 app/run.py coverage           runs the tests, and reports the lines that they miss
python3 app/run.py lint               runs ruff, mypy and import-linter
python3 app/run.py docs               builds the manual as a site, in build/site
"""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

# This file keeps to the syntax of Python 3.6, so that an old Python gets as far as this message.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        f"fracgui needs Python 3.11 to 3.14, and {sys.executable} is "
        f"{sys.version_info[0]}.{sys.version_info[1]}. Install a newer one, and run this with it."
    )
# segyio and GSTools publish no wheels for later ones, and pip would try to compile them.
if sys.version_info >= (3, 15):
    sys.exit(
        f"fracgui needs Python 3.11 to 3.14, and {sys.executable} is "
        f"{sys.version_info[0]}.{sys.version_info[1]}. Install one of those, and run this with it."
    )

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
STAMP = VENV / "fracgui-installed"

IN_PARALLEL = ["-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
COVERAGE = ["--cov=fracgui", "--cov-report=term:skip-covered", "--cov-report=html:build/coverage"]
CHECKS = {
    "ruff check": ["-m", "ruff", "check"],
    "ruff format": ["-m", "ruff", "format", "--check"],
    "mypy": ["-m", "mypy"],
    "lint-imports": ["-c", "from importlinter.cli import lint_imports_command as run; run()"],
}


def main(arguments: list[str]) -> int:
    command = arguments[0] if arguments else ""
    install(dev=command in ("test", "coverage", "lint", "docs"))
    os.environ["PATH"] = f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    if command == "lint":
        return lint()
    if command == "docs":
        return run([str(PYTHON), "-m", "mkdocs", "build", "--strict", *arguments[1:]])
    if command in ("test", "coverage"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        provide_system_libraries()
        os.chdir(ROOT)
        pytest = [str(PYTHON), "-m", "pytest", *(arguments[1:] or IN_PARALLEL)]
        return hand_over([*pytest, *COVERAGE] if command == "coverage" else pytest)
    if command in ("", "open", "demo") and "--help" not in arguments:
        provide_system_libraries()
    return hand_over([str(SCRIPTS / "fracgui"), *arguments])


def install(dev: bool) -> None:
    """Install unless the stamp, which is written last, shows that it is done and current."""
    state = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    wanted = f"{state} dev" if dev else state
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text().startswith(wanted):
        return
    STAMP.unlink(missing_ok=True)
    say(f"Installing fracgui in {VENV}. This happens once, and may take a few minutes.")
    pip = [str(PYTHON), "-m", "pip", "--disable-pip-version-check"]
    if not PYTHON.exists() or subprocess.run([*pip, "--version"], capture_output=True).returncode:
        # A link to a Python that has gone is not mended in place.
        clear = ["--clear"] if PYTHON.is_symlink() and not PYTHON.exists() else []
        if run([sys.executable, "-m", "venv", *clear, str(VENV)]):
            sys.exit(
                f"{VENV} could not be made. Check that the folder can be written to. On Debian "
                "and Ubuntu, install the package python3-venv first."
            )
    if run([*pip, "install", "--quiet", "--editable", ".[dev]" if dev else "."]):
        sys.exit("The install failed, as pip says above. Mend that, and run this again.")
    say("Compiling the inner loops for this computer.")
    run([str(PYTHON), "-m", "compileall", "-qq", "fracgui"])  # pip skips this for a checkout
    run([str(PYTHON), "-m", "fracgui.cli.precompile"])  # what fails here is tried again at need
    STAMP.write_text(wanted)


def provide_system_libraries() -> None:
    """Install what Qt lacks on Linux, or exit with the command that would."""
    if sys.platform != "linux":
        return
    missing, commands = find_shortfall()
    if not missing:
        return
    is_root = os.geteuid() == 0
    commands = [words if is_root else ["sudo", *words] for words in commands]
    line = " && ".join(shlex.join(words) for words in commands)
    say(f"Qt needs what this system lacks: {', '.join(missing)}.")
    if commands and (is_root or agrees(f"Run `{line}` now?")):
        # A failed update of the package lists need not stop the install: the result decides.
        for words in commands:
            run(words)
        if not find_shortfall()[0]:
            return
    sys.exit(f"Install it with: {line}" if line else "Install it with your package manager.")


def find_shortfall() -> tuple[list[str], list[list[str]]]:
    probe = [str(PYTHON), "-m", "fracgui.ui.system_libraries"]
    found = subprocess.run(probe, cwd=ROOT, stdout=subprocess.PIPE)
    if found.returncode:
        sys.exit(f"The install is damaged. Delete {VENV}, and run this again.")
    shortfall = json.loads(found.stdout)
    return shortfall["missing"], shortfall["commands"]


def agrees(question: str) -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def lint() -> int:
    failed = [name for name, words in CHECKS.items() if run([str(PYTHON), *words])]
    say(f"Failed: {', '.join(failed)}." if failed else "All checks passed.")
    return 1 if failed else 0


def run(command: list[str]) -> int:
    """Run a step in the checkout. Standard output is kept for fracgui's own results."""
    environment = {"DEBIAN_FRONTEND": "noninteractive", **os.environ}
    try:
        return subprocess.call(command, cwd=ROOT, stdout=sys.stderr, env=environment)
    except OSError as error:
        say(f"{command[0]} cannot be run: {error.strerror}.")
        return 1


def hand_over(command: list[str]) -> int:
    """Become `command` where the system can, so that signals and the exit code are its own."""
    if os.name == "nt":
        return subprocess.call(command)
    os.execv(command[0], command)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as failure:
        sys.exit(f"{failure}. If the install is damaged, delete {VENV} and run this again.")
