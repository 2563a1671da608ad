"""A moraine as the limit of a glacier: its inner side, its toe, and the valley behind it.

The numbers here were chosen on the 66 glaciers of docs/validation/moraines.md, with none left out.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Index, Mask
from ..geo import trees
from ..geo.drainage import Drainage, route_flow
from ..geo.geometry import chainage, densify, points_along, vertices
from ..geo.grid import Grid
from ..geo.smooth import smoothed
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from .crest import ARC, bulge, crest_line, is_straight, offsets_from, span_of

#: A stream beside a moraine is its valley's if it drains this many times what the moraine itself holds back.
_LARGER = 5.0
#: Beside a stream this many times as large, a moraine across a hollow may still be a remnant that crosses a gully.
_DWARFED = 10.0
#: Less ground than this (m²) is a hillside, however the moraine lies on it.
_HILLSIDE = 300_000.0
#: The toe is the moraine's lowest point, where each metre farther down the valley counts as this much (m) lower.
_AHEAD = 0.15
#: The ends of a moraine across a valley stand at least this share of its span above its lowest point, which lies
#: at least this share of the way from either.
_BANKS, _OFF_CENTRE = 0.015, 0.2
#: The inside of an arc is the glacier's side unless this many times as much water comes from the other.
_AGAINST_THE_ARC = 30.0
#: Past each end the limit runs on for this many half widths of the tongue, turning by up to this many degrees.
_WING, _WING_TURN = 2.0, 35.0
#: A straight moraine encloses under this share of its span squared, and a slope drains under this many times that.
_STRAIGHT, _SLOPE = 0.12, 3.0
#: A moraine runs along the valley if it does so for this share of its span.
_LENGTHWISE = 0.75
#: A tongue's half width (m) below 1 km² of catchment or less. It grows with the cube root of that area.
_HALF_WIDTH = 100.0
#: A wing is longer by this share of the moraine's span. Its end seeks high ground, and counts as this much (m) higher
#: for each metre that it runs straight on.
_WING_SPAN, _STRAIGHT_ON = 0.1, 0.03
#: A wing leads on from this last share of the moraine, and ends at no less than this share of its own length.
_LAST_STRETCH, _SHORTEST_WING = 0.3, 0.3
#: The ground that places the toe and the wings is smoothed over this many cells.
_SMOOTHING = 1.5
#: A line has two sides once wiggles under this share of its span are passed over: for cells, feeders and streams.
_CELL_WIGGLES, _FEEDER_WIGGLES, _STREAM_WIGGLES = 1 / 50, 1 / 20, 1 / 10
#: A stream is beside a moraine within so many half widths, unless it lies below it by over this share of that.
_BESIDE, _BELOW = 2, 1 / 3
#: The points of a moraine within about this height (m) of the lowest share in the toe.
_TOE_HEIGHT = 2.0
#: A moraine is carried on to the nearest stream that drains this share of the largest beside it.
_MAIN_STREAM = 0.7
NO_VALLEY = "No valley drains through the moraine. Draw it across the valley floor, or give an outline or centerline."


@dataclass(frozen=True, eq=False)
class Terminus:
    """A terminal moraine as the ice meets it.

    ``line`` is the moraine, with the ice on its left. ``limit`` is that line, carried on to the valley's sides.

    ``stream`` runs from it up the main valley, one row a point. ``heading`` is a unit vector down the valley, and
    ``width`` (m) the likely half width of the tongue.
    """

    line: Array
    limit: Array
    toe: Array
    heading: Array
    stream: Array
    width: float

    @cached_property
    def span(self) -> float:
        """The moraine's extent (m)."""
        return span_of(self.line)

    def approach(self, least: float) -> Array:
        """The way in to the toe, ``least`` (m) long or more: between the moraine's arms, and on up the stream."""
        inward, is_arc = (self.line[0] + self.line[-1]) / 2 - self.toe, bulge(self.line) > ARC
        if not (is_arc and inward.any()):
            chord = self.line[-1] - self.line[0]
            inward = np.array([-chord[1], chord[0]]) * 1e-9
        mouth = self.toe + inward * max(1, least / max(np.hypot(*inward), 1e-18))
        nearest = int(np.argmin(np.hypot(*(self.stream - mouth).T)))
        return np.vstack([self.toe, mouth, self.stream[nearest + 1 :]]) if is_arc else np.array([self.toe, mouth])

    def beyond(self, grid: Grid, reach: float) -> Mask:
        """The cells on the outer side, up to ``reach`` (m) from the limit."""
        return _cells_left_of(self.limit[::-1], grid, reach, self.span)

    def within(self, grid: Grid, reach: float) -> Mask:
        """The cells on the inner side, up to ``reach`` (m) from the limit."""
        return _cells_left_of(self.limit, grid, reach, self.span)


