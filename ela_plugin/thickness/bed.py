"""Today's DEM as a former glacier's bed: the ice taken off, then the lakes deepened.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike

import numpy as np

from ..dem.mosaic import Patch, write_patches
from ..dem.raster import Raster
from ..dem.todays_ice import check_ice_fits_terrain, check_is_thickness
from ..glaciers.glacier import Site
from ..glaciers.inventory import Layer, ShapeIndex
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Aside, Monitor
from ..rasters.blocks import Block
from ..rasters.tags import Content, tags_for
from .cover import model_ice
from .ground import KEPT_AROUND, Ground, ice_sheets, is_vast
from .lakes import LakeFloor, deepen_lake
from .options import GlabTopOptions, LakeOptions
from .soundings import Soundings

#: A thickness raster with ice on less of an outline does not know that glacier; on less than the second, not all of it.
_LEAST_COVER, _FULL_COVER = 0.5, 0.8
_SAMPLES_PER_SHEET = 2000
#: A raster is written only if it has a patch. This one changes nothing.
BLANK = Patch(Block(0, 0, 1, 1), np.full((1, 1), np.nan))
_TOUCHING = 1.0  # m; lakes this near each other share a shore.


@dataclass(frozen=True)
class Overburden:
    """The ice or water that was taken off. In metres, km² and km³, named as the result fields."""

    method: str
    area_km2: float
    volume_km3: float
    h_mean: float
    h_max: float
    level_m: float = np.nan

    @classmethod
    def of(cls, method: str, area: float, mean: float, greatest: float, level: float = np.nan) -> Overburden:
        """The figures from an ``area`` (m²) and its ``mean`` and ``greatest`` depth (m)."""
        return cls(method, area / 1e6, area * float(mean) / 1e9, float(mean), float(greatest), level)


@dataclass(eq=False)
class Removal:
    """One glacier, one lake, or a thickness raster. It ends with either a ``body`` or an ``error``."""

    messages: Monitor = field(default_factory=Monitor)
    body: Overburden | None = None
    error: str = ""
    floor: LakeFloor | None = None


@dataclass(frozen=True, eq=False)
class PreparedBed:
    """``glaciers`` and ``lakes`` are in the order given; ``raster`` is all the ice of a thickness raster."""

    ground: Ground
    raster: Removal | None
    glaciers: tuple[Removal, ...]
    lakes: tuple[Removal, ...]
    #: What concerns no single one of them.
    messages: Monitor

    @property
    def content(self) -> Content | None:
        """What the result is tagged as: a bed only if ice came off, since other algorithms take none off a bed."""
        is_stripped = any(each and each.body for each in (self.raster, *self.glaciers))
        return Content.BED if is_stripped else self.ground.dem.content

    def write(self, path: str | PathLike[str]) -> None:
        """Write a GeoTIFF with the DEM's cells and extent."""
        is_changed = any(each and each.body for each in (self.raster, *self.glaciers, *self.lakes))
        ground, patches = self.ground, [BLANK] if is_changed else []
        write_patches(path, ground.dem, patches, tags_for(self.content), ground.bed, background_in=ground.kept())


def strip_dem(
    dem: Raster,
    thickness: Raster | None,
    glaciers: Sequence[Site],
    lakes: Sequence[tuple[Site, float | None]],
    soundings: Soundings | None,
    glabtop: GlabTopOptions,
    options: LakeOptions,
    monitor: Monitor = UNWATCHED,
    workers: int = 1,
) -> PreparedBed:
    """The bed (m): ``dem`` less a thickness raster, GlabTop2's ice (Frey et al. 2014) and the lakes' water.

    Each lake comes with its stated depth (m), or None. Messages stay with what they concern.
    """
    if not (thickness or glaciers or lakes):
        raise InputError("There is nothing to take off the DEM. Give today's outlines, a thickness raster or lakes.")
    if dem.content is Content.BED and (thickness or glaciers):
        raise InputError("The DEM is tagged as a bed, so its ice is already off. Give only lakes with it.")
    if soundings and not lakes:
        raise InputError("Soundings need their lakes. Give the lakes' polygons too.")
    ground = Ground(dem)
    raster = _subtract(thickness, ground, Aside(monitor, (0, 0.2))) if thickness else None
    ice = _remove_glaciers(glaciers, ground, glabtop, thickness is not None, Aside(monitor, (0.2, 0.6)), workers)
    water = _deepen(lakes, ground, soundings, options, Aside(monitor, (0.6, 1)))
    messages = Monitor()
    if is_vast(dem):
        messages.note(
            f"The DEM is too large to copy, so the bed has data only within about {KEPT_AROUND:,} cells of the ice and "
            "the lakes. For a whole bed, clip the DEM to the valleys of interest."
        )
    if soundings:
        used = sum(len(each.floor.soundings) for each in water if each.floor)
        if used < len(soundings.values):
            tell = messages.warn if used < len(soundings.values) / 2 else messages.note
            tell(f"{len(soundings.values) - used:,} of {len(soundings.values):,} soundings lie in no solved lake.")
    return PreparedBed(ground, raster, tuple(ice), tuple(water), messages)


