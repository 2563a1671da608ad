"""The study model in a range without glaciers: from the Tatra's toes and a table of normals to the cooling."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import harness
from figures import Figure
from generated.climate import write_table

TATRA = harness.DATA / "former" / "tatra"
#: Kasprowy Wierch, as the French Wikipedia gives it. The precipitation from August on was not seen, and is assumed.
STATION_ELEVATION = 1987.0
TEMPERATURE = (-7.4, -7.8, -6.1, -1.6, 3.0, 6.7, 8.6, 8.9, 4.6, 1.2, -2.6, -6.1)
PRECIPITATION = (105, 98, 113, 127, 186, 208, 248, 180, 160, 120, 115, 105)


def run_study(folder: Path, **parameters: Any) -> dict[str, Path]:
    """Run ``study.model3``, and return the paths of its outputs in ``folder``."""
    harness.start_qgis()
    from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingModelAlgorithm

    model, context, feedback = QgsProcessingModelAlgorithm(), QgsProcessingContext(), QgsProcessingFeedback()
    model.fromFile(str(harness.ROOT / "resources" / "models" / "study.model3"))
    files = {"stages:stages": "stages.gpkg", "climate:climate": "climate.gpkg", "climate:statement": "climate.html"}
    outputs = {name: folder / file for name, file in files.items()}
    given = {"UPLIFT_RATE": 0, "LAPSE_RATE": 6.5, **outputs, **parameters}
    values = {name: str(value) if isinstance(value, Path) else value for name, value in given.items()}
    accepted, problem = model.checkParameterValues(values, context)
    if not accepted or not model.run(values, context, feedback)[1]:
        raise harness.AlgorithmError(problem or feedback.textLog())
    return outputs


def run_tatra(folder: Path, **parameters: Any) -> dict[str, Path]:
    normals = write_table(folder / "normals.csv", TEMPERATURE, PRECIPITATION)
    inputs = {"DEM": TATRA / "dem.tif", "MORAINES": TATRA / "toes.gpkg", "NORMALS": normals}
    return run_study(folder, **inputs, NORMALS_ELEVATION=STATION_ELEVATION, **parameters)


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        outputs = run_tatra(folder)
        rows = harness.rows_in(outputs["climate:climate"])
        melted = harness.run(
            "massbalance", DEM=TATRA / "dem.tif", OUTLINES=outputs["stages:stages"], TARGET_FIELD="ela_cal",
            WEATHER=folder / "normals.csv", STATION_ELEVATION=STATION_ELEVATION,
        ).rows()  # fmt: skip

    def mean(rows: list[dict[str, Any]], field: str) -> float:
        return float(np.mean([row[field] for row in rows if row[field] is not None]))

    solved = sum(row["d_temp"] is not None for row in rows)
    values = {
        "Mean former ELA": f"{mean(rows, 'ela_used'):.0f} m",
        "`now_ela`": f"{mean(rows, 'now_ela'):.0f} m",
        "`now_sd`": f"{mean(rows, 'now_sd'):.0f} m",
        "Mean `d_temp`": f"{mean(rows, 'd_temp'):.1f} K",
        "Mean `d_temp_sd`": f"{mean(rows, 'd_temp_sd'):.1f} K",
        "Mean `d_temp` of `ela:massbalance`, uncalibrated": f"{mean(melted, 'd_temp'):.1f} K",
    }
    return [
        Figure("Glaciers with a cooling", f"{solved} of {len(rows)}", "all", solved == len(rows)),
        *(Figure(what, value) for what, value in values.items()),
    ]
