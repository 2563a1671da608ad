"""The layers of ``ela:fluxgates`` as the core's sources."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from ....ela_plugin.dem.raster import Raster
from ....ela_plugin.flux.firn import ZONE_VALUES
from ....ela_plugin.flux.options import FirnOptions, FluxOptions
from ....ela_plugin.flux.points import MeasuredPoints, soundings, stake_balances
from ....ela_plugin.flux.sources import RASTER_NAMES, LabelledShapes, Sources
from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.rasters.options import Quantity
from ...framework.outputs import Geometry
from ...framework.run import Run
from ...reading.layers import Features, open_dem, open_raster, open_thickness, optional_features
from ...reading.subjects import name_glaciers


def read_sources(run: Run, outlines: Features | None) -> Sources:
    """All the rasters and layers that the flux is measured from."""
    read_stakes = partial(stake_balances, unit=run.options(FluxOptions).stake_unit)
    return Sources(
        open_dem(run),
        _velocity_component(run, "VX"),
        _velocity_component(run, "VY"),
        open_raster(run, "DHDT", Quantity.OTHER, RASTER_NAMES["DHDT"]),
        open_thickness(run),
        _gates(run, outlines),
        _measured_points(run, "RADAR", "RADAR_FIELD", "the thickness", soundings),
        _measured_points(run, "STAKES", "STAKE_FIELD", "the balance", read_stakes),
        _zones(run),
    )


def _velocity_component(run: Run, name: str) -> Raster:
    """The raster ``VX`` or ``VY``. One raster with several bands may serve as both."""
    layer = run.algorithm.parameterAsRasterLayer(run.values, name, run.context)
    option, called = f"{name.lower()}_band", RASTER_NAMES[name]
    band, count = getattr(run.options(FluxOptions), option), layer.bandCount() if layer else 1
    if band > count:
        raise InputError(f"The {called} has only {count} band(s). Correct {FluxOptions.called(option)}.")
    if count > 1:
        run.caveats.note(f"Band {band} of {count} is the {called}; {FluxOptions.called(option)} chooses it.")
    return open_raster(run, name, Quantity.OTHER, called, band if count > 1 else None)


def _gates(run: Run, outlines: Features | None) -> LabelledShapes[str] | None:
    """The drawn gates with their names; None if there is no such layer."""
    features = optional_features(run, "GATES", Geometry.LINE)
    if features is None:
        return None
    names = [str(number) for number in features.ids]
    if run.given("GATE_ID_FIELD"):
        names = [name for name, _ in name_glaciers(features, run.text("GATE_ID_FIELD"), range(len(names)))]
    gates = run.call(lambda monitor: LabelledShapes(features.layer, names, "gates", monitor))
    if strays := run.call(lambda monitor: gates.strays(outlines.layer, monitor) if outlines else []):
        run.warn(f"{len(strays)} gate(s) lie on no glacier and were not used, among them gate {strays[0]}.")
    return gates


def _measured_points(
    run: Run, layer: str, field: str, holds: str, read: Callable[..., MeasuredPoints]
) -> MeasuredPoints | None:
    """The points of ``layer`` with their values in ``field``; None if it is not given."""
    features = optional_features(run, layer, Geometry.POINT)
    if features is None:
        return None
    if not run.given(field):
        raise InputError(f"Choose {field}, the field of {layer} that holds {holds}.")
    values = features.numbers(run.text(field))
    messages = run.monitor()
    points = run.call(lambda _: read(features.layer, values, monitor=messages))
    for warning in messages.warnings:
        run.warn(warning)
    for note in messages.notes:
        run.caveats.note(note)
    return points


def _zones(run: Run) -> LabelledShapes[dict[str, float]] | None:
    """The zones with the values of their fields; None if there is no such layer."""
    features = optional_features(run, "ZONES", Geometry.POLYGON)
    if features is None:
        return None
    fields = {name: run.text(f"{name.upper()}_FIELD") for name in ZONE_VALUES}
    columns = {name: features.numbers(field) for name, field in fields.items() if field}
    if not columns:
        raise InputError("ZONES needs DENSITY_FIELD, COMPACTION_FIELD or FIRN_SHARE_FIELD. Choose at least one.")
    if "firn_share" in columns and not run.options(FirnOptions).firn:
        raise InputError("FIRN_SHARE_FIELD has no effect without the firn model. Turn on FIRN.")
    values = [
        {name: value for name, value in zip(columns, row) if value is not None and not math.isnan(value)}
        for row in zip(*columns.values())
    ]
    return run.call(lambda monitor: LabelledShapes(features.layer, values, "zones", monitor))
