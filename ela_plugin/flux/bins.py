"""Cutting an outline into bins, and which two bins each stretch of a gate lies between."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import polygonize, unary_union
from shapely.prepared import prep

from ..geo.geometry import coordinates
from ..messages.monitor import Monitor

#: Lines closer than this (m) touch.
TOUCH = 0.01


@dataclass(frozen=True, eq=False)
class Gate:
    """A named line across the ice.

    ``spans`` are its stretches of ice. Each ends on a margin or on another gate, and crosses none.
    """

    name: str
    spans: tuple[LineString, ...]


@dataclass(frozen=True, eq=False)
class Crossing:
    """The part of a gate between two bins. Along every span, bin ``right`` is on the right."""

    name: str
    spans: tuple[LineString, ...]
    left: int
    right: int

    @property
    def length(self) -> float:
        return sum(span.length for span in self.spans)

    def reversed(self) -> Crossing:
        spans = tuple(LineString(coordinates(span)[::-1]) for span in self.spans[::-1])
        return Crossing(self.name, spans, self.right, self.left)


@dataclass(frozen=True, eq=False)
class Partition:
    """A glacier cut into bins.

    The bins tile the outline, and ice passes between them only through the crossings.
    """

    bins: tuple[BaseGeometry, ...]
    crossings: tuple[Crossing, ...]

    def relabelled(self, labels: Sequence[int]) -> Partition:
        """The partition with its bins in the order of their ``labels``; those that share one are joined."""
        kept, number = np.unique(labels, return_inverse=True)
        bins = [unary_union([self.bins[old] for old in np.flatnonzero(number == new)]) for new in range(len(kept))]
        moved = (Crossing(c.name, c.spans, int(number[c.left]), int(number[c.right])) for c in self.crossings)
        return Partition(tuple(bins), _grouped(moved))

    def without(self, unwanted: Iterable[Crossing]) -> Partition:
        """The bins that are left once those on both sides of each ``unwanted`` crossing are joined."""
        labels = np.arange(len(self.bins))
        for crossing in unwanted:
            labels[labels == labels[crossing.left]] = labels[crossing.right]
        return self.relabelled(labels.tolist())

    def without_small_bins(self, smallest: float, monitor: Monitor) -> Partition:
        """The partition once each bin under ``smallest`` (m²) has joined the neighbour with most gate in common."""
        labels, areas = np.arange(len(self.bins)), np.array([each.area for each in self.bins])
        sides = np.array([(each.left, each.right) for each in self.crossings], int).reshape(-1, 2)
        lengths = np.array([each.length for each in self.crossings])
        while True:
            monitor.check()
            pairs = labels[sides]
            apart = pairs[:, 0] != pairs[:, 1]
            sizes = np.bincount(labels, areas)
            small = min(np.unique(pairs[apart]), key=lambda label: sizes[label], default=None)
            if small is None or sizes[small] >= smallest:
                return self.relabelled(labels.tolist())
            beside = apart & (pairs == small).any(axis=1)
            labels[labels == small] = np.bincount(pairs[beside].sum(axis=1) - small, lengths[beside]).argmax()


def cut(outline: BaseGeometry, gates: Sequence[Gate], monitor: Monitor) -> Partition:
    """The bins into which ``gates`` cut an outline, and the crossings between them.

    Spans with the same bin on both sides, or with ice on one side only, are dropped.
    """
    lines = unary_union([outline.boundary, *(with_overshoot(span) for gate in gates for span in gate.spans)])
    ice = prep(outline)
    bins = [face for face in polygonize(lines) if face.area > TOUCH and ice.contains(face.representative_point())]
    bounds, prepared = np.array([each.bounds for each in bins]), [prep(each) for each in bins]

    def bin_at(xy: np.ndarray) -> int | None:
        near = np.flatnonzero(((bounds[:, :2] <= xy) & (xy <= bounds[:, 2:])).all(axis=1))
        return next((int(number) for number in near if prepared[number].contains(Point(xy))), None)

    crossings = []
    for gate in gates:
        for span in gate.spans:
            monitor.check()
            left, right = map(bin_at, _points_either_side(span))
            if left is not None and right is not None:
                crossings.append(Crossing(gate.name, (span,), left, right))
    return Partition(tuple(bins), _grouped(crossings))


def with_overshoot(span: LineString) -> LineString:
    """``span``, a little longer at both ends, so that rounding leaves no leak between it and the margin."""
    if span.is_closed:
        return span
    xy = coordinates(span).copy()
    outward = xy[[0, -1]] - xy[[1, -2]]
    xy[[0, -1]] += TOUCH * outward / np.hypot(*outward.T)[:, None]
    return LineString(xy)


def _points_either_side(span: LineString) -> tuple[np.ndarray, np.ndarray]:
    """A point just to the left of the span, and one just to the right."""
    xy = coordinates(span)
    steps = np.diff(xy, axis=0)
    longest = np.hypot(*steps.T).argmax()
    middle, (dx, dy) = xy[longest] + steps[longest] / 2, steps[longest] / np.hypot(*steps[longest]) * TOUCH / 10
    return middle + np.array([-dy, dx]), middle + np.array([dy, -dx])


def _grouped(crossings: Iterable[Crossing]) -> tuple[Crossing, ...]:
    """``crossings`` with those of one gate between the same two bins joined, and the lower bin on the left."""
    spans: dict[tuple[int, int, str], list[LineString]] = defaultdict(list)
    for crossing in crossings:
        if crossing.left != crossing.right:
            turned = crossing if crossing.left < crossing.right else crossing.reversed()
            spans[turned.left, turned.right, turned.name] += turned.spans
    return tuple(Crossing(name, tuple(lines), left, right) for (left, right, name), lines in sorted(spans.items()))
