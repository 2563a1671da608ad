"""Reading part of a cloud-optimised GeoTIFF.

The header, and then the blocks that are needed, are copied to their places in a local file, which GDAL decodes.
GDAL could fetch them itself, but neither through QGIS's network settings nor so that it can be cancelled.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ..common.arrays import Array
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..rasters.backend import backend
from ..rasters.blocks import Block
from .transfer import Client, fetch

_HEADER_BYTES = 65_536
_SINGLE_TAGS = _BITS, _COMPRESSION, _BLOCK_WIDTH, _BLOCK_HEIGHT = 258, 259, 322, 323
_LISTED_TAGS = _OFFSETS, _SIZES, _GEO_KEYS = 324, 325, 34735
#: The GeoTIFF key that places the cells, and GDAL's names for its values. Without it they move by half a cell.
_RASTER_TYPE, _RASTER_TYPES = 1025, {1: "Area", 2: "Point"}
#: TIFF's codes for the one compression that has a checksum, which GDAL does not always check.
_DEFLATE = (8, 32946)
#: No land is lower or higher (m), even with the radar's worst blunders.
_LOWEST, _HIGHEST = -1500.0, 9500.0
_VOIDS = (-32768.0, -32767.0, -9999.0)
#: TIFF's codes for 16 and 32 bits without a sign.
_INTEGERS = {3: "H", 4: "I"}
_UNREADABLE = (OSError, ValueError, struct.error, KeyError)
#: The offset and size of each of some blocks, in bytes.
_Spans = list[tuple[int, int]]


class RemoteRaster:
    """The file at ``url``, with ``copy`` as its local stand-in."""

    def __init__(self, client: Client, url: str, copy: Path, monitor: Monitor) -> None:
        self._client, self._url, self._copy, self._monitor = client, url, copy, monitor
        _, header = fetch(client, url, monitor, 0, _HEADER_BYTES)
        copy.write_bytes(header)
        self._header = header
        try:
            self._tags = _layout(header)
            self.info = backend().describe(str(copy), 1)
            keys = self._tags[_GEO_KEYS]
            placing = _RASTER_TYPES[dict(zip(keys[4::4], keys[7::4]))[_RASTER_TYPE]]
        except _UNREADABLE as error:
            raise self._unreadable() from error
        if self.info.tags.get("AREA_OR_POINT") != placing:
            raise self._unreadable()

    def read(self, block: Block) -> Array:
        """The heights (m) in ``block``, NaN in voids. Whole blocks are checked, as damage may show only there."""
        (width,), (height,) = self._tags[_BLOCK_WIDTH], self._tags[_BLOCK_HEIGHT]
        whole = block.aligned(height, width).overlap(self.info.block) or block
        for spans in self._rows_of_blocks(whole, height, width):
            self._fetch_blocks(spans)
        try:
            with np.errstate(invalid="ignore"):
                heights = backend().read(str(self._copy), 1, whole, (whole.rows, whole.columns))
        except _UNREADABLE as error:
            raise self._unreadable() from error
        heights[np.isin(heights, _VOIDS)] = np.nan
        if ((heights < _LOWEST) | (heights > _HIGHEST)).any():
            raise self._unreadable()
        return heights[block.within(whole)]

    def _rows_of_blocks(self, block: Block, height: int, width: int) -> Iterator[_Spans]:
        """For each row of the file's blocks under ``block``, their offsets and sizes."""
        across = -(-self.info.columns // width)
        first, last = block.column // width, (block.column + block.columns - 1) // width
        for row in range(block.row // height, (block.row + block.rows - 1) // height + 1):
            wanted = slice(row * across + first, row * across + last + 1)
            offsets, sizes = self._tags[_OFFSETS][wanted], self._tags[_SIZES][wanted]
            if not (len(offsets) == len(sizes) == last - first + 1 and all(sizes)):
                raise self._unreadable()
            yield list(zip(offsets, sizes))

    def _fetch_blocks(self, spans: _Spans) -> None:
        """Fetch these blocks into the copy. Those of a row lie together, so one request serves them."""
        start, end = min(offset for offset, _ in spans), max(offset + size for offset, size in spans)
        ask = partial(fetch, self._client, self._url, self._monitor, start, end)
        if self._tags[_COMPRESSION][0] not in _DEFLATE:
            # With no checksum, two replies must agree.
            offset, content = first = ask()
            if offset + len(content) < end or ask() != first:
                raise self._unreadable()
        elif self._are_sound(spans, 0, self._header):
            return
        else:
            offset, content = ask(partial(self._are_sound, spans))
        with self._copy.open("r+b") as file:
            file.seek(start)
            file.write(content[start - offset : end - offset])

    def _are_sound(self, spans: _Spans, first: int, content: bytes) -> bool:
        """Whether the blocks match their checksums and their size. ``content`` is the file from its byte ``first``."""
        unpacked = self._tags[_BLOCK_WIDTH][0] * self._tags[_BLOCK_HEIGHT][0] * self._tags[_BITS][0] // 8
        try:
            return all(len(zlib.decompress(content[at - first : at - first + size])) == unpacked for at, size in spans)
        except zlib.error:
            return False

    def _unreadable(self) -> InputError:
        return InputError(
            f"{self._url.rpartition('/')[2]} is damaged, or is no cloud-optimised GeoTIFF. If the network asks you "
            "to sign in, do that first. Then check the address, and try again."
        )


def _layout(header: bytes) -> dict[int, tuple[int, ...]]:
    """The tags that place the blocks of a TIFF's first image."""
    order = {b"II*\0": "<", b"MM\0*": ">"}[header[:4]]
    (directory,) = struct.unpack_from(f"{order}I", header, 4)
    (entries,) = struct.unpack_from(f"{order}H", header, directory)
    tags = {}
    for entry in range(directory + 2, directory + 2 + 12 * entries, 12):
        tag, kind, count, elsewhere = struct.unpack_from(f"{order}HHII", header, entry)
        if tag in _SINGLE_TAGS + _LISTED_TAGS:
            values = struct.Struct(f"{order}{count}{_INTEGERS[kind]}")
            tags[tag] = values.unpack_from(header, entry + 8 if values.size <= 4 else elsewhere)
    if any(len(tags[tag]) != 1 or not tags[tag][0] for tag in _SINGLE_TAGS):
        raise ValueError("its blocks have no one size")
    return {tag: tags[tag] for tag in _SINGLE_TAGS + _LISTED_TAGS}
