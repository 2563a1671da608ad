"""Icefields and ice caps, split into their outlets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Union

from shapely.geometry.base import BaseGeometry

from ..glaciers.glacier import Shape
from ..glaciers.inventory import Layer, ShapeIndex
from ..icefield.ice import FieldInputs, IcefieldSettings
from ..icefield.result import Icefield
from ..icefield.solve import solve_icefields
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .opening import Source, opened, opened_thickness

Shapes = Union[Sequence[BaseGeometry], Layer, None]


def icefield(
    dem: Source,
    thickness: Source | None = None,
    *,
    crs: str = "",
    outlines: Shapes = None,
    moraines: Shapes = None,
    centerlines: Shapes = None,
    trimlines: Shapes = None,
    bare: Shapes = None,
    settings: IcefieldSettings = IcefieldSettings(),
    monitor: Monitor = UNWATCHED,
    workers: int = 0,
) -> list[Icefield]:
    """Each separate body of ice, with its outlets and their ELAs (m), as in ``ela:icefield``.

    All shapes are of one time, and in ``crs``. A trimline's Z is its elevation in metres; else the DEM's holds.
    """

    def layer(shapes: Shapes) -> Layer | None:
        if shapes is None or isinstance(shapes, Layer):
            return shapes
        if shapes and not crs:
            raise InputError("Give crs=, the CRS of the shapes.")
        return Layer(shapes, crs) if shapes else None

    def usable(shapes: Shapes, name: str) -> list[Shape]:
        return list(ShapeIndex(layer(shapes), monitor, name).shapes.values())

    terrain, today = opened(dem, monitor), opened_thickness(thickness, monitor)
    inputs = FieldInputs(terrain, today, usable(trimlines, "trimline(s)"), usable(bare, "bare area(s)"), settings)
    return solve_icefields(layer(outlines), layer(moraines), layer(centerlines), inputs, monitor, workers)
