"""One glacier of ``ela:reconstruct``, from its site to its rows and cells."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

from ....ela_plugin.dem.raster import Raster
from ....ela_plugin.glaciers.glacier import Site
from ....ela_plugin.hypsometry.calibrated import error_budget
from ....ela_plugin.icefield.bordering import bordering_reconstruction, reconstruct_alone, solve_bordering
from ....ela_plugin.icefield.ice import FieldInputs
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.reconstruction.cells import surface_and_thickness
from ....ela_plugin.reconstruction.clues import ClueFinder
from ....ela_plugin.reconstruction.result import Reconstruction, ReconstructionSettings
from ...writing.reporting import budget_listing, interval_listing
from ...writing.solving import Row, Solution, Solve
from .. import ice_layers
from . import declarations as declared


@dataclass(frozen=True, eq=False)
class Reconstructor:
    """Reconstructs one glacier, or several that share a border, and makes their rows and cells.

    ``stresses`` (kPa) are by the sites' rows, and ``wanted`` names the optional outputs.
    """

    dem: Raster
    today: Raster | None
    settings: ReconstructionSettings
    finder: ClueFinder
    stresses: Mapping[int, float | None]
    wanted: Collection[str]
    contour_interval: float | None
    #: What glaciers that share a border are solved with.
    shared: FieldInputs

    def __call__(self, sites: Sequence[Site], monitor: Monitor) -> tuple[Solve[Site], None]:
        """What solves each of ``sites``: alone, or as a part of one body of ice, which is solved here."""
        if len(sites) == 1:
            return self._alone, None
        outlets = solve_bordering(sites, self.shared, monitor)

        def solve(site: Site, own: Monitor) -> Solution:
            return self._solution(bordering_reconstruction(outlets[site], self.shared, self.settings, own), (), own)

        return solve, None

    def _alone(self, site: Site, monitor: Monitor) -> Solution:
        """The solution of a glacier that stands alone, from its own trimlines, bare ground and stress."""
        dem, today, settings = self.dem, self.today, self.settings
        glacier, tau = site.localise(monitor), self.stresses.get(site.row)
        own = settings if tau is None else replace(settings, profile=replace(settings.profile, tau=tau))
        clues = self.finder.of(site, glacier.frame, own.profile)
        result = reconstruct_alone(glacier, dem, today, clues, own, monitor)
        return self._solution(result, glacier.moraines, monitor)

    def _solution(self, result: Reconstruction, moraines: Sequence[BaseGeometry], monitor: Monitor) -> Solution:
        """A reconstruction as its fields, ``ela_cal`` among them, and its lines, cells and figures."""
        body = result.body
        rows = ice_layers.line_rows(result, self.contour_interval, self.wanted)
        rows["PROFILE"] = _profile_rows(result) if "PROFILE" in self.wanted else []
        values = result.values()
        exhibits: list[Any] = []
        if "REPORT" in self.wanted:
            from ....ela_plugin.reconstruction.figures import reconstruction_picture

            table = interval_listing(declared.OUTPUT, declared.INTERVALS, values)
            budget = budget_listing(error_budget(result.calibrated, result.surface.terms, self.settings.calibration))
            exhibits = [reconstruction_picture(result, moraines), table, budget]
        surface, thickness = surface_and_thickness(body, result.frame, self.dem, self.today, monitor)
        patches = {"SURFACE": surface, "ICE_THICKNESS": thickness}
        return Solution(values, result.frame, body.outline, rows, exhibits, patches=patches)


def _profile_rows(result: Reconstruction) -> list[Row]:
    """A point for each node of each flowline, with its bed, surface and stress."""
    rows = []
    for number, (profile, source) in enumerate(zip(result.profiles, result.stresses.sources)):
        line, (low, high) = profile.line, result.surface_interval(number)
        shared = {"branch": number, "flows_to": line.branch.flows_to, "tau_from": source}
        columns = {
            "dist_m": line.x,
            "bed_z": line.bed,
            "surface_z": profile.surface,
            "thickness": profile.thickness,
            "surf_lo": low,
            "surf_hi": high,
            "shape_f": profile.shape_factor,
            "tau_kpa": profile.stress / 1000,
        }
        rows += [Row({**shared, **dict(zip(columns, row))}, Point(xy)) for xy, *row in zip(line.xy, *columns.values())]
    return rows
