"""The calibrated ELA against observed ones, each region scored with a fit that never saw it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from calibrate import Form, Observed, fit_calibration, fit_form, misses, power_of_range, read_observed
from ela_qgis.ela_plugin.common.arrays import Array
from ela_qgis.ela_plugin.hypsometry.calibrated import HALF_INTERVAL, calibrated_ela
from ela_qgis.ela_plugin.hypsometry.options import Calibration, RatioRegion
from ela_qgis.ela_plugin.messages.monitor import Monitor
from figures import Figure, by_case, in_columns


def _central_km(glacier: Observed) -> float:
    return float(glacier.hypsometry.aar(0.05) - glacier.hypsometry.aar(0.95)) / 1000


_PUBLISHED: dict[str, Form] = {
    "Mean elevation, which the published model gives": lambda each, _: each.hypsometry.mean,
    "AAR 0.58": lambda each, _: float(each.hypsometry.aar(0.58)),
    "AABR 1.56": lambda each, _: float(each.hypsometry.aabr(1.56)),
    "THAR 0.35": lambda each, _: float(each.hypsometry.thar(0.35)),
}
#: Every form that was tried, with the constants that its fit starts from.
_TRIED: dict[str, tuple[Form, tuple[float, ...]]] = {
    "Mean elevation − a·R": (lambda each, c: each.hypsometry.mean - c[0] * each.km, (40,)),
    "AABR = a": (lambda each, c: float(each.hypsometry.aabr(c[0])), (1.5,)),
    "AABR = 1 + a·R": (lambda each, c: float(each.hypsometry.aabr(1 + c[0] * each.km)), (0.5,)),
    "AABR = a·R^b": (power_of_range, (1.5, 0.3)),
    "AABR = a·Q^b": (lambda each, c: float(each.hypsometry.aabr(c[0] * _central_km(each) ** c[1])), (2, 0.3)),
}


def _folds(glaciers: Sequence[Observed]) -> list[tuple[list[Observed], list[Observed]]]:
    """For each region, the other regions' glaciers and its own."""
    return [
        ([each for each in glaciers if each.region != region], [each for each in glaciers if each.region == region])
        for region in sorted({each.region for each in glaciers})
    ]


def left_out_scores(glaciers: Sequence[Observed], options: Calibration = Calibration()) -> Array:
    """Each glacier's miss (m), the half-width of its interval (m) and its range (km), as three rows."""
    scores = []
    for others, own in _folds(glaciers):
        fit = fit_calibration(others)
        for each in own:
            found = calibrated_ela(each.hypsometry, options, Monitor(), fit=fit)
            scores.append((found.ela_cal - each.ela, HALF_INTERVAL * found.cal_sd, each.km))
    return np.array(scores).T


def error_and_bias(errors: Array) -> list[Figure]:
    return [Figure("Mean error (m)", f"{np.abs(errors).mean():.1f}"), Figure("Bias (m)", f"{errors.mean():+.1f}")]


def _figures(scores: Array, has_targets: bool = False) -> list[Figure]:
    errors, halves, _ = scores
    held, error, bias, half = np.abs(errors) <= halves, np.abs(errors).mean(), errors.mean(), np.median(halves)
    figures = [
        Figure("Mean error (m)", f"{error:.1f}", "≤ 31", error <= 31),
        Figure("Bias (m)", f"{bias:+.1f}", "± 8", abs(bias) <= 8),
        Figure("Inside the 95 % interval", f"{held.sum()} of {len(held)}", "90 to 98 %", 0.9 <= held.mean() <= 0.98),
        Figure("Its median half-width (m)", f"{half:.0f}", "≤ 100", half <= 100),
    ]
    return figures if has_targets else [Figure(each.what, each.value) for each in figures]


def _by_range(glaciers: Sequence[Observed]) -> str:
    scores = left_out_scores(glaciers)
    km, with_one_ratio = scores[2], left_out_scores(glaciers, Calibration(cal_region=RatioRegion.GLOBAL))
    cases = {
        "All": _figures(scores, has_targets=True),
        "Ranges under 600 m": _figures(scores[:, km < 0.6]),
        "Ranges of 600 to 1,200 m": _figures(scores[:, (km >= 0.6) & (km < 1.2)]),
        "Ranges from 1,200 m": _figures(scores[:, km >= 1.2]),
        "All, with Rea's global ratio instead": _figures(with_one_ratio),
    }
    return by_case("Glaciers", cases)


def _forms(glaciers: Sequence[Observed]) -> str:
    def cells(errors: Array) -> list[str]:
        return [each.value for each in error_and_bias(errors)]

    def left_out(form: Form, start: Sequence[float], loss: str) -> list[str]:
        errors = [misses(fit_form(form, start, others, loss), form, own) for others, own in _folds(glaciers)]
        return cells(np.concatenate(errors))

    rows = [[name, *cells(misses(np.zeros(0), form, glaciers)), "", ""] for name, form in _PUBLISHED.items()]
    rows += [[name, *left_out(*fit, "soft_l1"), *left_out(*fit, "linear")] for name, fit in _TRIED.items()]
    header = ("Form", "Mean error (m)", "Bias (m)", "With plain least squares: mean error (m)", "Its bias (m)")
    return in_columns(header, rows)


def measure() -> str:
    glaciers = read_observed()
    return f"{_by_range(glaciers)}\n\n{_forms(glaciers)}"
