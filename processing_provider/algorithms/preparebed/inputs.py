"""The layers of ``ela:preparebed``, and one row for each glacier and lake in them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from ....ela_plugin.dem.raster import Raster
from ....ela_plugin.geo.frame import LocalFrame
from ....ela_plugin.glaciers.glacier import Site
from ....ela_plugin.glaciers.inventory import ShapeIndex
from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.thickness.bed import PreparedBed, Removal
from ....ela_plugin.thickness.options import LakeOptions, SoundingType
from ....ela_plugin.thickness.soundings import Soundings
from ...framework.outputs import Geometry
from ...framework.run import Run
from ...reading.crs import placed_crs
from ...reading.features import joined_attributes
from ...reading.layers import Features, optional_features
from ...reading.subjects import Subject, Subjects, name_glaciers, read_sites

_USUAL_FIELDS = {SoundingType.DEPTH: ("depth", "depth_m"), SoundingType.ELEVATION: ("elevation", "elev", "z")}
_ROW_NUMBERS = ("fid", "id", "objectid", "ogc_fid")


@dataclass(frozen=True)
class BedInputs:
    """What is to be taken off the DEM. ``rows`` has the glaciers, then the lakes."""

    glaciers: list[Site]
    lakes: list[Site]
    depths: list[float | None]
    soundings: Soundings | None
    rows: Subjects[Site]

    def subjects(self, bed: PreparedBed) -> Subjects[tuple[str, Removal]]:
        items = [("glacier", each) for each in bed.glaciers] + [("lake", each) for each in bed.lakes]
        each = [
            Subject(row.id, item, row.attributes, row.geometry, row.warning, row.title)
            for row, item in zip(self.rows.each, items)
        ]
        if bed.raster:
            blank = [None] * len(self.rows.fields)
            each.append(Subject("thickness raster", ("raster", bed.raster), blank, title="Thickness raster"))
        return Subjects(each, self.rows.fields, self.rows.crs)


def read_inputs(run: Run, dem: Raster, options: LakeOptions) -> BedInputs:
    """The glaciers and lakes that are to be taken off the DEM."""
    layer = optional_features(run, "LAKES", Geometry.POLYGON)
    crs = layer.crs if layer else QgsCoordinateReferenceSystem.fromWkt(dem.info.crs)
    rows: Subjects[Site] = read_sites(run) if run.given("OUTLINES") else Subjects([], crs=crs)
    glaciers, lakes, depths = [each.item for each in rows.each], [], []
    if layer:
        lakes = run.call(lambda monitor: ShapeIndex(layer.layer, monitor).sites("outline"))
        depths = layer.numbers(run.text("DEPTH_FIELD")) if run.given("DEPTH_FIELD") else []
        rows = _with_lakes(run, rows, layer, lakes)
    return BedInputs(glaciers, lakes, depths, _read_soundings(run, options), rows)


def _with_lakes(run: Run, glaciers: Subjects[Site], layer: Features, lakes: list[Site]) -> Subjects[Site]:
    """The glaciers' rows, then the lakes'. Both keep their attributes."""
    tables = (glaciers.fields, [each.attributes for each in glaciers.each]), (layer.fields, layer.attributes)
    fields, rows = joined_attributes(tables, "lake_{}")

    def in_output_crs(monitor: Monitor) -> list[Any]:
        shapes = []
        for shape in (site.outline for site in lakes):
            monitor.check()
            if shape is None or shape.crs == crs:
                shapes.append(shape and shape.geometry)
            else:
                frame = LocalFrame.around(shape.geometry, shape.crs)
                shapes.append(frame.export(shape.in_frame(frame), crs))
        return shapes

    crs = placed_crs(run, glaciers.crs)
    names = name_glaciers(layer, run.text("LAKE_ID_FIELD"), range(len(lakes)))
    each = [replace(glacier, attributes=values) for glacier, values in zip(glaciers.each, rows)]
    for site, (name, _), values, shape in zip(lakes, names, rows[len(each) :], run.call(in_output_crs)):
        lake_id = name if run.given("LAKE_ID_FIELD") else f"lake {name}"
        each.append(Subject(lake_id, site, values, shape, title=f"Lake {name}"))
    return Subjects(each, fields, glaciers.crs)


def _read_soundings(run: Run, options: LakeOptions) -> Soundings | None:
    layer = optional_features(run, "SOUNDINGS", Geometry.POINT, Geometry.LINE)
    if layer is None:
        return None
    field = run.text("SOUNDING_FIELD")
    if not field:
        numeric = [each.name() for each in layer.fields if each.isNumeric() and each.name().lower() not in _ROW_NUMBERS]
        candidates = [name for name in _USUAL_FIELDS[options.sounding_type] if layer.has(name)][:1] or numeric
        if len(candidates) != 1:
            raise InputError(
                "Choose the soundings' field in 'Field with each sounding (m)' (SOUNDING_FIELD). They have: "
                f"{', '.join(layer.fields.names()) or 'none'}."
            )
        field = candidates[0]
        run.feedback.pushInfo(f"The soundings were read from the field '{field}'.")
    measured = list(zip(layer.layer.geometries, layer.numbers(field)))
    return run.call(lambda monitor: Soundings.of(measured, layer.layer.crs, options, monitor))
