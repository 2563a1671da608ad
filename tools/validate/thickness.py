"""GlabTop2 with its defaults, against radar and published thickness."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import harness
from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.geo.cells import interpolate
from ela_qgis.ela_plugin.rasters.blocks import Block
from ela_qgis.ela_plugin.rasters.options import Quantity
from figures import Figure
from harness import DATA

RHONE_KM3 = 1.45


def radar_errors(data: Path = DATA) -> np.ndarray:
    """Modelled less measured thickness (m) at South Glacier's radar points. Off the modelled ice it counts as 0."""
    from pyproj import Transformer

    folder = data / "south_glacier"
    result = harness.run("icethickness", DEM=folder / "dem_SouthGlacier.tif", OUTLINES=folder / "SouthGlacier.shp")
    layer = harness.vector_layer(folder / "IceThick_SouthGlacier.shp")
    x, y, measured = np.array([(p["geometry"].x, p["geometry"].y, p["thick"]) for p in harness.rows_of(layer)]).T
    raster = Raster.open(result["THICKNESS"], Quantity.THICKNESS)
    x, y = Transformer.from_crs(layer.crs().toWkt(), raster.info.crs, always_xy=True).transform(x, y)
    west, width, _, north, _, height = raster.info.transform
    values = raster.read_block(Block(0, 0, raster.info.rows, raster.info.columns))
    return np.nan_to_num(interpolate(values, (x - west) / width, (y - north) / height)) - measured


def rhone(data: Path = DATA, **parameters: Any) -> dict[str, Any]:
    inputs = {"DEM": data / "rhone" / "dem.tif", "OUTLINES": data / "rhone" / "sgi_2016.shp", **parameters}
    return harness.largest(harness.run("icethickness", **inputs).rows())


def _rhone_on(**warp: Any) -> float:
    from osgeo import gdal

    with tempfile.TemporaryDirectory() as folder:
        gdal.Warp(f"{folder}/dem.tif", str(DATA / "rhone" / "dem.tif"), resampleAlg="bilinear", **warp)
        return rhone(DEM=f"{folder}/dem.tif")["volume_km3"]


def _aletsch() -> list[Figure]:
    folder = DATA / "aletsch"
    (row,) = harness.run("icethickness", DEM=folder / "surface.tif", OUTLINES=folder / "outline.gpkg").rows()
    raster = Raster.open(folder / "thickness.tif", Quantity.THICKNESS)
    cells = raster.read_block(Block(0, 0, raster.info.rows, raster.info.columns))
    published = np.nansum(cells) * raster.info.transform[1] ** 2 / 1e9
    return [
        Figure("Aletsch at 100 m: volume", f"{row['volume_km3']:.1f} km³"),
        Figure("Aletsch: volume of Farinotti et al. (2019)", f"{published:.1f} km³"),
    ]


def measure() -> list[Figure]:
    errors, volume = radar_errors(), rhone()["volume_km3"]
    rmse, excess = float(np.sqrt(np.mean(errors**2))), volume / RHONE_KM3 - 1
    seeds = [rhone(SEED=seed)["volume_km3"] for seed in range(1, 6)]
    return [
        Figure(f"South Glacier: RMSE at {len(errors):,} radar points", f"{rmse:.1f} m", "at most 37 m", rmse <= 37),
        Figure("South Glacier: mean error", f"{errors.mean():+.1f} m"),
        Figure("Rhone 2016: volume", f"{volume:.2f} km³", "within 15 % of 1.45 km³", abs(excess) <= 0.15),
        Figure("Rhone: range of the volume over five other seeds", f"{np.ptp(seeds) / volume:.1%}"),
        Figure("Rhone: volume with the DEM resampled to degrees", f"{_rhone_on(dstSRS='EPSG:4326'):.2f} km³"),
        *(
            Figure(
                f"Rhone: volume with the 25 m DEM resampled to {cell} m", f"{_rhone_on(xRes=cell, yRes=cell):.2f} km³"
            )
            for cell in (50, 100)
        ),
        *_aletsch(),
    ]
