"""The rows of ``ela:icefield``: each outlet with its name, and the attributes of the feature that it comes from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ....ela_plugin.icefield.result import Icefield, Outlet
from ...framework.run import Run
from ...reading.layers import Features
from ...reading.subjects import Subject, Subjects, name_glaciers, untaken

#: By layer, each row's name, and a warning where it is not the one asked for.
Names = Mapping[str, Sequence[tuple[str, str]]]


@dataclass(frozen=True)
class OutletRow:
    outlet: Outlet
    icefield: Icefield
    field_id: int


def source_names(run: Run, outlines: Features | None, moraines: Features | None) -> Names:
    """For each layer, a unique name for each of its features."""
    moraine_field = run.text("MORAINE_ID_FIELD") or ("" if outlines else run.text("ID_FIELD"))
    return {
        features.name: name_glaciers(features, field, range(len(features.ids)))
        for features, field in ((outlines, run.text("ID_FIELD")), (moraines, moraine_field))
        if features is not None
    }


def outlet_subjects(
    icefields: Sequence[Icefield], outlines: Features | None, moraines: Features | None, names: Names
) -> Subjects[OutletRow]:
    """The outlines' rows in their order, then the moraines', then the outlets that only the model found."""
    source = next(each for each in (outlines, moraines) if each is not None)
    rows = [OutletRow(outlet, each, number) for number, each in enumerate(icefields, 1) for outlet in each.outlets]
    subjects, taken, modelled = [], set[str](), 0
    for row in sorted(rows, key=_row_order):
        site, warning, attributes = row.outlet.site, "", [None] * len(source.fields)
        if site is None:
            modelled += 1
            name = f"modelled_{modelled}"
        else:
            layer = "MORAINES" if site.moraines or outlines is None else "OUTLINES"
            name, warning = names[layer][site.row]
            name = f"{name}_{row.outlet.part}" if row.outlet.part else name
            name = f"moraine_{name}" if layer != source.name and name in taken else name
            attributes = source.attributes[site.row] if layer == source.name else attributes
        drawn = site.outline.geometry if site and site.outline and row.outlet.ice is None else None
        subjects.append(Subject(untaken(name, taken), row, attributes, drawn, warning))
    return Subjects(subjects, source.fields, source.crs, source)


def _row_order(row: OutletRow) -> tuple[int, int, int]:
    site = row.outlet.site
    return (2, row.field_id, 0) if site is None else (bool(site.moraines), site.row, row.outlet.part)
