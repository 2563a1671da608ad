"""From ice on the flow's cells to a glacier as it would be mapped: a smooth surface and a margin.

The numbers here were chosen on the 66 glaciers of docs/validation/moraines.md, with none left out.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask, zero_in_gaps
from ..dem.todays_ice import ICE_WEIGHT
from ..geo.cells import fill_nearest
from ..geo.drainage import route_flow
from ..geo.geometry import parts
from ..geo.grid import Grid
from ..geo.smooth import SmoothSurface, above_zero, smoothed, without_small_nunataks
from ..hypsometry.curve import Hypsometry
from .options import FlowOptions
from .physics import THINNING
from .solver import Ice

#: The least thickness is given for a glacier of this typical thickness (m), and grows with this power of it.
_USUAL_THICKNESS, _GROWTH = 100.0, 0.25
#: Ground that stands this much (m) above its mean within this distance (m) needs e times the thickness.
#: It counts up to this many times that height.
_CREST, _AROUND, _MOST_CRESTS = 12.0, 75.0, 2.5
#: The least thickness holds on a valley's floor, which lies this much (m) below that mean.
_FLOOR = 5.0
#: The margin's drop fades to 1/e where the ice exceeds the least thickness by this many times that. It was fitted
#: to the 66 glaciers of docs/validation/moraines.md, so that a grown outline gives its own ELA back.
_TAPER = 1.15
#: The margin is smoothed over this many cells, after the excess is cut off at this much (m), or thick ice would push
#: it outwards. The glacier's own cells keep this much (m), so that no neck is cut.
_ROUNDING, _MOST_EXCESS, _NECK = 0.6, 5.0, 0.3
#: A piece with less than this share of a glacier's thick ice counts only where it touches the rest.
LARGE_PIECE = 0.02


@dataclass(frozen=True, eq=False)
class Sheet:
    """Ice on the cells of ``bed``, ready to be read between them."""

    bed: Grid
    ice: Ice

    @cached_property
    def depth(self) -> Array:
        """The thickness (m), and below zero where a valley wall rises above the ice beside it."""
        thickness = self.ice.mesh.spread(self.ice.thickness)
        weight = ndimage.uniform_filter(thickness, 3, mode="constant")
        level = ndimage.uniform_filter(zero_in_gaps(thickness * (self.bed.values + thickness)), 3, mode="constant")
        beside = np.where(weight > 1e-3, level / np.maximum(weight, 1e-3) - self.bed.values, 0.0)
        depth = np.where(thickness > 0, thickness, np.fmin(beside, 0))
        # At a closed edge, such as a divide, the ice does not thin.
        return fill_nearest(np.where(self.ice.mesh.inside, depth, np.nan))

    @cached_property
    def level(self) -> Array:
        """The surface (m), which runs on level into the valley walls."""
        return fill_nearest(np.where(self.ice.mesh.inside, self.bed.values + self.depth, np.nan))

    @cached_property
    def surface(self) -> SmoothSurface:
        return SmoothSurface.through(self.bed.with_values(self.level))

    def depth_on(self, grid: Grid) -> Array:
        """``depth`` (m) on the cells of another grid."""
        return zero_in_gaps(self.bed.with_values(self.depth).sample(*grid.centres()))


def mostly_covered(cover: Array) -> Mask:
    """The cells that are at least half covered, or else the one that is covered most."""
    return cover >= min(0.5, cover.max())


def typical_thickness(thickness: Array) -> float:
    """The mean thickness (m) weighted by volume, in which thin snow counts for little."""
    return float((thickness**2).sum() / max(thickness.sum(), 1e-9))


def least_thickness(thickness: Array, options: FlowOptions, softness: float) -> float:
    """The thickness (m) from which ice counts as glacier, for a glacier whose cells have this ``thickness``.

    Ice that is a cirque glacier's main body would be a mere apron above a large glacier. Stiffer ice is thicker on the
    headwalls too, which must not turn their snow into glacier.
    """
    by_size = np.power(typical_thickness(thickness) / _USUAL_THICKNESS, _GROWTH)
    return float(options.least_thickness * by_size * softness**-THINNING)


def exposure(ground: Grid) -> Array:
    """Each cell's factor on the least thickness: over 1 on crests and ribs, which wind and avalanches strip."""
    raised = zero_in_gaps(ground.values - smoothed(ground.values, _AROUND / ground.cell))
    return np.exp(np.clip(raised / _CREST, -_MOST_CRESTS, _MOST_CRESTS) + _FLOOR / _CREST)


