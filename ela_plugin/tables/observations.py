"""Measured balances and ELAs of one glacier: a row for each year, or for each year and elevation band."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike

import numpy as np

from ..common.arrays import ONE_DAY, Array, Index
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .files import read_table
from .observation_columns import ABOUT, Measurements, read_measurements, select_glacier
from .options import ObservationFormat
from .table import Table
from .wide import long_profiles


@dataclass(frozen=True, eq=False)
class BandProfile:
    """Balances (m w.e.) at the middles ``z`` (m, rising) of elevation bands."""

    z: Array
    winter: Array
    annual: Array


@dataclass(frozen=True, eq=False)
class MeasuredYear:
    """One balance year, named after its end. Balances are in m w.e. and ``area`` in km²; NaN where not measured.

    ``slack`` is how far each of the three dates may be off, in days.
    """

    year: int
    winter: float = np.nan
    annual: float = np.nan
    ela: float = np.nan
    area: float = np.nan
    start: np.datetime64 | None = None
    winter_end: np.datetime64 | None = None
    end: np.datetime64 | None = None
    profile: BandProfile | None = None
    slack: tuple[float, ...] = (0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Observations:
    """One glacier's measured balances, in order of time. ``names`` are what the table calls the glacier."""

    surveys: Sequence[MeasuredYear]
    names: Sequence[str] = ()

    def with_profiles(self, banded: Observations) -> Observations:
        """These surveys with the band profiles of ``banded``, and any year that only it has."""
        if not any(survey.profile for survey in banded.surveys):
            raise InputError(
                "BAND_OBSERVATIONS holds no balances by band. It needs several rows a year, with each band's "
                "elevation or its lower and upper limit."
            )
        if self.names and banded.names and not set(self.names) & set(banded.names):
            raise InputError(
                f"OBSERVATIONS is of '{self.names[0]}' but BAND_OBSERVATIONS of '{banded.names[0]}'. Give tables "
                "of one glacier, under one name."
            )
        surveys = {survey.year: survey for survey in banded.surveys}
        for survey in self.surveys:
            surveys[survey.year] = replace(survey, profile=surveys.get(survey.year, survey).profile)
        return Observations([surveys[year] for year in sorted(surveys)], self.names or banded.names)


def read_measured(
    whole: str | PathLike[str] | None,
    banded: str | PathLike[str] | None,
    options: ObservationFormat = ObservationFormat(),
    monitor: Monitor = UNWATCHED,
) -> Observations | None:
    """A glacier's measured balances (m w.e.) and ELAs (m), from a glacier-wide table, one by band, or both."""
    first = whole or banded
    if not first:
        return None
    observations = read_observations(first, options, monitor)
    if not banded:
        return observations
    by_band = read_observations(banded, options.for_second_table(), monitor) if whole else observations
    return observations.with_profiles(by_band)


def read_observations(
    path: str | PathLike[str], options: ObservationFormat = ObservationFormat(), monitor: Monitor = UNWATCHED
) -> Observations:
    """The balances (m w.e.) and ELAs (m) in one table, year by year."""
    table, names = select_glacier(long_profiles(read_table(path, monitor, ABOUT)), options.observed_name)
    measured = read_measurements(table, options, monitor)
    has_value = ~np.isnan([measured.winter, measured.annual, measured.ela]).all(axis=0)
    if not has_value.any():
        raise InputError(f"{table.name} holds no balance and no ELA: those columns are empty.")
    used = has_value | (measured.area * measured.z > 0)
    by_year = (np.flatnonzero(used & (measured.year == year)) for year in np.unique(measured.year[has_value]))
    surveys = [_survey(table, measured, rows, monitor) for rows in by_year]
    return Observations(_with_starts(surveys), names)


def _with_starts(surveys: list[MeasuredYear]) -> list[MeasuredYear]:
    """``surveys``, where one that has only its last day starts after the survey before it."""
    ends = {survey.year: survey.end for survey in surveys if not survey.slack[2]}

    def started(survey: MeasuredYear) -> MeasuredYear:
        before = ends.get(survey.year - 1)
        is_dated = survey.start is not None or survey.slack[0]
        return survey if is_dated or before is None else replace(survey, start=before + ONE_DAY)

    return list(map(started, surveys))


def _survey(table: Table, measured: Measurements, rows: Index, monitor: Monitor) -> MeasuredYear:
    """One year's measurements, from its ``rows``. Bands with areas give the glacier-wide balances too."""
    rows = _without_repeats(table, measured, rows, monitor)
    whole, banded = rows[np.isnan(measured.z[rows])], rows[~np.isnan(measured.z[rows])]
    row = (whole if whole.size else banded)[0]
    start, winter_end, end = (None if np.isnat(dates[row]) else dates[row] for dates in measured.dates.days)
    survey = MeasuredYear(int(measured.year[row]), ela=measured.ela[row], start=start, winter_end=winter_end, end=end)
    survey = replace(survey, slack=tuple(measured.dates.slack[:, row]))
    if banded.size:
        banded = banded[np.argsort(measured.z[banded])]
        profile = BandProfile(measured.z[banded], measured.winter[banded], measured.annual[banded])
        area = measured.area[banded]
        # A band without a value makes the glacier-wide value unknown, as NaN does by itself.
        weights = area / area.sum() if area.sum() > 0 and len(area) > 1 else np.full(len(area), np.nan)
        if not whole.size and np.isnan(area).any() and not np.isnan(measured.area).all():
            monitor.warn(
                f"{table.name}: a band of {survey.year} has no area, so that year has no glacier-wide balance."
            )
        winter, annual = float(profile.winter @ weights), float(profile.annual @ weights)
        survey = replace(survey, winter=winter, annual=annual, area=float(area.sum()), profile=profile)
    if whole.size:
        survey = replace(survey, winter=measured.winter[row], annual=measured.annual[row], area=measured.area[row])
    return survey


def _without_repeats(table: Table, measured: Measurements, rows: Index, monitor: Monitor) -> Index:
    """``rows`` without those that repeat a band or a year. Repeats that differ are refused."""
    values = np.array([measured.winter, measured.annual, measured.ela])
    first_rows: dict[str, int] = {}
    for row in rows:
        first = first_rows.setdefault(str(measured.z[row]), row)
        if first == row:
            continue
        where = f"{table.name}: {measured.year[row]} is on lines {table.lines[first]} and {table.lines[row]}"
        if not np.array_equal(values[:, first], values[:, row], equal_nan=True):
            raise InputError(f"{where}, with different values. Keep one row for each year, or year and band.")
        monitor.warn(f"{where}, with equal values. The duplicate counts once.")
    return np.array(list(first_rows.values()))
