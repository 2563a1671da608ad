"""The ELA across an icefield, on the footing of its outlets' calibrated ELAs.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..dem.mosaic import Patch
from ..dem.raster import Raster
from ..geo.cells import fill_nearest
from ..geo.frame import LocalFrame
from ..geo.grid import Grid, cell_for
from ..geo.smooth import smoothed
from ..rasters.blocks import starting_at
from .ice import FieldIce
from .outlet import OutletIce
from .plane import plane_weights

#: The map is smooth over this share of the root of the icefield's area (1 sd of a Gaussian).
_SMOOTH_OVER = 1 / 8
_CELLS = 20_000
#: Each pass brings the map nearer to every outlet's own ELA. Few leave it smooth where neighbours differ.
_PASSES = 6


def ela_map(ice: FieldIce, outlets: Sequence[OutletIce]) -> Grid:
    """The ELA (m) of level ground: a plane through the outlets', bent smoothly towards each.

    It is shifted so that its mean is that of their ``ela_cal``. Those differ by aspect too, which is no climate.
    """
    grid = Grid.covering(ice.bed.bounds, max(ice.sheet.bed.cell, cell_for(ice.bed.bounds, _CELLS)))
    covers, size = [grid.coverage(each.body.outline) for each in outlets], math.sqrt(ice.outline.area)
    total, radius = np.sum(covers, axis=0), _SMOOTH_OVER * size / grid.cell
    places = np.array([each.body.outline.centroid.coords[0] for each in outlets])
    elas, calibrated, areas = np.array(
        [(each.ela_flow, each.calibrated.ela_cal, each.summary.area_km2) for each in outlets]
    ).T
    field = np.full(grid.shape, np.nan)
    field[total > 0] = plane_weights(places, areas, size, grid.centres()[:, total > 0].T) @ elas
    for _ in range(_PASSES):
        misses = [ela - np.nansum(field * cover) / cover.sum() for ela, cover in zip(elas, covers)]
        shift = np.tensordot(misses, covers, 1) / np.where(total > 0, total, np.nan)
        field = field + smoothed(shift, radius)
    footing = np.average(calibrated, weights=areas) - np.nansum(field * total) / total.sum()
    return grid.with_values(fill_nearest(field) + footing)


def ela_patch(ela: Grid, surface: Patch, frame: LocalFrame, dem: Raster) -> Patch:
    """The map ``ela`` on those cells of ``dem`` that ``surface`` has ice in."""
    whole, block, is_ice = dem.whole(frame), surface.block, ~np.isnan(surface.values)
    window = replace(whole, values=surface.values, transform=starting_at(whole.transform, block.row, block.column))
    values = np.full(is_ice.shape, np.nan)
    values[is_ice] = ela.sample(*window.centres()[:, is_ice])
    return Patch(block, values)
