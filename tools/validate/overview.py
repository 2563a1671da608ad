"""For each kind of input, the calibrated ELA's error and coverage on real glaciers, beside the other methods'."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

import harness
from calibrate import read_observed
from ela_qgis.ela_plugin.common.arrays import Array
from ela_qgis.ela_plugin.hypsometry.calibrated import HALF_INTERVAL
from figures import in_columns

from ._stripped import REGIONS
from .calibration import left_out_scores

Rows = list[dict[str, Any]]
_HEADER = (
    "Input", "`ela_cal`: error", "Bias", "Inside its interval", "Half-width", "AAR 0.58: error", "Bias",
    "AABR 1.56: error", "Bias", "`ela`: error", "Bias",
)  # fmt: skip


@cache
def on_stripped(algorithm: str, dem: str, *layers: str) -> Rows:
    """``layers`` are "outlines", "toes" or "trunks", the last traced in the real outline."""
    rows = []
    for region in REGIONS:
        folder = harness.DATA / "stripped" / region
        given: dict[str, Any] = (
            {"OUTLINES": folder / "outlines.gpkg"} if "outlines" in layers else {"MORAINES": folder / "toes.gpkg"}
        )
        if "trunks" in layers:
            traced = harness.run(
                "centerlines", DEM=folder / "bed.tif", OUTLINES=folder / "outlines.gpkg", MAX_TRIBUTARIES=0
            )
            lines = traced.layer()
            lines.setSubsetString('"branch" = 0')
            given.update(CENTERLINES=lines, JOIN_DISTANCE=0)
        rows += harness.run(algorithm, DEM=folder / f"{dem}.tif", **given).rows()
    return rows


def column(rows: Rows, name: str) -> Array:
    return np.array([row.get(name) for row in rows], float)


def _error_and_bias(errors: Array) -> tuple[str, str]:
    return ("", "") if np.isnan(errors).all() else (f"{np.nanmean(np.abs(errors)):.0f}", f"{np.nanmean(errors):+.0f}")


def _row(name: str, errors: Array, halves: Array, *others: Array) -> list[str]:
    (error, bias), held = _error_and_bias(errors), f"{(np.abs(errors) <= halves).sum()} of {len(errors)}"
    rivals = (cell for each in others for cell in _error_and_bias(each))
    return [name, f"**{error}**", bias, held, f"{np.nanmedian(halves):.0f}", *rivals]


def _modelled(name: str, algorithm: str, *layers: str) -> list[str]:
    rows, real = (
        on_stripped(algorithm, "bed", *layers),
        column(on_stripped("hypsometric", "surface", "outlines"), "ela_cal"),
    )
    errors = [column(rows, field) - real for field in ("ela_cal", "ela_aar", "ela_aabr", "ela")]
    return _row(f"{name}, `{algorithm}`", errors[0], HALF_INTERVAL * column(rows, "cal_sd"), *errors[1:])


def measure() -> str:
    observed = read_observed()
    errors, halves, _ = left_out_scores(observed)
    others = np.array(
        [(each.hypsometry.aar(0.58), each.hypsometry.aabr(1.56), each.hypsometry.mean) for each in observed]
    )
    return in_columns(
        _HEADER,
        [
            _row("Ice surface and outline", errors, halves, *(others.T - [each.ela for each in observed])),
            _modelled("Bed and outline", "estimate", "outlines"),
            _modelled("Bed and outline", "reconstruct", "outlines"),
            _modelled("Bed and terminal moraine", "estimate", "toes"),
            _modelled("Bed and terminal moraine", "reconstruct", "toes"),
            _modelled("Bed, trunk and terminal moraine", "estimate", "toes", "trunks"),
        ],
    )
