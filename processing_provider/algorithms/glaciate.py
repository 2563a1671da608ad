"""``ela:glaciate``"""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingParameterExtent, QgsProcessingParameterNumber

from ...ela_plugin.hypsometry.options import Calibration, Ratios
from ...ela_plugin.iceflow.options import GlaciationOptions
from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.messages.monitor import Monitor
from ...ela_plugin.rasters.options import DemOptions, MosaicOptions, Quantity
from ...ela_plugin.reconstruction.options import ContourOptions
from ..framework import fields, parameters
from ..framework.base import ElaAlgorithm
from ..framework.declaration import Group
from ..framework.run import Run
from . import ice_layers

if TYPE_CHECKING:
    from ...ela_plugin.dem.raster import Raster
    from ...ela_plugin.reconstruction.glaciation import ModelledGlacier

OUTPUT = fields.glacier_output(
    "Modelled glaciers",
    (*fields.ICE_BODY, *fields.COMPARISON_ELAS, *fields.CALIBRATED),
    """format_number("area_km2", 1) || ' km²'""",
)
SURFACE = replace(ice_layers.SURFACE, optional=True)
ICE_THICKNESS = replace(ice_layers.ICE_THICKNESS, label="Ice thickness")


class Glaciate(ElaAlgorithm):
    ID = "glaciate"
    TITLE = "Glaciers from an ELA"
    GROUP = Group.CLIMATE
    TAGS = ("ice flow", "shallow ice", "forward model", "glaciation", "palaeo", "paleo")
    OPTIONS = (GlaciationOptions,)
    ADVANCED_OPTIONS = (Ratios, Calibration, ContourOptions, MosaicOptions, DemOptions)
    OUTPUTS = (SURFACE, ICE_THICKNESS, OUTPUT, ice_layers.CONTOURS)

    def inputs(self) -> list[parameters.Parameter]:
        ela = QgsProcessingParameterNumber(
            "TARGET_ELA", "ELA (m)", QgsProcessingParameterNumber.Type.Double, optional=True
        )
        extent = QgsProcessingParameterExtent("EXTENT", "Extent", optional=True)
        return [
            parameters.dem("DEM of today's terrain", "In any CRS. It should reach past the divides and the tongues."),
            parameters.explained(
                ela, "On level ground. To grow a glacier that was reconstructed from its moraine, give its 'ela_flow'."
            ),
            parameters.raster(
                "ELA_SURFACE",
                "ELA raster",
                "In place of 'ELA (m)': the ELA of level ground in metres, in any CRS and on any cells. Beyond its "
                "data, the nearest value holds.",
                optional=True,
            ),
            parameters.explained(extent, "If not set, the whole DEM. Ice that reaches its edge is lost."),
            parameters.thickness(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from shapely.geometry import box

        from ...ela_plugin.api.former import glaciate
        from ...ela_plugin.reconstruction.cells import surface_and_thickness
        from ..reading.crs import wkt
        from ..reading.layers import open_dem, open_raster, open_thickness
        from ..reading.subjects import Subject, Subjects
        from ..writing.rasters import RasterSinks
        from ..writing.solving import Solution

        dem, today = open_dem(run), open_thickness(run)
        options, ratios = run.options(GlaciationOptions), run.options(Ratios)
        if run.given("TARGET_ELA") == run.given("ELA_SURFACE"):
            raise InputError("Give either 'ELA (m)' (TARGET_ELA) or 'ELA raster' (ELA_SURFACE), and not both.")
        ela: float | Raster
        if run.given("ELA_SURFACE"):
            ela = open_raster(run, "ELA_SURFACE", Quantity.ELEVATION, "ELA raster")
            too_high = "The ELA raster feeds no glacier here. Check that it is in metres, or lower"
        else:
            ela = self.parameterAsDouble(run.values, "TARGET_ELA", run.context)
            too_high = f"An ELA of {ela:,.0f} m feeds no glacier here. Lower 'ELA (m)' (TARGET_ELA), or"
        crs, calibration = QgsCoordinateReferenceSystem(dem.info.crs), run.options(Calibration)
        extent, extent_crs = None, ""
        if run.given("EXTENT"):
            drawn = self.parameterAsExtent(run.values, "EXTENT", run.context)
            own_crs = self.parameterAsExtentCrs(run.values, "EXTENT", run.context)
            if drawn.isEmpty():
                raise InputError("'Extent' (EXTENT) has no area. Draw it again, or leave it empty.")
            extent = box(drawn.xMinimum(), drawn.yMinimum(), drawn.xMaximum(), drawn.yMaximum())
            extent_crs = wkt(own_crs if own_crs.isValid() else crs)
        wants_contours, interval = run.wants("CONTOURS"), run.options(ContourOptions).contour_interval
        wants_rasters = run.wants("SURFACE") or run.wants("ICE_THICKNESS")
        with RasterSinks(run, dem) as rasters:
            found = run.call(
                lambda monitor: glaciate(
                    dem,
                    ela,
                    today,
                    extent=extent,
                    crs=extent_crs,
                    options=options,
                    ratios=ratios,
                    monitor=monitor,
                    calibration=calibration,
                ),
                concerns_every_glacier=True,
                doing="Growing the ice",
            )
            if not found.glaciers:
                raise InputError(f"{too_high} {options.called('least_area')}.")

            def solve(glacier: ModelledGlacier, monitor: Monitor) -> Solution:
                monitor.adopt(glacier.messages)
                if wants_rasters:
                    surface, thickness = surface_and_thickness(glacier.body, found.frame, dem, today, monitor)
                    rasters.add({"SURFACE": surface, "ICE_THICKNESS": thickness})
                rows = {"CONTOURS": ice_layers.contour_rows(glacier.body, interval) if wants_contours else []}
                return Solution(
                    {**asdict(glacier.summary), **asdict(glacier.elas), **asdict(glacier.calibrated)},
                    found.frame,
                    glacier.body.outline,
                    rows,
                )

            each = [Subject(str(number), glacier) for number, glacier in enumerate(found.glaciers, 1)]
            return rasters.solve_all(Subjects(each, crs=crs), solve)
