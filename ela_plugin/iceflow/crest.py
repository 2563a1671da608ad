"""A mapped moraine as one line, whether it was drawn as a line, in pieces, or as a ridge's polygon.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import linemerge

from ..common.arrays import Array, Mask
from ..geo.geometry import coordinates, densify, parts, vertices

#: A line is an arc if it bulges by this share of the distance between its ends.
ARC = 0.12


def crest_line(moraine: BaseGeometry, downstream: Array) -> Array:
    """The line, one row a point, that the ice did not pass. For pieces and polygons it runs round their outside.

    The unit vector ``downstream`` tells the outside where the shape itself does not.
    """
    pieces = parts(moraine) if moraine.area or len(parts(moraine)) == 1 else parts(linemerge(parts(moraine)))
    if len(pieces) == 1 and not moraine.area and not pieces[0].is_closed:
        return coordinates(pieces[0])
    hull = moraine.convex_hull
    if not hull.area:
        return coordinates(hull)
    ring = vertices(hull)[:-1]
    onward = np.roll(ring, -1, axis=0)
    hollows = np.array([moraine.distance(Point(middle)) for middle in (ring + onward) / 2])
    opening = int(np.argmax(hollows))
    width = float(np.hypot(*(onward - ring)[opening]))
    if hollows[opening] > ARC * width and width > 0.5 * np.ptp(ring @ _left_of(downstream)):
        return np.roll(ring, -opening - 1, axis=0)
    across = ring @ _left_of(downstream)
    ring = np.roll(ring, -int(np.argmin(across)), axis=0)
    turn = int(np.argmax(ring @ _left_of(downstream)))
    halves = ring[: turn + 1], np.vstack([ring[turn:], ring[:1]])
    return max(halves, key=lambda half: float((densify(half, hull.length / 100) @ downstream).mean()))


def bulge(line: Array) -> float:
    """How far ``line`` bows to its right, as a share of its span. An arc's inside is then on its left."""
    x, y = (line - line[0]).T
    enclosed = float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
    # A parabola encloses two thirds of its span times its height.
    return 1.5 * enclosed / max(span_of(line) ** 2, 1e-9)


def span_of(xy: Array) -> float:
    """The diagonal (m) of the box round the points, along their own longest axis."""
    centred = xy - xy.mean(axis=0)
    return float(np.hypot(*np.ptp(centred @ np.linalg.eigh(centred.T @ centred)[1], axis=0)))


def is_straight(moraine: BaseGeometry, share: float) -> bool:
    """Whether ``moraine`` encloses under ``share`` of its span squared."""
    return bool(moraine.convex_hull.area < share * span_of(vertices(moraine)) ** 2)


def offsets_from(line: Array, places: Array, step: float) -> tuple[Array, Mask]:
    """Each place's distance (m) from ``line``, negative on its right, and whether it lies abreast of it.

    Wiggles shorter than ``step`` (m) do not turn the sides round.
    """
    xy = densify(line, step / 3)
    ahead = np.vstack([xy[2:], xy[[-1, -1]]]) - np.vstack([xy[[0, 0]], xy[:-2]])
    distance, side, abreast = beside_path(xy, ahead, places)
    return np.where(side < 0, -distance, distance), abreast


def beside_path(xy: Array, ahead: Array, places: Array) -> tuple[Array, Array, Mask]:
    """Each place's distance (m) from the points ``xy``, its side (+ left of ``ahead``), and whether it lies abreast."""
    distance, nearest = cKDTree(xy).query(places)
    offset, heading = places - xy[nearest], ahead[nearest]
    side = heading[:, 0] * offset[:, 1] - heading[:, 1] * offset[:, 0]
    return distance, side, (nearest > 0) & (nearest < len(xy) - 1)


def _left_of(direction: Array) -> Array:
    """``direction`` turned a right angle to the left."""
    return np.array([-direction[1], direction[0]])
