"""The variables of a NetCDF grid, read at the cell of each glacier."""

from __future__ import annotations

import re
import shutil
import tempfile
import weakref
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import numpy as np

from ...common.arrays import Array, Days
from ...common.options import HIGHEST_SUMMIT, LOWEST_SHORE
from ...geo.units import metres_in
from ...messages.errors import InputError
from ...messages.monitor import Monitor
from ..options import WeatherFormat
from .calendars import decode_times
from .cells import Cell, GridCells, distance
from .lookalikes import check_whole_days, level_of
from .record import Place, Series, Variable
from .stored import StoredArray

MAX_UNPACKED_BYTES = 10_000_000_000
_GRAVITY = 9.80665
#: The attributes in which a file of one place may keep its elevation.
_OWN_ELEVATION = r"ref_hgt|(station_|site_)?(elevation|altitude)|station_height"
_SAME_CELL = 500  # m; cells whose middles lie farther apart are of different grids.


def is_grid(path: str) -> bool:
    """Whether a file is NetCDF, or a zip of it, which the Climate Data Store sends even under the name .nc."""
    try:
        with open(path, "rb") as file:
            start = file.read(8)
        if start.startswith(b"PK"):
            with ZipFile(path) as archive:
                return any(name.endswith(".nc") for name in archive.namelist())
    except (OSError, BadZipFile):
        return False  # The table reader says why.
    if start.startswith(b"GRIB") or (start.startswith(b"\x1f\x8b") and ".nc" in Path(path).suffixes):
        remedy = "Order it as NetCDF" if start.startswith(b"GRIB") else "Unpack it first"
        raise InputError(f"{Path(path).name} is neither a table nor a NetCDF file. {remedy}.")
    return start.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"))


