"""The station's weather, carried to each elevation band.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ..common.arrays import DAYS_PER_YEAR, Array
from ..geo.sun import on_days, top_of_atmosphere
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..tables.weather import Weather
from .bands import Bands
from .options import BandClimateOptions, Scenario, TerrainOptions

#: As messages call it.
STATION_ELEVATION = "'Elevation of the weather station (m)' (STATION_ELEVATION)"
MAX_BAND_DAYS = 20_000_000
#: Precipitation (mm) from which a day counts as fully overcast.
_WET_DAY = 5.0
#: Under a grazing sun, a slope's gain over flat ground has no bound.
_MOST_SLOPE_GAIN = 5.0
_MIDWINTER = 14  # Days after New Year.


@dataclass(frozen=True, eq=False)
class Station:
    """A record of weather, and the elevation (m) that it stands for.

    ``repeats`` says that the weather is the same normals in every year.
    """

    weather: Weather
    elevation: float
    repeats: bool = False

    @classmethod
    def of(cls, weather: Weather, stated: float | None, monitor: Monitor = UNWATCHED) -> Station:
        """The weather with its elevation (m): a grid cell's own, or else the ``stated`` one."""
        if weather.elevation is not None:
            if stated and abs(stated - weather.elevation) > 1:
                monitor.note(f"The {stated:.0f} m of {STATION_ELEVATION} were not used.")
            return cls(weather, weather.elevation)
        if stated is None:
            raise InputError(
                f"The weather has no elevation of its own. Set {STATION_ELEVATION}, or with a grid, add its file of "
                "elevations or geopotential."
            )
        return cls(weather, stated)


@dataclass(frozen=True, eq=False)
class Forcing:
    """The weather on the glacier.

    All are ``[band, day]``. ``snowfall`` (mm w.e.) still lacks the precipitation factor. ``potential`` is clear-sky
    direct radiation; ``on_snow`` and ``on_ice`` are the shortwave radiation that each surface would absorb (W/m²).
    """

    temperature: Array
    snowfall: Array
    potential: Array
    on_snow: Array
    on_ice: Array

    def during(self, days: slice) -> Forcing:
        """The forcing of those ``days`` alone."""
        return Forcing(*(np.ascontiguousarray(getattr(self, each.name)[:, days]) for each in fields(self)))


def make_forcing(
    station: Station,
    bands: Bands,
    climate: BandClimateOptions,
    scenario: Scenario = Scenario(),
    monitor: Monitor = UNWATCHED,
) -> Forcing:
    """Daily temperature (°C), snowfall (mm w.e.) and radiation (W/m²) in each band, from the station's."""
    weather = station.weather
    if len(bands.z) * len(weather.days) > MAX_BAND_DAYS:
        raise InputError(
            f"{len(bands.z)} bands times {len(weather.days):,} days exceed the limit of {MAX_BAND_DAYS:,}. "
            f"Raise {TerrainOptions.called('band_height')}, or shorten the weather record."
        )
    rise = (bands.z - station.elevation)[:, None]
    shift = scenario.temperature_offset - climate.lapse_rate / 1000 * rise
    # Days without weather are in no balance year; zeros only keep them from spoiling the sums.
    mean, precipitation = np.nan_to_num(weather.temperature), np.nan_to_num(weather.precipitation)
    temperature = mean + shift
    solid = np.clip((climate.rain_above - temperature) / max(climate.rain_above - climate.snow_below, 1e-9), 0, 1)
    with_height = np.maximum(1 + climate.precipitation_gradient / 1e4 * rise, 0)
    wetter = 1 + scenario.precipitation_offset / 100
    snowfall = solid * with_height * (precipitation * wetter * _seasonal_factor(weather, bands.latitude, climate))
    monitor.check()
    maximum = np.where(np.isnan(weather.maximum), mean + climate.daily_max_excess, weather.maximum)
    albedo = snow_albedo(maximum + shift, snowfall, climate)
    monitor.check()
    potential = on_days(bands.sunshine, weather.days)
    gain = np.minimum(potential / np.maximum(on_days(bands.level_sunshine, weather.days), 1e-6), _MOST_SLOPE_GAIN)
    monitor.check()
    shortwave = _level_shortwave(weather, bands.latitude, climate) * (
        climate.diffuse_share + (1 - climate.diffuse_share) * gain
    )
    return Forcing(temperature, snowfall, potential, (1 - albedo) * shortwave, (1 - climate.ice_albedo) * shortwave)


def snow_albedo(maximum: Array, snowfall: Array, climate: BandClimateOptions) -> Array:
    """The albedo of snow (Brock et al. 2000).

    It falls with the sum of positive daily maxima (°C) since the last day of snowfall.
    """
    warmth = np.cumsum(np.maximum(maximum, 0), axis=-1)
    at_snowfall = np.maximum.accumulate(np.where(snowfall >= climate.fresh_snowfall, warmth, 0), axis=-1)
    aged = climate.fresh_albedo - climate.albedo_decay * np.log10(np.maximum(warmth - at_snowfall, 1))
    return np.maximum(aged, climate.ice_albedo)


def _seasonal_factor(weather: Weather, latitude: float, climate: BandClimateOptions) -> Array:
    """Each day's factor on precipitation: highest on 15 January, or half a year later in the south."""
    since_midwinter = (weather.days - weather.days.astype("datetime64[Y]")).astype(float) - _MIDWINTER
    swing = climate.seasonal_swing / 100 * (1 if latitude >= 0 else -1)
    return 1 + swing * np.cos(2 * np.pi * since_midwinter / DAYS_PER_YEAR)


def _level_shortwave(weather: Weather, latitude: float, climate: BandClimateOptions) -> Array:
    """Shortwave radiation (W/m²) on level ground: as measured, else from precipitation as a sign of cloud."""
    transmissivity = np.interp(
        np.nan_to_num(weather.precipitation), [0, _WET_DAY], [climate.dry_transmissivity, climate.wet_transmissivity]
    )
    estimate = transmissivity * top_of_atmosphere(latitude, weather.days)
    return np.where(np.isnan(weather.shortwave), estimate, weather.shortwave)
