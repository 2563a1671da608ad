"""From a file's bytes to rows of cells."""

from __future__ import annotations

import codecs
import csv
import gzip
import io
import re
import zlib
from functools import lru_cache
from pathlib import Path

from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .values import is_value

MAX_TABLE_BYTES = 200_000_000
#: Names a sheet, or a file in a zip, as in the source of a QGIS layer.
PART_MARK = "|layername="
#: In order of trust: a tab or semicolon is never part of a number, but a comma or space may be.
_DELIMITERS = "\t;|, "
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

#: A line number and its cells.
Row = tuple[int, list[str]]
_SAMPLED_CHARACTERS, _SAMPLED_ROWS = 200_000, 500  # The delimiter is judged on so many.


def read_rows(data: bytes, name: str, monitor: Monitor = UNWATCHED) -> tuple[list[Row], str]:
    """The rows that are not blank, and the delimiter that split them."""
    text = _decode(data, name).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save the table as CSV, .xlsx or .ods.")
    text = re.sub(r"\r\r?\n?", "\n", text)
    try:
        hint = re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', text, re.IGNORECASE)
        delimiter = hint[1] if hint else _likeliest_delimiter(text[:_SAMPLED_CHARACTERS])
        return _split_rows(text[hint.end() :] if hint else text, delimiter, monitor), delimiter
    except csv.Error as error:
        raise InputError(f"{name} cannot be read as CSV ({error}). Check its quotation marks.") from error


def read_bytes(path: Path) -> bytes:
    """A table file's bytes, unpacked if it is gzipped."""
    try:
        if path.stat().st_size > MAX_TABLE_BYTES:
            raise InputError(f"{path.name} is larger than the limit of {MAX_TABLE_BYTES // 10**6} MB.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"The table '{path}' cannot be read: {error.strerror}.") from error
    return _gunzipped(data, path.name) if data.startswith(b"\x1f\x8b") else data


def _gunzipped(data: bytes, name: str) -> bytes:
    """The content of a gzip file."""
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_TABLE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name} is packed and damaged. Download it again.") from error
    if len(data) > MAX_TABLE_BYTES:
        raise InputError(f"{name} unpacks to more than the limit of {MAX_TABLE_BYTES // 10**6} MB.")
    return data


def _decode(data: bytes, name: str) -> str:
    """A table's bytes as text: UTF-8 or UTF-16, or else a legacy code page."""
    encoding = next((encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:400].count(0) > len(data[:400]) // 3:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{name} is damaged or not text. Save the table again as CSV.") from error
        # Numbers and dates are alike in every legacy code page. A file edited on two systems has some of each.
        return re.sub("[\udc80-\udcff]", _from_code_page, data.decode("utf-8", "surrogateescape"))


def _from_code_page(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _split_rows(text: str, delimiter: str, monitor: Monitor = UNWATCHED) -> list[Row]:
    """The rows that are not blank, each with its line number and its trimmed cells."""
    if delimiter == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    # A long record repeats the same few thousand cells, which then share their memory.
    trimmed = lru_cache(2**16)(lambda cell: cell.strip(" \t\n\xa0\u200b"))
    rows = []
    for written in reader:
        monitor.check()
        cells = list(map(trimmed, written))
        if any(cells):
            rows.append((reader.line_num, cells))
    return rows


def _likeliest_delimiter(text: str) -> str:
    """The most trusted delimiter that splits at least half as many rows into values as the best one does."""
    scores = {
        delimiter: sum(sum(map(is_value, cells)) >= 2 for _, cells in _split_rows(text, delimiter)[:_SAMPLED_ROWS])
        for delimiter in _DELIMITERS
    }
    best = max(scores.values())
    return next(delimiter for delimiter, score in scores.items() if score >= best / 2) if best else ","
