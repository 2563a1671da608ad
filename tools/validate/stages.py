"""Stages on Rhone, in the Tian Shan, and on the example."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import Any

import harness
from figures import Figure, with_sd, within
from harness import shapes_in

RHONE, TIAN_SHAN = harness.DATA / "rhone", harness.DATA / "tian_shan"
_ELAS = ("ela_cal", "ela_aar", "ela_aabr", "ela_ama", "ela_meg", "ela_thar")


def bare_layer(shapes: list[Any], crs: str) -> Any:
    """With no attributes."""
    from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

    layer = QgsVectorLayer(f"{'MultiPolygon' if shapes[0].area else 'MultiLineString'}?crs={crs}", "bare", "memory")
    for shape in shapes:
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromWkt(shape.wkt))
        layer.dataProvider().addFeature(feature)
    return layer


def rhone(only_the_largest: bool = False) -> list[Figure]:
    ground = {"DEM": RHONE / "dem.tif", "THICKNESS": RHONE / "ice_thickness.tif"}
    years = {year: sorted(shapes_in(RHONE / f"sgi_{year}.shp"), key=lambda each: -each.area) for year in (2016, 1850)}
    years = {year: own[: 1 if only_the_largest else None] for year, own in years.items()}
    shapes = [shape for own in years.values() for shape in own]
    rows = harness.run("stages", **ground, OUTLINES=bare_layer(shapes, "EPSG:2056")).rows()
    then, now = sorted(rows, key=lambda row: -(row["area_km2"] or 0))[:2]
    is_nested = then["valley_id"] == now["valley_id"] and now["within"] == then["glacier_id"]
    figures = [Figure("Rhone: 2016 lies within 1850, in one valley", "yes" if is_nested else "no", "yes", is_nested)]
    for row, (year, own) in zip((now, then), years.items()):
        runs = {"its year's outlines": own, "its outline alone": own[:1]} if len(own) > 1 else {"its outline": own}
        for given, outlines in runs.items():
            single = harness.largest(
                harness.run("reconstruct", **ground, OUTLINES=bare_layer(outlines, "EPSG:2056")).rows()
            )
            apart = max(abs(row[name] - single[name]) for name in _ELAS)
            figures.append(within(f"Rhone {year}: the ELA that differs most from a run of {given}", apart, 0, 15, 1))
    return [*figures, with_sd("Rhone: ELA change, 1850 less 2016", then["d_ela"], then["d_ela_sd"])]


def tian_shan(folder: Path, **more: Any) -> list[Figure]:
    dem, today = TIAN_SHAN / "dem.tif", TIAN_SHAN / "modern_outlines.gpkg"
    bed = harness.run("preparebed", DEM=dem, OUTLINES=today, BED=folder / "daxi.tif")["BED"]
    reference = harness.run("hypsometric", DEM=dem, OUTLINES=today, OUTPUT=folder / "daxi.gpkg")["OUTPUT"]
    evidence = {"DEM": bed, "MORAINES": TIAN_SHAN / "mis2_moraine.gpkg", "TRIMLINES": TIAN_SHAN / "mis2_trimlines.gpkg"}
    given = {**evidence, "OUTLINES": TIAN_SHAN / "lia_outlines.gpkg", "REFERENCE": reference, **more}
    rows = harness.run("stages", **given).rows()
    (alone,), glacial = harness.run("reconstruct", **evidence).rows(), harness.largest(rows)
    solved = [row for row in rows if row["status"] != "failed"]
    little = [row for row in solved if row is not glacial]
    held = sum(row["valley_id"] == glacial["valley_id"] for row in little)
    mean = sum(row["d_ela"] * row["area_km2"] for row in little) / sum(row["area_km2"] for row in little)
    return [
        Figure("Tian Shan: glaciers solved", f"{len(solved)} of {len(rows)}", "all", len(solved) == len(rows)),
        Figure("Tian Shan: Little Ice Age glaciers in the moraine's valley", f"{held} of {len(little)}"),
        Figure("Tian Shan: their mean ELA change, all valleys", f"{mean:.0f} m"),
        with_sd("Tian Shan: last-glacial ELA change", glacial["d_ela"], glacial["d_ela_sd"]),
        Figure("Tian Shan: last-glacial ELA", f"{glacial['ela_cal']:.0f} m"),
        Figure("Tian Shan: the same in its own run", f"{alone['ela_cal']:.0f} m"),
    ]


def example_study(example: Path, folder: Path) -> list[Figure]:
    known, dem = json.loads((example / "answers.json").read_text()), example / "study_dem.tif"
    today = {"DEM": dem, "OUTLINES": example / "today_outline.gpkg"}
    bed = harness.run("preparebed", **today, LAKES=example / "lake.gpkg", DEPTH_FIELD="depth_m", BED=folder / "bed.tif")
    reference = harness.run("hypsometric", **today, OUTPUT=folder / "today.gpkg")["OUTPUT"]
    outer, middle, inner = shapes_in(example / "stage_moraines.gpkg")
    moraines = bare_layer([middle, inner, outer], "EPSG:32632")
    rows = harness.run("stages", DEM=bed["BED"], MORAINES=moraines, REFERENCE=reference).rows()
    order = [(row["glacier_id"], row["stage"], row["valley_id"]) for row in rows]
    in_order = order == [("3", "3", 1), ("1", "2", 1), ("2", "1", 1)]
    figures = [Figure("Example: one valley, in order", "yes" if in_order else "no", "yes", in_order)]
    for row, name in zip(rows, ("outer", "middle", "inner")):
        truth, found, sd = known[f"{name}_d_ela_m"], row["d_ela"], row["d_ela_sd"]
        what, target = f"Example: ELA change of the {name} stage", f"{truth:.0f} m, within the 95 % interval"
        figures.append(with_sd(what, found, sd, target, abs(found - truth) <= 1.96 * sd))
    return figures


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        example = Path(harness.run("exampledata", FOLDER=folder / "example")["FOLDER"])
        return [*rhone(), *tian_shan(folder), *example_study(example, folder)]
