"""The steady state of shallow ice on a grid: ∇·q = b wherever there is ice, and no thickness below zero.

q = −(deformation·H⁵ + sliding·H³)·|∇s|²·∇s, by finite volumes. Newton's method finds the state directly, as in
Bueler (2016), on the cells that hold or gain ice.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Array, Index, Mask
from ..messages.monitor import UNWATCHED, Monitor
from .linear import factorise, solve_sparse

#: In one step, a cell's thickness changes by at most this share of itself plus this many metres.
_STEP_SHARE, _STEP = 0.4, 12.0
#: The cells' imbalances, added up without their signs, as a share of the accumulation.
TOLERANCE = 5e-4
#: Where a step undoes half the last, the cell's longest step is cut to this share, and at most to this; elsewhere it
#: recovers by this factor.
_CUT, _SHORTEST, _RECOVERY = 0.5, 0.01, 1.3
#: One over a cell's longest time step (years).
_LEAST_DAMPING = 1e-4

#: The balance (m of ice a year) of every cell, from its surface (m).
Balance = Callable[[Array], Array]


@dataclass(frozen=True)
class FlowLaw:
    """The two factors of the shallow-ice flux.

    ``deformation`` is ⅖·A·(ρg)³ in 1/(m³·a), and ``sliding`` is f_s·(ρg)³ in 1/(m·a).
    """

    deformation: float
    sliding: float

    def softened(self, factor: float) -> FlowLaw:
        """The law of ice that flows ``factor`` times as fast."""
        return FlowLaw(factor * self.deformation, factor * self.sliding)


@dataclass(frozen=True, eq=False)
class Mesh:
    """The cells of a grid that ice may enter. No ice crosses its edge, and what enters ``drains`` is gone.

    Vectors of one value a cell follow the order of ``bed[inside]``.
    """

    ground: Array
    inside: Mask
    drains: Mask
    cell: float

    @cached_property
    def bed(self) -> Array:
        """Each cell's ground (m)."""
        return self.ground[self.inside]

    @cached_property
    def is_drain(self) -> Mask:
        return self.drains[self.inside]

    @cached_property
    def neighbours(self) -> Index:
        """Each cell's four neighbours, as rows: north, south, west, east. A cell stands in for one that it lacks."""
        own = np.arange(len(self.bed))
        number = np.pad(self.spread(own, -1), 1, constant_values=-1)
        shifted = number[:-2, 1:-1], number[2:, 1:-1], number[1:-1, :-2], number[1:-1, 2:]
        found = np.array([side[self.inside] for side in shifted])
        return np.where(found < 0, own, found)

    @cached_property
    def faces(self) -> tuple[Index, Index, Index]:
        """The axis that crosses each face, and the cells on its two sides."""
        onward = self.neighbours[1::2]
        axis, first = np.nonzero(onward != np.arange(len(self.bed)))
        return axis, first, onward[axis, first]

    @cached_property
    def narrow_order(self) -> Index:
        """The cells by rows or by columns, whichever keeps neighbours nearer together in a matrix."""
        own = np.arange(len(self.bed))
        by_rows = self.inside.sum(axis=1).max() <= self.inside.sum(axis=0).max()
        return own if by_rows else self.spread(own).T[self.inside.T]

    def spread(self, values: np.ndarray, elsewhere: float = 0) -> np.ndarray:
        """A vector as a grid."""
        grid = np.full(self.inside.shape, elsewhere, values.dtype)
        grid[self.inside] = values
        return grid


@dataclass(frozen=True, eq=False)
class Ice:
    """One value a cell: ``thickness`` in m, and ``balance`` and net ``inflow`` in m of ice a year."""

    mesh: Mesh
    thickness: Array
    balance: Array
    inflow: Array
    converged: bool

    @property
    def surface(self) -> Array:
        return self.mesh.bed + self.thickness

    @property
    def volume(self) -> float:
        return float(self.thickness.sum()) * self.mesh.cell**2

    def drained(self, cells: Mask) -> float:
        """The ice (m³/a) that leaves through those drains that are among ``cells``."""
        return float(self.inflow[cells & self.mesh.is_drain].sum()) * self.mesh.cell**2

    def budget(self) -> tuple[float, float, float]:
        """Accumulation, melt and outflow in m³/a. A bare cell melts only what flows into it."""
        applied = np.where(self.thickness > 0, self.balance, np.maximum(self.balance, -self.inflow))
        applied = applied[~self.mesh.is_drain] * self.mesh.cell**2
        return float(applied[applied > 0].sum()), float(-applied[applied < 0].sum()), self.drained(self.mesh.is_drain)


def steady_ice(
    mesh: Mesh,
    law: FlowLaw,
    balance: Balance,
    start: Array | None = None,
    tolerance: float = TOLERANCE,
    monitor: Monitor = UNWATCHED,
) -> Ice:
    """The steady ice on ``mesh`` under ``balance``, by Newton's method (Bueler 2016).

    From the thickness ``start``, or from bare ground. A front advances one cell a step, so a good start pays.
    """
    thickness = np.zeros(len(mesh.bed)) if start is None else np.where(mesh.is_drain, 0.0, start)
    caution, last = np.ones(len(thickness)), np.zeros(len(thickness))
    for _ in range(60 + 4 * sum(mesh.inside.shape)):
        monitor.check()
        flow, gain = FaceFluxes(mesh, law, thickness), balance(mesh.bed + thickness)
        active, growth = flow.growth(gain)
        converged = np.abs(growth[active]).sum() <= tolerance * gain[active].clip(0).sum()
        ice = Ice(mesh, thickness, gain, flow.inflow, bool(converged))
        if converged:
            break
        limit = caution * longest_step(thickness)
        # A time step of each cell's own, which lengthens as its imbalance fades. The balance's rise with the
        # surface is left out of the matrix, so that the ice settles only in states that are stable.
        damping = np.abs(growth) / limit
        step = np.clip(flow.solve(active, damping, growth), -np.minimum(limit, thickness), limit)
        thickness, caution, last = thickness + step, steadied(caution, step, last), step
    return ice


