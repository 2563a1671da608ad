"""The ground above a moraine. Its streams give a first guess of where the ice lay, and never bound it.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from ..dem.gaps import bridge
from ..dem.raster import Raster
from ..dem.todays_ice import ice_on
from ..geo import trees
from ..geo.drainage import Drainage, route_flow
from ..geo.frame import LocalFrame
from ..geo.geometry import Bounds, bounds_of, collect, padded, sides, vertices
from ..geo.grid import Grid, cell_for
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Aside, Monitor
from .terminus import NO_VALLEY, Terminus, crest_of, find_terminus, lies_on_a_hillside, runs_along_the_valley

#: The first window reaches at least this far (m) round the moraine, which is at most so many such reaches long.
_FIRST_REACH, _REACHES_A_MORAINE = 3000.0, 3
#: The longest side (m) of the window that is searched for a catchment.
MAX_VALLEY_SPAN = 600_000.0
#: Water is routed on coarser cells where the window has more. It is read again if cells this share as wide will do.
_ROUTING_CELLS, _WORTH_READING = 60_000, 0.8
#: A catchment of fewer cells is no valley.
_FEWEST_CELLS = 30
#: A window that cuts the catchment grows on that side by this share of its size; one that only nears it, to this
#: many rims.
_GROWTH, _ROOM = 0.7, 1.8
#: The open ground reaches this share of the root of its area past the catchment.
RIM = 0.3
#: In spans of the moraine: how close behind it a stream may have fed it, and how much of that stream's valley is tried.
_BEHIND, _NEARER = 0.7, 7.0


@dataclass(frozen=True, eq=False)
class BedReader:
    """The DEM less today's ice, and no lower than ``water_level`` (m)."""

    dem: Raster
    thickness: Raster | None
    frame: LocalFrame
    water_level: float = -np.inf

    def read(self, bounds: Bounds, cell: float, monitor: Monitor) -> Grid:
        """The bed (m) on cells of ``cell`` metres, or the DEM's if larger. Holes are bridged, and judged later."""
        monitor.check()
        count = np.prod(sides(bounds)) / cell**2
        window = self.dem.read(self.frame, bounds, Aside(monitor), int(4 * count))
        monitor.check()
        terrain = window.to_grid(bounds, max(window.cell, cell))
        today = 0.0 if self.thickness is None else ice_on(terrain, self.thickness, self.frame, Aside(monitor))
        bed = bridge(terrain.values - today, ndimage.binary_fill_holes(np.isfinite(terrain.values)))
        return terrain.with_values(np.maximum(bed, self.water_level))


@dataclass(frozen=True, eq=False)
class Basin:
    """A window of the ``bed`` round a moraine's valley. ``lines`` are drawn centerlines, the trunk first."""

    reader: BedReader
    bed: Grid
    drainage: Drainage
    terminus: Terminus
    lines: tuple[LineString, ...] = ()

    @cached_property
    def inside(self) -> Mask:
        """The cells that drain to the moraine's inner side or to a centerline, or lie within the moraine."""
        bed, line = self.bed, LineString(self.terminus.line)
        cells = self.drainage.cells_of(collect([line, *self.lines])) | bed.cells_along(self.terminus.stream)
        hull = line.convex_hull
        return self.draining_to(cells | bed.mask(hull) if hull.area else cells)

    @cached_property
    def likely(self) -> Mask:
        """The first guess of the glacier's ground: ``inside``, and what drains past close behind the moraine."""
        terminus, bed = self.terminus, self.bed
        distance = ndimage.distance_transform_edt(~bed.cells_along(terminus.line)) * bed.cell
        behind = terminus.within(bed, _BEHIND * terminus.span + terminus.width)
        return self.inside | self.draining_to(behind) & (distance < _NEARER * terminus.span)

    @property
    def area(self) -> float:
        """The area (m²) that drains to the moraine."""
        return float(self.inside.sum()) * self.bed.cell**2

    def inside_on(self, grid: Grid) -> Mask:
        """The cells of another grid that lie mostly ``inside``."""
        return self.bed.lies_in(self.inside, *grid.centres())

    @cached_property
    def distance(self) -> Grid:
        """The distance (m) from ``inside``."""
        return self.bed.with_values(ndimage.distance_transform_edt(~self.inside) * self.bed.cell)

    @cached_property
    def _outer_side(self) -> Mask:
        """The cells just beyond the moraine, from which no water counts."""
        return self.terminus.beyond(self.bed, 3 * self.bed.cell) & ~self.bed.cells_along(self.terminus.limit)

    def draining_to(self, cells: Mask) -> Mask:
        """The catchment of ``cells``, with them, but without what comes from beyond the moraine."""
        outer = self._outer_side
        ahead = np.where(outer.ravel(), np.arange(outer.size), self.drainage.ahead)
        goal = (cells & ~outer & ~np.isnan(self.bed.values)).ravel()
        return trees.greatest_ahead(ahead, goal.astype(np.uint8)).reshape(outer.shape) > 0

    def around(self, cells: Mask, monitor: Monitor) -> Basin:
        """The basin in a window with room round ``cells``: this one, or a wider."""
        bounds = _wider_bounds(self.bed, cells)
        if bounds is None:
            return self
        bed = _routing_bed(self.reader, bounds, monitor)
        return replace(self, bed=bed, drainage=_routed_to(self.terminus.line, bed, monitor))


