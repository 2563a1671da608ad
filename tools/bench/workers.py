"""Two workers against one, by the clock. It needs two idle cores."""

from __future__ import annotations

import os
import tempfile
import time
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

import harness
from figures import in_columns, verdict
from generated.inventory import write_inventory
from validate._stripped import REGIONS

_OUTLINES, _FASTER = 300, 1.7
#: The workers of each run. In this order, a steady drift of the machine's speed cancels.
_TURNS = 1, 2, 2, 1


@dataclass(frozen=True)
class ClockedRun:
    """Seconds by the clock, and of CPU with the workers' own."""

    clock: float
    cpu: float
    rows: list[dict[str, Any]]


def _clocked(algorithm: str, workers: int, parameters: dict[str, Any]) -> ClockedRun:
    clock, cpu = time.perf_counter(), sum(os.times()[:4])
    outputs = harness.run(algorithm, WORKERS=workers, **parameters)
    clock, cpu = time.perf_counter() - clock, sum(os.times()[:4]) - cpu
    if "No worker" in outputs.log:
        raise RuntimeError(outputs.log)
    return ClockedRun(
        clock, cpu, [{**row, "geometry": row["geometry"] and row["geometry"].wkb} for row in outputs.rows()]
    )


def compared(what: str, algorithm: str, layer: str, **parameters: Any) -> tuple[object, ...]:
    """The table's row. A first run on one glacier loads the libraries here; the workers pay for loading their own."""
    _clocked(algorithm, 1, {**parameters, layer: f"{parameters[layer]}|subset=fid = 1"})
    runs = [_clocked(algorithm, workers, parameters) for workers in _TURNS]
    one, two = (np.mean([(run.clock, run.cpu) for run, n in zip(runs, _TURNS) if n == count], 0) for count in (1, 2))
    faster, rows = one[0] / two[0], runs[0].rows
    differing = max(sum(first != second for first, second in zip_longest(rows, each.rows)) for each in runs)
    measured = f"{one[0]:.1f}", f"{two[0]:.1f}", f"{faster:.2f}", f"{two[1] / one[1]:.2f}", differing
    return f"{len(rows)} {what}", *measured, verdict(faster >= _FASTER and not differing)


def stripped_as_one(folder: Path) -> dict[str, Path]:
    """The three regions' beds as one VRT, and their toes as one layer."""
    regions = [harness.DATA / "stripped" / region for region in REGIONS]
    dem, toes = folder / "beds.vrt", folder / "toes.gpkg"
    gdal.BuildVRT(str(dem), [str(each / "bed.tif") for each in regions]).FlushCache()
    for each in regions:
        mode = "append" if toes.exists() else None
        gdal.VectorTranslate(
            str(toes), str(each / "toes.gpkg"), options=["-unsetFid"], accessMode=mode, layerName="toes"
        )
    return {"DEM": dem, "MORAINES": toes}


def measure() -> str:
    with tempfile.TemporaryDirectory() as folder:
        inventory = write_inventory(Path(folder), _OUTLINES)
        rows = [
            compared("outlines", "estimate", "OUTLINES", DEM=inventory.dem, OUTLINES=inventory.outlines),
            compared("moraines", "reconstruct", "MORAINES", **stripped_as_one(Path(folder))),
        ]
    speed = f"Speed (×; at least {_FASTER})"
    return in_columns(("Run", "One worker (s)", "Two (s)", speed, "CPU time (×)", "Rows that differ", ""), rows)
