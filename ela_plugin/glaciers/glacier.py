"""One glacier's shapes: as the user's layers hold them, and in its own metric frame.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass

from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..geo.frame import LocalFrame
from ..geo.geometry import clean_lines, collect, parts, repair_polygon
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor

#: A part with this share of the area, farther than this (m) from the main one, may be another glacier.
_LARGE_PART, _PART_DISTANCE = 0.1, 50.0
#: Parts nearer than this (m) were cut apart on the screen, not on the ground.
_WIDEST_CRACK = 10.0


@dataclass(frozen=True, eq=False)
class Shape:
    """A geometry and its CRS, as WKT or an authority code."""

    geometry: BaseGeometry
    crs: str

    def in_frame(self, frame: LocalFrame) -> BaseGeometry:
        return frame.bring(self.geometry, self.crs)


@dataclass(frozen=True, eq=False)
class Glacier:
    """Valid, two-dimensional shapes in ``frame``. Each moraine is one line or one polygon.

    Where a moraine feature alone defines the glacier, ``terminal_moraine`` holds all of its parts.
    """

    frame: LocalFrame
    outline: BaseGeometry | None = None
    centerlines: tuple[LineString, ...] = ()
    moraines: tuple[BaseGeometry, ...] = ()
    terminal_moraine: BaseGeometry | None = None

    def require_outline(self) -> BaseGeometry:
        if self.outline is None:
            raise InputError("This needs the glacier's outline. Give a polygon layer of outlines.")
        return self.outline


@dataclass(frozen=True, eq=False)
class Site:
    """The shapes that belong to one glacier, each in its own CRS.

    The outline defines the glacier; without one the centerlines do; without those, the first moraine.
    ``row`` is the defining feature's position in its layer. A site with a ``fault`` cannot be solved.
    """

    outline: Shape | None = None
    centerlines: tuple[Shape, ...] = ()
    moraines: tuple[Shape, ...] = ()
    row: int = 0
    fault: str = ""

    def localise(self, monitor: Monitor = UNWATCHED) -> Glacier:
        """The glacier in a metric frame of its own, with its shapes repaired."""
        anchor = self.outline or next(iter(self.centerlines + self.moraines), None)
        if self.fault or anchor is None:
            raise InputError(self.fault or "There is no outline, centerline or moraine.")
        frame = LocalFrame.around(anchor.geometry, anchor.crs)
        outline = checked_outline(self.outline.in_frame(frame), monitor) if self.outline else None
        centerlines = [line for shape in self.centerlines for line in clean_lines(shape.in_frame(frame))]
        if self.centerlines and not centerlines and outline is None:
            raise InputError("The centerline has no length. Draw it again from head to toe.")
        features = [_moraine_parts(shape.in_frame(frame), monitor) for shape in self.moraines]
        terminal = None
        if outline is None and not centerlines:
            if not features[0]:
                raise InputError("The moraine has no length. Draw it again across the valley.")
            terminal = collect(features[0])
        return Glacier(frame, outline, tuple(centerlines), tuple(part for each in features for part in each), terminal)


def checked_outline(geometry: BaseGeometry, monitor: Monitor) -> BaseGeometry:
    """An outline (m), repaired, with a warning if it may be several glaciers."""
    outline = _without_cracks(repair_polygon(geometry, monitor), monitor)
    main, *others = sorted(parts(outline), key=lambda part: -part.area)
    apart = [part for part in others if part.area > _LARGE_PART * outline.area and part.distance(main) > _PART_DISTANCE]
    if apart:
        monitor.warn(
            f"The outline has {len(apart) + 1} large separate parts, which were solved as one glacier. If they are "
            "several, split it (Multipart to singleparts)."
        )
    return outline


def _without_cracks(outline: BaseGeometry, monitor: Monitor) -> BaseGeometry:
    """``outline`` with the narrow cracks between its parts closed."""
    pieces = parts(outline)
    if len(pieces) == 1:
        return outline
    closed = outline.buffer(_WIDEST_CRACK / 2, join_style=2).buffer(-_WIDEST_CRACK / 2, join_style=2)
    seams = [gap for gap in parts(closed.difference(outline)) if sum(gap.distance(each) < 1e-3 for each in pieces) > 1]
    mended = unary_union([outline, *(seam.buffer(1e-3, join_style=2) for seam in seams if seam.area > 1e-3)])
    if len(parts(mended)) >= len(pieces):
        return outline
    monitor.note(f"Cracks of under {_WIDEST_CRACK:g} m between the outline's parts were closed.")
    return mended


def _moraine_parts(moraine: BaseGeometry, monitor: Monitor) -> list[BaseGeometry]:
    """A moraine's separate lines or repaired polygons."""
    if not parts(moraine, "Polygon"):
        return clean_lines(moraine)
    try:
        return parts(repair_polygon(moraine, monitor, "moraine polygon"))
    except InputError:
        monitor.warn("A moraine polygon that encloses no area was ignored.")
        return []
