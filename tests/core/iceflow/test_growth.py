import numpy as np
import pytest
from shapely.affinity import translate
from shapely.geometry import LineString, MultiLineString, MultiPolygon, Point, box

from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.example.valley import CRS, ORIGIN
from ela_qgis.ela_plugin.geo.geometry import parts
from ela_qgis.ela_plugin.iceflow import basin, search
from ela_qgis.ela_plugin.iceflow.footprint import exposure
from ela_qgis.ela_plugin.iceflow.grow import HeightEvidence, grow_glacier, start_growth
from ela_qgis.ela_plugin.iceflow.search import covers
from support import grid_of, placed, write_grid

MORAINE = LineString([(9000, -300), (9000, 300)])
BOUNDS = (-2000, -2000, 11_000, 5000)
QUICK = api.GrowthOptions(flow_cells=1200)


def valleys(x, y):
    """A trunk from (0, 0) to the east, a side valley from (5000, 3500), and ridges 800 m from both."""
    main = np.hypot(np.minimum(x, 0), y)
    side = np.hypot(x - 5000, np.maximum(y - 3500, 0) + np.minimum(y, 0))
    nearest = np.minimum(main, side)
    main, side = (each - np.maximum(nearest - 800, 0) for each in (main, side))
    walls = np.minimum(0.1 * (9000 - x.clip(0)) + 7e-4 * main**2, 400 + 0.15 * y.clip(0, 3500) + 7e-4 * side**2)
    return 2000 + walls - 0.8 * np.maximum(nearest - 800, 0)


class Growth:
    def __init__(self, dem, moraine=MORAINE, others=(), trimlines=(), lines=(), bare=None, **evidence):
        self.monitor = api.Monitor()
        self.glacier = api.make_glacier(CRS, moraines=[placed(each) for each in (moraine, *others)])
        frame = self.glacier.frame
        trimlines, others, lines = ([frame.bring(placed(x), CRS) for x in each] for each in (trimlines, others, lines))
        above = basin.basin_above(self.glacier.terminal_moraine, Raster.open(dem), frame, None, self.monitor, lines)
        start = start_growth(above, QUICK, bare and frame.bring(placed(bare), CRS), monitor=self.monitor)
        self.grown = grow_glacier(start, QUICK, HeightEvidence(trimlines, others, **evidence), self.monitor)
        self.outline = translate(self.glacier.frame.export(self.grown.footprint.outline, CRS), *np.negative(ORIGIN))
        self.ela, self.said = self.grown.footprint.hypsometry.mean, " ".join(self.monitor.warnings)

    def margins(self):
        """Where the tongue's surface meets the valley walls."""
        sheet = self.grown.best.sheet
        edge = translate(
            self.glacier.frame.export(sheet.bed.with_values(sheet.depth).contour(0.5), CRS), *np.negative(ORIGIN)
        )
        sides = (parts(edge.intersection(box(6000, 0, 7800, side * 700))) for side in (1, -1))
        return [max(pieces, key=lambda each: each.length) for pieces in sides]


@pytest.fixture
def dem_of(tmp_path):
    return lambda ground=valleys, bounds=BOUNDS: write_grid(tmp_path / "dem.tif", grid_of(ground, bounds, 50))


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return write_grid(tmp_path_factory.mktemp("valleys") / "dem.tif", grid_of(valleys, BOUNDS, 50))


@pytest.fixture(scope="module")
def whole(dem):
    return Growth(dem)


def test_the_ice_fills_both_valleys_in_balance_and_just_reaches_the_moraine(whole):
    assert whole.said == ""
    assert all(whole.outline.contains(Point(each)) for each in ((200, 0), (5000, 3200), (8900, 0)))
    assert whole.outline.bounds[2] == pytest.approx(9000, abs=50)
    gained, melted, drained = whole.grown.best.reach.ice.budget()
    assert gained == pytest.approx(melted + drained, rel=0.001)
    reach = whole.grown.best.reach
    assert 0 < reach.ice.drained(reach.domain.front) < 0.01 * gained


