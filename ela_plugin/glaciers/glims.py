"""Downloads from GLIMS, where a glacier, its rocks, its debris and its lakes are each a row, for every date."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..geo.geometry import valid_area
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..messages.wording import listed

#: The fields that are read. Only the first is needed.
FIELDS = ("line_type", "anlys_id", "glac_id", "src_date")
_GLACIER, _ROCK = "glac_bound", "intrnl_rock"
_OTHER_TYPES = ("debris_cov", "pro_lake", "supra_lake", "basin_bound")


def is_glims(line_types: Sequence[Any]) -> bool:
    return any(kind in (_GLACIER, _ROCK, *_OTHER_TYPES) for kind in line_types)


def glims_glaciers(
    shapes: Sequence[BaseGeometry | None], columns: Mapping[str, Sequence[Any]], monitor: Monitor = UNWATCHED
) -> dict[int, BaseGeometry | None]:
    """By row, each glacier's outline less the rocks of its own date. ``columns`` are some of ``FIELDS``."""
    kinds = [kind or _GLACIER for kind in columns["line_type"]]  # A row that the user added has none.
    glaciers = {row: shapes[row] for row, kind in enumerate(kinds) if kind == _GLACIER}
    if not glaciers:
        raise InputError(
            f"The GLIMS layer has no row whose 'line_type' is '{_GLACIER}'. Check its filter and selection."
        )
    # An analysis is one glacier at one date. The rocks of a divide may be filed under the neighbour, though.
    survey = columns.get("src_date") or columns.get("anlys_id") or [None] * len(kinds)
    rocks: dict[str, dict[int, BaseGeometry]] = defaultdict(dict)
    for row, shape in enumerate(shapes):
        if kinds[row] == _ROCK and shape is not None:
            rocks[str(survey[row])][row] = shape
    boxes = {key: np.array([rock.bounds for rock in own.values()]) for key, own in rocks.items()}
    for row, shape in glaciers.items():
        monitor.check(row / len(kinds))
        key = str(survey[row])
        if shape is not None and key in boxes:
            near = (boxes[key][:, :2] < shape.bounds[2:]).all(1) & (boxes[key][:, 2:] > shape.bounds[:2]).all(1)
            own = [rock for rock in np.array(list(rocks[key]))[near] if not _is_of_other_analysis(rock, row, columns)]
            if own:
                glaciers[row] = valid_area(shape).difference(
                    unary_union([valid_area(rocks[key][each]) for each in own])
                )
    _report_rows(kinds, columns, monitor)
    return {row: None if shape is None or shape.is_empty else shape for row, shape in glaciers.items()}


def _is_of_other_analysis(rock: int, glacier: int, columns: Mapping[str, Sequence[Any]]) -> bool:
    """Whether the rock belongs to another analysis of the same glacier."""
    ids, analyses = columns.get("glac_id"), columns.get("anlys_id")
    return bool(ids and analyses and ids[rock] == ids[glacier] and analyses[rock] != analyses[glacier])


def _report_rows(kinds: Sequence[str], columns: Mapping[str, Sequence[Any]], monitor: Monitor) -> None:
    """Note the GLIMS rows that are no glaciers, and warn of glaciers with several dates."""
    counts = Counter(kinds)
    others = [f"{count} '{kind}'" for kind, count in counts.items() if kind not in (_GLACIER, _ROCK)]
    if counts[_ROCK]:
        monitor.note(f"The layer's {counts[_ROCK]} GLIMS row(s) of '{_ROCK}' were cut out of their glaciers.")
    if others:
        monitor.note(f"GLIMS rows that are no glaciers were left out: {listed(others)}.")
    outlines = Counter(name for name, kind in zip(columns.get("glac_id", ()), kinds) if name and kind == _GLACIER)
    if max(outlines.values(), default=0) > 1:
        monitor.warn(
            "Some GLIMS glaciers have outlines of several dates. Each has its own row, but the DEM fits only one "
            "date, and means and totals count them all. Filter the layer by 'src_date'."
        )
