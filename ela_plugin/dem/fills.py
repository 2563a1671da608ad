"""Finding the gaps that a raster does not declare.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..common.arrays import Array, Mask
from ..common.options import HIGHEST_SUMMIT, LOWEST_BED
from ..messages.errors import InputError
from ..rasters.options import Quantity

_ALWAYS_FILL = (-9999.0, -99999.0, -32767.0, -32768.0, 32767.0, 65535.0)
#: Real elevations too, so they count as fills only behind a cliff.
_SOMETIMES_FILL = (0.0, -1.0, -99.0, -999.0, -1000.0, 9999.0)
_FILL_IF_NO_ELEVATION = (-999.0, 9999.0)
#: A patch lies behind a cliff if half its neighbours differ by more than this (m), as those of no shore do.
_CLIFF_HEIGHT = 50.0
#: More different values than this above any summit are terrain in another unit, and no fill.
_MOST_FILLS = 20
THICKEST_ICE = 5000.0  # m; more than Antarctica's.


def mask_sentinels(raw: Array, quantity: Quantity) -> Array:
    """``raw`` with NaN in place of the usual fill values, before any scale and offset."""
    raw = np.where((np.abs(raw) > 1e9) | np.isin(raw, _ALWAYS_FILL), np.nan, raw)
    if quantity is not Quantity.ELEVATION:
        return np.where(np.isin(raw, _FILL_IF_NO_ELEVATION), np.nan, raw)
    for fill in _SOMETIMES_FILL:
        raw[_behind_a_cliff(raw, fill)] = np.nan
    return raw


def _behind_a_cliff(values: Array, fill: float) -> Mask:
    """The patches of ``fill`` that most of their neighbours stand far from: a lost tile, and no sea."""
    suspect = values == fill
    if not suspect.any():
        return suspect
    patches, count = ndimage.label(suspect)
    beside = np.where(suspect | np.isnan(values), 0, ndimage.maximum_filter(patches, size=3))
    neighbours = np.bincount(beside.ravel(), minlength=count + 1)
    gentle = np.bincount(beside[np.abs(values - fill) <= _CLIFF_HEIGHT], minlength=count + 1)
    return suspect & (2 * gentle <= neighbours)[patches]


def mask_implausible(metres: Array, quantity: Quantity, name: str) -> Array:
    """``metres`` with NaN for values that the Earth does not have. A whole range of them is refused as a wrong unit."""
    if quantity is Quantity.THICKNESS:
        return np.where((metres < 0) | (metres > THICKEST_ICE), np.nan, metres)
    if quantity is Quantity.OTHER:
        return metres
    impossible = (metres < LOWEST_BED) | (metres > HIGHEST_SUMMIT)
    if np.unique(metres[metres > HIGHEST_SUMMIT]).size > _MOST_FILLS:
        raise InputError(
            f"The {name} reaches {np.nanmax(metres):,.0f}, which cannot be metres. If it is in feet, set Z_UNIT; "
            "convert any other unit. If resampling has smeared a fill value, resample the original again with that "
            "value declared as nodata."
        )
    return np.where(impossible, np.nan, metres)
