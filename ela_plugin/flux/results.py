"""A result under the names, and in the units, of the output fields. A number that is not finite is an empty cell."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..geo.geometry import collect
from .sections import interpolated_share
from .solve import FluxResult

#: Gradients are given in mm w.e. per m.
_MM = 1000.0


@dataclass(frozen=True)
class FluxSummary:
    """A glacier's ELAs (m), gradients (mm w.e. per m) and mean balance (m w.e./a), named as the result fields."""

    ela: float
    ela_sd: float
    ela_se: float
    gradient: float
    grad_sd: float
    grad_se: float
    b_mean: float
    b_mean_sd: float
    dhdt: float
    area_km2: float
    z_mean: float
    n_gates: int
    n_bins: int
    gap_v: float
    gap_h: float
    gap_dhdt: float
    ela_zero: float
    zero_sd: float
    zero_lo: float
    zero_hi: float
    ela_two: float = np.nan
    grad_abl: float = np.nan
    grad_acc: float = np.nan
    n_stakes: int | None = None
    obs_me: float = np.nan
    obs_mae: float = np.nan
    conserved: float = np.nan
    ela_obs: float = np.nan
    grad_obs: float = np.nan


@dataclass(frozen=True, eq=False)
class BinBudget:
    """One bin's fluxes (m³/a), rates (m/a) and balance (m w.e./a), named as the result fields."""

    geometry: BaseGeometry
    bin: int
    z_mean: float
    area_km2: float
    flux_in: float
    flux_out: float
    v_z: float
    v_z_sd: float
    dhdt: float
    v_firn: float
    firn_share: float
    density: float
    b_a: float
    b_a_sd: float
    gap_dhdt: float
    in_fit: bool
    b_obs: float
    conserves: float


@dataclass(frozen=True, eq=False)
class GateFlux:
    """One gate's size (m), speed (m/a) and flux (m³/a), named as the result fields."""

    geometry: BaseGeometry
    gate: str
    from_bin: int
    to_bin: int
    z_mean: float
    width_m: float
    h_mean: float
    v_mean: float
    flux: float
    flux_sd: float
    density: float
    h_source: str
    gap_v: float
    gap_h: float


@dataclass(frozen=True, eq=False)
class FluxBalance:
    """The result of the flux-gate method for one glacier.

    Geometries are in the glacier's frame. ``workings`` serve the figures, and may change between releases.
    """

    summary: FluxSummary
    bins: list[BinBudget]
    gates: list[GateFlux]
    workings: FluxResult


def tabulate(result: FluxResult) -> FluxBalance:
    """A result as the rows of the summary, the bins and the gates."""
    return FluxBalance(_summary(result), _bins(result), _gates(result), result)


def _summary(result: FluxResult) -> FluxSummary:
    """The glacier's row: its ELA (m), gradient and mean balance, with their errors."""
    line, two_lines, stakes, balance = result.line, result.two_lines, result.stakes, result.budget.balance
    share = result.areas / result.areas.sum()
    summary = FluxSummary(
        ela=line.ela,
        ela_sd=line.ela_sd,
        ela_se=line.ela_se,
        gradient=_MM * line.gradient,
        grad_sd=_MM * line.gradient_sd,
        grad_se=_MM * line.gradient_se,
        b_mean=float(share @ balance.values),
        b_mean_sd=balance.sd_of(share),
        dhdt=float(share @ result.dhdt),
        area_km2=float(result.areas.sum() / 1e6),
        z_mean=float(share @ result.z),
        n_gates=len(result.gates),
        n_bins=len(result.bins),
        gap_v=100 * result.ice.velocity.gap_share,
        gap_h=100 * interpolated_share(result.gates),
        gap_dhdt=float(100 * share @ result.dhdt_gaps),
        ela_zero=result.curve.ela,
        zero_sd=result.curve.sd,
        zero_lo=result.curve.low,
        zero_hi=result.curve.high,
    )
    if two_lines:
        summary = replace(
            summary, ela_two=two_lines.ela, grad_abl=_MM * two_lines.ablation, grad_acc=_MM * two_lines.accumulation
        )
    if stakes:
        summary = replace(
            summary,
            n_stakes=len(stakes.z),
            obs_me=float(np.nanmean(stakes.error)),
            obs_mae=float(np.nanmean(np.abs(stakes.error))),
            conserved=float(100 * np.nanmean(stakes.conserves)),
        )
        if stakes.line:
            summary = replace(summary, ela_obs=stakes.line.ela, grad_obs=_MM * stakes.line.gradient)
    return summary


def _bins(result: FluxResult) -> list[BinBudget]:
    """A row for each bin: its fluxes, emergence velocity and balance."""
    budget, material, unchecked = result.budget, result.material, np.full(len(result.bins), np.nan)
    columns = {
        "bin": np.arange(len(result.bins)) + 1,
        "z_mean": result.z,
        "area_km2": result.areas / 1e6,
        "flux_in": budget.flux_in,
        "flux_out": budget.flux_out,
        "v_z": budget.emergence.values,
        "v_z_sd": budget.emergence.sd,
        "dhdt": result.dhdt,
        "v_firn": material.compaction,
        "firn_share": material.firn_share,
        "density": material.density,
        "b_a": budget.balance.values,
        "b_a_sd": budget.balance.sd,
        "gap_dhdt": 100 * result.dhdt_gaps,
        "in_fit": result.weights > 0,
        "b_obs": result.stakes.observed if result.stakes else unchecked,
        "conserves": result.stakes.conserves if result.stakes else unchecked,
    }
    return [
        BinBudget(polygon, **{name: values[row].item() for name, values in columns.items()})
        for row, polygon in enumerate(result.bins)
    ]


def _gates(result: FluxResult) -> list[GateFlux]:
    """A row for each gate: its cross section and the flux through it."""
    flux = result.budget.flux
    return [
        GateFlux(
            geometry=collect(gate.crossing.spans),
            gate=gate.crossing.name,
            from_bin=gate.crossing.right + 1,
            to_bin=gate.crossing.left + 1,
            z_mean=gate.mean("surface"),
            width_m=gate.crossing.length,
            h_mean=gate.mean("thickness"),
            v_mean=gate.mean("speed"),
            flux=float(value),
            flux_sd=float(sd),
            density=float(solid * result.ice.options.rho),
            h_source="points" if gate.sounded else "raster",
            gap_v=100 * gate.mean("velocity_gap"),
            gap_h=100 * gate.mean("thickness_gap"),
        )
        for gate, value, sd, solid in zip(result.gates, flux.values, flux.sd, result.material.solid)
    ]
