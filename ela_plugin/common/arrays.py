"""What all array code shares: type names, steps of time, a cell's neighbours, and a few small operations."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[np.float64]
    Array32 = NDArray[np.float32]
    Mask = NDArray[np.bool_]
    Index = NDArray[np.intp]
    Labels = NDArray[np.int32]
    Days = NDArray[np.datetime64]
else:  # numpy 1.20 has no NDArray.
    Array = Array32 = Mask = Index = Labels = Days = np.ndarray

#: What is added to a date needs a unit: numpy 2.5 deprecates bare integers.
ONE_SECOND, ONE_DAY = np.timedelta64(1, "s"), np.timedelta64(1, "D")
ONE_MONTH, ONE_YEAR = np.timedelta64(1, "M"), np.timedelta64(1, "Y")
DAYS_PER_YEAR = 365.25
#: A cell and all that touch it, as ``scipy.ndimage`` takes a neighbourhood.
EIGHT_NEIGHBOURS = np.ones((3, 3), bool)


def paired(first: Array, second: Array) -> Array:
    """``[first, second]``, broadcast to one shape."""
    pair = np.empty((2, *np.broadcast(first, second).shape))
    pair[0], pair[1] = first, second
    return pair


def zero_in_gaps(values: Array) -> Array:
    """``values`` with 0 for NaN. On a small glacier's cells, ``np.nan_to_num`` takes several times as long."""
    return np.where(np.isnan(values), 0.0, values)


def trapezoid_weights(x: Array) -> Array:
    """The length that each of the sorted positions ``x`` stands for: ``y @ weights`` integrates ``y``."""
    half_steps = np.diff(x) / 2
    return np.append(half_steps, 0.0) + np.append(0.0, half_steps)
