"""The trimlines of ``ela:icefield``, with their own elevations as Z."""

from __future__ import annotations

from contextlib import suppress

from qgis.core import QgsFeatureRequest, QgsProcessingFeatureSource
from shapely import wkb
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry
from shapely.ops import transform

from ....ela_plugin.glaciers.inventory import Layer
from ...framework.outputs import Geometry
from ...framework.run import Run
from ...reading.layers import Features, read_features

_USUAL_FIELDS = ("z", "elev", "elevation", "altitude")


def read_trimlines(run: Run) -> Layer | None:
    """The trimlines, with any elevations (m) of their own as Z; None if there is no such layer."""
    if not run.given("TRIMLINES"):
        return None
    features = read_features(run, "TRIMLINES", Geometry.LINE, Geometry.POINT)
    field = run.text("TRIMLINE_Z_FIELD") or next(filter(features.has, _USUAL_FIELDS), "")
    shapes = _with_z(run, features)
    has_z = any(shape is not None and shape.has_z for shape in shapes)
    if field:
        shapes = [_at_height(shape, z) for shape, z in zip(shapes, features.numbers(field))]
    sources = [f"the field '{field}'"] * bool(field) + ["their Z"] * has_z + ["the DEM"]
    run.note_every_glacier(f"The trimlines' elevations come from {', or else '.join(sources)}.")
    return Layer(shapes, features.layer.crs)


def _with_z(run: Run, features: Features) -> list[BaseGeometry | None]:
    """The features' shapes with their Z, which are read again, as ``read_features`` drops it."""
    source = run.algorithm.parameterAsSource(run.values, features.name, run.context)
    shapes = dict(zip(features.ids, features.layer.geometries))
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        geometry = feature.geometry()
        if shapes.get(feature.id()) is not None and geometry.constGet().is3D():
            straight = geometry.constGet().segmentize()
            straight.dropMValue()
            with suppress(ShapelyError):
                shapes[feature.id()] = wkb.loads(bytes(straight.asWkb()))
    return list(shapes.values())


def _at_height(shape: BaseGeometry | None, z: float | None) -> BaseGeometry | None:
    if shape is None or z is None:
        return shape
    return transform(lambda x, y, _=None: (x, y, [z] * len(x)), shape)
