"""Flow tubes: all the ice that ends at one place on the margin."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..common.arrays import Array
from .solver import Mesh


class FlowTubes:
    """Each cell's ice parts among its lower neighbours by their drop, until it reaches a drain or a hollow.

    A cell thus belongs to several tubes by shares, which change by degrees as ``surface`` (m) does.
    """

    def __init__(self, mesh: Mesh, surface: Array) -> None:
        count, self._order = len(surface), np.argsort(surface)
        self._rank = np.argsort(self._order)
        beside = mesh.neighbours
        drop = (surface - surface[beside]).clip(0) * ~mesh.is_drain
        total, falls = drop.sum(axis=0), drop > 0
        upper, lower = np.broadcast_to(self._rank, beside.shape)[falls], self._rank[beside][falls]
        shares = sparse.csc_matrix(((drop / np.maximum(total, 1e-12))[falls], (upper, lower)), (count, count))
        # From the lowest cell up, the matrix is triangular.
        self._paths = splu(sparse.identity(count, format="csc") - shares, "NATURAL", 0, relax=1, panel_size=1)
        self._is_end, self._is_ice = (total == 0)[self._order], ~mesh.is_drain[self._order]
        self._area = np.maximum(self._paths.solve(self._is_ice * 1.0, "T"), 1e-9)

    def mean(self, values: Array) -> Array:
        """For each cell, the mean of ``values`` over the tubes that it belongs to."""
        by_tube = self._paths.solve(values[self._order] * self._is_ice, "T") / self._area
        return self._paths.solve(np.where(self._is_end, by_tube, 0.0))[self._rank]
