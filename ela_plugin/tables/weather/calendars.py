"""The time axis of a NetCDF file, in any of the calendars of the CF conventions, as real dates."""

from __future__ import annotations

import re

import numpy as np

from ...common.arrays import ONE_DAY, ONE_MONTH, ONE_SECOND, ONE_YEAR, Array, Days
from .steps import DAY

_UNITS = re.compile(
    r"\s*(s|sec|second|min|minute|h|hr|hour|d|day|month)s? since\s+(\d{1,4})-(\d\d?)(?:-(\d\d?))?"
    r"(?:[ T]+(\d\d?)(?::(\d\d?))?(?::(\d\d?))?)?",
    re.IGNORECASE,
)
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": DAY}
_COMMON = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_LEAP = (31, 29, *_COMMON[2:])
_MONTHS = {"noleap": _COMMON, "365_day": _COMMON, "all_leap": _LEAP, "366_day": _LEAP, "360_day": (30,) * 12}
_REAL = ("", "standard", "gregorian", "proleptic_gregorian", "julian")


def decode_times(values: Array, units: str, calendar: str) -> Days:
    """The real dates of a CF time axis.

    To the second; NaT for a day that the real calendar lacks. Raises ValueError for what it cannot read.
    """
    match, calendar = _UNITS.match(units), calendar.strip().lower()
    if match is None or not np.isfinite(values).all():
        raise ValueError(f"its time is in '{units}', and not in hours, days or months since a date")
    if calendar not in (*_REAL, *_MONTHS):
        raise ValueError(f"its calendar '{calendar}' is unknown")
    year, month, day = int(match[2]), int(match[3]), int(match[4] or 1)
    first = np.datetime64(f"{year:04}-{month:02}")
    if match[1].lower() == "month":
        return (first + np.floor(values + (day - 1) / 31 + 1e-3).astype(int) * ONE_MONTH).astype("datetime64[s]")
    clock = sum(int(part or 0) * size for part, size in zip(match.groups()[4:], (3600, 60, 1)))
    # To the minute, as single precision blurs the seconds.
    seconds = 60 * np.rint((values * _SECONDS[match[1][0].lower()] + clock) / 60).astype(np.int64)
    if calendar in _MONTHS:
        return _from_model_years(seconds, year, month, day, _MONTHS[calendar])
    origin = first.astype("datetime64[D]") + (day - 1) * ONE_DAY
    if calendar == "julian" or (calendar != "proleptic_gregorian" and (year, month, day) < (1582, 10, 15)):
        century = (year - (month < 3)) // 100
        origin += (century - century // 4 - 2) * ONE_DAY
    times = origin.astype("datetime64[s]") + seconds * ONE_SECOND
    if calendar == "julian":
        # Its months keep their names, though they start 13 days late.
        century = (times - 72 * ONE_DAY).astype("datetime64[Y]").astype(int) + 1970
        century //= 100
        times -= (century - century // 4 - 2) * ONE_DAY
    return times


def _from_model_years(seconds: Array, year: int, month: int, day: int, lengths: tuple[int, ...]) -> Days:
    """The real dates of ``seconds`` since a date, in a calendar whose months always have these ``lengths``."""
    starts = np.cumsum([0, *lengths])
    days, clock = np.divmod(seconds.astype(np.int64), DAY)
    years, days = np.divmod(days + starts[month - 1] + day - 1, starts[-1])
    new_year = (years + year - 1970).astype("datetime64[Y]")
    if starts[-1] == 360 and np.median(np.diff(seconds, prepend=0)) < 28 * DAY:
        # Stretched over the real year, which leaves five or six single days to be filled.
        real = ((new_year + ONE_YEAR).astype("datetime64[D]") - new_year).astype(int)
        return new_year.astype("datetime64[s]") + (2 * days + 1) * real // 720 * ONE_DAY + clock * ONE_SECOND
    months = np.searchsorted(starts, days, "right") - 1
    first = new_year.astype("datetime64[M]") + months * ONE_MONTH
    length, day_of_month = ((first + ONE_MONTH).astype("datetime64[D]") - first).astype(int), days - starts[months]
    times = first.astype("datetime64[s]") + np.minimum(day_of_month, length - 1) * ONE_DAY + clock * ONE_SECOND
    return np.where((day_of_month < length) | (starts[-1] == 360), times, np.datetime64("NaT", "s"))
