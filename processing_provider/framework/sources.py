"""Where an input layer's data lie: a layer's source is neither a path nor one file."""

from __future__ import annotations

import html
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.messages.privacy import file_name
from ...ela_plugin.rasters.archives import ARCHIVE_PREFIXES, raster_in_archive

_ARCHIVES = {**ARCHIVE_PREFIXES, ".gz": "/vsigzip/"}
#: The property in which a layer that we opened keeps its path into an archive.
_OWN_PATH = "ela/path"
_SIDECARS = "GDAL_PAM_ENABLED"


def archived_rasters(
    algorithm: QgsProcessingAlgorithm, values: dict[str, Any], context: QgsProcessingContext
) -> dict[str, QgsRasterLayer]:
    """A layer for each raster that is given as a path to an archive, or into one.

    Processing opens only an archive of one file, and in QGIS 3.22 no path into one.
    """
    layers, options = {}, QgsRasterLayer.LayerOptions(False, context.transformContext())
    for name in (each.name() for each in algorithm.parameterDefinitions() if each.type() == "raster"):
        path = raster_in_archive(values[name], name) if isinstance(values.get(name), str) else ""
        if path.startswith(("/vsizip/", "/vsitar/")):
            layer = _layer_in_archive(path, name, options)
            if not layer.isValid():
                raise InputError(f"{name} cannot be read as a raster: {file_name(path)}. Check its archive.")
            layers[name] = context.temporaryLayerStore().addMapLayer(layer)
    return layers


def _layer_in_archive(path: str, name: str, options: QgsRasterLayer.LayerOptions) -> QgsRasterLayer:
    """A layer for a raster in an archive, which leaves the archive as it is.

    QGIS works out statistics for each new layer, and GDAL would save them as an .aux.xml file inside the archive. So
    such files are switched off meanwhile, and the layer is a VRT in memory, which holds what an existing one says.
    That also serves QGIS 3.22, which cannot open a raster in a tar file, and may crash as it tries.
    """
    from osgeo import gdal

    vrt = f"/vsimem/ela-{uuid.uuid4().hex}/{file_name(path)}"
    with _gdal_errors_ignored():
        if dataset := gdal.OpenEx(path, gdal.OF_RASTER):
            gdal.GetDriverByName("VRT").CreateCopy(vrt, dataset)
    earlier = gdal.GetThreadLocalConfigOption(_SIDECARS, None)
    gdal.SetThreadLocalConfigOption(_SIDECARS, "NO")
    try:
        layer = QgsRasterLayer(vrt, name, "gdal", options)
    finally:
        gdal.SetThreadLocalConfigOption(_SIDECARS, earlier)
    layer.setCustomProperty(_OWN_PATH, path)
    return layer


def gdal_source(layer: QgsRasterLayer) -> str:
    """What GDAL opens, with any credentials filled in, and then the layer's open options as QGIS writes them."""
    if own := layer.customProperty(_OWN_PATH):
        return str(own)
    path, *extras = re.split(r"\|(?=option:|credential:|layername=)", layer.dataProvider().dataSourceUri(True))
    path = re.sub(r"\s*authcfg='[^']*'", "", path)
    if not path.startswith("/vsi"):
        path = next((prefix for end, prefix in _ARCHIVES.items() if path.lower().endswith(end)), "") + path
    return "|".join([path, *(extra for extra in extras if extra.startswith("option:"))])


def files_of(layer: QgsMapLayer) -> Iterator[tuple[Path, str]]:
    """Every file on disk that the layer is made of, with the layer's name in it where a file holds several."""
    for each in _with_linked_layers(layer, {}).values():
        yield from _files(each.providerType(), each.source(), each)
        if each.providerType() == "virtual":
            for part in QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(each.source().encode())).sourceLayers():
                yield from _files(part.provider(), part.source())


def _with_linked_layers(layer: QgsMapLayer, found: dict[str, QgsMapLayer]) -> dict[str, QgsMapLayer]:
    """By id, the layer, those joined to it, and those that it queries as a virtual layer."""
    found[layer.id()] = layer
    if isinstance(layer, QgsVectorLayer):
        project = layer.project()
        queried = [project.mapLayer(each.layerId()) for each in layer.dependencies()] if project else []
        for other in (*queried, *(join.joinLayer() for join in layer.vectorJoins())):
            if other is not None and other.id() not in found:
                _with_linked_layers(other, found)
    return found


def _files(provider: str, source: str, layer: QgsMapLayer | None = None) -> Iterator[tuple[Path, str]]:
    uri = QgsProviderRegistry.instance().decodeUri(provider, source)
    main = uri.get("path") or ""
    if not main or "://" in main:
        return
    yield _on_disk(main), uri.get("layerName") or ""
    members = _members(gdal_source(layer).split("|")[0] if layer and provider == "gdal" else main, set())
    yield from ((file, "") for file in map(_on_disk, members) if file != _on_disk(main))


def _on_disk(path: str) -> Path:
    """The file on disk behind a GDAL path: for a member of an archive, the archive."""
    if not path.startswith("/vsi"):
        return Path(path)
    inner = Path(re.sub(r"^(/vsi\w+/)+|[{}]", "", path))
    return next((each for each in (inner, *inner.parents) if each.is_file()), inner)


def _members(path: str, seen: set[str]) -> set[str]:
    """Sidecars, and the tiles of a VRT and of the VRTs in it."""
    from osgeo import gdal

    with _gdal_errors_ignored():
        dataset = gdal.OpenEx(path)
        new = set((dataset.GetFileList() if dataset else None) or ()) - seen
        if dataset and dataset.GetDriver().GetDescription() == "VRT":
            new |= _subdataset_files("".join(dataset.GetMetadata("xml:VRT") or ()), Path(path).parent) - seen
        seen |= new
        for file in new:
            if file != path and file.lower().endswith(".vrt"):
                _members(file, seen)
    return seen


def _subdataset_files(vrt: str, folder: Path) -> set[str]:
    """The files behind a VRT's tiles such as ``GPKG:dems.gpkg:north``, for which GDAL lists none."""
    tiles = [html.unescape(tile) for tile in re.findall(r"<Source(?:Filename|Dataset)[^>]*>(\w\w+:[^<]*)", vrt)]
    pieces = (piece for tile in tiles for piece in re.findall(r'(?:\b[A-Za-z]:(?=[/\\]))?[^:"]+', tile))
    return {str(folder / piece) for piece in pieces if os.path.isfile(folder / piece)}


@contextmanager
def _gdal_errors_ignored() -> Iterator[None]:
    from osgeo import gdal

    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        with suppress(RuntimeError):
            yield
    finally:
        gdal.PopErrorHandler()
