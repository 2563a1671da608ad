import numpy as np
import pytest
from shapely.geometry import Point, box

from ela_qgis.ela_plugin.iceflow.flow_tubes import FlowTubes
from ela_qgis.ela_plugin.iceflow.inside_outline import OutlineFlow
from ela_qgis.ela_plugin.iceflow.options import FlowOptions
from ela_qgis.ela_plugin.iceflow.solver import Mesh
from ela_qgis.ela_plugin.messages.monitor import Monitor
from generated.icefields import cap_volume, exact_cap
from support import grid_of

FROZEN = FlowOptions(sliding=0, sun_effect=0)
RADIUS = 10_000
CAP = Point(0, 0).buffer(RADIUS, 32)


def iced(ice):
    mesh = ice.sheet.ice.mesh
    return mesh.inside & ~mesh.drains


def filled(outline, height=1000.0, cell=250, softness=1.0):
    bed = grid_of(lambda x, y: height, (-12_000, -12_000, 12_000, 12_000), 250)
    flow = OutlineFlow(outline, bed, cell, 46, FROZEN, Monitor())
    ice = flow.coarse_ice(softness)
    while not flow.is_final(ice):
        ice = flow.refined(ice)
    return ice


def test_a_round_cap_on_a_level_bed_is_the_exact_one():
    r, thickness, ela = exact_cap(RADIUS, FROZEN)
    ice = filled(CAP)
    assert ice.sheet.ice.volume / 1e9 == pytest.approx(cap_volume(r, thickness), rel=0.03)
    assert ice.sheet.depth.max() == pytest.approx(thickness[0], rel=0.02)
    assert np.median(ice.ela.values[iced(ice)]) == pytest.approx(1000 + ela, abs=10)


def test_softer_ice_is_thinner_as_the_exact_cap_is():
    soft = FlowOptions(sliding=0, sun_effect=0, rate_factor=24)
    volume = filled(CAP, softness=10).sheet.ice.volume / 1e9
    assert volume == pytest.approx(cap_volume(*exact_cap(RADIUS, soft)[:2]), rel=0.03)


def test_a_sliver_between_dissolved_basins_drains_no_ice():
    slit = CAP.difference(box(-20, -20, 330, 330))
    assert filled(slit).sheet.ice.volume == pytest.approx(filled(CAP).sheet.ice.volume, rel=1e-3)


def test_ice_on_the_sea_floor_stands_above_the_sea():
    ice = filled(CAP, height=-150.0, cell=500)
    assert ice.sheet.level[iced(ice)].min() >= 0


def test_each_side_of_a_ridge_is_a_tube():
    surface = np.array([[0.0, 1, 2, 3, 2.5, 1, 0]])
    mesh = Mesh(surface, surface >= 0, surface == 0, 1.0)
    means = FlowTubes(mesh, surface[0]).mean(np.array([99.0, 10, 10, 10, 40, 40, 99]))
    # The crest gives two thirds of its ice to the steeper side.
    left, right = 10.0, (10 / 3 + 80) / (7 / 3)
    np.testing.assert_allclose(means[1:-1], [left, left, (2 * left + right) / 3, right, right])
