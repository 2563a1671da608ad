"""One moraine's open ground on cells of one size, ready to grow its glacier under any settings.

The numbers here were chosen on the 66 glaciers of docs/validation/moraines.md, with none left out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..common.arrays import Array, Index, Mask, zero_in_gaps
from ..geo import trees
from ..geo.geometry import chainage, parts
from ..geo.grid import Grid
from ..geo.smooth import coarsened
from ..messages.monitor import Monitor
from .domain import Domain
from .footprint import LARGE_PIECE, Footprint, Sheet, exposure, least_thickness, mean_stress
from .options import GrowthOptions
from .physics import flow_law
from .search import USUAL_RISE, ReachingIce, reach_moraine
from .solver import Ice
from .tracing import share_flowing_to

#: The margin is traced on cells up to this many times finer than the flow's.
FINER = 3
#: A ribbon is as wide as a cell of the flow. On bare ground it keeps just this half width, in the margin's cells.
_UNBROKEN = 0.75
#: Two lobes of one glacier end within this share of its length of each other.
_SIDE_BY_SIDE = 0.25


@dataclass(frozen=True, eq=False)
class OpenValley:
    """One moraine's open ground, with all that is known of where its ice lay.

    ``ground`` is the bed on the cells that the margin is traced on.

    ``covered`` and ``bare`` are those that the glacier is known to have covered, or not. It came down ``route``,
    points from the toe up, and lay along the drawn ``lines``. Its ice weighs ``weight`` Pa a metre.
    """

    domain: Domain
    ground: Grid
    covered: Mask
    bare: Mask
    lines: Sequence[LineString]
    known_bare: BaseGeometry | None
    weight: float
    monitor: Monitor
    route: Array | None = None

    @classmethod
    def on(
        cls,
        domain: Domain,
        bed: Grid,
        lines: Sequence[LineString],
        known_bare: BaseGeometry | None,
        weight: float,
        monitor: Monitor,
    ) -> OpenValley:
        """The valley of ``domain``, with its margin traced on ``bed`` if that is finer."""
        grid = domain.grid
        finer = int(np.clip(round(grid.cell / bed.cell), 1, FINER))
        ground = Grid(np.empty(np.multiply(grid.shape, finer)), grid.west, grid.north, grid.cell / finer)
        ground = ground.with_values(coarsened(bed, ground))
        bare = domain.terminus.beyond(ground, 3 * grid.cell) | ndimage.maximum_filter(np.isnan(ground.values), 5)
        if known_bare is not None:
            bare |= ground.mask(known_bare)
        return cls(domain, ground, np.zeros(ground.shape, bool), bare, lines, known_bare, weight, monitor)

    @property
    def known_ways(self) -> list[LineString]:
        """The drawn lines and the route. Ice that melts along them is this glacier's, even if it only just joins."""
        return [*self.lines, *([LineString(self.route)] if self.route is not None and len(self.route) > 1 else [])]

    @cached_property
    def exposure(self) -> Array:
        """Each cell's factor on the least thickness."""
        return exposure(self.ground)

    def grow(
        self,
        options: GrowthOptions,
        softness: float = 1.0,
        near: TrialGlacier | None = None,
        lowest: float = -np.inf,
        rise: float = USUAL_RISE,
    ) -> TrialGlacier:
        """The glacier that just reaches the moraine. The arguments are those of ``reach_moraine``."""
        start, law = near.reach if near else None, flow_law(options, self.weight)
        reach = reach_moraine(self.domain, options, law, softness, start, self.route, lowest, self.monitor, rise)
        return TrialGlacier(self, reach, options)


