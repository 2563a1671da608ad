"""Settings of an icefield's reconstruction."""

from __future__ import annotations

from dataclasses import dataclass

from ..common.options import Options, advanced_number, option


@dataclass(frozen=True)
class IcefieldOptions(Options):
    least_area: float | None = option(
        None,
        "Smallest outlet (km²)",
        "A smaller one becomes part of its neighbour. If not set, 0.5 % of the icefield. Basins that you give keep "
        "their rows, however small.",
        low=0,
        high=1_000_000,
    )
    cell_size: float | None = advanced_number(
        None,
        "Cell size of the ice flow (m)",
        "If not set, each icefield gets about 30,000 cells, none smaller than the DEM's. The limit is 250,000.",
        1,
        20_000,
    )
    trimline_reach: float = advanced_number(
        200.0,
        "Greatest distance of a trimline outside the ice (m)",
        "A trimline counts for an icefield only within this distance of it, or within one cell of the ice flow.",
        0,
        50_000,
    )

    @property
    def least_square_metres(self) -> float | None:
        return None if self.least_area is None else 1e6 * self.least_area
