"""One raster on a DEM's grid, put together from glaciers' windows without ever being in memory."""

from __future__ import annotations

import os
import tempfile
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from ..common.arrays import Array
from ..messages.errors import CancelledError, InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..rasters.backend import backend
from ..rasters.blocks import TILE, Block, RasterInfo, starting_at
from ..rasters.options import MosaicOptions
from ..rasters.tags import tags_for
from .raster import Raster

#: About 9,500 km square at 30 m. Beyond it, the file's index of tiles alone is unwieldy.
MAX_CELLS = 100_000_000_000
_SHEET_CELLS = 2 * TILE  # The side of the square sheets that are written one at a time.

Background = Callable[[Block], Array]


@dataclass(frozen=True, eq=False)
class Patch:
    """Values for a block of the DEM's cells, NaN where there are none. It may reach past the DEM's edges."""

    block: Block
    values: Array


class Mosaic:
    """A raster on the DEM's cells, gathered patch by patch.

    Patches wait in a scratch file until ``write``. Where they overlap the highest value holds, in any order.
    ``background`` gives the values of the cells that no patch sets. With ``crop`` the raster ends where the patches do.
    Threads may share a mosaic.
    """

    def __init__(self, dem: Raster, background: Background | None = None, crop: bool = False) -> None:
        self._dem, self._background, self._crop = dem, background, crop
        if not crop:
            _require_size(self._dem.info.block, f"Set {MosaicOptions.called('crop')}, or clip the DEM.")
        #: The background is written only in and near these blocks; with None, everywhere.
        self.background_in: Sequence[Block] | None = None
        self._stored: list[tuple[Block, int]] = []
        self._scratch = tempfile.TemporaryFile()  # noqa: SIM115
        self._lock = threading.Lock()
        #: The lowest and highest value written.
        self.limits = (np.inf, -np.inf)

    @property
    def is_empty(self) -> bool:
        return not self._stored

    def add(self, patch: Patch) -> None:
        """Take in the cells of ``patch`` that lie on the DEM."""
        for place in self._dem.places_of(patch.block):
            inside = place.overlap(self._dem.info.block)
            if inside is not None:
                with self._lock:
                    self._require_open()
                    self._stored.append((inside, self._scratch.seek(0, os.SEEK_END)))
                    self._scratch.write(patch.values[inside.within(place)].astype(np.float32).tobytes())

    def write(self, path: str, monitor: Monitor = UNWATCHED, tags: Mapping[str, str] | None = None) -> None:
        """Write a GeoTIFF, in metres, with the DEM's credit unless ``tags`` have their own."""
        extent = (
            _bounding_block([block for block, _ in self._stored])
            if self._crop and self._stored
            else self._dem.info.block
        )
        _require_size(extent, "Split the glaciers into regions.")
        transform = starting_at(self._dem.info.transform, extent.row, extent.column)
        tags = {**tags_for(None, self._dem.credit), **(tags or {})}
        info = RasterInfo(extent.rows, extent.columns, transform, self._dem.info.crs, unit="metre", tags=tags)
        backend(path).write_blocks(path, info, self._sheets(extent, monitor))

    def close(self) -> None:
        with self._lock, suppress(OSError):  # On a full disk, closing fails to write what nobody needs.
            self._scratch.close()

    def _require_open(self) -> None:
        if self._scratch.closed:  # A cancelled run does not wait for its threads.
            raise CancelledError

    def _sheets(self, extent: Block, monitor: Monitor) -> Iterator[tuple[Block, Array]]:
        """Each sheet of ``extent`` that has data, with its values: the patches over the background."""
        touching = defaultdict(list)
        for block, offset in self._stored:
            for corner in _sheets_touched(block, extent):
                touching[corner].append((block, offset))
        filled = [] if not self._background else [extent] if self.background_in is None else self.background_in
        inside = filter(None, (block.overlap(extent) for block in filled))
        corners = sorted({*touching, *(corner for block in inside for corner in _sheets_touched(block, extent))})
        for number, (row, column) in enumerate(corners):
            monitor.check(number / len(corners))
            rows, columns = min(_SHEET_CELLS, extent.rows - row), min(_SHEET_CELLS, extent.columns - column)
            sheet = Block(extent.row + row, extent.column + column, rows, columns)
            values = np.full((rows, columns), np.nan)
            for block, offset in touching.get((row, column), ()):
                self._paste(block, offset, sheet, values)
            if self._background:
                values = np.where(np.isnan(values), self._background(sheet), values)
            if not np.isnan(values).all():
                low, high = self.limits
                self.limits = min(low, float(np.nanmin(values))), max(high, float(np.nanmax(values)))
                yield Block(row, column, rows, columns), values

    def _paste(self, block: Block, offset: int, sheet: Block, values: Array) -> None:
        """Lay the patch that is stored at ``offset`` onto the ``values`` of a sheet."""
        shared = block.overlap(sheet) or block
        rows, columns = shared.within(block)
        with self._lock:
            self._require_open()
            self._scratch.seek(offset + 4 * block.columns * rows.start)
            stored = np.frombuffer(self._scratch.read(4 * block.columns * shared.rows), np.float32)
        target = values[shared.within(sheet)]
        np.fmax(target, stored.reshape(shared.rows, block.columns)[:, columns], out=target)


def write_patches(
    path: str | PathLike[str],
    dem: Raster,
    patches: Sequence[Patch],
    tags: Mapping[str, str],
    background: Background | None = None,
    crop: bool = False,
    background_in: Sequence[Block] | None = None,
) -> None:
    """Save a script's ``patches`` as one GeoTIFF, by way of a ``Mosaic``."""
    if not patches:
        raise InputError("Nothing was solved, so there is no raster to write. Each failure has its cause in 'error'.")
    if Path(path).exists() and Path(dem.path).exists() and Path(path).samefile(dem.path):
        raise InputError(f"'{path}' is the DEM itself. Choose another file.")
    with closing(Mosaic(dem, background, crop)) as mosaic:
        mosaic.background_in = background_in
        for patch in patches:
            mosaic.add(patch)
        mosaic.write(str(path), tags=tags)


def _sheets_touched(block: Block, extent: Block) -> list[tuple[int, int]]:
    """The first cell, counted within ``extent``, of each sheet that ``block`` touches."""
    rows, columns = (
        range(span.start // _SHEET_CELLS * _SHEET_CELLS, span.stop, _SHEET_CELLS) for span in block.within(extent)
    )
    return [(row, column) for row in rows for column in columns]


def _bounding_block(blocks: list[Block]) -> Block:
    row, column = min(each.row for each in blocks), min(each.column for each in blocks)
    rows = max(each.row + each.rows for each in blocks) - row
    return Block(row, column, rows, max(each.column + each.columns for each in blocks) - column)


def _require_size(extent: Block, remedy: str) -> None:
    cells = extent.rows * extent.columns
    if cells > MAX_CELLS:
        raise InputError(f"The output rasters would have {cells:,} cells; the limit is {MAX_CELLS:,}. {remedy}")
