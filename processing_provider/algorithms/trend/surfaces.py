"""The rasters of ``ela:trend``."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.messages.wording import listed
from ....ela_plugin.trend.rasters import TrendMap, map_trend
from ....ela_plugin.trend.result import SIGNIFICANCE, Trend
from ...framework.outputs import RasterOutput
from ...framework.run import Run
from ...writing.rasters import draft_raster, raster_destination
from ...writing.styles import style_on_load
from .outputs import ELA_SURFACE, SD_SURFACE


def draft_surfaces(run: Run, trends: Mapping[str, Trend], crs: str) -> dict[str, str]:
    """Write the rasters that were asked for, and return their paths by output name. ``trends`` are by group."""

    def mapped(group: str) -> TrendMap:
        if trends[group].summary.p_value > SIGNIFICANCE:
            whose = f" of '{group}'" if group else ""
            run.warn(f"The trend{whose} is not significant, so its raster's slope may be chance. One ELA does as well.")
        return run.call(lambda _: map_trend(trends[group], crs))

    def draft(name: str, path: str, surface: TrendMap, output: RasterOutput) -> None:
        draft_raster(
            run, name, path, lambda file, _: surface.write(file, errors=output is SD_SURFACE, tags=output.tags)
        )

    paths = {}
    if wanted := [output for output in (ELA_SURFACE, SD_SURFACE) if run.wants(output.name)]:
        surface = mapped(_mapped_group(run, trends))
        for output in wanted:
            paths[output.name] = path = raster_destination(run, output.name)
            draft(output.name, path, surface, output)
            values = surface.sd if output is SD_SURFACE else surface.ela
            style_on_load(
                run.context, path, replace(output, limits=(float(np.nanmin(values)), float(np.nanmax(values))))
            )
    if run.wants("SURFACES"):
        folder = run.folder("SURFACES")
        paths["SURFACES"] = str(folder)
        for number, group in enumerate(trends, 1):
            # The number keeps apart names that differ only in case or punctuation.
            name = re.sub(r"\W+", "_", f"ela_{number}_{group[:40]}").rstrip("_")
            draft("SURFACES", str(folder / f"{name}.tif"), mapped(group), ELA_SURFACE)
    return paths


def _mapped_group(run: Run, trends: Mapping[str, Trend]) -> str:
    """The group whose trend is mapped: the one named, or else the largest."""
    option, named = "'Group to map' (MAPPED_GROUP)", run.text("MAPPED_GROUP").strip()
    if named and named not in trends:
        remedy = f"Those with a trend are {listed(list(trends))}" if any(trends) else "Set GROUP_FIELD too"
        raise InputError(f"{option} is '{named}', which is no group with a trend. {remedy}.")
    group = named or max(trends, key=lambda each: len(trends[each].elas))
    if len(trends) > 1 and not named:
        run.warn(f"The raster shows the group '{group}'. For another, set {option}.")
    return group
