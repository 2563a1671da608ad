"""The ice surface of a glacier that is known by its measurements along the centerlines alone."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..hypsometry.budget import FITTED_CURVES, ErrorTerm, IceSurface
from ..hypsometry.curve import Hypsometry
from .curves import NODE_WEIGHTS, Curves

#: Eq. 5 makes the ice too thick. This share of it was fitted to 48 Alpine glaciers by tools/validate/surfaces.py.
SHARE_OVER_CENTERLINE = 0.78
#: The curves' error in the ELA: in metres on thin ice, and as a share of eq. 5's mean thickness.
_CURVES_SD, _ICE_SD = 16.0, 0.115


def likely_surface(best: Sequence[Curves]) -> IceSurface:
    """The likeliest real surface over the ``best`` curves. Those fitted to an ice surface hold no ice."""
    error = math.hypot(_CURVES_SD, _ICE_SD * float(NODE_WEIGHTS @ best[0].ice[:, 0]))
    return IceSurface(
        curves_hypsometry(best, SHARE_OVER_CENTERLINE), FITTED_CURVES, (ErrorTerm("Fitted curves", error),)
    )


def curves_hypsometry(branches: Sequence[Curves], ice_share: float = 1.0) -> Hypsometry:
    """The area by elevation of the fitted beds under ``ice_share`` of their modelled ice."""
    surfaces = [(each.bed + ice_share * each.ice)[:, 0] for each in branches]
    ends = np.hstack([[surface[:-1], surface[1:]] for surface in surfaces])
    areas = np.hstack([np.diff(each.x) * (each.width[:-1, 0] + each.width[1:, 0]) / 2 for each in branches])
    # A width of zero at an end must not move the toe or the headwall.
    return Hypsometry.of_patches(ends.min(axis=0), ends.max(axis=0), np.maximum(areas, 1e-6))
