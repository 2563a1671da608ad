"""The units of climate rasters, which their files seldom declare."""

from __future__ import annotations

import re

import numpy as np

from ..common.arrays import Array
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..tables.columns import DEPTH_SYMBOLS, MILLIMETRES, TEMPERATURE_SYMBOLS, TENTH_KELVIN, TO_CELSIUS, depth_unit
from ..tables.options import DepthUnit, TemperatureUnit, WeatherFormat
from ..tables.table import words
from ..tables.weather.units import DRIEST, DRY, WET, WETTEST

_option = WeatherFormat.called
_DECLARED = {"°F": r"(deg(rees?)? ?)?(f|fahrenheit)", "°C": r"(deg(rees?)? ?)?(c|celsius)"}
#: No month's mean is colder or warmer (°C).
_COLDEST, _WARMEST = -75.0, 42.0
#: A month's mean in kelvin lies between these, and in 0.1 K between ten times these. All limits here are chosen.
_LEAST_KELVIN, _MOST_KELVIN = 200, 320
#: Whole numbers that are all above this are read in 0.1 °C, but may as well be kelvin.
_MAYBE_KELVIN = 250


def looks_like_kelvin(values: Array) -> bool:
    return bool(np.nanmin(values) > _LEAST_KELVIN and np.nanmax(values) < _MOST_KELVIN)


def temperature_unit(around: Array, declared: str, name: str, chosen: TemperatureUnit, monitor: Monitor) -> str:
    """The raster's unit, as a key of ``TO_CELSIUS``: the one chosen, or declared, or that its values suggest.

    ``around`` are the values near a glacier, after the file's own scale and offset.
    """
    values = around[~np.isnan(around)]
    low, high, are_whole = values.min(), values.max(), not (values % 1).any()
    unit = TEMPERATURE_SYMBOLS.get(chosen) or next(
        (unit for unit, pattern in _DECLARED.items() if re.fullmatch(pattern, words(declared))), ""
    )
    if unit:
        return unit
    if low > 10 * _LEAST_KELVIN and high < 10 * _MOST_KELVIN:
        return TENTH_KELVIN
    if looks_like_kelvin(values) and (not are_whole or words(declared) in ("k", "kelvin")):
        return "kelvin"
    is_beyond_celsius = low < _COLDEST or high > _WARMEST
    if are_whole and is_beyond_celsius:
        if low > _MAYBE_KELVIN:
            monitor.warn(f"{name} was read in 0.1 °C. If it is in kelvin, set {_option('temperature_unit')}.")
        return "0.1 °C"
    if is_beyond_celsius:
        raise InputError(
            f"{name} holds {low:.4g} to {high:.4g} around the glacier, which cannot be °C. Set "
            f"{_option('temperature_unit')}."
        )
    if are_whole and high > low:
        monitor.warn(
            f"{name} holds whole numbers, which were read as °C. If they are tenths, as in WorldClim 1.4, set "
            f"{_option('temperature_unit')}."
        )
    return "°C"


def in_celsius(values: Array, unit: str, name: str) -> Array:
    """``values`` in °C. What is no climate is refused."""
    scale, offset = TO_CELSIUS[unit]
    celsius = values * scale + offset
    if np.nanmin(celsius) < _COLDEST or np.nanmax(celsius) > _WARMEST:
        raise InputError(
            f"{name}, in {unit}, comes to {np.nanmin(celsius):.0f} to {np.nanmax(celsius):.0f} °C at the glacier, "
            f"which is no climate. Check the file and {_option('temperature_unit')}."
        )
    return celsius


def in_millimetres(months: Array, declared: str, name: str, chosen: DepthUnit, monitor: Monitor) -> tuple[Array, str]:
    """The months' precipitation (mm), and the unit that it was read in."""
    unit = chosen or depth_unit([declared]) or DepthUnit.MILLIMETRE
    months, symbol = months * MILLIMETRES[unit], DEPTH_SYMBOLS[unit]
    if re.search(r"\b(s|sec|second|h|hour|d|day)\b", words(declared)):
        raise InputError(f"{name} is a rate, in {declared}. Give the totals of each month, or of the year.")
    finding = f"{name}, in {symbol}, comes to {months.sum():,.0f} mm a year at the glacier"
    if months.min() < 0 or not DRIEST <= months.sum() <= WETTEST:
        negative = ", with negative months" if months.min() < 0 else ""
        raise InputError(f"{finding}{negative}. Check the file and {_option('precipitation_unit')}.")
    if not DRY <= months.sum() <= WET:
        monitor.warn(f"{finding}, which is unlikely. Check {_option('precipitation_unit')}.")
    return months, symbol
