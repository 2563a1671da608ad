"""The ice flow's short cuts against plain Newton steps to a tight tolerance: what they save, and what they move."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import harness
from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.iceflow import forward, search, solver
from figures import in_columns, verdict
from validate._stripped import Stripped, small_ones, stripped

from ._timing import timed

#: The plain steps' tolerance, and the most (m) that a short cut should move ``ela_cal``.
_TOLERANCE, _MOST_MOVED = 1e-5, 2.0
#: Name, DEM, ELA (m) and cell (m). The short cuts were chosen on the first alone.
_RANGES = (
    ("Rhine", harness.DATA / "alps_lgm" / "rhine_dem.tif", 2600, 580),
    ("Rhine, larger", harness.DATA / "alps_lgm" / "rhine_dem.tif", 2400, 580),
    ("Bernina", harness.DATA / "stripped" / "bernina" / "bed.tif", 2900, 80),
    ("Tyrol", harness.DATA / "stripped" / "tyrol" / "bed.tif", 2950, 120),
)
#: CPU time (s), and the glaciers.
Run = tuple[float, Sequence[Any]]


def _from_toes(glaciers: Sequence[Stripped]) -> list[Any]:
    return [
        api.reconstruct(api.make_glacier(each.crs, moraines=[each.toe]), each.folder / "bed.tif", monitor=api.Monitor())
        for each in glaciers
    ]


def _from_an_ela(dem: Path, ela: float, cell: float) -> Sequence[Any]:
    return api.glaciate(dem, ela, options=api.GlaciationOptions(cell_size=cell), monitor=api.Monitor()).glaciers


def _from_bare_ground(grow: Callable[[], Sequence[Any]], step_share: float = 1.0) -> Run:
    """On the final cells alone, in steps up to ``step_share`` of the usual length."""
    usual_step = solver.longest_step
    plain = patch.multiple(forward, _levels=lambda *_: [1], steady_ice=partial(solver.steady_ice, tolerance=_TOLERANCE))
    with plain, patch.object(solver, "longest_step", lambda thickness: step_share * usual_step(thickness)):
        return timed(grow)


def _twins(glaciers: Sequence[Any], among: Sequence[Any]) -> list[Any]:
    """For each glacier, the one with the most alike bounds."""
    bounds = np.array([each.body.outline.bounds for each in among])
    return [among[np.abs(bounds - each.body.outline.bounds).sum(axis=1).argmin()] for each in glaciers]


def _row(name: str, plain: Run, other: Run, cell: float | None = None, is_judged: bool = True) -> list[object]:
    """Glaciers that grew on one grid of ``cell`` metres are paired by their bounds, and others by their order."""
    twins = _twins(plain[1], other[1]) if cell else other[1]
    moves = np.array([abs(one.calibrated.ela_cal - twin.calibrated.ela_cal) for one, twin in zip(plain[1], twins)])
    before, after = (sum(each.body.volume for each in glaciers) for _, glaciers in (plain, other))
    moved = f"{np.median(moves):.2f}", (moves > _MOST_MOVED).sum(), f"{moves.max():.1f}"
    sizes = [max(one.body.outline.area, twin.body.outline.area) for one, twin in zip(plain[1], twins)]
    largest = f"{np.max(sizes, where=moves > _MOST_MOVED, initial=0) / cell**2:.0f}" if cell else ""
    met = verdict(moves.max() <= _MOST_MOVED if is_judged else None)
    return [name, len(moves), f"{plain[0] / other[0]:.1f}", f"{100 * (after / before - 1):+.2f}", *moved, largest, met]


def measure() -> str:
    from_toes = partial(_from_toes, [*stripped(), *small_ones()])
    tuned = timed(from_toes)
    with patch.object(search, "_TOLERANCE", _TOLERANCE):
        rows = [_row("From their toes", timed(from_toes), tuned)]
    for name, dem, ela, cell in _RANGES:
        grow = partial(_from_an_ela, dem, ela, cell)
        plain = _from_bare_ground(grow)
        rows.append(_row(f"From an ELA: {name}", plain, timed(grow), cell))
        if name == "Rhine":
            rows.append(_row("The same by plain steps half as long", plain, _from_bare_ground(grow, 0.5), cell, False))
    moved = "Median move (m)", f"Moved over {_MOST_MOVED:g} m", "Largest move (m)", "Largest that moved (cells)"
    return in_columns(("Glaciers", "Number", "Speed (×)", "Volume (%)", *moved, ""), rows)
