"""Surface velocity in the glacier's frame, from components that follow their own rasters' grids.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..common.arrays import DAYS_PER_YEAR, Array, Mask
from ..dem.raster import Raster
from ..geo.frame import WGS84, parse_crs, wrap_period
from ..geo.window import Window
from ..glaciers.glacier import Glacier
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from .options import FluxOptions, VelocityAxes, VelocityUnit
from .rasters import IceRaster, cell_of, report_gaps
from .surface import GateSurface

#: If this percentile of the speeds (m/a) lies outside this range, it points to a wrong unit.
_FAST_PERCENTILE, _SLOWEST, _FASTEST = 90, 1.0, 5000.0
_CHECKED_POINTS = 2000
#: The mean cosine between flow and slope: a good fit is above the first and a poor one below the second. A fault is
#: sure if the flow is below the third until it is mended to a good fit, and likely if mending gains the fourth.
_FOLLOWS_WELL, _FOLLOWS_POORLY, _FOLLOWS_NOT, _GAIN = 0.6, 0.5, 0.3, 0.1
#: A smaller turn (°) or change of scale from grid to ground is not worth a note.
_SLIGHT_TURN, _SLIGHT_SCALE = 3.0, 0.005
#: Common faults of a pair of components, each with the matrix that undoes it.
_FAULTS = {
    "VY has the wrong sign, as where it counts image rows": ((1, 0), (0, -1)),
    "VX has the wrong sign": ((-1, 0), (0, 1)),
    "both components have the wrong sign": ((-1, 0), (0, -1)),
    "VX and VY are swapped": ((0, 1), (1, 0)),
}


@dataclass(frozen=True, eq=False)
class Velocity:
    """A glacier's surface velocity.

    ``components`` are in m/a along their rasters' axes, as ``axes`` describes.
    """

    components: tuple[IceRaster, IceRaster]
    axes: VelocityAxes

    @property
    def gap_share(self) -> float:
        return max(each.gap_share for each in self.components)

    def at(self, xy: Array) -> tuple[Array, Mask]:
        """Ground velocity (m/a) along the frame's axes, one row a point, and which points lie in a gap."""
        values, gaps = zip(*(each.sample(xy) for each in self.components))
        return np.einsum("nij,jn->ni", self.to_ground(xy), values), gaps[0] | gaps[1]

    def to_ground(self, xy: Array) -> Array:
        """At each point, the matrix that turns the two components into a ground vector."""
        rows = [self._axis(each.window, number, xy) for number, each in enumerate(self.components)]
        return np.linalg.inv(np.stack(rows, axis=1))

    def _axis(self, window: Window, number: int, xy: Array) -> Array:
        """What a component reads for a ground metre along each of the frame's axes."""
        crs = WGS84 if self.axes == VelocityAxes.EAST_NORTH else window.crs

        def coordinate(east: float, north: float) -> Array:
            return window.frame.xy_to_unwrapped(xy[:, 0] + east, xy[:, 1] + north, crs)[number]

        change = np.column_stack([coordinate(1, 0) - coordinate(-1, 0), coordinate(0, 1) - coordinate(0, -1)])
        in_map_metres = self.axes == VelocityAxes.MAP or (self.axes == VelocityAxes.BY_CRS and not wrap_period(crs))
        if in_map_metres and parse_crs(crs).is_projected:
            return change / 2 * parse_crs(crs).axis_info[0].unit_conversion_factor
        return change / np.hypot(*change.T)[:, None]


def read_velocity(
    vx: Raster, vy: Raster, glacier: Glacier, surface: GateSurface, options: FluxOptions, monitor: Monitor
) -> Velocity:
    """The surface velocity (m/a) on a glacier, checked for its unit and for running downhill."""
    outline = glacier.require_outline()
    windows = [raster.read(glacier.frame, outline.bounds, monitor) for raster in (vx, vy)]
    if _are_copies(windows[0].values, windows[1].values):
        raise InputError(
            "VX and VY are the same raster band, or copies of one. Give the two components of the velocity, not "
            f"the speed. If one file holds both, set {FluxOptions.called('vy_band')}."
        )
    factor = DAYS_PER_YEAR if options.velocity_unit == VelocityUnit.PER_DAY else 1.0
    components = []
    for raster, window, other in zip((vx, vy), windows, windows[::-1]):
        monitor.check()
        _check_declared_unit(raster, options.velocity_unit, monitor)
        values = window.values * factor
        if options.zero_is_gap and (values == 0).any():
            values[(values == 0) & (np.nan_to_num(_values_at_cells(window, other)) == 0)] = np.nan
        components.append(IceRaster.bridged(window.with_values(values), outline, raster.name))
    velocity = Velocity((components[0], components[1]), options.velocity_axes)
    report_gaps(velocity.gap_share, "velocity", monitor)
    if options.velocity_axes == VelocityAxes.BY_CRS and wrap_period(vx.info.crs):
        monitor.note(
            f"The velocities were taken as ground metres east and north; see {FluxOptions.called('velocity_axes')}."
        )
    monitor.check()
    xy = surface.points(_CHECKED_POINTS)
    _check_speed(velocity, xy, monitor)
    _note_conversion(velocity, monitor)
    _check_direction(velocity, xy, surface.downhill(xy), monitor)
    return velocity


