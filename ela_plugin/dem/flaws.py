"""Cells of a DEM that stand apart from their surroundings as no terrain does.

They are pits, spikes, and voids whose fill value an earlier resampling has smeared. A cliff differs from them in
that it leads from one level to another, so its cells lie within the range of the ground round it.

The thresholds were set on the real and the damaged DEMs of docs/validation/inputs.md, with none left out.

The thresholds were set on the real and the damaged DEMs of docs/validation/inputs.md, with none left out.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..common.arrays import EIGHT_NEIGHBOURS, Array, Index, Mask

#: A pit or spike passes a ring of r cells by more than metres + share × cell × r². Real DEMs stay below these.
_PIT, _SPIKE = (25.0, 0.1), (30.0, 0.4)
#: Cells coarser than this (m) skip gorges and ridges, which then look like pits and spikes. For each further such
#: size the limit grows by this share of the ring's roughness, up to the last. Set on real DEMs of 100 m to 1 km.
_FINE_CELL, _ROUGHNESS_SHARE, _MOST_ROUGHNESS_SHARE = 50.0, 0.15, 1.5
#: The radii r that are tried.
_RING_RADII = (1, 2, 3, 4, 6)
#: A step between neighbours of more than metres + share × cell is a wall, and a bend of as much is a kink.
_WALL, _KINK = (35.0, 1.5), (15.0, 0.3)
#: Walled-off ground is terrain from this area (m²), or from this share of the largest region's.
_PLATEAU_AREA, _PLATEAU_SHARE = 500_000.0, 1 / 4
#: How far (cells) a flaw's skirt is followed.
#: On cells over the second size (m) real terrain is full of kinks, so only a flaw with a wall has a skirt.
_SKIRT_CELLS, _KINKED_CELL = 6, 75.0
#: A speck of data in a gap has at most so many cells, and this share of the largest piece's.
_SPECK_CELLS, _SPECK_SHARE = 100, 1 / 4
#: A ring says nothing of a summit unless this share of it has data, as half a ring at the data's edge has not.
_RING_KNOWN = 0.7
#: A real horn falls within a ring by less than this many times its fall from there to twice as far.
_HORN_SHARPNESS = 1.5
#: A step of more than metres + share × cell is abrupt: no cliff is, so such a patch is a flaw even at the edge.
_ABRUPT = (100.0, 10.0)
#: Terrain, unlike a fill value, slopes in over this share of its cells, and in so many at the least.
_UNEVEN_SHARE, _UNEVEN_CELLS = 1 / 3, 4


def find_flaws(z: Array, cell: float) -> Mask:
    """The cells of a DEM that are pits, spikes or smeared voids, with their skirts.

    ``z`` is in metres, NaN in gaps, on cells of about ``cell`` metres.
    """
    if min(z.shape) < 3:
        return np.zeros(z.shape, bool)
    wall, kink = (metres + share * cell for metres, share in (_WALL, _KINK))
    specks = _stranded_specks(z, ~np.isnan(z), wall)
    z = np.where(specks, np.nan, z)
    skirt = (steepest := _largest_steps(z)) > wall
    flaws = _needle_peaks(z, cell, *_SPIKE) | _needle_peaks(-z, cell, *_PIT) | _walled_off(z, steepest, cell, wall)
    if not flaws.any():
        return specks
    with_skirt = flaws & skirt if cell > _KINKED_CELL else flaws
    skirt[1:-1] |= np.abs(np.diff(z, 2, axis=0)) > kink
    skirt[:, 1:-1] |= np.abs(np.diff(z, 2, axis=1)) > kink
    flaws = (flaws | ndimage.binary_dilation(with_skirt, EIGHT_NEIGHBOURS, _SKIRT_CELLS, skirt)) & ~np.isnan(z)
    return specks | flaws | _stranded_specks(z, ~flaws & ~np.isnan(z), wall)


def _stranded_specks(z: Array, known: Mask, wall: float) -> Mask:
    """The specks of data in a gap that lie too far above or below the nearest ground for any slope to lead there."""
    if known.all() or not known.any():
        return np.zeros(z.shape, bool)
    pieces, _ = ndimage.label(known)
    sizes = np.bincount(pieces[known])
    specks = known & (sizes <= min(_SPECK_CELLS, _SPECK_SHARE * sizes.max()))[pieces]
    if specks.any():
        shore = known & ~specks & _highest_around(np.pad(~known, 1))
        distance, nearest = cKDTree(np.argwhere(shore)).query(np.argwhere(specks))
        stranded = pieces[specks][np.abs(z[specks] - z[shore][nearest]) > wall * distance]
        specks[specks] = np.isin(pieces[specks], stranded)
    return specks


def _highest_around(values: np.ndarray) -> np.ndarray:
    """The greatest of the nine cells round each but the outermost. It is far faster than ``maximum_filter``."""
    for _ in range(2):
        highest = np.maximum(values[:-2], values[2:])
        values = np.maximum(highest, values[1:-1], out=highest).T
    return values


def _largest_steps(z: Array) -> Array:
    """Each cell's largest step (m) to one of its four neighbours."""
    down, across = (np.abs(np.diff(z, axis=axis)) for axis in (0, 1))
    steps = np.zeros(z.shape)
    for side, step in ((steps[1:], down), (steps[:-1], down), (steps[:, 1:], across), (steps[:, :-1], across)):
        np.fmax(side, step, out=side)
    return steps


