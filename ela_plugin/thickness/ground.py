"""A DEM that is being lowered, piece by piece."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import cast

import numpy as np
from shapely.geometry import Point

from ..common.arrays import Array
from ..dem.mosaic import Patch
from ..dem.raster import Raster
from ..geo.frame import LocalFrame
from ..geo.geometry import Bounds
from ..geo.grid import Grid
from ..geo.window import Window
from ..messages.errors import InputError
from ..messages.monitor import Aside, Monitor
from ..rasters.blocks import Block, map_position, starting_at

_SHEET_CELLS = 512
#: A DEM of more cells takes minutes to copy. Its bed is written only this many cells round what was lowered.
MOST_COPIED, KEPT_AROUND = 1_000_000_000, 2000
#: Such a DEM is searched for a thickness raster in regions of this many cells a side.
_REGION = 16 * _SHEET_CELLS
#: Less (m) is rounding, where two rasters share their cells.
_NO_ICE = 0.01


class Ground:
    """The DEM, and patches of lower ground. Where they overlap the lowest holds, in any order."""

    def __init__(self, dem: Raster, patches: Iterable[Patch] = ()) -> None:
        self.dem = dem
        self.patches: list[Patch] = []
        for patch in patches:
            self.lower(patch)

    def lower(self, patch: Patch) -> None:
        self.patches.append(Patch(patch.block, patch.values.astype(np.float32, copy=False)))

    def changed(self, margin: int = 0) -> list[Block]:
        """The blocks that were lowered, with ``margin`` cells round each."""
        return [
            Block(place.row - margin, place.column - margin, place.rows + 2 * margin, place.columns + 2 * margin)
            for patch in self.patches
            for place in self.dem.places_of(patch.block)
        ]

    def kept(self) -> list[Block] | None:
        """The blocks in which the bed is written; None for all of it."""
        return self.changed(KEPT_AROUND) if is_vast(self.dem) else None

    def lowered(self, block: Block) -> Array:
        """The new elevations (m) in a block of the DEM's cells; NaN where it is as it was."""
        values = np.full((block.rows, block.columns), np.nan)
        for place in self.dem.places_of(block):
            for patch in self.patches:
                shared = patch.block.overlap(place)
                if shared is not None:
                    target = values[shared.within(place)]
                    np.fmin(target, patch.values[shared.within(patch.block)], out=target)
        return values

    def bed(self, block: Block) -> Array:
        """The bed (m) in a block. A patch holds even over a lower cell of the DEM, which is a bridged pit."""
        lowered = self.lowered(block)
        return np.where(np.isnan(lowered), self.dem.read_block(block), lowered)

    def removed(self, block: Block) -> Array:
        """The DEM less the bed (m); NaN where it is as it was."""
        lowered = self.lowered(block)
        return lowered if np.isnan(lowered).all() else np.maximum(self.dem.read_block(block) - lowered, 0)


def is_vast(dem: Raster) -> bool:
    return dem.info.rows * dem.info.columns > MOST_COPIED


def ice_sheets(dem: Raster, thickness: Raster, monitor: Monitor) -> Iterator[tuple[Window, Array]]:
    """Each piece of the DEM on which the raster has ice, and that ice (m), NaN elsewhere."""
    regions = [dem.info.block]
    if is_vast(dem):
        regions = [
            each for each in _squares(dem.info.block, _REGION) if _frame_if_covered(dem, each, thickness, monitor)
        ]
        if sum(each.rows * each.columns for each in regions) > MOST_COPIED:
            raise InputError(
                f"The {thickness.name} spans more than {MOST_COPIED:,} cells of the DEM. Clip either to the valleys of "
                "interest."
            )
    blocks = [block for region in regions for block in _squares(region, _SHEET_CELLS)]
    for number, block in enumerate(blocks):
        monitor.check(number / len(blocks))
        if not (found := _frame_if_covered(dem, block, thickness, monitor)):
            continue
        frame, bounds = found
        transform = starting_at(dem.info.transform, block.row, block.column)
        sheet = Window(np.empty((block.rows, block.columns)), frame, dem.info.crs, transform, block)
        window = thickness.read(frame, bounds, Aside(monitor))
        if (window.values > 0).any():
            ice = window.with_values(np.nan_to_num(window.values)).onto(cast(Grid, sheet)).values
            surface = dem.read_block(block)
            iced = (ice > _NO_ICE) & np.isfinite(surface)
            if iced.any():
                yield sheet.with_values(surface), np.where(iced, ice, np.nan)


def _squares(block: Block, side: int) -> list[Block]:
    """``block`` cut into squares of ``side`` cells."""
    bottom, right = block.row + block.rows, block.column + block.columns
    return [
        Block(row, column, min(side, bottom - row), min(side, right - column))
        for row in range(block.row, bottom, side)
        for column in range(block.column, right, side)
    ]


def _frame_if_covered(dem: Raster, block: Block, other: Raster, monitor: Monitor) -> tuple[LocalFrame, Bounds] | None:
    """A frame for a block of the DEM, and its bounds (m) there. None unless ``other`` reaches it."""
    monitor.check()
    transform = starting_at(dem.info.transform, block.row, block.column)
    try:
        frame = LocalFrame.around(Point(map_position(transform, block.rows / 2, block.columns / 2)), dem.info.crs)
        window = Window(np.empty((0, 0)), frame, dem.info.crs, transform, block)
        x, y = window.from_pixels(*np.meshgrid(np.linspace(0, block.columns, 5), np.linspace(0, block.rows, 5)))
        bounds = x.min(), y.min(), x.max(), y.max()
        needed = other.whole(frame).block_covering(bounds)
    except (InputError, OverflowError):
        return None  # Beyond the reach of one of the two CRSs.
    return (frame, bounds) if any(place.overlap(other.info.block) for place in other.places_of(needed)) else None
