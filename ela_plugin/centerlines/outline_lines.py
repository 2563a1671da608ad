"""Centerlines from an outline: least-cost paths from the high points of its margin to its toe.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.prepared import PreparedGeometry, prep

from ..common.arrays import Array, Index
from ..dem.terrain import MIN_CELLS
from ..geo.geometry import chainage, clean_lines, collect, oriented_rings, parts, paths
from ..geo.grid import Grid
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .mesh import OutlineMesh, build_mesh
from .network import Branch, Network
from .options import CenterlineOptions
from .outlets import paths_by_outlet
from .smoothing import smooth

#: Lines keep this far (m) inside, so that no change of CRS puts them outside.
_INSET = 0.05
_SMALLEST_PART, _NOTED_PARTS = 0.01, 0.001  # Shares of the area: a smaller part gets no line, and more is noted.
#: A lobe shorter than this share of the trunk is no tongue of its own.
_SHORTEST_TONGUE = 0.15
_LEAST_RELIEF = 1.0  # m; with less, there is no head and toe.
#: A tributary has joined once it is within this share of the other branch's half width.
_CONFLUENCE = 0.4
_HOOK_CELLS = 5  # How far from the margin a path is straightened.
_MOUTH_POINTS = 7  # From the end of a tributary's path to the branch that it joins.
_SMOOTHING_FREEDOMS = (0.8, 0.4, 0.2, 0.0)  # Shares of its clearance that a vertex may move, tried in turn.


@dataclass(frozen=True, eq=False)
class _Route:
    """Mesh nodes from a head down. A tributary ends abreast of vertex ``mouth`` of route ``flows_to``."""

    nodes: Index
    flows_to: int | None = None
    mouth: int = 0


def network_in_outline(
    outline: BaseGeometry, terrain: Grid, options: CenterlineOptions = CenterlineOptions(), monitor: Monitor = UNWATCHED
) -> Network:
    """The flowlines of a valid outline, as least-cost paths (after Kienholz et al. 2014).

    ``terrain`` is the ice surface or the bed. Each separate part, and each tongue, has a trunk of its own. The first is
    the longest of the largest part.
    """
    network: list[Branch] = []
    for polygon in _pieces(outline, terrain.cell, monitor):
        mesh = build_mesh(polygon, terrain, monitor)
        if not np.ptp(mesh.z) >= _LEAST_RELIEF:
            if network:
                monitor.warn("A separate part of the outline is level in the DEM, and has no centerline.")
                continue
            raise InputError(
                "The DEM is level or empty inside the outline, so the glacier has no head and toe. Check the DEM, "
                "or draw a centerline."
            )
        for outlet, ways in enumerate(paths_by_outlet(mesh, options, monitor)):
            length = chainage(mesh.xy[ways[0]])[-1]
            trunk_length = network[0].length if network else length
            shortest = max(options.min_arm_length, options.tributary_share / 100 * trunk_length, 2 * mesh.cell)
            if outlet and length <= max(shortest, _SHORTEST_TONGUE * trunk_length):
                break
            if outlet:
                monitor.note("The glacier has several tongues, and each has a trunk of its own.")
            most_tributaries = options.max_tributaries - sum(branch.flows_to is not None for branch in network)
            routes = _trunk_and_tributaries(mesh, ways, shortest, most_tributaries, monitor)
            network += _as_branches(routes, mesh, polygon, options.line_smoothing, len(network), monitor)
    return tuple(network)


def _pieces(outline: BaseGeometry, cell: float, monitor: Monitor) -> list[Polygon]:
    """The parts that are worth a line, largest first, with their vertices in a standard order."""
    inset = collect(map(_in_standard_order, parts(outline, "Polygon"))).buffer(-_INSET, join_style=2)
    pieces = sorted(parts(inset, "Polygon"), key=lambda piece: (-round(piece.area), piece.bounds))
    if not pieces:
        raise InputError("The outline is too thin to hold a centerline. Draw it again.")
    smallest = max(_SMALLEST_PART * outline.area, MIN_CELLS * cell**2)
    kept = pieces[:1] + [piece for piece in pieces[1:] if piece.area >= smallest]
    left_out = 1 - sum(piece.area for piece in kept) / inset.area
    if left_out > _NOTED_PARTS:
        monitor.note(f"Small separate parts, {left_out:.1%} of the outline, have no centerline.")
    return [_in_standard_order(piece) for piece in kept]


def _in_standard_order(polygon: Polygon) -> Polygon:
    """The shell clockwise and the holes the other way, each from its westernmost vertex."""
    rings = [ring[:-1] for ring in oriented_rings(paths(polygon))]
    rings = [np.roll(ring, -np.lexsort(ring.T[::-1])[0], axis=0) for ring in rings]
    return Polygon(rings[0], sorted(rings[1:], key=lambda ring: tuple(ring[0]), reverse=True))


def _trunk_and_tributaries(
    mesh: OutlineMesh, ways: list[Index], shortest: float, most_tributaries: int, monitor: Monitor
) -> list[_Route]:
    """The routes of a trunk and its tributaries.

    The first path is the trunk. Then, in turn, the one with most length in an arm of its own joins.
    """
    routes = [_Route(ways[0])]
    nodes, starts = np.concatenate(ways), np.cumsum([0, *map(len, ways)])
    xy = mesh.xy[nodes]
    steps = np.concatenate([np.append(np.diff(chainage(mesh.xy[path])), 0.0) for path in ways])
    in_own_arm = np.ones(len(nodes), bool)
    joins = np.full((len(nodes), 2), -1)
    while len(routes) <= most_tributaries and len(ways) > 1:
        monitor.check()
        latest = routes[-1].nodes
        distance, nearest = cKDTree(mesh.xy[latest]).query(xy)
        half_width = mesh.clearance[latest[nearest]]
        in_own_arm &= distance > half_width
        joined = (distance <= _CONFLUENCE * half_width) & (joins[:, 0] < 0)
        joins[joined, 0], joins[joined, 1] = len(routes) - 1, nearest[joined]
        ends = [start + int((joins[start:end, 0] >= 0).argmax()) for start, end in zip(starts, starts[1:])]
        arms = [steps[start:end] @ in_own_arm[start:end] for start, end in zip(starts, ends)]
        best = int(np.argmax(arms))
        if arms[best] <= shortest:
            break
        flows_to, mouth = map(int, joins[ends[best]])
        routes.append(_Route(nodes[starts[best] : ends[best] + 1], flows_to, mouth))
    return routes


def _as_branches(
    routes: list[_Route], mesh: OutlineMesh, polygon: Polygon, smoothing: float, first_number: int, monitor: Monitor
) -> list[Branch]:
    """``routes`` as smoothed lines inside ``polygon``, numbered from ``first_number``."""
    allowed = prep(polygon.buffer(_INSET / 2, join_style=2))
    courses: list[Array] = []
    for route in routes:
        monitor.check()
        xy, clearance = mesh.xy[route.nodes], mesh.clearance[route.nodes]
        _straighten_end(xy, clearance, allowed, mesh.cell)
        if route.flows_to is None:
            _straighten_end(xy[::-1], clearance[::-1], allowed, mesh.cell)
        else:
            mouth = _mouth_on(courses[route.flows_to], route.mouth, xy[-1], allowed)
            xy = np.vstack([xy, np.linspace(xy[-1], mouth, _MOUTH_POINTS)[1:]])
            clearance = np.append(clearance, np.linspace(clearance[-1], 0, _MOUTH_POINTS)[1:])
        for freedom in _SMOOTHING_FREEDOMS:
            course = smooth(xy, max(smoothing, 2 * mesh.cell) if smoothing else 0.0, freedom * clearance)
            if allowed.covers(LineString(course)):
                break
        courses.append(course)
    return [
        Branch(clean_lines(LineString(course))[0], None if route.flows_to is None else first_number + route.flows_to)
        for route, course in zip(routes, courses)
    ]


def _mouth_on(course: Array, abreast: int, last: Array, allowed: PreparedGeometry) -> Array:
    """The vertex where a tributary ends: downstream of the one abreast of it, for an acute angle, and in sight."""
    along = chainage(course)
    wanted = along[abreast] + 2 * np.hypot(*(course[abreast] - last))
    choices = course[np.argsort(np.abs(along - wanted))]
    return next((each for each in choices if allowed.covers(LineString([last, each]))), course[abreast])


def _straighten_end(xy: Array, clearance: Array, allowed: PreparedGeometry, cell: float) -> None:
    """Take out, in place, the hook with which a path leaves the margin for the lattice."""
    along = chainage(xy)
    for last in range(np.searchsorted(along, min(_HOOK_CELLS * cell, along[-1] / 3)), 1, -1):
        if allowed.covers(LineString(xy[[0, last]])):
            xy[: last + 1] = np.linspace(xy[0], xy[last], last + 1)
            clearance[: last + 1] = np.linspace(0, clearance[last], last + 1)
            return
