"""An icefield from its outline, or from basins that share borders."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from shapely.geometry.base import BaseGeometry

from ..dem.gaps import require_cover
from ..dem.terrain import require_size
from ..geo.frame import WGS84, LocalFrame
from ..geo.geometry import repair_polygon, valid_area
from ..glaciers.glacier import Site
from ..messages.errors import InputError
from ..messages.monitor import Aside, Monitor
from ..reconstruction.checks import NESTED
from .divides import basins_of, ice_drainage, outlet_cells, polygons_of
from .ground import USUAL_CELLS, flow_cell, read_bed
from .grouping import joined, without_overlaps
from .ice import FieldInputs
from .measuring import keeping_failures, measure_icefield
from .members import bare_ground, frame_around
from .outlet import Catchment, Limit
from .outlined import ice_in_outline
from .result import Icefield, Outlet


def icefield_in_outlines(
    sites: Sequence[Site],
    inputs: FieldInputs,
    monitor: Monitor,
    cells: int = USUAL_CELLS,
    grown: Sequence[Icefield] = (),
) -> Icefield:
    """One outline is split into its outlets; several are solved as one body on about ``cells``, and keep their rows.

    The ``grown`` icefields that meet them become part of that body, with their own margins and divides.
    """
    failed: list[Outlet] = []
    rows, shared = [Outlet(site) for site in sites], Aside(monitor, (0, 1))
    beside = [outlet for each in grown for outlet in each.outlets]
    if not beside:
        unused_here = ("least_thickness", "flow_cells") if inputs.finds_outlets else ("least_thickness",)
        inputs.settings.flow.name_unused(unused_here, "the outline fixes the extent", shared)
    with keeping_failures(rows, failed):
        frame = frame_around(sites)
        drawn = _usable_outlines(rows, frame, inputs, failed, shared)
    if len(failed) < len(rows):
        with keeping_failures([row for row, _ in drawn], failed):
            outlines = without_overlaps([outline for _, outline in drawn], [row.messages for row, _ in drawn])
            basins = [(row, Catchment(outline, Limit.OUTLINE, True)) for (row, _), outline in zip(drawn, outlines)]
            unused: list[Outlet] = []
            others = _parts_outside(joined(outlines), beside, frame, unused)
            inputs = replace(inputs, finds_outlets=len(sites) == 1 and inputs.finds_outlets)
            icefield = _icefield_filling(basins, others, frame, inputs, shared, cells)
            return replace(icefield, outlets=[*icefield.outlets, *unused, *failed])
    return Icefield([*failed, *beside])


def _parts_outside(
    mapped: BaseGeometry, outlets: Sequence[Outlet], frame: LocalFrame, failed: list[Outlet]
) -> list[tuple[Outlet, Catchment]]:
    """What lies outside ``mapped`` of each grown outlet. Those that have too little join ``failed``."""
    kept = []
    for outlet in outlets:
        row = Outlet(outlet.site)
        for warning in outlet.messages.warnings:
            row.messages.warn(warning)
        with keeping_failures([row] if row.site else [], failed):
            ice = outlet.require_ice()
            whole = valid_area(frame.bring(ice.field.frame.export(ice.body.outline, WGS84), WGS84))
            outline = polygons_of(whole.difference(mapped))
            if outline.area < (1 - NESTED) * whole.area:
                raise InputError(
                    "Its glacier lies mostly in an outline that ends farther up, so the two are not of one time. "
                    "Use 'Moraine stages' (ela:stages)."
                )
            kept.append((row, replace(ice.basin, outline=outline)))
    return kept


def _icefield_filling(
    mapped: Sequence[tuple[Outlet, Catchment]],
    grown: Sequence[tuple[Outlet, Catchment]],
    frame: LocalFrame,
    inputs: FieldInputs,
    shared: Monitor,
    cells: int,
) -> Icefield:
    """The ice that fills all the basins. If outlets are looked for, the one ``mapped`` basin is parted into them."""
    options, outline = inputs.settings.icefield, joined([basin.outline for _, basin in (*mapped, *grown)])
    cell = flow_cell(outline, inputs.dem.whole(frame).cell, options, cells)
    bed = read_bed(inputs.dem, inputs.thickness, frame, outline, cell, shared)
    ice = ice_in_outline(outline, frame, bed, cell, inputs, shared)
    shared.check(0.8)
    if len(mapped) + len(grown) > 1:
        shared.note(f"It was solved as one body of ice with {len(mapped) + len(grown) - 1} other(s) that it borders.")
    if inputs.finds_outlets:
        row, own = mapped[0][0], mapped[0][1].outline
        labels = outlet_cells(ice_drainage(ice.sheet, own, shared), options.least_square_metres, shared)
        pieces = [each for each in basins_of(labels, ice.sheet.bed, own, shared) if each.area]
        pieces.sort(key=lambda each: -each.area)
        if len(pieces) > 1:
            mapped = [(replace(row, part=n), Catchment(each, Limit.OUTLINE)) for n, each in enumerate(pieces, 1)]
    return measure_icefield(ice, ice_drainage(ice.sheet, outline, shared), [*mapped, *grown], inputs, shared)


def _usable_outlines(
    rows: Sequence[Outlet], frame: LocalFrame, inputs: FieldInputs, failed: list[Outlet], monitor: Monitor
) -> list[tuple[Outlet, BaseGeometry]]:
    """Each row with its outline in ``frame``, less the bare ground. Those that cannot be solved join ``failed``."""
    usable, bare, dem = [], bare_ground(inputs, frame), inputs.dem
    for row in rows:
        monitor.check()
        if row.site is None or row.site.outline is None:
            continue
        with keeping_failures([row], failed):
            outline = repair_polygon(row.site.outline.in_frame(frame), row.messages)
            if bare is not None and bare.intersects(outline):
                outline = polygons_of(outline.difference(bare))
                if not outline.area:
                    raise InputError("All of it lies on 'Bare ground' (BARE). Check that layer.")
            require_size(outline, dem.whole(frame).cell)
            if len(rows) > 1:  # One basin's gap must not fail its neighbours.
                require_cover(dem.read(frame, outline.bounds, Monitor()), outline, Monitor(), dem.name)
            usable.append((row, outline))
    return usable
