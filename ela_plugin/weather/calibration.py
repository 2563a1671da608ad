"""Fitting a melt model to measurements: first to all the years together, then to each year alone.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq, least_squares

from ..common.arrays import Array
from ..messages.monitor import UNWATCHED, Monitor
from .bands import Bands
from .forcing import Forcing
from .options import C_PREC_LIMITS, CalibrationOptions
from .snowpack import MeltMember, run_days
from .trials import TrialYear
from .years import BalanceYear

#: The least and the greatest factor on one band's snowfall.
_REDISTRIBUTION_LIMITS = (0.02, 10.0)
_MOST_ROUNDS = 30
#: A round that changes no parameter by more than this share is the last.
_SETTLED_SHARE = 2e-3
#: The years' mean balance is all but a constraint (m w.e.), so the prior biases no prediction.
_MEAN_TOLERANCE = 1e-3
#: A fit that is off by more than this (m w.e.) has failed.
_LARGEST_MISFIT = 0.03
_BAND_JITTER = 10  # A band may change so many times more: a trace of snow there decides whether a day's ice melts.
_NUDGE, _LEAST_EFFECT = 0.05, 0.05  # Shares: of a parameter, to find its effect, and of the largest effect.


@dataclass(frozen=True, eq=False)
class ModelFit:
    """One model's parameter sets. ``missed`` are the years that no set within the limits reproduces."""

    pooled: MeltMember
    yearly: list[MeltMember]
    missed: list[int]
    converged: bool


@dataclass(frozen=True, eq=False)
class Calibrator:
    """Fits melt models to one glacier's measured years."""

    bands: Bands
    forcing: Forcing
    years: Sequence[BalanceYear]
    options: CalibrationOptions
    monitor: Monitor = UNWATCHED

    def fit(self, start: MeltMember, trials: Sequence[TrialYear]) -> ModelFit:
        """One model's parameters for all the years together, and for each alone (after Landmann et al. 2021).

        Snowfall on the winter balances and melt on the annual ones, in turn, until neither changes.
        """
        pooled, converged = start, False
        for _ in range(_MOST_ROUNDS):
            before, trials = pooled, self._with_snow(pooled, trials)
            pooled = self._fit_melt(_fit_snowfall(self._redistribute(pooled, trials), trials), trials)
            if converged := _has_settled(before, pooled):
                break
        own_sets = [trial for trial in trials if trial.has_annual] or [trial for trial in trials if trial.has_winter]
        yearly = [self._fit_year(pooled, trial) for trial in own_sets]
        missed = [
            trial.period.number
            for trial, member in zip(own_sets, yearly)
            if trial.worst_misfit(member) > _LARGEST_MISFIT
        ]
        return ModelFit(pooled, yearly, missed, converged)

    def _with_snow(self, member: MeltMember, trials: Sequence[TrialYear]) -> list[TrialYear]:
        """Each trial with the snow that ``member`` has left on the glacier by its first day."""
        starts = {trial.period.start for trial in trials}
        snow, lying = np.zeros(len(self.bands.z)), {}
        for year in (year for year in self.years if year.start <= max(starts)):
            self.monitor.check()
            cuts = sorted({year.start, year.stop} | starts.intersection(range(year.start, year.stop)))
            for start, stop in zip(cuts, cuts[1:]):
                lying[start] = snow
                snow = run_days(member, self.forcing.during(slice(start, stop)), snow).snow
        return [replace(trial, snow=lying[trial.period.start]) for trial in trials]

    def _redistribute(self, member: MeltMember, trials: Sequence[TrialYear]) -> MeltMember:
        """``member`` with snow moved between the bands towards the measured winter profiles. The total stays."""
        needs = [need for trial in trials if (need := trial.snow_needed(member)) is not None]
        if not needs:
            return member
        needed, fallen = np.sum(needs, axis=0)
        factor = np.clip(member.redistribution * needed / np.maximum(fallen, 1e-9), *_REDISTRIBUTION_LIMITS)
        undisturbed = fallen / member.redistribution * self.bands.area
        return replace(member, redistribution=factor * undisturbed.sum() / (undisturbed @ factor))

    def _fit_melt(self, member: MeltMember, trials: Sequence[TrialYear]) -> MeltMember:
        """``member`` with the melt parameters that reproduce the mean annual balance.

        The years' differences and the prior share it out between two parameters.
        """
        trials = [trial for trial in trials if trial.has_annual]
        if not trials:
            return member
        model, prior_sd = member.model, np.abs(member.model.start) * self.options.prior_sd / 100

        def residuals(values: Array) -> Array:
            misfits = np.array([trial.annual_misfit(replace(member, values=values)) for trial in trials])
            anomalies = (misfits - misfits.mean()) / self.options.balance_sd
            return np.concatenate([[misfits.mean() / _MEAN_TOLERANCE], anomalies, (values - model.start) / prior_sd])

        found = least_squares(
            residuals, member.values, bounds=model.limits, x_scale=np.abs(model.start), diff_step=1e-2, ftol=1e-5
        )
        return replace(member, values=found.x)

    def _fit_year(self, pooled: MeltMember, trial: TrialYear) -> MeltMember:
        """The member that reproduces one year, by the least change to the pooled melt that the prior allows."""
        member = replace(pooled, year=trial.period.number)
        if not trial.has_annual:
            return _fit_snowfall(member, [trial])
        direction, (low, high) = _likeliest_direction(pooled, trial), pooled.model.limits

        def melting(step: float) -> MeltMember:
            """The member with its melt parameters moved by ``step``, within their limits."""
            return replace(member, values=np.clip(pooled.values + step * direction, low, high))

        step, reach = 0.0, float(np.max((high - low) / direction))
        for _ in range(_MOST_ROUNDS):
            before, member = member, _fit_snowfall(member, [trial])
            step = _rising_root(lambda step: -trial.annual_misfit(melting(step)), step, -reach, reach)
            member = melting(step)
            if _has_settled(before, member):
                break
        return member


