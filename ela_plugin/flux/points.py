"""Measurements at points: radar soundings and stakes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry
from shapely.prepared import prep

from ..common.arrays import Array, Mask
from ..dem.fills import THICKEST_ICE
from ..geo.frame import WGS84, LocalFrame, to_lonlat
from ..geo.geometry import vertices
from ..glaciers.inventory import Layer
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .options import FluxOptions, StakeUnit

_LARGEST_BALANCE = 30.0  # m w.e. a year, beyond that of any stake
_PER_METRE = {StakeUnit.CENTIMETRE: 100, StakeUnit.MILLIMETRE: 1000}
_FILLS = (-9999.0, 9999.0, -99999.0)


@dataclass(frozen=True, eq=False)
class PointValues:
    """One row of ``xy`` for each of ``values``."""

    xy: Array
    values: Array

    def where(self, kept: Mask) -> PointValues:
        return PointValues(self.xy[kept], self.values[kept])

    def inside(self, polygon: BaseGeometry) -> Mask:
        prepared = prep(polygon)
        return np.array([prepared.intersects(Point(each)) for each in self.xy], bool)


@dataclass(frozen=True, eq=False)
class MeasuredPoints:
    """A layer's points in ``crs``, for any number of glaciers."""

    points: PointValues
    crs: str

    @classmethod
    def of_layer(
        cls,
        layer: Layer,
        values: Sequence[float | None],
        limits: tuple[float, float],
        name: str,
        unit: str,
        monitor: Monitor = UNWATCHED,
    ) -> MeasuredPoints:
        """The points that have a value. One outside ``limits`` is refused as a wrong unit or a fill."""
        rows, skipped = [], 0
        for geometry, value in zip(layer.geometries, values):
            monitor.check()
            if geometry is None or value is None or np.isnan(value):
                skipped += 1
            elif limits[0] <= value <= limits[1]:
                rows += [(x, y, value) for x, y in vertices(geometry)]
            else:
                raise InputError(f"The {name} include {value:g}, which cannot be {unit}. Convert or remove it.")
        if not rows:
            raise InputError(f"None of the {name} has both a position and a value. Check the field.")
        if skipped:
            monitor.warn(f"{skipped} of the {name} have no position or no value, and were skipped.")
        table = np.array(sorted(rows))
        return cls(PointValues(table[:, :2], table[:, 2]), layer.crs)

    @cached_property
    def _lonlat(self) -> Array:
        return to_lonlat(self.points.xy[:, 0], self.points.xy[:, 1], self.crs)

    def around(self, frame: LocalFrame, outline: BaseGeometry) -> PointValues:
        """The points in the bounding box of ``outline``, in ``frame``."""
        xy = frame.xy_from(self._lonlat[0], self._lonlat[1], WGS84).T
        bounds = np.array(outline.bounds)
        return PointValues(xy, self.points.values).where(((bounds[:2] <= xy) & (xy <= bounds[2:])).all(axis=1))


def soundings(layer: Layer, values: Sequence[float | None], monitor: Monitor = UNWATCHED) -> MeasuredPoints:
    """Measured thicknesses of ice (m) at points."""
    return MeasuredPoints.of_layer(layer, values, (0, THICKEST_ICE), "thickness points", "metres of ice", monitor)


def stake_balances(
    layer: Layer, values: Sequence[float | None], unit: StakeUnit = StakeUnit.BY_SIZE, monitor: Monitor = UNWATCHED
) -> MeasuredPoints:
    """Annual balances (m w.e.) at stakes, from ``values`` in ``unit`` or in the one that their size suggests."""
    balances = np.array(values, float)
    balances[np.isin(balances, _FILLS)] = np.nan
    sizes = np.abs(balances[np.isfinite(balances)])
    # One wild value is a typing error, and no sign of the unit.
    if not unit and sizes.size and np.median(sizes) > _LARGEST_BALANCE:
        if sizes.max() <= 100 * _LARGEST_BALANCE:
            raise InputError(
                f"The stakes reach {sizes.max():g}, which cannot be m w.e. a year but could be cm or mm. Set "
                f"{FluxOptions.called('stake_unit')}."
            )
        unit = StakeUnit.MILLIMETRE
        monitor.note(
            f"By their size, the stakes were read as mm w.e. {FluxOptions.called('stake_unit')} overrules that."
        )
    metres = balances / _PER_METRE.get(unit, 1)
    return MeasuredPoints.of_layer(
        layer, metres.tolist(), (-_LARGEST_BALANCE, _LARGEST_BALANCE), "stakes", "m w.e. a year", monitor
    )
