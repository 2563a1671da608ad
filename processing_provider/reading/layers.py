"""QGIS input layers as the core's rasters and geometries."""

from __future__ import annotations

import math

from qgis.core import (
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterRange,
)
from shapely import wkb
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from ...ela_plugin.dem.raster import Raster
from ...ela_plugin.dem.todays_ice import ALREADY_A_BED
from ...ela_plugin.glaciers.inventory import Layer
from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.rasters.options import DemOptions, Quantity, VerticalUnit
from ...ela_plugin.rasters.tags import Content
from ..framework.outputs import Geometry
from ..framework.run import Run
from ..framework.sources import gdal_source
from .crs import placed_crs
from .features import Features
from .mixed import collections_in, only_fitting
from .outlines import only_glaciers, with_rings_filled
from .sublayers import fitting_layer

#: Reading more features than this shows its progress.
_MANY_FEATURES = 500


def read_features(run: Run, name: str, *geometries: Geometry) -> Features:
    """The features of a layer that must have one of ``geometries``; with none named, any layer or table.

    Of a file of several layers, the one that fits is read, and of mixed geometries those that fit.
    Where only polygons will do, closed lines become polygons. Of ``OUTLINES`` from GLIMS, only the glaciers are kept.
    """
    polygons_only = geometries == (Geometry.POLYGON,)
    value = fitting_layer(run, name, geometries)
    source = run.algorithm.parameterAsSource({name: value}, name, run.context)
    if source is None:
        raise InputError(f"{name} cannot be opened as a vector layer.")
    shapes, attributes = [], []
    ids: list[int] = []
    # We repair geometries ourselves, whatever QGIS is set to do with invalid ones.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    count = source.featureCount()
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        run.check()
        if count > _MANY_FEATURES:
            run.show_step(f"Reading {name}", len(ids) / count)
        shapes.append(_to_shapely(feature.geometry()))
        attributes.append(feature.attributes())
        ids.append(feature.id())
    if not ids:
        raise InputError(f"{name} has no features. Check the layer, its filter and its selection.")
    crs = source.sourceCrs()
    if any(shape is None for shape in shapes) or not crs.isValid():
        given = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        lost, own_crs = collections_in(run.algorithm.parameterAsVectorLayer({name: given}, name, run.context))
        shapes = [lost.get(fid) if shape is None else shape for fid, shape in zip(ids, shapes)]
        crs = own_crs if lost and not crs.isValid() else crs
    if geometries and not crs.isValid():
        raise InputError(f"{name} has no CRS. Assign it the CRS that its coordinates are in.")
    features = Features(name, Layer(shapes, placed_crs(run, crs)), crs, source.fields(), attributes, ids)
    features = only_fitting(run, features, geometries)
    features = with_rings_filled(run, features) if polygons_only else features
    return only_glaciers(run, features) if name == "OUTLINES" else features


def optional_features(run: Run, name: str, *geometries: Geometry) -> Features | None:
    return read_features(run, name, *geometries) if run.given(name) else None


def _to_shapely(geometry: QgsGeometry) -> BaseGeometry | None:
    if geometry.isNull() or geometry.isEmpty():
        return None
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    try:
        return wkb.loads(bytes(flat.asWkb()))
    except ShapelyError:
        # Open or too short rings, which QGIS tolerates and GEOS does not.
        mended = QgsGeometry(flat).makeValid()
        # What collapses to a line or a point is a faulty feature, not one of another kind to pass over.
        if mended.isEmpty() or mended.constGet().dimension() < geometry.constGet().dimension():
            return None
        return wkb.loads(bytes(mended.asWkb()))


def open_raster(run: Run, name: str, quantity: Quantity, called: str, band: int | None = None) -> Raster:
    """A raster parameter as the core's ``Raster``, with the layer's own CRS and extra nodata values.

    ``called`` is its name in messages. Without a ``band`` the first is read, with a warning if there are more.
    """
    layer = run.algorithm.parameterAsRasterLayer(run.values, name, run.context)
    if layer is None:
        raise InputError(f"{name} cannot be opened as a raster layer.")
    if layer.providerType() != "gdal":
        raise InputError(f"{name} is not a raster file. Export it as a GeoTIFF first.")
    if band is None:
        _require_own_source(run, name, gdal_source(layer))
    if band is None and layer.bandCount() > 1:
        run.warn(f"The {called} has {layer.bandCount()} bands. The first was used.")
    path, crs = gdal_source(layer), placed_crs(run, layer.crs())
    nodata = tuple(map(_closed_range, layer.dataProvider().userNoDataValues(band or 1)))
    unit = run.options(DemOptions).z_unit if name == "DEM" else VerticalUnit.DECLARED
    return run.call(
        lambda monitor: Raster.open(
            path, quantity, name=called, band=band or 1, crs=crs, z_unit=unit, extra_nodata=nodata, monitor=monitor
        ),
        concerns_every_glacier=True,
    )


def _closed_range(nodata: QgsRasterRange) -> tuple[float, float]:
    """A range of nodata values with both ends included. An end that is NaN is unbounded."""
    kinds = QgsRasterRange.BoundsType
    low = -math.inf if math.isnan(nodata.min()) else nodata.min()
    high = math.inf if math.isnan(nodata.max()) else nodata.max()
    if nodata.bounds() in (kinds.IncludeMax, kinds.Exclusive) and math.isfinite(low):
        low += _beyond_rounding(low)
    if nodata.bounds() in (kinds.IncludeMin, kinds.Exclusive) and math.isfinite(high):
        high -= _beyond_rounding(high)
    return low, high


def _beyond_rounding(value: float) -> float:
    """A step from ``value`` that a float32 does not round away."""
    return max(3e-7 * abs(value), 1e-30)


def _require_own_source(run: Run, name: str, source: str) -> None:
    """Refuse a raster that is given for two parameters. The dialog fills each with the active layer."""
    for definition in run.algorithm.parameterDefinitions():
        other = definition.name()
        if other != name and definition.type() == "raster" and run.given(other):
            layer = run.algorithm.parameterAsRasterLayer(run.values, other, run.context)
            if layer is not None and gdal_source(layer) == source:
                raise InputError(f"{name} and {other} are the same raster. Give each its own.")


def open_dem(run: Run) -> Raster:
    dem = open_raster(run, "DEM", Quantity.ELEVATION, "DEM")
    if dem.content is Content.BED and run.algorithm.needs_surface():
        raise InputError(
            "The DEM is tagged as a bed, but this needs the ice surface. Give the DEM that it was made from."
        )
    return dem


def open_thickness(run: Run) -> Raster | None:
    """The raster of today's ice; None without one, or if the DEM is tagged as a bed and has lost its ice already."""
    if not run.given("THICKNESS"):
        return None
    thickness = open_raster(run, "THICKNESS", Quantity.THICKNESS, "thickness raster")
    if run.given("DEM") and open_dem(run).content is Content.BED:
        run.caveats.note(ALREADY_A_BED)
        return None
    return thickness
