"""The glaciers that an ELA would feed, as bodies of ice on a DEM."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from shapely.geometry import MultiPoint

from ..dem.gaps import bridge
from ..dem.raster import Raster
from ..dem.todays_ice import remove_ice
from ..geo.cells import fill_nearest
from ..geo.frame import LocalFrame
from ..geo.geometry import densify, padded, paths, sides
from ..geo.grid import Grid
from ..glaciers.glacier import Shape
from ..hypsometry.calibrated import CalibratedEla, calibrated_ela
from ..hypsometry.curve import ComparisonElas
from ..hypsometry.options import Calibration, Ratios
from ..iceflow.forward import FedGlacier, cell_size, glaciers_of, grow_sheet
from ..iceflow.options import GlaciationOptions
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Aside, Monitor
from ..rasters.blocks import map_position
from ..thickness.inventory import IceBody
from .body import Body

#: The bed is read on cells up to this many times finer than the flow's.
_FINER = 2
#: The widest extent (m). Beyond it, one flat frame distorts areas.
_MAX_SPAN = 400_000.0
#: A glacier gets a warning if more than this share of it lies beyond the ELA raster's data.
_MOST_UNMAPPED = 0.1
#: On fewer cells of the flow, a single one at the tongue often decides a glacier's outline. It is chosen.
_FEW_CELLS = 70
#: Gaps over more than this share of the extent earn a warning.
_MANY_GAPS = 0.01


@dataclass(frozen=True, eq=False)
class ModelledGlacier:
    """One glacier that an ELA would feed, with the ``messages`` that concern it alone."""

    body: Body
    summary: IceBody
    elas: ComparisonElas
    messages: Monitor
    calibrated: CalibratedEla


@dataclass(frozen=True, eq=False)
class Glaciation:
    """All the glaciers that one ELA feeds.

    Largest first. Shapes and grids are in ``frame``, and ``cell`` (m) is that of the ice flow.
    """

    glaciers: tuple[ModelledGlacier, ...]
    frame: LocalFrame
    cell: float


def glaciate_terrain(
    dem: Raster,
    ela: float | Raster,
    extent: Shape | None = None,
    thickness: Raster | None = None,
    options: GlaciationOptions = GlaciationOptions(),
    ratios: Ratios = Ratios(),
    monitor: Monitor = UNWATCHED,
    calibration: Calibration = Calibration(),
) -> Glaciation:
    """The glaciers under ``ela`` (m), that of level ground. ``thickness`` is today's ice, which is removed first."""
    if not isinstance(ela, Raster) and not np.isfinite(ela):
        raise InputError(f"The ELA must be a finite number, not {ela}.")
    frame, bed, cell = _ice_free_ground(dem, extent, thickness, options, monitor)
    low, high = float(np.nanmin(bed.values)), float(np.nanmax(bed.values))
    mapped = _ela_on(bed, ela, frame, cell)
    field = mapped.with_values(fill_nearest(mapped.values))
    if field.values.max() <= low:
        raise InputError(
            f"The ELA, {field.values.max():,.0f} m, lies below all the ground ({low:,.0f} to {high:,.0f} m), so no ice "
            "would melt. Give it in metres, or use a DEM that reaches down the valleys."
        )
    sheet = grow_sheet(bed, cell, field, frame.lat, options, monitor)
    if not sheet.ice.converged:
        monitor.warn(
            f"The ice flow did not converge, so it may not be in balance. Try another {options.called('cell_size')}."
        )
    monitor.note(f"The ice flowed on cells of {cell:g} m.")
    fed = glaciers_of(sheet, bed, options, monitor)
    return Glaciation(
        tuple(_measured_glacier(each, cell, dem.name, mapped, ratios, calibration) for each in fed), frame, cell
    )


