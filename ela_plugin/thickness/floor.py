"""The smoothest ground that continues a lake's shores under the water, on bare arrays of cells.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from ..common.arrays import EIGHT_NEIGHBOURS, Array, Mask
from ..geo.cells import interpolate
from ..messages.monitor import UNWATCHED, Monitor

#: Larger lakes are solved on every n-th cell, so that the slopes are the valley's and not a beach's.
_CELLS_TO_THE_MIDDLE, _MOST_UNKNOWNS = 16, 20_000
#: Cells outside the polygon that are this near the level (m) are more water, and have no slope to continue.
_SAME_LEVEL, _RIM_CELLS = 0.05, 3
#: The weight of a sounding's misfit, against that of a second difference.
_SOUNDING_WEIGHT = 5.0
_MOST_ROUNDS = 6  # Of holding down the cells that rise above the water.
#: Row, column and factor of each cell in the three second differences.
_CURVATURES = (
    ((-1, 0, 1), (0, 0, -2), (1, 0, 1)),
    ((0, -1, 1), (0, 0, -2), (0, 1, 1)),
    ((0, 0, 1), (0, 1, -1), (1, 0, -1), (1, 1, 1)),
)


@dataclass(frozen=True, eq=False)
class LakeBasin:
    """A lake and the ground round it, on cells.

    ``ground`` (m) has the water's surface in the cells of ``water``, and NaN only outside them.
    """

    ground: Array
    water: Mask
    level: float
    #: Metres from row to row and from column to column.
    spacing: tuple[float, float]

    @cached_property
    def offshore(self) -> Array:
        """Metres from each cell to the nearest cell of land."""
        return ndimage.distance_transform_edt(self.water, sampling=self.spacing)


def smoothest_floor(basin: LakeBasin, soundings: Array, monitor: Monitor = UNWATCHED) -> Array:
    """``ground`` with the lake's floor in it: the surface of least curvature that nowhere lies above the water.

    ``soundings`` has a row of pixel column, pixel row and elevation for each point that it should pass through.
    """
    step = int(np.ceil(np.sqrt(basin.water.sum() / _MOST_UNKNOWNS)))
    if not len(soundings):
        step = max(step, round(basin.offshore.max() / max(basin.spacing) / _CELLS_TO_THE_MIDDLE))
    ground, water = basin.ground[::step, ::step], basin.water[::step, ::step]
    flat = np.abs(ground - basin.level) < _SAME_LEVEL
    unknown = ndimage.binary_dilation(water, iterations=_RIM_CELLS, mask=flat) if water.any() else water
    points = np.column_stack([(soundings[:, :2] - 0.5) / step, soundings[:, 2]])
    coarse = ground.copy()
    if unknown.any():
        coarse[unknown] = _solve(ground, unknown, basin, points, monitor)
    monitor.check()
    cells = np.nonzero(basin.water)
    distance, nearest = ndimage.distance_transform_edt(basin.water, return_indices=True)
    shores = nearest[0][cells], nearest[1][cells]
    smooth, at_shore = (interpolate(coarse, column / step + 0.5, row / step + 0.5) for row, column in (cells, shores))
    # What the smooth surface misses at the shore fades out over the water, so that no step is left.
    smooth += np.nan_to_num(basin.ground[shores] - at_shore) * np.maximum(1 - distance[cells] / (2 * step), 0)
    floor = basin.ground.copy()
    floor[cells] = np.fmin(smooth, floor[cells])
    return floor


def _solve(ground: Array, unknown: Mask, basin: LakeBasin, points: Array, monitor: Monitor) -> Array:
    """The elevations (m) of the ``unknown`` cells that have the least curvature, below the water."""
    # Land that falls away behind the shore, at an outlet or a dam, tells where the shore is but not how steep.
    falling = ~ndimage.binary_dilation(unknown) & (ground < basin.level)
    known = np.pad(np.where(falling, np.nan, ground - basin.level), 2, constant_values=np.nan)
    number = np.full(known.shape, -1)
    number[2:-2, 2:-2][unknown] = np.arange(unknown.sum())
    row, column = np.nonzero(ndimage.binary_dilation(number >= 0, EIGHT_NEIGHBOURS))
    aspect = basin.spacing[1] / basin.spacing[0]
    equations = []
    for stencil, weight in zip(_CURVATURES, (aspect, 1 / aspect, np.sqrt(2))):
        down, right, factor = np.array(stencil).T[:, :, None]
        equations.append(_equations(number, known, (row + down, column + right), weight * factor, np.zeros(len(row))))
    corner = np.floor(points[:, :2].T).astype(int)[:, None] + np.array([[0, 1, 0, 1], [0, 0, 1, 1]])[:, :, None]
    shares = _SOUNDING_WEIGHT * np.prod(1 - np.abs(points[:, :2].T[:, None] - corner), axis=0)
    targets = _SOUNDING_WEIGHT * (points[:, 2] - basin.level)
    equations.append(_equations(number, known, (corner[1] + 2, corner[0] + 2), shares, targets))
    matrix = sparse.vstack([each for each, _ in equations]).tocsr()
    normal, right_side = matrix.T @ matrix, matrix.T @ np.concatenate([each for _, each in equations])

    # Cells that would rise above the water are held down to it. The faint pull settles those that nothing fixes.
    ceiling = ground[unknown] - basin.level
    held = np.zeros(len(ceiling), bool)
    for _ in range(_MOST_ROUNDS):
        monitor.check()
        pull = np.where(held, 1.0, 1e-10)
        floor = spsolve((normal + sparse.diags(pull)).tocsc(), right_side + pull * ceiling)
        if np.array_equal(held, floor > ceiling):
            break
        held = floor > ceiling
    return basin.level + floor


def _equations(
    number: np.ndarray, known: Array, cells: tuple[np.ndarray, np.ndarray], factors: Array, targets: Array
) -> tuple[sparse.csr_matrix, Array]:
    """One equation for each column of ``cells``: their sum, by ``factors``, is its target. Gaps void an equation."""
    unknowns, factors = number[cells], np.broadcast_to(factors, cells[0].shape)
    right_side = targets - (factors * np.where(unknowns < 0, known[cells], 0.0)).sum(axis=0)
    term, equation = np.nonzero((unknowns >= 0) & np.isfinite(right_side))
    entries = factors[term, equation], (equation, unknowns[term, equation])
    return sparse.csr_matrix(entries, (len(targets), number.max() + 1)), np.nan_to_num(right_side)
