"""The example's valley as it might be today, with a small glacier left at its head."""

from __future__ import annotations

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..geo.grid import Grid
from ..hypsometry.curve import Hypsometry
from ..hypsometry.options import Ratios
from .files import ExampleFiles
from .valley import Valley

_ABOUT = """\
The valley with a small glacier left, for the model former_glacier.model3:
  today_dem.tif       dem.tif with that glacier on it
  today_outline.gpkg  its extent"""
#: Its length as a share of the former trunk's, and its greatest depth as a share of the former ice's.
_LENGTH, _DEPTH = 0.3, 0.55


def todays_glacier(valley: Valley) -> tuple[BaseGeometry, Grid]:
    """The outline of today's small glacier, and the terrain (m) with its ice."""
    trunk, ground = valley.arms[0], valley.terrain
    length = _LENGTH * trunk.length

    def depth_share(x: Array) -> Array:
        return _DEPTH * np.sqrt(np.clip(1 - (x / length) ** 2, 0, 1))

    x = length * np.sin(np.linspace(0, np.pi / 2, 80))
    outline = Polygon(trunk.around_thinner_ice(x, depth_share(x))).buffer(0)
    along = np.maximum(trunk.locate(*ground.centres())[0], 0)
    level = trunk.bed(along) + depth_share(along) * trunk.thickness(along)
    return outline, ground.with_values(np.where(ground.mask(outline), np.maximum(level, ground.values), ground.values))


def today_files(valley: Valley) -> ExampleFiles:
    outline, surface = todays_glacier(valley)
    then, now = (
        Hypsometry.of_outline(*glacier).elas(Ratios()).ela_aabr
        for glacier in ((valley.surface, valley.outline), (surface, outline))
    )
    return ExampleFiles(
        _ABOUT,
        {"former_aabr_ela_m": then, "today_aabr_ela_m": now},
        {"today_dem.tif": surface},
        {"today_outline.gpkg": [(outline, {"name": "Today's glacier"})]},
    )
