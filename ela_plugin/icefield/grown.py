"""An icefield from the terminal moraines of its outlets.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage
from shapely.geometry import box
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from ..geo.cells import fill_nearest
from ..geo.grid import Grid
from ..hypsometry.budget import ErrorTerm
from ..hypsometry.calibrated import balance_ratio
from ..iceflow.basin import RIM
from ..iceflow.doubts import check_growth
from ..iceflow.footprint import tapered_surface, typical_thickness
from ..iceflow.grow import FirstGrowth, GrownGlacier, ensemble_of, within_margins
from ..iceflow.softness import narrowed_stress_sd
from ..iceflow.valley import TrialGlacier
from ..messages.errors import InputError, established
from ..messages.monitor import Aside, Monitor
from ..reconstruction.spread import flow_stress_sd
from .divides import basins_of, ice_drainage
from .extent import extent_of, thick_ice
from .fitting import PRECISION, FittedIce, fit_elas, refitted
from .ground import cells_for, flow_cell, read_bed
from .ice import FieldIce, FieldInputs
from .measuring import keeping_failures, measure_icefield
from .members import Member, bare_ground, frame_around
from .open_ground import OpenGround, open_ground
from .outlet import Catchment, Limit
from .result import Icefield, Outlet
from .trimlines import SoftnessEvidence, trimline_points

#: An outlet's ELA may lie below or above that of its glacier alone by these shares of its height above the toe.
_MOST_LOWER, _MOST_HIGHER = 0.6, 1.0
#: The first step (m) of each outlet's ELA away from that of its glacier alone.
_FIRST_STEP = 20.0
#: The ground is widened at most this often, to hold the ice that joins the outlets'.
_MOST_WIDENINGS = 2
#: An outlet with no moraine: the least error of the ELA that it was grown under (m), and of its log area and volume.
_BORROWED_ELA_SD, _MODELLED_AREA_SD, _MODELLED_VOLUME_SD = 50.0, 0.4, 0.56
#: A moraine is of a younger time if this share of another's glacier would have had to pass through it.
_IN_THE_WAY = 0.7


def icefield_from_moraines(inputs: FieldInputs, members: Sequence[Member], monitor: Monitor) -> Icefield:
    """The ice that reaches every moraine. One that cannot be reached fails, and the rest are solved without it."""
    failed: list[Outlet] = []
    frame, placed = frame_around([each.site for each in members]), []
    for member in members:
        with keeping_failures([member.row], failed):
            placed.append(member.in_frame(frame, inputs, monitor))
    placed = _of_one_time(placed, failed)
    while placed:
        shared, count = Aside(monitor, (0, 1)), len(failed)
        with keeping_failures([each.row for each in placed], failed):
            fitted, points = _fit_to_moraines([each.start for each in placed], inputs, shared)
            for number, member in enumerate(placed):
                with keeping_failures([member.row], failed):
                    _require_arrival(member, fitted, number)
            if len(failed) == count:
                icefield = _measure_outlets(placed, fitted, points, inputs, shared)
                return replace(icefield, outlets=[*icefield.outlets, *failed])
        placed = [each for each in placed if all(each.site is not row.site for row in failed)]
    return Icefield(failed)


def _of_one_time(members: Sequence[Member], failed: list[Outlet]) -> list[Member]:
    """The moraines without those that stand across the trunk of another's glacier."""

    def blocks(inner: FirstGrowth, outer: FirstGrowth) -> bool:
        """Whether the ``inner`` moraine lies across the way of most of the ``outer`` one's glacier."""
        solo, toe = outer.first, inner.basin.terminus.toe
        own = solo.sheet.bed.centres()[:, solo.own]
        if not solo.sheet.bed.lies_in(solo.own, toe[:1], toe[1:])[0]:
            return False
        behind = inner.basin.bed.lies_in(inner.basin.inside, *own)
        return bool(behind.mean() > _IN_THE_WAY and inner.first.reach.domain.toe_z > solo.reach.domain.toe_z)

    kept = []
    for member in members:
        with keeping_failures([member.row], failed):
            if any(blocks(member.start, other.start) for other in members if other is not member):
                raise InputError(
                    "It lies across the glacier that reached another moraine farther down the valley, so it is "
                    "younger. Give the moraines of one time, or use 'Moraine stages' (ela:stages)."
                )
            kept.append(member)
    return kept


