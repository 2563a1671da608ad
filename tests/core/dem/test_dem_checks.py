"""Damaged DEMs, pictures, water at the toe, and a bed given for a surface."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage
from shapely.geometry import LineString, Point, Polygon, box

from ela_qgis.ela_plugin.dem.flaws import find_flaws
from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.dem.seams import seam_height
from ela_qgis.ela_plugin.dem.terrain import read_terrain
from ela_qgis.ela_plugin.dem.todays_ice import remove_ice
from ela_qgis.ela_plugin.dem.water import water_at_toe
from ela_qgis.ela_plugin.example.valley import CRS, ORIGIN
from ela_qgis.ela_plugin.geo.frame import LocalFrame
from ela_qgis.ela_plugin.geo.geometry import valid_area
from ela_qgis.ela_plugin.geo.units import metres_per_unit
from ela_qgis.ela_plugin.glaciers.glacier import Glacier
from ela_qgis.ela_plugin.messages.errors import InputError
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.rasters import backend as backends
from ela_qgis.ela_plugin.rasters.options import Quantity, VerticalUnit
from ela_qgis.ela_plugin.rasters.tags import Content, tags_for
from generated.damage import KINDS
from support import grid_of, write_grid
from validate.inputs import TOLERANCE, glaciers_in, unflagged_error

FRAME = LocalFrame.around(Point(ORIGIN), CRS)
OUTLINE = box(-1200, -450, 1200, 450).buffer(-400).buffer(400)
BOUNDS = (-1600, -800, 3000, 800)


def hummocks(shape, height, seed=0, size=3):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), size)
    return height * noise / noise.std()


def valley(x, y):
    return 2600 - 0.25 * x + 4e-4 * y**2 + hummocks(x.shape, 5)


@pytest.fixture
def opened(tmp_path):
    def write_and_open(function, cell=25, **how):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.tif"
        return Raster.open(write_grid(path, grid_of(function, BOUNDS, cell)), **how)

    return write_and_open


def warnings_of(dem, needed=OUTLINE):
    monitor = Monitor()
    read_terrain(dem, FRAME, needed, 200, monitor)
    return " ".join(monitor.warnings)


@pytest.mark.parametrize("kind", KINDS)
def test_damage_moves_no_ela_far_without_a_warning(opened, tmp_path, kind):
    if kind.startswith(("void", "clip")):
        pytest.importorskip("osgeo")
    window = opened(valley).read(FRAME, (-1400, -650, 1400, 650))
    errors = [unflagged_error(Glacier(FRAME, OUTLINE), window, kind, seed, tmp_path) for seed in range(8)]
    assert max(each or 0 for each in errors) <= TOLERANCE
    assert None in errors or kind == "shifted tile"


@pytest.mark.parametrize("height", [-2000, -70, 120, 2000])
def test_a_pit_or_spike_is_bridged_to_the_ground_it_hid(opened, height):
    spoilt = opened(lambda x, y: valley(x, y) + height * (np.hypot(x - 12, y - 12) < 30))
    monitor = Monitor()
    clean, mended = (read_terrain(dem, FRAME, OUTLINE, monitor=monitor).values for dem in (opened(valley), spoilt))
    assert np.abs(clean - mended).max() < 8
    assert "spikes" in (monitor.warnings if abs(height) > 150 else monitor.notes)[0]
    assert len(monitor.warnings + monitor.notes) == 1


CLIFFS = {
    "oblique wall": lambda x, y: -300 * (x + 0.6 * y > 0),
    "winding wall": lambda x, y: -600 * (x > 300 * np.sin(y / 200)),
    "wall of 80 degrees": lambda x, y: -np.clip(5.7 * (x + 0.3 * y), 0, 900),
    "wall below the toe": lambda x, y: -400 * (x + 0.4 * y > 1150),
    "gorge": lambda x, y: -200 * (np.abs(y - 0.3 * x) < 45),
    "horn of 65 degrees": lambda x, y: np.maximum(700 - 2.15 * np.hypot(x, y), 0),
}


@pytest.mark.parametrize("cell", [10, 30])
@pytest.mark.parametrize("cliff", CLIFFS)
def test_real_cliffs_are_left_alone(opened, cliff, cell):
    dem = opened(lambda x, y: valley(x, y) + CLIFFS[cliff](x, y), cell)
    assert not find_flaws(dem.read(FRAME, OUTLINE.bounds).values, cell).any()
    assert not warnings_of(dem)


def test_a_tile_that_is_out_of_place_sideways_is_named(opened):
    def ridges(x, y):
        return valley(x, y) + 150 * np.sin(x / 200) - 0.6 * x

    assert not warnings_of(opened(ridges))
    assert "straight step" in warnings_of(opened(lambda x, y: ridges(x + 100 * (y > 0), y)))


@pytest.mark.parametrize(("half_width", "shift"), [(1200, 50), (300, 75)])
def test_a_tear_that_is_low_or_short_is_found_by_its_shift(opened, half_width, shift):
    def ridges(x, y):
        return valley(x, y) + 60 * np.sin(x / 120) * np.cos(y / 400) - 0.2 * x

    glacier = box(-half_width, -300, half_width, 300)
    assert not warnings_of(opened(ridges), glacier)
    assert "straight step" in warnings_of(opened(lambda x, y: ridges(x + shift * (y > 0), y)), glacier)


@pytest.mark.parametrize(("turn", "scale"), [(0.5, 1), (1, 1), (0, 1.02), (0, 0.98)])
def test_resampling_to_the_nearest_cell_is_no_seam(opened, turn, scale):
    def steep(x, y):
        return valley(x, y) + 3000 - 1.1 * x + 60 * np.sin(x / 200 + y / 150)

    def resampled(x, y):
        slant = np.radians(turn)
        return steep(25 * np.round((scale * x + slant * y) / 25), 25 * np.round((y - slant * x) / 25))

    assert not warnings_of(opened(resampled))


def test_the_stripes_of_a_finer_grid_are_no_seams():
    row, column = np.indices((300, 300))
    z = 40.0 * np.floor((row + 0.02 * column) / 3)
    assert not seam_height(z, np.ones(z.shape, bool), 10)


def whole_raster(path):
    dem = Raster.open(path)
    return dem.read_block(dem.info.block)


def test_mountains_on_cells_of_a_kilometre_have_no_flaws_or_seams(data):
    alps = whole_raster(data / "alps_lgm/dem_1km.tif")[:500]
    assert not find_flaws(alps, 1000).any()
    tiles = [
        alps[row : row + 70, column : column + 70] for row in range(150, 430, 70) for column in range(100, 730, 70)
    ]
    assert not any(seam_height(tile, np.ones(tile.shape, bool), 1000) for tile in tiles)


@pytest.mark.parametrize("height", [-3000, 3000])
def test_a_pit_or_spike_is_still_found_among_those_mountains(data, height):
    alps = whole_raster(data / "alps_lgm/dem_1km.tif")[280:340, 200:260]
    alps[30, 30] += height
    assert find_flaws(alps, 1000)[30, 30]


def test_a_tear_is_still_found_on_coarse_cells(data):
    z = whole_raster(data / "alps_lgm/rhine_dem.tif")[700:800, 300:403]
    torn, glacier = np.vstack([z[:50, :-3], z[50:, 3:]]), np.ones((100, 100), bool)
    assert not seam_height(z[:, 3:], glacier, 200)
    assert seam_height(torn, glacier, 200)


def test_a_small_pit_in_a_coarse_bed_is_only_noted(data):
    pytest.importorskip("qgis")
    (glacier,), monitor = glaciers_in("elsewhere/mendenhall/outlines.gpkg"), Monitor()
    read_terrain(Raster.open(data / "elsewhere/mendenhall/bed.tif"), glacier.frame, glacier.outline, monitor=monitor)
    assert not monitor.warnings
    assert monitor.notes[0].startswith("1 cell(s) at small pits")


def test_the_gorge_of_a_coarse_bed_is_no_pit(cases):
    assert not find_flaws(whole_raster(cases / "moraines/confluence/dem.tif"), 100).any()


@pytest.mark.parametrize(("lift", "is_flaw"), [(0, False), (40, False), (-2000, True), (2000, True)])
def test_a_speck_in_a_gap_stays_only_if_it_fits_the_ground(lift, is_flaw):
    z = grid_of(valley, BOUNDS, 25).values
    speck = z[30, 50:52] + lift
    z[26:35, 46:56] = np.nan
    z[30, 50:52] = speck
    assert find_flaws(z, 25).sum() == 2 * is_flaw


def test_a_seam_is_measured_and_one_beside_the_glacier_is_no_concern(opened):
    assert "step of about 60 m" in warnings_of(opened(lambda x, y: 2600 - 0.25 * x + 60 * (x + 0.03 * y > 100)))
    assert not warnings_of(opened(lambda x, y: valley(x, y) + 60 * (y > 550)))


@pytest.mark.parametrize(
    "paint",
    [
        lambda z: np.round(255 * (z - z.min()) / np.ptp(z)),
        lambda z: (z - z.min()) / np.ptp(z),
        lambda z: 100 * (z - z.min()) / np.ptp(z),
        lambda z: np.where(hummocks(z.shape, 1, 2, 1) > 2.8, -8, 150 + 60 * np.tanh(np.gradient(z, axis=1) / 2 + 3)),
        lambda z: 150 + 60 * np.tanh(np.gradient(z, axis=1) / 2 + 3),
    ],
)
def test_a_picture_saved_as_floats_is_refused_unless_its_unit_is_chosen(opened, paint):
    with pytest.raises(InputError, match="is a picture"):
        warnings_of(opened(lambda x, y: paint(valley(x, y))))
    assert opened(lambda x, y: paint(valley(x, y)), z_unit=VerticalUnit.METRE).read(FRAME, OUTLINE.bounds).values.size


def test_a_dem_in_kilometres_is_refused(opened):
    with pytest.raises(InputError, match="in kilometres"):
        warnings_of(opened(lambda x, y: valley(x, y) / 1000))


@pytest.mark.parametrize("unit", ["unspecified", "N/A"])
def test_a_unit_that_names_none_means_metres(opened, unit):
    info = replace(opened(valley).info, unit=unit)
    assert metres_per_unit(info, Quantity.ELEVATION, VerticalUnit.DECLARED, "DEM", Monitor()) == 1


def test_an_untagged_thickness_as_the_dem_is_named(opened):
    def lens(x, y):
        depth = 400 * (1 - (x / 1250) ** 4) * (1 - (y / 470) ** 2)
        return np.where((np.abs(x) < 1250) & (np.abs(y) < 470), depth, np.nan)

    assert "as a raster of ice thickness does" in warnings_of(opened(lens))
    assert "ice thickness" not in warnings_of(opened(lens, z_unit=VerticalUnit.METRE))
    assert "ice thickness" not in warnings_of(opened(lambda x, y: np.maximum(valley(x, y) - 2300, 0)))


def test_a_low_dem_is_no_picture(opened):
    assert not warnings_of(opened(lambda x, y: np.round((valley(x, y) - 1700) / 7)))


def trough(x, y):
    return 0.1 * np.abs(x - 1200) + 2.5e-4 * y**2


@pytest.mark.parametrize("needed", [OUTLINE, LineString([(-1200, 0), (1200, 0)])])
@pytest.mark.parametrize(
    ("ground", "level", "depth"),
    [
        (lambda x, y: valley(x, y) - 2400, 0, 100),
        (lambda x, y: np.maximum(valley(x, y) - 2400, 0), 0, 0),
        (lambda x, y: np.maximum(valley(x, y), 2400), 2400, 0),
        (lambda x, y: np.maximum(valley(x, y) + 3 * (x < 1200), 2300), 2300, 0),
        (lambda x, y: 900 + np.minimum(trough(x, y), np.where(x > 2000, 80 - 0.1 * (x - 2000), 999)), 980, 80),
    ],
)
def test_water_at_the_toe_is_found_level_or_with_depths(opened, needed, ground, level, depth):
    dem = opened(ground)
    water = water_at_toe(dem, FRAME, read_terrain(dem, FRAME, needed, monitor=Monitor()), needed)
    assert (water.level, water.depth) == pytest.approx((level, depth), abs=15)
    assert "calving" in warnings_of(dem, needed)


@pytest.mark.parametrize(
    "ground",
    [
        lambda x, y: np.round(np.maximum(2600 - 0.25 * x, 2400 - 0.004 * x)),
        lambda x, y: np.where(np.hypot(x, y) < 300, 2560, valley(x, y) - 40),
        lambda x, y: valley(x, y) - 2250 - 500 * np.exp(-(x**2 + 9 * y**2) / 400**2),
    ],
    ids=["a plain in whole metres", "a lake far up the valley", "a basin below sea level behind the toe"],
)
def test_a_toe_on_land_draws_no_warning_of_water(opened, ground):
    assert "calving" not in warnings_of(opened(ground))


def ice(x, y):
    return np.maximum(150 * (1 - (y / 600) ** 2) * (np.abs(x) < 1400) + hummocks(x.shape, 15, 1, 4), 0)


def test_an_untagged_bed_with_a_thickness_is_named(opened):
    thickness = opened(ice, quantity=Quantity.THICKNESS)
    for ground, warned in ((valley, False), (lambda x, y: valley(x, y) - ice(x, y), True)):
        monitor = Monitor()
        remove_ice(read_terrain(opened(ground), FRAME, OUTLINE, monitor=Monitor()), thickness, FRAME, monitor)
        assert any("removed twice" in warning for warning in monitor.warnings) == warned


@pytest.mark.parametrize(
    ("spoilt", "sign"),
    [
        (lambda x, y: 0.6 * ice(x, y), ""),
        (lambda x, y: 6 * ice(x, y), "too thick"),
        (lambda x, y: 0.6 * ice(x, y) + 2000 * (np.hypot(x, y) < 30), "spikes"),
    ],
)
def test_a_thickness_in_another_unit_or_with_spikes_is_named(opened, spoilt, sign):
    monitor = Monitor()
    remove_ice(
        read_terrain(opened(valley), FRAME, OUTLINE), opened(spoilt, quantity=Quantity.THICKNESS), FRAME, monitor
    )
    assert [sign in warning for warning in monitor.warnings] == [True] * bool(sign)


def test_no_ice_is_taken_off_a_tagged_bed_and_no_tagged_bed_is_a_thickness(opened, tmp_path):
    plain, path = opened(valley), str(tmp_path / "bed.tif")
    values = grid_of(valley, BOUNDS, 25).values
    backends.backend().write(path, values, plain.info.transform, CRS, tags_for(Content.BED))
    terrain, monitor = read_terrain(Raster.open(path), FRAME, OUTLINE), Monitor()
    assert (
        remove_ice(terrain, opened(ice, quantity=Quantity.THICKNESS), FRAME, monitor).values == terrain.values
    ).all()
    assert "tagged as a bed" in monitor.notes[0]
    with pytest.raises(InputError, match="holds elevations"):
        Raster.open(path, Quantity.THICKNESS)


def test_gdal_reads_what_rasterio_cannot(opened, monkeypatch):
    pytest.importorskip("osgeo")
    rasterio = pytest.importorskip("rasterio")
    dem = opened(valley)
    expected = dem.read(FRAME, OUTLINE.bounds).values

    def refuse(*_):
        raise rasterio.errors.RasterioIOError("not recognized as a supported file format")

    monkeypatch.setattr(rasterio, "open", refuse)
    np.testing.assert_array_equal(Raster.open(dem.path).read(FRAME, OUTLINE.bounds).values, expected)


@pytest.mark.parametrize(
    ("polygon", "area"),
    [
        (Polygon([(0, 0), (4, 0), (4, 4), (2, 4), (2, 9), (2, 4), (0, 4)]), 16),
        (Polygon([(0, 0), (4, 0), (4, 4), (0, 4), (0, 0), (1, 2), (2, 2), (2, 1), (0, 0)]), 14),
        (Polygon(box(0, 0, 4, 4).exterior, [box(3, 1, 6, 2).exterior]), 15),
        (Polygon(box(0, 0, 4, 4).exterior, [box(5, 0, 6, 1).exterior]), 17),
        (Polygon([(0, 0), (1, 1), (2, 2)]), 0),
    ],
    ids=["spike", "ring that touches itself", "hole across the shell", "part stored as a hole", "sliver"],
)
def test_repair_keeps_the_ground(polygon, area):
    assert valid_area(polygon).is_valid
    assert valid_area(polygon).area == pytest.approx(area)
