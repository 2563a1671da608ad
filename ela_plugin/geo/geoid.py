"""Heights above the ellipsoid, brought to sea level by a geoid that PROJ has."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ..common.arrays import Array
from ..messages.monitor import Monitor
from ..rasters.blocks import Block, Transform, map_position
from .cells import fill_nearest
from .frame import RoutedCrs, parse_crs

#: The worldwide geoids and their grids, best first. PROJ also finds a grid under its older name.
_GRIDS = {"EGM2008": "us_nga_egm08_25.tif", "EGM96": "us_nga_egm96_15.tif"}
#: The geoid is smooth, so it is looked up at every so many cells.
_LOOKUP_CELLS = 32


@dataclass(frozen=True)
class SeaLevel:
    """The geoid of the file ``grid``, under a raster in the ellipsoidal ``crs``."""

    grid: str
    crs: str
    transform: Transform

    def heights(self, block: Block, step: int) -> Array:
        """The geoid's height (m) above the raster's ellipsoid, at every ``step``-th cell of ``block``."""
        spacing = _LOOKUP_CELLS * step
        # In spacings from the raster's corner, so that a cell has one value whichever block it is read in.
        places = [
            (first + step * (np.arange(count // step) + 0.5)) / spacing
            for first, count in ((block.row, block.rows), (block.column, block.columns))
        ]
        nodes = [np.arange(np.floor(each[0]), np.floor(each[-1]) + 2) for each in places]
        row, column = np.meshgrid(*(spacing * each for each in nodes), indexing="ij")
        x, y = map_position(self.transform, row, column)
        on_wgs84: tuple[Array, Array, Array] = _to_wgs84_heights(self.crs).transform(x, y, np.zeros_like(x))
        coarse = -_to_sea_level(self.grid).transform(*on_wgs84)[2]
        if (unknown := ~np.isfinite(coarse)).any():  # Beyond a pole, or where the CRS does not reach.
            coarse[unknown] = np.nan
            coarse = fill_nearest(coarse)
        down, across = (np.maximum(1 - np.abs(each[:, None] - own), 0) for each, own in zip(places, nodes))
        return down @ coarse @ across.T


def find_sea_level(crs: str, own_crs: str, transform: Transform, name: str, monitor: Monitor) -> SeaLevel | None:
    """The geoid to take off a raster's heights; None unless they are above the ellipsoid and PROJ has one.

    The file's ``own_crs`` speaks for the heights if ``crs``, which QGIS may have simplified, does not.
    """
    declared = crs if len(_unbound(parse_crs(crs)).axis_info) > 2 or not own_crs else own_crs
    if not _is_ellipsoidal(_unbound(parse_crs(declared))):
        return None
    for geoid, grid in _GRIDS.items():
        try:
            _to_sea_level(grid)
        except ProjError:
            continue
        monitor.note(f"The {name}'s heights are above the ellipsoid, and were brought to sea level by {geoid}.")
        return SeaLevel(grid, str(crs), transform)
    monitor.warn(
        f"The {name}'s heights are above the ellipsoid, and PROJ has no geoid to bring them to sea level, so every "
        f"elevation may be off by up to 100 m. Put {_GRIDS['EGM2008']} into PROJ's data folder and restart, or "
        f"convert the {name}."
    )
    return None


def without_heights(crs: str) -> str:
    """The horizontal part of ``crs``. Rasters made from converted heights must not declare ellipsoidal ones."""
    parsed = parse_crs(crs)
    if len(_unbound(parsed).axis_info) < 3:
        return crs
    flat = CRS.from_json_dict(_flattened(parsed.to_json_dict()))
    code = flat.to_epsg(90)
    text = (CRS.from_epsg(code) if code and not flat.is_bound else flat).to_wkt()
    return RoutedCrs(text, crs.pipeline, crs.reverse, crs.via) if isinstance(crs, RoutedCrs) else text


def _flattened(crs: dict[str, Any]) -> dict[str, Any]:
    """A CRS in PROJ's JSON, without its vertical axis. pyproj has no ``to_2d`` before 3.6."""
    if "components" in crs:
        return crs["components"][0]
    flat = {key: _flattened(each) if key in ("base_crs", "source_crs") else each for key, each in crs.items()}
    if "coordinate_system" in crs:
        flat["coordinate_system"] = {**crs["coordinate_system"], "axis": crs["coordinate_system"]["axis"][:2]}
    return {key: each for key, each in flat.items() if key != "id"}


def _unbound(crs: CRS) -> CRS:
    return crs.source_crs if crs.is_bound and crs.source_crs else crs


def _is_ellipsoidal(crs: CRS) -> bool:
    if crs.is_compound:
        vertical = crs.sub_crs_list[-1]
        return "ellipsoid" in f"{vertical.name} {vertical.datum.name if vertical.datum else ''}".lower()
    return any(axis.direction == "up" for axis in crs.axis_info)


@cache
def _to_sea_level(grid: str) -> Transformer:
    """The transformation that takes the geoid of the file ``grid`` off a height."""
    return Transformer.from_pipeline(f"+proj=vgridshift +grids={grid} +multiplier=-1")


@lru_cache(maxsize=8)
def _to_wgs84_heights(crs: str) -> Transformer:
    """The transformation to heights above WGS 84, from which an older ellipsoid may lie tens of metres."""
    return Transformer.from_crs(parse_crs(without_heights(crs)).to_3d(), "EPSG:4979", always_xy=True)
