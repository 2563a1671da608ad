"""Series in °C, mm a day and W/m². What is unlikely in its unit is refused.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ...common.arrays import DAYS_PER_YEAR, Array
from ...messages.errors import InputError
from ...messages.monitor import Monitor
from ..columns import DEPTH_SYMBOLS, MILLIMETRES, TEMPERATURE_SYMBOLS, TO_CELSIUS, are_whole, depth_unit
from ..options import DepthUnit, Period, ShortwaveUnit, TemperatureUnit, WeatherFormat
from .record import Series, Variable
from .running import increments, is_running
from .screening import without_impossible
from .steps import DAY, Steps

_option = WeatherFormat.called
#: How a header names each unit.
_TEMPERATURE_UNITS = {
    TemperatureUnit.TENTH_CELSIUS: r"(0 1|1 10)( 176)? ?(o?c|deg\w*|grad\w*|celsius)|tenths?|zehntel\w*",
    TemperatureUnit.CELSIUS: r"(deg|o)?c|celsius",
    TemperatureUnit.KELVIN: r"(deg)?k|kelvin",
    TemperatureUnit.FAHRENHEIT: r"(deg|airt)?f|fahrenheit",
}
_DEPTH_PER = r"(mm|cm|m|m?2|in|inch|inches)( ?w ?e)? (per |pro |par )?"
#: The pattern of a period in a header, its name, and its days.
_PERIODS = {
    rf"{_DEPTH_PER}(s|sec|second)": ("a second", 1 / DAY),
    rf"{_DEPTH_PER}(h|hr|hour)": ("an hour", 1 / 24),
    rf"{_DEPTH_PER}(d|day|tag|jour|24 ?h(rs?|ours)?)": ("a day", 1.0),
    rf"{_DEPTH_PER}(min|minute)": ("a minute", 1 / 1440),
    rf"{_DEPTH_PER}(a|yr|year)": ("a year", DAYS_PER_YEAR),
}
_SECOND, _HOUR, _DAY, _, _ = _PERIODS.values()
_ROW, _RUNNING = ("a row", None), ("as a running total", None)
_CHOSEN_PERIODS = dict(zip(list(Period)[1:], (_ROW, _SECOND, _HOUR, _DAY, _RUNNING)))
#: The pattern of an energy in a header, its symbol, and its J/m².
_ENERGIES = {
    "mj": ("MJ/m²", 1e6),
    "kj": ("kJ/m²", 1e3),
    "j cm ?2?|^cglo j$|^glot?$": ("J/cm²", 1e4),
    "j|^ssrd$|^surface solar radiation downwards": ("J/m²", 1.0),
    "kw ?hr?": ("kWh/m²", 3.6e6),
    "w ?hr?": ("Wh/m²", 3600.0),
}
_MJ, _, _J_CM2, _J, _KWH, _ = _ENERGIES.values()
_CHOSEN_ENERGIES = dict(
    zip(list(ShortwaveUnit)[2:], ((_MJ, _DAY), (_KWH, _DAY), (_MJ, _ROW), (_J_CM2, _ROW), (_J, _ROW)))
)
#: Yearly precipitation (mm) outside the outer two is refused if the unit is a guess, and outside the inner doubted.
DRIEST, DRY, WET, WETTEST = 20.0, 120.0, 7000.0, 20_000.0
#: What the wettest cells of a reanalysis come to if each day gets one hour's precipitation.
_WET_AS_HOURS = 400.0
#: Air temperatures (°C) beyond these are faults: the first is below the world's record, and no glacier is so hot.
_COLDEST, _HOTTEST = -90, 50
#: The world's record rainfalls follow 420 mm × hours^0.475. Gauges and reanalyses have a little negative noise (mm).
_RECORD_RAIN, _RECORD_EXPONENT, _NEGATIVE_RAIN = 420, 0.475, -0.5
#: Shortwave radiation (W/m²): a sensor's offset at night, too low a peak, and more than any moment's or day's mean.
_DARKEST, _DIM, _BRIGHTEST, _BRIGHTEST_DAY = -50, 50, 1800, 600
#: Temperatures without a unit: the range of kelvin, and that of whole °F, beyond which whole numbers are tenths.
_KELVIN, _WHOLE_F = (200, 325), (-70, 115)
_WARM_MEDIAN, _WARM_HIGH = 22, 35  # °C; a warmer median or 97th percentile may be °F.
#: Precipitation without a unit: ERA5's is in metres under this a day, and that beside °F in inches under this mean.
_ERA5_METRES, _INCHES_A_DAY = 0.5, 0.5
_STEADY_PRESSURE = 0.8  # A "P" that stays above this share of its highest value is air pressure.
_MUCH_BLANK = 0.2  # If more rows are blank and none is 0, the blanks may be dry days.


@dataclass(frozen=True, eq=False)
class ScreenedSeries:
    """A variable's series, in order and without codes."""

    variable: Variable
    series: Series
    steps: Steps


