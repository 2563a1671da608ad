"""A glacier's terrain, ready to measure.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..geo.frame import LocalFrame
from ..geo.geometry import padded
from ..geo.grid import Cells, Grid
from ..geo.window import Window
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..rasters.options import DemOptions
from .gaps import require_cover
from .raster import Raster
from .water import check_toe

#: Fewer cells than this have no slope or hypsometry worth the name.
MIN_CELLS = 4
#: Less ice than this (m) is taken for the blur of resampling.
THINNEST_ICE = 1.0
#: A raster of thickness is below this share of its greatest value at this percentile of the margin.
_THIN_MARGIN, _MARGIN_PERCENTILE = 0.25, 75
#: Its least value is below this (m).
_THINNEST_EDGE = 50.0


def read_dem(
    dem: Raster, frame: LocalFrame, needed: BaseGeometry, margin: float = 0.0, monitor: Monitor = UNWATCHED
) -> Window:
    """The DEM's own cells within ``margin`` (m) of ``needed``, with no gap inside ``needed``.

    ``needed`` is the glacier's outline or centerlines. If it ends in water, a warning says so.
    """
    window = dem.read(frame, padded(needed.bounds, margin), monitor)
    require_size(needed, window.cell)
    window = require_cover(window, needed, monitor, dem.name)
    check_is_elevation(dem, window, needed, monitor)
    check_toe(dem, frame, window, needed, monitor)
    return window


def check_is_elevation(dem: Raster, terrain: Cells, outline: BaseGeometry, monitor: Monitor) -> None:
    """Warn if the DEM seems to hold ice thickness.

    A raster of thickness, given by mistake, falls to nothing all round the glacier. A glacier's head does not.
    """
    if dem.surely_heights or dem.content or not outline.area:
        return
    if not -THINNEST_ICE < np.fmin.reduce(terrain.values, None) < _THINNEST_EDGE:
        return
    inside = terrain.mask(outline) & ~np.isnan(terrain.values)
    margin = terrain.values[inside & ~ndimage.binary_erosion(inside)]
    if margin.size and np.percentile(margin, _MARGIN_PERCENTILE) < _THIN_MARGIN * terrain.values[inside].max():
        monitor.warn(
            f"The {dem.name} falls to nearly 0 all round the glacier, as a raster of ice thickness does. Give one of "
            f"elevations. If this is an ice cap by the sea, choose its unit in {DemOptions.called('z_unit')}."
        )


def require_size(shape: BaseGeometry, cell: float) -> None:
    """Refuse an outline, or a centerline, that the DEM cannot resolve."""
    cells = shape.area / cell**2 if shape.area else shape.length / cell
    if cells < MIN_CELLS:
        raise InputError(
            f"The glacier is too small for the DEM: it covers {cells:.1f} cells of {cell:g} m, and needs "
            f"{MIN_CELLS}. Use a finer DEM."
        )


def read_terrain(
    dem: Raster, frame: LocalFrame, needed: BaseGeometry, margin: float = 0.0, monitor: Monitor = UNWATCHED
) -> Grid:
    """Elevations (m) as ``read_dem`` gives them, on square cells of the frame."""
    window = read_dem(dem, frame, needed, margin, monitor)
    return window.to_grid(padded(needed.bounds, max(margin, 2 * window.cell)))
