"""The glaciers that a given ELA would feed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse

from ..common.arrays import Array, Labels, Mask, zero_in_gaps
from ..geo import trees
from ..geo.drainage import route_flow
from ..geo.geometry import Bounds, padded, sides
from ..geo.grid import Grid, cell_for
from ..geo.smooth import coarsened
from ..messages.errors import InputError, established
from ..messages.monitor import Monitor
from .footprint import LARGE_PIECE, Footprint, Sheet, driving_stress, exposure, least_thickness
from .options import GlaciationOptions
from .physics import balance_at, flow_law, sunniness
from .solver import Mesh, steady_ice
from .wide import steady_wide_ice

USUAL_CELLS, MAX_CELLS = 100_000, 1_000_000
#: The ice is first grown on cells 2, 4, 8… times as large, where a front advances faster: down to about this many
#: cells, and only to this tolerance.
_COARSEST_CELLS, _ROUGHLY = 300, 0.03
#: The tolerance on the final cells. It holds for all the ice together, so it is tight for the small glaciers' sake.
_PRECISELY = 5e-5
#: Large cells fill valleys and close gorges, and the ice that this adds may then sustain itself. So they get a higher
#: ELA, by this share of their extra width. It offsets their excess of ice on the Rhine's catchment.
_HELD_BACK = 0.04
#: Thin ice is grown anew on finer cells: the start is thinner by this share of a cell, and at most by this much (m).
_REGROWN, _MOST_REGROWN = 0.1, 60.0
#: Ice much thicker than this (m) keeps its surface on finer cells, and thinner ice its thickness.
_DROWNS_RELIEF = 50.0
#: A margin is traced on cells half as wide as the flow's, if those are this many times the bed's.
_WORTH_HALVING = 1.5
#: The fewest cells across the extent, and in a glacier.
_FEWEST_ACROSS, _LEAST_CELLS = 12, 4
#: A fragment has less than this share of its neighbour's area, and shares this much of its margin with it.
_FRAGMENT, _ATTACHED = 0.1, 0.1


@dataclass(frozen=True, eq=False)
class FedGlacier:
    """One glacier that an ELA feeds. ``tau`` is its mean driving stress (kPa)."""

    footprint: Footprint
    tau: float
    leaves_domain: bool


def cell_size(bounds: Bounds, dem_cell: float, options: GlaciationOptions) -> float:
    """The side (m) of the flow's cells. It does not depend on the ELA, so that two ELAs can be compared."""
    cell = options.cell_size or max(cell_for(bounds, USUAL_CELLS), dem_cell)
    width, height = np.divide(sides(bounds), cell)
    if width * height > MAX_CELLS:
        raise InputError(
            f"The extent has {width * height:,.0f} cells of {cell:g} m; the limit is {MAX_CELLS:,}. Raise "
            f"{options.called('cell_size')}, or give a smaller 'Extent'."
        )
    if min(width, height) < _FEWEST_ACROSS:
        raise InputError(f"The extent is under {_FEWEST_ACROSS} cells of {cell:g} m across. Give a larger 'Extent'.")
    return cell


def grow_sheet(
    bed: Grid, cell: float, ela: Grid, latitude: float, options: GlaciationOptions, monitor: Monitor
) -> Sheet:
    """The steady ice that advances from bare ground under ``ela`` (m). It leaves at the edges and gaps of ``bed``.

    One ELA may sustain more than one glacier. Each size of cell starts from too little ice, and so finds the least.
    """
    law, sheet = flow_law(options).softened(options.softness), None
    for level in _levels(bed.bounds, cell):
        grid = Grid.covering(padded(bed.bounds, level * cell), level * cell)
        grid = grid.with_values(coarsened(bed, grid))
        known = ~np.isnan(grid.values)
        mesh = Mesh(grid.values, known, ~ndimage.binary_erosion(known), grid.cell)
        raised = ela.sample(*grid.centres()[:, known]) + _HELD_BACK * (grid.cell - cell)
        balance = balance_at(raised, sunniness(mesh, latitude), options)
        if sheet is None:
            ice = steady_ice(mesh, law, balance, monitor=monitor)
        else:
            start = (_thickness_on(grid, sheet)[known] - min(_REGROWN * grid.cell, _MOST_REGROWN)).clip(0)
            ice = steady_wide_ice(mesh, law, balance, start, _PRECISELY if level == 1 else _ROUGHLY, monitor)
        sheet = Sheet(grid, ice)
        monitor.check(0.8 / level**2)
    return established(sheet)


def _levels(bounds: Bounds, cell: float) -> list[int]:
    """The sizes of the cells, as multiples of ``cell``, the largest first."""
    across, levels = np.divide(sides(bounds), cell), [1]
    while (across := across / 2).min() >= _FEWEST_ACROSS and across.prod() >= _COARSEST_CELLS:
        levels.insert(0, 2 * levels[0])
    return levels


def _thickness_on(bed: Grid, coarse: Sheet) -> Array:
    """The coarse ice (m) on finer cells. Thick ice draped over their relief would flow a million times too fast."""
    draped = coarse.depth_on(bed).clip(0)
    level = zero_in_gaps(coarse.bed.with_values(coarse.level).sample(*bed.centres()) - bed.values).clip(0)
    return draped + (level - draped) * draped**2 / (draped**2 + _DROWNS_RELIEF**2)


