"""The steady state of ``solver.py`` on a wide grid, where one factorisation costs as much as twenty fluxes.

So each is put to more use: the cells are first balanced one by one, the balance follows the surface within a step,
and the factors are kept for as long as they serve. The numbers below were chosen for speed on the Rhine's catchment.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..common.arrays import Array, Mask
from ..messages.monitor import UNWATCHED, Monitor
from .solver import TOLERANCE, Balance, FaceFluxes, FlowLaw, Ice, Mesh, longest_step, steadied, steady_ice

#: Sweeps over single cells before each Newton step, and the share of its change that a cell takes in one.
_SWEEPS, _SHARE_TAKEN = 24, 0.8
#: They take in the cells whose thickness is off by over this much (m), and this many cells around those.
_UNSETTLED, _AROUND = 1.0, 3
#: After the sweeps, a Newton step needs only this share of the usual damping.
_DAMPING = 0.2
#: Below this imbalance, the balance follows the surface this many times in a step. Unlike a term in the matrix, that
#: cannot lead to an unstable state.
_NEAR, _FEEDBACKS = 0.3, 3
#: Below this imbalance, the factors are kept while each step leaves less than this share of it.
_VERY_NEAR, _STILL_SERVING = 0.03, 0.7
#: What has not settled by then is left to the more cautious ``steady_ice``.
_MOST_STEPS = 100


def steady_wide_ice(
    mesh: Mesh, law: FlowLaw, balance: Balance, start: Array, tolerance: float = TOLERANCE, monitor: Monitor = UNWATCHED
) -> Ice:
    """The steady ice of ``steady_ice``, from a thickness ``start`` (m) that is roughly right."""
    thickness = np.where(mesh.is_drain, 0.0, start)
    caution, last = np.ones(len(thickness)), np.zeros(len(thickness))
    solve, before = None, np.inf
    for _ in range(_MOST_STEPS):
        monitor.check()
        flow, gain = FaceFluxes(mesh, law, thickness), balance(mesh.bed + thickness)
        active, growth = flow.growth(gain)
        if (unsettled := np.abs(growth) > _UNSETTLED * flow.stiffness()).any():
            thickness = _after_sweeps(mesh, law, balance, thickness, unsettled, monitor)
            flow, gain = FaceFluxes(mesh, law, thickness), balance(mesh.bed + thickness)
            active, growth = flow.growth(gain)
        imbalance = np.abs(growth).sum() / max(gain[active].clip(0).sum(), 1e-30)
        if imbalance <= tolerance:
            return Ice(mesh, thickness, gain, flow.inflow, True)
        limit = caution * longest_step(thickness)
        if solve is None or imbalance > min(_VERY_NEAR, _STILL_SERVING * before):
            solve = None  # Two sets of factors would double the memory.
            solve = flow.factorised(active, _DAMPING * np.abs(growth) / limit)
        surface, least = mesh.bed + thickness, -np.minimum(limit, thickness)
        step = np.clip(active * solve(growth), least, limit)
        for _ in range(_FEEDBACKS * (imbalance < _NEAR)):
            step = np.clip(active * solve(growth + active * (balance(surface + step) - gain)), least, limit)
        thickness, caution, last, before = thickness + step, steadied(caution, step, last), step, imbalance
    solve = None
    return steady_ice(mesh, law, balance, thickness, max(tolerance, TOLERANCE), monitor)


def _after_sweeps(
    mesh: Mesh, law: FlowLaw, balance: Balance, thickness: Array, unsettled: Mask, monitor: Monitor
) -> Array:
    """The thickness (m) after the ``unsettled`` cells, mostly at fronts, have each sought their own balance."""
    near = ndimage.maximum_filter(mesh.spread(unsettled), 2 * _AROUND + 1) & mesh.inside
    # The cells at the edge of that part do not grow, as if they were drains, and so keep their thickness.
    part = replace(mesh, inside=near, drains=mesh.drains | ~ndimage.minimum_filter(near | ~mesh.inside, 3))
    cells, swept, gain = near[mesh.inside], thickness.copy(), balance(mesh.bed + thickness)
    first, first_gain, gradient = thickness[cells], gain[cells], (balance(mesh.bed + thickness + 1) - gain)[cells]
    local = first
    for _ in range(_SWEEPS):
        monitor.check()
        flow = FaceFluxes(part, law, local)
        growth = flow.growth(first_gain + gradient * (local - first))[1]
        local = (local + _SHARE_TAKEN * growth / (flow.stiffness() + np.abs(growth) / longest_step(local))).clip(0)
    swept[cells] = local
    return swept