def _subtract(thickness: Raster, ground: Ground, monitor: Monitor) -> Removal:
    """Lower ``ground`` by a thickness raster, and return what was taken off."""
    area = volume = greatest = 0.0
    samples, fullest = [], None
    for sheet, ice in ice_sheets(ground.dem, thickness, monitor):
        ground.lower(Patch(sheet.block, sheet.values - ice))
        iced = np.isfinite(ice)
        areas = sheet.cell_areas()[iced]
        area, volume, greatest = area + areas.sum(), volume + areas @ ice[iced], max(greatest, ice[iced].max())
        if fullest is None or np.nansum(ice) > fullest[1].sum():
            fullest = sheet, np.nan_to_num(ice)
        samples.append(np.array([ice[iced], sheet.values[iced]])[:, :: len(areas) // _SAMPLES_PER_SHEET + 1])
    if fullest is None:
        return Removal(error=f"The {thickness.name} has no ice anywhere on the DEM. Check both rasters' CRS.")
    removal = Removal(body=Overburden.of("thickness raster", area, volume / area, greatest))
    sampled_ice, elevation = np.concatenate(samples, axis=1)
    check_is_thickness(sampled_ice, elevation, removal.messages)
    check_ice_fits_terrain(*fullest, removal.messages)
    return removal


def _remove_glaciers(
    sites: Sequence[Site], ground: Ground, options: GlabTopOptions, has_raster: bool, monitor: Monitor, workers: int
) -> list[Removal]:
    """Lower ``ground`` by GlabTop2 where the thickness raster lacks a glacier. The others are still neighbours."""
    known = {site: _from_raster(site, ground, monitor) if has_raster else None for site in sites}
    if all(known.values()):
        return [each for each in known.values() if each]
    cover = model_ice(sites, ground.dem, options, monitor, workers)
    modelled, removals = Ground(ground.dem, cover.bed), []
    for patch in () if has_raster else cover.bed:
        ground.lower(patch)
    for glacier in cover.glaciers:
        removal, body = known[glacier.site], glacier.body
        if removal is None:
            removal = Removal(glacier.messages, error=glacier.error)
            if body:
                removal.body = Overburden("GlabTop2", body.area_km2, body.volume_km3, body.h_mean, body.h_max)
            if body and has_raster:
                removal.messages.note("The thickness raster has little or no ice here, so it was modelled.")
                block, cells, _ = _cells_of(glacier.site, ground.dem, Aside(monitor))
                ground.lower(Patch(block, np.where(cells, modelled.lowered(block), np.nan)))
        removals.append(removal)
    return removals


def _cells_of(site: Site, dem: Raster, monitor: Monitor) -> tuple[Block, np.ndarray, float]:
    """The block round a glacier, its cells there, and its area (m²)."""
    glacier = site.localise(monitor)
    outline = glacier.require_outline()
    window = dem.read(glacier.frame, outline.bounds, monitor, max_cells=None)
    return window.block, window.mask(outline), outline.area


def _from_raster(site: Site, ground: Ground, monitor: Monitor) -> Removal | None:
    """What the thickness raster took off one glacier; None if it covers too little of it."""
    monitor.check()
    messages = Monitor()
    try:
        block, cells, area = _cells_of(site, ground.dem, messages)
    except InputError:
        return None  # GlabTop2 names the cause.
    ice = np.nan_to_num(ground.removed(block)[cells])
    share = (ice > 0).sum() / max(len(ice), 1)
    if share < _LEAST_COVER:
        return None
    if share < _FULL_COVER:
        messages.warn(f"The thickness raster has ice on only {share:.0%} of this glacier. The rest stays in the bed.")
    return Removal(messages, Overburden.of("thickness raster", area, ice.mean(), ice.max()))


def _deepen(
    lakes: Sequence[tuple[Site, float | None]],
    ground: Ground,
    soundings: Soundings | None,
    options: LakeOptions,
    monitor: Monitor,
) -> list[Removal]:
    """Lower ``ground`` to each lake's floor, and return what was taken off."""
    # Every lake sees the same ground, so that their order has no say.
    ice_free, removals = Ground(ground.dem, ground.patches), []
    for number, (site, depth) in enumerate(lakes):
        monitor.check(number / len(lakes))
        removal = Removal(Aside(monitor), error=site.fault)
        removals.append(removal)
        if site.outline is None:
            continue
        try:
            floor = removal.floor = deepen_lake(site.outline, ice_free, depth, soundings, options, removal.messages)
        except InputError as error:
            removal.error = str(error)
            continue
        ground.lower(Patch(floor.bed.block, np.where(np.isnan(floor.depth), np.nan, floor.bed.values)))
        mean = float(np.nanmean(floor.depth))
        removal.body = Overburden.of(floor.method, floor.shore.area, mean, floor.greatest_depth, floor.level)
    _warn_of_touching_lakes([site for site, _ in lakes], removals, monitor)
    return removals


def _warn_of_touching_lakes(sites: Sequence[Site], removals: Sequence[Removal], monitor: Monitor) -> None:
    """Warn each solved lake that touches another."""
    solved = [site.outline if removal.floor else None for site, removal in zip(sites, removals)]
    index = ShapeIndex(Layer.of(solved), monitor)
    for row, shape in index.shapes.items():
        monitor.check()
        if index.within(shape, _TOUCHING):
            removals[row].messages.warn(
                "It touches another lake, so a ridge is left between them. If they are one lake, dissolve them."
            )
