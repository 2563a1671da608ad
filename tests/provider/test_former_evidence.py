"""Every piece of evidence constrains one glacier, and every algorithm finds that one."""

import numpy as np
import pytest
from shapely.geometry import LineString, MultiLineString, box
from shapely.ops import unary_union

import harness
from ela_qgis.ela_plugin.example.valley import make_valley
from ela_qgis.ela_plugin.geo.geometry import parts
from harness import run
from support import placed, scratch_layer
from validate import moraine_terrain
from validate._stripped import overlap

pytestmark = pytest.mark.usefixtures("qgis_app")
VALLEY = make_valley()
SIDE_VALLEY = box(1200, 1100, 4200, 3600)
QUICK = {"FLOW_CELLS": 1000}


def layer(*shapes):
    return scratch_layer([placed(each) for each in shapes])


def one(algorithm, **parameters):
    (row,) = run(algorithm, **parameters).rows()
    return row


@pytest.fixture
def from_moraine(example):
    return {"DEM": example / "dem.tif", "MORAINES": layer(VALLEY.terminal_moraine), **QUICK}


@pytest.mark.parametrize(
    ("evidence", "surface_by"),
    [
        ({"MORAINES": [VALLEY.terminal_moraine]}, "ice flow"),
        ({"MORAINES": [VALLEY.terminal_moraine], "TRIMLINES": VALLEY.trimlines, "BARE": [SIDE_VALLEY]}, "ice flow"),
        ({"MORAINES": [VALLEY.terminal_moraine], "CENTERLINES": VALLEY.centerlines[:1]}, "ice flow"),
        ({"OUTLINES": [VALLEY.outline], "BARE": [SIDE_VALLEY]}, "flowlines"),
    ],
    ids=["moraine", "moraine, trimlines, bare", "moraine, trunk", "outline, bare"],
)
def test_every_route_gives_one_calibrated_ela(example, tmp_path, evidence, surface_by):
    given = {"DEM": example / "dem.tif", **{name: layer(*shapes) for name, shapes in evidence.items()}, **QUICK}
    # A shapefile cuts text and rounds numbers, and must still carry the surface.
    estimate = one("estimate", **given, TRANSECTS=tmp_path / "transects.shp")
    others = [one("reconstruct", **given), one("fromprofile", PROFILE=tmp_path / "transects.shp")]
    others += [] if "CENTERLINES" in evidence else [one("stages", **given)]
    for row in others:
        assert (row["ela_cal"], row["cal_sd"]) == pytest.approx((estimate["ela_cal"], estimate["cal_sd"]), abs=1)
        assert row["area_km2"] == pytest.approx(estimate["area_km2"], rel=0.01)
        assert row["surface_by"] == estimate["surface_by"] == surface_by


def test_outlines_that_share_a_border_give_one_calibrated_ela_by_every_route(example):
    halves = [VALLEY.outline.intersection(box(-500, south, 9000, south + 9000)) for south in (-8000, 1000)]
    given = {"DEM": example / "dem.tif", "OUTLINES": layer(*(max(parts(x), key=lambda y: y.area) for x in halves))}
    estimated, rebuilt = (run(each, **given).rows() for each in ("estimate", "reconstruct"))
    assert [row["surface_by"] for row in estimated] == ["ice flow"] * 2
    assert [row["ela_cal"] for row in estimated] == pytest.approx([row["ela_cal"] for row in rebuilt], abs=1)


def test_an_edit_moves_the_calibrated_ela_and_a_spoilt_surface_is_named(from_moraine):
    found = run("estimate", **from_moraine, TRANSECTS=True)
    transects, before = found.layer("TRANSECTS"), found.rows()[0]["ela_cal"]

    def after(field, change):
        column = transects.fields().indexOf(field)
        changes = {each.id(): {column: change(each[field])} for each in transects.getFeatures()}
        assert transects.dataProvider().changeAttributeValues(changes)
        return one("fromprofile", PROFILE=transects)

    assert after("bed_z", lambda z: z + 40)["ela_cal"] == pytest.approx(before + 40, abs=1)
    spoilt = after("hypsometry", lambda text: text[:80])
    assert (spoilt["surface_by"], "were changed or cut short" in spoilt["message"]) == ("fitted curves", True)