def test_the_ensemble_brackets_the_glacier(whole):
    grown, ensemble = whole.grown, whole.grown.ensemble
    assert ensemble.thinner.footprint.volume < grown.footprint.volume < ensemble.thicker.footprint.volume
    assert ensemble.log_tau_sd == pytest.approx(HeightEvidence().log_tau_sd, rel=0.25)
    assert 5 < ensemble.spread(lambda each: each.hypsometry.mean) < grown.ela_sd() < 80


@pytest.mark.parametrize("metres", [-40, -20, 20, 40])
def test_a_small_move_of_the_moraine_is_a_small_change(dem, whole, metres):
    assert Growth(dem, translate(MORAINE, metres)).ela == pytest.approx(whole.ela, abs=10)


@pytest.mark.parametrize(
    "moraine",
    [
        box(8950, -300, 9020, 300),
        MultiLineString([[(9000, -400), (9000, -150)], [(9000, 150), (9000, 400)]]),
        MultiPolygon([box(8990, -400, 9010, -150), box(8990, 150, 9010, 400)]),
        LineString([(9000, 110), (8990, 190)]),
        LineString([(8500, -260), (8950, -220), (9000, -70)]),
        LineString([(8600, 280), (8950, 150), (9000, 0), (8950, -150), (8600, -280)]),
    ],
    ids=["ridge", "breached", "breached ridge", "remnant", "one half", "arc"],
)
def test_a_moraine_as_it_is_mapped_gives_the_same_glacier(dem, whole, moraine):
    found = Growth(dem, moraine)
    assert (found.ela, found.said) == (pytest.approx(whole.ela, abs=12), "")


def test_a_side_valleys_moraine_is_not_taken_for_the_main_valleys(dem):
    outline = Growth(dem, LineString([(4750, 900), (5250, 900)])).outline
    assert outline.contains(Point(5000, 2500))
    assert outline.bounds[1] > 800


def test_younger_and_medial_moraines_change_nothing(dem, whole):
    younger = LineString([(5800, 200), (6900, 120), (7000, 0), (6900, -120), (5800, -200)])
    found = Growth(dem, others=[younger, LineString([(5500, 60), (8200, 20)])])
    assert (found.ela, found.grown.tau_from) == (whole.ela, "default")


@pytest.mark.parametrize("tau", [80, 150])
def test_a_given_stress_is_met_and_its_margins_give_it_back(dem, tau):
    given = Growth(dem, tau=tau)
    assert (given.grown.tau_from, given.grown.best.tau) == ("given", pytest.approx(tau, rel=0.01))
    fitted = Growth(dem, trimlines=given.margins()).grown
    assert (fitted.tau_from, fitted.best.tau) == ("trimlines", pytest.approx(tau, rel=0.1))
    assert np.sqrt(np.mean(fitted.misfits**2)) < 15


def test_lateral_moraines_set_the_softness_and_bound_the_ice(dem, whole):
    laterals = Growth(dem, tau=100).margins()
    found = Growth(dem, others=laterals)
    assert (found.grown.tau_from, found.grown.best.tau < whole.grown.best.tau) == ("moraines", True)
    assert found.outline.intersection(box(6200, -900, 7600, 900)).within(
        MultiLineString(
            [each.coords for line in laterals for each in getattr(line, "geoms", [line])]
        ).convex_hull.buffer(50)
    )


def test_the_arc_of_a_side_glacier_is_no_lateral_moraine(dem, whole):
    x, y = min(whole.margins(), key=lambda each: each.bounds[1]).interpolate(500).coords[0]
    arc = LineString([(x - 150, y - 90), (x - 90, y + 10), (x, y + 40), (x + 90, y + 10), (x + 150, y - 90)])
    assert Growth(dem, others=[arc]).grown.tau_from == "default"
    assert Growth(dem, others=[LineString([(x - 150, y), (x + 150, y)])]).grown.tau_from == "moraines"


