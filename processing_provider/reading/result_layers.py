"""Reading ELAs back from a result layer, or from any layer that has a field of them."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from ...ela_plugin.climate.difference import Ela, is_elevation
from ...ela_plugin.climate.pairing import Result
from ...ela_plugin.climate.uplift import lowered
from ...ela_plugin.messages.errors import InputError
from ..framework.run import Run
from .layers import Features
from .subjects import date_text, name_glaciers

_USUAL_FIELDS = ("ela", "ela_aabr", "ela_cal")
#: Each algorithm adds its fields after those of its input, beginning with these. Inherited ones get a suffix.
_FIRST_FIELDS = re.compile(r"(glacier_id|status|message)(_\d+)?", re.IGNORECASE)
#: Fields that are of today, or that have had the uplift taken off.
_NOT_UPLIFTED = ("now_ela", "ref_ela", "d_ela", "ela_used", "target_ela", "ela_trend")
_DATE_FIELDS = ("stage", "src_date", "date", "year")


def ela_fields(run: Run, layers: dict[str, Features]) -> list[str]:
    """The field for each of ``layers``, which are keyed by the parameter that may name it.

    Where none is named it is a result of the last algorithm that gave an ELA, never a column that it inherited. Of
    those, one that all layers have comes first, so that a method is compared with itself.
    """
    named = [run.text(parameter) for parameter in layers]
    candidates = [*(name.lower() for name in named if name), *_USUAL_FIELDS]
    choices = [
        [name.lower()] if name else _latest_fields(layer, candidates) for layer, name in zip(layers.values(), named)
    ]
    chosen = []
    for (parameter, layer), name, own_choices in zip(layers.items(), named, choices):
        if not own_choices:
            raise InputError(f"{layer.name} has no field 'ela' or 'ela_aabr'. Name its ELA field in {parameter}.")
        chosen.append(
            name or next((each for each in own_choices if all(each in other for other in choices)), own_choices[0])
        )
        run.note_every_glacier(f"The ELAs of {layer.name} are those in '{chosen[-1]}'.")
    if not any(named) and chosen[0] != "ela_cal" and all(layer.has("ela_cal") for layer in layers.values()):
        advice = f"They are not the calibrated ELAs. To use those, set 'ELA field' ({next(iter(layers))}) to ela_cal."
        run.note_every_glacier(advice)
    if len({name.lower() for name in chosen}) > 1 and not all(named):
        mixed = f"'{chosen[0]}' was compared with '{chosen[1]}', so part of the change is one of method."
        run.warn_every_glacier(mixed)
    return chosen


def calibrated_fields(run: Run, layers: dict[str, Features]) -> list[str]:
    """As ``ela_fields``, but the calibrated ELAs come first if no field is named and every layer has them."""
    is_calibrated = all(not run.given(name) and is_latest(each, "ela_cal") for name, each in layers.items())
    return ["ela_cal"] * len(layers) if is_calibrated else ela_fields(run, layers)


def _algorithm_number(layer: Features, field: str) -> int:
    """A number that is alike for the fields that one algorithm added to a layer, and higher for a later one's."""
    before = layer.fields.names()[: layer.fields.lookupField(field)]
    return sum(bool(_FIRST_FIELDS.fullmatch(name)) for name in before)


def _latest_fields(layer: Features, candidates: list[str]) -> list[str]:
    """Those of ``candidates`` that the last algorithm to add any of them added."""
    steps = {name: _algorithm_number(layer, name) for name in candidates if layer.has(name)}
    return [name for name, step in steps.items() if step == max(steps.values())]


def is_latest(layer: Features, field: str) -> bool:
    """Whether the layer has ``field`` from the last algorithm that gave an ELA."""
    return field in _latest_fields(layer, [field, *_USUAL_FIELDS])


def read_results(run: Run, source: Features, field: str) -> list[Result]:
    """Each row's name, shape and ELA (m) from ``field``, less any uplift.

    The deviation of ``ela`` is ``ela_sd``, and that of ``ela_aabr`` is ``aabr_sd``, if from the same algorithm.
    """
    count, stem = len(source.ids), re.sub(r"_\d+$", "", field.lower())
    values = source.numbers(field)

    def numbers_beside(pattern: str) -> list[float | None]:
        """The column whose name fits ``pattern``, from the algorithm that wrote ``field``; else NULLs."""
        names = (name for name in source.fields.names() if re.fullmatch(rf"{pattern}(_\d+)?", name.lower()))
        found = next(
            (name for name in names if _algorithm_number(source, name) == _algorithm_number(source, field)), ""
        )
        return source.numbers(found) if found else [None] * count

    sds = numbers_beside(f"({re.escape(stem)}|{re.escape(stem.removeprefix('ela_').removesuffix('_ela'))})_sd")
    method_sds = numbers_beside("cal_sd_m") if stem == "ela_cal" else [None] * count
    statuses, dates = source.column_or_nulls("status"), source.column_or_nulls(*_DATE_FIELDS)
    elas = (
        Ela(value, math.nan if sd is None else sd, method_sd or 0.0)
        if value is not None and is_elevation(value)
        else None
        for value, sd, method_sd in zip(values, sds, method_sds)
    )
    rows = zip(name_glaciers(source, "", range(count)), elas, source.shapes, statuses, dates)
    results = [
        Result(name, ela, shape, status == "warning", date_text(date)) for (name, _), ela, shape, status, date in rows
    ]
    return results if stem in _NOT_UPLIFTED else _before_uplift(run, source, results)


def _before_uplift(run: Run, layer: Features, results: list[Result]) -> list[Result]:
    """The ELAs where they stood in their time, if ``ela:stages`` gave the uplift since."""
    if not (layer.has("uplift_m") and any(layer.numbers("uplift_m"))):
        return results
    run.caveats.note(f"The uplift in 'uplift_m' was taken off the ELAs of {layer.name}.")
    sds = layer.numbers("uplift_sd") if layer.has("uplift_sd") else [None] * len(results)
    return [
        replace(each, ela=lowered(each.ela, uplift, sd or 0.0)) if each.ela and uplift else each
        for each, uplift, sd in zip(results, layer.numbers("uplift_m"), sds)
    ]
