"""The mass-balance ensemble against a plain loop over days, bands and members."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ela_qgis.ela_plugin.weather.ensemble import run_ensemble
from ela_qgis.ela_plugin.weather.forcing import make_forcing
from ela_qgis.ela_plugin.weather.massbalance import start_members
from ela_qgis.ela_plugin.weather.options import WeatherSettings
from ela_qgis.ela_plugin.weather.years import balance_years
from figures import Figure
from generated.weather import even_glacier, invented_station, plain_loop

from ._timing import timed


def measure() -> list[Figure]:
    settings, station, bands = WeatherSettings(), invented_station(1980, 2020), even_glacier(2200, 3600, 25)
    years = balance_years(station.weather, bands.latitude, settings.years)
    members = [
        replace(member, c_prec=member.c_prec * scale, values=member.values * scale)
        for member in start_members(settings)
        for scale in np.linspace(0.8, 1.2, 7)
    ]
    runs = [
        timed(lambda: run_ensemble(members, bands, make_forcing(station, bands, settings.climate), years))
        for _ in range(3)
    ]
    fast_time, fast = float(np.median([seconds for seconds, _ in runs])), runs[-1][1].annual
    slow_time, slow = timed(lambda: plain_loop(members, bands, station, years))
    ratio, difference = slow_time / fast_time, np.abs(fast - slow).max()
    return [
        Figure(f"{len(years)} years, {len(bands.z)} bands, {len(members)} members: the ensemble", f"{fast_time:.2f} s"),
        Figure("The same: the plain loop", f"{slow_time:.1f} s"),
        Figure("Speed over the plain loop", f"{ratio:.0f}×", "≥ 20×", ratio >= 20),
        Figure(
            "Largest difference in a band's annual balance", f"{difference:.0e} m w.e.", "< 1e-6", difference < 1e-6
        ),
    ]
