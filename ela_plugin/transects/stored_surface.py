"""The whole glacier's surface as a layer of transects keeps it, so that the steps give the same calibrated ELA."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..common.arrays import trapezoid_weights
from ..hypsometry.budget import ErrorTerm, IceSurface, combined
from ..hypsometry.curve import Hypsometry
from ..messages.monitor import Monitor
from ..model.profile import Profile

#: The shares of the area below each stored elevation. They crowd at the ends, where the curve bends most, and are
#: few enough for a shapefile's text field.
_AREA_SHARES = (1 - np.cos(np.linspace(0, np.pi, 45))) / 2
#: An edit that moves the transects' mean elevation by less than this (m) is a rounding.
_ROUNDING = 0.05
_NODES = 200
FIELDS = ("surface_by", "hypsometry", "glacier_m2", "surface_sd", "sampled_z")


def stored_values(profile: Profile) -> dict[str, Any]:
    """The values of ``FIELDS``; none where the transects are all that is known."""
    surface = profile.surface
    if surface is None:
        return {}
    curve = surface.hypsometry
    z = np.interp(_AREA_SHARES * curve.area, curve.below, curve.z)
    # Straight lines between the points would cut the curve's bends, and move its mean.
    z[1:-1] = np.clip(z[1:-1] + curve.mean - Hypsometry(z, _AREA_SHARES * curve.area).mean, z[0], z[-1])
    elevations = " ".join(f"{each:.0f}" for each in z)
    return dict(
        zip(FIELDS, (surface.source, elevations, curve.area, combined(surface.terms), _mean_elevation(profile)))
    )


def stored_surface(values: Mapping[str, Any], edited: Profile, monitor: Monitor) -> IceSurface | None:
    """The surface that was stored, moved as far as edits have moved the transects' mean elevation."""
    if not values["hypsometry"]:
        return None
    try:
        z = np.array(values["hypsometry"].split(), float)
    except ValueError:
        z = np.empty(0)
    area, error, sampled = (values[name] for name in FIELDS[2:])
    if z.shape != _AREA_SHARES.shape or not (np.diff(z) >= 0).all() or not np.isfinite([area, error, sampled]).all():
        monitor.warn(
            f"The fields {', '.join(FIELDS[1:])} were changed or cut short, so the calibrated ELA rests on the "
            "transects alone. Sample them again, and edit only the lines, widths and elevations."
        )
        return None
    shift = _mean_elevation(edited) - sampled
    if abs(shift) > _ROUNDING:
        monitor.note(f"The edits moved the glacier's surface, and so the calibrated ELA, by {shift:+.0f} m.")
    curve = Hypsometry(z + shift + 1e-6 * np.arange(len(z)), _AREA_SHARES * area)
    return IceSurface(curve, values["surface_by"], (ErrorTerm("Modelled surface and extent", error),))


def _mean_elevation(profile: Profile) -> float:
    """The measured elevations' mean (m), weighted by the measured widths."""
    moment = area = 0.0
    for branch in profile.branches:
        x = np.linspace(0, branch.length, _NODES)
        weights = trapezoid_weights(x) * np.interp(x, branch.width.x, branch.width.values)
        weights *= branch.area / weights.sum()
        moment += float(weights @ np.interp(x, branch.elevation.x, branch.elevation.values))
        area += branch.area
    return moment / area
