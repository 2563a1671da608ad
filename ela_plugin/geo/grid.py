"""Cell values that can be read at any point of a glacier's frame."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask, paired, zero_in_gaps
from ..rasters.backend import backend
from ..rasters.tags import Content
from . import cells
from .geometry import Bounds, densify, map_coordinates, paths, sides

SomeCells = TypeVar("SomeCells", bound="Cells")


@dataclass(frozen=True, eq=False)
class Cells(ABC):
    """Values on cells of any layout.

    ``values`` are NaN in gaps. All geometries and coordinates are in the frame, in metres.
    """

    values: Array

    @abstractmethod
    def to_pixels(self, x: Array, y: Array) -> Array:
        """``[column, row]`` of points (m), where the first cell's centre is (0.5, 0.5)."""

    @abstractmethod
    def from_pixels(self, column: Array, row: Array) -> Array:
        """``[x, y]`` (m) of pixel coordinates."""

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.values.shape
        return rows, columns

    def with_values(self: SomeCells, values: Array) -> SomeCells:
        return replace(self, values=values)

    def sample(self, x: Array, y: Array) -> Array:
        """Bilinear values; NaN in gaps and outside."""
        return cells.interpolate(self.values, *self.to_pixels(x, y))

    def lies_in(self, chosen: Mask, x: Array, y: Array, share: float = 0.5) -> Mask:
        """Whether each point has more than ``share`` of the cells round it among the ``chosen``. None outside has."""
        return zero_in_gaps(self.with_values(chosen * 1.0).sample(x, y)) > share

    def mask(self, geometry: BaseGeometry) -> Mask:
        """The cells whose centre is in a polygon, or that a line runs through."""
        if geometry.geom_type == "Polygon" and not geometry.is_empty:  # The usual case, and ten times as fast.
            return cells.centres_inside([self.to_pixels(*ring.T).T for ring in paths(geometry)], self.shape)
        return backend().rasterize(map_coordinates(geometry, self.to_pixels), self.shape)

    def coverage(self, polygon: BaseGeometry) -> Array:
        """The exact share of each cell that lies inside."""
        return cells.coverage(polygon, self.shape, self.to_pixels)

    def contour(self, level: float) -> BaseGeometry:
        return map_coordinates(cells.contour(self.values, level), self.from_pixels)


@dataclass(frozen=True, eq=False)
class Grid(Cells):
    """Square cells of ``cell`` metres, north up, from the corner ``west``, ``north``."""

    west: float
    north: float
    cell: float
    #: What the raster that the values come from is tagged as.
    content: Content | None = None

    @classmethod
    def covering(cls, bounds: Bounds, cell: float) -> Grid:
        """An empty grid whose lines fall on multiples of ``cell``."""
        west, south = np.floor(np.array(bounds[:2]) / cell)
        east, north = np.ceil(np.array(bounds[2:]) / cell)
        shape = max(int(north - south), 1), max(int(east - west), 1)
        return cls(np.full(shape, np.nan), float(west * cell), float(north * cell), cell)

    @property
    def bounds(self) -> Bounds:
        rows, columns = self.shape
        return self.west, self.north - rows * self.cell, self.west + columns * self.cell, self.north

    def to_pixels(self, x: Array, y: Array) -> Array:
        return paired((x - self.west) / self.cell, (self.north - y) / self.cell)

    def from_pixels(self, column: Array, row: Array) -> Array:
        return paired(self.west + column * self.cell, self.north - row * self.cell)

    def cells_along(self, xy: Array) -> Mask:
        """The cells of a path, joined by their sides: neither water nor ice slips between them."""
        column, row = np.floor(self.to_pixels(*densify(xy, self.cell / 2).T)).astype(int)
        # A diagonal step also takes a cell beside it.
        return cells.marked(np.append(column, column[1:]), np.append(row, row[:-1]), self.shape)

    def resampled(self, bounds: Bounds, cell: float) -> Grid:
        """These values on cells of ``cell`` metres that cover ``bounds``."""
        grid = Grid.covering(bounds, cell)
        return grid.with_values(self.sample(*grid.centres()))

    def centres(self) -> Array:
        """``[x, y]`` of every cell."""
        rows, columns = self.shape
        return self.from_pixels(np.arange(columns) + 0.5, np.arange(rows)[:, None] + 0.5)


def cell_for(bounds: Bounds, count: int) -> float:
    """The side (m), to two digits, at which about ``count`` cells cover ``bounds``."""
    return float(f"{np.sqrt(np.prod(sides(bounds)) / count):.2g}")
