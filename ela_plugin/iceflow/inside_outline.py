"""The steady ice that fills a mapped outline, and the ELA under which it does.

The margin drains all round. The ELA is set so that each flow tube melts what it gathers, the ice is solved under
that balance, and the two steps alternate. The balance is held fixed in each solve: if it followed the surface, an ice
cap that came out a little low would collapse.

The numbers here were chosen on the glaciers of docs/validation/icefields.md.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage
from scipy.optimize import brentq
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..common.arrays import Array
from ..dem.todays_ice import ICE_WEIGHT
from ..geo.cells import fill_nearest
from ..geo.geometry import padded, parts
from ..geo.grid import Grid
from ..geo.smooth import coarsened, without_holes
from ..messages.monitor import Monitor
from .flow_tubes import FlowTubes
from .footprint import Sheet, mostly_covered
from .options import FlowOptions
from .physics import THINNING, balance_at, flow_law, sunniness
from .solver import FlowLaw, Mesh, steady_ice

#: The ice is first solved on no more cells than this, where its margin moves fast, and then on finer and finer ones.
_COARSEST_CELLS = 1500
#: On more cells than this the balance is that of the coarser ones. Narrower tubes would give ever thinner ice.
_MOST_TUBE_CELLS = 40_000
#: Rounds of balance and flow from a first guess, and from the ice on coarser cells.
_FIRST_ROUNDS, _ROUNDS = 7, 3
#: The share of the way to its steady state that the ice moves in each round but the last.
_RELAXATION = 0.6
#: Steps by which the tubes' own ELAs leave the common one. More would let each patch of a valley wall feed only itself.
_TUBE_STEPS = 3
#: The shape factor is 1 / (1 + this · the bed's slope across the flow). Valley glaciers fit about 4, an ice cap less.
SIDE_DRAG = 3.0
#: The outline says that ice lay everywhere in it, so none is thinner than this snowfall (m a year) keeps without melt.
_LEAST_SNOWFALL = 0.03
#: The snowfall (m a year) of the first guess.
_FIRST_SNOWFALL = 0.3
#: A hole with less than this share of the area drains no ice: it may be a sliver, or a peak that the cells miss.
_SMALL_HOLE = 5e-4
#: The solver's tolerance for the last ice on each size of cell, and for all before it.
_TOLERANCE, _ROUGH_TOLERANCE = 5e-3, 0.03


@dataclass(frozen=True, eq=False)
class FilledOutline:
    """The ice in an outline on one size of cell. ``ela`` (m) is that of level ground in each flow tube.

    ``least`` is the thickness (m) under the least snowfall.
    """

    sheet: Sheet
    ela: Grid
    softness: float
    least: Array


@dataclass(frozen=True, eq=False)
class OutlineFlow:
    """Solves the ice in ``outline``, in the end on cells of ``cell`` metres."""

    outline: BaseGeometry
    bed: Grid
    cell: float
    latitude: float
    options: FlowOptions
    monitor: Monitor
    side_drag: float = SIDE_DRAG
    #: Of the ice, in Pa a metre.
    weight: float = ICE_WEIGHT

    def coarse_ice(self, softness: float = 1.0) -> FilledOutline:
        """The ice on the coarsest cells."""
        halvings = np.ceil(np.log2(self.outline.area / _COARSEST_CELLS / self.cell**2) / 2)
        grid, mesh = self._mesh(self.cell * 2 ** max(halvings, 0))
        guess = self._steady(mesh, flow_law(self.options, self.weight).softened(softness), _FIRST_SNOWFALL, None)
        return self._after_rounds(grid, mesh, softness, guess, guess / 2, _FIRST_ROUNDS)

    def is_final(self, ice: FilledOutline) -> bool:
        """Whether ``ice`` lies on the finest cells."""
        return ice.sheet.bed.cell < 1.5 * self.cell

    def refined(self, ice: FilledOutline) -> FilledOutline:
        """``ice`` solved again on cells half as wide."""
        coarse, old = ice.sheet.bed, ice.sheet.ice
        grid, mesh = self._mesh(coarse.cell / 2)

        def carried(values: Array) -> Array:
            """Values of the coarse mesh's cells, on the fine one's."""
            filled = coarse.with_values(fill_nearest(old.mesh.spread(values, np.nan)))
            return filled.sample(*grid.centres()[:, mesh.inside])

        thickness, least = (
            np.where(mesh.is_drain, 0.0, (carried(old.mesh.bed + each) - mesh.bed).clip(1))
            for each in (old.thickness, ice.least)
        )
        if self.outline.area / mesh.cell**2 <= _MOST_TUBE_CELLS:
            return self._after_rounds(grid, mesh, ice.softness, thickness, least, _ROUNDS)
        gain = carried(np.where(old.mesh.is_drain, np.nan, old.balance))
        return self._final_ice(grid, mesh, ice.softness, thickness, least, ice.ela, gain)

    def softened(self, ice: FilledOutline, softness: float) -> FilledOutline:
        """``ice`` with another softness, on the same cells and balance, so that only the softness acts."""
        old = ice.sheet.ice
        thinned = (softness / ice.softness) ** -THINNING
        start, least = old.thickness * thinned, ice.least * thinned
        return self._final_ice(ice.sheet.bed, old.mesh, softness, start, least, ice.ela, old.balance)

    @cached_property
    def _flowing(self) -> BaseGeometry:
        """The outline without its small nunataks, which the ice flows over as if they were not there."""
        return unary_union(without_holes(parts(self.outline, "Polygon"), _SMALL_HOLE * self.outline.area))

    def _mesh(self, cell: float) -> tuple[Grid, Mesh]:
        """The bed on cells of ``cell`` metres, and their mesh: the outline, with a ring of drains round it."""
        grid = Grid.covering(padded(self.outline.bounds, 3 * cell), cell)
        ground, ice = fill_nearest(coarsened(self.bed, grid)), mostly_covered(grid.coverage(self._flowing))
        # Ice that ends in the sea stands above it.
        grid = grid.with_values(np.where(ice, ground, np.maximum(ground, 0)))
        return grid, Mesh(grid.values, ndimage.maximum_filter(ice, 3), ~ice, cell)

    def _steady(self, mesh: Mesh, law: FlowLaw, gain: float | Array, start: Array | None) -> Array:
        """The thickness (m), roughly, under a balance of ``gain`` (m a year)."""
        balance = np.broadcast_to(gain, mesh.bed.shape)
        return steady_ice(mesh, law, lambda _: balance, start, _ROUGH_TOLERANCE, self.monitor).thickness

    def _after_rounds(
        self, grid: Grid, mesh: Mesh, softness: float, thickness: Array, least: Array, rounds: int
    ) -> FilledOutline:
        """The ice after ``rounds`` in which the balance and the flow are each fitted to the other."""
        steady = thickness
        for number in range(rounds - 1):
            law = self._law(mesh, thickness, softness)
            if number % _ROUNDS == 0:
                least = self._steady(mesh, law, _LEAST_SNOWFALL, least)
            steady = self._steady(mesh, law, self._tube_balance(mesh, mesh.bed + thickness)[1], steady)
            thickness = thickness + _RELAXATION * (np.maximum(steady, least) - thickness)
        ela, gain = self._tube_balance(mesh, mesh.bed + thickness)
        field = grid.with_values(fill_nearest(mesh.spread(np.where(mesh.is_drain, np.nan, ela), np.nan)))
        return self._final_ice(grid, mesh, softness, steady, least, field, gain)

    def _final_ice(
        self, grid: Grid, mesh: Mesh, softness: float, start: Array, least: Array, ela: Grid, gain: Array
    ) -> FilledOutline:
        """The steady ice under the balance ``gain`` (m a year), nowhere thinner than under the least snowfall."""
        law = self._law(mesh, start, softness)
        least = self._steady(mesh, law, _LEAST_SNOWFALL, least)
        ice = steady_ice(mesh, law, lambda _: gain, start, _TOLERANCE, self.monitor)
        sheet = Sheet(grid, replace(ice, thickness=np.maximum(ice.thickness, least)))
        return FilledOutline(sheet, ela, softness, least)

    def _tube_balance(self, mesh: Mesh, surface: Array) -> tuple[Array, Array]:
        """Each cell's ELA (m) and balance (m a year), such that the flow tubes about melt what they gather."""
        top = Mesh(mesh.spread(surface, np.nan), mesh.inside, mesh.drains, mesh.cell)
        sun, is_ice = sunniness(top, self.latitude), ~mesh.is_drain

        def gain_at(ela: float | Array) -> Array:
            return balance_at(ela, sun, self.options)(surface)

        beyond = self.options.sun_effect + 1
        common = brentq(lambda e: gain_at(e)[is_ice].sum(), surface.min() - beyond, surface.max() + beyond, xtol=0.01)
        ela, tubes = np.full(len(surface), common), FlowTubes(mesh, surface)
        # By the steepest gradient, so that no step overshoots.
        gradient = self.options.balance_gradient / 1000 / min(self.options.gradient_ratio, 1)
        for _ in range(_TUBE_STEPS):
            ela = ela + tubes.mean(gain_at(ela)) / gradient
        return ela, gain_at(ela)

    def _law(self, mesh: Mesh, thickness: Array, softness: float) -> FlowLaw:
        """The flow law with the drag of valley sides, of which an ice cap on level ground has none."""
        surface = ndimage.gaussian_filter(mesh.ground + mesh.spread(thickness), 1)
        (bed_y, bed_x), (top_y, top_x) = (
            [slope[mesh.inside] for slope in np.gradient(each, mesh.cell)] for each in (mesh.ground, surface)
        )
        across = np.abs(bed_x * top_y - bed_y * top_x) / np.maximum(np.hypot(top_x, top_y), 1e-9)
        shape_factor = 1 / (1 + self.side_drag * float(across @ thickness) / max(float(thickness.sum()), 1e-9))
        return flow_law(self.options, self.weight).softened(softness * shape_factor**3)
