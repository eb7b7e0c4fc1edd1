"""What every reader returns: the value, and all that it had to assume to get it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from typing import Generic, TypeVar

from fracgui.errors import InputError

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


@dataclass(frozen=True)
class Guess:
    """A choice the reader made. Setting the reading option `option` overrides it."""

    option: str
    value: str
    reason: str

    def __str__(self) -> str:
        return f"{self.option} = {self.value} ({self.reason})"


@dataclass(frozen=True)
class Reading(Generic[T_co]):
    value: T_co
    guesses: tuple[Guess, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass
class Notes:
    """Guesses and warnings, gathered while reading. Each is kept once."""

    guesses: list[Guess] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def guess(self, option: str, value: object, reason: str) -> None:
        if (made := Guess(option, str(value), reason)) not in self.guesses:
            self.guesses.append(made)

    def withdraw(self, *options: str) -> None:
        """Drop the guesses about these options, which a later finding has overruled."""
        self.guesses[:] = [guess for guess in self.guesses if guess.option not in options]

    def warn(self, *warnings: str) -> None:
        self.warnings.extend(text for text in warnings if text not in self.warnings)

    def reading(self, value: T) -> Reading[T]:
        return Reading(value, tuple(self.guesses), tuple(self.warnings))


@contextmanager
def within_memory(path: str | PathLike[str]) -> Iterator[None]:
    """Turn running out of memory while reading `path` into an error that says what to do."""
    try:
        yield
    except MemoryError:
        raise InputError(
            path,
            "It is too large for the memory that is free.",
            "Export a smaller area or a coarser sampling, or close other programs.",
        ) from None