def _cells_left_of(line: Array, grid: Grid, reach: float, span: float) -> Mask:
    """The cells up to ``reach`` (m) to the left of ``line``."""
    centres = grid.centres()
    low, high = line.min(axis=0) - reach, line.max(axis=0) + reach
    near = (np.abs(centres.T - (low + high) / 2) <= (high - low) / 2).all(axis=2).T
    offset, abreast = offsets_from(line, centres[:, near].T, max(grid.cell, _CELL_WIGGLES * span))
    left = np.zeros(grid.shape, bool)
    left[near] = abreast & (offset > 0) & (offset < reach)
    return left


def half_width(drained: Array | float) -> Array:
    """A generous half width (m) of the tongue in a valley that drains this much (m²)."""
    return _HALF_WIDTH * np.cbrt(np.maximum(drained, 1e6) / 1e6)


def crest_of(moraine: BaseGeometry, trunk: LineString | None, bed: Grid, monitor: Monitor) -> Array:
    """The moraine as one line. The valley's direction tells the outside of a polygon or of pieces."""
    if moraine.geom_type == "LineString" and not moraine.is_closed:
        return vertices(moraine)
    if trunk is None:
        drainage = route_flow(bed, monitor)
        area = np.where(drainage.cells_of(moraine), drainage.area, 0)
        stream = drainage.centres(_main_stream(drainage, int(area.argmax()), drainage.area))
    else:
        stream = densify(vertices(trunk)[::-1], bed.cell)
    return crest_line(moraine, _heading(stream, vertices(moraine)))


