"""``ela:massbalance``"""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterNumber

from ....ela_plugin.common.options import HIGHEST_SUMMIT, LOWEST_SHORE
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.rasters.options import DemOptions
from ....ela_plugin.tables.options import ObservationFormat, WeatherFormat
from ....ela_plugin.weather.options import (
    BandClimateOptions,
    CalibrationOptions,
    MeltOptions,
    ModelChoice,
    Scenario,
    TerrainOptions,
    WeatherSettings,
    YearOptions,
)
from ....ela_plugin.workers.options import WorkerOptions
from ...framework import parameters
from ...framework.base import ElaAlgorithm
from ...framework.declaration import Group
from ...framework.run import Run
from ..todays_climate import TakesZippedRasters, raster_inputs, weather_file
from .outputs import ANNUAL, BANDS, DAILY, ELA_LINES, MEMBERS, OUTPUT, REPORT

if TYPE_CHECKING:
    from ....ela_plugin.glaciers.glacier import Site
    from ...writing.solving import Solution
    from .region import Region

_SETTINGS = (CalibrationOptions, Scenario, YearOptions, ModelChoice, BandClimateOptions, MeltOptions, TerrainOptions)


class ElaFromWeather(TakesZippedRasters, ElaAlgorithm):
    ID = "massbalance"
    TITLE = "ELA from weather (mass-balance ensemble)"
    GROUP = Group.BALANCE
    TAGS = ("mass balance", "climate", "temperature index", "degree day", "melt", "crampon", "palaeotemperature")
    OPTIONS = (*_SETTINGS, ObservationFormat, WeatherFormat, DemOptions, WorkerOptions)
    OUTPUTS = (OUTPUT, ANNUAL, BANDS, DAILY, MEMBERS, ELA_LINES, REPORT)
    AVERAGED_AS_ELA = "ela"

    def inputs(self) -> list[parameters.Parameter]:
        elevation = QgsProcessingParameterNumber(
            "STATION_ELEVATION",
            "Elevation of the weather station (m)",
            QgsProcessingParameterNumber.Type.Double,
            optional=True,
            minValue=LOWEST_SHORE,
            maxValue=HIGHEST_SUMMIT,
        )
        elevation.setMetadata({"widget_wrapper": {"decimals": 1}})
        return [
            parameters.dem("DEM of the ice surface", "With the mountains around the glacier, which shade it."),
            parameters.outlines(),
            parameters.id_field(),
            weather_file(
                "WEATHER",
                "Weather",
                "A table or NetCDF grid of air temperature and precipitation, at any step from minutes to months; "
                "maximum temperature and shortwave radiation if you have them. Twelve monthly normals will do.",
            ),
            parameters.tables(
                "MORE_WEATHER",
                "Further weather files",
                "For weather that comes in parts: other variables, other years, or the elevations of a grid.",
            ),
            parameters.explained(elevation, "Needed unless a NetCDF grid has the elevations of its cells."),
            *(parameters.explained(each, each.help(), advanced=True) for each in raster_inputs(takes_seasons=False)),
            parameters.field(
                "TARGET_FIELD",
                "Field with each glacier's former ELA to explain (m)",
                "Such as 'ela_cal' of 'Moraine stages', whose error and uplift are read too. Where it is NULL, the one "
                "former ELA holds.",
                "OUTLINES",
            ),
            parameters.table(
                "OBSERVATIONS",
                "Measured balances",
                "Winter and annual balances and ELAs of one glacier, by year or by year and elevation band. "
                "Without them the models are uncalibrated.",
                optional=True,
            ),
            parameters.table(
                "BAND_OBSERVATIONS",
                "Measured balances by elevation band",
                "Of the same glacier. Snow is redistributed to match the winter balances.",
                optional=True,
            ),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ...reading.subjects import read_sites
        from ...writing.batch import solve_all
        from .region import read_region

        glaciers = read_sites(run)
        region = read_region(run, glaciers, run.settings(WeatherSettings))
        return solve_all(run, glaciers, partial(_solve, region, run.wanted()), run.workers())


def _solve(region: Region, wanted: set[str], site: Site, monitor: Monitor) -> Solution:
    """One glacier's balance from the weather, as fields, rows and figures."""
    from ...writing.solving import Row, Solution

    if "REPORT" in wanted:
        from ....ela_plugin.weather.exhibits import weather_exhibits

    frame, result = region.solve(site, monitor)
    tables: dict[str, Iterable[dict[str, Any]]] = {
        "ANNUAL": map(vars, result.annual()),
        "BANDS": map(vars, result.bands(monitor)),
        "DAILY": map(vars, result.daily(monitor)),
        "MEMBERS": (
            {"model": each.model, "year": each.year, "c_prec": each.c_prec, **each.melt} for each in result.members()
        ),
    }
    rows = {name: list(map(Row, table)) for name, table in tables.items() if name in {"ANNUAL", *wanted}}
    summary = result.summary
    if "ELA_LINES" in wanted and (line := result.ela_line) is not None:
        rows["ELA_LINES"] = [Row({"ela": summary.ela}, line)]
    exhibits = weather_exhibits(result.workings, monitor) if "REPORT" in wanted else []
    return Solution(vars(summary), frame, rows=rows, exhibits=exhibits)
