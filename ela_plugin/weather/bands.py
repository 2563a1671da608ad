"""A glacier as elevation bands, each with its area and its sunshine.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, Index
from ..dem.raster import Raster
from ..geo.cells import fill_nearest
from ..geo.frame import LocalFrame
from ..geo.geometry import padded
from ..geo.grid import Grid
from ..geo.sun import AZIMUTHS, Facets, clear_sky, horizons
from ..hypsometry.curve import Hypsometry
from ..hypsometry.surface import MeasuredSurface
from ..messages.monitor import UNWATCHED, Monitor
from .options import TerrainOptions

_POINTS_PER_BAND, _SLICES = 40, 20  # For a band's sunshine, and for its mean elevation.
#: Slopes over shorter distances (m) are crevasses and noise; shadows need no finer terrain either.
_FINEST_CELL, _FEWEST_CELLS_ACROSS = 20.0, 10
_SURROUNDING_CELLS = 1_000_000
_NEAR_GROUND = 500.0  # m; a DEM that mostly ends nearer than this lacks the shadows.


@dataclass(frozen=True, eq=False)
class Bands:
    """A glacier's elevation bands.

    From the bottom up. The first and last are the toe and the summit, which have no area. ``z`` is a band's mean
    elevation (m) and ``area`` is in m². ``sunshine`` is a table of ``sun.clear_sky``, and ``level_sunshine`` is the
    same for flat, open ground.
    """

    z: Array
    z_low: Array
    z_high: Array
    area: Array
    sunshine: Array
    level_sunshine: Array
    latitude: float

    @property
    def weights(self) -> Array:
        return self.area / self.area.sum()

    def weights_at(self, z: float) -> Array:
        """The bands' weights that interpolate to the elevation ``z`` (m): ``profile @ weights`` is the value there."""
        return np.array([np.interp(z, self.z, unit) for unit in np.eye(len(self.z))])

    def share_above(self, z: Array) -> Array:
        """The share of the area that lies above each of ``z``."""
        inner = slice(1, -1)
        low, high = self.z_low[inner], self.z_high[inner]
        return np.clip((high - np.asarray(z)[..., None]) / (high - low), 0, 1) @ self.weights[inner]


def make_bands(
    hypsometry: Hypsometry, facets: Facets, latitude: float, options: TerrainOptions, monitor: Monitor = UNWATCHED
) -> Bands:
    """Elevation bands with their areas (m²) and clear-sky radiation (W/m²; Hock 1999).

    A band's sunshine is the mean over the ``facets`` in it, or else that of its neighbours.
    """
    edges, areas = hypsometry.bands(options.band_height)
    sunshine = clear_sky(facets, latitude, options.clear_transmissivity, monitor)
    band = np.floor(facets.z / options.band_height)
    sampled_z = [facets.z[band == each].mean() for each in np.unique(band)]
    sampled = np.array([sunshine[band == each].mean(axis=0) for each in np.unique(band)])

    used = areas > 1e-9 * hypsometry.area
    edges = np.clip(edges, hypsometry.z_min, hypsometry.z_max)
    low, high, areas = edges[:-1][used], edges[1:][used], areas[used]
    slices = hypsometry.area_below(low)[:, None] + areas[:, None] * (np.arange(_SLICES) + 0.5) / _SLICES
    means = hypsometry.aar(1 - slices / hypsometry.area).mean(axis=1)
    z, low, high = (np.concatenate([[hypsometry.z_min], each, [hypsometry.z_max]]) for each in (means, low, high))
    return Bands(
        z,
        low,
        high,
        np.pad(areas, 1),
        np.array([np.interp(z, sampled_z, column) for column in sampled.T]).T,
        clear_sky(Facets.level(z), latitude, options.clear_transmissivity, monitor),
        latitude,
    )


def measure_bands(
    surface: MeasuredSurface, dem: Raster, frame: LocalFrame, options: TerrainOptions, monitor: Monitor = UNWATCHED
) -> Bands:
    """A glacier's elevation bands, as ``make_bands`` gives them, from its surface and the DEM round it.

    Slope and aspect come from the ice surface, and shadows from as much of ``dem`` as is in reach.
    """
    cell = max(surface.dem.cell, min(_FINEST_CELL, np.sqrt(surface.outline.area) / _FEWEST_CELLS_ACROSS))
    grid = surface.dem.to_grid(padded(surface.outline.bounds, 2 * cell), cell)
    z = fill_nearest(grid.values)
    southward, eastward = np.gradient(z, cell)
    normal = np.array([-eastward, southward, np.ones(z.shape)]).reshape(3, -1)
    normal /= np.linalg.norm(normal, axis=0)
    share = grid.coverage(surface.outline).ravel()
    inside = np.flatnonzero(share >= share.max() / 2)
    chosen = inside[_spread_over_aspects(np.floor(z.flat[inside] / options.band_height), normal[1, inside])]
    horizon = np.zeros((len(AZIMUTHS), len(chosen)))
    if options.shadow_reach:
        terrain = _surroundings(surface, dem, frame, options.shadow_reach, monitor)
        x, y = grid.centres().reshape(2, -1)[:, chosen]
        horizon = horizons(terrain, x, y, options.shadow_reach, monitor)
    facets = Facets(z.flat[chosen], normal[:, chosen], horizon)
    return make_bands(surface.hypsometry, facets, frame.lat, options, monitor)


def _spread_over_aspects(band: Array, northness: Array) -> Index:
    """A few cells of each band, evenly from its sunniest to its shadiest, so that they stand for all."""
    chosen = []
    for each in np.unique(band):
        cells = np.flatnonzero(band == each)
        count = min(len(cells), _POINTS_PER_BAND)
        ranks = ((np.arange(count) + 0.5) * len(cells) / count).astype(int)
        chosen.append(cells[np.argsort(northness[cells], kind="stable")[ranks]])
    return np.concatenate(chosen)


def _surroundings(surface: MeasuredSurface, dem: Raster, frame: LocalFrame, reach: float, monitor: Monitor) -> Grid:
    """The terrain (m) within ``reach`` (m) of the glacier, which casts its shadows."""
    bounds = padded(surface.outline.bounds, reach)
    monitor.check()
    window = dem.read(frame, bounds, Monitor(), _SURROUNDING_CELLS)
    monitor.check()
    terrain = window.to_grid(bounds, max(window.cell, _FINEST_CELL))
    rim = surface.outline.convex_hull.buffer(min(reach, _NEAR_GROUND)).exterior
    if np.isnan(terrain.sample(*np.array(rim.coords).T)).mean() > 0.5:
        monitor.note("The DEM ends close to the glacier, so the shadows of the mountains around it are missing.")
    return terrain
