"""The tables in a file: one of text, a workbook's sheets, or those of a zip."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from os import PathLike
from pathlib import Path

from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Aside, Monitor
from ..messages.wording import listed
from .archive import text_files
from .layout import cell_at, split_layout
from .table import Table
from .text import PART_MARK, Row, read_bytes, read_rows
from .workbook import is_workbook, read_sheets


@dataclass(frozen=True)
class TablePart:
    """A sheet, or a file in a zip. Its ``messages`` count only if it is used."""

    title: str
    table: Table
    messages: Monitor


@dataclass(frozen=True)
class TableFile:
    """A file of tables. ``titles`` name all its sheets or files, and ``parts`` are those that hold a table."""

    name: str
    parts: list[TablePart]
    titles: list[str]
    is_zip: bool = False

    def one(self, about: str, monitor: Monitor) -> Table:
        """The file's one table, or the first with a header that matches ``about``.

        Sheets have an order, but a zip's files have none, so several of those are refused.
        """
        first, *others = [each for each in self.parts if about and each.table.matching(about)] or self.parts
        if others and self.is_zip:
            raise InputError(
                f"{self.name} has several tables: {listed([each.title for each in (first, *others)], 15)}. Name one "
                f"by ending the path in {PART_MARK} and its name."
            )
        (table,) = self.use([first], monitor)
        if others:
            monitor.warn(
                f"{self.name} has several tables, and its sheet '{first.title}' was read. For another, end the path "
                f"in {PART_MARK}{others[0].title}."
            )
        return table

    def use(self, parts: list[TablePart], monitor: Monitor) -> list[Table]:
        """The tables of ``parts``, with their messages and a note of the files that were passed over."""
        used = [each.title for each in parts]
        if self.is_zip and (left := [title for title in self.titles if title not in used]):
            monitor.note(f"{self.name}: {listed(used)} read, and {listed(left)} passed over.")
        for each in parts:
            monitor.adopt(each.messages)
        return [each.table for each in parts]


def read_table(path: str | PathLike[str], monitor: Monitor = UNWATCHED, about: str = "") -> Table:
    """Read a workbook, or a CSV file with any usual delimiter and encoding, with or without titles and headers.

    ``book.xlsx|layername=Sheet`` names a sheet, or a file in a zip. Otherwise ``about`` matches one of its headers.
    """
    return open_tables(path, monitor).one(about, monitor)


def open_tables(path: str | PathLike[str], monitor: Monitor = UNWATCHED) -> TableFile:
    """The tables of a text file, a workbook or a zip."""
    file, _, wanted = str(path).partition(PART_MARK)
    data, name = read_bytes(Path(file)), Path(file).name
    if texts := text_files(data, name, wanted):
        return _zipped(name, texts, monitor)
    if is_workbook(data):
        sheets = read_sheets(data, name, wanted, monitor)
        readers = {title: partial(_table, f"{name} [{title}]", rows, ",") for title, rows in sheets.items()}
    else:
        readers = {name: partial(_text_table, name, data)}
    parts, faults = _parts(readers, monitor)
    if not parts:
        raise next(iter(faults.values()), InputError(f"{name} holds no rows of numbers: its sheets are empty."))
    return TableFile(name, parts, list(readers))


def _zipped(name: str, texts: Mapping[str, bytes], monitor: Monitor) -> TableFile:
    """The tables in a zip. Each is named by its file alone, as that name can say what it holds."""
    parts, faults = _parts({title: partial(_text_table, title, text) for title, text in texts.items()}, monitor)
    # Notes are no tables either, but have few digits.
    digits = {title: len(text) - len(text.translate(None, b"0123456789")) for title, text in texts.items()}
    if not parts:
        raise faults[max(faults, key=digits.__getitem__)]
    for title, fault in faults.items():
        if 2 * digits[title] > max(digits[each.title] for each in parts):
            monitor.warn(f"A file of data in {name} was left out. {fault}")
    return TableFile(name, parts, list(texts), is_zip=True)


def _parts(
    readers: Mapping[str, Callable[[Monitor], Table]], monitor: Monitor
) -> tuple[list[TablePart], dict[str, InputError]]:
    """The parts that can be read as tables, and the error of each other one."""
    parts, faults = [], {}
    for title, read in readers.items():
        messages = Aside(monitor)
        try:
            parts.append(TablePart(title, read(messages), messages))
        except InputError as error:
            faults[title] = error
    return parts, faults


def _text_table(name: str, data: bytes, monitor: Monitor) -> Table:
    return _table(name, *read_rows(data, name, monitor), monitor)


def _table(name: str, rows: list[Row], delimiter: str, monitor: Monitor) -> Table:
    """The table in ``rows``, with its headers and any lines above them told from the data."""
    headers, data, preamble = split_layout(rows, delimiter, name, monitor)
    width = max(len(cells) for cells in headers + [cells for _, cells in data])
    columns = list(zip_longest(*(cells for _, cells in data), fillvalue=""))
    return Table(
        name,
        tuple(tuple(cell_at(cells, column) for cells in headers) for column in range(width)),
        (*columns, *[("",) * len(data)] * (width - len(columns))),
        tuple(line for line, _ in data),
        delimiter,
        tuple(preamble),
    )
