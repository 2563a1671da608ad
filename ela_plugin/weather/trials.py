"""One measured year, ready to try parameters on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from ..messages.monitor import UNWATCHED, Monitor
from ..tables.observations import MeasuredYear
from .bands import Bands
from .forcing import Forcing
from .snowpack import MeltMember, run_days
from .targets import TargetYear
from .years import BalanceYear

#: One round of calibration changes a band's snowfall by at most this factor.
_LARGEST_STEP = 4


@dataclass(frozen=True, eq=False)
class TrialYear:
    """One measured year with its weather.

    The annual profile times ``weights`` should come to ``annual``. Misfits are model less measurement, in m w.e.
    """

    survey: MeasuredYear
    period: BalanceYear
    bands: Bands
    winter_weather: Forcing
    weather: Forcing
    weights: Array
    annual: float
    snow: Array
    monitor: Monitor

    @property
    def has_winter(self) -> bool:
        return not np.isnan(self.survey.winter)

    @property
    def has_annual(self) -> bool:
        return not np.isnan(self.annual)

    def winter_misfit(self, member: MeltMember) -> float:
        return float(self._profile(member, self.winter_weather) @ self.bands.weights) - self.survey.winter

    def annual_misfit(self, member: MeltMember) -> float:
        return float(self._profile(member, self.weather) @ self.weights) - self.annual

    def worst_misfit(self, member: MeltMember) -> float:
        return float(np.nanmax(np.abs([self.winter_misfit(member), self.annual_misfit(member)])))

    def snow_needed(self, member: MeltMember) -> Array | None:
        """The snowfall (mm w.e.) that each band needs for its measured winter balance, and the snowfall it gets."""
        measured, z = self.survey.profile, self.bands.z
        if measured is None:
            return None
        usable = ~np.isnan(measured.winter) & (measured.z >= z[0]) & (measured.z <= z[-1])
        budget = run_days(member, self.winter_weather, self.snow)
        fallen = budget.accumulation.sum(axis=1)
        if usable.sum() < 2 or not fallen.any():
            return None
        at = measured.z[usable]
        lacking = 1000 * measured.winter[usable] - np.interp(at, z, budget.balance.sum(axis=1))
        ratio = np.clip(1 + lacking / np.maximum(np.interp(at, z, fallen), 1.0), 1 / _LARGEST_STEP, _LARGEST_STEP)
        return np.array([fallen * np.interp(z, at, ratio), fallen]) + 1e-6

    def _profile(self, member: MeltMember, weather: Forcing) -> Array:
        self.monitor.check()
        return run_days(member, weather, self.snow).balance.sum(axis=1) / 1000


def make_trials(
    targets: Sequence[TargetYear], bands: Bands, forcing: Forcing, monitor: Monitor = UNWATCHED
) -> list[TrialYear]:
    """The calibration years, each ready to try parameters on.

    Where no year has an annual balance, a measured ELA stands in: the balance there is zero.
    """
    targets = [target for target in targets if target.calibrates]
    by_ela = all(np.isnan(target.survey.annual) for target in targets)
    trials = []
    for target in targets:
        survey, period = target.survey, target.period
        weights, annual = bands.weights, survey.annual
        if by_ela and bands.z[0] < survey.ela < bands.z[-1]:
            weights, annual = bands.weights_at(survey.ela), 0.0
        winter, whole = forcing.during(slice(period.start, period.winter_stop)), forcing.during(period.days)
        trials.append(TrialYear(survey, period, bands, winter, whole, weights, annual, np.zeros(len(bands.z)), monitor))
    return trials
