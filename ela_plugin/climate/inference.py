"""The climate at an ELA, and the climates that would have moved today's ELA there.

Errors are normal. Each quantity keeps its derivative by every source of error, so that an
error which two of them share, such as the lapse rate's, cancels in their difference.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..common.arrays import Array
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..messages.wording import HALF_INTERVAL
from .difference import Ela, ela_change, is_elevation
from .options import ChangeOptions
from .relations import Relation, ohmura_relations
from .summer_options import ClimateOptions
from .today import TodaysEla

#: The curve's changes in precipitation, in per cent of today's.
_PRECIPITATION_CHANGES = range(-80, 101, 5)
#: Places in a vector of errors. The product of the lapse rate's and an ELA's error is a source of its own.
#: ``_SHARED`` is the part of the calibration's error that both ELAs have, and its product.
_FORMER, _TODAY, _LAPSE, _SHARED, _SOURCES = (0, 1, 2), (3, 4, 5), 6, (7, 8), 9


@dataclass(frozen=True)
class ClimateSummary:
    """The climate at one ELA.

    In °C, K, m and mm w.e. a year, named as the result fields. NaN where the inputs do not give it.
    """

    t_ela: float = np.nan
    t_ela_sd: float = np.nan
    p_1992: float = np.nan
    p_1992_sd: float = np.nan
    p_2018: float = np.nan
    p_2018_sd: float = np.nan
    ref_ela: float = np.nan
    ref_t_ela: float = np.nan
    d_temp: float = np.nan
    d_temp_sd: float = np.nan
    dp_1992: float = np.nan
    dp_1992_sd: float = np.nan
    dp_2018: float = np.nan
    dp_2018_sd: float = np.nan


@dataclass(frozen=True)
class CurvePoint:
    """A change in precipitation (% and mm), and the change in summer temperature (K) that goes with it."""

    relation: int
    d_precip: float
    d_prec_mm: float
    d_temp: float
    d_temp_sd: float
    d_temp_lo: float
    d_temp_hi: float
    t_ela: float
    in_range: bool


@dataclass(frozen=True)
class Climate:
    """The climate at one ELA, and the changes of climate that explain it.

    ``d_summer`` (K) is the given summer temperature less today's, at one elevation. ``today`` is the ELA of today's
    climate, if that was given. It is the reference unless one ``is_measured``. ``todays_precipitation`` (mm) is what
    the curve counts from, by the year of the relation.
    """

    summary: ClimateSummary
    curve: tuple[CurvePoint, ...] = ()
    d_summer: float = np.nan
    ela: Ela = Ela(np.nan)
    today: TodaysEla | None = None
    is_measured: bool = False
    todays_precipitation: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class _Temperature:
    """A summer temperature (°C).

    ``errors`` is what one standard deviation of each source does to it.
    """

    value: float
    errors: Array

    @property
    def sd(self) -> float:
        return float(np.linalg.norm(self.errors))


@dataclass(frozen=True, eq=False)
class _TodaysPrecipitation:
    """Today's precipitation (mm) at a site, by one relation. ``errors`` are as a temperature's.

    A measured ELA shows how far the site lies from the relation, so that error cancels where nothing changes. Without
    one, it counts in full, and so does ``gauge_sd``: that of the precipitation itself.
    """

    amount: float
    errors: Array
    gauge_sd: float = 0.0
    is_measured: bool = True

    def scatter(self, relation: Relation, ratio: float) -> float:
        """The error (mm) that the relation and the gauge leave in ``ratio`` times today's precipitation."""
        share = ratio - 1 if self.is_measured else 1.0
        return float(np.hypot(share * relation.error, ratio * self.gauge_sd))


def infer_climate(
    ela: Ela,
    reference: Ela | None,
    options: ClimateOptions,
    change: ChangeOptions,
    monitor: Monitor = UNWATCHED,
    today: TodaysEla | None = None,
) -> Climate:
    """The summer (°C) and precipitation (mm) at an ELA, and their change, by ``ohmura_relations``.

    Against the measured ELA ``reference``, or else against ``today``, the ELA of today's climate.
    """
    options.require_temperatures(reference is not None, options.summer_temp is not None, today is not None)
    if not is_elevation(ela.value):
        raise InputError(f"The ELA must be an elevation in metres, not {ela.value}.")
    if np.isnan(ela.sd) or (reference and np.isnan(reference.sd)):
        monitor.note("An ELA has no standard deviation, so the errors leave it out.")
    if today is not None:
        options = replace(options, reference_temp=today.now_temp, reference_temp_elevation=today.now_z)
    former, summary = _former_climate(ela, options, change, monitor)
    climate = Climate(summary, ela=ela, today=today, is_measured=reference is not None)
    if reference is not None:
        climate = _against_measured(climate, former, reference, options, change, monitor)
    elif today is not None:
        climate = _against_todays_climate(climate, former, today, options, change, monitor)
    else:
        return climate
    monitor.note("'d_temp' assumes unchanged precipitation.")
    return climate


