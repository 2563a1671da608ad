"""A table's columns, as numbers and dates."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse, islice

import numpy as np

from ..common.arrays import Array, Days, Index, Mask
from ..messages.errors import InputError
from .values import is_missing, is_value, parse_date, parse_number, proven_decimal_marks

FILL_VALUES = (-999.0, -9999.0, -999.9, -99999.0)
_SAMPLED_CELLS = 200


def words(text: str) -> str:
    """``text`` in lower case with single spaces between its words, for matching column names."""
    text = unicodedata.normalize("NFKC", text)
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).lower()))


def mentions(headers: Iterable[str], pattern: str) -> bool:
    """Whether the ``words`` of one of ``headers`` hold the regular expression ``pattern`` as whole words."""
    return any(re.search(rf"\b(?:{pattern})\b", words(header)) for header in headers)


@dataclass(frozen=True)
class Headers:
    """What a file says of its columns. ``headers[column]`` has one entry for each header row, and may be empty."""

    name: str
    headers: tuple[tuple[str, ...], ...]

    def title(self, column: int) -> str:
        """All that the header rows say of a column, units included."""
        return " ".join(filter(None, self.headers[column]))

    def label(self, column: int) -> str:
        """How messages name a column."""
        return f"column '{self.title(column)}'" if self.title(column) else f"column {column + 1}"

    def declares(self, column: int, pattern: str) -> bool:
        """Whether a column's header ``mentions`` ``pattern``."""
        return mentions(self.headers[column], pattern)

    def matching(self, pattern: str) -> list[int]:
        """The columns that declare ``pattern``."""
        return [column for column in range(len(self.headers)) if self.declares(column, pattern)]


@dataclass(frozen=True)
class Table(Headers):
    """Cells as text. ``preamble`` holds the titles and comments above them."""

    columns: tuple[tuple[str, ...], ...]
    lines: tuple[int, ...]
    delimiter: str
    preamble: tuple[str, ...] = ()

    def value_columns(self) -> list[int]:
        """The columns that mostly hold numbers or dates."""
        return [column for column, cells in enumerate(self.columns) if _mostly_values(cells)]

    def is_empty(self, column: int) -> bool:
        return all(map(is_missing, set(self.columns[column])))

    def numbers(
        self,
        column: int,
        fills: Sequence[float] = FILL_VALUES,
        codes: Mapping[str, float] | None = None,
        remedy: str = "Write the bare number, or leave the cell empty",
    ) -> Array:
        """A column as numbers; NaN where a cell is blank, says that it is missing, or holds one of ``fills``.

        ``codes`` give the values of other texts, in lower case.
        """
        mark, cells = self._decimal_mark(column), self.columns[column]
        readings = {}
        for cell in dict.fromkeys(cells):
            number = (codes or {}).get(cell.lower())
            if number is None:
                number = np.nan if is_missing(cell) else parse_number(cell, mark)
            if number is None or math.isinf(number):
                raise self.error(cells.index(cell), column, f"is not a number. {remedy}")
            readings[cell] = np.nan if number in fills else number
        return np.array([readings[cell] for cell in cells], float)

    def date_orders(self, column: int) -> set[bool]:
        """The values of ``day_first`` with which every filled cell is a date."""
        cells = [cell for cell in set(self.columns[column]) if not is_missing(cell)]
        return {order for order in (True, False) if all(parse_date(cell, order) for cell in cells)}

    def dates(self, column: int, day_first: bool | None = None, allow_missing: bool = False, option: str = "") -> Days:
        """A column as days. Unless ``day_first`` is given, it must itself show whether day or month comes first.

        ``option`` is the setting that would say so.
        """
        remedy = "Write dates as 2020-12-31" + (f", or set {option}" if option else "")
        cells, which = distinct(self.columns[column])
        orders = (True, False) if day_first is None else (day_first,)
        readings = [np.array([parse_date(cell, order) for cell in cells], "datetime64[D]") for order in orders]
        best = min(readings, key=lambda days: int(np.isnat(days).sum()))
        wrong = np.isnat(best) & np.array([not (allow_missing and is_missing(cell)) for cell in cells])
        self.refuse(wrong[which], column, f"is not a date with a four-digit year. {remedy}")
        # Nobody who writes 01.02.2020 with points means January.
        for other in () if all(re.match(r"\d+\.|\D*$", cell) for cell in cells) else readings:
            if np.isnat(other).sum() == np.isnat(best).sum():
                differing = best.astype(np.int64) != other.astype(np.int64)
                self.refuse(differing[which], column, f"could be day first or month first. {remedy}")
        return best[which]

    def with_cells(self, column: int, cells: Iterable[str]) -> Table:
        return replace(self, columns=(*self.columns[:column], tuple(cells), *self.columns[column + 1 :]))

    def only(self, rows: Sequence[int]) -> Table:
        columns = tuple(tuple(cells[row] for row in rows) for cells in self.columns)
        return replace(self, columns=columns, lines=tuple(self.lines[row] for row in rows))

    def refuse(self, wrong: Mask, column: int, problem: str) -> None:
        """Raise for the first row that is ``wrong``."""
        if wrong.any():
            raise self.error(int(np.argmax(wrong)), column, problem)

    def error(self, row: int, column: int, problem: str) -> InputError:
        """An error that points at one cell."""
        cell = self.columns[column][row]
        return InputError(f"{self.name}, line {self.lines[row]}, {self.label(column)}: '{cell}' {problem}.")

    @cached_property
    def _marks_anywhere(self) -> set[str]:
        return proven_decimal_marks({cell for cells in self.columns for cell in cells})

    def _decimal_mark(self, column: int) -> str:
        """A column's decimal mark, as its cells or the table's others prove it. An ambiguous number is refused."""
        cells = self.columns[column]
        marks = proven_decimal_marks(set(cells)) or self._marks_anywhere
        if len(marks) == 1:
            return next(iter(marks))
        for cell in dict.fromkeys(cells):
            by_point, by_comma = parse_number(cell, "."), parse_number(cell, ",")
            # Between commas or spaces, 1.234 has one usual reading.
            if by_point != by_comma and ("," in cell or self.delimiter not in ", "):
                raise self.error(
                    cells.index(cell), column, "could have a decimal mark or a thousands separator. Use one "
                    "decimal mark throughout, and no thousands separators",
                )  # fmt: skip
        return "."


def distinct(cells: Sequence[str]) -> tuple[list[str], Index]:
    """The different cells, and each row's place among them."""
    places: dict[str, int] = {}
    which = np.array([places.setdefault(cell, len(places)) for cell in cells], np.intp)
    return list(places), which


def _mostly_values(cells: Sequence[str]) -> bool:
    filled = list(islice(filterfalse(is_missing, cells), _SAMPLED_CELLS))
    return 2 * sum(map(is_value, filled)) > len(filled)