def test_bare_ground_holds_no_ice_and_takes_none_from_the_trunk(from_moraine):
    whole, without = (one("reconstruct", **from_moraine, **more) for more in ({}, {"BARE": layer(SIDE_VALLEY)}))
    side = placed(SIDE_VALLEY)
    assert without["geometry"].intersection(side).area < 0.02 * whole["geometry"].intersection(side).area
    assert overlap(without["geometry"], whole["geometry"].difference(side)) > 0.85


def test_bare_ground_that_blocks_the_valley_is_named(from_moraine):
    with pytest.raises(harness.AlgorithmError, match="bare ground leaves the ice a way"):
        run("reconstruct", **from_moraine, BARE=layer(box(-3000, -4000, 12_000, 5000)))


def test_each_setting_acts_or_is_named(from_moraine, example):
    usual = one("reconstruct", **from_moraine)
    for heavier in ({"RHO": 1200}, {"GRAVITY": 13}, {"MAX_ACCUMULATION": 0.3}):
        assert one("reconstruct", **from_moraine, **heavier)["h_max"] < 0.93 * usual["h_max"]
    assert "(SHAPE_FACTOR) was not used" in one("reconstruct", **from_moraine, SHAPE_FACTOR=0)["message"]
    outlined = one("reconstruct", DEM=example / "dem.tif", OUTLINES=example / "outline.gpkg", SUN_EFFECT=0)
    assert "(SUN_EFFECT) was not used" in outlined["message"]
    narrow, wide = (one("estimate", **from_moraine, TAU_SD=each)["cal_sd"] for each in (0, 200))
    assert wide > narrow + 1


def test_a_stress_that_cannot_be_reached_is_named(from_moraine):
    row = one("reconstruct", **from_moraine, TAU=2)
    assert (row["status"], "has the given shear stress of 2 kPa" in row["message"]) == ("warning", True)


