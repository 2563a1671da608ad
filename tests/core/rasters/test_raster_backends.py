import numpy as np
import pytest
from pyproj import CRS
from shapely.geometry import LineString, box

from ela_qgis.ela_plugin.dem.mosaic import Mosaic, Patch
from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.messages.errors import CancelledError, InputError
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.rasters.backend import backend
from ela_qgis.ela_plugin.rasters.blocks import Block, RasterInfo
from ela_qgis.ela_plugin.rasters.tags import Content, tags_for
from harness import raster_cells

pytestmark = pytest.mark.usefixtures("raster_backend")
UTM, TRANSFORM = "EPSG:32632", (500_000.0, 20.0, 0.0, 5_150_000.0, 0.0, -30.0)
VALUES = np.arange(24.0).reshape(4, 6) + 100


@pytest.fixture
def path(tmp_path):
    return str(tmp_path / "höhe 1.tif")


def empty_dem(tmp_path, rows, columns, transform=TRANSFORM, crs=UTM):
    backend().write_blocks(str(tmp_path / "dem.tif"), RasterInfo(rows, columns, transform, crs), [])
    return Raster.open(tmp_path / "dem.tif")


def write_mosaic(path, dem, patches, monitor=None, **settings):
    mosaic = Mosaic(dem, **settings)
    try:
        for patch in patches:
            mosaic.add(patch)
        mosaic.write(path, monitor or Monitor())
    finally:
        mosaic.close()
    return mosaic


def test_the_setting_chooses_the_library(raster_backend):
    assert backend().libraries[0].__name__.endswith(raster_backend)


@pytest.mark.parametrize("transform", [TRANSFORM, (500_000.0, 16.0, 12.0, 5_150_000.0, 12.0, -16.0)])
def test_values_gaps_and_georeference_survive(path, transform):
    values = np.where(VALUES == 107, np.nan, VALUES)
    backend().write(path, values, transform, UTM)
    info = backend().describe(path, 1)
    assert (info.rows, info.columns, tuple(info.transform)) == (4, 6, transform)
    assert CRS(info.crs).to_epsg() == 32632
    np.testing.assert_array_equal(raster_cells(path), values)


def test_a_block_is_read_whole_or_thinned(path):
    backend().write(path, VALUES, TRANSFORM, UTM)
    np.testing.assert_array_equal(backend().read(path, 1, Block(1, 2, 2, 3), (2, 3)), VALUES[1:3, 2:5])
    np.testing.assert_array_equal(backend().read(path, 1, Block(0, 0, 3, 6), (1, 2)), VALUES[1:2, 1::3])


def test_scale_offset_and_unit_are_described(path):
    from osgeo import gdal

    backend().write(path, VALUES, TRANSFORM, UTM)
    dataset = gdal.Open(path, gdal.GA_Update)
    dataset.GetRasterBand(1).SetScale(0.5)
    dataset.GetRasterBand(1).SetOffset(7)
    dataset.GetRasterBand(1).SetUnitType("ft")
    del dataset
    info = backend().describe(path, 1)
    assert (info.scale, info.offset, info.unit) == (0.5, 7, "ft")


def test_file_errors_are_os_errors(path, tmp_path):
    with pytest.raises(OSError, match="No such file"):
        backend().describe(path, 1)
    with pytest.raises(OSError, match="No such file"):
        backend().write(str(tmp_path / "missing" / "a.tif"), VALUES, TRANSFORM, UTM)
    backend().write(path, VALUES, TRANSFORM, UTM)
    with pytest.raises(OSError, match="no band 2"):
        backend().describe(path, 2)


def test_rasterising_takes_the_centres_in_a_polygon_and_the_cells_on_a_line():
    shapes = [box(0, 0, 3, 3).difference(box(1, 1, 2, 2)), box(2.4, 0, 4.4, 1), LineString([(0.5, 3.5), (2.5, 3.5)])]
    expected = [[1, 1, 3, 2, 0], [1, 0, 1, 0, 0], [1, 1, 1, 0, 0], [4, 4, 4, 0, 0]]
    assert sum(bit * backend().rasterize(each, (4, 5)) for bit, each in zip((1, 2, 4), shapes)).tolist() == expected


