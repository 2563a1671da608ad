from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, Point, box

from ela_qgis.ela_plugin.centerlines.network import Branch
from ela_qgis.ela_plugin.geo.geometry import coordinates
from ela_qgis.ela_plugin.hypsometry.curve import Hypsometry
from ela_qgis.ela_plugin.hypsometry.options import Ratios
from ela_qgis.ela_plugin.iceflow.softness import narrowed_stress_sd
from ela_qgis.ela_plugin.messages.errors import CancelledError, InputError
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.model.thickness import parabolic_shape_factor
from ela_qgis.ela_plugin.reconstruction.checks import check_misfit
from ela_qgis.ela_plugin.reconstruction.evidence import NO_EVIDENCE, MarginElevations, trimline_evidence
from ela_qgis.ela_plugin.reconstruction.options import ProfileOptions, SpreadOptions
from ela_qgis.ela_plugin.reconstruction.profile import DEPTHS, IceProfile, march, march_network, sample_flowlines
from ela_qgis.ela_plugin.reconstruction.sections import with_shape_factors
from ela_qgis.ela_plugin.reconstruction.spline import Plate
from ela_qgis.ela_plugin.reconstruction.spread import CASES, ela_intervals, interval
from ela_qgis.ela_plugin.reconstruction.stress import choose_stresses
from ela_qgis.ela_plugin.transects.sections import Bounds
from support import grid_of

WEIGHT, BOUNDS = 917 * 9.8, (-200, -1500, 5200, 3200)
TRUNK, SIDE = Branch(LineString([(0, 0), (5000, 0)])), Branch(LineString([(2500, 3000), (2500, 0)]), 0)


def flowlines(ground, *network):
    return sample_flowlines(network or (TRUNK,), grid_of(ground, BOUNDS, 25))


def heights(line, *values):
    return np.tile(values, (len(line.x), 1))


@pytest.mark.parametrize("factor", [1.0, 0.6])
def test_on_a_flat_bed_the_profile_is_the_plastic_parabola(factor):
    (line,) = flowlines(lambda x, y: -300)
    surface = march(replace(line, factors=factor * line.factors), heights(line, 5.0, 11.0), -300)
    np.testing.assert_allclose(surface + 300, np.sqrt(2 * np.outer(5000 - line.x, [5, 11]) / factor), atol=1e-6)


@pytest.mark.parametrize("slope", [0.2, 3.0])
def test_on_a_slope_it_tends_to_the_slab_without_overshooting(slope):
    (line,) = flowlines(lambda x, y: -slope * x)
    thickness = march(line, heights(line, 11.0), line.bed[-1])[:, 0] - line.bed
    assert thickness[0] == pytest.approx(11 / slope, rel=1e-3)
    assert (np.diff(thickness) <= 1e-6).all()


@given(st.integers(0, 10_000))
def test_on_any_bed_the_surface_rises_upstream_and_with_the_stress(seed):
    (line,) = flowlines(lambda x, y: 0)
    line = replace(line, bed=np.random.default_rng(seed).normal(-2, 25, len(line.x)).cumsum())
    surface = march(line, heights(line, 5.0, 20.0), line.bed[-1])
    assert (surface[:-1] > line.bed[:-1, None]).all()
    assert (np.diff(surface, axis=0) < 0).all()
    assert (surface[:-1, 1] > surface[:-1, 0]).all()


def test_a_tributary_starts_from_its_trunk():
    lines = flowlines(lambda x, y: 0, TRUNK, SIDE)
    _, side = march_network(lines, [heights(line, 10.0) for line in lines])
    np.testing.assert_allclose(side[[-1, 0], 0], np.sqrt(20 * np.array([2500, 5500])), rtol=1e-4)


def test_marching_can_be_cancelled():
    lines = flowlines(lambda x, y: 0)
    with pytest.raises(CancelledError):
        march_network(lines, [heights(lines[0], 10.0)], Monitor(lambda: True))


def test_a_gap_under_the_line_is_refused():
    with pytest.raises(InputError, match="gap under a centerline"):
        flowlines(lambda x, y: np.where(np.abs(x - 900) < 200, np.nan, 0))


def test_shape_factors_are_those_of_the_valley_and_one_without_walls():
    def factors(ground):
        terrain = grid_of(ground, BOUNDS, 10)
        return with_shape_factors(sample_flowlines((TRUNK,), terrain)[0], Bounds((TRUNK,), terrain)).factors[250]

    expected = parabolic_shape_factor(2 * np.sqrt(DEPTHS / 2e-3), DEPTHS)
    np.testing.assert_allclose(factors(lambda x, y: 2e-3 * y**2), expected, rtol=0.01)
    assert factors(lambda x, y: 0) == pytest.approx(1)


def evidence_on(line, surface, x):
    return MarginElevations("trimlines", x, line.branch.at(x), np.interp(x, line.x, surface[:, 0]))