def _ela_on(bed: Grid, ela: float | Raster, frame: LocalFrame, cell: float) -> Grid:
    """The ELA (m) on the flow's cells and a rim round them; NaN where a raster has none."""
    grid = Grid.covering(padded(bed.bounds, 8 * cell), cell)
    if not isinstance(ela, Raster):
        return grid.with_values(np.full(grid.shape, ela))
    # A polar ELA may well lie between 0 and 255 m, like the values of a picture.
    mapped = replace(ela, surely_heights=True).read(frame, grid.bounds, Monitor()).onto(grid)
    if np.isnan(mapped.values).all():
        raise InputError(f"The {ela.name} has no data in the extent. Check its CRS, or give one that covers the DEM.")
    return mapped


def _ice_free_ground(
    dem: Raster, extent: Shape | None, thickness: Raster | None, options: GlaciationOptions, monitor: Monitor
) -> tuple[LocalFrame, Grid, float]:
    """The frame, the ice-free ground of the extent with its gaps bridged, and the side (m) of the flow's cells."""
    corners = [map_position(dem.info.transform, j, i) for i in (0, dem.info.columns) for j in (0, dem.info.rows)]
    extent = extent or Shape(MultiPoint(corners).convex_hull, dem.info.crs)
    edge = MultiPoint(densify(paths(extent.geometry.convex_hull)[0], extent.geometry.length / 100).tolist())
    frame = LocalFrame.around(edge, extent.crs)
    area = frame.bring(edge, extent.crs).convex_hull
    bounds = area.bounds
    if max(sides(bounds)) > _MAX_SPAN:
        raise InputError(f"The extent is more than {_MAX_SPAN / 1000:g} km across. Give a smaller 'Extent'.")
    cell = cell_size(bounds, dem.whole(frame).cell, options)
    window = dem.read(frame, bounds, Aside(monitor))
    terrain = window.to_grid(bounds, max(window.cell, cell / _FINER) if window.cell < cell else cell)
    terrain = terrain.with_values(np.where(terrain.mask(area), terrain.values, np.nan))
    known = ~np.isnan(terrain.values)
    if not known.any():
        raise InputError(f"The {dem.name} has no data in the extent. Check its CRS, or leave 'Extent' empty.")
    holes = ndimage.binary_fill_holes(known) & ~known
    if holes.any():
        tell = monitor.warn if holes.sum() > _MANY_GAPS * known.sum() else monitor.note
        tell(
            f"Gaps in the {dem.name} over {holes.sum() / known.sum():.1%} of the extent were bridged by interpolation."
        )
        terrain = terrain.with_values(bridge(terrain.values, holes))
    return frame, remove_ice(terrain, thickness, frame, monitor), cell


def _measured_glacier(
    glacier: FedGlacier, cell: float, dem_name: str, ela: Grid, ratios: Ratios, calibration: Calibration
) -> ModelledGlacier:
    """A glacier of the flow with its body, ELAs and warnings."""
    footprint, messages = glacier.footprint, Monitor()
    if glacier.leaves_domain:
        messages.warn(
            f"Its ice reaches the edge of the {dem_name} or of the extent, and is cut short there. Give a larger "
            f"'Extent', or a {dem_name} that covers it."
        )
    unmapped = np.isnan(ela.sample(*footprint.ground.centres()[:, footprint.cells])).mean()
    if unmapped > _MOST_UNMAPPED:
        messages.warn(
            f"The ELA raster has no data over {unmapped:.0%} of this glacier, where its nearest value was taken. Give "
            "one that covers the glacier."
        )
    if (cells := footprint.outline.area / cell**2) < _FEW_CELLS:
        messages.note(
            f"It covers only {cells:.0f} cells of the flow, so its outline and ELA depend on them. For a surer result, "
            f"lower {GlaciationOptions.called('cell_size')}."
        )
    body = Body(footprint.outline, footprint.surface, footprint.ground)
    calibrated = calibrated_ela(body.hypsometry, calibration, messages)
    return ModelledGlacier(body, body.summary(glacier.tau), body.hypsometry.elas(ratios), messages, calibrated)
