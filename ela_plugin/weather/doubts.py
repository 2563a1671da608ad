"""What a user must be told about a calibration or a result.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..messages.monitor import Monitor
from ..messages.wording import year_spans
from ..tables.weather import Weather
from .bands import Bands
from .calibration import ModelFit
from .ensemble import MemberRuns
from .equilibrium import MIN_REGRESSION_YEARS
from .forcing import STATION_ELEVATION, Station
from .options import BandClimateOptions, WeatherSettings
from .trials import TrialYear
from .years import BalanceYear

_FEW_YEARS = 3  # Fewer members have no spread to speak of.
#: A share of a year's days: in summer, ten days can hold a sixth of the melt.
_MUCH_FILLED = 0.03
#: Over a greater height (m), one fixed lapse rate is a poor guide.
_FAR_STATION = 1500.0
_USUAL_C_PREC = (0.4, 5.0)  # Beyond these, a wrong unit is likelier than a gauge's error.
#: No glacier keeps up a greater mean gain or loss (m w.e. per year).
_EXTREME_BALANCE = 5.0


def check_station(station: Station, bands: Bands, settings: WeatherSettings, monitor: Monitor) -> None:
    """Warn of a station far from the glacier in height, and note which weather was estimated."""
    apart = max(bands.z[0] - station.elevation, station.elevation - bands.z[-1])
    if station.elevation == 0 and station.weather.elevation is None:
        monitor.warn(f"{STATION_ELEVATION} is 0 m. Is the station at sea level?")
    elif apart > _FAR_STATION:
        monitor.warn(
            f"The station ({station.elevation:.0f} m) is {apart:.0f} m from the glacier in height, so much depends "
            f"on {BandClimateOptions.called('lapse_rate')}. Check {STATION_ELEVATION}."
        )
    if not (settings.models.use_pellicciotti or settings.models.use_oerlemans):
        return
    weather, climate = station.weather, settings.climate
    dry, wet = climate.dry_transmissivity, climate.wet_transmissivity
    for values, name, method in (
        (weather.shortwave, "Shortwave radiation", f"from precipitation (transmissivity {dry:g} dry, {wet:g} wet)"),
        (weather.maximum, "The daily maximum", f"as the mean plus {climate.daily_max_excess:g} K"),
    ):
        lacking = np.isnan(values[weather.known])
        if lacking.any():
            monitor.note(f"{name} was estimated {method}{'' if lacking.all() else f' on {lacking.sum()} days'}.")


def check_filled_days(weather: Weather, years: Sequence[BalanceYear], monitor: Monitor) -> None:
    """Warn of years whose weather is much filled in."""
    shares = {year.number: weather.filled[year.days].mean() for year in years if year.complete}
    if doubtful := [year for year, share in shares.items() if share > _MUCH_FILLED]:
        monitor.warn(
            f"Up to {max(shares.values()):.0%} of the days of {year_spans(doubtful)} are filled gaps, which the "
            "intervals leave out. Fill them from a nearby station if those years matter."
        )


def check_calibration(fits: Sequence[ModelFit], trials: Sequence[TrialYear], monitor: Monitor) -> None:
    """Warn of parameters that the measurements leave open, or that cannot reproduce them."""
    if not any(trial.has_winter for trial in trials):
        monitor.warn("Without winter balances C_PREC is uncalibrated, and the melt parameters absorb its error.")
    if not any(trial.has_annual for trial in trials):
        monitor.warn("Without annual balances or ELAs the melt parameters are uncalibrated.")
    elif all(np.isnan(trial.survey.annual) for trial in trials):
        monitor.note("Without annual balances, melt was fitted to the measured ELAs.")
    if len(fits[0].yearly) < _FEW_YEARS:
        monitor.warn(f"With only {len(fits[0].yearly)} calibration year(s), the spread understates the uncertainty.")
    if np.ndim(fits[0].pooled.redistribution):
        monitor.note("Snow was redistributed to match the winter balances by band.")
    elif any(each and not np.isnan(each.winter).all() for each in (trial.survey.profile for trial in trials)):
        monitor.warn("Snow was not redistributed: no calibration year has winter balances in two of these bands.")
    c_prec = float(np.mean([fit.pooled.c_prec for fit in fits]))
    if not _USUAL_C_PREC[0] <= c_prec <= _USUAL_C_PREC[1]:
        monitor.warn(f"The precipitation factor is unusual ({c_prec:.2f}). Check the units of both tables.")
    for fit in fits:
        name = fit.pooled.model.name.title()
        if fit.missed:
            monitor.warn(
                f"The {name} model cannot reproduce {year_spans(fit.missed)} within its parameters' "
                f"limits. Check {STATION_ELEVATION} and those measurements."
            )
        elif not fit.converged:
            monitor.warn(f"The {name} model's fit to all years did not settle, though each year's own fit holds.")


def check_result(ensemble: MemberRuns, is_former: bool, monitor: Monitor) -> None:
    """Warn of an ELA off the glacier, or of an extreme balance.

    Of a glacier that ``is_former``, it is no surprise that today's weather would melt it all.
    """
    toe, summit = ensemble.bands.z[[0, -1]]
    for side, place in ((np.inf, f"above the summit ({summit:.0f} m)"), (-np.inf, f"below the toe ({toe:.0f} m)")):
        years = np.array(ensemble.years)[ensemble.ela == side]
        if ensemble.mean_ela == side:
            tell = monitor.note if is_former and side > 0 else monitor.warn
            tell(f"The mean ELA lies {place}, so 'ela' is empty.")
        if years.size:
            monitor.note(f"The ELA lies {place} in {len(years)} of {len(ensemble.years)} years.")
    balances = ensemble.b_annual[np.isfinite(ensemble.ela)]
    if ensemble.repeat:
        monitor.note("Normals give no balanced-budget ELA.")
    elif np.isnan(ensemble.balanced_ela):
        monitor.note(f"The balanced-budget ELA needs {MIN_REGRESSION_YEARS} differing years with an ELA on the ice.")
    elif balances.min() > 0 or balances.max() < 0:
        monitor.note("The balanced-budget ELA is extrapolated: the years behind it all gain or all lose mass.")
    if (ensemble.b_annual.mean() if is_former else abs(ensemble.b_annual.mean())) > _EXTREME_BALANCE:
        monitor.warn(
            f"The mean balance is extreme ({ensemble.b_annual.mean():+.1f} m w.e. per year). Check "
            f"{STATION_ELEVATION}, the offsets, and the units of the DEM and the weather."
        )
