"""Glacier complexes: outlines that share a border, or come so close that their cells may touch."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy import sparse

from ..dem.raster import Raster
from ..geo.frame import LocalFrame
from ..glaciers.glacier import Site
from ..glaciers.inventory import Layer, ShapeIndex, linked_groups
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor


def find_complexes(
    sites: Sequence[Site], dem: Raster, sliver_width: float = 0.0, monitor: Monitor = UNWATCHED
) -> list[list[Site]]:
    """The sites in groups that share a border, which GlabTop2 solves as one body of ice.

    Every site, in exactly one complex. The outlines share one CRS.
    """
    index = ShapeIndex(Layer.of([site.outline for site in sites]), monitor)
    links = sparse.lil_matrix((len(sites), len(sites)))
    for row, shape in index.shapes.items():
        monitor.check(row / len(sites))
        # Beyond the DEM's CRS there is no cell size, which the glacier's own run reports.
        with suppress(InputError):
            diagonal = float(np.hypot(*dem.whole(LocalFrame.around(shape.geometry, shape.crs)).spacing))
            for other in index.within(shape, max(diagonal, sliver_width)):
                links[row, other] = 1
    return linked_groups(sites, links)
