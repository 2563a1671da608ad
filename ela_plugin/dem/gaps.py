"""Bridging a raster's gaps, and refusing those too large to bridge.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from ..geo.cells import fill_nearest
from ..geo.window import Window
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .seams import seam_height

#: A gap is small if none of it is farther than this (m, or 2 cells) from data...
MAX_GAP_REACH = 150.0
#: ...and all gaps together take no more than this share of what is needed.
MAX_GAP_SHARE = 0.2
#: A gap of more cells takes its nearest values, as a smooth fill would be slow.
_LARGEST_SOLVE = 100_000
#: Pits and spikes are routine under this height (m), if they move the glacier's foot and top by under these (m).
_SLIGHT_HEIGHT, _SLIGHT_AT_FOOT, _SLIGHT_AT_TOP = 150.0, 37.5, 75.0
_SKIRT_CELLS = 3  # A flaw's skirt is taken out with it, so its gap may reach this much farther.


def bridge(values: Array, wanted: Mask) -> Array:
    """``values`` with the NaN cells in ``wanted`` filled smoothly from their edges. A plane stays a plane."""
    unknown = wanted & np.isnan(values)
    count = int(unknown.sum())
    if count == 0 or np.isnan(values).all():
        return values
    nearest = fill_nearest(values)[unknown]
    filled = values.copy()
    filled[unknown] = nearest if count > _LARGEST_SOLVE else _solve_laplace(values, unknown, nearest)
    return filled


def _solve_laplace(values: Array, unknown: Mask, nearest: Array) -> Array:
    """The values of the ``unknown`` cells that are each the mean of their four neighbours."""
    count = len(nearest)
    number = np.full(np.add(values.shape, 2), -1)
    number[1:-1, 1:-1][unknown] = np.arange(count)
    known = np.pad(values, 1, constant_values=np.nan)
    row, column = np.nonzero(number >= 0)
    # The faint pull towards the nearest value settles patches that touch no data.
    diagonal, right_side = np.full(count, 1e-9), 1e-9 * nearest
    pairs = [np.tile(np.arange(count), (2, 1))]
    for i, j in ((row - 1, column), (row + 1, column), (row, column - 1), (row, column + 1)):
        linked = number[i, j] >= 0
        diagonal = diagonal + (linked | ~np.isnan(known[i, j]))
        right_side = right_side + np.nan_to_num(known[i, j])
        pairs.append(np.array([np.flatnonzero(linked), number[i, j][linked]]))
    places = np.hstack(pairs)
    entries = np.append(diagonal, np.full(places.shape[1] - count, -1.0))
    return spsolve(sparse.csc_matrix((entries, tuple(places)), (count, count)), right_side, "MMD_AT_PLUS_A")


def require_cover(window: Window, needed: BaseGeometry, monitor: Monitor = UNWATCHED, name: str = "DEM") -> Window:
    """``window`` with data all over ``needed``: small gaps are bridged with a warning, others refused."""
    gaps = np.isnan(window.values)
    if gaps.all():
        raise InputError(
            f"The {name} has no data at this glacier: it lies outside the {name}, or in a gap of nodata, "
            f"zeros or other fill values. Check both layers' CRS, or use a {name} that covers it."
        )
    inside = window.mask(needed)
    if not inside.any():
        inside = window.mask(needed.buffer(max(window.spacing)))
    _warn_of_seams(window, inside, monitor, name)
    missing = gaps & inside
    if not missing.any():
        return window
    share = missing.sum() / inside.sum()
    reach = ndimage.distance_transform_edt(gaps, sampling=window.spacing)
    flaw_heights = np.full(window.shape, np.nan) if window.flaws is None else window.flaws
    flawed = missing & ~np.isnan(flaw_heights)
    limit = max(MAX_GAP_REACH, 2 * max(window.spacing)) + _SKIRT_CELLS * max(window.spacing) * flawed.any()
    if share > MAX_GAP_SHARE or reach[missing].max() > limit:
        causes = "pits, spikes or voids smeared by resampling, " if flawed.any() else ""
        raise InputError(
            f"The {name} has a gap over {share:.1%} of the glacier, up to {reach[missing].max():,.0f} m from "
            f"any data ({causes}nodata, zeros or other fill values, or the {name}'s edge). Fill the gap, or use a "
            f"{name} that covers the glacier."
        )
    patches, _ = ndimage.label(gaps & (reach <= limit))
    bridged = bridge(window.values, np.isin(patches, patches[missing]))
    if (flawed == missing).all() and _are_slight(flaw_heights[inside], bridged[inside]):
        monitor.note(f"{flawed.sum():,} cell(s) at small pits or spikes of the {name} were bridged.")
    elif flawed.any():
        monitor.warn(
            f"The {name} has pits, spikes, or voids smeared by an earlier resampling or clip, over {share:.1%} of the "
            "glacier. They were bridged by interpolation. Look at its hillshade, and declare its nodata value "
            "before you resample it."
        )
    else:
        monitor.warn(f"Gaps in the {name} over {share:.1%} of the glacier were bridged by interpolation.")
    return window.with_values(bridged)


def _are_slight(flaw_heights: Array, bridged: Array) -> bool:
    """Whether it hardly matters if the flaws were real: they are low, and the glacier's range stays much the same."""
    as_given = np.where(np.isnan(flaw_heights), bridged, flaw_heights)
    foot, top = (abs(end(as_given) - end(bridged)) for end in (np.nanmin, np.nanmax))
    return bool(
        np.nanmax(np.abs(flaw_heights - bridged)) < _SLIGHT_HEIGHT and foot < _SLIGHT_AT_FOOT and top < _SLIGHT_AT_TOP
    )


def _warn_of_seams(window: Window, inside: Mask, monitor: Monitor, name: str) -> None:
    """Warn if a joint between tiles crosses the cells ``inside``."""
    if height := seam_height(window.values, inside, window.cell):
        monitor.warn(
            f"A straight step of about {height:,.0f} m crosses the glacier along the {name}'s grid. Unless it is a "
            "real cliff, tiles of different datum or position were joined there, and the result may be off by as "
            f"much. Align them, or use one {name}. Resampling to the nearest cell leaves such steps too: use bilinear."
        )
