"""Google Earth and GPS files, GeoPackages of several layers, and archives of rasters."""

import gc
import tarfile
import zipfile
from pathlib import Path

import pytest
from osgeo import gdal
from pyproj import Transformer
from qgis.core import QgsProcessingFeatureSourceDefinition
from shapely.geometry import box

from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.example.valley import CRS, ORIGIN
from harness import AlgorithmError, run
from support import grid_of, placed, scratch_layer, write_grid

MEAN = pytest.approx(2850, abs=0.3)
RING = [(0, 0), (1000, 0), (1000, 600), (0, 600), (0, 0)]


def lonlat(points):
    project = Transformer.from_crs(CRS, 4326, always_xy=True).transform
    return [project(ORIGIN[0] + x, ORIGIN[1] + y) for x, y in points]


def kml_of(kind, points):
    places = f"<coordinates>{' '.join(f'{lon},{lat},0' for lon, lat in lonlat(points))}</coordinates>"
    inner = f"<outerBoundaryIs><LinearRing>{places}</LinearRing></outerBoundaryIs>" if kind == "Polygon" else places
    return f"<{kind}>{inner}</{kind}>"


POLYGON, PIN, PATH = kml_of("Polygon", RING), kml_of("Point", [(5, 5)]), kml_of("LineString", RING[:2])
HALF = kml_of("Polygon", [(x / 2, y) for x, y in RING])
LABELLED = f"<MultiGeometry>{PIN}{POLYGON}</MultiGeometry>"
OVERLAY = (
    "<GroundOverlay><Icon><href>map.png</href></Icon><LatLonBox><north>46.6</north><south>46.4</south>"
    "<east>9.2</east><west>8.9</west></LatLonBox></GroundOverlay>"
)


def kml(**folders):
    def marks(shapes):
        return "".join(each if each is OVERLAY else f"<Placemark>{each}</Placemark>" for each in shapes)

    body = "".join(f"<Folder><name>{name}</name>{marks(shapes)}</Folder>" for name, shapes in folders.items())
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


@pytest.fixture
def dem(qgis_app, tmp_path):
    return write_grid(tmp_path / "dem.tif", grid_of(lambda x, y: 3000 - 0.3 * x, (-400, -400, 1400, 1000), 20))


def solve(dem, outlines=None):
    (row,) = run("hypsometric", DEM=dem, OUTLINES=outlines or scratch_layer([placed(box(0, 0, 1000, 600))])).rows()
    return row


@pytest.mark.parametrize(
    ("shapes", "left"),
    [
        ([PIN, PATH, POLYGON, PIN], "2 points and 1 line"),
        ([LABELLED], "1 point"),
        ([PIN, LABELLED], "2 points"),
        ([PIN, kml_of("LineString", RING)], "1 point"),
        ([OVERLAY, POLYGON], "1 image overlay"),
    ],
    ids=["mixed", "labelled", "a pin first", "a closed path", "a scanned map"],
)
def test_what_fits_is_used_and_the_rest_is_counted(dem, saved, shapes, left):
    row = solve(dem, saved(kml(valley=shapes), "valley.kml"))
    assert (row["ela_ama"], row["status"]) == (MEAN, "ok")
    assert f"passed over: {left}." in row["message"]


def test_a_polygon_that_collapses_keeps_its_row(dem):
    layer = scratch_layer([placed(box(0, 0, 1000, 600)), "POLYGON ((500000 5150000, 500100 5150000))"])
    assert [row["status"] for row in run("hypsometric", DEM=dem, OUTLINES=layer).rows()] == ["ok", "failed"]


def test_a_file_with_nothing_that_fits_is_refused(dem, saved):
    with pytest.raises(AlgorithmError, match="holds points, but must hold polygons"):
        solve(dem, saved(kml(empty=[], samples=[PIN]), "valley.kml"))


@pytest.mark.parametrize("form", ["kmz", "gpkg", "definition"])
def test_the_layer_that_fits_is_taken_and_others_that_fit_are_named(dem, saved, zipped, tmp_path, form):
    def given(**folders):
        name = "_".join(folders)
        path = str(zipped({"doc.kml": kml(**folders)}, f"{name}.kmz"))
        if form == "gpkg":
            gdal.VectorTranslate(path := str(tmp_path / f"{name}.gpkg"), str(tmp_path / f"{name}.kmz"))
        return QgsProcessingFeatureSourceDefinition(path) if form == "definition" else path

    row = solve(dem, given(samples=[PIN], walk=[PATH], ice=[POLYGON]))
    assert (row["ela_ama"], row["status"]) == (MEAN, "ok")
    assert "OUTLINES is the layer 'ice'" in row["message"]
    row = solve(dem, given(samples=[PIN], old=[POLYGON], young=[HALF]))
    assert (row["ela_ama"], row["status"]) == (MEAN, "warning")
    assert "'young' would fit too" in row["message"]
    row = solve(dem, given(lakes=[HALF], Outlines=[POLYGON]))
    assert (row["ela_ama"], row["status"]) == (MEAN, "ok")
    assert "not 'lakes'" in row["message"]


