"""One run of ``ela:reconstruct`` on drawn evidence, in the background."""

from __future__ import annotations

import importlib.util
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEventLoop, QTimer

from ..compat import plain
from .history import add_to_history

ALGORITHM = "ela:reconstruct"
#: The layers of results, from the top of the Layers panel down, and the name of each one's file or table.
RESULT_TABLES = {"ELA_LINES": "equilibrium_lines", "CONTOURS": "contours", "OUTPUT": "glaciers"}
RESULT_FILES = {"SURFACE": "ice_surface.tif", "ICE_THICKNESS": "ice_thickness.tif", "REPORT": "report.html"}
_PATIENCE_SECONDS = 10


@dataclass(frozen=True)
class JobResult:
    """The files written, by output, and each glacier's row; or else the ``problem``. ``warnings`` are the log's."""

    files: dict[str, str] = field(default_factory=dict)
    glaciers: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problem: str = ""


class _KeptMessages(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.last_error = ""
        self.warnings: list[str] = []

    def reportError(self, error: str, fatalError: bool = False) -> None:  # noqa: N803
        self.last_error = error
        super().reportError(error, fatalError)

    def pushWarning(self, warning: str) -> None:
        if not re.match(r"Glacier \S+: ", warning):  # Those are in the glaciers' rows.
            self.warnings.append(warning)
        super().pushWarning(warning)


class Job:
    """A background run, which starts at once. ``done`` gets its result, or None if it was cancelled."""

    def __init__(self, inputs: dict[str, str], done: Callable[[Job, JobResult | None], None]) -> None:
        self.is_running, self._done = True, done
        files = {**{name: f"{table}.gpkg" for name, table in RESULT_TABLES.items()}, **RESULT_FILES}
        if importlib.util.find_spec("matplotlib") is None:
            del files["REPORT"]
        folder = Path(QgsProcessingUtils.generateTempFilename(RESULT_FILES["REPORT"])).parent
        self._files = {name: str(folder / file) for name, file in files.items()}
        self._algorithm = QgsApplication.processingRegistry().createAlgorithmById(ALGORITHM)
        self._context, self._feedback = QgsProcessingContext(), _KeptMessages()
        self._context.setProject(QgsProject.instance())
        # A repeat must not write over the layers on the map.
        add_to_history(self._algorithm, {**inputs, **dict.fromkeys(files, "TEMPORARY_OUTPUT")}, self._context)
        values = {**inputs, **self._files}
        self._task = QgsProcessingAlgRunnerTask(self._algorithm, values, self._context, self._feedback)
        # The task only borrows the context and the feedback, so they must live as long as it does.
        self._task.job = self
        # A moment later, or QGIS's own "Task complete" would cover the outcome in the message bar.
        self._task.executed.connect(lambda succeeded, _: QTimer.singleShot(0, lambda: self._finish(succeeded)))
        QgsApplication.taskManager().addTask(self._task)

    def cancel(self) -> None:
        if self.is_running:
            self._feedback.cancel()
            if not sip.isdeleted(self._task):
                self._task.cancel()

    def wait(self) -> None:
        """Wait for a cancelled run to end."""
        until = time.monotonic() + _PATIENCE_SECONDS
        while self.is_running and time.monotonic() < until:
            QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            time.sleep(0.01)

    def _finish(self, succeeded: bool) -> None:
        self.is_running = False
        # Left to Python's collector, its layers could be deleted on a later run's thread, which crashes QGIS.
        self._context.temporaryLayerStore().removeAllMapLayers()
        if self._feedback.isCanceled():
            self._done(self, None)
        elif succeeded:
            layer = QgsVectorLayer(self._files["OUTPUT"])
            rows = [dict(zip(layer.fields().names(), map(plain, each.attributes()))) for each in layer.getFeatures()]
            self._done(self, JobResult(self._files, rows, self._feedback.warnings))
        else:
            causes = self._feedback.last_error.removeprefix("No glacier could be solved.\n")
            self._done(self, JobResult(problem=re.sub(r"^Glacier \d+: ", "", causes)))
