"""The modelled ice along a branch, before its width is known."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from shapely.geometry import Point

from ..centerlines.network import Branch, Network
from ..common.arrays import Array
from ..geo.grid import Grid
from ..messages.monitor import Monitor
from ..model.bed import BedFitter
from ..model.curves import NODES, best_bed, expected_stress, ice_on
from ..model.options import IceOptions

_PROBES = 30


def modelled_depth(distances: Array, bed: Array, ice: IceOptions) -> Array:
    """The ice thickness (m) at ``distances`` (m) along ``bed``, by Keeler et al. (2021) eq. 5, without side drag."""
    length = float(distances[-1])
    fitted = best_bed(BedFitter(distances / length, bed), ice)
    return np.interp(distances, NODES * length, ice_on(fitted, length, expected_stress(fitted, ice), ice)[:, 0])


def without_drowned(network: Network, bed: Grid, ice: IceOptions, monitor: Monitor) -> Network:
    """The network without the gullies that begin under another branch's ice.

    Fitted as a glacier of its own, such a line would put a thin surface in place of the thick one.
    """
    kept: list[Branch] = []
    numbers: list[int | None] = []
    for branch in network:
        flows_to = None if branch.flows_to is None else numbers[branch.flows_to]
        if flows_to is not None and _is_under(np.array(branch.line.coords[0]), kept[flows_to], bed, ice):
            monitor.note("A tributary that lies wholly under another branch's modelled ice was left out.")
            numbers.append(flows_to)
        else:
            numbers.append(len(kept))
            kept.append(replace(branch, flows_to=flows_to))
    return tuple(kept)


def _is_under(head: Array, branch: Branch, bed: Grid, ice: IceOptions) -> bool:
    """Whether the modelled ice of ``branch`` covers all the ground from it to a tributary's ``head``."""
    distances = np.linspace(0, branch.length, _PROBES)
    floor = bed.sample(*branch.at(distances).T)
    if np.isnan(floor).any():
        return False
    nearest = branch.line.project(Point(head))
    surface = np.interp(nearest, distances, floor + modelled_depth(distances, floor, ice))
    way_there = np.linspace(branch.at(np.array([nearest]))[0], head, _PROBES)
    return bool((bed.sample(*way_there.T) < surface).all())
