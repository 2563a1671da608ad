"""One open ground for all the moraines of an icefield, and an ELA that passes smoothly from outlet to outlet.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from ..geo.cells import fill_nearest
from ..geo.geometry import bounds_of, padded
from ..geo.grid import Grid
from ..iceflow.domain import Domain, limit_on, open_domain
from ..iceflow.grow import FirstGrowth
from ..iceflow.solver import Mesh
from ..iceflow.valley import FINER, OpenValley
from ..messages.monitor import Monitor
from .plane import plane_weights

#: An outlet's own ELA gives way to its neighbour's over this share of the root of their typical area (1 sd).
_BLEND = 0.12
#: A cell belongs to a mask on other cells if this share of it lies there.
_LARGELY = 0.4


@dataclass(frozen=True, eq=False)
class OpenGround:
    """Each moraine's valley, all on the same cells."""

    valleys: Sequence[OpenValley]

    @property
    def grid(self) -> Grid:
        return self.valleys[0].domain.grid

    @property
    def mesh(self) -> Mesh:
        return self.valleys[0].domain.mesh

    @cached_property
    def ela_weights(self) -> Array:
        """``[cell, outlet]``: takes the outlets' ELAs to a plane through them, and each one's departure from it."""
        mesh, centres = self.mesh, self.valleys[0].domain.centres.T
        cores = np.array([each.domain.core for each in self.valleys])
        areas = cores.sum(axis=1) * mesh.cell**2
        places = cores @ centres / cores.sum(axis=1)[:, None]
        # Ground that two might have fed goes to the one whose middle is nearer.
        distances = np.where(cores, np.linalg.norm(centres - places[:, None], axis=2), np.inf)
        owner = fill_nearest(mesh.spread(np.where(cores.any(axis=0), distances.argmin(axis=0), np.nan), np.nan))
        radius = _BLEND * np.sqrt(np.median(areas)) / mesh.cell
        own = np.array([ndimage.gaussian_filter((owner == n) * 1.0, radius)[mesh.inside] for n in range(len(cores))]).T
        size = float(np.sqrt(areas.sum()))
        at_cells, at_outlets = (plane_weights(places, areas, size, at) for at in (centres, places))
        return at_cells + own @ (np.eye(len(cores)) - at_outlets)


def open_ground(
    starts: Sequence[FirstGrowth],
    cores: Sequence[Grid],
    others: Grid | None,
    cell: float,
    rim: float,
    bare: BaseGeometry | None,
    monitor: Monitor,
) -> OpenGround:
    """Cells of ``cell`` (m) over the masks ``cores``, one a moraine, and ``others``, and ``rim`` (m) beyond."""
    masks, reader = [*cores, *([others] if others else [])], starts[0].basin.reader
    lines = [each.basin.terminus.limit for each in starts]
    xy = np.vstack([*(each.centres()[:, each.values > 0].T for each in masks), *lines])
    bounds = padded(bounds_of(xy), rim + 4 * cell)
    bed = _flooded(replace(reader, water_level=-np.inf).read(bounds, cell / FINER, monitor), starts)
    grid = Grid.covering(bounds, cell)
    wanted = np.any([*(_largely_in(grid, each) for each in masks), *map(grid.cells_along, lines)], axis=0)
    first = open_domain(
        bed, grid.with_values(wanted * 1.0), starts[0].basin.terminus, cell, rim, reader.frame.lat, bare
    )
    grid, inside = first.grid, first.mesh.inside
    limits = [limit_on(grid, each.basin.terminus) for each in starts]
    fronts, cells = (np.any([getattr(each, part) for each in limits], axis=0) for part in ("front", "cells"))
    ground = grid.values + np.where(fronts, 0.0, np.max([each.rampart for each in limits], axis=0))
    mesh = Mesh(ground, inside, first.mesh.drains | inside & cells, cell)
    valleys = []
    for start, core, limit in zip(starts, cores, limits):
        monitor.check()
        own, solo = (_largely_in(grid, core) | limit.front)[inside], start.first.valley
        domain = Domain(grid, mesh, first.sun, limit, own, start.basin.terminus, first.walls)
        valleys.append(replace(OpenValley.on(domain, bed, solo.lines, bare, solo.weight, monitor), route=solo.route))
    beyond = np.any([each.bare for each in valleys], axis=0)
    return OpenGround([replace(each, bare=beyond) for each in valleys])


def _largely_in(grid: Grid, mask: Grid) -> Mask:
    """The cells of ``grid`` that lie largely in ``mask``."""
    return np.nan_to_num(mask.sample(*grid.centres())) > _LARGELY


def _flooded(bed: Grid, starts: Sequence[FirstGrowth]) -> Grid:
    """``bed``, raised to the water's level round each outlet that ends in water.

    The ice of an outlet that ends in water flows over that water's level. No other's does.
    """
    for start in starts:
        level, first = start.basin.reader.water_level, start.first
        if np.isfinite(level):
            near = _largely_in(bed, first.sheet.bed.with_values(ndimage.binary_dilation(first.own, iterations=5) * 1.0))
            bed = bed.with_values(np.where(near, np.maximum(bed.values, level), bed.values))
    return bed
