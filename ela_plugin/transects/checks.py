"""Signs that the layers are not what the survey takes them for.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..centerlines.network import Network
from ..common.arrays import Array, trapezoid_weights
from ..geo.grid import Grid
from ..hypsometry.bed_or_surface import Shows, mistaken_dem
from ..messages.monitor import Monitor
from ..rasters.tags import Content
from .measurements import Transect, by_branch
from .options import DemType, SamplingOptions

#: Ground sampled this much (m) too high or too low shifts the ELA by as much. A bed gets twice the leeway:
#: it rises towards the margins that transects miss, but the ice surface does not.
_SAMPLING_BIAS = 30.0
#: A tongue with this share of the area, whose mean elevation is this far (m) from the whole glacier's, would have an
#: ELA of its own outside the calibrated interval.
_LARGE_TONGUE, _TONGUE_OFFSET = 0.2, 100.0


def check_network(network: Network, monitor: Monitor) -> None:
    """Note centerlines that end at several places."""
    outlets = sum(branch.flows_to is None for branch in network)
    if outlets > 1:
        monitor.note(f"The centerlines end at {outlets} separate places, and were given one ELA.")


def check_terrain(
    terrain: Grid, outline: BaseGeometry, is_surface: bool, monitor: Monitor, content: Content | None = None
) -> None:
    """Warn of a bed taken for a surface, or the reverse. ``content`` is the DEM's tag, unless ice was taken off it."""
    sign = mistaken_dem(Shows.SURFACE if is_surface else Shows.BED, terrain, outline, content)
    if not sign:
        return
    choices = next(setting.choices for name, _, setting in SamplingOptions.settings() if name == "dem_type")
    setting = SamplingOptions.called("dem_type")
    if is_surface:
        monitor.warn(f"{sign} Without the ice, the ELA is too low: set {setting} to '{choices[DemType.BED]}'.")
    else:
        monitor.warn(
            f"{sign} With the ice counted twice, the ELA is too high: set {setting} to "
            f"'{choices[DemType.SURFACE]}', or give 'Thickness of today's ice'."
        )


def check_sections(transects: Sequence[Transect], monitor: Monitor) -> None:
    """Warn of transects that found no limit."""
    open_sides = sum((each.limit_l, each.limit_r).count("open") for each in transects)
    if open_sides:
        monitor.warn(
            f"{open_sides} of {2 * len(transects)} transect sides are open: they found no limit, and were given "
            "their neighbours' reach. Give 'Moraines' there, or edit those transects."
        )
    _check_tongues(transects, monitor)


def _check_tongues(transects: Sequence[Transect], monitor: Monitor) -> None:
    """Warn of large tongues at different levels, which one ELA cannot serve."""
    branches = by_branch(transects)

    def outlet(number: int) -> int:
        onward = branches[number][0].flows_to
        return outlet(onward) if onward is not None and onward in branches else number

    tongue = np.array([outlet(number) for number, own in branches.items() for _ in own])
    areas, z = _areas(transects), np.array([each.surface_z for own in branches.values() for each in own])
    large = [
        own for own in (tongue == number for number in set(tongue)) if areas[own].sum() > _LARGE_TONGUE * areas.sum()
    ]
    levels = [np.average(z[own], weights=areas[own]) for own in large]
    if len(levels) > 1 and np.abs(levels - np.average(z, weights=areas)).max() > _TONGUE_OFFSET:
        monitor.warn(
            f"This may be several glaciers: its separate tongues drain ice at mean elevations of {min(levels):,.0f} to "
            f"{max(levels):,.0f} m, so one ELA suits none of them. Split it at the divides in 'Glacier outlines'."
        )


def _areas(transects: Sequence[Transect]) -> Array:
    """The area (m²) that each transect stands for, in the order of ``by_branch``."""
    branches = by_branch(transects).values()
    return np.concatenate(
        [trapezoid_weights(np.array([t.dist_m for t in own])) * [t.width_m for t in own] for own in branches]
    )


def check_cover(
    transects: Sequence[Transect], outline: BaseGeometry, terrain: Grid, is_surface: bool, monitor: Monitor
) -> None:
    """Warn if the ground under the transects is higher or lower, on average, than that under the outline."""
    branches, areas = by_branch(transects).values(), _areas(transects)
    left, right = np.array([each.ends for own in branches for each in own]).transpose(1, 2, 0)
    share = np.linspace(0.05, 0.95, 10)[:, None, None]
    sampled = terrain.sample(*np.moveaxis(left + share * (right - left), 1, 0)).mean(axis=0)
    cells = terrain.mask(outline) & ~np.isnan(terrain.values)
    known = ~np.isnan(sampled)
    if not (cells.any() and areas[known].any()):
        return
    offset = np.average(sampled[known], weights=areas[known]) - terrain.values[cells].mean()
    if abs(offset) > _SAMPLING_BIAS * (1 if is_surface else 2):
        way = "high" if offset > 0 else "low"
        monitor.warn(
            f"The transects miss part of the glacier: the ground under them is {abs(offset):,.0f} m {way}er than that "
            f"under the outline, so the ELA may be as much too {way}. Give 'Centerlines' that reach all the ice."
        )
