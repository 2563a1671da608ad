"""The sheets of an .xlsx or .ods workbook, as rows of text.

Both are zipped XML, which is parsed here because GDAL's drivers cannot take its place:

- rasterio, the only GDAL that the core has without QGIS, opens no workbook;
- GDAL 3.6 ignores Excel's 1904 calendar, and so reads such a book's 2020-01-02 as 2016-01-01, without a word;
- it gives hidden sheets like any other, so that discarded data could be read for the table.
"""

from __future__ import annotations

import io
import re
import zlib
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from zipfile import BadZipFile, ZipFile

from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..messages.wording import listed
from .text import Row
from .xml_parts import XmlElement, xml_events

MAX_UNPACKED_BYTES = 1_000_000_000
#: An .ods file can repeat a row or a cell any number of times in a few bytes.
MAX_CELLS = 30_000_000
_WIDEST = 16_384
#: Excel's built-in number formats that show a date, and those that show only a time.
_DATE_FORMATS = frozenset([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)])
_TIME_FORMATS = frozenset([*range(18, 22), *range(32, 36), 45, 46, 47])


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, name: str, wanted: str, monitor: Monitor) -> dict[str, list[Row]]:
    """The sheet ``wanted``, or else every visible one. Formulas give the values that were saved with them."""
    titles = []

    def is_read(title: str, hidden: bool) -> bool:
        titles.append(title)
        return title.casefold() == wanted.casefold() if wanted else not hidden

    try:
        with ZipFile(io.BytesIO(data)) as book:
            if sum(part.file_size for part in book.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6:,} MB.")
            read = _ods_sheets if "content.xml" in book.namelist() else _xlsx_sheets
            sheets = {title: _padded_rows(rows, name, monitor) for title, rows in read(book, is_read)}
    except InputError:
        raise
    except (BadZipFile, LookupError, ValueError, RuntimeError, OverflowError, zlib.error) as error:
        raise InputError(
            f"{name} is an archive, or a spreadsheet that is old, locked or damaged. Unpack it, or save the table "
            "as CSV, .xlsx or .ods."
        ) from error
    if wanted and not sheets:
        raise InputError(f"{name} has no sheet '{wanted}'. It has: {listed(titles, 15)}.")
    return sheets


def _padded_rows(rows: Iterator[Row], name: str, monitor: Monitor) -> list[Row]:
    """The rows that are not blank, padded to one width."""
    kept, size = [], 0
    for line, cells in rows:
        monitor.check()
        size += len(cells)
        if size > MAX_CELLS:
            raise InputError(f"{name} has a sheet of more than the limit of {MAX_CELLS:,} cells.")
        if any(cells):
            kept.append((line, cells))
    width = max((len(cells) for _, cells in kept), default=0)
    return [(line, cells + [""] * (width - len(cells))) for line, cells in kept]


def _elements(book: ZipFile, part: str, tag: str) -> Iterator[XmlElement]:
    if part in book.namelist():
        with book.open(part) as file:
            yield from (element for is_whole, element in xml_events(file, tag) if is_whole)


def _attributes(book: ZipFile, part: str, tag: str) -> list[dict[str, str]]:
    return [element.local_attributes() for element in _elements(book, part, tag)]


def _number(stored: str) -> str:
    """A stored number as text. A fourth decimal shows that 1.234 has no thousands separator."""
    return re.sub(r"\.\d{3}$", r"\g<0>0", f"{float(stored):.15g}")


def _put(cells: list[str], column: int, text: str, count: int = 1) -> None:
    if text and column < _WIDEST:
        cells += [""] * (column - len(cells)) + [text] * min(count, _WIDEST - column)


