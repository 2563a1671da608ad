"""``ela:estimate`` from outlines and a DEM alone, on inventories of 100 and 1,000 glaciers."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from osgeo import ogr
from shapely import wkb

import harness
from ela_qgis.ela_plugin.api import survey
from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.glaciers.glacier import Shape, Site
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.model.estimate import estimate_ela
from ela_qgis.ela_plugin.model.profile import Profile
from ela_qgis.ela_plugin.transects.options import DemType, SamplingOptions
from figures import Figure, by_case
from generated.inventory import Inventory, write_inventory

from ._process import peak_megabytes
from ._timing import timed

FEW, MANY = 100, 1000
_REPEATS = 3


@dataclass(frozen=True)
class Case:
    dem: Raster
    sites: list[Site]
    options: SamplingOptions

    @classmethod
    def read(cls, dem: Path, outlines: Path, dem_type: DemType) -> Case:
        """The first 20 glaciers."""
        source = ogr.Open(str(outlines))
        crs = source.GetLayer().GetSpatialRef().ExportToWkt()
        shapes = [wkb.loads(bytes(feature.geometry().ExportToWkb())) for feature in source.GetLayer()]
        return cls(
            Raster.open(dem), [Site(Shape(each, crs)) for each in shapes[:20]], SamplingOptions(dem_type=dem_type)
        )

    def survey(self, site: Site) -> Profile:
        return survey(site.localise(Monitor()), self.dem, sampling=self.options, monitor=Monitor()).profile


def _whole_run(dem: str, outlines: str, count: int) -> tuple[float, float]:
    """CPU seconds a glacier, and this process's peak memory (MB)."""
    with tempfile.TemporaryDirectory() as folder:
        given = {"DEM": dem, "OUTLINES": f"{outlines}|subset=fid <= {count}", "OUTPUT": f"{folder}/a.gpkg"}
        seconds, outputs = timed(lambda: harness.run("estimate", **given))
    if outputs["SOLVED"] != count:
        raise RuntimeError(outputs.log)
    return seconds / count, peak_megabytes()


def _scaling(inventory: Inventory) -> str:
    """In a fresh process, so that generating the inventory does not set the peak."""
    command = [sys.executable, "-m", __name__, str(inventory.dem), str(inventory.outlines)]
    measured = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    (_, one_mb), (few_s, few_mb), (many_s, many_mb) = json.loads(measured)
    few, many, slower, larger = f"{FEW} glaciers", f"{MANY:,} glaciers", many_s / few_s - 1, many_mb / few_mb - 1
    costs = {
        "Time for each glacier (ms)": [
            Figure("1 glacier", ""),
            Figure(few, f"{1000 * few_s:.0f}"),
            Figure(many, f"{1000 * many_s:.0f}"),
            Figure("Last change", f"{slower:+.0%}", "under +20 %", slower < 0.2),
        ],
        "Peak memory (MB)": [
            Figure("1 glacier", f"{one_mb:.0f}"),
            Figure(few, f"{few_mb:.0f}"),
            Figure(many, f"{many_mb:.0f}"),
            Figure("Last change", f"{larger:+.0%}", "under +50 %", larger < 0.5),
        ],
    }
    return by_case("Cost", costs)


def _steps(case: Case) -> list[Figure]:
    surveying, profiles = timed(lambda: [case.survey(site) for site in case.sites], _REPEATS)
    simulating, _ = timed(lambda: [estimate_ela(each, monitor=Monitor()) for each in profiles], _REPEATS)
    return [
        Figure("Measuring (ms)", f"{1000 * surveying / len(profiles):.0f}"),
        Figure("Monte Carlo (ms)", f"{1000 * simulating / len(profiles):.0f}"),
        Figure("Ratio", f"{surveying / simulating:.2f}", "≤ 2", surveying <= 2 * simulating),
    ]


def cases(inventory: Inventory) -> dict[str, Case]:
    found = {"Generated beds": Case.read(inventory.dem, inventory.outlines, DemType(0))}
    real = harness.DATA / "oetztal"
    if real.is_dir():
        found["Ötztal ice surfaces"] = Case.read(real / "srtm_oetztal.tif", real / "rgi_oetztal.shp", DemType.SURFACE)
    return found


def measure() -> str:
    with tempfile.TemporaryDirectory() as folder:
        inventory = write_inventory(Path(folder), MANY)
        steps = {name: _steps(case) for name, case in cases(inventory).items()}
        return f"{_scaling(inventory)}\n\n{by_case('For each glacier', steps)}"


if __name__ == "__main__":
    # The run of one glacier loads the libraries.
    print(json.dumps([_whole_run(sys.argv[1], sys.argv[2], count) for count in (1, FEW, MANY)]))
