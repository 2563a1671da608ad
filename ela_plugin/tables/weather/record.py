"""Weather as a file holds it, and as the models take it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, Days, Index, Mask
from ...messages.monitor import Monitor
from ..table import mentions

#: Longitude and latitude.
Place = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Series:
    """One variable's values and their times, to the second.

    ``lines`` are a table's, else 0; ``place`` is the middle of a grid's cell.
    """

    times: Days
    values: Array
    lines: Index
    dated_by: str
    place: Place | None = None


@dataclass(frozen=True, eq=False)
class Variable:
    """A table's column or a grid's variable. ``read`` takes the values that texts such as "trace" stand for.

    A grid has ``cell``, which tells the places that share their weather. ``level`` names the level aloft that it
    is on, and is empty at the ground.
    """

    file: str
    headers: tuple[str, ...]
    label: str
    read: Callable[[Place | None, Mapping[str, float], Monitor], Series]
    is_empty: bool = False
    cell: Callable[[Place], Hashable] | None = None
    level: str = ""

    @property
    def where(self) -> str:
        return f"{self.file}, {self.label}"

    def declares(self, pattern: str) -> bool:
        return mentions(self.headers, pattern)


@dataclass(frozen=True, eq=False)
class Weather:
    """One value for each of the consecutive ``days``, NaN where unknown.

    Mean and maximum temperature are in °C, precipitation in mm, and shortwave radiation on level ground in W/m².
    ``gap_days`` is the length of the filled gap that each day lies in, and ``longest_sure_gap`` the longest that
    casts no doubt. Where the days were made from months, ``alternatives`` are others that are as likely.
    """

    days: Days
    temperature: Array
    precipitation: Array
    maximum: Array
    shortwave: Array
    gap_days: Index | int = 0
    longest_sure_gap: int = 0
    alternatives: tuple[Weather, ...] = ()
    #: That of a grid's cell (m).
    elevation: float | None = None

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.temperature + self.precipitation)

    @property
    def filled(self) -> Mask:
        """The days that lie in a gap, and were filled in."""
        return np.broadcast_to(np.greater(self.gap_days, 0), self.days.shape)

    @property
    def guessed(self) -> Mask:
        """The days in gaps too long to interpolate."""
        return np.broadcast_to(np.greater(self.gap_days, self.longest_sure_gap), self.days.shape)

    @property
    def span(self) -> tuple[int, int]:
        """The first and last calendar year."""
        return self.days[0].item().year, self.days[-1].item().year
