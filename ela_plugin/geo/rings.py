"""Outlines that were drawn as closed lines.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import linemerge

from .geometry import coordinates, parts, valid_area

#: A line whose ends are nearer than this share of its length was meant to close.
_CLOSING_GAP = 0.02


def enclosed_by(lines: BaseGeometry) -> BaseGeometry | None:
    """The ground inside the rings that ``lines`` form, a ring within another being a hole. None if one stays open."""
    pieces = [line for line in parts(lines, "LineString") if line.length]
    open_pieces = [line for line in pieces if not line.is_closed]
    joined = parts(linemerge(open_pieces)) if open_pieces else []
    rings = []
    for line in (*(line for line in pieces if line.is_closed), *joined):
        xy = coordinates(line)
        if len(xy) < 4 or np.hypot(*(xy[-1] - xy[0])) > _CLOSING_GAP * line.length:
            return None
        rings.append(valid_area(Polygon(xy)))
    # A ring that was digitised twice is no hole in itself.
    rings = [ring for number, ring in enumerate(rings) if not any(map(ring.equals, rings[:number]))]
    ground = reduce(lambda first, second: first.symmetric_difference(second), rings, Polygon())
    return ground if ground.area else None


def lying_within(grounds: Mapping[int, BaseGeometry]) -> list[int]:
    """The keys of the ``grounds`` that lie inside another, clear of its edge, as a rock does."""
    boxes = np.array([ground.bounds for ground in grounds.values()]).reshape(-1, 4)
    every, inner = list(grounds.values()), []
    for (key, ground), box in zip(grounds.items(), boxes):
        around = np.flatnonzero((boxes[:, :2] < box[:2]).all(axis=1) & (boxes[:, 2:] > box[2:]).all(axis=1))
        if any(every[each].contains(ground) and not every[each].boundary.intersects(ground) for each in around):
            inner.append(key)
    return inner
