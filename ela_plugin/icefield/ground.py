"""The bed under an icefield, and the cells that its ice flows on.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..dem.gaps import require_cover
from ..dem.raster import Raster
from ..dem.terrain import check_is_elevation
from ..dem.todays_ice import remove_ice
from ..geo.drainage import route_flow
from ..geo.frame import LocalFrame
from ..geo.geometry import padded, sides
from ..geo.grid import Grid, cell_for
from ..iceflow.options import GrowthOptions
from ..messages.errors import InputError
from ..messages.monitor import Aside, Monitor
from ..rasters.tags import Content
from ..reconstruction.checks import check_bed
from ..reconstruction.setting import SURROUNDINGS
from .options import IcefieldOptions

USUAL_CELLS, MAX_CELLS, _FEWEST_CELLS = 30_000, 250_000, 50
#: The rectangle round the ice has at most this many of the flow's cells, and the bed about as many of its own.
_MAX_RECTANGLE = 2_000_000
#: Areas, volumes and ELAs are measured on cells up to this many times finer than the flow's.
_FINER = 3
#: Today's ice has under this share of the curvature round it, unless that is level (a change of slope under this).
_SMOOTH_AS_ICE, _LEVEL = 0.7, 0.01
#: Less than this share of it lies in hollows deeper than this (m).
_MOST_HOLLOWS, _HOLLOW = 0.005, 5.0
#: The widest icefield (m). At its ends one flat frame enlarges areas by 0.7 %.
MAX_SPAN = 1_500_000.0


def cells_for(glaciers: int, options: GrowthOptions) -> int:
    """The cells of a body of ice: as many for each of its ``glaciers`` as one gets alone, up to an icefield's."""
    return min(glaciers * options.flow_cells, max(USUAL_CELLS, options.flow_cells))


def flow_cell(outline: BaseGeometry, dem_cell: float, options: IcefieldOptions, usual: int = USUAL_CELLS) -> float:
    """The side (m) of the flow's cells. What is too large is refused before anything is read."""
    if max(sides(outline.bounds)) > MAX_SPAN:
        raise InputError(f"The icefield is more than {MAX_SPAN / 1000:,.0f} km across. Check its CRS, or split it.")
    if options.cell_size is None:
        own = max(math.sqrt(outline.area / usual), cell_for(outline.bounds, _MAX_RECTANGLE // 2))
        return float(f"{min(max(own, dem_cell), math.sqrt(outline.area / _FEWEST_CELLS)):.2g}")
    cell, called = options.cell_size, options.called("cell_size")
    cells, rectangle = outline.area / cell**2, np.prod(sides(outline.bounds)) / cell**2
    if cells > MAX_CELLS or rectangle > _MAX_RECTANGLE:
        raise InputError(
            f"The icefield has {cells:,.0f} cells of {cell:g} m, in a rectangle of {rectangle:,.0f}; the limits are "
            f"{MAX_CELLS:,} and {_MAX_RECTANGLE:,}. Raise {called}, or leave it empty."
        )
    if cells < _FEWEST_CELLS:
        raise InputError(
            f"The icefield has {cells:.0f} cells of {cell:g} m, and needs {_FEWEST_CELLS}. Lower {called}, or leave "
            "it empty."
        )
    return cell


def read_bed(
    dem: Raster,
    thickness: Raster | None,
    frame: LocalFrame,
    outline: BaseGeometry,
    cell: float,
    monitor: Monitor,
    is_mapped: bool = True,
) -> Grid:
    """The ground round ``outline`` without today's ice, for a flow on cells of ``cell`` metres."""
    bounds = padded(outline.bounds, max(SURROUNDINGS * max(sides(outline.bounds)), 4 * cell))
    # Gaps are reported by the outlets that they lie in.
    window = require_cover(dem.read(frame, bounds, monitor), outline, Aside(monitor), dem.name)
    check_is_elevation(dem, window, outline, monitor)
    monitor.check()
    terrain = window.to_grid(bounds, max(min(window.cell, cell), cell / _FINER, cell_for(bounds, _MAX_RECTANGLE)))
    bed = remove_ice(terrain, thickness, frame, monitor)
    content = dem.content if thickness is None else None
    # A valley glacier's bed is hollow, which is what check_bed looks for. An ice cap's need not be.
    if content is Content.ICE_SURFACE or (is_mapped and _may_be_ice(bed, outline, monitor)):
        check_bed(bed, outline, content, monitor)
    return bed


def _may_be_ice(ground: Grid, outline: BaseGeometry, monitor: Monitor) -> bool:
    """Whether the ground in ``outline`` is smoother than that just outside, and has no hollows."""
    inside, bends = ground.mask(outline), np.abs(ndimage.laplace(ground.values))
    within, around = (bends[each & ~np.isnan(bends)] for each in (inside, ndimage.maximum_filter(inside, 11) & ~inside))
    if not len(within) or not len(around) or np.median(around) < _LEVEL * ground.cell:
        return False
    if np.median(within) > _SMOOTH_AS_ICE * np.median(around):
        return False
    cut = ground.with_values(np.where(inside, ground.values, np.nan))
    ponded = np.nan_to_num(route_flow(cut, monitor).filled.values - cut.values) > _HOLLOW
    return bool(ponded.sum() < _MOST_HOLLOWS * inside.sum())