def glaciers_of(sheet: Sheet, bed: Grid, options: GlaciationOptions, monitor: Monitor) -> list[FedGlacier]:
    """The sheet's glaciers, largest first. Each is a tongue, with all the ice that flows to it."""
    basins, glaciers = _basins(sheet, options, monitor), []
    by_edge = ndimage.maximum_filter(sheet.ice.mesh.drains, 3) & (sheet.depth > options.least_thickness)
    slope = np.hypot(*np.gradient(sheet.level, sheet.bed.cell))
    iced = sheet.bed.with_values((sheet.depth > 0) * 1.0)
    # Each glacier's work keeps to its own window, or it would grow with the square of the extent.
    for number, where in enumerate(ndimage.find_objects(basins), 1):
        monitor.check()
        if where is None or (own := basins[where] == number).sum() < _LEAST_CELLS:
            continue
        footprint = _footprint(sheet, iced, own, where, bed, options)
        if footprint.cells.sum() * footprint.ground.cell**2 >= max(1e6 * options.least_area, 2 * sheet.bed.cell**2):
            tau = driving_stress(sheet.depth[where][own], slope[where][own])
            glaciers.append(FedGlacier(footprint, tau, bool(by_edge[where][own].any())))
    return sorted(glaciers, key=lambda each: -each.footprint.cells.sum())


def _basins(sheet: Sheet, options: GlaciationOptions, monitor: Monitor) -> Labels:
    """Each cell's glacier, numbered from 1: the tongue that its ice flows to."""
    mesh, ice = sheet.ice.mesh, sheet.depth > 0
    melting = ice & (mesh.spread(sheet.ice.balance) < 0)
    # Thin ice joins all tongues along the equilibrium line, so only the thick marks one.
    tongues, count = ndimage.label(melting & (sheet.depth > 2 * options.least_thickness))
    ahead = route_flow(sheet.bed.with_values(mesh.spread(sheet.ice.surface, np.nan)), monitor).ahead
    ends = trees.roots(np.where((ice & (tongues == 0)).ravel(), ahead, np.arange(ice.size)))
    basins = np.where(ice, tongues.ravel()[ends].reshape(ice.shape), 0)
    # The thin fringe of a tongue flows off it, not to it.
    fringe = melting & (basins == 0)
    basins = np.where(fringe, ndimage.maximum_filter(tongues, 3), basins)
    rest = ndimage.label(ice & (basins == 0))[0]
    basins = np.where(rest > 0, rest + count, basins).astype(np.int32)
    return _without_fragments(basins, sheet.depth > options.least_thickness)


def _without_fragments(basins: Labels, thick: Mask) -> Labels:
    """``basins`` with each fragment merged into its large neighbour.

    A small lobe on a glacier's flank is part of that glacier, though its ice never reaches the tongue.
    """
    own, count = np.where(thick, basins, 0), int(basins.max()) + 1
    here, there = (np.concatenate([own[each].ravel(), own.T[each].ravel()]) for each in (np.s_[1:], np.s_[:-1]))
    borders = sparse.csr_matrix((here != there, (here, there)), (count, count), dtype=float)
    borders, sizes = (borders + borders.T).sorted_indices(), np.bincount(own.ravel(), minlength=count)
    merged = np.arange(count)
    for number in np.flatnonzero(sizes[1:]) + 1:
        row = slice(*borders.indptr[number : number + 2])
        beside, lengths = borders.indices[row], borders.data[row]
        larger = lengths * (beside > 0) * (sizes[number] < _FRAGMENT * sizes[beside])
        if larger.max(initial=0) > _ATTACHED * lengths.sum():
            merged[number] = beside[np.argmax(larger)]
    return trees.roots(merged)[basins].astype(np.int32)


def _footprint(
    sheet: Sheet, iced: Grid, own: Mask, where: tuple[slice, ...], bed: Grid, options: GlaciationOptions
) -> Footprint:
    """One glacier of the sheet as it would be mapped.

    ``own`` marks the glacier in the window ``where`` of the sheet, and ``iced`` is 1 on all the ice.
    """
    (rows, columns), flow = where, sheet.bed
    (west, east), (north, south) = flow.from_pixels(
        np.array([columns.start, columns.stop]), np.array([rows.start, rows.stop])
    )
    finer = 2 if flow.cell > _WORTH_HALVING * bed.cell else 1
    ground = bed.resampled(padded((west, south, east, north), 3 * flow.cell), flow.cell / finer)
    least = least_thickness(sheet.depth[where][own], options, options.softness)
    excess = sheet.depth_on(ground) - exposure(ground) * least
    # Its share of the ice around, so that only a neighbour cuts it off.
    rimmed = Grid(np.pad(own * 1.0, 5), west - 5 * flow.cell, north + 5 * flow.cell, flow.cell)
    cells = (excess > 0) & ~np.isnan(ground.values)
    x, y = ground.centres()[:, cells]
    cells[cells] = rimmed.sample(x, y) > zero_in_gaps(iced.sample(x, y)) / 2
    pieces = ndimage.label(cells)[0]
    sizes = np.bincount(pieces[cells], minlength=1)
    return Footprint(ground, (sizes > LARGE_PIECE * sizes.sum())[pieces], excess, sheet.surface)
