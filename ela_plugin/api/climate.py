"""The climate that an ELA implies."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike

from ..climate.difference import Ela
from ..climate.inference import Climate, infer_climate
from ..climate.options import ChangeOptions
from ..climate.summer_options import ClimateOptions
from ..climate.today import todays_ela
from ..dem.raster import Raster
from ..messages.monitor import UNWATCHED, Monitor
from ..normals.grid_files import ELEVATION, PRECIPITATION, TEMPERATURE, ClimateVariable, one_raster
from ..normals.grids import ClimateGrids
from ..normals.months import Normals
from ..normals.options import NormalsOptions
from ..normals.records import ClimateRecord
from ..rasters.options import Quantity
from ..tables.options import WeatherFormat
from .opening import Source, opened


def ela_climate(
    ela: Ela,
    options: ClimateOptions,
    reference: Ela | None = None,
    change: ChangeOptions = ChangeOptions(),
    monitor: Monitor = UNWATCHED,
    *,
    normals: Normals | None = None,
    latitude: float | None = None,
) -> Climate:
    """The summer (°C) and precipitation (mm) at an ELA, and their change, as in ``ela:climate``.

    ``change`` has the lapse rate, and today's ELA if ``reference`` is None.

    ``normals`` are today's climate at the glacier, whose ELA stands in where there is no other. ``latitude`` says
    which months are summer.
    """
    if reference is None and change.reference_ela is not None:
        reference = Ela(change.reference_ela, change.reference_sd)
    today = todays_ela(normals, latitude, options, change, monitor) if normals else None
    return infer_climate(ela, reference, options, change, monitor, today)


def open_normals(
    paths: str | PathLike[str] | Sequence[str | PathLike[str]],
    options: NormalsOptions = NormalsOptions(),
    weather_format: WeatherFormat = WeatherFormat(),
    monitor: Monitor = UNWATCHED,
) -> ClimateRecord:
    """A table of twelve months, or any weather. Its ``.at((longitude, latitude))`` gives the ``Normals`` there."""
    return ClimateRecord(paths, options, weather_format, monitor)


def open_climate_rasters(
    temperature: Source,
    precipitation: Source,
    dem: Source,
    weather_format: WeatherFormat = WeatherFormat(),
    monitor: Monitor = UNWATCHED,
) -> ClimateGrids:
    """Today's climate from rasters. Its ``.at((longitude, latitude))`` gives the ``Normals`` there.

    Each variable is one of twelve files, their zip or folder, twelve bands, or one raster. ``dem`` has the elevations
    that the temperatures stand for.
    """

    def first(source: Source, variable: ClimateVariable, quantity: Quantity = Quantity.OTHER) -> Raster:
        source = source if isinstance(source, Raster) else one_raster(str(source), variable)
        return opened(source, monitor, quantity, f"{variable.called} raster")

    elevations = first(dem, ELEVATION, Quantity.ELEVATION)
    return ClimateGrids(
        first(temperature, TEMPERATURE), first(precipitation, PRECIPITATION), elevations, weather_format
    )
