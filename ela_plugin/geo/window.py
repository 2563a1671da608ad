"""A glacier's piece of a raster, on the raster's own cells."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import RectBivariateSpline

from ..common.arrays import Array
from ..rasters.blocks import Block, Transform, map_position, starting_at
from ..rasters.tags import Content
from . import cells
from .frame import LocalFrame
from .geometry import Bounds
from .grid import Cells, Grid


@dataclass(frozen=True, eq=False)
class Window(Cells):
    """The cells of a raster round one glacier.

    ``transform`` leads from this window's pixels to ``crs``. ``block`` is its place in the file, and may reach past the
    file's edges. Where the window was thinned, ``block`` has more cells than ``values``.
    """

    frame: LocalFrame
    crs: str
    transform: Transform
    block: Block
    content: Content | None = None
    #: What the cells held that were made gaps as pits, spikes or smeared voids, NaN elsewhere; None if none was.
    flaws: Array | None = None

    def to_pixels(self, x: Array, y: Array) -> Array:
        east, north = self.frame.xy_to_unwrapped(x, y, self.crs)
        x0, a, b, y0, c, d = self.transform
        east, north = east - x0, north - y0
        return np.array([d * east - b * north, a * north - c * east]) / (a * d - b * c)

    def from_pixels(self, column: Array, row: Array) -> Array:
        return self.frame.xy_from(*map_position(self.transform, row, column), self.crs)

    @cached_property
    def spacing(self) -> tuple[float, float]:
        """Metres from row to row and from column to column, at the frame's origin."""
        column, row = self.to_pixels(np.zeros(1), np.zeros(1))
        xy = self.from_pixels(column + np.array([0, 0, 1]), row + np.array([0, 1, 0]))
        down, across = np.hypot(*(xy[:, 1:] - xy[:, :1]))
        return float(down), float(across)

    @property
    def cell(self) -> float:
        """The side (m) of a square as large as one cell."""
        return float(f"{np.sqrt(np.prod(self.spacing)):.3g}")

    def centres(self) -> Array:
        """``[x, y]`` of every cell."""
        return _on_lattice(self.from_pixels, self.shape)

    def cell_areas(self) -> Array:
        """The true area (m²) of every cell."""
        x, y = _on_lattice(self.from_pixels, self.shape, corners=True)
        falling = x[1:, 1:] - x[:-1, :-1], y[1:, 1:] - y[:-1, :-1]
        rising = x[:-1, 1:] - x[1:, :-1], y[:-1, 1:] - y[1:, :-1]
        return np.abs(falling[0] * rising[1] - falling[1] * rising[0]) / 2

    def block_covering(self, bounds: Bounds) -> Block:
        """The cells that cover ``bounds`` and two more all round, counted from this window's first."""
        west, south, east, north = bounds
        pixels = self.to_pixels(*np.meshgrid(np.linspace(west, east, 5), np.linspace(south, north, 5)))
        if not np.isfinite(pixels).all():
            raise OverflowError("The bounds lie beyond the CRS.")
        column, row = (int(each) - 2 for each in np.floor(pixels.min(axis=(1, 2))))
        end_column, end_row = (int(each) + 2 for each in np.ceil(pixels.max(axis=(1, 2))))
        return Block(row, column, end_row - row, end_column - column)

    def part(self, bounds: Bounds) -> Window:
        """A view of the cells round ``bounds``, of a window that was not thinned."""
        everything = Block(0, 0, *self.shape)
        cut = self.block_covering(bounds).overlap(everything) or everything
        block = replace(cut, row=self.block.row + cut.row, column=self.block.column + cut.column)
        transform = starting_at(self.transform, cut.row, cut.column)
        where = cut.within(everything)
        flaws = None if self.flaws is None else self.flaws[where]
        return replace(self, values=self.values[where], transform=transform, block=block, flaws=flaws)

    def onto(self, grid: Grid) -> Grid:
        """These values, interpolated at the centres of ``grid``."""
        pixels = _on_lattice(lambda column, row: self.to_pixels(*grid.from_pixels(column, row)), grid.shape)
        return replace(grid, values=cells.interpolate(self.values, *pixels), content=self.content)

    def to_grid(self, bounds: Bounds, cell: float | None = None) -> Grid:
        """These values on square cells of the frame, by default as large as the raster's own."""
        return self.onto(Grid.covering(bounds, cell or self.cell))


def _on_lattice(projection: Callable[[Array, Array], Array], shape: tuple[int, int], corners: bool = False) -> Array:
    """A projection of every cell's centre, or corner, by splines through a few: exact to a millimetre, and fast."""
    rows, columns = (np.arange(count + 1.0) if corners else np.arange(count) + 0.5 for count in shape)
    knot_columns, knot_rows = (np.linspace(axis[0] - 1, axis[-1] + 1, 9) for axis in (columns, rows))
    exact = projection(*np.meshgrid(knot_columns, knot_rows))
    return np.array([RectBivariateSpline(knot_rows, knot_columns, each)(rows, columns) for each in exact])
