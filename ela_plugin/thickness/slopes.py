"""Surface slope: at each cell, and averaged over GlabTop2's growing windows."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..common.arrays import Array, Index, Mask, zero_in_gaps
from ..geo.grid import Grid
from ..geo.window import Window
from ..messages.monitor import UNWATCHED, Monitor


def cell_slopes(surface: Window | Grid, wanted: Mask) -> Array:
    """Horn's slope (radians) at the ``wanted`` cells, 0 elsewhere. Cells may be oblong or skewed, and beside gaps."""
    z_down, z_across = (_rise_per_cell(surface.values, axis)[wanted] for axis in (0, 1))
    if isinstance(surface, Grid):
        x_down, y_down, x_across, y_across = np.array([0, -surface.cell, surface.cell, 0])
    else:
        (x_down, y_down), (x_across, y_across) = np.array(np.gradient(surface.centres(), axis=(1, 2)))[..., wanted]
    rise = np.hypot(z_down * y_across - z_across * y_down, z_across * x_down - z_down * x_across)
    slopes = np.zeros(surface.shape)
    slopes[wanted] = np.arctan2(rise, np.abs(x_down * y_across - x_across * y_down))
    return slopes


def _rise_per_cell(z: Array, axis: int) -> Array:
    """The change from cell to cell along ``axis``: the weighted mean of those of the six nearest that are known."""
    steps = np.diff(z, axis=axis, append=np.nan)
    weights = np.array([[1.0, 2, 1], [1, 2, 1], [0, 0, 0]])
    total, weight = (
        ndimage.correlate(each, weights.T if axis else weights, mode="constant")
        for each in (zero_in_gaps(steps), 1.0 * ~np.isnan(steps))
    )
    return total / np.maximum(weight, 1)


def window_radii(z: Array, row: Index, column: Index, span: float, monitor: Monitor = UNWATCHED) -> Index:
    """The least radius, from 1, of a square round each cell in which ``z`` spans ``span``. NaN takes no part.

    Four squares of radius r cover any square of radius r to 2r. So the radius doubles, and is then bisected,
    which costs the logarithm of what growing it cell by cell would.
    """
    radii = np.full(len(row), max(z.shape))
    if np.nanmax(z) - np.nanmin(z) < span:
        return radii
    peaks = [np.where(np.isnan(z), -np.inf, sign * z) for sign in (1, -1)]

    def spans(cells: Index, beyond: Index | int) -> Mask:
        """Whether ``z`` spans enough in the square round each of ``cells``, ``beyond`` cells wider than the filters."""
        rows, columns = (
            [np.clip(centre[cells] + shift, 0, size - 1) for shift in (-beyond, beyond)]
            for centre, size in zip((row, column), z.shape)
        )
        highest, negated_lowest = (np.max([peak[i, j] for i in rows for j in columns], axis=0) for peak in peaks)
        return highest + negated_lowest >= span

    growing, reach, growth = np.arange(len(row)), 1, 1
    while growing.size:
        monitor.check()
        peaks = [ndimage.maximum_filter(peak, 2 * growth + 1, mode="nearest") for peak in peaks]
        enough = spans(growing, reach)
        settled, growing = growing[enough], growing[~enough]
        low, high = np.zeros(len(settled), np.intp), np.full(len(settled), reach)
        for _ in range(reach.bit_length()):
            middle = (low + high) // 2
            fits = spans(settled, middle)
            low, high = np.where(fits, low, middle + 1), np.where(fits, middle, high)
        radii[settled] = reach + high
        reach, growth = 2 * reach, reach
    return radii


def window_means(values: Array, counted: Mask, row: Index, column: Index, radii: Index) -> Array:
    """The mean of the ``counted`` values in the square round each cell."""
    top, left = np.maximum(row - radii, 0), np.maximum(column - radii, 0)
    bottom, right = np.minimum(row + radii + 1, values.shape[0]), np.minimum(column + radii + 1, values.shape[1])

    def sums(cells: Array | Mask) -> Array:
        table = np.pad(cells, ((1, 0), (1, 0))).cumsum(axis=0).cumsum(axis=1)
        return table[bottom, right] - table[top, right] - table[bottom, left] + table[top, left]

    return sums(np.where(counted, values, 0.0)) / sums(counted)
