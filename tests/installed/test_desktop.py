"""The real desktop under Xvfb. Its Toolbox runs algorithms in Qt's thread pool, where pyproj can crash."""

import math
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsRasterLayer
from shapely import wkt
from shapely.affinity import translate
from shapely.geometry import LineString, Point

import harness
from ela_qgis.ela_plugin.example.valley import CRS
from ela_qgis.ela_plugin.geo.frame import to_lonlat
from ela_qgis.ela_plugin.geo.geometry import vertices
from ela_qgis.processing_provider.provider import algorithm_classes
from generated.tiles import serving, tile_from
from jobs import coarsen, shapes_of
from qgis_cli import Profile, program
from support import grid_of, scratch_layer, write_grid


@pytest.fixture
def server():
    with serving() as server:
        yield server


@pytest.fixture
def desktop(archive, server, tmp_path):
    """Runs a script in QGIS, and gives its record. With ``server`` as its proxy, no request leaves the machine."""

    def run(script, locale="", **given):
        return Profile(tmp_path / "qgis", archive, server.server_port, locale).desktop(script, tmp_path, **given)

    return run


def clicks_along(line):
    return [line.interpolate(share, normalized=True).coords[0][:2] for share in np.linspace(0, 1, 6)]


def test_every_kind_of_evidence_drawn_on_a_real_bed_reaches_the_glaciers_and_unloading_leaves_nothing(
    qgis_app, desktop, data, tmp_path
):
    bed, toes = (data / "stripped" / "bernina" / name for name in ("bed.tif", "toes.gpkg"))
    crs, moraines = QgsRasterLayer(str(bed)).crs().authid(), [clicks_along(line) for line in shapes_of(toes)[:2]]
    (alone,) = harness.run("reconstruct", DEM=bed, MORAINES=scratch_layer([LineString(moraines[0])], crs)).rows()
    trunk = harness.run("centerlines", DEM=bed, OUTLINES=scratch_layer([alone["geometry"]], crs)).rows()[0]["geometry"]
    margin = sorted(vertices(alone["geometry"]).tolist(), key=lambda xy: math.dist(xy, moraines[0][0]))
    (x, y), edge = margin[len(margin) // 4], Point(margin[len(margin) // 2]).buffer(200, 1).exterior.coords
    more = {"Valley": clicks_along(trunk), "Trimline": [(x, y), (x + 30, y + 30)], "Bare ground": edge[:4]}
    record = desktop("moraine_script.py", dem=bed, moraines=moraines, folder=tmp_path / "study", **more)
    # The collector could delete any that were left on another thread, and crash QGIS.
    assert set(record["layers_of_finished_jobs"]) == {0}

    first, second, *others = (wkt.loads(each) for layer in record["drawn"] for each in layer)
    clicked = [*moraines, more["Valley"], more["Trimline"], edge]
    assert list(map(vertices, (first, second, *others))) == [pytest.approx(np.array(each), abs=10) for each in clicked]

    def direct(**shapes):
        layers = {name: scratch_layer([shape], crs) for name, shape in shapes.items()}
        return harness.run("reconstruct", DEM=bed, **layers).rows()[0]

    rows = [direct(MORAINES=first), direct(MORAINES=second)]
    assert record["undone"] == record["from moraines"] == pytest.approx([row["ela_cal"] for row in rows], abs=1)
    assert record["message"].startswith("Calibrated ELA {ela_cal:.0f} m: (95 %: {cal_lo:.0f} to ".format(**rows[1]))
    rows[0] = direct(MORAINES=first, **dict(zip(("CENTERLINES", "TRIMLINES", "BARE"), others)))
    assert record["from all"] == pytest.approx([row["ela_cal"] for row in rows], abs=1)
    assert record["repeated"] == record["from all"][:1] != record["from moraines"][:1]
    assert len(record["history"]) == 6  # Only the bare ground sets both glaciers growing again.
    assert record["saved"] == record["from all"]
    assert sorted(file.name for file in tmp_path.glob("study/*.html")) == ["report_1.html", "report_2.html"]
    commands = (tmp_path / "study" / "README.txt").read_text("utf-8").splitlines()[-2:]
    assert [("CENTERLINES=" in each, "BARE=" in each) for each in commands] == [(True, True), (False, True)]
    assert not record["can_go_on_without_its_layers"]
    assert (record["was_running"], record["layers_of_cancelled_runs"]) == (1, 0)
    assert all(record["before_unloading"].values())
    assert not any(record["left_behind"].values()), record["left_behind"]


def test_from_a_base_map_to_a_glacier(desktop, server, example, tmp_path):
    dem = example / "dem.tif"
    view = QgsRasterLayer(str(dem)).extent().toRectF().getCoords()
    lon, lat = np.floor(to_lonlat(view[::2], view[1::2], CRS)).astype(int).tolist()
    tiles, asked = [server.add(tile_from(dem, lat[0], west, tmp_path), lat[0], west) for west in set(lon)], []
    server.fault = lambda path, start: asked.append(time.time()) if path in tiles else None
    moraine = clicks_along(shapes_of(example / "moraines.gpkg")[0])
    plain = write_grid(tmp_path / "plain.tif", grid_of(lambda x, y: 500, (55_000, -4000, 62_000, 2000), 100))
    given = {"server": server.url, "crs": CRS, "view": view, "dem": dem, "plain": plain, "moraines": [moraine]}
    record = desktop("moraine_script.py", **given)

    assert min(asked) > record["agreed_at"]
    downloaded, local = record["glaciers"]
    assert downloaded["ela_cal"] == pytest.approx(local["ela_cal"], abs=10)
    assert all([*local["features"], local["labelled"]])
    assert record["offered"] == ["1. dem", "2. Copernicus DEM"]
    assert "on 'dem'" in local["message"]
    assert "No DEM of the project lies under" in record["off_the_dem"]
    title, cause, layers = record["on_a_plain"]
    with pytest.raises(harness.AlgorithmError) as refusal:
        harness.run("reconstruct", DEM=plain, MORAINES=scratch_layer([translate(LineString(moraine), 50_000)]))
    assert (title, layers) == ("No glacier", ["Moraines"])
    assert cause in str(refusal.value)


def test_dialog_runs_cancels_and_survives_a_reload(desktop, example, tmp_path):
    record = desktop("desktop_script.py", example=example)
    layers = {"CENTERLINES": example / "centerlines.gpkg", "MORAINES": example / "moraines.gpkg"}
    assert record["elas"] == pytest.approx([harness.run("estimate", DEM=example / "dem.tif", **layers)["ELA"]] * 4)
    assert record["styled"] == [True, "categorizedSymbol", "Published model (m)"]
    assert (record["was_running"], record["layers_after_cancel"], record["unloaded"]) == (True, 0, True)
    assert record["left_behind"] == []
    assert {file.stem for file in tmp_path.glob("*.png")} == {"desktop", *(each.ID for each in algorithm_classes())}


def test_a_glacier_is_improved_line_by_line_and_saved(qgis_app, desktop, profile, cases, tmp_path):
    case = cases / "moraines" / "confluence"
    moraine, trunk = (vertices(shapes_of(case / f"{name}.geojson")[0]).tolist() for name in ("moraine", "trunk"))
    (tmp_path / "study").write_text("The user's own")
    given = {"dem": case / "dem.tif", "moraine": moraine, "valley": trunk[::-1], "folder": tmp_path / "study"}
    record = desktop("conversation_script.py", **given)

    first, second = record["moraine"], record["valley"]
    assert (first["evidence"], second["evidence"]) == (["Moraines"], ["Moraines", "Valley lines"])
    assert LineString(trunk).intersection(wkt.loads(second["outline"])).length > 0.9 * LineString(trunk).length
    assert (record["undone"], record["redone"]) == (first, second)
    assert first["result layers"] == second["result layers"]
    assert record["runs"] == 3  # Undo and redo need none.
    assert (f"Before the last step: {first['ela_cal']:.0f} m" in second["panel"]) == (
        first["ela_cal"] != second["ela_cal"]
    )

    folder = tmp_path / "study_2"
    assert (tmp_path / "study").read_text() == "The user's own"
    assert f"Calibrated ELA {second['ela_cal']:.0f} m" in (folder / "report.html").read_text("utf-8")
    assert record["opened again"] == record["saved"] == record["from the GeoPackage alone"]
    assert record["saved"]["Moraines"]["colour"] == "#123456"
    assert record["saved"]["Reconstructed glaciers"]["first columns"] == ["glacier_id", "ela_cal", "cal_lo"]
    assert {Path(each.partition("|")[0]) for each in record["sources"]} == {
        folder / "glaciers.gpkg",
        folder / "dem.tif",
    }
    assert record["in view"]
    assert (record["continued"]["outline"], record["groups"]) == (second["outline"], 1)

    moved = Path(shutil.move(folder, tmp_path / "moved"))
    command = (moved / "README.txt").read_text("utf-8").splitlines()[-1].replace("qgis_process", program(), 1)
    subprocess.run(["sh", "-c", command], cwd=moved, env=profile.environment, capture_output=True, check=True)
    assert [row["ela_cal"] for row in harness.rows_in(moved / "repeated.gpkg")] == [second["ela_cal"]]


def test_in_german_the_batch_dialog_and_a_selection_give_the_same_numbers(qgis_app, desktop, example, tmp_path):
    (tmp_path / "coarse").mkdir()
    example = coarsen(example, tmp_path / "coarse")
    outline = shapes_of(example / "outline.gpkg")[0]
    jobs = {
        "estimate": {"DEM": example / "dem.tif", "Z_SD": 12.5},
        "hypsometric": {"DEM": example / "surface.tif", "AAR": 0.625},
        "reconstruct": {"DEM": example / "dem.tif", "AABR": 1.75},
        "stages": {"DEM": example / "dem.tif", "AAR": 0.625},
    }
    shapes = [outline, outline.buffer(-40)]
    record = desktop("german_script.py", "de_DE", jobs=jobs, crs=CRS, outlines=[each.wkt for each in shapes])

    assert record["a number"] == "1.234,5"
    for algorithm, values in jobs.items():
        rows = [harness.run(algorithm, **values, OUTLINES=scratch_layer([each])).rows()[0] for each in shapes]
        expected = [pytest.approx([row[name] for name in ("ela_cal", "cal_hi", "ela_aar", "ela_aabr")]) for row in rows]
        assert record[algorithm]["batch"] == expected
        assert record[algorithm]["selected"] == expected[1:]
        assert f"Calibrated ELA {rows[1]['ela_cal']:.0f} m, 95 %: " in record[algorithm]["title"]
        assert record[algorithm]["cell"] == f"{rows[1]['ela_cal']:,.0f}".replace(",", ".")
        assert record[algorithm]["clipped headers"] == []