def _former_climate(
    ela: Ela, options: ClimateOptions, change: ChangeOptions, monitor: Monitor
) -> tuple[_Temperature | None, ClimateSummary]:
    """The summer at the ELA and the precipitation that it needs, if a temperature of that time was given."""
    if options.summer_temp is None or options.temp_elevation is None:
        return None, ClimateSummary()
    former = _summer_at_ela(ela, options.summer_temp, options.temp_sd, options.temp_elevation, change, _FORMER)
    _check_range("the ELA", former.value, options, monitor)
    if not options.temp_sd:
        monitor.note(f"The temperature was taken as exact. Its error goes in {options.called('temp_sd')}.")
    values = {"t_ela": former.value, "t_ela_sd": former.sd}
    for relation in ohmura_relations(options):
        amount, sd = _precipitation(relation, former)
        values.update({f"p_{relation.year}": amount, f"p_{relation.year}_sd": sd})
    return former, ClimateSummary(**values)


def _against_measured(
    climate: Climate,
    former: _Temperature | None,
    reference: Ela,
    options: ClimateOptions,
    change: ChangeOptions,
    monitor: Monitor,
) -> Climate:
    """``climate`` with its changes (K, mm) from today's measured ELA."""
    cooling = ela_change(climate.ela, reference, change)
    values = {"ref_ela": reference.value, "d_temp": cooling.d_temp, "d_temp_sd": cooling.d_temp_sd}
    if options.reference_temp is None or options.today_elevation is None:
        return replace(climate, summary=replace(climate.summary, **values))
    today = _summer_at_ela(
        reference, options.reference_temp, options.reference_temp_sd, options.today_elevation, change, _TODAY
    )
    _check_range("today's ELA", today.value, options, monitor)
    baselines = {}
    for relation in ohmura_relations(options):
        baselines[relation] = _TodaysPrecipitation(
            relation.precipitation(today.value), relation.slope(today.value) * today.errors
        )
        if former is not None:
            amount, sd = _precipitation_change(relation, former, today)
            values.update({f"dp_{relation.year}": amount, f"dp_{relation.year}_sd": sd})
    unchanged = _todays_summer_at(climate.ela, options.reference_temp, options.today_elevation, options, change)
    summary = replace(climate.summary, **values, ref_t_ela=today.value)
    return _with_curve(replace(climate, summary=summary), baselines, unchanged, options)


def _against_todays_climate(
    climate: Climate,
    former: _Temperature | None,
    today: TodaysEla,
    options: ClimateOptions,
    change: ChangeOptions,
    monitor: Monitor,
) -> Climate:
    """``climate`` with its changes (K, mm) from today's climate, where no glacier is left."""
    relations = ohmura_relations(options)
    baseline = _TodaysPrecipitation(today.now_prec, np.zeros(_SOURCES), options.precip_sd / 100 * today.now_prec, False)
    unchanged = _todays_summer_at(climate.ela, today.now_temp, today.now_z, options, change)
    cooling = _curve_point(relations[0], baseline, 0, unchanged, options)
    if not cooling.in_range:
        monitor.warn(
            f"Today's {today.now_prec:.0f} mm a year hold an ELA at a summer of {cooling.t_ela:.1f} °C, outside the "
            f"{options.fitted_min:g} to {options.fitted_max:g} °C that the relations cover, so 'now_ela' is "
            "extrapolated. Check the precipitation and its unit."
        )
    values = {"ref_ela": today.now_ela, "d_temp": cooling.d_temp, "d_temp_sd": cooling.d_temp_sd}
    for relation in relations if former is not None else ():
        amount, sd = (getattr(climate.summary, f"p_{relation.year}{ending}") for ending in ("", "_sd"))
        values[f"dp_{relation.year}"] = amount - baseline.amount
        values[f"dp_{relation.year}_sd"] = float(np.hypot(sd, baseline.gauge_sd))
    summary = replace(climate.summary, **values, ref_t_ela=cooling.t_ela)
    return _with_curve(replace(climate, summary=summary), dict.fromkeys(relations, baseline), unchanged, options)


def _todays_summer_at(
    ela: Ela, temperature: float, elevation: float, options: ClimateOptions, change: ChangeOptions
) -> _Temperature:
    """Today's summer at the former ELA, from which the cooling counts."""
    unchanged = _summer_at_ela(ela, temperature, 0.0, elevation, change, _FORMER)
    unchanged.errors[_TODAY[0]] = options.reference_temp_sd
    return unchanged


