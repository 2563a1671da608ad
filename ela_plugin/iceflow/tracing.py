"""Which ice flows to which terminus. The divides are those of the ice's own surface.

The numbers here were chosen on the 66 glaciers of docs/validation/moraines.md, with none left out.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..common.arrays import Array, Index, Mask
from ..geo import trees
from .solver import Ice

#: A tongue spreads to its margins, and each would be a divide. So below the ELA this share of the thickness is
#: taken off the surface, which leads the ice back to mid-valley; in full from this share of the greatest melt.
_GATHERING, _FULL_MELT = 0.3, 0.25
#: Another tongue is a glacier of its own if it ends this share of the ablation area's height below their parting.
_OWN_TONGUE = 0.2
#: Tongues that end side by side, and part below this share of that height, are the lobes of one glacier.
_LOBES = 0.85


def share_flowing_to(ice: Ice, goal: Mask, closed: Mask, nearby: Mask, toe: float, ela: float) -> Array:
    """The share of each cell's ice, 0 to 1, that belongs to the tongue which ends in the drains ``goal``.

    The drains ``closed`` are no terminus, and ``nearby`` cells are those in which a second lobe may end.
    ``toe`` and ``ela`` are the elevations (m) of the ablation area's ends.
    """
    level, upper, lower = _descents(ice, closed & ~goal)
    lobes_below = np.where(nearby, toe + _LOBES * (ela - toe), -np.inf)
    ends = _termini(level, upper, lower, ice.mesh.is_drain, goal, _OWN_TONGUE * (ela - toe), lobes_below)
    count, weights = len(level), level[upper] - level[lower]
    weights /= np.bincount(upper, weights, count)[upper]
    has_outflow = np.bincount(upper, minlength=count) > 0
    # From the lowest cell up, the system is triangular.
    rank = np.argsort(np.argsort(level, kind="stable"))
    matrix = sparse.identity(count) - sparse.csr_matrix((weights, (rank[upper], rank[lower])), (count, count))
    arriving = np.zeros(count)
    arriving[rank] = goal[ends] & ~has_outflow
    return splu(matrix.tocsc(), "NATURAL", 0, relax=1, panel_size=1).solve(arriving)[rank]


def _descents(ice: Ice, closed: Mask) -> tuple[Array, Index, Index]:
    """The level that the ice follows, and the pairs of cells from which and to which it falls."""
    mesh = ice.mesh
    melt = (-ice.balance).clip(0)
    on_tongue = (melt / (_FULL_MELT * max(melt[ice.thickness > 0].max(initial=0), 1e-9))).clip(0, 1)
    level = ice.surface - _GATHERING * ice.thickness * on_tongue
    # Ties would be pits.
    level = level + 1e-9 * np.arange(len(level))
    _, first, second = mesh.faces
    upper, lower = np.where(level[first] > level[second], [first, second], [second, first])
    iced = ice.thickness > 0
    # Ice that enters a drain falls into it, however the levels lie.
    enters = mesh.is_drain[upper] & iced[lower] & (ice.surface[lower] > ice.surface[upper]) & ~closed[upper]
    np.minimum.at(level, upper[enters], level[lower[enters]] - 1e-3)
    upper, lower = np.where(level[first] > level[second], [first, second], [second, first])
    flows = iced[upper] & (iced[lower] | mesh.is_drain[lower] & ~closed[lower])
    return level, upper[flows], lower[flows]


def _termini(
    level: Array, upper: Index, lower: Index, is_exit: Mask, goal: Mask, least_depth: float, lobes_below: Array
) -> Index:
    """The cell in which each cell's ice ends. A hollow shallower than ``least_depth`` (m) overflows into the next."""
    ahead, steepest_last = np.arange(len(level)), np.argsort(level[upper] - level[lower])
    ahead[upper[steepest_last]] = lower[steepest_last]
    pit = trees.roots(ahead)
    saddles = np.flatnonzero(pit[upper] != pit[lower])
    saddles = saddles[np.argsort(level[upper[saddles]])]
    pairs = np.sort([pit[upper[saddles]], pit[lower[saddles]]], axis=0)
    saddles = saddles[np.sort(np.unique(pairs[0] * len(level) + pairs[1], return_index=True)[1])]
    # The goal is the deepest hollow of all, and any other exit the next.
    floor = np.where(goal, -2e9, np.where(is_exit, -1e9, level)).tolist()

    def overflows(deeper: int, shallower: int, height: float) -> bool:
        return bool(height - floor[shallower] < least_depth or (height < lobes_below[shallower] and goal[deeper]))

    return merge_hollows(floor, pit[upper[saddles]], pit[lower[saddles]], level[upper[saddles]], overflows)[pit]


def merge_hollows(
    floor: list[float], first: Index, second: Index, saddle: Array, overflows: Callable[[int, int, float], bool]
) -> Index:
    """Each cell's hollow, once every hollow that ``overflows`` has joined the deeper one beside it.

    ``floor`` is each cell's elevation (m). The hollows ``first`` and ``second`` meet at ``saddle`` (m), lowest first.
    """
    into = list(range(len(floor)))

    def end_of(cell: int) -> int:
        while into[cell] != cell:
            into[cell] = into[into[cell]]
            cell = into[cell]
        return cell

    for one, other, height in zip(first.tolist(), second.tolist(), saddle.tolist()):
        deeper, shallower = sorted((end_of(one), end_of(other)), key=floor.__getitem__)
        if overflows(deeper, shallower, height):
            into[shallower] = deeper
    return trees.roots(np.array(into))
