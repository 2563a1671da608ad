"""The inputs for today's climate as rasters, which ``ela:climate`` and ``ela:massbalance`` share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext

from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.normals.grid_files import ELEVATION, PRECIPITATION, TEMPERATURE, one_raster
from ...ela_plugin.rasters.options import Quantity
from ...ela_plugin.tables.options import WeatherFormat
from ..framework import parameters
from ..framework.run import Run

if TYPE_CHECKING:
    from ...ela_plugin.normals.grids import ClimateGrids

_LAYOUTS = "Any one of twelve monthly files (the others are found by name), their zip, or a file of twelve bands"
_RASTERS = {
    "TEMP_RASTER": "Raster of today's temperature",
    "PRECIP_RASTER": "Raster of today's precipitation",
    "CLIMATE_DEM": "DEM of the temperature's grid",
}


def weather_file(name: str, label: str, help: str) -> parameters.Parameter:
    """An optional table or NetCDF grid."""
    parameter = parameters.table(name, label, help, optional=True)
    parameter.setFileFilter(f"Weather ({parameters.TABLE_FILES} *.nc *.nc4);;All files (*.*)")
    return parameter


def raster_inputs(takes_seasons: bool) -> list[parameters.Parameter]:
    """The three raster parameters. With ``takes_seasons``, one raster may stand for the summer or the year."""
    helps = (
        f"Monthly means, as WorldClim or CHELSA ship them. {_LAYOUTS}{'; or the mean of the summer' * takes_seasons}.",
        f"Monthly totals. {_LAYOUTS}{'; or the total of the year' * takes_seasons}.",
        "The elevations that the temperatures stand for, such as WorldClim's 'elev'. A finer DEM is averaged over "
        "each cell.",
    )
    return [parameters.raster(*named, help, optional=True) for named, help in zip(_RASTERS.items(), helps)]


def read_climate_rasters(run: Run) -> ClimateGrids | None:
    """Today's climate from the three raster parameters; None if none of them is given."""
    from ...ela_plugin.api.climate import open_climate_rasters
    from ..reading.layers import open_raster

    lacking = [f"'{label}' ({name})" for name, label in _RASTERS.items() if not run.given(name)]
    if len(lacking) == len(_RASTERS):
        return None
    if lacking:
        raise InputError(f"Today's climate as rasters also needs {' and '.join(lacking)}.")
    warmth = open_raster(run, "TEMP_RASTER", Quantity.OTHER, "temperature raster", band=1)
    wet = open_raster(run, "PRECIP_RASTER", Quantity.OTHER, "precipitation raster", band=1)
    dem = open_raster(run, "CLIMATE_DEM", Quantity.ELEVATION, "climate's DEM", band=1)
    layout = run.options(WeatherFormat)
    if dem.path in (warmth.path, wet.path):
        raise InputError("CLIMATE_DEM is the same raster as the temperature or the precipitation. Give each its own.")
    return run.call(lambda monitor: open_climate_rasters(warmth, wet, dem, layout, monitor))


class TakesZippedRasters:
    """Lets a zip or folder of monthly rasters be given, for which one of them stands. Put before ``ElaAlgorithm``."""

    def with_archives_opened(self, values: dict[str, Any], context: QgsProcessingContext) -> dict[str, Any]:
        variables = {"TEMP_RASTER": TEMPERATURE, "PRECIP_RASTER": PRECIPITATION, "CLIMATE_DEM": ELEVATION}
        paths = {name: value for name in variables if isinstance(value := values.get(name), str) and value}
        found = {name: one_raster(path, variables[name]) for name, path in paths.items()}
        return super().with_archives_opened({**values, **found}, context)  # type: ignore[misc]
