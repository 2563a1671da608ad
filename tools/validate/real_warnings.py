"""How often real glaciers draw a warning, given the right DEM and the wrong one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from statistics import fmean
from typing import Any

from figures import Figure, by_case, in_columns
from harness import DATA, run

from ._stripped import REGIONS

Row = dict[str, Any]
_AS_SURFACE, _AS_BED = "looks like an ice surface", "looks like an empty valley"
#: A phrase of each warning that real outlines may draw.
_KINDS = (
    _AS_SURFACE, _AS_BED, "several glaciers", "ice cap", "large separate parts", "miss part", "account for",
    "do not suit", "repaired", "thickness raster has no", "bridged", "leaves the outline", "profiles typically lie",
)  # fmt: skip
#: Enough for the deviation, which one warning depends on.
_QUICK = {"SIMULATIONS": 100}
#: Folder, DEM, outlines, and the thickness that is taken off where the glacier is to be given its bed.
_OTHERS = (
    ("oetztal", "srtm_oetztal.tif", "rgi_oetztal.shp", ""),
    ("south_glacier", "dem_SouthGlacier.tif", "SouthGlacier.shp", ""),
    ("tian_shan", "dem.tif", "modern_outlines.gpkg", ""),
    ("rhone", "dem.tif", "sgi_2016.shp", "ice_thickness.tif"),
    ("aletsch", "surface.tif", "outline.gpkg", "thickness.tif"),
)


def stripped(algorithm: str, dem: str, layer: str, regions: Sequence[str] = REGIONS) -> list[Row]:
    folders = [DATA / "stripped" / region for region in regions]
    more = _QUICK if algorithm == "estimate" else {}
    runs = [run(algorithm, DEM=each / f"{dem}.tif", OUTLINES=each / f"{layer}.gpkg", **more) for each in folders]
    return [row for each in runs for row in each.rows()]


def _warned(rows: list[Row], most: float | None = None) -> list[Figure]:
    """How many draw any warning, then how many draw each."""
    warned = [row["message"] for row in rows if row["status"] != "ok"]
    kinds = Counter(kind for message in warned for kind in [each for each in _KINDS if each in message] or ["other"])
    target = (f"≤ {most:.0%}", len(warned) / len(rows) <= most) if most else ("", None)
    return [
        Figure("Warned", f"{len(warned)} of {len(rows)}", *target),
        *(Figure(f'"{kind}"', f"{count}") for kind, count in kinds.most_common()),
    ]


def _noticed(phrase: str, wrong: list[Row], right: list[Row], field: str, least: float | None) -> list[Figure]:
    """``wrong`` and ``right`` are the same glaciers, given the wrong DEM and the right one."""
    costs = [one[field] - other[field] for one, other in zip(wrong, right) if phrase not in (one["message"] or "")]
    target = (f"≥ {least:.0%}", 1 - len(costs) / len(wrong) >= least) if least else ("", None)
    return [
        Figure("Rightly warned", f"{len(wrong) - len(costs)} of {len(wrong)}", *target),
        Figure("Field", f"`{field}`"),
        Figure("Its mean change where not warned (m)", f"{fmean(costs):+.0f}" if costs else ""),
        Figure("Largest (m)", f"{max(costs, key=abs):+.0f}" if costs else ""),
    ]


def _risks(rows: list[Row]) -> str:
    """Whether a message marks the glaciers whose ELA misses the real mean elevation, which eq. 2 aims at."""
    groups = {"No warning": [row for row in rows if row["status"] == "ok"]}
    for phrase in ("separate places", *_KINDS):
        groups[f'"{phrase}"'] = [row for row in rows if phrase in (row["message"] or "")]
    cells = [
        (
            name,
            len(own),
            f"{fmean(abs(row['ela'] - row['real']) for row in own):.0f}",
            sum(not row["ela_lo"] <= row["real"] <= row["ela_hi"] for row in own),
        )
        for name, own in groups.items()
        if own
    ]
    return in_columns(("Message on a true bed", "Glaciers", "Mean error of `ela` (m)", "Outside its interval"), cells)


def _others() -> dict[str, list[Figure]]:
    rows: dict[str, list[Row]] = {
        "`hypsometric` on the surface": [],
        "`estimate` on the surface": [],
        "`estimate` on the bed": [],
    }
    measured, on_surface, on_bed = rows.values()
    for name, dem, outlines, thickness in _OTHERS:
        layers = {"DEM": DATA / name / dem, "OUTLINES": DATA / name / outlines}
        measured += run("hypsometric", **layers).rows()
        on_surface += run("estimate", **layers, **_QUICK, DEM_TYPE=1).rows()
        if thickness:
            on_bed += run("estimate", **layers, **_QUICK, THICKNESS=DATA / name / thickness).rows()
    rhone, daxi = DATA / "rhone", DATA / "tian_shan"
    former = {"DEM": rhone / "dem.tif", "THICKNESS": rhone / "ice_thickness.tif", "OUTLINES": rhone / "sgi_1850.shp"}
    rows["Rhone 1850 on the bed"] = run("estimate", **former, **_QUICK).rows()
    with_ice = {"DEM": daxi / "dem.tif", "OUTLINES": daxi / "lia_outlines.gpkg"}
    rows["Tian Shan's Little Ice Age, today's ice left on"] = run("estimate", **with_ice, **_QUICK).rows()
    return {f"Other sets, {what}": _warned(own) for what, own in rows.items()}


def measure() -> str:
    right, wrong, true_beds = {}, {}, []
    for size, layer, least in (("Large", "outlines", 0.85), ("Small", "small", None)):
        bed, surface_as_bed = (stripped("estimate", dem, layer) for dem in ("bed", "surface"))
        surface, bed_as_surface = (stripped("hypsometric", dem, layer) for dem in ("surface", "bed"))
        true_beds += [{**row, "real": real["ela_ama"]} for row, real in zip(bed, surface)]
        right[f"{size}, `estimate` on the bed"] = _warned(bed, 0.15)
        right[f"{size}, `hypsometric` on the surface"] = _warned(surface, 0.15)
        wrong[f"{size}, `estimate` on the surface as a bed"] = _noticed(_AS_SURFACE, surface_as_bed, bed, "ela", least)
        wrong[f"{size}, `hypsometric` on the bed"] = _noticed(_AS_BED, bed_as_surface, surface, "ela_cal", least)
    tables = by_case("The right DEM", {**right, **_others()}), by_case("The wrong DEM", wrong), _risks(true_beds)
    return "\n\n".join(tables)
