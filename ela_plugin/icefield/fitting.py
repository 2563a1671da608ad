"""The outlets' ELAs at which the ice just reaches every moraine.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Array, Mask
from ..iceflow.footprint import Sheet
from ..iceflow.options import GrowthOptions
from ..iceflow.physics import THINNING, balance_at, flow_law
from ..iceflow.search import OF_THE_SPARE, ReachingIce, cells_on_route, spare_ela
from ..iceflow.solver import Ice, steady_ice
from ..iceflow.valley import TrialGlacier
from ..messages.monitor import Monitor
from .open_ground import OpenGround

#: The search ends within this much (m) of each outlet's highest ELA that suffices.
PRECISION = 4.0
#: A step (m) is at most this long. It shrinks by this factor when it turns, and grows by this one when it does not.
_LONGEST_STEP, _SHORTER, _LONGER = 80.0, 0.5, 1.6
#: After so many rounds the ELAs only fall, so that the search ends with the ice at the moraines; and its limit.
_FREE_ROUNDS, _MOST_ROUNDS = 22, 34
#: The solver's tolerance while the search is far from its end, and near it.
_LOOSE, _TIGHT = 0.02, 0.002


@dataclass(frozen=True, eq=False)
class FittedIce:
    """The steady ice under which every outlet reaches its moraine, as far as it can.

    ``elas`` (m) are the outlets'. ``spare`` is how far (m) each could still rise; 0 where the ice falls short.
    """

    ground: OpenGround
    ice: Ice
    elas: Array
    spare: Array
    softness: float
    options: GrowthOptions

    @cached_property
    def sheet(self) -> Sheet:
        return Sheet(self.ground.grid, self.ice)

    @property
    def arrived(self) -> Mask:
        """Whether each outlet's ice reaches its moraine."""
        return self.spare > 0

    @cached_property
    def trials(self) -> list[TrialGlacier]:
        """Each outlet as one glacier among its neighbours."""
        reaches = (
            ReachingIce(each.domain, self.ice, float(ela), self.softness)
            for each, ela in zip(self.ground.valleys, self.elas)
        )
        return [TrialGlacier(valley, reach, self.options) for valley, reach in zip(self.ground.valleys, reaches)]


def fit_elas(
    ground: OpenGround,
    elas: Array,
    limits: Array,
    thickness: Array | None,
    softness: float,
    options: GrowthOptions,
    first_step: float,
    monitor: Monitor,
) -> FittedIce:
    """The ice whose outlets each just reach their own moraine.

    From ``elas`` (m) and the ice ``thickness``, within each outlet's least and greatest ELA in ``limits``.

    The ice's reach is no smooth function of the ELA, so each outlet has a step of its own, which lengthens while it
    points one way and halves when it turns.
    """
    valleys, law = ground.valleys, flow_law(options, ground.valleys[0].weight).softened(softness)
    routes = [cells_on_route(each.domain, each.route) for each in valleys]
    steps, was, tolerance = np.full(len(valleys), first_step), np.zeros(len(valleys)), _LOOSE
    for number in range(_MOST_ROUNDS):
        balance = balance_at(ground.ela_weights @ elas, valleys[0].domain.sun, options)
        ice = steady_ice(ground.mesh, law, balance, thickness, tolerance, monitor)
        spare = np.array([spare_ela(each.domain, ice, options, way) for each, way in zip(valleys, routes)]).clip(0)
        fitted = FittedIce(ground, ice, elas, spare, softness, options)
        is_close = (np.minimum(spare, steps) < PRECISION) | (number >= _FREE_ROUNDS)
        way = np.where(spare > 0, ~is_close & (elas < limits[1]), -1.0 * (elas > limits[0]))
        if not way.any() and tolerance == _TIGHT:
            break
        steps = np.clip(
            steps * np.select([way * was < 0, way * was > 0], [_SHORTER, _LONGER], 1.0), PRECISION / 2, _LONGEST_STEP
        )
        move = way * np.where(way > 0, np.minimum(steps, OF_THE_SPARE * spare), steps)
        tolerance = _TIGHT if np.abs(move).max() < 2 * PRECISION else tolerance
        elas, was, thickness = np.clip(elas + move, *limits), np.where(way == 0, was, way), ice.thickness
    return fitted


def refitted(old: FittedIce, ground: OpenGround, limits: Array, softness: float, monitor: Monitor) -> FittedIce:
    """The same fit on other cells, or with other ice."""
    thickness = ground.valleys[0].domain.thickness_from(old.ground.valleys[0].domain, old.ice.thickness)
    thickness = thickness * (softness / old.softness) ** -THINNING
    return fit_elas(ground, old.elas - PRECISION, limits, thickness, softness, old.options, 3 * PRECISION, monitor)
