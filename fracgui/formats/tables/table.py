"""The table that every format is first turned into."""

import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fracgui.arrays import Bools, Floats, Ints
from fracgui.formats.tables.numerals import decimal_mark, is_missing, is_number, to_number
from fracgui.formats.tables.source import Source, quoted

#: Cells as written, or numbers where the format or the file's size made it worth parsing early.
Column: TypeAlias = Sequence[str] | Floats

SAMPLE_ROWS = 500  # guesses about the layout look no further, so a preview makes the same ones
HUGE = 1e15  # programs write 1e30, 1e37 or the largest float for a missing value
IRAP_NULL = 9999900.0
USUAL_NULLS = (-999.25, -999.0, -999.99, -9999.0, -9999.25, -99999.0, -999999.0, IRAP_NULL)


@dataclass(frozen=True, eq=False)
class Table:
    source: Source
    format: str
    names: tuple[str, ...]  # empty for a column that has none
    columns: tuple[Column, ...]
    lines: Ints  # where each row stands in the file, counted from 1
    comments: tuple[str, ...] = ()
    fixed_roles: bool = False  # the format says what each column is, so nothing is guessed

    @classmethod
    def of_format(
        cls, source: Source, format: str, columns: Mapping[str, Column], lines: ArrayLike
    ) -> "Table":
        if not np.size(lines):
            raise source.no_data()
        names, cells = tuple(columns), tuple(columns.values())
        return cls(source, format, names, cells, np.asarray(lines), fixed_roles=True)

    def __len__(self) -> int:
        return len(self.lines)

    def label(self, column: int) -> str:
        """What the `columns` option calls it: its name if that is unique, or else its number."""
        name = self.names[column]
        unique = name and not name.isdigit() and self.names.count(name) == 1
        return name if unique else str(column + 1)

    def texts(self, column: int, count: int | None = None) -> list[str]:
        cells = self.columns[column][:count]
        if isinstance(cells, np.ndarray):
            return ["" if np.isnan(value) else f"{value:.12g}" for value in cells.tolist()]
        return [cell.strip() for cell in cells]

    def labels(self, column: int | None) -> list[str]:
        """Names, with one plain space between words; all empty if there is no such column."""
        if column is None:
            return [""] * len(self)
        cells = self.texts(column)
        plain = {cell: unicodedata.normalize("NFC", " ".join(cell.split())) for cell in set(cells)}
        return [plain[cell] for cell in cells]

    def sample(self, column: int) -> Floats | None:
        """The first numbers of a column, to guess its role by; None for a column of text."""
        cells = [cell for cell in self.texts(column, SAMPLE_ROWS) if not is_missing(cell)]
        if not cells or 2 * sum(map(is_number, cells)) < len(cells):
            return None
        decimal = self.source.options.decimal or decimal_mark(cells) or "point"
        values = np.array([to_number(cell, decimal) for cell in cells], float)
        return np.asarray(values[np.abs(values) < HUGE])

    def numbers(self, column: int) -> Floats:
        """A whole column, with NaN for empty cells and for nulls that the user stated."""
        cells = self.columns[column]
        values = np.array(cells, float) if isinstance(cells, np.ndarray) else self._parse(column)
        values[~(np.abs(values) < HUGE)] = np.nan
        if self.source.options.null is not None:
            values[is_null(values, self.source.options.null)] = np.nan
        return values

    def measurements(self, column: int, nulls: Sequence[float] = USUAL_NULLS) -> Floats:
        """`numbers`, less the customary null values unless the user stated one.

        A time of -999 amid times from -1010 to -990 is no null, so a candidate counts only
        if it stands clear of the other values.
        """
        values = self.numbers(column)
        if self.source.options.null is not None:
            return values
        found = {null: at for null in nulls if (at := is_null(values, null)).any()}
        others = values[~np.logical_or.reduce([np.isnan(values), *found.values()])]
        for null, at in found.items():
            if not len(others) or np.abs(others - null).min() > 0.05 * np.abs(others).max():
                self.source.guess("null", f"{null:.10g}", "it stands apart from the other values")
                values[at] = np.nan
        return values

    def decimal(self, column: int) -> str:
        """The decimal mark to read a column with."""
        if self.source.options.decimal:
            return self.source.options.decimal
        cells = self.texts(column)
        written = [at for at, cells in enumerate(self.columns) if not isinstance(cells, np.ndarray)]
        mark = decimal_mark(cells[:: len(cells) // SAMPLE_ROWS + 1]) or decimal_mark(
            cell for at in written for cell in self.texts(at, SAMPLE_ROWS)
        )
        if mark is None:
            with_comma = [cell for cell in cells if "," in cell and is_number(cell)]
            mark = decimal_mark(with_comma)
            if with_comma and mark is None:
                raise self.source.question(
                    f"The comma in {quoted(with_comma[0])} on line "
                    f"{self.lines[cells.index(with_comma[0])]} may mark decimals or thousands.",
                    "State the decimal mark.",
                    "decimal",
                    ("point", "comma"),
                )
            written_with_point = column in written and any("." in cell for cell in cells)
            if mark is None and written_with_point:
                self.source.guess("decimal", "point", "no number shows that it marks thousands")
        if mark == "comma":
            self.source.guess("decimal", mark, "the numbers are written so")
        return mark or "point"

    def _parse(self, column: int) -> Floats:
        cells, decimal = self.texts(column), self.decimal(column)
        joined = "\n".join(cells)
        if decimal == "comma" and "." not in joined:
            joined = joined.replace(",", ".")
        elif decimal == "comma":
            joined = ""
        if joined and "_" not in joined and "i" not in joined.lower():  # float() takes 1_0 and inf
            with suppress(ValueError):
                return np.array(joined.split("\n"), float).reshape(len(cells))
        values = [to_number(cell, decimal) for cell in cells]
        if None in values:
            row = values.index(None)
            other_mark = f" with a decimal {decimal}" if is_number(cells[row]) else ""
            raise self.source.error(
                f"Line {self.lines[row]} has {quoted(cells[row])} in column {self.label(column)}, "
                f"which is not a number{other_mark}.",
                "Correct that line, or check which columns are used.",
            )
        return np.array(values, float)


def is_null(values: Floats, null: float) -> Bools:
    """Where values equal `null`, but for having been stored in single precision."""
    return np.asarray(np.abs(values - null) <= 1e-7 * abs(null))
