"""The rasters and layers of a run, from which each glacier takes what lies on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from shapely.geometry.base import BaseGeometry

from ..dem.raster import Raster
from ..glaciers.glacier import Glacier, Shape
from ..glaciers.inventory import Layer, ShapeIndex
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .points import MeasuredPoints

Label = TypeVar("Label")
#: What messages call the rasters.
RASTER_NAMES = {"VX": "x velocity raster", "VY": "y velocity raster", "DHDT": "elevation change raster"}


class LabelledShapes(Generic[Label]):
    """A layer with one label for each row. ``name`` is what messages call its features."""

    def __init__(self, layer: Layer, labels: Sequence[Label], name: str, monitor: Monitor = UNWATCHED) -> None:
        self._index, self._labels = ShapeIndex(layer, monitor, f"of the {name}"), labels

    def near(self, glacier: Glacier) -> list[tuple[Label, BaseGeometry]]:
        """Those that may touch the glacier, in its frame."""
        outline = Shape(glacier.require_outline(), glacier.frame.crs)
        return [(self._labels[row], shape) for row, shape in self._index.beside(outline, glacier.frame).items()]

    def strays(self, outlines: Layer, monitor: Monitor = UNWATCHED) -> list[Label]:
        """The labels of the shapes that touch none of ``outlines``."""
        glaciers, strays = ShapeIndex(outlines, monitor), []
        for row, shape in self._index.shapes.items():
            monitor.check()
            if not glaciers.within(shape):
                strays.append(self._labels[row])
        return strays


@dataclass(frozen=True, eq=False)
class Sources:
    """The rasters and layers that all glaciers of a run share.

    ``gates`` are labelled with unique names, ``zones`` with their values. Without gates, they are placed.
    """

    dem: Raster
    vx: Raster
    vy: Raster
    dhdt: Raster
    thickness: Raster | None = None
    gates: LabelledShapes[str] | None = None
    radar: MeasuredPoints | None = None
    stakes: MeasuredPoints | None = None
    zones: LabelledShapes[dict[str, float]] | None = None

    def __post_init__(self) -> None:
        if self.thickness is None and self.radar is None:
            raise InputError("The flux needs the ice thickness. Give THICKNESS, or RADAR points along the gates.")
        if self.thickness is None and self.gates is None:
            raise InputError("Automatic gates need a THICKNESS raster. Give one, or draw GATES along the radar lines.")
