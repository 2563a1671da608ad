"""Today's climate from rasters as WorldClim and CHELSA ship them, read at each glacier's cell."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
from shapely.geometry import Polygon

from ..common.arrays import Array
from ..dem.raster import Raster
from ..geo.frame import WGS84, LocalFrame
from ..geo.window import Window
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Aside, Monitor
from ..messages.privacy import file_name
from ..rasters.backend import backend
from ..rasters.options import Quantity
from ..tables.columns import TENTH_KELVIN
from ..tables.month_names import MONTH_NAMES
from ..tables.options import WeatherFormat
from ..tables.weather.record import Place
from .grid_files import PRECIPITATION, TEMPERATURE, ClimateVariable, monthly_files, require_period, require_variable
from .grid_units import in_celsius, in_millimetres, looks_like_kelvin, temperature_unit
from .months import Normals, unknown_months

_BIOCLIM_BANDS = 19
#: The cells within this distance (m) of a glacier show the unit. This and the limits below are chosen.
_UNIT_RADIUS = 10_000.0
#: A climate cell's elevation gets a warning if the DEM's cells are this many times as wide.
_COARSEST_DEM = 1.5
#: So it does if the DEM covers less than the first share of the cell. Under the second, it is refused.
_WARNED_COVER, _REFUSED_COVER = 0.9, 0.5


@dataclass(frozen=True, eq=False)
class _Cell:
    """A variable at one cell. ``values`` follow its rasters; ``around`` are theirs at the cells nearby."""

    values: Array
    around: Array
    footprint: Polygon


@dataclass(frozen=True, eq=False)
class MonthlyRasters:
    """One variable's rasters by month, or under 0 the one for its summer or year. ``layout`` says which they are."""

    rasters: Mapping[int, Raster]
    name: str
    layout: str

    @classmethod
    def found_from(cls, given: Raster, variable: ClimateVariable) -> MonthlyRasters:
        """All of a variable's rasters, found from one of them.

        ``given`` is any one of twelve files, or a file of 12, 19 or one band. The others share its CRS.
        """
        name, bands = file_name(given.path), _count_bands(given.path)
        require_variable(given.path, variable)

        def opened(path: str, band: int = 1) -> Raster:
            return Raster.open(
                path, Quantity.OTHER, name=given.name, band=band, crs=given.info.crs, extra_nodata=given.extra_nodata
            )

        if bands == 12:
            rasters = {month: opened(given.path, month) for month in range(1, 13)}
            return cls(rasters, name, f"{name}, bands 1 to 12 as January to December")
        if bands == _BIOCLIM_BANDS:
            layout = f"{name}, band {variable.bioclim} of the bioclimatic variables, {variable.bioclim_meaning}"
            return cls({0: opened(given.path, variable.bioclim)}, name, layout)
        if bands > 1:
            raise InputError(
                f"{name} has {bands if bands <= _BIOCLIM_BANDS else 'more than 19'} bands, which are not twelve "
                f"months. Give the {variable.called}'s normals, or a NetCDF record of weather in place of the rasters."
            )
        files = monthly_files(given.path)
        if not files:
            require_period(given.path, variable)
            meaning = "the summer's mean" if variable is TEMPERATURE else "the year's total"
            return cls({0: given}, name, f"{name}, as {meaning}")
        first, last = (
            f"{PurePath(files[month]).name} ({MONTH_NAMES[month - 1]})" for month in (min(files), max(files))
        )
        rasters = {month: opened(files[month]) for month in sorted(files)}
        return cls(rasters, name, f"{len(files)} files from {first} to {last}")

    @property
    def is_monthly(self) -> bool:
        return 0 not in self.rasters

    @property
    def first(self) -> Raster:
        return next(iter(self.rasters.values()))

    def require(self, months: range | tuple[int, ...]) -> None:
        """Refuse a set of files that lacks one of ``months``."""
        lacking = [MONTH_NAMES[each - 1] for each in months if each not in self.rasters]
        if lacking and self.is_monthly:
            raise InputError(
                f"{self.name} is named as one month of twelve, but no file beside it is named for "
                f"{', '.join(lacking)}. Put them in one folder. If it holds a summer's mean or a year's total, put "
                "'summer' or 'year' in its name."
            )

    def by_month(self, values: Array) -> Array:
        """The rasters' ``values`` from January to December; NaN where a month has none."""
        if not self.is_monthly:
            return np.full(12, values[0])
        months = unknown_months()
        months[np.array(list(self.rasters)) - 1] = values
        return months

    def cell(self, frame: LocalFrame, monitor: Monitor) -> _Cell:
        """The cell at the frame's origin, or with a warning the nearest neighbour that has data."""
        bounds = -_UNIT_RADIUS, -_UNIT_RADIUS, _UNIT_RADIUS, _UNIT_RADIUS
        windows = [each.read(frame, bounds, Aside(monitor)) for each in self.rasters.values()]
        window = windows[0]
        if any(each.shape != window.shape or not np.allclose(each.transform, window.transform) for each in windows):
            raise InputError(f"The months of {self.name} are on different grids. Clip or resample them alike.")
        around = np.array([each.values for each in windows])
        at_column, at_row = window.to_pixels(np.zeros(1), np.zeros(1))[:, 0]
        own = int(at_row), int(at_column)
        near = [(own[0] + down, own[1] + across) for down in (0, -1, 1) for across in (0, -1, 1)]
        known = [cell for cell in near if np.isfinite(around[:, cell[0], cell[1]]).all()]
        if not known:
            raise InputError(f"{self.name} has no data at or beside the glacier. Give rasters that cover it.")
        row, column = own
        if own not in known:
            row, column = min(known, key=lambda cell: np.hypot(cell[0] + 0.5 - at_row, cell[1] + 0.5 - at_column))
            monitor.warn(f"{self.name} has no data at the glacier, so a neighbouring cell's was used.")
        across, down = np.array([[0, 1, 1, 0], [0, 0, 1, 1]], float)
        corners = window.from_pixels(column + across, row + down)
        return _Cell(around[:, row, column], around, Polygon(corners.T))