def test_a_mosaic_holds_the_highest_patch_in_any_order(path, tmp_path):
    dem, rng = empty_dem(tmp_path, 700, 1100), np.random.default_rng(0)
    blocks = [Block(*rng.integers(-200, 900, 2).tolist(), *rng.integers(1, 600, 2).tolist()) for _ in range(8)]
    patches = [Patch(b, rng.choice([np.nan, 1.0, 2.0, 3.0], (b.rows, b.columns))) for b in blocks]
    canvas = Block(-200, -200, 1800, 1800)
    expected = np.full((1800, 1800), np.nan)
    for patch in patches:
        expected[patch.block.within(canvas)] = np.fmax(expected[patch.block.within(canvas)], patch.values)
    for order in (patches, patches[::-1]):
        assert write_mosaic(path, dem, order).limits == (1, 3)
        np.testing.assert_array_equal(raster_cells(path), expected[200:900, 200:1300])


def test_a_cropped_mosaic_keeps_the_grid_and_shows_the_background(path, tmp_path):
    patches = [Patch(Block(600, 10, 1, 2), np.array([[1.0, np.nan]])), Patch(Block(601, 12, 1, 1), np.array([[2.0]]))]

    def row_numbers(block):
        return block.row + np.indices((block.rows, block.columns))[0]

    write_mosaic(path, empty_dem(tmp_path, 700, 50), patches, background=row_numbers, crop=True)
    assert raster_cells(path).tolist() == [[1, 600, 600], [601, 601, 2]]
    info = backend().describe(path, 1)
    assert (tuple(info.transform), info.unit) == ((500_200, 20, 0, 5_132_000, 0, -30), "metre")


def test_a_mosaic_of_ten_thousand_million_cells_costs_only_its_patches(path, tmp_path):
    patch = Patch(Block(90_000, 80_000, 4, 6), VALUES)
    write_mosaic(path, empty_dem(tmp_path, 100_000, 100_000), [patch])
    np.testing.assert_array_equal(backend().read(path, 1, patch.block, (4, 6)), VALUES)
    assert np.isnan(backend().read(path, 1, Block(5, 5, 4, 6), (4, 6))).all()
    assert (tmp_path / "höhe 1.tif").stat().st_size < 5e6


def test_a_patch_wraps_round_the_antimeridian(path, tmp_path):
    dem = empty_dem(tmp_path, 4, 360, (-180.0, 1.0, 0.0, 70.0, 0.0, -1.0), "EPSG:4326")
    write_mosaic(path, dem, [Patch(Block(0, 358, 4, 6), VALUES)])
    np.testing.assert_array_equal(np.roll(raster_cells(path), 2, axis=1)[:, :6], VALUES)


def test_a_mosaic_beyond_the_limit_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="CROP"):
        Mosaic(empty_dem(tmp_path, 400_000, 300_000))


def test_writing_can_be_cancelled(path, tmp_path):
    with pytest.raises(CancelledError):
        write_mosaic(path, empty_dem(tmp_path, 4, 6), [Patch(Block(0, 0, 4, 6), VALUES)], Monitor(lambda: True))


def test_tags_are_read_back_and_a_mosaic_inherits_only_the_credit(path, tmp_path):
    backend().write(str(tmp_path / "dem.tif"), VALUES, TRANSFORM, UTM, tags_for(Content.TERRAIN, "© Höhe", NOTE="a=b"))
    dem = Raster.open(tmp_path / "dem.tif")
    assert (dem.content, dem.credit, dem.info.tags["NOTE"]) == (Content.TERRAIN, "© Höhe", "a=b")
    write_mosaic(path, dem, [Patch(Block(0, 0, 4, 6), VALUES)])
    assert (Raster.open(path).content, Raster.open(path).credit) == (None, "© Höhe")
