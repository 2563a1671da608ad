"""Which stage each trimline and lateral moraine belongs to.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry

from ..geo.geometry import points_of
from ..iceflow.grow import FirstGrowth
from ..iceflow.margins import heights_above, margin_points
from ..messages.errors import established
from .marks import MappedGlacier, Mark

#: A line is of a glacier only if this share of it lies near that glacier's ground.
_BESIDE_SHARE = 0.5
#: Within a modelled glacier's valley, a line this near (m) to a mapped outline is the outline's.
_ON_THE_MARGIN = 50.0
#: Added to the misfit (m) of a line that lies off a mapped margin, so that any modelled surface fits it better.
_OFF_THE_MARGIN = 1e4
#: Distances are measured between points this far (m) apart; farther on a line that would have too many.
_POINT_SPACING, _MOST_POINTS = 10.0, 200


def assign_lines(
    lines: Sequence[Mark],
    glaciers: Sequence[MappedGlacier],
    first_growths: Mapping[MappedGlacier, FirstGrowth],
    reach: float,
) -> dict[MappedGlacier, list[tuple[Mark, BaseGeometry]]]:
    """Each glacier's own trimlines or lateral moraines, in its frame.

    A line within ``reach`` (m) goes to the stage that it names, or else to the one whose margin is nearest. Glaciers
    side by side may share a line, but no two of which one lies within the other.
    """
    owned = defaultdict(list)
    vicinities = {glacier: glacier.ground.buffer(reach, 4) for glacier in glaciers}
    for line in lines:
        shape = established(line.shape)
        local = {each: shape.in_frame(each.frame) for each in glaciers}
        near = [
            each
            for each in glaciers
            if line.may_share_stage(each.mark) and _share_within(local[each], vicinities[each]) >= _BESIDE_SHARE
        ]
        if not near:  # One feature may hold the trimlines of several valleys.
            near = [each for each in glaciers if each.outer is None and vicinities[each].intersects(local[each])]
            near = [each for each in near if line.may_share_stage(each.mark)]
        misfits = {each: _misfit(local[each], each, first_growths.get(each)) for each in near}
        for glacier in near:
            rivals = [each for each in near if each in glacier.all_outer() or glacier in each.all_outer()]
            if all((misfits[glacier], -glacier.rank) < (misfits[each], -each.rank) for each in rivals):
                owned[glacier].append((line, local[glacier]))
    return owned


def _share_within(line: BaseGeometry, ground: BaseGeometry) -> float:
    """The share of a line's length that lies in ``ground``; 0 or 1 for a point."""
    line = line.boundary if line.area else line
    return float(line.intersection(ground).length / line.length if line.length else ground.intersects(line))


def _misfit(line: BaseGeometry, glacier: MappedGlacier, growth: FirstGrowth | None) -> float:
    """How far (m) a line lies from a glacier: in height from a grown surface, or across from a mapped outline."""
    if growth is not None:
        points = margin_points([line], growth.basin.bed)
        return float(np.median(np.abs(heights_above(points, growth.first.footprint)))) if points.size else np.inf
    margin = cKDTree(points_of(glacier.ground, _POINT_SPACING))
    distance = float(np.median(margin.query(points_of(line, max(line.length / _MOST_POINTS, _POINT_SPACING)))[0]))
    # On the margin the misfit is under 1, so that a mapped outline outranks any model.
    return distance / _ON_THE_MARGIN if distance < _ON_THE_MARGIN else _OFF_THE_MARGIN + distance
