"""``ela:centerlines``"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from ...ela_plugin.centerlines.options import CenterlineOptions
from ...ela_plugin.iceflow.options import GrowthOptions
from ...ela_plugin.messages.monitor import Monitor
from ...ela_plugin.rasters.options import DemOptions
from ...ela_plugin.workers.options import WorkerOptions
from ..framework import fields, parameters
from ..framework.base import ElaAlgorithm
from ..framework.declaration import Group
from ..framework.outputs import Geometry, Output, Style
from ..framework.run import Run

if TYPE_CHECKING:
    from ...ela_plugin.dem.raster import Raster
    from ...ela_plugin.glaciers.glacier import Site
    from ..writing.solving import Solution

OUTPUT = Output(
    "OUTPUT",
    "Centerlines",
    "One line for each branch, from head to toe. A glacier that fails keeps a row, with the cause in 'message'.",
    Geometry.LINE,
    (fields.GLACIER_ID, *fields.STATUS, fields.BRANCH, fields.FLOWS_TO, fields.LENGTH),
    Style(
        width=0.6,
        label="""if("branch" = 0, format_number("length_m" / 1000, 1) || ' km', NULL)""",
        classify="""if("flows_to" IS NULL, 'trunk', 'tributary')""",
        classes=(("trunk", "Trunk", "#0072b2"), ("tributary", "Tributary", "#56b4e9")),
    ),
    optional=False,
)


class Centerlines(ElaAlgorithm):
    ID = "centerlines"
    TITLE = "Centerlines from outlines or moraines"
    GROUP = Group.DATA
    TAGS = ("centreline", "flowline", "length", "tributary", "moraine", "valley")
    OPTIONS = (CenterlineOptions, GrowthOptions, DemOptions, WorkerOptions)
    OUTPUTS = (OUTPUT,)

    def inputs(self) -> list[parameters.Parameter]:
        return [
            parameters.dem(help="The ice surface or the ground, in any CRS. Above a moraine it must cover the valley."),
            parameters.outlines("One polygon feature for each glacier. Give these or moraines.", optional=True),
            parameters.moraines(
                "One line or polygon feature across the valley for each glacier. Used only without outlines.",
                "Terminal moraines",
            ),
            parameters.thickness(),
            parameters.id_field(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..reading.layers import open_dem, open_thickness
        from ..reading.subjects import read_sites
        from ..writing.batch import solve_all

        dem, options = open_dem(run), run.options(CenterlineOptions)
        today, growth = open_thickness(run), run.options(GrowthOptions)
        if run.given("OUTLINES") and run.given("MORAINES"):
            run.warn("The centerlines follow the outlines. Moraines are used only where no outlines are given.")

        return solve_all(run, read_sites(run), partial(_solve, dem, today, options, growth), run.workers())


def _solve(
    dem: Raster, today: Raster | None, options: CenterlineOptions, growth: GrowthOptions, site: Site, monitor: Monitor
) -> Solution:
    """One glacier's centerlines, as a row for each branch."""
    from ...ela_plugin.api.shape import centerlines
    from ..writing.solving import Row, Solution

    glacier = site.localise(monitor)
    rows = [
        Row({"branch": number, "flows_to": branch.flows_to, "length_m": branch.length}, branch.line)
        for number, branch in enumerate(centerlines(glacier, dem, today, options, growth, monitor))
    ]
    return Solution(frame=glacier.frame, rows={"OUTPUT": rows})
