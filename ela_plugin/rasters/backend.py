"""The few things that we ask of a raster library.

rasterio serves them where it imports; stock QGIS on Windows has only ``osgeo.gdal``. Setting
``ELA_RASTER_BACKEND=gdal`` forces the latter.
"""

from __future__ import annotations

import os
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Protocol, TypeVar, cast

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from .blocks import NODATA, OPEN_OPTION, Block, RasterInfo, Transform, as_stored

Answer = TypeVar("Answer")


class Library(Protocol):
    """File operations raise OSError."""

    def describe(self, path: str, band: int) -> RasterInfo: ...

    def read(self, path: str, band: int, block: Block, shape: tuple[int, int]) -> Array:
        """Raw values of ``block``, thinned to ``shape`` by nearest neighbour; NaN where masked."""

    def write_blocks(self, path: str, info: RasterInfo, blocks: Iterable[tuple[Block, Array]]) -> None:
        """A tiled float32 GeoTIFF, from blocks that do not overlap. NaN and cells in no block are ``NODATA``."""

    def rasterize(self, geometry: BaseGeometry, shape: tuple[int, int]) -> Mask:
        """The cells whose centre is in a polygon, or that a line runs through.

        ``geometry`` is in pixel coordinates: x is the column and y the row.
        """


class Backend:
    """The libraries at hand, best first. A file that one cannot read goes to the next."""

    def __init__(self, *libraries: Library) -> None:
        self.libraries = libraries
        self.rasterize = libraries[0].rasterize

    def describe(self, path: str, band: int) -> RasterInfo:
        return self._from_any(lambda library: library.describe(path, band))

    def read(self, path: str, band: int, block: Block, shape: tuple[int, int]) -> Array:
        return self._from_any(lambda library: library.read(path, band, block, shape))

    def write_blocks(self, path: str, info: RasterInfo, blocks: Iterable[tuple[Block, Array]]) -> None:
        """Write the file and read it back, since neither library reports a disk that fills up as it closes."""
        checksums = {}

        def noted() -> Iterator[tuple[Block, Array]]:
            for block, values in blocks:
                checksums[block] = _checksum(values)
                yield block, values

        self.libraries[0].write_blocks(path, info, noted())
        try:
            is_whole = bool(self.describe(path, 1).crs or not info.crs) and all(
                _checksum(self.read(path, 1, block, (block.rows, block.columns))) == checksum
                for block, checksum in checksums.items()
            )
        except OSError:
            is_whole = False
        if not is_whole:
            raise OSError("the file does not hold what was written to it")

    def write(
        self, path: str, values: Array, transform: Transform, crs: str, tags: Mapping[str, str] | None = None
    ) -> None:
        """As ``write_blocks``, from one array."""
        rows, columns = values.shape
        info = RasterInfo(rows, columns, transform, crs, tags=tags or {})
        self.write_blocks(path, info, [(Block(0, 0, rows, columns), values)])

    def _from_any(self, ask: Callable[[Library], Answer]) -> Answer:
        for library in self.libraries[:-1]:
            with suppress(OSError, ValueError):
                return ask(library)
        return ask(self.libraries[-1])


def _checksum(values: Array) -> int:
    # GDAL masks whatever rounds to NODATA, and adding 0 drops the sign of a zero.
    stored = as_stored(values)
    return zlib.crc32((np.where(np.abs(stored - NODATA) < 0.1, np.float32(NODATA), stored) + np.float32(0)).tobytes())


@cache
def _rasterio() -> Library | None:
    try:
        from . import backend_rasterio
    except Exception:  # One that was built for another numpy or GDAL raises errors of any type.
        return None
    return cast(Library, backend_rasterio) if backend_rasterio.works() else None


@cache
def _gdal() -> Library | None:
    try:
        from . import backend_gdal
    except ImportError:
        return None
    return cast(Library, backend_gdal)


def backend(path: str = "") -> Backend:
    """The raster libraries that can serve ``path``."""
    # A rasterio wheel has a GDAL of its own, which has fewer formats than QGIS's and none of its files in memory,
    # its proxy or its credentials.
    is_hosts = path.startswith("/vsi") or "://" in path or OPEN_OPTION in path
    gdal_only = os.environ.get("ELA_RASTER_BACKEND") == "gdal" or (is_hosts and _gdal() is not None)
    libraries = [library for library in (None if gdal_only else _rasterio(), _gdal()) if library is not None]
    if not libraries:
        raise ImportError("Neither rasterio nor osgeo.gdal can be imported.", name="rasterio")
    return Backend(*libraries)
