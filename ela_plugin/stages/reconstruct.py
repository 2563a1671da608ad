"""Reconstructing the glaciers of one valley, from the youngest outwards."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from shapely.geometry.base import BaseGeometry

from ..dem.raster import Raster
from ..geo.geometry import parts, valid_area
from ..glaciers.glacier import Shape
from ..glaciers.inventory import Layer, ShapeIndex
from ..icefield.as_glacier import inputs_like
from ..icefield.bordering import reconstruct_alone
from ..icefield.ice import FieldInputs
from ..iceflow.basin import MAX_VALLEY_SPAN
from ..iceflow.grow import FirstGrowth, start_growth
from ..messages.monitor import Monitor
from ..reconstruction.clues import Clues, bare_ground
from ..reconstruction.grown import reconstruct_by_flow
from ..reconstruction.result import Reconstruction, ReconstructionSettings
from .margins import assign_lines
from .marks import MappedGlacier, Mark, in_lonlat, reframed
from .nesting import Nesting
from .together import StageIcefields
from .valleys import StudyPlan

#: The share of a valley's progress that its first growths take.
_PREPARATION = 0.3


class MarkIndex:
    """Marks, found by where they lie."""

    def __init__(self, marks: Sequence[Mark], monitor: Monitor) -> None:
        self._marks = marks
        self._index = ShapeIndex(Layer.of([each.shape for each in marks]), monitor)

    def near(self, glacier: MappedGlacier, distance: float) -> list[Mark]:
        """The marks that may lie within ``distance`` (m) of the glacier's ground, sorted by position."""
        rows = sorted(self._index.near(glacier.box, distance), key=lambda row: self._index.shapes[row].geometry.bounds)
        return [self._marks[row] for row in rows]


@dataclass(frozen=True, eq=False)
class _PreparedValley:
    """A valley's glaciers that may yet be solved, each moraine's first growth, and the lines beside each."""

    glaciers: Sequence[MappedGlacier]
    first_growths: Mapping[MappedGlacier, FirstGrowth]
    trimlines: Mapping[MappedGlacier, Sequence[tuple[Mark, BaseGeometry]]]
    laterals: Mapping[MappedGlacier, Sequence[tuple[Mark, BaseGeometry]]]


