"""One outlet of an icefield, measured: its ice, its ELAs and their errors."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..dem.gaps import require_cover
from ..dem.water import check_toe
from ..geo.geometry import padded, points_of
from ..geo.grid import Grid
from ..hypsometry.budget import ICE_FLOW, ErrorTerm, IceSurface, combined
from ..hypsometry.calibrated import CalibratedEla, calibrated_ela
from ..hypsometry.curve import ComparisonElas, Hypsometry
from ..iceflow.footprint import mean_stress, mostly_covered
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..reconstruction.body import Body
from ..reconstruction.result import body_fields
from ..reconstruction.spread import CASES, Interval, ela_intervals, log_normal, widened
from ..thickness.inventory import IceBody
from .ice import FieldIce, FieldInputs

#: The error that a real glacier's ELA shows beyond that of its thickness: in metres, and as a share of the flow's cell.
_SURFACE_SD, _CELL_SD = 8.0, 0.05
#: A modelled divide is off by this share of the root of the outlet's area (1 sd), as Vatnajökull's are.
DIVIDE_SD = 0.06
#: An outlet on fewer of the flow's cells than this is not resolved.
_FEWEST_CELLS = 6


class Limit(Enum):
    """What fixes an outlet's end, as the field ``extent`` names it."""

    OUTLINE = "outline"
    MORAINE = "moraine"
    MODELLED = "modelled"


@dataclass(frozen=True, eq=False)
class Catchment:
    """The part of an icefield that one outlet drains. ``is_given`` if the user drew its divides.

    Where its margin was grown, it has error ``terms`` of its own, and deviations of its log area and log volume.
    """

    outline: BaseGeometry
    limit: Limit
    is_given: bool = False
    terms: tuple[ErrorTerm, ...] = ()
    area_sd: float = 0.0
    volume_sd: float = 0.0


@dataclass(frozen=True, eq=False)
class OutletIce:
    """One outlet's share of an icefield, with its ELAs.

    ``intervals`` are by ELA method, "area", "vol" and "tau". ``misfits`` (m) are to the trimlines beside it.
    """

    body: Body
    summary: IceBody
    elas: ComparisonElas
    calibrated: CalibratedEla
    intervals: dict[str, Interval]
    misfits: Array
    length: float
    ela_flow: float
    basin: Catchment
    field: FieldIce
    #: What ``calibrated`` was taken from, with its errors.
    surface: IceSurface

    def values(self) -> dict[str, Any]:
        """The results, by the names of their fields."""
        return {
            **body_fields(self.calibrated, self.surface, self.summary, self.elas, self.intervals, self.misfits),
            "length_m": self.length,
            "tau_from": self.field.evidence.source,
            "ela_flow": self.ela_flow,
            "softness": self.field.softness,
            "extent": self.basin.limit.value,
        }


def measure_outlet(
    basin: Catchment,
    ice: FieldIce,
    lengths: Grid,
    misfits: Array,
    inputs: FieldInputs,
    monitor: Monitor,
) -> OutletIce:
    """An outlet's area, volume and ELAs, each with its error.

    ``lengths`` are the distances (m) down the surface to the margin, on the flow's cells.
    """
    outline, sheet, dem, settings = basin.outline, ice.sheet, inputs.dem, inputs.settings
    bed = ice.bed.resampled(padded(outline.bounds, 3 * ice.bed.cell), ice.bed.cell)
    try:
        require_cover(dem.read(ice.frame, outline.bounds, Monitor()), outline, monitor, dem.name)
    except InputError as gaps:  # They were small enough for the icefield, whose ice has flowed over them.
        monitor.warn(f"Its bed was bridged by interpolation, and its thickness may be far off. {gaps}")
    # Under a divide the bed may lie below the sea, and no ice calves there.
    check_toe(dem, ice.frame, ice.bed_at_margin, outline, monitor)
    # Only the sea is one level for all outlets; a lake's would put a step into the surface.
    body = Body(outline, ice.surface, bed, water_level=0.0)
    cover = sheet.bed.coverage(outline)
    cells = mostly_covered(cover)
    if cover.sum() < _FEWEST_CELLS:
        monitor.warn(
            f"It covers only {cover.sum():.1f} cells of the ice flow, so its thickness is a guess. For its own "
            f"numbers, run it alone, or in ela:icefield with a lower {settings.icefield.called('cell_size')}."
        )
    summary, curve = body.summary(mean_stress(sheet, cells, inputs.weight)), body.hypsometry
    elas, rise = curve.elas(settings.ratios), np.nan_to_num(ice.rise.sample(*bed.centres()))
    cases = [_thicker_hypsometry(body, rise, case) for case in CASES]
    by_method = ela_intervals(cases, settings.ratios, settings.spread)
    shifted, divide_sd = (0.0, 0.0) if basin.is_given else _divide_errors(body, ice.margin)
    unresolved = ErrorTerm("Modelled surface", math.hypot(_SURFACE_SD, _CELL_SD * sheet.bed.cell))
    others = (*(basin.terms or (unresolved,)), ErrorTerm("Ice divides", divide_sd))
    intervals = {
        **{name: widened(each, getattr(elas, f"ela_{name}"), combined(others)) for name, each in by_method.items()},
        "area": log_normal(summary.area_km2, math.hypot(shifted, basin.area_sd)),
        "vol": log_normal(summary.volume_km3, math.hypot(shifted, basin.volume_sd or ice.thickness_sd)),
        "tau": log_normal(summary.tau_kpa, ice.thickness_sd),
    }
    softness = ErrorTerm("Softness of the ice", by_method["ama"].sd, shared=ice.evidence.source != "trimlines")
    # A grown outlet's own terms hold its softness already.
    surface = body.ice_surface(ICE_FLOW, others if basin.terms else (softness, *others))
    calibrated = calibrated_ela(curve, settings.calibration, monitor, terms=surface.terms)
    length = float(lengths.values[cells].max()) + sheet.bed.cell
    ela_flow = float(np.mean(ice.ela.sample(*sheet.bed.centres()[:, cells])))
    return OutletIce(body, summary, elas, calibrated, intervals, misfits, length, ela_flow, basin, ice, surface)


def _thicker_hypsometry(body: Body, rise: Array, deviations: float) -> Hypsometry:
    """The hypsometry if the ice were so many ``deviations`` thicker."""
    if not deviations:
        return body.hypsometry
    surface = np.maximum(body.surface.values + deviations * rise, body.bed.values)
    return Hypsometry.of_cells(surface, body.cover * body.bed.cell**2)


def _divide_errors(body: Body, margin: BaseGeometry) -> tuple[float, float]:
    """The share of its area, and the metres of ELA, by which an outlet changes if its divides move by their error."""
    divides = body.outline.boundary.difference(margin)
    if divides.length < body.bed.cell:
        return 0.0, 0.0
    share = min(DIVIDE_SD * divides.length / math.sqrt(body.outline.area), 1.0)
    above = np.nanmean(body.surface.sample(*points_of(divides, body.bed.cell).T)) - body.hypsometry.mean
    return share, share * abs(float(above))
