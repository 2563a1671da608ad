"""A former glacier from its moraine and any other evidence, and how uncertain it is."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..dem.terrain import THINNEST_ICE
from ..dem.todays_ice import ICE_WEIGHT, ice_on
from ..dem.water import water_at_toe
from ..hypsometry.budget import ErrorTerm, combined
from ..messages.monitor import UNWATCHED, Aside, Monitor
from .basin import Basin
from .doubts import check_growth
from .feeders import name_rival
from .footprint import Footprint
from .levels import first_glacier, refined
from .margins import heights_above, lateral_moraines, margin_points, outside_margins
from .options import MOST_GRADIENT_RATIO, GrowthOptions
from .physics import THINNING
from .softness import fit_softness_to_points, fit_softness_to_stress, narrowed_stress_sd
from .valley import TrialGlacier

#: The errors that real glaciers show beyond the ensemble (docs/methods/iceflow.md): of the ELA, in metres and as a
#: share of the elevation range, and of the logarithms of area and volume.
MISSING_ELA, MISSING_RANGE, _MISSING_AREA, _MISSING_VOLUME = 25.0, 0.012, 0.17, 0.2
#: One deviation of the settings that the ensemble varies, as factors.
_SUN_FACTOR, _RATIO_FACTOR, _LEAST_FACTOR = 1.5, 1.5, 1.6
_VARIED = ("Sun on the slopes", "Shape of the balance", "Least thickness of a glacier")
#: The values of ``tau_from`` at which evidence has set the softness.
_FROM_EVIDENCE = ("trimlines", "moraines")


@dataclass(frozen=True, eq=False)
class HeightEvidence:
    """What is known of the ice's thickness. Stresses are in kPa, and ``reach`` and ``height_sd`` in m.

    ``moraines`` are others than the terminal one, among which may be its laterals.
    """

    trimlines: Sequence[BaseGeometry] = ()
    moraines: Sequence[BaseGeometry] = ()
    tau: float | None = None
    tau_limits: tuple[float, float] = (50.0, 200.0)
    #: The deviation of the logarithm of the stress before any evidence.
    log_tau_sd: float = 0.25
    height_sd: float = 15.0
    reach: float = 200.0


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The glacier on coarse cells: ``likeliest``, at one deviation of the stress, and at one of each other setting."""

    likeliest: TrialGlacier
    thinner: TrialGlacier
    thicker: TrialGlacier
    others: tuple[TrialGlacier, ...]

    def deviations(self, measure: Callable[[Footprint], float]) -> Array:
        """What one deviation of each setting does to any quantity, the stress first."""
        likeliest = measure(self.likeliest.footprint)
        by_stress = (measure(self.thicker.footprint) - measure(self.thinner.footprint)) / 2
        return np.array([by_stress, *(measure(each.footprint) - likeliest for each in self.others)])

    def spread(self, measure: Callable[[Footprint], float]) -> float:
        """The standard deviation of any quantity."""
        return float(np.linalg.norm(self.deviations(measure)))

    @property
    def log_area_sd(self) -> float:
        """The deviation of the logarithm of the area, with what the ensemble misses."""
        return math.hypot(self.spread(lambda each: math.log(each.hypsometry.area)), _MISSING_AREA)

    @property
    def log_volume_sd(self) -> float:
        """The deviation of the logarithm of the volume, with what the ensemble misses."""
        return math.hypot(self.spread(lambda each: math.log(max(each.volume, 1))), _MISSING_VOLUME)

    @property
    def log_tau_sd(self) -> float:
        """The deviation of the logarithm of the mean driving stress."""
        return abs(float(np.log(self.thicker.tau / self.thinner.tau))) / 2


