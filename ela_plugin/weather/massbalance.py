"""From a glacier's bands and a station's weather to its balances and ELAs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..common.arrays import Days, Mask
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..messages.wording import year_spans
from ..tables.observations import MeasuredYear
from .bands import Bands
from .calibration import Calibrator, ModelFit
from .doubts import check_calibration, check_filled_days, check_result, check_station
from .ensemble import MemberRuns, run_ensemble
from .forcing import Station, make_forcing
from .inverse import temperature_change
from .melt import melt_models
from .monthly import monthly_shifts
from .options import Scenario, WeatherSettings
from .profiles import completed_from_profiles
from .skill import Skill, baseline_skill, model_skill
from .snowpack import MeltMember
from .targets import TargetYear, place_surveys
from .trials import make_trials
from .years import BalanceYear, balance_years, reported_years


class CalibrationError(InputError):
    """A failure for which the measurements are at fault, and not the glacier."""


@dataclass(frozen=True, eq=False)
class MeltCalibration:
    """Every model's fitted parameters, and the measured years.

    ``donor`` names the measured glacier when its parameters are lent to another.
    """

    fits: Sequence[ModelFit]
    targets: Sequence[TargetYear]
    donor: str | None = None

    @property
    def members(self) -> list[MeltMember]:
        return [member for fit in self.fits for member in fit.yearly]

    @property
    def years(self) -> list[int]:
        return [member.year for member in self.fits[0].yearly if member.year is not None]

    def lent(self, donor: str) -> MeltCalibration:
        """These parameters for a neighbour, without this glacier's snow redistribution and measurements."""
        fits = [replace(fit, yearly=[replace(each, redistribution=1.0) for each in fit.yearly]) for fit in self.fits]
        return MeltCalibration(fits, (), donor)


@dataclass(frozen=True, eq=False)
class MassBalance:
    """The ensemble's balances for one glacier, and their skill.

    ``years`` are those reported, an unfinished last one included; they index ``days``. ``fitted`` and ``judged`` score
    each model, the ensemble and the baseline on the calibration years and on the other measured years, always under the
    weather as it is.
    """

    ensemble: MemberRuns
    days: Days
    filled: Mask
    years: Sequence[BalanceYear]
    scenario: Scenario
    calibration: MeltCalibration | None
    fitted: Sequence[Skill]
    judged: Sequence[Skill]
    d_temp: float
    d_temp_sd: float

    @cached_property
    def groups(self) -> list[MemberRuns]:
        return [*self.ensemble.by_model(), self.ensemble]

    @property
    def targets(self) -> list[TargetYear]:
        """The measurements that these balances can be compared with: none in a shifted climate."""
        targets = self.calibration.targets if self.calibration and not self.scenario.is_shifted else ()
        return [target for target in targets if target.survey.year in self.ensemble.years]


def start_members(settings: WeatherSettings) -> list[MeltMember]:
    """One uncalibrated member of each chosen model."""
    return [MeltMember(model, settings.climate.c_prec, model.start) for model in melt_models(settings)]


def calibrate(
    bands: Bands,
    station: Station,
    surveys: Sequence[MeasuredYear],
    settings: WeatherSettings,
    monitor: Monitor = UNWATCHED,
) -> MeltCalibration:
    """Every model's parameters, fitted to the surveys within the calibration years. No other survey has a say."""
    years = balance_years(station.weather, bands.latitude, settings.years, monitor)
    targets = place_surveys(
        completed_from_profiles(surveys, bands, monitor), station.weather, years, settings.calibration, monitor
    )
    forcing = make_forcing(station, bands, settings.climate, monitor=monitor)
    trials = make_trials(targets, bands, forcing, monitor)
    if not any(trial.has_annual or trial.has_winter for trial in trials):
        raise InputError(
            "The calibration years have no glacier-wide balance, and no ELA that lies on the glacier. Check that "
            "the measurements are this glacier's."
        )
    calibrator = Calibrator(bands, forcing, years, settings.calibration, monitor)
    fits = [calibrator.fit(start, trials) for start in start_members(settings)]
    check_calibration(fits, trials, monitor)
    return MeltCalibration(fits, targets)


def run_models(
    bands: Bands,
    station: Station,
    calibration: MeltCalibration | None,
    settings: WeatherSettings,
    monitor: Monitor = UNWATCHED,
) -> MassBalance:
    """A glacier's balances (m w.e.) and ELAs (m) from the ensemble (after Landmann et al. 2021).

    Without a ``calibration``, each model runs once with its start values.
    """
    _report_calibration(calibration, monitor)
    check_station(station, bands, settings, monitor)
    members = calibration.members if calibration else start_members(settings)
    years = balance_years(station.weather, bands.latitude, settings.years, monitor)
    reported, scenario = reported_years(years, settings.years), settings.scenario

    def run(scenario: Scenario, kept: list[BalanceYear]) -> MemberRuns:
        forcing = make_forcing(station, bands, settings.climate, scenario, monitor)
        runs = replace(run_ensemble(members, bands, forcing, years, kept, monitor), repeat=station.repeats)
        if not station.weather.alternatives:
            return runs
        fitted = calibration.years if calibration else []
        return replace(
            runs, shifts=monthly_shifts(runs, station, years, fitted, replace(settings, scenario=scenario), monitor)
        )

    ensemble = run(scenario, reported)
    check_filled_days(station.weather, reported, monitor)
    check_result(ensemble, scenario.target_ela is not None, monitor)
    fitted, judged = [], []
    if calibration and calibration.targets:
        as_measured = run(Scenario(), years) if scenario.is_shifted or reported != years else ensemble
        fitted, judged = (_skills(as_measured, calibration.targets, calibrates) for calibrates in (True, False))
    if scenario.is_shifted:
        monitor.note(
            f"The climate is shifted by {scenario.temperature_offset:+g} K and {scenario.precipitation_offset:+g} % "
            "of precipitation; the glacier keeps its shape."
        )
    change = np.nan, np.nan
    if scenario.target_ela is not None:
        change = temperature_change(scenario.target_ela, members, bands, station, years, settings, monitor)
    weather = station.weather
    return MassBalance(ensemble, weather.days, weather.filled, reported, scenario, calibration, fitted, judged, *change)


def _skills(ensemble: MemberRuns, targets: Sequence[TargetYear], calibrates: bool) -> list[Skill]:
    """The skill of each model, the ensemble and the baseline, in the calibration years or in the others."""
    chosen = [target for target in targets if target.calibrates == calibrates]
    if not chosen:
        return []
    baseline = baseline_skill([target for target in targets if target.calibrates], chosen)
    return [*(model_skill(runs, chosen) for runs in (*ensemble.by_model(), ensemble)), baseline]


def _report_calibration(calibration: MeltCalibration | None, monitor: Monitor) -> None:
    """Say what the models were calibrated on, and warn if on another glacier or on nothing."""
    if calibration is None:
        monitor.warn(
            "The models are uncalibrated: they run with their start values, so the ELA may be off by hundreds of "
            "metres, more than the spread shows. Calibration needs OBSERVATIONS of a glacier that can be solved."
        )
    elif calibration.donor is not None:
        monitor.warn(
            f"This glacier is uncalibrated: it borrows the parameters fitted to glacier {calibration.donor}, and "
            "its spread leaves out how the two differ."
        )
    else:
        monitor.note(f"Calibrated on {year_spans(calibration.years)}.")
