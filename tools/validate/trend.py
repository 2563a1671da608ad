"""The ELA's trend: how often a planted one lies in its intervals, and its skill on 374 small glaciers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import Point

import harness
from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.geo.frame import WGS84, LocalFrame
from figures import in_columns

from ._stripped import REGIONS

FRAME = LocalFrame(10.0, 46.0)
GRADIENT, AZIMUTH = 8.0, 120.0


@dataclass(frozen=True)
class Planting:
    """``count`` glaciers in 80 by 30 km. Their errors of 20 to 80 m are stated or not, and they ``scatter`` by more."""

    count: int
    scatter: float
    is_stated: bool = True
    bend: float = 0.0


PLANTINGS = {
    "30, errors as stated": Planting(30, 0),
    "30, with 80 m more scatter": Planting(30, 80),
    "8, with 80 m more scatter": Planting(8, 80),
    "12, errors not stated": Planting(12, 0, False),
    "40 on a quadratic, with 40 m more scatter": Planting(40, 40, bend=0.3),
}


def coverage(planting: Planting, trials: int) -> list[float]:
    """The shares of trials whose 95 % intervals hold the true gradient, its direction, and the first glacier's ELA."""
    rng, held = np.random.default_rng(0), []
    options = api.TrendOptions(order=api.TrendOrder.QUADRATIC if planting.bend else api.TrendOrder.PLANE)
    for _ in range(trials):
        km = rng.uniform(-1, 1, (planting.count, 2)) * (40, 15)
        east, north = (km - km.mean(axis=0)).T
        rise = GRADIENT * (east * np.sin(np.radians(AZIMUTH)) + north * np.cos(np.radians(AZIMUTH)))
        true, sds = 2500 + rise + planting.bend * east**2, rng.uniform(20, 80, planting.count)
        elas = rng.normal(true, np.hypot(sds, planting.scatter))
        glaciers = [
            api.Result("", api.Ela(ela, sd if planting.is_stated else np.nan), api.Shape(Point(place), WGS84))
            for ela, sd, place in zip(elas, sds, FRAME.xy_to(1000 * east, 1000 * north, WGS84).T)
        ]
        trend = api.trend(glaciers, options, api.Monitor())
        found, first = trend.summary, trend.glaciers[0]
        is_any_direction = np.isnan(found.azim_lo)
        held.append(
            (
                found.grad_lo <= GRADIENT <= found.grad_hi,
                is_any_direction or (AZIMUTH - found.azim_lo) % 360 <= (found.azim_hi - found.azim_lo) % 360,
                abs(first.ela_trend - true[0]) <= found.k_95 * first.trend_sd,
            )
        )
    return list(np.mean(held, axis=0))


def small_glaciers(region: str) -> harness.Outputs:
    folder = harness.DATA / "stripped" / region
    return harness.run("hypsometric", DEM=folder / "surface.tif", OUTLINES=folder / "small.gpkg")


def _left_out() -> str:
    rows, squares = [], np.zeros(4)
    for region in REGIONS:
        elas = small_glaciers(region)
        plane, highest = (
            harness.run("trend", INPUT=elas.layer(), ORDER=n, TRENDS=True).rows("TRENDS")[0] for n in (1, 0)
        )
        errors = np.array([1, plane["rmse_mean"], plane["rmse_left"], highest["rmse_left"]])
        squares += plane["n_glaciers"] * errors**2
        misses, rise = (
            (f"{each:.0f}" for each in errors[1:]),
            (f"{plane[name]:.1f}" for name in ("gradient", "grad_sd")),
        )
        rows.append([region.title(), plane["n_glaciers"], *misses, highest["form"], *rise, f"{plane['azimuth']:.0f}"])
    rows.append(["All", *(f"{each:.0f}" for each in (squares[0], *np.sqrt(squares[1:] / squares[0]))), *[""] * 4])
    header = (
        "Region", "Glaciers", "Mean's RMSE (m)", "Plane's RMSE (m)", "Highest order's RMSE (m)", "That order",
        "Plane's gradient (m/km)", "Its sd (m/km)", "Rises towards (°)",
    )  # fmt: skip
    return in_columns(header, rows)


def measure() -> str:
    planted = [(name, *(f"{100 * share:.1f}" for share in coverage(each, 1000))) for name, each in PLANTINGS.items()]
    header = ("Glaciers", "Gradient inside (%)", "Direction inside (%)", "ELA at a glacier inside (%)")
    return f"{in_columns(header, planted)}\n\n{_left_out()}"