def _are_copies(first: Array, second: Array) -> bool:
    """Whether two components hold the same values, other than gaps and zeros alone."""
    return bool(np.nan_to_num(first).any()) and np.array_equal(first, second, equal_nan=True)


def _values_at_cells(window: Window, other: Window) -> Array:
    """The values of ``other`` at the cells of ``window``."""
    if (window.crs, window.transform, window.shape) == (other.crs, other.transform, other.shape):
        return other.values
    return other.values[cell_of(other, *window.centres())]


def _check_declared_unit(raster: Raster, unit: VelocityUnit, monitor: Monitor) -> None:
    """Warn if a raster declares another period than ``unit``."""
    other_unit = r"a|y|yr|years?" if unit == VelocityUnit.PER_DAY else r"d|days?"
    if re.search(rf"\b({other_unit}|s)\b", raster.info.unit.lower()):
        monitor.warn(
            f"The {raster.name} declares the unit '{raster.info.unit}', but {FluxOptions.called('velocity_unit')} "
            "says otherwise."
        )


def _check_speed(velocity: Velocity, xy: Array, monitor: Monitor) -> None:
    """Warn if the speeds (m/a) at ``xy`` suggest a wrong unit."""
    speed = np.nanpercentile(np.hypot(*velocity.at(xy)[0].T), _FAST_PERCENTILE)
    if not _SLOWEST <= speed <= _FASTEST:
        monitor.warn(
            f"The faster ice moves at {speed:,.2f} m/a, which is unusual. Check {FluxOptions.called('velocity_unit')}."
        )


def _note_conversion(velocity: Velocity, monitor: Monitor) -> None:
    """Note a marked turn or change of scale from grid to ground."""
    matrix = velocity.to_ground(np.zeros((1, 2)))[0]
    turn, scale = np.degrees(np.arctan2(matrix[1, 0], matrix[0, 0])), np.hypot(*matrix[:, 0])
    if abs(turn) > _SLIGHT_TURN or abs(scale - 1) > _SLIGHT_SCALE:
        monitor.note(f"The velocities were turned by {turn:.1f}° and scaled by {scale:.3f}, from grid to ground.")
    if abs(scale - 1) > _SLIGHT_SCALE and velocity.axes == VelocityAxes.BY_CRS:
        monitor.note(
            "They were taken as map metres. If they are ground speeds, as in ITS_LIVE's mosaics before version 2, "
            f"say so in {FluxOptions.called('velocity_axes')}."
        )


def _check_direction(velocity: Velocity, xy: Array, downhill: Array, monitor: Monitor) -> None:
    """Refuse, or warn of, velocities that do not follow the slope.

    Ice flows downhill. Components that are flipped or swapped would still give plausible numbers.
    """
    values, to_ground = np.array([each.sample(xy)[0] for each in velocity.components]), velocity.to_ground(xy)

    def agreement(remedy: Array) -> float:
        flow = np.einsum("nij,jn->ni", to_ground, remedy @ values)
        return float(np.nansum(flow * downhill) / max(np.nansum(np.hypot(*flow.T)), 1e-12))

    found = agreement(np.eye(2))
    best, fault = max((agreement(np.array(remedy)), fault) for fault, remedy in _FAULTS.items())
    if found < _FOLLOWS_NOT and best > _FOLLOWS_WELL:
        raise InputError(
            f"The velocities do not point downhill; it seems that {fault}. Check VX, VY, "
            f"{FluxOptions.called('velocity_axes')}."
        )
    if best > found + _GAIN:
        monitor.warn(
            f"The velocities would follow the slope better if {fault}. Check VX, VY and "
            f"{FluxOptions.called('velocity_axes')}."
        )
    elif found < _FOLLOWS_POORLY:
        monitor.warn(
            f"The velocities follow the slope poorly. Check {FluxOptions.called('velocity_axes')} and the arrows in "
            "the report."
        )
