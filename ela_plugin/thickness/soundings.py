"""Measured depths of lakes: points, or contours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..geo.geometry import chainage, paths, points_along
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .options import LakeOptions, SoundingType

#: No lake is deeper (m), and none lies outside these elevations: such values stand for "not measured".
DEEPEST_LAKE, _ELEVATIONS = 1700.0, (-2000.0, 7000.0)
_POINTS_ON_A_CONTOUR = 100


@dataclass(frozen=True, eq=False)
class Soundings:
    """Measured points of lakes' floors.

    ``values`` (m) are depths, positive downwards, or elevations.
    """

    x: Array
    y: Array
    values: Array
    crs: str

    @classmethod
    def of(
        cls,
        measured: Sequence[tuple[BaseGeometry | None, float | None]],
        crs: str,
        options: LakeOptions = LakeOptions(),
        monitor: Monitor = UNWATCHED,
    ) -> Soundings:
        """The soundings at points and along contours, without those that cannot be measurements."""
        are_depths = options.sounding_type is SoundingType.DEPTH
        low, high = (-DEEPEST_LAKE, DEEPEST_LAKE) if are_depths else _ELEVATIONS
        usable = [
            (shape, value)
            for shape, value in measured
            if shape is not None and not shape.is_empty and value is not None and low < value < high and value != -999
        ]
        if not usable:
            raise InputError(
                f"No sounding has a place and a value between {low:,.0f} and {high:,.0f} m. Check their field, and "
                f"{options.called('sounding_type')}."
            )
        if len(usable) < len(measured):
            monitor.warn(f"{len(measured) - len(usable)} sounding(s) have no place or no possible value: left out.")
        places, values = [], []
        for shape, value in usable:
            monitor.check()
            for path in paths(shape):
                count = 1 if len(path) == 1 else max(len(path), _POINTS_ON_A_CONTOUR)
                places.append(points_along(path, np.linspace(0, chainage(path)[-1], count)))
                values.append(np.full(count, float(value)))
        (x, y), numbers = np.concatenate(places).T, np.concatenate(values)
        if are_depths and np.median(numbers[numbers != 0] if numbers.any() else numbers) < 0:
            monitor.note("The soundings are negative, and were read as heights above the water.")
            numbers = -numbers
        return cls(x, y, numbers, crs)
