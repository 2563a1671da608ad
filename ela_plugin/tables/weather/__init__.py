"""Weather as people download it, made daily: from tables and NetCDF grids, at any step and in any unit."""

from .record import Weather
from .source import WeatherSource, open_weather

__all__ = ["Weather", "WeatherSource", "open_weather"]
