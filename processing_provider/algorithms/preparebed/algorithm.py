"""The parameters and outputs of ``ela:preparebed``, and its run."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.messages.monitor import Aside, Monitor
from ....ela_plugin.rasters.options import DemOptions
from ....ela_plugin.rasters.tags import Content
from ....ela_plugin.thickness.options import GlabTopOptions, LakeOptions
from ....ela_plugin.workers.options import WorkerOptions
from ...framework import citations, fields, parameters
from ...framework.base import ElaAlgorithm
from ...framework.declaration import Group
from ...framework.outputs import Field, Geometry, RasterOutput, ReportOutput
from ...framework.run import Run

if TYPE_CHECKING:
    from ....ela_plugin.thickness.bed import PreparedBed, Removal

BED = RasterOutput(
    "BED",
    "Bed",
    "The DEM without its ice and lakes, as a GeoTIFF in metres with the DEM's cells and extent. If ice came off it "
    "is tagged as a bed, so that no other algorithm takes it off again.",
    "Viridis",
    holds=Content.BED,
)
REMOVED = RasterOutput(
    "REMOVED", "Depth taken off", "The DEM less the bed, in metres. No data elsewhere.", "Blues", optional=True
)
OUTPUT = fields.glacier_output(
    "Ice and water taken off",
    (
        Field("kind", "Glacier, lake or raster", kind=str),
        Field("method", "Source of the depth", kind=str),
        fields.AREA,
        Field("volume_km3", "Volume taken off", "km³", digits=5),
        Field("h_mean", "Mean thickness or depth", "m", digits=1),
        Field("h_max", "Greatest thickness or depth", "m", digits=1),
        Field("level_m", "Water level", "m"),
    ),
    """'up to ' || round("h_max") || ' m'""",
)
REPORT = ReportOutput(
    "Ice and water taken off the DEM",
    "One HTML file with a map and two sections of each lake's floor.",
    ("kind", "method", "area_km2", "volume_km3", "h_mean", "h_max"),
    (
        *citations.cited_for("GlabTop2, if ice was modelled", citations.FREY),
        *citations.FOR_SHEAR_STRESS,
    ),
)


class PrepareBed(ElaAlgorithm):
    ID = "preparebed"
    TITLE = "Prepare a bed (remove ice and lakes)"
    GROUP = Group.DATA
    TAGS = ("bed", "lake", "reservoir", "bathymetry", "soundings", "glabtop", "dem")
    OPTIONS = (LakeOptions, DemOptions)
    ADVANCED_OPTIONS = (GlabTopOptions, WorkerOptions)
    OUTPUTS = (BED, REMOVED, OUTPUT, REPORT)

    def inputs(self) -> list[parameters.Parameter]:
        return [
            parameters.dem(
                "Today's DEM", "With its glaciers and lakes, in any CRS. Clip it to the valleys of interest."
            ),
            parameters.outlines(
                "Today's glaciers. Their ice is modelled by GlabTop2, unless the thickness raster has it.",
                optional=True,
            ),
            parameters.id_field(),
            parameters.thickness(),
            parameters.vector(
                "LAKES",
                "Lakes and reservoirs",
                "One polygon for each. Draw a reservoir over its dam, down to the foot, and the dam goes too.",
                Geometry.POLYGON,
                optional=True,
            ),
            parameters.field("LAKE_ID_FIELD", "Field that names each lake", "Else the feature id.", "LAKES", True),
            parameters.field(
                "DEPTH_FIELD",
                "Field with each lake's depth (m)",
                "A lake with NULL or 0 is deepened by the slopes around it. One that has soundings follows those.",
                "LAKES",
            ),
            parameters.for_option(LakeOptions, "depth_type"),
            parameters.vector(
                "SOUNDINGS",
                "Soundings",
                "Points or depth contours. Each lake takes those that lie in it.",
                Geometry.POINT,
                Geometry.LINE,
                optional=True,
            ),
            parameters.field(
                "SOUNDING_FIELD",
                "Field with each sounding (m)",
                "By default one called depth, or else the only field of numbers.",
                "SOUNDINGS",
            ),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ....ela_plugin.api.thickness import prepare_bed
        from ...reading.layers import open_dem, open_thickness
        from ...writing.solving import Solution
        from .inputs import read_inputs
        from .sinks import BedSinks

        dem, thickness, options = open_dem(run), open_thickness(run), run.options(LakeOptions)
        glabtop, wants_report, workers = run.options(GlabTopOptions), run.wants("REPORT"), run.workers()
        if wants_report:
            from ....ela_plugin.thickness.figures import lake_picture

        def prepare(monitor: Monitor) -> PreparedBed:
            # Each feature's messages go to its own row, not to the run's.
            aside = Aside(monitor, (0, 1))
            bed = prepare_bed(
                dem.info.crs, dem, given.glaciers, thickness, given.lakes, given.depths, given.soundings or (),
                options, glabtop, aside, workers,
            )  # fmt: skip
            monitor.adopt(bed.messages)
            return bed

        def row(item: tuple[str, Removal], monitor: Monitor) -> Solution:
            kind, removal = item
            monitor.adopt(removal.messages)
            if removal.body is None:
                raise InputError(removal.error)
            exhibits = [lake_picture(removal.floor)] if wants_report and removal.floor else []
            return Solution({"kind": kind, **asdict(removal.body)}, exhibits=exhibits)

        rasters = BedSinks(run, dem)
        with rasters:
            given = read_inputs(run, dem, options)
            bed = run.call(prepare, doing="Taking off ice and water")
            rasters.take(bed)
            return rasters.solve_all(given.subjects(bed), row)
