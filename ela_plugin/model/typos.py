"""Finding a value that was mistyped in a series of measurements down a glacier.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array

#: A real bed's riegels and basins stand out from their neighbours by less than this (m)...
_LEAST_STRAY = 120.0
#: ...or than this many times the usual bend of the same profile, which is this percentile of its bends.
_BENDS, _USUAL_PERCENTILE = 6.0, 75
#: A head stands above the line of its neighbours by less than this (m).
_HEADWALL = 400.0
#: The steepest usual fall (m/m) from the head, and to the toe.
_STEEPEST = (2.0, 0.7)
#: The most strays in a row that are found.
_LONGEST_RUN = 4
_END_LEVERAGE = 1.1  # An end is judged by extrapolation, which doubles the misfit of a stray beside it.


def stray_elevations(x: Array, z: Array) -> list[tuple[int, float]]:
    """The index of each elevation that is far out of line, with what its neighbours suggest. ``x`` is sorted."""
    strays = _stray_runs(x, z)
    kept = np.delete(np.arange(len(x)), [index for index, _ in strays])
    while len(kept) >= 5:
        along, heights = x[kept], z[kept]
        expected = _from_neighbours(along, heights)
        misfit, steps = np.abs(heights - expected), np.diff(heights)
        # Inside, a stray is a peak or a pit. At an end it turns the slope round, or is too steep.
        is_odd = np.concatenate([[False], steps[:-1] * steps[1:] < 0, [False]])
        falls = (-steps / np.diff(along))[[0, -1]]
        is_odd[[0, -1]] = (falls < 0) | (falls > _STEEPEST)
        leverage = np.ones(len(kept))
        leverage[[0, -1]] += _END_LEVERAGE * is_odd[[1, -2]]
        worst = int(np.argmax(np.where(is_odd, misfit, 0) / leverage))
        others = np.delete(np.arange(len(kept)), worst)
        usual = np.percentile(
            np.abs(heights[others] - _from_neighbours(along[others], heights[others])), _USUAL_PERCENTILE
        )
        least = _HEADWALL if worst == 0 and steps[0] < 0 else _LEAST_STRAY
        if not is_odd[worst] or misfit[worst] < max(least, _BENDS * usual):
            break
        strays.append((int(kept[worst]), float(expected[worst])))
        kept = kept[others]
    return sorted(strays)


def _stray_runs(x: Array, z: Array) -> list[tuple[int, float]]:
    """The strays that come a few in a row, such as zeros from a gap in a DEM, as ``stray_elevations`` gives them.

    They agree with one another, but jumps cut them off from the rest.
    """
    if len(x) < 2 * _LONGEST_RUN:
        return []
    steps = np.diff(z)
    jumps = np.flatnonzero(np.abs(steps) > max(_HEADWALL, _BENDS * np.median(np.abs(steps))))
    runs = np.split(np.arange(len(x)), jumps + 1)
    sound = [index for run in runs if len(run) > _LONGEST_RUN for index in run]
    strays: list[tuple[int, float]] = []
    for run in (run for run in runs if sound and 1 < len(run) <= _LONGEST_RUN):
        before, after = z[: run[0]][-1:], z[run[-1] + 1 :][:1]
        is_in_order = (before > z[run[0]]).all() and (z[run[-1]] > after).all()
        is_sheer = not after.size and -steps[run[0] - 1] > _STEEPEST[0] * (x[run[0]] - x[run[0] - 1])
        expected = np.interp(x[run], x[sound], z[sound])
        if (is_sheer or not is_in_order) and (np.abs(z[run] - expected) > _HEADWALL).all():
            strays += zip(run.tolist(), expected.tolist())
    return strays


def _from_neighbours(x: Array, z: Array) -> Array:
    """Each elevation (m) as the line through its two nearest neighbours gives it."""
    before, after = np.r_[1, np.arange(len(x) - 2), len(x) - 3], np.r_[2, np.arange(2, len(x)), len(x) - 2]
    return z[before] + (z[after] - z[before]) * (x - x[before]) / (x[after] - x[before])
