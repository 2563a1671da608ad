import numpy as np
import pytest
from osgeo import gdal
from shapely.geometry import Point, box

import harness
from ela_qgis.ela_plugin import api
from harness import raster_cells
from support import Watcher, grid_of, placed, scratch_layer, write_grid

pytestmark = pytest.mark.usefixtures("qgis_app")


def two_valleys(x, y):
    """They fall to the east and west from one col, 3,000 m high. The western one is the longer."""
    fall = np.where(x > 0, 0.25 * x, -0.12 * x)
    return 3000 - fall + 6e-4 * np.minimum(np.abs(y), 800) ** 2 - 1.2 * np.maximum(np.abs(y) - 800, 0)


GROUND = grid_of(two_valleys, (-9000, -2000, 5000, 2000), 100)


@pytest.fixture
def dem(tmp_path):
    return write_grid(tmp_path / "dem.tif", GROUND)


def test_each_tongue_is_a_glacier_with_its_surface_and_contours(dem, raster_backend):
    result = harness.run("glaciate", DEM=dem, TARGET_ELA=2900, SURFACE=True, ICE_THICKNESS=True, CONTOURS=True)
    rows = result.rows()
    (west,), (east,) = ([row for row in rows if row["geometry"].contains(placed(Point(x, 0)))] for x in (-1500, 1000))
    assert (west["status"], east["status"]) == ("ok", "ok")
    assert west is rows[0] is not east
    assert west["geometry"].intersection(east["geometry"]).area < 0.01 * east["geometry"].area
    surface, thickness = (raster_cells(result[name]) for name in ("SURFACE", "ICE_THICKNESS"))
    assert sum(row["volume_km3"] for row in rows) == pytest.approx(np.nansum(thickness) * 100**2 / 1e9, rel=0.03)
    np.testing.assert_allclose((surface - thickness)[thickness > 0], GROUND.values[thickness > 0], atol=0.01)
    levels = [row["elevation"] for row in result.rows("CONTOURS") if row["glacier_id"] == west["glacier_id"]]
    assert west["z_min"] <= min(levels) < west["z_min"] + 50
    assert west["z_max"] - 50 < max(levels) <= west["z_max"]
    assert api.glaciate(dem, 2900).glaciers[0].summary.volume_km3 == pytest.approx(west["volume_km3"])


def test_the_calibrated_ela_is_that_of_the_surface_written(dem):
    result = harness.run("glaciate", DEM=dem, TARGET_ELA=2900, SURFACE=True)
    measured = harness.run("hypsometric", DEM=result["SURFACE"], OUTLINES=scratch_layer([result.rows()[0]["geometry"]]))
    for field in ("ela_cal", "cal_lo", "cal_hi"):
        assert result.rows()[0][field] == pytest.approx(measured.rows()[0][field], abs=5)


def test_an_ela_raster_feeds_each_valley_by_its_own_ela(dem, tmp_path):
    def areas(**ela):
        rows = harness.run("glaciate", DEM=dem, **ela).rows()
        return [next(r["area_km2"] for r in rows if r["geometry"].contains(placed(Point(x, 0)))) for x in (-900, 400)]

    def raster(name, ela):
        path = str(tmp_path / f"{name} in degrees.tif")
        coarse = write_grid(tmp_path / f"{name}.tif", grid_of(ela, (-10_000, -3000, 6000, 3000), 500))
        gdal.Warp(path, coarse, dstSRS="EPSG:4326", resampleAlg="bilinear", dstNodata=-9999)
        return path

    west, east = areas(TARGET_ELA=2900)
    assert areas(ELA_SURFACE=raster("level", lambda x, y: 2900 + 0 * x)) == pytest.approx([west, east], rel=1e-3)
    tilted = areas(ELA_SURFACE=raster("tilted", lambda x, y: 2900 + 0.02 * x))
    assert (tilted[0] > 1.1 * west, tilted[1] < east) == (True, True)


def test_a_glacier_beyond_the_ela_raster_is_named(dem, tmp_path):
    western = write_grid(tmp_path / "ela.tif", grid_of(lambda x, y: 2900 + 0 * x, (-9000, -2000, 200, 2000), 200))
    west, east = api.glaciate(dem, western).glaciers[:2]
    assert west.messages.warnings == []
    assert "ELA raster has no data over" in east.messages.warnings[0]
    elsewhere = write_grid(tmp_path / "far.tif", grid_of(lambda x, y: 2900 + 0 * x, (50_000, 0, 52_000, 2000), 200))
    with pytest.raises(harness.AlgorithmError, match="ELA raster has no data in the extent"):
        harness.run("glaciate", DEM=dem, ELA_SURFACE=elsewhere)
    with pytest.raises(harness.AlgorithmError, match="not both"):
        harness.run("glaciate", DEM=dem, ELA_SURFACE=western, TARGET_ELA=2900)


