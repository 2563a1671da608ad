"""One grid in degrees from the tiles that an extent touches."""

from __future__ import annotations

import math
import tempfile
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path

import numpy as np
from scipy import ndimage

from ..common.arrays import Array, Array32, Index, Mask
from ..geo.frame import EARTH_RADIUS, to_lonlat, wrap_period
from ..geo.geometry import Bounds
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..rasters.backend import backend
from ..rasters.blocks import TILE, Block, RasterInfo, Transform
from ..rasters.tags import Content, tags_for
from .cog import RemoteRaster
from .copernicus import Square, Tiles
from .transfer import Client

#: Some 40 million cells. The tiles' limit matters near the poles, where they are narrow.
MAX_KM2, MAX_TILES = 25_000, 40
#: A share of a cell, or of a degree, that is only rounding.
_ROUNDING = 1e-6
#: Land may touch the open sea's tile, but not with so many cells this high (m).
_SHORE_CELLS, _SHORE_HEIGHT = 10, 50.0


@dataclass(frozen=True, eq=False)
class DownloadedDem:
    """A DEM in metres above EGM2008, on WGS 84 degrees. Across the antimeridian, longitudes run on beyond 180."""

    values: Array32
    transform: Transform
    credit: str

    @property
    def limits(self) -> tuple[float, float]:
        return float(np.nanmin(self.values)), float(np.nanmax(self.values))

    def write(self, path: str | PathLike[str], monitor: Monitor = UNWATCHED) -> None:
        """Write a GeoTIFF, with the licence's credit in its metadata."""
        rows, columns = self.values.shape

        def strip(row: int) -> tuple[Block, Array]:
            monitor.check(row / rows)
            return Block(row, 0, min(TILE, rows - row), columns), self.values[row : row + TILE].astype(float)

        tags = tags_for(Content.TERRAIN, self.credit)
        info = RasterInfo(rows, columns, self.transform, "EPSG:4326", unit="m", tags=tags)
        backend().write_blocks(fspath(path), info, map(strip, range(0, rows, TILE)))


def download_mosaic(bounds: Bounds, crs: str, address: str, client: Client, monitor: Monitor) -> DownloadedDem:
    """The cells that cover ``bounds``, on the grid of the finest tile among them."""
    west, south, east, north = _in_degrees(bounds, crs)
    squares = _squares_within_limits(west, south, east, north)
    with tempfile.TemporaryDirectory() as folder:
        tiles = Tiles(address, client, Path(folder), monitor)
        land = [tile.info.transform for tile in map(tiles.open, squares) if tile is not None]
        if not land:
            raise InputError("The extent holds only open sea. Check it, and its CRS.")
        x0, dx = min(((each[0], each[1]) for each in land), key=lambda axis: axis[1])
        y0, dy = max(((each[3], each[5]) for each in land), key=lambda axis: axis[1])
        lon, lat = _centres(west, east, x0, dx), _centres(north, south, y0, dy)
        lat = lat[np.abs(lat) < 90]
        values, sea = _assemble(tiles, lon, lat, monitor)
    if np.isnan(values).all():
        raise InputError("The tiles have no heights within the extent. Check the address.")
    if np.isnan(values).any():
        monitor.warn(f"{np.isnan(values).sum():,} cells have no height in the tiles themselves, and are no data.")
    if sea.any():
        _check_shore(values, sea)
        monitor.note("The open sea has no tiles, and was set to 0 m.")
    monitor.note(
        "The heights are those of 2010 to 2015, above the EGM2008 geoid, and include today's ice, lakes and trees."
    )
    monitor.note(tiles.credit)
    return DownloadedDem(values, (lon[0] - dx / 2, dx, 0, lat[0] - dy / 2, 0, dy), tiles.credit)


def _in_degrees(bounds: Bounds, crs: str) -> Bounds:
    """``bounds`` in degrees. West lies from −180 to 180, and east beyond it, however far round the globe that is."""
    left, bottom, right, top = bounds
    if right < left:
        right += wrap_period(crs)
    if not (np.isfinite(bounds).all() and left < right and bottom < top):
        raise InputError("The extent is empty. Give its west, east, south and north edges, or draw it on the map.")
    corners = np.array([[left, right, right, left, left], [bottom, bottom, top, top, bottom]])
    x, y = (np.interp(np.linspace(0, 4, 201), range(5), axis) for axis in corners)
    lon, lat = to_lonlat(x, y, crs)
    lon = np.degrees(np.unwrap(np.radians(lon)))
    lon -= 360 * math.floor((lon.min() + 180 + _ROUNDING) / 360)
    return lon.min(), lat.min(), lon.max(), lat.max()


