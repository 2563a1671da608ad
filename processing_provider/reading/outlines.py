"""Polygon layers as people have them: drawn as closed lines, or downloaded from GLIMS."""

from __future__ import annotations

from dataclasses import replace

from ...ela_plugin.geo.geometry import parts
from ...ela_plugin.geo.rings import enclosed_by, lying_within
from ...ela_plugin.glaciers.glims import FIELDS, glims_glaciers, is_glims
from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.messages.wording import listed
from ..framework.run import Run
from .features import Features


def with_rings_filled(run: Run, source: Features) -> Features:
    """``source`` with its closed lines as polygons. A line that stays open leaves its row without a geometry."""
    shapes = list(source.layer.geometries)
    lines = [row for row, shape in enumerate(shapes) if shape is not None and not parts(shape, "Polygon")]
    if not lines:
        return source
    filled = run.call(lambda _: [enclosed_by(shapes[row]) for row in lines])
    for row, ground in zip(lines, filled):
        shapes[row] = ground
    still_open = [str(source.ids[row]) for row in lines if shapes[row] is None]
    remedy = "Join each line's ends; where several features make one ring, use 'Polygonize'."
    if len(still_open) == len(shapes):
        raise InputError(f"{source.name} holds lines that do not close, but must hold polygons or rings. {remedy}")
    if still_open:
        run.warn(f"In {source.name}, the line of feature {listed(still_open)} does not close. {remedy}")
    closed = {row: shapes[row] for row in lines if shapes[row] is not None}
    inner = [] if source.has(FIELDS[0]) else run.call(lambda _: lying_within(closed))
    if inner:
        nested = (
            f"In {source.name}, the ring of feature {listed([str(source.ids[row]) for row in inner])} lies inside "
            "another, and was taken for an outline of its own. If it is a rock or an island, merge the two features."
        )
        run.warn(nested)
        run.caveats.note(nested)
    run.caveats.note(f"The closed lines of {source.name} were taken as polygons.")
    return replace(source, layer=replace(source.layer, geometries=shapes))


def only_glaciers(run: Run, source: Features) -> Features:
    """Of a GLIMS download, the glaciers with their rocks cut out. Any other layer as it is."""
    if not (source.has(FIELDS[0]) and is_glims(source.column(FIELDS[0]))):
        return source
    columns = {name: source.column(name) for name in FIELDS if source.has(name)}
    glaciers = run.call(
        lambda monitor: glims_glaciers(source.layer.geometries, columns, monitor), doing="Cutting out rocks"
    )
    return source.only(glaciers)
