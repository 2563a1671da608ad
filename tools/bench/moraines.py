"""The cost of a glacier from its moraine, with its interval, and how it grows with the glacier."""

from __future__ import annotations

from statistics import median

import harness
from bench.thickness import folder_of
from ela_qgis.ela_plugin.example.files import ExampleFiles
from ela_qgis.ela_plugin.example.valley import make_valley
from figures import Figure
from validate._stripped import stripped

from ._process import in_a_new_process
from ._timing import timed


def _seconds_and_area(scale: float) -> tuple[float, float]:
    """The time and the glacier's area (km²) in a valley ``scale`` times as long and as wide."""
    valley = make_valley(4000 * scale, 2600 + 400 * scale, 2000, 750 * scale, cell=30)
    layers = {"moraine.gpkg": [(valley.terminal_moraine, {"name": ""})]}
    with folder_of(ExampleFiles("", {}, {"dem.tif": valley.terrain}, layers)) as folder:
        given = {"DEM": folder / "dem.tif", "MORAINES": folder / "moraine.gpkg"}
        seconds, result = timed(lambda: harness.run("reconstruct", **given), repeats=2)
        return seconds, result.rows()[0]["area_km2"]


def _median_glacier(algorithm: str) -> Figure:
    """Each glacier alone. The first is run once more beforehand, to load the libraries."""
    cases = [
        (algorithm, {"DEM": each.folder / "bed.tif", "MORAINES": f"{each.folder}/toes.gpkg|subset=name = '{name}'"})
        for each in stripped()
        for name in [each.truth["name"]]
    ]
    seconds = median(each.seconds for each in in_a_new_process([cases[0], *cases])[1:])
    return Figure(f"`ela:{algorithm}`: the median glacier", f"{seconds:.2f} s")


def measure() -> list[Figure]:
    (small, few), (large, many) = _seconds_and_area(1), _seconds_and_area(10**0.5)
    ratio = large / small
    return [
        *map(_median_glacier, ("estimate", "reconstruct")),
        Figure(f"Time for {many:.0f} km² against {few:.1f} km²", f"{ratio:.1f} ×", "at most 15 ×", ratio <= 15),
    ]
