"""Which reference glaciers each glacier is compared with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from shapely.geometry.base import BaseGeometry

from ..geo.frame import LocalFrame
from ..geo.geometry import parts, repair_polygon
from ..glaciers.glacier import Shape
from ..glaciers.inventory import Layer, ShapeIndex
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..messages.wording import listed
from .difference import Ela, pooled
from .options import Match

#: Two outlines are of one glacier if they share this much of the smaller; neighbours share only slivers. Chosen.
_SAME_GLACIER_SHARE = 0.3
#: An overlap of this share of the largest is as large, but for rounding.
_TIED_SHARE = 0.999
#: An inventory's outlines are drawn within about this many years. Chosen.
_SURVEY_YEARS = 15


@dataclass(frozen=True)
class Result:
    """A row of a result layer. ``ela`` is None if it failed. ``date`` is a date, year or stage, if it has one."""

    id: str
    ela: Ela | None
    shape: Shape | None = None
    has_warning: bool = False
    date: str = ""

    def require_ela(self, field: str) -> Ela:
        """Its ELA, which was read from ``field``. A row that has none fails."""
        if self.ela is None:
            raise InputError(f"It has no ELA in '{field}'. Solve it first.")
        return self.ela

    def pass_on_warning(self, monitor: Monitor) -> None:
        """Warn that what is worked out from its ELA is in doubt, if the ELA was."""
        if self.has_warning:
            monitor.warn("Its ELA has a warning; see the input's message.")

    @property
    def place(self) -> tuple[float, float] | None:
        """The longitude and latitude of its middle."""
        frame = LocalFrame.around(self.shape.geometry, self.shape.crs) if self.shape else None
        return (frame.lon, frame.lat) if frame else None


class UnpairedError(InputError):
    """No reference glacier lies where this one does."""


class References:
    """The glaciers that others are compared with, found by position or by id."""

    def __init__(self, results: Sequence[Result], match: Match, monitor: Monitor = UNWATCHED) -> None:
        self._results, self._match = results, match
        self._rows = {each.id: row for row, each in enumerate(results)}
        self._smaller: dict[int, set[int]] = {}
        self._index = ShapeIndex(Layer.of([each.shape for each in results]), monitor)

    def of(self, glacier: Result, monitor: Monitor = UNWATCHED) -> tuple[Ela, list[str]]:
        """The reference ELA (m) for ``glacier``, and the ids of the glaciers that it is the mean of."""
        weighted = self._without_older_dates(self._weights(glacier, monitor), monitor)
        paired = [(self._results[row], weight) for row, weight in weighted.items()]
        solved = [(each, each.ela, weight) for each, weight in paired if each.ela is not None]
        if not solved:
            raise InputError(f"Its reference glacier '{paired[0][0].id}' has no ELA. Solve that one first.")
        if len(solved) < len(paired):
            monitor.warn(f"{len(paired) - len(solved)} of its reference glaciers have no ELA, and were left out.")
        if any(each.has_warning for each, _, _ in solved):
            monitor.warn("A reference ELA has a warning; see the reference layer's 'message'.")
        results, elas, weights = zip(*solved)
        _report_mixed_dates(sorted({each.date for each in results} - {""}), monitor)
        return pooled(elas, weights), [each.id for each in results]

    def _without_older_dates(self, weights: dict[int, float], monitor: Monitor) -> dict[int, float]:
        """``weights`` without the larger of outlines that overlap, which are taken for older dates of one glacier."""
        if len(weights) == 1:
            return weights
        older = sorted(row for row in weights if self._smaller_overlapping(row) & weights.keys())
        if older:
            names = [
                " ".join(filter(None, (f"'{each.id}'", each.date and f"({each.date})")))
                for each in (self._results[row] for row in older)
            ]
            monitor.warn(
                "Its reference glaciers overlap one another, as outlines of several dates do. The smallest were used, "
                f"and not {listed(names)}. Filter the reference layer to one date."
            )
        return {row: weight for row, weight in weights.items() if row not in older}

    def _smaller_overlapping(self, row: int) -> set[int]:
        """The smaller reference glaciers that this one overlaps."""
        if row not in self._smaller:
            shape = self._index.shapes.get(row)
            others = self._overlaps(shape) if shape is not None and shape.geometry.area else {}
            area = {each: self._index.shapes[each].geometry.area for each in others}
            self._smaller[row] = {each for each in others if row in area and (area[each], each) < (area[row], row)}
        return self._smaller[row]

    def _weights(self, glacier: Result, monitor: Monitor) -> dict[int, float]:
        """The weight of each reference glacier that goes with ``glacier``, by row: the area shared (m²), or 1."""
        namesake = self._rows.get(glacier.id)
        if self._match == Match.MEAN:
            return dict.fromkeys(range(len(self._results)), 1.0)
        if self._match == Match.BY_ID:
            if namesake is None:
                raise InputError(f"No reference glacier has the id '{glacier.id}'. Pair them by position instead.")
            return {namesake: 1.0}
        overlaps = self._overlaps(glacier.shape) if glacier.shape else {}
        # Bare numbers may be feature ids, which two layers share by accident.
        is_number = glacier.id.isdigit()
        largest = [row for row, area in overlaps.items() if area >= _TIED_SHARE * max(overlaps.values())]
        if namesake is not None and namesake in largest and not is_number:
            return {namesake: 1.0}
        if overlaps:
            return overlaps
        if len(self._results) == 1:
            monitor.note("It was compared with the only reference glacier.")
            return {0: 1.0}
        on_the_map = glacier.shape is not None and bool(self._index.shapes)
        if namesake is not None and not (on_the_map and is_number):
            (monitor.warn if on_the_map else monitor.note)("It was paired by 'glacier_id', not by position.")
            return {namesake: 1.0}
        raise UnpairedError("No reference glacier overlaps it. Pair by id or with the mean, or give a reference ELA.")

    def _overlaps(self, shape: Shape) -> dict[int, float]:
        """The area (m²) that ``shape`` shares with each reference glacier that it mostly overlaps, by row."""
        frame = LocalFrame.around(shape.geometry, shape.crs)
        own, overlaps = _footprint(shape, frame), {}
        for row in self._index.near(shape):
            other = _footprint(self._index.shapes[row], frame)
            shared = own.intersection(other).area
            if shared > _SAME_GLACIER_SHARE * min(own.area, other.area):
                overlaps[row] = shared
        return overlaps


def _report_mixed_dates(dates: Sequence[str], monitor: Monitor) -> None:
    """Say that the reference ELA mixes several dates: a note within one survey, else a warning."""
    if len(dates) > 1:
        years = [int(date[:4]) for date in dates if date[:4].isdigit() and len(date) >= 4]
        is_one_survey = len(years) == len(dates) and max(years) - min(years) <= _SURVEY_YEARS
        (monitor.note if is_one_survey else monitor.warn)(
            f"The reference ELA is a mean over several dates or stages: {listed(dates)}. To keep them apart, filter "
            "the reference layer."
        )


def _footprint(shape: Shape, frame: LocalFrame) -> BaseGeometry:
    """A shape as an area in ``frame``. Points and lines are widened by a metre."""
    local = shape.in_frame(frame)
    try:
        return repair_polygon(local, Monitor()) if parts(local, "Polygon") else local.buffer(1)
    except InputError:
        return local.centroid.buffer(1)
