"""Measurements, placed in the weather record."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..messages.wording import year_spans
from ..tables.observations import MeasuredYear
from ..tables.weather import Weather
from .options import CalibrationOptions, YearOptions
from .years import BalanceYear

#: Surveys that are fewer or more days apart do not bound one balance year.
_SHORTEST_YEAR, _LONGEST_YEAR = 200, 530


@dataclass(frozen=True, eq=False)
class TargetYear:
    """A survey, and the days that it spans: between its own dates where it has them, else the balance year."""

    survey: MeasuredYear
    period: BalanceYear
    calibrates: bool


def place_surveys(
    surveys: Sequence[MeasuredYear],
    weather: Weather,
    years: Sequence[BalanceYear],
    options: CalibrationOptions,
    monitor: Monitor = UNWATCHED,
) -> list[TargetYear]:
    """The surveys that the weather covers. At least one of them calibrates."""
    covered = np.zeros(len(weather.days), bool)
    for year in years:
        covered[year.days] = True
    whole = {year.number: year for year in years if year.complete}
    targets, measured = [], {survey.year for survey in surveys}
    for survey in surveys:
        period = _period(survey, whole[survey.year], weather) if survey.year in whole else None
        if period and period.start >= 0 and period.stop <= len(covered) and covered[period.days].all():
            calibrates = (options.calibrate_from or 0) <= survey.year <= (options.calibrate_until or 10_000)
            targets.append(TargetYear(survey, period, calibrates))
    if not any(target.calibrates for target in targets):
        raise InputError(
            f"There is no year to calibrate on. The measurements cover {year_spans(measured)} and the weather "
            f"{year_spans(whole)}. Check both, and {CalibrationOptions.called('calibrate_from')} and "
            f"{CalibrationOptions.called('calibrate_until')}."
        )
    if unused := measured - {target.survey.year for target in targets}:
        monitor.note(f"The measurements of {year_spans(unused)} have no weather and were not used.")
    return targets


def _period(survey: MeasuredYear, year: BalanceYear, weather: Weather) -> BalanceYear:
    """The days that a survey spans: between its own dates, or else those of ``year``."""

    def day(date: np.datetime64 | None, slack: float, usual: int, inclusive: int) -> int:
        """``date`` as a day of the record; the ``usual`` one if it is unknown, or within its ``slack`` (days)."""
        stated = usual if date is None else int((date - weather.days[0]).astype(int)) + inclusive
        return usual if abs(stated - usual) <= slack else stated

    period = replace(
        year,
        start=day(survey.start, survey.slack[0], year.start, 0),
        winter_stop=day(survey.winter_end, survey.slack[1], year.winter_stop, 1),
        stop=day(survey.end, survey.slack[2], year.stop, 1),
    )
    if not (
        period.start < period.winter_stop <= period.stop and _SHORTEST_YEAR < period.stop - period.start < _LONGEST_YEAR
    ):
        start, winter, end = weather.days[0] + np.array([period.start, period.winter_stop - 1, period.stop - 1])
        raise InputError(
            f"The measurement of {survey.year} does not span one balance year: it starts on {start}, its winter "
            f"ends on {winter} and it ends on {end}. Correct its dates, or set {YearOptions.called('start_month')}."
        )
    return period
