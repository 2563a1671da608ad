"""Mapped outlines that share a border are one body of ice, and one outline may be several glaciers.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy import ndimage

from ..dem.raster import Raster
from ..geo.drainage import route_flow
from ..geo.geometry import clean_lines
from ..geo.grid import Grid, cell_for
from ..geo.smooth import coarsened
from ..glaciers.glacier import Glacier, Site
from ..messages.errors import established
from ..messages.monitor import Monitor
from ..reconstruction.body import Body
from ..reconstruction.clues import Clues
from ..reconstruction.reconstruct import reconstruct_glacier
from ..reconstruction.result import Reconstruction, ReconstructionSettings
from .as_glacier import as_reconstruction
from .divides import outlet_cells
from .ground import cells_for
from .grouping import REAL_BORDER, sharing_borders
from .ice import FieldInputs
from .mapped import icefield_in_outlines
from .result import Outlet

#: An outline is several glaciers if its largest outlet drains less than this share of it.
_ONE_GLACIER = 0.7
#: A dome stands this share of the relief above all of its margin.
_DOME = 0.1
_CELLS = 10_000


def bordering_groups(
    sites: Sequence[Site], has_own_stress: Callable[[Site], bool], monitor: Monitor
) -> list[list[int]]:
    """The places in ``sites`` of each group to be solved as one body; a glacier that stands alone is one too.

    A group of which one ``has_own_stress`` is taken apart, since a body of ice has one softness.
    """
    place, groups = {site: number for number, site in enumerate(sites)}, []
    for group in sharing_borders(sites, monitor, REAL_BORDER):
        numbers = [place[site] for site in group]
        groups += [[each] for each in numbers] if len(group) > 1 and any(map(has_own_stress, group)) else [numbers]
    return groups


def solve_bordering(sites: Sequence[Site], inputs: FieldInputs, monitor: Monitor) -> dict[Site | None, Outlet]:
    """Each of ``sites`` as a part of one body of ice."""
    icefield = icefield_in_outlines(sites, inputs, monitor, cells_for(len(sites), inputs.settings.flow))
    return {each.site: each for each in icefield.outlets}


def bordering_reconstruction(
    outlet: Outlet, inputs: FieldInputs, settings: ReconstructionSettings, monitor: Monitor
) -> Reconstruction:
    """One of those parts, with profiles along its drawn centerlines, or else along traced ones."""
    monitor.adopt(outlet.messages)
    ice, site = outlet.require_ice(), established(outlet.site)
    if inputs.trimlines and not len(ice.field.misfits):
        monitor.warn("No trimline lies beside this glacier or its neighbours, so none was used.")
    lines = [line for each in site.centerlines for line in clean_lines(each.in_frame(ice.field.frame))]
    return as_reconstruction(ice, lines, inputs.dem, settings, monitor)


def reconstruct_alone(
    glacier: Glacier,
    dem: Raster,
    today: Raster | None,
    clues: Clues,
    settings: ReconstructionSettings,
    monitor: Monitor,
) -> Reconstruction:
    """A glacier that borders no other, with a warning if its outline holds several. ``today`` is the ice to remove."""
    result = reconstruct_glacier(glacier, dem, today, clues, settings, monitor)
    if glacier.outline is not None:
        _check_one_outlet(result.body, monitor)
    return result


def _check_one_outlet(body: Body, monitor: Monitor) -> None:
    """Warn if the ice in a mapped outline flows to several tongues."""
    grid = Grid.covering(body.bed.bounds, max(body.bed.cell, cell_for(body.bed.bounds, _CELLS)))
    inside = grid.mask(body.outline)
    if not inside.any():
        return
    surface = grid.with_values(np.where(inside, coarsened(body.surface, grid), np.nan))
    labels = outlet_cells(route_flow(surface, monitor), None, monitor)
    largest = float((labels == 0).sum() / inside.sum())
    top = np.nanmax(surface.values)
    if largest < _ONE_GLACIER:
        monitor.warn(
            f"Its ice flows to {labels.max() + 1} outlets, of which the largest drains {largest:.0%}, yet it got one "
            "ELA, and flowlines miss the domes between them. Use 'Reconstruct an icefield or ice cap' (ela:icefield)."
        )
    elif top - np.nanmax(surface.values[~ndimage.binary_erosion(inside)]) > _DOME * (top - body.hypsometry.z_min):
        monitor.note("Its ice is highest away from its margin. If it is an ice cap, ela:icefield suits it better.")
