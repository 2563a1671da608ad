"""The temperature change that moves the mean ELA to a given elevation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import brentq

from ..common.arrays import Array
from ..messages.monitor import UNWATCHED, Monitor
from .bands import Bands
from .ensemble import MemberRuns, run_ensemble, spread
from .forcing import Station, make_forcing
from .monthly import monthly_shifts
from .options import Scenario, WeatherSettings
from .snowpack import MeltMember
from .years import BalanceYear, reported_years

#: The largest offset (K) sought, and the step for the balance's sensitivity: both within ``Scenario``'s 30 K.
_LARGEST_OFFSET, _SENSITIVITY_STEP = 29.0, 0.25


def temperature_change(
    ela: float,
    members: Sequence[MeltMember],
    bands: Bands,
    station: Station,
    years: list[BalanceYear],
    settings: WeatherSettings,
    monitor: Monitor = UNWATCHED,
) -> tuple[float, float]:
    """The offset (K) from the station's record at which the mean balance at ``ela`` is zero, and its error.

    The error holds the members' spread, the doubt in the days of monthly weather, and the error of ``ela`` itself.
    """
    weights = bands.weights_at(ela)
    near = np.flatnonzero(weights)
    z = bands.z[near]
    if not bands.z[0] <= ela <= bands.z[-1]:
        z = np.array([ela])
        monitor.warn(
            f"{Scenario.called('target_ela')} ({ela:.0f} m) is off this glacier ({bands.z[0]:.0f} to "
            f"{bands.z[-1]:.0f} m). 'd_temp' assumes ice there, with the sunshine and snow redistribution of the "
            "glacier's nearer end."
        )
    # The weights stand in for areas, so that the "glacier-wide" balance is the one at the target.
    point = Bands(z, z, z, weights[near], bands.sunshine[near], bands.level_sunshine[near], bands.latitude)
    members = [
        replace(member, redistribution=np.broadcast_to(member.redistribution, bands.z.shape)[near])
        for member in members
    ]
    reported = reported_years(years, settings.years)

    @cache
    def runs(offset: float) -> MemberRuns:
        scenario = replace(settings.scenario, temperature_offset=offset)
        forcing = make_forcing(station, point, settings.climate, scenario, monitor)
        return run_ensemble(members, point, forcing, years, reported, monitor)

    def balances(offset: float) -> Array:
        return runs(offset).member_balance.mean(axis=1)

    end = _LARGEST_OFFSET if balances(0.0).mean() > 0 else -_LARGEST_OFFSET
    if balances(0.0).mean() * balances(end).mean() >= 0:
        monitor.warn(
            f"No temperature change within {_LARGEST_OFFSET:g} K moves the ELA to {ela:.0f} m. Check "
            f"{Scenario.called('target_ela')}."
        )
        return np.nan, np.nan
    offset = float(brentq(lambda offset: balances(offset).mean(), 0.0, end, xtol=2e-3))
    per_kelvin = (balances(offset - _SENSITIVITY_STEP) - balances(offset + _SENSITIVITY_STEP)).mean() / (
        2 * _SENSITIVITY_STEP
    )
    errors = [
        float(spread(balances(offset)) / per_kelvin),
        settings.scenario.target_sd * settings.climate.lapse_rate / 1000,
    ]
    if station.weather.alternatives:
        # At the target, in its own climate: today's ELA may lie above the summit, where no doubt would show.
        shifted = replace(settings, scenario=replace(settings.scenario, temperature_offset=offset))
        shifts = monthly_shifts(runs(offset), station, years, (), shifted, monitor)
        errors.append(float(np.sqrt(np.mean((shifts.mean(axis=(1, 2)) @ point.weights) ** 2)) / per_kelvin))
    return offset, float(np.linalg.norm(errors))
