"""``ela:icethickness``"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.messages.monitor import Monitor
from ...ela_plugin.rasters.options import DemOptions, MosaicOptions
from ...ela_plugin.rasters.tags import Content
from ...ela_plugin.thickness.options import GlabTopOptions
from ...ela_plugin.workers.options import WorkerOptions
from ..framework import fields, parameters
from ..framework.base import ElaAlgorithm
from ..framework.declaration import Group
from ..framework.outputs import RasterOutput
from ..framework.run import Run

if TYPE_CHECKING:
    from ...ela_plugin.dem.mosaic import Patch
    from ...ela_plugin.dem.raster import Raster
    from ...ela_plugin.glaciers.glacier import Site
    from ..writing.solving import Solve

THICKNESS = RasterOutput(
    "THICKNESS",
    "Ice thickness",
    "A GeoTIFF in metres on the DEM's grid, with no data off the ice.",
    "Blues",
    holds=Content.THICKNESS,
)
BED = RasterOutput(
    "BED",
    "Bed",
    "The DEM less the ice, as a GeoTIFF in metres. Off the ice it is the DEM.",
    "Viridis",
    optional=True,
    holds=Content.BED,
)
OUTPUT = fields.glacier_output("Ice volumes", fields.ICE_BODY, """'mean ' || round("h_mean") || ' m'""")


class IceThickness(ElaAlgorithm):
    ID = "icethickness"
    TITLE = "Ice thickness and bed (GlabTop2)"
    GROUP = Group.DATA
    TAGS = ("glabtop", "thickness", "volume", "bed", "overdeepening")
    OPTIONS = (GlabTopOptions, MosaicOptions, DemOptions, WorkerOptions)
    OUTPUTS = (THICKNESS, BED, OUTPUT)

    def needs_surface(self) -> bool:
        return True

    def inputs(self) -> list[parameters.Parameter]:
        return [
            parameters.dem("DEM of the ice surface", "Of about the same date as the outlines, in any CRS."),
            parameters.outlines("One polygon feature for each glacier. Include the neighbours that it touches."),
            parameters.id_field(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ...ela_plugin.thickness.complexes import find_complexes
        from ..reading.layers import open_dem
        from ..reading.subjects import read_sites
        from ..writing.rasters import RasterSinks

        dem, options = open_dem(run), run.options(GlabTopOptions)
        with RasterSinks(run, dem, {"BED": dem.read_block}) as rasters:
            subjects = read_sites(run)
            sites = [subject.item for subject in subjects.each]
            complexes = run.call(
                lambda monitor: find_complexes(sites, dem, options.sliver_width, monitor), doing="Finding complexes"
            )
            place = {site: number for number, site in enumerate(sites)}
            groups = [[place[site] for site in members] for members in complexes]
            return rasters.solve_groups(subjects, partial(_solve_complex, dem, options), groups)


def _solve_complex(
    dem: Raster, options: GlabTopOptions, sites: Sequence[Site], monitor: Monitor
) -> tuple[Solve[Site], dict[str, Patch] | None]:
    """Model the ice of one complex of touching glaciers. Returns what gives each its row, and the rasters' cells."""
    from ...ela_plugin.thickness.inventory import solve_complex
    from ..writing.solving import Solution

    glaciers, patches = solve_complex(dem, options, sites, monitor)
    by_site = {glacier.site: glacier for glacier in glaciers}

    def solve(site: Site, own: Monitor) -> Solution:
        glacier = by_site[site]
        own.adopt(glacier.messages)
        if glacier.body is None:
            raise InputError(glacier.error)
        return Solution(asdict(glacier.body))

    return solve, dict(zip(("THICKNESS", "BED"), patches)) if patches else None
