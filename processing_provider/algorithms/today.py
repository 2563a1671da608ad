"""``ela:today``"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
)

from ...ela_plugin.messages.errors import InputError
from ..framework import parameters
from ..framework.base import ElaAlgorithm
from ..framework.declaration import Group
from ..framework.outputs import Geometry
from ..framework.run import Run


class TodaysIceIfAny(ElaAlgorithm):
    """Runs ``hypsometric`` and ``preparebed`` where there is ice. A model cannot skip a step and then go on."""

    ID = "today"
    TITLE = "Bed and today's ELAs, with or without ice (for models)"
    GROUP = Group.DATA
    TAGS = ("model", "study", "bed")

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagHideFromToolbox

    def inputs(self) -> list[parameters.Parameter]:
        return [
            parameters.raster("TERRAIN", "Today's DEM", "With its glaciers and lakes, if it has any."),
            parameters.outlines("Today's glaciers, if there are any.", optional=True),
            parameters.vector("LAKES", "Lakes", "One polygon for each.", Geometry.POLYGON, optional=True),
            parameters.field("DEPTH_FIELD", "Field with each lake's greatest depth (m)", "It may be NULL.", "LAKES"),
        ]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputRasterLayer("BED", "Bed"))
        self.addOutput(QgsProcessingOutputVectorLayer("ELAS", "Today's ELAs"))

    def execute(self, run: Run) -> dict[str, Any]:
        terrain = run.values.get("TERRAIN")
        given = {name: run.values[name] for name in ("OUTLINES", "LAKES", "DEPTH_FIELD") if run.given(name)}
        results = {"BED": terrain, "ELAS": None}
        if "OUTLINES" in given:
            results["ELAS"] = _step(run, "hypsometric", {"DEM": terrain, "OUTLINES": given["OUTLINES"]})["OUTPUT"]
        if "OUTLINES" in given or "LAKES" in given:
            results["BED"] = _step(run, "preparebed", {"DEM": terrain, **given, "BED": "TEMPORARY_OUTPUT"})["BED"]
        return results


def _step(run: Run, name: str, values: dict[str, Any]) -> dict[str, Any]:
    """Run ``ela:<name>`` as a step of this one, and return its results."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"ela:{name}")
    results, succeeded = algorithm.run({**values, "OUTPUT": "TEMPORARY_OUTPUT"}, run.context, run.feedback)
    run.check()
    if not succeeded:
        raise InputError(f"'{algorithm.displayName()}' failed; the log above has the cause.")
    return dict(results)
