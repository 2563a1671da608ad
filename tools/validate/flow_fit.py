"""The fit of the ice flow's free constants, and each range's score when it is left out of the fit."""

from __future__ import annotations

from itertools import product

import numpy as np
from shapely.geometry.base import BaseGeometry

from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.common.arrays import Array
from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.hypsometry.calibrated import calibrated_ela
from ela_qgis.ela_plugin.hypsometry.curve import Hypsometry
from ela_qgis.ela_plugin.iceflow.basin import basin_above
from ela_qgis.ela_plugin.iceflow.footprint import tapered_surface
from ela_qgis.ela_plugin.iceflow.grow import start_growth
from ela_qgis.ela_plugin.iceflow.levels import refined
from figures import in_columns

from ._blind import Range, ranges

SUN, CAP, LEAST = (150.0, 300.0), (2.0, 4.0), (9.0, 10.5, 12.0, 14.0, 16.0)
CANDIDATES = list(product(SUN, CAP, LEAST))


def scores(place: Range, toe: BaseGeometry, outline: BaseGeometry, ela: float) -> Array:
    """For each candidate, the error of the calibrated ELA and the overlap."""
    glacier, monitor, found = api.make_glacier(place.crs, moraines=[toe]), api.Monitor(), []
    basin = basin_above(glacier.terminal_moraine, Raster.open(place.dem), glacier.frame, None, monitor)
    outline = glacier.frame.bring(outline, place.crs).buffer(0)
    for sun, cap in product(SUN, CAP):
        options = api.GrowthOptions(sun_effect=sun, max_accumulation=cap)
        start = start_growth(basin, options, monitor=monitor)
        trial = refined(start.basin, start.first, monitor)
        ground = trial.valley.ground
        for least in LEAST:
            ice = trial.with_margin(least / options.least_thickness).footprint
            surface = np.fmax(tapered_surface(trial.sheet, ground, ice.excess).sample(*ground.centres()), ground.values)
            curve = Hypsometry.of_cells(surface, ice.cells * ground.cell**2)
            shared = ground.coverage(outline)[ice.cells].sum() * ground.cell**2
            error = calibrated_ela(curve, monitor=monitor).ela_cal - ela
            found.append((error, shared / (curve.area + outline.area - shared)))
    return np.array(found)


def best(table: Array, kinds: np.ndarray) -> int:
    """The two misses added up, in units of 30 m and of 25 % of the ground. Each of the three sets counts alike."""
    misses = np.abs(table[..., 0]) / 30 + (1 - table[..., 1]) / 0.25
    return int(np.argmin(sum(misses[kinds == kind].mean(axis=0) for kind in set(kinds))))


def _row(name: str, constants: tuple[float, ...] | None, chosen: Array) -> tuple[object, ...]:
    error, shared = chosen.T
    fitted = [f"{each:g}" for each in constants] if constants else [""] * 3
    return name, len(error), *fitted, f"{np.abs(error).mean():.0f}", f"{error.mean():+.0f}", f"{np.median(shared):.2f}"


def measure() -> str:
    glaciers = [(place, toe, truth) for place in ranges() for toe, truth in zip(place.toes, place.truths)]
    table = np.array([scores(place, toe, truth["geometry"], truth["ref_ela"]) for place, toe, truth in glaciers])
    kinds, names = (np.array([getattr(place, each) for place, _, _ in glaciers]) for each in ("kind", "name"))
    number = best(table, kinds)
    rows, left_out = [_row("All, fitted on all", CANDIDATES[number], table[:, number])], []
    for name in dict.fromkeys(names):
        number = best(table[names != name], kinds[names != name])
        left_out.append(table[names == name, number])
        rows.append(_row(f"{name.capitalize()}, left out", CANDIDATES[number], left_out[-1]))
    header = ("Scored on", "Glaciers", "Sun (m)", "Cap (m a year)", "Least thickness (m)", "Error (m)", "Bias (m)")
    return in_columns((*header, "Overlap"), [*rows, _row("All, each left out", None, np.concatenate(left_out))])