def test_a_glacier_on_few_cells_gets_a_note_and_no_warning(dem):
    def largest(cell):
        return harness.run("glaciate", DEM=dem, TARGET_ELA=2900, CELL_SIZE=cell).rows()[0]

    coarse, fine = largest(320), largest(100)
    assert f"only {coarse['area_km2'] / 0.32**2:.0f} cells" in coarse["message"]
    assert coarse["status"] == "ok"
    assert "covers only" not in fine["message"]


def test_a_lower_ela_never_gives_less_ice(dem):
    runs = [harness.run("glaciate", DEM=dem, TARGET_ELA=ela).rows() for ela in (3050, 2950, 2940, 2930, 2800)]
    for field in ("area_km2", "volume_km3"):
        totals = [sum(row[field] for row in rows) for rows in runs]
        assert totals == sorted(totals)


def test_todays_ice_is_removed_first(dem, tmp_path):
    ice = GROUND.with_values(np.where(GROUND.mask(box(-2000, -300, -500, 300)), 80.0, np.nan))
    today = write_grid(tmp_path / "today.tif", GROUND.with_values(GROUND.values + np.nan_to_num(ice.values)))
    cleared = harness.run("glaciate", DEM=today, THICKNESS=write_grid(tmp_path / "ice.tif", ice), TARGET_ELA=2900)
    bare = harness.run("glaciate", DEM=dem, TARGET_ELA=2900)
    assert cleared.rows()[0]["volume_km3"] == pytest.approx(bare.rows()[0]["volume_km3"], rel=0.005)


def test_ice_at_the_edge_of_the_extent_is_reported(dem):
    west, south, east, north = placed(box(-1500, -2000, 5000, 2000)).bounds
    rows = harness.run(
        "glaciate", DEM=dem, TARGET_ELA=2900, EXTENT=f"{west},{east},{south},{north} [EPSG:32632]"
    ).rows()
    (cut,) = [row for row in rows if row["geometry"].contains(placed(Point(-1000, 0)))]
    assert (cut["status"], "reaches the edge" in cut["message"]) == ("warning", True)
    assert cut["geometry"].bounds[0] > west - 100


@pytest.mark.parametrize(
    ("parameters", "problem"),
    [
        ({}, "Give either"),
        ({"TARGET_ELA": 4000}, "feeds no glacier"),
        ({"TARGET_ELA": 2.9}, "below all the ground"),
        ({"TARGET_ELA": 2900, "CELL_SIZE": 2}, "the limit is 1,000,000"),
        ({"TARGET_ELA": 2900, "EXTENT": "10,10.1,40,40.1 [EPSG:4326]"}, "no data in the extent"),
    ],
)
def test_what_cannot_be_grown_is_refused(dem, parameters, problem):
    with pytest.raises(harness.AlgorithmError, match=problem):
        harness.run("glaciate", DEM=dem, **parameters)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:3413"])
def test_any_crs_gives_the_same_glacier(dem, tmp_path, crs):
    warped = str(tmp_path / "warped.tif")
    gdal.Warp(warped, dem, dstSRS=crs, resampleAlg="cubic", dstNodata=-9999)
    plain, other = (harness.run("glaciate", DEM=each, TARGET_ELA=2900, CELL_SIZE=100) for each in (dem, warped))
    assert other.rows()[0]["ela_ama"] == pytest.approx(plain.rows()[0]["ela_ama"], abs=15)
    assert other.rows()[0]["area_km2"] == pytest.approx(plain.rows()[0]["area_km2"], rel=0.1)
    assert other.layer().crs().authid() == crs


@pytest.mark.parametrize("fill", [np.nan, -9999.0, 0.0])
def test_a_gap_never_becomes_a_pit(dem, tmp_path, fill):
    holed = GROUND.with_values(np.where(GROUND.mask(box(-2200, -200, -1800, 200)), fill, GROUND.values))
    whole, bridged = (
        harness.run("glaciate", DEM=each, TARGET_ELA=2900).rows()[0]
        for each in (dem, write_grid(tmp_path / "holed.tif", holed))
    )
    assert bridged["ela_ama"] == pytest.approx(whole["ela_ama"], abs=10)
    assert "bridged" in bridged["message"]


def test_cancelling_writes_nothing(dem, tmp_path):
    feedback = Watcher("Growing the ice: 0 %")
    result = harness.run(
        "glaciate", DEM=dem, TARGET_ELA=2600, CELL_SIZE=15, OUTPUT=tmp_path / "out.gpkg", feedback=feedback
    )
    assert (dict(result), (tmp_path / "out.gpkg").exists()) == ({}, False)
