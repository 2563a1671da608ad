"""From the chosen variables to one value of each a day."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import ONE_DAY, Array, Days
from ...messages.errors import InputError
from ...messages.message import Message
from ...messages.monitor import Monitor
from ..options import WeatherFormat
from .gaps import filled_precipitation, filled_temperature, gap_lengths, named_gaps
from .meanings import ChosenVariables
from .record import Place, Series, Variable, Weather
from .screening import in_order, stated_codes, without_codes
from .spread import DailyScatter, Periods, daily_scatters
from .steps import day_maxima, day_means, find_steps
from .units import ConvertedSeries, ScreenedSeries, summed, temperature_units, to_celsius, to_millimetres, to_watts

_MEAN, _MAXIMUM, _MINIMUM = "air temperature", "maximum temperature", "minimum temperature"
_PRECIPITATION, _SHORTWAVE = "precipitation", "shortwave radiation"
#: Longer steps (days) miss the day's highest temperature. Maxima at shorter steps than the second are pooled.
_SHOWS_MAXIMUM, _UNDER_A_DAY = 3 / 24, 0.9
_option = WeatherFormat.called
#: The kind of the note that the days were made from monthly means.
DAYS_FROM_MONTHS = "days from months"


def daily_weather(
    choice: ChosenVariables, place: Place | None, options: WeatherFormat, monitor: Monitor
) -> tuple[Weather, Place | None]:
    """The daily weather (°C, mm, W/m²), and from a grid, the middle of the temperature's cell."""
    found = _converted(choice, place, options, monitor)
    thermometer = found.get(_MEAN) or found[_MAXIMUM]
    days = _calendar(found, [thermometer, found[_PRECIPITATION]])
    _note_what_was_read(found, monitor)
    stated, *others = daily_scatters(options)
    weather = _DailyValues(found, days, options, stated, monitor).weather()
    if any(each.reading.steps.is_coarse for each in (thermometer, found[_PRECIPITATION])):
        how = f"{stated.sd:g} ± {options.daily_spread_sd:g} K and {stated.wet:.0%} wet days"
        note = f"Days were made from these values with a spread of {how}; the intervals allow for that."
        monitor.note(Message(note, DAYS_FROM_MONTHS))
        alternatives = tuple(_DailyValues(found, days, options, spread, Monitor()).weather() for spread in others)
        weather = replace(weather, alternatives=alternatives)
    return weather, thermometer.reading.series.place


def _converted(
    choice: ChosenVariables, place: Place | None, options: WeatherFormat, monitor: Monitor
) -> dict[str, ConvertedSeries]:
    """Each chosen variable that has values, screened and in °C, mm a day or W/m²."""

    def screened(what: str, variable: Variable) -> Series:
        codes = stated_codes(options, what == _PRECIPITATION)
        series = in_order(variable.read(place, codes, monitor), variable, monitor)
        return without_codes(series, variable, codes, what == _PRECIPITATION, monitor)

    def read(what: str, variable: Variable | None) -> ScreenedSeries | None:
        if variable is None:
            return None
        series = screened(what, variable)
        if what == _PRECIPITATION and choice.added:
            variable, series = summed({variable: series, **{each: screened(what, each) for each in choice.added}})
        monitor.check()
        is_empty = np.isnan(series.values).all()
        return None if is_empty else ScreenedSeries(variable, series, find_steps(series, variable.file))

    warmth = {
        what: each for what, one in ((_MEAN, choice.mean), (_MAXIMUM, choice.maximum)) if (each := read(what, one))
    }
    lacks_mean = _MEAN not in warmth or np.isnan(warmth[_MEAN].series.values).any()
    if lacks_mean and _MAXIMUM in warmth and (low := read(_MINIMUM, choice.minimum)):
        warmth[_MINIMUM] = low
    wet, sun = read(_PRECIPITATION, choice.precipitation), read(_SHORTWAVE, choice.shortwave)
    if wet is None or (_MEAN not in warmth and _MINIMUM not in warmth):
        empty = (wet and (choice.mean or choice.maximum)) or choice.precipitation
        raise InputError(f"{empty.where} has only missing values. Choose another column, or other weather.")
    units = temperature_units(list(warmth.values()), options.temperature_unit, monitor)
    found = {what: to_celsius(reading, unit, monitor) for (what, reading), unit in zip(warmth.items(), units)}
    found[_PRECIPITATION] = to_millimetres(wet, units[0], choice.is_ghcn, options, monitor)
    return {**found, _SHORTWAVE: to_watts(sun, options.shortwave_unit, monitor)} if sun else found


