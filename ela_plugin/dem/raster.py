"""A raster file, read one glacier's window at a time."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np

from ..common.arrays import Array
from ..geo.frame import LocalFrame, parse_crs, wrap_period
from ..geo.geoid import SeaLevel, find_sea_level, without_heights
from ..geo.geometry import Bounds
from ..geo.units import metres_per_unit
from ..geo.window import Window
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..messages.privacy import file_name, without_secrets
from ..rasters.archives import raster_in_archive
from ..rasters.backend import backend
from ..rasters.blocks import NO_TRANSFORM, Block, RasterInfo, starting_at
from ..rasters.options import Quantity, VerticalUnit
from ..rasters.tags import CONTENT, CREDIT, Content, content_of
from .fills import mask_implausible, mask_sentinels
from .flaws import find_flaws
from .pictures import in_picture_range, picture_error, require_heights

#: Larger windows are thinned, which still leaves 2,000 cells along each side.
WORKING_CELLS = 4_000_000
#: The most that is read where every cell is needed.
MAX_WINDOW_CELLS = 100_000_000
_OVERVIEW_SIDE, _OVERVIEW_SAMPLES = 5000, 500  # Cells along a side that an overview spans, and reads.
_NOT_ON_DISK = re.compile(r"://|(?:^|[/{\":])/vsi(?!zip/|tar/|gzip/)\w+[/?]|^(?:PG|MEM):")


@dataclass(frozen=True)
class Raster:
    """A DEM, or any other raster, whose values are read in metres and without their flaws.

    Make one with ``Raster.open``. It holds no open file, so threads can share it.
    """

    path: str
    name: str
    info: RasterInfo
    quantity: Quantity
    band: int = 1
    metres: float = 1.0
    extra_nodata: tuple[tuple[float, float], ...] = ()
    #: Whether the values are known to be heights, and no picture, as when the user chose their unit.
    surely_heights: bool = False
    #: What is taken off heights that are above the ellipsoid.
    sea_level: SeaLevel | None = None

    @classmethod
    def open(
        cls,
        path: str | PathLike[str],
        quantity: Quantity = Quantity.ELEVATION,
        *,
        name: str = "DEM",
        band: int = 1,
        crs: str = "",
        z_unit: VerticalUnit = VerticalUnit.DECLARED,
        extra_nodata: tuple[tuple[float, float], ...] = (),
        monitor: Monitor = UNWATCHED,
    ) -> Raster:
        """The raster in a file, checked for its CRS, its unit and what it holds.

        ``name`` is what messages call it, and ``crs`` overrides the file's. ``extra_nodata`` are ranges of the values
        as QGIS shows them, after the band's scale and offset.
        """
        path = raster_in_archive(str(path), name)
        if member := re.fullmatch(r"/vsi(?:zip|tar)/.+\.(?:zip|tar|tgz|gz)/([^|]+).*", path, re.IGNORECASE):
            monitor.note(f"The {name} is '{member[1]}' of its archive.")
        try:
            info = backend(path).describe(path, band)
        except OSError as error:
            raise InputError(f"The {name} cannot be read as a raster: {_cause(error, path)}") from None
        if not (crs or info.crs):
            raise InputError(f"The {name} has no CRS. Assign it the CRS that its coordinates are in.")
        if tuple(info.transform) == NO_TRANSFORM:
            raise InputError(f"The {name} is not georeferenced. Give it an origin and a cell size.")
        own_crs, info = info.crs, replace(info, crs=crs or info.crs)
        surely_heights = z_unit != VerticalUnit.DECLARED
        _require_kind(info, quantity, name, surely_heights)
        metres = metres_per_unit(info, quantity, z_unit, name, monitor)
        is_height = quantity is Quantity.ELEVATION
        sea_level = find_sea_level(info.crs, own_crs, info.transform, name, monitor) if is_height else None
        info = replace(info, crs=without_heights(info.crs)) if sea_level else info
        return cls(path, name, info, quantity, band, metres, extra_nodata, surely_heights, sea_level)

    def __getstate__(self) -> dict[str, object]:
        """What goes to a worker process, which has none of QGIS's files in memory, its proxy or its credentials."""
        if self._needs_host:
            raise InputError(f"the {self.name} is in memory or on a server")
        return vars(self)

    @cached_property
    def _needs_host(self) -> bool:
        sources = [self.path]
        if self.path.lower().endswith(".vrt") and Path(self.path).is_file():
            sources = re.findall(r"<Source(?:Filename|Dataset)[^>]*>([^<]*)", Path(self.path).read_text("latin-1"))
        return any(_NOT_ON_DISK.search(each) for each in sources)

    @property
    def content(self) -> Content | None:
        """What the file is tagged as holding; None for most that we did not write."""
        return content_of(self.info.tags)

    @property
    def credit(self) -> str:
        return self.info.tags.get(CREDIT, "")

    def read(
        self, frame: LocalFrame, bounds: Bounds, monitor: Monitor = UNWATCHED, max_cells: int | None = WORKING_CELLS
    ) -> Window:
        """The cells that cover ``bounds`` (m), in metres where they are lengths; NaN in gaps and outside.

        A window of more than ``max_cells`` is thinned. With None it is read whole. A DEM's pits, spikes and
        smeared voids are gaps too.
        """
        whole = self.whole(frame)
        try:
            block = whole.block_covering(bounds)
        except OverflowError as error:
            raise InputError(
                f"The glacier lies outside the {self.name}, where its CRS "
                f"({parse_crs(self.info.crs).name}) does not reach. Check both layers' CRS."
            ) from error
        size = block.rows * block.columns
        if max_cells is None and size > MAX_WINDOW_CELLS:
            raise InputError(
                f"The glacier spans {size:,} cells of the {self.name}; the limit is {MAX_WINDOW_CELLS:,}. "
                "Resample it to larger cells."
            )
        step = int(np.ceil(np.sqrt(size / max_cells))) if max_cells else 1
        block = block.aligned(step, step)
        x0, a, b, y0, c, d = starting_at(whole.transform, block.row, block.column)
        transform = (x0, a * step, b * step, y0, c * step, d * step)
        window = Window(self.read_block(block, step), frame, self.info.crs, transform, block, self.content)
        if step > 1:
            monitor.note(f"The {self.name} was thinned to cells of {window.cell:g} m.")
        if self.quantity is not Quantity.ELEVATION:
            return window
        if not self.surely_heights and in_picture_range(window.values):
            require_heights(self.name, window.values, self._overview)
        flaws = find_flaws(window.values, max(window.spacing))
        if not flaws.any():
            return window
        return replace(
            window, values=np.where(flaws, np.nan, window.values), flaws=np.where(flaws, window.values, np.nan)
        )

    @cached_property
    def _overview(self) -> Array:
        """The raster, or the middle of a vast one, thinned."""
        rows, columns = min(self.info.rows, _OVERVIEW_SIDE), min(self.info.columns, _OVERVIEW_SIDE)
        block = Block((self.info.rows - rows) // 2, (self.info.columns - columns) // 2, rows, columns)
        return self.read_block(block, max(min(rows, columns) // _OVERVIEW_SAMPLES, 1))

    def read_block(self, block: Block, step: int = 1) -> Array:
        """Every ``step``-th cell of ``block``, cleaned and scaled as by ``read``."""
        values = np.full((block.rows // step, block.columns // step), np.nan)
        for place in self.places_of(block):
            self._read_into(values, place, step)
        for low, high in self.extra_nodata:
            shown, slack = values * self.info.scale + self.info.offset, 1e-7  # Of float32 cells.
            values[(shown >= low - slack * abs(low)) & (shown <= high + slack * abs(high))] = np.nan
        values = mask_sentinels(values, self.quantity)
        values = (values * self.info.scale + self.info.offset) * self.metres
        if self.sea_level and values.size:
            values -= self.sea_level.heights(block, step)
        return mask_implausible(values, self.quantity, self.name)

    def places_of(self, block: Block) -> list[Block]:
        """``block``, and before it the same ground a turn of the globe to either side if the CRS wraps round."""
        turn = round(wrap_period(self.info.crs) / abs(self.info.transform[1] or np.inf))
        shifts = sorted({0, turn, -turn}, key=abs, reverse=True)
        return [replace(block, column=block.column + shift) for shift in shifts]

    def whole(self, frame: LocalFrame) -> Window:
        """An empty window over the whole file, shifted by a turn of the globe if that brings it to the frame."""
        info = self.info
        x0, a, b, y0, c, d = info.transform
        if period := wrap_period(info.crs):
            origin = frame.xy_to(np.zeros(1), np.zeros(1), info.crs)[0, 0]
            x0 += period * round((origin - x0 - a * info.columns / 2) / period)
        return Window(np.empty((0, 0)), frame, info.crs, (x0, a, b, y0, c, d), info.block)

    def _read_into(self, values: Array, block: Block, step: int) -> None:
        """Fill ``values`` with every ``step``-th raw cell of ``block``, as far as the file reaches."""
        top, left = (max(0, -(start // step)) for start in (block.row, block.column))
        bottom = min(values.shape[0], (self.info.rows - block.row) // step)
        right = min(values.shape[1], (self.info.columns - block.column) // step)
        if bottom <= top or right <= left:
            return
        shape = bottom - top, right - left
        inside = Block(block.row + top * step, block.column + left * step, shape[0] * step, shape[1] * step)
        try:
            values[top:bottom, left:right] = backend(self.path).read(self.path, self.band, inside, shape)
        except OSError as error:
            raise InputError(f"The {self.name} cannot be read: {_cause(error, self.path)}") from None


def _cause(error: OSError, path: str) -> str:
    return without_secrets(str(error.__cause__ or error).replace(path, file_name(path)))


def _require_kind(info: RasterInfo, quantity: Quantity, name: str, surely_heights: bool) -> None:
    """Refuse a file that says it holds something else."""
    content = content_of(info.tags)
    if info.is_colour and info.is_byte:
        raise picture_error(name, "its bands are colours", may_be_heights=False)
    if quantity is Quantity.ELEVATION and content is Content.THICKNESS:
        raise InputError(f"The {name} is tagged as ice thickness, not as elevations. Are two rasters swapped?")
    if quantity is Quantity.ELEVATION and info.is_byte and (info.scale, info.offset) == (1, 0) and not surely_heights:
        raise picture_error(name, "its cells can only hold 0 to 255")
    if quantity is Quantity.THICKNESS and content not in (None, Content.THICKNESS):
        raise InputError(
            f"The {name} holds elevations: it is tagged '{info.tags[CONTENT]}'. Give one of ice thickness."
        )
