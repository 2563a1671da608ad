"""The ELA of today's climate against sums done apart from it, a Monte Carlo, and each layout of raster."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import harness
from figures import Figure
from generated.climate import ELEVATION, LAYOUTS, PRECIPITATION, TEMPERATURE, ClimateRasters, months, write_table
from validate.climate import ERRORS, RELATIONS, monte_carlo_figures, worst_by_kind

PLACES = {"north": (20.0, 49.2), "south": (170.3, -43.5)}
#: 645 + 296 T + 9 T² = 1318 mm at T = (√111,844 − 296) / 18 = 2.1350 °C. From 10 °C at 1500 m and at 6.5 K/km, that
#: lies 1210.0 m higher. An ELA of 1600 m has 9.35 °C today.
WORKED = {"now_ela": 2710.0, "d_temp": -7.215}


@dataclass(frozen=True)
class ErrorCase:
    """The factor on the precipitation, and the errors of it (%), the summer (K), the lapse rate and the ELA."""

    factor: float
    precip_sd: float
    temp_sd: float
    lapse_sd: float
    ela_sd: float


ERROR_CASES = (
    ErrorCase(1.0, 25, 0.0, 0.0, 60),
    ErrorCase(1.0, 25, 0.5, 1.0, 60),
    ErrorCase(0.4, 40, 1.0, 0.5, 30),
    ErrorCase(2.0, 10, 0.3, 0.5, 150),
    ErrorCase(1.5, 30, 0.0, 1.0, 0.1),
)


def glacier_at(folder: Path, place: tuple[float, float], ela_sd: float = 60.0) -> Path:
    """A layer of one point, with an ELA of 1600 m."""
    point = {"type": "Point", "coordinates": place}
    feature = {"type": "Feature", "geometry": point, "properties": {"ela": 1600.0, "ela_sd": ela_sd}}
    (folder / "glacier.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    return folder / "glacier.geojson"


def from_table(folder: Path, place: tuple[float, float]) -> dict[str, Any]:
    table = write_table(folder / "normals.csv", *months(place[1]))
    return harness.run("climate", INPUT=glacier_at(folder, place), NORMALS=table, NORMALS_ELEVATION=ELEVATION).rows()[0]


def from_rasters(folder: Path, place: tuple[float, float], layout: Callable[..., dict[str, Any]]) -> dict[str, Any]:
    return harness.run("climate", INPUT=glacier_at(folder, place), **layout(ClimateRasters(folder, *place))).rows()[0]


def sd_misses(folder: Path, case: ErrorCase, draws: int = 200_000) -> dict[str, float]:
    """The worst share by which a reported deviation differs from that of simulations, by kind of result."""
    outputs = harness.run(
        "climate", INPUT=glacier_at(folder, PLACES["north"], case.ela_sd), CURVE=True,
        NORMALS=write_table(folder / "normals.csv", TEMPERATURE, PRECIPITATION), NORMALS_ELEVATION=ELEVATION,
        PRECIP_FACTOR=case.factor, PRECIP_SD=case.precip_sd, REFERENCE_TEMP_SD=case.temp_sd,
        LAPSE_RATE_SD=case.lapse_sd, SUMMER_TEMP=4.0, TEMP_ELEVATION=1400, TEMP_SD=0.7,
    )  # fmt: skip
    (row,), rng = outputs.rows(), np.random.default_rng(0)
    pairs = (1600, case.ela_sd), (10, case.temp_sd), (6.5, case.lapse_sd), (1, case.precip_sd / 100), (4, 0.7)
    ela, summer, rate, wetness, proxy = (rng.normal(mean, sd, draws) for mean, sd in pairs)
    amount, at_ela = 1318 * case.factor * wetness, summer - rate * (ela - ELEVATION) / 1000
    compared = []
    for year, (c, b, a) in RELATIONS.items():
        departure = rng.normal(0, ERRORS[year], draws)
        then = np.polyval((c, b, a), proxy - rate * (ela - 1400) / 1000) + departure
        compared += [("the precipitation change", row[f"dp_{year}_sd"], then - amount)]
        for point in (each for each in outputs.rows("CURVE") if each["relation"] == year):
            lacking = a + departure - amount * (1 + point["d_precip"] / 100)
            needed = (np.sqrt(np.maximum(b**2 - 4 * c * lacking, 0)) - b) / (2 * c)
            compared += [("the curve", point["d_temp_sd"], needed - at_ela)]
            if (year, point["d_precip"]) == (1992, 0):
                compared += [("`now_ela`", row["now_sd"], 1000 * (summer - needed) / rate)]
                compared += [("the cooling", row["d_temp_sd"], needed - at_ela)]
    return worst_by_kind(compared)


def _in_scratch(work: Callable[..., Any], *arguments: Any) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        return work(Path(folder), *arguments)


def measure() -> list[Figure]:
    figures, gaps = [], []
    for side, place in PLACES.items():
        row = _in_scratch(from_table, place)
        for (name, value), digits in zip(WORKED.items(), (1, 3)):
            is_met = abs(row[name] - value) < 10**-digits
            figures.append(
                Figure(f"Worked example, {side}: `{name}`", f"{row[name]:.{digits}f}", f"{value:.{digits}f}", is_met)
            )
        gaps += [abs(_in_scratch(from_rasters, place, layout)["now_ela"] - row["now_ela"]) for layout in LAYOUTS]
    what = f"{len(LAYOUTS)} layouts of raster in both hemispheres: greatest departure from the table's `now_ela`"
    figures.append(Figure(what, f"{max(gaps):.3f} m", "under 0.1 m", max(gaps) < 0.1))
    return [*figures, *monte_carlo_figures([_in_scratch(sd_misses, case) for case in ERROR_CASES])]
