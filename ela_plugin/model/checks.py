"""Signs that the model was given the wrong thing, or does not suit the glacier.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..messages.errors import InputError
from ..messages.monitor import Monitor
from .balance import glacier_ela
from .curves import NODES, Curves, interpolated_bed
from .options import ModelOptions
from .profile import Profile

#: The transects should account for about the outline's area.
_AREA_FIT_RANGE = (0.75, 1.25)
_FEW_POINTS, _LEAST_COVER = 8, 0.75  # A branch should have so many points, over this share of its length.
_LEAST_MISFIT = 20.0  # m; the curves suit a glacier if they move its ELA by less, however small its error.


def check_profile(profile: Profile, monitor: Monitor) -> None:
    """Warn of measurements that the model takes, but that are unlikely to be a glacier's."""
    trunk = profile.branches[0]
    z = trunk.elevation.values
    if z[0] <= z[-1]:
        raise InputError(
            f"The trunk does not descend: it runs from {z[0]:,.0f} m to {z[-1]:,.0f} m. Distances must count from "
            "the head, down a sloping valley."
        )
    for branch in profile.branches:
        for what, points in (("elevations", branch.elevation), ("widths", branch.width)):
            if len(points) < _FEW_POINTS:
                monitor.warn(
                    f"{branch.name} has only {len(points)} {what}; the model wants 10 or more. Add rows "
                    "to a table, or raise 'Stations along each branch'."
                )
            if np.ptp(points.x) < _LEAST_COVER * branch.length:
                monitor.warn(
                    f"{branch.name} has {what} only from {points.x[0]:,.0f} to {points.x[-1]:,.0f} m of its "
                    f"{branch.length:,.0f} m, so the rest is extrapolated. Check that both start at the head."
                )
    if profile.outline_area and not _AREA_FIT_RANGE[0] <= profile.area / profile.outline_area <= _AREA_FIT_RANGE[1]:
        monitor.warn(
            f"The transects account for {profile.area / profile.outline_area:.0%} of the outline's area. Look at "
            "them on the map. If a branch lacks its line, add it to 'Centerlines'; if the outline holds several "
            "glaciers, split it."
        )


def check_fit(
    profile: Profile, best: Sequence[Curves], ela: float, ela_sd: float, options: ModelOptions, monitor: Monitor
) -> None:
    """Warn if ``ela`` (m) is far from that of the measurements themselves, joined up without eqs. 3 and 7."""
    joined = []
    for branch, curves in zip(profile.branches, best):
        bed = interpolated_bed(branch.elevation.x / branch.length, branch.elevation.values[:, None])
        width = np.interp(NODES * branch.length, branch.width.x, branch.width.values)[:, None]
        joined.append(Curves(branch.length, bed, curves.ice, width, curves.stress))
    direct = float(glacier_ela(joined, options)[0])
    if abs(direct - ela) > max(ela_sd, _LEAST_MISFIT):
        monitor.warn(
            f"The model's curves do not suit this glacier: its measurements, simply joined up, give an ELA of "
            f"{direct:,.0f} m. Look at the report, and try the other {ModelOptions.called('bed_model')}."
        )
