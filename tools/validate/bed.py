"""Real valley floors, flooded, and recovered by ela:preparebed's function without soundings."""

from __future__ import annotations

import tempfile
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ela_qgis.ela_plugin.api.thickness import prepare_bed
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.rasters.backend import backend
from ela_qgis.ela_plugin.rasters.blocks import Block
from figures import in_columns
from generated.floods import Flood, basins, drained, reservoirs
from harness import DATA

from ._stripped import REGIONS

#: Mostly free of ice, so their floors are measured and not modelled.
MEASURED = ("tian_shan/dem.tif", "rhone/dem.tif")
_HEAD = (
    "Lakes", "Count", "Depth, RMSE (m)", "Left flat (m)", "Depth, mean error (m)", "Left flat (m)",
    "All their volume (%)", "A lake's volume, median (%)", "10th percentile (%)", "90th percentile (%)",
    "Better than flat", "Warned",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Recovery:
    """Depths (m) in the cells under water."""

    true: np.ndarray
    found: np.ndarray
    is_warned: bool


def recover(flood: Flood, crs: str, knows_depth: bool = False) -> Recovery:
    dem = flood.dem
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "dem.tif")
        backend().write(path, dem.values, (dem.west, dem.cell, 0, dem.north, 0, -dem.cell), crs)
        monitor, depths = Monitor(), [flood.depth.max()] if knows_depth else []
        bed = prepare_bed(crs, path, lakes=flood.shore, depths=depths, monitor=monitor)
        found = dem.values - bed.ground.bed(Block(0, 0, *dem.shape))
    return Recovery(flood.depth[flood.water], found[flood.water], bool(monitor.warnings))


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _row(name: str, recoveries: Iterable[Recovery]) -> list[object]:
    lakes = list(recoveries)
    true, found = (np.concatenate([getattr(lake, name) for lake in lakes]) for name in ("true", "found"))
    low, median, high = np.percentile([lake.found.sum() / lake.true.sum() - 1 for lake in lakes], (10, 50, 90))
    better = sum(_rms(lake.found - lake.true) < _rms(lake.true) - 0.01 for lake in lakes)
    depths = f"{_rms(found - true):.1f}", f"{_rms(true):.1f}", f"{np.mean(found - true):+.1f}", f"{-true.mean():+.1f}"
    volumes = (f"{100 * each:+.0f}" for each in (found.sum() / true.sum() - 1, median, low, high))
    return [name, len(lakes), *depths, *volumes, better, sum(lake.is_warned for lake in lakes)]


def measure() -> str:
    rows: dict[str, list[Recovery]] = defaultdict(list)
    by_region = {}
    for region in REGIONS:
        terrain, drainage, crs = drained(DATA / "stripped" / region / "bed.tif")
        hollows, dammed = list(basins(terrain, drainage)), list(reservoirs(terrain, drainage))
        natural = [recover(each, crs) for each in hollows]
        with_dams = [recover(each.with_dam(), crs) for each in dammed]
        rows["Basins"] += natural
        rows["Basins, greatest depth given"] += [recover(each, crs, knows_depth=True) for each in hollows]
        rows["Reservoirs, drawn over the dam"] += with_dams
        rows["Reservoirs, only the water drawn"] += [recover(each, crs) for each in dammed]
        by_region[f"Rows 1 and 3 in {region.title()}"] = natural + with_dams
    rows.update(by_region)
    for file in MEASURED:
        terrain, drainage, crs = drained(DATA / file)
        dammed = list(reservoirs(terrain, drainage))
        rows["As row 3, on measured terrain"] += [recover(each.with_dam(), crs) for each in dammed]
    return in_columns(_HEAD, (_row(name, lakes) for name, lakes in rows.items()))