class ClimateGrids:
    """Rasters of temperature and precipitation, and the elevations that the temperature's cells stand for."""

    def __init__(
        self, temperature: Raster, precipitation: Raster, dem: Raster, layout: WeatherFormat = WeatherFormat()
    ) -> None:
        self._warmth = MonthlyRasters.found_from(temperature, TEMPERATURE)
        self._wet = MonthlyRasters.found_from(precipitation, PRECIPITATION)
        self._wet.require(range(1, 13))
        if (self._warmth.first.path, self._warmth.first.band) == (self._wet.first.path, self._wet.first.band):
            raise InputError("The temperature and the precipitation are the same raster. Give each its own.")
        # Lowlands lie between 0 and 255 m, like the values of a picture.
        self._dem, self.layout = replace(dem, surely_heights=True), layout

    def require_months(self, months: range | tuple[int, ...]) -> None:
        """Refuse files of temperature that leave out one of ``months``."""
        self._warmth.require(months)

    def at(self, place: Place | None, monitor: Monitor = UNWATCHED) -> Normals:
        """The monthly normals (°C, mm) at a longitude and latitude, with their cell's elevation (m)."""
        if place is None:
            raise InputError("Climate rasters need the place of a glacier. Give a layer with geometries and a CRS.")
        frame, warmth, wet = LocalFrame(*place), self._warmth, self._wet
        warm_cell, wet_cell = warmth.cell(frame, monitor), wet.cell(frame, monitor)
        chosen = self.layout.temperature_unit
        unit = temperature_unit(warm_cell.around, warmth.first.info.unit, warmth.name, chosen, monitor)
        temperature = in_celsius(warmth.by_month(warm_cell.values), unit, warmth.name)
        totals = wet.by_month(wet_cell.values) / (1 if wet.is_monthly else 12)
        precipitation, symbol = in_millimetres(
            totals, wet.first.info.unit, wet.name, self.layout.precipitation_unit, monitor
        )
        if wet.is_monthly and looks_like_kelvin(wet_cell.around) and not self.layout.precipitation_unit:
            monitor.warn(f"Every month of {wet.name} could be a temperature in kelvin. Are the two rasters swapped?")
        if unit == TENTH_KELVIN and wet.first.info.scale == 1 and not self.layout.precipitation_unit:
            monitor.warn(
                f"{warmth.name} has lost its scale, or never had one. If {wet.name} has too, it is in 0.1 mm, as "
                f"CHELSA 2.1 is. Say which in {WeatherFormat.called('precipitation_unit')}."
            )
        monitor.note(f"The temperature is from {warmth.layout}, in {unit}{_scale_text(warmth.first)}.")
        monitor.note(f"The precipitation is from {wet.layout}, in {symbol}{_scale_text(wet.first)}.")
        elevation = self._elevation(frame, warm_cell.footprint, monitor)
        return Normals(temperature, precipitation, elevation, is_monthly=warmth.is_monthly and wet.is_monthly)

    def _elevation(self, frame: LocalFrame, footprint: Polygon, monitor: Monitor) -> float:
        """The DEM's mean (m) over a cell of the temperature."""
        window, name = self._dem.read(frame, footprint.bounds, Aside(monitor)), file_name(self._dem.path)
        heights, shares = _uncleaned_values(window), window.coverage(footprint)
        known = np.where(np.isnan(heights), 0.0, shares)
        if known.sum() < _REFUSED_COVER * shares.sum():
            raise InputError(
                f"{name} covers less than half of the temperature's cell at the glacier. Give the grid of elevations "
                "that belongs to the climate."
            )
        if known.sum() < _WARNED_COVER * shares.sum() or window.cell > _COARSEST_DEM * footprint.area**0.5:
            monitor.warn(
                f"{name} is coarser than the temperature's cell at the glacier, or covers only part of it, so the "
                "cell's elevation may be far off. Give the grid of elevations that belongs to the climate."
            )
        elevation = float((np.nan_to_num(heights) * known).sum() / known.sum())
        x, y = np.array(footprint.centroid.coords).T
        lon, lat = frame.xy_to(x, y, WGS84)[:, 0]
        monitor.note(f"Its cell at {lat:.3f}° N, {lon:.3f}° E has an elevation of {elevation:.0f} m in {name}.")
        return elevation


def _uncleaned_values(window: Window) -> Array:
    """The window's elevations (m) with their pits and spikes: the climate was made on them."""
    return window.values if window.flaws is None else np.where(np.isnan(window.values), window.flaws, window.values)


def _scale_text(raster: Raster) -> str:
    scale, offset = raster.info.scale, raster.info.offset
    return "" if (scale, offset) == (1, 0) else f" after the file's scale of {scale:g} and offset of {offset:g}"


def _count_bands(path: str) -> int:
    """The number of a raster's bands, counted up to one more than the bioclimatic variables."""
    for band in range(2, _BIOCLIM_BANDS + 2):
        try:
            backend(path).describe(path, band)
        except OSError:
            return band - 1
    return _BIOCLIM_BANDS + 1
