"""A valley's moraine stages, in one study."""

from __future__ import annotations

from collections.abc import Sequence

from ..climate.pairing import Result
from ..messages.message import Message, kind_of
from ..messages.monitor import UNWATCHED, Monitor
from ..stages.ages import in_ka, with_uplift_warnings
from ..stages.marks import Mark
from ..stages.options import AgeUnit
from ..stages.study import StageGlacier, StageSettings, Study
from ..workers.pool import solve_each
from .opening import Source, opened, opened_thickness


def stages(
    marks: Sequence[Mark],
    dem: Source,
    thickness: Source | None = None,
    *,
    trimlines: Sequence[Mark] = (),
    today: Sequence[Result] = (),
    settings: StageSettings = StageSettings(),
    monitor: Monitor = UNWATCHED,
    age_unit: AgeUnit = AgeUnit.UNSTATED,
    bare: Sequence[Mark] = (),
    workers: int = 0,
) -> list[StageGlacier]:
    """Each mark's glacier, with its ELAs (m) and their change, as in ``ela:stages``.

    They come valley by valley, the oldest first. A glacier that fails has an ``error``.

    ``today`` are the reference glaciers. If none has an ELA, they are measured on the DEM. The marks' ages are in
    ``age_unit``, by default ka. ``bare`` are polygons that held no ice.
    """
    marks = with_uplift_warnings(in_ka(marks, AgeUnit(age_unit)), settings.uplift)
    study = Study(
        marks, opened(dem, monitor), opened_thickness(thickness, monitor), trimlines, today, settings, monitor, bare
    )

    def lost(rows: Sequence[int], cause: str) -> list[StageGlacier]:
        return [StageGlacier(row, marks[row], stage=marks[row].stage, error=cause) for row in rows]

    glaciers = [each for valley in solve_each(study.solve, study.groups, lost, workers, monitor) for each in valley]
    for glacier in glaciers:
        for warning in glacier.messages.warnings:
            monitor.warn(Message(f"{glacier.mark.name}: {warning}", kind_of(warning)))
    return glaciers