@dataclass(frozen=True, eq=False)
class ConvertedSeries:
    """A variable in our units, as means over each row's span. ``unit`` is the one that it was read in."""

    reading: ScreenedSeries
    values: Array
    unit: str


def temperature_units(
    readings: Sequence[ScreenedSeries], chosen: TemperatureUnit, monitor: Monitor
) -> list[TemperatureUnit]:
    """The unit of each temperature.

    A variable without a unit has that of another in its file. If none has one, the values decide.
    """
    declared = [
        chosen or next((unit for unit, name in _TEMPERATURE_UNITS.items() if each.variable.declares(name)), None)
        for each in readings
    ]

    def shared(file: str) -> TemperatureUnit:
        together = [(each, unit) for each, unit in zip(readings, declared) if each.variable.file == file]
        stated = next((unit for _, unit in together if unit), None)
        values = np.concatenate([each.series.values for each, _ in together])
        return stated or _unit_by_values(values, together[0][0].variable, monitor)

    return [unit or shared(each.variable.file) for each, unit in zip(readings, declared)]


def _unit_by_values(values: Array, variable: Variable, monitor: Monitor) -> TemperatureUnit:
    """The unit of temperatures that declare none, by their range."""
    low, usual, high = np.nanpercentile(values, [3, 50, 97])
    if low > _KELVIN[0] and high < _KELVIN[1]:
        return TemperatureUnit.KELVIN
    if are_whole(values) and (low < _WHOLE_F[0] or high > _WHOLE_F[1]) and low > 10 * _COLDEST and high < 10 * _HOTTEST:
        return TemperatureUnit.TENTH_CELSIUS
    if usual > _WARM_MEDIAN or high > _WARM_HIGH:
        monitor.warn(
            f"{variable.where} was read as °C, but is warm for that (up to {high:.0f}). If it is °F or tenths, set "
            f"{_option('temperature_unit')}."
        )
    return TemperatureUnit.CELSIUS


def to_celsius(reading: ScreenedSeries, unit: TemperatureUnit, monitor: Monitor) -> ConvertedSeries:
    """A temperature in °C, without its impossible values."""
    symbol = TEMPERATURE_SYMBOLS[unit]
    scale, offset = TO_CELSIUS[symbol]
    values = reading.series.values * scale + offset
    what, remedy = f"air temperature in {symbol}", _option("temperature_unit")
    impossible = (values < _COLDEST) | (values > _HOTTEST)
    values = without_impossible(values, impossible, reading.series, reading.variable, what, remedy, monitor)
    return ConvertedSeries(reading, values, symbol)


