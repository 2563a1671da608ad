"""The flow law and the balance that the settings give."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from ..dem.todays_ice import ICE_WEIGHT
from ..geo.cells import fill_nearest
from .options import FlowOptions
from .solver import Balance, FlowLaw, Mesh

#: Thickness and stress fall with about this power of the softness.
THINNING = 0.24
_YEAR = 365.25 * 86400
#: Nearer the equator than this (degrees), the noon sun stands on either side, and aspect counts for less.
_TROPICS = 30.0


def flow_law(options: FlowOptions, weight: float = ICE_WEIGHT) -> FlowLaw:
    """The law of ice that weighs ``weight`` Pa a metre."""
    per_year = weight**3 * _YEAR
    return FlowLaw(2 / 5 * options.rate_factor * 1e-24 * per_year, options.sliding * 1e-20 * per_year)


def sunniness(mesh: Mesh, latitude: float) -> Array:
    """The sine of each cell's slope towards the equator."""
    southward, eastward = np.gradient(np.pad(fill_nearest(mesh.ground), 1, mode="edge"), mesh.cell)
    facing_south = -southward / np.sqrt(1 + southward**2 + eastward**2)
    return facing_south[1:-1, 1:-1][mesh.inside] * np.clip(latitude / _TROPICS, -1, 1)


def balance_at(ela: float | Array, sun: Array, options: FlowOptions) -> Balance:
    """The mass balance (m of ice a year) as a function of the surface: linear in height, and capped.

    ``ela`` (m) is that of level ground, and ``sun`` each cell's ``sunniness``.
    """
    local, gradient = ela + options.sun_effect * sun, options.balance_gradient / 1000

    def balance(surface: Array) -> Array:
        above = surface - local
        np.divide(above, options.gradient_ratio, out=above, where=above > 0)
        return np.minimum(np.multiply(gradient, above, out=above), options.max_accumulation, out=above)

    return balance
