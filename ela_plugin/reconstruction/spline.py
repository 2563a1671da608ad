"""A smooth surface through flowlines and margins: a thin plate under tension, solved on the glacier alone.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import splu
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Index
from ..geo.drainage import route_flow
from ..geo.geometry import padded
from ..geo.grid import Grid
from ..geo.smooth import SmoothSurface

#: The surface is smooth, so about this many cells carry it however fine the DEM is.
_CELLS = 12_000
_RIM = 3
#: How firmly one cell's length of line holds the plate, against its stiffness.
_GRIP = 2.0
#: Offsets (row, column) and coefficients of the differences that measure bending and stretching.
_BENDS = (
    (((0, 0), (0, 1), (0, 2)), (1, -2, 1)),
    (((0, 0), (1, 0), (2, 0)), (1, -2, 1)),
    (((0, 0), (0, 1), (1, 0), (1, 1)), np.sqrt(2) * np.array([1, -1, -1, 1])),
)
_STRETCHES = ((((0, 0), (0, 1)), (1, -1)), (((0, 0), (1, 0)), (1, -1)))


class Plate:
    """A thin plate that is held at the points ``xy``, each for its ``length`` (m) of line.

    Over distances beyond ``stiff_over`` (m) it acts as a membrane, and so overshoots little.
    """

    def __init__(self, outline: BaseGeometry, cell: float, xy: Array, length: Array, stiff_over: float) -> None:
        self._grid = Grid.covering(padded(outline.bounds, (_RIM + 2) * cell), cell)
        self._inside = self._grid.coverage(outline) > 0
        self._active = ndimage.maximum_filter(self._inside, 2 * _RIM + 1)
        number = np.where(self._active, np.cumsum(self._active).reshape(self._active.shape) - 1, -1)
        reading = self._bilinear(number, xy)
        self._pull = reading.T @ sparse.diags(_GRIP * length / cell)
        stiffness = _energy(number, _BENDS) + (cell / stiff_over) ** 2 * _energy(number, _STRETCHES)
        # The faint diagonal settles a patch that no point holds.
        system = stiffness + self._pull @ reading + 1e-12 * sparse.identity(reading.shape[1])
        self._factors = splu(system.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})

    def through(self, z: Array) -> SmoothSurface:
        """The surface that the plate takes when its points are held at ``z`` (m), with hollows filled."""
        values = np.full(self._grid.shape, np.nan)
        values[self._active] = z.mean() + self._factors.solve(self._pull @ (z - z.mean()))
        # A plate sags at the foot of a steep slope, where ice would flow in.
        filled = route_flow(self._grid.with_values(np.where(self._inside, values, np.nan))).filled.values
        values = np.fmax(values, filled)
        return SmoothSurface.through(self._grid.with_values(values))

    def _bilinear(self, number: Index, xy: Array) -> sparse.csr_matrix:
        """The matrix that reads the plate at the points ``xy``."""
        position = np.clip(self._grid.to_pixels(*xy.T)[::-1].T - 0.5, 0, np.array(number.shape) - 1.001)
        corners = position.astype(int)[:, None] + np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
        cells = number[corners[..., 0], corners[..., 1]]
        shares = (1 - np.abs(position[:, None] - corners)).prod(axis=2) * (cells >= 0).all(axis=1, keepdims=True)
        return _rows(np.maximum(cells, 0), shares, number.max() + 1)


def plate_cell(outline: BaseGeometry, dem_cell: float) -> float:
    """The side (m) of the plate's cells."""
    return max(dem_cell, float(np.sqrt(outline.area / _CELLS)))


def _energy(number: Index, stencils: Sequence[tuple[Sequence[tuple[int, int]], Sequence[float]]]) -> sparse.csr_matrix:
    """The matrix of the summed squares of the ``stencils``' differences."""
    row, column = np.nonzero(number >= 0)
    beyond = np.pad(number, (0, 2), constant_values=-1)
    differences = []
    for offsets, coefficients in stencils:
        cells = np.column_stack([beyond[row + down, column + across] for down, across in offsets])
        cells = cells[(cells >= 0).all(axis=1)]
        differences.append(_rows(cells, np.tile(np.array(coefficients, float), (len(cells), 1)), len(row)))
    stacked = sparse.vstack(differences)
    return stacked.T @ stacked


def _rows(cells: Index, values: Array, count: int) -> sparse.csr_matrix:
    """A sparse matrix with ``values`` in the columns ``cells``, row by row."""
    starts = np.arange(len(cells) + 1) * cells.shape[1]
    return sparse.csr_matrix((values.ravel(), cells.ravel(), starts), (len(cells), count))
