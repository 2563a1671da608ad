"""ela:climate against sums done apart from it, a Monte Carlo, and ela:change."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import harness
from figures import Figure

RELATIONS = {1992: (9.0, 296.0, 645.0), 2018: (5.87, 230.0, 966.0)}
ERRORS = {1992: 200.0, 2018: 648.0}
#: An ELA of 2400 m, 10 °C at 1400 m and 6.5 K/km: T = 3.5, 645 + 1036 + 110.25, and 966 + 805 + 71.9075.
WORKED = {"t_ela": 3.5, "p_1992": 1791.25, "p_2018": 1842.9075}


@dataclass(frozen=True)
class Case:
    """Each pair is a value and its standard deviation."""

    ela: tuple[float, float]
    today_ela: tuple[float, float]
    summer: tuple[float, float]
    today_summer: tuple[float, float]
    lapse_rate: tuple[float, float]
    elevation: float


CASES = (
    Case((2400, 60), (2900, 40), (10, 1.0), (13.5, 0.3), (6.5, 0.5), 1400),
    Case((700, 100), (1600, 80), (10, 1.5), (15, 0.5), (6.0, 1.0), 0),
    Case((3600, 30), (4050, 20), (1.5, 0.4), (4, 0.2), (7.0, 0.3), 3500),
    Case((1200, 200), (1500, 150), (7, 2.0), (10, 1.0), (5.5, 1.0), 800),
    Case((900, 50), (1200, 50), (4, 1.0), (6.5, 0.5), (6.5, 0.5), 0),
)


def run_case(case: Case, algorithm: str = "climate") -> harness.Outputs:
    parameters: dict[str, Any] = dict(zip(("REFERENCE_ELA", "REFERENCE_SD"), case.today_ela))
    parameters.update(zip(("LAPSE_RATE", "LAPSE_RATE_SD"), case.lapse_rate))
    if algorithm == "climate":
        parameters.update(zip(("SUMMER_TEMP", "TEMP_SD"), case.summer), TEMP_ELEVATION=case.elevation, CURVE=True)
        parameters.update(zip(("REFERENCE_TEMP", "REFERENCE_TEMP_SD"), case.today_summer))
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "elas.csv"
        table.write_text("ela,ela_sd\n{},{}\n".format(*case.ela))
        return harness.run(algorithm, INPUT=table, **parameters)


def sd_misses(case: Case, draws: int = 200_000) -> dict[str, float]:
    """The worst share by which a reported deviation differs from that of simulations, by kind of result."""
    outputs, rng = run_case(case), np.random.default_rng(0)
    (row,), curve = outputs.rows(), outputs.rows("CURVE")
    pairs = case.ela, case.today_ela, case.summer, case.today_summer, case.lapse_rate
    ela, today_ela, summer, today_summer, rate = (rng.normal(*pair, draws) for pair in pairs)
    former = summer - rate * (ela - case.elevation) / 1000
    today = today_summer - rate * (today_ela - case.elevation) / 1000
    compared = [("the temperature", row["t_ela_sd"], former)]
    for year, (c, b, a) in RELATIONS.items():
        departure = rng.normal(0, ERRORS[year], draws)
        then, now = (np.polyval((c, b, a), each) + departure for each in (former, today))
        compared += [("the precipitation", row[f"p_{year}_sd"], then)]
        compared += [("the precipitation change", row[f"dp_{year}_sd"], then - now)]
        for point in (each for each in curve if each["relation"] == year):
            needed = now * (1 + point["d_precip"] / 100) - departure
            at_ela = (np.sqrt(np.maximum(b**2 - 4 * c * (a - needed), 0)) - b) / (2 * c)
            compared += [("the curve", point["d_temp_sd"], at_ela - today + rate * (ela - today_ela) / 1000)]
    return worst_by_kind(compared)


def worst_by_kind(compared: Iterable[tuple[str, float, np.ndarray]]) -> dict[str, float]:
    """The largest relative miss of each kind. Each item is a kind, a reported deviation and its simulations."""
    misses: dict[str, float] = {}
    for kind, reported, simulated in compared:
        misses[kind] = max(misses.get(kind, 0.0), abs(reported / simulated.std() - 1))
    return misses


def monte_carlo_figures(cases: Sequence[dict[str, float]]) -> list[Figure]:
    worst = {kind: max(each[kind] for each in cases) for kind in sorted(cases[0])}
    what = "Error of {}: greatest departure from the Monte Carlo"
    return [
        Figure(what.format(kind), f"{100 * miss:.1f} %", "at most 10 %", miss <= 0.1) for kind, miss in worst.items()
    ]


def gap_to_change(case: Case) -> float:
    """The greatest difference (K) between ela:change's cooling, the row's, and the curves' at no change."""
    outputs, (change,) = run_case(case), run_case(case, "change").rows()
    rows = [*outputs.rows(), *(each for each in outputs.rows("CURVE") if each["d_precip"] == 0)]
    assert len(rows) == 3
    return max(abs(row["d_temp"] - change["d_temp"]) for row in rows)


def measure() -> list[Figure]:
    (row,) = run_case(CASES[0]).rows()
    figures = [
        Figure(f"Worked example: `{name}`", f"{row[name]:.2f}", f"{value:.2f}", abs(row[name] - value) < 1e-6)
        for name, value in WORKED.items()
    ]
    figures += monte_carlo_figures([sd_misses(case) for case in CASES])
    gap = max(map(gap_to_change, CASES))
    return [
        *figures,
        Figure("Cooling at unchanged precipitation, less `ela:change`'s", f"{gap:.6f} K", "0", gap < 1e-6),
    ]
