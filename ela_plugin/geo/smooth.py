"""From one size of cell to another, and from cells to smooth surfaces and outlines."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Index
from .cells import contour, fill_nearest, interpolate
from .geometry import collect, paths
from .grid import Grid

#: Three cells each way are the least that show a rock as more than noise.
_SMALLEST_NUNATAK_CELLS = 9


@dataclass(frozen=True, eq=False)
class SmoothSurface:
    """A surface that can be read between its cells.

    The coefficients of a cubic spline, so that finer cells show no facets.
    """

    coefficients: Grid

    @classmethod
    def through(cls, grid: Grid) -> SmoothSurface:
        """The spline through the cells of ``grid``, whose gaps take the nearest value."""
        return cls(grid.with_values(ndimage.spline_filter(fill_nearest(grid.values), mode="nearest")))

    def sample(self, x: Array, y: Array) -> Array:
        column, row = self.coefficients.to_pixels(x, y) - 0.5
        return ndimage.map_coordinates(self.coefficients.values, [row, column], mode="nearest", prefilter=False)


def smoothed(values: Array, cells: float, rows: Index | slice = np.s_[:]) -> Array:
    """The Gaussian mean of ``values`` in ``rows``, over so many ``cells`` (1 sd). Gaps take no part, and stay gaps."""
    known = ~np.isnan(values)
    down = ndimage.gaussian_filter(np.array([np.where(known, values, 0.0), known], float), (0, cells, 0))[:, rows]
    total, weight = ndimage.gaussian_filter(down, (0, 0, cells))
    return np.where(known[rows], total / np.maximum(weight, 1e-9), np.nan)


def coarsened(fine: Grid, onto: Grid) -> Array:
    """About the mean of ``fine`` over each cell of ``onto``."""
    # The standard deviation of a box one cell wide is 1/√12.
    spread = 0.29 * np.sqrt(max((onto.cell / fine.cell) ** 2 - 1, 0))
    values, (column, row) = fine.values.copy(), fine.to_pixels(*onto.centres())
    if spread:  # Only the rows that are read.
        rows = np.unique(np.floor(row[:, :1] + [-0.5, 0.5]).clip(0, len(values) - 1)).astype(int)
        values[rows] = smoothed(fine.values, spread, rows)
    return interpolate(values, column, row)


def above_zero(grid: Grid) -> BaseGeometry:
    """The ground where the values, which have no gaps, are positive."""
    rimmed = Grid(
        np.pad(grid.values, 1, constant_values=-1e6), grid.west - grid.cell, grid.north + grid.cell, grid.cell
    )
    ground, edges = Polygon(), paths(contour(rimmed.values, 0))
    rings = [Polygon(rimmed.from_pixels(*edge.T).T) for edge in edges if len(edge) > 3]
    for ring in sorted(rings, key=lambda each: -each.area):
        ground = ground.symmetric_difference(ring.buffer(0)) if ground else ring.buffer(0)
    return ground.simplify(grid.cell / 20)


def without_small_nunataks(pieces: Iterable[Polygon], cell: float) -> BaseGeometry:
    """``pieces`` as one outline, with the holes filled that cells of this size (m) cannot resolve."""
    return collect(without_holes(pieces, _SMALLEST_NUNATAK_CELLS * cell**2))


def without_holes(pieces: Iterable[Polygon], smallest: float) -> list[Polygon]:
    """``pieces`` with their holes of under ``smallest`` (m²) filled."""
    return [
        Polygon(each.exterior, [r for r in each.interiors if Polygon(r).area >= smallest]) if each.interiors else each
        for each in pieces
    ]
