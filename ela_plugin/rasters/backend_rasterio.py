"""The ``Library`` protocol, served by rasterio."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import rasterio
from rasterio import features
from rasterio.crs import CRS
from rasterio.errors import CRSError
from rasterio.transform import Affine
from rasterio.windows import Window
from shapely.affinity import scale
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from .blocks import NODATA, TILED_GEOTIFF, Block, RasterInfo, as_stored


def works() -> bool:
    """A rasterio from pip brings its own PROJ, which may not be able to read the database of QGIS's."""
    try:
        with rasterio.Env():
            return bool(CRS.from_epsg(4326).to_wkt())
    except CRSError:
        return False


def describe(path: str, band: int) -> RasterInfo:
    with rasterio.open(path) as dataset:
        if not 1 <= band <= dataset.count:
            raise OSError(f"it has no band {band}")
        if dataset.transform.is_identity:
            raise OSError("it has no transform")
        return RasterInfo(
            dataset.height,
            dataset.width,
            dataset.transform.to_gdal(),
            dataset.crs.to_wkt() if dataset.crs else "",
            dataset.scales[band - 1],
            dataset.offsets[band - 1],
            dataset.units[band - 1] or "",
            dataset.tags(),
            dataset.dtypes[band - 1] == "uint8",
            dataset.colorinterp[band - 1].name in ("red", "green", "blue"),
        )


def read(path: str, band: int, block: Block, shape: tuple[int, int]) -> Array:
    window = Window(block.column, block.row, block.columns, block.rows)
    with rasterio.open(path) as dataset:
        values = dataset.read(band, window=window, out_shape=shape, masked=True)
    return values.astype(float).filled(np.nan)


def write_blocks(path: str, info: RasterInfo, blocks: Iterable[tuple[Block, Array]]) -> None:
    transform = Affine.from_gdal(*info.transform)
    with rasterio.open(
        path, "w", "GTiff", info.columns, info.rows, 1, info.crs, transform, "float32", NODATA, **TILED_GEOTIFF
    ) as dataset:
        dataset.update_tags(**info.tags)
        if info.unit:
            dataset.set_band_unit(1, info.unit)
        for block, values in blocks:
            dataset.write(as_stored(values), 1, window=Window(block.column, block.row, block.columns, block.rows))


def rasterize(geometry: BaseGeometry, shape: tuple[int, int]) -> Mask:
    # rasterio warns of an identity transform, flipped or not, so the geometry is drawn at twice the size.
    return (
        features.rasterize([scale(geometry, 2, 2, origin=(0, 0))], shape, transform=Affine.scale(2), dtype="uint8") > 0
    )
