"""Elevations that the ice is known to have reached, each tied to a place on a flowline.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from ..geo.geometry import densify, paths
from ..geo.grid import Grid
from ..transects.sections import Bounds, cast
from .profile import Flowline
from .sections import STATIONS

_MOST_POINTS = 1000
#: Ground this much (m) above both a trimline and a flowline, and between them, is a ridge that parts them.
_RIDGE = 30.0
_SIGHT_SAMPLES = 40


@dataclass(frozen=True, eq=False)
class MarginElevations:
    """Heights that the ice reached beside one flowline.

    They are the elevations ``z`` (m) at the points ``xy``, which lie abreast of the distances ``x``.
    """

    source: str
    x: Array
    xy: Array
    z: Array

    def __len__(self) -> int:
        return len(self.x)


NO_EVIDENCE = MarginElevations("", np.empty(0), np.empty((0, 2)), np.empty(0))


def trimline_evidence(
    trimlines: Sequence[BaseGeometry], lines: Sequence[Flowline], bed: Grid
) -> list[MarginElevations]:
    """The trimlines' elevations (m), shared out among the flowlines.

    Each point goes to the nearest flowline that its trimline runs along, and that no ridge parts it from.
    """
    step = max(bed.cell, sum(each.length for each in trimlines) / _MOST_POINTS)
    pieces = [densify(path, step) for each in trimlines for path in paths(each)]
    xy, heading = (np.concatenate([np.empty((0, 2)), *each]) for each in (pieces, map(_headings, pieces)))
    known = ~np.isnan(bed.sample(*xy.T))
    xy, heading = xy[known], heading[known]
    if not len(xy):
        return [NO_EVIDENCE] * len(lines)
    z, distances, places = bed.sample(*xy.T), [], []
    for line in lines:
        fine = np.linspace(0, line.x[-1], 4 * len(line.x))
        course = line.at(fine, line.xy)
        distance, nearest = cKDTree(course).query(xy)
        between = xy + np.linspace(0, 1, _SIGHT_SAMPLES)[:, None, None] * (course[nearest] - xy)
        ground = bed.sample(between[..., 0], between[..., 1])
        hidden = _behind_a_ridge(ground)
        off_the_ends = (nearest == 0) | (nearest == len(fine) - 1)
        # A trunk's trimline passes close to the mouth of a tributary, but runs across it.
        across = np.nan_to_num((heading * line.branch.normals(fine[nearest])).sum(axis=1))
        distances.append(np.where(hidden, np.inf, distance / np.maximum(1 - across**2, 0.01)))
        places.append(np.where(off_the_ends, np.nan, fine[nearest]))
    owner = np.where(np.isfinite(np.min(distances, axis=0)), np.argmin(distances, axis=0), -1)
    owned = [(owner == number) & ~np.isnan(x) for number, x in enumerate(places)]
    return [MarginElevations("trimlines", x[own], xy[own], z[own]) for x, own in zip(places, owned)]


def _headings(xy: Array) -> Array:
    """Unit vectors along a path; NaN for a single point."""
    if len(xy) < 2:
        return np.full(xy.shape, np.nan)
    steps = np.gradient(xy, axis=0)
    return steps / np.maximum(np.hypot(*steps.T), 1e-9)[:, None]


def margin_evidence(line: Flowline, bounds: Bounds) -> MarginElevations:
    """The ground where the cross sections end on the outline."""
    stations = np.linspace(0, line.x[-1], STATIONS)
    sections = cast(line.branch, stations, bounds)
    points = sections.rays.points(sections.offsets()[[-1, 0]])
    z = bounds.terrain.sample(*points)
    ended = (sections.limits == "outline") & (sections.widths > 0) & ~np.isnan(z)
    ended[:, [0, -1]] = False
    return MarginElevations("outline", np.broadcast_to(stations, z.shape)[ended], points[:, ended].T, z[ended])


def _behind_a_ridge(ground: Array) -> Mask:
    """Whether a ridge cuts each sight line. ``ground`` (m) runs along its first axis from one end to the other."""
    return (ground > np.maximum(ground[0], ground[-1]) + _RIDGE).any(axis=0)
