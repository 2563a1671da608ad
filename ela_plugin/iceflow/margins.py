"""Mapped lines that the ice lay against: which ground they rule out, and how well the ice meets them.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from ..geo.geometry import coordinates, densify, parts, points_of
from ..geo.grid import Grid
from .crest import beside_path, is_straight
from .footprint import Footprint, typical_thickness

#: A lateral moraine of this stage lies nearer to the ice surface than this share of the ice's depth beside it,
#: and no farther below it than this share at this percentage of its points.
_SAME_STAGE, _DEEPEST, _NEARLY_ALL = 0.45, 0.675, 95
#: Lines that reach within this share of that depth of each other are of one stage.
_ONE_CREST = 0.2
#: Ice is thick from this share of the glacier's typical thickness.
_THICK = 0.35
#: A moraine that encloses this share of its span squared is an arc: the end of another glacier.
_BENT = 0.15
#: A line is a margin if the ice on its outer side is under this share as thick as on its inner.
_THINNER_OUTSIDE = 0.6
#: The ice beside a moraine is that within this share of the root of the glacier's area. A lateral one lies within
#: the second share of that reach from the ice.
_BESIDE, _CLOSE = 0.25, 0.25
_MOST_POINTS = 1000


def sides_of(line: LineString, grid: Grid) -> tuple[Mask, Mask]:
    """The cells to the left and right of ``line``: abreast of it, and no farther away than it is long."""
    xy = densify(coordinates(line), min(grid.cell / 2, line.length / 4))
    near = grid.mask(line.envelope.buffer(line.length, 1))
    distance, side, abreast = beside_path(xy, np.gradient(xy, axis=0), grid.centres()[:, near].T)
    abreast &= distance < line.length
    left, right = np.zeros((2, *grid.shape), bool)
    left[near], right[near] = abreast & (side > 0), abreast & (side < 0)
    return left, right


def outside_margins(lines: Sequence[BaseGeometry], ice: Grid) -> Mask:
    """The cells on each line's side that holds less ``ice``. Where both hold much, the line is no margin."""
    outside = np.zeros(ice.shape, bool)
    for line in (part for each in lines for part in parts(each, "LineString") if part.length > ice.cell):
        outer, inner = sorted(sides_of(line, ice), key=lambda side: ice.values[side].max(initial=0))
        # The far side reaches on to other valleys, whose thick ice the line says nothing of.
        outer &= ndimage.distance_transform_edt(~ice.mask(line)) * ice.cell < _breadth(line, inner, ice)
        if ice.values[outer].max(initial=0) < _THINNER_OUTSIDE * ice.values[inner].max(initial=0):
            outside |= outer
    return outside


def _breadth(line: LineString, inner: Mask, ice: Grid) -> float:
    """Twice the distance to the thickest ice on the inner side."""
    thickest = ice.centres()[:, inner][:, np.argmax(ice.values[inner])] if inner.any() else coordinates(line)[0]
    return max(2 * float(np.hypot(*(points_of(line, ice.cell) - thickest).T).min()), 4 * ice.cell)


def margin_points(lines: Sequence[BaseGeometry], bed: Grid) -> Array:
    """Points ``[x, y, z]`` (m) on the ground along ``lines``, about one a cell."""
    step = max(bed.cell, sum(each.length for each in lines) / _MOST_POINTS)
    xy = np.concatenate([np.empty((0, 2)), *(points_of(each, step) for each in lines if not each.is_empty)]).T
    points = np.vstack([xy, bed.sample(*xy)])
    return points[:, ~np.isnan(points[2])]


def heights_above(points: Array, glacier: Footprint) -> Array:
    """How far (m) the ice stands above each point: over it, or else at the nearest thick ice.

    Thin ice follows the valley wall up, and would seem to meet a trimline at any height.
    """
    centres = glacier.ground.centres()[:, glacier.thickness >= _THICK * typical_thickness(glacier.thickness)]
    distance, nearest = cKDTree(centres.T).query(points[:2].T)
    return (
        glacier.surface.sample(*np.where(distance < glacier.ground.cell, points[:2], centres[:, nearest])) - points[2]
    )


def lateral_moraines(moraines: Sequence[BaseGeometry], glacier: Footprint, bed: Grid) -> list[BaseGeometry]:
    """The moraines that run beside this glacier's margin. Medial, younger and older ones lie below or above it."""
    centres, depths = glacier.ground.centres()[:, glacier.cells].T, glacier.thickness[glacier.cells]
    tree, reach, offsets = cKDTree(centres), _BESIDE * np.sqrt(len(depths)) * glacier.ground.cell, {}
    for number, moraine in enumerate(moraines):
        if not is_straight(moraine, _BENT):
            continue
        points = margin_points([moraine], bed)
        beside = tree.query_ball_point(points[:2].T, reach) if points.size else []
        if len(beside) < 3 or not all(map(len, beside)) or np.median(tree.query(points[:2].T)[0]) > _CLOSE * reach:
            continue
        share = heights_above(points, glacier) / np.array([max(depths[each].max(), 1.0) for each in beside])
        # An arc dips to the valley floor at its front.
        if abs(np.median(share)) < _SAME_STAGE and np.percentile(share, _NEARLY_ALL) < _DEEPEST:
            offsets[number] = float(np.median(share))
    nearest = min(offsets.values(), key=abs, default=0.0)
    return [moraines[number] for number, offset in offsets.items() if abs(offset - nearest) < _ONE_CREST]
