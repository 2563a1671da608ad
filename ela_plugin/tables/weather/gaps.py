"""Filling the days without weather from the record's own seasons.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, Days, Index
from ...messages.wording import listed

#: The season's mean weighs the days of all years by a bell of this width (days).
_SEASON_DAYS = 15.0
#: A warm or cold spell fades to 1/e in this many days.
_SPELL_DAYS = 4.0


def gaps_in(values: Array) -> Index:
    """The start and stop of each run of NaN."""
    return np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False)).reshape(-1, 2)


def gap_lengths(values: Array) -> Index:
    """For each day, the length of the gap that it lies in."""
    lengths = np.zeros(len(values), np.intp)
    for start, stop in gaps_in(values):
        lengths[start:stop] = stop - start
    return lengths


def named_gaps(values: Array, days: Days) -> str:
    spans = days[gaps_in(values) - [0, 1]]
    return listed([f"{first}" if first == last else f"{first} to {last}" for first, last in spans], 3)


def seasonal_mean(values: Array, days: Days) -> Array:
    """For each day, the mean of all years' values about that time of the year."""
    known, day = ~np.isnan(values), (days - days.astype("datetime64[Y]")).astype(int)
    apart = np.abs(np.arange(366) - np.arange(366)[:, None])
    bell = np.exp(-0.5 * (np.minimum(apart, 366 - apart) / _SEASON_DAYS) ** 2)
    return ((bell @ np.bincount(day[known], values[known], 366)) / (bell @ np.bincount(day[known], minlength=366)))[day]


def filled_precipitation(values: Array, days: Days) -> Array:
    """Daily precipitation (mm) with the season's mean in its gaps."""
    return np.where(np.isnan(values), seasonal_mean(values, days), values)


def filled_temperature(values: Array, days: Days, longest_straight: int) -> Array:
    """Daily temperature (°C) without gaps.

    A short gap is bridged straight. In a longer one, the departures from the season at its ends fade.
    """
    known, place = ~np.isnan(values), np.arange(len(values))
    season, filled = seasonal_mean(values, days), np.interp(place, place[known], values[known])
    for start, stop in gaps_in(values):
        if stop - start > longest_straight:
            ends = np.array([end for end in (start - 1, stop) if 0 <= end < len(values)])
            weights = np.exp(-np.abs(place[start:stop, None] - ends) / _SPELL_DAYS)
            weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1)
            filled[start:stop] = season[start:stop] + weights @ (values - season)[ends]
    return filled
