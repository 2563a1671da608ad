"""The calibrated ELA: the best estimate of a glacier's balanced-budget ELA, with its whole error."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..messages.monitor import UNWATCHED, Monitor
from ..messages.wording import HALF_INTERVAL
from .budget import ErrorTerm, combined, log_sd
from .curve import Hypsometry
from .options import Calibration

#: The share by which the error grows for each doubling or halving beyond the fitted glaciers. No data bear on it.
_WIDENING = 0.25


@dataclass(frozen=True)
class Fit:
    """The constants of the calibrated ELA.

    AABR = ``ratio``·R^``exponent`` with an error of hypot(``least_sd``, ``sd_per_km``·R) metres, R the range in km.

    ``ranges`` (m) and ``areas`` (km²) are the least and greatest among the glaciers fitted.
    """

    ratio: float
    exponent: float
    least_sd: float
    sd_per_km: float
    ranges: tuple[float, float]
    areas: tuple[float, float]

    def ratio_at(self, z_range: float) -> float:
        """The balance ratio of a glacier that spans ``z_range`` metres of elevation."""
        return float(self.ratio * (z_range / 1000) ** self.exponent)


#: As tools/calibrate.py prints it, from the observed ELAs of 74 glaciers (WGMS).
FIT = Fit(ratio=1.65, exponent=0.49, least_sd=35.0, sd_per_km=32.0, ranges=(220.0, 2200.0), areas=(0.09, 92.15))


@dataclass(frozen=True)
class CalibratedEla:
    """The calibrated ELA and its error, named as the result fields: in metres, but for the ratio ``cal_aabr``.

    ``cal_sd_m`` is the method's part of ``cal_sd``. The rest, in quadrature, is the surface's and the extent's.
    """

    ela_cal: float
    cal_sd: float
    cal_lo: float
    cal_hi: float
    cal_sd_m: float
    cal_aabr: float


def calibrated_ela(
    hypsometry: Hypsometry,
    options: Calibration = Calibration(),
    monitor: Monitor = UNWATCHED,
    *,
    terms: Iterable[ErrorTerm] = (),
    fit: Fit = FIT,
) -> CalibratedEla:
    """The calibrated ELA (m) of an ice surface with its 95 % interval: the AABR's, with the ratio of ``FIT``.

    ``terms`` are the errors of a surface or an outline that is modelled. See docs/methods/hypsometric.md."""
    z_range = hypsometry.z_max - hypsometry.z_min
    chosen, chosen_sd = options.chosen_ratio()
    ratio = balance_ratio(hypsometry, options, fit)
    ela = float(hypsometry.aabr(ratio))
    # Small glaciers scatter by least_sd, which no ratio explains. A ratio's own error replaces the rest.
    of_ratio = fit.sd_per_km * z_range / 1000 if chosen_sd is None else _ela_sd_from_ratio(hypsometry, ratio, chosen_sd)
    fitted_sd = math.hypot(fit.least_sd, of_ratio)
    unbounded = ela if chosen or ratio == fit.ratio_at(z_range) else float(hypsometry.aabr(fit.ratio_at(z_range)))
    method_sd = math.hypot(fitted_sd * _error_factor(hypsometry, fit), unbounded - ela)
    if method_sd > 1.005 * fitted_sd:
        monitor.note(
            f"With {hypsometry.area / 1e6:,.2f} km² and a range of {z_range:,.0f} m, this glacier lies outside those "
            f"that the calibrated ELA was fitted on ({fit.areas[0]:.2f} to {fit.areas[1]:.0f} km², "
            f"{fit.ranges[0]:,.0f} to {fit.ranges[1]:,.0f} m), so the method's error was widened by "
            f"{method_sd / fitted_sd - 1:.0%}."
        )
    if options.cal_ratio is not None and options.cal_region:
        monitor.note(f"{Calibration.called('cal_ratio')} was used in place of the regional ratio.")
    sd = math.hypot(method_sd, combined(terms), options.cal_extra_sd)
    return CalibratedEla(ela, sd, ela - HALF_INTERVAL * sd, ela + HALF_INTERVAL * sd, method_sd, ratio)


def balance_ratio(hypsometry: Hypsometry, options: Calibration, fit: Fit = FIT) -> float:
    """The ratio that was chosen, or else the one fitted for this glacier's range of elevation."""
    return options.chosen_ratio()[0] or fit.ratio_at(float(np.clip(hypsometry.z_max - hypsometry.z_min, *fit.ranges)))


def error_budget(calibrated: CalibratedEla, terms: Sequence[ErrorTerm], options: Calibration) -> list[ErrorTerm]:
    """Every term of ``cal_sd``, the method's first."""
    method, extra = ErrorTerm("The method", calibrated.cal_sd_m, True), ErrorTerm("Given", options.cal_extra_sd)
    return [each for each in (method, *terms, extra) if each.metres]


def _ela_sd_from_ratio(hypsometry: Hypsometry, ratio: float, ratio_sd: float) -> float:
    """The ELA's deviation (m) for a log-normal ratio, which stays positive however wide its error."""
    return float(np.ptp(hypsometry.aabr(ratio * np.exp(log_sd(ratio, ratio_sd) * np.array([-1, 1]))))) / 2


def _error_factor(hypsometry: Hypsometry, fit: Fit) -> float:
    """1 among the fitted glaciers, and more the farther the range or the area lies outside theirs."""
    sizes = (hypsometry.z_max - hypsometry.z_min, fit.ranges), (hypsometry.area / 1e6, fit.areas)
    return 1 + _WIDENING * max(abs(math.log2(size / np.clip(size, *limits))) for size, limits in sizes)
