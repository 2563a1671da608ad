"""Days made from the means of months, or of other periods. Every period keeps its mean.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ...common.arrays import Array, Days, Index
from ..options import WeatherFormat
from .steps import Steps

#: Warm and wet spells recur after this many days. The two share no rhythm, so rain favours no temperature.
_WARM_SPELLS, _WET_SPELLS = 9.7, 5.9
#: The share of wet days is known to about this factor.
_WET_SHARE_ERROR = 1.5
_PERSISTENCE = 0.25  # Days scatter as this power of a period's length, so less in a week than in a month.
_SPELL_DELAY = 2.0  # Days by which each alternative's spells come later.


@dataclass(frozen=True)
class DailyScatter:
    """How the days of a month scatter about its mean.

    ``sd`` is in K and ``wet`` a share. ``delay`` (days) shifts the spells.
    """

    sd: float
    wet: float
    delay: float = 0.0


def daily_scatters(options: WeatherFormat) -> list[DailyScatter]:
    """The stated scatter, then four that are one error away in both values and have their spells on other days."""
    stated = DailyScatter(options.daily_spread, options.wet_days / 100)
    corners = enumerate([(-1, -1), (1, 1), (-1, 1), (1, -1)], 1)
    return [stated] + [
        DailyScatter(
            max(stated.sd + sign * options.daily_spread_sd, 0),
            min(stated.wet * _WET_SHARE_ERROR**power, 1),
            _SPELL_DELAY * turn,
        )
        for turn, (sign, power) in corners
    ]


class Periods:
    """The days of the rows of ``steps`` that have a value."""

    def __init__(self, steps: Steps, values: Array, days: Days) -> None:
        known = ~np.isnan(values)
        self._days, self._means, self._lengths = days, values[known], steps.spans[known].astype(int)
        self._starts = steps.places(days)[known]
        self._row = np.repeat(np.arange(known.sum()), self._lengths)
        self._within = np.arange(len(self._row)) - np.repeat(np.cumsum(self._lengths) - self._lengths, self._lengths)
        self._places = self._starts[self._row] + self._within

    def course(self) -> Array:
        """Daily values that run straight between the periods' middles, and keep each period's mean."""
        knots, middles = self._means.copy(), self._starts + (self._lengths - 1) / 2
        for _ in range(8):
            curve = np.interp(self._places, middles, knots)
            lacking = self._means - self._mean(curve)
            knots += lacking
        return self._on_calendar(curve + lacking[self._row])

    def temperature(self, spread: DailyScatter) -> Array:
        """Daily temperature (°C): the course, plus the quantiles of a normal distribution."""
        lengths = self._lengths[self._row]
        normal = ndtri((self._ranks(_WARM_SPELLS, spread.delay) + 0.5) / lengths)
        sd = spread.sd * np.minimum(lengths / 28, 1) ** _PERSISTENCE
        return self.course() + self._on_calendar(
            sd * normal / np.sqrt(np.maximum(self._mean(normal**2), 1e-9))[self._row]
        )

    def precipitation(self, spread: DailyScatter) -> Array:
        """Daily precipitation (mm), whose wet days have the quantiles of an exponential distribution."""
        wet = np.maximum(np.rint(spread.wet * self._lengths), 1)[self._row]
        shares = np.maximum(-np.log((self._ranks(_WET_SPELLS, spread.delay) + 0.5) / wet), 0)
        return self._on_calendar(shares * (self._means / self._mean(shares))[self._row])

    def _ranks(self, rhythm: float, delay: float) -> Index:
        """Each day's rank within its period, on a wave of ``rhythm`` days."""
        wave = np.sin(2 * np.pi * (self._days[self._places].astype(float) - delay) / rhythm)
        ranks = np.empty(len(wave), np.intp)
        ranks[np.lexsort((wave, self._row))] = self._within
        return ranks

    def _mean(self, values: Array) -> Array:
        return np.bincount(self._row, values) / self._lengths

    def _on_calendar(self, values: Array) -> Array:
        daily = np.full(len(self._days), np.nan)
        daily[self._places] = values
        return daily
