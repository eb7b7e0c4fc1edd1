"""Tiles on Dask distributed.

A worker gets the run once, without its trace index. Each tile brings its own part of the index, and
the worker opens the SEG-Y itself.
"""

import importlib.metadata
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from fracgui.arrays import Ints
from fracgui.errors import InputError
from fracgui.survey.geometry import Geometry
from fracgui.survey.nodes import NodeLattice
from fracgui.version import __version__
from fracgui.workflow.methods.common.method import Method
from fracgui.workflow.processing.occupied import spread_nodes
from fracgui.workflow.processing.run import Run
from fracgui.workflow.processing.survey_pass import find_terms_as_measured
from fracgui.workflow.runs.index_parts import IndexPart, NotSentError, holding_parts, pack, unpack
from fracgui.workflow.runs.workers import TileWork, Workers

try:
    import distributed
except ImportError as error:
    raise InputError(
        "--scheduler",
        "Working on a cluster needs Dask distributed, which is not installed.",
        'Install it with: pip install "fracgui[cluster]"',
    ) from error

CONNECT_S = 5.0
WAIT_FOR_WORKERS_S = 120.0
_HEADCOUNT_S = 1.0
_JOB_PREFIX = "fracgui-"


class _Job(distributed.WorkerPlugin):
    """What all tiles share. The scheduler hands a plugin to workers that join later too."""

    def __init__(self, packed: bytes) -> None:
        self._packed = packed

    def setup(self, worker: Any) -> None:
        self._blas, self._lock = threadpool_limits(1), threading.Lock()
        self._unpacked: Any = None

    def teardown(self, worker: Any) -> None:
        self._blas.restore_original_limits()

    def tile(self, nodes: Ints, parts: Sequence[IndexPart]) -> Any:
        with self._lock:  # not in `setup`: another release may be unable to unpack it
            self._unpacked = self._unpacked or unpack(self._packed)
        (work, method, run), geometries = self._unpacked
        with holding_parts(geometries, parts):
            return work(method, run, nodes)


def _run_tile(job: str, version: str, nodes: Ints, parts: Sequence[IndexPart]) -> Any:
    """Bad input comes back as a value, which keeps tracebacks out of the workers' logs."""
    worker = distributed.get_worker()
    if version != __version__:
        return _other_release(worker.scheduler.address, worker.address, __version__, version)
    try:
        return worker.plugins[job].tile(nodes, parts)
    except NotSentError as error:
        return error
    except InputError as error:
        remedy = f"{error.remedy} Every worker must see the same file under the same path."
        return InputError(error.source, f"On worker {worker.address}: {error.cause}", remedy)


def _other_release(address: str, machine: str, found: object, wanted: str) -> InputError:
    has = f"fracgui {found}" if isinstance(found, str) else "no fracgui"
    remedy = f"Install fracgui {wanted} for the scheduler and for every worker."
    return InputError(f"Scheduler {address}", f"{machine} has {has}.", remedy)


def _abandoned_jobs(dask_scheduler: Any) -> list[str]:
    """Those of clients that were killed, whose indexes still take up the workers' memory."""
    jobs = [name for name in dask_scheduler.worker_plugins if name.startswith(_JOB_PREFIX)]
    return [job for job in jobs if job.removeprefix(_JOB_PREFIX) not in dask_scheduler.clients]


@dataclass
class _Ticket:
    nodes: Ints
    future: Any
    bins: Ints  # whose index was sent with it


