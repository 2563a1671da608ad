"""Numbers and dates as people write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date

_MISSING = frozenset(["", "na", "n/a", "#n/a", "#nv", "n.a.", "nan", "null", "<null>", "none", "missing", "nodata"])
_PLACEHOLDER = re.compile(r"[-–—*/]+|\.+")
_SPREADSHEET_ERRORS = frozenset(["#div/0!", "#value!", "#num!", "#wert!"])
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'’](?=\d{3}(?!\d))")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(r"(\d{1,4}|[a-z]{3,9})([-/. ])\s?(\d{1,2}|[a-z]{3,9})(?:\2|,)\s?(\d{1,4})", re.I)
_CLOCK = re.compile(
    r"(?:^|,?[T _]+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s?([AP]M)? ?(?:Z|UTC|GMT)?(?:[+-]\d\d(?::?\d\d)?)?$", re.I
)
_COMPACT_CLOCK = re.compile(r"(\d{8})[T :_]?(\d\d):?(\d\d)?(\d\d)?Z?")
#: A month, or a span of years.
_PERIOD = re.compile(rf"\d{{4}}[-/–]\d\d(\d\d)?|(\d\d?/|({'|'.join(MONTHS)})[a-z]*[- ])\d{{4}}", re.I)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or cell.lower() in _SPREADSHEET_ERRORS or bool(_PLACEHOLDER.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether ``cell`` looks like a number or a date."""
    is_number = any(parse_number(cell, mark) is not None for mark in ".,")
    return is_number or _date_parts(split_time(cell)[0]) is not None or bool(_PERIOD.fullmatch(cell))


def _bare(cell: str) -> str:
    return _SPACED_THOUSANDS.sub("", cell.translate(_FULL_WIDTH).replace("−", "-").replace("–", "-").lstrip("'"))


def parse_number(cell: str, decimal_mark: str) -> float | None:
    """The number in ``cell``; None unless it has this decimal mark, the other mark only grouping thousands."""
    text = _bare(cell)
    if not _NUMBER.fullmatch(text):
        return None
    grouping = "," if decimal_mark == "." else "."
    whole, _, fraction = text.partition(decimal_mark)
    if grouping in whole and not re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{grouping}]\d{{3}})+", whole):
        return None
    if "." in fraction or "," in fraction:
        return None
    try:
        return float(whole.replace(grouping, "") + (f".{fraction}" if fraction else ""))
    except ValueError:
        return None


def proven_decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    marks = set()
    for cell in cells:
        if "." in cell or "," in cell:
            readable = [mark for mark in ".," if parse_number(cell, mark) is not None]
            if len(readable) == 1:
                marks.add(readable[0])
    return marks


def split_time(cell: str) -> tuple[str, int]:
    """What stands before a time of day, and that time in seconds. A time zone is dropped."""
    if match := _COMPACT_CLOCK.fullmatch(cell):
        day, hours, minutes, seconds = match[1], int(match[2]), match[3], match[4]
    elif match := _CLOCK.search(cell):
        day, hours, minutes, seconds = cell[: match.start()], int(match[1]), match[2], match[3]
        if match[4]:
            hours = hours % 12 + (12 if match[4].upper() == "PM" else 0)
    else:
        return cell, 0
    return (day, 3600 * hours + 60 * int(minutes or 0) + int(seconds or 0)) if hours <= 24 else (cell, 0)


def _date_parts(cell: str) -> tuple[str, str, str] | None:
    """The three parts of a date in their written order."""
    if re.fullmatch(r"\d{8}", cell):
        return cell[:4], cell[4:6], cell[6:]
    match = _DATE.fullmatch(cell)
    if match is None:
        return None
    first, second, third = match[1], match[3], match[4]
    if any(part.isalpha() and part[:3].lower() not in MONTHS for part in (first, second)):
        return None
    return first, second, third


def parse_date(cell: str, day_first: bool) -> date | None:
    """The date in ``cell``; None unless it has a four-digit year. ``day_first`` settles 01/02/2020 alone."""
    parts = _date_parts(split_time(cell)[0])
    if parts is None:
        return None
    first, second, third = parts
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif second.isalpha() or (day_first and first.isdigit()):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    try:
        number = MONTHS.index(month[:3].lower()) + 1 if month.isalpha() else int(month)
        return date(int(year), number, int(day)) if len(year) == 4 else None
    except ValueError:
        return None


def parse_month(cell: str) -> date | None:
    """The first day of a month that is written with no day: 2020-12, 202012, 12/2020 or Dec 2020."""
    if match := re.fullmatch(r"(\d{4})(?:[-/]|(?=\d\d$))(\d\d?)", cell):
        return parse_date(f"{match[1]}-{match[2]}-01", True)
    match = re.fullmatch(r"(\d\d?|[a-z]{3,9})[-/. ](\d{4})", cell, re.I)
    return parse_date(f"1-{match[1]}-{match[2]}", True) if match else None
