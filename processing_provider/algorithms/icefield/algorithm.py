"""``ela:icefield``"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ....ela_plugin.hypsometry.options import Calibration, Ratios
from ....ela_plugin.icefield.options import IcefieldOptions
from ....ela_plugin.iceflow.options import GrowthOptions
from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.rasters.options import DemOptions, MosaicOptions
from ....ela_plugin.reconstruction.options import ContourOptions, SpreadOptions, SurfaceOptions
from ....ela_plugin.workers.options import WorkerOptions
from ...framework import parameters
from ...framework.base import ElaAlgorithm
from ...framework.declaration import Group
from ...framework.outputs import Geometry
from ...framework.run import Run
from .. import ice_layers
from ..reconstruct.declarations import INTERVALS
from . import declarations as declared

if TYPE_CHECKING:
    from ....ela_plugin.report.document import Picture
    from ...reading.subjects import Subject
    from .rows import OutletRow

#: A report draws this many icefields, the largest.
_MOST_DRAWN = 20


class ReconstructIcefield(ElaAlgorithm):
    ID = "icefield"
    TITLE = "Reconstruct an icefield or ice cap"
    GROUP = Group.FORMER
    TAGS = ("palaeo", "paleo", "ice cap", "plateau", "outlet", "ice divide", "trimline", "moraine", "ice flow")
    OPTIONS = (IcefieldOptions, Calibration)
    ADVANCED_OPTIONS = (
        Ratios,
        SpreadOptions,
        SurfaceOptions,
        ContourOptions,
        MosaicOptions,
        GrowthOptions,
        DemOptions,
        WorkerOptions,
    )
    OUTPUTS = (
        ice_layers.SURFACE,
        ice_layers.ICE_THICKNESS,
        declared.ELA_SURFACE,
        declared.OUTPUT,
        ice_layers.CONTOURS,
        ice_layers.ELA_LINES,
        declared.REPORT,
    )

    def inputs(self) -> list[parameters.Parameter]:
        return declared.inputs()

    def execute(self, run: Run) -> dict[str, Any]:
        from ....ela_plugin.api.icefield import icefield
        from ....ela_plugin.hypsometry.calibrated import error_budget
        from ....ela_plugin.icefield.ela_map import ela_patch
        from ....ela_plugin.icefield.ice import IcefieldSettings
        from ....ela_plugin.reconstruction.cells import surface_and_thickness
        from ...reading.layers import open_dem, open_thickness, optional_features
        from ...writing.rasters import RasterSinks
        from ...writing.reporting import budget_listing, interval_listing
        from ...writing.solving import Solution
        from .rows import outlet_subjects, source_names
        from .trimlines import read_trimlines

        dem, today = open_dem(run), open_thickness(run)
        settings = run.settings(IcefieldSettings)
        outlines = optional_features(run, "OUTLINES", Geometry.POLYGON)
        moraines = optional_features(run, "MORAINES", Geometry.LINE, Geometry.POLYGON)
        if outlines is None and moraines is None:
            raise InputError("There is no icefield to work on. Give OUTLINES or MORAINES.")
        names = source_names(run, outlines, moraines)
        lines = optional_features(run, "CENTERLINES", Geometry.LINE)
        bare = optional_features(run, "BARE", Geometry.POLYGON)
        given = {"outlines": outlines, "moraines": moraines, "centerlines": lines, "bare": bare}
        layers = {name: each.layer for name, each in given.items() if each is not None}
        trimlines, interval = read_trimlines(run), run.options(ContourOptions).contour_interval
        wanted = run.wanted()
        backgrounds = {"SURFACE": dem.read_block} if run.options(SurfaceOptions).fill_surface else {}
        workers = run.workers()
        with RasterSinks(run, dem, backgrounds) as rasters:
            found = run.call(
                lambda monitor: icefield(
                    dem,
                    today,
                    crs="",
                    trimlines=trimlines,
                    settings=settings,
                    monitor=monitor,
                    workers=workers,
                    **layers,
                ),
                concerns_every_glacier=True,
                doing="Solving the ice",
            )
            subjects = outlet_subjects(found, outlines, moraines, names)

            def solve(row: OutletRow, monitor: Monitor) -> Solution:
                monitor.adopt(row.outlet.messages)
                ice = row.outlet.require_ice()
                body, frame, values = ice.body, ice.field.frame, {**ice.values(), "field_id": row.field_id}
                surface, thickness = surface_and_thickness(body, frame, dem, today, monitor, is_outlet=True)
                patches = {"SURFACE": surface, "ICE_THICKNESS": thickness}
                if "ELA_SURFACE" in wanted and row.icefield.ela_map is not None:
                    patches["ELA_SURFACE"] = ela_patch(row.icefield.ela_map, surface, frame, dem)
                rasters.add(patches)
                rows = ice_layers.line_rows(ice, interval or row.icefield.contour_interval, wanted)
                exhibits = []
                if "REPORT" in wanted:
                    budget = budget_listing(error_budget(ice.calibrated, ice.surface.terms, settings.calibration))
                    exhibits = [interval_listing(declared.OUTPUT, INTERVALS, values), budget]
                return Solution(values, frame, body.outline, rows, exhibits)

            maps = run.call(lambda m: _icefield_maps(subjects.each, m), doing="Drawing") if "REPORT" in wanted else []
            return rasters.solve_all(subjects, solve, maps)


def _icefield_maps(subjects: Sequence[Subject[OutletRow]], monitor: Monitor) -> list[Picture]:
    """The report's maps of the largest icefields."""
    from ....ela_plugin.icefield.figures import icefield_pictures

    icefields = {each.item.field_id: each.item.icefield for each in subjects if each.item.outlet.ice}
    largest = sorted(icefields, key=lambda number: -sum(each.summary.area_km2 for each in icefields[number].solved))
    pictures = []
    for number in sorted(largest[:_MOST_DRAWN]):
        monitor.check()
        names = {each.item.outlet: each.id for each in subjects if each.item.field_id == number}
        pictures += icefield_pictures(f"Icefield {number}", icefields[number], names)
    return pictures
