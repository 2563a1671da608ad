"""Vatnajökull, against one glacier from its moraine, and on ten times the cells."""

from __future__ import annotations

from statistics import median

from figures import Figure, by_case
from validate._icefields import VATNAJOKULL
from validate._stripped import stripped

from ._process import in_a_new_process

#: Every this-many-th glacier by area, which keeps the median.
_EVERY = 4
#: The cells (m) that give Vatnajökull about 20,000 and 200,000.
_COARSE, _FINE = 632, 200


def _compared(seconds: float, baseline: float, most: float) -> list[Figure]:
    return [
        Figure("Time (s)", f"{seconds:.1f}"),
        Figure("Baseline (s)", f"{baseline:.1f}"),
        Figure("Ratio", f"{seconds / baseline:.1f}", f"≤ {most}", seconds <= most * baseline),
    ]


def measure() -> str:
    glaciers = [
        (
            "reconstruct",
            {
                "DEM": real.folder / "bed.tif",
                "MORAINES": f"{real.folder / 'toes.gpkg'}|subset=name = '{real.truth['name']}'",
            },
        )
        for real in sorted(stripped(), key=lambda each: each.truth["true_km2"])[_EVERY // 2 :: _EVERY]
    ]
    given = {"DEM": VATNAJOKULL / "bed.tif", "OUTLINES": VATNAJOKULL / "outline.gpkg"}
    caps = [("icefield", {**given, **more}) for more in ({}, {"CELL_SIZE": _COARSE}, {"CELL_SIZE": _FINE})]
    # The first case only loads the libraries.
    _, *singles, usual, coarse, fine = (each.seconds for each in in_a_new_process([glaciers[0], *glaciers, *caps]))
    cases = {
        "Vatnajökull, against the median glacier": _compared(usual, median(singles), 60),
        "200,000 cells, against 20,000": _compared(fine, coarse, 20),
    }
    return by_case("Case", cases)
