"""Rasters as the interface takes them: by path, or already open."""

from __future__ import annotations

from os import PathLike
from typing import Union

from ..dem.raster import Raster
from ..messages.monitor import Monitor
from ..rasters.options import Quantity

Source = Union[str, "PathLike[str]", Raster]


def opened(
    source: Source, monitor: Monitor, quantity: Quantity = Quantity.ELEVATION, name: str = "DEM", band: int = 1
) -> Raster:
    """``source`` as a raster, opened if it is a path."""
    return (
        source if isinstance(source, Raster) else Raster.open(source, quantity, name=name, band=band, monitor=monitor)
    )


def opened_thickness(source: Source | None, monitor: Monitor) -> Raster | None:
    return opened(source, monitor, Quantity.THICKNESS, "thickness raster") if source else None
