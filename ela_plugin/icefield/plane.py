"""The plane through values at a few places.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array

#: Places closer together than this share of the icefield's size give little of the plane's tilt.
_LEAST_BASE = 0.05


def plane_weights(places: Array, areas: Array, size: float, at: Array) -> Array:
    """The matrix that takes values at ``places`` to their least-squares plane at the points ``at``, one row each.

    The places weigh as their ``areas``, in an icefield ``size`` metres across. Across a row of them it is level.
    """
    weights = areas / areas.sum()
    middle = weights @ places
    moments = (places - middle).T * weights
    spread = moments @ (places - middle) + (_LEAST_BASE * size) ** 2 * np.eye(2)
    return weights + (at - middle) @ np.linalg.solve(spread, moments)
