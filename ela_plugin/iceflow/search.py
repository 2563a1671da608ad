"""The ELA at which the ice just reaches the moraine.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..common.arrays import Array, Index
from ..geo.geometry import densify
from ..messages.monitor import UNWATCHED, Monitor
from .domain import Domain
from .options import FlowOptions
from .physics import THINNING, balance_at
from .solver import FlowLaw, Ice, steady_ice

#: The search ends within this much (m) of the highest ELA that suffices, and solves each trial to this tolerance.
#: docs/performance/reconstruction.md has what a far tighter tolerance would move.
_PRECISION, _TOLERANCE = 1.5, 2e-4
_MOST_TRIALS = 30
#: Without a like solution, the first ELA lies above this percentage of the glacier's ground.
_FIRST_GUESS = 35
#: If the ice falls short, the ELA first drops by this much (m), from a like solution or a guess; then twice as far.
_SHORT_DROP, _LONG_DROP = 12.0, 60.0
#: The ELA rises by this share of what it has to spare, and by at most this share of the way to one that was too high.
OF_THE_SPARE, _OF_THE_BRACKET = 0.9, 0.55
#: A metre to spare is taken to be worth at least and at most so many metres of ELA.
_PACES = 0.3, 10.0
#: From a like solution, the search starts this much (m) higher: a little lower, so as to start with too much ice.
USUAL_RISE = -5.0
#: A front of more than this many cells is a lobe's, and the ice must reach this share of it.
_LONG_FRONT, _MOST_OF_IT = 8, 0.85
#: A share of the front that is reached beyond that is worth about this much (m) of ELA.
_ELA_PER_FRONT = 600.0


@dataclass(frozen=True, eq=False)
class ReachingIce:
    """The steady ice that just reaches a moraine.

    ``ela`` (m) is that of level ground in the balance. ``softness`` multiplies deformation and sliding.

    Unless it has ``arrived``, no ELA that was allowed brought the ice where it should be.
    """

    domain: Domain
    ice: Ice
    ela: float
    softness: float
    arrived: bool = True


def reach_moraine(
    domain: Domain,
    options: FlowOptions,
    law: FlowLaw,
    softness: float = 1.0,
    near: ReachingIce | None = None,
    route: Array | None = None,
    lowest: float = -np.inf,
    monitor: Monitor = UNWATCHED,
    rise: float = USUAL_RISE,
) -> ReachingIce:
    """The steady ice under the highest ELA at which it reaches the front (Plummer & Phillips 2003).

    From too much ice, the ELA is raised until it only just reaches the front, and covers the points of ``route``.

    ``near`` is a like solution, and ``rise`` (m) how far above its ELA this one's is expected. The ELA stays above
    ``lowest`` (m) and above the front.
    """
    law, mesh = law.softened(softness), domain.mesh
    way = cells_on_route(domain, route)
    lowest = max(lowest, domain.toe_z)
    if near is None:
        ela, thickness = float(np.percentile(mesh.bed[domain.core], _FIRST_GUESS)), None
    else:
        thickness = domain.thickness_from(near.domain, near.ice.thickness) * (softness / near.softness) ** -THINNING
        ela = near.ela + rise
    best: ReachingIce | None = None
    too_high, best_spare, pace, drop = np.inf, np.inf, 1.0, _SHORT_DROP if near else _LONG_DROP
    for _ in range(_MOST_TRIALS):
        ela = max(ela, lowest)
        ice = steady_ice(mesh, law, balance_at(ela, domain.sun, options), thickness, _TOLERANCE, monitor)
        latest, spare = ReachingIce(domain, ice, ela, softness), spare_ela(domain, ice, options, way)
        if spare > 0:
            if best is not None:
                # The metres of ELA that one metre to spare has turned out to be worth.
                pace = float(np.clip((ela - best.ela) / max(best_spare - spare, 1e-9), *_PACES))
            best, best_spare = latest, spare
        else:
            too_high = ela
        if best is None:
            if ela <= lowest:
                return replace(latest, arrived=False)
            ela, thickness, drop = ela - drop, ice.thickness, 2 * drop
            continue
        if min(pace * best_spare, too_high - best.ela) < _PRECISION:
            return best
        # Falling a little short keeps the ice at the front, where its outflow tells how far there is to go.
        step = min(OF_THE_SPARE * pace * best_spare - _PRECISION / 3, _OF_THE_BRACKET * (too_high - best.ela))
        ela, thickness = best.ela + step, best.ice.thickness
    last = best or latest
    return replace(last, ice=replace(last.ice, converged=False), arrived=best is not None)


def covers(reach: ReachingIce, route: Array) -> bool:
    """Whether ice lies all along the points of ``route``."""
    return _is_covered(reach.domain, reach.ice, cells_on_route(reach.domain, route))


def front_reached(domain: Domain, ice: Ice) -> float:
    """The share of the front that has the glacier's ice within a cell."""
    touched = (ice.inflow > 0) & domain.front
    # A cell in a corner of the line has no open side, and counts with its neighbours.
    return float((touched | touched[domain.mesh.neighbours].any(axis=0))[domain.front].mean())


def cells_on_route(domain: Domain, route: Array | None) -> Index:
    """The mesh's cells along ``route``, but for drains. Its points may lie farther apart than the cells do."""
    if route is None or not len(route):
        return np.empty(0, int)
    cells = domain.cells_at(densify(route, domain.grid.cell))
    cells = cells[cells >= 0]
    return cells[~domain.mesh.is_drain[cells]]


def _is_covered(domain: Domain, ice: Ice, way: Index) -> bool:
    """Whether one unbroken band of ice leads along the cells ``way``, or beside them, and on to the front.

    Two tongues that nearly meet are no such band. Below the way's first cell, the ice may take any course.
    """
    if not len(way):
        return True
    mesh, from_toe = domain.mesh, domain.from_toe
    beside, band = mesh.neighbours, from_toe < from_toe[way[0]] + domain.terminus.span
    around = np.vstack([way, beside[:, way]])
    band[around] = True
    pieces = ndimage.label(mesh.spread(band & (ice.thickness > 0)))[0][mesh.inside]
    return any((pieces[around] == each).any(axis=0).all() for each in set(pieces[beside[:, domain.front]].flat) - {0})


def spare_ela(domain: Domain, ice: Ice, options: FlowOptions, way: Index) -> float:
    """About how far (m) the ELA could rise before the ice fell short; 0 if it does.

    It is the outflow at the front, divided by the ice that a metre of ELA takes from the glacier each year.
    """
    if not _is_covered(domain, ice, way):
        return 0.0
    responding = domain.core & (ice.thickness > 0) & (ice.balance < options.max_accumulation)
    weights: Array = np.where(ice.balance > 0, 1 / options.gradient_ratio, 1.0)[responding]
    spare = ice.drained(domain.front) / (options.balance_gradient / 1000 * max(weights.sum(), 1) * domain.mesh.cell**2)
    if domain.front.sum() > _LONG_FRONT:
        return min(spare, _ELA_PER_FRONT * (front_reached(domain, ice) - _MOST_OF_IT))
    return spare
