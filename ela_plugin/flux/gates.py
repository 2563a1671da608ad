"""Gates as people draw them, made to span the ice.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import LineString, Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import linemerge, substring, unary_union

from ..common.arrays import Array
from ..geo.geometry import clean_lines, coordinates, parts, points_along
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from .bins import TOUCH, Gate, Partition, cut, with_overshoot

MAX_GATES = 500
#: Gates that share more than this length (m) would count the same ice twice.
_LONGEST_OVERLAP = 5.0
#: A line that is extended by less (m) was meant to end on the margin.
_SLIGHT_EXTENSION = 25.0
_ALONGSIDE, _COPY_SHARE = 5 * TOUCH, 0.99  # A gate this near (m) another for this share of its length is a copy.
_HEADING_SHARE = 0.2  # So much of a line gives its direction, so that a slip of the mouse does not steer it.


@dataclass(frozen=True, eq=False)
class DrawnGate:
    name: str
    line: BaseGeometry


def cut_at_drawn_gates(outline: BaseGeometry, drawn: Sequence[DrawnGate], monitor: Monitor) -> Partition:
    """Bins between gates that are trimmed or extended to the margin, or to the gate that they end on."""
    on_ice = [gate for gate in drawn if gate.line.intersection(outline).length > TOUCH]
    if len(on_ice) > MAX_GATES:
        raise InputError(f"{len(on_ice):,} gates cross this glacier; the limit is {MAX_GATES}. Use fewer.")
    on_ice = _without_copies(sorted(on_ice, key=lambda gate: (gate.line.bounds, gate.name)), outline, monitor)
    gates = []
    for gate in on_ice:
        monitor.check()
        others = [other.line for other in on_ice if other is not gate]
        gates.append(_spanning_the_ice(gate, outline, others, monitor))
    gates = [gate for gate in gates if gate.spans]
    if not gates:
        raise InputError("No gate crosses this glacier. Draw some, or leave GATES empty to have them placed.")
    partition = cut(outline, _split_where_they_meet(gates, monitor), monitor)
    if idle := _gates_dividing_nothing(gates, partition):
        gates = _past_nunataks(gates, idle, outline, monitor)
        partition = cut(outline, _split_where_they_meet(gates, monitor), monitor)
    if idle := _gates_dividing_nothing(gates, partition):
        raise InputError(
            f"Gate {idle[0]} does not cut the glacier in two: ice passes round its end, or it runs along the margin. "
            "Draw it across all the ice, or remove it."
        )
    return partition


def _gates_dividing_nothing(gates: Sequence[Gate], partition: Partition) -> list[str]:
    """The names of the gates that separate no two bins."""
    working = {crossing.name for crossing in partition.crossings}
    return [gate.name for gate in gates if gate.name not in working]


def _without_copies(gates: Sequence[DrawnGate], outline: BaseGeometry, monitor: Monitor) -> list[DrawnGate]:
    """``gates`` without those that repeat an earlier one."""
    kept: list[DrawnGate] = []
    for gate in gates:
        monitor.check()
        inside = gate.line.intersection(outline)
        original = next(
            (each for each in kept if _shared_length(inside, each.line) > _COPY_SHARE * inside.length), None
        )
        if original:
            monitor.warn(f"Gate {gate.name} repeats gate {original.name} and was left out.")
        else:
            kept.append(gate)
    return kept


def _shared_length(line: BaseGeometry, other: BaseGeometry) -> float:
    return line.intersection(other.buffer(_ALONGSIDE)).length if line.distance(other) < _ALONGSIDE else 0.0


def _spanning_the_ice(gate: DrawnGate, outline: BaseGeometry, others: Sequence[BaseGeometry], monitor: Monitor) -> Gate:
    """A drawn gate as spans on the ice, each extended to the margin or to another gate."""
    spans, added, pieces = [], 0.0, _pieces_on_ice(gate.line, outline)
    for piece in pieces:
        span = _extended(piece, outline, others)
        # The tip of a long gate may poke into another branch, or into the next glacier.
        if 2 * piece.length < min(span.length, gate.line.length) and _ends_on_margin(piece, outline):
            continue
        spans.append(span)
        added += span.length - piece.length
    if len(spans) < len(pieces):
        tell = monitor.note if spans else monitor.warn
        tell(f"The tip of gate {gate.name} reaches into ice that it does not cross, and was ignored.")
    if added >= 1:
        tell = monitor.warn if added > _SLIGHT_EXTENSION else monitor.note
        tell(f"Gate {gate.name} did not span the ice and was extended by {added:,.0f} m.")
    return Gate(gate.name, tuple(spans))


def _ends_on_margin(piece: LineString, outline: BaseGeometry) -> bool:
    return any(outline.boundary.distance(Point(end)) < TOUCH for end in coordinates(piece)[[0, -1]])


def _pieces_on_ice(line: BaseGeometry, outline: BaseGeometry) -> list[LineString]:
    inside = clean_lines(line.intersection(outline))
    return [piece for piece in parts(linemerge(inside)) if piece.length > TOUCH] if inside else []


def _extended(piece: LineString, ice: BaseGeometry, others: Sequence[BaseGeometry]) -> LineString:
    """``piece`` with each loose end carried straight on, to the edge of ``ice`` or to one of ``others``."""
    if piece.is_closed:
        return piece
    xy, stops, reach = coordinates(piece), [ice.boundary, *others], ice.envelope.length
    for _ in range(2):
        end = Point(xy[-1])
        if min(stop.distance(end) for stop in stops) > TOUCH / 2:
            ray = LineString([xy[-1], xy[-1] + reach * _heading(xy)])
            hits = [ray.intersection(stop) for stop in stops]
            distance = min((end.distance(hit) for hit in hits if not hit.is_empty), default=0.0)
            xy = np.vstack([xy, coordinates(ray.interpolate(distance))])
        xy = xy[::-1]
    return clean_lines(LineString(xy))[0]


def _heading(xy: Array) -> Array:
    """The unit vector in which a line ends."""
    step = xy[-1] - points_along(xy, np.array([(1 - _HEADING_SHARE) * LineString(xy).length]))[0]
    return step / np.hypot(*step)


def _past_nunataks(gates: Sequence[Gate], idle: Sequence[str], outline: BaseGeometry, monitor: Monitor) -> list[Gate]:
    """``gates``, with the ``idle`` ones carried on across nunataks to the outer margin."""
    solid = unary_union([Polygon(part.exterior) for part in parts(outline)])
    mended = list(gates)
    for number, gate in enumerate(gates):
        monitor.check()
        if gate.name in idle:
            others = [span for other in mended if other is not gate for span in other.spans]
            # From the longest span alone: the others of a straight gate lie on its continuation.
            longest = max(gate.spans, key=lambda span: span.length)
            line = _extended(longest, solid, others)
            mended[number] = Gate(gate.name, tuple(_pieces_on_ice(line, outline)))
            if (added := line.length - longest.length) > TOUCH:
                monitor.warn(f"Gate {gate.name} ended on a nunatak and was carried {added:,.0f} m further. Check it.")
    return mended


def _split_where_they_meet(gates: Sequence[Gate], monitor: Monitor) -> list[Gate]:
    """``gates`` with their spans cut at each junction, so that each has one bin on either side."""
    spans = [(gate.name, span, with_overshoot(span)) for gate in gates for span in gate.spans]
    split: dict[str, list[LineString]] = {gate.name: [] for gate in gates}
    for name, span, _ in spans:
        monitor.check()
        cuts = {0.0, span.length}
        for other_name, other, longer in spans:
            if other is span:
                continue
            if _shared_length(span, other) > _LONGEST_OVERLAP:
                raise InputError(f"Gates {name} and {other_name} run along one another. Remove or move one.")
            cuts.update(span.project(point) for point in parts(span.intersection(longer), "Point"))
        ends = sorted(cuts)
        pieces = [substring(span, start, end) for start, end in zip(ends, ends[1:]) if end - start > TOUCH / 2]
        split[name] += [line for piece in pieces for line in clean_lines(piece)]
    return [Gate(name, tuple(lines)) for name, lines in split.items()]