def basin_above(
    moraine: BaseGeometry,
    dem: Raster,
    frame: LocalFrame,
    thickness: Raster | None = None,
    monitor: Monitor = UNWATCHED,
    lines: Sequence[LineString] = (),
) -> Basin:
    """The basin above ``moraine``, in a window that grows until the catchment nears none of its sides."""
    reader, trunk = BedReader(dem, thickness, frame), lines[0] if lines else None
    xy = np.vstack([vertices(each) for each in (moraine, *lines)])
    bounds: Bounds | None = padded(bounds_of(xy), max(_FIRST_REACH, moraine.length / _REACHES_A_MORAINE))
    while bounds is not None:
        bed, remarks = _routing_bed(reader, bounds, monitor), Aside(monitor)
        if np.isnan(bed.sample(*vertices(moraine).T)).all():
            raise InputError(
                f"The {dem.name} has no data at the moraine. Check both layers' CRS, or use a {dem.name} that "
                "covers the whole valley."
            )
        crest = crest_of(moraine, trunk, bed, monitor)
        drainage = _routed_to(crest, bed, monitor)
        terminus = find_terminus(crest, trunk, drainage, bed, remarks)
        basin = Basin(reader, bed, drainage, terminus, tuple(lines))
        bounds = _wider_bounds(bed, basin.likely)
    monitor.adopt(remarks)
    if (basin.likely & ~bed.cells_along(terminus.line)).sum() < _FEWEST_CELLS:
        raise InputError(NO_VALLEY)
    if runs_along_the_valley(moraine, terminus):
        monitor.warn(
            "The moraine runs along the valley, like a lateral or medial one. The glacier was ended at its lower "
            "end, so the ELA may be too high. Select only terminal moraines, or draw this one on across the valley."
        )
    elif not lines and lies_on_a_hillside(moraine, terminus, bed, basin.area):
        monitor.warn(
            "The moraine lies straight along a hillside, like a piece of a lateral one, so it is no terminal moraine "
            "and this small glacier may never have existed. Give it as 'Trimlines', with the valley's terminal "
            "moraine; or draw it on across the valley."
        )
    return basin


def _routed_to(moraine: Array, bed: Grid, monitor: Monitor) -> Drainage:
    """The drainage of ``bed``, with an outlet at the moraine.

    Water leaves at the moraine, or a gorge below it that the cells close would pond the valley and turn it round.
    """
    return route_flow(bed, monitor, bed.cells_along(moraine))


def _routing_bed(reader: BedReader, bounds: Bounds, monitor: Monitor) -> Grid:
    """The bed within ``bounds``, on cells coarse enough to route water quickly."""
    if max(sides(bounds)) > MAX_VALLEY_SPAN:
        # A window may be twice as wide as its valley.
        raise InputError(
            f"The valley above the moraine spans more than {MAX_VALLEY_SPAN / 2000:g} km. If the moraine touches a "
            "main valley's river, shorten it; or give an outline."
        )
    bed = reader.read(bounds, cell_for(bounds, _ROUTING_CELLS), monitor)
    known = ~np.isnan(bed.values)
    if not known.any():
        return bed
    # A window that overshoots the DEM would waste its cells.
    held = padded(bounds_of(bed.centres()[:, known].T), 3 * bed.cell)
    cell = cell_for(held, _ROUTING_CELLS)
    is_coarse = max(cell, reader.dem.whole(reader.frame).cell) < _WORTH_READING * bed.cell
    return reader.read(held, cell, monitor) if is_coarse else bed


def _wider_bounds(bed: Grid, cells: Mask) -> Bounds | None:
    """The window to try next, or None if ``cells`` lie a rim clear of every side that the DEM goes on past."""
    row, column = np.nonzero(cells)
    if not len(row):
        return None
    clear = np.array([column.min(), bed.shape[0] - 1 - row.max(), bed.shape[1] - 1 - column.max(), row.min()])
    rim = max(RIM * np.sqrt(len(row)), 4)
    gaps = np.isnan(bed.values)
    past_the_dem = np.array([gaps[:, 0].all(), gaps[-1].all(), gaps[:, -1].all(), gaps[0].all()])
    if (past_the_dem | (clear >= rim)).all():
        return None
    # The sides that have room to spare come in, which keeps the cells fine.
    onward = np.where(clear <= 2, _GROWTH * max(bed.shape), _ROOM * rim - clear) * bed.cell
    onward = np.where(past_the_dem, np.minimum(onward, 0), onward)
    west, south, east, north = np.array(bed.bounds) + onward * np.array([-1, -1, 1, 1])
    return float(west), float(south), float(east), float(north)
