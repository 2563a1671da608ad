"""How a raster file lays out its cells, whichever library reads it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common.arrays import Array, Array32

NODATA = -9999.0
#: What GDAL gives for a raster that has no georeference.
NO_TRANSFORM = (0, 1, 0, 0, 0, 1)
#: QGIS puts this before each NAME=VALUE that follows a path.
OPEN_OPTION = "|option:"
#: The side of a written file's tiles, in cells.
TILE = 256
#: Tiles that are never written take no room, and read as ``NODATA``.
TILED_GEOTIFF = {
    "TILED": "YES",
    "BLOCKXSIZE": str(TILE),
    "BLOCKYSIZE": str(TILE),
    "SPARSE_OK": "TRUE",
    "COMPRESS": "DEFLATE",
    "PREDICTOR": "3",
    "BIGTIFF": "IF_SAFER",
}

#: In GDAL's order: x0, dx per column, dx per row, y0, dy per column, dy per row.
Transform = tuple[float, float, float, float, float, float]


@dataclass(frozen=True)
class RasterInfo:
    """What a raster file declares of its size, place and values."""

    rows: int
    columns: int
    transform: Transform
    crs: str
    scale: float = 1.0
    offset: float = 0.0
    unit: str = ""
    tags: Mapping[str, str] = field(default_factory=dict, hash=False)
    is_byte: bool = False
    #: Whether the band is the red, green or blue of an image.
    is_colour: bool = False

    @property
    def block(self) -> Block:
        """All of its cells."""
        return Block(0, 0, self.rows, self.columns)


@dataclass(frozen=True)
class Block:
    """A rectangle of cells."""

    row: int
    column: int
    rows: int
    columns: int

    def overlap(self, other: Block) -> Block | None:
        row, column = max(self.row, other.row), max(self.column, other.column)
        rows = min(self.row + self.rows, other.row + other.rows) - row
        columns = min(self.column + self.columns, other.column + other.columns) - column
        return Block(row, column, rows, columns) if rows > 0 and columns > 0 else None

    def aligned(self, height: int, width: int) -> Block:
        """This block, grown to whole tiles of so many rows and columns."""
        row, column = self.row // height * height, self.column // width * width
        rows = -((row - self.row - self.rows) // height) * height
        return Block(row, column, rows, -((column - self.column - self.columns) // width) * width)

    def within(self, outer: Block) -> tuple[slice, slice]:
        """Where these cells lie in an array of the cells of ``outer``."""
        row, column = self.row - outer.row, self.column - outer.column
        return slice(row, row + self.rows), slice(column, column + self.columns)


def map_position(transform: Transform, row: Any, column: Any) -> tuple[Any, Any]:
    """The x and y, in the raster's CRS, of pixel coordinates. They may be numbers or arrays."""
    x0, a, b, y0, c, d = transform
    return x0 + a * column + b * row, y0 + c * column + d * row


def starting_at(transform: Transform, row: int, column: int) -> Transform:
    """The transform of the same cells, counted from this one."""
    (x, y), (_, a, b, _, c, d) = map_position(transform, row, column), transform
    return x, a, b, y, c, d


def as_stored(values: Array) -> Array32:
    return np.where(np.isnan(values), NODATA, values).astype(np.float32)