def test_no_ice_ponds_outside_the_arms_of_a_moraine(dem_of):
    def steep_cirque(x, y):
        return valleys(x, y) + 0.25 * (9000 - x.clip(0)) + 0.5 * np.minimum(np.abs(y), 800)

    arc = LineString([(700, 160), (1500, 120), (1600, 0), (1500, -120), (700, -160)])
    outline = Growth(dem_of(steep_cirque), arc).outline
    assert outline.contains(LineString([(100, 0), (1500, 0)]))
    assert outline.intersection(box(900, -900, 2000, 900)).within(arc.convex_hull.buffer(50))


def test_thin_ice_on_a_crest_is_left_out_and_in_a_hollow_kept():
    ribs = grid_of(lambda x, y: 3000 - 0.6 * y + 20 * np.cos(x / 50), (-1000, 0, 1000, 2000), 10)
    factors = ribs.with_values(exposure(ribs)).sample(np.array([0, 25, 50]) * np.pi, np.full(3, 1000.0))
    # A Gaussian mean keeps exp(-σ²k²/2) of a wave.
    raised = np.array([1, 0, -1]) * 20 * (1 - np.exp(-(1.5**2) / 2))
    assert np.log(factors) == pytest.approx((raised + 5) / 12, abs=0.02)


def test_a_lake_behind_the_moraine_is_crossed(dem_of):
    outline = Growth(dem_of(lambda x, y: np.maximum(valleys(x, y), 2100 * ((x < 9000) & (np.abs(y) < 500))))).outline
    assert outline.contains(LineString([(200, 0), (8850, 0)]))


def test_a_stream_that_leaves_by_a_gorge_does_not_take_the_ice_with_it(dem_of, whole):
    def gorge(x, y):
        return np.where((np.abs(x - 7000) < 60) & (y < 0), np.minimum(valleys(x, y), 2190 + 0.3 * y), valleys(x, y))

    assert Growth(dem_of(gorge)).ela == pytest.approx(whole.ela, abs=30)


def test_ice_at_the_dems_edge_is_reported(dem_of):
    assert "may be cut short" in Growth(dem_of(bounds=(2000, *BOUNDS[1:]))).said


def test_ice_spills_over_a_low_col_and_is_not_dammed_there(dem_of, whole):
    def low_col(x, y):
        return np.where(
            (np.abs(x - 6500) < 700) & (y < -250), valleys(x, -250 + 0 * y) + 0.2 * (y + 250), valleys(x, y)
        )

    found = Growth(dem_of(low_col))
    sheet = found.grown.best.sheet
    beyond_the_col = found.glacier.frame.bring(placed(Point(6500, -450)), CRS)
    assert sheet.bed.with_values(sheet.depth).sample(*np.array(beyond_the_col.coords).T)[0] > 20
    # What spills is lost to the tongue, so the same moraine takes a lower ELA.
    assert found.grown.best.reach.ela < whole.grown.best.reach.ela - 10