def to_millimetres(
    reading: ScreenedSeries, beside: TemperatureUnit, is_ghcn: bool, options: WeatherFormat, monitor: Monitor
) -> ConvertedSeries:
    """Precipitation in mm a day, without its impossible values. ``beside`` is the unit of the temperature."""
    variable, remedy = reading.variable, f"{_option('precipitation_unit')} or {_option('precipitation_period')}"
    unit = options.precipitation_unit or depth_unit(variable.headers)
    unit = unit or _undeclared_depth(reading, beside, is_ghcn, monitor)
    # Earth Engine's months are sums, but its hours are ERA5's own.
    names = "^tp( m)?$" if reading.steps.is_coarse else "^(tp( m)?|total precipitation( hourly)?)$"
    is_ecmwf = unit is DepthUnit.METRE and variable.declares(names)
    rate, period = _per_day(reading, _CHOSEN_PERIODS.get(options.precipitation_period), is_ecmwf, monitor)
    blank = np.isnan(reading.series.values)
    if not reading.steps.is_coarse and blank.mean() > _MUCH_BLANK and np.nanmin(rate) > 0:
        monitor.warn(
            f"{variable.where} is never 0 but missing in {blank.mean():.0%} of its rows, which were filled as gaps. If "
            f"they were dry, put their text, or the word 'blank', in {_option('dry_codes')}."
        )
    values, spans, symbol = rate * MILLIMETRES[unit], reading.steps.spans, f"{DEPTH_SYMBOLS[unit]} {period}"
    impossible = (values * spans < _NEGATIVE_RAIN) | (values * spans > _RECORD_RAIN * (24 * spans) ** _RECORD_EXPONENT)
    what = f"precipitation in {symbol}"
    values = np.maximum(without_impossible(values, impossible, reading.series, variable, what, remedy, monitor), 0)
    yearly = float(np.nansum(values * spans) / spans[~np.isnan(values)].sum()) * DAYS_PER_YEAR
    is_chosen = options.precipitation_unit if yearly < DRIEST else options.precipitation_period
    if not DRIEST <= yearly <= WETTEST and not is_chosen:
        hint = "looks like metres, or a rate" if yearly < DRIEST else "may be in tenths, or a running total"
        raise InputError(
            f"{variable.where}, in {symbol}, comes to {yearly:,.6g} mm a year, so it {hint}. Set {remedy}."
        )
    could_be_hourly = variable.declares("^tp( m)?$") and is_ecmwf and reading.steps.step == 1
    if could_be_hourly and yearly < _WET_AS_HOURS and not options.precipitation_period:
        monitor.warn(
            f"{variable.where} comes to {yearly:,.0f} mm a year as daily sums. If these are ERA5's daily means, they "
            f"are per hour. Say which in {_option('precipitation_period')}."
        )
    elif not DRY <= yearly <= WET:
        monitor.warn(f"{variable.where}, in {symbol}, comes to an unlikely {yearly:,.0f} mm a year. Check {remedy}.")
    return ConvertedSeries(reading, values, symbol)


def summed(parts: Mapping[Variable, Series]) -> tuple[Variable, Series]:
    """The ``parts`` of the precipitation added up, in the first one's unit, at the times that all have."""
    first, label = next(iter(parts)), " + ".join(each.label for each in parts)
    units = [depth_unit(each.headers) for each in parts]
    periods = {next((name for name in _PERIODS if each.declares(name)), "") for each in parts}
    times = reduce(np.intersect1d, (series.times for series in parts.values()))
    if len(periods) > 1 or any(units) != all(units) or not len(times):
        raise InputError(
            f"{first.file}: {label} cannot be added, as their units or their times differ. Make them alike."
        )
    rows = [np.searchsorted(series.times, times) for series in parts.values()]
    factors = [MILLIMETRES[unit] / MILLIMETRES[units[0]] if unit else 1.0 for unit in units]
    total = np.sum([series.values[own] * factor for series, own, factor in zip(parts.values(), rows, factors)], axis=0)
    # ECMWF's parts are stored as its total is.
    headers = ("tp", *first.headers[1:]) if first.declares("^(cp|lsp)$") else first.headers
    series = replace(parts[first], times=times, values=total, lines=parts[first].lines[rows[0]])
    return replace(first, headers=headers, label=label), series


