"""The terms of a trend, along and across the range."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

import numpy as np

from ..common.arrays import Array


class TrendForm(Enum):
    """The shape of a trend, with its number of terms. A line is a plane that is level across the range."""

    LINE = 2
    PLANE = 3
    QUADRATIC = 6


@dataclass(frozen=True, eq=False)
class RangeAxes:
    """The glaciers' ``centre``, the unit ``directions`` along and across them, and their ``spreads`` (m) on each."""

    centre: Array
    directions: Array
    spreads: Array

    @classmethod
    def of(cls, xy: Array) -> RangeAxes:
        """The principal axes of the glaciers' places ``xy[glacier, 2]`` (m)."""
        centre = xy.mean(axis=0)
        _, sizes, directions = np.linalg.svd(xy - centre, full_matrices=False)
        return cls(centre, directions, np.maximum(sizes / np.sqrt(len(xy)), 1e-6))  # Never 0, as they divide.

    def terms(self, xy: Array, form: TrendForm) -> Array:
        """The trend's terms ``[..., term]`` at the places ``xy[..., 2]``, in units of the spreads."""
        along, across = np.moveaxis((xy - self.centre) @ self.directions.T / self.spreads, -1, 0)
        return np.stack([np.ones_like(along), along, across, along**2, along * across, across**2][: form.value], -1)

    def to_gradient(self, form: TrendForm) -> Array:
        """The matrix that turns coefficients into the rise (m/km) to the east and to the north, at the centre."""
        matrix = np.zeros((2, 6))
        matrix[:, 1:3] = 1000 * self.directions.T / self.spreads
        return matrix[:, : form.value]
