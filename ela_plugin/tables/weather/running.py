"""Running totals, as of a weighing gauge or of ERA5-Land, and the amounts between their rows.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, Mask
from .record import Series
from .steps import DAY, SKIPPED_ROW, Steps

#: A running total rises at least so often, and so many times as often as it falls.
_LEAST_RISES, _RISES_PER_FALL = 50, 4
#: A gauge was emptied if it falls by this share of its content, taken as at least the second share of its range.
_EMPTYING, _LEAST_FILL = 0.2, 0.05
#: A total restarts daily if, of at least so many falls, this share is at one hour, with so many rises to each.
_LEAST_RESTARTS, _AT_RESTART, _RISES_A_DAY = 10, 0.9, 1.5


def is_running(series: Series) -> bool:
    """Whether a series is a running total.

    Amounts fall as often as they rise; a total only falls when it starts again.
    """
    rises, falls = _changes(series)
    return bool(
        rises.sum() >= _LEAST_RISES and (rises.sum() > _RISES_PER_FALL * falls.sum() or _daily_restarts(series).any())
    )


def increments(series: Series, steps: Steps) -> Array:
    """The amount that each row adds to a running total, in the total's unit.

    NaN where the total started again from an unknown level. After a gap, a row gets only its own share.
    """
    known = ~np.isnan(series.values)
    totals, restarts = series.values[known], _daily_restarts(series)
    intervals = np.maximum(np.diff(series.times[known]).astype(float) / DAY, steps.spans[known][1:])
    if restarts.any():
        amounts = np.where(restarts, totals[1:], np.diff(totals))
        amounts[intervals > SKIPPED_ROW * steps.spans[known][1:]] = np.nan
    else:
        # A gauge's reading wavers, so only a new high counts, until it is emptied.
        emptied = np.diff(totals) < -_EMPTYING * np.maximum(totals[:-1] - totals.min(), _LEAST_FILL * np.ptp(totals))
        highs = np.concatenate([np.maximum.accumulate(run) for run in np.split(totals, np.flatnonzero(emptied) + 1)])
        amounts = np.where(emptied, np.nan, np.diff(highs)) * steps.spans[known][1:] / intervals
    found = np.full(len(known), np.nan)
    found[np.flatnonzero(known)[1:]] = amounts
    return found


def _changes(series: Series) -> tuple[Mask, Mask]:
    """Rises and falls from one known row to the next, beyond the noise of packed numbers."""
    values = series.values[~np.isnan(series.values)]
    noise = 1e-4 * np.abs(values).max()
    return np.diff(values) > noise, np.diff(values) < -noise


def _daily_restarts(series: Series) -> Mask:
    """The rows at which a total starts again, if it does so at one time of every day."""
    rises, falls = _changes(series)
    clock = series.times[~np.isnan(series.values)][1:].astype(np.int64) % DAY
    at_restart = clock == np.bincount(clock[falls], minlength=1).argmax()
    is_daily = (falls & at_restart).sum() > _AT_RESTART * falls.sum() and (
        rises & ~at_restart
    ).sum() > _RISES_A_DAY * falls.sum()
    return at_restart & (is_daily and falls.sum() >= _LEAST_RESTARTS)
