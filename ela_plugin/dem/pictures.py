"""Telling a picture of the terrain from the terrain: hillshades, rendered maps and stretches to 8 bits.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from ..common.options import HIGHEST_SUMMIT
from ..messages.errors import InputError
from ..rasters.options import DemOptions

#: A picture, slope or aspect has under this share of its values beyond these. Cubic resampling overshoots a little.
_LOWEST_VALUE, _HIGHEST_VALUE, _STRAY_SHARE = -1.0, 360.0, 0.01
#: Shading changes from cell to cell by over this share of its spread, and over this much. So many steps show it.
_SHADING_CHANGE, _LEAST_CHANGE, _FEWEST_STEPS = 0.25, 2.0, 1000
#: The usual tops of a stretch, each with the ranges in which its lowest and its highest value are found.
_STRETCHES = {1: ((-np.inf, 1), (-np.inf, 1)), 255: ((-np.inf, 10), (250, 256)), 100: ((0, 1), (99, 100))}


def picture_error(name: str, sign: str, may_be_heights: bool = True) -> InputError:
    """The error that refuses the raster ``name`` as a picture. ``sign`` says what gave it away."""
    way_out = f" If it does hold elevations, choose their unit in {DemOptions.called('z_unit')}." * may_be_heights
    return InputError(
        f"The {name} is a picture, such as a hillshade, a rendered image or an 8-bit stretch: {sign}. Give the "
        f"raster that it was made from, or export that one as 'Raw data'.{way_out}"
    )


def in_picture_range(values: Array) -> bool:
    """Whether nearly all values lie in the range of a hillshade, a slope or an aspect."""
    known = values[~np.isnan(values)]
    return bool(
        known.size and np.mean((known < _LOWEST_VALUE) | (known > _HIGHEST_VALUE)) < _STRAY_SHARE and np.ptp(known)
    )


def require_heights(name: str, window: Array, overview: Array) -> None:
    """Refuse a picture, or kilometres, from some neighbouring cells of a raster and a thinned view of it all."""
    if not in_picture_range(overview):
        return
    if sign := _picture_sign(window, overview):
        raise picture_error(name, sign)
    if max(np.nanmax(window), np.nanmax(overview)) < HIGHEST_SUMMIT / 1000:
        raise InputError(
            f"The {name} reaches only {np.nanmax(overview):.3g}, so it seems to be in kilometres. Convert it to "
            f"metres. If it does hold metres, choose them in {DemOptions.called('z_unit')}."
        )


def _picture_sign(window: Array, overview: Array) -> str:
    """Why a raster whose values are in a picture's range is one; empty if it is none."""
    low, high = np.nanmin(overview), np.nanmax(overview)
    for top, (lows, highs) in _STRETCHES.items():
        if lows[0] <= low <= lows[1] and highs[0] <= high <= highs[1]:
            return f"its values run from 0 to {top}"
    # Terrain climbs steadily, whereas its shading changes at every ridge, however fine the cells.
    lag = max(min(window.shape) // 100, 1)
    steps = np.concatenate([np.diff(window[::lag, ::lag], axis=axis).ravel() for axis in (0, 1)])
    steps = steps[~np.isnan(steps)]
    if steps.size > _FEWEST_STEPS and steps.std() > _SHADING_CHANGE * np.nanstd(window) > _LEAST_CHANGE:
        return f"its values, {low:.0f} to {high:.0f}, change from cell to cell as shading does"
    return ""
