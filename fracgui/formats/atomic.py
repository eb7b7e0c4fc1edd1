"""Writing a file so that a failure leaves the old one whole."""

import hashlib
import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fracgui.errors import InputError
from fracgui.formats.open_maps import release_maps

_ABANDONED_AFTER_S = 60.0
#: Windows' codes for access denied, a sharing or lock violation, and a file that is mapped.
_IN_USE = (5, 32, 33, 1224)
_RETRY_AFTER_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it over `path` once it is fully written."""
    scratch = scratch_beside(path, path.suffix)
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        move_over(scratch, path)
    except OSError as error:
        raise InputError(
            path,
            f"It cannot be written ({error.strerror or error}).",
            "Choose a folder that exists, can be written to and has free space.",
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()
    clear_leftovers(path)


def move_over(source: Path | None, target: Path) -> None:
    """Replace `target` by `source`, or remove it if that is None.

    Windows refuses while either file is open, as it is when this process has it mapped, or for a
    moment while a virus scanner or an indexer looks at it.
    """
    for wait_s in (*_RETRY_AFTER_S, None):
        try:
            if source is None:
                target.unlink(missing_ok=True)
            else:
                source.replace(target)
            return
        except OSError as error:
            if wait_s is None or getattr(error, "winerror", None) not in _IN_USE:
                raise
            release_maps()
            time.sleep(wait_s)


def scratch_beside(path: Path, suffix: str = "") -> Path:
    """A hidden name that no other writer has, and that tells which file it stands in for."""
    return path.with_name(f"{_scratch_prefix(path)}{uuid.uuid4().hex[:8]}.partial{suffix}")


def clear_leftovers(path: Path) -> None:
    """Remove what killed writers of `path` left. Call it only once `path` is written anew.

    Until then a leftover may hold the only copy of the file that it was to replace.
    """
    with suppress(OSError):
        for left in path.parent.glob(f"{_scratch_prefix(path)}{'[0-9a-f]' * 8}.partial*"):
            touched = max(each.stat().st_mtime for each in (left, *left.rglob("*")))
            if time.time() - touched < _ABANDONED_AFTER_S:
                continue
            if left.is_dir():
                shutil.rmtree(left)
            else:
                left.unlink()


def _scratch_prefix(path: Path) -> str:
    """It holds a digest of the name, since the name itself may be as long as is allowed."""
    return f".fracgui-{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:8]}-"
