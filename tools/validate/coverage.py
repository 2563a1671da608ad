"""How often the 95 % interval holds the true ELA, over generated glaciers with known errors.

The true ELA is integrated here from the true curves, without the model's code.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

import harness  # noqa: F401  Makes ela_qgis importable.
from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.common.arrays import Array
from figures import Figure, by_case

GLACIERS = 800
_U = (np.arange(2000) + 0.5) / 2000
_DEFAULTS = api.ModelOptions()


@dataclass(frozen=True)
class Case:
    """``errors`` is how many independent errors lie along a glacier; with 1 the whole DEM is offset."""

    name: str
    stations: int = 20
    errors: int = 20
    rough: bool = False
    is_surface: bool = False
    as_assumed: bool = True
    z_bias_sd: float = 0.0


CASES = (
    Case("As the model assumes, 20 stations"),
    Case("100 stations that share 20 errors", stations=100),
    Case("Stepped beds and pinched widths", stations=30, errors=30, rough=True),
    Case("Measured ice surface", is_surface=True),
    Case("Whole DEM offset by 25 m (1 sd), on a bed", errors=1, as_assumed=False),
    Case("Whole DEM offset by 25 m (1 sd), on an ice surface", errors=1, is_surface=True, as_assumed=False),
    Case("The same, with `Z_BIAS_SD=25`", errors=1, is_surface=True, z_bias_sd=25),
)


def _waves(rng: Generator) -> Array:
    return sum(rng.normal() * np.sin(np.pi * k * _U) for k in range(3, 9)) / np.sqrt(3)


def _true_stress(relief_km: float, rng: Generator) -> float:
    bar = 3 * relief_km if relief_km < 0.5 else 0.005 + 1.598 * relief_km - 0.435 * relief_km**2
    while (stress := 1e5 * (bar if relief_km <= 1.6 else 1.5) + 1000 * _DEFAULTS.tau_sd * rng.normal()) <= 0:
        pass
    return stress


def _glacier(case: Case, rng: Generator) -> tuple[api.Profile, float]:
    """Its measurements, and its true ELA."""
    length = np.exp(rng.uniform(np.log(2000), np.log(25_000)))
    relief, concavity = min(length * rng.uniform(0.08, 0.3), 2500), rng.uniform(0.2, 3)
    bed = rng.uniform(2600, 5000) - relief * np.expm1(-concavity * _U) / np.expm1(-concavity)
    widest, scaled = max(length * rng.uniform(0.12, 0.35), 500), _U / rng.uniform(0.15, 0.5)
    width = widest * (0.2 + 0.8 * scaled * np.exp(1 - scaled))
    if case.rough:
        bed, width = bed + 0.04 * relief * _waves(rng), width * np.exp(0.25 * _waves(rng))
    slope = np.abs(np.arctan(np.gradient(bed, _U * length)).mean())
    stress = _true_stress(np.ptp(bed) / 1000, rng)
    surface = bed + 4 * np.sqrt(stress * length / (917 * 9.8 * (1 + np.sin(slope)))) * _U * (1 - _U)
    u = np.linspace(0, 1, case.stations)

    def measured(values: Array, sd: float, errors: int) -> Array:
        return np.interp(u, _U, values) + sd * rng.normal(size=errors)[np.minimum(u * errors, errors - 1).astype(int)]

    z = measured(surface if case.is_surface else bed, _DEFAULTS.z_sd, case.errors)
    w = np.maximum(measured(width, _DEFAULTS.w_sd, max(case.errors, 20)), 0)
    branch = api.BranchProfile(api.Points(u * length, z), api.Points(u * length, w))
    return api.Profile((branch,), case.is_surface), float(np.average(surface, weights=width))


def coverage(case: Case, glaciers: int = GLACIERS, simulations: int = 1000) -> tuple[float, float, float]:
    """The share covered, the mean error (m), and the errors' root mean square in reported deviations."""
    rng, rows = np.random.default_rng(CASES.index(case)), []
    for _ in range(glaciers):
        profile, truth = _glacier(case, rng)
        found = api.estimate_ela(
            profile, api.ModelOptions(simulations=simulations, z_bias_sd=case.z_bias_sd), monitor=api.Monitor()
        ).summary
        rows.append(
            (found.ela_lo <= truth <= found.ela_hi, found.ela - truth, ((found.ela - truth) / found.ela_sd) ** 2)
        )
    covered, bias, square = np.mean(rows, axis=0)
    return covered, bias, np.sqrt(square)


def measure() -> str:
    least, cases = 0.95 - 2 * np.sqrt(0.95 * 0.05 / GLACIERS), {}
    for case in CASES:
        covered, bias, ratio = coverage(case)
        target = (f"≥ {least:.1%}", covered >= least) if case.as_assumed else ("", None)
        cases[case.name] = [
            Figure("Bias (m)", f"{bias:+.1f}"),
            Figure("Error ÷ `ela_sd`", f"{ratio:.2f}"),
            Figure("Inside the interval", f"{covered:.1%}", *target),
        ]
    return by_case("Case", cases)
