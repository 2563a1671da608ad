"""Glaciers grown from their moraines with default settings, through ``qgis_process``, against the real ones."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

import harness
from ela_qgis.ela_plugin.geo.geometry import points_of
from figures import Figure, as_table, by_case
from qgis_cli import Profile

from ._blind import KINDS, Range, ranges
from ._stripped import overlap

Rows = list[dict[str, Any]]
_ERROR, _BIAS, _OVERLAP, _LEAST = "Mean error (m)", "Bias (m)", "Overlap", "Least overlap"
#: For runs from the toe alone: the most that an error or the size of a bias may be, and the least for an overlap.
_TARGETS: dict[str, dict[str, float]] = {
    "stripped": {_ERROR: 30, _OVERLAP: 0.78},
    "former": {_ERROR: 35, _BIAS: 25},
    "elsewhere": {_ERROR: 40, _LEAST: 0.65},
}


@dataclass(frozen=True)
class Score:
    """Result ``rows`` beside their ``truths``."""

    rows: Rows
    truths: Rows

    def column(self, name: str) -> np.ndarray:
        return np.array([row[name] for row in self.rows], float)

    @property
    def errors(self) -> np.ndarray:
        return self.column("ela_cal") - [each["ref_ela"] for each in self.truths]

    @property
    def mean_error(self) -> float:
        return float(np.abs(self.errors).mean())

    @property
    def overlaps(self) -> np.ndarray:
        return np.array([overlap(row["geometry"], truth["geometry"]) for row, truth in zip(self.rows, self.truths)])

    @property
    def half_widths(self) -> np.ndarray:
        """Each error in half widths of its interval."""
        return np.abs(self.errors) / (self.column("cal_hi") - self.column("ela_cal"))

    def figures(self, targets: dict[str, float]) -> list[Figure]:
        def judged(what: str, value: float, form: str) -> Figure:
            if what not in targets:
                return Figure(what, f"{value:{form}}")
            if what in (_OVERLAP, _LEAST):
                return Figure(what, f"{value:{form}}", f"≥ {targets[what]}", value >= targets[what])
            sign = "±" if what == _BIAS else "≤"
            return Figure(what, f"{value:{form}}", f"{sign} {targets[what]}", abs(value) < targets[what])

        volumes = self.column("volume_km3") / np.array([each.get("true_km3") for each in self.truths], float)
        return [
            Figure("Warned", f"{sum(row['status'] == 'warning' for row in self.rows)} of {len(self.rows)}"),
            judged(_ERROR, self.mean_error, ".1f"),
            judged(_BIAS, self.errors.mean(), "+.0f"),
            Figure("Largest (m)", f"{np.abs(self.errors).max():.0f}"),
            Figure("Inside the interval", f"{(self.half_widths <= 1).sum()}"),
            Figure("Half-width (m)", f"{np.median(self.column('cal_hi') - self.column('ela_cal')):.0f}"),
            judged(_OVERLAP, float(np.median(self.overlaps)), ".3f"),
            judged(_LEAST, self.overlaps.min(), ".2f"),
            Figure("Volume ratio", "" if np.isnan(volumes).all() else f"{np.median(volumes):.2f}"),
        ]


def _run(profile: Profile, algorithm: str, place: Range, name: str, **layers: Any) -> Rows:
    """The rows in the order of the toes. They are kept as ``name`` in the profile's folder."""
    output = profile.folder / f"{place.folder.name}_{name}.gpkg"
    surface = {"SURFACE": profile.folder / "surface.tif"} if algorithm == "reconstruct" else {}
    dem = {} if algorithm == "fromprofile" else {"DEM": place.dem}
    profile.run(f"ela:{algorithm}", **dem, **layers, OUTPUT=output, **surface)
    rows = harness.rows_in(output)
    if "CENTERLINES" in layers:
        rows = [min(rows, key=partial(_distance_to_margin, toe)) for toe in place.toes]
    return rows


def _distance_to_margin(toe: BaseGeometry, row: dict[str, Any]) -> float:
    margin = row["geometry"].boundary
    return float(np.mean([margin.distance(Point(xy)) for xy in points_of(toe, toe.length / 10)]))


def _routes(profile: Profile, place: Range) -> dict[str, Rows]:
    toes, kept = {"MORAINES": place.folder / "toes.gpkg"}, profile.folder / place.folder.name
    return {
        "toe": _run(profile, "reconstruct", place, "toe", **toes),
        "trunk": _run(profile, "reconstruct", place, "trunk", **toes, CENTERLINES=place.trunks(profile.folder)),
        "estimate": _run(profile, "estimate", place, "estimate", **toes, TRANSECTS=f"{kept}_transects.gpkg"),
        "steps": _run(profile, "fromprofile", place, "steps", PROFILE=f"{kept}_transects.gpkg"),
        "back": _run(profile, "reconstruct", place, "back", OUTLINES=f"{kept}_toe.gpkg"),
    }


def _of_all_sets(toe: dict[str, Score], trunk: dict[str, Score]) -> list[Figure]:
    misses = np.concatenate([each.half_widths for each in toe.values()])
    is_ok = np.array([row["status"] == "ok" for each in toe.values() for row in each.rows])
    inside, worst = (misses <= 1).mean(), misses[is_ok].max()
    added = max(trunk[kind].mean_error - toe[kind].mean_error for kind in KINDS)
    return [
        Figure("Share inside the interval", f"{inside:.2f}", "at least 0.9", inside >= 0.9),
        Figure("Worst `ok` row, in half-widths", f"{worst:.2f}", "at most 1.5", worst < 1.5),
        Figure("Most that a trunk adds to a set's mean error (m)", f"{added:.1f}", "at most 5", added < 5),
    ]


def measure() -> str:
    places = ranges()
    with tempfile.TemporaryDirectory() as scratch:
        profile = Profile(Path(scratch))
        found = [_routes(profile, place) for place in places]

    def score(route: str, kind: str = "") -> Score:
        chosen = [(own[route], place.truths) for own, place in zip(found, places) if kind in ("", place.kind)]
        return Score([row for rows, _ in chosen for row in rows], [row for _, rows in chosen for row in rows])

    toe, trunk = ({kind: score(route, kind) for kind in KINDS} for route in ("toe", "trunk"))
    estimate, steps, back = (np.abs(score(each).errors - score("toe").errors) for each in ("estimate", "steps", "back"))
    cases = {}
    for kind, title in KINDS.items():
        cases[f"{title}, toe"] = toe[kind].figures(_TARGETS[kind])
        cases[f"{title}, toe and trunk"] = trunk[kind].figures({})
    figures = [
        *_of_all_sets(toe, trunk),
        Figure(
            "`estimate` against `reconstruct`, largest (m)", f"{estimate.max():.1f}", "at most 2", estimate.max() <= 2
        ),
        Figure("`fromprofile` against it, largest (m)", f"{steps.max():.1f}", "at most 2", steps.max() <= 2),
        Figure("The grown outline fed back, mean (m)", f"{back.mean():.1f}", "at most 10", back.mean() <= 10),
    ]
    return f"{by_case('Set and evidence', cases)}\n\n{as_table(figures)}"
