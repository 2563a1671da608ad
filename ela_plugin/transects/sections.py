"""Cross sections of one branch: where each ends and why, and what lies along it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..centerlines.network import Branch, Network
from ..common.arrays import Array, Index, Mask
from ..geo.grid import Grid
from ..messages.errors import InputError
from ..model.thickness import section_shape_factor
from .limits import Margin, ice_spans, moraine_reach, side_branch_reach, span_reach, wall_reach
from .options import SamplingOptions, WidthLimit
from .rays import Rays

LIMITS = ("outline", "moraine", "valley", "branch", "open")
_SAMPLES_ACROSS = 41


@dataclass(frozen=True, eq=False)
class Bounds:
    """What may end a glacier's transects."""

    network: Network
    terrain: Grid
    outline: BaseGeometry | None = None
    moraines: Sequence[BaseGeometry] = ()
    options: SamplingOptions = SamplingOptions()

    @cached_property
    def margin(self) -> Margin | None:
        return None if self.outline is None else Margin.of(self.outline)


@dataclass(frozen=True, eq=False)
class Sections:
    """A branch's cross sections, and what ends each side.

    ``spans`` are each station's stretches of ice (from, to), in metres to the left of the station.

    ``limits`` names what ended the left and the right side. ``over_gap`` marks rays that met a DEM gap.
    """

    rays: Rays
    spans: list[Array]
    limits: np.ndarray
    over_gap: Mask

    @cached_property
    def widths(self) -> Array:
        station, stretches = _flattened(self.spans)
        return np.bincount(station, stretches[:, 1] - stretches[:, 0], len(self.spans)).astype(float)

    def offsets(self) -> Array:
        """Distances (m, to the left) spread evenly over each station's ice, shaped (samples, stations)."""
        share = np.linspace(0, 1, _SAMPLES_ACROSS)
        left, right = span_reach(self.spans)
        across = share[:, None] * (left + right) - right
        for station, span in enumerate(self.spans):
            if len(span) > 1:
                lengths = np.diff(span, axis=1)
                ice = np.cumsum(lengths)[:, None] - lengths * [1, 0]
                across[:, station] = np.interp(share * ice[-1, 1], ice.ravel(), span.ravel())
        return across

    def shape_factors(self, terrain: Grid, surface: Array) -> Array:
        """Each station's shape factor under ice at ``surface`` (m); NaN where it has no ice."""
        offsets = self.offsets()
        ground = np.fmin(terrain.sample(*self.rays.points(offsets)), surface)
        return section_shape_factor(offsets, ground, surface)


def cast(branch: Branch, distances: Array, bounds: Bounds, surface: Array | None = None) -> Sections:
    """The cross sections at evenly spaced ``distances`` (m). Valley walls count only under an ice ``surface`` (m)."""
    rays = Rays.across(branch, distances)
    shape, farthest = (2, len(rays)), bounds.options.reach(branch.length)
    walls_always = bounds.options.width_limit == WidthLimit.NEARER
    spans = ice_spans(rays, bounds.margin) if bounds.margin is not None else None
    outline = span_reach(spans) if spans else np.full(shape, np.inf)
    others = [each.course for each in bounds.network if each is not branch]
    neighbour = rays.reach_to_midline(np.concatenate(others)) if others else np.full(shape, np.inf)
    shared = np.minimum(neighbour, rays.reach_to_midline(branch.course, is_own=True))
    within = np.minimum(shared, outline if spans else farthest)
    moraine, enclosed = moraine_reach(rays, bounds.moraines, bounds.terrain, within)
    wall, spill, gap = np.full(shape, np.inf), np.full(shape, np.inf), np.zeros(shape)
    if surface is not None and (not spans or walls_always):
        wall, spill, gap = wall_reach(rays, bounds.terrain, surface, np.minimum(within, moraine))
        if not spans:
            wall[:, [0, -1]] = 0  # The modelled ice has no thickness here, however flat the ground.
        if not walls_always:
            wall[:, enclosed], spill[:, enclosed], gap[:, enclosed] = np.inf, np.inf, 0
    reaches = np.array([outline, moraine, wall, shared])
    reach, limits = reaches.min(axis=0), np.array(LIMITS)[reaches.argmin(axis=0)]
    if not spans:
        # The inside of a bend is no margin, so a ray that finds nothing else is open.
        is_open = np.minimum.reduce([wall, neighbour]) > np.minimum(spill, farthest)
        is_open &= moraine > farthest
        reach, limits = np.minimum(_filled_open_sides(reach, is_open), reach), np.where(is_open, "open", limits)
    mouth = side_branch_reach(reach)
    cut = (mouth < reach) & (limits != "open") & (limits != "moraine")
    reach, limits = np.where(cut, mouth, reach), np.where(cut, "branch", limits)
    station, stretches = _flattened(spans or [np.array([[-np.inf, np.inf]])] * len(rays))
    stretches = np.clip(stretches, -reach[1, station, None], reach[0, station, None])
    kept = stretches[:, 1] > stretches[:, 0]
    return Sections(rays, rays.by_station(station[kept], stretches[kept]), limits, gap > 0)


def _flattened(spans: Sequence[Array]) -> tuple[Index, Array]:
    """The station of every stretch, and the stretches."""
    return np.repeat(np.arange(len(spans)), [len(span) for span in spans]), np.concatenate(spans)


def _filled_open_sides(reach: Array, is_open: Mask) -> Array:
    """``reach`` (m) with each open side given that of its closed neighbours, or else of the opposite side."""
    if not is_open.any():
        return reach
    usable = ~is_open[:, 1:-1].all(axis=1)
    if not usable.any():
        raise InputError(
            "No transect finds a valley wall or a moraine, so the glacier has no width. Give an outline or lateral "
            "moraines, or check that the DEM covers the valley sides."
        )
    stations = np.arange(reach.shape[1])
    sides = [side if usable[side] else 1 - side for side in (0, 1)]
    filled = [np.interp(stations, stations[~is_open[side]], reach[side, ~is_open[side]]) for side in sides]
    return np.where(is_open, filled, reach)