@dataclass(eq=False)
class ValleyReconstructor:
    """Reconstructs a study's valleys. ``used_trimlines`` gathers the trimlines that some glacier took."""

    plan: StudyPlan
    dem: Raster
    thickness: Raster | None
    settings: ReconstructionSettings
    trimlines: MarkIndex
    laterals: MarkIndex
    outlines: MarkIndex
    bare: MarkIndex
    used_trimlines: set[Mark] = field(default_factory=set, init=False)

    def __post_init__(self) -> None:
        self._prepared: dict[MappedGlacier, _PreparedValley] = {}
        self.icefields = StageIcefields(self.plan.glaciers)

    def __getstate__(self) -> dict[str, object]:
        """What goes to a worker: nothing solved, so it solves each icefield that its own valleys are a part of."""
        return {name: value for name, value in vars(self).items() if name not in ("_prepared", "icefields")}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def valley(
        self, outermost: MappedGlacier, progress: Callable[[float], None]
    ) -> dict[MappedGlacier, Reconstruction]:
        """The reconstructions of ``outermost`` and all that lie within it, but for those that failed."""
        progress(0.0)
        prepared = self._prepare(outermost)
        results: dict[MappedGlacier, Reconstruction] = {}
        for number, glacier in enumerate(reversed(prepared.glaciers)):
            progress(_PREPARATION + (1 - _PREPARATION) * number / len(prepared.glaciers))
            if result := self.plan.faults.attempt(glacier.row, partial(self._reconstruct, glacier, prepared, results)):
                results[glacier] = result
        # Its neighbours have no more use for it, and it holds much memory.
        self._prepared[outermost] = _PreparedValley([], {}, {}, {})
        return results

    def _prepare(self, member: MappedGlacier) -> _PreparedValley:
        """The first growths and assigned lines of the valley that ``member`` lies in.

        They are kept, since a neighbouring valley may need them before this one's turn.
        """
        outermost = [member, *member.all_outer()][-1]
        if outermost in self._prepared:
            return self._prepared[outermost]
        glaciers, first_growths = outermost.with_inner(), {}
        growth, weight = self.settings.growth, self.settings.profile.weight
        for glacier in glaciers:
            if glacier.basin is not None:
                grow = partial(
                    start_growth, glacier.basin, growth, self._bare_ground(glacier), weight, glacier.messages
                )
                if first := self.plan.faults.attempt(glacier.row, grow):
                    first_growths[glacier] = first
        glaciers = [each for each in glaciers if each.basin is None or each in first_growths]
        reach = self.settings.profile.trimline_reach
        trimlines, laterals = (
            assign_lines(lines.near(outermost, reach), glaciers, first_growths, reach)
            for lines in (self.trimlines, self.laterals)
        )
        self.used_trimlines.update(mark for own in trimlines.values() for mark, _ in own)
        return self._prepared.setdefault(outermost, _PreparedValley(glaciers, first_growths, trimlines, laterals))

    def first_growth_of(self, glacier: MappedGlacier) -> FirstGrowth | None:
        return self._prepare(glacier).first_growths.get(glacier)

    def inputs_of(self, group: Sequence[MappedGlacier]) -> FieldInputs:
        """The trimlines, lateral moraines and bare ground of glaciers that are solved together."""
        lines: dict[Mark, Shape] = {}
        for glacier in group:
            prepared = self._prepare(glacier)
            own = [*prepared.trimlines.get(glacier, ()), *prepared.laterals.get(glacier, ())]
            lines.update({mark: in_lonlat(line.boundary if line.area else line, glacier.frame) for mark, line in own})
        bare = [in_lonlat(ground, each.frame) for each in group if (ground := self._bare_ground(each))]
        return inputs_like(self.settings, self.dem, self.thickness, list(lines.values()), bare)

    def _reconstruct(
        self, glacier: MappedGlacier, prepared: _PreparedValley, younger: dict[MappedGlacier, Reconstruction]
    ) -> Reconstruction:
        """One glacier's ice, fitted round the ``younger`` ones: as an icefield's outlet, in its outline, or grown."""
        first_growth, joined = prepared.first_growths.get(glacier), self.icefields.outlet_of(glacier, self)
        frame = joined.outlet.require_ice().field.frame if joined else glacier.frame
        mapped = next((each for each in glacier.all_outer() if each.basin is None), None)
        older = valid_area(reframed(mapped.ground, mapped.frame, frame)) if mapped and first_growth else None
        inner = [each for each in glacier.all_inner() if each in younger and not (joined and each in joined.neighbours)]
        nesting = Nesting(
            frame, [(each.mark.name, younger[each]) for each in inner], older, is_grown=first_growth is not None
        )
        trimlines, laterals = (
            [line for _, line in each.get(glacier, ())] for each in (prepared.trimlines, prepared.laterals)
        )
        clues = Clues(trimlines or None, neighbours=self._coeval_outlines(glacier), bare=self._bare_ground(glacier))
        inputs = self.dem, self.thickness, clues, self.settings, glacier.messages
        if joined is not None:
            result = joined.reconstruction(nesting, self.settings, glacier.messages)
        elif first_growth is None:
            result = reconstruct_alone(glacier.shapes, *inputs)
        else:
            ridges = (*glacier.shapes.moraines, *(part for each in laterals for part in parts(each)))
            result = reconstruct_by_flow(
                replace(glacier.shapes, moraines=ridges), *inputs, first_growth, nesting.outline_of
            )
        return nesting.raised_over_younger(result, self.settings, glacier.messages)

    def _bare_ground(self, glacier: MappedGlacier) -> BaseGeometry | None:
        """The ground that held no ice at the glacier's stage, in its frame."""
        marks = [each for each in self.bare.near(glacier, MAX_VALLEY_SPAN) if each.may_share_stage(glacier.mark)]
        return bare_ground([each.shape.in_frame(glacier.frame) for each in marks if each.shape])

    def _coeval_outlines(self, glacier: MappedGlacier) -> list[BaseGeometry]:
        """The mapped outlines of the same stage beside the glacier, in its frame."""
        others = [each for each in self.outlines.near(glacier, 0) if each.name != glacier.mark.name]
        shapes = [each.shape for each in others if each.shape and each.stage == glacier.stage]
        return [each.in_frame(glacier.frame) for each in shapes]
