"""Ice thickness and bed of the glaciers of one complex, on the DEM's own cells.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from shapely.geometry import MultiPoint
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from ..dem.gaps import require_cover
from ..dem.mosaic import Patch
from ..dem.raster import Raster
from ..dem.terrain import check_is_elevation, require_size
from ..dem.water import Water, water_at_toe
from ..geo.frame import LocalFrame
from ..geo.geometry import padded, vertices
from ..geo.window import Window
from ..glaciers.glacier import Site, checked_outline
from ..hypsometry.bed_or_surface import Shows, mistaken_dem
from ..hypsometry.curve import Hypsometry
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Aside, Monitor
from ..model.thickness import haeberli_stress
from .glabtop import IceCells, glabtop
from .options import GlabTopOptions

#: Shares of a glacier's cells that earn a warning: above these in another outline or level, below this off the margin.
_MUCH_OVERLAP, _MUCH_LEVEL, _FEW_INNER = 0.05, 0.02, 0.2
#: A tongue that lies this many usual thicknesses below its edges has no ice. A thinned one may lie nearly as deep.
_EMPTY_DEPTH = 1.0
#: A glacier that reaches below this (m) ends in the sea.
_SEA_LEVEL = 1.0


@dataclass(frozen=True)
class IceBody:
    """A glacier's area, volume, thickness (m), stress and slope, named as the result fields."""

    area_km2: float
    volume_km3: float
    h_mean: float
    h_max: float
    tau_kpa: float
    z_min: float
    z_max: float
    slope_deg: float


@dataclass(eq=False)
class GlacierIce:
    """One glacier of a complex. It ends with either a ``body`` or an ``error``."""

    site: Site
    messages: Monitor = field(default_factory=Monitor)
    body: IceBody | None = None
    error: str = ""


@dataclass(frozen=True, eq=False)
class _PlacedGlacier:
    member: GlacierIce
    outline: BaseGeometry
    where: tuple[slice, slice]
    cells: Mask
    z_range: tuple[float, float] | None


def solve_complex(
    dem: Raster, options: GlabTopOptions, sites: Sequence[Site], monitor: Monitor = UNWATCHED
) -> tuple[list[GlacierIce], tuple[Patch, Patch] | None]:
    """Each glacier, and the thickness and bed of all; None if none is solved. Messages go to the glaciers."""
    members, shared = [GlacierIce(site, error=site.fault) for site in sites], Aside(monitor, (0, 1))
    try:
        patches = _solve_members(members, dem, options, shared)
    except InputError as error:
        patches = None
        for member in members:
            member.error = member.error or str(error)
    for member in members:
        member.messages.adopt(shared)
    return members, patches


def _solve_members(
    members: Sequence[GlacierIce], dem: Raster, options: GlabTopOptions, monitor: Monitor
) -> tuple[Patch, Patch]:
    """The thickness and bed (m) of one complex. Each member gets its ``body`` or its ``error``."""
    frame, outlines = _localise(members, monitor)
    corners = np.array([outline.bounds for outline in outlines.values()])
    bounds = (*corners[:, :2].min(axis=0), *corners[:, 2:].max(axis=0))
    surface = dem.read(frame, padded(bounds, options.sliver_width), monitor, max_cells=None)
    # Where outlines overlap the smaller holds, so that row order has no say.
    order = sorted(outlines, key=lambda member: (-outlines[member].area, outlines[member].bounds))
    glaciers = [_place_on_grid(member, outlines[member], dem, surface, options, monitor) for member in order]
    outlines_on_cell, stress = np.zeros(surface.shape, np.int16), np.full(surface.shape, np.nan)
    for glacier in glaciers:
        outlines_on_cell[glacier.where] += glacier.cells
        if glacier.z_range:
            stress[glacier.where][glacier.cells] = _basal_stress(glacier.z_range, options)
    if np.isnan(stress).all():
        raise InputError("No glacier of the complex can be solved.")
    ice = outlines_on_cell > 0
    if len(glaciers) > 1 and options.sliver_width:
        _close_slivers(ice, stress, glaciers, surface, options, monitor)
    cells = glabtop(surface, ice, stress, options, monitor)
    for glacier in glaciers:
        if glacier.z_range:
            glacier.member.body = _summarise(glacier, glacier.z_range, cells, options)
            _warn_of_doubtful_cells(glacier, cells, outlines_on_cell[glacier.where][glacier.cells] > 1, options)
    return Patch(surface.block, cells.thickness), Patch(surface.block, surface.values - cells.thickness)


def _localise(members: Sequence[GlacierIce], monitor: Monitor) -> tuple[LocalFrame, dict[GlacierIce, BaseGeometry]]:
    """A frame for the complex, and in it the outline of each member that has a usable one."""
    shapes = {member: member.site.outline for member in members if member.site.outline and not member.error}
    outlines = {}
    if shapes:
        extremes = np.concatenate([vertices(shape.geometry.envelope) for shape in shapes.values()])
        one = next(iter(shapes.values()))
        frame = LocalFrame.around(one.geometry if len(shapes) == 1 else MultiPoint(extremes), one.crs)
    for member, shape in shapes.items():
        monitor.check()
        try:
            outlines[member] = checked_outline(shape.in_frame(frame), member.messages)
        except InputError as error:
            member.error = str(error)
    if not outlines:
        raise InputError("This needs the glacier's outline. Give a polygon layer of outlines.")
    return frame, outlines


