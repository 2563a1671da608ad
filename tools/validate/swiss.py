"""The four Swiss glaciers of Keeler et al. (2021), from the tables of its MATLAB release."""

from __future__ import annotations

from statistics import fmean
from typing import Any

from figures import Figure, as_table, by_case, within
from harness import DATA, run

#: The paper's median and 2 sd (read off its Fig. 6), and the observed ELA (its Table 3), in metres.
PAPER = {
    "Findel": (3320, 82, 3233),
    "Gries": (2931, 87, 3084),
    "Rhone": (2946, 92, 2918),
    "Silvretta": (2808, 63, 2829),
}
PAPER_BIAS = -14.8
AS_MATLAB = {"Z_SD": 0, "W_SD": 0, "TRIM_OUTLIERS": True}


def _solve(name: str, **options: Any) -> dict[str, Any]:
    folder = DATA / "swiss_profiles" / name
    return run("fromtables", BED=folder / "bed_elev.csv", WIDTH=folder / "width.csv", **options).rows()[0]


def compared() -> tuple[dict[str, list[Figure]], list[Figure]]:
    """The figures of each glacier, and those of all four."""
    cases, biases, covered = {}, [], 0
    for name, (median, spread, observed) in PAPER.items():
        matlab, default = _solve(name, **AS_MATLAB), _solve(name)
        biases.append(matlab["ela"] - observed)
        covered += default["ela_lo"] <= observed <= default["ela_hi"]
        cases[name] = [
            within("MATLAB settings: median", matlab["ela"], median, 12),
            within("MATLAB settings: 2 sd", 2 * matlab["ela_sd"], spread, 0.15 * spread),
            within("Defaults: median", default["ela"], median, 15),
            Figure("Defaults: 2 sd", f"{2 * default['ela_sd']:.0f} m"),
            Figure("Defaults: less the observed ELA", f"{default['ela'] - observed:+.0f} m"),
        ]
    return cases, [
        within("Mean bias against the observed ELAs, MATLAB settings", fmean(biases), PAPER_BIAS, 6, digits=1),
        Figure("Observed ELAs inside the 95 % interval, defaults", f"{covered} of {len(PAPER)}"),
    ]


def measure() -> str:
    cases, of_all = compared()
    return f"{by_case('Glacier', cases)}\n\n{as_table(of_all)}"
