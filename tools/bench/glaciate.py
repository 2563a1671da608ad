"""``ela:glaciate`` on the Rhine's catchment: against the release, and on ten times the cells."""

from __future__ import annotations

import numpy as np

import harness
from figures import Figure

from ._release import Case, on_checkout, on_release

DEM = harness.DATA / "alps_lgm" / "rhine_dem.tif"
#: Sizes (m) that give it just under 100,000 cells and a million.
_USUAL, _FINE = 580.0, 183.4
#: ELAs (m) that feed valley glaciers, and an icefield with a piedmont lobe.
_VALLEYS, _ICEFIELD = 2600, 2200


def _case(ela: float, cell: float) -> Case:
    return "glaciate", {"DEM": DEM, "TARGET_ELA": ela, "CELL_SIZE": cell}


def speed_figures() -> list[Figure]:
    """The least of six runs, in two turns of each side, after a small one that loads the libraries."""
    elas = _VALLEYS, _ICEFIELD
    cases = [_case(_VALLEYS, 2000), *(_case(ela, _USUAL) for ela in elas * 3)]
    seconds = [[each.seconds for each in side(cases)[1:]] for side in (on_release, on_checkout) * 2]
    old, new = np.reshape(seconds, (2, 2, 3, 2)).min(axis=(0, 2))
    return [
        Figure(
            f"100,000 cells, ELA {ela} m: speed over the release",
            f"{before / now:.1f} × ({now:.1f} s against {before:.1f} s)",
            "at least 2 ×",
            before >= 2 * now,
        )
        for ela, before, now in zip(elas, old, new)
    ]


def growth_figures() -> list[Figure]:
    _, usual, fine = on_checkout([_case(_VALLEYS, 2000), _case(_ICEFIELD, _USUAL), _case(_ICEFIELD, _FINE)])
    ratio, peak = fine.seconds / usual.seconds, fine.megabytes / 1024
    return [
        Figure("Time for ten times the cells", f"{ratio:.1f} × ({fine.seconds:.0f} s)", "at most 20 ×", ratio <= 20),
        Figure("Peak memory at a million cells", f"{peak:.2f} GB", "under 2 GB", peak < 2),
    ]


def measure() -> list[Figure]:
    return [*speed_figures(), *growth_figures()]
