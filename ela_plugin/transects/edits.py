"""Transects read back from a layer, with whatever was edited by hand.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import LineString, Point

from ..geo.frame import WGS84, LocalFrame
from ..geo.geometry import clean_lines, collect, vertices
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .measurements import Transect
from .slips import check_typos, require_one_sampling

#: Reprojecting a layer changes lengths by less than this (m, and share), and a hand by more.
_SAME_METRES, _SAME_SHARE = 0.1, 1e-4
#: A line that passes farther from its station than this share of the station spacing has been moved.
_MOVED_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class StoredTransect:
    """One row. ``drawn_m`` is the width as it was sampled, so it shows whether line or number has changed since.

    ``values.line`` is in the layer's CRS, and ``values.station`` in degrees. ``branch_known`` is false for a
    new row whose branch was left empty.
    """

    values: Transect
    drawn_m: float = np.nan
    branch_known: bool = True
    outline_m2: float = np.nan


def read_back(
    rows: Sequence[StoredTransect], crs: str, monitor: Monitor = UNWATCHED, is_surface: bool = False
) -> tuple[list[Transect], LocalFrame | None]:
    """One glacier's transects as they now stand, and the frame that they are in if any has a line."""
    sampled = [row for row in rows if not np.isnan(row.drawn_m + row.values.dist_m)]
    trunk = np.array([row.values.dist_m for row in sampled if row.values.branch == 0])
    require_one_sampling(trunk, np.array([row.outline_m2 for row in sampled]))
    lines = [row.values.line for row in rows if row.values.line is not None]
    frame = LocalFrame.around(collect(lines), crs) if lines else None
    local = [replace(row, values=_localised(row.values, frame, crs)) for row in rows]
    courses = _courses([row.values for row in local])
    transects = [_placed(_with_width(row, monitor), row.branch_known, courses, monitor) for row in local]
    check_typos(transects, [row.drawn_m for row in local], is_surface, monitor)
    edited = sum(new is not row.values for new, row in zip(transects, local))
    retyped = sum(not np.isnan(row.drawn_m) and not _is_same_length(row.values.width_m, row.drawn_m) for row in local)
    if edited or retyped:
        monitor.note(f"Edits were used: {edited} width(s) or places from redrawn lines, {retyped} from 'width_m'.")
    return transects, frame


def _localised(stored: Transect, frame: LocalFrame | None, crs: str) -> Transect:
    """``stored`` with its line and station in ``frame``."""
    if frame is None:
        return replace(stored, station=None)
    pieces = clean_lines(frame.bring(stored.line, crs)) if stored.line is not None else []
    station = frame.xy_from(stored.station[0], stored.station[1], WGS84) if stored.station is not None else None
    return replace(stored, path=collect(pieces) if pieces else None, station=station)


def _is_same_length(first: float, second: float) -> bool:
    return abs(first - second) <= _SAME_METRES + _SAME_SHARE * second


def _with_width(row: StoredTransect, monitor: Monitor) -> Transect:
    """The row's transect, with the width (m) of its line or of its number, whichever was edited."""
    transect = row.values
    if transect.line is None or any(
        _is_same_length(transect.line.length, each) for each in (transect.width_m, row.drawn_m)
    ):
        return transect
    if np.isnan(row.drawn_m) and not np.isnan(transect.width_m):
        monitor.warn("Where a new transect's line and its 'width_m' disagree, 'width_m' was used.")
        return transect
    if np.isnan(transect.width_m) or _is_same_length(transect.width_m, row.drawn_m):
        return replace(transect, width_m=transect.line.length)
    monitor.warn(
        f"At {transect.dist_m:,.0f} m on branch {transect.branch} both the line ({transect.line.length:,.0f} m) and "
        f"'width_m' ({transect.width_m:,.0f} m) were edited, and they disagree. 'width_m' was used."
    )
    return transect


def _courses(transects: Sequence[Transect]) -> dict[int, tuple[LineString, list[float]]]:
    """Each branch's centerline through its stations, with their distances from the head."""
    stations: dict[int, dict[float, Point]] = {}
    for each in transects:
        if each.station is not None and not np.isnan(each.dist_m):
            stations.setdefault(each.branch, {})[each.dist_m] = Point(each.station)
    return {
        branch: (LineString([own[x].coords[0] for x in sorted(own)]), sorted(own))
        for branch, own in stations.items()
        if len(own) > 1
    }


def _placed(
    transect: Transect, branch_known: bool, courses: dict[int, tuple[LineString, list[float]]], monitor: Monitor
) -> Transect:
    """``transect`` with its branch and its distance (m) from the head.

    A new or moved line stands where it crosses a centerline, and has no elevation unless one was typed.
    """
    is_new = np.isnan(transect.dist_m)
    if not is_new and not _was_moved(transect, courses):
        return transect
    candidates = [transect.branch] if branch_known and transect.branch in courses else sorted(courses)
    for branch in candidates if transect.line is not None else ():
        course, distances = courses[branch]
        crossing = LineString(transect.ends).intersection(course)
        if not crossing.is_empty:
            marks = [course.project(Point(station)) for station in course.coords]
            distance = float(np.interp(course.project(Point(vertices(crossing)[0])), marks, distances))
            if is_new:
                return replace(transect, branch=branch, dist_m=distance)
            monitor.note("A transect that was moved counts where it now lies, without its old elevation.")
            return replace(transect, dist_m=distance, bed_z=np.nan, surface_z=np.nan, shape_f=np.nan)
    raise InputError(
        "A new or moved transect does not cross its centerline. Draw it across the line of the other transects' "
        "stations, or fill in 'branch' and 'dist_m' and empty 'lon' and 'lat'."
    )


def _was_moved(transect: Transect, courses: dict[int, tuple[LineString, list[float]]]) -> bool:
    """Whether a transect's line no longer passes its station."""
    if transect.line is None or transect.station is None or transect.branch not in courses:
        return False
    (left, right), spacing = transect.ends, float(np.median(np.diff(courses[transect.branch][1])))
    (dx, dy), (x, y) = right - left, transect.station - left
    return bool(np.hypot(dx, dy) > 1 and abs(dx * y - dy * x) > _MOVED_SHARE * spacing * np.hypot(dx, dy))
