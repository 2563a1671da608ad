"""How well the models reproduce measurements, beside a guess that needs no model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from ..messages.wording import HALF_INTERVAL
from .ensemble import MemberRuns, spread
from .targets import TargetYear


@dataclass(frozen=True)
class Skill:
    """A model's errors against measurements.

    Over ``years`` annual balances, ``inside`` of them in the 95 % interval. NaN where nothing was measured. Balances
    are in m w.e., and ``ela_error`` is the mean absolute error (m).
    """

    name: str
    years: int
    rmse: float
    bias: float
    winter_rmse: float
    ela_error: float
    inside: int | None = None


def model_skill(runs: MemberRuns, targets: Sequence[TargetYear]) -> Skill:
    """A model's errors of balance (m w.e.) and ELA (m), between each survey's own dates."""
    shape = len(targets), len(runs.members)
    annual = np.reshape([runs.daily[:, each.period.days].sum(axis=1) for each in targets], shape).T
    winter = [runs.daily[:, each.period.start : each.period.winter_stop].sum(axis=1).mean() for each in targets]
    elas = dict(zip(runs.years, runs.on_glacier(runs.ela)))
    modelled = np.array([annual.mean(axis=0), winter, [elas.get(each.survey.year, np.nan) for each in targets]])
    errors = modelled - _measurements(targets)
    monthly_errors = dict(
        zip(runs.years, np.broadcast_to(runs.monthly_error(lambda each: each @ runs.bands.weights), len(runs.years)))
    )
    sd = np.hypot(spread(annual), [monthly_errors.get(each.survey.year, 0.0) for each in targets])
    inside = int((np.abs(errors[0]) <= HALF_INTERVAL * sd).sum()) if len(annual) > 1 else None
    return _skill(runs.name, errors, inside)


def baseline_skill(calibration: Sequence[TargetYear], targets: Sequence[TargetYear]) -> Skill:
    """The errors of predicting the calibration years' mean for every year."""
    means = np.array([[_mean(values)] for values in _measurements(calibration)])
    return _skill("no-skill baseline", means - _measurements(targets), None)


def _measurements(targets: Sequence[TargetYear]) -> Array:
    """The years' measured annual and winter balances (m w.e.) and ELAs (m), as three rows."""
    return np.reshape([(each.survey.annual, each.survey.winter, each.survey.ela) for each in targets], (-1, 3)).T


def _skill(name: str, errors: Array, inside: int | None) -> Skill:
    annual, winter, ela = errors
    years = int(np.isfinite(annual).sum())
    return Skill(name, years, _mean(annual**2) ** 0.5, _mean(annual), _mean(winter**2) ** 0.5, _mean(abs(ela)), inside)


def _mean(values: Array) -> float:
    return np.nan if np.isnan(values).all() else float(np.nanmean(values))
