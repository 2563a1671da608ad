"""The ice flow against two exact solutions."""

from __future__ import annotations

import numpy as np

from ela_qgis.ela_plugin.common.arrays import Array
from ela_qgis.ela_plugin.iceflow.solver import FlowLaw, Ice, Mesh, steady_ice
from figures import Figure

#: Ice without sliding: A = 1e-16 Pa⁻³ a⁻¹ and 910 kg/m³.
LAW = FlowLaw(0.4e-16 * (910 * 9.81) ** 3, 0.0)


def over_a_cliff(cell: float) -> tuple[Ice, float]:
    """The bed step of Jarosch et al. (2013), 500 m high and 7 km from the divide; and its exact volume."""
    length, step, height = 20_000.0, 7000.0, 500.0

    def flux(x: Array) -> Array:
        return 2 * x**3 * (length - x).clip(0) ** 3 / length**5

    # On a level bed, H^(8/3) falls by 8/3 of the cube root of flux over deformation.
    x = np.arange(0.5, length)
    power = np.cumsum(8 / 3 * np.cbrt(flux(x) / LAW.deformation)[::-1])[::-1]
    at_step = power[int(step)]
    on_the_lip = max(at_step ** (3 / 8) - height, 0) ** (8 / 3)
    exact = float((np.where(x < step, power - at_step + on_the_lip, power) ** (3 / 8)).sum()) * cell
    edges = np.arange(0, 1.25 * length, cell)
    centres = edges[:-1] + cell / 2
    balance = np.where(centres < length, np.diff(flux(edges)) / cell, -1.0)
    bed = np.where(centres < step, height, 0.0)[None]
    return steady_ice(Mesh(bed, bed >= 0, bed < 0, cell), LAW, lambda _: balance), exact


def on_a_flat_bed(cell: float) -> tuple[Ice, float]:
    """A round ice cap under even snowfall, which drains at 10 km; and its exact volume (Vialov's profile)."""
    radius, snowfall = 10_000.0, 0.5
    x = np.arange(-1.2 * radius + cell / 2, 1.2 * radius, cell)
    distance, r = np.hypot(x, x[:, None]), np.arange(0.5, radius)
    thickness = (2 * np.cbrt(snowfall / 2 / LAW.deformation) * (radius ** (4 / 3) - r ** (4 / 3))) ** (3 / 8)
    mesh = Mesh(np.zeros(distance.shape), distance >= 0, distance >= radius, cell)
    return steady_ice(mesh, LAW, lambda surface: np.full_like(surface, snowfall)), float(
        (2 * np.pi * r * thickness).sum()
    )


def imbalance(ice: Ice) -> float:
    gained, melted, drained = ice.budget()
    return abs(gained - melted - drained) / gained


def measure() -> list[Figure]:
    figures, imbalances = [], []
    for name, solve, cells in (
        ("Over a cliff", over_a_cliff, (200, 100, 50)),
        ("Flat bed", on_a_flat_bed, (1000, 500, 250)),
    ):
        limit, target = 0.03, "within 3 %"
        for cell in cells:
            ice, exact = solve(cell)
            error = ice.volume / exact - 1
            imbalances.append(imbalance(ice))
            what = f"{name}: error of the volume on cells of {cell} m"
            figures.append(Figure(what, f"{error:+.1%}", target, abs(error) <= limit))
            limit, target = abs(error), "smaller still"
    worst = max(imbalances)
    return [
        *figures,
        Figure("Accumulation less melt and outflow, at worst", f"{worst:.3%}", "at most 0.1 %", worst <= 0.001),
    ]
