"""Equilibrium profiles of perfectly plastic ice (Benn & Hulton 2010) on a network of flowlines."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry import Point

from ..centerlines.network import Branch, Network
from ..common.arrays import Array
from ..geo.grid import Grid
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .spread import CASES

_FEWEST_NODES, _MOST_NODES = 30, 500
#: The ice thicknesses (m) at which shape factors are measured.
DEPTHS = 10.0 * 2.0 ** np.arange(8)


@dataclass(frozen=True, eq=False)
class Flowline:
    """A branch at nodes ``x`` metres from its head. ``mouth`` is where it ends, in metres along the one it joins.

    ``factors`` holds each node's shape factor at each of ``DEPTHS``.
    """

    branch: Branch
    x: Array
    xy: Array
    bed: Array
    factors: Array
    mouth: float = 0.0

    def at(self, x: Array | float, values: Array) -> Array:
        """``values``, which have one row a node, at the distances ``x``."""
        return np.array([np.interp(x, self.x, column) for column in values.T]).T


@dataclass(frozen=True, eq=False)
class IceProfile:
    """The ice along one flowline: ``stress`` (Pa) and ``surface`` (m) at each node."""

    line: Flowline
    stress: Array
    surface: Array

    @property
    def thickness(self) -> Array:
        return self.surface - self.line.bed

    @property
    def shape_factor(self) -> Array:
        """Each node's shape factor at the thickness that the ice has there."""
        return np.array([np.interp(depth, DEPTHS, row) for depth, row in zip(self.thickness, self.line.factors)])


def sample_flowlines(network: Network, bed: Grid) -> list[Flowline]:
    """The network's flowlines on ``bed``: a node about every cell, as yet without drag from the sides."""
    lines = []
    for branch in network:
        x = np.linspace(0, branch.length, int(np.clip(branch.length / bed.cell + 1, _FEWEST_NODES, _MOST_NODES)))
        xy = branch.at(x)
        z = bed.sample(*xy.T)
        if np.isnan(z).any():
            raise InputError("The DEM has a gap under a centerline. Fill it, or keep the line inside the outline.")
        mouth = 0.0 if branch.flows_to is None else network[branch.flows_to].line.project(Point(xy[-1]))
        lines.append(Flowline(branch, x, xy, z, np.ones((len(x), len(DEPTHS))), mouth))
    return lines


def flowing_profiles(
    line: Flowline, surface: Array, log_sd_of: Callable[[Array], Array | float], weight: float
) -> list[IceProfile]:
    """The profiles of ice whose ``surface`` (m) the flow gave, at each of ``CASES``, with its driving stress.

    ``log_sd_of`` gives the deviation of the thickness's logarithm from the thickness. ``weight`` is ρg.
    """
    thickness = np.maximum(surface - line.bed, 0.01)
    stress, growth = weight * thickness * np.abs(np.gradient(line.bed + thickness, line.x)), log_sd_of(thickness)
    return [IceProfile(line, stress, line.bed + thickness * np.exp(case * growth)) for case in CASES]


def march(line: Flowline, yield_height: Array, start: Array | float) -> Array:
    """The surface (m) from the toe up, for each column of ``yield_height`` = τ/(ρg), which has one row a node.

    Each step takes the larger root of (h₊ − h)(H + H₊) = 2Δx·τ/(Fρg), with F at the thickness reached.
    """
    thickness = np.empty(yield_height.shape)
    thickness[-1] = np.maximum(start - line.bed[-1], 0)
    work = (yield_height[1:] + yield_height[:-1]) / 2 * np.diff(line.x)[:, None]
    for node in range(len(line.x) - 2, -1, -1):
        below, rise = thickness[node + 1], line.bed[node] - line.bed[node + 1]
        drive = work[node] / np.interp(below, DEPTHS, line.factors[node])
        above = (np.sqrt((2 * below - rise) ** 2 + 8 * drive) - rise) / 2
        if rise > 0:
            # Ice tends to the slab's thickness and never passes it; on a cliff a whole step would overshoot.
            slab = drive / rise
            above = np.minimum(np.maximum(above, np.minimum(below, slab)), np.maximum(below, slab))
        thickness[node] = above
    return line.bed[:, None] + thickness


def start_of(line: Flowline, lines: Sequence[Flowline], surfaces: Sequence[Array]) -> Array | float:
    """The elevation (m) at a flowline's mouth: the surface of the branch that it joins, or for a trunk its bed."""
    joined = line.branch.flows_to
    return float(line.bed[-1]) if joined is None else lines[joined].at(line.mouth, surfaces[joined])


def march_network(
    lines: Sequence[Flowline], yield_heights: Sequence[Array], monitor: Monitor = UNWATCHED
) -> list[Array]:
    """The surfaces (m) of all flowlines, the trunk first, each from that of the branch that it joins."""
    surfaces: list[Array] = []
    for line, yield_height in zip(lines, yield_heights):
        monitor.check()
        surfaces.append(march(line, yield_height, start_of(line, lines, surfaces)))
    return surfaces


def scaled_profiles(
    lines: Sequence[Flowline], stresses: Sequence[Array], scales: Array, weight: float, monitor: Monitor = UNWATCHED
) -> list[list[IceProfile]]:
    """The network's profiles for each multiple of ``stresses`` (Pa). ``weight`` is ρg."""
    surfaces = march_network(lines, [np.outer(stress, scales) / weight for stress in stresses], monitor)
    return [
        [IceProfile(line, scale * stress, surface[:, case]) for line, stress, surface in zip(lines, stresses, surfaces)]
        for case, scale in enumerate(scales)
    ]
