"""The basins of many moraines, and which of them are halves of one, or no terminal moraine at all.

The limits here were chosen, not fitted. A width is ``Terminus.width``: half that of the tongue.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

from ..dem.raster import Raster
from ..geo.drainage import outline_of
from ..geo.frame import WGS84
from ..geo.geometry import collect, parts, points_of, vertices
from ..glaciers.glacier import Glacier, Shape
from ..glaciers.inventory import Layer, ShapeIndex
from ..iceflow.basin import Basin, basin_above
from ..iceflow.terminus import runs_along_the_valley
from ..messages.errors import InputError, established
from ..messages.monitor import Aside, Monitor
from .marks import MappedGlacier, Mark, in_lonlat, reframed

#: Runs a step for the mark in a row. If that fails, the mark has failed and the result is None.
Attempt = Callable[[int, Callable[[], "MappedGlacier"]], "MappedGlacier | None"]
#: A breach is at most this many widths; less between pieces along the valley, which may be lateral moraines.
_WIDEST_BREACH, _WIDEST_BREACH_ALONG_VALLEY = 1.5, 0.6
#: Halves lie side by side: across the valley they overlap by less than this share of the narrower.
_HALVES_OVERLAP = 0.25
#: Halves end within this many widths of each other, along the valley.
_HALVES_STAGGER = 0.7
#: Halves drain the same ground: their basins share this much of the larger.
_HALVES_SHARED_BASIN = 0.7
#: Moraines within this many widths of a basin are of its valley.
_VALLEY_REACH = 2
#: A straight moraine spans this share of its length.
_STRAIGHT_SHARE = 0.9
#: A moraine follows the stream if this share of its span lies that way.
_ALONG_STREAM_SHARE = 0.8
#: A basin of less than this share of the outer glacier's ground is a mere hillside.
_HILLSIDE_SHARE = 0.1
#: A valley is at least this many times as long as its moraine is broad.
_VALLEY_ELONGATION = 1.5
#: The ends of a moraine across a stream stand this much (m) above its lowest point, which is sought in so many steps.
_BANK_HEIGHT, _CREST_STEPS = 2.0, 20


@dataclass(frozen=True, eq=False)
class MappedMoraine:
    """A moraine before its basin is known."""

    row: int
    mark: Mark
    messages: Monitor
    shapes: Glacier

    @property
    def lonlat(self) -> Shape:
        return in_lonlat(collect(self.shapes.moraines), self.shapes.frame)


class BasinFinder:
    """Finds each moraine's basin as a run on it alone would, and joins the halves of breached ones."""

    def __init__(self, dem: Raster, thickness: Raster | None, attempt: Attempt) -> None:
        self._dem, self._thickness, self._attempt = dem, thickness, attempt

    def with_basins(self, moraines: Sequence[MappedMoraine], monitor: Monitor) -> list[MappedGlacier]:
        """A glacier for each moraine, valley by valley from the lowest up. Halves of one moraine become one."""
        moraines = sorted(
            moraines, key=lambda each: (self._lowest_elevation(each, monitor), each.shapes.moraines[0].bounds)
        )
        index = ShapeIndex(Layer.of([each.lonlat for each in moraines]), monitor)
        waiting, glaciers = dict(enumerate(moraines)), []
        while waiting:
            monitor.check(1 - len(waiting) / len(moraines))
            lowest = self._with_basin(waiting.pop(next(iter(waiting))))
            if lowest is None:
                continue
            reach = lowest.ground.buffer(_VALLEY_REACH * _basin(lowest).terminus.width, 2)
            valley = [lowest]
            for number in sorted(waiting.keys() & index.near(in_lonlat(reach, lowest.frame))):
                if reach.intersects(lowest.frame.bring(index.shapes[number].geometry, WGS84)):
                    valley += filter(None, [self._with_basin(waiting.pop(number))])
            glaciers += self._with_halves_joined(valley)
        return glaciers

    def _lowest_elevation(self, mapped: MappedMoraine, monitor: Monitor) -> float:
        """The elevation (m) of the moraine's lowest vertex; infinite off the DEM."""
        monitor.check()
        moraine = collect(mapped.shapes.moraines)
        try:
            z = self._dem.read(mapped.shapes.frame, moraine.bounds, Aside(monitor)).sample(*vertices(moraine).T)
        except InputError:
            return np.inf  # Its basin's search names the cause.
        return float(np.nan_to_num(z, nan=np.inf).min())

    def _with_basin(self, mapped: MappedMoraine) -> MappedGlacier | None:
        """The glacier whose ground is the basin above the moraine; None if that cannot be found."""

        def find() -> MappedGlacier:
            frame, moraine = mapped.shapes.frame, collect(mapped.shapes.moraines)
            basin = basin_above(moraine, self._dem, frame, self._thickness, mapped.messages)
            shapes = Glacier(frame, moraines=tuple(parts(moraine)), terminal_moraine=moraine)
            return MappedGlacier(
                mapped.row, mapped.mark, mapped.messages, shapes, outline_of(basin.inside, basin.bed), basin
            )

        return self._attempt(mapped.row, find)

    def _with_halves_joined(self, valley: list[MappedGlacier]) -> list[MappedGlacier]:
        """The valley's moraines, with the halves of each breached one joined under the lower half's name."""
        whole: list[MappedGlacier] = []
        for glacier in valley:
            half = next((each for each in whole if _are_halves(each, glacier)), None)
            if half is None:
                whole.append(glacier)
                continue
            pieces = [*half.shapes.moraines, *parts(reframed(moraine_of(glacier), glacier.frame, half.frame))]
            messages = Aside(half.messages)
            mark = half.mark.completed_by(glacier.mark).checked(messages)
            messages.note(f"The moraine '{glacier.mark.name}' was taken as its other half, beyond a breach.")
            mapped = MappedMoraine(half.row, mark, messages, replace(half.shapes, moraines=tuple(pieces)))
            whole.remove(half)
            whole += filter(None, [self._with_basin(mapped)])
        return whole


