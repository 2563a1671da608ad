"""The layers of ``ela:stages`` as the core's marks and reference glaciers."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from qgis.core import QgsFields

from ....ela_plugin.climate.pairing import Result
from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.stages.ages import in_ka, with_uplift_warnings
from ....ela_plugin.stages.marks import Mark
from ....ela_plugin.stages.options import AgeOptions, UpliftOptions
from ...framework.outputs import Geometry
from ...framework.run import Run
from ...reading.features import joined_attributes
from ...reading.layers import Features, optional_features, read_features
from ...reading.result_layers import read_results
from ...reading.subjects import date_text, id_text, name_glaciers
from .declarations import FIELDS


@dataclass(frozen=True)
class MarkLayers:
    """The marks of the outlines, then of the moraines. ``attributes`` follow ``fields``, those of both layers."""

    marks: list[Mark]
    fields: QgsFields
    attributes: list[list[Any]]
    first: Features


def read_marks(run: Run) -> MarkLayers:
    """A mark for each outline and each separate moraine, with its attributes."""
    given = (
        optional_features(run, "OUTLINES", Geometry.POLYGON),
        optional_features(run, "MORAINES", Geometry.LINE, Geometry.POLYGON),
    )
    layers = [each for each in given if each]
    if not layers:
        raise InputError("There is no glacier to work on. Give 'Moraines' (MORAINES) or 'Glacier outlines' (OUTLINES).")
    for parameter in FIELDS:
        if run.given(parameter) and not any(each.has(run.text(parameter)) for each in layers):
            layers[-1].column(run.text(parameter))  # Raises, with the fields that there are.
    marks = [_marks(run, layer) for layer in layers]
    if len(layers) > 1:  # Feature ids and names may be alike in both.
        shared = {each.name for each in marks[0]} & {each.name for each in marks[1]}
        marks = [
            [replace(m, name=f"{kind} {m.name}") if m.name in shared or m.name.isdigit() else m for m in own]
            for kind, own in zip(("outline", "moraine"), marks)
        ]
    fields, attributes = joined_attributes([(each.fields, each.attributes) for each in layers], "{}_1")
    rows = [(part, row) for mark, row in zip(chain(*marks), attributes) for part in mark.separated()]
    return MarkLayers([mark for mark, _ in rows], fields, [row for _, row in rows], layers[0])


def _field_name(run: Run, layer: Features, parameter: str) -> str:
    own = run.text(f"OUTLINE_{parameter}") if layer.name == "OUTLINES" else ""
    return own or (run.text(parameter) if layer.has(run.text(parameter)) else "")


def _column(run: Run, layer: Features, parameter: str) -> list[Any]:
    field = _field_name(run, layer, parameter)
    return layer.column(field) if field else [None] * len(layer.ids)


def _marks(run: Run, layer: Features) -> list[Mark]:
    """One layer's features as marks, with their names, stages and ages (ka)."""
    stages, ids = [date_text(each) for each in _column(run, layer, "STAGE_FIELD")], _column(run, layer, "ID_FIELD")
    names = name_glaciers(layer, _field_name(run, layer, "ID_FIELD"), range(len(layer.ids)))
    # One glacier keeps its name through its stages.
    staged = [f"{id_text(name)} {stage}" if id_text(name) and stage else "" for name, stage in zip(ids, stages)]
    counts = Counter([*staged, *(name for name, _ in names)])
    names = [(own, "") if name[1] and own and counts[own] == 1 else name for name, own in zip(names, staged)]
    dates = zip(*(map(_parse_age, _column(run, layer, each)) for each in ("AGE_FIELD", "AGE_SD_FIELD")))
    marks = [
        Mark(name, shape, layer.name == "OUTLINES", stage, age, sd, " ".join(filter(None, (warning, *faults))))
        for (name, warning), shape, stage, date in zip(names, layer.shapes, stages, dates)
        for (age, sd), faults in [zip(*date)]
    ]
    marks = in_ka(marks, run.options(AgeOptions).age_unit, _field_name(run, layer, "AGE_FIELD"))
    return with_uplift_warnings(marks, run.options(UpliftOptions))


def _parse_age(value: Any) -> tuple[float | None, str]:
    """An attribute as an age; or None, with a warning if it is no number."""
    try:
        return (float(id_text(value).replace(",", ".")) if id_text(value) else None), ""
    except ValueError:
        remedy = "Give it and its error as numbers, in two fields."
        return None, f"'{value}' is no age in ka or years, and was left out. {remedy}"


def read_staged_shapes(run: Run, name: str, *geometries: Geometry) -> list[Mark]:
    """The shapes of the layer ``name``, each with its stage if the layer has that field."""
    layer = optional_features(run, name, *geometries)
    if layer is None:
        return []
    stages = layer.column_or_nulls(run.text("STAGE_FIELD"), run.text("OUTLINE_STAGE_FIELD"))
    return [Mark(str(fid), shape, stage=date_text(stage)) for fid, shape, stage in zip(layer.ids, layer.shapes, stages)]


def read_today(run: Run) -> list[Result]:
    """Today's glaciers from ``REFERENCE``. They have no ELAs if the layer holds bare outlines."""
    if not run.given("REFERENCE"):
        return []
    layer = read_features(run, "REFERENCE")
    field = run.text("REFERENCE_FIELD") or next(filter(layer.has, ("ela_cal", "ela", "ela_aabr")), "")
    if not field:
        layer = read_features(run, "REFERENCE", Geometry.POLYGON)
        run.caveats.note("Today's glaciers have no field of ELAs, so their calibrated ELAs were measured on the DEM.")
        names = name_glaciers(layer, "", range(len(layer.ids)))
        return [Result(name, None, shape) for (name, _), shape in zip(names, layer.shapes)]
    run.caveats.note(f"The ELAs of today's glaciers are those in '{field}'.")
    if field.lower() != "ela_cal" and not run.given("REFERENCE_FIELD"):
        mixed = f"The calibrated ELA was compared with today's '{field}', so part of the change may be one of method."
        run.warn_every_glacier(mixed)
    results = read_results(run, layer, field)
    if all(each.ela is None for each in results):
        raise InputError(f"'Today's glaciers' (REFERENCE) has no ELA in its field '{field}'. Solve them first.")
    return results
