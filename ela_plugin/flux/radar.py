"""Thickness along a gate from soundings near it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from ..geo.geometry import coordinates, densify
from .bins import TOUCH
from .points import PointValues

#: Soundings are placed along a gate to within this (m).
_PLACING_STEP = 1.0


@dataclass(frozen=True, eq=False)
class SpanThickness:
    """``thickness`` (m) of each segment, which of them lack a sounding, and the soundings as distance, value."""

    thickness: Array
    interpolated: Mask
    soundings: Array


def thickness_from_soundings(
    span: LineString, edges: Array, radar: PointValues, outline: BaseGeometry, reach: float
) -> SpanThickness | None:
    """The thickness (m) along a span, interpolated between radar soundings.

    For the segments between the distances ``edges``; None where no sounding is within ``reach`` (m). Soundings of one
    segment count as their median. A shape-preserving cubic joins them to one another and to zero at the margins;
    straight lines would cut the corners of a U-shaped bed.
    """
    path = densify(coordinates(span), _PLACING_STEP)
    apart, nearest = cKDTree(path).query(radar.xy, distance_upper_bound=reach)
    used = np.isfinite(apart) & (nearest > 0) & (nearest < len(path) - 1)
    if not used.any():
        return None
    along, values = nearest[used] / (len(path) - 1) * span.length, radar.values[used]
    segment = np.searchsorted(edges, along) - 1
    knots = [(np.median(along[segment == each]), np.median(values[segment == each])) for each in np.unique(segment)]
    first, last = (0.0 if outline.boundary.distance(Point(path[end])) < 2 * TOUCH else knots[end][1] for end in (0, -1))
    curve = PchipInterpolator(*np.transpose([(0.0, first), *knots, (span.length, last)]))
    middles = (edges[1:] + edges[:-1]) / 2
    interpolated = ~np.isin(np.arange(len(middles)), segment)
    return SpanThickness(curve(middles), interpolated, np.column_stack([along, values]))
