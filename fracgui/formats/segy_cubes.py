"""Post-stack cubes on one grid, filled tile by tile, that outlive the process filling them."""

import os
import shutil
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

import numpy as np

from fracgui.arrays import Floats, Ints
from fracgui.errors import InputError
from fracgui.formats.atomic import move_over, replacing
from fracgui.formats.segy_writer import SegyEncoder
from fracgui.survey.grid import BinGrid
from fracgui.survey.traces import TimeAxis

SIGNATURE = "Attribute cube written by fracgui"  # in the text header
CHECKPOINT_S = 2.0
_UNFINISHED = ".unfinished-"
_SPARE_BYTES = 16 << 20


@dataclass(frozen=True)
class Cube:
    name: str
    text: Sequence[str]
    missing: float  # stored in place of NaN

    @property
    def file_name(self) -> str:
        return f"{self.name}.sgy"


class UnfinishedCubes:
    """They grow in a hidden folder named after `key`, a digest of all that decides their samples.

    `tiles_done` counts the tiles that are safely on disk, also those of an earlier process.
    """

    def __init__(
        self, folder: Path, key: str, cubes: Sequence[Cube], grid: BinGrid, axis: TimeAxis
    ) -> None:
        self._folder, self._cubes, self._grid = folder, cubes, grid
        self._home = folder / f"{_UNFINISHED}{key}"
        self._xy = grid.bin_xy * (grid.unit != "bin")
        self._encoder = SegyEncoder(folder, axis, grid.unit, float(np.abs(self._xy).max()))
        self._size = self._encoder.position(grid.size)
        self._files: list[BinaryIO] = []
        self._saved_at = time.monotonic()
        self.tiles_done = self._tiles_on_disk()

    def _part(self, cube: Cube) -> Path:
        return self._home / f"{cube.name}.part"

    def _tiles_on_disk(self) -> int:
        try:
            tiles, size = map(int, (self._home / "tiles").read_text().split())
            whole = all(
                size <= self._part(cube).stat().st_size <= self._size for cube in self._cubes
            )
            return max(tiles, 0) if whole else 0
        except (OSError, ValueError):
            return 0

    @contextmanager
    def filling(self) -> Iterator[None]:
        """However this ends, the tiles written within it are kept."""
        with _writing_in(self._folder), ExitStack() as opened:
            self._require_space()
            self._home.mkdir(parents=True, exist_ok=True)
            if not self.tiles_done:
                (self._home / "tiles").unlink(missing_ok=True)
            for cube in self._cubes:
                # They grow with the tiles: Windows would fill a file of full size with zeros first.
                file = opened.enter_context(
                    self._part(cube).open("rb+" if self.tiles_done else "wb")
                )
                file.write(self._encoder.file_header(cube.text, stacked=True))
                self._files.append(file)
            try:
                yield
            except BaseException:
                with suppress(OSError, InputError):  # the first failure is the one to tell
                    self._checkpoint()
                raise
            self._checkpoint()

    def _require_space(self) -> None:
        parts = [part.stat() for part in map(self._part, self._cubes) if part.exists()]
        # Where files can have holes, only the blocks written so far have been taken.
        taken = sum(512 * getattr(part, "st_blocks", part.st_size // 512) for part in parts)
        needed = self._size * len(self._cubes) - taken + _SPARE_BYTES
        existing = next(each for each in (self._folder, *self._folder.parents) if each.exists())
        if needed > (free := shutil.disk_usage(existing).free):
            raise InputError(
                self._folder,
                f"The {len(self._cubes)} cubes need {needed / 1e6:,.0f} MB, and its disk has "
                f"{free / 1e6:,.0f} MB free.",
                "Free some space, choose another disk, or set a larger step between nodes.",
            )

    def write_tile(self, traces: Ints, values: Mapping[str, Floats]) -> None:
        """The next tile: increasing trace numbers, and (traces, samples) for each cube."""
        inline, crossline = self._grid.line_numbers(traces)
        headers = {"cdp": traces + 1, "inline": inline, "crossline": crossline}
        # Some loaders look for a stack's position in the source fields.
        headers["cdpx"], headers["cdpy"] = headers["sx"], headers["sy"] = self._xy[traces].T
        blank, size = self._encoder.blank(traces, headers), self._encoder.trace_size
        breaks = np.flatnonzero(np.diff(traces) != 1) + 1
        stretches = list(pairwise([0, *breaks.tolist(), len(traces)]))
        for cube, file in zip(self._cubes, self._files, strict=True):
            known = np.isfinite(values[cube.name])
            stored = np.where(known, values[cube.name], cube.missing)
            encoded = self._encoder.with_samples(blank, stored, known.any(axis=1))
            for first, end in stretches:
                file.seek(self._encoder.position(int(traces[first])))
                file.write(encoded[first * size : end * size])
        self.tiles_done += 1
        if time.monotonic() - self._saved_at > CHECKPOINT_S:
            self._checkpoint()

    def _checkpoint(self) -> None:
        """The samples reach the disk before the tile count and size that vouch for them."""
        for file in self._files:
            file.flush()
            os.fsync(file.fileno())
        size = min(os.fstat(file.fileno()).st_size for file in self._files)
        with replacing(self._home / "tiles") as scratch:
            scratch.write_text(f"{self.tiles_done} {size}")
        self._saved_at = time.monotonic()

    def publish(self, outdated: Sequence[Path]) -> list[Path]:
        """Give every cube its name, once `outdated` are gone: old and new never stand together."""
        paths = [self._folder / cube.file_name for cube in self._cubes]
        with _writing_in(self._folder):
            for path in (*outdated, *paths):
                move_over(None, path)
            for cube, path in zip(self._cubes, paths, strict=True):
                move_over(self._part(cube), path)
        own = {self._part(cube).name for cube in self._cubes}
        for unfinished in self._folder.glob(f"{_UNFINISHED}*"):
            # Those with other cubes are another method's, which may still be resumed.
            held = {part.name for part in unfinished.glob("*.part")}
            if unfinished == self._home or (held and held <= own):
                shutil.rmtree(unfinished, ignore_errors=True)
        return paths


@contextmanager
def _writing_in(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            folder,
            f"The cubes cannot be written there ({error.strerror or error}).",
            "Check that it is a folder that you may write to, that it has space, and that no "
            "other program holds its cubes open. The same command then goes on where it stopped.",
        ) from error
