"""Operations on bare arrays of cells.

Pixel coordinates put (0, 0) at the outer corner of the first cell: x is the column and y the row.
"""

from __future__ import annotations

import struct
from collections.abc import Callable

import numpy as np
from scipy import ndimage
from shapely import wkb
from shapely.geometry import MultiLineString
from shapely.geometry.base import BaseGeometry
from shapely.ops import linemerge

from ..common.arrays import Array, Index, Mask, paired, zero_in_gaps
from .geometry import oriented_rings, parts, paths

#: The rows and then the columns of the corners of a square's two triangles.
_TRIANGLES = np.array([[[[0, 0, 1]], [[0, 1, 1]]], [[[0, 1, 1]], [[0, 0, 1]]]])
#: A line of two points as well-known binary: its header, and its coordinates.
_WKB_SEGMENT = np.dtype("S9, (4,)<f8")


def interpolate(values: Array, column: Array, row: Array) -> Array:
    """Bilinear values at pixel coordinates.

    Gaps take no part: a point beside one gets the value of its remaining neighbours, and a point with no
    neighbour is NaN.
    """
    centred = paired(row, column) - 0.5
    where = centred.reshape(2, -1)
    result = ndimage.map_coordinates(values, where, order=1, cval=np.nan, prefilter=False)
    if (lost := np.flatnonzero(np.isnan(result))).size:
        lost = lost[np.isfinite(where[:, lost]).all(axis=0)]
        result[lost] = _from_valid_neighbours(values, *where[:, lost])
    return result.reshape(centred.shape[1:])


def _from_valid_neighbours(values: Array, row: Array, column: Array) -> Array:
    """Bilinear values from those of the four nearest cells that have data; NaN where none has."""
    total, weight = np.zeros((2, row.size))
    for i in (np.floor(row), np.floor(row) + 1):
        for j in (np.floor(column), np.floor(column) + 1):
            inside = (i >= 0) & (i < values.shape[0]) & (j >= 0) & (j < values.shape[1])
            value = values[np.where(inside, i, 0).astype(int), np.where(inside, j, 0).astype(int)]
            share = (1 - np.abs(row - i)) * (1 - np.abs(column - j)) * (inside & ~np.isnan(value))
            total += share * zero_in_gaps(value)
            weight += share
    return np.where(weight > 1e-6, total / np.maximum(weight, 1e-6), np.nan)


def marked(column: Index, row: Index, shape: tuple[int, int]) -> Mask:
    """The cells with these numbers, of which some may lie off the array."""
    chosen, shown = np.zeros(shape, bool), (row >= 0) & (row < shape[0]) & (column >= 0) & (column < shape[1])
    chosen[row[shown], column[shown]] = True
    return chosen


def fill_nearest(values: Array) -> Array:
    """``values`` with each NaN replaced by the nearest value."""
    gaps = np.isnan(values)
    if not gaps.any():
        return values
    return values[tuple(ndimage.distance_transform_edt(gaps, return_distances=False, return_indices=True))]


def centres_inside(rings: list[Array], shape: tuple[int, int]) -> Mask:
    """The cells whose centre lies in the polygon with these rings, which are in pixel coordinates."""
    (x0, y0), (x1, y1) = (np.concatenate([ring[end] for ring in rings]).T - 0.5 for end in np.s_[:-1, 1:])
    first, beyond = np.clip(np.ceil(np.sort([y0, y1], axis=0)), 0, shape[0]).astype(int)
    counts = beyond - first
    edge = np.repeat(np.arange(len(counts)), counts)
    row = np.arange(len(edge)) + (beyond - np.cumsum(counts))[edge]
    x = x0[edge] + (row - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]
    # Each crossing of a row of centres swaps inside and outside for all cells to its right.
    swaps = np.zeros((shape[0], shape[1] + 1), bool)
    np.logical_xor.at(swaps, (row, np.clip(np.floor(x) + 1, 0, shape[1]).astype(int)), True)
    return np.logical_xor.accumulate(swaps, axis=1)[:, :-1]


