"""python -m fracgui.cli.precompile: compile every kernel now, as part of setting up."""

from fracgui import compiled
from fracgui.cli.commands import build_app
from fracgui.cli.console import progress_bar

if __name__ == "__main__":
    build_app()  # whose modules hold all the kernels
    with progress_bar("Compiling") as progress:
        compiled.load_all(progress)