@cache
def _square_ring(radius: int) -> tuple[Index, ...]:
    """The rows and columns of a square ring's cells, counted from its corner."""
    return np.nonzero(np.pad(np.zeros((2 * radius - 1,) * 2), 1, constant_values=1))


def _needle_peaks(z: Array, cell: float, metres: float, share: float) -> Mask:
    """The cells of summits that stand too far above a ring round them; for pits, pass −z.

    A real horn falls on beyond the ring as steeply as within it.
    """
    rim = 2 * _RING_RADII[-1]
    known = np.pad(z, rim, constant_values=-np.inf)
    known[np.isnan(known)] = -np.inf
    row, column = np.nonzero(z == _highest_around(known[rim - 1 : 1 - rim, rim - 1 : 1 - rim]))
    lowest = np.min([known[row + rim + i, column + rim + j] for i, j in ((0, 1), (1, 0), (0, -1), (-1, 0))], axis=0)
    row, column = (each[z[row, column] > lowest + 1] for each in (row, column))

    def ring(radius: int, summits: Index | slice, cells: slice = np.s_[:]) -> Array:
        """The elevations (m) of each summit's ring, one row each; −inf in gaps."""
        i, j = (each[cells] + rim - radius for each in _square_ring(radius))
        return known[row[summits, None] + i, column[summits, None] + j]

    def highest_of(rings: Array) -> Array:
        return np.where(np.isfinite(rings).mean(axis=1) > _RING_KNOWN, rings.max(axis=1), np.nan)

    found, top = np.zeros(z.shape, bool), z[row, column]
    leeway = np.clip(_ROUGHNESS_SHARE * (cell / _FINE_CELL - 1), 0, _MOST_ROUGHNESS_SHARE)
    for radius in _RING_RADII:
        least = metres + share * cell * radius**2
        # A few cells of the ring rule out nearly all summits, and spare reading the rest.
        high = np.flatnonzero(top - ring(radius, np.s_[:], np.s_[:: 2 * radius]).max(axis=1) > least)
        near = highest_of(rings := ring(radius, high))
        rise, fall = top[high] - near, near - highest_of(ring(2 * radius, high))
        sharp = (
            (rise > least + leeway * _roughness(rings)) & ~(rise < _HORN_SHARPNESS * fall) & ~found[row, column][high]
        )
        for i, j in zip(row[high[sharp]], column[high[sharp]]):
            found[max(i - radius + 1, 0) : i + radius, max(j - radius + 1, 0) : j + radius] = True
    return found


def _roughness(rings: Array) -> Array:
    """The range (m) of the means of each ring's opposite cells, which is free of the ground's tilt."""
    pairs = rings + rings[:, ::-1]
    level = np.where(np.isinf(pairs), np.nan, pairs / 2)
    return np.nan_to_num(np.fmax.reduce(level, axis=1) - np.fmin.reduce(level, axis=1))


def _walled_off(z: Array, steepest: Array, cell: float, wall: float) -> Mask:
    """Patches that no gentle path joins to the terrain, and that reach above or below all the ground round them."""
    found = np.zeros(z.shape, bool)
    if not (steepest > wall).any():
        return found
    ground = _terrain_between_walls(z, steepest, cell, wall)
    patches, _ = ndimage.label(~ground & ~np.isnan(z), EIGHT_NEIGHBOURS)
    for number, spans in enumerate(ndimage.find_objects(patches), 1):
        box = tuple(slice(max(span.start - 1, 0), span.stop + 1) for span in spans)
        patch = patches[box] == number
        own, around = z[box][patch], z[box][ndimage.binary_dilation(patch, EIGHT_NEIGHBOURS) & ground[box]]
        if not around.size:
            continue
        step, above = steepest[box][patch].max(), own.max() - around.max()
        is_abrupt = step > _ABRUPT[0] + _ABRUPT[1] * cell
        # The ground that a cliff leads to may lie beyond the window.
        is_cut = any(span.start == 0 or span.stop == size for span, size in zip(spans, z.shape))
        is_pit, is_spike = around.min() - own.min() > _PIT[0], above > _SPIKE[0] and (is_abrupt or step > above / 2)
        if (is_pit or is_spike) and (is_abrupt or not is_cut):
            found[box] |= patch
    return found


def _terrain_between_walls(z: Array, steepest: Array, cell: float, wall: float) -> Mask:
    """The regions between walls that are terrain: uneven, unlike a fill value, and large or cut by the window."""
    lattice = np.zeros((2 * z.shape[0] - 1, 2 * z.shape[1] - 1), bool)
    lattice[::2, ::2] = ~np.isnan(z)
    lattice[1::2, ::2], lattice[::2, 1::2] = (np.abs(np.diff(z, axis=axis)) <= wall for axis in (0, 1))
    labels, count = ndimage.label(lattice)
    regions = labels[::2, ::2]
    uneven = np.bincount(regions[(steepest > 0) & (steepest <= wall)], minlength=count + 1)
    at_edge = np.zeros(count + 1, bool)
    at_edge[np.concatenate([regions[0], regions[-1], regions[:, 0], regions[:, -1]])] = True
    mostly_uneven = uneven > _UNEVEN_SHARE * np.bincount(regions.ravel(), minlength=count + 1)
    is_large = (uneven > _PLATEAU_SHARE * uneven.max()) | (mostly_uneven & (uneven * cell**2 > _PLATEAU_AREA))
    return (is_large | (at_edge & mostly_uneven & (uneven >= _UNEVEN_CELLS)))[regions]
