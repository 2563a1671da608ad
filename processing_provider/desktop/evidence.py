"""What can be drawn on the map, and the GeoPackage in which ``ela:reconstruct`` is given it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsVectorLayer

from ..compat import plain
from ..framework.outputs import Geometry, Output, Style
from .geopackage import add_table

#: The field from which the algorithm names each glacier.
_GLACIER = "glacier_id"


@dataclass(frozen=True)
class EvidenceKind:
    """One thing that can be drawn. ``layer`` is named as the parameter that takes it; its help says how."""

    button: str
    layer: Output


@dataclass(frozen=True, eq=False)
class Stroke:
    """One line or polygon that the user drew, and the number of its glacier. Bare ground is bare for them all."""

    kind: EvidenceKind
    geometry: QgsGeometry
    glacier: int | None


def _kind(button: str, name: str, label: str, geometry: Geometry, style: Style, how: str) -> EvidenceKind:
    return EvidenceKind(button, Output(name, label, f"{how} Right-click to finish.", geometry, (), style))


MORAINE = _kind(
    *("Moraine", "MORAINES", "Moraines", Geometry.LINE, Style("#7a5230", 1.2)),
    "Click along a terminal moraine, from one side of its valley to the other.",
)
VALLEY = _kind(
    *("Valley", "CENTERLINES", "Valley lines", Geometry.LINE, Style("#009e73", 0.8)),
    "Click from the moraine up the valley that the ice came down, to its head.",
)
TRIMLINE = _kind(
    *("Trimline", "TRIMLINES", "Trimlines", Geometry.LINE, Style("#cc79a7", 0.9)),
    "Click along a trimline or a lateral moraine, to say how high the ice stood.",
)
BARE_GROUND = _kind(
    *("Bare ground", "BARE", "Bare ground", Geometry.POLYGON, Style("#d55e00", 0.5)),
    "Click round ground that held no ice.",
)
KINDS = (MORAINE, VALLEY, TRIMLINE, BARE_GROUND)


def new_stroke(
    kind: EvidenceKind, geometry: QgsGeometry, earlier: Sequence[Stroke], glaciers: QgsVectorLayer | None
) -> Stroke:
    """A stroke with its glacier's number. A moraine begins a glacier, and a line goes to the nearest one.

    That is the nearest by its lines, and for a trimline by its ice too.
    """
    if kind is BARE_GROUND:
        return Stroke(kind, geometry, None)
    places = [(each.geometry, each.glacier or 0) for each in earlier if each.kind in (MORAINE, VALLEY)]
    numbers = {str(number): number for _, number in places}
    if kind is MORAINE:
        return Stroke(kind, geometry, max(numbers.values(), default=0) + 1)
    if kind is TRIMLINE and glaciers is not None:
        rows = (row for row in glaciers.getFeatures() if row[_GLACIER] in numbers and row.hasGeometry())
        places += [(row.geometry(), numbers[row[_GLACIER]]) for row in rows]
    return Stroke(kind, geometry, min(places, key=lambda place: place[0].distance(geometry))[1])


def by_glacier(strokes: Sequence[Stroke]) -> dict[int, tuple[Stroke, ...]]:
    """Each glacier's strokes, for a run of its own, so that a new line sets only one glacier growing again."""
    numbers = [stroke.glacier for stroke in strokes if stroke.kind is MORAINE and stroke.glacier]
    return {number: tuple(each for each in strokes if each.glacier in (number, None)) for number in numbers}


def inputs_of(strokes: Sequence[Stroke], sources: dict[str, str]) -> dict[str, str]:
    """The part of each table of ``sources`` that holds one glacier's strokes."""
    filters = {each.kind.layer.name: f"|subset={_GLACIER}={each.glacier}" if each.glacier else "" for each in strokes}
    return {name: sources[name] + subset for name, subset in filters.items()}


def write_evidence(strokes: Sequence[Stroke], crs: QgsCoordinateReferenceSystem, path: Path) -> dict[str, str]:
    """A table for each kind that was drawn. Returns their sources, by parameter."""
    sources = {}
    for kind in KINDS:
        features = [_feature(stroke) for stroke in strokes if stroke.kind is kind]
        if features:
            shape = "Polygon" if kind.layer.geometry is Geometry.POLYGON else "LineString"
            layer = QgsVectorLayer(f"{shape}?field={_GLACIER}:integer", "", "memory")
            layer.setCrs(crs)
            layer.dataProvider().addFeatures(features)
            sources[kind.layer.name] = add_table(path, kind.layer.name.lower(), layer)
    return sources


def read_evidence(layers: dict[str, QgsVectorLayer]) -> tuple[Stroke, ...]:
    """What the layers, given by parameter, hold now. A feature added by the user finds its glacier as if drawn."""
    strokes: list[Stroke] = []
    for kind in (each for each in KINDS if each.layer.name in layers):
        rows = [row for row in layers[kind.layer.name].getFeatures() if row.hasGeometry()]
        for row in rows if kind is MORAINE or strokes else ():
            number = plain(row[_GLACIER]) if _GLACIER in row.fields().names() else None
            has_moraine = number in by_glacier(strokes)
            if number and kind is not BARE_GROUND and has_moraine != (kind is MORAINE):
                strokes.append(Stroke(kind, row.geometry(), number))
            else:
                strokes.append(new_stroke(kind, row.geometry(), strokes, layers.get("OUTPUT")))
    return tuple(strokes)


def _feature(stroke: Stroke) -> QgsFeature:
    feature = QgsFeature()
    feature.setGeometry(stroke.geometry)
    feature.setAttributes([stroke.glacier])
    return feature
