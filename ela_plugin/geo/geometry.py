"""Taking apart, transforming and repairing shapely geometries, alike in shapely 1.7 to 2."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
from shapely.geometry import LineString, MultiLineString, MultiPolygon, Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import polygonize, unary_union
from shapely.validation import explain_validity

from ..common.arrays import Array
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor

Bounds = tuple[float, float, float, float]
_LARGE_REPAIR = 0.01  # A repair that changes more of the area is warned of; chosen.


def parts(geometry: BaseGeometry, kind: str | None = None) -> list[BaseGeometry]:
    """The non-empty simple parts, perhaps only those of one ``kind`` such as ``"Polygon"``."""
    if geometry.is_empty:
        return []
    if hasattr(geometry, "geoms"):
        return [part for member in geometry.geoms for part in parts(member, kind)]
    return [geometry] if kind in (None, geometry.geom_type) else []


def coordinates(simple: BaseGeometry) -> Array:
    """The x and y of a point, line or ring, one row a vertex."""
    return np.asarray(simple.coords, float)[:, :2]


def paths(geometry: BaseGeometry) -> list[Array]:
    """The coordinates of every point, line and ring."""
    return [
        coordinates(path)
        for part in parts(geometry)
        for path in ([part.exterior, *part.interiors] if isinstance(part, Polygon) else [part])
    ]


def oriented_rings(rings: list[Array]) -> list[Array]:
    """The ``paths`` of one polygon, with its shell clockwise and its holes the other way."""
    is_clockwise = [np.diff(ring[:, 0]) @ (ring[1:, 1] + ring[:-1, 1]) > 0 for ring in rings]
    return [ring if is_clockwise[number] == (number == 0) else ring[::-1] for number, ring in enumerate(rings)]


def vertices(geometry: BaseGeometry) -> Array:
    """The x and y of every vertex, one row each."""
    return np.concatenate(paths(geometry))


def collect(simple: Iterable[BaseGeometry]) -> BaseGeometry:
    """Parts as one geometry, without dissolving lines or polygons."""
    members = list(simple)
    if len(members) == 1:
        return members[0]
    kinds = {member.geom_type for member in members}
    if kinds == {"Polygon"}:
        return MultiPolygon(members)
    return MultiLineString(members) if kinds == {"LineString"} else unary_union(members)


def map_coordinates(geometry: BaseGeometry, function: Callable[[Array, Array], Array]) -> BaseGeometry:
    """Apply ``function(x, y) -> [x, y]`` to all vertices in one call. Drops Z."""
    old = paths(geometry)
    if not old:
        return geometry
    moved = np.asarray(function(*np.concatenate(old).T)).T
    new = iter(np.split(moved, np.cumsum([len(path) for path in old])[:-1]))

    def rebuild(part: BaseGeometry) -> BaseGeometry:
        if part.geom_type == "Polygon":
            return Polygon(next(new), [next(new) for _ in part.interiors])
        return Point(next(new)[0]) if part.geom_type == "Point" else LineString(next(new))

    return collect(rebuild(part) for part in parts(geometry))


def bounds_of(xy: Array) -> Bounds:
    """The box round points, which have one row each."""
    return (*xy.min(axis=0), *xy.max(axis=0))


def sides(bounds: Bounds) -> tuple[float, float]:
    """The width and the height of ``bounds``."""
    return bounds[2] - bounds[0], bounds[3] - bounds[1]


def padded(bounds: Bounds, margin: float) -> Bounds:
    """``bounds``, grown by ``margin`` on every side."""
    west, south, east, north = bounds
    return west - margin, south - margin, east + margin, north + margin


def repair_polygon(geometry: BaseGeometry, monitor: Monitor = UNWATCHED, what: str = "outline") -> BaseGeometry:
    """A valid polygon or multipolygon that covers the same ground. Units are metres."""
    repaired = valid_area(geometry)
    if repaired.area < 1e-3:
        raise InputError(f"The {what} encloses no area. Draw it again as a polygon.")
    if not geometry.is_valid:
        finding = f"The {what} was invalid ({explain_validity(geometry).split('[')[0].lower()}) and was repaired."
        # Inventories are full of rings that only touch themselves, and mending those moves no ground.
        if abs(repaired.area - geometry.area) > _LARGE_REPAIR * repaired.area:
            monitor.warn(f"{finding} That changed its area: find the place with 'Check validity', and draw it again.")
        else:
            monitor.note(finding)
    return repaired


def valid_area(geometry: BaseGeometry) -> BaseGeometry:
    """The ground that the polygons of ``geometry`` cover, in any units. It may be empty."""
    # Part by part, or the overlap of two parts would become a hole.
    pieces = [part if part.is_valid else _untangled(part) for part in parts(geometry, "Polygon")]
    return pieces[0] if len(pieces) == 1 else unary_union([piece for piece in pieces if not piece.is_empty])


def _untangled(polygon: Polygon) -> BaseGeometry:
    """The ground inside the shell of an invalid polygon, less its holes."""
    shell, *holes = (_enclosed(ring) for ring in paths(polygon))
    # A hole that lies outside its shell is a part whose ring was stored the wrong way round.
    is_part = [not hole.intersection(shell).area for hole in holes]
    pierced = shell.difference(unary_union([hole for hole, part in zip(holes, is_part) if not part] or [Polygon()]))
    return unary_union([*parts(pierced), *(hole for hole, part in zip(holes, is_part) if part)] or [Polygon()])


def _enclosed(ring: Array) -> BaseGeometry:
    """All the ground that a ring winds round, however it crosses itself."""

    def winds_round(face: Polygon) -> bool:
        x, y = (ring - coordinates(face.representative_point())).T
        return bool(abs(np.arctan2(x[:-1] * y[1:] - y[:-1] * x[1:], x[:-1] * x[1:] + y[:-1] * y[1:]).sum()) > np.pi)

    faces = (
        polygonize(parts(unary_union([LineString(ring), Point(ring[0])]), "LineString"))
        if np.ptp(ring, axis=0).all()
        else ()
    )
    return unary_union([face for face in faces if winds_round(face)] or [Polygon()])


def clean_lines(geometry: BaseGeometry) -> list[LineString]:
    """Each line part that has a length, without repeated vertices. Units are metres."""
    lines = []
    for part in parts(geometry, "LineString"):
        xy = coordinates(part)
        xy = xy[np.append(True, np.hypot(*np.diff(xy, axis=0).T) > 1e-6)]
        if len(xy) > 1:
            lines.append(LineString(xy))
    return lines


def chainage(xy: Array) -> Array:
    """Distance of each vertex from the first, along the path."""
    steps = xy[1:] - xy[:-1]
    return np.concatenate([[0.0], np.hypot(steps[:, 0], steps[:, 1]).cumsum()])


def points_along(xy: Array, distances: Array) -> Array:
    """The points at ``distances`` along a path, one row each."""
    along = chainage(xy)
    return np.column_stack([np.interp(distances, along, xy[:, 0]), np.interp(distances, along, xy[:, 1])])


def densify(xy: Array, step: float) -> Array:
    """Evenly spaced points along a path, at most ``step`` apart, both ends included."""
    length = chainage(xy)[-1]
    return points_along(xy, np.linspace(0, length, int(np.ceil(length / step)) + 1))


def points_of(geometry: BaseGeometry, step: float) -> Array:
    """Points at most ``step`` apart along every line and ring of ``geometry``, one row each."""
    return np.concatenate([densify(path, step) for path in paths(geometry)])
