"""Which outlines are one icefield: those that share a border.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from scipy import sparse
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..geo.frame import WGS84, LocalFrame
from ..geo.geometry import valid_area
from ..glaciers.glacier import Site
from ..glaciers.inventory import Layer, ShapeIndex, linked_groups
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..reconstruction.checks import NESTED
from .divides import polygons_of

#: Outlines nearer together than this (m) were drawn to share a border.
GAP = 30.0
#: Glaciers that have rows of their own are solved together only if they share this much of the shorter margin.
REAL_BORDER = 0.05
#: An outline that loses this share of its area to another gets a note, and one that loses this share a warning.
_SLIGHT_OVERLAP, _LARGE_OVERLAP = 0.001, 0.05


def sharing_borders(sites: Sequence[Site], monitor: Monitor, least_share: float = 0.0) -> list[list[Site]]:
    """``sites`` in groups whose outlines touch, along more than ``least_share`` of the shorter margin of the two."""
    outlines = Layer.of([site.outline for site in sites])
    groups = _linked(outlines, lambda one, other: share_a_border(one, other, least_share), monitor)
    return [[sites[row] for row in group] for group in groups]


def share_a_border(one: BaseGeometry, other: BaseGeometry, least_share: float) -> bool:
    """Whether they lie side by side along more than ``least_share`` of the shorter margin. Units are metres."""
    if one.distance(other) > GAP or one.intersection(other).area > NESTED * min(one.area, other.area):
        return False
    shared = other.boundary.intersection(one.intersection(other.envelope.buffer(2 * GAP)).buffer(GAP, 2)).length
    return bool(shared > least_share * min(one.length, other.length))


def touching(shapes: Sequence[BaseGeometry | None], monitor: Monitor) -> list[list[int]]:
    """The places in ``shapes`` of each group that touch. They are polygons in longitude and latitude, or None."""
    return _linked(Layer(shapes, WGS84), lambda one, other: one.distance(other) < GAP, monitor)


def _linked(
    polygons: Layer, are_linked: Callable[[BaseGeometry, BaseGeometry], bool], monitor: Monitor
) -> list[list[int]]:
    """The rows of each group that ``are_linked`` joins. It gets two near polygons at a time, in metres."""
    index, count = ShapeIndex(polygons, monitor), len(polygons.geometries)
    links = sparse.lil_matrix((count, count))
    for row, shape in index.shapes.items():
        monitor.check()
        if later := [other for other in index.near(shape, GAP) if other > row]:
            frame = LocalFrame.around(shape.geometry, shape.crs)
            own, *others = (valid_area(index.shapes[each].in_frame(frame)) for each in (row, *later))
            links[row, later] = [bool(own.area and other.area) and are_linked(own, other) for other in others]
    return linked_groups(range(count), links) if count else []


def without_overlaps(outlines: Sequence[BaseGeometry], monitors: Sequence[Monitor]) -> list[BaseGeometry]:
    """Ground that two outlines cover goes to the smaller, so that no ice is counted twice."""
    kept = list(outlines)
    order = sorted(range(len(kept)), key=lambda number: (kept[number].area, kept[number].bounds))
    for place, number in enumerate(order):
        smaller = [kept[each] for each in order[:place] if kept[each].intersects(kept[number])]
        if not smaller:
            continue
        kept[number] = polygons_of(kept[number].difference(unary_union(smaller)))
        lost = 1 - kept[number].area / outlines[number].area
        if lost > _SLIGHT_OVERLAP:
            tell = monitors[number].warn if lost > _LARGE_OVERLAP else monitors[number].note
            tell(f"{lost:.1%} of it also lies in a smaller outline, and is counted there. Snap the outlines together.")
    return kept


def joined(outlines: Sequence[BaseGeometry]) -> BaseGeometry:
    """The outlines as one, with the cracks between them closed."""
    union = unary_union(outlines)
    if len(outlines) > 1:
        union = unary_union([union, union.buffer(GAP / 2, join_style=2).buffer(-GAP / 2, join_style=2)])
    if not union.area:
        raise InputError("No ice is left.")
    return polygons_of(union)
