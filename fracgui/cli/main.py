"""The fracgui command. It exits with 0 on success and 2 for bad input."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

_ALLOCATIONS_PER_COLLECTION = 1_000_000  # Python's 700 costs every command 0.2 s more


def main(arguments: Sequence[str] | None = None) -> None:
    """Set the process up, which has to come before the imports, and run the command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no Greek
    # The matrices are tiny, and BLAS's threads would spin on the cores that ours need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    atexit.register(gc.freeze)  # collecting Numba's objects on the way out takes 0.4 s
    from fracgui.cli.commands import run

    run(list(sys.argv[1:] if arguments is None else arguments))