@dataclass(frozen=True, eq=False)
class TrialGlacier:
    """The glacier under one set of settings. ``stricter`` multiplies its least thickness."""

    valley: OpenValley
    reach: ReachingIce
    options: GrowthOptions
    stricter: float = 1.0

    @cached_property
    def sheet(self) -> Sheet:
        """All the ice, its neighbours' too."""
        return Sheet(self.reach.domain.grid, self.reach.ice)

    @cached_property
    def share(self) -> Array:
        """The share of each of the mesh's cells that feeds this glacier."""
        domain, inside = self.reach.domain, self.reach.domain.mesh.inside
        goal = domain.limit.moraine[inside]
        for line in self.valley.known_ways:
            cells = domain.grid.cells_along(np.array(line.coords))[inside]
            goal = goal | cells & (self.reach.ice.thickness > 0) & (self.reach.ice.balance < 0)
        nearby = domain.from_toe < _SIDE_BY_SIDE * chainage(domain.terminus.stream)[-1]
        return share_flowing_to(self.reach.ice, goal, domain.limit.cells[inside], nearby, domain.toe_z, self.reach.ela)

    @cached_property
    def own(self) -> Mask:
        """The cells of the flow's grid that hold this glacier's ice, or the thin snow that feeds it."""
        return self.reach.domain.mesh.spread((self.share > 0.5) & (self.reach.ice.thickness > 0))

    @property
    def thick(self) -> Mask:
        """The cells of the flow's grid that hold more than the least thickness, of any glacier's ice."""
        return (self.sheet.depth > self.options.least_thickness) & self.reach.ice.mesh.inside

    @cached_property
    def tau(self) -> float:
        """The mean driving stress (kPa)."""
        return mean_stress(self.sheet, self.own, self.valley.weight)

    @property
    def softness(self) -> float:
        """The factor on deformation and sliding."""
        return self.reach.softness

    @property
    def ablation_height(self) -> float:
        """The height (m) of the ELA above the toe."""
        return self.reach.ela - self.reach.domain.toe_z

    def regrown(self, softness: float, options: GrowthOptions | None = None) -> TrialGlacier:
        """The same valley's glacier with other ice, or other settings. It is this one if that cannot arrive."""
        other = self.valley.grow(options or self.options, float(softness), self)
        return other if other.reach.arrived and other.own.any() else self

    def with_margin(self, stricter: float = 1.0, valley: OpenValley | None = None) -> TrialGlacier:
        """The same ice, with its margin drawn anew."""
        redrawn = replace(self, stricter=stricter, valley=valley or self.valley)
        vars(redrawn).update(sheet=self.sheet, share=self.share)
        return redrawn

    def feeding(self, grid: Grid) -> Mask:
        """The cells of ``grid`` in which most of the nearby ice is this glacier's."""
        domain, iced = self.reach.domain, self.reach.ice.thickness > 0
        lead = domain.grid.with_values(domain.mesh.spread(np.where(iced, self.share - 0.5, 0.0)))
        return zero_in_gaps(lead.sample(*grid.centres())) > 0

    @cached_property
    def footprint(self) -> Footprint:
        """The glacier as it would be mapped: its own ice over the least thickness, in one piece with the front."""
        valley, ground = self.valley, self.valley.ground
        thickness = self.sheet.depth[self.own]
        least = self.stricter * least_thickness(thickness, self.options, self.softness)
        excess = self.sheet.depth_on(ground) - valley.exposure * least
        ice = ((excess > 0) & self.feeding(ground) | valley.covered) & ~valley.bare
        necks = self._ribbons_to(ice) & ~np.isnan(ground.values)
        pieces = ndimage.label(ice | necks)[0]
        return Footprint(ground, np.isin(pieces, pieces[necks]), excess, self.sheet.surface)

    def _ribbons_to(self, thick: Mask) -> Mask:
        """Ribbons along the flow from the front to each large piece of ``thick`` ice, however thin an icefall is."""
        domain, ground = self.reach.domain, self.valley.ground
        outlet = int(np.argmax(np.where(domain.front, self.reach.ice.inflow, -1)))
        cost, way_down = _ways_up(self.reach.ice, outlet)
        pieces = ndimage.label(thick)[0]
        sizes = np.bincount(pieces[thick], minlength=1)
        column, row = ground.to_pixels(*domain.centres).astype(int)
        ribbons = [Point(domain.centres[:, outlet]), *self.valley.known_ways]
        for piece in np.flatnonzero(sizes > LARGE_PIECE * sizes.sum()):
            own = np.where(pieces[row, column] == piece, cost, np.inf)
            if 0 < own.min() < np.inf:
                ribbons.append(LineString(domain.centres[:, trees.follow(way_down, int(np.argmin(own)))].T))
        lines = unary_union(ribbons)
        strips = (parts(lines.buffer(half, 2)) for half in (domain.grid.cell / 2, _UNBROKEN * ground.cell))
        wide, narrow = (np.any([ground.mask(part) for part in each], axis=0) for each in strips)
        return narrow | wide & ~self.valley.bare


def _ways_up(ice: Ice, outlet: int) -> tuple[Array, Index]:
    """Each cell's cost from ``outlet``, and the next cell on its way back there.

    The ways lead against the flow, through the thickest ice.
    """
    _, first, second = ice.mesh.faces
    rising = ice.surface[second] > ice.surface[first]
    lower, upper = np.where(rising, [first, second], [second, first])
    lower, upper = (each[ice.thickness[upper] > 0] for each in (lower, upper))
    steps = sparse.csr_matrix((1 / (1 + ice.thickness[upper]) ** 2, (lower, upper)), (len(ice.thickness),) * 2)
    cost, before = csgraph.dijkstra(steps, indices=outlet, return_predecessors=True)
    return cost, trees.from_predecessors(before)
