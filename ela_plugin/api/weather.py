"""A glacier's mass balance and ELA from weather."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

from ..glaciers.glacier import Glacier
from ..hypsometry.surface import measure_surface
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..normals.grids import ClimateGrids
from ..tables.observations import Observations, read_measured
from ..tables.options import ObservationFormat, WeatherFormat
from ..tables.weather import WeatherSource, open_weather
from ..weather.bands import measure_bands
from ..weather.forcing import Station
from ..weather.massbalance import CalibrationError, MeltCalibration, calibrate, run_models
from ..weather.matching import check_measured_area
from ..weather.options import WeatherSettings
from ..weather.repeated import weather_at
from ..weather.results import WeatherBalance
from .opening import Source, opened


def mass_balance(
    glacier: Glacier,
    dem: Source,
    weather: str | PathLike[str] | Sequence[str | PathLike[str]] | WeatherSource | ClimateGrids,
    station_elevation: float | None = None,
    observations: str | PathLike[str] | Observations | None = None,
    band_observations: str | PathLike[str] | None = None,
    *,
    calibration: MeltCalibration | None = None,
    settings: WeatherSettings = WeatherSettings(),
    weather_format: WeatherFormat = WeatherFormat(),
    observation_format: ObservationFormat = ObservationFormat(),
    monitor: Monitor = UNWATCHED,
) -> WeatherBalance:
    """A glacier's balances (m w.e.) and ELAs (m) from weather and its ice surface, as in ``ela:massbalance``.

    ``weather`` is one file or several, which may hold monthly normals, or the rasters of ``open_climate_rasters``.
    ``station_elevation`` (m) is needed unless they are a grid that has its own.
    The observations are this glacier's. One that has none can take ``calibration=other.calibration.lent("name")``.
    """
    if not isinstance(weather, (WeatherSource, ClimateGrids)):
        weather = open_weather(weather, weather_format, monitor)
    if not isinstance(observations, Observations):
        observations = read_measured(observations, band_observations, observation_format, monitor)
    if observations and calibration:
        raise InputError("Give observations or a calibration, not both.")
    raster = opened(dem, monitor)
    surface = measure_surface(glacier, raster, monitor)
    bands = measure_bands(surface, raster, glacier.frame, settings.terrain, monitor)
    measured_years = [survey.year for survey in observations.surveys] if observations else []
    days, repeats = weather_at(weather, (glacier.frame.lon, glacier.frame.lat), settings.years, measured_years, monitor)
    station = replace(Station.of(days, station_elevation, monitor), repeats=repeats)
    if observations:
        check_measured_area(surface.outline.area, observations, monitor)
        try:
            calibration = calibrate(bands, station, observations.surveys, settings, monitor)
        except InputError as error:
            raise CalibrationError(str(error)) from error
    return WeatherBalance(surface, station.elevation, run_models(bands, station, calibration, settings, monitor))
