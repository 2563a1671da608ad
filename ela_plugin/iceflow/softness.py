"""The ice's softness, fitted to mapped margins or to a shear stress."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from ..common.arrays import Array
from .footprint import Sheet
from .margins import heights_above
from .physics import THINNING
from .valley import TrialGlacier

#: The softness is fitted between its inverse and this.
_SOFTEST = 1e4
#: The most steps, and the longest, in the logarithm of the thickness.
_MOST_STEPS, _LONGEST_STEP = 12, 0.5
#: A fit ends at a step under this: for one glacier's stress, and for its height.
_STRESS_PRECISION, _HEIGHT_PRECISION = 0.002, 0.003
#: The misfit is taken to answer a step at most this many times more, or less, than expected.
_MOST_LEVERAGE = 4.0


class _HasSoftness(Protocol):
    @property
    def sheet(self) -> Sheet: ...

    @property
    def softness(self) -> float: ...


Solved = TypeVar("Solved", bound=_HasSoftness)


def fit_softness(
    ice: Solved,
    too_thick: Callable[[Solved], float],
    softened: Callable[[Solved, float], Solved],
    precision: float,
    pull: float = 0.0,
) -> Solved:
    """The ice that is no longer ``too_thick``, which is about a share of its thickness.

    By Gauss-Newton steps on the logarithm of the thickness, down to one of ``precision``. ``softened`` solves the ice
    again, or returns it as it is where that fails. ``pull`` draws it towards a softness of 1: it is the variance of
    ``too_thick`` over that of the logarithm before any evidence.
    """
    misfit, leverage, limit = too_thick(ice), 1.0, THINNING * math.log(_SOFTEST)
    for _ in range(_MOST_STEPS):
        thicker = -THINNING * math.log(ice.softness)
        step = np.clip(-(leverage * misfit + pull * thicker) / (leverage**2 + pull), -_LONGEST_STEP, _LONGEST_STEP)
        step = float(np.clip(thicker + step, -limit, limit)) - thicker
        before, ice = ice, softened(ice, math.exp(-(thicker + step) / THINNING)) if abs(step) > precision else ice
        if ice is before:
            break
        old, misfit = misfit, too_thick(ice)
        leverage = float(np.clip((misfit - old) / step, 1 / _MOST_LEVERAGE, _MOST_LEVERAGE))
    return ice


def fit_softness_to_stress(start: TrialGlacier, tau: float) -> TrialGlacier:
    """The glacier whose mean driving stress is ``tau`` (kPa)."""
    return fit_softness(start, lambda trial: float(np.log(trial.tau / tau)), TrialGlacier.regrown, _STRESS_PRECISION)


def fit_softness_to_points(start: TrialGlacier, points: Array, limits: tuple[float, float]) -> TrialGlacier:
    """The glacier that stands above as many of ``points`` as below, with its stress (kPa) within ``limits``."""
    depth = float(start.footprint.thickness.max()) / 2

    def too_thick(trial: TrialGlacier) -> float:
        misfit = float(np.median(heights_above(points, trial.footprint))) / depth
        return float(np.clip(misfit, np.log(trial.tau / limits[1]), np.log(trial.tau / limits[0])))

    return fit_softness(start, too_thick, TrialGlacier.regrown, _HEIGHT_PRECISION)


def narrowed_stress_sd(prior: float, misfits: Array, leverage: float, height_sd: float) -> float:
    """The deviation of log τ after a fit. ``leverage`` is the surface's rise (m) at the evidence per unit log τ.

    The points count as one measurement, since neighbours on a trimline share their errors.
    """
    error = float(np.hypot(np.sqrt(np.mean(misfits**2)), height_sd))
    return prior * error / max(float(np.hypot(error, prior * leverage)), 1e-9)