class _Cluster:
    def __init__(
        self, client: Any, address: str, job: str, lattice: NodeLattice, geometries: list[Geometry]
    ) -> None:
        self._client, self._address, self._job = client, address, job
        self._lattice, self._geometries = lattice, geometries
        self._checked: set[str] = set()
        self._count_threads()
        self._staffed_at = time.monotonic()

    def _count_threads(self) -> int:
        """Workers that have joined since the last count are asked for their release."""
        threads: dict[str, int] = self._client.nthreads()
        if threads.keys() - self._checked:
            _require_same_version(self._client, self._address)
            self._checked |= threads.keys()
        present = sum(threads.values())
        self.threads, self._counted_at = max(present, 1), time.monotonic()
        return present

    def submit(self, nodes: Ints) -> _Ticket:
        ticket = _Ticket(nodes, None, np.zeros(0, np.intp))
        self._send(ticket, self._lattice.members(nodes)[0])
        return ticket

    def _send(self, ticket: _Ticket, more_bins: Ints) -> None:
        ticket.bins = np.union1d(ticket.bins, more_bins)
        parts = [IndexPart.of(geometry, ticket.bins) for geometry in self._geometries]
        with _talking_to(self._address):
            self._require_connection()
            arguments = self._job, __version__, ticket.nodes, tuple(parts)
            ticket.future = self._client.submit(_run_tile, *arguments, pure=False)

    def result(self, ticket: _Ticket, wait_s: float) -> Any | None:
        with _talking_to(self._address):
            self._require_connection()
            self._require_workers()
            try:
                result = ticket.future.result(wait_s)
            except TimeoutError:
                return None
            except Exception:  # a worker of another release fails in ways of its own
                self._require_connection()
                self._count_threads()
                raise
        if isinstance(result, NotSentError):
            of_traces = self._geometries[result.geometry].bin_of_trace[result.traces]
            if not len(more := np.setdiff1d(np.r_[result.bins, of_traces], [-1, *ticket.bins])):
                raise result
            self._send(ticket, more)
            return None
        if isinstance(result, InputError):
            raise result
        return result

    def _require_connection(self) -> None:
        if self._client.status != "running":
            raise ConnectionError

    def _require_workers(self) -> None:
        now = time.monotonic()
        if now - self._counted_at < _HEADCOUNT_S:
            return
        if self._count_threads():
            self._staffed_at = now
        elif now - self._staffed_at > WAIT_FOR_WORKERS_S:
            cause = f"It has had no worker for {WAIT_FOR_WORKERS_S:g} s."
            remedy = f"Start some with: dask worker {self._address}"
            raise InputError(f"Scheduler {self._address}", cause, remedy)


@contextmanager
def _talking_to(address: str) -> Iterator[None]:
    source = f"Scheduler {address}"
    try:
        yield
    except distributed.KilledWorker as error:
        cause = "Several workers in turn died on the same tile."
        raise InputError(source, cause, "Give each more memory, and see their logs.") from error
    except (OSError, CancelledError) as error:
        remedy = "Start it again, and repeat the command: volumes go on where they stopped."
        raise InputError(source, "The connection to it was lost.", remedy) from error


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        client = distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        timed_out = isinstance(error, OSError)
        raise InputError(
            f"Scheduler {address}",
            f"It did not answer within {CONNECT_S:g} s." if timed_out else "That is no address.",
            "Give the address that `dask scheduler` prints, as tcp://HOST:PORT, or leave "
            "--scheduler out to work on this machine.",
        ) from error
    try:
        with _talking_to(address):
            _require_same_version(client, address)
        yield client
    finally:
        with suppress(OSError):
            client.close()


def _require_same_version(client: Any, address: str) -> None:
    """Asked with a standard function, which also runs where fracgui is absent."""
    ask = importlib.metadata.version, "fracgui"
    versions = client.run(*ask, on_error="return")
    try:
        versions[address] = client.run_on_scheduler(*ask)
    except importlib.metadata.PackageNotFoundError as error:
        versions[address] = error
    for machine, found in versions.items():
        # A worker that has just died gives an OSError, and its tiles will go to the others.
        if found != __version__ and not isinstance(found, OSError):
            raise _other_release(address, machine, found, __version__)


def check_scheduler(address: str) -> None:
    """Refuse now what would otherwise fail after a long header scan."""
    with _connected(address):
        pass


@contextmanager
def cluster_workers(
    address: str, work: TileWork[Any], method: Method[Any], run: Run[Any]
) -> Iterator[Workers]:
    with _connected(address) as client:
        job = _JOB_PREFIX + client.id
        # One node is worked on here, so that what all nodes share is found from the whole index.
        work(method, run, spread_nodes(run, 1))
        find_terms_as_measured(run)
        packed, geometries = pack((work, method, run))
        try:
            with _talking_to(address):
                for abandoned in client.run_on_scheduler(_abandoned_jobs):
                    _withdraw(client, abandoned)
                client.register_plugin(_Job(packed), name=job)
                cluster = _Cluster(client, address, job, run.lattice, geometries)
            yield cluster
        finally:
            _withdraw(client, job)


def _withdraw(client: Any, job: str) -> None:
    # A ValueError or KeyError says that it is gone already.
    with suppress(OSError, KeyError, ValueError):
        if client.status == "running":
            client.unregister_worker_plugin(job)