def _place_on_grid(
    member: GlacierIce, outline: BaseGeometry, dem: Raster, surface: Window, options: GlabTopOptions, monitor: Monitor
) -> _PlacedGlacier:
    """Find the glacier's cells, and bridge their small gaps in ``surface`` itself."""
    monitor.check()
    own = surface.part(padded(outline.bounds, options.sliver_width))
    where, cells, z_range = own.block.within(surface.block), own.mask(outline), None
    try:
        require_size(outline, own.cell)
        if not cells.any():
            raise InputError(f"The glacier is narrower than the DEM's cells of {own.cell:g} m. Use a finer DEM.")
        own = require_cover(own, outline, member.messages)
        hypsometry = Hypsometry.of_outline(own, outline)
        surface.values[where][cells], z_range = own.values[cells], (hypsometry.z_min, hypsometry.z_max)
        _check_surface(dem, own, outline, hypsometry.z_min, member.messages)
    except InputError as error:
        member.error = str(error)
    return _PlacedGlacier(member, outline, where, cells, z_range)


def _check_surface(dem: Raster, surface: Window, outline: BaseGeometry, lowest: float, monitor: Monitor) -> None:
    """Warn if the DEM is no ice surface, or the glacier ends in water."""
    check_is_elevation(dem, surface, outline, monitor)
    if sign := mistaken_dem(Shows.SURFACE, surface, outline, dem.content, _EMPTY_DEPTH):
        monitor.warn(
            f"{sign} GlabTop2 needs the ice surface, and puts its bed below the DEM. Give a DEM of the outline's "
            "date, or use ela:reconstruct for a former glacier."
        )
    water = Water(0.0) if lowest < _SEA_LEVEL else water_at_toe(dem, surface.frame, surface, outline)
    if water is not None:
        monitor.warn(
            f"The glacier ends in {water.name}. GlabTop2 thins the ice towards every margin, which does not hold for "
            "a calving glacier: take its volume as a lower bound."
        )


def _basal_stress(z_range: tuple[float, float], options: GlabTopOptions) -> float:
    """The basal shear stress (Pa): as given, or from the range of elevation (Haeberli & Hoelzle 1995)."""
    return 1000 * options.tau if options.tau else float(haeberli_stress(np.array(z_range[1] - z_range[0])))


def _close_slivers(
    ice: Mask,
    stress: Array,
    glaciers: Sequence[_PlacedGlacier],
    surface: Window,
    options: GlabTopOptions,
    monitor: Monitor,
) -> None:
    """Make ice of the cells whose centres fall in a crack between two outlines."""
    reached = np.zeros(ice.shape, bool)
    for glacier in glaciers:
        monitor.check()
        own = surface.part(padded(glacier.outline.bounds, options.sliver_width))
        near = own.mask(glacier.outline.buffer(options.sliver_width, 2))
        sliver = near & reached[glacier.where] & ~ice[glacier.where]
        reached[glacier.where] |= near
        ice[glacier.where] |= sliver
        if glacier.z_range:
            stress[glacier.where][sliver] = _basal_stress(glacier.z_range, options)


def _summarise(
    glacier: _PlacedGlacier, z_range: tuple[float, float], cells: IceCells, options: GlabTopOptions
) -> IceBody:
    """One glacier's area, volume, thickness, stress and slope, as the result fields hold them."""
    thickness, slope = (each[glacier.where][glacier.cells] for each in (cells.thickness, cells.slope))
    area, mean = glacier.outline.area, float(np.nanmean(thickness))
    tau, angle = _basal_stress(z_range, options) / 1000, float(np.degrees(slope.mean()))
    return IceBody(area / 1e6, area * mean / 1e9, mean, float(np.nanmax(thickness)), tau, *z_range, angle)


def _warn_of_doubtful_cells(glacier: _PlacedGlacier, cells: IceCells, shared: Mask, options: GlabTopOptions) -> None:
    """Warn if many cells are ``shared`` with another outline, level, or at the margin."""
    warn = glacier.member.messages.warn
    inner, level = (each[glacier.where][glacier.cells].mean() for each in (cells.inner, cells.level))
    if shared.mean() > _MUCH_OVERLAP:
        warn(
            f"Other outlines overlap {shared.mean():.0%} of this one, and that ice counts in each volume. "
            "Give outlines of one date, each once."
        )
    if level > _MUCH_LEVEL:
        warn(
            f"The surface slopes less than {options.min_slope:g}°, the {options.called('min_slope')}, over "
            f"{level:.0%} of the glacier, where the thickness is unreliable."
        )
    if inner < _FEW_INNER:
        warn(
            f"Only {inner:.0%} of the glacier's cells lie away from its margin, so its thickness is mostly that "
            f"of {options.called('hga')}. Use a finer DEM."
        )