def find_terminus(crest: Array, trunk: LineString | None, drainage: Drainage, bed: Grid, monitor: Monitor) -> Terminus:
    """The moraine's inner side, toe and wings, and the valley behind it.

    ``trunk`` is a drawn centerline that ends at ``crest``. Without one, the streams tell the valley.
    """
    if trunk is None:
        line, stream = _facing_its_stream(_across_the_valley(crest, drainage, bed, monitor), drainage, bed)
    else:
        stream = densify(vertices(trunk)[::-1], bed.cell)
        line = _facing_the_trunk(_across_the_trunk(crest, stream), stream)
    drained = bed.with_values(drainage.area).sample(*stream[: max(len(stream) // 4, 3)].T)
    width = float(half_width(np.nan_to_num(drained).max()))
    heading = _heading(stream, line, 2 * width)
    ground = bed.with_values(smoothed(bed.values, _SMOOTHING))
    wings = [_wing(line[::way], ground, _WING * width + _WING_SPAN * span_of(line)) for way in (-1, 1)]
    return Terminus(line, np.vstack([wings[0], line, wings[1]]), _toe(line, heading, ground), heading, stream, width)


def _heading(stream: Array, moraine: Array, least: float = 0.0) -> Array:
    """A unit vector down the last stretch of ``stream``, which is as long as the moraine is broad."""
    upstream = stream[min(int(np.searchsorted(chainage(stream), max(span_of(moraine), least))), len(stream) - 1)]
    length = float(np.hypot(*(stream[0] - upstream)))
    return (stream[0] - upstream) / length if length else np.array([1.0, 0.0])


def _toe(line: Array, heading: Array, ground: Grid) -> Array:
    """The moraine's lowest and foremost point."""
    xy = densify(line, max(min(ground.cell / 4, 5.0), span_of(line) / 2000))
    rank = np.nan_to_num(ground.sample(*xy.T) - _AHEAD * (xy @ heading), nan=np.inf)
    # A mean of the best few, so that the toe does not jump about on a level floor.
    weights = np.exp(-(rank - rank.min()) / _TOE_HEIGHT)
    return xy[np.argmin(np.hypot(*(xy - weights @ xy / weights.sum()).T))]


def _wing(line: Array, ground: Grid, length: float) -> Array:
    """The point at which the limit ends past the last of ``line``: on the highest ground about straight ahead."""
    end, before = points_along(line, chainage(line)[-1] * np.array([1.0, 1 - _LAST_STRETCH]))
    turns = np.radians(np.linspace(-_WING_TURN, _WING_TURN, 21))[:, None]
    # Arms that point up the valley open out, or they would pinch the tongue.
    onward = sum(each / max(np.hypot(*each), 1e-9) for each in (end - before, end - line[0]))
    angles, shares = np.arctan2(onward[1], onward[0]) + turns, np.linspace(_SHORTEST_WING, 1, 8)
    x, y = end[0] + length * shares * np.cos(angles), end[1] + length * shares * np.sin(angles)
    # On level ground it runs straight on.
    height = np.nan_to_num(ground.sample(x, y), nan=-1e4) + _STRAIGHT_ON * length * shares * np.cos(2 * turns)
    best = np.unravel_index(np.argmax(height), height.shape)
    return np.array([x[best], y[best]])


def _facing_its_stream(line: Array, drainage: Drainage, bed: Grid) -> tuple[Array, Array]:
    """``line`` with the ice on its left, and the stream that comes to that side from the most high ground."""
    on_line = drainage.cells_of(LineString(line)).ravel()
    feeders = np.flatnonzero(on_line[drainage.ahead] & ~on_line)
    if not len(feeders):
        raise InputError(NO_VALLEY)
    is_left = offsets_from(line, drainage.centres(feeders), max(bed.cell, _FEEDER_WIGGLES * span_of(line)))[0] > 0
    left, right = (drainage.area.flat[feeders[side]].sum() for side in (is_left, ~is_left))
    bow = bulge(line)
    if left * (_AGAINST_THE_ARC ** np.sign(bow) if abs(bow) > ARC else 1) < right:
        line, is_left = line[::-1], ~is_left
    height = np.nan_to_num(bed.values - np.nanmin(bed.values.flat[feeders])).clip(0)
    high_ground = trees.sum_behind(drainage.ahead, height.ravel() + 1.0)
    outlet = int(feeders[np.argmax(high_ground[feeders] * is_left)])
    return line, drainage.centres(np.append(drainage.ahead[outlet], _main_stream(drainage, outlet, high_ground)))


def _facing_the_trunk(line: Array, stream: Array) -> Array:
    """``line`` with the last stretch of ``stream`` on its left."""
    behind = points_along(stream, np.minimum(span_of(line) * np.linspace(0.5, 1.5, 5), chainage(stream)[-1]))
    (dx, dy), (x, y) = line[-1] - line[0], behind.mean(axis=0) - points_along(line, chainage(line)[-1:] / 2)[0]
    # The ends of a deep arc may lie any way round; its hollow tells the inside.
    leftness = bulge(line) if abs(bulge(line)) > 3 * ARC else dx * y - dy * x
    return line if leftness >= 0 else line[::-1]


def _main_stream(drainage: Drainage, outlet: int, gathered: Array) -> Index:
    """The cells up from ``outlet``, at each fork on the branch that has ``gathered`` more."""
    flowing = np.flatnonzero(drainage.ahead != np.arange(gathered.size))
    flowing = flowing[np.argsort(-gathered.flat[flowing], kind="stable")]
    upstream = np.arange(gathered.size)
    mouths, largest = np.unique(drainage.ahead[flowing], return_index=True)
    upstream[mouths] = flowing[largest]
    return trees.follow(upstream, outlet)


def _across_the_trunk(line: Array, stream: Array) -> Array:
    """``line``, carried over to the far bank if the trunk ends off one of its ends."""
    if offsets_from(line, stream[:1], _STREAM_WIGGLES * span_of(line))[1][0]:
        return line
    line = min((line, line[::-1]), key=lambda each: float(np.hypot(*(each[-1] - stream[0]))))
    heading = _heading(stream, line)
    gap = stream[0] - line[-1]
    across = gap - (gap @ heading) * heading
    return np.vstack([line, line[-1] + 2 * across]) if np.hypot(*across) > 1 else line


def _across_the_valley(line: Array, drainage: Drainage, bed: Grid, monitor: Monitor) -> Array:
    """``line``, carried over to the far bank if the valley's stream runs past it.

    A line that spans a side valley's own hollow stays as it is, with a warning if a far larger stream is near."""
    xy = densify(line, bed.cell / 2)
    z = bed.sample(*xy.T)
    own = float(drainage.catchment(LineString(line)).sum()) * bed.cell**2
    cells = np.flatnonzero(drainage.area > max(_LARGER * own, _HILLSIDE))
    if np.isnan(z).all() or not len(cells):
        return line
    places, drained = drainage.centres(cells), drainage.area.flat[cells]
    distance = cKDTree(xy).query(places)[0]
    reach = _BESIDE * half_width(drained)
    beside = (distance < reach) & (np.nanmin(z) - drainage.filled.values.flat[cells] < _BELOW * reach)
    if not beside.any():
        return line
    bow, nearest = bulge(line), places[beside][[np.argmax(drained[beside] / (1 + distance[beside] / reach[beside]))]]
    offset, abreast = offsets_from(line, nearest, _STREAM_WIGGLES * span_of(line))
    passes_outside = abs(bow) > 2 * ARC and bool(abreast[0]) and offset[0] * bow < 0
    if own > _HILLSIDE and (passes_outside or _spans_a_hollow(xy, z, _OFF_CENTRE)):
        if drained[beside].max() > _DWARFED * own:
            monitor.warn(
                f"The moraine was taken to close a side valley of {own / 1e6:.1f} km², but a far larger valley's "
                f"stream passes {distance[beside].min():,.0f} m away. If it is a remnant of that valley's moraine, "
                "draw it on across that stream."
            )
        return line
    largest = np.flatnonzero(beside & (drained > _MAIN_STREAM * drained[beside].max()))
    gaps, nearest = cKDTree(places[largest]).query(line[[0, -1]])
    # Of a line along the valley the end downstream leads on, and of one across it the end nearer the stream.
    is_along = np.hypot(*np.diff(places[largest[nearest]], axis=0)[0]) > abs(gaps[1] - gaps[0])
    end = int(np.argmax(drained[largest[nearest]]) if is_along else np.argmin(gaps))
    line, crossing, gap = line if end else line[::-1], places[largest[nearest[end]]], float(gaps[end])
    finding = f"The moraine lies beside the valley's stream, and was carried {gap:,.0f} m on to it and across."
    if own > _HILLSIDE and _spans_a_hollow(xy, z, 0.0):
        monitor.warn(
            f"{finding} If it closes the side valley of {own / 1e6:.1f} km² instead, draw it on up both banks."
        )
    else:
        monitor.note(finding)
    return np.vstack([line, crossing + (crossing - line[-1]) / max(gap, 1e-6) * max(gap, 2 * bed.cell)])


def _spans_a_hollow(xy: Array, z: Array, off_centre: float) -> bool:
    """Whether the ground rises towards both ends."""
    to_ends = np.hypot(*(xy[[0, -1]] - xy[np.nanargmin(z)]).T)
    return bool(
        np.fmin(z[0], z[-1]) > np.nanmin(z) + _BANKS * to_ends.sum() and to_ends.min() > off_centre * to_ends.sum()
    )


def runs_along_the_valley(moraine: BaseGeometry, terminus: Terminus) -> bool:
    """Whether ``moraine``, as it was drawn, is like a lateral or medial one."""
    xy = vertices(moraine)
    along = float(np.ptp(xy @ terminus.heading))
    return is_straight(moraine, _STRAIGHT) and along > max(_LENGTHWISE * span_of(xy), 2 * terminus.width)


def lies_on_a_hillside(moraine: BaseGeometry, terminus: Terminus, bed: Grid, drained: float) -> bool:
    """Whether ``moraine`` is straight, spans no hollow, and has a mere slope of ``drained`` m² above it."""
    xy = densify(terminus.line, bed.cell / 2)
    is_slope = drained < max(_HILLSIDE, _SLOPE * terminus.span**2)
    return is_straight(moraine, _STRAIGHT) and is_slope and not _spans_a_hollow(xy, bed.sample(*xy.T), _OFF_CENTRE)
