"""The reconstruction of a glacier without an outline, which ice flow grows to its moraine."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..centerlines.flowlines import Flowlines, find_flowlines
from ..dem.raster import Raster
from ..dem.todays_ice import remove_ice
from ..geo.drainage import outline_of
from ..geo.geometry import parts
from ..glaciers.glacier import Glacier
from ..hypsometry.budget import ICE_FLOW
from ..hypsometry.calibrated import balance_ratio, calibrated_ela
from ..iceflow.basin import basin_above
from ..iceflow.footprint import tapered_surface
from ..iceflow.grow import FirstGrowth, GrownGlacier, HeightEvidence, grow_glacier, start_growth
from ..messages.monitor import Monitor
from ..transects.checks import check_network
from ..transects.sections import Bounds
from .body import Body
from .checks import check_against_today, check_misfit, warn_of_limit
from .clues import Clues
from .evidence import trimline_evidence
from .profile import Flowline, IceProfile, flowing_profiles, sample_flowlines
from .result import Reconstruction, ReconstructionSettings
from .setting import GlacierSetting, ground_around
from .spread import CASES, LIKELIEST, Interval, ela_intervals, flow_stress_sd, log_normal, widened
from .stress import Stresses
from .terminal import line_across_the_toe, terminal_moraine

#: A fitted stress within this share of a limit has stopped there.
_AT_THE_LIMIT = 0.01


def reconstruct_by_flow(
    glacier: Glacier,
    dem: Raster,
    thickness: Raster | None,
    clues: Clues,
    settings: ReconstructionSettings,
    monitor: Monitor,
    start: FirstGrowth | None = None,
    outline_of_ice: Callable[[GrownGlacier], BaseGeometry] = lambda grown: grown.footprint.outline,
) -> Reconstruction:
    """Reconstruct a glacier from its terminal moraine, its centerlines, or both.

    ``start`` reuses a first solution, and ``outline_of_ice`` draws another outline; ``ela:stages`` gives both.
    """
    terminal, drawn, options = glacier.terminal_moraine, None, settings.profile
    if terminal is None:
        drawn = find_flowlines(glacier, dem, settings.flowlines, settings.tracing, monitor)
        check_network(drawn.network, monitor)
        terminal = terminal_moraine(drawn.network[0], drawn.moraines) or line_across_the_toe(drawn.network[0])
        options = replace(options, tau=_trunk_stress(drawn, clues, options.tau))
    options.name_unused(("shape_factor",), "ice flow feels the valley's sides by itself", monitor)
    if start is None:
        centerlines = [branch.line for branch in drawn.network] if drawn else []
        basin = basin_above(terminal, dem, glacier.frame, thickness, monitor, centerlines)
        start = start_growth(basin, settings.growth, clues.bare, options.weight, monitor)
    moraines = [each for each in glacier.moraines if not any(each.equals(own) for own in parts(terminal))]
    limits, log_tau_sd = (options.tau_min, options.tau_max), flow_stress_sd(settings.spread, options.tau)
    evidence = HeightEvidence(
        clues.trimlines or (),
        moraines,
        options.tau,
        limits,
        log_tau_sd,
        settings.spread.evidence_sd,
        options.trimline_reach,
    )
    grown = grow_glacier(start, settings.growth, evidence, monitor)
    monitor.note(f"Its outline was grown from the {'centerlines' if drawn else 'moraine'} by ice flow.")
    monitor.check(0.7)

    outline, tau = outline_of_ice(grown), grown.best.tau
    flowlines = find_flowlines(
        Glacier(glacier.frame, outline),
        dem,
        settings.flowlines,
        settings.tracing,
        monitor,
        network=drawn.network if drawn else None,
    )
    bed = remove_ice(flowlines.terrain, thickness, glacier.frame, monitor)
    plate = tapered_surface(grown.best.sheet, grown.footprint.ground, grown.footprint.excess)
    body = Body(outline, plate, ground_around(outline, bed), grown.basin.reader.water_level)
    lines = sample_flowlines(flowlines.network, bed)
    cases = [list(case) for case in zip(*(_profiles(line, grown) for line in lines))]
    stresses = Stresses([each.stress for each in cases[LIKELIEST]], [grown.tau_from] * len(lines))
    feeding = grown.best.feeding(body.bed)
    region = outline_of(feeding | (body.cover > 0), body.bed)
    marks = trimline_evidence(grown.margins, lines, bed)
    setting = GlacierSetting(lines, marks, Bounds(flowlines.network, bed), region, body.bed)

    if clues.trimlines is not None and not grown.has_trimlines:
        monitor.warn("No trimline lies beside this glacier, so none was used. Check the layer 'Trimlines'.")
    if grown.points.size and grown.tau_from != "given":
        for is_upper, limit in enumerate(limits):
            if abs(math.log(tau / limit)) < _AT_THE_LIMIT:
                warn_of_limit("The fit", bool(is_upper), options, monitor.warn)
    check_misfit(cases[LIKELIEST][0], grown.misfits, monitor)
    if thickness is not None:
        check_against_today(body, region, bed.with_values(flowlines.terrain.values - bed.values), monitor)
    surface = body.ice_surface(ICE_FLOW, grown.aabr_errors(balance_ratio(body.hypsometry, settings.calibration)))
    return Reconstruction(
        setting,
        stresses,
        cases,
        body,
        body.summary(tau),
        body.hypsometry.elas(settings.ratios),
        _intervals(body, grown, settings),
        grown.misfits,
        calibrated_ela(surface.hypsometry, settings.calibration, monitor, terms=surface.terms),
        glacier.frame,
        surface,
        drawn or flowlines,
        grown,
    )


def _trunk_stress(drawn: Flowlines, clues: Clues, tau: float | None) -> float | None:
    """The stress (kPa) that the trunk's lines carry, on average, or else ``tau``."""
    if not clues.line_stresses:
        return tau
    trunk = sample_flowlines(drawn.network[:1], drawn.terrain)[0]
    along = clues.stress_along(trunk, tau)
    return tau if np.isnan(along).all() else float(np.nanmean(along)) / 1000


