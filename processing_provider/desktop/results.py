"""The glaciers of one step of drawing, gathered from a run for each."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsFields, QgsMemoryProviderUtils, QgsVectorLayer

from .geopackage import add_table
from .job import RESULT_TABLES, JobResult


@dataclass(frozen=True)
class DrawnGlaciers:
    """One step's glaciers: the ``runs`` by their numbers, and the sources of the ``layers`` that hold them all."""

    runs: dict[int, JobResult]
    layers: dict[str, str]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Each glacier's attributes. A run that solved nothing gives a failed row."""
        return [
            row
            for number, run in self.runs.items()
            for row in run.glaciers
            or [{"glacier_id": str(number), "status": "failed", "message": run.problem, "ela_cal": None}]
        ]

    @property
    def reports(self) -> list[str]:
        return [run.files["REPORT"] for run in self.runs.values() if "REPORT" in run.files]


def gather(runs: dict[int, JobResult], folder: Path) -> DrawnGlaciers:
    """The layers of each drawn glacier's run, joined in ``folder``."""
    solved = [run.files for run in runs.values() if run.files]
    try:
        layers = {
            name: add_table(folder / "results.gpkg", table, _joined([files[name] for files in solved]))
            for name, table in RESULT_TABLES.items()
            if solved
        }
    except OSError as error:
        return DrawnGlaciers(dict.fromkeys(runs, JobResult(problem=str(error))), {})
    return DrawnGlaciers(runs, layers)


def _joined(files: list[str]) -> QgsVectorLayer:
    """The rows of layers that have the same fields, less their keys."""
    layers, fields = [QgsVectorLayer(file) for file in files], QgsFields()
    for field in layers[0].fields():
        if field.name() != "fid":
            fields.append(field)
    joined = QgsMemoryProviderUtils.createMemoryLayer("", fields, layers[0].wkbType(), layers[0].crs())
    for row in (row for layer in layers for row in layer.getFeatures()):
        copy = QgsFeature(fields)
        copy.setGeometry(row.geometry())
        copy.setAttributes([row[name] for name in fields.names()])
        if not joined.dataProvider().addFeature(copy):
            raise OSError(f"The results cannot be gathered: {joined.dataProvider().lastError()}")
    return joined
