"""A study as the parts of a paper: numbered figures and tables, and methods."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..geo.geometry import collect
from ..messages.monitor import Monitor
from ..report.document import Listing, Picture
from .colours import stage_colours
from .figures import ela_picture, profiles_picture
from .maps import MapSheet, map_picture
from .marks import reframed
from .methods import describe_reference, methods_of
from .sketches import ReportedGlacier, ValleySketch
from .study import Study
from .tables import as_csv, glacier_table, stage_table

#: Valleys share a map while it spans no more than this (m). Chosen, as are the limits on the figures.
_MAP_SPAN = 30_000.0
_MOST_MAPS, _MOST_SECTIONS = 12, 13


@dataclass(frozen=True, eq=False)
class Paper:
    """A study's table, figures and methods, as the report shows them.

    ``figures`` go by the names of their files. ``numbers`` has every glacier, in the order of the table.
    """

    numbers: dict[ReportedGlacier, int]
    figures: dict[str, Picture]
    tables: list[Listing]
    csv: bytes
    methods: list[tuple[str, str]]
    cited_works: set[str]

    def files(self) -> dict[str, bytes]:
        return {**{name: each.svg for name, each in self.figures.items()}, "table.csv": self.csv}


def paper_of(study: Study, sketches: Sequence[ValleySketch], monitor: Monitor) -> Paper:
    """The figures, tables and methods of a study in which at least one glacier was solved."""
    numbers = {entry: number for number, entry in enumerate((e for each in sketches for e in each.entries), 1)}
    solved, reference = [each for each in numbers if not each.error], describe_reference(study)
    colours = dict(zip(study.stages, stage_colours(len(study.stages))))
    groups = _grouped_by_map([each for each in sketches if each.sections])
    pictures: list[tuple[str, Picture]] = []
    for group in groups[:_MOST_MAPS]:
        monitor.check(len(pictures) / (2 * len(groups) + 1))
        sections = sorted((section for each in group for section in each.sections), key=lambda each: -each.x[-1])
        entries = [entry for each in group for entry in each.entries if not entry.error]
        sheet = MapSheet(entries, sections[:_MOST_SECTIONS], numbers, colours)
        mapped = map_picture(sheet, study.dem, study.today, monitor)
        monitor.check()
        pictures += [
            ("map", _with_omissions_noted(mapped, len(groups), _MOST_MAPS, "groups of valleys")),
            ("profiles", _with_omissions_noted(profiles_picture(sheet), len(sections), _MOST_SECTIONS, "profiles")),
        ]
    monitor.check()
    lapse_rate = study.settings.change.lapse_rate
    pictures.append(("elas", ela_picture(MapSheet(solved, (), numbers, colours), lapse_rate, reference)))
    figures = {f"figure_{number}_{kind}.svg": each for number, (kind, each) in enumerate(pictures, 1)}
    tables = [glacier_table(numbers, reference), *filter(None, [stage_table(solved, study.stages)])]
    return Paper(numbers, figures, tables, as_csv(numbers), *methods_of(study, solved))


def _with_omissions_noted(picture: Picture, count: int, most: int, what: str) -> Picture:
    return (
        replace(picture, caption=f"{picture.caption} Of {count} {what}, {most} are drawn.") if count > most else picture
    )


def _grouped_by_map(sketches: Sequence[ValleySketch]) -> list[list[ValleySketch]]:
    """The valleys in groups that each fit on one map."""
    groups: list[list[ValleySketch]] = []
    for sketch in sketches:
        near = next((group for group in groups if _map_span([*group, sketch]) <= _MAP_SPAN), None)
        if near is None:
            groups.append([sketch])
        else:
            near.append(sketch)
    return groups


def _map_span(sketches: Sequence[ValleySketch]) -> float:
    """The longer side (m) of the box round the valleys' outermost glaciers."""
    owners = [each.sections[0].owner for each in sketches]
    frame = owners[0].frame
    boxes = [reframed(each.outline.envelope, each.frame, frame) for each in owners if each.frame and frame]
    return float(np.ptp(np.reshape(collect(boxes).bounds, (2, 2)), axis=0).max())
