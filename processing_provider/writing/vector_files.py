"""Getting a vector file from memory on to the disk.

Most of OGR's drivers do not report a disk that fills up, and QGIS hears nothing of a last commit that fails. So a
file is written in GDAL's memory, and copied out by Python, which raises on every failure.
"""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ...ela_plugin.rasters.backend_gdal import gdal_errors, required

_CHUNK = 1 << 24


@contextmanager
def memory_folder() -> Iterator[str]:
    """A folder in GDAL's memory, which is deleted afterwards."""
    folder = f"/vsimem/ela-{uuid.uuid4().hex}"
    gdal.Mkdir(folder, 0o755)
    try:
        yield folder
    finally:
        gdal.RmdirRecursive(folder)


def copy_out(memory: str, folder: Path) -> None:
    """Copy every file in GDAL's folder ``memory`` to ``folder`` on disk."""
    for name in gdal.ReadDirRecursive(memory) or ():
        if name.endswith("/"):
            continue
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        source = gdal.VSIFOpenL(f"{memory}/{name}", "rb")
        try:
            with open(folder / name, "wb") as file:
                while chunk := gdal.VSIFReadL(1, min(_CHUNK, gdal.VSIStatL(f"{memory}/{name}").size or 1), source):
                    file.write(chunk)
                file.flush()
                os.fsync(file.fileno())
        finally:
            gdal.VSIFCloseL(source)


def copy_table(source: str, database: Path, table: str) -> None:
    """Put the one layer of ``source`` into a GeoPackage or SQLite file as ``table``. Its other layers stay.

    The file may be open in QGIS, or be an input, so it is changed in place, in one transaction.
    """
    with gdal_errors():
        origin = required(gdal.OpenEx(source, gdal.OF_VECTOR))
        layer = origin.GetLayer(0)
        target = required(gdal.OpenEx(str(database), gdal.OF_VECTOR | gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR))
        try:
            gdal.ErrorReset()
            _require_success(target.StartTransaction())
            _copy_layer(layer, target, table)
            _require_success(target.CommitTransaction())
        except (OSError, RuntimeError):
            with suppress(RuntimeError):
                target.RollbackTransaction()
            raise
        finally:
            del target  # Closes the file.
        written = required(gdal.OpenEx(str(database), gdal.OF_VECTOR))
        if sum(1 for _ in required(written.GetLayerByName(table))) != layer.GetFeatureCount():
            raise OSError("the layer does not hold what was written to it")


def _copy_layer(layer: Any, target: Any, table: str) -> None:
    options = ["OVERWRITE=YES", f"GEOMETRY_NAME={layer.GetGeometryColumn() or 'geom'}"]
    copy = required(target.CreateLayer(table, layer.GetSpatialRef(), layer.GetGeomType(), options))
    for field in layer.schema:
        _require_success(copy.CreateField(field))
    for feature in layer:
        row = ogr.Feature(copy.GetLayerDefn())
        row.SetFrom(feature)
        _require_success(copy.CreateFeature(row))
    _require_success(copy.SyncToDisk())  # Or the spatial index would be built after the commit.


def _require_success(code: int) -> None:
    if code or gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise OSError(gdal.GetLastErrorMsg())
