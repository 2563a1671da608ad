"""Measuring a glacier along its centerlines: the ArcGIS workflow of Keeler et al. (2021), Fig. 5."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..centerlines.flowlines import Flowlines
from ..centerlines.network import Network
from ..common.arrays import Array, trapezoid_weights
from ..dem.raster import Raster
from ..dem.todays_ice import remove_ice
from ..geo.grid import Grid
from ..glaciers.glacier import Glacier
from ..hypsometry.budget import MEASURED, IceSurface
from ..hypsometry.curve import Hypsometry
from ..iceflow.grow import GrownGlacier
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..model.options import IceOptions, ShapeFactor
from ..model.profile import Profile
from .checks import check_cover, check_network, check_sections, check_terrain
from .measurements import Transect, footprint, mean_shape_factor, profile_of
from .modelled_ice import modelled_depth, without_drowned
from .options import DemType, SamplingOptions
from .sections import Bounds, Sections, cast

#: Measurements are rounded as the layer stores them, so that the steps on their own give the same numbers.
DECIMALS = 3
#: Before its width is measured, a valley glacier is taken to be this share of its length wide.
_USUAL_WIDTH = 0.12
_SHAPE_ITERATIONS = 3
_SHORTEST_DRAWN = 0.01  # m


@dataclass(frozen=True, eq=False)
class Survey:
    """One glacier's transects, and the terrain that they were measured on.

    ``terrain`` is the ice surface if ``is_surface``, else the bed.

    ``grown`` is the ice flow's glacier, where no outline was given. ``extent_sd`` is the error (m) that an extent
    which nobody mapped gives the ELA, and ``surface`` is the whole glacier's.
    """

    transects: tuple[Transect, ...]
    network: Network
    terrain: Grid
    outline: BaseGeometry | None
    is_surface: bool
    grown: GrownGlacier | None = None
    extent_sd: float = 0.0
    surface: IceSurface | None = None

    @property
    def outline_area(self) -> float | None:
        return round(self.outline.area, DECIMALS) if self.outline is not None else None

    @cached_property
    def profile(self) -> Profile:
        measured = profile_of(self.transects, self.is_surface, self.outline_area)
        return replace(
            measured, extent_sd=self.extent_sd, terrain=self.terrain, outline=self.outline, surface=self.surface
        )

    @cached_property
    def extent(self) -> BaseGeometry | None:
        """The outline, or else the ground that the transects span."""
        return self.outline if self.outline is not None else footprint(self.transects)

    @property
    def whole_glacier(self) -> BaseGeometry | None:
        """The outline that the calibrated ELA was taken in."""
        return self.surface.outline if self.surface and self.surface.outline is not None else self.extent


def survey_glacier(
    glacier: Glacier,
    flowlines: Flowlines,
    dem: Raster,
    thickness: Raster | None,
    options: SamplingOptions,
    ice: IceOptions,
    monitor: Monitor,
    is_mapped: bool = True,
) -> Survey:
    """The elevations and widths (m) at every station of every branch. A grown outline is not ``is_mapped``."""
    is_surface = options.dem_type == DemType.SURFACE
    network, terrain = flowlines.network, flowlines.terrain
    if thickness is not None and is_surface:
        monitor.warn(
            f"The thickness raster was not used, since {options.called('dem_type')} says that the DEM is this "
            "glacier's surface. For a former glacier, set that to the terrain."
        )
    else:
        terrain = remove_ice(terrain, thickness, glacier.frame, monitor)
    if glacier.outline is None and not is_surface:
        network = without_drowned(network, terrain, ice, monitor)
    network = smoothed_for_sections(network, glacier.outline)
    check_network(network, monitor)
    if glacier.outline is not None and is_mapped:
        content = dem.content if thickness is None or is_surface else None
        check_terrain(terrain, glacier.outline, is_surface, monitor, content)
    bounds = Bounds(network, terrain, glacier.outline, flowlines.moraines, options)
    transects: list[Transect] = []
    for number in range(len(network)):
        monitor.check()
        own = _survey_branch(number, bounds, ice, monitor)
        if number and not any(each.width_m for each in own):
            monitor.warn(f"Branch {number} has no width anywhere, and was left out.")
        else:
            transects += own
    check_sections(transects, monitor)
    if glacier.outline is not None:
        check_cover(transects, glacier.outline, terrain, is_surface, monitor)
    surface = None
    if is_surface and glacier.outline is not None:
        surface = IceSurface(Hypsometry.of_outline(terrain, glacier.outline), MEASURED)
    return Survey(tuple(transects), network, terrain, glacier.outline, is_surface, surface=surface)


def smoothed_for_sections(network: Network, outline: BaseGeometry | None) -> Network:
    """``network`` smoothed over half the glacier's mean width, or wide transects would fan out and meet."""
    if outline is None:
        width = _USUAL_WIDTH * network[0].length
    else:
        width = outline.area / sum(branch.length for branch in network)
    return tuple(replace(branch, smoothing=width / 2) for branch in network)


def _survey_branch(number: int, bounds: Bounds, ice: IceOptions, monitor: Monitor) -> list[Transect]:
    """One branch's transects. On a bed, the ice is modelled first, so that they can end at the valley walls."""
    branch, is_surface = bounds.network[number], bounds.options.dem_type == DemType.SURFACE
    distances = np.linspace(0, branch.length, bounds.options.stations)
    stations = branch.at(distances)
    centre = bounds.terrain.sample(*stations.T)
    if np.isnan(centre).any():
        raise InputError("The DEM has a gap under the centerline. Fill it, or keep the line inside the outline.")
    if is_surface:
        sections = cast(branch, distances, bounds)
        bed = factors = np.full_like(centre, np.nan)
        surface = _mean_across(sections, bounds.terrain, centre)
    else:
        bed, factor, depth = centre, 1.0, modelled_depth(distances, centre, ice)
        for _ in range(_SHAPE_ITERATIONS if ice.shape_factor == ShapeFactor.CROSS_SECTIONS else 1):
            surface = bed + depth / np.sqrt(factor)
            sections = cast(branch, distances, bounds, surface)
            factors = sections.shape_factors(bounds.terrain, surface)
            factor = mean_shape_factor(factors, sections.widths) or 1.0
    if sections.over_gap.any():
        monitor.warn(
            "Some transects meet a gap in the DEM, or its edge, before they find a valley wall. "
            "Give a larger or filled 'DEM', or 'Glacier outlines'."
        )
    numbers = np.round([distances, bed, surface, sections.widths, factors], DECIMALS).T.tolist()
    return [
        Transect(number, x, z, top, width, left, right, shape, branch.flows_to, station, path)
        for (x, z, top, width, shape), (left, right), station, path in zip(
            numbers, sections.limits.T.tolist(), stations, _paths(sections)
        )
    ]


def _mean_across(sections: Sections, terrain: Grid, centre: Array) -> Array:
    """The mean elevation (m) across each section. Gaps count as its ``centre``."""
    z = terrain.sample(*sections.rays.points(sections.offsets()))
    return trapezoid_weights(np.linspace(0, 1, len(z))) @ np.where(np.isnan(z), centre, z)


def _paths(sections: Sections) -> list[Array]:
    """The ends of each section's stretches of ice. One without width is a dot, which can be dragged out."""
    dot = np.array([[0, _SHORTEST_DRAWN]])
    return [
        origin + (span if len(span) else dot)[::-1, ::-1, None] * left
        for span, origin, left in zip(sections.spans, sections.rays.origins, sections.rays.left)
    ]
