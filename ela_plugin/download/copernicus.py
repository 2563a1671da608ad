"""The Copernicus DEM as its open-data buckets hold it: one file for each square degree that has land."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..rasters.blocks import RasterInfo
from .cog import RemoteRaster
from .transfer import AbsentError, Client, fetch

_ARC_CODES = {30: 10, 90: 30}
#: A tile's edges may be out by this share of a cell.
_EDGE_ROUNDING = 1e-3


class Square(NamedTuple):
    """A square degree, by its south-west corner. ``west`` may lie beyond ±180."""

    south: int
    west: int

    @property
    def label(self) -> str:
        west = (self.west + 180) % 360 - 180
        return f"{'S' if self.south < 0 else 'N'}{abs(self.south):02d}_00_{'W' if west < 0 else 'E'}{abs(west):03d}_00"

    def tile_name(self, metres: int) -> str:
        return f"Copernicus_DSM_COG_{_ARC_CODES[metres]}_{self.label}_DEM"

    def is_covered_by(self, tile: RasterInfo) -> bool:
        """Whether the tile's edges, or the centres of its first cells, are this square's."""
        x0, dx, turn_x, y0, turn_y, dy = tile.transform
        if turn_x or turn_y or not (np.isfinite(tile.transform).all() and 1e-6 < dx < 1 and 1e-6 < -dy < 1):
            return False
        west, north = ((x0 - self.west + 180) % 360 - 180) / dx, (y0 - self.south - 1) / dy
        spare = np.array([tile.columns - 1 / dx, tile.rows + 1 / dy])
        # The original tiles repeat their neighbours' first row and column.
        is_whole = any(np.abs(spare - extra).max() < _EDGE_ROUNDING for extra in (0, 1))
        return is_whole and any(max(abs(west + half), abs(north + half)) < _EDGE_ROUNDING for half in (0, 0.5))


class Tiles:
    """The tiles under ``address``. What is fetched of them is kept in ``folder``."""

    def __init__(self, address: str, client: Client, folder: Path, monitor: Monitor) -> None:
        self._client, self._folder, self._monitor = client, folder, monitor
        self._buckets = {30: address.rstrip("/")}
        before, found, after = self._buckets[30].rpartition("30m")
        if found:
            self._buckets[90] = f"{before}90m{after}"
        self._lists: dict[int, set[str]] = {}
        self._opened: dict[Square, RemoteRaster | None] = {}
        self._used: set[int] = set()

    def open(self, square: Square) -> RemoteRaster | None:
        """The tile of a square degree; None for the open sea."""
        if square not in self._opened:
            self._opened[square] = self._finest(square)
        return self._opened[square]

    @property
    def credit(self) -> str:
        """What the licence asks to be said of the tiles opened, word for word."""
        product = " and ".join(f"WorldDEM-{metres}" for metres in sorted(self._used))
        return (
            f"Produced using Copernicus {product} © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 "
            "provided under COPERNICUS by the European Union and ESA; all rights reserved. The organisations in "
            "charge of the Copernicus programme by law or by delegation do not incur any liability for any use of "
            f"the Copernicus {product}."
        )

    def _finest(self, square: Square) -> RemoteRaster | None:
        """The 30 m tile, else the 90 m one; None if neither bucket lists one."""
        for metres, bucket in self._buckets.items():
            name = square.tile_name(metres)
            try:
                tile = RemoteRaster(self._client, f"{bucket}/{name}/{name}.tif", self._folder / name, self._monitor)
            except AbsentError:
                # Only the bucket's own list tells the sea from a tile that is lost or blocked.
                if name in self._listed(metres):
                    raise
                continue
            if not square.is_covered_by(tile.info):
                raise InputError(
                    f"Tile {square.label} does not cover the square degree that it is named after, so it is damaged "
                    "or misnamed. Check the address, and try again."
                )
            if metres != 30:
                self._monitor.warn(f"Tile {square.label} is published only at {metres} m, and was interpolated.")
            self._used.add(metres)
            return tile
        return None

    def _listed(self, metres: int) -> set[str]:
        """The names in a bucket's list of tiles."""
        if metres not in self._lists:
            _, content = fetch(self._client, f"{self._buckets[metres]}/tileList.txt", self._monitor)
            names = content.decode("ascii", "replace").split()
            if not names or not all(
                re.fullmatch(rf"Copernicus_DSM_COG_{_ARC_CODES[metres]}_\w+_DEM", n) for n in names
            ):
                raise InputError(
                    "A tile is missing, and the server's tileList.txt is no list of tiles, so it cannot be told "
                    "whether that is the sea. Check the address, and try again."
                )
            self._lists[metres] = set(names)
        return self._lists[metres]
