"""Settings for drawn and traced centerlines."""

from __future__ import annotations

from dataclasses import dataclass

from ..common.options import Options, advanced_number, option
from ..glaciers.options import JOIN_DISTANCE

_UNUSED = "It has no effect: ice flow decides which valleys feed a glacier. Saved models may still set it."
_NEAREST_WALL, _FARTHEST_WALL = 500.0, 15_000.0  # m; chosen bounds on the default ``wall_distance``.


@dataclass(frozen=True)
class CenterlineOptions(Options):
    max_tributaries: int = advanced_number(
        50, "Automatic centerlines: most tributaries", "The largest are kept. 0 gives trunks alone.", 0, 500
    )
    tributary_share: float = advanced_number(
        5.0, "Automatic centerlines: smallest tributary (% of the trunk)", "By length.", 0, 100
    )
    line_smoothing: float = advanced_number(
        100.0,
        "Automatic centerlines: smoothing distance (m)",
        "Bends shorter than about this are evened out. A line never leaves its outline for it.",
        0,
        5000,
    )
    head_spacing: float = advanced_number(
        500.0,
        "Automatic centerlines: least distance between heads (m)",
        "A head is a point of the margin that is the highest within this distance along it.",
        1,
        50_000,
    )
    min_arm_length: float = advanced_number(
        300.0,
        "Automatic centerlines: shortest tributary (m)",
        "Only the part of a tributary that lies beyond the width of the larger branches counts.",
        0,
        100_000,
    )
    descent_weight: float = advanced_number(
        1.0,
        "Automatic centerlines: weight of elevation",
        "How much a line seeks low ground, against keeping to the middle. 1 is OGGM's balance; with 0 only "
        "the distance from the margin counts.",
        0,
        100,
    )
    source_area: float = option(0.1, "Drainage area at a head (km²)", _UNUSED, low=0, high=1000, hidden=True)
    min_basin_area: float = option(1.0, "Smallest tributary valley (km²)", _UNUSED, low=0, high=100_000, hidden=True)


@dataclass(frozen=True)
class FlowlineOptions(Options):
    join_distance: float = advanced_number(
        JOIN_DISTANCE,
        "Greatest gap at a junction (m)",
        "A centerline that ends this near another is its tributary. Without outlines, this also decides which "
        "lines make one glacier.",
        0,
        10_000,
    )
    wall_distance: float | None = advanced_number(
        None,
        "Greatest distance to a valley wall (m)",
        "Where there is no outline, ice is looked for this far to each side. If not set, half the "
        "branch's length, within 500 m to 15 km.",
        10,
        100_000,
    )

    def reach(self, length: float) -> float:
        """How far (m) to each side of a branch of this ``length`` (m) a valley wall is looked for."""
        return self.wall_distance or min(max(length / 2, _NEAREST_WALL), _FARTHEST_WALL)
