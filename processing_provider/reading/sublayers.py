"""The layer that fits, in a file of several that is given by its path. QGIS would take the first."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProperty

from ...ela_plugin.messages.wording import listed
from ...ela_plugin.rasters.backend_gdal import gdal_errors, required
from ..framework.outputs import Geometry
from ..framework.run import Run

_BY_DIMENSION = (Geometry.POINT, Geometry.LINE, Geometry.POLYGON)
#: QGIS's own tables, and the vertices of a GPX file's lines.
_QGIS_TABLES = ("layer_styles", "qgis_projects")
_VERTICES = {"track_points": "tracks", "route_points": "routes"}
#: What a layer for each parameter may be called, where that is not the parameter's own name.
_NAME_PATTERNS = {"CENTERLINES": "cent(er|re).?line|flow.?line", "PROFILE": "transect", "OUTLINES": "outline|extent"}


def fitting_layer(run: Run, name: str, geometries: Sequence[Geometry]) -> Any:
    """The value of the parameter ``name``, with a layer's name added where it is the path of a file of several."""
    value = run.values.get(name)
    is_definition = isinstance(value, QgsProcessingFeatureSourceDefinition)
    path = value.source if is_definition else value  # type: ignore[union-attr]
    path = path.valueAsString(run.context.expressionContext())[0] if isinstance(path, QgsProperty) else path
    if not (isinstance(path, str) and os.path.exists(path)):
        return value
    chosen = _choose(run, name, _layers_in(path), geometries)
    if not chosen or not is_definition:
        return f"{path}|layername={chosen}" if chosen else value
    definition = QgsProcessingFeatureSourceDefinition(value)
    definition.source = QgsProperty.fromValue(f"{path}|layername={chosen}")
    return definition


def _choose(run: Run, name: str, layers: dict[str, set[Geometry]], geometries: Sequence[Geometry]) -> str:
    """The name of the layer to read: of those that fit, the one named after the parameter, or else the first.

    Layers of the first of ``geometries`` go before the others.
    """
    # Closed lines serve as polygons, where there are none.
    tiers = [set(geometries), {Geometry.LINE}] if list(geometries) == [Geometry.POLYGON] else [set(geometries)]
    found = ([each for each, held in layers.items() if held & wanted or (held and not wanted)] for wanted in tiers)
    fitting = next(filter(None, found), [])
    fitting = [each for each in fitting if _VERTICES.get(each) not in fitting]
    if not fitting:
        return next((each for each, held in layers.items() if held), "")  # For the error to name what it holds.
    called = _NAME_PATTERNS.get(name, name.lower().rstrip("s"))
    named = [each for each in fitting if re.search(called, each, re.IGNORECASE)]
    chosen = min(named or fitting, key=lambda each: [kind not in layers[each] for kind in geometries])
    finding, others = f"{name} is the layer '{chosen}' of its file", [f"'{each}'" for each in fitting if each != chosen]
    if others and len(named) != 1:
        run.warn_every_glacier(
            f"{finding}, and {listed(others, 12)} would fit too but were not read. End the path in |layername={chosen} "
            "or another, or join them with 'Merge vector layers'."
        )
    else:
        run.caveats.note(f"{finding}, not {listed(others, 12)}." if others else f"{finding}.")
    return chosen


def _layers_in(path: str) -> dict[str, set[Geometry]]:
    """The geometries in each layer of a file; empty for a file of one layer, or one that OGR does not open."""
    with suppress(OSError), gdal_errors():
        file = required(gdal.OpenEx(f"/vsizip/{path}" if path.lower().endswith(".zip") else path, gdal.OF_VECTOR))
        layers = [file.GetLayer(number) for number in range(file.GetLayerCount())]
        layers = [each for each in layers if each.GetName() not in _QGIS_TABLES]
        if len(layers) > 1:
            return {each.GetName(): _geometries_in(each) for each in layers}
    return {}


def _geometries_in(layer: Any) -> set[Geometry]:
    """The kinds of geometry in an OGR layer. ``Geometry.NONE`` stands for rows without a shape."""
    is_mixed = ogr.GT_Flatten(layer.GetGeomType()) in (ogr.wkbUnknown, ogr.wkbGeometryCollection)
    held: set[Geometry] = set()
    for feature in layer:
        shape = feature.GetGeometryRef()
        is_picture = feature.GetFieldIndex("drawOrder") >= 0 and feature.GetFieldIndex("icon") >= 0 and feature["icon"]
        held |= {Geometry.NONE} if shape is None or is_picture else set(_kinds(shape))
        if not is_mixed and (shape is not None or layer.GetGeomType() == ogr.wkbNone):
            break
    return held


def _kinds(shape: Any) -> Iterator[Geometry]:
    if ogr.GT_Flatten(shape.GetGeometryType()) != ogr.wkbGeometryCollection:
        yield _BY_DIMENSION[shape.GetDimension()]
        return
    for number in range(shape.GetGeometryCount()):
        yield from _kinds(shape.GetGeometryRef(number))
