"""The example's valley as a study: three dated moraines, and a lake that has since filled a hollow in its floor."""

from __future__ import annotations

import numpy as np
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..geo.geometry import parts
from ..geo.grid import Grid
from ..geo.smooth import above_zero
from ..hypsometry.calibrated import calibrated_ela
from ..hypsometry.curve import Hypsometry
from ..messages.monitor import Monitor
from ..rasters.tags import Content
from .files import ExampleFiles
from .today import todays_glacier
from .valley import Valley

_ABOUT = """\
Three stages of that glacier, for the walk-through and the model study.model3:
  study_dem.tif       today_dem.tif with a lake in the lower valley
  lake.gpkg           that lake, with its greatest depth
  stage_moraines.gpkg a terminal moraine for each stage, with its age in ka"""
#: Name, length as a share of the trunk's, and age and its error in ka. The first is the glacier of outline.gpkg.
STAGES = (("outer", 1.0, 18.5, 1.1), ("middle", 0.68, 15.2, 0.8), ("inner", 0.42, 12.1, 0.6))
#: The hollow's ends, as shares of the trunk's length, and how far (m) it is sunk below the floor.
_HOLLOW, _SUNK = (0.74, 0.9), 85.0


def stage_files(valley: Valley) -> ExampleFiles:
    outline, surface = todays_glacier(valley)
    today = _ela(surface, outline)
    answers = {"today_cal_ela_m": today}
    moraines: list[tuple[BaseGeometry, dict[str, str | float]]] = []
    for name, share, age, age_sd in STAGES:
        ice, extent, moraine = glacier_at(valley, share)
        ela = _ela(ice, extent)
        answers.update(
            {f"{name}_cal_ela_m": ela, f"{name}_d_ela_m": ela - today, f"{name}_area_km2": extent.area / 1e6}
        )
        moraines.append((moraine, {"name": name, "age_ka": age, "age_sd": age_sd}))
    sunk, depth, shore = _lake(valley)
    answers.update(lake_depth_m=depth.max(), lake_volume_km3=depth.sum() * valley.cell**2 / 1e9)
    return ExampleFiles(
        _ABOUT,
        answers,
        {"study_dem.tif": surface.with_values(surface.values - sunk + depth)},
        {"stage_moraines.gpkg": moraines, "lake.gpkg": [(shore, {"name": "Lake", "depth_m": round(depth.max())})]},
        holds={"study_dem.tif": Content.TERRAIN},
    )


def _ela(surface: Grid, outline: BaseGeometry) -> float:
    return calibrated_ela(Hypsometry.of_outline(surface, outline), monitor=Monitor()).ela_cal


def glacier_at(valley: Valley, share: float) -> tuple[Grid, BaseGeometry, LineString]:
    """Surface, outline and moraine of the glacier with this share of the trunk's length. Drawn, not grown by flow."""
    if share == 1:
        return valley.surface, valley.outline, valley.terminal_moraine
    trunk, ground = valley.arms[0], valley.terrain
    length = share * trunk.length

    def depth_share(x: Array) -> Array:
        return share**0.25 * np.sqrt(np.clip(1 - (x / length) ** 4, 0, 1))

    along, across = trunk.locate(*ground.centres())
    x = np.clip(along, 0, trunk.length)
    depth = trunk.bed(x) + depth_share(x) * trunk.thickness(x) - ground.values
    depth = np.where((along > 0) & (along < length) & (across < trunk.width(x) / 2), depth, -1.0)
    for side in valley.arms[1:]:
        mouth = trunk.locate(*side.path[-1:].T)[0]
        if mouth < length:
            own = np.where(ground.mask(side.outline), valley.surface.values - ground.values, -1.0)
            depth = np.maximum(depth, np.where(across < trunk.width(x) / 4, -1.0, own))
    outline = max(parts(above_zero(ground.with_values(depth))), key=lambda part: part.area)
    x = length * np.sin(np.linspace(np.arcsin(0.93), np.pi / 2, 12))
    moraine = LineString(trunk.around_thinner_ice(x, depth_share(x)))
    return ground.with_values(ground.values + depth.clip(0)), outline, moraine


def _lake(valley: Valley) -> tuple[Array, Array, BaseGeometry]:
    """How far the floor is sunk, the depth of the water (both in m), and the shore. The ice's margin is untouched."""
    trunk, ground = valley.arms[0], valley.terrain
    along, across = trunk.locate(*ground.centres())
    start, end = np.multiply(_HOLLOW, trunk.length)
    lengthwise = np.sin(np.pi * np.clip((along - start) / (end - start), 0, 1)) ** 2
    sunk = _SUNK * lengthwise * np.clip(1 - (2 * across / np.maximum(trunk.width(along), 1)) ** 2, 0, 1)
    x = np.linspace((start + end) / 2, end, 200)
    sill = float((trunk.bed(x) - _SUNK * np.sin(np.pi * (x - start) / (end - start)) ** 2).max())
    # A little under the sill, so that the shore closes.
    depth = np.where(sunk > 0, sill - 0.5 - ground.values + sunk, -1.0)
    shore = max(parts(above_zero(ground.with_values(depth))), key=lambda part: part.area)
    return sunk, np.where(ground.mask(shore), depth.clip(0), 0.0), shore
