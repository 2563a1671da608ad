"""``ela:fluxgates``"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from ....ela_plugin.flux.options import ErrorOptions, FirnOptions, FluxOptions
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.rasters.options import DemOptions
from ....ela_plugin.workers.options import WorkerOptions
from ...framework import parameters
from ...framework.base import ElaAlgorithm
from ...framework.declaration import Group
from ...framework.outputs import Geometry
from ...framework.parameters import field, raster, vector
from ...framework.run import Run
from .outputs import BINS, GATE_FLUX, LISTED, OUTPUT, REPORT

if TYPE_CHECKING:
    from ....ela_plugin.flux.results import FluxBalance
    from ....ela_plugin.glaciers.glacier import Site
    from ...writing.solving import Solution


class FluxGates(ElaAlgorithm):
    ID = "fluxgates"
    TITLE = "ELA from ice flux (flux gates)"
    GROUP = Group.BALANCE
    TAGS = ("flux", "gate", "velocity", "emergence", "continuity", "gradient", "mass balance")
    OPTIONS = (FluxOptions, FirnOptions, ErrorOptions, DemOptions, WorkerOptions)
    OUTPUTS = (OUTPUT, BINS, GATE_FLUX, REPORT)
    AVERAGED_AS_ELA = "ela"

    def inputs(self) -> list[parameters.Parameter]:
        return [
            parameters.dem("DEM of the ice surface", "From about the time of the velocities. Not the bed."),
            parameters.outlines(),
            parameters.id_field(),
            raster("VX", "Velocity along x", "Surface velocity along the x axis of the raster's own CRS."),
            raster("VY", "Velocity along y", "Surface velocity along the y axis; positive up the map."),
            raster("THICKNESS", "Ice thickness (m)", "Needed unless every gate has thickness points.", optional=True),
            raster("DHDT", "Elevation change (m/a)", "Negative where the surface lowers."),
            vector(
                "GATES",
                "Gates",
                "Lines across the ice, drawn in either direction. Without them, gates are placed on every branch.",
                Geometry.LINE,
                optional=True,
            ),
            field("GATE_ID_FIELD", "Field that names each gate", "Without it, the feature id.", "GATES", True),
            vector(
                "RADAR",
                "Thickness points",
                "Soundings along the gates. A gate that they cover takes them instead of the raster.",
                Geometry.POINT,
                optional=True,
            ),
            field("RADAR_FIELD", "Field with the thickness (m)", "Needed with thickness points.", "RADAR"),
            vector("STAKES", "Stakes", "Observed balances, only to check the result.", Geometry.POINT, optional=True),
            field("STAKE_FIELD", "Field with the annual balance", "Needed with stakes. In m, cm or mm w.e.", "STAKES"),
            vector(
                "ZONES",
                "Zones of density and firn",
                "Your own values, such as an edited copy of the bins or a map of ice, firn and snow. A bin takes "
                "their mean by area, and the default where they have none.",
                Geometry.POLYGON,
                optional=True,
                advanced=True,
            ),
            field("DENSITY_FIELD", "Zone field: density (kg/m³)", "Of what the surface gains or loses.", "ZONES", True),
            field("COMPACTION_FIELD", "Zone field: firn compaction (m/a)", "Negative or zero.", "ZONES", True),
            field("FIRN_SHARE_FIELD", "Zone field: share under firn", "From 0 to 1. Needs FIRN.", "ZONES", True),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ....ela_plugin.api.flux import flux_gates
        from ...reading.subjects import read_sites
        from ...writing.batch import solve_all
        from .inputs import read_sources

        sites = read_sites(run)
        sources, wants_report = read_sources(run, sites.source), run.wants("REPORT")
        options, firn, errors = run.options(FluxOptions), run.options(FirnOptions), run.options(ErrorOptions)
        balance = partial(flux_gates, **vars(sources), options=options, firn=firn, errors=errors)
        return solve_all(run, sites, partial(_solve, balance, wants_report), run.workers())


def _solve(balance: Callable[..., FluxBalance], wants_report: bool, site: Site, monitor: Monitor) -> Solution:
    """One glacier's balance from its ice flux, as fields, rows and figures."""
    from ...writing.reporting import listing
    from ...writing.solving import Row, Solution

    glacier = site.localise(monitor)
    result = balance(glacier, monitor=monitor)
    tables = {
        "BINS": [{**vars(row)} for row in result.bins],
        "GATE_FLUX": [{**vars(row)} for row in result.gates],
    }
    exhibits: list[Any] = []
    if wants_report:
        from ....ela_plugin.flux.figures import flux_pictures

        listings = [listing(each, LISTED[each.name], tables[each.name]) for each in (BINS, GATE_FLUX)]
        exhibits = [*flux_pictures(result.workings), *listings]
    rows = {name: [Row(row, row.pop("geometry")) for row in table] for name, table in tables.items()}
    return Solution(vars(result.summary), glacier.frame, rows=rows, exhibits=exhibits)
