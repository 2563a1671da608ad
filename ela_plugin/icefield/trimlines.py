"""Trimlines as heights of the ice, and the softness that meets them.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
from shapely.prepared import prep

from ..common.arrays import Array
from ..common.options import HIGHEST_SUMMIT, LOWEST_SHORE
from ..geo.frame import LocalFrame
from ..geo.geometry import chainage, parts
from ..geo.grid import Grid
from ..glaciers.glacier import Shape
from ..iceflow.doubts import check_stress_met
from ..iceflow.footprint import Sheet, mean_stress, typical_thickness
from ..iceflow.softness import Solved, fit_softness
from ..messages.errors import InputError
from ..messages.monitor import Monitor

_MOST_POINTS = 2000
#: Trimlines that ask for ice this many times softer or stiffer than usual earn a warning.
_IMPLAUSIBLE = 700.0
#: The deviation of log thickness that the fit starts from. It only keeps evidence with no leverage from running away.
_LOOSE_PRIOR = 1.0
#: As shares of the thickness of the ice beside a point: thick ice at the point, and a point clear of the ground.
_THICK, _CLEAR = 0.5, 0.1
#: The fit ends at a step in log thickness under this.
_PRECISION = 0.01
#: Trimlines that the ice misses by this share of its thickness (RMS) earn a warning.
_POOR_FIT = 0.5


def trimline_points(trimlines: Sequence[Shape], frame: LocalFrame, bed: Grid, vicinity: BaseGeometry) -> Array:
    """``[x, y, z]`` in ``vicinity``, about one a cell. Where a shape's Z is none, 0 or a fill, z is the bed's."""
    lines = [path for shape in trimlines for path in _paths_with_z(shape, frame)]
    step = max(bed.cell, sum(chainage(line[:, :2])[-1] for line in lines) / _MOST_POINTS)
    points = np.concatenate([np.empty((0, 3)), *(_spaced(line, step) for line in lines)])
    near = prep(vicinity)
    x, y, z = points[np.array([near.intersects(Point(each[:2])) for each in points], bool)].T
    z = np.where(np.isnan(z), bed.sample(x, y), z)
    return np.array([x, y, z])[:, ~np.isnan(z)]


def _paths_with_z(shape: Shape, frame: LocalFrame) -> list[Array]:
    """``[x, y, z]`` of each line or point, with NaN for a Z that is no elevation."""
    found = []
    for part in parts(shape.geometry):
        if part.geom_type == "Polygon":
            raise InputError("Trimlines must be lines or points, not polygons.")
        xyz = np.asarray(part.coords, float)
        z = np.nan_to_num(xyz[:, 2]) if xyz.shape[1] > 2 else np.zeros(len(xyz))
        z = np.where((z != 0) & (z > LOWEST_SHORE) & (z < HIGHEST_SUMMIT), z, np.nan)
        found.append(np.column_stack([*frame.xy_from(xyz[:, 0], xyz[:, 1], shape.crs), z]))
    return found


def _spaced(xyz: Array, step: float) -> Array:
    """Points along ``xyz``, at most ``step`` (m) apart."""
    along = chainage(xyz[:, :2])
    places = np.linspace(0, along[-1], math.ceil(along[-1] / step) + 1)
    return np.column_stack([np.interp(places, along, column) for column in xyz.T])


@dataclass(frozen=True, eq=False)
class SoftnessEvidence:
    """What sets the softness: a mean driving stress ``tau`` (kPa) if one is given, or else the trimlines' ``points``.

    ``weight`` is that of the ice (Pa a metre), and ``evidence_sd`` the error (m) that the points share.
    """

    points: Array
    bed: Grid
    tau: float | None
    weight: float
    evidence_sd: float

    @property
    def source(self) -> str:
        """What set the softness, as the field ``tau_from`` names it."""
        return "given" if self.tau else "trimlines" if self.points.size else "default"

    def misfits(self, sheet: Sheet) -> Array:
        """How far (m) the ice stands above each point.

        Thin ice clothes every slope, and could never lie below a point on one. There, the level of the thicker ice
        around it counts. One glacier's rule, ``iceflow.margins.heights_above``, would not do: an icefield's steep
        outlets are thin throughout, and its nearest thick ice may lie far upstream.
        """
        grid, points, bed = sheet.bed, self.points, self.bed
        depth: Array = sheet.depth.clip(0)
        radius = max(1.0, typical_thickness(sheet.ice.thickness) / grid.cell)

        def around(values: Array) -> Array:
            return grid.with_values(ndimage.gaussian_filter(values, radius)).sample(*points[:2])

        own = sheet.surface.sample(*points[:2])
        weight = around(depth * depth)
        beside = np.where(weight > 1e-6, around(depth**2 * sheet.level) / np.maximum(weight, 1e-6), own)
        thick = around(depth * depth * depth) / np.maximum(weight, 1e-6)
        # The ice's own surface holds where it is thick, and at a point that stands well clear of the ground.
        clear = np.fmax(
            grid.with_values(depth).sample(*points[:2]) / _THICK, (points[2] - bed.sample(*points[:2])) / _CLEAR
        )
        trust = np.clip(clear / np.maximum(thick, 1e-6), 0, 1)
        return np.minimum(own, beside) * (1 - trust) + own * trust - points[2]

    def _stress(self, sheet: Sheet) -> float:
        """The mean driving stress (kPa) of all the ice."""
        return mean_stress(sheet, sheet.ice.mesh.inside & ~sheet.ice.mesh.drains, self.weight)

    def fit(self, ice: Solved, softened: Callable[[Solved, float], Solved]) -> Solved:
        """The ice that has the given stress, or else stands above as many of the points as below."""
        if tau := self.tau:
            return fit_softness(ice, lambda each: math.log(self._stress(each.sheet) / tau), softened, _PRECISION)
        if not self.points.size:
            return ice
        depth = typical_thickness(ice.sheet.ice.thickness) / 2

        def too_thick(trial: Solved) -> float:
            return float(np.median(self.misfits(trial.sheet))) / depth

        pull = (max(self.evidence_sd, 1.0) / depth / _LOOSE_PRIOR) ** 2
        return fit_softness(ice, too_thick, softened, _PRECISION, pull)

    def check(self, sheet: Sheet, softness: float, monitor: Monitor) -> None:
        """Warn or note how well the ice meets the evidence."""
        if self.tau:
            check_stress_met(self._stress(sheet), self.tau, monitor)
        if self.source != "trimlines":
            return
        scatter = float(np.sqrt(np.mean(self.misfits(sheet) ** 2)))
        finding = f"The ice misses {self.points.shape[1]:,} point(s) of the trimlines by {scatter:,.0f} m (RMS)"
        if abs(math.log(softness)) > math.log(_IMPLAUSIBLE):
            wanted = "thinner" if softness > 1 else "thicker"
            monitor.warn(f"{finding}. They ask for {wanted} ice than could have been. Check their elevations and age.")
        elif scatter > _POOR_FIT * typical_thickness(sheet.ice.thickness):
            monitor.warn(f"{finding}. No one surface meets them: check that they are of one age, and in metres.")
        else:
            monitor.note(f"{finding}, at a softness of {softness:.2g}.")
