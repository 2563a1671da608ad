"""A place's monthly normals: taken from its weather, and made into weather again."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..common.arrays import ONE_MONTH, Array, Days, Mask
from ..messages.errors import InputError
from ..tables.month_names import MONTH_NAMES
from ..tables.options import WeatherFormat
from ..tables.weather import Weather
from ..tables.weather.spread import DailyScatter, Periods, daily_scatters
from ..tables.weather.steps import Steps

#: A month's normal needs at least this many days that are not filled gaps. Chosen.
_FEWEST_DAYS = 20


def unknown_months() -> Array:
    return np.full(12, np.nan)


@dataclass(frozen=True, eq=False)
class Normals:
    """A place's monthly normals.

    From January to December: mean and maximum temperature (°C), precipitation (mm) and shortwave (W/m²). NaN where
    unknown. ``elevation`` (m) is that of the station or the grid's cell. Unless ``is_monthly``, the source knew only a
    summer's temperature or a year's precipitation, which then stands evenly in all months.
    """

    temperature: Array
    precipitation: Array
    elevation: float | None = None
    maximum: Array = field(default_factory=unknown_months)
    shortwave: Array = field(default_factory=unknown_months)
    is_monthly: bool = True

    def as_weather(self, opening: np.datetime64, years: int, options: WeatherFormat) -> Weather:
        """The same months for some ``years`` from the month ``opening``, spread over their days."""
        months = opening + np.arange(12 * years)
        days = np.arange(months[0].astype("datetime64[D]"), (months[-1] + ONE_MONTH).astype("datetime64[D]"))
        steps = Steps(months.astype("datetime64[D]"), _lengths(months), np.zeros(len(months), int), 30.0)

        def periods(values: Array, over: Array | float = 1.0) -> Periods:
            return Periods(steps, values[months.astype(int) % 12] / over, days)

        def weather(spread: DailyScatter) -> Weather:
            mean, maximum = (
                periods(each).temperature(spread) if np.isfinite(each).all() else unknown
                for each in (self.temperature, self.maximum)
            )
            wet = periods(self.precipitation, steps.spans).precipitation(spread)
            return Weather(days, mean, wet, maximum, sun, elevation=self.elevation)

        unknown = np.full(len(days), np.nan)
        sun = np.maximum(periods(self.shortwave).course(), 0) if np.isfinite(self.shortwave).all() else unknown
        stated, *others = map(weather, daily_scatters(options))
        return replace(stated, alternatives=tuple(others))


def is_one_year_of_months(weather: Weather) -> bool:
    """Whether it is twelve values from January to December, as normals are."""
    first, last = weather.span
    return bool(weather.alternatives) and first == last and len(weather.days) >= 365


def normals_of(weather: Weather, chosen: Mask | None = None) -> Normals:
    """The means of each calendar month over the ``chosen`` days, or all. Long gaps have no say."""
    used = weather.known & ~weather.guessed & (True if chosen is None else chosen)
    months = weather.days[used].astype("datetime64[M]")
    month = months.astype(int) % 12
    count = np.bincount(month, minlength=12)
    if lacking := [name for name, days in zip(MONTH_NAMES, count) if days < _FEWEST_DAYS]:
        raise InputError(
            f"The climate lacks the temperature or the precipitation of {', '.join(lacking)}. Give all twelve months."
        )

    def means(values: Array) -> Array:
        return np.bincount(month, values, 12) / count

    return Normals(
        means(weather.temperature[used]),
        means(weather.precipitation[used] * _lengths(months)),
        weather.elevation,
        means(weather.maximum[used]),
        means(weather.shortwave[used]),
    )


def _lengths(months: Days) -> Array:
    """The number of days in each month."""
    return ((months + ONE_MONTH).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(float)
