"""The reconstruction of a glacier within its outline, from plastic profiles along its flowlines.

The bias and the error were found on the 48 Alpine glaciers of docs/validation/moraines.md, with none left out.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..centerlines.flowlines import find_flowlines
from ..common.arrays import Array
from ..dem.raster import Raster
from ..dem.todays_ice import remove_ice
from ..dem.water import water_at_toe
from ..glaciers.glacier import Glacier
from ..hypsometry.budget import FLOWLINES, ErrorTerm, log_sd
from ..hypsometry.calibrated import calibrated_ela
from ..iceflow.softness import narrowed_stress_sd
from ..messages.monitor import Monitor
from ..transects.checks import check_network
from .body import bodies_in
from .checks import check_against_today, check_body, check_misfit
from .clues import Clues
from .evidence import NO_EVIDENCE
from .options import USUAL_TAU
from .profile import IceProfile, scaled_profiles
from .result import Reconstruction, ReconstructionSettings
from .setting import GlacierSetting, survey_setting
from .spread import CASES, LIKELIEST, ela_intervals, interval
from .stress import Stresses, choose_stresses, misfits

#: The stress is raised by this factor, to see how far that lifts the surface at the evidence.
_NUDGE = 1.05
#: Fitted to an outline, the ice of real glaciers comes out too thin by this much (m), or on thin ones by this share.
_TOO_THIN, _TOO_THIN_SHARE = 14.0, 0.25
#: The error (m) that the calibrated ELA of a real glacier shows beyond that of its shear stress.
_SURFACE_SD = 12.0


def reconstruct_by_flowlines(
    glacier: Glacier,
    dem: Raster,
    thickness: Raster | None,
    clues: Clues,
    settings: ReconstructionSettings,
    monitor: Monitor,
    grown: Reconstruction | None = None,
) -> Reconstruction:
    """Reconstruct a glacier that has an outline. ``thickness`` is today's ice, which is removed first.

    If the outline is that of a ``grown`` glacier, its lines are kept, and its error is added.
    """
    options, outline = settings.profile, glacier.require_outline()
    if grown is None:
        settings.growth.name_unused(None, "the outline fixes the extent, so no ice was grown", monitor)
    network = grown.flowlines.network if grown else None
    flowlines = find_flowlines(glacier, dem, settings.flowlines, settings.tracing, monitor, network=network)
    bed = remove_ice(flowlines.terrain, thickness, glacier.frame, monitor)
    check_network(flowlines.network, monitor)
    monitor.check(0.2)
    today, floor = bed.with_values(flowlines.terrain.values - bed.values), bed
    water = water_at_toe(dem, glacier.frame, flowlines.terrain, outline)
    if water is not None:  # The profiles start from the water, and the ice reaches down to its floor.
        bed = bed.with_values(np.maximum(bed.values, water.level))
    setting = survey_setting(glacier, flowlines, bed, clues.trimlines or (), settings.flowlines, options, monitor)
    given = [clues.stress_along(line, options.tau) for line in setting.lines]
    stresses = choose_stresses(setting.lines, given, setting.evidence, options, monitor)
    monitor.check(0.4)
    scales = np.exp(CASES * _stress_deviation(setting, stresses, settings))
    cases = scaled_profiles(setting.lines, stresses.values, scales, options.weight, monitor)
    bodies = bodies_in(outline, cases, setting.ground)
    if water is not None:
        ground = setting.ground.with_values(floor.sample(*setting.ground.centres()))
        bodies = [replace(each, bed=ground, water_level=water.level) for each in bodies]
    body, profiles, tau = bodies[LIKELIEST], cases[LIKELIEST], _trunk_stress(stresses)
    intervals = {
        **ela_intervals([each.hypsometry for each in bodies], settings.ratios, settings.spread),
        "area": interval([each.outline.area / 1e6 for each in bodies]),
        "vol": interval([each.volume / 1e9 for each in bodies]),
        "tau": interval(tau * scales),
    }
    errors = _reported_misfits(setting, profiles, clues, monitor)
    check_misfit(profiles[0], errors, monitor)
    check_body(body, clues.neighbours, monitor)
    if thickness is not None:
        check_against_today(body, setting.region, today, monitor)
    elas = body.hypsometry.elas(settings.ratios)
    mean_thickness = body.volume / outline.area
    too_low = min(_TOO_THIN, _TOO_THIN_SHARE * mean_thickness) if stresses.sources[0] == "outline" else 0.0
    terms = [ErrorTerm("Shear stress", intervals["ama"].sd), ErrorTerm("Modelled surface", _SURFACE_SD)]
    if grown is not None:
        terms += grown.surface.terms
        intervals["area"] = grown.intervals["area"]
    surface = body.ice_surface(FLOWLINES, terms, too_low)
    calibrated = calibrated_ela(surface.hypsometry, settings.calibration, monitor, terms=terms)
    summary, frame = body.summary(tau), glacier.frame
    return Reconstruction(
        setting, stresses, cases, body, summary, elas, intervals, errors, calibrated, frame, surface, flowlines
    )


def _reported_misfits(setting: GlacierSetting, profiles: list[IceProfile], clues: Clues, monitor: Monitor) -> Array:
    """The profiles' heights (m) above the trimlines, or without any above the outline, which is looser evidence."""
    trimlines = [each if each.source == "trimlines" else NO_EVIDENCE for each in setting.evidence]
    has_trimlines = any(map(len, trimlines))
    if clues.trimlines is not None and not has_trimlines:
        monitor.warn("No trimline lies beside this glacier's flowlines, so none was used.")
    return misfits(profiles, trimlines if has_trimlines else setting.evidence)


def _trunk_stress(stresses: Stresses) -> float:
    """The mean shear stress (kPa) along the trunk."""
    return float(stresses.values[0].mean()) / 1000


def _stress_deviation(setting: GlacierSetting, stresses: Stresses, settings: ReconstructionSettings) -> float:
    """The standard deviation of the logarithm of the stress, which varies alike on all flowlines."""
    if not stresses.is_fitted:
        return log_sd(_trunk_stress(stresses), settings.spread.tau_sd)
    prior = log_sd(USUAL_TAU, settings.spread.tau_sd)
    weight = settings.profile.weight
    fitted, nudged = (
        misfits(profiles, setting.evidence)
        for profiles in scaled_profiles(setting.lines, stresses.values, np.array([1, _NUDGE]), weight)
    )
    return narrowed_stress_sd(prior, fitted, (nudged - fitted).mean() / np.log(_NUDGE), settings.spread.evidence_sd)
