"""Lines cast square to a branch, and how far each runs before it meets something.

Arrays of reaches are shaped (2, stations): left, then right, looking downstream. Infinity is no meeting.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..centerlines.network import Branch
from ..common.arrays import Array, Index

SIDES = np.array([1.0, -1.0])
#: Head and toe lie on the margin itself; their rays start this share of the length inside it.
_INSET_SHARE = 0.002
_NEIGHBOUR_STEPS = 4  # Nearer points of a ray's own course would show the corners between them, not its bends.


@dataclass(frozen=True, eq=False)
class Rays:
    """The lines square to a branch at its stations.

    ``left`` holds unit vectors. ``course`` is each station's place on the smoothed line.
    """

    origins: Array
    left: Array
    course: Array

    @classmethod
    def across(cls, branch: Branch, distances: Array) -> Rays:
        distances = np.clip(distances, _INSET_SHARE * branch.length, (1 - _INSET_SHARE) * branch.length)
        along = np.linspace(0, branch.length, len(branch.course))
        course = np.column_stack([np.interp(distances, along, axis) for axis in branch.course.T])
        return cls(branch.at(distances), branch.normals(distances), course)

    def __len__(self) -> int:
        return len(self.origins)

    def points(self, offsets: Array) -> Array:
        """The points ``[x, y]`` at ``offsets`` (m, positive to the left), which are shaped (..., stations)."""
        return np.array([self.origins[:, axis] + offsets * self.left[:, axis] for axis in (0, 1)])

    def crossings(self, lines: Sequence[Array]) -> tuple[Index, Array, Index]:
        """Every crossing with one of ``lines``: its station, offset and line, sorted by station and then offset."""
        xy, line = np.concatenate(lines), np.repeat(np.arange(len(lines)), [len(each) for each in lines])
        ahead = self.left[:, ::-1] * [1, -1]
        side = ahead @ xy.T - (ahead * self.origins).sum(axis=1)[:, None]
        is_ahead = side > 0
        station, vertex = np.nonzero((is_ahead[:, 1:] != is_ahead[:, :-1]) & (line[1:] == line[:-1]))
        share = side[station, vertex] / (side[station, vertex] - side[station, vertex + 1])
        point = xy[vertex] + share[:, None] * (xy[vertex + 1] - xy[vertex])
        offset = ((point - self.origins[station]) * self.left[station]).sum(axis=1)
        order = np.lexsort([offset, station])
        return station[order], offset[order], line[vertex[order]]

    def by_station(self, station: Index, values: Array) -> list[Array]:
        """``values``, which are sorted by their ``station``, as one array for each ray."""
        ends = np.searchsorted(station, np.arange(len(self) + 1)).tolist()
        return [values[start:end] for start, end in zip(ends, ends[1:])]

    def reach_to_midline(self, course: Array, is_own: bool = False) -> Array:
        """How far (m) each ray runs before the ice is nearer to some other place on ``course``.

        Every point then belongs to one station of one branch, so no ice is counted twice.
        """
        # Measured from nearby, since the squares of large coordinates would lose their difference.
        others, own = course - self.course[0], self.course - self.course[0]
        aside = self.left @ others.T - (self.left * own).sum(axis=1)[:, None]
        square = -2 * own @ others.T + (others**2).sum(axis=1) + (own**2).sum(axis=1)[:, None]
        nearest = _NEIGHBOUR_STEPS**2 * np.sum(np.diff(course, axis=0) ** 2, axis=1).max() if is_own else 1e-6
        square[square <= nearest] = np.inf
        curvature = 2 * aside / square
        reach = 1 / np.maximum([curvature.max(axis=1), -curvature.min(axis=1)], 1e-12)
        shift = ((self.course - self.origins) * self.left).sum(axis=1)
        return np.where(reach < 1e9, reach + SIDES[:, None] * shift, np.inf)
