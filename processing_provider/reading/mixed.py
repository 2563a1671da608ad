"""Layers that mix points, lines and polygons, as Google Earth's do: what fits is kept, and the rest is counted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsMapLayer, QgsProviderRegistry, QgsWkbTypes
from shapely import wkb
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from ...ela_plugin.geo.geometry import collect, parts
from ...ela_plugin.geo.rings import enclosed_by
from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.rasters.backend_gdal import gdal_errors, required
from ..framework.outputs import Geometry
from ..framework.run import Run
from .features import Features

#: In the order in which a collection's parts stand for it: a point among them is its label.
_KINDS = {"Polygon": Geometry.POLYGON, "LineString": Geometry.LINE, "Point": Geometry.POINT}
_PICTURES = "image overlays"


def collections_in(layer: QgsMapLayer | None) -> tuple[dict[int, BaseGeometry], QgsCoordinateReferenceSystem]:
    """By feature id, the collections in a file's layer, and its CRS. QGIS 3.22 loses both where they have heights."""
    found, crs = {}, QgsCoordinateReferenceSystem()
    if layer is None or layer.providerType() != "ogr" or layer.wkbType() == QgsWkbTypes.Type.NoGeometry:
        return {}, crs
    uri = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    path = "".join(uri.get(part) or "" for part in ("vsiPrefix", "path", "vsiSuffix"))
    with suppress(OSError, ShapelyError), gdal_errors():
        file = required(gdal.OpenEx(path, gdal.OF_VECTOR))
        own = required(file.GetLayer(uri.get("layerName") or uri.get("layerId") or 0))
        if own.GetSpatialRef():
            crs = QgsCoordinateReferenceSystem.fromWkt(own.GetSpatialRef().ExportToWkt(["FORMAT=WKT2"]))
        for feature in own:
            shape = feature.GetGeometryRef()
            if shape is not None and shape.GetGeometryName() == "GEOMETRYCOLLECTION" and not shape.IsEmpty():
                flat = shape.GetLinearGeometry()
                flat.FlattenTo2D()
                flat.CloseRings()
                found[feature.GetFID()] = wkb.loads(bytes(flat.ExportToWkb()))
    return found, crs


def only_fitting(run: Run, source: Features, geometries: Sequence[Geometry]) -> Features:
    """``source`` without the features and parts that are none of ``geometries``. A row with no geometry stays.

    Where only polygons will do, lines stay to be closed: among polygons, only those that do close.
    """
    polygons_only = list(geometries) == [Geometry.POLYGON]
    wanted = {*geometries, *[Geometry.LINE] * polygons_only} or set(_KINDS.values())
    is_kml = source.has("icon") and source.has("drawOrder")
    pictures = source.column("icon") if is_kml else [None] * len(source.ids)
    pieces = [{} if picture else _by_kind(shape) for shape, picture in zip(source.layer.geometries, pictures)]
    rings_only = polygons_only and any(Geometry.POLYGON in each for each in pieces)
    kept: dict[int, BaseGeometry | None] = {}
    used: Counter[str] = Counter()
    left = Counter(_PICTURES for picture in pictures if picture)
    for row, own in enumerate(pieces):
        kind = next((each for each in own if each in wanted), None)
        if kind is Geometry.LINE and rings_only and enclosed_by(own[kind]) is None:
            kind = None
        left.update(each.value for each in own if each is not kind)
        if kind:
            used[kind.value] += 1
        if kind or not (own or pictures[row]):
            kept[row] = own[kind] if kind else None
    if left and not used:
        must = " or ".join(each.value for each in geometries) or "features"
        raise InputError(f"{source.name} holds {' and '.join(left)}, but must hold {must}.")
    if left:
        run.caveats.note(f"In {source.name}, these were passed over: {_counts_text(left)}.")
    if len(used) > 1 and len(geometries) > 1:
        run.warn_every_glacier(
            f"{source.name} mixes {_counts_text(used)}, and all were used. If some are something else, save the others "
            "as a layer of their own."
        )
    return source.only(kept)


def _by_kind(shape: BaseGeometry | None) -> dict[Geometry, BaseGeometry]:
    if shape is None:
        return {}
    if shape.geom_type != "GeometryCollection":
        return {_KINDS[shape.geom_type.removeprefix("Multi")]: shape}
    return {kind: collect(own) for name, kind in _KINDS.items() if (own := parts(shape, name))}


def _counts_text(kinds: Counter[str]) -> str:
    """The counts in words, as "2 lines and 1 point"."""
    return " and ".join(f"{count} {kind if count > 1 else kind.removesuffix('s')}" for kind, count in kinds.items())
