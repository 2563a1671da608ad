"""A result under the names, and in the units, of the output fields. A number that is not finite is an empty cell."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..hypsometry.surface import MeasuredSurface
from ..messages.monitor import UNWATCHED, Monitor
from ..messages.wording import HALF_INTERVAL
from ..tables.observations import MeasuredYear
from .ensemble import ENSEMBLE, spread
from .equilibrium import accumulation_area_ratio
from .massbalance import MassBalance, MeltCalibration

_ELA_FLAGS = {np.inf: "above", -np.inf: "below"}


@dataclass(frozen=True)
class WeatherSummary:
    """A glacier's mean ELA (m) and balances (m w.e.), named as the result fields.

    ``ela`` is +inf above the summit and −inf below the toe.
    """

    ela: float
    ela_sd: float
    ela_flag: str | None
    ela_0: float
    ela_0_sd: float
    aar: float
    b_winter: float
    b_annual: float
    b_sd: float
    d_temp: float
    d_temp_sd: float
    year_from: int
    year_to: int
    calibrated: str
    n_members: int
    rmse_fit: float
    rmse_pred: float
    area_km2: float
    z_min: float
    z_max: float
    filled: float
    z_weather: float
    target_ela: float


@dataclass(frozen=True)
class YearBalance:
    """One model's glacier-wide balances (m w.e.) and ELA (m) in one year, named as the result fields."""

    year: int
    model: str
    b_winter: float
    b_annual: float
    b_sd: float
    ela: float
    aar: float
    ela_sd: float
    ela_flag: str | None
    b_lo: float
    b_hi: float
    period: str
    obs_winter: float
    obs_annual: float
    obs_ela: float
    filled: float


@dataclass(frozen=True)
class BandBalance:
    """One model's balances (m w.e.) in one band and year, named as the result fields."""

    year: int
    model: str
    z_low: float
    z_high: float
    z_mean: float
    area_km2: float
    b_winter: float
    b_annual: float
    b_sd: float


@dataclass(frozen=True)
class DayBalance:
    """One model's glacier-wide gain, melt and balance (m w.e.) on one day, named as the result fields."""

    date: str
    year: int
    model: str
    accum: float
    melt: float
    b_day: float
    b_cum: float
    b_sd: float


@dataclass(frozen=True)
class MemberParameters:
    """One member's precipitation factor, and its ``melt`` parameters by name."""

    model: str
    year: int | None
    c_prec: float
    melt: dict[str, float]


@dataclass(frozen=True, eq=False)
class WeatherBalance:
    """The result of the mass-balance ensemble for one glacier.

    The tables have rows for each model and for the ensemble. ``workings`` may change between releases.
    """

    surface: MeasuredSurface
    weather_elevation: float
    workings: MassBalance

    @property
    def calibration(self) -> MeltCalibration | None:
        return self.workings.calibration

    @property
    def ela_line(self) -> BaseGeometry | None:
        """The contour of the mean ELA, in the glacier's frame; None if that is off the glacier."""
        ela = self.workings.ensemble.mean_ela
        return self.surface.contour(ela) if np.isfinite(ela) else None

    @property
    def summary(self) -> WeatherSummary:
        """The glacier's row: its mean ELA (m), balance and the models' skill."""
        result, calibration = self.workings, self.calibration
        runs, bands = result.ensemble, result.ensemble.bands
        fitted, judged = (
            next((skill.rmse for skill in skills if skill.name == ENSEMBLE), np.nan)
            for skills in (result.fitted, result.judged)
        )
        return WeatherSummary(
            ela=runs.mean_ela,
            ela_sd=runs.mean_ela_sd,
            ela_flag=_ELA_FLAGS.get(runs.mean_ela),
            ela_0=runs.balanced_ela,
            ela_0_sd=runs.balanced_ela_sd,
            aar=float(accumulation_area_ratio(bands, runs.profile.mean(axis=0))),
            b_winter=float(runs.b_winter.mean()),
            b_annual=float(runs.b_annual.mean()),
            b_sd=float(runs.sd_of(lambda annual: annual.mean(axis=1) @ bands.weights)),
            d_temp=result.d_temp,
            d_temp_sd=result.d_temp_sd,
            year_from=runs.years[0],
            year_to=runs.years[-1],
            calibrated="no" if calibration is None else "yes" if calibration.donor is None else "borrowed",
            n_members=len(runs.members),
            rmse_fit=fitted,
            rmse_pred=judged,
            area_km2=float(bands.area.sum() / 1e6),
            z_min=float(bands.z[0]),
            z_max=float(bands.z[-1]),
            filled=float(np.mean(list(self._percent_filled().values()))),
            z_weather=self.weather_elevation,
            target_ela=np.nan if result.scenario.target_ela is None else result.scenario.target_ela,
        )

    def annual(self) -> Iterator[YearBalance]:
        """A row for each year and model: the balances (m w.e.), ELA (m) and AAR."""
        targets, filled = self.workings.targets, self._percent_filled()
        surveys = {target.survey.year: target.survey for target in targets}
        calibrated = {target.survey.year for target in targets if target.calibrates}
        other_years = "prediction" if self.calibration else "uncalibrated"
        for runs in self.workings.groups:
            columns = np.transpose([runs.b_winter, runs.b_annual, runs.b_sd, runs.ela, runs.aar, runs.ela_sd])
            for year, (winter, annual, sd, ela, aar, ela_sd) in zip(runs.years, columns.tolist()):
                survey = surveys.get(year, MeasuredYear(year))
                yield YearBalance(
                    year, runs.name, winter, annual, sd, ela, aar, ela_sd, _ELA_FLAGS.get(ela),
                    annual - HALF_INTERVAL * sd, annual + HALF_INTERVAL * sd,
                    "calibration" if year in calibrated else other_years, survey.winter, survey.annual, survey.ela,
                    filled[year],
                )  # fmt: skip

    def bands(self, monitor: Monitor = UNWATCHED) -> Iterator[BandBalance]:
        """A row for each year, model and elevation band: the balances (m w.e.)."""
        bands = self.workings.ensemble.bands
        shape = [bands.z_low, bands.z_high, bands.z, bands.area / 1e6]
        for runs in self.workings.groups:
            for year, *balances in zip(runs.years, runs.winter.mean(axis=0), runs.profile, runs.sd_of(np.asarray)):
                monitor.check()
                for row in np.transpose(shape + balances)[bands.area > 0].tolist():
                    yield BandBalance(year, runs.name, *row)

    def daily(self, monitor: Monitor = UNWATCHED) -> Iterator[DayBalance]:
        """A row for each day and model: accumulation, melt and balance (m w.e.), over the whole glacier."""
        result = self.workings
        for runs in result.groups:
            for year in result.years:
                monitor.check()
                total = runs.cumulative(year)
                balance, gain = (each[:, year.days].mean(axis=0) for each in (runs.daily, runs.accumulation))
                columns = [gain, np.maximum(gain - balance, 0), balance, total.mean(axis=0), spread(total)]
                for day, row in zip(result.days[year.days].astype(str).tolist(), np.transpose(columns).tolist()):
                    yield DayBalance(day, year.number, runs.name, *row)

    def members(self) -> Iterator[MemberParameters]:
        for member in self.workings.ensemble.members:
            melt = dict(zip(member.model.parameters, member.values.tolist()))
            yield MemberParameters(member.model.name, member.year, float(member.c_prec), melt)

    def _percent_filled(self) -> dict[int, float]:
        """The percentage of each year's days whose weather was filled in."""
        result = self.workings
        return {year.number: float(100 * result.filled[year.days].mean()) for year in result.years if year.complete}