@dataclass(frozen=True, eq=False)
class GrownGlacier:
    """A glacier that ice flow has grown to its moraine, with the ensemble that gives its errors.

    ``tau_from`` names what set the softness. ``points`` of evidence are ``[x, y, z]``, along the ``margins``.
    """

    basin: Basin
    best: TrialGlacier
    ensemble: Ensemble
    tau_from: str
    points: Array
    margins: tuple[BaseGeometry, ...]
    has_trimlines: bool

    @property
    def footprint(self) -> Footprint:
        return self.best.footprint

    @property
    def misfits(self) -> Array:
        """How far (m) the ice stands above each point of the evidence."""
        return heights_above(self.points, self.footprint) if self.points.size else np.empty(0)

    def error_terms(self, ela: Callable[[Footprint], float]) -> tuple[ErrorTerm, ...]:
        """The errors that the ice flow gives an ELA."""
        by_stress, *by_setting = self.ensemble.deviations(ela).tolist()
        curve = self.footprint.hypsometry
        return (
            ErrorTerm("Softness of the ice", by_stress, shared=self.tau_from not in _FROM_EVIDENCE),
            *(ErrorTerm(name, metres, shared=True) for name, metres in zip(_VARIED, by_setting)),
            ErrorTerm("Modelled extent", float(np.hypot(MISSING_ELA, MISSING_RANGE * (curve.z_max - curve.z_min)))),
        )

    def aabr_errors(self, ratio: float) -> tuple[ErrorTerm, ...]:
        """The errors that the ice flow gives the ELA of a balance ``ratio``, such as ``ela_cal``."""
        return self.error_terms(lambda each: float(each.hypsometry.aabr(ratio)))

    def ela_sd(self, ela: Callable[[Footprint], float] = lambda glacier: glacier.hypsometry.mean) -> float:
        """The error (m) that the ice flow gives an ELA, by default the mean elevation."""
        return combined(self.error_terms(ela))


@dataclass(frozen=True, eq=False)
class FirstGrowth:
    """A moraine's glacier on coarse cells, before any evidence of its height."""

    basin: Basin
    first: TrialGlacier


def start_growth(
    basin: Basin,
    options: GrowthOptions,
    bare: BaseGeometry | None = None,
    weight: float = ICE_WEIGHT,
    monitor: Monitor = UNWATCHED,
) -> FirstGrowth:
    """The moraine's glacier on coarse cells, with any water at its toe as the lowest ground.

    ``bare`` ground held no ice. ``weight`` is that of the ice, in Pa a metre.
    """
    reader = basin.reader
    # The warning comes when the glacier is measured.
    water = water_at_toe(reader.dem, reader.frame, basin.bed, LineString(basin.terminus.stream))
    if water is not None:
        bed = basin.bed.with_values(np.maximum(basin.bed.values, water.level))
        basin = replace(basin, reader=replace(reader, water_level=water.level), bed=bed)
    return FirstGrowth(*first_glacier(basin, options, bare, weight, monitor))


def grow_glacier(
    start: FirstGrowth,
    options: GrowthOptions = GrowthOptions(),
    evidence: HeightEvidence = HeightEvidence(),
    monitor: Monitor = UNWATCHED,
) -> GrownGlacier:
    """The steady glacier that just reaches the terminal moraine, and meets the ``evidence``."""
    basin = start.basin
    margins, source = _own_margins(start, evidence, monitor)
    has_trimlines = source == "trimlines"
    points = _constraining_thickness(margin_points(margins, basin.bed), start, evidence.reach)
    source = "given" if evidence.tau is not None else source if points.size else "default"
    coarse = _with_fitted_softness(start.first, points, evidence)
    monitor.check(0.3)
    best = refined(basin, coarse, monitor)
    finer = best.valley.ground.sample(*points[:2])
    points = np.vstack([points[:2], np.where(np.isnan(finer), points[2], finer)])
    best = within_margins(_with_fitted_softness(best, points, evidence), basin, margins, monitor)
    check_growth(basin, best, evidence.tau, monitor)
    name_rival(coarse, best, basin, monitor)
    monitor.check(0.5)
    log_sd = evidence.log_tau_sd
    if source in _FROM_EVIDENCE:
        leverage = best.footprint.thickness.max() / 2
        log_sd = narrowed_stress_sd(log_sd, heights_above(points, best.footprint), leverage, evidence.height_sd)
    ensemble = ensemble_of(within_margins(coarse, basin, margins, monitor), options, log_sd)
    return GrownGlacier(basin, best, ensemble, source, points, tuple(margins), has_trimlines)


