"""Evening out a line: the wiggles of digitising, or the steps of a path traced from cell to cell.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from ..geo.geometry import chainage, points_along

#: A short line is smoothed over at most this share of its length, and so keeps its shape.
_LARGEST_SHARE = 0.08


def averaged(xy: Array, sigma: float) -> Array:
    """The evenly spaced points ``xy``, averaged under a Gaussian ``sigma`` points wide."""
    rim, last = int(4 * sigma + 0.5), len(xy) - 1
    # Mirrored through its ends, a line keeps both its ends and its direction there.
    turns, place = np.divmod(np.arange(-rim, last + rim + 1), 2 * last)
    there_and_on = np.concatenate([xy, 2 * xy[-1] - xy[-2:0:-1]])
    extended = there_and_on[place] + 2 * turns[:, None] * (xy[-1] - xy[0])
    weights = np.exp(-0.5 * (np.arange(-rim, rim + 1) / sigma) ** 2)
    return np.column_stack([np.convolve(axis, weights / weights.sum(), "valid") for axis in extended.T])


def smooth(xy: Array, distance: float, freedom: Array) -> Array:
    """The vertices averaged over about ``distance`` (m). The ends stay; none moves farther than its ``freedom``."""
    along = chainage(xy)
    distance = min(distance, _LARGEST_SHARE * along[-1])
    if distance <= 0:
        return xy
    even = np.linspace(0, along[-1], min(int(4 * along[-1] / distance), 20 * len(xy)) + 1)
    course = averaged(points_along(xy, even), distance / even[1])
    shift = np.column_stack([np.interp(along, even, axis) for axis in course.T]) - xy
    shift[[0, -1]] = 0
    return xy + shift * np.minimum(freedom / np.maximum(np.hypot(*shift.T), 1e-9), 1)[:, None]
