"""Today's climate from a table of normals, or from any record of weather."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

from ..common.arrays import DAYS_PER_YEAR, Mask
from ..messages.errors import InputError
from ..messages.message import kind_of
from ..messages.monitor import UNWATCHED, Aside, Monitor
from ..messages.wording import year_spans
from ..tables.options import WeatherFormat
from ..tables.weather import Weather, open_weather
from ..tables.weather.daily import DAYS_FROM_MONTHS
from ..tables.weather.record import Place
from .months import Normals, is_one_year_of_months, normals_of
from .options import NormalsOptions

#: The length of a climate normal (years), and the fewest years whose mean draws no warning (chosen).
_NORMAL_PERIOD, _FEWEST_YEARS = 30, 10
_option = NormalsOptions.called


class ClimateRecord:
    """Today's climate in tables or NetCDF files, read as ``ela:massbalance`` reads its weather."""

    def __init__(
        self,
        paths: str | PathLike[str] | Sequence[str | PathLike[str]],
        options: NormalsOptions = NormalsOptions(),
        layout: WeatherFormat = WeatherFormat(),
        monitor: Monitor = UNWATCHED,
    ) -> None:
        reading = Aside(monitor)
        self._options = options
        self._source = open_weather(paths, replace(layout, shortwave_column="none"), reading)
        _pass_on_messages(reading, monitor)

    def at(self, place: Place | None, monitor: Monitor = UNWATCHED) -> Normals:
        """The monthly normals (°C, mm) at a longitude and latitude, which only a grid needs."""
        reading, stated = Aside(monitor), self._options.normals_elevation
        weather = self._source.at(place, reading)
        _pass_on_messages(reading, monitor)
        normals = normals_of(weather, self._chosen_days(weather, monitor))
        if normals.elevation is not None:
            if stated is not None and abs(stated - normals.elevation) > 1:
                monitor.note(f"The {stated:.0f} m of {_option('normals_elevation')} were not used.")
            return normals
        if stated is None:
            raise InputError(
                f"Today's climate has no elevation of its own. Set {_option('normals_elevation')}, or with a grid, "
                "add its file of elevations or geopotential."
            )
        return replace(normals, elevation=stated)

    def _chosen_days(self, weather: Weather, monitor: Monitor) -> Mask | None:
        """The days that the normals are the means of; None if the weather is normals already."""
        if is_one_year_of_months(weather):
            monitor.note("The twelve months were taken for today's normals.")
            return None
        first, last = self._options.normals_from, self._options.normals_to
        last = last or (first + _NORMAL_PERIOD - 1 if first else weather.span[1])
        first = first or last - _NORMAL_PERIOD + 1
        years = weather.days.astype("datetime64[Y]").astype(int) + 1970
        chosen = (years >= first) & (years <= last) & weather.known & ~weather.guessed
        if not chosen.any():
            raise InputError(
                f"The weather ({year_spans(set(years))}) has nothing from {first} to {last}. Check "
                f"{_option('normals_from')} and {_option('normals_to')}."
            )
        monitor.note(f"Today's normals are the weather's monthly means over {year_spans(set(years[chosen]))}.")
        if chosen.sum() < _FEWEST_YEARS * 365:
            monitor.warn(
                f"Today's normals rest on only {chosen.sum() / DAYS_PER_YEAR:.1f} years of weather, whose summers may "
                "be a kelvin off the climate. Give a longer record."
            )
        return chosen


def _pass_on_messages(reading: Monitor, monitor: Monitor) -> None:
    """Pass on all messages but the note on how days were made from months, which normals do not depend on."""
    reading.notes = [each for each in reading.notes if kind_of(each) != DAYS_FROM_MONTHS]
    monitor.adopt(reading)
