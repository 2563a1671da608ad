"""The checks on a DEM: what they let through when it is damaged, and how often they cry wolf on real ones."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path

import numpy as np

import harness
from ela_qgis.ela_plugin.api import hypsometric_elas, make_glacier
from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.dem.terrain import read_dem, read_terrain
from ela_qgis.ela_plugin.dem.todays_ice import check_ice_fits_terrain, shows_bed, thickness_imprint
from ela_qgis.ela_plugin.geo.geometry import padded
from ela_qgis.ela_plugin.geo.window import Window
from ela_qgis.ela_plugin.glaciers.glacier import Glacier
from ela_qgis.ela_plugin.messages.errors import InputError
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.rasters.backend import backend
from figures import Figure, as_table, in_columns, verdict
from generated.damage import KINDS, damaged

from ._stripped import REGIONS

REAL = (
    ("rhone/dem.tif", "rhone/sgi_2016.shp"),
    ("oetztal/srtm_oetztal.tif", "oetztal/rgi_oetztal.shp"),
    ("south_glacier/dem_SouthGlacier.tif", "south_glacier/SouthGlacier.shp"),
    ("tian_shan/dem.tif", "tian_shan/lia_outlines.gpkg"),
    ("aletsch/surface.tif", "aletsch/outline.gpkg"),
)
MORE = (
    ("rhone/dem.tif", "rhone/sgi_1850.shp"),
    ("tian_shan/dem.tif", "tian_shan/modern_outlines.gpkg"),
    *(
        (f"stripped/{region}/{dem}.tif", f"stripped/{region}/{outlines}.gpkg")
        for region in REGIONS
        for dem in ("surface", "bed")
        for outlines in ("outlines", "small")
    ),
)
TOLERANCE, SEEDS = 30.0, 8


def glaciers_in(name: str) -> list[Glacier]:
    path = harness.DATA / name
    crs = harness.crs_of(path)
    return [make_glacier(crs, outline, monitor=Monitor()) for outline in harness.shapes_in(path)]


def unflagged_error(glacier: Glacier, window: Window, kind: str, seed: int, folder: Path) -> float | None:
    """How far (m) the damage moves any hypsometric ELA; None if it draws a warning or a refusal."""
    elas, warnings = [], []
    for values in damaged(window.values, window.mask(glacier.outline), kind, seed):
        monitor = Monitor()
        backend().write(str(folder / "dem.tif"), values, window.transform, window.crs)
        try:
            elas.append(astuple(hypsometric_elas(glacier, folder / "dem.tif", monitor=monitor)))
        except InputError:
            return None
        warnings.append(len(monitor.warnings))
    return None if warnings[1] > warnings[0] else float(np.abs(np.subtract(*elas)).max())


def _largest_first(dem: str, outlines: str) -> Iterator[tuple[Glacier, Window]]:
    """Each glacier, with the DEM round it."""
    glaciers = sorted(glaciers_in(outlines), key=lambda each: -each.require_outline().area)
    raster = Raster.open(harness.DATA / dem)
    for glacier in glaciers:
        yield glacier, raster.read(glacier.frame, padded(glacier.require_outline().bounds, 300))


def _damage() -> Iterator[tuple[object, ...]]:
    errors: dict[str, list[float | None]] = {}
    with tempfile.TemporaryDirectory() as folder:
        for dem, outlines in REAL:
            glacier, window = next(_largest_first(dem, outlines))
            for kind in KINDS:
                trials = (unflagged_error(glacier, window, kind, seed, Path(folder)) for seed in range(SEEDS))
                errors.setdefault(kind.split(",")[0], []).extend(trials)
    for kind, own in errors.items():
        yield _damage_row(kind.capitalize(), own, has_target=True)


def _damage_row(name: str, errors: list[float | None], has_target: bool) -> tuple[object, ...]:
    passed = [each for each in errors if each is not None]
    missed, worst = sum(each > TOLERANCE for each in passed), max(passed, default=0.0)
    return (
        name,
        len(errors),
        len(passed) if has_target else "",
        missed,
        f"{worst:.0f}",
        verdict(not missed if has_target else None),
    )


def _shifted_tiles() -> Iterator[tuple[object, ...]]:
    """The hardest damage to find, with seeds that the thresholds were not set on, and on small glaciers too."""
    errors: dict[str, list[float | None]] = {"the largest glaciers": [], "the others": []}
    with tempfile.TemporaryDirectory() as folder:
        for dem, outlines in REAL:
            for number, (glacier, window) in enumerate(_largest_first(dem, outlines)):
                group, seeds = ("the others", 10) if number else ("the largest glaciers", 80)
                errors[group] += [
                    unflagged_error(glacier, window, "shifted tile", 1000 + 100 * number + seed, Path(folder))
                    for seed in range(seeds)
                ]
    for group, own in errors.items():
        yield _damage_row(f"Shifted tile, more seeds, {group}", own, has_target=False)


def _nearest_cell_alarms() -> Figure:
    from osgeo import gdal

    alarms: list[bool] = []
    with tempfile.TemporaryDirectory() as folder:
        for dem, outlines in REAL:
            glaciers = glaciers_in(outlines)
            longitude = glaciers[0].frame.xy_to(np.zeros(1), np.zeros(1), "EPSG:4326")[0, 0]
            for code in (4326, 3857, 32601 + int((longitude + 180) // 6)):
                path = f"{folder}/{len(alarms)}.tif"
                gdal.Warp(path, str(harness.DATA / dem), dstSRS=f"EPSG:{code}", dstNodata=-9999).FlushCache()
                alarms += [_is_warned_of(Raster.open(path), glacier) for glacier in glaciers]
    return Figure("Real outlines warned of, after reprojection to the nearest cell", f"{sum(alarms)} of {len(alarms)}")


def _is_warned_of(dem: Raster, glacier: Glacier) -> bool:
    monitor = Monitor()
    read_dem(dem, glacier.frame, glacier.outline, 0.1 * np.sqrt(glacier.require_outline().area), monitor)
    return bool(monitor.warnings)


def _false_alarms() -> Figure:
    alarms = []
    for dem, outlines in (*REAL, *MORE):
        raster = Raster.open(harness.DATA / dem)
        alarms += [_is_warned_of(raster, glacier) for glacier in glaciers_in(outlines)]
    return Figure(
        "Real outlines warned of flaws, seams or water", f"{sum(alarms)} of {len(alarms)}", "0", not any(alarms)
    )


def _beds() -> Iterator[Figure]:
    surfaces, beds = [], []
    for region in REGIONS:
        rasters = [Raster.open(harness.DATA / f"stripped/{region}/{name}.tif") for name in ("surface", "bed")]
        for glacier in (
            *glaciers_in(f"stripped/{region}/outlines.gpkg"),
            *glaciers_in(f"stripped/{region}/small.gpkg"),
        ):
            surface, bed = (read_terrain(each, glacier.frame, glacier.outline, 100, Monitor()) for each in rasters)
            ice = np.nan_to_num(surface.values - bed.values)
            monitor = Monitor()
            check_ice_fits_terrain(surface, ice, monitor)
            surfaces.append(bool(monitor.warnings))
            if thickness_imprint(bed, ice) != (0, 0):
                beds.append(shows_bed(bed, ice))
    yield Figure(
        "Surfaces with a thickness, taken for beds or too thick",
        f"{sum(surfaces)} of {len(surfaces)}",
        "0",
        not any(surfaces),
    )
    yield Figure("Untagged beds with a thickness, found where the ice is large enough", f"{sum(beds)} of {len(beds)}")


def measure() -> str:
    header = (
        "Damage",
        "Runs",
        "Status `ok`",
        f"`ok` and over {TOLERANCE:g} m off",
        "Worst `ok` run (m)",
        "Target: none over",
    )
    alarms = [_false_alarms(), _nearest_cell_alarms(), *_beds()]
    return f"{in_columns(header, [*_damage(), *_shifted_tiles()])}\n\n{as_table(alarms)}"
