"""The transect layer, written and read back. Users keep and edit it, so its fields are a stored format."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....ela_plugin.geo.frame import WGS84, LocalFrame
from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.transects.edits import StoredTransect
from ....ela_plugin.transects.measurements import Transect
from ....ela_plugin.transects.stored_surface import FIELDS as SURFACE_FIELDS
from ....ela_plugin.transects.stored_surface import stored_values
from ....ela_plugin.transects.survey import Survey
from ...reading.layers import Features
from ...reading.subjects import Subject, Subjects, id_text
from ...writing.solving import Row

_COPIED = ("branch", "dist_m", "bed_z", "surface_z", "width_m", "limit_l", "limit_r", "shape_f", "flows_to")


def transect_rows(survey: Survey, frame: LocalFrame, monitor: Monitor) -> list[Row]:
    """A row for each transect. Call it before the model runs, so that 'message' is of the sampling alone."""
    shared = {
        "dem_type": survey.is_surface,
        "outline_m2": survey.outline_area,
        "extent_sd": survey.extent_sd or None,
        **stored_values(survey.profile),
        "status": "warning" if monitor.warnings else "ok",
        "message": " ".join(monitor.warnings or monitor.notes),
    }
    x, y = np.array([each.station for each in survey.transects]).T
    places = frame.xy_to(x, y, WGS84).T
    return [
        Row(
            {
                **{name: getattr(each, name) for name in _COPIED},
                **shared,
                "drawn_m": each.width_m,
                "lon": lon,
                "lat": lat,
            },
            each.line,
        )
        for each, (lon, lat) in zip(survey.transects, places)
    ]


@dataclass(frozen=True)
class StoredGlacier:
    """One glacier's transects, as read back from the layer.

    ``fault`` is why it cannot be solved, and ``warning`` what its sampling warned of. ``surface`` holds the fields that
    keep the whole glacier's surface.
    """

    transects: list[StoredTransect]
    is_surface: bool
    outline_area: float | None
    fault: str
    warning: str
    extent_sd: float
    surface: dict[str, Any]


def read_transects(source: Features) -> Subjects[StoredGlacier]:
    """The layer's transects by glacier. Only ``dist_m`` and an elevation are required, so one made by hand serves."""
    if not (source.has("dist_m") and (source.has("bed_z") or source.has("surface_z"))):
        raise InputError(
            f"{source.name} needs the fields 'dist_m' and 'bed_z', as 'Sample transects' writes them. It has: "
            f"{', '.join(source.fields.names())}."
        )
    count = len(source.ids)
    numbers = {
        name: np.array(source.numbers(name) if source.has(name) else [None] * count, float)
        for name in (
            "branch",
            "dist_m",
            "bed_z",
            "surface_z",
            "width_m",
            "shape_f",
            "dem_type",
            "drawn_m",
            "outline_m2",
            "extent_sd",
            "glacier_m2",
            "surface_sd",
            "sampled_z",
            "lon",
            "lat",
        )
    }
    texts = {
        name: [id_text(value) for value in source.column_or_nulls(name)]
        for name in ("glacier_id", "limit_l", "limit_r", "status", "message", "surface_by", "hypsometry")
    }
    names = set(texts["glacier_id"]) - {""}
    if len(names) > 1 and "" in texts["glacier_id"]:
        feature = source.ids[texts["glacier_id"].index("")]
        raise InputError(f"Feature {feature} of {source.name} has no 'glacier_id'. Fill in the glacier it belongs to.")
    members = defaultdict(list)
    for row, name in enumerate(texts["glacier_id"]):
        members[name or min(names, default="1")].append(row)

    def stored(row: int) -> StoredTransect:
        own = {name: float(column[row]) for name, column in numbers.items()}
        station = np.array([own["lon"], own["lat"]])
        transect = Transect(
            int(np.nan_to_num(own["branch"])),
            own["dist_m"],
            own["bed_z"],
            own["surface_z"],
            own["width_m"],
            texts["limit_l"][row],
            texts["limit_r"][row],
            own["shape_f"],
            station=None if np.isnan(station).any() else station,
            path=source.layer.geometries[row],
        )
        return StoredTransect(transect, own["drawn_m"], not np.isnan(own["branch"]), own["outline_m2"])

    def glacier(rows: list[int]) -> StoredGlacier:
        kinds, areas = (
            {each for each in numbers[name][rows] if not np.isnan(each)} for name in ("dem_type", "outline_m2")
        )
        message_by_status = {texts["status"][row]: texts["message"][row] for row in rows}
        fault = f"Its sampling failed: {message_by_status['failed']}" if set(message_by_status) == {"failed"} else ""
        if len(kinds) > 1:
            fault = "Its transects mix bed and surface measurements. Give them one 'dem_type'."
        is_surface = kinds == {1} if kinds else bool(np.isnan(numbers["bed_z"][rows]).all())
        warning = f"When it was sampled: {message_by_status['warning']}" if "warning" in message_by_status else ""
        usable = [stored(row) for row in rows if texts["status"][row] != "failed"]
        # A row that was added by hand has none of these.
        sampled = max(rows, key=lambda row: bool(texts["hypsometry"][row]))
        return StoredGlacier(
            usable,
            is_surface,
            max(areas, default=None),
            fault,
            warning,
            float(np.nan_to_num(numbers["extent_sd"][rows]).max(initial=0)),
            {name: texts[name][sampled] if name in texts else numbers[name][sampled] for name in SURFACE_FIELDS},
        )

    return Subjects([Subject(name, glacier(rows)) for name, rows in _by_stage(source, members).items()], crs=source.crs)


def _by_stage(source: Features, members: dict[str, list[int]]) -> dict[str, list[int]]:
    """``members`` with each stage of a glacier apart. 'Merge vector layers' names each row's origin in ``layer``."""
    stages, apart = [id_text(value) for value in source.column_or_nulls("stage", "layer")], defaultdict(list)
    distances = source.numbers("dist_m")
    for name, rows in members.items():
        # A stage has a head of its own, unlike a few transects that were merged in to add to the rest.
        whole = {stages[row] for row in rows if distances[row] == 0}
        is_split = len(whole) > 1 and whole == {stages[row] for row in rows}
        for row in rows:
            apart[f"{name} {stages[row]}".strip() if is_split else name].append(row)
    return apart
