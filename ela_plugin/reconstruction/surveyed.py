"""Transects for the published model, beside the whole glacier that the calibrated ELA is taken from."""

from __future__ import annotations

from dataclasses import replace

from ..centerlines.flowlines import find_flowlines
from ..centerlines.options import CenterlineOptions
from ..dem.raster import Raster
from ..glaciers.glacier import Glacier
from ..hypsometry.budget import IceSurface
from ..iceflow.options import GrowthOptions
from ..messages.errors import InputError
from ..messages.monitor import Aside, Monitor
from ..model.options import IceOptions, ModelOptions
from ..transects.left_out import note_left_out
from ..transects.options import DemType, SamplingOptions, WidthLimit
from ..transects.survey import DECIMALS, Survey, survey_glacier
from .clues import Clues
from .options import FitOptions, ProfileOptions, SpreadOptions
from .reconstruct import reconstruct_glacier, without_bare
from .result import Reconstruction, ReconstructionSettings

#: The error (m) of an ELA from the valley walls along drawn lines, where no whole glacier could be grown; chosen.
_WALLS_SD = 90.0


def survey_with_surface(
    glacier: Glacier,
    dem: Raster,
    thickness: Raster | None,
    clues: Clues,
    sampling: SamplingOptions,
    ice: IceOptions,
    settings: ReconstructionSettings,
    monitor: Monitor,
    surface: IceSurface | None = None,
) -> Survey:
    """Measure along the centerlines. Over a bed, the glacier is reconstructed as ``ela:reconstruct`` does it.

    ``surface`` is known already where the glacier was solved with its neighbours.
    """
    is_surface, former = sampling.dem_type == DemType.SURFACE, None
    if is_surface and glacier.outline is None and not (glacier.centerlines and glacier.moraines):
        raise InputError("On an ice surface the valley walls do not show where the ice ends. Give the outline.")
    if is_surface and clues.trimlines is not None:
        monitor.note("The trimlines were not used, since the DEM is the ice surface.")
    glacier, is_mapped = without_bare(glacier, clues, monitor), glacier.terminal_moraine is None
    if not is_surface and surface is None:
        former = _reconstruction_or_none(glacier, dem, thickness, clues, settings, monitor)
    if former is not None and not is_mapped:
        glacier = Glacier(glacier.frame, former.body.outline)
    ends_at_outline = sampling.width_limit == WidthLimit.OUTLINE
    if former is not None and (ends_at_outline or not glacier.moraines):
        flowlines = former.flowlines
    else:
        flowlines = find_flowlines(glacier, dem, sampling, settings.tracing, monitor, ends_at_outline)
    survey = survey_glacier(glacier, flowlines, dem, thickness, sampling, ice, monitor, is_mapped)
    if surface is not None:
        return replace(survey, surface=surface)
    if former is None:
        return replace(survey, extent_sd=_WALLS_SD) if glacier.outline is None and not is_surface else survey
    grown, spanned = former.grown, survey.extent if glacier.outline is None else None
    if grown is not None and spanned is not None:
        note_left_out(spanned, grown.footprint, grown.basin.terminus.toe, monitor)
    extent_sd = round(grown.ela_sd(), DECIMALS) if grown else 0.0
    return replace(survey, grown=grown, extent_sd=extent_sd, surface=former.surface)


def settings_like(
    sampling: SamplingOptions, model: IceOptions, tracing: CenterlineOptions, growth: GrowthOptions, fit: FitOptions
) -> ReconstructionSettings:
    """The settings of a reconstruction that follow from those of the published model."""
    profile = ProfileOptions(tau=model.tau, rho=model.rho, gravity=model.gravity, **vars(fit))
    spread = SpreadOptions(tau_sd=model.tau_sd) if isinstance(model, ModelOptions) else SpreadOptions()
    return ReconstructionSettings(profile, spread, flowlines=sampling, tracing=tracing, growth=growth)


def _reconstruction_or_none(
    glacier: Glacier,
    dem: Raster,
    thickness: Raster | None,
    clues: Clues,
    settings: ReconstructionSettings,
    monitor: Monitor,
) -> Reconstruction | None:
    """The reconstruction; None if it fails, but the published model can still run along the lines or in the outline."""
    remarks = Aside(monitor)
    try:
        former = reconstruct_glacier(glacier, dem, thickness, clues, settings, remarks, checks_bed=False)
    except InputError as error:
        if glacier.terminal_moraine is not None:
            raise
        monitor.warn(f"The calibrated ELA rests on the transects alone, as no whole glacier was found. {error}")
        return None
    monitor.adopt(remarks)
    return former
