"""A vector layer's rows, in memory."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsField, QgsFields
from shapely.geometry.base import BaseGeometry

from ...ela_plugin.glaciers.glacier import Shape
from ...ela_plugin.glaciers.inventory import Layer
from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.tables.spreadsheets import as_typed
from ...ela_plugin.tables.values import parse_number, proven_decimal_marks
from ..compat import plain


@dataclass(frozen=True)
class Features:
    """A vector layer read whole. ``layer`` is what the core takes; its rows match ``attributes`` and ``ids``."""

    name: str
    layer: Layer
    crs: QgsCoordinateReferenceSystem
    fields: QgsFields
    attributes: list[list[Any]]
    ids: list[int]

    @property
    def shapes(self) -> list[Shape | None]:
        """Each row's geometry with its CRS; None where it lacks either."""
        crs = self.layer.crs
        return [Shape(each, crs) if each is not None and crs else None for each in self.layer.geometries]

    def has(self, field: str) -> bool:
        return self.fields.lookupField(field) >= 0

    def column(self, field: str) -> list[Any]:
        """A field's values, with None for NULL, and names as they were before a CSV file guarded them."""
        index = self.fields.lookupField(field)
        if index < 0:
            raise InputError(f"{self.name} has no field '{field}'. It has: {', '.join(self.fields.names())}.")
        values = (plain(row[index]) for row in self.attributes)
        return [as_typed(each) if isinstance(each, str) else each for each in values]

    def column_or_nulls(self, *fields: str) -> list[Any]:
        """The values of the first of ``fields`` that the layer has; all None if it has none of them."""
        return next((self.column(field) for field in fields if self.has(field)), [None] * len(self.ids))

    def only(self, shapes: Mapping[int, BaseGeometry | None]) -> Features:
        """The rows that have an entry in ``shapes``, with that as their geometry."""
        layer, ids = replace(self.layer, geometries=list(shapes.values())), [self.ids[row] for row in shapes]
        return replace(self, layer=layer, attributes=[self.attributes[row] for row in shapes], ids=ids)

    def numbers(self, field: str) -> list[float | None]:
        """A field's values as numbers. In text, a comma is a decimal mark only where some value proves it."""
        values = self.column(field)
        mark = "," if proven_decimal_marks(each for each in values if isinstance(each, str)) == {","} else "."
        try:
            return [None if value in (None, "") else _number(value, mark) for value in values]
        except (TypeError, ValueError) as error:
            raise InputError(f"The field '{field}' of {self.name} must hold numbers: {error}.") from error


def joined_attributes(
    tables: Sequence[tuple[QgsFields, Sequence[Sequence[Any]]]], renamed: str
) -> tuple[QgsFields, list[list[Any]]]:
    """The fields of several tables, and all their rows in turn. Fields of one name and type share a column.

    Where the types differ, the later field's name goes into the pattern ``renamed``.
    """
    fields, rows = QgsFields(), []
    for own_fields, own_rows in tables:
        places = []
        for field in map(QgsField, own_fields):
            while (place := fields.lookupField(field.name())) >= 0 and fields.at(place).type() != field.type():
                field.setName(renamed.format(field.name()))
            places.append(place if place >= 0 else fields.count())
            if place < 0:
                fields.append(field)
        rows += [dict(zip(places, row)) for row in own_rows]
    return fields, [[row.get(place) for place in range(fields.count())] for row in rows]


def _number(value: Any, decimal_mark: str) -> float:
    is_clear = isinstance(value, str) and (decimal_mark == "," or "," not in value)
    number = parse_number(value.strip(), decimal_mark) if is_clear else None
    return float(value) if number is None else number
