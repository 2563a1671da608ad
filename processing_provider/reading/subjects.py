"""The glaciers that a run works through, with the names and attributes that their rows keep."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from qgis.core import QgsCoordinateReferenceSystem, QgsFields
from shapely.geometry.base import BaseGeometry

from ...ela_plugin.dem.raster import Raster
from ...ela_plugin.glaciers.glacier import Site
from ...ela_plugin.glaciers.inventory import JOIN_DISTANCE, find_sites
from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.messages.message import Message
from ..framework.outputs import Geometry
from ..framework.run import Run
from .layers import Features, optional_features

Item = TypeVar("Item")


@dataclass(frozen=True)
class Subject(Generic[Item]):
    """One row of the main output, usually a glacier, before it is solved.

    ``item`` is what the algorithm solves. ``geometry``, in the output CRS, is kept even if it fails.
    """

    id: str
    item: Item
    attributes: Sequence[Any] = ()
    geometry: BaseGeometry | None = None
    warning: str = ""
    #: What the log calls it; by default "Glacier" and its id.
    title: str = ""

    @property
    def called(self) -> str:
        return self.title or f"Glacier {self.id}"


@dataclass(frozen=True)
class Subjects(Generic[Item]):
    """All the rows of a run. ``fields`` describe their attributes, and ``crs`` is that of every output."""

    each: Sequence[Subject[Item]]
    fields: QgsFields = field(default_factory=QgsFields)
    crs: QgsCoordinateReferenceSystem = field(default_factory=QgsCoordinateReferenceSystem)
    source: Features | None = None


def read_sites(run: Run, dem: Raster | None = None, join_distance: float = JOIN_DISTANCE) -> Subjects[Site]:
    """The glaciers in whichever of ``OUTLINES``, ``CENTERLINES`` and ``MORAINES`` the algorithm has."""
    given = (
        optional_features(run, "OUTLINES", Geometry.POLYGON),
        optional_features(run, "CENTERLINES", Geometry.LINE),
        optional_features(run, "MORAINES", Geometry.LINE, Geometry.POLYGON),
    )
    source = next(filter(None, given), None)
    if source is None:
        layers = [name for name in ("OUTLINES", "CENTERLINES", "MORAINES") if run.algorithm.parameterDefinition(name)]
        raise InputError(f"There is no glacier to work on. Give {' or '.join(layers)}.")
    outlines, centerlines, moraines = (features.layer if features else None for features in given)
    sites = run.call(
        lambda monitor: find_sites(
            outlines, centerlines, moraines, dem=dem, join_distance=join_distance, monitor=monitor
        ),
        doing="Matching shapes to glaciers",
    )
    own_field = run.text("CENTERLINE_ID_FIELD") if source.name == "CENTERLINES" else ""
    names = name_glaciers(source, own_field or run.text("ID_FIELD"), [site.row for site in sites])
    each = [
        Subject(name, site, source.attributes[site.row], site.outline.geometry if site.outline else None, warning)
        for site, (name, warning) in zip(sites, names)
    ]
    return Subjects(each, source.fields, source.crs, source)


def untaken(name: str, taken: set[str]) -> str:
    """``name``, with underscores after it until it is not among those ``taken``, which it then joins."""
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def subjects_of_rows(source: Features, names: Iterable[str], items: Iterable[Item]) -> Subjects[Item]:
    """A subject for each row of ``source``, which keeps that row's attributes and geometry."""
    each = [Subject(*row) for row in zip(names, items, source.attributes, source.layer.geometries)]
    return Subjects(each, source.fields, source.crs, source)


def name_glaciers(source: Features, id_field: str, rows: Sequence[int]) -> list[tuple[str, str]]:
    """A unique name for each of ``rows``, and a warning where it is not the one in ``id_field``."""
    id_field = id_field or ("glacier_id" if source.has("glacier_id") else "")
    values = source.column(id_field) if id_field else source.ids
    wanted = [id_text(values[row]) for row in rows]
    if source.has("src_date"):  # GLIMS has a glacier's outlines of every date under one id.
        counts, dates = Counter(wanted), source.column("src_date")
        wanted = [
            f"{name} {date_text(dates[row])}".strip() if name and counts[name] > 1 else name
            for row, name in zip(rows, wanted)
        ]
    # A feature that holds several moraines gives a glacier for each.
    features, seen = Counter(rows), Counter[int]()
    for place, row in enumerate(rows):
        seen[row] += 1
        if features[row] > 1:
            wanted[place] = f"{wanted[place] or source.ids[row]} part {seen[row]}"
    counts = Counter(wanted)
    taken = set(wanted)
    names: list[tuple[str, str]] = []
    for row, name in zip(rows, wanted):
        if name and counts[name] == 1:
            names.append((name, ""))
            continue
        unique = untaken(f"{name or 'feature'}_{source.ids[row]}", taken)
        problem = f"shares the id '{name}' with another" if name else f"has no value in '{id_field}'"
        names.append(
            (unique, Message(f"This glacier {problem}, so it is called '{unique}'.", "same id" if name else "no id"))
        )
    return names


def id_text(value: Any) -> str:
    """An id as text: the same for 7, 7.0 and '7', which file formats turn into one another."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()


def date_text(value: Any) -> str:
    """A year, a Qt date or an ISO text, without the time of day."""
    return (
        value.toString("yyyy-MM-dd")
        if hasattr(value, "toString")
        else re.sub(r"(?<=\d)[T ]\d\d:.*", "", id_text(value))
    )
