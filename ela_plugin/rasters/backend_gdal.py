"""The ``Library`` protocol, served by ``osgeo.gdal``.

Whether GDAL raises or returns None is a process-wide switch that belongs to the host, so both are handled.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from osgeo import gdal, ogr, osr
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from .blocks import NO_TRANSFORM, NODATA, OPEN_OPTION, TILED_GEOTIFF, Block, RasterInfo, as_stored


@contextmanager
def gdal_errors() -> Iterator[None]:
    """Keep GDAL quiet meanwhile, and raise its errors as ``OSError``."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        yield
    except RuntimeError as error:
        raise OSError(str(error)) from error
    finally:
        gdal.PopErrorHandler()


def required(result: Any) -> Any:
    if result is None:
        raise OSError(gdal.GetLastErrorMsg())
    return result


def _open(source: str) -> Any:
    """The dataset as QGIS opens it: with the options after the path, and warped where control points place it."""
    path, *options = source.split(OPEN_OPTION)
    dataset = required(gdal.OpenEx(path, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, open_options=options))
    if dataset.GetGCPCount() and dataset.GetGeoTransform() == NO_TRANSFORM:
        return required(gdal.Warp("", dataset, format="VRT", dstNodata=NODATA, outputType=gdal.GDT_Float32))
    return dataset


def _read_band(band: Any, block: Block, shape: tuple[int, int]) -> Array:
    # Through bytes, as gdal_array breaks whenever numpy is not the one that GDAL was built with.
    data = band.ReadRaster(block.column, block.row, block.columns, block.rows, *shape[::-1], gdal.GDT_Float64)
    return np.frombuffer(required(data), float).reshape(shape)


def describe(path: str, band: int) -> RasterInfo:
    with gdal_errors():
        dataset = _open(path)
        if not 1 <= band <= dataset.RasterCount:
            raise OSError(f"it has no band {band}")
        values = dataset.GetRasterBand(band)
        return RasterInfo(
            dataset.RasterYSize,
            dataset.RasterXSize,
            dataset.GetGeoTransform(),
            dataset.GetProjection(),
            values.GetScale() or 1.0,
            values.GetOffset() or 0.0,
            values.GetUnitType(),
            dataset.GetMetadata() or {},
            values.DataType == gdal.GDT_Byte,
            values.GetColorInterpretation() in (gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand),
        )


def read(path: str, band: int, block: Block, shape: tuple[int, int]) -> Array:
    with gdal_errors():
        dataset = _open(path)
        values = dataset.GetRasterBand(band)
        valid = _read_band(values.GetMaskBand(), block, shape) > 0
        return np.where(valid, _read_band(values, block, shape), np.nan)


def write_blocks(path: str, info: RasterInfo, blocks: Iterable[tuple[Block, Array]]) -> None:
    options = [f"{name}={value}" for name, value in TILED_GEOTIFF.items()]
    with gdal_errors():
        driver = gdal.GetDriverByName("GTiff")
        dataset = required(driver.Create(path, info.columns, info.rows, 1, gdal.GDT_Float32, options))
        try:
            _describe_as(dataset, info)
            for block, values in blocks:
                gdal.ErrorReset()
                dataset.WriteRaster(block.column, block.row, block.columns, block.rows, as_stored(values).tobytes())
                # At once, so that tiles do not pile up in the host's cache and a full disk is noticed.
                dataset.FlushCache()
                if gdal.GetLastErrorType() >= gdal.CE_Failure:
                    raise OSError(gdal.GetLastErrorMsg())
        finally:
            del dataset  # Closes the file, which a traceback would otherwise hold open.


def _describe_as(dataset: Any, info: RasterInfo) -> None:
    reference = osr.SpatialReference()
    reference.SetFromUserInput(str(info.crs))
    dataset.SetSpatialRef(reference)
    dataset.SetGeoTransform(info.transform)
    dataset.SetMetadata(dict(info.tags))
    band = dataset.GetRasterBand(1)
    band.SetNoDataValue(NODATA)
    if info.unit:
        band.SetUnitType(info.unit)


def rasterize(geometry: BaseGeometry, shape: tuple[int, int]) -> Mask:
    with gdal_errors():
        source = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("")
        layer = source.CreateLayer("shapes")
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkb(geometry.wkb))
        layer.CreateFeature(feature)
        canvas = gdal.GetDriverByName("MEM").Create("", shape[1], shape[0], 1, gdal.GDT_Byte)
        canvas.SetGeoTransform((0, 1, 0, 0, 0, 1))
        gdal.RasterizeLayer(canvas, [1], layer, burn_values=[1])
        return np.frombuffer(canvas.ReadRaster(), np.uint8).reshape(shape) > 0
