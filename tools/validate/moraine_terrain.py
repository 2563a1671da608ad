"""Moraines on other real terrain: nudged ones, a piedmont lobe, small glaciers, and the Tian Shan's."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from shapely.affinity import translate
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

import harness
from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.geo.geometry import points_of
from ela_qgis.ela_plugin.reconstruction.result import Reconstruction
from figures import Figure

from ._blind import ranges
from ._stripped import overlap, small_ones

#: The model-labelled moraines on real terrain, by their folder and file.
_CASES = (
    "confluence/moraine.geojson",
    "cirque/moraine.gpkg",
    "plateau/seven_moraines.gpkg",
    "long-valley/moraines.gpkg",
    "dissolved/two_valleys.geojson",
)
_NUDGES, _LONGEST_NUDGE = 2, 30.0


def grown(moraine: BaseGeometry, crs: str, dem: Path, monitor: api.Monitor | None = None) -> Reconstruction:
    return api.reconstruct(api.make_glacier(crs, moraines=[moraine]), dem, monitor=monitor or api.Monitor())


def shapes_in(path: Path) -> tuple[list[BaseGeometry], str]:
    """A file's geometries, and their CRS."""
    return harness.shapes_in(path), harness.crs_of(path)


def nudged(moraine: BaseGeometry, crs: str, dem: Path, random: np.random.Generator, count: int) -> np.ndarray:
    """For each nudge, the change of the calibrated ELA (m) and of the area (a share). ``crs`` is in metres."""
    first, changes = grown(moraine, crs, dem), []
    for angle, share in random.random((count, 2)):
        shift = _LONGEST_NUDGE * np.sqrt(share) * np.exp(2j * np.pi * angle)
        other = grown(translate(moraine, shift.real, shift.imag), crs, dem)
        area = other.summary.area_km2 / first.summary.area_km2
        changes.append((other.calibrated.ela_cal - first.calibrated.ela_cal, area - 1))
    return np.abs(changes)


def _nudge_figures() -> list[Figure]:
    random, cases = np.random.default_rng(0), harness.DATA.parent / "cases" / "moraines"
    moraines = [(toe, place.crs, place.dem) for place in ranges() for toe in place.toes]
    for path in (cases / name for name in _CASES):
        shapes, crs = shapes_in(path)
        moraines += [(each, crs, path.with_name("dem.tif")) for each in shapes]
    ela, area = np.concatenate([nudged(*each, random, _NUDGES) for each in moraines]).T
    steady = float(((ela <= 20) & (area <= 0.15)).mean())
    title = f"{len(ela)} nudges of up to 30 m"
    return [
        Figure(
            f"{title}: `ela_cal` within 20 m and area within 15 %", f"{steady:.1%}", "at least 95 %", steady >= 0.95
        ),
        Figure(f"{title}: median change of `ela_cal`", f"{np.median(ela):.1f} m"),
        Figure(f"{title}: largest change of `ela_cal`", f"{ela.max():.0f} m"),
    ]


def rhine_lobe(data: Path = harness.DATA) -> list[Figure]:
    (moraine,), crs = shapes_in(data / "alps_lgm" / "rhine_moraine.gpkg")
    result = grown(moraine, crs, data / "alps_lgm" / "rhine_dem.tif")
    outline, ela = result.frame.export(result.body.outline, crs), result.calibrated.ela_cal
    cell = result.grown.best.sheet.bed.cell if result.grown else 0.0
    reached = float(np.mean([outline.distance(Point(xy)) <= cell for xy in points_of(moraine, 1000)]))
    return [
        Figure(
            f"Rhine lobe: moraine within a cell of {cell:.0f} m of the ice",
            f"{reached:.0%}",
            "at least 80 %",
            reached >= 0.8,
        ),
        Figure("Rhine lobe: `ela_cal`", f"{ela:.0f} m", "1000 to 1800 m", 1000 <= ela <= 1800),
        Figure(
            "Rhine lobe: highest ice",
            f"{result.summary.z_max:.0f} m",
            "in the Alps, over 2500 m",
            result.summary.z_max > 2500,
        ),
        Figure("Rhine lobe: thickest ice", f"{result.summary.h_max:.0f} m"),
    ]


def little_ice_age_covered(data: Path = harness.DATA) -> float:
    """The share of the Little Ice Age ice in its valley that Tian Shan's last-glacial glacier covers."""
    folder = data / "tian_shan"
    ((moraine,), crs), (little, their_crs) = (
        shapes_in(folder / each) for each in ("mis2_moraine.gpkg", "lia_outlines.gpkg")
    )
    result = grown(moraine, crs, folder / "dem.tif")
    ice = unary_union([result.frame.bring(each, their_crs).buffer(0) for each in little])
    in_valley = ice.intersection(result.setting.region)
    return float(in_valley.intersection(result.body.outline).area / in_valley.area)


def _small_figures() -> list[Figure]:
    found = []
    for real in small_ones():
        result, truth = grown(real.toe, real.crs, real.folder / "bed.tif"), real.truth
        interval, outline = result.intervals["ama"], result.frame.export(result.body.outline, real.crs)
        inside = interval.lo <= truth["true_mean"] <= interval.hi
        found.append((result.elas.ela_ama - truth["true_mean"], overlap(outline, truth["geometry"]), inside))
    error, shared, held = np.array(found).T
    title = f"{len(found)} Alpine glaciers of 0.8 to 2 km², not fitted"
    return [
        Figure(f"{title}: mean error of `ela_ama`", f"{np.abs(error).mean():.0f} m"),
        Figure(f"{title}: its bias", f"{error.mean():+.0f} m"),
        Figure(f"{title}: inside the interval", f"{held.sum():.0f}"),
        Figure(f"{title}: median overlap", f"{np.median(shared):.2f}"),
    ]


def measure() -> list[Figure]:
    covered = little_ice_age_covered()
    tian_shan = Figure("Tian Shan: Little Ice Age ice covered", f"{covered:.0%}", "at least 85 %", covered >= 0.85)
    return [*_nudge_figures(), *rhine_lobe(), *_small_figures(), tian_shan]
