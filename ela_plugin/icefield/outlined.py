"""The ice of an icefield whose outline is mapped."""

from __future__ import annotations

import math

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..geo.frame import LocalFrame
from ..geo.grid import Grid
from ..iceflow.inside_outline import OutlineFlow
from ..iceflow.physics import THINNING
from ..iceflow.softness import narrowed_stress_sd
from ..messages.monitor import Monitor
from ..reconstruction.spread import flow_stress_sd
from .ice import FieldIce, FieldInputs
from .trimlines import SoftnessEvidence, trimline_points

#: In an outline, this share of the usual deviation of the stress is enough to cover the real glaciers.
_LEFT_IN_AN_OUTLINE = 0.35
#: The ice is solved once more, this much thicker (in its logarithm), to see how the surface answers.
_NUDGE = 0.15


def ice_in_outline(
    outline: BaseGeometry, frame: LocalFrame, bed: Grid, cell: float, inputs: FieldInputs, monitor: Monitor
) -> FieldIce:
    """The steady ice on cells of ``cell`` metres, as soft as the trimlines or the given stress ask."""
    settings = inputs.settings
    reach = max(settings.icefield.trimline_reach, cell)
    vicinity = outline.simplify(cell / 4).buffer(reach, 2) if inputs.trimlines else outline
    points = trimline_points(inputs.trimlines, frame, bed, vicinity)
    evidence = SoftnessEvidence(points, bed, inputs.tau, inputs.weight, settings.spread.evidence_sd)
    flow = OutlineFlow(outline, bed, cell, frame.lat, settings.flow, monitor, weight=inputs.weight)
    ice = evidence.fit(flow.coarse_ice(), flow.softened)
    if ice.softness != 1:  # Its balance was that of the first softness.
        ice = evidence.fit(flow.coarse_ice(ice.softness), flow.softened)
    while not flow.is_final(ice):
        monitor.check(0.5 * cell / ice.sheet.bed.cell)
        ice = evidence.fit(flow.refined(ice), flow.softened)
    monitor.check(0.6)
    sheet, stiffer = ice.sheet, flow.softened(ice, ice.softness * math.exp(-_NUDGE / THINNING)).sheet
    monitor.note(f"The ice flowed on cells of {cell:g} m.")
    if not sheet.ice.converged:
        monitor.warn(f"The ice flow did not converge. Try another {settings.icefield.called('cell_size')}.")
    evidence.check(sheet, ice.softness, monitor)
    misfits, deviation = evidence.misfits(sheet), flow_stress_sd(settings.spread, inputs.tau, _LEFT_IN_AN_OUTLINE)
    if evidence.source == "trimlines":
        leverage = float(np.mean(evidence.misfits(stiffer) - misfits)) / _NUDGE
        deviation = narrowed_stress_sd(deviation, misfits, leverage, settings.spread.evidence_sd)
    rise = sheet.bed.with_values((stiffer.level - sheet.level).clip(0) * deviation / _NUDGE)
    return FieldIce(frame, outline, bed, sheet, sheet.surface, ice.ela, ice.softness, evidence, deviation, rise)