def _calendar(found: dict[str, ConvertedSeries], needed: list[ConvertedSeries]) -> Days:
    """Every day of any variable, so that each has its place."""

    (first, stop), (other_first, other_stop) = (each.reading.steps.extent for each in needed)
    if first >= other_stop or other_first >= stop:
        raise InputError(
            f"The temperature ({first} to {stop - ONE_DAY}) and the precipitation ({other_first} to "
            f"{other_stop - ONE_DAY}) have no day in common. Give files of the same years."
        )
    spans = np.array([each.reading.steps.extent for each in found.values()])
    return np.arange(spans.min(), spans.max(), ONE_DAY)


def _note_what_was_read(found: dict[str, ConvertedSeries], monitor: Monitor) -> None:
    """Note for each file its time step, and the column and unit of each variable."""
    read_from: dict[str, list[str]] = {}
    for what, each in found.items():
        variable, series, steps = each.reading.variable, each.reading.series, each.reading.steps
        source = f"{variable.file} has values {steps.name}, dated by {series.dated_by}"
        read_from.setdefault(source, []).append(f"{what} from {variable.label} in {each.unit}")
    for source, variables in read_from.items():
        monitor.note(f"{source}: {'; '.join(variables)}.")


@dataclass(frozen=True, eq=False)
class _DailyValues:
    """The variables on one calendar, under one ``scatter`` of the days about their month."""

    found: dict[str, ConvertedSeries]
    days: Days
    options: WeatherFormat
    scatter: DailyScatter
    monitor: Monitor

    def weather(self) -> Weather:
        """The daily weather, where temperature and precipitation overlap, with its gaps filled."""
        mean, maximum = self._temperatures()
        wet = self._daily(_PRECIPITATION, lambda periods: periods.precipitation(self.scatter))
        sun = np.maximum(self._daily(_SHORTWAVE, Periods.course), 0)
        thermometer = self.found.get(_MEAN) or self.found[_MAXIMUM]
        shared = self._extent(thermometer) & self._extent(self.found[_PRECIPITATION])
        days, (mean, wet, maximum, sun) = self.days[shared], np.array([mean, wet, maximum, sun])[:, shared]
        for values, what, how in (
            (mean, _MEAN, "from the days around and the season"),
            (wet, _PRECIPITATION, "with the season's mean"),
        ):
            if np.isnan(values).all():
                raise InputError(
                    f"No day has {self.options.day_coverage:g} % of its values of {what}. Check the times of the "
                    f"rows, or lower {_option('day_coverage')}."
                )
            if count := np.isnan(values).sum():
                self.monitor.note(f"{count} day(s) without {what} were filled {how}: {named_gaps(values, days)}.")
        gaps, longest = np.maximum(gap_lengths(mean), gap_lengths(wet)), self.options.max_gap
        filled = filled_temperature(mean, days, longest), filled_precipitation(wet, days)
        return Weather(days, *filled, maximum, sun, gaps, longest)

    def _extent(self, each: ConvertedSeries) -> np.ndarray:
        first, stop = each.reading.steps.extent
        return (self.days >= first) & (self.days < stop)

    def _temperatures(self) -> tuple[Array, Array]:
        """The daily mean and maximum (°C). A missing mean is that of the extremes."""
        mean, high, low = (
            self._daily(what, lambda each: each.temperature(self.scatter)) for what in (_MEAN, _MAXIMUM, _MINIMUM)
        )
        if _MAXIMUM in self.found and (high < mean).sum() > (high >= mean).sum():
            where = self.found[_MAXIMUM].reading.variable.where
            raise InputError(f"{where} is mostly below the mean. Check {_option('maximum_column')}.")
        if count := (np.isnan(mean) & ~np.isnan(high + low)).sum():
            mean = np.where(np.isnan(mean), (high + low) / 2, mean)
            self.monitor.note(f"On {count} day(s) the mean temperature is that of the minimum and maximum.")
        peaks = self.found.get(_MAXIMUM) or self.found[_MEAN]
        if peaks.reading.steps.step <= (_UNDER_A_DAY if _MAXIMUM in self.found else _SHOWS_MAXIMUM):
            high = day_maxima(peaks.reading.steps, peaks.values, self.days, self.options.day_coverage / 100)
        return mean, high

    def _daily(self, what: str, spread: Callable[[Periods], Array]) -> Array:
        """One variable as daily values. ``spread`` makes days of longer periods."""
        if what not in self.found:
            return np.full(len(self.days), np.nan)
        steps, values = self.found[what].reading.steps, self.found[what].values
        if steps.is_coarse:
            return spread(Periods(steps, values, self.days))
        means, partial = day_means(steps, values, self.days, self.options.day_coverage / 100, what != _PRECIPITATION)
        if partial and what in (_MEAN, _PRECIPITATION):
            self.monitor.note(f"{partial} day(s) lack some values of {what}, and were completed from their others.")
        return means