def grid_variables(path: str, monitor: Monitor) -> list[Variable]:
    """The variables of a NetCDF file, or of a zip of them. Their values are read later."""
    name = Path(path).name
    with _naming_errors(name):
        with open(path, "rb") as file:
            if file.read(2) != b"PK":
                return _Grid(name, path).variables()
        variables = []
        with ZipFile(path) as archive:
            members = [
                each for each in archive.infolist() if each.filename.endswith(".nc") and "__MACOSX" not in each.filename
            ]
            if sum(each.file_size for each in members) > MAX_UNPACKED_BYTES:
                raise InputError(f"{name} holds more than {MAX_UNPACKED_BYTES // 10**9} GB. Unpack it first.")
            for member in members:
                monitor.check()
                folder = tempfile.mkdtemp()
                grid = _Grid(f"{name} [{Path(member.filename).name}]", str(Path(folder) / "grid.nc"))
                weakref.finalize(grid, shutil.rmtree, folder, ignore_errors=True)
                with archive.open(member) as packed, open(grid.path, "wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
                variables += grid.variables()
        return variables


def cell_elevation(variable: Variable, middle: Place, monitor: Monitor) -> float:
    """The elevation (m) of the grid's cell whose middle is ``middle``."""
    series = variable.read(middle, {}, Monitor())
    scale = 1 / _GRAVITY if variable.declares("m ?2 s ?2") else metres_in(f"({variable.headers[-1]})") or 1.0
    elevation = float(np.nanmean(series.values)) * scale
    option = WeatherFormat.called("elevation_variable")
    if not LOWEST_SHORE <= elevation <= HIGHEST_SUMMIT:
        raise InputError(f"{variable.where} gives {elevation:,.0f} m, which is no elevation. Check {option}.")
    if series.place and distance(series.place[0], series.place[1], middle) > _SAME_CELL:
        monitor.warn(f"{variable.where} is on another grid than the temperature, so it may not be that cell's.")
    monitor.note(f"The weather's elevation is {elevation:.0f} m by {variable.label}; {option} overrules that.")
    return elevation


@contextmanager
def _naming_errors(name: str) -> Iterator[None]:
    """Turns a reader's errors into an ``InputError`` that names the file."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, BadZipFile, zlib.error) as error:
        raise InputError(f"{name} cannot be read as gridded weather: {str(error).rstrip('.')}.") from error


@dataclass(eq=False)
class _Grid:
    name: str
    path: str

    @cached_property
    def _arrays(self) -> Sequence[StoredArray]:
        try:
            from .netcdf_gdal import stored_arrays
        except ImportError:
            from .netcdf_rasterio import stored_arrays
        return stored_arrays(self.path)

    @cached_property
    def _cells(self) -> GridCells:
        return GridCells(self.name, self._arrays)

    def variables(self) -> list[Variable]:
        return [
            Variable(
                self.name,
                (each.name, *(each.attributes.get(key, "") for key in ("standard_name", "long_name", "units"))),
                f"{'attribute' if each.is_attribute else 'variable'} '{each.name}'",
                partial(self._read, each),
                cell=self.cell,
                level=level_of(each, self._arrays),
            )
            for each in self._arrays
            if self._is_variable(each)
        ]

    def _is_variable(self, array: StoredArray) -> bool:
        if array.is_attribute:
            is_one_place = all(size == 1 for axis in self._cells.axes for size in axis.shape)
            return is_one_place and bool(re.fullmatch(_OWN_ELEVATION, array.name, re.IGNORECASE))
        is_axis = array in self._cells.axes or array.dimensions == (array.name,)
        return set(self._cells.dimensions) <= set(array.dimensions) and not is_axis

    def cell(self, place: Place) -> tuple[Cell, str]:
        with _naming_errors(self.name):
            return self._cells.near(place)[0], self._cells.reach_warning(place)

    def _read(self, array: StoredArray, place: Place | None, _: Mapping[str, float], monitor: Monitor) -> Series:
        """The series of the cell at ``place``, or else of its nearest neighbour that has values."""
        remedy = "Give other weather"
        with _naming_errors(self.name):
            clock = self._time_axis(array)
            for number, cell in enumerate(self._cells.near(place) if place else ()):
                monitor.check()
                values = self._values_at(array, cell, clock)
                invalid = array.is_invalid(values)
                if (invalid | np.isnan(values)).all():
                    remedy = "They lie outside its valid range: check that attribute" if invalid.any() else remedy
                    continue
                if number:
                    monitor.warn(
                        f"{self.name} has no '{array.name}' at the glacier, so a neighbouring cell's was used."
                    )
                if place and (doubt := self._cells.reach_warning(place)):
                    monitor.warn(doubt)
                if invalid.any():
                    monitor.note(
                        f"{self.name}: {invalid.sum()} value(s) of '{array.name}' lie outside its valid range, and "
                        "were read as missing."
                    )
                return self._series(array, clock, np.where(invalid, np.nan, values), cell, monitor)
        raise InputError(f"{self.name} has no values of '{array.name}' at or beside the glacier. {remedy}.")

    def _series(
        self, array: StoredArray, clock: StoredArray | None, values: Array, cell: Cell, monitor: Monitor
    ) -> Series:
        """One cell's ``values`` with their dates, less the steps that have none."""
        times = self._times(clock) if clock else np.zeros(1, "datetime64[s]")
        real, dated_by = ~np.isnat(times), f"variable '{clock.name}'" if clock else "nothing"
        if clock:
            check_whole_days(self.name, array, clock, times[real], monitor)
        return Series(times[real], values[real], np.zeros(real.sum(), int), dated_by, self._cells.middle(cell))

    def _time_axis(self, array: StoredArray) -> StoredArray | None:
        """The array of times that ``array`` runs along; None if it has none."""
        clocks = [
            each
            for each in self._arrays
            if len(each.shape) == 1 and each.dimensions[0] in array.dimensions
            and (" since " in each.attributes.get("units", "") or each.name in ("time", "valid_time", "date"))
        ]  # fmt: skip
        return max(clocks, key=lambda each: (each.shape, each.name == "valid_time"), default=None)

    def _values_at(self, array: StoredArray, cell: Cell, clock: StoredArray | None) -> Array:
        """An array's values at one ``cell``, along the time axis ``clock`` if it has one."""
        along = clock.dimensions if clock else ()
        for dimension, size in zip(array.dimensions, array.shape):
            # ERA5's latest months are a second "expver", and missing in the first.
            if size > 1 and dimension not in (*self._cells.dimensions, *along, "expver"):
                raise ValueError(f"'{array.name}' has {size} values of '{dimension}' at each place. Order just one")
        values = array.read(dict(zip(self._cells.dimensions, cell)))
        others = tuple(number for number, dimension in enumerate(array.dimensions) if dimension not in along)
        return np.atleast_1d(np.fmax.reduce(values, axis=others))

    def _times(self, clock: StoredArray) -> Days:
        """The dates of a ``clock``: written as 20201231, or counted from a date as in the CF conventions."""
        values, units = clock.read({}), clock.attributes.get("units", "")
        if " since " not in units and ((values > 10_000_000) & (values < 30_000_000)).all():
            return np.array(
                [f"{each // 10_000:.0f}-{each // 100 % 100:02.0f}-{each % 100 // 1:02.0f}" for each in values],
                "datetime64[s]",
            )
        # Some models stamp a month's mean with the first moment of the next.
        for bounds in (each for each in self._arrays if each.name == clock.attributes.get("bounds")):
            limits = bounds.read({}).reshape(len(values), -1)
            values = limits.mean(axis=1) if np.isfinite(limits).all() and np.ptp(limits) else values
        return decode_times(values, units, clock.attributes.get("calendar", ""))