def _with_fitted_softness(trial: TrialGlacier, points: Array, evidence: HeightEvidence) -> TrialGlacier:
    """``trial`` grown again to meet the given stress, or else the heights of ``points``."""
    if evidence.tau is not None:
        return fit_softness_to_stress(trial, evidence.tau)
    return fit_softness_to_points(trial, points, evidence.tau_limits) if points.size else trial


def within_margins(
    trial: TrialGlacier, basin: Basin, margins: Sequence[BaseGeometry], monitor: Monitor
) -> TrialGlacier:
    """The same ice, ended at the mapped ``margins``, and over all the ground that holds ice today."""
    valley, reader = trial.valley, basin.reader
    if reader.thickness is not None:
        # Gaps in the thickness are reported where the glacier is measured.
        today = ice_on(valley.ground, reader.thickness, reader.frame, Aside(monitor))
        in_valley = trial.feeding(valley.ground) | basin.inside_on(valley.ground)
        valley = replace(valley, covered=in_valley & (today > THINNEST_ICE))
    if margins:
        valley = replace(
            valley, bare=valley.bare | outside_margins(margins, valley.ground.with_values(trial.footprint.thickness))
        )
    return trial if valley is trial.valley else trial.with_margin(valley=valley)


def _own_margins(start: FirstGrowth, evidence: HeightEvidence, monitor: Monitor) -> tuple[list[BaseGeometry], str]:
    """The trimlines and lateral moraines that are this glacier's, and which of the two lead."""
    bed = start.basin.bed

    def share_constraining(line: BaseGeometry, reach: float) -> float:
        points = margin_points([line], bed)
        return _constraining_thickness(points, start, reach).size / max(points.size, 1)

    trimlines = [each for each in evidence.trimlines if share_constraining(each, evidence.reach) > 0]
    beside = [each for each in evidence.moraines if share_constraining(each, 0) > 0.5]
    laterals = lateral_moraines(beside, start.first.footprint, bed) if beside else []
    if laterals:
        monitor.note(f"{len(laterals)} other moraine(s) run along its margin, and were taken as its lateral moraines.")
    return trimlines + laterals, "trimlines" if trimlines else "moraines"


def _constraining_thickness(points: Array, start: FirstGrowth, reach: float) -> Array:
    """The points in the valley that lie far enough from the toe for the ice's softness to move the surface there."""
    if not points.size:
        return points
    basin, grid = start.basin, start.first.sheet.bed
    from_ice = grid.with_values(ndimage.distance_transform_edt(~start.first.own) * grid.cell).sample(*points[:2])
    near = np.fmin(basin.distance.sample(*points[:2]) - basin.bed.cell, from_ice - grid.cell) <= reach
    return points[:, near & (np.hypot(*(points[:2].T - basin.terminus.toe).T) > 2 * basin.terminus.width)]


def ensemble_of(likeliest: TrialGlacier, options: GrowthOptions, log_tau_sd: float) -> Ensemble:
    """The glacier grown again with one setting at a time changed by one deviation.

    The balance gradient is not among them, since it acts just as the softness does.
    """
    softness, ratio = likeliest.softness, min(options.gradient_ratio * _RATIO_FACTOR, MOST_GRADIENT_RATIO)
    thinner, thicker = (likeliest.regrown(softness * np.exp(way * log_tau_sd / THINNING)) for way in (1, -1))
    others = (
        likeliest.regrown(softness, replace(options, sun_effect=options.sun_effect / _SUN_FACTOR)),
        likeliest.regrown(softness, replace(options, gradient_ratio=ratio)),
        likeliest.with_margin(_LEAST_FACTOR),
    )
    return Ensemble(likeliest, thinner, thicker, others)
