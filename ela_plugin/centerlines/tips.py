"""Where the lines through an outline start and end.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..common.arrays import Array
from ..geo.geometry import chainage
from .mesh import MARGIN_NODES_PER_CELL, OutlineMesh

#: A stretch of margin is level if it stays within this share of the glacier's relief.
_LEVEL_SHARE = 0.005
#: As in OGGM, no head lies in the lowest third of the glacier.
_LOWEST_HEAD = 1 / 3
_MOST_PEAKS, _LEAST_SPACINGS = 1000, 5  # However short the margin, the spacing fits into it five times.


def find_toes(mesh: OutlineMesh, spacing: float) -> list[int]:
    """The nodes that are the lowest within ``spacing`` (m) along the outer margin, lowest first."""
    return _peaks(mesh, -mesh.z[: mesh.rim], spacing, -np.inf)


def find_heads(mesh: OutlineMesh, spacing: float) -> list[int]:
    """The nodes that are the highest within ``spacing`` (m) along the outer margin, highest first."""
    z, on_ice = mesh.z[: mesh.rim], mesh.z[mesh.clearance > 0]
    return _peaks(mesh, z, spacing, min(np.quantile(on_ice if on_ice.size else z, _LOWEST_HEAD), z.max()))


def _peaks(mesh: OutlineMesh, height: Array, spacing: float, lowest: float) -> list[int]:
    """The nodes of the outer margin whose ``height`` is greatest within ``spacing`` (m), and at least ``lowest``."""
    along = chainage(mesh.xy[np.append(np.arange(mesh.rim), 0)])
    step = mesh.cell / MARGIN_NODES_PER_CELL
    slot = (along[:-1] / step).astype(int)
    highest = np.full(slot[-1] + 1, -np.inf)
    np.maximum.at(highest, slot, height)
    reach = max(int(min(spacing, along[-1] / _LEAST_SPACINGS) / step), 3)
    is_peak = height >= ndimage.maximum_filter1d(highest, 2 * reach + 1, mode="wrap")[slot]
    peaks = np.flatnonzero(is_peak & (height >= lowest))
    # Of a level stretch, which is all peaks, one node will do.
    peaks = peaks[np.diff(peaks, prepend=-2) > 1]
    peaks = peaks[np.argsort(-height[peaks], kind="stable")][:_MOST_PEAKS]
    level = _LEVEL_SHARE * float(np.ptp(mesh.z))
    return list(dict.fromkeys(_middle_of_level(mesh, height, peak, level) for peak in peaks))


def _middle_of_level(mesh: OutlineMesh, height: Array, peak: int, level: float) -> int:
    """The middle of the level stretch around ``peak``, so that a blunt end gets its line in the centre."""
    order = np.arange(peak - mesh.rim, peak)
    off_level = np.flatnonzero(np.abs(height[order] - height[peak]) > level)
    if not off_level.size:
        return int(peak)
    stretch = np.append(order[off_level[-1] + 1 :], order[: off_level[0]]) % mesh.rim
    along = chainage(mesh.xy[stretch])
    return int(stretch[np.abs(along - along[-1] / 2).argmin()])