def _profiles(line: Flowline, grown: GrownGlacier) -> list[IceProfile]:
    """The grown surface along a line at each of ``CASES``, as far apart as the ensemble's thinner and thicker ice."""
    ensemble, most = grown.ensemble, 2 * grown.ensemble.log_tau_sd
    best, thicker, thinner = (
        each.sheet.surface.sample(*line.xy.T) for each in (grown.best, ensemble.thicker, ensemble.thinner)
    )
    rise = (thicker - thinner) / 2
    return flowing_profiles(line, best, lambda thickness: np.clip(rise / thickness, 0, most), grown.best.valley.weight)


def _intervals(body: Body, grown: GrownGlacier, settings: ReconstructionSettings) -> dict[str, Interval]:
    """The intervals of each method's ELA (m), and of the area (km²), the volume (km³) and the stress (kPa)."""
    by_ratio = ela_intervals([body.hypsometry] * len(CASES), settings.ratios, settings.spread)
    elas, ensemble = body.hypsometry.elas(settings.ratios), grown.ensemble
    elas_of = cache(lambda member: member.hypsometry.elas(settings.ratios))

    def with_flow_errors(field: str, narrow: Interval) -> Interval:
        return widened(narrow, getattr(elas, field), grown.ela_sd(lambda member: getattr(elas_of(member), field)))

    return {
        **{name: with_flow_errors(f"ela_{name}", each) for name, each in by_ratio.items()},
        "area": log_normal(body.outline.area / 1e6, ensemble.log_area_sd),
        "vol": log_normal(body.volume / 1e9, ensemble.log_volume_sd),
        "tau": log_normal(grown.best.tau, ensemble.log_tau_sd),
    }
