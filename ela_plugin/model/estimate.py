"""From a glacier's measurements to its ELA, with the uncertainty and the checks that go with it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ..common.arrays import Array, Mask
from ..hypsometry.budget import ICE_FLOW, MEASURED, ErrorTerm, IceSurface
from ..hypsometry.calibrated import CalibratedEla, calibrated_ela
from ..hypsometry.curve import ComparisonElas, Hypsometry
from ..hypsometry.options import Calibration, Ratios
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor, Routine
from .checks import check_fit, check_profile
from .curves import NODE_WEIGHTS, Curves
from .likely_surface import curves_hypsometry, likely_surface
from .montecarlo import Simulation, simulate
from .options import ModelOptions
from .profile import Profile


@dataclass(frozen=True)
class Summary:
    """The published model's results, named as their fields. NaN where a value does not apply."""

    ela: float
    ela_sd: float
    ela_lo: float
    ela_hi: float
    n_sims: int
    length_m: float
    area_km2: float
    area_fit: float
    z_min: float
    z_max: float
    h_mean: float
    tau_kpa: float
    bed_rmse: float
    width_rmse: float


@dataclass(frozen=True, eq=False)
class Estimate:
    """One glacier's ELAs, with the simulations behind them.

    ``kept`` marks the draws behind ``summary``, the published model. ``calibrated`` is the ELA to quote.

    It was taken from ``surface``.
    """

    summary: Summary
    comparison: ComparisonElas
    profile: Profile
    simulation: Simulation
    kept: Mask
    calibrated: CalibratedEla | None = None
    surface: IceSurface | None = None

    @property
    def samples(self) -> Array:
        """The ELA (m) of each draw that counts."""
        return self.simulation.ela[self.kept]


def estimate_ela(
    profile: Profile,
    options: ModelOptions = ModelOptions(),
    ratios: Ratios = Ratios(),
    monitor: Monitor = UNWATCHED,
    details: bool = False,
    calibration: Calibration = Calibration(),
) -> Estimate:
    """The ELA (m) by the model of Keeler et al. (2021), and the calibrated one.

    ``details`` adds the curves' spreads and the sources of the variance, for figures.
    """
    check_profile(profile, monitor)
    simulation = simulate(profile, options, monitor, details)
    if profile.extent_sd and profile.outline_area:
        simulation = _with_extent_error(simulation, profile.extent_sd)
    kept = _usable(simulation, options, monitor)
    hypsometry = curves_hypsometry(simulation.best)
    samples = simulation.ela[kept]
    low, median, high = np.percentile(samples, [2.5, 50, 97.5])
    areas = np.array([curves.area.sum() for curves in simulation.best])
    surface = _whole_surface(profile, simulation.best, options)
    area = profile.outline_area or (profile.surface.hypsometry.area if profile.surface else profile.area)
    summary = Summary(
        ela=float(median),
        ela_sd=float(samples.std(ddof=1)),
        ela_lo=float(low),
        ela_hi=float(high),
        n_sims=len(samples),
        length_m=profile.branches[0].length,
        area_km2=area / 1e6,
        area_fit=profile.area / profile.outline_area if profile.outline_area else np.nan,
        z_min=hypsometry.z_min,
        z_max=hypsometry.z_max,
        h_mean=np.nan if profile.is_surface else float(NODE_WEIGHTS @ simulation.best[0].ice[:, 0]),
        tau_kpa=float(simulation.best[0].stress[0]) / 1000,
        bed_rmse=_rmse(profile, simulation.best, areas, "elevation", "bed"),
        width_rmse=_rmse(profile, simulation.best, areas, "width", "width"),
    )
    check_fit(profile, simulation.best, summary.ela, summary.ela_sd, options, monitor)
    calibrated = calibrated_ela(surface.hypsometry, calibration, monitor, terms=surface.terms)
    return Estimate(summary, hypsometry.elas(ratios), profile, simulation, kept, calibrated, surface)


def _whole_surface(profile: Profile, best: tuple[Curves, ...], options: ModelOptions) -> IceSurface:
    """The best that is known of the glacier's surface, with every error but the method's."""
    surface = profile.surface
    if surface is None:
        surface = likely_surface(best)
        if profile.ice_surface is not None:
            surface = IceSurface(profile.ice_surface, ICE_FLOW)
        elif profile.is_surface and profile.terrain is not None and profile.outline is not None:
            surface = IceSurface(Hypsometry.of_outline(profile.terrain, profile.outline), MEASURED)
        surface = replace(surface, terms=(*surface.terms, ErrorTerm("Extent that was not mapped", profile.extent_sd)))
    return replace(surface, terms=(*surface.terms, ErrorTerm("Offset of the DEM", options.z_bias_sd, shared=True)))


def _usable(simulation: Simulation, options: ModelOptions, monitor: Monitor) -> Mask:
    """The draws that count: those with an ELA, less any outliers that are to be dropped."""
    kept = np.isfinite(simulation.ela)
    for cause, count in simulation.redrawn.items():
        monitor.note(Routine(f"{count} draw(s) with {cause} were drawn again."))
    if 2 * kept.sum() < len(kept):
        raise InputError(
            f"Most simulations have no width at all. The glacier is too narrow for {options.called('w_sd')}; lower it."
        )
    if not kept.all():
        monitor.warn(f"{np.sum(~kept)} simulation(s) had no width and were dropped. Lower {options.called('w_sd')}.")
    if options.trim_outliers:
        first, third = np.percentile(simulation.ela[kept], [25, 75])
        outlying = np.abs(simulation.ela - (first + third) / 2) > 1.5 * (third - first) + 1e-9
        monitor.note(f"{outlying.sum()} outlying simulation(s) were dropped.")
        kept &= ~outlying
    return kept


def _with_extent_error(simulation: Simulation, sd: float) -> Simulation:
    """``simulation`` with an error ``sd`` (m) added: equally likely shifts, in an order unrelated to the draws'."""
    count = len(simulation.ela)
    shifts = sd * np.random.default_rng(0).permutation(ndtri((np.arange(count) + 0.5) / count))
    own = float(np.nanvar(simulation.ela))
    shares = {name: share * own / (own + sd**2) for name, share in simulation.variance_shares.items()}
    extent = {"extent": sd**2 / (own + sd**2)} if shares else {}
    return replace(simulation, ela=simulation.ela + shifts, variance_shares={**shares, **extent})


def _rmse(profile: Profile, best: tuple[Curves, ...], areas: Array, measured: str, fitted: str) -> float:
    """The misfit (m) of the curves against their points, each branch weighted by its area."""
    squares = []
    for branch, curves in zip(profile.branches, best):
        points = getattr(branch, measured)
        squares.append(np.mean((np.interp(points.x, curves.x, getattr(curves, fitted)[:, 0]) - points.values) ** 2))
    return float(np.sqrt(np.average(squares, weights=areas)))
