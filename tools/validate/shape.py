"""The main job and the hypsometric ELAs on real DEMs and outlines."""

from __future__ import annotations

from statistics import median
from typing import Any

from figures import Figure, with_sd, within
from harness import DATA, largest, run

Row = dict[str, Any]
_SURFACE_WARNING = "looks like an ice surface"
_OETZTAL = {"DEM": DATA / "oetztal" / "srtm_oetztal.tif", "OUTLINES": DATA / "oetztal" / "rgi_oetztal.shp"}
#: Mean, median, AAR 0.58 and AABR 1.56 (m), from an independent count of the cells inside each outline.
_HYPSOMETRIC = {"Rhone": (2950, 2960, 2889, 2892), "Hintereisferner": (3032, 3060, 3007, 2987)}


def rhone_inputs(year: int, trunk_only: bool = False) -> dict[str, Any]:
    folder = DATA / "rhone"
    return {
        "DEM": folder / "dem.tif",
        "THICKNESS": folder / "ice_thickness.tif",
        "OUTLINES": folder / f"sgi_{year}.shp",
        "CENTERLINES": f"{folder / f'centerlines_{year}.gpkg'}{'|subset=MAIN=1' if trunk_only else ''}",
    }


def _rhone(year: int, trunk_only: bool = False, **changes: Any) -> Row:
    inputs = {**rhone_inputs(year, trunk_only), **changes}
    if inputs["OUTLINES"]:
        inputs["OUTLINES"] = f"{inputs['OUTLINES']}|subset=OGR_GEOM_AREA>5000000"
    return largest(run("estimate", **inputs).rows())


def rhone_figures() -> list[Figure]:
    trunk, today, former = _rhone(2016, trunk_only=True), _rhone(2016), _rhone(1850)
    warned = _SURFACE_WARNING in trunk["message"]
    figures = [
        within("Rhone 2016, trunk alone, against the paper's", trunk["ela"], 2946, 40),
        with_sd("Rhone 2016, all branches", today["ela"], today["ela_sd"]),
        Figure("Rhone's true bed taken for an ice surface", "yes" if warned else "no", "no", not warned),
        with_sd(
            "Rhone 1850, all branches", former["ela"], former["ela_sd"], "below 2016", former["ela"] < today["ela"]
        ),
    ]
    for which, trunk_only in (("all branches", False), ("trunk alone", True)):
        walls, outline = _rhone(1850, trunk_only, OUTLINES=None), _rhone(1850, trunk_only)
        figures.append(
            Figure(f"Rhone 1850, {which}: valley walls less outline", f"{walls['ela'] - outline['ela']:+.0f} m")
        )
        runs = [_rhone(2016, trunk_only, STATIONS=stations) for stations in (20, 30, 50, 100, 200)]
        elas, sds = ([row[name] for row in runs] for name in ("ela", "ela_sd"))
        moved, widened = max(elas) - min(elas), max(sds) / min(sds) - 1
        figures += [
            Figure(f"Rhone 2016, {which}, 20 to 200 stations: range of `ela`", f"{moved:.0f} m", "< 20 m", moved < 20),
            Figure(f"Rhone 2016, {which}, 20 to 200 stations: of `ela_sd`", f"{widened:.0%}", "< 25 %", widened < 0.25),
        ]
    return figures


def oetztal_figures() -> list[Figure]:
    inputs = {**_OETZTAL, "CENTERLINES": DATA / "oetztal" / "centerlines.shp"}
    on_surface, as_bed = run("estimate", **inputs, DEM_TYPE=1), run("estimate", **inputs, SIMULATIONS=100).rows()
    pairs = [(row, mean["ela_ama"]) for row, mean in zip(on_surface.rows(), run("hypsometric", **_OETZTAL).rows())]
    errors = [abs(row["ela"] - mean) for row, mean in pairs]
    fitting = sum(0.8 <= row["area_fit"] <= 1.15 for row, _ in pairs)
    outside = [row for row, mean in pairs if not row["ela_lo"] <= mean <= row["ela_hi"]]
    flagged = sum("miss part" in row["message"] or "do not suit" in row["message"] for row in outside)
    warned = sum(_SURFACE_WARNING in row["message"] for row in as_bed)
    return [
        Figure("Ötztal on its ice surface: solved", f"{on_surface['SOLVED']} of 20", "20", on_surface["SOLVED"] == 20),
        Figure(
            "Ötztal: median distance from the mean elevation", f"{median(errors):.0f} m", "≤ 20 m", median(errors) <= 20
        ),
        Figure("Ötztal: largest distance", f"{max(errors):.0f} m"),
        Figure("Ötztal: mean elevation outside the 95 % interval", f"{len(outside)} of 20"),
        Figure("Ötztal: those with a warning", f"{flagged}"),
        Figure("Ötztal: `area_fit` within 0.8 to 1.15", f"{fitting} of 20", "≥ 17", fitting >= 17),
        Figure("Ötztal's surface given as a bed: warned", f"{warned} of 20", "most", warned > 10),
    ]


def tian_shan_figures() -> list[Figure]:
    folder = DATA / "tian_shan"
    layers = {"OUTLINES": folder / "lia_outlines.gpkg", "CENTERLINES": folder / "lia_centerlines.gpkg"}
    little_ice_age = run("estimate", DEM=folder / "dem.tif", **layers)
    glacial = run("estimate", DEM=folder / "dem.tif", MORAINES=folder / "mis2_moraine.gpkg").rows()[0]
    solved = little_ice_age["SOLVED"]
    return [
        Figure("Tian Shan, Little Ice Age: solved", f"{solved} of 13", "13", solved == 13),
        Figure("Tian Shan, Little Ice Age: mean ELA", f"{little_ice_age['ELA']:.0f} m"),
        with_sd("Tian Shan, last glacial, from its moraine alone", glacial["ela"], glacial["ela_sd"]),
    ]


def hypsometric_figures() -> list[Figure]:
    rows = {
        "Rhone": largest(
            run("hypsometric", DEM=DATA / "rhone" / "dem.tif", OUTLINES=DATA / "rhone" / "sgi_2016.shp").rows()
        ),
        "Hintereisferner": next(row for row in run("hypsometric", **_OETZTAL).rows() if row["RGIId"].endswith("00897")),
    }
    return [
        within(f"{name}: hypsometric {method.upper()}", rows[name][f"ela_{method}"], value, 5)
        for name, values in _HYPSOMETRIC.items()
        for method, value in zip(("ama", "meg", "aar", "aabr"), values)
    ]


def measure() -> list[Figure]:
    return [*rhone_figures(), *oetztal_figures(), *tian_shan_figures(), *hypsometric_figures()]
