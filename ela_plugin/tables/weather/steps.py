"""The time that each row of a series stands for, and rows of a day or less gathered into days.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...common.arrays import DAYS_PER_YEAR, ONE_DAY, ONE_MONTH, Array, Days, Index
from ...messages.errors import InputError
from .record import Series

DAY = 86_400
_MONTH = DAYS_PER_YEAR / 12
_LONGEST_STEP = 93  # Days: a season.
#: A logger's step is that of most days in a window of this many.
_WINDOW_DAYS = 15
#: An interval of so many steps has lost a row, and a table with so many rows to a day has several.
SKIPPED_ROW, SEVERAL_A_DAY = 1.5, 1.5
_SHORT_STEP, _MOST_SHORT = 0.7, 0.05  # With over 5 % of its steps this much shorter, a record is daily with gaps.
_LEAST_READ = 0.01  # A time of day with values in a smaller share of its rows is not read at all.


@dataclass(frozen=True, eq=False)
class Steps:
    """Each row stands for ``spans`` days, from or within its day of ``starts``. ``step`` is the usual span."""

    starts: Days
    spans: Array
    hours: Index
    step: float

    @property
    def is_coarse(self) -> bool:
        return self.step > 1

    @property
    def name(self) -> str:
        """The step in words, as "every 3 hours"."""
        minutes = round(self.step * 1440)
        for size, unit in ((round(_MONTH * 1440), "month"), (1440, "day"), (60, "hour")):
            if minutes >= 0.9 * size:
                count = round(minutes / size)
                return f"every {unit}" if count == 1 else f"every {count} {unit}s"
        return f"every {self.step * 1440:.3g} minutes"

    @property
    def extent(self) -> Days:
        """The first day, and the day after the last."""
        return self.starts[[0, -1]] + np.array([0, np.ceil(self.spans[-1])], int) * ONE_DAY

    def places(self, days: Days) -> Index:
        return (self.starts - days[0]).astype(int)


def find_steps(series: Series, file: str) -> Steps:
    """The span (days) that each row stands for. ``series`` is in order of time."""
    days = series.times.astype("datetime64[D]")
    apart = np.diff(days).astype(int)
    usual = np.median(apart) if apart.size else 1
    if usual > _LONGEST_STEP:
        raise InputError(f"{file} has a row only every {usual:.0f} days. The models need the seasons: give months.")
    if usual < 2 or np.mean(apart < _SHORT_STEP * usual) > _MOST_SHORT:
        return _fine_steps(series)
    if usual >= 28:
        starts = days.astype("datetime64[M]")
        spans = ((starts + round(usual / _MONTH) * ONE_MONTH).astype("datetime64[D]") - starts).astype(float)
        days, apart = starts.astype("datetime64[D]"), np.diff(starts.astype("datetime64[D]")).astype(int)
        if (apart == 0).any():
            raise InputError(f"{file} has two rows in {starts[np.argmin(apart)]}. Keep one row for each month.")
        spans[:-1] = np.minimum(spans[:-1], apart)
    else:
        spans = np.append(np.where(apart < SKIPPED_ROW * usual, apart, round(usual)), round(usual)).astype(float)
    return Steps(days, spans, np.zeros(len(days), int), float(np.median(spans)))


def _fine_steps(series: Series) -> Steps:
    """The steps of a record with a row a day or more, whose logger may change its rate."""
    seconds = series.times.astype(np.int64)
    # A record from 01:00 to midnight stamps the ends of its steps.
    if len(seconds) > 1 and seconds[-1] % DAY == 0 and seconds[0] % DAY == seconds[1] - seconds[0]:
        seconds = seconds - 1
    # A gauge that is read once a day leaves the thermometer's other rows blank.
    _, slot = np.unique(seconds % DAY // 60, return_inverse=True)
    is_read = (np.bincount(slot, ~np.isnan(series.values)) > _LEAST_READ * np.bincount(slot))[slot]
    read = seconds[is_read] if is_read.any() else seconds
    days, first, count = np.unique(read // DAY, return_index=True, return_counts=True)
    apart = np.minimum(np.diff(read, prepend=read[0] - DAY), DAY)
    # Of a day's intervals, a short one: missing rows lengthen some, and extra ones shorten a few.
    usual = apart[np.lexsort((apart, read // DAY))][first + (count - 1) // 3]
    # Not scipy's median filter, which in 1.15 gives zeros for a record shorter than its window.
    around = sliding_window_view(np.pad(np.maximum(usual, 1), _WINDOW_DAYS // 2, mode="reflect"), _WINDOW_DAYS)
    rows_a_day = np.maximum(np.rint(DAY / np.median(around, axis=1)), count)
    spans = 1 / rows_a_day[np.minimum(np.searchsorted(days, seconds // DAY), len(days) - 1)]
    return Steps((seconds // DAY).astype("datetime64[D]"), spans, seconds % DAY // 3600, float(np.median(spans)))


def day_means(steps: Steps, values: Array, days: Days, coverage: float, has_daily_cycle: bool) -> tuple[Array, int]:
    """Each day's mean, and how many days lack some rows.

    It is NaN on days with less than the share ``coverage`` of their rows.
    """
    known = ~np.isnan(values)
    place, values, hours = steps.places(days)[known], values[known], steps.hours[known]
    count, covered = np.bincount(place, minlength=len(days)), np.bincount(place, steps.spans[known], len(days))
    partial = (covered < 1 - 1e-6) & (covered >= coverage - 1e-6)
    if has_daily_cycle and partial.any():
        # A day without its afternoon would be too cold and dark, so the month's mean cycle is taken out.
        month = days[place].astype("datetime64[M]").astype(int) % 12
        rows, totals = (np.bincount(24 * month + hours, each, 288).reshape(12, 24) for each in (None, values))
        cycle = totals / np.maximum(rows, 1)
        cycle -= (cycle.sum(axis=1) / np.maximum((rows > 0).sum(axis=1), 1))[:, None]
        values = np.where(partial[place], values - cycle[month, hours], values)
    means = np.bincount(place, values, len(days)) / np.maximum(count, 1)
    return np.where(covered >= coverage - 1e-6, means, np.nan), int(partial.sum())


def day_maxima(steps: Steps, values: Array, days: Days, coverage: float) -> Array:
    """Each day's highest value; NaN on days with less than the share ``coverage`` of their rows."""
    highest = np.full(len(days), np.nan)
    np.fmax.at(highest, steps.places(days), values)
    return np.where(np.isnan(day_means(steps, values, days, coverage, False)[0]), np.nan, highest)
