"""From centerlines as people draw them to a network: any direction, in pieces, too short or too long.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import linemerge, substring

from ..common.arrays import Array
from ..dem.terrain import MIN_CELLS
from ..geo.geometry import chainage, clean_lines, coordinates, densify, parts
from ..geo.grid import Grid
from ..glaciers.options import JOIN_DISTANCE
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor, Routine
from ..model.profile import SHORTEST_BRANCH
from .ends import fit_to_outline, stop_at_moraine, trim_to_outline
from .network import Branch, Network

#: A joint is a col or a confluence, not a break in one line, if both sides take this share of its relief.
_REVERSAL_SHARE = 0.3
#: A line that crosses another within this last share of its length has overshot their junction.
_OVERSHOOT_SHARE = 0.3
_NOTED_CUT = 3  # A tributary that is cut back by more cells gets a note.


def network_from_lines(
    lines: Sequence[LineString],
    terrain: Grid,
    outline: BaseGeometry | None = None,
    moraines: Sequence[BaseGeometry] = (),
    join_distance: float = JOIN_DISTANCE,
    monitor: Monitor = UNWATCHED,
) -> Network:
    """The network of drawn centerlines, each running downhill and ending on the one that it joins.

    The longest line that joins no other is the trunk. Row order and drawn direction have no say.
    """
    if outline is not None:
        lines = [kept for line in lines for kept in trim_to_outline(line, outline, terrain.cell, monitor)]
    downhill = [_downhill(line, terrain) for line in _merged_at_shared_ends(lines, terrain)]
    chains = _joined_end_to_end(sorted(downhill, key=lambda line: (-line.length, line.bounds)), join_distance, monitor)
    parents = _parents(chains, join_distance)
    shortest = max(MIN_CELLS * terrain.cell, SHORTEST_BRANCH)
    network: list[Branch] = []
    numbers: dict[int | None, int | None] = {None: None}
    for each in _downstream_first(parents):
        monitor.check()
        flows_to = numbers[parents[each]]
        line: LineString | None = chains[each]
        if flows_to is not None:
            line = _ending_on_trunk(chains[each], network[flows_to].line, terrain.cell, monitor)
        if line is None or line.length < shortest:
            monitor.warn("A centerline that repeats another, or is too short for the DEM's cells, was left out.")
            numbers[each] = flows_to
            continue
        if outline is not None:
            others = [other for other in chains if other is not chains[each]]
            line = fit_to_outline(line, outline, others, flows_to is None, terrain.cell, monitor)
        numbers[each] = len(network)
        network.append(Branch(stop_at_moraine(line, moraines, monitor) if flows_to is None else line, flows_to))
    if not network:
        raise InputError(
            f"No centerline is as long as {shortest:g} m, the least that the DEM resolves. Draw it from head to toe."
        )
    return tuple(network)


def _downhill(line: LineString, terrain: Grid) -> LineString:
    xy = coordinates(line)
    first, last = terrain.sample(*xy[[0, -1]].T)
    return LineString(xy[::-1]) if last > first else line


def _merged_at_shared_ends(lines: Sequence[LineString], terrain: Grid) -> list[LineString]:
    """``lines`` with pieces that share an end merged, since a piece in a basin may run uphill."""
    if len(lines) < 2:
        return list(lines)
    ends = {tuple(end) for line in lines for end in coordinates(line)[[0, -1]]}
    distinct = {frozenset(map(tuple, coordinates(line))): line for line in lines}
    merged = []
    for line in parts(linemerge(list(distinct.values()))):
        xy = coordinates(line)
        joints = [number for number in range(1, len(xy) - 1) if tuple(xy[number]) in ends]
        (first, last), z = terrain.sample(*xy[[0, -1]].T), terrain.sample(*xy[joints].T)
        nearer, farther = np.sort(np.abs([first - z, last - z]), axis=0)
        reversal = np.where((first - z) * (last - z) > 0, nearer - _REVERSAL_SHARE * farther, 0)
        if joints and reversal.max() > 0:
            joint = joints[int(np.argmax(np.where(reversal > 0, nearer, 0)))]
            merged += [LineString(xy[: joint + 1]), LineString(xy[joint:])]
        else:
            merged.append(line)
    return merged


def _joined_end_to_end(lines: list[LineString], join_distance: float, monitor: Monitor) -> list[LineString]:
    """Each line carried on upstream by the longest one that ends at its head. Longest first."""
    parents = _parents(lines, join_distance)
    chains = dict(enumerate(lines))
    for each in reversed(_downstream_first(parents)):
        head = Point(lines[each].coords[0])
        gaps = {other: Point(chains[other].coords[-1]).distance(head) for other in chains if parents[other] == each}
        # A line that ends beside this one, and not above it, is a tributary however near the head.
        feeders = [other for other, gap in gaps.items() if gap <= Point(chains[other].coords[-1]).distance(lines[each])]
        if feeders:
            longest = max(feeders, key=lambda other: chains[other].length)
            if gaps[longest] > 1:
                monitor.note(Routine("A gap between two pieces of a centerline was closed."))
            xy = np.concatenate([coordinates(chains.pop(longest)), coordinates(lines[each])])
            (chains[each],) = clean_lines(LineString(xy))
    return sorted(chains.values(), key=lambda line: -line.length)


def _parents(lines: Sequence[LineString], join_distance: float) -> list[int | None]:
    """The line that each flows into. The shorter ones choose first, so a longer one never flows into its own."""
    parents: list[int | None] = [None] * len(lines)

    def drains_to(line: int | None, target: int) -> bool:
        return line is not None and (line == target or drains_to(parents[line], target))

    for each, line in reversed(list(enumerate(lines))):
        toe, tail = Point(line.coords[-1]), substring(line, (1 - _OVERSHOOT_SHARE) * line.length, line.length)
        reached = [
            (round(toe.distance(other), 2), number)
            for number, other in enumerate(lines)
            if not drains_to(number, each) and (toe.distance(other) <= join_distance + 0.01 or tail.crosses(other))
        ]
        parents[each] = min(reached)[1] if reached else None
    return parents


def _downstream_first(parents: Sequence[int | None]) -> list[int]:
    """The numbers of the lines, each after the one that it flows into."""
    order = [number for number, parent in enumerate(parents) if parent is None]
    for each in order:
        order += [number for number, parent in enumerate(parents) if parent == each]
    return order


def _ending_on_trunk(line: LineString, trunk: LineString, cell: float, monitor: Monitor) -> LineString | None:
    """``line`` ending on ``trunk``, where it first meets it; None if it never leaves it."""
    xy = densify(coordinates(line), max(cell / 2, line.length / 2000))
    apart = _distances(xy, coordinates(trunk))
    if apart.max() <= cell:
        return None
    farthest = int(np.argmax(apart))
    on_trunk = farthest + np.flatnonzero(apart[farthest:] <= cell / 2)
    end = chainage(xy)[on_trunk[0]] / chainage(xy)[-1] * line.length if on_trunk.size else line.length
    if line.length - end > _NOTED_CUT * cell:
        monitor.note(Routine("A tributary that ran on past its junction was cut there."))
    elif not on_trunk.size:
        monitor.note(Routine("A tributary that stopped short of its junction was carried on to it."))
    kept = coordinates(substring(line, 0, end))
    mouth = trunk.interpolate(trunk.project(Point(kept[-1])))
    return clean_lines(LineString([*kept, mouth.coords[0]]))[0]


def _distances(points: Array, path: Array) -> Array:
    """The distance (m) from each point to the nearest place on ``path``."""
    start, step = path[:-1], np.diff(path, axis=0)
    dx, dy = (points[:, axis, None] - start[:, axis] for axis in (0, 1))
    along = np.clip((dx * step[:, 0] + dy * step[:, 1]) / (step**2).sum(axis=1), 0, 1)
    return np.hypot(dx - along * step[:, 0], dy - along * step[:, 1]).min(axis=1)
