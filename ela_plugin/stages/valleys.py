"""From marks to valleys: which glacier lies within which, and the order of the stages.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean
from typing import TypeVar

from ..dem.raster import Raster
from ..dem.terrain import require_size
from ..geo.geometry import valid_area
from ..glaciers.glacier import Glacier
from ..glaciers.inventory import Layer, ShapeIndex
from ..messages.errors import cause_of_failure
from ..messages.monitor import Aside, Monitor
from ..messages.wording import listed
from .marks import MappedGlacier, Mark, reframed
from .moraines import BasinFinder, MappedMoraine, is_along_valley, lies_on_valley_wall, moraine_of, toe_of

Result = TypeVar("Result")
#: A glacier lies within another that has this share of its ground. Neighbours share only slivers.
_NESTED_SHARE = 0.5
#: A moraine and an outline drawn on one margin agree within this many metres, or this many cells if that is more.
_MARGIN_SLACK, _MARGIN_SLACK_CELLS = 40.0, 2
#: A moraine is an outline's own if its toe, and this share of its length, lie on that margin.
_ON_THE_MARGIN_SHARE = 0.3


@dataclass(eq=False)
class RowFaults:
    """Why the marks in some rows have no glacier."""

    by_row: dict[int, str] = field(default_factory=dict)

    def attempt(self, row: int, step: Callable[[], Result]) -> Result | None:
        """The result of ``step``; or None, with the cause kept as the fault of ``row``."""
        try:
            return step()
        except Exception as error:
            self.by_row[row] = cause_of_failure(error, "valley")
            return None


@dataclass(frozen=True, eq=False)
class StudyPlan:
    """Which glacier lies within which, and the order of the stages.

    ``valleys`` are the outermost glaciers. ``laterals`` are moraines that end no glacier, failed ones too. ``stages``
    are the stages' names, the youngest first.
    """

    valleys: list[MappedGlacier]
    laterals: list[Mark]
    stages: list[str]
    faults: RowFaults

    @property
    def glaciers(self) -> list[MappedGlacier]:
        return [glacier for valley in self.valleys for glacier in valley.with_inner()]


def plan_study(marks: Sequence[Mark], dem: Raster, thickness: Raster | None, monitor: Monitor) -> StudyPlan:
    """The valleys, laterals and stages that the ``marks`` make, before any ice is modelled."""
    faults, glaciers, moraines = RowFaults(), [], []
    for row, mark in enumerate(marks):
        monitor.check()
        messages = Aside(monitor)
        mark = mark.checked(messages)
        shapes = faults.attempt(row, partial(_local_shapes, mark, dem, messages))
        if shapes is not None and shapes.outline is not None:
            glaciers.append(MappedGlacier(row, mark, messages, shapes, shapes.outline))
        elif shapes is not None:
            moraines.append(MappedMoraine(row, mark, messages, shapes))
    glaciers += BasinFinder(dem, thickness, faults.attempt).with_basins(moraines, monitor)
    overlaps = _overlaps(glaciers, monitor)
    laterals = [each for each in glaciers if _is_lateral(each, overlaps[each])]
    glaciers = [each for each in glaciers if each not in laterals]
    glaciers = [each for each in glaciers if not _merge_into_outline(each, overlaps[each])]
    _link_nested(glaciers, overlaps)
    if laterals:
        monitor.note(
            f"{len(laterals)} moraine(s) run along a valley, as lateral or medial ones do, and were not taken as "
            f"stages: {listed([each.mark.name for each in laterals])}."
        )
    stages = _stages_in_order(glaciers)
    for glacier in glaciers:
        _check_order(glacier, stages)
    valleys = [each for each in glaciers if each.outer is None]
    valleys.sort(key=lambda valley: min(each.row for each in valley.with_inner()))
    passed_over = {*faults.by_row, *(each.row for each in laterals)}
    beside = [replace(each.mark, shape=each.lonlat) for each in moraines if each.row in passed_over]
    return StudyPlan(valleys, beside, stages, faults)


def _local_shapes(mark: Mark, dem: Raster, monitor: Monitor) -> Glacier:
    """The mark in a metric frame of its own. A speck is refused here, so that it counts as no stage."""
    shapes = mark.site().localise(monitor)
    if shapes.outline is not None:
        require_size(shapes.outline, dem.whole(shapes.frame).cell)
    return shapes


def _overlaps(glaciers: Sequence[MappedGlacier], monitor: Monitor) -> dict[MappedGlacier, list[MappedGlacier]]:
    """For each glacier, the others that it is nested with: they share most of the smaller one's ground."""
    index, found = ShapeIndex(Layer.of([each.box for each in glaciers]), monitor), defaultdict(list)
    for number, glacier in enumerate(glaciers):
        for other in (glaciers[each] for each in index.near(glacier.box) if each > number):
            monitor.check()
            ground = valid_area(reframed(other.ground, other.frame, glacier.frame))
            if glacier.ground.intersection(ground).area > _NESTED_SHARE * min(glacier.ground.area, ground.area):
                found[glacier].append(other)
                found[other].append(glacier)
    return found


