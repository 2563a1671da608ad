"""The little that the report keeps of each valley: its rows, its lines on the map, and its long sections."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from shapely.geometry import GeometryCollection, LineString
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..geo.frame import LocalFrame
from ..geo.geometry import collect
from ..reconstruction.result import Reconstruction
from .marks import reframed, reframed_xy
from .study import StageGlacier

_SECTION_POINTS = 400
#: A glacier needs no section of its own if another's crosses it for this share of its length. Chosen.
_SHOWN_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class ReportedGlacier:
    """One glacier as the report keeps it: its row of the table, and its shapes in ``frame``.

    Its stage ``is_named`` by the user, or else numbered.
    """

    name: str
    is_named: bool
    values: dict[str, Any]
    error: str
    warnings: Sequence[str]
    notes: Sequence[str]
    frame: LocalFrame | None = None
    outline: BaseGeometry = field(default_factory=GeometryCollection)
    ela_line: BaseGeometry = field(default_factory=GeometryCollection)
    contours: BaseGeometry = field(default_factory=GeometryCollection)
    moraine: BaseGeometry = field(default_factory=GeometryCollection)
    evidence: BaseGeometry = field(default_factory=GeometryCollection)

    @property
    def status(self) -> str:
        return "failed" if self.error else "warning" if self.warnings else "ok"


@dataclass(frozen=True, eq=False)
class LongProfile:
    """The bed and every stage's surface (m) along the trunk of ``owner``, at ``x`` metres from its head.

    A surface is NaN off its glacier. ``evidence`` is ``[x, z]`` of the trimlines or lateral moraines beside it.
    """

    owner: ReportedGlacier
    line: BaseGeometry
    x: Array
    bed: Array
    surfaces: Sequence[tuple[ReportedGlacier, Array]]
    evidence: Array


@dataclass(frozen=True, eq=False)
class ValleySketch:
    """One valley's glaciers and long profiles."""

    entries: Sequence[ReportedGlacier]
    sections: Sequence[LongProfile]


#: Of the contours on the map (m).
CONTOUR_INTERVAL = 100.0


def sketch_of(valley: Sequence[StageGlacier]) -> ValleySketch:
    """What the report needs of one ``valley``, whose glaciers come the oldest first."""
    entries = [_reported(each) for each in valley]
    solved = [(entry, each.reconstruction) for entry, each in zip(entries, valley) if each.reconstruction]
    sections, shown = [], set()
    for entry, result in solved:
        if entry not in shown:
            sections.append(_long_profile(entry, result, solved))
            step = sections[-1].x[1]
            crossed = {each: np.isfinite(z).sum() * step for each, z in sections[-1].surfaces}
            shown |= {each for each, length in crossed.items() if length > _SHOWN_SHARE * each.values["length_m"]}
    return ValleySketch(entries, sections)


def _reported(glacier: StageGlacier) -> ReportedGlacier:
    """A glacier's values, messages and shapes, without its grids."""
    messages, result = glacier.messages, glacier.reconstruction
    row = (
        glacier.mark.name,
        bool(glacier.mark.stage),
        glacier.values(),
        glacier.error,
        messages.warnings,
        messages.notes,
    )
    if result is None:
        return ReportedGlacier(*row)
    body = result.body
    return ReportedGlacier(
        *row,
        result.frame,
        body.outline,
        body.contour(result.calibrated.ela_cal),
        collect(lines for _, _, lines in body.contours(CONTOUR_INTERVAL)),
        glacier.moraine or collect([]),
        collect(result.grown.margins if result.grown else ()),
    )


def _long_profile(
    owner: ReportedGlacier, result: Reconstruction, valley: Sequence[tuple[ReportedGlacier, Reconstruction]]
) -> LongProfile:
    """The long profile down the trunk of ``owner``, with the surface of each glacier of ``valley`` that it crosses."""
    branch, frame = result.setting.lines[0].branch, result.frame
    x = np.linspace(0, branch.length, _SECTION_POINTS)
    xy = branch.at(x).T
    bed, line, surfaces = result.body.bed.sample(*xy), LineString(xy.T), []
    for entry, other in valley:
        if other is result or reframed(other.body.outline, other.frame, frame).intersects(line):
            there = reframed_xy(xy, frame, other.frame)
            body = other.body
            inside = (body.bed.with_values(body.cover).sample(*there) >= 0.5) | (other is result)
            if inside.sum() > 2:
                surfaces.append((entry, np.where(inside, np.fmax(body.top(*there), bed), np.nan)))
    marks = result.setting.evidence[0]
    evidence = np.array([marks.x, marks.z]) if marks.source != "outline" else np.empty((2, 0))
    return LongProfile(owner, line, x, bed, surfaces, evidence)