def _undeclared_depth(reading: ScreenedSeries, beside: TemperatureUnit, is_ghcn: bool, monitor: Monitor) -> DepthUnit:
    """The unit of a precipitation whose header has none, by its values and the temperature's unit."""
    values = reading.series.values
    if reading.variable.declares("^tp$") and np.nanmax(values) < _ERA5_METRES:
        return DepthUnit.METRE
    is_era5 = beside is TemperatureUnit.KELVIN and reading.variable.declares("^total precipitation( sum| hourly)?$")
    if is_era5 and np.nanmax(values) < _ERA5_METRES * max(reading.steps.step, 1) ** 0.5:
        return DepthUnit.METRE
    low, high = np.nanmin(values), np.nanmax(values)
    if reading.variable.declares("^p$") and _STEADY_PRESSURE * high < low < high and not is_running(reading.series):
        raise InputError(
            f"{reading.variable.where} stays between {low:g} and {high:g}, as air pressure "
            f"does. Name the precipitation in {_option('precipitation_column')}, or if this is it, set "
            f"{_option('precipitation_unit')}."
        )
    if beside is TemperatureUnit.TENTH_CELSIUS and are_whole(values):
        unit = DepthUnit.TENTH_MILLIMETRE
    elif beside is TemperatureUnit.FAHRENHEIT and np.nansum(values) / reading.steps.spans.sum() < _INCHES_A_DAY:
        unit = DepthUnit.INCH
    else:
        return DepthUnit.MILLIMETRE
    if not is_ghcn:
        monitor.warn(
            f"{reading.variable.where} has no unit. To go with the temperature's, it was read in "
            f"{DEPTH_SYMBOLS[unit]}. Confirm or change that in {_option('precipitation_unit')}."
        )
    return unit


def _per_day(
    reading: ScreenedSeries, chosen: tuple[str, float | None] | None, is_ecmwf: bool, monitor: Monitor
) -> tuple[Array, str]:
    """Amounts as daily rates, and the period that they were taken to be of."""
    variable, series, steps = reading.variable, reading.series, reading.steps
    period = chosen or next((each for name, each in _PERIODS.items() if variable.declares(name)), None)
    if period is None and not steps.is_coarse and is_running(series):
        period = _RUNNING
    # ERA5's monthly means are of daily totals, and its other values of one hour, whichever hours were ordered.
    if period is None and is_ecmwf and steps.step != 1:
        period = _DAY if steps.is_coarse else _HOUR
        if 1 / 23 < steps.step < 1:
            monitor.warn(
                f"{variable.where} has a value {steps.name}, each read as one hour's, as in ERA5. If they are sums "
                f"of several hours, set {_option('precipitation_period')} and {_option('shortwave_unit')}."
            )
    name, days = period or _ROW
    amounts = increments(series, steps) if period is _RUNNING else series.values
    if np.isnan(amounts).all():
        raise InputError(
            f"{variable.where} has too few values for a running total. Check {_option('precipitation_period')}."
        )
    return amounts / (days or steps.spans), name


def to_watts(reading: ScreenedSeries, chosen: ShortwaveUnit, monitor: Monitor) -> ConvertedSeries:
    """Shortwave radiation in W/m², without its impossible values."""
    variable, values, symbol = reading.variable, reading.series.values, "W/m²"
    if not chosen and variable.declares("kw m ?2"):
        values, symbol = values * 1000, "kW/m²"
    energy, period = _CHOSEN_ENERGIES.get(chosen, (None, None))
    if not chosen and not variable.declares("w ?m ?2?"):
        energy = next((each for name, each in _ENERGIES.items() if variable.declares(name)), None)
    if energy:
        names = "^ssrd" if reading.steps.is_coarse else "^ssrd|^surface solar radiation downwards( hourly)?$"
        rate, name = _per_day(reading, period, energy is _J and variable.declares(names), monitor)
        values, symbol = rate * energy[1] / DAY, f"{energy[0]} {name}"
    remedy = f"{_option('shortwave_unit')}, or {_option('shortwave_column')} to 'none'"
    impossible = (values < _DARKEST) | (values > np.where(reading.steps.spans < 1, _BRIGHTEST, _BRIGHTEST_DAY))
    what = f"shortwave radiation in {symbol}"
    values = without_impossible(values, impossible, reading.series, variable, what, remedy, monitor)
    if np.nanmax(values) < _DIM:
        raise InputError(
            f"{variable.where}, in {symbol}, never reaches {_DIM} W/m², which is too little. Set {remedy}."
        )
    return ConvertedSeries(reading, np.maximum(values, 0), symbol)
