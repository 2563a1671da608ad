"""The loop over a study's glaciers, which are solved a valley at a time."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import TYPE_CHECKING

from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.reconstruction.cells import surface_and_thickness
from ....ela_plugin.reconstruction.options import ContourOptions
from ....ela_plugin.stages.sketches import ValleySketch, sketch_of
from ....ela_plugin.stages.study import StageGlacier, Study
from ...framework.dependencies import require
from ...framework.run import Run
from ...reading.subjects import Subject, Subjects
from ...writing.batch import Batch
from ...writing.solving import Row, Solution, Solve
from .. import ice_layers
from .files import PaperReport, StageRasters, raster_names
from .inputs import MarkLayers

if TYPE_CHECKING:
    from ....ela_plugin.stages.paper import Paper


@dataclass(frozen=True, eq=False)
class ValleySolver:
    """Solves one valley. It also hands back the valley's sketch if one is wanted, and the unused trimlines."""

    study: Study
    layers: Collection[str]
    contour_interval: float | None
    wants_cells: bool
    wants_sketch: bool

    def __call__(
        self, rows: Sequence[int], monitor: Monitor
    ) -> tuple[Solve[int], tuple[list[ValleySketch], list[str]]]:
        valley = self.study.solve(rows, monitor)
        by_row = {each.row: each for each in valley}
        kept = [sketch_of(valley)] if self.wants_sketch else [], self.study.unused_trimlines
        return lambda row, own: self._solution(by_row[row], own), kept

    def _solution(self, glacier: StageGlacier, monitor: Monitor) -> Solution:
        """One glacier of a solved valley as its fields, lines and cells."""
        monitor.adopt(glacier.messages)
        result, values = glacier.reconstruction, glacier.values()
        if result is None:
            raise InputError(glacier.error)
        body, ela = result.body, result.calibrated.ela_cal
        place = {name: values[name] for name in ("valley_id", "stage", "stage_no")}
        contours = ice_layers.contour_rows(body, self.contour_interval) if "CONTOURS" in self.layers else []
        rows = {
            "CONTOURS": [replace(each, values={**each.values, **place}) for each in contours],
            "ELA_LINES": [Row({"ela": ela, **place}, body.contour(ela))] if "ELA_LINES" in self.layers else [],
        }
        patches = {}
        if self.wants_cells and glacier.stage_no:
            cells = surface_and_thickness(body, result.frame, self.study.dem, self.study.thickness, monitor)
            patches = dict(zip(raster_names(glacier.stage_no, glacier.stage), cells))
        return Solution(values, result.frame, body.outline, rows, patches=patches)


class StageBatch(Batch[int]):
    """The loop over a study's valleys. Its items are the rows of the marks."""

    def __init__(self, run: Run, study: Study, mapped: MarkLayers, rasters: StageRasters) -> None:
        subjects = [
            Subject(mapped.marks[row].name, row, mapped.attributes[row]) for rows in study.groups for row in rows
        ]
        self._page = PaperReport(run) if run.wants("REPORT") else None
        super().__init__(run, Subjects(subjects, mapped.fields, mapped.first.crs), self._page)
        self._study, self._rasters = study, rasters
        self._interval = run.options(ContourOptions).contour_interval
        self._wants_paper = run.wants("REPORT") or run.wants("FIGURES")
        require(*["matplotlib"] * self._wants_paper)
        self._sketches: list[ValleySketch] = []
        #: Those that no valley has taken so far.
        self.unused_trimlines = study.unused_trimlines

    def solve_valleys(self) -> None:
        run, places = self._run, count()
        groups = [list(islice(places, len(rows))) for rows in self._study.groups]
        solver = ValleySolver(self._study, tuple(self._sinks), self._interval, run.wants("SURFACES"), self._wants_paper)
        self.solve_groups(solver, groups, run.workers(), self._keep, self._rasters.add)

    def _keep(self, kept: tuple[list[ValleySketch], list[str]]) -> None:
        sketches, unused = kept
        self._sketches += sketches
        self.unused_trimlines = [name for name in self.unused_trimlines if name in unused]

    def paper(self) -> Paper | None:
        """The study's figures, tables and methods; None if they are not wanted, or if no glacier was solved."""
        if not any(each.sections for each in self._sketches):
            return None
        from ....ela_plugin.stages.paper import paper_of

        paper = self._run.call(lambda monitor: paper_of(self._study, self._sketches, monitor), doing="Drawing")
        if self._page:
            self._page.paper = paper
        return paper
