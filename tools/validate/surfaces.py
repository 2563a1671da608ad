"""The calibrated ELA from a bed and an outline against that from the real surface, and the fit of eq. 5's share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

import harness
from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.hypsometry.budget import IceSurface, combined
from ela_qgis.ela_plugin.hypsometry.calibrated import HALF_INTERVAL, calibrated_ela
from ela_qgis.ela_plugin.hypsometry.curve import Hypsometry
from ela_qgis.ela_plugin.hypsometry.surface import measure_surface
from ela_qgis.ela_plugin.model import likely_surface as likely
from ela_qgis.ela_plugin.model.curves import Curves, best_curves
from figures import Figure, as_table, by_case

from ._stripped import REGIONS
from .calibration import error_and_bias


@dataclass(frozen=True, eq=False)
class Surveyed:
    """``real`` is the calibrated ELA of the real surface. ``whole`` and ``curves`` are the two ways to model it."""

    region: str
    real: float
    best: Sequence[Curves]
    whole: IceSurface
    curves: IceSurface


def _ela(hypsometry: Hypsometry) -> float:
    return calibrated_ela(hypsometry, monitor=api.Monitor()).ela_cal


def surveyed(region: str, layer: str = "outlines", is_surface: bool = False) -> list[Surveyed]:
    folder, quiet, found = harness.DATA / "stripped" / region, api.Monitor(), []
    outlines, surface = harness.vector_layer(folder / f"{layer}.gpkg"), Raster.open(folder / "surface.tif")
    dem, sampling = (
        folder / ("surface.tif" if is_surface else "bed.tif"),
        api.SamplingOptions(dem_type=api.DemType(is_surface)),
    )
    for row in harness.rows_of(outlines):
        glacier = api.make_glacier(outlines.crs().toWkt(), row["geometry"], monitor=quiet)
        survey = api.survey(glacier, dem, sampling=sampling, monitor=quiet)
        best = [best_curves(branch, is_surface, api.ModelOptions())[0] for branch in survey.profile.branches]
        real = _ela(measure_surface(glacier, surface, quiet).hypsometry)
        found.append(
            Surveyed(region, real, best, survey.surface or likely.likely_surface(best), likely.likely_surface(best))
        )
    return found


def _miss(glacier: Surveyed, share: float) -> float:
    """The error (m) of the calibrated ELA from transects, with this share of eq. 5's ice."""
    return _ela(likely.curves_hypsometry(glacier.best, share)) - glacier.real


def _fit_of_share(glaciers: list[Surveyed]) -> list[Figure]:
    def fit(left_out: str = "") -> float:
        used = [each for each in glaciers if each.region != left_out]
        return float(least_squares(lambda share: [_miss(each, share[0]) for each in used], 0.6, ftol=1e-4).x[0])

    share, shares, in_code = fit(), {region: fit(region) for region in REGIONS}, likely.SHARE_OVER_CENTERLINE
    errors = np.array([_miss(each, shares[each.region]) for each in glaciers])
    error, bias = np.abs(errors).mean(), errors.mean()
    return [
        Figure(
            "Fitted share of eq. 5's ice", f"{share:.2f}", f"{in_code}, as in the code", abs(share - in_code) < 0.01
        ),
        Figure("Each region left out of that fit: mean error", f"{error:.1f} m", "≤ 20 m", error <= 20),
        Figure("The same: bias", f"{bias:+.1f} m", "± 10 m", abs(bias) <= 10),
    ]


def _scored(way: str, glaciers: list[Surveyed]) -> list[Figure]:
    errors, sds = np.array(
        [(_ela(getattr(each, way).hypsometry) - each.real, combined(getattr(each, way).terms)) for each in glaciers]
    ).T
    inside = np.mean(np.abs(errors) <= HALF_INTERVAL * sds)
    return [Figure("Glaciers", f"{len(errors)}"), *error_and_bias(errors), Figure("Inside", f"{inside:.0%}")]


def measure() -> str:
    large, small, on_ice = (
        [each for region in REGIONS for each in surveyed(region, layer, is_surface)]
        for layer, is_surface in (("outlines", False), ("small", False), ("outlines", True))
    )
    cases = {
        "Bed and outline": _scored("whole", large),
        "Bed and outline, small glaciers": _scored("whole", small),
        "Transects of a bed": _scored("curves", large),
        "Transects of a bed, small glaciers": _scored("curves", small),
        "Transects of the ice surface": _scored("curves", on_ice),
    }
    return f"{by_case('From', cases)}\n\n{as_table(_fit_of_share(large))}"
