"""Open ground for the ice to flow over: it leaves at the moraine, and wherever else it reaches the edge.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Index, Mask
from ..geo.grid import Grid
from ..geo.smooth import coarsened
from ..messages.errors import InputError
from .footprint import Sheet
from .physics import sunniness
from .solver import Mesh
from .terminus import Terminus

#: Away from its front a moraine holds back ice up to this share of the tongue's half width. Thicker ice spills.
_RAMPART = 0.3
#: The front is the part of a moraine that stands no higher above the toe than this share of its span.
_FRONT = 0.03
#: The breadth, in cells, of the band beyond a moraine in which ice ends.
_BAND = 2.5
#: A cell is expected to be the glacier's if this share of it lies in the first guess.
_EXPECTED = 0.3
_CROSS = ndimage.generate_binary_structure(2, 1)


@dataclass(frozen=True, eq=False)
class MoraineCells:
    """A moraine on the cells of a grid. All its ``cells`` drain the ice that enters them, from either side.

    The ``moraine`` itself is among them, and of that the ``front`` is what the ice must reach. The others stand
    ``rampart`` (m) above the ground.
    """

    cells: Mask
    moraine: Mask
    front: Mask
    rampart: Array


def limit_on(bed: Grid, terminus: Terminus) -> MoraineCells:
    """The moraine of ``terminus`` as cells of ``bed`` in which ice ends."""
    toe = np.zeros(bed.shape, bool)
    toe[tuple(np.clip(bed.to_pixels(*terminus.toe)[::-1].astype(int), 0, np.subtract(bed.shape, 1)))] = True
    # The arms of a pointed moraine lie closer together than the cells, but must let the ice through.
    cells = terminus.beyond(bed, _BAND * bed.cell) & ~bed.cells_along(terminus.approach(bed.cell)) | toe
    # Ice from outside ends in the band's outer cells, and so never counts as having reached the moraine.
    inner_side = ~cells & ~terminus.beyond(bed, (_BAND + 2) * bed.cell)
    moraine = toe | cells & ndimage.binary_dilation(inner_side) & ndimage.binary_dilation(
        bed.cells_along(terminus.line)
    )
    with np.errstate(invalid="ignore"):
        front = toe | moraine & (bed.values <= bed.values[toe][0] + _FRONT * terminus.span)
    return MoraineCells(cells, moraine, front, np.where(cells & ~front, _RAMPART * terminus.width, 0.0))


@dataclass(frozen=True, eq=False)
class Domain:
    """The open ground of one glacier, as the solver takes it.

    ``grid`` holds the bed. ``core`` marks the mesh's cells that are expected to be the glacier's.

    ``walls`` are the grid's cells that are known to have been bare.
    """

    grid: Grid
    mesh: Mesh
    sun: Array
    limit: MoraineCells
    core: Mask
    terminus: Terminus
    walls: Mask

    @cached_property
    def centres(self) -> Array:
        """``[x, y]`` of the mesh's cells."""
        return self.grid.centres()[:, self.mesh.inside]

    @cached_property
    def from_toe(self) -> Array:
        """The distance (m) of the mesh's cells from the toe."""
        return np.hypot(*(self.centres.T - self.terminus.toe).T)

    @cached_property
    def front(self) -> Mask:
        """The mesh's cells that the ice must reach."""
        return self.limit.front[self.mesh.inside]

    @property
    def toe_z(self) -> float:
        """The lowest elevation (m) of the front."""
        return float(self.mesh.bed[self.front].min())

    def cells_at(self, xy: Array) -> Index:
        """The mesh's cell at each point, or -1."""
        column, row = np.floor(self.grid.to_pixels(*xy.T)).astype(int) + 1
        numbers = np.pad(self.mesh.spread(np.arange(len(self.mesh.bed)), -1), 1, constant_values=-1)
        return numbers[row.clip(0, numbers.shape[0] - 1), column.clip(0, numbers.shape[1] - 1)]

    def thickness_from(self, other: Domain, thickness: Array) -> Array:
        """The ice of another domain, as a start."""
        if other is self:
            return thickness
        spread = other.grid.with_values(other.mesh.spread(thickness, np.nan))
        return np.nan_to_num(spread.sample(*self.centres))


def open_domain(
    bed: Grid,
    core: Grid,
    terminus: Terminus,
    cell: float,
    rim: float,
    latitude: float,
    bare: BaseGeometry | None = None,
    around: Sheet | None = None,
) -> Domain:
    """The open ground on cells of ``cell`` (m): the mask ``core``, and ``rim`` (m) beyond, less ``bare`` ground.

    At the edge the surface is the ground's, or that of the coarser ice ``around``.
    """
    grid = _grid_through(terminus.toe, np.hstack([core.centres()[:, core.values > 0], terminus.line.T]), cell, rim)
    grid = grid.with_values(coarsened(bed, grid))
    limit, known = limit_on(grid, terminus), ~np.isnan(grid.values)
    if not (limit.front & known).any():
        raise InputError("The DEM has no data at the moraine's toe. Use one that reaches past the moraine.")
    expected = np.nan_to_num(coarsened(core.with_values(core.values * 1.0), grid)) > _EXPECTED
    near = ndimage.distance_transform_edt(~(expected | limit.moraine)) * cell <= rim
    walls = grid.mask(bare) & ~limit.front if bare is not None else np.zeros(grid.shape, bool)
    inside = near & known & ~walls
    edge = ~ndimage.binary_erosion(near) | _open_edge(grid.values)
    ground = grid.values + limit.rampart
    if around is not None:
        ground = np.where(edge & ~limit.cells, grid.values + around.depth_on(grid).clip(0), ground)
    mesh = Mesh(ground, inside, inside & (edge | limit.cells), cell)
    sun = sunniness(Mesh(grid.values, inside, mesh.drains, cell), latitude)
    return Domain(grid, mesh, sun, limit, expected[inside], terminus, walls)


def _grid_through(toe: Array, xy: Array, cell: float, rim: float) -> Grid:
    """An empty grid over the points ``xy`` and a ``rim`` (m) round them.

    The toe is the centre of a cell, so the glacier's length does not change in steps of a cell.
    """
    west, south = np.floor((xy.min(axis=1) - rim - toe) / cell) - 1
    east, north = np.ceil((xy.max(axis=1) + rim - toe) / cell) + 1
    shape = int(north - south + 1), int(east - west + 1)
    return Grid(np.empty(shape), toe[0] + (west - 0.5) * cell, toe[1] + (north + 0.5) * cell, cell)


def _open_edge(bed: Array) -> Mask:
    """The cells at the DEM's edge that the ground falls towards. Where it rises to the edge, that is a divide."""
    known = ~np.isnan(bed)
    interior = ndimage.binary_erosion(known, border_value=1)
    inward = ndimage.minimum_filter(np.where(interior, bed, np.inf), footprint=_CROSS)
    return known & ~interior & (np.where(known, bed, 0) <= inward) & np.isfinite(inward)
