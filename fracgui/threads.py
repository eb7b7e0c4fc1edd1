"""Sharing work between this machine's cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from fracgui.progress import Progress, no_progress

T = TypeVar("T")
R = TypeVar("R")


def core_count() -> int:
    """The cores that this process may use. A batch job may be granted few of its machine's."""
    granted = getattr(os, "sched_getaffinity", None)
    return len(granted(0)) if granted else os.cpu_count() or 1


@cache
def _libraries() -> ThreadpoolController:
    """Finding them takes 10 ms. NumPy's, which is the one that matters, is loaded by now."""
    return ThreadpoolController()


def single_threaded_blas() -> AbstractContextManager[Any]:
    """The matrices are tiny: BLAS's own threads would only fight ours."""
    limits: AbstractContextManager[Any] = _libraries().limit(limits=1)
    return limits


def in_parallel(
    work: Callable[[T], R], items: Sequence[T], progress: Progress = no_progress
) -> list[R]:
    """`work` of each item, in order. If `progress` raises, the items not yet begun are dropped."""
    results: list[R] = []
    pool = ThreadPoolExecutor(core_count(), "fracgui-pass")
    with single_threaded_blas():
        try:
            for result in pool.map(work, items):
                results.append(result)
                progress(len(results) / len(items))
        finally:
            pool.shutdown(cancel_futures=True)
    return results