def test_a_search_that_does_not_end_is_reported(dem, monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIALS", 2)
    monkeypatch.setattr(search, "_PRECISION", 1e-6)
    assert "did not converge" in Growth(dem).said


def test_a_lateral_moraine_alone_is_reported(dem):
    assert "lateral" in Growth(dem, LineString([(6000, -300), (8000, -250)])).said


@pytest.mark.parametrize(
    ("moraine", "problem"),
    [
        (LineString([(30_000, 0), (30_000, 300)]), "no data at the moraine"),
        (LineString([(3000, -800), (3100, -800)]), "No valley drains"),
        (LineString([(3000, 0), (3000, 0)]), "has no length"),
    ],
)
def test_a_moraine_without_a_valley_is_refused(dem, moraine, problem):
    with pytest.raises(api.InputError, match=problem):
        Growth(dem, moraine)


def test_the_domain_has_a_limit(dem, monkeypatch):
    monkeypatch.setattr(basin, "MAX_VALLEY_SPAN", 8000.0)
    with pytest.raises(api.InputError, match="spans more than"):
        Growth(dem)


def test_a_small_gap_is_bridged_and_a_large_one_refused(dem_of):
    def lines(radius, monitor):
        holed = dem_of(lambda x, y: np.where(np.hypot(x - 3000, y) < radius, np.nan, valleys(x, y)))
        return api.centerlines(api.make_glacier(CRS, moraines=[placed(MORAINE)]), holed, growth=QUICK, monitor=monitor)

    monitor = api.Monitor()
    assert lines(100, monitor)[0].length > 9000
    assert "bridged" in " ".join(monitor.warnings)
    with pytest.raises(api.InputError, match="has a gap"):
        lines(400, api.Monitor())


def test_the_ela_that_was_found_grows_the_glacier_again(dem, whole):
    options = api.GlaciationOptions(cell_size=whole.grown.best.valley.domain.grid.cell)
    found = api.glaciate(dem, whole.grown.best.reach.ela, options=options, monitor=api.Monitor())
    again, outline = found.glaciers[0], placed(whole.outline)
    own = found.frame.export(again.body.outline, CRS)
    assert own.intersection(outline).area / own.union(outline).area > 0.85
    assert own.bounds[2] == pytest.approx(outline.bounds[2], abs=250)
    assert again.elas.ela_ama == pytest.approx(whole.ela, abs=20)


@pytest.mark.parametrize(("side_valley", "named"), [(True, False), (False, True)])
def test_valley_walls_that_leave_out_a_branch_are_named_and_lose_no_ice(dem, whole, side_valley, named):
    lines = [LineString([(0, 0), (9000, 0)]), *[LineString([(5000, 3500), (5000, 0)])] * side_valley]
    glacier, monitor = api.make_glacier(CRS, None, [*map(placed, lines)], [placed(MORAINE)]), api.Monitor()
    survey = api.survey(glacier, dem, monitor=monitor, growth=QUICK)
    said = [each for each in monitor.notes if "leave out" in each]
    assert bool(said) == named
    assert survey.surface.hypsometry.mean == pytest.approx(whole.ela, abs=15)
    assert all("north-west of the toe" in each and "too low" in each for each in said)


def test_a_side_valleys_moraine_close_to_the_main_stream_names_the_doubt(dem_of):
    def with_gully(x, y):
        return valleys(x, y) - 60 * np.exp(-(((x - 8000) / 250) ** 2)) * np.clip((y - 100) / 700, 0, 0.6) * (y < 800)

    assert (
        "draw it on across that stream"
        in Growth(dem_of(with_gully), LineString([(7600, 230), (8000, 150), (8400, 330)])).said
    )


def high_side_valley(x, y, steeper=0.1):
    return valleys(x, y) + steeper * (y - 800).clip(0, 2700) * (np.abs(x - 5000) < 1500)


@pytest.mark.parametrize(("steeper", "toe"), [(0.1, 5800), (0.12, 5800), (0.12, 5900), (0.12, 6000)])
def test_a_trunk_that_ends_just_short_of_the_side_glacier_is_brought_down_to_it(dem_of, steeper, toe):
    found = Growth(dem_of(lambda x, y: high_side_valley(x, y, steeper)), LineString([(toe, -300), (toe, 300)]))
    assert found.outline.contains(LineString([(500, 0), (5700, 0)]))
    assert "Two valleys" in found.said


def test_a_trunk_is_covered_however_far_apart_its_points_lie(dem_of):
    best = Growth(dem_of(valleys)).grown.best
    route = best.valley.route
    assert np.hypot(*(route[-1] - route[0])) > 10 * best.sheet.bed.cell
    assert covers(best.reach, route[[0, len(route) // 2, -1]])
    assert not covers(best.reach, np.array([route[0], route[0] + 3 * (route[0] - route[-1])[::-1] * [1, -1]]))


def test_where_two_valleys_could_have_fed_it_the_main_one_is_taken_and_the_other_can_be(dem_of):
    moraine, dem = LineString([(5900, -300), (5900, 300)]), dem_of(high_side_valley)
    main = Growth(dem, moraine)
    assert main.outline.contains(LineString([(500, 0), (5700, 0)]))
    assert all(words in main.said for words in ("Two valleys", "main one", "(BARE)"))
    line = LineString([(5000, 3500), (5000, 200), (5900, 0)])
    side = Growth(dem, moraine, lines=[line], bare=box(-2000, -2000, 4200, 1500))
    assert (side.outline.bounds[0] > 4100, side.outline.contains(Point(5000, 3000))) == (True, True)