def tapered_surface(sheet: Sheet, ground: Grid, excess: Array) -> SmoothSurface:
    """The sheet's surface, brought down to the ground at the margin, where ``excess`` (m) passes through zero.

    The snow outside is no glacier, and would leave the ice a cliff as high as the least thickness.
    """
    depth = sheet.depth_on(ground).clip(0)
    cliff = np.minimum(depth - excess, depth).clip(0)
    drop = ndimage.gaussian_filter(cliff * np.exp(-excess.clip(0) / np.maximum(_TAPER * cliff, 1e-3)), 1.0)
    level = sheet.surface.sample(*ground.centres())
    # Over a buried rib the drop would leave a hollow, which ice would flow into.
    filled = route_flow(ground.with_values(np.where(excess > 0, level - drop, np.nan))).filled.values
    return SmoothSurface.through(ground.with_values(np.minimum(np.fmax(level - drop, filled), level)))


def mean_stress(sheet: Sheet, cells: Mask, weight: float = ICE_WEIGHT) -> float:
    """The driving stress (kPa) over ``cells`` of the sheet, weighted by volume."""
    thickness = np.where(cells, sheet.depth.clip(0), 0.0)
    slope = np.hypot(*np.gradient(sheet.level, sheet.bed.cell))
    return driving_stress(thickness, slope, weight)


def driving_stress(thickness: Array, slope: Array, weight: float = ICE_WEIGHT) -> float:
    """The mean (kPa) over cells of this thickness (m) and surface slope, weighted by volume."""
    return float(weight * (thickness**2 * slope).sum() / max(thickness.sum(), 1e-9)) / 1000


@dataclass(frozen=True, eq=False)
class Footprint:
    """One glacier: ``cells`` of ``ground``. ``excess`` (m) passes through zero at its margin."""

    ground: Grid
    cells: Mask
    excess: Array
    surface: SmoothSurface

    @cached_property
    def thickness(self) -> Array:
        """The thickness (m) on each cell of ``ground``; 0 off the glacier."""
        thickness, cells = np.zeros(self.ground.shape), self.cells
        thickness[cells] = self.surface.sample(*self.ground.centres()[:, cells]) - self.ground.values[cells]
        return thickness.clip(0)

    @cached_property
    def hypsometry(self) -> Hypsometry:
        """The area of the glacier's surface by elevation."""
        return Hypsometry.of_cells(self.ground.values + self.thickness, self.cells * self.ground.cell**2)

    @property
    def volume(self) -> float:
        """The ice's volume (m³)."""
        return float(self.thickness.sum()) * self.ground.cell**2

    @cached_property
    def outline(self) -> BaseGeometry:
        """The margin as a polygon, with its larger nunataks."""
        return _outline_around(self.cells, self.ground.with_values(self.excess))


def _outline_around(cells: Mask, excess: Grid) -> BaseGeometry:
    """The margin of ``cells``, where ``excess`` passes through zero."""
    rows, columns = ndimage.find_objects(ndimage.maximum_filter(cells, 5).astype(int))[0]
    values = np.where(cells, excess.values.clip(0.01), np.where(excess.values > 0, -np.inf, excess.values))
    corner = excess.west + columns.start * excess.cell, excess.north - rows.start * excess.cell
    rounded = ndimage.gaussian_filter(values.clip(-_MOST_EXCESS, _MOST_EXCESS)[rows, columns], _ROUNDING)
    rounded = np.where(cells[rows, columns], np.maximum(rounded, _NECK), rounded)
    return without_small_nunataks(parts(above_zero(Grid(rounded, *corner, excess.cell)), "Polygon"), excess.cell)