def _xlsx_sheets(book: ZipFile, is_read: Callable[[str, bool], bool]) -> Iterator[tuple[str, Iterator[Row]]]:
    """The title and rows of each sheet of an .xlsx file that ``is_read`` accepts."""
    book.getinfo("xl/workbook.xml")
    links = {each.get("Id"): each["Target"] for each in _attributes(book, "xl/_rels/workbook.xml.rels", "Relationship")}
    texts = [_xlsx_text(each) for each in _elements(book, "xl/sharedStrings.xml", "si")]
    from_1904 = any(
        each.get("date1904") in ("1", "true") for each in _attributes(book, "xl/workbook.xml", "workbookPr")
    )
    origin, shows = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30), _xlsx_styles(book)

    def text(cell: XmlElement) -> str:
        kind, stored = cell.attributes.get("t", "n"), "".join([each.text() for each in cell.children("v")])
        if kind == "inlineStr":
            return "".join(map(_xlsx_text, cell.children("is")))
        if kind != "n" or not stored:
            return texts[int(stored)] if kind == "s" and stored else stored.strip()
        shown = shows.get(int(cell.attributes.get("s", 0)))
        if not shown or not 0 <= float(stored) < 1e6:
            return _number(stored)
        moment = origin + timedelta(seconds=round(float(stored) * 86400))
        return f"{moment:%H:%M:%S}" if shown == "time" and float(stored) <= 1 else str(moment).removesuffix(" 00:00:00")

    def rows(part: str) -> Iterator[Row]:
        for count, row in enumerate(_elements(book, part, "row"), 1):
            cells: list[str] = []
            column = -1
            for cell in row.children("c"):
                letters = cell.attributes.get("r", "").rstrip("0123456789")
                column = (
                    sum((ord(each) - 64) * 26**n for n, each in enumerate(letters[::-1])) - 1 if letters else column + 1
                )
                _put(cells, column, text(cell))
            yield int(row.attributes.get("r", count)), cells

    for sheet in _attributes(book, "xl/workbook.xml", "sheet"):
        if is_read(sheet["name"], sheet.get("state", "visible") != "visible"):
            target = links[sheet["id"]]
            yield sheet["name"], rows(target[1:] if target.startswith("/") else f"xl/{target}")


def _xlsx_text(element: XmlElement) -> str:
    return "".join(each.text() for part in (element, *element.children("r")) for each in part.children("t")).strip()


def _xlsx_styles(book: ZipFile) -> dict[int, str]:
    """By style, whether it shows a "date" or a "time". Nothing else tells those from numbers of days."""
    shows = {**dict.fromkeys(_DATE_FORMATS, "date"), **dict.fromkeys(_TIME_FORMATS, "time")}
    for each in _attributes(book, "xl/styles.xml", "numFmt"):
        code = re.sub(r'"[^"]*"|\[[^]]*]|[\\_*].|general', "", each.get("formatCode", "").lower())
        shows[int(each["numFmtId"])] = "date" if re.search("[dy]|mmm", code) else "time" if "h" in code else ""
    return {
        number: shows.get(int(style.attributes.get("numFmtId", 0)), "")
        for styles in _elements(book, "xl/styles.xml", "cellXfs")
        for number, style in enumerate(styles.children())
    }


def _ods_sheets(book: ZipFile, is_read: Callable[[str, bool], bool]) -> Iterator[tuple[str, Iterator[Row]]]:
    """The title and rows of each sheet of an .ods file that ``is_read`` accepts."""
    with book.open("content.xml") as file:
        events, hidden_styles = xml_events(file, "style", "table", "table-row"), set()

        def rows() -> Iterator[Row]:
            line = 1
            for is_whole, element in events:
                if is_whole and element.tag == "table":
                    return
                if is_whole and element.tag == "table-row":
                    cells, count = _ods_cells(element), int(element.local_attributes().get("number-rows-repeated", 1))
                    yield from ((line + repeat, cells) for repeat in range(count if cells else 0))
                    line += count

        for is_whole, element in events:
            if is_whole and element.tag == "style":
                if any(each.local_attributes().get("display") == "false" for each in element.children()):
                    hidden_styles.add(element.local_attributes().get("name"))
            elif not is_whole and element.tag == "table":
                sheet = element.local_attributes()
                if is_read(sheet["name"], sheet.get("style-name", "") in hidden_styles):
                    yield sheet["name"], rows()


def _ods_cells(row: XmlElement) -> list[str]:
    """An OpenDocument row's cells as text, from their stored values where they have any."""
    cells: list[str] = []
    column = 0
    for cell in row.children():
        stored = cell.local_attributes()
        text = " ".join(each.text() for each in cell.children("p")).strip()
        if "date-value" in stored:
            text = stored["date-value"]
        elif clock := re.match(r"PT(\d+)H(\d+)M", stored.get("time-value", "")):
            text = f"{clock[1]}:{int(clock[2]):02}"
        elif "value" in stored and not text.startswith(("#", "Err:")):
            text = _number(stored["value"])
        count = int(stored.get("number-columns-repeated", 1))
        _put(cells, column, text, count)
        column += count
    return cells
