"""Rows along which a DEM is torn, because a tile lies out of place sideways.

The step there is the shift times the slope: it rises and falls along the row, but keeps to it. Resampling to the
nearest cell tears a DEM in the same way, by one cell.

The thresholds were set on the real and the damaged DEMs of docs/validation/inputs.md, with none left out.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..common.arrays import Array, Index, Mask

#: A lower step (m) of one cell is let pass: rounding to the nearest cell moves the ground by half of it.
HIGH_ROUNDING = 60.0
#: Along a torn row, this share of the steps is so many times those of the rows beside it, and a metre more.
_TORN_SHARE, _TORN_RATIO = 0.5, 1.5
#: It is compared with so many rows on each side, as resampling to the nearest cell leaves a small tear every few rows.
_STRIPE_ROWS = 7
#: A torn row stands out over this many cells, or across a window of half as many, and in so many on the glacier.
_TEAR_CELLS, _CELLS_ON_GLACIER = 40, 3
#: A fitted shift of more than this (cells) is no rounding. It is fitted to at least so many cells.
_LEAST_SHIFT, _FEWEST_CELLS = 1.35, 8
#: A fitted tear counts from this height (m), and from this product of the height and the fit's F statistic.
_LOWEST_TEAR, _HEIGHT_TIMES_F = 25.0, 30_000.0
#: On cells coarser than this (m) real ridges reach that product by chance, so it grows as the root of the cell size.
_COARSE_CELL = 100.0
#: The rows that say how rough the ground is. A tear itself disturbs the row on each side.
_ROWS_BESIDE = np.array([-4, -3, -2, 2, 3, 4])
#: A tear disturbs this many rows, and the roughness is a mean over as many cells.
_REACH = 5
#: A tear's height is this percentile of its steps, which rise and fall with the slope.
_HEIGHT_PERCENTILE = 90
#: A step's variance (m²) has this for the DEM's noise, and this share of the slope² for its change along the shift.
_NOISE, _SLOPE_CHANGE = 1.0, 0.04
#: Added to the fit's sums: on a plane the slope alone cannot tell the shift's direction, nor an exact fit its error.
_LEAST_SLOPES, _LEAST_MISFIT = 0.3, 0.5
#: A tile's corner may lie anywhere, so its edge is followed from each side of the window.
_FROM_BOTH_SIDES = slice(None), slice(None, None, -1)
_NEAR_BEST = 0.9  # A fit from either side counts from this share of its row's best F statistic.


def tear_height(z: Array, glacier: Mask, cell: float) -> float:
    """The height (m) of a tear along a row that crosses ``glacier``; 0 if there is none."""
    if min(z.shape) < _FEWEST_CELLS:
        return 0.0
    # The rise from row to row, beyond what the slope on either side accounts for.
    steps = -np.diff(z, 3, axis=0) / 2
    return _tear_standing_out(np.abs(steps), glacier) or _tear_following_the_slope(z, steps, glacier, cell)


def _tear_standing_out(steps: Array, glacier: Mask) -> float:
    """The height (m) of a tear whose steps far exceed those of the rows beside it; 0 if there is none."""
    if len(steps) < 9:
        return 0.0
    padded = np.pad(steps, ((_STRIPE_ROWS + 1, _STRIPE_ROWS + 1), (0, 0)))
    blocks = ndimage.maximum_filter1d(np.nan_to_num(padded), _STRIPE_ROWS, axis=0)[_STRIPE_ROWS // 2 :]
    beside = np.maximum(blocks[: len(steps)], blocks[_STRIPE_ROWS + 3 :][: len(steps)])
    torn, cut = steps > _TORN_RATIO * beside + 1, glacier[:-3] & glacier[3:]
    shortest = max(min(_TEAR_CELLS, steps.shape[1]), _TEAR_CELLS // 2)
    for way in _FROM_BOTH_SIDES:
        share = np.cumsum(torn[:, way], axis=1) / np.arange(1, steps.shape[1] + 1)
        share[:, : shortest - 1] = 0
        for row in np.flatnonzero((share > _TORN_SHARE).any(axis=1)):
            arm = slice(np.flatnonzero(share[row] > _TORN_SHARE)[-1] + 1)
            own = torn[row, way][arm]
            height = float(np.percentile(steps[row, way][arm][own], _HEIGHT_PERCENTILE))
            if height > HIGH_ROUNDING and (own & cut[row, way][arm]).sum() >= _CELLS_ON_GLACIER:
                return height
    return 0.0


def _tear_following_the_slope(z: Array, steps: Array, glacier: Mask, cell: float) -> float:
    """The height (m) of a tear whose steps are a shift times the slope; 0 if there is none.

    This finds the tears that are low or short, or that lie in rough ground.
    """
    cut = glacier[:-3] | glacier[1:-2] | glacier[2:-1] | glacier[3:]
    suspect = cut.any(axis=1) & (np.abs(steps) > _LOWEST_TEAR).any(axis=1)
    rows = np.flatnonzero(ndimage.maximum_filter1d(suspect, _REACH))
    if not rows.size:
        return 0.0
    terms = _regression_terms(z, steps, rows)
    fits = [_best_shift(np.cumsum(terms[:, :, way], axis=2)) for way in _FROM_BOTH_SIDES]
    # The rows next to a tear fit too, less well and with a wrong shift.
    best = np.zeros(len(steps))
    best[rows] = np.maximum(fits[0][0], fits[1][0])
    is_peak = (best == ndimage.maximum_filter1d(best, _REACH))[rows]
    certain = _HEIGHT_TIMES_F * np.sqrt(max(cell / _COARSE_CELL, 1))
    for way, (statistic, shift, length) in zip(_FROM_BOTH_SIDES, fits):
        for each in np.flatnonzero(is_peak & (shift > _LEAST_SHIFT) & (statistic > _NEAR_BEST * best[rows])):
            arm = np.abs(steps[rows[each], way][: length[each]])
            height = float(np.percentile(arm[~np.isnan(arm)], _HEIGHT_PERCENTILE))
            if height > max(_LOWEST_TEAR, certain / statistic[each]) and cut[rows[each], way][: length[each]].any():
                return height
    return 0.0


def _regression_terms(z: Array, steps: Array, rows: Index) -> Array:
    """For each cell of ``rows``, the weighted products of its two slopes and its step, and whether it has them."""
    down = (z[rows + 1] - z[rows] + z[rows + 3] - z[rows + 2]) / 2
    across = np.gradient(z[rows + 1] + z[rows + 2], axis=1) / 2
    known = np.isfinite(down + across)
    x, y, step = (np.where(known, each, 0) for each in (across, down, steps[rows]))
    beside = np.pad(steps**2, ((4, 4), (0, 0)), constant_values=np.nan)[rows + 4 + _ROWS_BESIDE[:, None]]
    squares, count = (ndimage.uniform_filter1d(np.nansum(each, 0), _REACH) for each in (beside, 1.0 * (beside >= 0)))
    weight = known / (_NOISE + np.maximum(squares, 0) / np.maximum(count, 0.1) + _SLOPE_CHANGE * (x**2 + y**2))
    return np.array([*(weight * a * b for a, b in ((x, x), (x, y), (y, y), (x, step), (y, step), (step, step))), known])


def _best_shift(sums: Array) -> tuple[Array, Array, Index]:
    """The F statistic, shift (cells) and length (cells) of each row's best stretch from its first cell."""
    xx, xy, yy, xs, ys, ss, count = sums
    xx, yy = xx + _LEAST_SLOPES, yy + _LEAST_SLOPES
    dx, dy = np.array([yy * xs - xy * ys, xx * ys - xy * xs]) / (xx * yy - xy**2)
    explained = dx * xs + dy * ys
    statistic = np.where(
        count >= _FEWEST_CELLS, explained / ((ss - explained) / np.maximum(count, 1) + _LEAST_MISFIT), 0
    )
    best = np.arange(len(statistic)), statistic.argmax(axis=1)
    return statistic[best], np.hypot(dx[best], dy[best]), best[1] + 1
