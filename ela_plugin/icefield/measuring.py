"""From an icefield's ice and its basins to its rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..common.arrays import Array
from ..geo.drainage import Drainage
from ..messages.errors import CancelledError
from ..messages.monitor import Aside, Monitor
from .divides import flow_lengths
from .ela_map import ela_map
from .ice import FieldIce, FieldInputs
from .outlet import Catchment, measure_outlet
from .result import Icefield, Outlet


@contextmanager
def keeping_failures(outlets: Sequence[Outlet], failed: list[Outlet]) -> Iterator[None]:
    """A block whose failure is recorded, and not raised.

    If the work fails, ``outlets`` join ``failed`` with the cause. Even a bug of ours must lose no others.
    """
    try:
        yield
    except (CancelledError, ImportError, OSError, MemoryError):
        raise
    except Exception as error:
        failed += [replace(outlet, failure=error) for outlet in outlets]


def measure_icefield(
    ice: FieldIce,
    drainage: Drainage,
    basins: Sequence[tuple[Outlet, Catchment]],
    inputs: FieldInputs,
    shared: Monitor,
) -> Icefield:
    """The icefield with each of ``basins`` measured. ``shared`` holds the messages that concern them all."""
    lengths = flow_lengths(drainage)
    outlets: list[Outlet] = []
    for (outlet, basin), misfits in zip(basins, _misfits_by_basin(ice, [basin for _, basin in basins])):
        messages = Aside(shared)
        messages.check()
        messages.adopt(outlet.messages)
        messages.adopt(shared)
        outlet = replace(outlet, messages=messages)
        with keeping_failures([outlet], outlets):
            found = measure_outlet(basin, ice, lengths, misfits, inputs, messages)
            outlets.append(replace(outlet, ice=found))
    icefield = Icefield(outlets)
    return Icefield(outlets, ice, ela_map(ice, icefield.solved)) if icefield.solved else icefield


def _misfits_by_basin(ice: FieldIce, basins: Sequence[Catchment]) -> list[Array]:
    """Each point of a trimline goes to the basin that it lies in, or beside."""
    if not len(ice.misfits):
        return [ice.misfits] * len(basins)
    grid = ice.sheet.bed
    places = [grid.centres()[:, grid.coverage(basin.outline) >= 0.5] for basin in basins]
    owners = np.repeat(np.arange(len(basins)), [each.shape[1] for each in places])
    owner = owners[cKDTree(np.hstack(places).T).query(ice.evidence.points[:2].T)[1]]
    return [ice.misfits[owner == number] for number in range(len(basins))]
