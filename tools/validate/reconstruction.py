"""The reconstruction with its defaults: exact cases, living glaciers from their beds, and the Tian Shan."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage
from scipy.integrate import solve_ivp
from shapely.geometry import LineString, box

import harness
from bench.thickness import folder_of
from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.example.files import ExampleFiles
from ela_qgis.ela_plugin.geo.drainage import route_flow
from ela_qgis.ela_plugin.geo.frame import LocalFrame
from ela_qgis.ela_plugin.geo.grid import Grid
from ela_qgis.ela_plugin.model.thickness import parabolic_shape_factor
from ela_qgis.ela_plugin.rasters.backend import backend
from figures import Figure, with_sd
from harness import DATA, largest, raster_cells

WEIGHT, LENGTH = 917 * 9.8, 6000.0
#: The test valley falls this much per metre, and its sides rise by this times the squared distance across.
FALL, CURVATURE = 0.08, 8e-4


def on_terrain(ground: Callable[..., Any], layers: dict[str, Any], **parameters: Any) -> harness.Outputs:
    """Reconstruct on ``ground(x, y)``. Each of ``layers`` lists the geometries of one input."""
    grid = Grid.covering((-900, -1500, LENGTH + 600, 1500), 25)
    rows = {f"{name}.gpkg": [(shape, {"name": ""}) for shape in shapes] for name, shapes in layers.items()}
    with folder_of(ExampleFiles("", {}, {"dem.tif": grid.with_values(ground(*grid.centres()))}, rows)) as folder:
        inputs = {name: folder / f"{name}.gpkg" for name in layers}
        result = harness.run("reconstruct", DEM=folder / "dem.tif", PROFILE=True, **inputs, **parameters)
        store = result.context.temporaryLayerStore()
        # QGIS writes beside a raster as it closes it, so the inputs are closed while their folder exists.
        store.removeMapLayers([each for each in store.mapLayers().values() if each.providerType() != "memory"])
        return result


def trough(x: Any, y: Any) -> Any:
    """A parabolic valley with a headwall, and ridges beyond which the ground falls again."""
    return (
        2000
        - FALL * x
        + CURVATURE * (1100 - np.abs(np.abs(y) - 1100)) ** 2
        + np.maximum(350 - 0.7 * np.abs(x + 500), 0)
    )


def flat_bed_error() -> float:
    """The profile's greatest relative departure from √(2τx/(Fρg)), where F is 1."""
    layers = {"OUTLINES": [box(0, -1200, LENGTH, 1200)], "CENTERLINES": [LineString([(0, 0), (LENGTH, 0)])]}
    rows = on_terrain(lambda x, y: 1000 + 0 * x, layers, TAU=80).rows("PROFILE")
    x, thickness = np.array([(rows[-1]["dist_m"] - row["dist_m"], row["thickness"]) for row in rows[:-1]]).T
    return float(np.abs(thickness / np.sqrt(2 * 80e3 * x / WEIGHT) - 1).max())


def true_trimlines(tau: float) -> list[LineString]:
    """The margins in ``trough``, by integrating the plastic equation itself with a parabola's exact shape factor."""

    def square_rate(_: float, square: Any) -> Any:
        depth = np.sqrt(np.maximum(square, 1e-6))
        return 2000 * tau / (WEIGHT * parabolic_shape_factor(2 * np.sqrt(depth / CURVATURE), depth)) - 2 * FALL * depth

    above_toe = np.linspace(800, 4500, 30)
    depth = np.sqrt(solve_ivp(square_rate, (0, 4500), [0.0], t_eval=above_toe, rtol=1e-8).y[0])
    return [LineString(np.column_stack([LENGTH - above_toe, side * np.sqrt(depth / CURVATURE)])) for side in (1, -1)]


def recovered_stress(tau: float) -> float:
    layers = {"CENTERLINES": [LineString([(0, 0), (LENGTH, 0)])], "TRIMLINES": true_trimlines(tau)}
    return on_terrain(trough, {**layers, "OUTLINES": [box(0, -700, LENGTH, 700)]}).rows()[0]["tau_kpa"]


def from_bed(surface: Path, thickness: Path, outlines: Path) -> tuple[dict[str, Any], float]:
    """The largest glacier's row, from a bed made beforehand so that nothing sees the surface; and its real ELA."""
    from osgeo import gdal

    dem = Raster.open(surface)
    info = dem.info
    west, cell, _, north, _, _ = info.transform
    bounds = (west, north - info.rows * cell, west + info.columns * cell, north)
    with tempfile.TemporaryDirectory() as folder:
        warp = {"outputBounds": bounds, "width": info.columns, "height": info.rows, "resampleAlg": "average"}
        gdal.Warp(f"{folder}/ice.tif", str(thickness), **warp)
        bed = raster_cells(str(surface)) - np.nan_to_num(raster_cells(f"{folder}/ice.tif"))
        backend().write(f"{folder}/bed.tif", bed, info.transform, info.crs)
        runs = (("reconstruct", f"{folder}/bed.tif"), ("hypsometric", str(surface)))
        rebuilt, real = (largest(harness.run(name, DEM=path, OUTLINES=outlines).rows()) for name, path in runs)
    return rebuilt, real["ela_aabr"]