def moraine_of(glacier: MappedGlacier) -> BaseGeometry:
    """All the pieces of the glacier's moraine, in its frame."""
    return collect(glacier.shapes.moraines)


def toe_of(glacier: MappedGlacier) -> Point:
    """Where the glacier ends on its moraine, in its frame."""
    return Point(_basin(glacier).terminus.toe)


def _basin(glacier: MappedGlacier) -> Basin:
    return established(glacier.basin)


def is_along_valley(glacier: MappedGlacier) -> bool:
    """Whether its moraine runs along the valley, as a lateral or medial one does. False for an outline."""
    return glacier.basin is not None and runs_along_the_valley(moraine_of(glacier), glacier.basin.terminus)


def lies_on_valley_wall(glacier: MappedGlacier, outer: MappedGlacier) -> bool:
    """Whether its moraine is straight, and follows the stream or has a mere hillside of ``outer`` above it."""
    if glacier.basin is None:
        return False
    moraine = moraine_of(glacier)
    span = float(np.hypot(*np.ptp(vertices(moraine), axis=0)))
    if span < _STRAIGHT_SHARE * moraine.length / (2 if moraine.area else 1):
        return False
    if np.ptp(vertices(moraine) @ glacier.basin.terminus.heading) > _ALONG_STREAM_SHARE * span:
        return True
    # A terminal moraine dips to its stream, and has a valley behind it.
    z = glacier.basin.bed.sample(*points_of(moraine, span / _CREST_STEPS).T)
    dips = np.fmin(z[0], z[-1]) > np.nan_to_num(z, nan=np.inf).min() + _BANK_HEIGHT
    has_valley = dips and glacier.ground.area > _VALLEY_ELONGATION * span**2
    return bool(glacier.ground.area < _HILLSIDE_SHARE * outer.ground.area and not has_valley)


def _are_halves(one: MappedGlacier, other: MappedGlacier) -> bool:
    """Whether two moraines face each other across the stream, as the halves of a breached one do."""
    terminus = _basin(one).terminus
    first, second = moraine_of(one), reframed(moraine_of(other), other.frame, one.frame)
    gap = _WIDEST_BREACH_ALONG_VALLEY if is_along_valley(one) or is_along_valley(other) else _WIDEST_BREACH
    if not one.mark.may_share_stage(other.mark) or first.distance(second) > gap * terminus.width:
        return False
    # Neighbouring tributaries end side by side too, but drain different ground.
    ground = reframed(other.ground, other.frame, one.frame).buffer(0)
    if one.ground.intersection(ground).area < _HALVES_SHARED_BASIN * max(one.ground.area, ground.area):
        return False
    axes = np.array([terminus.heading, [-terminus.heading[1], terminus.heading[0]]]).T
    (along, across), (other_along, other_across) = ((vertices(each) @ axes).T for each in (first, second))
    shared = min(across.max(), other_across.max()) - max(across.min(), other_across.min())
    is_beside = shared < _HALVES_OVERLAP * min(np.ptp(across), np.ptp(other_across))
    return bool(is_beside and abs(along.max() - other_along.max()) < _HALVES_STAGGER * terminus.width)
