"""An icefield's outlets, parted where its own surface parts the ice.

The numbers here were chosen on Vatnajökull.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..common.arrays import Array, Index, Mask
from ..geo import trees
from ..geo.cells import fill_nearest
from ..geo.drainage import Drainage, route_flow
from ..geo.geometry import parts
from ..geo.grid import Grid
from ..geo.smooth import above_zero, smoothed
from ..iceflow.footprint import Sheet, mostly_covered
from ..iceflow.tracing import merge_hollows
from ..messages.monitor import Monitor

#: A tongue is an outlet of its own if it ends this share of the icefield's relief below its parting from the next.
_OWN_TONGUE = 0.07
#: The smallest outlet, as a share of the icefield unless it is given, and in cells.
USUAL_LEAST_SHARE, _FEWEST_CELLS = 0.005, 9
#: An icefield's relief lies between the elevations that have these shares of its area below them.
RELIEF_SHARES = np.array([0.02, 0.98])
#: Divides are smoothed over this many cells (1 sd).
_ROUNDING = 1.2


def ice_drainage(sheet: Sheet, outline: BaseGeometry, monitor: Monitor) -> Drainage:
    """The way down the ice surface from each cell in ``outline``, as far as the margin."""
    level = np.where(mostly_covered(sheet.bed.coverage(outline)), sheet.level, np.nan)
    return route_flow(sheet.bed.with_values(level), monitor)


def outlet_cells(drainage: Drainage, least_area: float | None, monitor: Monitor) -> Index:
    """Each cell's outlet, from 0 for the largest; −1 off the ice. ``least_area`` is in m²."""
    level = drainage.filled.values
    labels = tongue_cells(drainage, float(np.ptp(np.nanquantile(level, RELIEF_SHARES))))
    return without_slivers(labels, least_cells(least_area, int((labels >= 0).sum()), drainage.filled.cell), monitor)


def least_cells(least_area: float | None, ice_cells: int, cell: float) -> float:
    """The fewest cells of an outlet. ``least_area`` is in m²."""
    return max(USUAL_LEAST_SHARE * ice_cells if least_area is None else least_area / cell**2, _FEWEST_CELLS)


def tongue_cells(drainage: Drainage, relief: float) -> Index:
    """For each cell, the number of the cell where its tongue ends; −1 off the ice, whose ``relief`` is in metres."""
    level = drainage.filled.values
    exits = np.where(np.isnan(level), -1, trees.roots(drainage.ahead).reshape(level.shape))
    # On a steep slope the cells of a smooth margin rise and fall by a step, which makes no tongue.
    step = np.hypot(*np.gradient(smoothed(fill_nearest(level), 1)))
    return _by_tongue(exits, level, _OWN_TONGUE * relief + 2 * step)


def _borders(labels: Index) -> tuple[Index, Index]:
    """The pairs of cells, by number, that touch and lie in different basins."""
    number = np.arange(labels.size).reshape(labels.shape)
    pairs = [(number[1:], number[:-1]), (number[:, 1:], number[:, :-1])]
    pairs += [(number[1:, 1:], number[:-1, :-1]), (number[1:, :-1], number[:-1, 1:])]
    first, second = (np.concatenate([pair[side].ravel() for pair in pairs]) for side in (0, 1))
    here, there = labels.flat[first], labels.flat[second]
    differs = (here != there) & (here >= 0) & (there >= 0)
    return first[differs], second[differs]


def _by_tongue(exits: Index, level: Array, least_depth: Array) -> Index:
    """Each cell's tongue, as the number of the cell where that ends.

    ``exits`` are the cells of the margin where the ice ends. Those on the way down to one tongue become one.
    """
    first, second = _borders(exits)
    saddle = np.maximum(level.flat[first], level.flat[second])
    order, heights, needed = np.argsort(saddle, kind="stable"), level.ravel().tolist(), least_depth.ravel().tolist()
    passes = exits.flat[first[order]], exits.flat[second[order]], saddle[order]
    tongues = merge_hollows(
        heights, *passes, lambda _, shallower, height: height - heights[shallower] < needed[shallower]
    )
    return np.where(exits >= 0, tongues[exits], -1)


