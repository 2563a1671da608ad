"""Which of a project's layers may be the DEM under a moraine."""

from __future__ import annotations

from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsProject,
    QgsRasterLayer,
    QgsVector,
)

from ...ela_plugin.rasters.tags import Content, content_of


def possible_dems(project: QgsProject) -> list[QgsRasterLayer]:
    """The project's rasters from the top down, but for web maps, pictures, and those tagged as ice."""
    layers = (node.layer() for node in project.layerTreeRoot().findLayers())
    return [layer for layer in dict.fromkeys(layers) if isinstance(layer, QgsRasterLayer) and _may_be_dem(layer)]


def _may_be_dem(layer: QgsRasterLayer) -> bool:
    """Whether the layer could hold elevations, and is no picture."""
    if not layer.isValid() or layer.providerType() != "gdal" or layer.bandCount() != 1:
        return False
    if layer.dataProvider().sourceDataType(1) == Qgis.DataType.Byte:
        return False
    try:
        dataset = gdal.Open(layer.source())
    except RuntimeError:
        dataset = None
    return dataset is None or content_of(dataset.GetMetadata() or {}) not in (Content.THICKNESS, Content.ICE_SURFACE)


def lies_under(layer: QgsRasterLayer, line: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> bool:
    moved = QgsGeometry(line)
    try:
        moved.transform(QgsCoordinateTransform(crs, layer.crs(), QgsProject.instance()))
    except QgsCsException:
        return False
    # A DEM across the antimeridian runs on beyond 180°.
    box = moved.boundingBox()
    turns = (0, 360, -360) if layer.crs().isGeographic() else (0,)
    return any(layer.extent().intersects(box + QgsVector(turn, 0)) for turn in turns)
