"""Monthly normals as a run of equal years, for the melt models."""

from __future__ import annotations

from collections.abc import Sequence

from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..normals.grids import ClimateGrids
from ..normals.months import is_one_year_of_months, normals_of
from ..tables.weather import Weather, WeatherSource
from ..tables.weather.record import Place
from ..tables.weather.screening import MAX_YEARS
from .options import YearOptions
from .years import opening_month, start_month

#: The balance years that normals stand in, unless the user or the measurements name others.
_NOMINAL_YEARS = (2001, 2020)


def weather_at(
    source: WeatherSource | ClimateGrids,
    place: Place,
    options: YearOptions,
    measured_years: Sequence[int],
    monitor: Monitor,
) -> tuple[Weather, bool]:
    """The weather at a longitude and latitude, and whether it is normals that repeat."""
    if isinstance(source, ClimateGrids):
        source.require_months(range(1, 13))
        normals = source.at(place, monitor)
        if not normals.is_monthly:
            raise InputError("The melt models need the seasons. Give rasters of all twelve months.")
    else:
        weather = source.at(place, monitor)
        # Where the balance year starts in January, these months are a whole one as they stand.
        if not is_one_year_of_months(weather) or (
            options.start_month == 1 and list(measured_years) == [weather.span[0]]
        ):
            return weather, False
        normals = normals_of(weather)
    named = [*measured_years, *filter(None, (options.first_year, options.last_year))] or _NOMINAL_YEARS
    first, last = min(named), max(named)
    if last - first >= MAX_YEARS:
        raise InputError(f"The normals would repeat from {first} to {last}; the limit is {MAX_YEARS} years.")
    monitor.note(
        f"The twelve months were taken for normals, and repeat in every year from {first} to {last}. Those years are "
        "only names."
    )
    if measured_years:
        monitor.note("Each measured year was fitted with the normals, so the spread holds the years' differences too.")
    opening = opening_month(first, start_month(place[1], options))
    return normals.as_weather(opening, last - first + 1, source.layout), True