def test_each_flowline_gets_its_own_stress_despite_an_outlier():
    lines = flowlines(lambda x, y: 0.1 * (y - x), TRUNK, SIDE)
    surfaces = march_network(lines, [heights(line, tau / WEIGHT) for line, tau in zip(lines, (140e3, 70e3))])
    evidence = [evidence_on(line, surface, np.linspace(300, 2000, 9)) for line, surface in zip(lines, surfaces)]
    evidence[0].z[3] += 400
    unknown = [np.full(len(line.x), np.nan) for line in lines]
    fitted = choose_stresses(lines, unknown, evidence, ProfileOptions())
    assert [each[0] for each in fitted.values] == pytest.approx([140e3, 70e3], rel=0.01)
    borrowed = choose_stresses(lines, unknown, [evidence[0], NO_EVIDENCE], ProfileOptions())
    assert (borrowed.sources, borrowed.values[1][0]) == (["trimlines", "network"], fitted.values[0][0])
    neither = choose_stresses(lines, unknown, [NO_EVIDENCE] * 2, ProfileOptions())
    assert (neither.sources, neither.values[1][0]) == (["default"] * 2, 100e3)
    monitor = Monitor()
    choose_stresses(lines, unknown, evidence, ProfileOptions(tau_max=110), monitor)
    assert "(TAU_MAX), 110 kPa" in monitor.warnings[0]


def test_limits_in_the_wrong_order_are_refused():
    with pytest.raises(InputError, match=r"TAU_MIN .* must not exceed TAU_MAX"):
        ProfileOptions(tau_min=200, tau_max=100)


def test_a_trimline_belongs_to_the_flowline_that_it_runs_along_and_can_see():
    def ground(x, y):
        return np.where(np.abs(y + 700) < 100, 500, 0)

    beside_the_mouth, behind_a_ridge = LineString([(2550, 500), (2900, 500)]), LineString([(0, -900), (900, -900)])
    shapes = [beside_the_mouth, behind_a_ridge, Point(2300, 2000), Point(5150, 0)]
    trunk, side = trimline_evidence(shapes, flowlines(ground, TRUNK, SIDE), grid_of(ground, BOUNDS, 25))
    np.testing.assert_allclose(trunk.x, np.linspace(2550, 2900, 15), atol=5)
    np.testing.assert_allclose(side.x, [1000], atol=5)


def test_the_plate_follows_a_plane_and_does_not_overshoot_a_step():
    outline = box(0, 0, 3000, 1000)
    xy = np.array([outline.exterior.interpolate(each).coords[0] for each in np.arange(0, 8000, 10)])
    plate, (x, y) = Plate(outline, 25, xy, np.full(len(xy), 10.0), 250), np.mgrid[100:3000:100, 100:1000:100]
    plane = plate.through(2000 + 0.1 * xy[:, 0] - 0.05 * xy[:, 1])
    np.testing.assert_allclose(plane.sample(x, y), 2000 + 0.1 * x - 0.05 * y, atol=0.005 * 350)
    step = plate.through(100.0 * (xy[:, 0] > 1500)).sample(x, y)
    assert -10 < step.min() < step.max() < 110


def test_the_plate_has_no_closed_hollow():
    outline = Point(0, 0).buffer(1000)
    xy = np.vstack([coordinates(outline.exterior), [0, 0]])
    surface = Plate(outline, 25, xy, np.full(len(xy), 100.0), 250).through(np.append(np.full(len(xy) - 1, 50.0), 0))
    assert surface.sample(np.zeros(1), np.zeros(1)) == pytest.approx(50, abs=2)


def test_intervals_are_those_of_a_normal_variable():
    found = interval(100 + 10 * CASES)
    assert (found.sd, found.lo, found.hi) == pytest.approx((10, 80.4, 119.6), abs=0.4)


def test_the_errors_of_stress_and_ratio_add_in_quadrature():
    ramps = [Hypsometry(np.array([2000.0, 3000.0]) + 30 * case, np.array([0, 1e6])) for case in CASES]
    found = ela_intervals(ramps, Ratios(), SpreadOptions(aar_sd=0.04))
    assert (found["ama"].sd, found["aar"].sd) == pytest.approx((30, 50), rel=0.01)


def test_a_close_fit_narrows_the_stress_and_a_poor_one_does_not():
    leverage = 150.0
    assert narrowed_stress_sd(0.5, np.zeros(50), leverage, SpreadOptions().evidence_sd) == pytest.approx(
        (0.5**-2 + 0.1**-2) ** -0.5
    )
    assert narrowed_stress_sd(0.5, np.full(50, 2000.0), leverage, SpreadOptions().evidence_sd) == pytest.approx(
        0.5, rel=0.01
    )


@pytest.mark.parametrize(
    ("thickness", "offset", "side"), [(20, 19, None), (20, 40, "above"), (200, -80, None), (200, -120, "below")]
)
def test_a_misfit_is_a_warning_only_if_large_beside_both_the_ice_and_the_elas_error(thickness, offset, side):
    (line,), monitor = flowlines(lambda x, y: 0 * x), Monitor()
    check_misfit(IceProfile(line, line.bed, line.bed + thickness), np.full(5, offset), monitor)
    assert [f"{abs(offset)} m {side}" in each for each in monitor.warnings] == [True] * bool(side)
