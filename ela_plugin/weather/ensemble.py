"""Running every member through the years, and the mean and spread of a group of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Array
from ..messages.monitor import UNWATCHED, Monitor
from .bands import Bands
from .equilibrium import accumulation_area_ratio, balanced_budget_ela, equilibrium_line
from .forcing import Forcing
from .snowpack import MeltMember, run_days
from .years import BalanceYear

ENSEMBLE = "ensemble"


@dataclass(frozen=True, eq=False)
class MemberRuns:
    """The balances (m w.e.) of one model's members, or of all. Properties without "member" are of their mean.

    ``winter`` and ``annual`` are ``[member, year, band]``, for the complete ``years``. ``daily`` and
    ``accumulation`` are glacier-wide, ``[member, day of the record]``, and NaN on days that were not run.
    ``shifts`` are ``[alternative, model, year, band]``: how other days with the same monthly means change ``annual``.
    Years that ``repeat`` the same normals differ only by chance.
    """

    name: str
    bands: Bands
    members: Sequence[MeltMember]
    years: Sequence[int]
    winter: Array
    annual: Array
    daily: Array
    accumulation: Array
    shifts: Array | None = None
    repeat: bool = False

    def by_model(self) -> list[MemberRuns]:
        """These runs, parted by melt model."""
        names = [member.model.name for member in self.members]
        groups = {name: slice(names.index(name), names.index(name) + names.count(name)) for name in names}
        return [
            MemberRuns(
                name, self.bands, self.members[own], self.years,
                self.winter[own], self.annual[own], self.daily[own], self.accumulation[own],
                None if self.shifts is None else self.shifts[:, [number]], self.repeat,
            )
            for number, (name, own) in enumerate(groups.items())
        ]  # fmt: skip

    @cached_property
    def profile(self) -> Array:
        return self.annual.mean(axis=0)

    @cached_property
    def member_balance(self) -> Array:
        return self.annual @ self.bands.weights

    @property
    def b_annual(self) -> Array:
        return self.member_balance.mean(axis=0)

    @property
    def b_sd(self) -> Array:
        return self.sd_of(lambda annual: annual @ self.bands.weights)

    @property
    def b_winter(self) -> Array:
        return self.winter.mean(axis=0) @ self.bands.weights

    @property
    def ela(self) -> Array:
        return equilibrium_line(self.bands, self.profile)

    @property
    def ela_sd(self) -> Array:
        return np.where(np.isfinite(self.ela), self.sd_of(self.ela_on_glacier), np.nan)

    @property
    def aar(self) -> Array:
        return accumulation_area_ratio(self.bands, self.profile)

    @property
    def mean_ela(self) -> float:
        """The ELA (m) of the years' mean profile, which years with an ELA off the glacier do not bias."""
        return float(equilibrium_line(self.bands, self.profile.mean(axis=0)))

    @property
    def mean_ela_sd(self) -> float:
        sd = self.sd_of(lambda annual: self.ela_on_glacier(annual.mean(axis=1)))
        return float(sd) if np.isfinite(self.mean_ela) else np.nan

    @property
    def balanced_ela(self) -> float:
        """The ELA (m) at which the annual balance is zero, by regression over the years."""
        return np.nan if self.repeat else balanced_budget_ela(self.b_annual, self.ela)

    @property
    def balanced_ela_sd(self) -> float:
        """The error (m) of ``balanced_ela``, from the members that have one."""

        def elas(annual: Array) -> Array:
            pairs = zip(annual @ self.bands.weights, equilibrium_line(self.bands, annual))
            found = np.array([balanced_budget_ela(*pair) for pair in pairs])
            return found[np.isfinite(found)]

        return float(self.sd_of(elas)) if np.isfinite(self.balanced_ela) else np.nan

    def sd_of(self, quantity: Callable[[Array], Array]) -> Array:
        """The members' spread of a ``quantity`` of ``annual``, together with its ``monthly_error``."""
        return np.hypot(spread(quantity(self.annual)), self.monthly_error(quantity))

    def monthly_error(self, quantity: Callable[[Array], Array]) -> Array | float:
        """The error in a ``quantity`` of ``annual`` that comes of not knowing the days of monthly weather."""
        if self.shifts is None:
            return 0.0
        changes = quantity(self.profile + self.shifts.mean(axis=1)) - quantity(self.profile[None])
        return np.sqrt((changes**2).sum(axis=0) / max(len(changes), 1))

    def ela_on_glacier(self, annual: Array) -> Array:
        return self.on_glacier(equilibrium_line(self.bands, annual))

    def on_glacier(self, ela: Array) -> Array:
        """``ela`` (m), with one off the glacier counted as the summit or the toe."""
        return np.clip(ela, self.bands.z[0], self.bands.z[-1])

    def cumulative(self, year: BalanceYear) -> Array:
        """The glacier-wide balance (m w.e.) since the start of the balance year, as ``[member, day]``."""
        return np.cumsum(self.daily[:, year.days], axis=1)


def spread(values: Array) -> Array:
    """The standard deviation over the members, which are the first axis; NaN for a single one."""
    return values.std(axis=0, ddof=1) if len(values) > 1 else np.full(values.shape[1:], np.nan)


def run_ensemble(
    members: Sequence[MeltMember],
    bands: Bands,
    forcing: Forcing,
    years: Sequence[BalanceYear],
    reported: Sequence[BalanceYear] | None = None,
    monitor: Monitor = UNWATCHED,
) -> MemberRuns:
    """Every member's balances (m w.e.) by band, year and day.

    The ``years`` run in turn from bare ice, each member keeping its own snow. Profiles are kept for ``reported``.
    """
    kept = [year.number for year in reported or years if year.complete]
    winter, annual = np.empty((2, len(members), len(kept), len(bands.z)))
    daily, accumulation = np.full((2, len(members), forcing.snowfall.shape[1]), np.nan)
    snow, weights = np.zeros((len(members), len(bands.z))), bands.weights / 1000
    for done, year in enumerate(years):
        weather = forcing.during(year.days)
        for number, member in enumerate(members):
            monitor.check(max(monitor.done, done / len(years)))
            budget = run_days(member, weather, snow[number])
            snow[number] = budget.snow
            # Not "@", which wakes BLAS threads that then spin through the rest of the loop.
            daily[number, year.days] = np.einsum("b,bd->d", weights, budget.balance)
            accumulation[number, year.days] = np.einsum("b,bd->d", weights, budget.accumulation)
            if year.number in kept:
                place = number, kept.index(year.number)
                winter[place] = budget.balance[:, : year.winter_stop - year.start].sum(axis=1) / 1000
                annual[place] = budget.balance.sum(axis=1) / 1000
    return MemberRuns(ENSEMBLE, bands, members, kept, winter, annual, daily, accumulation)
