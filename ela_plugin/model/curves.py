"""A branch's bed, ice and width along its length: fitted to all points, or to each Monte Carlo draw.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from ..common.arrays import Array, trapezoid_weights
from .bed import BedFit, BedFitter
from .options import BedModel, IceOptions, ShapeFactor
from .polish import for_best_fit
from .profile import BranchProfile
from .separable import Resample
from .thickness import mean_thickness, parabolic_shape_factor, shear_stress, thickness_shape
from .width import WidthFit, fit_width

#: Integration nodes, as shares of the length.
NODES = np.linspace(0, 1, 101)
NODE_WEIGHTS = trapezoid_weights(NODES)
#: The fitted curves are smooth, so they are worked out at a few places, and a spline fills in the nodes.
_KNOTS = (1 - np.cos(np.linspace(0, np.pi, 25))) / 2
_TO_NODES = np.ascontiguousarray(CubicSpline(_KNOTS, np.eye(len(_KNOTS)))(NODES))
#: A fitted bed may sink this share of the relief below the lowest point, as it may in a real basin.
_SAG = 0.1
#: Between far-apart points eq. 7 can peak at any height; no draw may exceed the widest point by more.
_BULGE = 1.5
_SHAPE_ITERATIONS = 5


@dataclass(frozen=True, eq=False)
class Curves:
    """Metres at ``NODES``, shaped (nodes, draws); ``stress`` is in Pa. Under a measured surface the ice is 0."""

    length: float
    bed: Array
    ice: Array
    width: Array
    stress: Array

    @property
    def x(self) -> Array:
        return NODES * self.length

    @property
    def surface(self) -> Array:
        return self.bed + self.ice

    @property
    def area(self) -> Array:
        """The area (m²) that each node stands for."""
        return self.width * (NODE_WEIGHTS * self.length)[:, None]


def bounded_bed(fit: BedFit, measured: Array) -> Array:
    """The bed (m) of eq. 3 at the nodes, capped at the highest ``measured`` point. It may lie below sea level."""
    top, bottom = measured.max(), measured.min()
    bed = _TO_NODES @ fit.at(_KNOTS)
    return np.clip(bed, bottom - _SAG * (top - bottom), top, out=bed)


def interpolated_bed(u: Array, z: Array) -> Array:
    """A shape-preserving curve through ``z``, shaped (points, draws); level beyond the first and last."""
    with np.errstate(invalid="ignore"):  # scipy 1.5 warns of level stretches, though it handles them.
        return PchipInterpolator(u, z, axis=0)(np.clip(NODES, u[0], u[-1]))


def bounded_width(fit: WidthFit, measured: Array) -> Array:
    """The width (m) of eq. 7 at the nodes, floored at 0."""
    width = _TO_NODES @ fit.at(_KNOTS)
    return np.clip(width, 0, _BULGE * measured.max(), out=width)


def expected_stress(bed: Array, ice: IceOptions) -> Array:
    """The basal shear stress (Pa) of each draw: as given, or from the bed's relief by eq. 6."""
    return shear_stress(np.ptp(bed, axis=0)) if ice.tau is None else np.full(bed.shape[1], 1000 * ice.tau)


def ice_on(bed: Array, length: float, stress: Array, ice: IceOptions) -> Array:
    """The ice thickness (m) at the nodes, by eq. 5. ``stress`` (Pa) is already divided by any shape factor."""
    gradient = np.diff(bed, axis=0)
    gradient *= 1 / (length * NODES[1])
    slope = np.arctan(gradient, out=gradient).mean(axis=0)
    return thickness_shape(NODES)[:, None] * mean_thickness(stress, length, slope, ice)


def best_bed(points: BedFitter, ice: IceOptions) -> Array:
    """The bed (m) fitted to all the points, shaped (nodes, 1)."""
    if ice.bed_model == BedModel.INTERPOLATED:
        return interpolated_bed(points.u, points.z[:, None])
    return bounded_bed(points.best, points.z)


def bed_fitter(branch: BranchProfile, share: float = 1.0) -> BedFitter:
    return BedFitter(branch.elevation.x / branch.length, branch.elevation.values, share)


def best_curves(
    branch: BranchProfile, is_surface: bool, ice: IceOptions, fitter: BedFitter | None = None
) -> tuple[Curves, float]:
    """The fit to all points without errors, and the branch's shape factor. A ``fitter`` keeps its fit for the draws."""
    fitter = fitter or bed_fitter(branch)
    bed = best_bed(fitter, ice)
    widths = Resample.of_all(branch.width.x / branch.length, branch.width.values)
    width = bounded_width(fit_width(widths, for_best_fit(fitter.share)), branch.width.values)
    if is_surface:
        return Curves(branch.length, bed, np.zeros_like(bed), width, np.full(1, np.nan)), 1.0
    stress = expected_stress(bed, ice)
    free = ice_on(bed, branch.length, stress, ice)
    factor = 1.0
    if ice.shape_factor == ShapeFactor.CROSS_SECTIONS:
        factor = branch.shape_factor or _assumed_shape_factor(width, free)
    return Curves(branch.length, bed, free / np.sqrt(factor), width, stress), factor


def _assumed_shape_factor(width: Array, free_ice: Array) -> float:
    """The shape factor of parabolic sections, iterated with the thickness that it gives."""
    factor = 1.0
    for _ in range(_SHAPE_ITERATIONS):
        sections = parabolic_shape_factor(width, free_ice / np.sqrt(factor))
        factor = float(np.average(sections, weights=width * free_ice + 1e-12))
    return factor
