"""What each stage is compared with: today's glaciers, a number, or its valley's youngest stage."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..climate.difference import Ela
from ..climate.options import ChangeOptions
from ..climate.pairing import References, Result
from ..dem.raster import Raster
from ..geo.geometry import valid_area
from ..glaciers.glacier import Site
from ..hypsometry.calibrated import calibrated_ela
from ..hypsometry.options import Calibration
from ..hypsometry.surface import measure_checked_surface
from ..messages.errors import InputError
from ..messages.monitor import Aside, Monitor
from ..rasters.tags import Content
from ..reconstruction.result import Reconstruction
from .changes import DatedEla, mean_ela
from .marks import MappedGlacier, in_lonlat, reframed
from .nesting import COVERED_SHARE


@dataclass(frozen=True, eq=False)
class Reference:
    """The ELA that a glacier is compared with, and the ``names`` of the glaciers that it is the mean of."""

    level: DatedEla
    names: Sequence[str] = ()


def measure_todays_elas(
    outlines: Sequence[Result], dem: Raster, options: Calibration, monitor: Monitor
) -> tuple[list[Result], dict[str, list[str]]]:
    """``outlines`` with the calibrated ELAs of the ice surface in ``dem``, and the warnings about each."""
    if dem.content is Content.BED:
        raise InputError(
            "The layer 'Today's glaciers' (REFERENCE) has no ELAs, and the DEM is a bed, which shows none of their "
            "ice. Run 'Hypsometric ELAs' on them with today's DEM, and give its result."
        )
    measured, warnings = [], {}
    for number, glacier in enumerate(outlines):
        monitor.check(number / len(outlines))
        messages = Aside(monitor)
        try:
            surface = measure_checked_surface(Site(outline=glacier.shape).localise(messages), dem, messages)
        except InputError:
            measured.append(glacier)  # Named by the glaciers that are compared with it.
            continue
        found = calibrated_ela(surface.hypsometry, options, messages)
        measured.append(replace(glacier, ela=Ela(found.ela_cal, found.cal_sd, found.cal_sd_m)))
        warnings[glacier.id] = messages.warnings
    return measured, warnings


class ReferenceChooser:
    """Finds the reference that each glacier's ELA is compared with. ``stages`` come the youngest first."""

    def __init__(self, today: Sequence[Result], options: ChangeOptions, stages: list[str], monitor: Monitor) -> None:
        if today and options.reference_ela is not None:
            raise InputError(
                f"Give either 'Today's glaciers' (REFERENCE) or {options.called('reference_ela')}, not both."
            )
        self._options, self._stages = options, stages
        self._today = References(today, options.match, monitor) if today else None

    def of(self, glacier: MappedGlacier, valley: Mapping[MappedGlacier, Reconstruction]) -> Reference | None:
        """The reference of one glacier in ``valley``; None, with a message, where there is nothing to compare with."""
        if self._options.reference_ela is not None:
            return Reference(DatedEla(Ela(self._options.reference_ela, self._options.reference_sd)))
        if self._today is None:
            return self._youngest(glacier, valley)
        problem = ""
        # A tributary whose own cirque is empty today is compared with the rest of its valley.
        for other in (glacier, *(each for each in glacier.all_outer() if each in valley)):
            outline = in_lonlat(valley[other].body.outline, other.frame)
            try:
                ela, names = self._today.of(Result(glacier.mark.name, None, outline), glacier.messages)
            except InputError as error:
                problem = problem or str(error)
                continue
            if other is not glacier:
                glacier.messages.note(
                    f"It holds no glacier today, and was compared with those within '{other.mark.name}'."
                )
            return Reference(DatedEla(ela), names)
        glacier.messages.warn(f"It has no change in ELA. {problem}")
        return None

    def _youngest(self, glacier: MappedGlacier, valley: Mapping[MappedGlacier, Reconstruction]) -> Reference | None:
        """The mean ELA, weighted by area, of those glaciers of the valley's youngest stage that it covers."""
        stage = min((each.stage for each in valley), key=self._stages.index)
        youngest = [each for each in valley if each.stage == stage]
        youngest = [each for each in youngest if not set(each.all_inner()) & set(youngest)]
        own = [each for each in youngest if each is glacier or _lies_within(valley[each], valley[glacier])]
        if not own:
            glacier.messages.note(f"No glacier of the stage '{stage}' lies within it, so it has no change in ELA.")
            return None
        if stage != self._stages[0]:
            if own == [glacier]:
                glacier.messages.note(f"Its valley has no glacier of the stage '{self._stages[0]}' to compare it with.")
                return None
            glacier.messages.warn(
                f"Its valley has no glacier of the stage '{self._stages[0]}', so it was compared with '{stage}'. For "
                f"changes that are alike in all valleys, give 'Today's glaciers' or a reference ELA."
            )
        levels = [DatedEla.of(valley[each], each.mark) for each in own]
        areas = [valley[each].body.outline.area for each in own]
        return Reference(mean_ela(levels, areas), [each.mark.name for each in own])


def _lies_within(younger: Reconstruction, older: Reconstruction) -> bool:
    """Whether the older glacier covers enough of the younger for the two to be stages of one."""
    outline = valid_area(reframed(younger.body.outline, younger.frame, older.frame))
    return bool(outline.intersection(older.body.outline).area > COVERED_SHARE * outline.area)
