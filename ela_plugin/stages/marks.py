"""What is mapped of a stage: a moraine or an outline, and the glacier that it stands for."""

from __future__ import annotations

import math
import weakref
from dataclasses import dataclass, field, replace

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..geo.frame import WGS84, LocalFrame
from ..geo.geometry import map_coordinates
from ..glaciers.glacier import Glacier, Shape, Site
from ..glaciers.moraine_parts import separate_moraines
from ..iceflow.basin import Basin
from ..messages.monitor import Monitor
from .options import AgeOptions

#: An age (ka) beyond this is more likely one in years. Chosen.
OLDEST_AGE = 1000.0
#: Two ages may be of one stage if they differ by no more than this many standard deviations. Chosen.
_SAME_AGE_SDS = 2


@dataclass(frozen=True, eq=False)
class Mark:
    """A moraine or an outline, with its stage's name and its age in ka where they are known."""

    name: str
    shape: Shape | None
    is_outline: bool = False
    stage: str = ""
    age: float | None = None
    age_sd: float | None = None
    warning: str = ""

    def site(self) -> Site:
        """The mark as the one feature that defines a glacier."""
        if self.shape is None or self.shape.geometry.is_empty:
            return Site(fault="The feature has no usable geometry. Draw it, or remove the row.")
        return Site(outline=self.shape) if self.is_outline else Site(moraines=(self.shape,))

    def separated(self) -> list[Mark]:
        """This mark, or one for each moraine that its feature holds."""
        shapes = separate_moraines(self.shape) if self.shape and not self.is_outline else []
        if len(shapes) < 2:
            return [self]
        return [replace(self, name=f"{self.name} part {number}", shape=each) for number, each in enumerate(shapes, 1)]

    def checked(self, monitor: Monitor) -> Mark:
        """The mark without an age that cannot be one. Its warnings go to ``monitor``."""
        if self.warning:
            monitor.warn(self.warning)
        age, sd = (None if each is None or math.isnan(each) else each for each in (self.age, self.age_sd))
        if age is not None and not (0 <= age < math.inf and 0 <= (sd or 0) < math.inf):
            monitor.warn("Its age or that age's error is negative or infinite, and was left out. Correct them.")
            age = None
        if age is not None and age > OLDEST_AGE:
            monitor.warn(f"Its age was read as {age:,g} ka. If that is in years, set {AgeOptions.called('age_unit')}.")
        return replace(self, age=age, age_sd=None if age is None else sd)

    def may_share_stage(self, other: Mark) -> bool:
        """Whether the two may be of one stage: by their stages' names if both have one, else by their ages."""
        if self.stage and other.stage:
            return self.stage == other.stage
        return self.age is None or other.age is None or abs(self.age - other.age) <= _SAME_AGE_SDS * self.gap_sd(other)

    def gap_sd(self, other: Mark) -> float:
        """The standard deviation (ka) of the difference between the two ages."""
        return math.hypot(self.age_sd or 0, other.age_sd or 0)

    def completed_by(self, other: Mark) -> Mark:
        """This mark, with the stage and age of ``other`` where it has none."""
        dated = self if self.age is not None else other
        return replace(self, stage=self.stage or other.stage, age=dated.age, age_sd=dated.age_sd)


@dataclass(eq=False)
class MappedGlacier:
    """A mark as a glacier whose ice is yet to be modelled, and its place among the valley's stages.

    ``row`` is the mark's place in the input. ``ground`` is the outline, or the moraine's ``basin``, in the frame of
    ``shapes``; an outline has no basin. ``outer`` is the next older glacier round it, and ``inner`` those next within.
    """

    row: int
    mark: Mark
    messages: Monitor
    shapes: Glacier
    ground: BaseGeometry
    basin: Basin | None = None
    inner: list[MappedGlacier] = field(default_factory=list)
    #: Weak, or a finished study's grids would wait for the garbage collector.
    _outer: weakref.ref[MappedGlacier] | None = None

    def __getstate__(self) -> dict[str, object]:
        """What goes to a worker: all but the weak link, which the outer glacier makes anew there."""
        return {name: value for name, value in vars(self).items() if name != "_outer"}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        for each in self.inner:
            each._outer = weakref.ref(self)

    @property
    def outer(self) -> MappedGlacier | None:
        return self._outer() if self._outer else None

    def enclose(self, inner: MappedGlacier) -> None:
        """Make ``inner`` a next younger glacier of this one."""
        self.inner.append(inner)
        inner._outer = weakref.ref(self)

    @property
    def frame(self) -> LocalFrame:
        return self.shapes.frame

    @property
    def box(self) -> Shape:
        """The bounds of its ground, in longitude and latitude."""
        return in_lonlat(self.ground.envelope, self.frame)

    @property
    def rank(self) -> int:
        """Its number counted outwards: 1 for an innermost glacier, and one more for each stage within it."""
        return 1 + max((each.rank for each in self.inner), default=0)

    @property
    def stage(self) -> str:
        return self.mark.stage or str(self.rank)

    def with_inner(self) -> list[MappedGlacier]:
        """This glacier and all the younger ones within it, each before those that it encloses."""
        return [self, *self.all_inner()]

    def all_inner(self) -> list[MappedGlacier]:
        return [glacier for each in self.inner for glacier in each.with_inner()]

    def all_outer(self) -> list[MappedGlacier]:
        """All the older glaciers round it, the nearest first."""
        return [self.outer, *self.outer.all_outer()] if self.outer else []


def in_lonlat(geometry: BaseGeometry, frame: LocalFrame) -> Shape:
    """A geometry of ``frame`` in longitude and latitude."""
    return Shape(frame.export(geometry, WGS84), WGS84)


def reframed_xy(xy: Array, source: LocalFrame, target: LocalFrame) -> Array:
    """Points ``[x, y]`` (m) of one glacier's frame in another's."""
    if source == target:
        return xy
    lon, lat = source.xy_to(xy[0], xy[1], WGS84)
    return target.xy_from(lon, lat, WGS84)


def reframed(geometry: BaseGeometry, source: LocalFrame, target: LocalFrame) -> BaseGeometry:
    """A geometry of one glacier's frame in another's."""
    if source == target or geometry.is_empty:
        return geometry
    return map_coordinates(geometry, lambda x, y: reframed_xy(np.array([x, y]), source, target))
