"""The evidence drawn on one DEM, step by step, and the glaciers that each step gave."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsLayerTreeGroup,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
)

from ...ela_plugin.messages.errors import established
from .evidence import EvidenceKind, Stroke, by_glacier, inputs_of, new_stroke, read_evidence, write_evidence
from .job import Job, JobResult
from .layer_group import LayerGroup
from .results import DrawnGlaciers, gather
from .saving import GEOPACKAGE, save_study
from .statements import group_title


@dataclass
class DrawingStep:
    """All that has been drawn so far, as ``evidence`` sources by parameter. ``result`` is None until it has run."""

    strokes: tuple[Stroke, ...] = ()
    folder: Path = Path()
    evidence: dict[str, str] = field(default_factory=dict)
    result: DrawnGlaciers | None = None


class DrawingSession:
    """The steps of drawing on one DEM. It calls ``changed`` whenever there is something new to show.

    Results are kept, so undo and redo need no run.
    """

    def __init__(self, dem: QgsRasterLayer, crs: QgsCoordinateReferenceSystem, changed: Callable[[], None]) -> None:
        self._dem_id, self._crs, self._changed = dem.id(), crs, changed
        self.dem_name = dem.name()
        self._steps, self._at = [DrawingStep()], 0
        self._group = LayerGroup(dem.id())
        #: The run for the present step, if that is under way.
        self._job: Job | None = None
        #: By the strokes that they ran on, so that a line sets only its own glacier growing again.
        self._runs: dict[tuple[Stroke, ...], JobResult] = {}
        self.jobs: list[Job] = []

    @property
    def dem(self) -> QgsRasterLayer | None:
        return QgsProject.instance().mapLayer(self._dem_id)

    @property
    def is_open(self) -> bool:
        """Whether the user has kept its DEM and its group."""
        return self.dem is not None and (not self.can_undo or self._group.node() is not None)

    @property
    def result(self) -> DrawnGlaciers | None:
        return self._steps[self._at].result

    @property
    def earlier_result(self) -> DrawnGlaciers | None:
        """The result of the step before."""
        return self._steps[self._at - 1].result if self._at else None

    @property
    def can_undo(self) -> bool:
        return self._at > 0

    @property
    def can_redo(self) -> bool:
        return self._at < len(self._steps) - 1

    def add(self, kind: EvidenceKind, drawn: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> None:
        geometry = QgsGeometry(drawn)
        geometry.transform(QgsCoordinateTransform(crs, self._crs, QgsProject.instance()))
        earlier = self._steps[self._at].strokes
        self._step_to((*earlier, new_stroke(kind, geometry, earlier, self._group.layers().get("OUTPUT"))))

    def resume(self, node: QgsLayerTreeGroup) -> None:
        """Begin with the evidence of an earlier group, and in its layers."""
        self._group.adopt(node)
        if strokes := read_evidence(self._group.layers()):
            self._step_to(strokes)

    def undo(self) -> None:
        if self.can_undo:
            self._go_to(self._at - 1)

    def redo(self) -> None:
        if self.can_redo:
            self._go_to(self._at + 1)

    def cancel(self) -> None:
        """Go back to the last step that has its result."""
        self._go_to(next((at for at in range(self._at, 0, -1) if self._steps[at].result is not None), 0))

    def save(self, folder: Path) -> Path:
        """Save the present step in a new folder, and return that. The map then shows the saved layers."""
        step = self._steps[self._at]
        self._show()  # Brings back any layer that the user has removed or filtered.
        saved, sources = save_study(folder, self.dem, self._group.layers(), step.strokes, established(step.result))
        self._group.show(sources, group_title(step.result))
        return saved

    def end(self) -> None:
        """Stop any run. The layers stay on the map, less any evidence that they do not yet reflect."""
        if self._job is not None and self.is_open:
            self.cancel()
        self._stop()
        self._group.release()

    def _step_to(self, strokes: tuple[Stroke, ...]) -> None:
        path = Path(QgsProcessingUtils.generateTempFilename(GEOPACKAGE))
        self._steps[self._at + 1 :] = [DrawingStep(strokes, path.parent, write_evidence(strokes, self._crs, path))]
        self._go_to(self._at + 1)

    def _stop(self) -> None:
        if self._job is not None:
            self._job.cancel()
            self._job = None

    def _go_to(self, at: int) -> None:
        """Make step ``at`` the current one, and start on the first of its glaciers that is not yet grown."""
        self._stop()
        self._at, step = at, self._steps[at]
        glaciers = by_glacier(step.strokes)
        waiting = next((strokes for strokes in glaciers.values() if strokes not in self._runs), None)
        if waiting is not None:
            self._job = Job({"DEM": self._dem_id, **inputs_of(waiting, step.evidence)}, partial(self._on_done, waiting))
            self.jobs = [*(job for job in self.jobs if job.is_running), self._job]
        elif glaciers and step.result is None:
            step.result = gather({number: self._runs[strokes] for number, strokes in glaciers.items()}, step.folder)
        self._show()
        self._changed()

    def _on_done(self, strokes: tuple[Stroke, ...], job: Job, result: JobResult | None) -> None:
        if job is not self._job:
            return
        self._job = None
        if not self.is_open:
            self._changed()
        elif result is None:
            self.cancel()
        else:
            self._runs[strokes] = result
            self._go_to(self._at)

    def _show(self) -> None:
        """Put the present step on the map. While a run is under way, the last glaciers stay beneath the evidence."""
        step = self._steps[self._at]
        result = next((each.result for each in reversed(self._steps[: self._at + 1]) if each.result), None)
        self._group.show({**step.evidence, **(result.layers if result else {})}, group_title(step.result))