def without_slivers(labels: Index, fewest: float, monitor: Monitor, kept: Sequence[int] = ()) -> Index:
    """``labels`` with each basin of under ``fewest`` cells merged into a neighbour.

    Those ``kept`` stay, and are numbered first. The others follow by size.
    """
    labels = labels.copy()
    while True:
        monitor.check()
        names, sizes = np.unique(labels[labels >= 0], return_counts=True)
        free = ~np.isin(names, kept)
        if len(names) == 1 or not (free & (sizes < fewest)).any():
            break
        own = labels == names[free][np.argmin(sizes[free])]
        labels[own] = _neighbour_of(own, labels)
    order = [*kept, *names[free][np.argsort(-sizes[free], kind="stable")]]
    number = np.full(max(order) + 2, -1)
    number[order] = np.arange(len(order))
    return number[labels]


def _neighbour_of(own: Mask, labels: Index) -> int:
    """The basin that shares most border with the cells ``own``, or else the nearest."""
    (rows, columns), others = ndimage.find_objects(own.astype(np.int8))[0], (labels >= 0) & ~own
    near = np.s_[max(rows.start - 1, 0) : rows.stop + 1, max(columns.start - 1, 0) : columns.stop + 1]
    beside = labels[near][ndimage.maximum_filter(own[near], 3) & others[near]]
    if len(beside):
        names, lengths = np.unique(beside, return_counts=True)
        return int(names[np.argmax(lengths)])
    return int(labels[others][np.argmin(((np.argwhere(others) - np.argwhere(own).mean(axis=0)) ** 2).sum(axis=1))])


def basins_of(labels: Index, grid: Grid, outline: BaseGeometry, monitor: Monitor) -> list[BaseGeometry]:
    """``outline`` cut along smooth divides into one piece for each label, with no gap and no overlap."""
    spread = fill_nearest(np.where(labels >= 0, labels, np.nan)).astype(int)
    spread, count = np.pad(spread, 2, mode="edge"), int(labels.max()) + 1
    rest, pieces = outline, []
    # The smallest first, each against those still to come, so that what is left over goes to the largest.
    for number in range(count - 1, 0, -1):
        monitor.check()
        where = ndimage.find_objects((spread == number).astype(np.int8))
        if not where:
            pieces.append(outline.difference(outline))
            continue
        rows, columns = (slice(max(each.start - 5, 0), each.stop + 5) for each in where[0])
        near = spread[rows, columns]
        *rivals, own = (ndimage.gaussian_filter((near == n) * 1.0, _ROUNDING) for n in np.unique(near[near <= number]))
        lead = own - np.max([*rivals, np.full(near.shape, 0.05)], 0)
        corner = grid.west + (columns.start - 2) * grid.cell, grid.north - (rows.start - 2) * grid.cell
        region = above_zero(Grid(lead, *corner, grid.cell))
        pieces.append(polygons_of(rest.intersection(region)))
        rest = polygons_of(rest.difference(region))
    return [rest, *reversed(pieces)]


def polygons_of(geometry: BaseGeometry) -> BaseGeometry:
    """The polygons of a shape in metres, without the lines and specks that cutting leaves."""
    return unary_union([part for part in parts(geometry, "Polygon") if part.area > 1e-3])


def flow_lengths(drainage: Drainage) -> Grid:
    """The distance (m) down the ice surface from each cell to the margin."""
    # Four steps at a time, as single ones zigzag.
    ahead = drainage.ahead[drainage.ahead]
    ahead = ahead[ahead]
    length = np.hypot(*(drainage.centres(ahead) - drainage.centres(np.arange(len(ahead)))).T)
    while not np.array_equal(ahead, ahead[ahead]):
        length, ahead = length + length[ahead], ahead[ahead]
    return drainage.filled.with_values(length.reshape(drainage.filled.shape))
