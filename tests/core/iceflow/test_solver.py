import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from shapely.geometry import box

from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.iceflow import forward
from ela_qgis.ela_plugin.iceflow.options import FlowOptions
from ela_qgis.ela_plugin.iceflow.physics import balance_at, flow_law, sunniness
from ela_qgis.ela_plugin.iceflow.solver import Mesh, steady_ice
from ela_qgis.ela_plugin.iceflow.wide import steady_wide_ice
from ela_qgis.ela_plugin.messages.errors import CancelledError
from ela_qgis.ela_plugin.messages.monitor import Monitor
from validate import exact_ice


def test_exact_solutions():
    assert [figure for figure in exact_ice.measure() if not figure.met] == []


def rough_slope(seed):
    """With cliffs and hollows. Ice leaves at its foot."""
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal((24, 30)), 1.5)
    bed = 3200 - 45.0 * np.arange(30) + 500 * noise + 120 * (noise > 0.1)
    return Mesh(bed, bed > 0, np.broadcast_to(np.arange(30) == 29, bed.shape), 100.0)


def grown(mesh, ela, monitor=Monitor()):
    options = FlowOptions()
    return steady_ice(mesh, flow_law(options), balance_at(ela, sunniness(mesh, 46), options), monitor=monitor)


@given(st.integers(0, 1000), st.floats(2300, 3000), st.floats(5, 200))
def test_mass_is_kept_and_a_lower_ela_never_gives_less_ice(seed, ela, fall):
    mesh = rough_slope(seed)
    high, low = grown(mesh, ela), grown(mesh, ela - fall)
    for ice in (high, low):
        assert ice.converged
        assert ice.thickness.min() >= 0
        assert exact_ice.imbalance(ice) < 0.001
    assert low.volume > high.volume


@pytest.mark.parametrize(("latitude", "share"), [(46, 1), (-46, -1), (0, 0), (15, 0.5)])
def test_a_slope_is_sunny_if_it_faces_the_equator(latitude, share):
    falls_south = np.outer(np.arange(5.0, 0, -1), np.ones(5)) * 75
    mesh = Mesh(falls_south, falls_south > 0, falls_south < 0, 100.0)
    assert sunniness(mesh, latitude)[12] == pytest.approx(0.6 * share)


def test_every_step_can_be_cancelled():
    answers = iter([False, False, True])
    with pytest.raises(CancelledError):
        grown(rough_slope(0), 2600, Monitor(lambda: next(answers)))


def test_the_steps_for_wide_grids_give_the_exact_solutions(monkeypatch):
    def from_a_slab(mesh, law, balance):
        return steady_wide_ice(mesh, law, balance, np.full(len(mesh.bed), 100.0))

    monkeypatch.setattr(exact_ice, "steady_ice", from_a_slab)
    assert [figure for figure in exact_ice.measure() if not figure.met] == []


@given(st.integers(0, 1000), st.floats(2300, 3000))
def test_the_steps_for_wide_grids_end_where_the_plain_ones_do(seed, ela):
    mesh, options = rough_slope(seed), FlowOptions()
    how = mesh, flow_law(options), balance_at(ela, sunniness(mesh, 46), options), grown(mesh, ela - 30).thickness, 1e-5
    plain, wide = steady_ice(*how), steady_wide_ice(*how)
    assert wide.converged
    assert wide.volume == pytest.approx(plain.volume, rel=1e-3)
    assert exact_ice.imbalance(wide) < 0.001


def test_coarse_cells_leave_no_ice_that_would_not_have_advanced_from_bare_ground(data, monkeypatch):
    # The high valleys of the Engadin can sustain more ice than grows there.
    def volume():
        dem, engadin = data / "alps_lgm" / "rhine_dem.tif", box(9.45, 46.33, 10.15, 46.8)
        options = api.GlaciationOptions(cell_size=580)
        found = api.glaciate(dem, 2600, extent=engadin, crs="EPSG:4326", options=options, monitor=Monitor())
        return sum(each.body.volume for each in found.glaciers)

    through_coarse_cells = volume()
    monkeypatch.setattr(forward, "_HELD_BACK", 0)
    assert volume() > 1.02 * through_coarse_cells
    monkeypatch.setattr(forward, "_levels", lambda *_: [1])
    assert through_coarse_cells == pytest.approx(volume(), rel=0.005)
