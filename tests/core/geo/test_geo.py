"""Frames, geometry repair, and rasters as they come, on both back ends."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Transformer
from shapely.geometry import LineString, MultiPolygon, Point, Polygon, box

from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.dem.terrain import read_terrain
from ela_qgis.ela_plugin.dem.todays_ice import remove_ice
from ela_qgis.ela_plugin.example.valley import CRS, ORIGIN
from ela_qgis.ela_plugin.geo.cells import coverage
from ela_qgis.ela_plugin.geo.frame import WGS84, LocalFrame
from ela_qgis.ela_plugin.geo.geometry import repair_polygon
from ela_qgis.ela_plugin.glaciers.inventory import Layer, find_sites
from ela_qgis.ela_plugin.messages.errors import InputError
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.rasters.options import Quantity, VerticalUnit
from support import grid_of, placed, write_grid

PLANE = grid_of(lambda x, y: 3000 - 0.2 * x + 0.05 * y, (-1000, -1000, 1000, 1000), 20)
FRAME = LocalFrame.around(Point(ORIGIN), CRS)
NEEDED = box(-700, -700, 700, 700)


def centre_of(path, monitor=None, **how):
    monitor = monitor or Monitor()
    terrain = read_terrain(Raster.open(path, monitor=monitor, **how), FRAME, NEEDED, monitor=monitor)
    return float(terrain.sample(*FRAME.xy_from(np.array([ORIGIN[0]]), np.array([ORIGIN[1]]), CRS))[0])


def with_patch(value, half=3):
    values = PLANE.values.copy()
    values[50 - half : 50 + half, 50 - half : 50 + half] = value
    return PLANE.with_values(values)


def edited(path, edit):
    from osgeo import gdal  # Only here, so that the other tests run without it.

    dataset = gdal.Open(path, gdal.GA_Update)
    edit(dataset)
    dataset.FlushCache()
    return path


@given(st.floats(-180, 180), st.floats(-89, 89), st.floats(0, 360))
def test_frame_is_true_to_scale_anywhere(lon, lat, azimuth):
    end_lon, end_lat, _ = Geod(ellps="WGS84").fwd(lon, lat, azimuth, 20_000)
    line = LineString([(lon, lat), (end_lon, end_lat)])
    assert LocalFrame.around(line, WGS84).bring(line, WGS84).length == pytest.approx(20_000, abs=0.05)


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:3413", "EPSG:2056", "+proj=utm +zone=32 +datum=WGS84 +units=us-ft"])
def test_shapes_keep_their_area_and_come_back_from_any_crs(crs):
    corners = np.array(placed(box(0, 0, 2000, 1000)).exterior.coords).T
    shape = Polygon(np.transpose(Transformer.from_crs(CRS, crs, always_xy=True).transform(*corners)))
    frame = LocalFrame.around(shape, crs)
    assert frame.bring(shape, crs).area == pytest.approx(2e6 / 0.9996**2, rel=1e-5)
    assert frame.export(frame.bring(shape, crs), crs).hausdorff_distance(shape) < 0.02


def test_metres_labelled_as_degrees_are_refused():
    with pytest.raises(InputError, match="do not fit their CRS"):
        LocalFrame.around(placed(NEEDED), WGS84)


def test_repair_keeps_both_loops_of_a_bow_tie_and_the_overlap_of_two_parts():
    monitor = Monitor()
    assert repair_polygon(Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), monitor).area == pytest.approx(2)
    assert repair_polygon(MultiPolygon([box(0, 0, 2, 2), box(1, 0, 3, 2)]), monitor).area == pytest.approx(6)
    assert "was repaired" in monitor.warnings[0]


def test_a_repair_that_moves_no_ground_is_only_a_note():
    monitor = Monitor()
    touching = Polygon([(0, 0), (4, 0), (4, 4), (2, 4), (3, 2), (1, 2), (2, 4), (0, 4)])
    assert repair_polygon(touching, monitor).area == pytest.approx(14)
    assert monitor.warnings == []
    assert "was repaired" in monitor.notes[0]


@given(st.floats(2, 8), st.floats(2, 8), st.floats(0.3, 6))
def test_coverage_is_the_exact_area_in_each_cell(x, y, radius):
    ring = Point(x, y).buffer(radius).difference(Point(x, y).buffer(radius / 2))
    exact = [[ring.intersection(box(j, i, j + 1, i + 1)).area for j in range(10)] for i in range(10)]
    assert coverage(ring, (10, 10)) == pytest.approx(np.array(exact), abs=1e-8)


@pytest.mark.usefixtures("raster_backend")
class TestRasters:
    @pytest.mark.parametrize("fill", [np.nan, -9999, 32767, -32767, -32768, -3.4e38, 0])
    def test_small_gap_is_bridged_with_a_warning(self, tmp_path, fill):
        path = edited(
            write_grid(tmp_path / "a.tif", with_patch(fill)), lambda d: d.GetRasterBand(1).DeleteNoDataValue()
        )
        monitor = Monitor()
        assert centre_of(path, monitor) == pytest.approx(3000, abs=0.05)
        assert "bridged" in monitor.warnings[0]

    @pytest.mark.parametrize("fill", [np.nan, 0])
    def test_large_gap_is_refused(self, tmp_path, fill):
        with pytest.raises(InputError, match="has a gap over"):
            centre_of(write_grid(tmp_path / "a.tif", with_patch(fill, half=15)))

    def test_sea_at_zero_is_no_gap(self, tmp_path):
        coast = PLANE.with_values(np.maximum(PLANE.values - 3020, 0))
        monitor = Monitor()
        assert centre_of(write_grid(tmp_path / "a.tif", coast), monitor) == 0
        (warning,) = monitor.warnings
        assert "ends in the sea" in warning

    def test_scale_and_offset_are_honoured(self, tmp_path):
        path = write_grid(tmp_path / "a.tif", PLANE.with_values((PLANE.values - 2000) * 10))
        edited(path, lambda d: (d.GetRasterBand(1).SetScale(0.1), d.GetRasterBand(1).SetOffset(2000)))
        assert centre_of(path) == pytest.approx(3000, abs=0.05)

    def test_feet_are_converted_where_declared_or_chosen_and_else_refused(self, tmp_path):
        path = write_grid(tmp_path / "a.tif", PLANE.with_values(PLANE.values / 0.3048))
        with pytest.raises(InputError, match="set Z_UNIT"):
            centre_of(path)
        assert centre_of(path, z_unit=VerticalUnit.FOOT) == pytest.approx(3000, abs=0.05)
        assert centre_of(edited(path, lambda d: d.GetRasterBand(1).SetUnitType("ft"))) == pytest.approx(3000, abs=0.05)

    @pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:3413"])
    def test_any_crs_gives_the_same_elevation(self, tmp_path, crs):
        gdal, warped = pytest.importorskip("osgeo.gdal"), str(tmp_path / "b.tif")
        gdal.Warp(warped, write_grid(tmp_path / "a.tif", PLANE), dstSRS=crs, resampleAlg="bilinear", errorThreshold=0)
        assert centre_of(warped) == pytest.approx(3000, abs=0.1)

    def test_missing_crs_is_refused(self, tmp_path):
        osr = pytest.importorskip("osgeo.osr")
        path = edited(write_grid(tmp_path / "a.tif", PLANE), lambda d: d.SetSpatialRef(osr.SpatialReference()))
        with pytest.raises(InputError, match="has no CRS"):
            centre_of(path)

    def test_what_is_no_raster_is_refused(self, tmp_path):
        (tmp_path / "a.tif").write_text("not a raster")
        with pytest.raises(InputError, match="cannot be read as a raster"):
            centre_of(tmp_path / "a.tif")

    def test_only_the_glaciers_window_is_read(self, tmp_path):
        huge = pytest.importorskip("osgeo.gdal").BuildVRT(
            str(tmp_path / "a.vrt"),
            write_grid(tmp_path / "a.tif", PLANE),
            outputBounds=(0, 4e6, 1e6, 6e6),
            xRes=20,
            yRes=20,
        )
        huge.FlushCache()
        assert Raster.open(tmp_path / "a.vrt").read(FRAME, NEEDED.bounds).values.size < 80 * 80
        assert centre_of(tmp_path / "a.vrt") == pytest.approx(3000, abs=0.05)

    def test_thickness_on_another_grid_is_subtracted_and_its_gaps_are_no_ice(self, tmp_path):
        ice = grid_of(lambda x, y: np.where(x < 0, 120, np.nan), (-500, -500, 500, 500), 7)
        thickness = Raster.open(write_grid(tmp_path / "h.tif", ice), Quantity.THICKNESS)
        terrain = read_terrain(Raster.open(write_grid(tmp_path / "a.tif", PLANE)), FRAME, NEEDED)
        removed = terrain.with_values(terrain.values - remove_ice(terrain, thickness, FRAME).values)
        assert list(removed.sample(np.array([-600.0, -200, 200]), np.zeros(3))) == pytest.approx([0, 120, 0])


def layer(*shapes):
    return Layer([shape and placed(shape) for shape in shapes], CRS)


def test_centerlines_find_their_outline_by_position():
    outlines = layer(box(0, 0, 3000, 500), None, box(0, 500, 3000, 1000))
    monitor = Monitor()
    lines = layer(LineString([(0, 700), (3200, 800)]), LineString([(0, 5000), (3000, 5000)]))
    sites = find_sites(outlines, lines, monitor=monitor)
    assert [(len(site.centerlines), bool(site.fault)) for site in sites] == [(0, False), (0, True), (1, False)]
    assert "1 centerline(s) lie in no outline" in monitor.warnings[0]


def test_without_outlines_lines_that_meet_are_one_glacier():
    lines = layer(
        LineString([(1000, 900), (2000, 50)]), LineString([(0, 0), (4000, 0)]), LineString([(0, 3000), (4000, 3000)])
    )
    assert [(site.row, len(site.centerlines)) for site in find_sites(None, lines)] == [(1, 2), (2, 1)]


def test_a_moraine_without_a_shape_is_ignored_beside_outlines_and_is_a_faulty_site_alone():
    moraines, beside, alone = Layer([None], CRS), Monitor(), Monitor()
    find_sites(Layer([placed(NEEDED)], CRS), moraines=moraines, monitor=beside)
    (site,) = find_sites(moraines=moraines, monitor=alone)
    assert beside.warnings == [f"1 moraine(s) were ignored: {site.fault}"]
    assert alone.warnings == []
