"""The Monte Carlo against one call of ``scipy.optimize.least_squares`` for each curve of each draw."""

from __future__ import annotations

import tracemalloc
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

import harness
from ela_qgis.ela_plugin.common.arrays import Array
from ela_qgis.ela_plugin.example.valley import make_valley
from ela_qgis.ela_plugin.model import bed, curves, width
from ela_qgis.ela_plugin.model.balance import glacier_ela
from ela_qgis.ela_plugin.model.draws import BranchSampler
from ela_qgis.ela_plugin.model.from_tables import read_profile
from ela_qgis.ela_plugin.model.montecarlo import simulate
from ela_qgis.ela_plugin.model.options import ModelOptions
from ela_qgis.ela_plugin.model.profile import BranchProfile, Points, Profile
from ela_qgis.ela_plugin.model.separable import Resample
from figures import Figure, as_table, by_case

from ._timing import timed


@dataclass(frozen=True)
class Comparison:
    speedup: float
    median_difference: float
    sd_difference: float


def _bed_residual(p: Array, u: Array, z: Array) -> Array:
    return p[0] * np.exp(p[2] * u) + p[1] * np.exp((p[2] + p[3]) * u) - z


def _width_residual(p: Array, u: Array, w: Array) -> Array:
    return p[0] + p[1] * u * np.exp(-p[2] * u) - w


def _each_draw(residual: object, sample: Resample, start: Array, limits: list[tuple[float, float]]) -> Array:
    """Rows: two coefficients, the rates, and the squared error."""
    bounds = np.array([(-np.inf, np.inf)] * 2 + limits).T
    start = np.clip(start, *bounds)
    fits = [
        least_squares(residual, start, bounds=bounds, x_scale="jac", args=(sample.u[picks], y))
        for picks, y in zip(sample.picks.T, sample.y.T)
    ]
    return np.array([[*fit.x, 2 * fit.cost] for fit in fits]).T


def compare(profile: Profile, options: ModelOptions) -> Comparison:
    """The baseline gets the same resamples and bounds, and starts from the fit to all points.

    That alone is timed. Both curves have a second minimum, so for the comparison of results it is started
    there too, and keeps the better fit.
    """
    (branch,), count = profile.branches, options.simulations
    our_seconds, ours = timed(lambda: simulate(profile, options), 5)
    sampler = BranchSampler(branch, profile, options)
    beds, widths = sampler.resample_elevations(count), sampler.resample_widths(count)
    all_beds = curves.bed_fitter(branch).best
    all_widths = width.fit_width(Resample.of_all(widths.u, branch.width.values))
    bed_limits, width_limits = [(-bed.MAX_RATE, bed.MAX_RATE)] * 2, [(width.MIN_RATE, width.MAX_RATE)]

    def elas(z: Array, w: Array) -> Array:
        floor = curves.bounded_bed(bed.BedFit(z[2:4], z[:2], beds.span), branch.elevation.values)
        wide = curves.bounded_width(width.WidthFit(w[2], w[:2]), branch.width.values)
        stress = BranchSampler(branch, profile, options).draw_stress(floor)
        drawn = curves.Curves(branch.length, floor, curves.ice_on(floor, branch.length, stress, options), wide, stress)
        return glacier_ela([drawn], options)

    def baseline() -> tuple[Array, Array]:
        z = _each_draw(_bed_residual, beds, np.append(all_beds.coefficients, all_beds.rates), bed_limits)
        w = _each_draw(_width_residual, widths, np.append(all_widths.coefficients, all_widths.rates), width_limits)
        elas(z, w)
        return z, w

    seconds, (z, w) = timed(baseline)

    head, toe = branch.elevation.values[[0, -1]]
    other_side = np.array([head, 0, np.log(toe / head), -5 * np.sign(all_beds.rates[1, 0])])
    z = _better(z, _each_draw(_bed_residual, beds, other_side, bed_limits))
    w = _better(w, _each_draw(_width_residual, widths, np.array([branch.width.values.mean(), 0, 0.5]), width_limits))
    theirs = elas(z, w)
    median, sd = (float(abs(statistic(theirs) - statistic(ours.ela))) for statistic in (np.median, np.std))
    return Comparison(seconds / our_seconds, median, sd)


def _better(first: Array, second: Array) -> Array:
    return np.where(second[-1] < first[-1], second, first)


def rough_valley() -> Profile:
    """The example's trunk at 30 stations, with steps in its bed and narrows in its width."""
    trunk = make_valley().arms[0]
    x = np.linspace(0, trunk.length, 30)
    beds, widths = trunk.bed(x) + 45 * np.sin(x / 450), trunk.width(x) * (1 + 0.2 * np.sin(x / 700))
    return Profile((BranchProfile(Points(x, beds), Points(x, widths)),))


def _peak_megabytes(profile: Profile, simulations: int) -> float:
    tracemalloc.start()
    simulate(profile, ModelOptions(simulations=simulations))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure() -> str:
    profiles = {"Generated valley": rough_valley()}
    for folder in sorted((harness.DATA / "swiss_profiles").glob("*")):
        profiles[folder.name] = read_profile(folder / "bed_elev.csv", folder / "width.csv")
    cases = {}
    for name, profile in profiles.items():
        found = compare(profile, ModelOptions())
        median, sd = found.median_difference, found.sd_difference
        cases[name] = [
            Figure("Speed over the baseline", f"{found.speedup:.0f} ×", "≥ 40 ×", found.speedup >= 40),
            Figure("Difference of `ela` (m)", f"{median:.1f}", "≤ 3", median <= 3),
            Figure("Difference of `ela_sd` (m)", f"{sd:.1f}", "≤ 3", sd <= 3),
        ]
    few, many = (_peak_megabytes(rough_valley(), count) for count in (1000, 100_000))
    memory = [
        Figure("Peak memory at 1,000 draws", f"{few:.0f} MB"),
        Figure("At 100,000", f"{many:.0f} MB", "under 3 times that", many < 3 * few),
    ]
    return f"{by_case('Glacier', cases)}\n\n{as_table(memory)}"
