"""What is known of a former glacier before any ice is modelled: its bed, flowlines and evidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from shapely.geometry.base import BaseGeometry

from ..centerlines.flowlines import Flowlines
from ..centerlines.options import FlowlineOptions
from ..geo.geometry import padded, sides
from ..geo.grid import Grid, cell_for
from ..glaciers.glacier import Glacier
from ..messages.monitor import UNWATCHED, Monitor
from ..model.options import ShapeFactor
from ..transects.options import SamplingOptions
from ..transects.sections import Bounds
from ..transects.survey import smoothed_for_sections
from .evidence import MarginElevations, margin_evidence, trimline_evidence
from .options import ProfileOptions
from .profile import Flowline, sample_flowlines
from .sections import with_shape_factors

#: Extent, volume and hypsometry are found on at most about this many cells; the rasters keep the DEM's own.
_WORKING_CELLS = 400_000
#: The ground is kept round a glacier for this share of its extent, for its figures.
SURROUNDINGS = 0.07


@dataclass(frozen=True, eq=False)
class GlacierSetting:
    """A former glacier's flowlines, the evidence along them, and its ground.

    ``region`` is the outline, or else the ground that feeds the ice. ``ground`` is the bed around it.
    """

    lines: list[Flowline]
    evidence: list[MarginElevations]
    bounds: Bounds
    region: BaseGeometry
    ground: Grid


def survey_setting(
    glacier: Glacier,
    flowlines: Flowlines,
    bed: Grid,
    trimlines: Sequence[BaseGeometry],
    walls: FlowlineOptions,
    options: ProfileOptions,
    monitor: Monitor = UNWATCHED,
) -> GlacierSetting:
    """The flowlines within an outline, each with its trimlines or else the outline's elevations as evidence."""
    region = glacier.require_outline()
    network = smoothed_for_sections(flowlines.network, glacier.outline)
    bounds = Bounds(network, bed, region, (), SamplingOptions(walls.join_distance, walls.wall_distance))
    lines = sample_flowlines(network, bed)
    if options.shape_factor == ShapeFactor.CROSS_SECTIONS:
        lines = [with_shape_factors(line, bounds, monitor) for line in lines]
    vicinity = region.buffer(options.trimline_reach, 4) if trimlines else region
    marked = trimline_evidence([each.intersection(vicinity) for each in trimlines], lines, bed)
    evidence = [own if len(own) else margin_evidence(line, bounds) for line, own in zip(lines, marked)]
    return GlacierSetting(lines, evidence, bounds, region, ground_around(region, bed))


def ground_around(region: BaseGeometry, bed: Grid) -> Grid:
    """The bed round ``region``, on no more cells than the measurements need."""
    bounds = padded(region.bounds, SURROUNDINGS * max(sides(region.bounds)))
    cell = max(bed.cell, cell_for(bounds, _WORKING_CELLS))
    return bed.resampled(padded(bounds, 2 * cell), cell)
