"""The modelled ice of any number of glaciers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike

from ..dem.mosaic import Patch, write_patches
from ..dem.raster import Raster
from ..glaciers.glacier import Site
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..rasters.tags import Content, tags_for
from ..workers.pool import solve_each
from .complexes import find_complexes
from .inventory import GlacierIce, solve_complex
from .options import GlabTopOptions


@dataclass(frozen=True, eq=False)
class IceCover:
    """The modelled ice of some glaciers.

    ``glaciers`` are in the order of the outlines. ``thickness`` and ``bed`` (m) have a patch for each complex.
    """

    dem: Raster
    glaciers: tuple[GlacierIce, ...]
    thickness: tuple[Patch, ...]
    bed: tuple[Patch, ...]

    def write_thickness(self, path: str | PathLike[str], crop: bool = False) -> None:
        """Write the thickness (m) as a GeoTIFF on the DEM's cells, with no data off the ice."""
        write_patches(path, self.dem, self.thickness, tags_for(Content.THICKNESS), crop=crop)

    def write_bed(self, path: str | PathLike[str], crop: bool = False) -> None:
        """Write the DEM less the ice (m) as a GeoTIFF."""
        write_patches(path, self.dem, self.bed, tags_for(Content.BED), self.dem.read_block, crop)


def model_ice(
    sites: Sequence[Site], dem: Raster, options: GlabTopOptions, monitor: Monitor = UNWATCHED, workers: int = 1
) -> IceCover:
    """The ice thickness and bed (m) of all ``sites``, by GlabTop2 (Frey et al. 2014).

    Messages stay with the glacier that they concern.
    """
    if dem.content is Content.BED:
        raise InputError("The DEM is tagged as a bed, so its ice is already off. Give the DEM of the ice surface.")
    complexes = find_complexes(sites, dem, options.sliver_width, monitor) if len(sites) > 1 else [list(sites)]
    solved = solve_each(partial(solve_complex, dem, options), complexes, _all_failed, workers, monitor)
    # A worker hands back copies of the sites.
    by_site = {
        site: replace(glacier, site=site)
        for members, (glaciers, _) in zip(complexes, solved)
        for site, glacier in zip(members, glaciers)
    }
    pairs = [patches for _, patches in solved if patches]
    glaciers = tuple(by_site[site] for site in sites)
    return IceCover(dem, glaciers, tuple(ice for ice, _ in pairs), tuple(bed for _, bed in pairs))


def _all_failed(sites: Sequence[Site], cause: str) -> tuple[list[GlacierIce], tuple[Patch, Patch] | None]:
    return [GlacierIce(site, error=cause) for site in sites], None
