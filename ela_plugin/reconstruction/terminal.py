"""Where a glacier that is given by its centerlines ends.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry

from ..centerlines.network import Branch
from ..geo.geometry import vertices

#: In shares of the trunk's length: how far short of its moraine it may stop, how far beside it, and the half width
#: of the line that stands in for a moraine.
_SHORT_OF, _BESIDE, _HALF_WIDTH = 0.25, 0.04, 0.02
#: It may always end this far (m) beside it.
_LEAST_BESIDE = 250.0


def terminal_moraine(trunk: Branch, moraines: Sequence[BaseGeometry]) -> BaseGeometry | None:
    """The nearest moraine that lies across the trunk's course at or just past its end."""
    end = np.array([trunk.length])
    toe, left = trunk.at(end)[0], trunk.normals(end)[0]
    ahead = np.array([left[1], -left[0]])
    onward = LineString([toe, toe + _SHORT_OF * trunk.length * ahead])

    def closes_the_valley(moraine: BaseGeometry) -> bool:
        xy = vertices(moraine)
        is_across = np.ptp(xy @ left) > 0.5 * np.ptp(xy @ ahead)
        is_near = moraine.distance(Point(toe)) < max(_BESIDE * trunk.length, _LEAST_BESIDE)
        return bool(moraine.intersects(onward.buffer(_HALF_WIDTH * trunk.length / 4)) or (is_near and is_across))

    return min(filter(closes_the_valley, moraines), key=Point(toe).distance, default=None)


def line_across_the_toe(trunk: Branch) -> LineString:
    """What stands in for a terminal moraine where none is mapped."""
    end = np.array([trunk.length])
    toe, across = trunk.at(end)[0], trunk.normals(end)[0] * _HALF_WIDTH * trunk.length
    return LineString([toe - across, toe + across])
