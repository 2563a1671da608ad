"""The smoothest surface that meets a glacier's margin, which is where ice and bed are at one level."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..dem.gaps import bridge
from ..geo.geometry import padded, points_of, sides
from ..geo.grid import Cells, Grid

#: Cells inside the outline. Only means are taken from a membrane, so few will do.
_CELLS = 400
#: An outline of far-flung scraps gets fewer cells rather than a huge grid.
_MOST_CELLS_IN_BOUNDS = 100_000


@dataclass(frozen=True, eq=False)
class Membrane:
    """Elevations (m) of the ``ground`` and of the membrane's ``top``, at even steps over the outline but for gaps."""

    ground: Array
    top: Array


def span_membrane(terrain: Cells, outline: BaseGeometry) -> Membrane:
    """Solve Laplace's equation inside ``outline``, held to ``terrain`` along its margin and round its nunataks."""
    cell = float(np.sqrt(max(outline.area / _CELLS, np.prod(sides(outline.bounds)) / _MOST_CELLS_IN_BOUNDS)))
    edge = points_of(outline, cell / 2)
    margin = terrain.sample(*edge.T)
    edge, margin = edge[~np.isnan(margin)], margin[~np.isnan(margin)]
    if not len(margin):
        return Membrane(margin, margin)
    grid = Grid.covering(padded(outline.bounds, 2 * cell), cell)
    inside, centres = grid.mask(outline), grid.centres()
    rim = ndimage.binary_dilation(inside) & ~inside
    # The ground under the rim's own centres lies up the valley wall, by more the coarser the cells.
    held = np.full(grid.shape, np.nan)
    held[rim] = margin[cKDTree(edge).query(centres[:, rim].T)[1]]
    ground, top = terrain.sample(*centres[:, inside]), bridge(held, inside)[inside]
    return Membrane(ground[~np.isnan(ground)], top[~np.isnan(ground)])
