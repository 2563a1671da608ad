"""Signs that a reconstruction is not to be trusted.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..common.arrays import Array
from ..geo.grid import Grid
from ..hypsometry.bed_or_surface import Shows, mistaken_dem
from ..hypsometry.calibrated import FIT
from ..messages.monitor import Monitor
from ..rasters.tags import Content
from .body import Body
from .options import ProfileOptions
from .profile import IceProfile

#: Shares of the margin, of the area, of the trunk's thickness and of today's volume that earn a warning.
_SHARED_BORDER, _BARE, _MISFIT, _LESS_THAN_TODAY = 0.15, 0.25, 0.5, 0.8
#: A misfit of less (m) is within the calibrated ELA's least error, however thin the ice.
_LEAST_MISFIT = FIT.least_sd
#: Two outlines are of two times if one covers this share of the other.
NESTED = 0.5
#: The share of today's ice in the catchment that a modelled extent may leave out.
_MISSED = 0.25


def check_misfit(trunk: IceProfile, misfits: Array, monitor: Monitor) -> None:
    """Warn if the ice lies far above or below the evidence of its height. ``misfits`` are in metres."""
    offset = float(np.median(misfits)) if len(misfits) else 0.0
    if abs(offset) > max(_MISFIT * trunk.thickness.mean(), _LEAST_MISFIT):
        side, hint = ("above", "the DEM may hold today's ice") if offset > 0 else ("below", "it may be another age's")
        monitor.warn(
            f"The profiles typically lie {abs(offset):.0f} m {side} the evidence of the ice's height. The shear "
            f"stress may be wrong, or {hint}."
        )


def check_body(body: Body, neighbours: Sequence[BaseGeometry], monitor: Monitor) -> None:
    """Warn if much ground stands above the surface, or much of the margin is a neighbour's too."""
    bare = float(np.average(body.thickness == 0, weights=body.cover))
    if bare > _BARE:
        monitor.warn(
            f"Over {bare:.0%} of the glacier the ground stands above the interpolated surface, and was taken as "
            "the surface. Add centerlines there, or check that today's ice is removed."
        )
    outline = body.outline
    beside = [each.buffer(body.bed.cell, 2) for each in neighbours]
    beside = [each for each in beside if each.intersection(outline).area < NESTED * min(each.area, outline.area)]
    shared = outline.boundary.intersection(unary_union(beside)).length / outline.length if beside else 0.0
    if shared > _SHARED_BORDER:
        monitor.warn(
            f"It shares {shared:.0%} of its margin with other outlines, and its ice thins to nothing there. If ice "
            "covered those divides, give the outlines no stresses of their own, so that they are solved as one body."
        )


def check_against_today(body: Body, region: BaseGeometry, today: Grid, monitor: Monitor) -> None:
    """Warn if the former glacier leaves out today's ice, or holds less.

    ``today`` is the thickness that was removed, and ``region`` the outline or catchment.
    """
    cover, glacierised = today.coverage(body.outline), today.coverage(region) * (today.values > 0)
    missed = float((glacierised - cover).clip(0).sum() / max(glacierised.sum(), 1))
    if missed > _MISSED:
        monitor.warn(
            f"It leaves {missed:.0%} of today's ice in its catchment uncovered, so its ELA may be too low. Give "
            "'Glacier outlines', or 'Centerlines' in those valleys."
        )
    removed = float(np.nansum(today.values * cover)) * today.cell**2
    if body.volume < _LESS_THAN_TODAY * removed:
        monitor.warn(
            f"It holds only {body.volume / removed:.0%} of the ice that lies within it today. The shear stress may "
            "be too low, or 'Thickness of today's ice' too great."
        )


def warn_of_limit(fit: str, is_upper: bool, options: ProfileOptions, tell: Callable[[str], None]) -> None:
    """Say, through ``tell``, that a fit of the shear stress stopped at one of its limits."""
    name, wanted, remedy = (
        ("tau_max", "thicker", "Raise it, or check that the evidence is this glacier's.")
        if is_upper
        else ("tau_min", "thinner", "Lower it, or check that today's ice is removed.")
    )
    limit = f"{options.called(name)}, {getattr(options, name):g} kPa"
    tell(f"{fit} stopped at {limit}; the evidence asks for {wanted} ice. {remedy}")


def check_bed(bed: Grid, outline: BaseGeometry, content: Content | None, monitor: Monitor) -> None:
    """Warn if the DEM seems to hold the glacier still. ``content`` is its tag, unless ice was taken off it."""
    sign = mistaken_dem(Shows.BED, bed, outline, content)
    if sign:
        monitor.warn(
            f"{sign} The glacier was built on top of that ice, so its ELA is too high. Give 'Thickness of today's ice'."
        )
