"""Hypsometric ELAs of a glacier on a DEM of its surface, and Osmaston's sweep over several."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..dem.raster import Raster
from ..dem.terrain import read_dem
from ..geo.geometry import collect, parts
from ..geo.window import Window
from ..glaciers.glacier import Glacier
from ..messages.monitor import UNWATCHED, Monitor
from .bed_or_surface import Shows, mistaken_dem
from .curve import Hypsometry

#: The ratios that the sweep tries, by method.
SWEEP_RATIOS = {
    "aar": np.round(np.arange(0.3, 0.901, 0.01), 2),
    "aabr": np.round(np.arange(0.5, 5.001, 0.05), 2),
    "thar": np.round(np.arange(0.2, 0.801, 0.01), 2),
}
#: With fewer glaciers, some ratio makes the scatter vanish by chance.
MIN_SWEEP_GLACIERS = 3


@dataclass(frozen=True, eq=False)
class MeasuredSurface:
    """The DEM under an outline, taken as the ice surface."""

    dem: Window
    outline: BaseGeometry
    hypsometry: Hypsometry

    def contour(self, level: float) -> BaseGeometry:
        """The line at ``level`` (m), inside the outline."""
        return collect(parts(self.dem.contour(level).intersection(self.outline), "LineString"))


def measure_surface(glacier: Glacier, dem: Raster, monitor: Monitor = UNWATCHED) -> MeasuredSurface:
    """The glacier's surface on the DEM, and its hypsometry."""
    outline = glacier.require_outline()
    window = read_dem(dem, glacier.frame, outline, 0.1 * np.sqrt(outline.area), monitor)
    return MeasuredSurface(window, outline, Hypsometry.of_outline(window, outline))


def measure_checked_surface(glacier: Glacier, dem: Raster, monitor: Monitor = UNWATCHED) -> MeasuredSurface:
    """The glacier's surface on the DEM, with a warning if that shows no ice."""
    surface = measure_surface(glacier, dem, monitor)
    monitor.check()
    if sign := mistaken_dem(Shows.SURFACE, surface.dem, surface.outline, dem.content):
        monitor.warn(
            f"{sign} Without the ice, every ELA is too low by about its thickness. Give the ice as 'DEM of the ice "
            "surface', or use 'Estimate ELA', which models it."
        )
    return surface


@dataclass(frozen=True, eq=False)
class Sweep:
    """Mean and standard deviation (m) of the glaciers' ELAs for each ratio of one method."""

    method: str
    ratios: Array
    mean: Array
    sd: Array

    @property
    def best(self) -> int:
        """The place of the ratio with the least scatter."""
        return int(np.argmin(self.sd))


def sweep_elas(hypsometry: Hypsometry) -> dict[str, Array]:
    """One glacier's ELA at each of ``SWEEP_RATIOS``."""
    return {method: getattr(hypsometry, method)(ratios) for method, ratios in SWEEP_RATIOS.items()}


def osmaston_sweep(glaciers: Sequence[dict[str, Array]], monitor: Monitor = UNWATCHED) -> list[Sweep]:
    """The scatter of several glaciers' ELAs for each ratio.

    Over glaciers of one age, the ratio whose ELAs scatter least is the likeliest (Osmaston 2005).
    """
    if len(glaciers) < MIN_SWEEP_GLACIERS:
        monitor.warn(f"The sweep is empty: it needs at least {MIN_SWEEP_GLACIERS} glaciers of one age.")
        return []
    sweeps = []
    for method, ratios in SWEEP_RATIOS.items():
        elas = np.array([glacier[method] for glacier in glaciers])
        sweeps.append(Sweep(method, ratios, elas.mean(axis=0), elas.std(axis=0, ddof=1)))
        if sweeps[-1].best in (0, len(ratios) - 1):
            monitor.warn(f"The sweep singles out no {method.upper()}: the scatter is least at the end of its range.")
    return sweeps
