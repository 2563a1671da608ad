"""Taking out of a series what is no weather: repeated rows, codes for missing values, and impossible values.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...common.arrays import Array, Days, Mask
from ...messages.errors import InputError
from ...messages.monitor import Monitor
from ...messages.wording import listed
from ..options import WeatherFormat
from ..values import parse_number
from .record import Series, Variable
from .steps import SEVERAL_A_DAY

MAX_YEARS = 500
#: With either sign. Some can be weather too, so each must also stand out.
_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999)
_CODES = (*_NINES, 888.8, 8888, 6999, 7999, 32766, 32767, 32768, 65535)
#: Of precipitation, which cannot be negative.
_NEGATIVE_CODES = (-9, -9.9, -9.99)
_LARGER_THAN_ANY_WEATHER = 1e15
#: More impossible values than this share, and than a few, are a wrong unit or column and no faulty readings.
_MOST_IMPOSSIBLE_SHARE, _FEW_IMPOSSIBLE = 0.02, 3
#: No gauge is out of order for as many rows as this share, a few at a time.
_MANY_DRY = 0.1
_NEAR_CODE, _LONE_CODE = 0.1, 800  # Values within this share are near a code. From this size, one use can stand out.


def stated_codes(options: WeatherFormat, is_precipitation: bool) -> dict[str, float]:
    """The value of each of the user's codes, and of the usual texts."""
    codes = dict.fromkeys(("m", "inf", "-inf"), np.nan)
    codes.update(dict.fromkeys(("t", "tr", "trace") if is_precipitation else (), 0.0))
    for texts, value in ((options.dry_codes if is_precipitation else "", 0.0), (options.missing_codes, np.nan)):
        codes.update(dict.fromkeys(filter(None, re.split(r",?\s+|;|,(?=\D)", texts.lower().replace("−", "-"))), value))
    return {**codes, "": codes["blank"]} if "blank" in codes else codes


def dates_of(times: Days) -> str:
    return listed(np.unique(times.astype("datetime64[D]")).astype(str).tolist())


def in_order(series: Series, variable: Variable, monitor: Monitor) -> Series:
    """``series`` sorted, and with one row for each time."""
    order = np.argsort(series.times, kind="stable")
    times, values, lines = series.times[order], series.values[order], series.lines[order]
    first, last = times[[0, -1]].astype("datetime64[D]")
    if (last - first).astype(int) > MAX_YEARS * 366:
        raise InputError(
            f"{variable.file} runs from {first} to {last}; the limit is {MAX_YEARS} years. Check its dates."
        )
    again = np.append(False, times[1:] == times[:-1])
    equal = again & np.append(False, np.isclose(values[1:], values[:-1], rtol=1e-6, atol=0, equal_nan=True))
    days = np.unique(times.astype("datetime64[D]"))
    is_daily = len(times) - again.sum() < SEVERAL_A_DAY * len(days)
    # Clocks that keep summer time repeat one hour a year.
    if not is_daily and len(np.unique(times[again].astype("datetime64[h]"))) <= len(days) // 365 + 1:
        equal[:] = False
    elif (again & ~equal).any():
        row = int(np.argmax(again & ~equal))
        when = (
            f"{times[row].astype(days.dtype)} is a duplicate day" if is_daily else f"{times[row]} is a duplicate time"
        )
        on = f", on lines {lines[row - 1]} and {lines[row]}" if lines[row] else ""
        raise InputError(
            f"{variable.file}: {when} with different values{on}. Keep one row for each time, and choose one "
            f"station in {WeatherFormat.called('weather_station')}. If another column has the time of day, "
            f"add it to {WeatherFormat.called('date_column')}."
        )
    if equal.any():
        monitor.warn(f"{variable.file}: duplicate days with equal values count once: {dates_of(times[equal])}.")
    return replace(series, times=times[~equal], values=values[~equal], lines=lines[~equal])


