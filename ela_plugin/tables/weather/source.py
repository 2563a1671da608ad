"""The weather files of a run, from which each glacier takes its own record."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from os import PathLike

import numpy as np

from ...messages.errors import InputError
from ...messages.monitor import UNWATCHED, Aside, Monitor
from ..options import WeatherFormat
from .daily import daily_weather
from .meanings import ChosenVariables, choose_variables
from .netcdf import cell_elevation, grid_variables, is_grid
from .record import Place, Series, Variable, Weather
from .tabular import table_variables

#: Neighbours in an inventory share their cells.
_CELLS_KEPT = 16


class WeatherSource:
    """The weather of a run, for any place that it covers. Make one with ``open_weather``."""

    def __init__(self, choice: ChosenVariables, options: WeatherFormat, monitor: Monitor) -> None:
        self.layout = options
        chosen = (*vars(choice).values(), *choice.added)
        self._grids = [each.cell for each in chosen if isinstance(each, Variable) and each.cell]
        self._records: dict[Hashable, tuple[Weather, Monitor]] = {}
        self._choice = choice if self._grids else None
        if not self._grids:
            # At once, so that its faults stop the run, and its cells can be freed.
            self._records[()] = daily_weather(choice, None, options, monitor)[0], Monitor()

    def at(self, place: Place | None, monitor: Monitor = UNWATCHED) -> Weather:
        """The daily weather at a longitude and latitude, which only a grid needs."""
        if self._grids and place is None:
            raise InputError("Gridded weather needs the place of a glacier.")
        cells = tuple(cell(place) for cell in self._grids if place)
        if self._choice and cells not in self._records:
            messages = Aside(monitor)
            weather, middle = daily_weather(self._choice, place, self.layout, messages)
            thermometer, height = self._choice.mean or self._choice.maximum, self._choice.elevation
            if place and thermometer and thermometer.cell:
                messages.note(
                    f"The weather is that of the cell at {middle[1]:.3f}° N, {middle[0]:.3f}° E."
                    if middle
                    else f"{thermometer.file} has no coordinates, and was taken for the glacier's weather."
                )
                if height:
                    weather = replace(weather, elevation=cell_elevation(height, middle or place, messages))
            self._records = {**dict(list(self._records.items())[-_CELLS_KEPT:]), cells: (weather, messages)}
        weather, cell_messages = self._records[cells]
        monitor.adopt(cell_messages)
        return weather


def open_weather(
    paths: str | PathLike[str] | Sequence[str | PathLike[str]],
    options: WeatherFormat = WeatherFormat(),
    monitor: Monitor = UNWATCHED,
) -> WeatherSource:
    """The weather in some files, from which each glacier takes its daily record.

    Tables or NetCDF files. Several may hold different variables, or the same ones in different years.
    """
    parts: dict[Hashable, list[Variable]] = {}
    for path in dict.fromkeys(map(str, [paths] if isinstance(paths, (str, PathLike)) else paths)):
        variables = grid_variables(path, monitor) if is_grid(path) else table_variables(path, options, monitor)
        for number, each in enumerate(variables):
            # Two columns of one file stay apart, whatever their names.
            twins = sum((other.file, other.headers) == (each.file, each.headers) for other in variables[:number])
            parts.setdefault((each.headers, each.level, twins), []).append(each)
    if not parts:
        raise InputError("There is no weather. Give a table, or a NetCDF file with temperature and precipitation.")
    return WeatherSource(choose_variables(list(map(_joined, parts.values())), options, monitor), options, monitor)


def _joined(parts: list[Variable]) -> Variable:
    """One variable from its ``parts`` in several files."""
    parts = [each for each in parts if not each.is_empty] or parts
    if len(parts) == 1:
        return parts[0]

    def read(place: Place | None, codes: Mapping[str, float], monitor: Monitor) -> Series:
        pieces = [each.read(place, codes, monitor) for each in parts]
        times, values, lines = (
            np.concatenate([getattr(each, name) for each in pieces]) for name in ("times", "values", "lines")
        )
        return replace(pieces[0], times=times, values=values, lines=lines)

    return replace(parts[0], file=f"{parts[0].file} with {len(parts) - 1} more", read=read)
