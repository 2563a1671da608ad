"""Writing an output layer."""

from __future__ import annotations

import json
import math
import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsWkbTypes,
)

from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.tables.spreadsheets import as_text
from ..compat import finish_sink, make_field
from ..framework.destinations import Place, destination_text, output_place
from ..framework.drafts import writing
from ..framework.outputs import Field, Geometry, Output
from ..framework.run import Run
from ..reading.subjects import Subjects
from .styles import style_on_load
from .vector_files import copy_out, copy_table, memory_folder

_WKB_TYPES = {
    Geometry.NONE: QgsWkbTypes.Type.NoGeometry,
    Geometry.POINT: QgsWkbTypes.Type.Point,
    Geometry.LINE: QgsWkbTypes.Type.MultiLineString,
    Geometry.POLYGON: QgsWkbTypes.Type.MultiPolygon,
}
#: GeoPackage keeps these names for its own columns.
_RESERVED = ("fid", "geom")
_SHAPEFILE_NAME, _SHAPEFILE_TEXT = 10, 254
#: Formats whose libraries cannot write to GDAL's memory.
_ONLY_ON_DISK = (".nc",)


class Sink:
    """One output layer, whose rows wait in a scratch file until ``write``.

    So a run that fails or is cancelled leaves an earlier result whole, and several outputs can go to one
    GeoPackage, which takes one writer at a time.
    """

    def __init__(self, run: Run, output: Output, subjects: Subjects[Any]) -> None:
        self.output = replace(output, geometry=_geometry_of(subjects)) if output.geometry is Geometry.ANY else output
        self._run, self._subjects = run, subjects
        self._given: Any = run.values.get(output.name)
        text = destination_text(self._given, run.context)
        extension = run.algorithm.parameterDefinition(output.name).defaultFileExtension()
        appends = isinstance(self._given, QgsProcessingOutputLayerDefinition) and self._given.useRemapping()
        #: None where QGIS writes it directly: into memory, a server, or an existing layer.
        self._place = (
            None if appends or "|" in text or text.lower().endswith(_ONLY_ON_DISK) else output_place(text, extension)
        )
        file = (str(self._place.path) if self._place else text.split("|")[0]).lower()
        self._is_shapefile = file.endswith((".shp", ".dbf"))
        self._is_csv, self._is_ods = file.endswith((".csv", ".tsv", ".psv")), file.endswith(".ods")
        self._names = {field.name for field in output.fields}
        self._waiting = tempfile.TemporaryFile("w+", encoding="utf-8")  # noqa: SIM115

    def add(self, subject: int, values: Mapping[str, Any], wkb: bytes = b"") -> None:
        """Add a row for the subject with this number. Fields left out of ``values`` are NULL."""
        if not self._names.issuperset(values):
            raise KeyError(f"{self.output.name} does not declare {sorted(set(values) - self._names)}")
        row = [self._attribute(values.get(field.name), field) for field in self.output.fields]
        self._waiting.write(json.dumps([subject, row, wkb.hex()]) + "\n")

    @property
    def is_drafted(self) -> bool:
        """Whether it is a whole file, which waits among the run's drafts, rather than a layer in something."""
        return self._place is not None and not (self._place.layer and self._place.path.exists())

    def write(self) -> str:
        """Create the layer, and return its id or path."""
        run, output = self._run, self.output
        run.check()
        if self._place is None:
            destination = self._fill(self._given)
        else:
            with writing(output.name, self._place.path), memory_folder() as memory:
                destination = self._write_file(self._place, memory)
            self._load_on_completion(destination)
        style_on_load(run.context, destination, output)
        return destination

    def _write_file(self, place: Place, memory: str) -> str:
        # QGIS writes a table of this format only under the name of a .shp, and makes the .dbf alone.
        is_dbf, real = self._is_shapefile and self.output.geometry is Geometry.NONE, Path(os.path.realpath(place.path))
        file = f"{memory}/{real.stem}.shp" if is_dbf else f"{memory}/{real.name}"
        uri = QgsDataSourceUri()
        uri.setDatabase(file)
        uri.setDataSource("", place.layer, self._geometry_column())
        draft = QgsProcessingOutputLayerDefinition(f"ogr:{uri.uri()}" if place.layer else file)
        draft.createOptions = getattr(self._given, "createOptions", {})
        written = self._fill(draft)
        target = self._run.drafts.path_for(self.output.name, place.path) if self.is_drafted else place.path
        if place.layer and target.exists():
            copy_table(file, target, place.layer)
        else:
            copy_out(memory, target.parent)
        return str(real.with_suffix(".dbf")) if is_dbf else f"{place.path}{written.removeprefix(file)}"

    def _geometry_column(self) -> str:
        given = destination_text(self._given, self._run.context).removeprefix("ogr:")
        return QgsDataSourceUri(given).geometryColumn()

    def _load_on_completion(self, destination: str) -> None:
        project, name = getattr(self._given, "destinationProject", None), self.output.name
        if project is not None:
            title = self._given.destinationName or self.output.label
            details = QgsProcessingContext.LayerDetails(title, project, name, QgsProcessingUtils.LayerHint.Vector)
            self._run.context.addLayerToLoadOnCompletion(destination, details)

    def _fill(self, value: Any) -> str:
        run, output, fields = self._run, self.output, self._fields()
        sink, destination = run.algorithm.parameterAsSink(
            {**run.values, output.name: value},
            output.name,
            run.context,
            fields,
            _WKB_TYPES[output.geometry],
            self._subjects.crs,
        )
        if sink is None:
            raise InputError(f"{output.name} cannot be written. Choose another place or format.")
        try:
            self._waiting.seek(0)
            for line in self._waiting:
                run.check()
                if not sink.addFeature(self._feature(fields, *json.loads(line)), QgsFeatureSink.Flag.FastInsert):
                    raise InputError(f"A row of {output.name} cannot be written: {sink.lastError()}")
            if not finish_sink(sink):
                raise InputError(f"{output.name} cannot be written: {sink.lastError()}")
        finally:
            del sink  # Closes the file.
        return destination

    def close(self) -> None:
        with suppress(OSError):
            self._waiting.close()

    def _feature(self, fields: QgsFields, subject: int, row: list[Any], wkb: str) -> QgsFeature:
        feature = QgsFeature(fields)
        kept = self._subjects.each[subject].attributes if self.output.per_glacier else ()
        feature.setAttributes([self._formula_safe(each) for each in (*kept, *row)])
        if wkb and self.output.geometry is not Geometry.NONE:
            geometry = QgsGeometry()
            geometry.fromWkb(bytes.fromhex(wkb))
            if self.output.geometry is not Geometry.POINT:
                geometry.convertToMultiType()
            feature.setGeometry(geometry)
        return feature

    def _formula_safe(self, value: Any) -> Any:
        """Text that no spreadsheet runs. A workbook's cells have a type, so they need no mark."""
        needs_mark = isinstance(value, str) and (self._is_csv or (self._is_ods and value.startswith("of:=")))
        return as_text(value) if needs_mark else value

    def _attribute(self, value: Any, field: Field) -> Any:
        """A plain Python value: QGIS drops a feature that holds a numpy scalar."""
        if value is None or (field.kind is not str and not math.isfinite(value)):
            return None
        if field.kind is str and self._is_shapefile and len(str(value).encode()) > _SHAPEFILE_TEXT:
            return str(value).encode()[: _SHAPEFILE_TEXT - 3].decode(errors="ignore") + "..."
        return field.kind(value)

    def _fields(self) -> QgsFields:
        """The output's fields: the input's own, renamed where they clash, and then ours."""
        fields = QgsFields()
        taken = {*self._names, *_RESERVED}
        for original in self._subjects.fields if self.output.per_glacier else ():
            kept = QgsField(original)
            kept.setName(
                _unique_name(
                    self._formula_safe(original.name()), taken, _SHAPEFILE_NAME if self._is_shapefile else None
                )
            )
            if kept.name() != original.name():
                kept.setAlias("")
            taken.add(kept.name().lower())
            fields.append(kept)
        for field in self.output.fields:
            length = _SHAPEFILE_TEXT if field.kind is str and self._is_shapefile else 0
            fields.append(make_field(field.name, field.kind, length))
        return fields


def _geometry_of(subjects: Subjects[Any]) -> Geometry:
    kinds = {"Point": Geometry.POINT, "LineString": Geometry.LINE, "Polygon": Geometry.POLYGON}
    shapes = (each.geometry.geom_type.removeprefix("Multi") for each in subjects.each if each.geometry is not None)
    return kinds.get(next(shapes, ""), Geometry.NONE)


def _unique_name(name: str, taken: set[str], longest: int | None) -> str:
    """An input column's name, with a number if it is ``taken``. It gives way, as scripts rely on our names."""
    candidate, number = name[:longest], 0
    while candidate.lower() in taken:
        number += 1
        suffix = f"_{number}"
        candidate = name[: longest and longest - len(suffix)] + suffix
    return candidate
