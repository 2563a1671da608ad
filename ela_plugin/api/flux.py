"""A living glacier's balance profile and ELA from its ice flux."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from shapely.geometry.base import BaseGeometry

from ..flux.firn import ZONE_VALUES
from ..flux.options import ErrorOptions, FirnOptions, FluxOptions
from ..flux.points import MeasuredPoints, soundings, stake_balances
from ..flux.results import FluxBalance, tabulate
from ..flux.solve import solve_flux
from ..flux.sources import RASTER_NAMES, LabelledShapes, Sources
from ..glaciers.glacier import Glacier
from ..glaciers.inventory import Layer
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..rasters.options import Quantity
from .opening import Source, opened, opened_thickness


def flux_gates(
    glacier: Glacier,
    dem: Source,
    vx: Source,
    vy: Source,
    dhdt: Source,
    thickness: Source | None = None,
    *,
    crs: str = "",
    gates: Sequence[BaseGeometry] | Mapping[str, BaseGeometry] | LabelledShapes[str] | None = None,
    radar: Sequence[tuple[BaseGeometry, float]] | MeasuredPoints | None = None,
    stakes: Sequence[tuple[BaseGeometry, float]] | MeasuredPoints | None = None,
    zones: Sequence[tuple[BaseGeometry, dict[str, float]]] | LabelledShapes[dict[str, float]] | None = None,
    options: FluxOptions = FluxOptions(),
    firn: FirnOptions = FirnOptions(),
    errors: ErrorOptions = ErrorOptions(),
    monitor: Monitor = UNWATCHED,
) -> FluxBalance:
    """A glacier's balance profile and ELA (m) from the flux of its ice, as in ``ela:fluxgates``.

    The shapes of ``gates``, ``radar``, ``stakes`` and ``zones`` are in ``crs``.

    ``gates`` are lines, in a list or by name; without them they are placed. ``radar`` and ``stakes`` pair a point
    with its thickness or balance. ``zones`` pair a polygon with its ``density``, ``compaction`` or ``firn_share``.
    """
    if isinstance(gates, Sequence):
        gates = {str(number): line for number, line in enumerate(gates, 1)}
    if isinstance(gates, Mapping):
        named = [(line, str(name)) for name, line in gates.items()]
        gates = LabelledShapes(*_layer_and_values(named, crs), "gates", monitor) if named else None
    if isinstance(zones, Sequence):
        if unknown := {name for _, values in zones for name in values} - set(ZONE_VALUES):
            raise InputError(f"A zone may hold {', '.join(ZONE_VALUES)}, but not '{min(unknown)}'.")
        zones = LabelledShapes(*_layer_and_values(zones, crs), "zones", monitor) if zones else None
    if isinstance(radar, Sequence):
        radar = soundings(*_layer_and_values(radar, crs), monitor) if radar else None
    if isinstance(stakes, Sequence):
        stakes = stake_balances(*_layer_and_values(stakes, crs), options.stake_unit, monitor) if stakes else None
    sources = Sources(
        opened(dem, monitor),
        opened(vx, monitor, Quantity.OTHER, RASTER_NAMES["VX"], options.vx_band),
        opened(vy, monitor, Quantity.OTHER, RASTER_NAMES["VY"], options.vy_band),
        opened(dhdt, monitor, Quantity.OTHER, RASTER_NAMES["DHDT"]),
        opened_thickness(thickness, monitor),
        gates,
        radar,
        stakes,
        zones,
    )
    return tabulate(solve_flux(glacier, sources, options, firn, errors, monitor))


def _layer_and_values(pairs: Sequence[tuple[BaseGeometry, Any]], crs: str) -> tuple[Layer, list[Any]]:
    """Pairs of a shape and a value, as a layer and a list."""
    if not crs:
        raise InputError("Gates, radar points, stakes and zones need 'crs', the CRS that their coordinates are in.")
    return Layer([shape for shape, _ in pairs], crs), [value for _, value in pairs]
