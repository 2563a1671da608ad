"""The glaciers of one stage whose ice meets, solved as one icefield."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..geo.geometry import valid_area
from ..glaciers.glacier import Site
from ..glaciers.inventory import Layer, ShapeIndex
from ..icefield.as_glacier import as_reconstruction
from ..icefield.divides import flow_lengths, ice_drainage, polygons_of
from ..icefield.extent import thick_ice
from ..icefield.ground import cells_for
from ..icefield.grouping import GAP, REAL_BORDER, share_a_border
from ..icefield.grown import icefield_from_moraines
from ..icefield.ice import FieldInputs
from ..icefield.mapped import icefield_in_outlines
from ..icefield.members import Member
from ..icefield.outlet import OutletIce, measure_outlet
from ..icefield.result import Icefield, Outlet
from ..iceflow.grow import FirstGrowth
from ..messages.monitor import Aside, Monitor
from ..reconstruction.result import Reconstruction, ReconstructionSettings
from .marks import MappedGlacier, in_lonlat, reframed
from .moraines import moraine_of
from .nesting import Nesting

#: Ice may spread this far (m) beyond its moraine's catchment to meet another's. Chosen.
_ICE_SPREAD = 2000.0
#: The ice that runs on from a glacier's own counts for this many of its coarse cells. Chosen.
_PAST_THE_DIVIDE = 2.0


@dataclass(frozen=True, eq=False)
class IcefieldOutlet:
    """One glacier's ``outlet`` of an icefield, and the outlets of its ``neighbours`` there."""

    outlet: Outlet
    neighbours: dict[MappedGlacier, OutletIce]
    inputs: FieldInputs

    def reconstruction(self, nesting: Nesting, settings: ReconstructionSettings, monitor: Monitor) -> Reconstruction:
        """The outlet as a glacier. A grown outline is fitted to the other stages', but takes no neighbour's ice."""
        ice = self.outlet.require_ice()
        monitor.adopt(self.outlet.messages)
        outline = nesting.fitted_outline(ice.body.outline) if nesting.is_grown else ice.body.outline
        if outline is not ice.body.outline:
            outline = polygons_of(
                outline.difference(unary_union([each.body.outline for each in self.neighbours.values()]))
            )
            lengths = flow_lengths(ice_drainage(ice.field.sheet, outline, monitor))
            basin = replace(ice.basin, outline=outline)
            ice = measure_outlet(basin, ice.field, lengths, ice.misfits, self.inputs, Aside(monitor))
        return as_reconstruction(ice, (), self.inputs.dem, settings, monitor)


class StageEvidence(Protocol):
    """What solving an icefield needs to know of its glaciers."""

    def first_growth_of(self, glacier: MappedGlacier) -> FirstGrowth | None:
        """The ice that was grown to its moraine alone; None for an outline, or if that failed."""

    def inputs_of(self, group: Sequence[MappedGlacier]) -> FieldInputs:
        """The DEM, settings, trimlines and bare ground of these glaciers."""


class StageIcefields:
    """Finds and solves a glacier's icefield when the glacier is first asked for."""

    def __init__(self, glaciers: Sequence[MappedGlacier]) -> None:
        self.glaciers = glaciers
        #: Each glacier's icefield, by the place of its first mark from 1, so that workers agree on it.
        self.field_ids: dict[MappedGlacier, int] = {}
        self._index = ShapeIndex(Layer.of([each.box for each in glaciers]), Monitor())
        self._seen: set[MappedGlacier] = set()
        self._outlets: dict[MappedGlacier, IcefieldOutlet] = {}

    def outlet_of(self, glacier: MappedGlacier, evidence: StageEvidence) -> IcefieldOutlet | None:
        """The glacier as an outlet of its stage's icefield; None if it stands alone. Each is asked for once."""
        if glacier not in self._seen:
            group = self._group_of(glacier, evidence)
            if len(group) > 1:
                self._solve(sorted(group, key=lambda each: each.row), evidence, glacier.messages)
        return self._outlets.pop(glacier, None)

    def _group_of(self, glacier: MappedGlacier, evidence: StageEvidence) -> list[MappedGlacier]:
        """The glacier, and all of its stage whose ice meets its own, directly or through others."""
        group = [glacier]
        self._seen.add(glacier)
        for one in group:
            for other in (self.glaciers[row] for row in self._index.near(one.box, _ICE_SPREAD)):
                is_coeval = other.stage == one.stage and other.mark.may_share_stage(one.mark)
                if other not in self._seen and is_coeval and _ice_meets(one, other, evidence):
                    self._seen.add(other)
                    group.append(other)
        return group

    def _solve(self, group: Sequence[MappedGlacier], evidence: StageEvidence, monitor: Monitor) -> None:
        """Solve ``group`` as one icefield, and keep each glacier's outlet until it is asked for."""
        inputs, sites, members = evidence.inputs_of(group), {}, []
        for glacier in group:
            growth = evidence.first_growth_of(glacier)
            shape = in_lonlat(moraine_of(glacier) if growth else glacier.ground, glacier.frame)
            site = Site(moraines=(shape,)) if growth else Site(outline=shape)
            sites[site] = glacier
            members += [Member(Outlet(site), growth)] if growth else []
        mapped = [site for site in sites if site.outline]
        icefield = icefield_from_moraines(inputs, members, Aside(monitor)) if members else Icefield([])
        if mapped:
            cells = cells_for(len(group), inputs.settings.flow)
            icefield = icefield_in_outlines(mapped, inputs, Aside(monitor), cells, [icefield])
        outlets = {sites[each.site]: each for each in icefield.outlets if each.site}
        solved = {glacier: each.ice for glacier, each in outlets.items() if each.ice}
        number = min((glacier.row for glacier in solved), default=0) + 1
        for glacier, outlet in outlets.items():
            if glacier in solved and len(solved) > 1:
                others = {other: ice for other, ice in solved.items() if other is not glacier}
                self._outlets[glacier], self.field_ids[glacier] = IcefieldOutlet(outlet, others, inputs), number
            elif outlet.error and not any(each in group for each in glacier.all_outer()):
                glacier.messages.warn(
                    "Its ice meets that of other glaciers of its stage, but it was solved alone, and the stage's "
                    f"totals may count some ice twice. With them: {outlet.error}"
                )


def _ice_extent(glacier: MappedGlacier, evidence: StageEvidence) -> BaseGeometry | None:
    """The glacier's outline, or the ice of its first growth to a little beyond its divides; None if that failed."""
    if glacier.basin is None:
        return glacier.ground
    growth = evidence.first_growth_of(glacier)
    if growth is None:
        return None
    # Two glaciers that are grown alone need not put their divide in one place.
    own, around = growth.first.footprint.outline, thick_ice([growth.first])[0].outline
    return around.intersection(own.buffer(_PAST_THE_DIVIDE * growth.first.sheet.bed.cell, 2))


def _ice_meets(one: MappedGlacier, other: MappedGlacier, evidence: StageEvidence) -> bool:
    """Whether the ice of two glaciers touches, or where one is mapped, shares a border."""
    one, other = sorted((one, other), key=lambda each: each.row)
    ice, beside = _ice_extent(one, evidence), _ice_extent(other, evidence)
    if ice is None or beside is None:
        return False
    beside = valid_area(reframed(beside, other.frame, one.frame))
    if one.basin is None or other.basin is None:
        return share_a_border(ice, beside, REAL_BORDER)
    return bool(ice.distance(beside) < GAP)