def without_codes(
    series: Series, variable: Variable, stated: dict[str, float], is_precipitation: bool, monitor: Monitor
) -> Series:
    """``series`` with NaN for its codes of missing values, and 0 for those of dry weather."""
    values = series.values.copy()
    for text, value in stated.items():
        if (code := parse_number(text.replace(",", "."), ".")) is not None:
            values[np.isclose(values, code, rtol=1e-6, atol=0)] = value
    values[np.abs(values) > _LARGER_THAN_ANY_WEATHER] = np.nan
    codes = [*_CODES, *np.negative(_CODES), *(_NEGATIVE_CODES if is_precipitation else ())]
    suspects = {code: rows for code in codes if (rows := np.isclose(values, code, rtol=1e-7, atol=0)).any()}
    others = values[~np.any([np.isnan(values), *suspects.values()], axis=0)]
    # 99 mm is an ordinary month, however often it recurs.
    is_monthly = is_precipitation and len(values) > 1 and np.diff(series.times).min() >= np.timedelta64(27, "D")
    counts = {code: 1 if is_monthly and code == 99 else int(rows.sum()) for code, rows in suspects.items()}
    found = {code: rows for code, rows in suspects.items() if _stands_out(code, counts[code], others)}
    if is_precipitation and (minus_one := values == -1).any():
        if _minus_one_is_dry(values, variable, monitor):
            values[minus_one] = 0.0
        else:
            found[-1] = minus_one
    for code, rows in found.items():
        values[rows] = np.nan
        monitor.note(f"{variable.where}: {code:g} was read as missing, on {dates_of(series.times[rows])}.")
    return replace(series, values=values)


def _stands_out(code: float, count: int, others: Array) -> bool:
    """Whether a ``code`` lies far from all other values, or is more frequent than all that are near it."""
    if not others.size or not min(2 * others.min(), 0) <= code <= max(2 * others.max(), 0):
        return True
    return count > max(int((np.abs(others - code) <= _NEAR_CODE * abs(code)).sum()), 0 if abs(code) > _LONE_CODE else 1)


def _minus_one_is_dry(values: Array, variable: Variable, monitor: Monitor) -> bool:
    """Whether −1 stands for no precipitation or a trace, as in some services, and not for a missing value."""
    count, is_explained = (values == -1).sum(), any("-1 " in header and "<" in header for header in variable.headers)
    if not is_explained and count < _MANY_DRY * len(values):
        return False
    tell = monitor.note if is_explained or count > (values == 0).sum() else monitor.warn
    tell(
        f"{variable.where}: -1 was read as no precipitation, in {count} rows. If it means a missing value, put it "
        f"in {WeatherFormat.called('missing_codes')}."
    )
    return True


def without_impossible(
    values: Array, impossible: Mask, series: Series, variable: Variable, what: str, remedy: str, monitor: Monitor
) -> Array:
    """``values`` with NaN where they are ``impossible``. Many such are refused.

    ``values`` are those of ``series`` in our units. A few faulty readings become gaps.
    """
    rows = np.flatnonzero(impossible)
    if not rows.size:
        return values
    named = [f"{series.values[row]:g} on {series.times[row].astype('datetime64[D]')}" for row in rows[:6]]
    shown = listed(named + [""] * (len(rows) - len(named)))
    if (
        len(rows) > max(_FEW_IMPOSSIBLE, _MOST_IMPOSSIBLE_SHARE * (~np.isnan(values)).sum())
        or np.isnan(values[~impossible]).all()
    ):
        raise InputError(
            f"{variable.where} has {len(rows)} values that are no {what}: {shown}. Set {remedy}, or if they mean "
            f"a missing value, {WeatherFormat.called('missing_codes')}."
        )
    monitor.warn(
        f"{variable.where} has values that are no {what}, and were read as missing: {shown}. Check the days around."
    )
    return np.where(impossible, np.nan, values)
