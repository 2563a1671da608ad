"""Levenberg–Marquardt steps for many fits at once, where a curve is linear in all but one or two parameters.

The linear coefficients are solved for exactly at every step (variable projection, in Kaufman's form).
Arrays of points are shaped (points, fits).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array

_TINY = 1e-300


class Effort(NamedTuple):
    """When a fit is done: after so many ``steps``, or when one promises under ``tolerance`` of its squared error.

    That may be one value for each fit.
    """

    steps: int
    tolerance: float | Array

    def for_share(self, share: float) -> Effort:
        """The effort for a branch with this share of the glacier's area, whose errors reach the ELA as much smaller."""
        return Effort(int(self.steps * share + 0.5), self.tolerance / max(share, 0.01))


CONVERGED = Effort(40, 1e-5)
_MINOR_SHARE, _MINOR_SLACK = 0.1, 100  # A branch with less of the area has so many times the tolerance.


def for_best_fit(share: float | Array) -> Effort:
    """The effort for the fit to all points of a branch with this share of the glacier's area."""
    return Effort(CONVERGED.steps, CONVERGED.tolerance * np.where(np.asarray(share) < _MINOR_SHARE, _MINOR_SLACK, 1))


#: ``terms(u, parameters)`` gives the two terms, and a function from their coefficients to the curve's
#: derivative by each parameter.
Terms = Callable[[Array, Array], tuple[Array, Array, Callable[[Array, Array], list[Array]]]]


def polish(terms: Terms, u: Array, y: Array, start: Array, limits: Array, effort: Effort) -> tuple[Array, Array, Array]:
    """Parameters, coefficients and squared error of the least-squares fit nearest to ``start``.

    ``start`` is shaped (parameters, fits), and ``limits`` holds two such: low and high. Fits drop out when done.
    """
    parameters, state = start.copy(), _linearise(terms, u, y, start, last=False)
    damping, live = np.zeros(y.shape[1]), np.arange(y.shape[1])
    floor = 1e-20 * (y * y).sum(axis=0)
    tolerance = effort.tolerance + np.zeros(y.shape[1])
    for step in range(1, effort.steps + 1):
        before = state[:, live]
        trial, promised = _step(before, parameters[:, live], limits[:, :, live], damping[live])
        worthwhile = promised > tolerance[live] * before[0] + floor[live]
        live, trial = live[worthwhile], trial[:, worthwhile]
        if not live.size:
            break
        outcome = _linearise(terms, u.take(live, axis=1), y.take(live, axis=1), trial, last=step == effort.steps)
        better = outcome[0] < state[0, live]
        parameters[:, live[better]], state[:, live[better]] = trial[:, better], outcome[:, better]
        damping[live] = np.where(better, damping[live] / 3, 4 * damping[live] + 1)
    return parameters, state[1:3], state[0]


def _linearise(terms: Terms, u: Array, y: Array, parameters: Array, last: bool) -> Array:
    """Each fit's state, in rows: squared error, two coefficients, two gradient terms, and the normal h00, h01, h11.

    The second term is split into its ``lean`` on the first and the part ``across`` it, so that each coefficient is
    one dot product. If this is the ``last`` look at these fits, the rows that only a step needs stay 0.
    """
    first, second, derivatives = terms(u, parameters)
    ones = np.ones(len(y))

    def dot(a: Array, b: Array) -> Array:
        return ones @ (a * b)

    dual = first / (dot(first, first) + _TINY)
    lean = dot(dual, second)
    across = second - lean * first
    across_dual = across / (dot(across, across) + _TINY)

    def split(values: Array) -> tuple[Array, Array, Array]:
        """``values`` as their multiples of the first term and of ``across``, and the rest."""
        along = dot(dual, values)
        rest = values - along * first
        crosswise = dot(across_dual, rest)
        rest -= crosswise * across
        return along, crosswise, rest

    state = np.zeros((8, y.shape[1]))
    along, state[2], residual = split(y)
    state[0], state[1] = dot(residual, residual), along - lean * state[2]
    if not last:
        j = [split(each)[2] for each in derivatives(state[1], state[2])]
        state[3], state[5] = dot(j[0], residual), dot(j[0], j[0])
        if len(j) == 2:
            state[4], state[6], state[7] = (dot(j[1], each) for each in (residual, *j))
    return state


def _step(state: Array, parameters: Array, limits: Array, damping: Array) -> tuple[Array, Array]:
    """Where one step within the limits leads, and the gain in squared error that it promises."""
    (g0, g1, h00, h01, h11), (low, high) = state[3:], limits
    h00 = h00 + _TINY
    if len(parameters) == 1:
        trial = _within(parameters + g0 / (h00 * (1 + damping)), low, high)
        return trial, (trial - parameters)[0] * g0
    # Damped along the valley floor, not along the axes: the two parameters are strongly correlated.
    lean = h01 / h00
    stiffness = (np.abs(h11 - lean * h01) + 1e-14 * h11) * (1 + damping) + _TINY
    reach = (1 + np.abs(parameters[1])) / (1 + damping)
    second = _within(parameters[1] + _within((g1 - lean * g0) / stiffness, -reach, reach), low[1], high[1])
    # If the second parameter is stopped, the first adapts.
    first = _within(parameters[0] + g0 / (h00 * (1 + 0.1 * damping)) - lean * (second - parameters[1]), low[0], high[0])
    return np.array([first, second]), np.abs((first - parameters[0]) * g0 + (second - parameters[1]) * g1)


def _within(values: Array, low: Array, high: Array) -> Array:
    """``np.clip``, without the overhead that it has before numpy 1.25."""
    return np.minimum(np.maximum(values, low), high)