def _likeliest_direction(member: MeltMember, trial: TrialYear) -> Array:
    """The direction in which the melt parameters most cheaply change a year's balance.

    Each melt parameter moves by its prior variance times its effect on the balance.
    """
    size, misfit = np.abs(member.model.start), trial.annual_misfit(member)
    nudged = [replace(member, values=member.values + nudge) for nudge in np.diag(_NUDGE * size)]
    effects = np.array([misfit - trial.annual_misfit(each) for each in nudged])
    return size * np.maximum(effects / max(effects.max(), 1e-12), _LEAST_EFFECT)


def _fit_snowfall(member: MeltMember, trials: Sequence[TrialYear]) -> MeltMember:
    """``member`` with the precipitation factor that reproduces the mean winter balance."""
    trials = [trial for trial in trials if trial.has_winter]
    if not trials:
        return member

    def misfit(c_prec: float) -> float:
        return sum(trial.winter_misfit(replace(member, c_prec=c_prec)) for trial in trials)

    return replace(member, c_prec=_rising_root(misfit, member.c_prec, *C_PREC_LIMITS))


def _rising_root(rising: Callable[[float], float], guess: float, low: float, high: float) -> float:
    """The zero of a rising function, searched outwards from ``guess``; the nearer limit if there is none."""
    sign, width = (1.0 if rising(guess) < 0 else -1.0), 0.1
    limit = high if sign > 0 else low
    while guess != limit:
        beyond = min(max(guess + sign * width, low), high)
        if sign * rising(beyond) >= 0:
            return float(brentq(rising, guess, beyond, xtol=1e-4))
        guess, width = beyond, 3 * width
    return limit


def _has_settled(before: MeltMember, after: MeltMember) -> bool:
    """Whether a round of fitting changed next to nothing."""
    changes = (
        (after.values - before.values) / after.model.start,
        after.c_prec / before.c_prec - 1,
        (after.redistribution - before.redistribution) / _BAND_JITTER,
    )
    return all(np.abs(change).max() < _SETTLED_SHARE for change in changes)
