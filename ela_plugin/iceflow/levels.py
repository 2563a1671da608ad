"""From coarse to fine: the open ground grows until the glacier lies clear of its edge, and is then refined.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Mask
from ..geo.geometry import bounds_of, padded
from ..messages.errors import InputError, established
from ..messages.monitor import Aside, Monitor
from .basin import RIM, Basin
from .domain import open_domain
from .feeders import FOR_THE_MAIN_VALLEY, down_the_trunk
from .options import GrowthOptions
from .valley import FINER, OpenValley, TrialGlacier

#: The first cells are this many times as large as the last.
_COARSER = 2.0
#: The ground that may feed the glacier gets at most this many times as many cells as the glacier.
_MOST_GROUND = 6.0
_MOST_ROUNDS = 6
#: The ground is laid out anew if this share of what feeds the glacier lies outside it, or if the glacier is so much
#: smaller than expected that its cells should be this much smaller.
_LEFT_OUT, _TOO_COARSE = 0.02, 0.6
#: Between cells, a point counts as in the open ground from this share of those around it, and as thick ice from this.
_PARTLY, _WHOLLY = 0.3, 0.9
#: From one round to the next, the expected area shrinks to no less than this share.
_MOST_SHRINKING = 0.05
#: The last cells are at least this share as wide as the first, and reach so many of the first past the glacier.
_FINEST, _FINE_RIM = 0.25, 1.5
#: The bed is read again for them if that makes its cells this many times finer.
_WORTH_READING = 1.3


def first_glacier(
    basin: Basin, options: GrowthOptions, bare: BaseGeometry | None, weight: float, monitor: Monitor
) -> tuple[Basin, TrialGlacier]:
    """The basin in a window that holds the glacier, and the glacier on coarse cells."""

    def coarse_cell(area: float) -> float:
        spread = max(area, core.sum() * basin.bed.cell**2 / _MOST_GROUND)
        return max(_COARSER * float(np.sqrt(spread / options.flow_cells)), basin.bed.cell)

    core, trial = basin.likely, None
    area = float(core.sum()) * basin.bed.cell**2
    for _ in range(_MOST_ROUNDS):
        cell, remarks, bed = coarse_cell(area), Aside(monitor), basin.bed
        rim = max(RIM * np.sqrt(area), 4 * cell)
        domain = open_domain(bed, bed.with_values(core * 1.0), basin.terminus, cell, rim, basin.reader.frame.lat, bare)
        trial = OpenValley.on(domain, bed, basin.lines, bare, weight, monitor).grow(options, near=trial)
        if not (trial.reach.arrived and trial.own.any()):
            raise InputError(
                "No ELA makes ice flow to the moraine. Check that it lies across a valley floor"
                f"{'' if bare is None else ', and that the bare ground leaves the ice a way'}, or give an outline."
            )
        trial = down_the_trunk(trial, basin, remarks)
        basin, feeding = _ground_feeding(trial, basin, monitor)
        core, area = feeding | basin.likely, max(float(trial.own.sum()) * cell**2, _MOST_SHRINKING * area)
        roomy = ndimage.binary_erosion(
            domain.mesh.inside | np.isnan(domain.grid.values) | domain.walls, iterations=max(int(rim / cell / 2), 2)
        )
        x, y = basin.bed.centres()
        outside = feeding & ~domain.grid.lies_in(roomy, x, y, _PARTLY)
        if outside.sum() * basin.bed.cell**2 < _LEFT_OUT * area and coarse_cell(area) > _TOO_COARSE * cell:
            break
    monitor.adopt(remarks)
    return basin, established(trial)


def refined(basin: Basin, coarse: TrialGlacier, monitor: Monitor) -> TrialGlacier:
    """The same glacier on fine cells, between its neighbours' coarse ice."""
    grid, reader, rough = coarse.sheet.bed, basin.reader, coarse.valley
    cell = max(float(np.sqrt(coarse.own.sum() / coarse.options.flow_cells)), _FINEST) * grid.cell
    # Ice in the valley that all but joins the glacier must have its say, and the tongue room to spread.
    in_valley = basin.inside_on(grid) & coarse.reach.ice.mesh.inside
    near, iced = ndimage.binary_dilation(coarse.own, iterations=3), coarse.sheet.depth > 0
    patches = ndimage.label(iced & in_valley & ~coarse.own)[0]
    core = coarse.own | np.isin(patches, patches[near & (patches > 0)]) | near & in_valley & ~iced
    bed = basin.bed
    if bed.cell > _WORTH_READING * max(cell / FINER, reader.dem.whole(reader.frame).cell):
        bed = reader.read(padded(bounds_of(grid.centres()[:, core].T), 5 * grid.cell), cell / FINER, monitor)
    cell = max(cell, bed.cell)
    wanted, rim = grid.with_values(core * 1.0), _FINE_RIM * max(grid.cell, _COARSER * cell)
    domain = open_domain(bed, wanted, basin.terminus, cell, rim, reader.frame.lat, rough.known_bare, coarse.sheet)
    valley = OpenValley.on(domain, bed, basin.lines, rough.known_bare, rough.weight, monitor)
    lowest = coarse.reach.ela - FOR_THE_MAIN_VALLEY * coarse.ablation_height
    trial = replace(valley, route=rough.route).grow(coarse.options, coarse.softness, coarse, lowest)
    return trial if trial.reach.arrived else coarse


def _ground_feeding(trial: TrialGlacier, basin: Basin, monitor: Monitor) -> tuple[Basin, Mask]:
    """The basin in a window with room for the glacier and all the ground that drains to it, and those cells."""
    grid, ice = trial.sheet.bed, trial.reach.ice
    # A neighbour whose tongue touches the glacier's may be a part of it, and must be seen whole.
    tongues = ndimage.label(trial.thick & (ice.mesh.spread(ice.balance) < 0))[0]
    thick = trial.thick & (trial.own | np.isin(tongues, tongues[trial.own & (tongues > 0)]))
    while True:
        x, y = basin.bed.centres()
        feeding = basin.draining_to(grid.lies_in(thick, x, y, _WHOLLY)) | grid.lies_in(trial.own, x, y)
        wider = basin.around(feeding | basin.likely, monitor)
        if wider is basin:
            return basin, feeding
        basin = wider
