"""A glacier's flowlines as a tree.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry import LineString

from ..common.arrays import Array
from ..geo.geometry import coordinates, points_along
from .smoothing import averaged

#: The course is averaged over about this share of the length, so that digitising wiggles do not swing it.
_SMOOTHING, _MOST_SMOOTHING = 0.03, 0.25
_COURSE_POINTS = 201


@dataclass(frozen=True, eq=False)
class Branch:
    """One flowline of a glacier, in the metres of its frame.

    ``line`` runs from head to toe. ``flows_to`` is the number of the branch it joins, else None. The course is smoothed
    over at least ``smoothing`` metres.
    """

    line: LineString
    flows_to: int | None = None
    smoothing: float = 0.0

    @cached_property
    def length(self) -> float:
        return float(self.line.length)

    def at(self, distances: Array) -> Array:
        """The points at ``distances`` (m) from the head, one row each."""
        return points_along(self._vertices, distances)

    @cached_property
    def _vertices(self) -> Array:
        return coordinates(self.line)

    @cached_property
    def course(self) -> Array:
        """The smoothed line, as points at even steps of distance from head to toe."""
        xy = self.at(np.linspace(0, self.length, _COURSE_POINTS))
        share = np.clip(self.smoothing / self.length, _SMOOTHING, _MOST_SMOOTHING)
        return averaged(xy, share * _COURSE_POINTS)

    def normals(self, distances: Array) -> Array:
        """Unit vectors square to the smoothed line, to the left when looking downstream."""
        along = np.linspace(0, self.length, _COURSE_POINTS)
        dx, dy = (np.interp(distances, along, np.gradient(axis)) for axis in self.course.T)
        return np.column_stack([-dy, dx]) / np.maximum(np.hypot(dx, dy), 1e-12)[:, None]


#: The trunk comes first, and every branch after the one that it joins.
Network = tuple[Branch, ...]
