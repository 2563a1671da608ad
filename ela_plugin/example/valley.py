"""A former valley glacier with one tributary, built from the model's own curves so that its ELA is known."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..common.arrays import Array
from ..geo.geometry import chainage, padded, parts, points_along
from ..geo.grid import Grid

#: UTM zone 32N. The valley is invented; it lies in the Alps only to have a plausible sun and climate.
CRS = "EPSG:32632"
ORIGIN = (500_000.0, 5_150_000.0)
_ICE_WEIGHT = 917 * 9.8
_THINNEST = 4.0
_RIDGE_RISE = 620.0
#: The walls' slope, 33°, and their breadth (m) up to the ridges.
_WALL_SLOPE, _WALL_BREADTH = 0.65, 420.0


@dataclass(frozen=True, eq=False)
class Arm:
    """One glacier arm: an exponential bed, a parabola of ice, and the width of Keeler et al. (2021) eq. 7."""

    path: Array
    head_z: float
    toe_z: float
    max_width: float
    widest_at: float
    concavity: float = 1.8

    @property
    def length(self) -> float:
        return float(chainage(self.path)[-1])

    def bed(self, x: Array) -> Array:
        fall = np.expm1(-self.concavity * x / self.length) / np.expm1(-self.concavity)
        return self.head_z - (self.head_z - self.toe_z) * fall

    def width(self, x: Array) -> Array:
        scaled = np.maximum(x, 0) / (self.widest_at * self.length)
        return self.max_width * scaled * np.exp(1 - scaled)

    def thickness(self, x: Array) -> Array:
        """The ice thickness (m) at distances ``x`` (m) from the head.

        Written out here, not taken from the model, so that the example checks the model.
        """
        relief = (self.head_z - self.toe_z) / 1000
        bar = 3 * relief if relief < 0.5 else 0.005 + 1.598 * relief - 0.435 * relief**2 if relief <= 1.6 else 1.5
        along = np.linspace(0, self.length, 500)
        angle = np.arctan(-np.gradient(self.bed(along), along)).mean()
        mean = 2 / 3 * np.sqrt(bar * 1e5 * self.length / (_ICE_WEIGHT * (1 + np.sin(angle))))
        u = np.clip(x / self.length, 0, 1)
        return 6 * mean * u * (1 - u)

    def margins(self, x: Array) -> tuple[Array, Array]:
        """The left and right ice margin at distances ``x``."""
        ahead = points_along(self.path, x + 5) - points_along(self.path, x - 5)
        left = ahead[:, ::-1] * [-1, 1] / np.hypot(*ahead.T)[:, None] * self.width(x)[:, None] / 2
        return points_along(self.path, x) + left, points_along(self.path, x) - left

    def around_thinner_ice(self, x: Array, depth_share: Array) -> Array:
        """Points down the left margin at ``x`` and back up the right, round a tongue with a share of the depth."""
        left, right = self.margins(x)
        # The trough is a parabola, so the width goes as the root of the depth.
        middle, half = (left + right) / 2, (left - right) / 2 * np.sqrt(depth_share)[:, None]
        return np.concatenate([middle + half, (middle - half)[-2::-1]])

    @property
    def outline(self) -> BaseGeometry:
        left, right = self.margins(np.linspace(0, self.length, 160))
        return Polygon(np.concatenate([left, right[::-1]])).buffer(0)

    def locate(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Distance along the path (below 0 or beyond its length off the ends) and distance from it."""
        points = np.stack([x, y], axis=-1)
        nearest = cKDTree(self.path).query(points)[1]
        ahead = np.gradient(self.path, axis=0)
        ahead = (ahead / np.hypot(*ahead.T)[:, None])[nearest]
        offset = points - self.path[nearest]
        across = offset[..., 0] * ahead[..., 1] - offset[..., 1] * ahead[..., 0]
        return chainage(self.path)[nearest] + (offset * ahead).sum(axis=-1), np.abs(across)

    def beyond_margin(self, along: Array, across: Array, open_end: bool) -> Array:
        """Distance from the ice. With ``open_end`` the valley floor below the toe counts as ice."""
        past_ends = np.maximum(-along, 0) + (0 if open_end else np.maximum(along - self.length, 0))
        return np.hypot(np.maximum(across - self.width(np.clip(along, 0, self.length)) / 2, 0), past_ends)

    def trough(self, along: Array, across: Array, open_end: bool) -> Array:
        """The valley: a parabola up to the ice margin, then walls that ease off towards the ridges."""
        x = np.clip(along, 0, self.length)
        depth, half_width = np.maximum(self.thickness(x), _THINNEST), np.maximum(self.width(x) / 2, 1.0)
        foreland = 0.04 * np.maximum(along - self.length, 0) * open_end
        walls = _RIDGE_RISE * np.tanh(_WALL_SLOPE * self.beyond_margin(along, across, open_end) / _RIDGE_RISE)
        return self.bed(x) - foreland + depth * np.minimum(across / half_width, 1) ** 2 + walls