def steadied(caution: Array, step: Array, last: Array) -> Array:
    """The share of its longest step that each cell may take after ``step`` and the ``last`` before it."""
    return np.clip(caution * np.where(step * last < -0.5 * last**2, _CUT, _RECOVERY), _SHORTEST, 1.0)


def longest_step(thickness: Array) -> Array:
    """The most (m) that each cell's thickness may change in one step."""
    return _STEP + _STEP_SHARE * thickness


class FaceFluxes:
    """The flux through every face that ice crosses, from the higher surface to the lower."""

    def __init__(self, mesh: Mesh, law: FlowLaw, thickness: Array) -> None:
        surface, count, self._is_ice = mesh.bed + thickness, len(thickness), thickness > 0
        axis, first, second = mesh.faces
        if 2 * np.count_nonzero(self._is_ice) < count:  # Bare ground is cheaper to leave out at once.
            beside_ice = np.flatnonzero(self._is_ice[first] | self._is_ice[second])
            axis, first, second = axis[beside_ice], first[beside_ice], second[beside_ice]
        up = np.where(surface[first] >= surface[second], first, second)
        iced = np.flatnonzero(self._is_ice[up])
        axis, up = axis[iced], up[iced]
        down = first[iced] + second[iced] - up
        # Along a face only the fall counts, or the rock wall above a glacier would drive its ice.
        across = up + 2 * count * (1 - axis)
        left, right = mesh.neighbours.take(across), mesh.neighbours.take(across + count)
        aside = np.where(surface[left] < surface[right], left, right)
        drop, side_drop = surface[up] - surface[down], np.maximum(surface[up] - surface[aside], 0)
        # The mean thickness where the ice is thick beside its drop, and the upper cell's where it is thin. So no
        # cell gives more than it holds (Jarosch et al. 2013), and gentle beds keep the second order.
        upper, excess = thickness[up], thickness[down] - thickness[up]
        scale = upper + drop
        weight = 0.5 * upper / scale
        depth = upper + weight * excess
        square, per_cell = depth * depth, mesh.cell**-4
        mobility = (law.deformation * square + law.sliding) * square * depth * per_cell
        drive = (drop * drop + side_drop * side_drop) * drop
        flux = mobility * drive
        self.inflow: Array = (np.bincount(down, flux, count) - np.bincount(up, flux, count)).astype(float)

        by_depth = (5 * law.deformation * square + 3 * law.sliding) * square * per_cell * drive
        by_drop = mobility * (3 * drop * drop + side_drop * side_drop) - by_depth * excess * weight / scale
        by_side = 2 * mobility * drop * side_drop
        by_upper = by_depth * (1 - weight + excess * (0.5 - weight) / scale)
        self._mesh, self._cells = mesh, np.array([up, down, aside])
        self._slopes = np.array([by_upper + by_drop + by_side, by_depth * weight - by_drop, -by_side])

    def growth(self, gain: Array) -> tuple[Mask, Array]:
        """The cells that hold or gain ice under the balance ``gain``, and how fast (m/a) each of them thickens."""
        growth = gain + self.inflow
        active = (self._is_ice | (growth > 0)) & ~self._mesh.is_drain
        return active, np.where(active, growth, 0.0)

    def solve(self, active: Mask, damping: Array, growth: Array) -> Array:
        """The change in every cell's thickness that would, to first order, end the ``active`` cells' ``growth``."""
        order = self._mesh.narrow_order
        unknowns, step = order[active[order]], np.zeros(len(active))
        step[unknowns] = solve_sparse(*self._entries(unknowns), damping[unknowns] + _LEAST_DAMPING, growth[unknowns])
        return step

    def factorised(self, active: Mask, damping: Array) -> Callable[[Array], Array]:
        """``solve``, for any number of growths."""
        unknowns = np.flatnonzero(active)
        solve_unknowns = factorise(*self._entries(unknowns), damping[unknowns] + _LEAST_DAMPING)

        def solve(growth: Array) -> Array:
            step = np.zeros(len(growth))
            step[unknowns] = solve_unknowns(growth[unknowns])
            return step

        return solve

    def stiffness(self) -> Array:
        """How each cell's net outflow (m/a) grows with a metre of its own thickness; always above zero."""
        (up, down, _), count = self._cells, len(self.inflow)
        slopes = np.bincount(up, self._slopes[0], count) - np.bincount(down, self._slopes[1], count)
        return slopes.clip(0) + _LEAST_DAMPING

    def _entries(self, unknowns: Index) -> tuple[Index, Index, Array]:
        """Rows, columns and values of the outflows' derivatives among the cells ``unknowns``."""
        number = np.full(len(self.inflow), -1)
        number[unknowns] = np.arange(len(unknowns))
        cells = number.take(self._cells)
        rows, columns = cells[:2].repeat(3, axis=0).ravel(), np.append(cells, cells)
        values = np.append(self._slopes, -self._slopes)
        kept = (rows >= 0) & (columns >= 0)
        return rows[kept], columns[kept], values[kept]
