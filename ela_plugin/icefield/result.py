"""What the reconstruction of icefields gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..geo.grid import Grid
from ..glaciers.glacier import Site
from ..messages.monitor import Monitor
from ..reconstruction.body import round_interval
from .ice import FieldIce
from .outlet import OutletIce


@dataclass(frozen=True, eq=False)
class Outlet:
    """One row: its ``ice``, or the ``failure`` that it met. ``messages`` concern it alone.

    ``site`` is the outline or moraine that it comes from, and None for one that only the model found. ``part`` counts
    from 1, largest first, where one outline has several outlets.
    """

    site: Site | None
    ice: OutletIce | None = None
    failure: Exception | None = None
    messages: Monitor = field(default_factory=Monitor)
    part: int = 0

    @property
    def error(self) -> str:
        return "" if self.failure is None else str(self.failure)

    def require_ice(self) -> OutletIce:
        if self.ice is None:
            raise self.failure or ValueError("The outlet has no ice.")
        return self.ice

    def values(self) -> dict[str, Any]:
        """The results, by the names of their fields; empty if it failed."""
        return self.ice.values() if self.ice else {}


@dataclass(frozen=True, eq=False)
class Icefield:
    """One body of ice. ``ice`` and ``ela_map`` (m, in the frame of ``ice``) are None if no outlet was solved."""

    outlets: Sequence[Outlet]
    ice: FieldIce | None = None
    ela_map: Grid | None = None

    @property
    def contour_interval(self) -> float:
        """One round interval (m) for all outlets, so that their contours join."""
        summaries = [each.summary for each in self.solved]
        return round_interval(max(each.z_max for each in summaries) - min(each.z_min for each in summaries))

    @property
    def solved(self) -> list[OutletIce]:
        return [outlet.ice for outlet in self.outlets if outlet.ice is not None]
