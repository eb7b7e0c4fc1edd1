"""The one pass over all trace headers."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fracgui.arrays import Bools, Floats
from fracgui.formats.seismic.coordinates import MAX_OFFSET_M, midpoints, offsets_agree
from fracgui.formats.seismic.fields import DELAY, TIME_SCALAR, TRACE_KIND, Headers, scaled
from fracgui.formats.seismic.layout import SeismicFile
from fracgui.formats.seismic.scheme import Scheme
from fracgui.progress import Progress

#: One value per trace under each name: always live and delay_ms, and where the survey has them
#: x, y, inline, crossline, cdp, offset_m, azimuth_deg, angle_deg, placed and offset_differs.
Columns: TypeAlias = dict[str, NDArray[Any]]

_THREADS = 2  # together they pass over 20 GB of a file a second, which no disk outruns
_CHUNK_TRACES = 49_152  # enough that the threads seldom wait for each other in Python
_CHUNK_BYTES = 128 << 20
_PATIENCE_S = 0.2  # between chances to cancel
_OFTEN_CONSTANT = ("live", "placed", "offset_differs", "delay_ms")
_TIME_SCALARS = (-10_000, -1000, -100, -10, 10, 100, 1000, 10_000)


def scan(
    files: Sequence[SeismicFile],
    scheme: Scheme | None,
    progress: Progress,
    reduce: Callable[[Columns, int], Columns] = lambda columns, place: columns,
) -> Columns:
    """Without a scheme, only the traces' delays and flags are read.

    `reduce` gets each chunk's columns and the number of its first trace, and gives those to keep.
    """
    total = sum(file.records.count for file in files)
    chunks, done = [], 0
    for index, file in enumerate(files):
        count, step = file.records.count, min(_CHUNK_TRACES, _CHUNK_BYTES // file.records.size)
        for start in range(0, count, step):
            chunks.append((index, start, min(start + step, count), done + start))
        done += count
    first = reduce(read_columns(files[0].headers(np.arange(1)), scheme, files[0], 0), 0)
    # A column takes no memory for as long as it is one value throughout.
    columns: Columns = {
        name: np.broadcast_to(values, total)
        if name in _OFTEN_CONSTANT
        else np.zeros(total, values.dtype)
        for name, values in first.items()
    }
    lock = threading.Lock()

    def read(chunk: tuple[int, int, int, int]) -> int:
        index, start, stop, place = chunk
        own = read_columns(files[index].header_run(start, stop), scheme, files[index], index)
        for name, values in reduce(own, place).items():
            if name in _OFTEN_CONSTANT:
                if (values == first[name]).all():
                    continue
                with lock:
                    if not columns[name].flags.writeable:
                        columns[name] = columns[name].copy()
            columns[name][place : place + len(values)] = values
        return place + stop - start

    # Chunks start in file order, so a cold disk is still read from front to back.
    pool = ThreadPoolExecutor(_THREADS)
    reading, done = [pool.submit(read, chunk) for chunk in chunks], 0
    try:
        for future in reading:
            while not wait([future], _PATIENCE_S).done:
                progress(done / total)
            progress((done := future.result()) / total)
    finally:
        # A chunk that waits for a slow disk may end by itself.
        running = [future for future in reading if not future.cancel()]
        pool.shutdown(wait=not wait(running, _PATIENCE_S).not_done)
    return columns


def is_live(headers: Headers) -> Bools:
    """False for traces flagged dead, dummy or auxiliary (2 to 8), or as a source's signal."""
    kind = headers.stored(TRACE_KIND)
    # 9 and 10 are gun signatures, and 18 to 21 the signals of a vibrator.
    return (kind < 2) | ((kind > 10) & (kind < 18)) | (kind > 21)


def read_columns(headers: Headers, scheme: Scheme | None, file: SeismicFile, index: int) -> Columns:
    """The columns for `headers`, which come from `file`, number `index` of the survey."""
    columns: Columns = {"live": is_live(headers), "delay_ms": _delays_ms(headers, file)}
    if scheme is None:
        return columns
    with np.errstate(invalid="ignore", over="ignore"):
        columns |= _geometry_columns(headers, scheme)
        for name in ("inline", "crossline", "cdp"):
            if field := scheme.fields[name]:
                columns[name] = headers.stored(field).astype(np.int32, copy=False)
    for name, values in (("azimuth", scheme.file_azimuths_deg), ("angle", scheme.file_angles_deg)):
        if values:
            columns[f"{name}_deg"] = np.full(len(headers), values[index], np.float32)
    return columns


def _delays_ms(headers: Headers, file: SeismicFile) -> Floats:
    delay = headers.stored(DELAY)
    if file.binary and delay.any():
        scalar = headers.stored(TIME_SCALAR)
        delay = scaled(delay.astype(float), np.where(np.isin(scalar, _TIME_SCALARS), scalar, 1))
    return delay.astype(np.float32)


def _geometry_columns(headers: Headers, scheme: Scheme) -> Columns:
    columns: Columns = {}
    fields = scheme.fields
    placed = np.ones(len(headers), bool)
    if scheme.geometry in ("coordinates", "offsets"):
        header_m = np.abs(headers.numbers(fields["offset"]).astype(np.float32))
        columns["offset_m"] = header_m = header_m * np.float32(scheme.offset_unit_m)
    if scheme.has_offset_vectors:
        x, y = (headers.numbers(fields[name]).astype(np.float32) for name in ("offsetx", "offsety"))
        columns["offset_m"] = np.hypot(x, y) * np.float32(scheme.offset_unit_m)
        columns["azimuth_deg"] = np.degrees(np.arctan2(-x, -y)) + np.float32(180)
    if scheme.geometry == "coordinates":
        source, receiver = scheme.points(headers, "s"), scheme.points(headers, "g")
        east, north = (part.astype(np.float32) for part in scheme.frame.vector_m(source, receiver))
        columns["offset_m"] = offset_m = np.sqrt(east * east + north * north)
        columns["offset_differs"] = (header_m > 0) & ~offsets_agree(header_m, offset_m)
        # The opposite direction, turned by 180°, needs no wrapping.
        columns["azimuth_deg"] = np.degrees(np.arctan2(-east, -north)) + np.float32(180)
        if scheme.place == "midpoint":
            columns["x"], columns["y"] = midpoints(source, receiver)
    if scheme.place and "x" not in columns:
        columns["x"], columns["y"] = scheme.points(headers, scheme.place)
    if "offset_m" in columns:
        placed &= columns["offset_m"] <= MAX_OFFSET_M
    if fields["azimuth"]:
        azimuth = headers.numbers(fields["azimuth"]) * scheme.azimuth_unit_deg
        placed &= np.abs(azimuth) <= 360.01
        columns["azimuth_deg"] = azimuth.astype(np.float32)
    if fields["angle"]:
        angle = np.abs(headers.numbers(fields["angle"])) * scheme.angle_unit_deg
        placed &= angle < 90
        columns["angle_deg"] = angle.astype(np.float32)
    if not placed.all():
        for name in columns.keys() & {"offset_m", "azimuth_deg", "angle_deg"}:
            columns[name][~placed] = 0
    return columns | {"placed": placed}
