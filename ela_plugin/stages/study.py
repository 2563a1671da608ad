"""The whole study: marks in, and for each glacier and stage its ice, its ELAs and their change."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from shapely.geometry.base import BaseGeometry

from ..climate.difference import Change
from ..climate.options import ChangeOptions
from ..climate.pairing import Result
from ..dem.raster import Raster
from ..messages.monitor import Monitor
from ..reconstruction.result import Reconstruction, ReconstructionSettings
from .changes import DatedEla, stage_change, uplift_since
from .marks import MappedGlacier, Mark, reframed
from .moraines import moraine_of
from .options import UpliftOptions
from .reconstruct import MarkIndex, ValleyReconstructor
from .references import Reference, ReferenceChooser, measure_todays_elas
from .valleys import plan_study


@dataclass(frozen=True)
class StageSettings:
    reconstruction: ReconstructionSettings = ReconstructionSettings()
    change: ChangeOptions = ChangeOptions()
    uplift: UpliftOptions = UpliftOptions()


@dataclass(frozen=True, eq=False)
class StageGlacier:
    """One glacier at one stage. ``row`` is its mark's place in the input, and ``stage_no`` is 1 for the youngest.

    If it failed it has an ``error`` and no ``reconstruction``. ``moraine`` is in the reconstruction's frame.
    """

    row: int
    mark: Mark
    valley_id: int | None = None
    stage: str = ""
    stage_no: int | None = None
    within: str = ""
    reconstruction: Reconstruction | None = None
    moraine: BaseGeometry | None = None
    change: Change | None = None
    reference: Reference | None = None
    uplift: tuple[float, float] | None = None
    error: str = ""
    messages: Monitor = field(default_factory=Monitor)
    #: The icefield that it was solved as an outlet of; None if it stood alone.
    field_id: int | None = None

    @property
    def said(self) -> Monitor:
        """The released name of ``messages``, its warnings and notes."""
        return self.messages

    def values(self) -> dict[str, Any]:
        """The results, by the names of their fields."""
        values = {
            "valley_id": self.valley_id,
            "stage": self.stage or None,
            "stage_no": self.stage_no,
            "within": self.within or None,
            "age_ka": self.mark.age,
            "age_sd": self.mark.age_sd,
            "extent": "outline" if self.mark.is_outline else "moraine",
            "field_id": self.field_id,
        }
        if self.reconstruction:
            values.update(self.reconstruction.values())
        if self.change and self.reference:
            names = ", ".join(self.reference.names) or None
            values.update(asdict(self.change), ref_ela=self.reference.level.ela.value, ref_id=names)
        if self.uplift:
            values.update(zip(("uplift_m", "uplift_sd"), self.uplift))
        return values


class Study:
    """The stages of all valleys. It finds the valleys at once, and reconstructs each when it is asked for.

    So one is in memory at a time. ``today`` are today's glaciers. If none has an ELA, they are measured on ``dem``.
    ``bare`` ground held no ice at the stage that it names, or else at any.
    """

    def __init__(
        self,
        marks: Sequence[Mark],
        dem: Raster,
        thickness: Raster | None,
        trimlines: Sequence[Mark],
        today: Sequence[Result],
        settings: StageSettings,
        monitor: Monitor,
        bare: Sequence[Mark] = (),
    ) -> None:
        calibration = settings.reconstruction.calibration
        self.dem, self.thickness, self.settings, self._marks = dem, thickness, settings, marks
        self.measures_today = bool(today) and all(each.ela is None for each in today)
        self.today, self._todays_warnings = (
            measure_todays_elas(today, dem, calibration, monitor) if self.measures_today else (today, {})
        )
        self._plan = plan = plan_study(marks, dem, thickness, monitor)
        self.stages = plan.stages
        self._chooser = ReferenceChooser(self.today, settings.change, plan.stages, monitor)
        outlines = [replace(each.mark, stage=each.stage) for each in plan.glaciers if each.mark.is_outline]
        self._trimlines = trimlines
        indexes = [MarkIndex(each, monitor) for each in (trimlines, plan.laterals, outlines, bare)]
        self._reconstructor = ValleyReconstructor(plan, dem, thickness, settings.reconstruction, *indexes)
        groups = [[each.row for each in self._oldest_first(valley)] for valley in plan.valleys]
        #: The rows of each valley's marks, the oldest first. A mark that could not be placed is a group of its own.
        self.groups = sorted([*groups, *([row] for row in plan.faults.by_row)], key=min)
        self._valley_of = {row: number for number, rows in enumerate(groups) for row in rows}

    @property
    def unused_trimlines(self) -> list[str]:
        return [each.name for each in self._trimlines if each not in self._reconstructor.used_trimlines]

    def solve(self, rows: Sequence[int], monitor: Monitor) -> list[StageGlacier]:
        """The glaciers of one of ``groups``, with their ice and their change in ELA. Each group is solved once."""
        faults, number = self._plan.faults.by_row, self._valley_of.get(rows[0])
        if number is None:
            row, messages = rows[0], Monitor()
            mark = self._marks[row].checked(messages)
            return [StageGlacier(row, mark, stage=mark.stage, error=faults[row], messages=messages)]
        outermost = self._plan.valleys[number]
        results = self._reconstructor.valley(outermost, monitor.check)
        solved = []
        for glacier in self._oldest_first(outermost):
            place = number + 1, glacier.stage, self.stages.index(glacier.stage) + 1
            within = glacier.outer.mark.name if glacier.outer else ""
            field_id = self._reconstructor.icefields.field_ids.get(glacier)
            staged = StageGlacier(
                glacier.row, glacier.mark, *place, within, messages=glacier.messages, field_id=field_id
            )
            is_solved = glacier in results
            solved.append(
                self._with_change(staged, glacier, results) if is_solved else replace(staged, error=faults[glacier.row])
            )
        return solved

    def _oldest_first(self, outermost: MappedGlacier) -> list[MappedGlacier]:
        return sorted(outermost.with_inner(), key=lambda each: (-self.stages.index(each.stage), -each.rank, each.row))

    def _with_change(
        self, staged: StageGlacier, glacier: MappedGlacier, valley: Mapping[MappedGlacier, Reconstruction]
    ) -> StageGlacier:
        """``staged`` with its reconstruction, its uplift (m) and its change in ELA against its reference."""
        result, mark, options = valley[glacier], glacier.mark, self.settings.uplift
        reference, change, uplift = self._chooser.of(glacier, valley), None, None
        if reference and list(reference.names) == [mark.name] and not self.today:
            change = Change(0.0, 0.0, 0.0, 0.0)
        elif reference:
            change = stage_change(DatedEla.of(result, mark), reference.level, options, self.settings.change)
        for name in reference.names if reference else ():
            for warning in self._todays_warnings.get(name, ()):
                glacier.messages.warn(f"Of today's glacier '{name}', which it is compared with: {warning}")
        if options.uplift_rate or options.uplift_rate_sd:
            if mark.age is None:
                glacier.messages.warn("It has no age, so no uplift was taken off its ELA. Give its age in ka.")
            else:
                uplift = uplift_since(mark.age, mark.age_sd or 0.0, options)
        moraine = None if mark.is_outline else reframed(moraine_of(glacier), glacier.frame, result.frame)
        return replace(
            staged, reconstruction=result, moraine=moraine, change=change, reference=reference, uplift=uplift
        )
