"""The real glaciers with their ice taken off, in ``stripped/``."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

import harness
from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.geo.drainage import route_flow
from ela_qgis.ela_plugin.geo.geometry import padded, parts, points_of

REGIONS = ("bernese", "bernina", "tyrol")


@dataclass(frozen=True)
class Stripped:
    """``truth`` is the row of the real outline."""

    region: str
    folder: Path
    crs: str
    toe: BaseGeometry
    truth: dict[str, Any]


def stripped(data: Path = harness.DATA, regions: tuple[str, ...] = REGIONS) -> list[Stripped]:
    glaciers = []
    for region in regions:
        folder = data / "stripped" / region
        toes = harness.vector_layer(folder / "toes.gpkg")
        truths = {row["name"]: row for row in harness.rows_in(folder / "outlines.gpkg")}
        crs = toes.crs().authid()
        glaciers += [
            Stripped(region, folder, crs, row["geometry"], truths[row["name"]]) for row in harness.rows_of(toes)
        ]
    return glaciers


def small_ones(data: Path = harness.DATA) -> list[Stripped]:
    """Those from 0.8 km² that meet the larger ones' condition: four fifths drain through the lowest of the margin."""
    glaciers = []
    for region, like in {each.region: each for each in stripped(data)}.items():
        dem = Raster.open(like.folder / "bed.tif")
        for row in (each for each in harness.rows_in(like.folder / "small.gpkg") if each["true_km2"] >= 0.8):
            glacier = api.make_glacier(like.crs, outline=row["geometry"], monitor=api.Monitor())
            outline = glacier.require_outline()
            bounds = padded(outline.bounds, 200)
            window = dem.read(glacier.frame, bounds, api.Monitor())
            bed = window.to_grid(bounds, window.cell)
            margin = points_of(max(parts(outline), key=lambda part: part.area).exterior, 10)[:-1]
            # The larger ones' toes are 0.28 times the root of their area long.
            arm = round(0.14 * outline.area**0.5 / 10)
            toe = LineString(np.roll(margin, arm - np.nanargmin(bed.sample(*margin.T)), axis=0)[: 2 * arm + 1])
            if route_flow(bed).catchment(toe)[bed.mask(outline)].mean() >= 0.8:
                glaciers.append(Stripped(region, like.folder, like.crs, glacier.frame.export(toe, like.crs), row))
    return glaciers


def overlap(first: BaseGeometry, second: BaseGeometry) -> float:
    """Intersection over union."""
    first, second = first.buffer(0), second.buffer(0)
    return float(first.intersection(second).area / first.union(second).area)
