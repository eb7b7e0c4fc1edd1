"""Loops over traces and samples, compiled by Numba so that they run fast and free of the GIL.

A `kernel` is called from Python, and its annotations say which arrays, numbers and named tuples of
them it is compiled for. An `inner` or `leaf` function is called from kernels. Numba is imported at
the first call, not before, and the machine code is kept on disk. Compiled code checks no index, so
a kernel must itself clamp every index that comes from a file.
"""

import hashlib
import inspect
import operator
import os
import pickle
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import EnumType
from functools import cache, partial, wraps
from pathlib import Path
from typing import Annotated, Any, TypeAlias, TypeVar, cast, get_args

import numpy as np
from numpy.typing import NDArray

from fracgui.folders import user_folder
from fracgui.progress import Progress, no_progress

F = TypeVar("F", bound=Callable[..., Any])

# The type of an array's elements, and its number of axes.
Singles1: TypeAlias = Annotated[NDArray[Any], np.float32, 1]
Singles2: TypeAlias = Annotated[NDArray[Any], np.float32, 2]
Singles3: TypeAlias = Annotated[NDArray[Any], np.float32, 3]
Doubles1: TypeAlias = Annotated[NDArray[Any], np.float64, 1]
Doubles2: TypeAlias = Annotated[NDArray[Any], np.float64, 2]
Doubles3: TypeAlias = Annotated[NDArray[Any], np.float64, 3]
SingleComplexes1: TypeAlias = Annotated[NDArray[Any], np.complex64, 1]
Indices1: TypeAlias = Annotated[NDArray[Any], np.int64, 1]
Indices2: TypeAlias = Annotated[NDArray[Any], np.int64, 2]
Flags1: TypeAlias = Annotated[NDArray[Any], np.bool_, 1]
Flags2: TypeAlias = Annotated[NDArray[Any], np.bool_, 2]
Bytes1: TypeAlias = Annotated[NDArray[Any], np.uint8, 1]

# Sums may be reordered, which lets them use vector instructions. NaN keeps its meaning.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp"}}

_lock = threading.RLock()
_registered: set[Callable[..., Any]] = set()
_loaders: list[Callable[[], Any]] = []  # one for each kernel of the modules imported so far
_watchers: list[Callable[[], None]] = []


@contextmanager
def watching(on_compile: Callable[[], None]) -> Iterator[None]:
    """Have `on_compile` called, on any thread, before a kernel is compiled. It may raise."""
    _watchers.append(on_compile)
    try:
        yield
    finally:
        _watchers.remove(on_compile)


def load_all(progress: Progress = no_progress) -> None:
    """Load or compile every kernel of the modules imported so far."""
    for done, load in enumerate(_loaders):
        progress(done / len(_loaders))
        load()


def inner(function: F) -> F:
    """Mark a function that kernels call. From Python it runs as it is written."""
    function.numba_options = _OPTIONS  # type: ignore[attr-defined]
    return function


def leaf(function: F) -> F:
    """As `inner`, for a loop that makes no array and returns none.

    Numba then counts no references to the rows that it takes, which stacks three times as fast.
    """
    function.numba_options = _OPTIONS | {"_nrt": False, "forceinline": True}  # type: ignore[attr-defined]
    return function


def prefetch(array: NDArray[Any], index: int) -> None:
    """In a kernel, have the processor start to fetch `array[index]`. No index can do harm.

    Windows lie too far apart in a file for it to foresee them. This nearly halves their decoding.
    """


def kernel(function: F) -> F:
    """Compile `function` at its first call. Arrays are converted to the annotated types."""
    kinds = [each.annotation for each in inspect.signature(function).parameters.values()]
    converters = [_converter(kind) for kind in kinds]
    machine_code: Any = None

    def load() -> Any:
        nonlocal machine_code
        if machine_code is None:
            with _lock:
                machine_code = machine_code or _compile(function, kinds)
        return machine_code

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return load()(*[convert(a) for convert, a in zip(converters, arguments, strict=True)])

    _loaders.append(load)
    return cast(F, call)


def _fields_of(kind: Any) -> list[Any]:
    """The annotations of a named tuple; none for anything else."""
    return list(kind.__annotations__.values()) if hasattr(kind, "_fields") else []


