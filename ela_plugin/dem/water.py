"""The sea, or a lake, at a glacier's toe. A glacier that calves obeys neither the ELA model nor the usual ratios.

The thresholds were set on the real and the damaged DEMs of docs/validation/inputs.md, with none left out.

The thresholds were set on the real and the damaged DEMs of docs/validation/inputs.md, with none left out.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..common.arrays import EIGHT_NEIGHBOURS, Array, Mask
from ..geo.cells import marked
from ..geo.frame import LocalFrame
from ..geo.geometry import densify, padded, parts, paths
from ..geo.grid import Cells
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from .raster import Raster

#: Ground this little (m) below 0 is a beach, or the DEM's error.
_BELOW_SEA = 2.0
#: The cells of a water surface differ by less than this (m).
_LEVEL_WITHIN = 0.01
#: A lake counts from this area (m²), and from this share of the glacier's, and from so many cells.
_SMALLEST_LAKE, _LAKE_SHARE, _LAKE_CELLS = 50_000.0, 0.02, 12
#: A level sheet with lower ground along this share of its shore is a step of a plain, in a DEM of whole metres.
_LOWER_SHORE = 0.25
#: A toe this far (m) under the outlet of a closed basin lies on a lake's floor, if the basin is so many times the
#: smallest lake. The false dams of a gorge, in a coarse DEM, hold little water.
_BASIN_DEPTH, _BASIN_SIZE = 30.0, 4
#: How far (m) round the toe a basin is looked for: at the least, and as a share of centerlines; in how many cells.
_BASIN_REACH, _REACH_SHARE, _BASIN_CELLS = 1500.0, 1 / 3, 250_000
#: The front is the margin within this height (m) of the toe. Water within so many cells of it counts.
_FRONT_HEIGHT, _FRONT_CELLS = 1, 3


@dataclass(frozen=True)
class Water:
    """The sea or a lake at a glacier's toe.

    ``level`` (m) is the water's surface. ``depth`` (m) is that at the toe, and 0 where the DEM has no depths.
    """

    level: float
    depth: float = 0.0

    @property
    def name(self) -> str:
        return "the sea" if abs(self.level) < 1 else f"a lake at {self.level:,.0f} m"


def check_toe(dem: Raster, frame: LocalFrame, terrain: Cells, glacier: BaseGeometry, monitor: Monitor) -> None:
    """Warn if ``glacier``, an outline or centerlines, ends in water. ``terrain`` is ``dem`` round it."""
    water = water_at_toe(dem, frame, terrain, glacier)
    if water is not None:
        depth = f", about {water.depth:,.0f} m deep there" if water.depth else ""
        remedy = "" if water.depth else " If the water came after the ice, take it off the DEM first (ela:preparebed)."
        monitor.warn(
            f"The glacier ends in {water.name}{depth}. The model and the usual ratios do not hold for a calving "
            f"glacier, which needs less of an ablation area: take an ELA from its shape as an upper bound.{remedy}"
        )


def water_at_toe(dem: Raster, frame: LocalFrame, terrain: Cells, glacier: BaseGeometry) -> Water | None:
    """The water that a glacier ends in: the sea, a level lake, or a closed basin. None if it ends on land."""
    margin = _margin_points(glacier)
    heights = terrain.sample(*margin.T)
    if np.isnan(heights).all():
        return None
    toe, height = margin[np.nanargmin(heights)], float(np.nanmin(heights))
    if height < -_BELOW_SEA:
        return Water(0.0, -height)
    reach = max(_BASIN_REACH, np.sqrt(glacier.area), 0.0 if glacier.area else _REACH_SHARE * glacier.length)
    try:
        around = dem.read(frame, padded((*toe, *toe), reach), Monitor(), _BASIN_CELLS)
    except InputError:
        return None  # Whatever is wrong lies beyond the glacier.
    column, row = around.to_pixels(*margin[heights <= height + _FRONT_HEIGHT].T).astype(int)
    front = marked(column, row, around.shape)
    fewest = max(max(_SMALLEST_LAKE, _LAKE_SHARE * glacier.area) / around.cell**2, _LAKE_CELLS)
    return _level_water(around.values, front, fewest) or _drowned_basin(around.values, front, height, fewest)


def _margin_points(glacier: BaseGeometry) -> Array:
    """Points round an outline, or the ends of lines."""
    polygons = parts(glacier, "Polygon")
    if not polygons:
        return np.concatenate([path[[0, -1]] for path in paths(glacier)])
    return np.concatenate([densify(paths(each)[0], glacier.length / 1000) for each in polygons])


def _level_water(z: Array, front: Mask, fewest: float) -> Water | None:
    """A level sheet of at least ``fewest`` cells at the front; None if there is none."""
    level = np.zeros(z.shape, bool)
    level[:-1, :-1] = np.ptp([z[:-1, :-1], z[1:, :-1], z[:-1, 1:], z[1:, 1:]], axis=0) < _LEVEL_WITHIN
    if level.sum() < fewest:
        return None
    sheets, _ = ndimage.label(level)
    sizes = np.bincount(sheets.ravel())
    for number in np.unique(sheets[ndimage.binary_dilation(front, EIGHT_NEIGHBOURS, _FRONT_CELLS) & level]):
        if sizes[number] >= fewest:
            sheet = sheets == number
            surface = float(np.median(z[sheet]))
            shore = z[ndimage.binary_dilation(sheet, EIGHT_NEIGHBOURS, 2) & (np.abs(z - surface) >= _LEVEL_WITHIN)]
            if not shore.size or np.mean(shore < surface) < _LOWER_SHORE:
                return Water(surface)
    return None


def _drowned_basin(z: Array, front: Mask, toe: float, fewest: float) -> Water | None:
    """The water of a closed basin round the toe, filled to its outlet; None if there is none."""
    way_out = ndimage.binary_dilation(np.isnan(z), EIGHT_NEIGHBOURS, border_value=1)

    def flooded_cells(level: float) -> int:
        """The cells under water, or 0 if it runs out."""
        pools, _ = ndimage.label(z < level, EIGHT_NEIGHBOURS)
        pool = np.isin(pools, pools[front & (pools > 0)])
        return 0 if (pool & way_out).any() else int(pool.sum())

    low, high = toe + _BASIN_DEPTH, float(np.fmax.reduce(z, None, initial=toe))
    if flooded_cells(low) < _BASIN_SIZE * fewest:
        return None
    while high - low > 0.5:
        middle = (low + high) / 2
        low, high = (middle, high) if flooded_cells(middle) else (low, middle)
    return Water(low, low - toe)
