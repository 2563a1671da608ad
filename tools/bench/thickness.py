"""How the cost of ela:icethickness grows with the number of cells and of glaciers."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import box

import harness
from ela_qgis.ela_plugin.example.files import ExampleFiles
from ela_qgis.ela_plugin.example.valley import CRS, ORIGIN, make_valley
from ela_qgis.ela_plugin.rasters.backend import backend
from ela_qgis.ela_plugin.rasters.blocks import Block, RasterInfo
from ela_qgis.processing_provider.algorithms.exampledata.folder import write_example
from figures import Figure

from ._timing import timed


@contextmanager
def folder_of(files: ExampleFiles) -> Iterator[Path]:
    harness.start_qgis()
    with tempfile.TemporaryDirectory() as folder:
        write_example(Path(folder), [files])
        yield Path(folder)


def growth_with_cells(run: Callable[[Path], Any], cell: float) -> tuple[float, str]:
    """CPU time of ``run`` on the example valley with ten times the cells, over its time at ``cell`` metres."""
    seconds, counts = [], []
    for size in (cell, cell / 10**0.5):
        valley = make_valley(cell=size)
        rasters = {"dem.tif": valley.terrain, "surface.tif": valley.surface}
        layers = {"outline.gpkg": valley.outline, "moraine.gpkg": valley.terminal_moraine}
        files = ExampleFiles("", {}, rasters, {name: [(shape, {"name": name})] for name, shape in layers.items()})
        with folder_of(files) as folder:
            seconds.append(timed(partial(run, folder), 3)[0])
        counts.append(f"{valley.outline.area / size**2:,.0f}")
    return seconds[1] / seconds[0], f"{counts[1]} against {counts[0]} glacier cells"


def _seconds_per_glacier(count: int) -> float:
    """Pairs of glaciers on roofs, scattered over a DEM of 50,000 by 50,000 cells that is empty elsewhere."""
    cell, side, corner = 10.0, 80, np.array([250_000.0, 5_500_000.0])
    blocks = [Block(2048 * (number // 24), 2048 * (number % 24), side, side) for number in range(count // 2)]
    roof = np.tile(3000 - 3 * np.abs(np.arange(side) - side / 2 + 0.5), (side, 1))
    centres = [corner + cell * np.array([block.column + side / 2, -block.row - side / 2]) for block in blocks]
    rows = [
        (box(x, y - 300, x + east, y + 300), {"name": ""})
        for x, y in np.array(centres) - ORIGIN
        for east in (-300, 300)
    ]
    info = RasterInfo(50_000, 50_000, (corner[0], cell, 0, corner[1], 0, -cell), CRS)
    with folder_of(ExampleFiles("", layers={"outlines.gpkg": rows})) as folder:
        backend().write_blocks(str(folder / "dem.tif"), info, ((block, roof) for block in blocks))
        seconds, outputs = timed(
            lambda: harness.run("icethickness", DEM=folder / "dem.tif", OUTLINES=folder / "outlines.gpkg")
        )
        return seconds / outputs["SOLVED"]


def measure() -> list[Figure]:
    def run(folder: Path) -> None:
        harness.run("icethickness", DEM=folder / "surface.tif", OUTLINES=folder / "outline.gpkg", BED=True)

    ratio, sizes = growth_with_cells(run, 15.0)
    few, many = _seconds_per_glacier(100), _seconds_per_glacier(1000)
    return [
        Figure(f"Time for {sizes}", f"{ratio:.1f} ×", "at most 15 ×", ratio <= 15),
        Figure("Time per glacier, 1,000 against 100 glaciers on a DEM of 2.5 × 10⁹ cells", f"{many / few:.2f} ×"),
    ]
