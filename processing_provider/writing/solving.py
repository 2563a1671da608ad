"""What the loop over glaciers asks of a thread or a worker process, and what comes back. No QGIS object is used."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from shapely.geometry.base import BaseGeometry

from ...ela_plugin.dem.mosaic import Patch
from ...ela_plugin.geo.frame import LocalFrame
from ...ela_plugin.messages.errors import InputError, cause_of_failure
from ...ela_plugin.messages.monitor import Aside, Monitor
from ...ela_plugin.report.document import Listing, Picture

Item = TypeVar("Item")


@dataclass(frozen=True)
class Row:
    """One feature of an output: its values by field, and its geometry."""

    values: Mapping[str, Any]
    geometry: BaseGeometry | None = None


@dataclass(frozen=True)
class Solution:
    """One glacier's results. Geometries are in ``frame``; the batch takes them to the output CRS.

    ``values`` fill the per-glacier output, whose geometry is ``geometry`` where the subject has none. ``rows`` go to
    the other layers by name, ``patches`` to the rasters, ``exhibits`` to the report, and ``extra`` back to the caller.
    """

    values: Mapping[str, Any] = field(default_factory=dict)
    frame: LocalFrame | None = None
    geometry: BaseGeometry | None = None
    rows: Mapping[str, Sequence[Row]] = field(default_factory=dict)
    exhibits: Sequence[Picture | Listing] = ()
    extra: Any = None
    patches: Mapping[str, Patch] = field(default_factory=dict)


Solve = Callable[[Item, Monitor], Solution]
#: Does what a group of glaciers share. It returns what then solves each, and anything that the caller is to keep.
SolveGroup = Callable[[Sequence[Item], Monitor], tuple[Callable[[Item, Monitor], Solution], Any]]


@dataclass(frozen=True)
class Outcome:
    """A ``solution``, or the ``error`` that stands for it. ``trace`` is for a bug of ours."""

    messages: Monitor
    solution: Solution | None = None
    error: str = ""
    trace: str = ""


@dataclass(frozen=True)
class GroupSolver(Generic[Item]):
    """Turns a group's items into outcomes in ``crs``, with the rows of the ``layers`` that are written.

    ``caveats`` concern every glacier, and each item comes with a warning of its own, or none.
    """

    solve_group: SolveGroup[Item]
    crs: str
    layers: Collection[str]
    caveats: Monitor

    def __call__(self, group: Sequence[tuple[Item, str]], monitor: Monitor) -> tuple[list[Outcome], Any]:
        messages = [
            self.with_known_messages(Aside(monitor, (0, 1) if len(group) == 1 else None), warning)
            for _, warning in group
        ]
        try:
            solve, kept = self.solve_group([item for item, _ in group], Aside(monitor, (0, 1)))
        except Exception as error:
            return [_failure(error, each) for each in messages], None
        return [self._attempt(solve, item, own) for (item, _), own in zip(group, messages)], kept

    def with_known_messages(self, monitor: Monitor, warning: str) -> Monitor:
        """``monitor``, with what is already known about a glacier, and about them all."""
        if warning:
            monitor.warn(warning)
        monitor.adopt(self.caveats)
        return monitor

    def _attempt(self, solve: Solve[Item], item: Item, monitor: Monitor) -> Outcome:
        try:
            monitor.check()
            return Outcome(monitor, self._in_output_crs(solve(item, monitor)))
        except Exception as error:
            return _failure(error, monitor)

    def _in_output_crs(self, solution: Solution) -> Solution:
        """The solution with its shapes in the output's CRS, and only the layers that are wanted."""

        def export(geometry: BaseGeometry | None) -> BaseGeometry | None:
            if geometry is None or geometry.is_empty:
                return None
            return solution.frame.export(geometry, self.crs) if solution.frame else geometry

        rows = {
            name: [Row(row.values, export(row.geometry)) for row in rows]
            for name, rows in solution.rows.items()
            if name in self.layers
        }
        return replace(solution, geometry=export(solution.geometry), rows=rows)


def each_alone(solve: Solve[Item], _items: Sequence[Item], _monitor: Monitor) -> tuple[Solve[Item], None]:
    """The ``SolveGroup`` of glaciers that share nothing, once ``solve`` is bound."""
    return solve, None


def _failure(error: Exception, messages: Monitor) -> Outcome:
    """The outcome of a glacier that raised ``error``."""
    trace = "" if isinstance(error, InputError) else traceback.format_exc()
    return Outcome(messages, error=cause_of_failure(error), trace=trace)
