"""A glacier from its shapes, and the ELAs that follow from them."""

from __future__ import annotations

from collections.abc import Sequence

from shapely.geometry.base import BaseGeometry

from ..centerlines.network import Network
from ..centerlines.options import CenterlineOptions
from ..centerlines.outline_lines import network_in_outline
from ..dem.terrain import read_terrain
from ..glaciers.glacier import Glacier, Shape, Site
from ..hypsometry.curve import ComparisonElas
from ..hypsometry.options import Ratios
from ..hypsometry.surface import measure_checked_surface
from ..iceflow.options import GrowthOptions
from ..messages.monitor import UNWATCHED, Monitor
from ..model.options import IceOptions
from ..reconstruction.clues import Clues
from ..reconstruction.options import FitOptions
from ..reconstruction.result import ReconstructionSettings
from ..reconstruction.surveyed import settings_like, survey_with_surface
from ..transects.options import SamplingOptions
from ..transects.survey import Survey
from .former import clues_of, reconstruct
from .opening import Source, opened, opened_thickness


def make_glacier(
    crs: str,
    outline: BaseGeometry | None = None,
    centerlines: Sequence[BaseGeometry] = (),
    moraines: Sequence[BaseGeometry] = (),
    monitor: Monitor = UNWATCHED,
) -> Glacier:
    """One glacier from shapely geometries in ``crs``, repaired and in a metric frame of its own."""
    lines, ridges = (tuple(Shape(each, crs) for each in shapes) for shapes in (centerlines, moraines))
    return Site(Shape(outline, crs) if outline is not None else None, lines, ridges).localise(monitor)


def survey(
    glacier: Glacier,
    dem: Source,
    thickness: Source | None = None,
    sampling: SamplingOptions = SamplingOptions(),
    model: IceOptions = IceOptions(),
    tracing: CenterlineOptions = CenterlineOptions(),
    monitor: Monitor = UNWATCHED,
    growth: GrowthOptions = GrowthOptions(),
    *,
    trimlines: Sequence[BaseGeometry] | Clues = (),
    bare: Sequence[BaseGeometry] = (),
    crs: str = "",
    fit: FitOptions = FitOptions(),
) -> Survey:
    """Measure along the centerlines, as ``ela:sampleprofile`` does. ``estimate_ela`` takes its ``profile``.

    ``trimlines`` are lines or points in ``crs``, and ``bare`` polygons.
    """
    terrain, ice = opened(dem, monitor), opened_thickness(thickness, monitor)
    settings = settings_like(sampling, model, tracing, growth, fit)
    clues = clues_of(glacier, trimlines, bare, crs)
    return survey_with_surface(glacier, terrain, ice, clues, sampling, model, settings, monitor)


def centerlines(
    glacier: Glacier,
    dem: Source,
    thickness: Source | None = None,
    tracing: CenterlineOptions = CenterlineOptions(),
    growth: GrowthOptions = GrowthOptions(),
    monitor: Monitor = UNWATCHED,
) -> Network:
    """The branches in a glacier's outline, or in the glacier grown from its moraine, as in ``ela:centerlines``."""
    terrain = opened(dem, monitor)
    if glacier.terminal_moraine is not None:
        settings = ReconstructionSettings(tracing=tracing, growth=growth)
        return reconstruct(glacier, terrain, thickness, settings=settings, monitor=monitor).flowlines.network
    outline = glacier.require_outline()
    return network_in_outline(outline, read_terrain(terrain, glacier.frame, outline, monitor=monitor), tracing, monitor)


def hypsometric_elas(
    glacier: Glacier, surface: Source, ratios: Ratios = Ratios(), monitor: Monitor = UNWATCHED
) -> ComparisonElas:
    """The AAR, AABR and other ELAs (m) from a DEM of the ice surface, as in ``ela:hypsometric``."""
    return measure_checked_surface(glacier, opened(surface, monitor), monitor).hypsometry.elas(ratios)
