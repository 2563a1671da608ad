"""One transect's measurements, and what a glacier's transects add up to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
from shapely.geometry import LineString, MultiPoint
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..common.arrays import Array
from ..geo.geometry import collect, parts, vertices
from ..model.profile import BranchProfile, Points, Profile


@dataclass(frozen=True, eq=False)
class Transect:
    """One line across the glacier, and what was measured along it.

    In metres, named as the layer's fields; NaN where nothing was measured.

    ``line`` runs from the left margin to the right one, with a break at each nunatak. ``station`` is the
    point of the centerline at which ``bed_z`` was sampled.
    """

    branch: int
    dist_m: float
    bed_z: float
    surface_z: float
    width_m: float
    limit_l: str = ""
    limit_r: str = ""
    shape_f: float = np.nan
    flows_to: int | None = None
    station: Array | None = None
    #: The line, or the ends of its stretches, shaped (stretches, 2, 2): most runs never need the geometry.
    path: BaseGeometry | Array | None = None

    @cached_property
    def line(self) -> BaseGeometry | None:
        return collect(map(LineString, self.path)) if isinstance(self.path, np.ndarray) else self.path

    @property
    def ends(self) -> Array:
        xy = self.path.reshape(-1, 2) if isinstance(self.path, np.ndarray) else vertices(self.path)
        return xy[[0, -1]]


def by_branch(transects: Sequence[Transect]) -> dict[int, list[Transect]]:
    """The transects of each branch, trunk first, and each from head to toe."""
    ordered = sorted(transects, key=lambda each: (each.branch, each.dist_m))
    return {branch: list(own) for branch, own in groupby(ordered, lambda each: each.branch)}


def profile_of(transects: Sequence[Transect], is_surface: bool, outline_area: float | None = None) -> Profile:
    """The transects as the profile that the model takes. A NaN leaves that one value out."""
    branches = []
    for number, own in by_branch(transects).items():
        x, z, width, factor = np.array(
            [(each.dist_m, each.surface_z if is_surface else each.bed_z, each.width_m, each.shape_f) for each in own]
        ).T
        elevations, widths = (Points(x[~np.isnan(values)], values[~np.isnan(values)]) for values in (z, width))
        branches.append(BranchProfile(elevations, widths, mean_shape_factor(factor, width), number))
    return Profile(tuple(branches), is_surface, outline_area)


def mean_shape_factor(factors: Array, widths: Array) -> float | None:
    """The mean of the sections' shape factors, weighted by width; None if no section holds ice."""
    known = ~np.isnan(factors) & (widths > 0)
    return float(np.average(factors[known], weights=widths[known])) if known.any() else None


def footprint(transects: Sequence[Transect]) -> BaseGeometry | None:
    """The ground between each transect and the next."""
    strips, steps = [], []
    for own in by_branch([each for each in transects if each.path is not None]).values():
        for upper, lower in zip(own, own[1:]):
            strips.append(MultiPoint([*upper.ends, *lower.ends]).convex_hull)
            steps.append(lower.dist_m - upper.dist_m)
    if not strips:
        return None
    # Growing and shrinking again closes the slivers between neighbouring branches.
    seam = float(np.median(steps)) / 4
    ground = unary_union(strips).buffer(seam, 4).buffer(-seam, 4)
    return collect(parts(ground, "Polygon")) if not ground.is_empty else None
