"""An outlet in the form that ``ela:reconstruct`` and ``ela:stages`` report: with flowlines, and profiles along them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from shapely.geometry import LineString, MultiPoint

from ..centerlines.flowlines import find_flowlines
from ..dem.raster import Raster
from ..glaciers.glacier import Glacier, Shape
from ..messages.errors import established
from ..messages.monitor import Aside, Monitor
from ..reconstruction.evidence import trimline_evidence
from ..reconstruction.profile import flowing_profiles, sample_flowlines
from ..reconstruction.result import Reconstruction, ReconstructionSettings
from ..reconstruction.setting import GlacierSetting
from ..reconstruction.spread import LIKELIEST
from ..reconstruction.stress import Stresses
from ..transects.sections import Bounds
from .ice import FieldInputs, IcefieldSettings
from .options import IcefieldOptions
from .outlet import OutletIce


@dataclass(frozen=True, eq=False)
class OutletReconstruction(Reconstruction):
    """A glacier that was solved as one ``outlet`` of a larger body of ice."""

    outlet: OutletIce | None = None

    def values(self) -> dict[str, Any]:
        outlet = established(self.outlet)
        return {**super().values(), "ela_flow": outlet.ela_flow, "softness": outlet.field.softness}


def inputs_like(
    settings: ReconstructionSettings,
    dem: Raster,
    thickness: Raster | None,
    trimlines: Sequence[Shape],
    bare: Sequence[Shape],
) -> FieldInputs:
    """An icefield's inputs for glaciers that have their rows already, so that no outlets are looked for."""
    profile = settings.profile
    own = IcefieldOptions(trimline_reach=profile.trimline_reach)
    shared = IcefieldSettings(own, settings.growth, settings.spread, settings.ratios, settings.calibration)
    return FieldInputs(dem, thickness, trimlines, bare, shared, profile.tau, profile.weight, finds_outlets=False)


def as_reconstruction(
    outlet: OutletIce,
    centerlines: Sequence[LineString],
    dem: Raster,
    settings: ReconstructionSettings,
    monitor: Monitor,
) -> Reconstruction:
    """The outlet as a ``Reconstruction``.

    The profiles are read off the ice, along ``centerlines`` in its frame, or else along traced ones.
    """
    ice, outline = outlet.field, outlet.body.outline
    settings.profile.name_unused(("shape_factor", "tau_min", "tau_max"), "it was solved with its neighbours", monitor)
    # No result depends on the lines, so what is said of them is no cause for doubt.
    glacier = Glacier(ice.frame, outline, tuple(centerlines))
    flowlines = find_flowlines(glacier, dem, settings.flowlines, settings.tracing, Aside(monitor))
    lines = sample_flowlines(flowlines.network, ice.bed)
    top, weight = outlet.body.top, settings.profile.weight
    by_line = (flowing_profiles(line, top(*line.xy.T), lambda _: ice.thickness_sd, weight) for line in lines)
    cases = [list(case) for case in zip(*by_line)]
    stresses = Stresses([each.stress for each in cases[LIKELIEST]], [ice.evidence.source] * len(lines))
    vicinity = outline.buffer(settings.profile.trimline_reach, 2)
    points = MultiPoint(ice.evidence.points[:2].T.tolist()).intersection(vicinity)
    evidence = trimline_evidence([] if points.is_empty else [points], lines, ice.bed)
    setting = GlacierSetting(lines, evidence, Bounds(flowlines.network, ice.bed, outline), outline, outlet.body.bed)
    return OutletReconstruction(
        setting, stresses, cases, outlet.body, outlet.summary, outlet.elas, outlet.intervals, outlet.misfits,
        outlet.calibrated, ice.frame, outlet.surface, flowlines, outlet=outlet,
    )  # fmt: skip
