"""Ice thickness from the bed's length, slope and relief, Keeler et al. (2021) eqs. 5 and 6."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from .options import IceOptions

#: The range of shape factors is that of PalaeoIce (Li 2023).
MIN_SHAPE_FACTOR = 0.445


def shear_stress(relief: Array) -> Array:
    """Basal shear stress (Pa) for a relief in metres, eq. 6, after Haeberli & Hoelzle (1995).

    The relation is in kilometres and bars; the paper prints metres and kilopascals.
    """
    km = np.asarray(relief) / 1000
    return np.where(km < 0.5, 1e5 * (3 * km), haeberli_stress(relief))


def haeberli_stress(relief: Array) -> Array:
    """The stress (Pa) of Haeberli & Hoelzle (1995) without its separate line below 500 m, as GlabTop2 uses it."""
    km = np.asarray(relief) / 1000
    return 1e5 * np.where(km <= 1.6, 0.005 + 1.598 * km - 0.435 * km**2, 1.5)


def mean_thickness(stress: Array, length: float, slope: Array, ice: IceOptions) -> Array:
    """Mean thickness (m) of a plastic glacier, eq. 5. ``stress`` is in Pa and ``slope`` in radians."""
    return 2 / 3 * np.sqrt(stress * length / (ice.weight * (1 + np.abs(np.sin(slope)))))


def thickness_shape(u: Array) -> Array:
    """The thickness over its mean at ``u``, from 0 at the head to 1 at the toe: a parabola that is 0 at both."""
    return 6 * u * (1 - u)


def section_shape_factor(offset: Array, ground: Array, surface: Array | float) -> Array:
    """The shape factor F = A/(H·P) of each column's ``ground`` (m) at ``offset`` (m) across; NaN without ice."""
    depth = np.maximum(surface - ground, 0)
    step, mean_depth = np.abs(np.diff(offset, axis=0)), (depth[1:] + depth[:-1]) / 2
    area = (step * mean_depth).sum(axis=0)
    # Where the section ends under the ice, as at an outline, its sides touch no rock.
    perimeter = (np.hypot(step, np.diff(depth, axis=0)) * (mean_depth > 0)).sum(axis=0)
    return np.clip(area / np.where(area > 0, depth.max(axis=0) * perimeter, np.nan), MIN_SHAPE_FACTOR, 1)


def parabolic_shape_factor(width: Array, depth: Array) -> Array:
    """The shape factor F = A/(H·P) of a parabolic cross section of this ``width`` and ``depth`` (m)."""
    steepness = np.maximum(4 * depth, 1e-9) / np.maximum(width, 1e-9)
    perimeter_over_width = (np.hypot(1, steepness) + np.arcsinh(steepness) / steepness) / 2
    return np.clip(2 / 3 / perimeter_over_width, MIN_SHAPE_FACTOR, 1)
