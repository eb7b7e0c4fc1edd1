"""Working through tiles of nodes, on this machine's threads or on a cluster."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import numpy as np

from fracgui.arrays import Ints
from fracgui.progress import Progress
from fracgui.threads import core_count, single_threaded_blas
from fracgui.workflow.methods.common.method import Method
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.workers import T, TileWork, Workers

_TILES_PER_THREAD = 3  # started ahead of the one awaited; this bounds the results in memory
_PATIENCE_S = 0.2  # between chances to cancel


def traces_per_node(run: Run[Any]) -> float:
    """In a whole super-CMP of typical bins."""
    fold = run.study.geometry.fold
    bins = np.prod(np.minimum(run.lattice.size, run.lattice.grid.shape))
    return float(max(fold.sum() / max(np.count_nonzero(fold), 1) * bins, 1))


def for_each_tile(
    work: TileWork[T],
    method: Method[Any],
    run: Run[Any],
    tiles: Sequence[Ints],
    keep: Callable[[Ints, T], None],
    progress: Progress,
    scheduler: str | None,
) -> None:
    """Hand each tile's nodes and result to `keep`, in order and on the calling thread."""
    opened: AbstractContextManager[Workers]
    if scheduler is None:
        opened = _local_threads(lambda nodes: work(method, run, nodes))
    else:
        from fracgui.workflow.runs.cluster import cluster_workers

        opened = cluster_workers(scheduler, work, method, run)
    with opened as workers:
        tickets: deque[Any] = deque()
        done = 0
        while done < len(tiles):
            end = min(done + _TILES_PER_THREAD * workers.threads, len(tiles))
            tickets.extend(workers.submit(nodes) for nodes in tiles[done + len(tickets) : end])
            if (result := workers.result(tickets[0], _PATIENCE_S)) is not None:
                tickets.popleft()
                keep(tiles[done], result)
                done += 1
            progress(done / len(tiles))


class _Threads:
    def __init__(self, work: Callable[[Ints], Any]) -> None:
        self.threads = core_count()
        self._work, self._pool = work, ThreadPoolExecutor(self.threads, "fracgui-tile")
        self._unfinished: set[Future[Any]] = set()

    def submit(self, nodes: Ints) -> Future[Any]:
        future = self._pool.submit(self._work, nodes)
        self._unfinished.add(future)
        return future

    def result(self, ticket: Future[Any], wait_s: float) -> Any | None:
        if not wait([ticket], wait_s).done:
            return None
        self._unfinished.remove(ticket)
        return ticket.result()

    def close(self) -> None:
        """Tiles write nothing, so one that waits for a slow disk may end by itself."""
        running = [future for future in self._unfinished if not future.cancel()]
        self._pool.shutdown(wait=not wait(running, 2 * _PATIENCE_S).not_done)


@contextmanager
def _local_threads(work: Callable[[Ints], Any]) -> Iterator[Workers]:
    with single_threaded_blas():
        threads = _Threads(work)
        try:
            yield threads
        finally:
            threads.close()
