"""What can end a transect: the outline, a moraine, a valley wall, or the mouth of a side branch.

Reaches are in metres, shaped (2, stations) as in ``rays``.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from ..dem.gaps import MAX_GAP_REACH
from ..geo.geometry import paths
from ..geo.grid import Grid
from .rays import SIDES, Rays

#: A transect goes on beyond a nunatak smaller than this share of the glacier's size; a larger one is a ridge.
_SMALL_NUNATAK = 0.15
#: A side runs up a side branch if it exceeds its neighbours' median by this share of their median width...
_SIDE_BRANCH_EXCESS = 0.5
#: ...its neighbours being those within this share of the length.
_NEIGHBOURHOOD = 0.15
#: Ground lower than the station by the branch's thickest ice, and at least by this (m), is another valley's.
_LEAST_SPILL = 50.0
_MOST_SAMPLES = 1500
_LEAST_CREST = 0.1  # m; a ridge's crest stands this far above its edges.


@dataclass(frozen=True, eq=False)
class Margin:
    """An outline's rings, which are ``small`` if a transect may cross them, and the size (m) of such a ring."""

    rings: list[Array]
    small: Mask
    small_size: float

    @classmethod
    def of(cls, outline: BaseGeometry) -> Margin:
        """The rings of ``outline``, with its small nunataks marked."""
        rings, small_size = paths(outline), _SMALL_NUNATAK * np.sqrt(outline.area)
        return cls(rings, np.array([np.hypot(*np.ptp(ring, axis=0)) < small_size for ring in rings]), small_size)


def ice_spans(rays: Rays, margin: Margin) -> list[Array]:
    """For each station, the stretches (from, to) of its line on its own arm's ice, sorted by offset."""
    station, offsets, ring = rays.crossings(margin.rings)
    station, stretches, ring = station[::2], offsets.reshape(-1, 2), ring.reshape(-1, 2)
    hops = (station[1:] == station[:-1]) & (ring[1:, 0] == ring[:-1, 1]) & margin.small[ring[1:, 0]]
    arm = np.append(0, np.cumsum(~hops))[: len(station)]
    away = np.maximum(stretches[:, 0], -stretches[:, 1])
    nearest = np.lexsort([away, station])[np.diff(station, prepend=-1) > 0]
    # A station just off the ice, where the line cuts a corner, takes the ice beside it.
    own = np.isin(arm, arm[nearest[away[nearest] <= margin.small_size]])
    return rays.by_station(station[own], stretches[own])


def span_reach(spans: Sequence[Array]) -> Array:
    """The reach (m) to the far end of each station's ice, on the left and on the right."""
    return np.array([(each[-1, 1], -each[0, 0]) if len(each) else (0.0, 0.0) for each in spans]).T


def moraine_reach(rays: Rays, moraines: Sequence[BaseGeometry], terrain: Grid, within: Array) -> tuple[Array, Mask]:
    """The reach to the nearest moraine, and the stations that a moraine polygon holds.

    A line stops a ray where they cross. A polygon that holds the station is a partial outline; any other
    is a ridge, and stops the ray at its crest. Ridges that begin beyond ``within`` are passed over.
    """
    reach, enclosed = np.full((2, len(rays)), np.inf), np.zeros(len(rays), bool)
    for moraine in moraines:
        for station, offsets in enumerate(rays.by_station(*rays.crossings(paths(moraine))[:2])):
            for side, sign in enumerate(SIDES if len(offsets) else ()):
                ahead = np.sort(sign * offsets[(offsets > 0) == (sign > 0)])
                if not len(ahead):
                    continue
                stop = ahead[0]
                if moraine.geom_type == "Polygon" and len(ahead) % 2:
                    enclosed[station] = True
                elif moraine.geom_type == "Polygon" and stop < within[side, station]:
                    along = np.linspace(ahead[0], ahead[1], int(np.ceil(4 * (ahead[1] - ahead[0]) / terrain.cell)) + 3)
                    points = rays.origins[station] + sign * along[:, None] * rays.left[station]
                    stop = along[_crest(terrain.sample(*points.T))]
                reach[side, station] = min(reach[side, station], stop)
    return reach, enclosed


def _crest(z: Array) -> int:
    """The index of a ridge's crest among the elevations ``z`` (m) across it.

    It is the highest point; of a bench on a slope, the one that stands out most; of a smooth slope, the middle.
    """
    if np.isnan(z).any():
        return len(z) // 2
    for height in (z, z - np.linspace(z[0], z[-1], len(z))):
        if height.max() > max(height[0], height[-1]) + _LEAST_CREST:
            return int(np.median(np.flatnonzero(height >= height.max() - 1e-6)))
    return len(z) // 2


def wall_reach(rays: Rays, terrain: Grid, surface: Array, within: Array) -> tuple[Array, Array, Array]:
    """The reach to a valley wall and to a spill, and the metres of DEM gap on the way to the wall.

    At a wall the terrain rises through ``surface``. At a spill it has fallen so far below the station
    that the ray must have left the valley.
    A ray that meets a gap too long to bridge finds no wall.
    """
    farthest = max(float(within.max()), terrain.cell)
    along = np.linspace(0, farthest, min(int(2 * farthest / terrain.cell) + 2, _MOST_SAMPLES))
    above = terrain.sample(*rays.points(along[:, None, None] * SIDES[:, None])) - surface
    above[0] = np.fmin(above[0], 0)
    steps = np.arange(len(along))[:, None, None]
    found = (above > 0).any(axis=0)
    wall = np.where(found, (above > 0).argmax(axis=0), len(along) - 1)
    before = np.where(~np.isnan(above) & (steps < wall), steps, 0).max(axis=0)
    low, high = (np.take_along_axis(above, step[None], axis=0)[0] for step in (before, wall))
    reach = along[before] + (along[wall] - along[before]) * low / np.where(found, low - high, 1)
    gap = along[1] * (np.isnan(above) & (steps < wall) & (along[:, None, None] <= within)).sum(axis=0)
    fallen = above < above[0] + min(above[0].min(), -_LEAST_SPILL)
    spill = np.where(fallen.any(axis=0), along[fallen.argmax(axis=0)], np.inf)
    return np.where(found & (gap <= 2 * max(MAX_GAP_REACH, terrain.cell)), reach, np.inf), spill, gap


def side_branch_reach(reach: Array) -> Array:
    """The reach (m) at which a side branch's mouth ends each side; infinite where there is none.

    That is the neighbours' median reach, where a side runs far beyond it. Stations are evenly spaced.
    """
    rim = max(round(_NEIGHBOURHOOD * reach.shape[1]), 1)
    count = reach.shape[1]
    neighbours = np.abs(np.arange(count)[:, None] + np.arange(-rim, rim + 1))
    usual = np.sort(reach[:, np.minimum(neighbours, 2 * (count - 1) - neighbours)])[..., rim]
    # Against the whole branch's width too, or the wide end of a narrow tongue would count as a side branch.
    width = np.maximum(usual.sum(axis=0), np.median(reach.sum(axis=0)))
    return np.where(reach > usual + _SIDE_BRANCH_EXCESS * width, usual, np.inf)
