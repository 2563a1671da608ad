"""The moraines of an icefield, each first grown alone, and which of them belong together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import MultiPoint
from shapely.geometry.base import BaseGeometry

from ..geo.frame import WGS84, LocalFrame
from ..geo.geometry import vertices
from ..glaciers.glacier import Shape, Site
from ..iceflow.basin import basin_above
from ..iceflow.grow import FirstGrowth, start_growth
from ..messages.errors import InputError, established
from ..messages.monitor import Aside, Monitor
from ..reconstruction import clues
from .extent import thick_ice
from .ice import FieldInputs
from .result import Outlet


@dataclass(frozen=True, eq=False)
class Member:
    """A moraine's ``row``, its glacier alone on coarse cells, and its drawn ``centerlines``, the trunk first."""

    row: Outlet
    start: FirstGrowth
    centerlines: Sequence[Shape] = ()

    @classmethod
    def grown(
        cls, row: Outlet, centerlines: Sequence[Shape], frame: LocalFrame, inputs: FieldInputs, monitor: Monitor
    ) -> Member:
        """The moraine of ``row``, with its glacier grown alone."""
        glacier, remarks = established(row.site).localise(row.messages), Aside(monitor)
        moraine = frame.bring(glacier.frame.export(established(glacier.terminal_moraine), WGS84), WGS84)
        lines = [each.in_frame(frame) for each in centerlines]
        basin = basin_above(moraine, inputs.dem, frame, inputs.thickness, remarks, lines)
        row.messages.adopt(remarks)
        # What it says of rival valleys holds only for a glacier that is alone.
        start = start_growth(basin, inputs.settings.flow, bare_ground(inputs, frame), inputs.weight, Aside(monitor))
        return cls(row, start, centerlines)

    @property
    def site(self) -> Site:
        return established(self.row.site)

    @property
    def frame(self) -> LocalFrame:
        return self.start.basin.reader.frame

    def reach(self, finds_outlets: bool) -> BaseGeometry:
        """Its ice, perhaps with all that joins it, and a cell round that; in longitude and latitude."""
        first = self.start.first
        ice = thick_ice([first])[0] if finds_outlets else first.footprint
        return self.frame.export(ice.outline.buffer(first.sheet.bed.cell, 2), WGS84)

    def in_frame(self, frame: LocalFrame, inputs: FieldInputs, monitor: Monitor) -> Member:
        """The same member in another frame, where it is grown anew."""
        row = Outlet(self.row.site)
        row.messages.adopt(self.row.messages)
        same = self if frame == self.frame else self.grown(Outlet(self.site), self.centerlines, frame, inputs, monitor)
        return replace(same, row=row)


def frame_around(sites: Sequence[Site]) -> LocalFrame:
    """A frame in the middle of the outlines, or else of the moraines."""
    for site in sites:
        if site.fault:
            raise InputError(site.fault)
    shapes = [site.outline for site in sites if site.outline] or [site.moraines[0] for site in sites]
    corners = MultiPoint(np.vstack([vertices(shape.geometry) for shape in shapes]).tolist())
    return LocalFrame.around(corners, shapes[0].crs)


def bare_ground(inputs: FieldInputs, frame: LocalFrame) -> BaseGeometry | None:
    """The ground that held no ice, as one area in ``frame``."""
    return clues.bare_ground([shape.in_frame(frame) for shape in inputs.bare])
