"""Where water runs on a terrain: sinks filled, descent to one of eight neighbours, catchments."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph
from shapely.geometry import Polygon, box
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..common.arrays import EIGHT_NEIGHBOURS, Array, Index, Mask
from ..messages.monitor import UNWATCHED, Monitor
from . import trees
from .geometry import collect, parts, paths
from .grid import Grid

_HALF_OF_NEIGHBOURS = ((0, 1), (1, -1), (1, 0), (1, 1))


@dataclass(frozen=True, eq=False)
class Drainage:
    """Which neighbour each cell of a terrain drains to.

    Cells are numbered row by row. Water leaves at the grid's edge and beside gaps. ``filled`` is the terrain with its
    sinks filled. ``ahead`` is the cell that each drains to, or itself.
    """

    filled: Grid
    ahead: Index

    @cached_property
    def area(self) -> Array:
        """The area (m²) that drains through each cell, its own included."""
        own = np.isfinite(self.filled.values).ravel() * self.filled.cell**2
        return trees.sum_behind(self.ahead, own).reshape(self.filled.shape)

    def cells_of(self, geometry: BaseGeometry) -> Mask:
        """The cells at a point, along a line or in a polygon. No stream slips between those of a line."""
        grid = self.filled
        cells = grid.mask(collect(parts(geometry, "Polygon"))) if geometry.area else np.zeros(grid.shape, bool)
        for path in paths(geometry):
            cells |= grid.cells_along(path)
        return cells & np.isfinite(grid.values)

    def catchment(self, geometry: BaseGeometry) -> Mask:
        """The cells that drain through a point, line or polygon. A point must lie on its stream."""
        cells = self.cells_of(geometry)
        return trees.greatest_ahead(self.ahead, cells.ravel().astype(np.uint8)).reshape(cells.shape) > 0

    def centres(self, cells: Index) -> Array:
        """The x and y of numbered cells, one row each."""
        row, column = np.divmod(cells, self.filled.shape[1])
        return self.filled.from_pixels(column + 0.5, row + 0.5).T


def route_flow(terrain: Grid, monitor: Monitor = UNWATCHED, outlets: Mask | bool = False) -> Drainage:
    """The drainage of ``terrain``, by Rho8 (Fairfield & Leymarie 1991) with its sinks filled."""
    known = np.isfinite(terrain.values)
    exits = ~ndimage.binary_erosion(known, EIGHT_NEIGHBOURS) | outlets
    z = np.where(known, terrain.values, np.min(terrain.values, where=known, initial=0.0))
    filled = _fill_sinks(z, exits, monitor)
    ahead = _steepest_descent(filled, exits, monitor)
    _drain_flats(ahead, filled, filled - z, exits, monitor)
    return Drainage(terrain.with_values(np.where(known, filled, np.nan)), ahead)


def outline_of(cells: Mask, grid: Grid) -> BaseGeometry:
    """The ground that ``cells`` cover or enclose."""
    row, column = np.nonzero(np.diff(np.pad(cells, ((0, 0), (1, 1))), axis=1))
    x, y = grid.from_pixels(column.astype(float), row.astype(float))
    # The overlap joins cells that touch only at a corner.
    lap = grid.cell / 100
    runs = [box(a - lap, top - grid.cell - lap, b + lap, top + lap) for a, b, top in zip(x[::2], x[1::2], y[::2])]
    return unary_union([Polygon(part.exterior) for part in parts(unary_union(runs))])


def _neighbours(shape: tuple[int, ...]) -> Iterator[tuple[tuple[slice, slice], tuple[slice, slice], float]]:
    """Slices that pair each cell with a neighbour, every pair once, and their distance in cells."""
    rows, columns = shape
    for down, right in _HALF_OF_NEIGHBOURS:
        here = slice(0, rows - down), slice(max(-right, 0), columns - max(right, 0))
        there = slice(down, rows), slice(max(right, 0), columns - max(-right, 0))
        yield here, there, float(np.hypot(down, right))


def _steepest_descent(z: Array, exits: Mask, monitor: Monitor) -> Index:
    """The cell that each drains to, by Rho8 (Fairfield & Leymarie 1991).

    Its dither is fixed, and on average it follows the true aspect.
    """
    number = np.arange(z.size).reshape(z.shape)
    ahead, steepest = number.copy(), np.where(exits, np.inf, 0.0)
    # On a smooth slope a fixed diagonal sends streams side by side in one of eight directions, never to meet.
    diagonal = 2 - np.random.default_rng(0).random(z.shape)
    for first, second, distance in _neighbours(z.shape):
        monitor.check()
        for here, there in ((first, second), (second, first)):
            slope = (z[here] - z[there]) / (diagonal[here] if distance > 1 else 1)
            np.copyto(ahead[here], number[there], where=slope > steepest[here])
            np.maximum(steepest[here], slope, out=steepest[here])
    return ahead.ravel()


def _fill_sinks(z: Array, exits: Mask, monitor: Monitor) -> Array:
    """The elevations (m) with every sink filled.

    Each pit's basin fills to the highest pass on its way out along the basins' minimum spanning tree.
    """
    ahead = _steepest_descent(z, exits, monitor)
    is_pit = ~exits & (ahead == np.arange(z.size)).reshape(z.shape)
    # Pits that touch are level with each other. Basin 0 is all that drains off the grid.
    pits, count = ndimage.label(is_pit, EIGHT_NEIGHBOURS)
    if not count:
        return z
    basin = pits.ravel()[trees.roots(ahead)].reshape(z.shape).astype(np.int64)
    pairs, heights = [], []
    for here, there, _ in _neighbours(z.shape):
        monitor.check()
        divide = basin[here] != basin[there]
        a, b = basin[here][divide], basin[there][divide]
        pairs.append(np.minimum(a, b) * (count + 1) + np.maximum(a, b))
        heights.append(np.maximum(z[here][divide], z[there][divide]))
    order = np.argsort(np.concatenate(heights))
    monitor.check()
    pair, rank = np.unique(np.concatenate(pairs)[order], return_index=True)
    monitor.check()
    # Ranks stand in for heights, which may be zero and so no edge at all.
    passes = sparse.csr_matrix((rank + 1.0, np.divmod(pair, count + 1)), (count + 1, count + 1))
    tree = csgraph.minimum_spanning_tree(passes)
    way_out = trees.from_predecessors(csgraph.breadth_first_order(tree, 0, directed=False)[1])
    spill = np.asarray((tree + tree.T)[np.arange(count + 1), way_out]).ravel()
    levels = np.append(-np.inf, np.concatenate(heights)[order])
    return np.maximum(z, levels[trees.greatest_ahead(way_out, spill).astype(int)][basin])


def _drain_flats(ahead: Index, filled: Array, depth: Array, exits: Mask, monitor: Monitor) -> None:
    """Lead level cells to their outlet, along the deepest ground and away from the shores."""
    number = np.arange(filled.size).reshape(filled.shape)
    flat = ~exits & (ahead.reshape(filled.shape) == number)
    if not flat.any():
        return
    cost = 1 / (1 + depth + ndimage.distance_transform_cdt(flat))
    links = []
    for here, there, distance in _neighbours(filled.shape):
        monitor.check()
        level = (flat[here] | flat[there]) & (filled[here] == filled[there])
        links.append((number[here][level], number[there][level], distance * (cost[here][level] + cost[there][level])))
    first, second, weights = map(np.concatenate, zip(*links))
    used = np.zeros(filled.size, bool)
    used[first] = used[second] = True
    cells, node = np.flatnonzero(used), np.cumsum(used) - 1
    graph = sparse.csr_matrix((weights, (node[first], node[second])), (len(cells), len(cells)))
    is_flat = flat.ravel()[cells]
    monitor.check()
    way_out = csgraph.dijkstra(graph, False, np.flatnonzero(~is_flat), return_predecessors=True, min_only=True)[1]
    ahead[cells[is_flat]] = cells[way_out[is_flat]]
