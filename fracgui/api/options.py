"""Checking the options of a call, and wording its errors for a caller in Python."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike, fspath
from typing import Any, TypeAlias

import numpy as np

from fracgui.errors import InputError
from fracgui.workflow.core.inputs import SHEAR_VELOCITY, SHEAR_VOLUMES, question_of

File: TypeAlias = str | PathLike[str]

INPUTS = {"velocity", "wells", "log", "faults", "crs", "byte", "read", "preset"}
INPUTS |= {SHEAR_VELOCITY, *SHEAR_VOLUMES}


@contextmanager
def plain_errors() -> Iterator[None]:
    """Callers see `InputError` itself, with the option that answers a reader's question."""
    try:
        yield
    except InputError as error:
        if type(error) is InputError:
            raise
        remedy = error.remedy
        if question := question_of(error):
            remedy += " Add read={{{!r}: {!r}}}".format(*question)
        raise InputError(error.source, error.cause, remedy) from None


def as_typed(options: Mapping[str, Any]) -> dict[str, Any]:
    """Options in the form that the command line gives them."""
    typed = dict(options)
    for name, value in options.items():
        if isinstance(value, Mapping):
            typed[name] = [f"{key}={_as_text(each)}" for key, each in value.items()]
        elif isinstance(value, PathLike):
            typed[name] = fspath(value)
        elif name == "wells" and isinstance(value, list | tuple):
            typed[name] = [fspath(each) for each in value]
        elif name in INPUTS and value is not None:
            typed[name] = str(value)
    return typed


def _as_text(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, list | tuple | np.ndarray) else str(value)


def refuse_unknown(names: Iterable[str], known: Collection[str], thing: str = "option") -> None:
    if unknown := sorted(set(names) - set(known)):
        remedy = f"Choose {', '.join(sorted(known))}."
        raise InputError(unknown[0], f"There is no such {thing}.", remedy)