def _is_older(outer: MappedGlacier, inner: MappedGlacier) -> bool:
    """Whether ``outer`` is the older of two glaciers that overlap."""
    if (outer.basin is None) == (inner.basin is None):
        return (outer.ground.area, inner.row) > (inner.ground.area, outer.row)
    # A basin is larger than its glacier, so the toe decides.
    moraine, outline = (inner, outer) if outer.basin is None else (outer, inner)
    return outline.ground.contains(reframed(toe_of(moraine), moraine.frame, outline.frame)) == (outline is outer)


def _is_lateral(glacier: MappedGlacier, others: Sequence[MappedGlacier]) -> bool:
    """Whether a moraine is a lateral one, and so ends no glacier.

    It lies along the valley, above a glacier's end that may be of its stage. Without such an end it is all that the
    stage left, and counts as terminal.
    """
    older = [each for each in others if _is_older(each, glacier) and glacier.mark.may_share_stage(each.mark)]
    return any(is_along_valley(glacier) or lies_on_valley_wall(glacier, each) for each in older)


def _merge_into_outline(glacier: MappedGlacier, others: Sequence[MappedGlacier]) -> bool:
    """Give a moraine's stage and age to a mapped outline that it lies at the end of. Returns whether there is one."""
    for other in others:
        if other.basin is None and glacier.basin is not None and glacier.mark.may_share_stage(other.mark):
            slack = max(_MARGIN_SLACK, _MARGIN_SLACK_CELLS * glacier.basin.bed.cell)
            toe, moraine = (
                reframed(each, glacier.frame, other.frame) for each in (toe_of(glacier), moraine_of(glacier))
            )
            near = other.ground.boundary.buffer(slack, 2)
            if near.contains(toe) and moraine.intersection(near).length > _ON_THE_MARGIN_SHARE * moraine.length:
                other.mark = other.mark.completed_by(glacier.mark)
                other.messages.note(f"The moraine '{glacier.mark.name}' lies on its margin, and was taken as its own.")
                return True
    return False


def _link_nested(glaciers: Sequence[MappedGlacier], overlaps: dict[MappedGlacier, list[MappedGlacier]]) -> None:
    """Link each glacier to the innermost of the older ones round it."""
    kept = set(glaciers)
    older = {
        glacier: [each for each in overlaps[glacier] if each in kept and _is_older(each, glacier)]
        for glacier in glaciers
    }
    for glacier in sorted(glaciers, key=lambda each: -each.ground.area):
        # Odd shapes can hold each other in a ring, which must not close.
        choices = [each for each in older[glacier] if glacier not in each.all_outer()]
        if choices:
            max(choices, key=lambda each: (len(older[each]), -each.ground.area)).enclose(glacier)


def _stages_in_order(glaciers: Sequence[MappedGlacier]) -> list[str]:
    """The stages' names, the youngest first: each after those that mostly lie within it, and else by age."""
    members: dict[str, list[MappedGlacier]] = defaultdict(list)
    around: dict[tuple[str, str], int] = defaultdict(int)
    for glacier in glaciers:
        members[glacier.stage].append(glacier)
        for outer in glacier.all_outer():
            around[outer.stage, glacier.stage] += 1
    ages = {name: [each.mark.age for each in own if each.mark.age is not None] for name, own in members.items()}
    waiting = sorted(
        members, key=lambda name: (fmean(ages[name] or [0]), max(each.rank for each in members[name]), name)
    )
    ordered: list[str] = []
    while waiting:
        ordered.append(min(waiting, key=lambda one: sum(around[one, each] > around[each, one] for each in waiting)))
        waiting.remove(ordered[-1])
    return ordered


def _check_order(glacier: MappedGlacier, stages: list[str]) -> None:
    """Warn where a glacier's age or stage says that it is older than one round it."""
    inner = glacier.mark
    for older in glacier.all_outer():
        outer, problem = older.mark, ""
        pair = f"'{inner.name}' lies within '{outer.name}'"
        if inner.age is not None and outer.age is not None and inner.age > outer.age:
            problem = f"{pair}, but is dated older: {inner.age:g} ka against {outer.age:g} ka."
            if inner.age - outer.age <= inner.gap_sd(outer):
                for each in (glacier, older):
                    each.messages.note(f"{problem} That is within their errors.")
                continue
        elif inner.stage and outer.stage and stages.index(inner.stage) > stages.index(outer.stage):
            problem = f"{pair}, but elsewhere the stage '{inner.stage}' lies outside '{outer.stage}'."
        elif inner.stage and inner.stage == outer.stage:
            glacier.messages.note(
                f"It lies within '{outer.name}', of the same stage, and was taken as the later of the two."
            )
        for each in (glacier, older) if problem else ():
            each.messages.warn(f"{problem} They were ordered by position. Check their ages and stages.")