def test_a_layer_that_is_named_is_read_without_a_word(dem, saved):
    row = solve(dem, f"{saved(kml(old=[HALF], young=[POLYGON]), 'valley.kml')}|layername=young")
    assert (row["ela_ama"], row["status"]) == (MEAN, "ok")


def test_a_gps_track_round_a_glacier(dem, saved):
    points = "".join(f'<trkpt lon="{lon}" lat="{lat}"/>' for lon, lat in lonlat(RING))
    gpx = f'<gpx version="1.1" creator=""><wpt lon="9" lat="46"/><trk><trkseg>{points}</trkseg></trk></gpx>'
    row = solve(dem, saved(f'<?xml version="1.0"?>{gpx}', "walk.gpx"))
    assert (row["ela_ama"], row["status"]) == (MEAN, "ok")


@pytest.mark.parametrize(
    ("name", "members"),
    [
        ("aster.zip", ["ASTGTMV003_N46E009_num.tif", "ASTGTMV003_N46E009_dem.tif", "README.txt"]),
        ("alos.zip", ["N046E009/ALPSMLC30_N046E009_DSM.tif", "N046E009/ALPSMLC30_N046E009_MSK.tif"]),
        ("arctic.tar.gz", ["./strip_dem.tif", "./strip_browse.tif", "./strip_matchtag.tif"]),
        ("rema.tar", ["tile_dem.tif", "tile_count.tif"]),
    ],
)
def test_the_dem_in_an_archive_is_found(dem, tmp_path, name, members):
    is_zip, mode = name.endswith(".zip"), "w:gz" if name.endswith(".gz") else "w"
    with (zipfile.ZipFile if is_zip else tarfile.open)(tmp_path / name, mode) as file:
        for member in members:
            (file.write if is_zip else file.add)(dem, member)
    with pytest.raises(AlgorithmError, match="would overwrite the input DEM"):
        run("hypsometric", DEM=tmp_path / name, OUTLINES=scratch_layer([box(0, 0, 1, 1)]), REPORT=tmp_path / name)
    row = solve(tmp_path / name)
    assert row["ela_ama"] == MEAN
    assert "_dem.tif' of its archive" in row["message"].replace("_DSM", "_dem")


def test_an_srtm_tile_as_downloaded_and_an_archive_of_several(dem, zipped, raster_backend):
    tile = zipped({"N46E009.hgt": (2500).to_bytes(2, "big") * 1201**2}, "N46E009.SRTMGL3.hgt.zip")
    assert Raster.open(tile).info.rows == Raster.open(f"/vsizip/{tile}").info.rows == 1201
    tiles = zipped({"east.tif": Path(dem).read_bytes(), "west.tif": ""})
    with pytest.raises(AlgorithmError, match=r"several rasters: east\.tif, west\.tif\. Name one"):
        solve(tiles)
    assert solve(f"/vsizip/{tiles}/east.tif")["ela_ama"] == MEAN
    with pytest.raises(AlgorithmError, match=r"cannot be read as a raster: west\.tif"):
        solve(f"/vsizip/{tiles}/west.tif")


@pytest.mark.parametrize("has_sidecar", [False, True])
def test_a_zipped_dem_is_left_as_it_is_and_a_sidecar_in_it_is_read(dem, zipped, monkeypatch, has_sidecar):
    monkeypatch.setenv("GDAL_PAM_ENABLED", "YES")
    files = {"dem.tif": Path(dem).read_bytes()}
    if has_sidecar:  # It alone has the right CRS.
        wrong = Path(dem).with_name("wrong_crs.tif")
        gdal.Translate(str(wrong), dem, outputSRS="EPSG:32601")
        files = {"dem.tif": wrong.read_bytes(), "dem.tif.aux.xml": f"<PAMDataset><SRS>{CRS}</SRS></PAMDataset>"}
    archive = zipped(files)
    before = archive.read_bytes()
    assert solve(archive)["ela_ama"] == MEAN
    gc.collect()  # GDAL saves statistics as a layer closes.
    assert archive.read_bytes() == before


def test_a_zip_that_is_given_for_two_rasters_is_refused(dem, zipped):
    archive = zipped({"dem.tif": Path(dem).read_bytes()})
    with pytest.raises(AlgorithmError, match="are the same raster"):
        run("reconstruct", DEM=archive, THICKNESS=archive, OUTLINES=scratch_layer([placed(box(0, 0, 1000, 600))]))


def test_the_cases(cases):
    assert gdal.GetConfigOption("GDAL_PAM_ENABLED") == "NO"  # Or a fault here would change the shared archive.
    folder = cases / "files" / "srtm-hgt-zip"
    assert solve(folder / "N46E010.SRTMGL3.hgt.zip", folder / "hef.geojson")["ela_cal"] == pytest.approx(2970, abs=1)
