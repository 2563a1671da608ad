"""The margin of a grown icefield, and which outlet each part of it feeds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..common.arrays import Index, Mask
from ..geo.cells import fill_nearest
from ..geo.drainage import route_flow
from ..geo.smooth import smoothed
from ..iceflow.footprint import Footprint, least_thickness
from ..iceflow.valley import TrialGlacier
from ..messages.monitor import Monitor
from .divides import RELIEF_SHARES, least_cells, tongue_cells, without_slivers


@dataclass(frozen=True, eq=False)
class Extent:
    """The ground that a grown icefield covers, split among its outlets.

    ``labels`` are on the cells of ``whole``: the moraines' outlets in their order, then modelled ones; −1 off it.
    """

    whole: Footprint
    labels: Index


def thick_ice(trials: Sequence[TrialGlacier], finds_outlets: bool = True) -> tuple[Footprint, Index]:
    """The moraines' glaciers and perhaps all ice that joins them; and each cell's glacier, −1 in the rest."""
    first, valley = trials[0], trials[0].valley
    ground, covered = valley.ground, np.array([each.footprint.cells for each in trials])
    feeding = (first.sheet.bed.with_values(each.reach.ice.mesh.spread(each.share)) for each in trials)
    shares = [np.nan_to_num(each.sample(*ground.centres())) for each in feeding]
    owner = np.where(covered.any(axis=0), np.where(covered, shares, -1).argmax(axis=0), -1)
    leasts = np.array([least_thickness(each.sheet.depth[each.own], each.options, each.softness) for each in trials])
    least = smoothed(fill_nearest(np.where(owner >= 0, leasts[owner], np.nan)), 3)
    excess = first.sheet.depth_on(ground) - valley.exposure * least
    inside = first.sheet.bed.lies_in(first.sheet.ice.mesh.inside, *ground.centres())
    thick: Mask = (excess > 0) & inside & ~np.any([each.valley.bare for each in trials], axis=0)
    if not finds_outlets:
        # Only the seams between the outlets are filled.
        cells = (owner >= 0) | thick & ndimage.binary_closing(owner >= 0, iterations=2)
        return Footprint(ground, cells, excess, first.sheet.surface), owner
    # The moraines' own ice aside, a neck of one cell joins nothing.
    pieces = ndimage.label(ndimage.binary_opening(thick) | (owner >= 0))[0]
    joined = np.isin(pieces, pieces[owner >= 0])
    return Footprint(ground, joined | thick & ndimage.binary_dilation(joined), excess, first.sheet.surface), owner


def extent_of(
    trials: Sequence[TrialGlacier], least_area: float | None, finds_outlets: bool, monitor: Monitor
) -> Extent:
    """The icefield's margin, and each cell's outlet.

    Ice that flows to no moraine is parted into outlets of its own, of at least ``least_area`` (m²).
    """
    whole, labels = thick_ice(trials, finds_outlets)
    ground, rest = whole.ground, whole.cells & (labels < 0)
    if rest.any():
        level = np.where(rest, ground.values + whole.thickness, np.nan)
        relief = float(np.ptp(whole.hypsometry.aar(RELIEF_SHARES)))
        tongues = tongue_cells(route_flow(ground.with_values(level), monitor), relief)
        labels = np.where(rest, tongues + len(trials), labels)
    fewest = least_cells(least_area, int(whole.cells.sum()), ground.cell) if finds_outlets else np.inf
    return Extent(whole, without_slivers(labels, fewest, monitor, range(len(trials))))