def _converter(kind: Any) -> Any:
    if fields := [_converter(each) for each in _fields_of(kind)]:
        return lambda given: kind._make(map(_read_only, map(operator.call, fields, given)))
    return partial(np.ascontiguousarray, dtype=get_args(kind)[1]) if get_args(kind) else kind


def _read_only(value: Any) -> Any:
    """Kernels take read-only arrays. Numba lets a writable one stand in, but not within a tuple."""
    if isinstance(value, np.ndarray):
        value = value.view()
        value.flags.writeable = False
    return value


def _compile(function: Callable[..., Any], kinds: list[Any]) -> Any:
    import numba
    import numba.extending

    _define_prefetch()
    called = _inner_functions(function)
    for each in called - _registered:
        numba.extending.register_jitable(**each.numba_options)(each)  # type: ignore[attr-defined]
    _registered.update(called)

    def numba_type(kind: Any) -> Any:
        if fields := _fields_of(kind):
            return numba.types.BaseTuple.from_types([*map(numba_type, fields)], kind)
        if not get_args(kind):
            return numba.typeof(kind(0))
        _, dtype, axes = get_args(kind)
        return numba.types.Array(numba.from_dtype(dtype), axes, "C", readonly=True)

    folder = _cache_folder({function, *called}, f"{numba.__version__} {numba.config.BOUNDSCHECK}")
    # Numba takes the folder from a global setting, which the user's own code may rely on.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(
            function, nogil=True, cache=folder is not None, no_cfunc_wrapper=True, **_OPTIONS
        )
    finally:
        numba.config.CACHE_DIR = users_folder
    _load_or_compile(dispatcher, tuple(map(numba_type, kinds)))
    dispatcher.disable_compile()
    return dispatcher


def _load_or_compile(dispatcher: Any, signature: tuple[Any, ...]) -> None:
    """Stored code that is damaged is replaced. If it cannot be stored, it is still used."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"] is dispatcher:
                for on_compile in list(_watchers):
                    on_compile()

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            dispatcher.compile(signature)
        if not dispatcher.signatures:
            dispatcher.recompile()  # which empties its cache
            dispatcher.compile(signature)


@cache
def _define_prefetch() -> None:
    from llvmlite import ir
    from numba import extending, types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        address, word = builder.gep(array.data, [arguments[1]]), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, word(0), word(3), word(1)])  # to read, into all caches

    hint = extending.intrinsic(lambda _, array, index: (types.void(array, types.intp), emit))
    extending.overload(prefetch, strict=False)(lambda *_: lambda array, index: hint(array, index))


def _globals_of(function: Callable[..., Any]) -> list[Any]:
    """The functions and constants that it uses. They must be imported by name."""
    return [function.__globals__.get(name) for name in function.__code__.co_names]


def _inner_functions(function: Callable[..., Any]) -> set[Callable[..., Any]]:
    """All that `function` calls, directly or not."""
    direct = {each for each in _globals_of(function) if hasattr(each, "numba_options")}
    return direct.union(*map(_inner_functions, direct))


def _constants(function: Callable[..., Any]) -> Iterator[bytes]:
    """The values that Numba builds into its machine code."""
    for value in _globals_of(function):
        if isinstance(value, EnumType):
            yield repr(value.__members__).encode()
        elif isinstance(value, int | float | tuple | np.generic | np.ndarray):
            yield pickle.dumps(value)


def _cache_folder(functions: set[Callable[..., Any]], build: str) -> Path | None:
    """The first folder that can be written to, named for all that the `functions` are made of.

    Numba alone would not notice a change to an inner function or a constant in another file.
    """
    files = {Path(function.__code__.co_filename) for function in functions} | {Path(__file__)}
    parts = [*map(Path.read_bytes, files), *(b"".join(_constants(each)) for each in functions)]
    digest = hashlib.sha256(b"".join([build.encode(), *sorted(parts)]))
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for root in (Path(chosen or Path(__file__).with_name("__pycache__")), user_folder("cache")):
        folder = root / "compiled" / digest.hexdigest()[:16]
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None
