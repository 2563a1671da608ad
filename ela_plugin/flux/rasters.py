"""Thickness and elevation change over one glacier, with their gaps bridged from the ice around them.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..common.arrays import EIGHT_NEIGHBOURS, Array, Mask
from ..dem.gaps import bridge
from ..dem.raster import Raster
from ..dem.todays_ice import check_is_thickness
from ..geo.grid import Grid
from ..geo.window import Window
from ..glaciers.glacier import Glacier
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from .options import FluxOptions

#: A smaller share of gaps is noted, a larger one warned of.
_HARMLESS_GAPS = 0.01
_ELEVATION_BANDS = 20
#: Only means over whole bins are wanted of the elevation change.
_DHDT_CELLS = 1_000_000
#: No glacier's mean surface moves faster (m/a).
_FASTEST_THINNING = 15.0


@dataclass(frozen=True, eq=False)
class IceRaster:
    """A raster's values on one glacier, with its gaps bridged.

    ``window`` has a value in every cell that touches the ice, and in no other. ``gaps`` are the cells, mostly on the
    ice, that had none. ``gap_share`` is their share of the glacier.
    """

    window: Window
    gaps: Mask
    gap_share: float

    @classmethod
    def bridged(cls, window: Window, outline: BaseGeometry, name: str, elevation: Grid | None = None) -> IceRaster:
        """The values of ``window`` on the ice, with their gaps filled from the ice around them.

        With ``elevation``, what is bridged is the departure from the mean at each height.
        """
        cover = window.coverage(outline)
        ice = cover > 0
        values = np.where(ice, window.values, np.nan)
        if np.isnan(values).all():
            raise InputError(
                f"The {name} has no data at this glacier, only gaps or zeros. Check its extent and CRS, or turn "
                f"off {FluxOptions.called('zero_is_gap')} if its zeros are measurements."
            )
        missing = ice & np.isnan(values)
        trend = _mean_by_elevation(values, elevation.sample(*window.centres())) if elevation and missing.any() else 0.0
        # A product clipped to the outline lacks the cells that are mostly outside; that is no gap.
        gaps = missing & (cover > 0.5 * cover.max())
        filled = bridge(values - trend, ice) + trend
        return cls(window.with_values(filled), gaps, float(cover[gaps].sum() / cover.sum()))

    def sample(self, xy: Array) -> tuple[Array, Mask]:
        """The values at points on the ice, and which of them lie in a gap."""
        return self.window.sample(*xy.T), self.gaps[cell_of(self.window, *xy.T)]

    def mean(self, polygon: BaseGeometry) -> tuple[float, float]:
        """The mean value in a part of the glacier, and its share of gaps."""
        cover = np.where(np.isnan(self.window.values), 0.0, self.window.coverage(polygon))
        return float(np.nansum(cover * self.window.values) / cover.sum()), float(cover[self.gaps].sum() / cover.sum())


def cell_of(window: Window, x: Array, y: Array) -> tuple[np.ndarray, np.ndarray]:
    """Row and column of the cell that holds each point, or of the nearest one."""
    column, row = window.to_pixels(x, y).astype(int)
    return np.clip(row, 0, window.shape[0] - 1), np.clip(column, 0, window.shape[1] - 1)


def _mean_by_elevation(values: Array, z: Array) -> Array:
    """For each cell, the mean of ``values`` at its elevation ``z``."""
    known = ~np.isnan(values + z)
    order = np.argsort(z[known], kind="stable")
    if not order.size:
        return np.zeros(z.shape)
    bands = np.array_split(order, min(_ELEVATION_BANDS, order.size))
    heights, means = ([each[band].mean() for band in bands] for each in (z[known], values[known]))
    return np.interp(np.where(np.isnan(z), np.mean(heights), z), heights, means)


def report_gaps(share: float, name: str, monitor: Monitor, whole: str = "the glacier") -> None:
    """Note a small ``share`` of bridged gaps, and warn of a larger one."""
    if share > 0:
        tell = monitor.warn if share > _HARMLESS_GAPS else monitor.note
        amount = f"{share:.1%}" if share >= 0.001 else "less than 0.1%"
        tell(f"Gaps in the {name} over {amount} of {whole} were bridged.")


def read_thickness(
    raster: Raster, glacier: Glacier, surface: Grid, options: FluxOptions, monitor: Monitor
) -> IceRaster:
    """The ice thickness (m) on a glacier, with its gaps bridged."""
    outline = glacier.require_outline()
    window = raster.read(glacier.frame, outline.bounds, monitor)
    if options.zero_is_gap:
        window = window.with_values(np.where(window.values == 0, np.nan, window.values))
    thickness = IceRaster.bridged(window, outline, raster.name)
    check_is_thickness(thickness.window.values, surface.sample(*window.centres()), monitor)
    return thickness


def read_dhdt(raster: Raster, glacier: Glacier, surface: Grid, options: FluxOptions, monitor: Monitor) -> IceRaster:
    """The rate of elevation change (m/a) on a glacier, with its gaps bridged by elevation."""
    outline = glacier.require_outline()
    window = raster.read(glacier.frame, outline.bounds, monitor, _DHDT_CELLS)
    values = window.values / options.dhdt_years
    # Zeros all over say that the glacier is in balance, and a lone zero is a measurement.
    if options.zero_is_gap and np.nan_to_num(values[window.mask(outline)]).any():
        values[ndimage.binary_opening(values == 0, EIGHT_NEIGHBOURS)] = np.nan
    dhdt = IceRaster.bridged(window.with_values(values), outline, raster.name, surface)
    if dhdt.gap_share > options.max_gap / 100:
        raise InputError(
            f"The {raster.name} has gaps over {dhdt.gap_share:.0%} of the glacier. Use one that covers it, or "
            f"raise {FluxOptions.called('max_gap')}."
        )
    report_gaps(dhdt.gap_share, raster.name, monitor)
    mean, _ = dhdt.mean(outline)
    if abs(mean) > _FASTEST_THINNING:
        monitor.warn(
            f"The mean elevation change is {mean:.0f} m/a. If it spans several years, set "
            f"{FluxOptions.called('dhdt_years')}."
        )
    return dhdt
