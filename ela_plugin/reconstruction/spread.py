"""Intervals from the uncertainty in the shear stress and in the ratios, by quadrature and so without a seed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtri

from ..common.arrays import Array
from ..hypsometry.budget import log_sd
from ..hypsometry.curve import Hypsometry
from ..hypsometry.options import Ratios
from .options import USUAL_TAU, SpreadOptions

#: The glacier is reconstructed at these standard deviations of the stress, and interpolated between them.
CASES = np.array([-2.9, -1.45, 0.0, 1.45, 2.9])
LIKELIEST = len(CASES) // 2
#: Equally likely values of a standard normal variable.
_NORMAL = ndtri((np.arange(200) + 0.5) / 200)
#: The flow law accounts for part of what a shear stress may be; this share of its deviation is left. It is chosen.
_LEFT_TO_CHANCE = 0.5


@dataclass(frozen=True)
class Interval:
    """Standard deviation, and the 2.5th and 97.5th percentiles."""

    sd: float
    lo: float
    hi: float


def flow_stress_sd(options: SpreadOptions, given_tau: float | None = None, share: float = _LEFT_TO_CHANCE) -> float:
    """The deviation of log τ of flowing ice before any evidence: whole round a ``given_tau`` (kPa), else a share."""
    return log_sd(given_tau, options.tau_sd) if given_tau else share * log_sd(USUAL_TAU, options.tau_sd)


def interval(by_case: Sequence[float] | Array) -> Interval:
    """The interval of values that have one row for each of ``CASES``, and perhaps equally likely columns."""
    values = PchipInterpolator(CASES, np.asarray(by_case))(_NORMAL)
    low, high = np.percentile(values, [2.5, 97.5])
    return Interval(float(values.std()), float(low), float(high))


def ela_intervals(cases: Sequence[Hypsometry], ratios: Ratios, options: SpreadOptions) -> dict[str, Interval]:
    """The interval (m) of each method's ELA, with the ratio and the stress varied independently."""
    aar = np.clip(ratios.aar + options.aar_sd * _NORMAL, 0, 1)
    aabr = ratios.aabr * np.exp(log_sd(ratios.aabr, options.aabr_sd) * _NORMAL)
    thar = np.clip(ratios.thar + options.thar_sd * _NORMAL, 0, 1)
    return {
        "aar": interval(np.array([each.aar(aar) for each in cases])),
        "aabr": interval(np.array([each.aabr(aabr) for each in cases])),
        "ama": interval([each.mean for each in cases]),
        "meg": interval([float(each.aar(0.5)) for each in cases]),
        "thar": interval(np.array([each.thar(thar) for each in cases])),
    }


def interval_bounds(by_case: Array) -> Array:
    """The 2.5th and 97.5th percentile of each column, which rises with the stress."""
    return PchipInterpolator(CASES, by_case)(ndtri([0.025, 0.975]))


def widened(narrow: Interval, value: float, sd: float) -> Interval:
    """The interval round ``value`` with a further normal error ``sd``, which is independent of the rest."""
    below, above = np.hypot([value - narrow.lo, narrow.hi - value], ndtri(0.975) * sd)
    return Interval(float(np.hypot(narrow.sd, sd)), float(value - below), float(value + above))


def log_normal(value: float, log_deviation: float) -> Interval:
    """The interval of a log-normal variable whose median is ``value``."""
    return interval(value * np.exp(CASES * log_deviation))