@dataclass(frozen=True, eq=False)
class Valley:
    """An invented valley with its glacier. Coordinates are metres from the trunk's head; add ``ORIGIN`` for ``CRS``."""

    arms: tuple[Arm, ...]
    cell: float = 20.0
    seed: int = 0

    @cached_property
    def outline(self) -> BaseGeometry:
        return unary_union([arm.outline for arm in self.arms]).simplify(0.5)

    @property
    def centerlines(self) -> list[LineString]:
        return [LineString(arm.path).simplify(0.5) for arm in self.arms]

    @property
    def terminal_moraine(self) -> LineString:
        trunk = self.arms[0]
        left, right = trunk.margins(trunk.length * np.linspace(0.93, 1, 8))
        return LineString(np.concatenate([left, right[::-1]]))

    @property
    def lateral_moraines(self) -> list[LineString]:
        return [LineString(side) for side in self.arms[0].margins(self.arms[0].length * np.linspace(0.7, 0.9, 20))]

    @property
    def trimlines(self) -> list[LineString]:
        """Stretches of the trunk's margin, where no tributary hides it."""
        sides = self.arms[0].margins(self.arms[0].length * np.linspace(0.25, 0.68, 50))
        hidden = unary_union([arm.outline.buffer(100) for arm in self.arms[1:]])
        lines = [LineString(side) if hidden.is_empty else LineString(side).difference(hidden) for side in sides]
        return [part for line in lines for part in parts(line, "LineString")]

    @cached_property
    def _places(self) -> tuple[Grid, list[tuple[Array, Array]]]:
        grid = Grid.covering(padded(self.outline.bounds, 0.16 * self.arms[0].length), self.cell)
        return grid, [arm.locate(*grid.centres()) for arm in self.arms]

    @cached_property
    def terrain(self) -> Grid:
        """Today's ice-free ground. It is rough only away from the ice, so the known answer stays exact."""
        grid, places = self._places
        troughs = [arm.trough(*place, open_end=arm is self.arms[0]) for arm, place in zip(self.arms, places)]
        beyond = [arm.beyond_margin(*place, open_end=arm is self.arms[0]) for arm, place in zip(self.arms, places)]
        clearance = np.min(beyond, axis=0)
        # Beyond the ridges the ground falls away, so that the valley has a catchment of its own.
        past = np.maximum(clearance - _WALL_BREADTH, 0)
        ground = np.min(troughs, axis=0) - 0.9 * past
        rounded = ndimage.gaussian_filter(ground, 120 / self.cell, mode="nearest")
        ground += (rounded - ground) * np.clip((clearance - 150) / 250, 0, 1)
        rng = np.random.default_rng(self.seed)
        relief = np.zeros(grid.shape)
        for size, height in ((320, 38), (120, 13), (45, 3)):
            noise = ndimage.gaussian_filter(rng.standard_normal(grid.shape), size / self.cell)
            relief += height * (0.8 - np.abs(noise / noise.std()))
        return grid.with_values(ground + relief * np.clip((clearance - 60) / 500, 0, 1))

    @cached_property
    def surface(self) -> Grid:
        """The ground with the glacier on it. The ice is level across each arm."""
        grid, places = self._places
        levels = [
            np.where(
                (along >= 0) & (along <= arm.length) & (across <= arm.width(along) / 2),
                arm.bed(along) + arm.thickness(along),
                -np.inf,
            )
            for arm, (along, across) in zip(self.arms, places)
        ]
        return grid.with_values(np.max([self.terrain.values, *levels], axis=0))

    @cached_property
    def ela(self) -> float:
        """The steady-state ELA under a linear balance gradient: the ice surface's mean elevation."""
        return float(np.average(self.surface.values, weights=self.surface.coverage(self.outline)))


def make_valley(
    length: float = 8000.0,
    head_z: float = 3250.0,
    toe_z: float = 2000.0,
    max_width: float = 1500.0,
    *,
    tributary: bool = True,
    cell: float = 20.0,
    seed: int = 0,
) -> Valley:
    """A winding valley that drains east. Lengths are in metres."""
    t = np.linspace(0, 1, 600)
    path = np.column_stack([t, 0.035 * np.sin(2 * np.pi * t) - 0.12 * t**2])
    trunk = Arm(path * length / chainage(path)[-1], head_z, toe_z, max_width, 0.26)
    if not tributary:
        return Valley((trunk,), cell, seed)
    junction = np.array([0.52 * length])
    mouth = points_along(trunk.path, junction)
    side_path = mouth + length * np.column_stack([-0.24 * (1 - t) + 0.035 * np.sin(np.pi * t), 0.34 * (1 - t)])
    # A hanging valley: its floor ends in the trunk's ice, above the trunk's own floor.
    mouth_z = float((trunk.bed(junction) + 0.7 * trunk.thickness(junction))[0])
    side = Arm(side_path, head_z - 0.06 * (head_z - toe_z), mouth_z, 0.55 * max_width, 0.33, 1.2)
    return Valley((trunk, side), cell, seed)