def _fit_to_moraines(starts: Sequence[FirstGrowth], inputs: FieldInputs, monitor: Monitor) -> tuple[FittedIce, Array]:
    """The ice on its final cells, and ``[x, y, z]`` of the trimlines that it was fitted to."""
    solos, options, frame = [each.first for each in starts], inputs.settings.flow, starts[0].basin.reader.frame
    elas, heights = np.array([(each.reach.ela, each.ablation_height) for each in solos]).T
    limits, bare = elas + np.array([[-_MOST_LOWER], [_MOST_HIGHER]]) * heights, bare_ground(inputs, frame)
    cores, others = [_mask(each.sheet.bed, each.own) for each in solos], None
    area = sum(float(each.own.sum()) * each.sheet.bed.cell**2 for each in solos)
    rim, fitted = RIM * math.sqrt(area), None
    for _ in range(_MOST_WIDENINGS + 1):
        cell = 2 * _cell(starts, area, inputs)
        ground = open_ground(starts, cores, others, cell, max(rim, 4 * cell), bare, monitor)
        if fitted is None:
            fitted = fit_elas(ground, elas, limits, _solo_ice(ground, solos), 1.0, options, _FIRST_STEP, monitor)
        else:
            fitted = refitted(fitted, ground, limits, 1.0, monitor)
        if not fitted.arrived.all():
            return fitted, np.empty((3, 0))
        whole = thick_ice(fitted.trials, inputs.finds_outlets)[0]
        cores = [_mask(ground.grid, each.own) for each in fitted.trials]
        others, area = _mask(whole.ground, whole.cells), max(area, whole.hypsometry.area)
        if not (whole.cells & _at_the_edge(ground, whole.ground)).any():
            break
    monitor.check(0.3)
    vicinity = whole.outline.buffer(max(inputs.settings.icefield.trimline_reach, cell), 2)
    points = trimline_points(inputs.trimlines, frame, whole.ground, vicinity)
    evidence = SoftnessEvidence(points, whole.ground, inputs.tau, inputs.weight, inputs.settings.spread.evidence_sd)

    def softened(ice: FittedIce, softness: float) -> FittedIce:
        """``ice`` with another softness, or as it is if that would not reach every moraine."""
        other = refitted(ice, ice.ground, limits, softness, monitor)
        return other if other.arrived.all() else ice

    coarse = evidence.fit(established(fitted), softened)
    cell = _cell(starts, area, inputs)
    ground = open_ground(starts, cores, others, cell, max(rim / 2, 6 * cell), bare, monitor)
    monitor.note(f"The ice flowed on cells of {cell:g} m.")
    return evidence.fit(refitted(coarse, ground, limits, coarse.softness, monitor), softened), points


def _cell(starts: Sequence[FirstGrowth], area: float, inputs: FieldInputs) -> float:
    """The side (m) of the final cells for this ``area`` (m²) of ice: as fine as each glacier's alone, if that fits."""
    frame, settings = starts[0].basin.reader.frame, inputs.settings
    cells = cells_for(len(starts), settings.flow)
    return flow_cell(
        box(0, 0, math.sqrt(area), math.sqrt(area)), inputs.dem.whole(frame).cell, settings.icefield, cells
    )


def _mask(grid: Grid, cells: Mask) -> Grid:
    """``cells`` as a grid of 0 and 1."""
    return grid.with_values(cells * 1.0)


def _solo_ice(ground: OpenGround, solos: Sequence[TrialGlacier]) -> Array:
    """The thickness (m) of each glacier grown alone, on the shared cells, as a start."""
    domain = ground.valleys[0].domain
    own = [each.reach.ice.thickness * (each.share > 0.5) for each in solos]
    return np.max([domain.thickness_from(solo.reach.domain, each) for solo, each in zip(solos, own)], axis=0)


def _at_the_edge(ground: OpenGround, on: Grid) -> Mask:
    """The cells of ``on`` where the open ground ends though the DEM goes on."""
    beyond = ~ground.mesh.inside & ~np.isnan(ground.grid.values) & ~ground.valleys[0].domain.walls
    return ground.grid.lies_in(ndimage.binary_dilation(beyond, iterations=3), *on.centres())


def _require_arrival(member: Member, fitted: FittedIce, number: int) -> None:
    """Refuse a moraine that its outlet's ice does not reach."""
    if fitted.arrived[number]:
        return
    domain, fall = fitted.ground.valleys[number].domain, member.start.first.reach.ela - fitted.elas[number]
    iced = domain.centres[:, domain.core & (fitted.ice.thickness > 0)]
    gap = np.hypot(*(iced.T - domain.terminus.toe).T).min(initial=np.inf)
    missed = (
        f"stops {gap:,.0f} m short of it"
        if np.isfinite(gap) and gap > 2 * domain.grid.cell
        else "leaves its valley bare"
    )
    raise InputError(
        f"Among the other moraines its ice {missed}, even under an ELA {fall:,.0f} m lower than it needs alone. It "
        "may be older than they are. Reconstruct it by itself, or give an outline."
    )


