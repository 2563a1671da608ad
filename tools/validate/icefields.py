"""``ela:icefield`` on an exact cap, a generated icefield, Vatnajökull, the Alps, the Lake District and the Tatra."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

import harness
from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.example.plateau import TILT
from ela_qgis.ela_plugin.example.valley import CRS, ORIGIN
from ela_qgis.ela_plugin.geo.geometry import parts
from ela_qgis.ela_plugin.rasters.backend import backend
from figures import Figure, as_table, by_case, in_columns
from generated.icefields import cap_volume, exact_cap
from harness import crs_of

from ._icefields import ALPS, VATNAJOKULL, cells_in, large_basins, steepest_step_at_divides, tilt_of, values_at
from ._stripped import overlap

_PLATEAU, _TATRA = harness.DATA.parent / "cases" / "moraines" / "plateau", harness.DATA / "former" / "tatra"


def _generated(folder: Path) -> list[Figure]:
    radius, cell, options = 20_000.0, 200.0, api.GrowthOptions(sliding=0, sun_effect=0)
    corner = (ORIGIN[0] - 120 * cell, cell, 0.0, ORIGIN[1] + 120 * cell, 0.0, -cell)
    backend().write(str(folder / "flat.tif"), np.full((240, 240), 1000.0), corner, CRS)
    circle, settings = [Point(ORIGIN).buffer(radius, 64)], api.IcefieldSettings(flow=options)
    (cap,) = api.icefield(folder / "flat.tif", crs=CRS, outlines=circle, settings=settings, monitor=api.Monitor())[
        0
    ].solved
    error = cap.summary.volume_km3 / cap_volume(*exact_cap(radius, options)[:2]) - 1
    harness.run("exampledata", FOLDER=folder / "example")
    dem, moraines = (folder / "example" / name for name in ("plateau_dem.tif", "plateau_moraines.gpkg"))
    east, north = tilt_of(harness.run("icefield", DEM=dem, MORAINES=moraines, ELA_SURFACE=True)["ELA_SURFACE"])
    missed = float(np.hypot(east - TILT, north)) / TILT
    return [
        Figure("Exact cap on a level bed: error of the volume", f"{error:+.1%}", "within 3 %", abs(error) <= 0.03),
        Figure(
            f"Example plateau: rise of the ELA to the east, grown as {1000 * TILT:g} m/km", f"{1000 * east:.1f} m/km"
        ),
        Figure("Example plateau: error of that tilt, as a vector", f"{missed:.0%}", "within 20 %", missed <= 0.2),
    ]


def _vatnajokull() -> tuple[list[Figure], str]:
    """Its figures, and a table of its ten largest basins."""
    outline, crs, basins = VATNAJOKULL / "outline.gpkg", crs_of(VATNAJOKULL / "basins.gpkg"), large_basins()
    result = harness.run("icefield", DEM=VATNAJOKULL / "bed.tif", OUTLINES=outline, ICE_THICKNESS=True)
    errors = np.array(
        [np.nanmedian(cells_in(result["SURFACE"], each["geometry"], crs)) - each["true_median"] for each in basins]
    )
    iced = float(np.mean(cells_in(result["ICE_THICKNESS"], harness.rows_in(outline)[0]["geometry"], crs) > 0))
    rows, mean = result.rows(), float(np.abs(errors).mean())
    matched = [max(rows, key=lambda row: overlap(row["geometry"], each["geometry"])) for each in basins[:10]]
    overlaps = [overlap(row["geometry"], each["geometry"]) for row, each in zip(matched, basins)]
    inside = sum(row["meg_lo"] <= each["true_median"] <= row["meg_hi"] for row, each in zip(matched, basins))
    figures = [
        Figure(
            f"Vatnajökull: mean error of the median surface of {len(basins)} basins",
            f"{mean:.0f} m",
            "at most 40 m",
            mean <= 40,
        ),
        Figure("Vatnajökull: its bias", f"{errors.mean():+.0f} m"),
        Figure("Vatnajökull: share of the outline that holds ice", f"{iced:.1%}", "at least 97 %", iced >= 0.97),
        Figure("Vatnajökull: outlets", f"{len(rows)}"),
        Figure("Vatnajökull: volume", f"{sum(row['volume_km3'] for row in rows):,.0f} km³"),
        Figure("Vatnajökull: of the ten largest basins, medians inside their outlet's interval", f"{inside}"),
    ]
    header = ["Vatnajökull's basin of (km²)", *(f"{each['true_km2']:,.0f}" for each in basins[:10])]
    return figures, in_columns(header, [["Overlap", *(f"{share:.2f}" for share in overlaps)]])


def _alps() -> list[Figure]:
    rows, crs, figures = harness.rows_in(ALPS / "trimlines.gpkg"), crs_of(ALPS / "trimlines.gpkg"), []
    x, y, z = np.array([(row["geometry"].x, row["geometry"].y, row["z"]) for row in rows]).T
    mid_x, mid_y = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    halves = {"west": x < mid_x, "east": x >= mid_x, "south": y < mid_y, "north": y >= mid_y}
    for name, used in halves.items():
        ids = ",".join(str(row["fid"]) for row, is_used in zip(rows, used) if is_used)
        trimlines = f"{ALPS / 'trimlines.gpkg'}|subset=fid IN ({ids})"
        result = harness.run("icefield", DEM=ALPS / "dem_1km.tif", OUTLINES=ALPS / "outline.gpkg", TRIMLINES=trimlines)
        misses = values_at(result["SURFACE"], [row["geometry"] for row in rows], crs)[~used] - z[~used]
        rms = float(np.sqrt(np.mean(misses**2)))
        what = f"The Alps, fitted to the {used.sum()} trimline points in the {name}: RMSE on the rest"
        figures.append(Figure(what, f"{rms:.0f} m", "at most 150 m", rms <= 150))
    return figures


def _through(moraine: BaseGeometry, ice: BaseGeometry) -> float:
    """The share of a moraine that has ice 75 m from it on both sides."""
    line = max(parts(moraine), key=lambda each: each.length)
    places = np.array([line.interpolate(share, normalized=True).coords[0] for share in np.linspace(0, 1, 41)])
    along = np.gradient(places, axis=0)
    across = 75 * along[:, ::-1] * (1, -1) / np.hypot(*along.T)[:, None]
    return float(np.mean([ice.contains(LineString([at - step, at + step])) for at, step in zip(places, across)]))


def _plateau() -> str:
    moraines, cases = _PLATEAU / "seven_moraines.gpkg", {}
    with tempfile.TemporaryDirectory() as folder:
        runs: dict[str, dict[str, Any]] = {"icefield": {}, "stages": {"STAGE_FIELD": "stage", "SURFACES": folder}}
        for algorithm, more in runs.items():
            result = harness.run(algorithm, DEM=_PLATEAU / "dem.tif", MORAINES=moraines, **more)
            shapes = [row["geometry"] for row in result.rows() if row["geometry"]]
            surface = result.get("SURFACE") or next(Path(folder).glob("surface_*.tif"))
            ice, step = unary_union(shapes), steepest_step_at_divides(surface, shapes)
            twice = sum(each.area for each in shapes) / ice.area - 1
            through = max(_through(row["geometry"], ice.buffer(1)) for row in harness.rows_in(moraines))
            count = sum(
                row["extent"] == "moraine" and row["field_id"] == 1 and row["status"] != "failed"
                for row in result.rows()
            )
            cases[f"`ela:{algorithm}`"] = [
                Figure("Outlets of one icefield", f"{count}", "7", count == 7),
                Figure("Greatest step at a divide, beyond the slope (m)", f"{step:.0f}", "under 20", step < 20),
                Figure("Area counted twice", f"{abs(twice):.2%}", "none", twice < 1e-4),
                Figure("Most of a moraine that ice crosses", f"{through:.0%}", "none", through == 0),
            ]
    return by_case("Seven moraines", cases)


def _tatra() -> list[Figure]:
    truth = {row["name"]: row["ref_ela"] for row in harness.rows_in(_TATRA / "outlines.gpkg")}
    together, alone = (
        np.mean([abs(row["ela_cal"] - truth[row["name"]]) for row in rows if row["name"]])
        for rows in (
            harness.run(each, DEM=_TATRA / "dem.tif", MORAINES=_TATRA / "toes.gpkg").rows()
            for each in ("icefield", "reconstruct")
        )
    )
    return [
        Figure("The Tatra's seven toes one by one: mean error of `ela_cal`", f"{alone:.0f} m"),
        Figure("The same together", f"{together:.0f} m", "at most 5 m more", together <= alone + 5),
    ]


def measure() -> str:
    with tempfile.TemporaryDirectory() as folder:
        generated = _generated(Path(folder))
    vatnajokull, basins = _vatnajokull()
    return "\n\n".join([as_table([*generated, *vatnajokull, *_alps(), *_tatra()]), basins, _plateau()])