def rhone_from_bed(data: Path = DATA) -> tuple[dict[str, Any], float]:
    return from_bed(*(data / "rhone" / name for name in ("dem.tif", "ice_thickness.tif", "sgi_2016.shp")))


def _deepest_hollow(result: harness.Outputs) -> float:
    """The depth (m) of the deepest closed hollow in the ice, two cells or more from its margin."""
    surface, thickness = raster_cells(result["SURFACE"]), raster_cells(result["ICE_THICKNESS"])
    inner = np.where(ndimage.binary_erosion(thickness > 0, iterations=2), surface, np.nan)
    return float(np.nanmax(route_flow(Grid(inner, 0, 0, 30)).filled.values - inner))


def tian_shan(data: Path = DATA) -> list[Figure]:
    folder = data / "tian_shan"
    today = harness.run("icethickness", DEM=folder / "dem.tif", OUTLINES=folder / "modern_outlines.gpkg")
    shared = {"DEM": folder / "dem.tif", "THICKNESS": today["THICKNESS"], "ICE_THICKNESS": True}
    little = harness.run("reconstruct", OUTLINES=folder / "lia_outlines.gpkg", **shared)
    evidence = {"MORAINES": folder / "mis2_moraine.gpkg", "TRIMLINES": folder / "mis2_trimlines.gpkg"}
    last = harness.run("reconstruct", **evidence, **shared)
    (row,), lowest = last.rows(), min(each["ela_aabr"] or np.inf for each in little.rows())
    gap = _gap_to_moraine(row["geometry"], folder)
    held = sum("branch 0 stopped" in each["message"] for each in little.rows())
    hollow = max(_deepest_hollow(little), _deepest_hollow(last))
    ela, is_lower = row["ela_aabr"], row["ela_aabr"] < little["ELA"]
    return [
        Figure("Tian Shan, Little Ice Age: glaciers solved", f"{little['SOLVED']}", "13", little["SOLVED"] == 13),
        Figure("Little Ice Age: trunks whose fit stopped at a limit of τ", f"{held}"),
        Figure("Little Ice Age: mean AABR ELA", f"{little['ELA']:.0f} m"),
        Figure("Little Ice Age: lowest AABR ELA", f"{lowest:.0f} m"),
        with_sd("Last glacial: AABR ELA", ela, row["aabr_sd"], "below the Little Ice Age's mean", is_lower),
        Figure("Last glacial: area", f"{row['area_km2']:.1f} km²"),
        Figure("Last glacial: volume", f"{row['volume_km3']:.2f} km³"),
        Figure("Last glacial: τ", f"{row['tau_kpa']:.0f} kPa"),
        Figure("Last glacial: RMS misfit to the trimlines", f"{row['misfit_m']:.0f} m"),
        Figure("Last glacial: from the ice to the moraine", f"{gap:.0f} m", "within a cell", gap <= 30),
        Figure("Both ages: deepest closed hollow in the ice", f"{hollow:.1f} m"),
    ]


def _gap_to_moraine(footprint: Any, folder: Path) -> float:
    path = folder / "mis2_moraine.gpkg"
    crs, moraine = harness.crs_of(path), harness.shapes_in(path)[0]
    frame = LocalFrame.around(moraine, crs)
    return float(frame.bring(footprint, crs).distance(frame.bring(moraine, crs)))


def measure() -> list[Figure]:
    flat, stresses = flat_bed_error(), {tau: recovered_stress(tau) for tau in (60, 100, 170)}
    (rhone, real), aletsch = rhone_from_bed(), DATA / "aletsch"
    other, other_real = from_bed(aletsch / "surface.tif", aletsch / "thickness.tif", aletsch / "outline.gpkg")
    volume, ela = rhone["volume_km3"], rhone["ela_aabr"]
    return [
        Figure("Flat bed: greatest error of the profile", f"{flat:.3%}", "at most 1 %", flat <= 0.01),
        *(
            Figure(
                f"τ from trimlines generated with {tau} kPa",
                f"{found:.1f} kPa",
                "within 5 %",
                abs(found / tau - 1) <= 0.05,
            )
            for tau, found in stresses.items()
        ),
        Figure(
            "Rhone from its bed and outline: volume",
            f"{volume:.2f} km³",
            "within 25 % of 1.45 km³",
            abs(volume / 1.45 - 1) <= 0.25,
        ),
        *(Figure(f"Rhone: `{name}`", f"{rhone[name]:.2f} km³") for name in ("vol_lo", "vol_hi")),
        Figure("Rhone: AABR ELA", f"{ela:.0f} m", f"within 40 m of {real:.0f} m", abs(ela - real) <= 40),
        Figure("Aletsch likewise: volume", f"{other['volume_km3']:.1f} km³"),
        Figure("Aletsch: AABR ELA less the real surface's", f"{other['ela_aabr'] - other_real:+.0f} m"),
        *tian_shan(),
    ]
