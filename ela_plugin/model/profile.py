"""The measurements that the model takes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..common.options import HIGHEST_SUMMIT, LOWEST_BED
from ..geo.grid import Grid
from ..hypsometry.budget import IceSurface
from ..hypsometry.curve import Hypsometry
from ..messages.errors import InputError

#: As many as each curve has parameters.
MIN_ELEVATIONS, MIN_WIDTHS = 4, 3
MAX_POINTS = 20_000
SHORTEST_BRANCH, _LONGEST_BRANCH = 30.0, 1_000_000.0  # m


@dataclass(frozen=True, eq=False)
class Points:
    """Values (m) at distances ``x`` (m) from the head. They are sorted, and those at one distance averaged."""

    x: Array
    values: Array

    def __post_init__(self) -> None:
        x, values = np.asarray(self.x, float), np.asarray(self.values, float)
        if x.shape != values.shape or x.ndim != 1 or not np.isfinite([x, values]).all():
            raise InputError("Every measurement needs one finite distance and one finite value.")
        if len(x) > MAX_POINTS:
            raise InputError(f"A profile has {len(x):,} points; the limit is {MAX_POINTS:,}. Thin it out.")
        distinct, group, count = np.unique(x, return_inverse=True, return_counts=True)
        object.__setattr__(self, "x", distinct)
        object.__setattr__(self, "values", np.bincount(group, values, len(distinct)) / count)

    def __len__(self) -> int:
        return len(self.x)


@dataclass(frozen=True, eq=False)
class BranchProfile:
    """The elevations and widths along one branch.

    ``elevation`` is the bed, or the ice surface where the profile says so.

    ``shape_factor`` is the mean over measured cross sections, if there are any.
    """

    elevation: Points
    width: Points
    shape_factor: float | None = None
    number: int = 0

    def __post_init__(self) -> None:
        for what, points, least in (("elevations", self.elevation, MIN_ELEVATIONS), ("widths", self.width, MIN_WIDTHS)):
            if len(points) < least:
                raise InputError(f"{self.name} has {what} at {len(points)} distances, and needs at least {least}.")
            if points.x[0] < 0:
                raise InputError(f"{self.name} has a negative distance. Measure from the head, down the glacier.")
        if self.width.values.min() < 0:
            raise InputError(f"{self.name} has a negative width ({self.width.values.min():g} m). Correct it.")
        if self.width.values.max() == 0:
            raise InputError(f"{self.name} has no width anywhere. Check that the centerline runs along the ice.")
        if not SHORTEST_BRANCH <= self.length <= _LONGEST_BRANCH:
            raise InputError(
                f"{self.name} is {self.length:,.1f} m long, which is no glacier. Give distances in metres."
            )
        if not (self.elevation.values.min() > LOWEST_BED and self.elevation.values.max() < HIGHEST_SUMMIT):
            raise InputError(f"{self.name} has elevations outside −5,000 to 9,000 m. Give them in metres.")

    @property
    def name(self) -> str:
        return f"Branch {self.number}" if self.number else "The trunk"

    @property
    def length(self) -> float:
        return float(max(self.elevation.x[-1], self.width.x[-1]))

    @cached_property
    def area(self) -> float:
        """∫w dx (m²) through the measured widths, which hold their value out to the head and the toe."""
        x = np.concatenate([[0], self.width.x, [self.length]])
        widths = np.pad(self.width.values, 1, mode="edge")
        return float(np.sum(np.diff(x) * (widths[1:] + widths[:-1]) / 2))


@dataclass(frozen=True, eq=False)
class Profile:
    """The trunk comes first. With ``is_surface`` the elevations include the ice, and none is modelled.

    ``extent_sd`` is the error (m) that an extent which nobody mapped gives the ELA. Where that extent was grown, and
    so stands as the outline, the simulations carry the error too. The calibrated ELA comes from the whole glacier's
    ``surface``. For want of it, it comes from a bare ``ice_surface``, from a surface ``terrain`` within ``outline``,
    or else from the branches alone.
    """

    branches: tuple[BranchProfile, ...]
    is_surface: bool = False
    outline_area: float | None = None
    extent_sd: float = 0.0
    terrain: Grid | None = None
    outline: BaseGeometry | None = None
    ice_surface: Hypsometry | None = None
    surface: IceSurface | None = None

    @property
    def area(self) -> float:
        return sum(branch.area for branch in self.branches)
