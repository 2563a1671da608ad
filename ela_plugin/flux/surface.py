"""The ice surface on a working grid: bin elevations, and the smooth slope that gates follow.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..dem.raster import Raster
from ..dem.terrain import read_dem
from ..geo.cells import fill_nearest
from ..geo.geometry import padded
from ..geo.grid import Grid
from ..glaciers.glacier import Glacier
from ..messages.monitor import Monitor

#: Enough for the mean elevation of a bin.
_CELLS_ON_ICE, _MOST_CELLS_ACROSS = 40_000, 1000
#: Hummocks and crevasse fields are smoothed over this share of the √area, and the second is read round it.
_SMOOTHING_SHARE, _RIM_SHARE = 0.02, 0.2
_SLICES = 40  # Equal shares of area, by which a bin knows its elevations.


@dataclass(frozen=True, eq=False)
class GateSurface:
    """The ice surface (m) within an outline, on which gates are placed and bins measured."""

    grid: Grid
    outline: BaseGeometry

    @classmethod
    def read(cls, dem: Raster, glacier: Glacier, monitor: Monitor) -> GateSurface:
        """A glacier's surface (m), on cells no finer than its bins need."""
        outline = glacier.require_outline()
        margin = _RIM_SHARE * np.sqrt(outline.area)
        window = read_dem(dem, glacier.frame, outline, margin, monitor)
        cell = max(
            window.cell, np.sqrt(outline.area / _CELLS_ON_ICE), np.sqrt(outline.envelope.area) / _MOST_CELLS_ACROSS
        )
        return cls(window.to_grid(padded(outline.bounds, max(margin, 2 * cell)), cell), outline)

    @cached_property
    def cover(self) -> Array:
        return self._cover_of(self.outline)

    @cached_property
    def smooth(self) -> Grid:
        """The surface (m), smoothed from the ice alone and carried past its margin, so valley walls do not bend it."""
        sigma = max(_SMOOTHING_SHARE * np.sqrt(self.outline.area) / self.grid.cell, 1.0)
        total, weight = (
            ndimage.gaussian_filter(each, sigma) for each in (self.cover * np.nan_to_num(self.grid.values), self.cover)
        )
        return self.grid.with_values(fill_nearest(np.where(weight > 1e-9, total / np.maximum(weight, 1e-9), np.nan)))

    def downhill(self, xy: Array) -> Array:
        """Unit vectors down the smooth surface, one row a point."""
        south, east = (self.grid.with_values(each).sample(*xy.T) for each in np.gradient(self.smooth.values))
        return np.column_stack([-east, south]) / np.maximum(np.hypot(east, south), 1e-12)[:, None]

    def points(self, about: int) -> Array:
        """A square lattice of about this many points on the ice."""
        inside = self.cover >= 0.99 * self.cover.max()
        step = max(round(np.sqrt(inside.sum() / about)), 1)
        row, column = np.nonzero(inside)
        kept = ((row - row[0]) % step == 0) & ((column - column[0]) % step == 0)
        return self.grid.from_pixels(column[kept] + 0.5, row[kept] + 0.5).T

    def slices(self, polygon: BaseGeometry) -> Array:
        """The mean elevations (m) of equal shares of the area of ``polygon``, from the lowest to the highest."""
        cover = self._cover_of(polygon)
        z, share = self.grid.values[cover > 0], cover[cover > 0] / cover.sum()
        order = np.argsort(z, kind="stable")
        below, moment = (np.append(0.0, np.cumsum(each[order])) for each in (share, share * z))
        steps: Array = np.diff(np.interp(np.linspace(0, 1, _SLICES + 1), below, moment))
        return steps * _SLICES

    def _cover_of(self, polygon: BaseGeometry) -> Array:
        return np.where(np.isnan(self.grid.values), 0.0, self.grid.coverage(polygon))
