"""Taking today's ice off the terrain, and whether a raster can be the thickness of that ice.

The thresholds were set on the real surfaces and beds of docs/validation/inputs.md, with none left out.

The thresholds were set on the real and the damaged DEMs of docs/validation/inputs.md, with none left out.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..common.arrays import Array, Mask
from ..geo.frame import LocalFrame
from ..geo.grid import Grid
from ..geo.window import Window
from ..messages.monitor import UNWATCHED, Monitor
from ..rasters.tags import Content
from .raster import Raster
from .terrain import MIN_CELLS, THINNEST_ICE

#: Pa for each metre of ice.
ICE_WEIGHT = 917 * 9.8
#: At this scale (m), a bed's curvature is −1 times the thickness's, and a surface's about 0 times.
_IMPRINT_SCALE = 75.0
#: A bed's ``thickness_imprint`` is below these, over at least this much ice (m², cells): less varies too much.
_IMPRINT, _IMPRINT_AREA, _IMPRINT_CELLS = (-0.7, -0.5), 500_000.0, 30
#: The median driving stress (Pa) of a glacier, cell by cell, stays below this. Real ones reach 250 kPa.
_MOST_STRESS = 350_000.0
#: Ice is a spike if it exceeds that round it by this (m) and by so many cell sizes, over fewer cells than the last.
_SPIKE_HEIGHT, _SPIKE_STEEPNESS, _SPIKE_CELLS = 200.0, 6.0, 5
#: Taking off a thickness leaves at least this share of the relief under the ice; taking off elevations leaves less.
_RELIEF_LEFT = 0.5
#: The note for a thickness raster that is given with a DEM tagged as a bed.
ALREADY_A_BED = "The DEM is tagged as a bed, so today's ice is off already and the thickness raster was not used."
_LEAST_CURVATURE = 0.1  # m; smoother ice leaves no imprint.


def remove_ice(terrain: Grid, thickness: Raster | None, frame: LocalFrame, monitor: Monitor = UNWATCHED) -> Grid:
    """The bed (m): ``terrain`` less today's ice, if that is given. Gaps in ``thickness`` count as no ice."""
    if thickness is None:
        return terrain
    ice = ice_on(terrain, thickness, frame, monitor)
    check_is_thickness(ice, terrain.values, monitor)
    check_ice_fits_terrain(terrain, ice, monitor)
    return terrain.with_values(terrain.values - ice)


def check_ice_fits_terrain(terrain: Grid | Window, ice: Array, monitor: Monitor) -> None:
    """Warn if ``ice`` (m) cannot be what lies under ``terrain``."""
    iced = (ice > THINNEST_ICE) & ~np.isnan(terrain.values)
    if iced.sum() < MIN_CELLS or min(ice.shape) < 2:
        return
    spike = float((ice - ndimage.grey_opening(ice, _SPIKE_CELLS))[iced].max())
    if _median_stress(terrain, ice, iced) > _MOST_STRESS:
        monitor.warn(
            f"The thickness raster (median {np.median(ice[iced]):,.0f} m) is too thick for ice on such slopes. "
            "Check that it holds ice thickness, in metres."
        )
    elif spike > max(_SPIKE_HEIGHT, _SPIKE_STEEPNESS * terrain.cell):
        monitor.warn(
            f"The thickness raster has spikes of up to {spike:,.0f} m, which become pits in the bed. Remove them; "
            "if they are a smeared fill value, declare it as nodata before you resample."
        )
    if shows_bed(terrain, ice):
        monitor.warn(
            "The DEM looks like a bed already: it dips wherever today's ice is thick. If so, that ice was removed "
            "twice and the ELA is too low; leave 'Thickness of today's ice' (THICKNESS) empty."
        )


def _median_stress(terrain: Grid | Window, ice: Array, iced: Mask) -> float:
    """The median driving stress (Pa) on the ``iced`` cells, if ``terrain`` is the ice surface."""
    slope = np.hypot(*np.gradient(terrain.values, terrain.cell))[iced]
    return float(np.median(np.nan_to_num(ICE_WEIGHT * ice[iced] * slope / np.hypot(1, slope))))


def shows_bed(terrain: Grid | Window, ice: Array) -> bool:
    """Whether the swells and hollows of ``ice`` (m) are stamped into ``terrain``, as they are in no ice surface."""
    slope, fit = thickness_imprint(terrain, ice)
    return slope < _IMPRINT[0] and fit < _IMPRINT[1]


def thickness_imprint(terrain: Grid | Window, ice: Array) -> tuple[float, float]:
    """Slope and correlation of the terrain's curvature against that of the ice, away from the margin."""
    lag = max(round(_IMPRINT_SCALE / terrain.cell), 1)
    inner = ndimage.minimum_filter(ice, 2 * lag + 1, mode="constant") > THINNEST_ICE
    row, column = np.nonzero(inner)
    thick, ground = (
        each[row - lag, column] + each[row + lag, column] + each[row, column - lag] + each[row, column + lag]
        - 4 * each[row, column]
        for each in (ice, terrain.values)
    )  # fmt: skip
    thick, ground = thick[~np.isnan(ground)], ground[~np.isnan(ground)]
    fewest = max(_IMPRINT_CELLS, _IMPRINT_AREA / terrain.cell**2)
    if thick.size < fewest or not (np.abs(thick).mean() > _LEAST_CURVATURE and ground.any()):
        return 0.0, 0.0
    return float(thick @ ground / (thick @ thick)), float(thick @ ground / np.sqrt((thick @ thick) * (ground @ ground)))


def check_is_thickness(ice: Array, elevation: Array, monitor: Monitor) -> None:
    """Warn if ``ice`` (m) seems to hold elevations.

    A bed or a surface, given by mistake, takes most of the relief out of the DEM.
    """
    iced = (ice > THINNEST_ICE) & np.isfinite(elevation)
    if iced.sum() >= MIN_CELLS and (elevation - ice)[iced].std() < _RELIEF_LEFT * elevation[iced].std():
        monitor.warn(
            f"The thickness raster (median {np.median(ice[iced]):.0f} m) rises and falls with the DEM. Unless the "
            "bed is level, it holds elevations: give a raster of ice thickness."
        )


def ice_on(grid: Grid, thickness: Raster, frame: LocalFrame, monitor: Monitor = UNWATCHED) -> Array:
    """Today's thickness (m) in each cell of ``grid``; 0 in its gaps, and on a DEM that is tagged as a bed."""
    if grid.content is Content.BED:
        monitor.note(ALREADY_A_BED)
        return np.zeros(grid.shape)
    window = thickness.read(frame, grid.bounds, monitor)
    if np.isnan(window.values).all():
        finding = f"The {thickness.name} has no data at this glacier, so no ice was subtracted."
        # Within the raster, that is a glacier that has melted away.
        if window.block.overlap(thickness.info.block):
            monitor.note(finding)
        else:
            monitor.warn(f"{finding} If ice lies here today, give a 'Thickness of today's ice' that covers it.")
        return np.zeros(grid.shape)
    return np.nan_to_num(window.with_values(np.nan_to_num(window.values)).onto(grid).values)
