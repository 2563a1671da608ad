"""Vatnajökull and the Alps' last-glacial ice, as the validation and the benchmark run them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import MultiPoint
from shapely.geometry.base import BaseGeometry

import harness
from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.geo.frame import LocalFrame
from ela_qgis.ela_plugin.geo.geometry import valid_area, vertices
from ela_qgis.ela_plugin.geo.grid import Grid
from ela_qgis.ela_plugin.rasters.options import Quantity

VATNAJOKULL, ALPS = harness.DATA / "vatnajokull", harness.DATA / "alps_lgm"
#: Smaller basins (km²) are a few cells of the flow.
LEAST_BASIN = 20


def large_basins() -> list[dict[str, Any]]:
    """Vatnajökull's, largest first."""
    rows = [row for row in harness.rows_in(VATNAJOKULL / "basins.gpkg") if row["true_km2"] > LEAST_BASIN]
    return sorted(({**row, "geometry": valid_area(row["geometry"])} for row in rows), key=lambda row: -row["true_km2"])


def cells_in(raster: Path | str, shape: BaseGeometry, crs: str) -> np.ndarray:
    """The values of a raster that the product wrote, in a polygon."""
    glacier = api.make_glacier(crs, shape, monitor=api.Monitor())
    outline = glacier.require_outline()
    window = Raster.open(raster, Quantity.OTHER).read(glacier.frame, outline.bounds, api.Monitor())
    return window.values[window.mask(outline)]


def values_at(raster: Path | str, points: list[BaseGeometry], crs: str) -> np.ndarray:
    """A raster's values at points; NaN where it has none."""
    everywhere = MultiPoint(points)
    frame = LocalFrame.around(everywhere, crs)
    window = Raster.open(raster, Quantity.OTHER).read(frame, frame.bring(everywhere, crs).bounds, api.Monitor())
    x, y = vertices(everywhere).T
    return window.sample(*frame.xy_from(x, y, crs))


def tilt_of(raster: Path | str) -> tuple[float, float]:
    """The rise (m for each m) to the east and north of the plane through a north-up raster in metres."""
    values, (_, width, _, _, _, height) = (
        harness.raster_cells(raster),
        Raster.open(raster, Quantity.OTHER).info.transform,
    )
    row, column = np.nonzero(~np.isnan(values))
    places = np.column_stack([width * column, height * row, np.ones(len(row))])
    east, north, _ = np.linalg.lstsq(places, values[row, column], rcond=None)[0]
    return float(east), float(north)


def steepest_step_at_divides(raster: Path | str, basins: list[BaseGeometry]) -> float:
    """The greatest step (m) between two cells on either side of a divide, beyond the slope on both sides of it."""
    z, (west, cell, _, north, _, _) = harness.raster_cells(raster), Raster.open(raster).info.transform
    grid, steps = Grid(z, west, north, cell), []
    owner = np.max([number * grid.mask(each) for number, each in enumerate(basins, 1)], axis=0)
    for heights, owners in ((z, owner), (z.T, owner.T)):
        rise = np.diff(heights, axis=0)
        is_divide = (owners[1:-2] != owners[2:-1]) & (owners[1:-2] > 0) & (owners[2:-1] > 0)
        beyond = np.maximum(rise[1:-1] - np.maximum(rise[:-2], rise[2:]), np.minimum(rise[:-2], rise[2:]) - rise[1:-1])
        steps.append(beyond[is_divide])
    return float(np.nanmax(np.concatenate(steps)))
