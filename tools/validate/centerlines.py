"""Automatic centerlines against OGGM's, on real glaciers."""

from __future__ import annotations

from pathlib import Path
from statistics import median
from typing import Any

from shapely.geometry import Point

import harness
from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.geo.frame import LocalFrame
from ela_qgis.ela_plugin.geo.geometry import repair_polygon
from ela_qgis.ela_plugin.messages.monitor import Monitor
from figures import Figure

OETZTAL = harness.DATA / "oetztal"
TIAN_SHAN = harness.DATA / "tian_shan"
RHONE = harness.DATA / "rhone"


def _features(path: Path) -> tuple[list[dict[str, Any]], str]:
    """The rows, each with its feature id as text under ``"id"``, and their CRS."""
    layer = harness.vector_layer(path)
    ids = [str(feature.id()) for feature in layer.getFeatures()]
    return [{**row, "id": name} for row, name in zip(harness.rows_of(layer), ids)], layer.crs().toWkt()


def _trunks(dem: Path, outlines: Path, reference: Path) -> list[tuple[bool, float | None]]:
    """For each outline: whether it has a trunk and all its lines are inside, and the trunk's length over OGGM's."""
    ours = harness.run("centerlines", DEM=dem, OUTLINES=outlines).rows()
    (glaciers, crs), (theirs, their_crs) = _features(outlines), _features(reference)
    found = []
    for glacier in glaciers:
        frame = LocalFrame.around(glacier["geometry"], crs)
        outline = repair_polygon(frame.bring(glacier["geometry"], crs), Monitor())
        own = [row for row in ours if row["glacier_id"] == glacier["id"] and row["geometry"] is not None]
        inside = bool(own) and all(outline.contains(frame.bring(row["geometry"], crs)) for row in own)
        mains = [frame.bring(row["geometry"], their_crs) for row in theirs if row["MAIN"]]
        lengths = [line.length for line in mains if line.intersection(outline).length > line.length / 2]
        found.append((inside, own[0]["length_m"] / max(lengths) if own and lengths else None))
    return found


def _inventory_figures(name: str, trunks: list[tuple[bool, float | None]]) -> list[Figure]:
    count, inside = len(trunks), sum(inside for inside, _ in trunks)
    ratios = [ratio for _, ratio in trunks if ratio is not None]
    close = sum(abs(ratio - 1) <= 0.15 for ratio in ratios)
    return [
        Figure(f"{name}: outlines whose lines all stay inside", f"{inside} of {count}", "all", inside == count),
        Figure(f"{name}: trunks within 15 % of OGGM's length", f"{close} of {count}", "80 %", close >= 0.8 * count),
        *(
            Figure(f"{name}: trunk length ÷ OGGM's, {which}", f"{of(ratios):.2f}")
            for which, of in (("median", median), ("least", min), ("greatest", max))
        ),
    ]


def _moraine_figures() -> list[Figure]:
    (moraine,), crs = _features(TIAN_SHAN / "mis2_moraine.gpkg")
    glacier = api.make_glacier(crs, moraines=[moraine["geometry"]])
    trunk, *others = api.centerlines(glacier, TIAN_SHAN / "dem.tif", monitor=api.Monitor())
    gap = Point(trunk.line.coords[-1]).distance(glacier.terminal_moraine)
    return [
        Figure("Tian Shan moraine: the trunk's length", f"{trunk.length / 1000:.1f} km"),
        Figure("Tian Shan moraine: other branches", f"{len(others)}"),
        Figure("Tian Shan moraine: distance from the trunk's toe", f"{gap:.0f} m", "within a cell", gap <= 30),
    ]


def line_figures() -> list[Figure]:
    oetztal = _trunks(OETZTAL / "srtm_oetztal.tif", OETZTAL / "rgi_oetztal.shp", OETZTAL / "centerlines.shp")
    tian_shan = _trunks(TIAN_SHAN / "dem.tif", TIAN_SHAN / "lia_outlines.gpkg", TIAN_SHAN / "lia_centerlines.gpkg")
    return [*_inventory_figures("Ötztal", oetztal), *_inventory_figures("Tian Shan", tian_shan), *_moraine_figures()]


def _rhone_figures() -> list[Figure]:
    figures = []
    for year in (1850, 2016):
        trunks = _trunks(RHONE / "dem.tif", RHONE / f"sgi_{year}.shp", RHONE / f"centerlines_{year}.gpkg")
        (ratio,) = (ratio for _, ratio in trunks if ratio is not None)
        figures.append(Figure(f"Rhone {year}: trunk length ÷ OGGM's", f"{ratio:.2f}"))
    return figures


def ela_figures() -> list[Figure]:
    layers = {"DEM": OETZTAL / "srtm_oetztal.tif", "DEM_TYPE": 1, "OUTLINES": OETZTAL / "rgi_oetztal.shp"}
    traced = harness.run("estimate", **layers)
    drawn = harness.run("estimate", CENTERLINES=OETZTAL / "centerlines.shp", **layers)
    pairs = [(ours["ela"], theirs["ela"]) for ours, theirs in zip(traced.rows(), drawn.rows())]
    apart = [abs(ours - theirs) for ours, theirs in pairs if None not in (ours, theirs)]
    solved = f"{traced['SOLVED']} of {len(pairs)}"
    means = [
        row["ela_ama"] for row in harness.run("hypsometric", DEM=layers["DEM"], OUTLINES=layers["OUTLINES"]).rows()
    ]
    errors = [abs(ela - mean) for (ela, _), mean in zip(pairs, means) if ela is not None]
    return [
        Figure("Ötztal: ELAs solved from outlines and DEM alone", solved, "all", not traced["FAILED"]),
        Figure(
            "Ötztal: their distance from the ELAs with OGGM's lines, median",
            f"{median(apart):.1f} m",
            "at most 15 m",
            median(apart) <= 15,
        ),
        Figure("Ötztal: the same, largest", f"{max(apart):.0f} m"),
        Figure("Ötztal, our lines: distance from the surface's mean elevation, median", f"{median(errors):.1f} m"),
        Figure("Ötztal, our lines: distance from the surface's mean elevation, largest", f"{max(errors):.0f} m"),
    ]


def measure() -> list[Figure]:
    return [*line_figures(), *_rhone_figures(), *ela_figures()]