def _measure_outlets(
    members: Sequence[Member], fitted: FittedIce, points: Array, inputs: FieldInputs, shared: Monitor
) -> Icefield:
    """The icefield of the ``fitted`` ice, parted into outlets and each measured."""
    settings, sheet, frame = inputs.settings, fitted.sheet, members[0].start.basin.reader.frame
    shared.check(0.6)
    trials = [within_margins(trial, member.start.basin, (), shared) for trial, member in zip(fitted.trials, members)]
    extent = extent_of(trials, settings.icefield.least_square_metres, inputs.finds_outlets, shared)
    whole, ground = extent.whole, extent.whole.ground
    pieces = basins_of(extent.labels, ground, whole.outline, shared)
    bed = read_bed(inputs.dem, inputs.thickness, frame, whole.outline, sheet.bed.cell, shared, is_mapped=False)
    deviation = flow_stress_sd(settings.spread)
    evidence = SoftnessEvidence(points, bed, inputs.tau, inputs.weight, settings.spread.evidence_sd)
    evidence.check(sheet, fitted.softness, shared)
    if evidence.source == "trimlines":
        leverage = typical_thickness(whole.thickness) / 2
        deviation = narrowed_stress_sd(deviation, evidence.misfits(sheet), leverage, evidence.evidence_sd)
    ela = sheet.bed.with_values(fill_nearest(sheet.ice.mesh.spread(fitted.ground.ela_weights @ fitted.elas, np.nan)))
    surface, no_rise = tapered_surface(sheet, ground, whole.excess), sheet.bed.with_values(np.zeros(sheet.bed.shape))
    ice = FieldIce(frame, whole.outline, bed, sheet, surface, ela, fitted.softness, evidence, deviation, no_rise)
    if len(members) > 1:
        shared.note(f"It was grown as one icefield with the ice of {len(members) - 1} other moraine(s).")
    basins: list[tuple[Outlet, Catchment]] = []
    failed: list[Outlet] = []
    for number, (member, trial, outline) in enumerate(zip(members, trials, pieces)):
        shared.check()
        with keeping_failures([member.row], failed):
            check_growth(member.start.basin, trial, None, member.row.messages, is_alone=False)
            _check_overrun(member, fitted, number)
            basins.append(
                (member.row, _catchment_with_errors(outline, member.start, trial, deviation, evidence.source, inputs))
            )
    at_edge = _at_the_edge(fitted.ground, ground) | ndimage.maximum_filter(np.isnan(ground.values), 9)
    for number, outline in enumerate(pieces[len(members) :], len(members)):
        if outline.area:
            is_cut = bool((at_edge & (extent.labels == number)).any())
            basins.append(_outlet_without_moraine(outline, [basin for _, basin in basins], fitted, is_cut))
    icefield = measure_icefield(ice, ice_drainage(sheet, whole.outline, shared), basins, inputs, shared)
    return replace(icefield, outlets=[*icefield.outlets, *failed])


def _check_overrun(member: Member, fitted: FittedIce, number: int) -> None:
    """Warn if the neighbours' ice overruns a moraine even under the highest ELA allowed."""
    solo = member.start.first
    if fitted.spare[number] > PRECISION and fitted.elas[number] >= solo.reach.ela + _MOST_HIGHER * solo.ablation_height:
        outflow = fitted.ice.drained(fitted.ground.valleys[number].domain.front)
        member.row.messages.warn(
            f"Its neighbours' ice overruns its moraine by {outflow / 1e6:,.2f} million m³ a year, even under an ELA "
            f"{fitted.elas[number] - solo.reach.ela:,.0f} m higher than it needs alone. It may be younger than theirs."
        )


def _catchment_with_errors(
    outline: BaseGeometry, start: FirstGrowth, trial: TrialGlacier, log_tau_sd: float, source: str, inputs: FieldInputs
) -> Catchment:
    """An outlet's catchment, with the errors of the ice flow.

    The settings move an outlet about as they move its glacier alone, which is far quicker to grow.
    """
    ensemble = ensemble_of(start.first, inputs.settings.flow, log_tau_sd)
    grown = GrownGlacier(start.basin, trial, ensemble, source, np.empty((3, 0)), (), False)
    terms = grown.aabr_errors(balance_ratio(trial.footprint.hypsometry, inputs.settings.calibration))
    return Catchment(
        outline, Limit.MORAINE, terms=terms, area_sd=ensemble.log_area_sd, volume_sd=ensemble.log_volume_sd
    )


def _outlet_without_moraine(
    outline: BaseGeometry, others: Sequence[Catchment], fitted: FittedIce, is_cut: bool
) -> tuple[Outlet, Catchment]:
    """The row and the catchment of an outlet that only the model found."""
    row, mapped = Outlet(None), [each for each in others if each.limit is Limit.MORAINE]
    row.messages.note("It has no moraine: its extent and its ELA follow from its neighbours', and are no evidence.")
    if is_cut:
        row.messages.warn("Its ice reaches the edge of the DEM or of the modelled ground, and is cut short there.")
    terms = min(mapped, key=lambda each: each.outline.distance(outline)).terms if mapped else ()
    borrowed = ErrorTerm("ELA taken from its neighbours", max(float(fitted.elas.std()), _BORROWED_ELA_SD))
    return row, Catchment(outline, Limit.MODELLED, False, (*terms, borrowed), _MODELLED_AREA_SD, _MODELLED_VOLUME_SD)
