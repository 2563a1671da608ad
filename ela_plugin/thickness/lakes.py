"""One lake's floor: from its soundings, its stated depth, or the slopes around it.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.optimize import brentq
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from ..dem.terrain import MIN_CELLS
from ..geo.frame import LocalFrame
from ..geo.geometry import padded, repair_polygon, sides
from ..geo.window import Window
from ..glaciers.glacier import Shape
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .floor import LakeBasin, smoothest_floor
from .ground import Ground
from .options import LakeOptions, SoundingType, StatedDepth
from .soundings import DEEPEST_LAKE, Soundings

#: A DEM's water scatters this far (m) about its level.
_RIPPLE = 5.0
#: Land that falls this far (m) below the level within this distance (m) of the shore may be a dam's face.
_DAM_DROP, _DAM_REACH = 25.0, 100.0
_SHALLOW = 1.0  # m; a floor that the slopes take no deeper counts as flat.
#: With these shares of the shore in gaps of the DEM, a floor is doubted, and refused.
_DOUBTED_SHORE, _LOST_SHORE = 0.1, 0.5
_MOST_CELLS = 25_000_000
_RIM_SHARE, _RIM_CELLS = 0.25, 5  # The land that is read round a lake: a share of its √area, and at the least.
_LOW_SHORE = 5  # The percentile of the shore that gives the level, where the DEM has none on the water.
_MISFIT_SHARE = 0.5  # A sounding that the floor misses by this share of the median depth is doubted.


@dataclass(frozen=True, eq=False)
class LakeFloor:
    """One lake's floor.

    ``bed`` is the ground round the lake with its floor in it, and ``depth`` (m) is NaN off the lake. ``shore`` and
    ``soundings`` (x, y and elevation, one row each) are in the frame of ``bed``.
    """

    method: str
    shore: BaseGeometry
    level: float
    greatest_depth: float
    bed: Window
    depth: Array
    soundings: Array


def deepen_lake(
    lake: Shape,
    ground: Ground,
    stated_depth: float | None = None,
    soundings: Soundings | None = None,
    options: LakeOptions = LakeOptions(),
    monitor: Monitor = UNWATCHED,
) -> LakeFloor:
    """A lake's floor (m), from its soundings, its stated depth (m), or else the slopes of its shores.

    ``ground`` has its ice off, so that a floor meets the bed of a glacier that calves into the lake.
    """
    frame = LocalFrame.around(lake.geometry, lake.crs)
    shore = repair_polygon(lake.in_frame(frame), monitor, "lake")
    window = _read_surroundings(ground, frame, shore, monitor)
    water, ice_free = window.mask(shore), ground.lowered(window.block)
    level = _water_level(window, water, monitor)
    surface = np.where(water & np.isnan(window.values), level, window.values)
    basin = LakeBasin(np.fmin(surface, ice_free), water, level, window.spacing)
    if np.isfinite(ice_free[water]).mean() > 0.5:
        monitor.warn(
            "Most of the lake lies on ice that was taken off too, so its depth holds that ice. Check the dates."
        )

    monitor.check()
    measured = _soundings_in(soundings, window, basin, options) if soundings else np.empty((0, 3))
    pixels = np.column_stack([*window.to_pixels(*measured[:, :2].T), measured[:, 2]])
    floor = smoothest_floor(basin, pixels, monitor)
    monitor.check()
    # A dam's outer face may be in the polygon, but is not under water.
    wet = water & (surface > level - _RIPPLE)
    if len(measured):
        method = "soundings"
        _check_soundings_fit(window.with_values(floor), measured, level, monitor)
    elif stated_depth:
        method = "depth field"
        floor = _scaled_to_depth(abs(stated_depth), floor, surface, wet, basin, options.depth_type)
    else:
        method = "slopes"
        if level - floor[wet].min() < _SHALLOW:
            monitor.warn("Its shores are too level to tell its depth, so it stays flat. Give a depth or soundings.")
    _check_for_dam(np.where(np.isnan(ice_free), window.values, np.nan), floor, basin, monitor)
    depth = np.where(water, surface - floor, np.nan)
    return LakeFloor(method, shore, level, level - floor[wet].min(), window.with_values(floor), depth, measured)


def _read_surroundings(ground: Ground, frame: LocalFrame, shore: BaseGeometry, monitor: Monitor) -> Window:
    """The DEM round a lake, on its own cells. A lake too small or too large for them is refused."""
    cell = max(ground.dem.read(frame, (0, 0, 0, 0), Monitor()).spacing)
    if shore.area < MIN_CELLS * cell**2:
        raise InputError(
            f"The lake is too small for the DEM's cells of {cell:.3g} m. Use a finer DEM, or leave it out."
        )
    bounds = padded(shore.bounds, max(_RIM_SHARE * shore.area**0.5, _RIM_CELLS * cell, _DAM_REACH))
    if np.prod(sides(bounds)) > _MOST_CELLS * cell**2:
        raise InputError(f"The lake spans more than {_MOST_CELLS:,} cells. Resample the DEM to larger cells.")
    return ground.dem.read(frame, bounds, monitor, max_cells=None)


def _water_level(window: Window, water: Mask, monitor: Monitor) -> float:
    """The lake's level (m): the DEM's median on the water, or that of the lowest shores where it has none."""
    if not water.any():
        raise InputError(f"The lake is narrower than the DEM's cells of {window.cell:g} m. Use a finer DEM.")
    inside, around = window.values[water], window.values[ndimage.binary_dilation(water) & ~water]
    missing = np.isnan(around).mean()
    if missing > _LOST_SHORE:
        raise InputError(
            f"The DEM has no data along {missing:.0%} of the lake's shore. Check both layers' CRS, or use a DEM "
            "that covers it."
        )
    if missing > _DOUBTED_SHORE:
        monitor.warn(f"The DEM has no data along {missing:.0%} of the shore, so the floor is a guess near there.")
    if np.isnan(inside).mean() > 0.5:
        level = float(np.nanpercentile(around, _LOW_SHORE))
        monitor.note(f"The DEM has no data on the water. Its level, {level:.0f} m, is that of the lowest shores.")
        return level
    known = np.sort(inside[np.isfinite(inside)])
    level = float(known[len(known) // 2])
    if (np.abs(known - level) < _RIPPLE).mean() < 0.5:
        monitor.warn(
            f"The DEM is not level in the lake ({known[0]:.0f} to {known[-1]:.0f} m). If it shows the floor already, "
            "leave this lake out. Else check the polygon."
        )
    return level


def _soundings_in(soundings: Soundings, window: Window, basin: LakeBasin, options: LakeOptions) -> Array:
    """The x, y and floor elevation (m) of each sounding in the lake."""
    x, y = window.frame.xy_from(soundings.x, soundings.y, soundings.crs)
    inside = window.with_values(1.0 * basin.water).sample(x, y) >= 0.5
    values, are_depths = soundings.values[inside], options.sounding_type is SoundingType.DEPTH
    depths = values if are_depths else basin.level - values
    if inside.any() and not 0 <= np.median(depths) < 2 * basin.offshore.max():
        raise InputError(
            f"Its soundings put the floor {np.median(depths):,.0f} m below the water, which lies at "
            f"{basin.level:,.0f} m and is {2 * basin.offshore.max():,.0f} m wide. Check their field, that they "
            f"are in metres, and {options.called('sounding_type')}."
        )
    return np.column_stack([x[inside], y[inside], basin.level - depths])


def _check_soundings_fit(floor: Window, measured: Array, level: float, monitor: Monitor) -> None:
    """Note how well the floor fits its soundings, and warn of one that it misses by far."""
    misfit = np.abs(floor.sample(*measured[:, :2].T) - measured[:, 2])
    monitor.note(f"The floor passes its {len(measured):,} soundings within {np.sqrt(np.mean(misfit**2)):.1f} m (RMS).")
    if misfit.max() > max(_RIPPLE, _MISFIT_SHARE * (level - np.median(measured[:, 2])), floor.cell):
        monitor.warn(
            f"The sounding {level - measured[misfit.argmax(), 2]:.0f} m deep lies {misfit.max():.0f} m off the floor "
            "that its neighbours and the shore allow. Check it."
        )


def _scaled_to_depth(
    wanted: float, floor: Array, surface: Array, wet: Mask, basin: LakeBasin, kind: StatedDepth
) -> Array:
    """``floor`` made shallower in proportion, or deeper by a bowl. Neither moves the shore."""
    offshore = basin.offshore
    if wanted > min(DEEPEST_LAKE, 2 * offshore.max()):
        raise InputError(
            f"Its stated depth, {wanted:,.0f} m, is not possible in a lake {2 * offshore.max():,.0f} m wide. The "
            "depth field must hold metres, or NULL where the depth is unknown."
        )
    bowl, hollow = 1 - (1 - offshore / offshore.max()) ** 2, basin.ground - floor
    z, surface_mean, shapes = floor[wet], surface[wet].mean(), (hollow[wet], bowl[wet])

    def excess(amount: float) -> float:
        shaped = z - amount * shapes[amount > 0]
        return float(surface_mean - shaped.mean() if kind is StatedDepth.MEAN else basin.level - shaped.min()) - wanted

    amount = -1.0 if excess(-1.0) >= 0 else brentq(excess, -1.0, 1e3 * wanted, xtol=1e-6)
    return floor - amount * (bowl if amount > 0 else hollow)


def _check_for_dam(land: Array, floor: Array, basin: LakeBasin, monitor: Monitor) -> None:
    """Warn of a shore at the water's level with a steep fall behind it."""
    monitor.check()
    distance, nearest = ndimage.distance_transform_edt(~basin.water, sampling=basin.spacing, return_indices=True)
    behind = (distance > 0) & (distance <= max(_DAM_REACH, 2 * max(basin.spacing))) & np.isfinite(land)
    behind &= basin.ground[tuple(nearest)] > basin.level - _RIPPLE
    shore = ndimage.binary_dilation(basin.water) & ~basin.water & np.isfinite(land)
    if behind.any() and shore.any():
        foot = land[behind].min()
        if foot < min(land[shore].min() - _DAM_DROP, floor[basin.water].min()):
            monitor.warn(
                f"The land falls {basin.level - foot:.0f} m just behind the shore. If that is a dam, it stays in the "
                "bed and the floor is too shallow: draw the lake over the dam, down to its foot."
            )