def coverage(
    polygon: BaseGeometry, shape: tuple[int, int], to_pixels: Callable[[Array, Array], Array] | None = None
) -> Array:
    """The exact share of each cell inside ``polygon``, which is in pixel coordinates unless ``to_pixels`` leads there.

    By Green's theorem: each piece of the boundary adds its signed height to the cells on its right.
    """
    rings = []
    for part in parts(polygon, "Polygon"):
        rings += oriented_rings([to_pixels(*ring.T).T if to_pixels else ring for ring in paths(part)])
    start = np.concatenate([ring[:-1] for ring in rings])
    step = np.concatenate([np.diff(ring, axis=0) for ring in rings])
    edge, along = _cuts_at_grid_lines(start, step)
    same = edge[1:] == edge[:-1]
    edge, begin, end = edge[1:][same], along[:-1][same], along[1:][same]
    x, y = (start[edge] + step[edge] * ((begin + end) / 2)[:, None]).T
    height = np.where((y >= 0) & (y < shape[0]), step[edge, 1] * (end - begin), 0.0)
    x = np.clip(x, 0, shape[1])
    row, column = np.clip(y, 0, shape[0] - 1).astype(int), x.astype(int)
    cell, weights = row * (shape[1] + 2) + column, height * [column + 1 - x, x - column]
    change = np.bincount(np.append(cell, cell + 1), weights.ravel(), shape[0] * (shape[1] + 2))
    share = change.reshape(shape[0], -1).cumsum(axis=1)[:, :-2]
    return np.where(share < 1e-9, 0.0, np.minimum(share, 1.0))


def _cuts_at_grid_lines(start: Array, step: Array) -> tuple[np.ndarray, Array]:
    """Edge number and position (0 to 1) of each edge's ends and grid-line crossings, sorted."""
    numbers = np.arange(len(start))
    edges, positions = [numbers, numbers], [np.zeros(len(start)), np.ones(len(start))]
    for origin, delta in zip(start.T, step.T):
        first = np.floor(np.minimum(origin, origin + delta)) + 1
        count = np.maximum(np.ceil(np.maximum(origin, origin + delta)) - first, 0).astype(int)
        edge = np.repeat(numbers, count)
        line = first[edge] + np.arange(count.sum()) - np.repeat(np.cumsum(count) - count, count)
        edges.append(edge)
        positions.append((line - origin[edge]) / delta[edge])
    edge, along = np.concatenate(edges), np.concatenate(positions)
    order = np.lexsort((along, edge))
    return edge[order], along[order]


def contour(values: Array, level: float) -> BaseGeometry:
    """The lines where ``values`` equals ``level``, in pixel coordinates (marching triangles)."""
    # The nudge keeps the level off the cell centres, where lines would branch.
    excess = values - (level + 1e-7)
    corners = [excess[:-1, :-1], excess[:-1, 1:], excess[1:, 1:], excess[1:, :-1]]
    row, column = np.nonzero((np.minimum.reduce(corners) < 0) & (np.maximum.reduce(corners) > 0))
    # The corners of each square's two triangles, and the two corners at the ends of each side.
    row, column = (row[:, None] + _TRIANGLES[0]).reshape(-1, 3), (column[:, None] + _TRIANGLES[1]).reshape(-1, 3)
    z, xy, (a, b) = excess[row, column], np.dstack([column, row]) + 0.5, np.array([[0, 1, 0], [1, 2, 2]])
    triangle, side = np.nonzero((z[:, a] > 0) != (z[:, b] > 0))
    first, second = (triangle, a[side]), (triangle, b[side])
    share = z[first] / (z[first] - z[second])
    segments = (xy[first] + share[:, None] * (xy[second] - xy[first])).reshape(-1, 4)
    # As well-known binary, since shapely 1 builds a geometry from coordinates one number at a time.
    lines = np.empty(len(segments), _WKB_SEGMENT)
    lines["f0"], lines["f1"], header = struct.pack("<BII", 1, 2, 2), segments, struct.pack("<BII", 1, 5, len(lines))
    return linemerge(wkb.loads(header + lines.tobytes())) if len(lines) else MultiLineString()
