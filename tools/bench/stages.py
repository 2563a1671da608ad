"""Five stages in one run, against five runs."""

from __future__ import annotations

from collections.abc import Callable

from shapely.affinity import translate

import harness
from bench.thickness import folder_of
from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.api.stages import stages
from ela_qgis.ela_plugin.example.files import ExampleFiles
from ela_qgis.ela_plugin.example.stages import glacier_at
from ela_qgis.ela_plugin.example.valley import CRS, ORIGIN, make_valley
from ela_qgis.ela_plugin.glaciers.glacier import Shape, Site
from ela_qgis.ela_plugin.stages.marks import Mark
from figures import Figure, by_case

from ._timing import timed

_LENGTHS = (1, 0.85, 0.7, 0.58, 0.42)


def _compared(together: Callable[[], object], apart: Callable[[], object]) -> list[Figure]:
    one, five = map(min, zip(*((timed(together)[0], timed(apart)[0]) for _ in range(3))))
    return [
        Figure("Five stages (s)", f"{one:.1f}"),
        Figure("Five runs (s)", f"{five:.1f}"),
        Figure("Ratio", f"{one / five:.2f}"),
    ]


def measure() -> str:
    valley = make_valley()
    moraines = [glacier_at(valley, share)[2] for share in _LENGTHS]
    layers = {"moraines.gpkg": [(each, {"name": str(number)}) for number, each in enumerate(moraines)]}
    shapes = [Shape(translate(each, *ORIGIN), CRS) for each in moraines]
    with folder_of(ExampleFiles("", {}, {"dem.tif": valley.terrain}, layers)) as folder:
        dem, layer = folder / "dem.tif", folder / "moraines.gpkg"
        cases = {
            "Processing": _compared(
                lambda: harness.run("stages", DEM=dem, MORAINES=layer),
                lambda: [
                    harness.run("reconstruct", DEM=dem, MORAINES=f"{layer}|subset=name = '{n}'") for n in range(5)
                ],
            ),
            "Python": _compared(
                lambda: stages([Mark(str(number), each) for number, each in enumerate(shapes)], dem),
                lambda: [api.reconstruct(Site(moraines=(each,)).localise(), dem) for each in shapes],
            ),
        }
    return by_case("Called from", cases)