def _squares_within_limits(west: float, south: float, east: float, north: float) -> list[Square]:
    """The square degrees that an extent touches. Too large an extent is refused."""
    km2 = (EARTH_RADIUS / 1000) ** 2 * math.radians(east - west) * np.ptp(np.sin(np.radians([south, north])))
    rows, columns = (
        range(math.floor(low + _ROUNDING), math.ceil(high - _ROUNDING)) for low, high in ((south, north), (west, east))
    )
    if km2 > MAX_KM2 or len(rows) * len(columns) > MAX_TILES:
        across = " Across the antimeridian, give longitudes such as 179.5 to 180.5." if east - west > 180 else ""
        raise InputError(
            f"The extent covers {km2:,.0f} km² in {len(rows) * len(columns):,} tiles; the limits are {MAX_KM2:,} km² "
            f"and {MAX_TILES} tiles. Zoom in to the valley, or download it in parts.{across}"
        )
    return [Square(row, column) for row in rows for column in columns]


def _centres(first: float, last: float, origin: float, step: float) -> Array:
    """The centres of the cells from ``first`` to ``last``, whose edges are ``step`` apart from ``origin``."""
    start = math.floor((first - origin) / step + _ROUNDING)
    return origin + step * (np.arange(start, max(math.ceil((last - origin) / step - _ROUNDING), start + 1)) + 0.5)


def _assemble(tiles: Tiles, lon: Array, lat: Array, monitor: Monitor) -> tuple[Array32, Mask]:
    """The heights at these cell centres, and where no tile exists. A tile holds its north and west edges."""
    values, sea = np.zeros((len(lat), len(lon)), np.float32), np.zeros((len(lat), len(lon)), bool)
    souths, wests = np.ceil(lat - _ROUNDING).astype(int) - 1, np.floor(lon + _ROUNDING).astype(int)
    squares = [Square(int(south), int(west)) for south in np.unique(souths) for west in np.unique(wests)]
    for number, square in enumerate(squares):
        monitor.check(number / len(squares))
        rows, columns, tile = souths == square.south, wests == square.west, tiles.open(square)
        if tile is None:
            sea[np.ix_(rows, columns)] = True
        else:
            values[np.ix_(rows, columns)] = _sample(tile, square, lon[columns], lat[rows])
    return values, sea


def _sample(tile: RemoteRaster, square: Square, lon: Array, lat: Array) -> Array:
    """A tile's own values where its cells are the grid's; linear between them where they are coarser."""
    x0, dx, _, y0, _, dy = tile.info.transform
    x0 += 360 * round((square.west - x0) / 360)
    row, down = _between((lat - y0) / dy - 0.5, tile.info.rows)
    column, across = _between((lon - x0) / dx - 0.5, tile.info.columns)
    top, left = int(row.min()), int(column.min())
    z = tile.read(Block(top, left, int(row.max()) - top + 1, int(column.max()) - left + 1))
    return _blend(_blend(z, row - top, down).T, column - left, across).T


def _between(positions: Array, count: int) -> tuple[Index, Array]:
    """The two cells round each position, and its share of the way to the second. The last pair's slope runs on."""
    if np.abs(positions - positions.round()).max() < 1000 * _ROUNDING:
        return positions.round().astype(np.intp)[None], np.zeros(len(positions))
    before = np.clip(np.floor(positions), 0, count - 2).astype(np.intp)
    return np.array([before, before + 1]), positions - before


def _blend(z: Array, rows: Index, share: Array) -> Array:
    return z[rows[0]] + share[:, None] * (z[rows[1]] - z[rows[0]]) if share.any() else z[rows[0]]


def _check_shore(values: Array32, sea: Mask) -> None:
    """Refuse high ground beside a missing tile, which is then no sea.

    A mirror may list only the tiles that it has, and the 30 m bucket lacks some countries.
    """
    high = values[ndimage.maximum_filter(sea, 3)] > _SHORE_HEIGHT
    if high.sum() > _SHORE_CELLS:
        raise InputError(
            "The server has no tile for part of the extent, yet high ground runs up to that part, so it is not the "
            "sea. Use an address that has every tile, or a smaller extent."
        )
