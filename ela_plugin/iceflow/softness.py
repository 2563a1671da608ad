"""The ice's softness: as it comes, or fitted to mapped margins or to a shear stress."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..common.arrays import Array
from .margins import heights_above
from .physics import THINNING
from .valley import TrialGlacier

#: The softness is fitted between its inverse and this.
_SOFTEST = 1e4
_MOST_STEPS = 12
#: A fit ends once the stress, or the thickness at the points, is off by under this share.
_STRESS_PRECISION, _HEIGHT_PRECISION = 0.002, 0.003


def fit_softness_to_stress(start: TrialGlacier, tau: float) -> TrialGlacier:
    """The glacier whose mean driving stress is ``tau`` (kPa)."""
    return _stiffened_until(start, lambda trial: float(np.log(trial.tau / tau)), _STRESS_PRECISION)


def fit_softness_to_points(start: TrialGlacier, points: Array, limits: tuple[float, float]) -> TrialGlacier:
    """The glacier that stands above as many of ``points`` as below, with its stress (kPa) within ``limits``."""
    depth = float(start.footprint.thickness.max()) / 2

    def too_thick(trial: TrialGlacier) -> float:
        misfit = float(np.median(heights_above(points, trial.footprint))) / depth
        return float(np.clip(misfit, np.log(trial.tau / limits[1]), np.log(trial.tau / limits[0])))

    return _stiffened_until(start, too_thick, _HEIGHT_PRECISION)


def narrowed_stress_sd(prior: float, misfits: Array, leverage: float, height_sd: float) -> float:
    """The deviation of log τ after a fit. ``leverage`` is the surface's rise (m) at the evidence per unit log τ.

    The points count as one measurement, since neighbours on a trimline share their errors.
    """
    error = float(np.hypot(np.sqrt(np.mean(misfits**2)), height_sd))
    return prior * error / max(float(np.hypot(error, prior * leverage)), 1e-9)


def _stiffened_until(trial: TrialGlacier, too_thick: Callable[[TrialGlacier], float], tolerance: float) -> TrialGlacier:
    """The glacier that is within ``tolerance`` of the right thickness.

    The secant method on the logarithm of the softness. ``too_thick`` is about a share of the thickness.
    """
    error, slope = too_thick(trial), THINNING
    for _ in range(_MOST_STEPS):
        old = np.log(trial.reach.softness)
        new = float(np.clip(old + np.clip(error / slope, -2, 2), -np.log(_SOFTEST), np.log(_SOFTEST)))
        if abs(error) < tolerance or abs(new - old) < 0.005:
            break
        trial = trial.regrown(np.exp(new))
        before, error = error, too_thick(trial)
        slope = float(np.clip((before - error) / (new - old), THINNING / 4, THINNING * 4))
    return trial
