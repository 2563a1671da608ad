"""One ELA less another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.options import HIGHEST_SUMMIT, LOWEST_BED
from .options import ChangeOptions


@dataclass(frozen=True)
class Ela:
    """An ELA and its standard deviation, in metres.

    ``sd`` is NaN where the method gives none. ``method_sd`` is the calibration's part of it.
    """

    value: float
    sd: float = np.nan
    method_sd: float = 0.0


@dataclass(frozen=True)
class Change:
    """A change in ELA, and the change in temperature that goes with it.

    In metres and kelvin, named as the result fields. Negative is lower and colder than the reference.
    """

    d_ela: float
    d_ela_sd: float
    d_temp: float
    d_temp_sd: float


def is_elevation(metres: float) -> bool:
    """Whether a number can be an ELA, and is no NaN or code for a missing value."""
    return LOWEST_BED < metres < HIGHEST_SUMMIT


def ela_change(ela: Ela, reference: Ela, options: ChangeOptions = ChangeOptions()) -> Change:
    """The change in ELA (m) from ``reference``, and in temperature (K) by the lapse rate.

    The errors are taken as independent but for the calibration's, and precipitation as unchanged.
    """
    difference, known = ela.value - reference.value, [each.sd for each in (ela, reference) if not np.isnan(each.sd)]
    variance = np.sum(np.square(known)) - 2 * shared_variance(ela, reference, options)
    sd = float(np.sqrt(max(variance, 0))) if any(known) or len(known) == 2 else np.nan
    temperature_sd = float(np.hypot(options.lapse_rate * sd, options.lapse_rate_sd * difference)) / 1000
    return Change(difference, sd, options.lapse_rate * difference / 1000, temperature_sd)


def shared_variance(ela: Ela, reference: Ela, options: ChangeOptions) -> float:
    """The covariance (m²) of two calibrated ELAs' errors, from the calibration that they share."""
    return options.method_correlation * ela.method_sd * reference.method_sd


def pooled(elas: Sequence[Ela], weights: Sequence[float]) -> Ela:
    """The weighted mean ELA (m). Its error holds the glaciers' scatter, and their own, which one method shares."""
    values, sds = np.array([(each.value, each.sd) for each in elas]).T
    mean = float(np.average(values, weights=weights))
    if len(elas) == 1:
        return elas[0]
    scatter = np.sqrt(np.average((values - mean) ** 2, weights=weights))
    method_sd = float(np.average([each.method_sd for each in elas], weights=weights))
    return Ela(mean, float(np.hypot(scatter, np.average(np.nan_to_num(sds), weights=weights))), method_sd)
