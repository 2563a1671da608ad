"""Shape factors of a flowline's cross sections, for any thickness that the ice may reach.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..common.arrays import Array
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..transects.options import WidthLimit
from ..transects.sections import Bounds, cast
from .profile import DEPTHS, Flowline

STATIONS = 30
#: Ice feels the walls over several thicknesses, so factors are averaged over about this many stations.
_SMOOTHING = 1.5


def with_shape_factors(line: Flowline, bounds: Bounds, monitor: Monitor = UNWATCHED) -> Flowline:
    """The flowline with the shape factor F = A/(H·P) of its cross sections, at each of ``DEPTHS``."""
    stations = np.linspace(0, line.x[-1], STATIONS)
    bed = np.interp(stations, line.x, line.bed)
    walled = replace(bounds, options=replace(bounds.options, width_limit=WidthLimit.NEARER))
    columns = []
    for depth in DEPTHS:
        monitor.check()
        factors = _factors(line, stations, walled, bed + depth)
        known = ~np.isnan(factors)
        filled = np.interp(stations, stations[known], factors[known]) if known.any() else np.ones(STATIONS)
        columns.append(np.interp(line.x, stations, ndimage.gaussian_filter1d(filled, _SMOOTHING, mode="nearest")))
    return replace(line, factors=np.column_stack(columns))


def _factors(line: Flowline, stations: Array, bounds: Bounds, surface: Array) -> Array:
    """The shape factor at each station, for ice up to ``surface`` (m)."""
    try:
        sections = cast(line.branch, stations, bounds, surface)
    except InputError:  # No wall anywhere, so none drags.
        return np.ones(len(stations))
    return sections.shape_factors(bounds.terrain, surface)
