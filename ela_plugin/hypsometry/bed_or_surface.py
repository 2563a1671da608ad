"""Whether the DEM inside an outline shows the ice, or the valley without it."""

from __future__ import annotations

from enum import Enum

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..geo.grid import Cells
from ..rasters.tags import Content
from .membrane import span_membrane

#: Under the lowest third of the membrane, real beds lie about 1.2 usual thicknesses deep, and real surfaces 0.2.
_TONGUE, _DIVIDING_DEPTH = 1 / 3, 0.7
#: Within this (m) of the dividing depth, the DEM's own errors decide.
_UNDECIDED = 4.0
#: Smaller glaciers (m²) are so thin that their shape does not tell, and a mistake costs less than the interval.
_SMALLEST = 250_000.0


class Shows(Enum):
    """What a DEM shows inside an outline."""

    BED = "an empty valley"
    SURFACE = "an ice surface"


_TAGGED: dict[Content | None, Shows] = {Content.BED: Shows.BED, Content.ICE_SURFACE: Shows.SURFACE}


def usual_thickness(area: float) -> float:
    """The mean thickness (m) of a valley glacier of ``area`` m², by volume-area scaling: V = 0.034·A^1.375 in km."""
    return float(34 * (area / 1e6) ** 0.375)


def mistaken_dem(
    expected: Shows,
    terrain: Cells,
    outline: BaseGeometry,
    content: Content | None = None,
    dividing_depth: float = _DIVIDING_DEPTH,
) -> str:
    """A sentence on why ``terrain`` is not what was ``expected``; empty if it is, or if that cannot be told.

    ``content`` is the raster's tag, which settles the question if it names a bed or an ice surface.
    ``dividing_depth`` is in usual thicknesses.
    """
    if content in _TAGGED:
        return "" if _TAGGED[content] is expected else f"The DEM is tagged as {_TAGGED[content].value}."
    if outline.area < _SMALLEST:
        return ""
    membrane = span_membrane(terrain, outline)
    if not len(membrane.top):
        return ""
    depth = float(np.mean((membrane.top - membrane.ground)[membrane.top <= np.quantile(membrane.top, _TONGUE)]))
    usual = usual_thickness(outline.area)
    beyond = depth - dividing_depth * usual
    found = Shows.BED if beyond > 0 else Shows.SURFACE
    if found is expected or abs(beyond) < _UNDECIDED:
        return ""
    return (
        f"The DEM looks like {found.value}: on the tongue it lies {abs(depth):,.0f} m "
        f"{'below' if depth > 0 else 'above'} the outline's edges, and a glacier of this size is about "
        f"{usual:,.0f} m thick."
    )
