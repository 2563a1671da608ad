"""One glacier's balance profile, from its layers to its fits."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..dem.terrain import MIN_CELLS
from ..geo.geometry import collect, parts, repair_polygon
from ..glaciers.glacier import Glacier
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .bins import Partition
from .budget import BinMaterial, FluxBudget, close_budget
from .crossing import RisingCurve, fit_rising
from .firn import Zone, make_material
from .fits import BalanceLine, TwoLines, fit_line, fit_two_lines
from .gates import DrawnGate, cut_at_drawn_gates
from .options import ErrorOptions, FirnOptions, FitWeights, FluxOptions
from .placement import cut_at_automatic_gates
from .rasters import read_dhdt, read_thickness
from .review import review_fits, review_gaps
from .sections import GateSection, IceUnderGates
from .sources import Sources
from .stakes import StakeCheck, check_stakes
from .surface import GateSurface
from .velocity import read_velocity

#: Bins whose mean elevations differ by less (m) give no gradient.
_LEAST_RELIEF = 1.0


@dataclass(frozen=True, eq=False)
class FluxResult:
    """A glacier's bins, gates, budget and fits.

    Bins run from the highest to the lowest. ``weights`` are theirs in the fits, and gaps are shares.
    """

    ice: IceUnderGates
    bins: tuple[BaseGeometry, ...]
    areas: Array
    slices: Array
    dhdt: Array
    dhdt_gaps: Array
    gates: tuple[GateSection, ...]
    material: BinMaterial
    budget: FluxBudget
    weights: Array
    line: BalanceLine
    two_lines: TwoLines | None
    curve: RisingCurve
    stakes: StakeCheck | None

    @property
    def z(self) -> Array:
        return self.slices.mean(axis=1)


def solve_flux(
    glacier: Glacier,
    sources: Sources,
    options: FluxOptions = FluxOptions(),
    firn: FirnOptions = FirnOptions(),
    errors: ErrorOptions = ErrorOptions(),
    monitor: Monitor = UNWATCHED,
) -> FluxResult:
    """A glacier's balance (m w.e./a) by bin and its ELA (m), from ice flux (Pelto & Menounos 2021)."""
    outline, frame = glacier.require_outline(), glacier.frame
    surface = GateSurface.read(sources.dem, glacier, monitor)
    monitor.check(0.1)
    velocity = read_velocity(sources.vx, sources.vy, glacier, surface, options, monitor)
    monitor.check(0.3)
    thickness = (
        read_thickness(sources.thickness, glacier, surface.grid, options, monitor) if sources.thickness else None
    )
    radar = sources.radar.around(frame, outline) if sources.radar else None
    ice = IceUnderGates(surface, velocity, thickness, radar, options)
    monitor.check(0.4)
    change = read_dhdt(sources.dhdt, glacier, surface.grid, options, monitor)
    partition = _cut_into_bins(glacier, sources, surface, options, monitor)
    bins, slices, gates = _usable_bins_and_gates(partition, ice, monitor)
    measured = []
    for polygon in bins:
        monitor.check(0.8)
        measured.append((polygon.area, *change.mean(polygon)))
    areas, dhdt, dhdt_gaps = map(np.array, zip(*measured))
    z = slices.mean(axis=1)
    weights = _fit_weights(areas, z, gates, options)

    def close(material: BinMaterial) -> tuple[FluxBudget, BalanceLine]:
        budget = close_budget(gates, areas, dhdt, material, options.depth_factor, errors)
        return budget, fit_line(z, budget.balance, weights)

    _, without_firn = close(BinMaterial.ice(options.rho, len(bins), len(gates)))
    zones = _zones(glacier, sources, monitor)
    material = make_material(bins, slices, gates, zones, without_firn, options.rho, firn)
    budget, line = close(material)
    two_lines = fit_two_lines(slices, budget.balance.values, weights)
    curve = fit_rising(z, budget.balance, weights)
    stakes = None
    if sources.stakes:
        points = sources.stakes.around(frame, outline)
        stakes = check_stakes(points, surface, bins, z, budget.balance, errors.stake_sd, monitor)
    review_gaps(gates, np.where(weights > 0, dhdt_gaps, 0.0), ice, monitor)
    review_fits(line, two_lines, curve, slices, monitor)
    return FluxResult(
        ice, bins, areas, slices, dhdt, dhdt_gaps, gates, material, budget, weights, line, two_lines, curve, stakes
    )


