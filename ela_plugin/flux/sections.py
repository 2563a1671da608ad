"""Velocity and thickness across a gate, and the ice that passes through it.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString

from ..common.arrays import Array, Mask
from ..geo.geometry import chainage, coordinates, points_along
from .bins import Crossing
from .options import FluxOptions
from .points import PointValues
from .radar import SpanThickness, thickness_from_soundings
from .rasters import IceRaster
from .surface import GateSurface
from .velocity import Velocity

#: Where there is a raster too, soundings are preferred if they stretch over this share of a span.
_SOUNDED_SHARE = 1 / 3


@dataclass(frozen=True, eq=False)
class SpanSection:
    """One span, by segment. ``edges`` are distances (m) along it; ``across`` is each one's width times its normal.

    ``soundings`` pair distance and thickness, and are empty where the thickness is a raster's.
    """

    edges: Array
    across: Array
    velocity: Array
    velocity_gap: Mask
    thickness: Array
    thickness_gap: Mask
    surface: Array
    soundings: Array

    @property
    def widths(self) -> Array:
        return np.diff(self.edges)

    @property
    def speed(self) -> Array:
        """Surface speed (m/a) square to the gate."""
        return (self.velocity * self.across).sum(axis=1) / self.widths

    @property
    def transport(self) -> Array:
        """v⊥·H·w (m³/a), which is the flux of a plug."""
        return self.speed * self.thickness * self.widths


@dataclass(frozen=True, eq=False)
class GateSection:
    """The cross section of the ice between two bins.

    Positive transport goes from the crossing's right bin to its left one.
    """

    crossing: Crossing
    sections: tuple[SpanSection, ...]

    def joined(self, name: str) -> Array:
        """An attribute of the sections, end to end."""
        return np.concatenate([getattr(section, name) for section in self.sections])

    def mean(self, name: str) -> float:
        """The mean of an attribute of the sections, weighted by width."""
        return float(np.average(self.joined(name), weights=self.joined("widths")))

    @property
    def transport(self) -> float:
        return float(self.joined("transport").sum())

    @property
    def sounded(self) -> bool:
        """Whether any radar sounding lies on the gate."""
        return bool(self.joined("soundings").size)

    def fault(self, max_gap: float) -> str:
        """Why the gate cannot be used, if it cannot. ``max_gap`` is a share."""
        if np.isnan(self.joined("thickness")).any():
            return "has ice with no thickness point within RADAR_DISTANCE"
        if self.mean("velocity_gap") > max_gap + 1e-9:
            return f"has no velocity over {self.mean('velocity_gap'):.0%} of its width"
        if not self.sounded and self.mean("thickness_gap") > max_gap + 1e-9:
            return f"has no thickness over {self.mean('thickness_gap'):.0%} of its width"
        return ""


@dataclass(frozen=True, eq=False)
class IceUnderGates:
    """What is known of the ice under any gate of one glacier."""

    surface: GateSurface
    velocity: Velocity
    thickness: IceRaster | None
    radar: PointValues | None
    options: FluxOptions

    def measure(self, crossing: Crossing) -> GateSection:
        """The cross section at a crossing.

        Turned so that the net flow is positive, however the gate was drawn.
        """
        gate = GateSection(crossing, tuple(map(self._section, crossing.spans)))
        if gate.transport < 0:
            crossing = crossing.reversed()
            return GateSection(crossing, tuple(map(self._section, crossing.spans)))
        return gate

    def _section(self, span: LineString) -> SpanSection:
        """One span's velocity (m/a), thickness and surface (m), segment by segment."""
        xy = coordinates(span)
        corners = chainage(xy)
        even = np.linspace(0, corners[-1], int(np.ceil(corners[-1] / self.options.segment_length)) + 1)
        # Segments also end at the corners, so that each is straight and no ice slips past.
        edges = np.union1d(corners, even[cKDTree(corners[:, None]).query(even[:, None])[0] > 1e-3])
        ends = points_along(xy, edges)
        middles = (ends[1:] + ends[:-1]) / 2
        profile = self._thickness(span, edges, middles)
        return SpanSection(
            edges,
            (ends[1:] - ends[:-1])[:, ::-1] * [-1.0, 1.0],
            *self.velocity.at(middles),
            profile.thickness,
            profile.interpolated,
            self.surface.grid.sample(*middles.T),
            profile.soundings,
        )

    def _thickness(self, span: LineString, edges: Array, middles: Array) -> SpanThickness:
        """The thickness (m) along a span: from soundings if they cover enough of it, else from the raster."""
        reach, none = self.options.radar_distance, np.empty((0, 2))
        profile = thickness_from_soundings(span, edges, self.radar, self.surface.outline, reach) if self.radar else None
        if self.thickness is None:
            return profile or SpanThickness(np.full(len(middles), np.nan), np.ones(len(middles), bool), none)
        if profile and np.ptp(profile.soundings[:, 0]) >= _SOUNDED_SHARE * span.length:
            return profile
        return SpanThickness(*self.thickness.sample(middles), none)


def interpolated_share(gates: Sequence[GateSection]) -> float:
    """The share of the gates' whole width that has no thickness of its own."""
    lengths = [gate.crossing.length for gate in gates]
    return float(np.average([gate.mean("thickness_gap") for gate in gates], weights=lengths))
