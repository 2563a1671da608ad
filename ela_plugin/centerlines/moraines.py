"""Which moraines can be a glacier's margin. A layer also holds medial ones, and those of younger stages.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

from ..geo.geometry import collect, points_of, vertices
from .network import Network

#: A moraine and an outline drawn on the same margin agree to within two cells or this (m), but for so many times that.
_MARGIN_SLACK, _STRAY_SLACKS = 30.0, 3
#: No medial or younger moraine spans this share of the glacier: such a line was drawn as its limit.
_HEAD_TO_TOE = 0.9
#: Shares of the trunk: a terminal moraine crosses it this near its toe, a ridge is no broader, and a medial
#: moraine runs this near it.
_TOE_SHARE, _RIDGE_SHARE, _MEDIAL_SHARE = 0.03, 0.1, 0.01
#: A medial moraine is so many times as long as that distance, and keeps within it at this percentile of 20 points.
_MEDIAL_LENGTH, _MEDIAL_PERCENTILE, _MEDIAL_POINTS = 6, 75, 20


def outside_the_ice(moraines: Sequence[BaseGeometry], outline: BaseGeometry, cell: float) -> tuple[BaseGeometry, ...]:
    """Those of ``moraines`` that lie on or beyond the outline's margin."""
    if not moraines:
        return ()
    slack = max(2 * cell, _MARGIN_SLACK)
    interior = outline.buffer(-slack)
    return tuple(
        each
        for each in moraines
        if (each.boundary if each.area else each).intersection(interior).length < _STRAY_SLACKS * slack
        or _diameter(each) > _HEAD_TO_TOE * _diameter(outline)
    )


def _diameter(geometry: BaseGeometry) -> float:
    xy = vertices(geometry.convex_hull)
    return float(np.linalg.norm(xy - xy[:, None], axis=2).max())


def off_the_centerlines(moraines: Sequence[BaseGeometry], network: Network, cell: float) -> tuple[BaseGeometry, ...]:
    """``moraines`` without those that cross the trunk above its toe, or run down the middle of the ice."""
    trunk, lines = network[0].line, collect(branch.line for branch in network)

    def is_inside(moraine: BaseGeometry) -> bool:
        crossing = trunk.intersection(moraine)
        if not crossing.is_empty and crossing.length < _RIDGE_SHARE * trunk.length:
            last = max(trunk.project(Point(point)) for point in vertices(crossing))
            if last < trunk.length - max(_TOE_SHARE * trunk.length, 2 * cell):
                return True
        near = max(_MEDIAL_SHARE * trunk.length, 2 * cell)
        if moraine.area or moraine.length < _MEDIAL_LENGTH * near or moraine.distance(lines) > near:
            return False
        points = points_of(moraine, moraine.length / _MEDIAL_POINTS)
        return bool(np.percentile([lines.distance(Point(point)) for point in points], _MEDIAL_PERCENTILE) < near)

    return tuple(each for each in moraines if not is_inside(each))
