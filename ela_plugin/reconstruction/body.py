"""The ice in three dimensions, from its profiles and its outline.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..geo.geometry import collect, densify, parts, paths
from ..geo.grid import Grid
from ..geo.smooth import SmoothSurface
from ..hypsometry.budget import ErrorTerm, IceSurface
from ..hypsometry.curve import Hypsometry
from ..messages.errors import InputError
from ..thickness.inventory import IceBody
from ..thickness.slopes import cell_slopes
from .profile import IceProfile
from .spline import Plate, plate_cell

#: A profile ends at the head at full thickness, but the ice does not: over this many thicknesses, its weight
#: fades with this power of the distance.
_HEAD_TAPER, _FADING = 3.0, 6
#: The plate is stiff over this share of the glacier's mean width.
_STIFF_SHARE = 0.25
#: The contours take the least of these intervals (m) that gives fewer than so many.
_INTERVALS, _MOST_CONTOURS = (10.0, 20.0, 50.0, 100.0, 200.0), 30


@dataclass(frozen=True, eq=False)
class Body:
    """A glacier in three dimensions: an outline, and a surface over its bed.

    ``surface`` is the ground outside ``outline``, and wherever ``plate`` dips below it.
    """

    outline: BaseGeometry
    plate: SmoothSurface
    bed: Grid
    #: Of the sea or lake in which the glacier ends (m). No ice surface lies under it.
    water_level: float = -math.inf
    #: The surface of younger stages (m), NaN off them. This one lies nowhere under it.
    younger: Grid | None = None

    def top(self, x: Array, y: Array) -> Array:
        """The ice surface (m) at points, which may lie below the bed."""
        top: Array = np.maximum(self.plate.sample(x, y), self.water_level)
        return top if self.younger is None else np.fmax(top, self.younger.sample(x, y))

    @cached_property
    def cover(self) -> Array:
        """The share of each cell inside the outline."""
        return np.where(np.isnan(self.bed.values), 0.0, self.bed.coverage(self.outline))

    @cached_property
    def thickness(self) -> Array:
        """The thickness (m) on each cell of the bed."""
        thickness, under = np.zeros(self.bed.shape), self.cover > 0
        thickness[under] = np.maximum(self.top(*self.bed.centres()[:, under]) - self.bed.values[under], 0)
        return thickness

    @cached_property
    def surface(self) -> Grid:
        """The ice surface (m), and the ground where there is none."""
        return self.bed.with_values(np.maximum(self.bed.values + self.thickness, self.water_level))

    @cached_property
    def hypsometry(self) -> Hypsometry:
        """The area of the surface by elevation."""
        return Hypsometry.of_outline(self.surface, self.outline, self.cover)

    @property
    def volume(self) -> float:
        """The ice's volume (m³)."""
        return float((self.thickness * self.cover).sum()) * self.bed.cell**2

    def contour(self, level: float) -> BaseGeometry:
        """The line at ``level`` (m), inside the outline."""
        return collect(parts(self.surface.contour(level).intersection(self.outline), "LineString"))

    def contours(self, interval: float | None = None) -> list[tuple[float, bool, BaseGeometry]]:
        """Elevation, whether it is an index contour, and lines. By default there are some twenty."""
        curve = self.hypsometry
        step = interval or round_interval(curve.z_max - curve.z_min)
        numbers = range(math.ceil(curve.z_min / step), math.floor(curve.z_max / step) + 1)
        found = ((number * step, number % 5 == 0, self.contour(number * step)) for number in numbers)
        return [each for each in found if not each[2].is_empty]

    def ice_surface(self, source: str, terms: Sequence[ErrorTerm], too_low: float = 0.0) -> IceSurface:
        """The surface as the ELA step takes it. ``too_low`` (m) is the known bias of the method ``source``."""
        curve = replace(self.hypsometry, z=self.hypsometry.z + too_low)
        return IceSurface(curve, source, tuple(terms), self.outline, self.contour)

    def summary(self, tau: float) -> IceBody:
        """Area, volume, thickness and slope as the result fields hold them. ``tau`` is the stress (kPa) to report."""
        if not self.volume > 0:
            raise InputError(
                "The ice nowhere rises above the DEM. Use a finer DEM, or give 'Thickness of today's ice'."
            )
        area, curve = self.outline.area, self.hypsometry
        slope = float(np.degrees(np.average(cell_slopes(self.surface, self.cover > 0), weights=self.cover)))
        h_max = float(self.thickness.max())
        return IceBody(area / 1e6, self.volume / 1e9, self.volume / area, h_max, tau, curve.z_min, curve.z_max, slope)


def round_interval(relief: float) -> float:
    """The interval (m) that gives some twenty contours over ``relief`` (m)."""
    return next((each for each in _INTERVALS if each * _MOST_CONTOURS > relief), _INTERVALS[-1])


def bodies_in(outline: BaseGeometry, cases: Sequence[Sequence[IceProfile]], bed: Grid) -> list[Body]:
    """For each case, the surface that follows its profiles and meets the ground at ``outline``."""
    cell, middle = plate_cell(outline, bed.cell), cases[len(cases) // 2]
    margin = np.concatenate([densify(ring, cell / 2)[:-1] for ring in paths(outline)])
    ground = bed.sample(*margin.T)
    held = ~np.isnan(ground)
    points, lengths, places = [margin[held]], [np.full(held.sum(), cell / 2)], []
    for profile in middle:
        line = profile.line
        x = np.linspace(0, line.x[-1], int(2 * line.x[-1] / cell) + 2)
        taper = _HEAD_TAPER * np.maximum(np.interp(x, line.x, profile.thickness), 1.0)
        points.append(line.branch.at(x))
        lengths.append(x[1] * np.minimum(x / taper, 1) ** _FADING)
        places.append(x)
    mean_width = outline.area / sum(profile.line.x[-1] for profile in middle)
    plate = Plate(outline, cell, np.concatenate(points), np.concatenate(lengths), _STIFF_SHARE * mean_width)
    heights = ([np.interp(x, each.line.x, each.surface) for x, each in zip(places, case)] for case in cases)
    return [Body(outline, plate.through(np.concatenate([ground[held], *z])), bed) for z in heights]