def _cut_into_bins(
    glacier: Glacier, sources: Sources, surface: GateSurface, options: FluxOptions, monitor: Monitor
) -> Partition:
    """The bins between the drawn gates, or else between automatic ones, without slivers."""
    if sources.gates is None:
        partition = cut_at_automatic_gates(surface, options, monitor)
    else:
        drawn = [DrawnGate(name, line) for name, line in sources.gates.near(glacier)]
        partition = cut_at_drawn_gates(surface.outline, drawn, monitor)
    joined = partition.without_small_bins(MIN_CELLS * surface.grid.cell**2, monitor)
    if sources.gates and len(joined.bins) < len(partition.bins):
        monitor.note(f"{len(partition.bins) - len(joined.bins)} sliver(s) between gates joined a neighbouring bin.")
    return joined


def _usable_bins_and_gates(
    partition: Partition, ice: IceUnderGates, monitor: Monitor
) -> tuple[tuple[BaseGeometry, ...], Array, tuple[GateSection, ...]]:
    """The bins in order of elevation, their slices and their gates, less those gates that lack data."""
    fault = "the glacier is too small or too flat for its gates"
    while partition.crossings:
        slices, gates = [], []
        for polygon in partition.bins:
            monitor.check()
            slices.append(ice.surface.slices(polygon))
        order = np.argsort(-np.mean(slices, axis=1))
        partition = partition.relabelled(np.argsort(order).tolist())
        for crossing in partition.crossings:
            monitor.check()
            gates.append(ice.measure(crossing))
        faulty = [gate for gate in gates if gate.fault(ice.options.max_gap / 100)]
        if not faulty:
            return partition.bins, np.array(slices)[order], _named_apart(gates)
        for gate in faulty:
            fault = f"gate {gate.crossing.name} {gate.fault(ice.options.max_gap / 100)}"
            monitor.warn(f"Two bins were joined, as {fault}.")
        partition = partition.without(gate.crossing for gate in faulty)
    raise InputError(
        f"No gate can be used: {fault}. Draw gates where there is data, or raise {FluxOptions.called('max_gap')}."
    )


def _named_apart(gates: list[GateSection]) -> tuple[GateSection, ...]:
    """``gates`` with unique names: one that lies between several pairs of bins becomes 4/1, 4/2 and so on."""
    counts, seen, named = Counter(gate.crossing.name for gate in gates), Counter[str](), []
    for gate in gates:
        name = gate.crossing.name
        seen[name] += 1
        crossing = replace(gate.crossing, name=f"{name}/{seen[name]}" if counts[name] > 1 else name)
        named.append(replace(gate, crossing=crossing))
    return tuple(named)


def _fit_weights(areas: Array, z: Array, gates: tuple[GateSection, ...], options: FluxOptions) -> Array:
    """Each bin's weight in the fits: its area or 1, and 0 if it has no gate or calves."""
    # A detached patch with no gate says nothing about flux, and its climate is not the glacier's.
    gated = np.isin(np.arange(len(z)), [(gate.crossing.left, gate.crossing.right) for gate in gates])
    weights = gated * (areas if options.fit_weights == FitWeights.AREA else 1.0)
    if options.calving:
        weights[np.flatnonzero(gated)[-1]] = 0.0
    if np.ptp(z[weights > 0]) < _LEAST_RELIEF:
        raise InputError("A gradient needs bins at two elevations. Add gates, and check that the DEM shows the ice.")
    return weights


def _zones(glacier: Glacier, sources: Sources, monitor: Monitor) -> list[Zone]:
    """The user's zones of density and firn near the glacier, in its frame."""
    if sources.zones is None:
        return []
    near = [(values, collect(parts(shape, "Polygon"))) for values, shape in sources.zones.near(glacier)]
    zones = [Zone(repair_polygon(shape, monitor, "zone"), values) for values, shape in near]
    if not any(zone.polygon.intersects(glacier.outline) for zone in zones):
        monitor.warn("No zone lies on this glacier, so it has the default density and firn values.")
    return zones
