"""``ela:glaciate`` on the Rhine's catchment, on its usual number of cells and on ten times as many."""

from __future__ import annotations

import harness
from figures import Figure

from ._process import Case, in_a_new_process

#: Sizes (m) that give just under 100,000 cells and a million.
_USUAL, _FINE = 580.0, 183.4
#: ELAs (m) that feed valley glaciers, and an icefield with a piedmont lobe.
_VALLEYS, _ICEFIELD = 2600, 2200


def _case(ela: float, cell: float) -> Case:
    return "glaciate", {"DEM": harness.DATA / "alps_lgm" / "rhine_dem.tif", "TARGET_ELA": ela, "CELL_SIZE": cell}


def measure() -> list[Figure]:
    # The first case only loads the libraries.
    cases = [_case(_VALLEYS, 2000), _case(_VALLEYS, _USUAL), _case(_ICEFIELD, _USUAL), _case(_ICEFIELD, _FINE)]
    _, valleys, usual, fine = in_a_new_process(cases)
    ratio, peak = fine.seconds / usual.seconds, fine.megabytes / 1024
    return [
        Figure("Valley glaciers, 100,000 cells", f"{valleys.seconds:.1f} s"),
        Figure("An icefield, 100,000 cells", f"{usual.seconds:.1f} s"),
        Figure("Time for ten times the cells", f"{ratio:.1f} ×", "at most 20 ×", ratio <= 20),
        Figure("Peak memory at a million cells", f"{peak:.2f} GB", "under 2 GB", peak < 2),
    ]
