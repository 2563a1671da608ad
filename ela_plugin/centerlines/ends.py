"""Making a drawn centerline begin and end where its glacier does.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from ..geo.geometry import clean_lines, coordinates, parts, points_along, vertices
from ..messages.monitor import Monitor

#: Changing a line's length by more than this share deserves a warning, and by less a note.
_LARGE_CHANGE = 0.1
#: A moraine that crosses the line farther up than this share is a recessional one, or another glacier's.
_TERMINAL_ZONE = 0.8
#: A line that stops this near (m) a moraine ends at that one, whatever it crosses before.
_TOE_DISTANCE = 60.0
_HEADING_SHARE = 0.05  # A line is carried on in the direction of this last share of it.


def _report_length_change(change: float, line: LineString, cell: float, what: str, monitor: Monitor) -> None:
    """Note a ``change`` (m) in a line's length of more than a cell, and warn of a large one."""
    if change > cell:
        finding = f"A centerline {what} by {change:,.0f} m."
        if change > _LARGE_CHANGE * line.length:
            monitor.warn(
                f"{finding} Check that it is this glacier's, or leave 'Centerlines' empty to have them traced."
            )
        else:
            monitor.note(finding)


def trim_to_outline(line: LineString, outline: BaseGeometry, cell: float, monitor: Monitor) -> list[LineString]:
    """``line`` from where it first enters the outline to where it last leaves; nothing if it never does."""
    if outline.covers(line):
        return [line]
    inside = parts(line.intersection(outline), "LineString")
    if not inside:
        monitor.warn("A part of the centerline lies outside the outline, and was left out.")
        return []
    along = [line.project(Point(piece.coords[end])) for piece in inside for end in (0, -1)]
    trimmed = substring(line, min(along), max(along))
    _report_length_change(line.length - trimmed.length, line, cell, "that overshot the outline was shortened", monitor)
    if trimmed.length - sum(piece.length for piece in inside) > max(_LARGE_CHANGE * trimmed.length, 2 * cell):
        monitor.warn("A centerline leaves the outline on its way down. Check that it follows the ice.")
    return clean_lines(trimmed)


def fit_to_outline(
    line: LineString, outline: BaseGeometry, others: Sequence[LineString], toe_too: bool, cell: float, monitor: Monitor
) -> LineString:
    """``line`` carried straight on to the margin, at its head and perhaps at its toe."""
    xy, margin = coordinates(line), outline.boundary
    for step in (1, -1) if toe_too else (1,):
        end, behind = points_along(xy[::step], np.array([0, _HEADING_SHARE * line.length]))
        if Point(end).distance(margin) <= cell / 2 or np.array_equal(end, behind):
            continue
        onward = LineString([end, end + (end - behind) / np.hypot(*(end - behind)) * line.length])
        crossings = onward.intersection(margin)
        if crossings.is_empty:
            continue
        edge = min(vertices(crossings), key=lambda point: float(np.hypot(*(point - end))))
        added = LineString([end, edge])
        if not any(added.intersects(other) for other in others):
            _report_length_change(added.length, line, cell, "that stopped short of the outline was lengthened", monitor)
            xy = np.concatenate([[edge], xy[::step]])[::step]
    return LineString(xy)


def stop_at_moraine(line: LineString, moraines: Sequence[BaseGeometry], monitor: Monitor) -> LineString:
    """``line`` without what overshoots the last moraine line that crosses it near its toe."""
    if any(Point(line.coords[-1]).distance(each) < _TOE_DISTANCE for each in moraines if not each.crosses(line)):
        return line
    crossings = [line.intersection(moraine) for moraine in moraines if moraine.geom_type == "LineString"]
    along = [line.project(Point(point)) for each in crossings if not each.is_empty for point in vertices(each)]
    last = max(along, default=0.0)
    if not _TERMINAL_ZONE * line.length < last < line.length - 1:
        return line
    _report_length_change(line.length - last, line, 1, "that overshot the terminal moraine was shortened", monitor)
    return substring(line, 0, last)
