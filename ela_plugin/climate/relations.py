"""The precipitation that holds an equilibrium line at a given summer temperature."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .summer_options import ClimateOptions


@dataclass(frozen=True)
class Relation:
    """Precipitation at the ELA against summer temperature: P = a + b·T + c·T², in mm w.e. a year and °C.

    Single glaciers scatter about it by ``error`` (mm).
    """

    year: int
    authors: str
    a: float
    b: float
    c: float
    error: float

    def precipitation(self, temperature: float) -> float:
        """The precipitation (mm w.e. a year) that holds an ELA at a summer ``temperature`` (°C).

        NaN where it is too cold for any: the parabola's far branch means nothing.
        """
        if not temperature > self.temperature(0.0):
            return np.nan
        return self.a + self.b * temperature + self.c * temperature**2

    def temperature(self, precipitation: float) -> float:
        """The summer temperature (°C) at an ELA with this ``precipitation`` (mm w.e. a year)."""
        return float(np.sqrt(self.b**2 + 4 * self.c * (precipitation - self.a)) - self.b) / (2 * self.c)

    def slope(self, temperature: float) -> float:
        """The rise in precipitation (mm) for each kelvin, at a summer ``temperature`` (°C)."""
        return self.b + 2 * self.c * temperature

    def temperature_sd(self, temperature: float, precipitation_sd: float) -> float:
        """The error (K) of a temperature that was read off at a precipitation with this error (mm)."""
        linear = precipitation_sd / self.slope(temperature)
        # The second term is the next order of a square root's variance, which counts where it is cold and dry.
        return float(np.sqrt(linear**2 + 14 * (self.c * linear**2 / self.slope(temperature)) ** 2))


def ohmura_relations(options: ClimateOptions) -> tuple[Relation, Relation]:
    """The published fits to glaciers' climates of Ohmura et al. (1992) and of Ohmura & Boettcher (2018)."""
    return (
        Relation(1992, "Ohmura et al.", 645, 296, 9, options.se_1992),
        Relation(2018, "Ohmura & Boettcher", 966, 230, 5.87, options.se_2018),
    )