def test_the_report_shows_the_budgets_terms(from_moraine, tmp_path):
    row = one("estimate", **from_moraine, REPORT=tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    budget = text[text.index("Error budget of the calibrated ELA") :]
    assert all(each in budget for each in ("The method", "Softness of the ice", f">{row['cal_sd']:.0f}<"))


def test_stages_in_one_feature_get_a_row_each(example):
    arcs = [LineString(np.vstack(VALLEY.arms[0].margins(np.array([x])))) for x in (5200.0, 7900.0)]
    given = {"DEM": example / "dem.tif", **QUICK}
    apart = [row["ela_cal"] for row in run("reconstruct", **given, MORAINES=layer(*arcs)).rows()]
    rows = run("reconstruct", **given, MORAINES=layer(MultiLineString([each.coords for each in arcs]))).rows()
    assert [row["ela_cal"] for row in rows] == pytest.approx(apart, abs=1)
    assert [row["glacier_id"] for row in rows] == ["1 part 1", "1 part 2"]
    assert len(run("stages", **given, MORAINES=layer(MultiLineString([each.coords for each in arcs]))).rows()) == 2


def test_a_moraine_without_a_centerline_is_named_where_others_have_one(example):
    far = LineString([(3000, 2500), (3500, 2700)])
    given = {"DEM": example / "dem.tif", "CENTERLINES": layer(VALLEY.centerlines[0]), **QUICK}
    logs = [run("reconstruct", **given, MORAINES=layer(VALLEY.terminal_moraine, *more)).log for more in ([], [far])]
    assert ["1 moraine(s) lie over 1,000 m from every centerline" in each for each in logs] == [False, True]


def case(cases, folder, algorithm="reconstruct", **files):
    place = cases / "moraines" / folder
    return run(algorithm, DEM=place / "dem.tif", **{name: place / file for name, file in files.items()}).rows()


def test_a_confluence_is_the_main_valleys(cases):
    (alone,), (drawn,) = (
        case(cases, "confluence", MORAINES="moraine.geojson", **more) for more in ({}, {"CENTERLINES": "trunk.geojson"})
    )
    assert (alone["area_km2"], drawn["area_km2"]) == pytest.approx((89, 89), rel=0.15)
    assert drawn["ela_cal"] == pytest.approx(alone["ela_cal"], abs=10)
    assert drawn["ela_cal"] == pytest.approx(2856, abs=drawn["cal_sd"])


def test_a_cirque_moraine_has_its_one_cirque_however_it_is_nudged(cases):
    folder = cases / "moraines" / "cirque"
    (row,), ((moraine,), crs) = (
        case(cases, "cirque", MORAINES="moraine.gpkg"),
        moraine_terrain.shapes_in(folder / "moraine.gpkg"),
    )
    assert (row["area_km2"], row["h_max"] < 100) == (pytest.approx(0.2, abs=0.06), True)
    ela, area = moraine_terrain.nudged(moraine, crs, folder / "dem.tif", np.random.default_rng(0), 3).T
    assert ela.max() <= 20
    assert area.max() * row["area_km2"] <= 0.06


def test_a_plateaus_outlet_is_one_glacier_by_every_evidence(cases):
    (line,), (moved,) = (case(cases, "plateau", MORAINES=each) for each in ("moraine.geojson", "moraine_11m.geojson"))
    (both,) = case(cases, "plateau", "estimate", MORAINES="moraine_poly.geojson", CENTERLINES="centerline.geojson")
    for row in (moved, both):
        assert row["area_km2"] == pytest.approx(line["area_km2"], rel=0.1)
        assert row["ela_cal"] == pytest.approx(line["ela_cal"], abs=15)


def test_a_plateaus_moraines_of_one_stage_are_the_outlets_of_one_icefield(cases):
    folder = cases / "moraines/plateau"
    inputs = {"DEM": folder / "dem.tif", "MORAINES": folder / "seven_moraines.gpkg"}
    rows = run("stages", **inputs, STAGE_FIELD="stage").rows()
    assert [(row["field_id"], row["status"]) for row in rows] == [(1, "ok")] * 7
    shapes = [row["geometry"] for row in rows]
    assert unary_union(shapes).area == pytest.approx(sum(each.area for each in shapes), rel=1e-4)


def test_each_moraine_of_a_long_valley_follows_the_main_valley(cases):
    areas = [row["area_km2"] for row in case(cases, "long-valley", MORAINES="moraines.gpkg")]
    assert areas == sorted(areas, reverse=True)
    assert areas[-1] > 100
    staged = [row["area_km2"] for row in case(cases, "long-valley", "stages", MORAINES="moraines.gpkg")]
    assert staged == pytest.approx(areas, rel=0.1)


def test_pieces_of_a_lateral_moraine_are_no_terminal_ones(cases):
    for row in case(cases, "lateral-fragment", MORAINES="fragments.geojson"):
        is_the_valleys = row["status"] != "failed" and row["ela_cal"] > 2600
        assert is_the_valleys or (row["status"] != "ok" and ("lateral" in row["message"] or row["status"] == "failed"))


def test_two_valleys_in_one_feature_are_two_glaciers(cases):
    apart, dissolved = (
        [row["volume_km3"] for row in case(cases, "dissolved", MORAINES=f"two_valleys{each}.geojson")]
        for each in ("", "_one_feature")
    )
    assert dissolved == pytest.approx(apart, rel=0.001)


def test_glaciers_that_do_not_nest_have_no_change(cases):
    folder = cases / "moraines"
    # With the ground between the moraines bare, only the western valley can have fed the older one.
    bare = scratch_layer([box(648_750, 5_178_500, 648_950, 5_182_000)], "EPSG:32632")
    inputs = {"DEM": folder / "dissolved/dem.tif", "MORAINES": folder / "unjoined/moraines.geojson"}
    older, younger = run("stages", **inputs, BARE=bare).rows()
    assert not older["geometry"].intersects(younger["geometry"])
    assert (older["d_ela"], younger["d_ela"]) == (None, 0)


def test_the_main_valley_that_is_said_to_be_taken_is_part_of_the_glacier(cases):
    """The older moraine lies below a confluence, and the younger in the main valley, which heads east."""
    folder = cases / "moraines"
    inputs = {"DEM": folder / "dissolved/dem.tif", "MORAINES": folder / "unjoined/moraines.geojson"}
    younger, older = run("reconstruct", **inputs).rows()
    assert "km east of the toe, was taken" in older["message"]
    assert len(parts(older["geometry"])) == 1
    assert older["geometry"].intersection(younger["geometry"]).area > 0.9 * younger["geometry"].area
    older, younger = run("stages", **inputs).rows()
    assert older["d_ela"] == pytest.approx(older["ela_cal"] - younger["ela_cal"])


def test_a_piedmont_lobe_comes_from_the_mountains_and_fills_its_moraine(data):
    assert [each for each in moraine_terrain.rhine_lobe(data) if each.met is False] == []
