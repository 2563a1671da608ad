"""Glaciers in three dimensions: a former one from what it left, and those that an ELA would feed."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike

from shapely.geometry.base import BaseGeometry

from ..dem.raster import Raster
from ..glaciers.glacier import Glacier, Shape
from ..hypsometry.options import Calibration, Ratios
from ..icefield.bordering import reconstruct_alone
from ..iceflow.options import GlaciationOptions
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..reconstruction.clues import Clues, bare_ground
from ..reconstruction.glaciation import Glaciation, glaciate_terrain
from ..reconstruction.result import Reconstruction, ReconstructionSettings
from .opening import Source, opened, opened_thickness


def reconstruct(
    glacier: Glacier,
    dem: Source,
    thickness: Source | None = None,
    *,
    trimlines: Sequence[BaseGeometry] | Clues = (),
    crs: str = "",
    settings: ReconstructionSettings = ReconstructionSettings(),
    monitor: Monitor = UNWATCHED,
    bare: Sequence[BaseGeometry] = (),
) -> Reconstruction:
    """A former glacier's ice and ELAs (m) from its moraine or outline, as in ``ela:reconstruct``.

    ``trimlines`` are lines or points in ``crs``, and ``bare`` polygons.
    """
    terrain, ice = opened(dem, monitor), opened_thickness(thickness, monitor)
    return reconstruct_alone(glacier, terrain, ice, clues_of(glacier, trimlines, bare, crs), settings, monitor)


def clues_of(
    glacier: Glacier, trimlines: Sequence[BaseGeometry] | Clues, bare: Sequence[BaseGeometry], crs: str
) -> Clues:
    """Shapes in ``crs`` as evidence in the glacier's frame."""
    if isinstance(trimlines, Clues):
        return trimlines
    _require_crs(bool(trimlines), crs, "trimlines")
    _require_crs(bool(bare), crs, "bare ground")
    lines, polygons = ([glacier.frame.bring(each, crs) for each in shapes] for shapes in (trimlines, bare))
    return Clues(lines or None, bare=bare_ground(polygons))


def glaciate(
    dem: Source,
    ela: float | Source,
    thickness: Source | None = None,
    *,
    extent: BaseGeometry | None = None,
    crs: str = "",
    options: GlaciationOptions = GlaciationOptions(),
    ratios: Ratios = Ratios(),
    monitor: Monitor = UNWATCHED,
    calibration: Calibration = Calibration(),
) -> Glaciation:
    """The steady glaciers that an ELA would feed, as in ``ela:glaciate``.

    ``ela`` is a number or a raster, in metres.

    ``extent`` is a polygon in ``crs``; by default it is the whole DEM.
    """
    _require_crs(extent is not None, crs, "extent")
    terrain, ice = opened(dem, monitor), opened_thickness(thickness, monitor)
    level = opened(ela, monitor, name="ELA raster") if isinstance(ela, (str, PathLike, Raster)) else ela
    area = None if extent is None else Shape(extent, crs)
    return glaciate_terrain(terrain, level, area, ice, options, ratios, monitor, calibration)


def _require_crs(needed: bool, crs: str, what: str) -> None:
    if needed and not crs:
        raise InputError(f"Give crs=, the CRS of the {what}.")
