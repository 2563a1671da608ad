"""Where the cells of a NetCDF file lie, and which of them serves a glacier."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Array
from ...geo.frame import EARTH_RADIUS
from ...messages.errors import InputError
from .record import Place
from .stored import StoredArray

#: The reach (m) of a lone cell whose size is unknown: surely that of half a degree, and at most that of three.
_SURE_REACH, _FARTHEST_REACH = 40_000.0, 250_000.0
#: OGGM's files of one glacier's climate name theirs ``ref_pix_lat``.
_LATITUDE = r"(ref_pix_|station_)?lat(itude)?|degrees?_?n(orth)?"
_LONGITUDE = r"(ref_pix_|station_)?lon(g|gitude)?|degrees?_?e(ast)?"

Cell = tuple[int, ...]
_REACH_SHARE = 0.75  # A cell of a grid reaches this share of the way to its farthest neighbour.


def distance(lon: Array | float, lat: Array | float, place: Place) -> Array:
    """The distance (m) to ``place``, good over the short ways between neighbouring cells."""
    return EARTH_RADIUS * np.radians(np.hypot(_east_of(lon, place[0]) * np.cos(np.radians(place[1])), lat - place[1]))


def _east_of(lon: Array | float, origin: float) -> Array:
    return np.asarray((lon - origin + 180) % 360 - 180)


@dataclass(eq=False)
class GridCells:
    """The cells of the file ``name``. A series without coordinates has one, which serves every place."""

    name: str
    arrays: Sequence[StoredArray]

    @cached_property
    def axes(self) -> tuple[StoredArray, ...]:
        """Longitude and latitude, or nothing."""

        def axis(pattern: str) -> StoredArray | None:
            for each in sorted(self.arrays, key=lambda array: (array.is_attribute, len(array.shape))):
                names = each.name, each.attributes.get("standard_name", ""), each.attributes.get("units", "")
                is_bounds = any(each.name == other.attributes.get("bounds") for other in self.arrays)
                if not is_bounds and any(re.fullmatch(pattern, text, re.IGNORECASE) for text in names):
                    return each
            return None

        lon, lat = axis(_LONGITUDE), axis(_LATITUDE)
        if lon and lat:
            return lon, lat
        if any(sum(size > 2 for size in each.shape) > 1 for each in self.arrays):
            raise ValueError("it has no longitudes and latitudes")
        return ()

    @cached_property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(each for axis in reversed(self.axes) for each in axis.dimensions))

    @cached_property
    def _middles(self) -> list[Array]:
        """Longitude and latitude of every cell, over ``dimensions``."""
        shaped = []
        for axis in self.axes:
            sizes = dict(zip(axis.dimensions, axis.shape))
            shaped.append(axis.read({}).reshape([sizes.get(each, 1) for each in self.dimensions] or [1]))
        return list(np.broadcast_arrays(*shaped))

    def middle(self, cell: Cell) -> Place | None:
        if not self.axes:
            return None
        lon, lat = (float(each[cell]) for each in self._middles)
        return float(_east_of(lon, 0)), lat

    def near(self, place: Place) -> list[Cell]:
        """The cell at ``place``, then its neighbours from the nearest."""
        if not self.axes:
            return [()]
        lon, lat = self._middles
        # Only the rows and columns near the place: a global grid has millions of cells.
        apart = np.abs(lat[(slice(None), *[slice(0, 1)] * (lat.ndim - 1))] - place[1]).ravel()
        is_regular = lat.ndim == 2 and len(self.axes[1].shape) == 1
        top = max(int(np.argmin(apart)) - 1, 0) if is_regular else 0
        rows = slice(top, top + 3 if is_regular else None)
        distances = distance(lon[rows], lat[rows], place)
        row, *rest = map(int, np.unravel_index(np.nanargmin(distances), distances.shape))
        nearest = (top + row, *rest)
        steps = np.array(list(np.ndindex(*[3] * lon.ndim))) - 1
        cells = [tuple(map(int, each)) for each in steps + nearest if ((each >= 0) & (each < lon.shape)).all()]
        middle = float(lon[nearest]), float(lat[nearest])
        diagonal = max(float(distance(lon[each], lat[each], middle)) for each in cells)
        reach = _REACH_SHARE * diagonal or (_SURE_REACH if self._bounds else _FARTHEST_REACH)
        if np.nanmin(distances) > reach and not self._holds(nearest, place):
            raise InputError(
                f"The glacier lies outside {self.name}, {np.nanmin(distances) / 1000:,.0f} km from its nearest cell. "
                "Give weather that covers it."
            )
        return sorted(cells, key=lambda each: float(distance(lon[each], lat[each], place)))

    def reach_warning(self, place: Place) -> str:
        """A warning if the file is one cell of unknown size, which may not reach to ``place``."""
        is_lone = bool(self.axes) and self._middles[0].size == 1 and not self._bounds
        if not is_lone or distance(self._middles[0], self._middles[1], place).item() <= _SURE_REACH:
            return ""
        return (
            f"{self.name} is one cell of unknown size, whose middle is over {_SURE_REACH / 1000:.0f} km from the "
            "glacier. Check that it is the glacier's cell."
        )

    @cached_property
    def _bounds(self) -> list[Array]:
        """The longitudes and latitudes of the cells' edges or corners, along a last axis. Empty if it lacks either."""
        named = [each for axis in self.axes for each in self.arrays if each.name == axis.attributes.get("bounds")]
        if len(named) != 2:
            return []
        return [each.read({}).reshape(*axis.shape, -1) for each, axis in zip(named, self.axes)]

    def _holds(self, cell: Cell, place: Place) -> bool:
        """Whether ``place`` lies within the declared bounds of ``cell``."""
        if not self._bounds:
            return False
        index = dict(zip(self.dimensions, cell))
        lon, lat = (each[tuple(index[name] for name in axis.dimensions)] for each, axis in zip(self._bounds, self.axes))
        middle = float(self._middles[0][cell])
        east, own = _east_of(lon, middle), _east_of(place[0], middle)
        return bool(east.min() <= own <= east.max() and lat.min() <= place[1] <= lat.max())