def _summer_at_ela(
    ela: Ela, temperature: float, sd: float, elevation: float, change: ChangeOptions, sources: tuple[int, int, int]
) -> _Temperature:
    """The summer temperature (°C) at the ELA, carried there from ``elevation`` (m) by the lapse rate."""
    rate, rate_sd, ela_sd = change.lapse_rate / 1000, change.lapse_rate_sd / 1000, float(np.nan_to_num(ela.sd))
    errors = np.zeros(_SOURCES)
    shared = min(change.method_correlation**0.5 * ela.method_sd, ela_sd)
    own = (ela_sd**2 - shared**2) ** 0.5
    errors[list(sources)] = sd, -rate * own, -rate_sd * own
    errors[list(_SHARED)] = -rate * shared, -rate_sd * shared
    errors[_LAPSE] = -rate_sd * (ela.value - elevation)
    return _Temperature(temperature - rate * (ela.value - elevation), errors)


def _precipitation(relation: Relation, at: _Temperature) -> tuple[float, float]:
    """The precipitation (mm a year) that holds an ELA at a summer temperature, and its error.

    The variance is exact for a parabola of a normal temperature.
    """
    amount = relation.precipitation(at.value)
    variance = (relation.slope(at.value) * at.sd) ** 2 + 2 * (relation.c * at.sd**2) ** 2 + relation.error**2
    return amount, np.nan if np.isnan(amount) else float(np.sqrt(variance))


def _precipitation_change(relation: Relation, former: _Temperature, today: _Temperature) -> tuple[float, float]:
    """The precipitation (mm a year) at the former ELA less that at today's, and its error.

    A site lies as far from the relation at both times, so the relation's own error cancels.
    """
    amount = relation.precipitation(former.value) - relation.precipitation(today.value)
    linear = relation.slope(former.value) * former.errors - relation.slope(today.value) * today.errors
    bend = relation.c * (np.outer(former.errors, former.errors) - np.outer(today.errors, today.errors))
    return amount, np.nan if np.isnan(amount) else float(np.sqrt(linear @ linear + 2 * np.sum(bend**2)))


def _with_curve(
    climate: Climate,
    baselines: Mapping[Relation, _TodaysPrecipitation],
    unchanged: _Temperature,
    options: ClimateOptions,
) -> Climate:
    """``climate`` with the temperature change that each change in precipitation would need."""
    curve = tuple(
        _curve_point(relation, baseline, percent, unchanged, options)
        for relation, baseline in baselines.items()
        if not np.isnan(baseline.amount)
        for percent in _PRECIPITATION_CHANGES
    )
    amounts = {relation.year: baseline.amount for relation, baseline in baselines.items()}
    return replace(climate, curve=curve, d_summer=climate.summary.t_ela - unchanged.value, todays_precipitation=amounts)


def _curve_point(
    relation: Relation, today: _TodaysPrecipitation, percent: int, unchanged: _Temperature, options: ClimateOptions
) -> CurvePoint:
    """The cooling (K) that explains the ELA if precipitation differed by ``percent``.

    With e the site's departure from the relation f, the former ELA has f(T) + e = ratio · today's precipitation.
    """
    ratio = 1 + percent / 100
    needed = relation.temperature(ratio * today.amount)
    errors = ratio * today.errors / relation.slope(needed) - unchanged.errors
    sd = float(np.hypot(np.linalg.norm(errors), relation.temperature_sd(needed, today.scatter(relation, ratio))))
    cooling, is_covered = needed - unchanged.value, options.fitted_min <= needed <= options.fitted_max
    band = cooling - HALF_INTERVAL * sd, cooling + HALF_INTERVAL * sd
    return CurvePoint(relation.year, percent, (ratio - 1) * today.amount, cooling, sd, *band, needed, is_covered)


def _check_range(where: str, temperature: float, options: ClimateOptions, monitor: Monitor) -> None:
    """Warn if a summer ``temperature`` (°C) lies outside what the relations were fitted on."""
    if not options.fitted_min <= temperature <= options.fitted_max:
        monitor.warn(
            f"The summer at {where}, {temperature:.1f} °C, lies outside the {options.fitted_min:g} to "
            f"{options.fitted_max:g} °C that the relations cover, so precipitation is extrapolated. Check the "
            "temperature, its elevation, and that it is of the same time as the ELA."
        )
    for relation in ohmura_relations(options):
        if np.isnan(relation.precipitation(temperature)):
            monitor.warn(f"At {where} it is too cold for the relation of {relation.year} to give any precipitation.")
