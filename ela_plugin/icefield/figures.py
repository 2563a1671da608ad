"""The figures of an icefield: its surface and outlets, its thickness, and the map of its ELA."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from shapely.geometry import MultiLineString
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from ..geo.geometry import parts, paths
from ..geo.grid import Grid, cell_for
from ..geo.smooth import smoothed
from ..report.document import Picture
from ..report.drawing import (
    BLUE,
    BROWN,
    INK,
    ORANGE,
    PURPLE,
    RED,
    base_map,
    colour_bar,
    draw_shape,
    legend,
    literal,
    picture,
)
from .ice import FieldIce
from .outlet import Limit, OutletIce
from .result import Icefield, Outlet

_MAP_CELLS, _ARROWS = 60_000, 260
#: Only the largest outlets are named on the maps, and only by so many letters.
_MOST_NAMES, _NAME_LENGTH = 30, 14
_LABEL_BOX = {"boxstyle": "round,pad=0.15", "fc": "white", "alpha": 0.8, "lw": 0}


def icefield_pictures(title: str, icefield: Icefield, names: Mapping[Outlet, str]) -> list[Picture]:
    """The report's maps of an icefield's surface and ELA; none if no outlet was solved."""
    ice, ela_map = icefield.ice, icefield.ela_map
    if ice is None or ela_map is None:
        return []
    outlets = [(names[each], each.ice) for each in icefield.outlets if each.ice]
    sites = [each.site for each in icefield.outlets if each.site and each.site.moraines]
    moraines = [site.moraines[0].in_frame(ice.frame) for site in sites]
    view = Grid.covering(ice.bed.bounds, cell_for(ice.bed.bounds, _MAP_CELLS))
    bed, is_ice = ice.bed.sample(*view.centres()), view.coverage(ice.outline) > 0.5
    surface = view.with_values(np.where(is_ice, np.fmax(ice.surface.sample(*view.centres()), bed), bed))
    step = icefield.contour_interval
    west, south, east, north = ice.outline.bounds
    tall = float(np.clip((north - south) / (east - west), 0.3, 1.1))
    named = sorted(outlets, key=lambda each: -each[1].summary.area_km2)[:_MOST_NAMES]

    def draw_surface(figure: Figure) -> None:
        axes = figure.subplots()
        base_map(axes, surface, ice.outline.bounds, f"{literal(title)}: surface and outlets")
        _fill(axes, view, np.where(is_ice, 0.3, np.nan), cmap="Blues", vmin=0, vmax=1, alpha=0.45)
        _draw_contours(axes, view, np.where(is_ice, surface.values, np.nan), step, BLUE, 0.4)
        _draw_flow(axes, surface, is_ice)
        _draw_outlets(axes, ice, [each for _, each in outlets], moraines)
        for name, outlet in named:
            _label(axes, outlet, literal(name if len(name) <= _NAME_LENGTH else f"…{name[1 - _NAME_LENGTH :]}"))
        legend(axes, loc="upper center", bbox_to_anchor=(0.5, -0.07 / tall**0.7), ncol=6, columnspacing=1.2)

    def draw_maps(figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        ela = np.where(is_ice, ela_map.sample(*view.centres()), np.nan)
        middle, half = (np.nanmax(ela) + np.nanmin(ela)) / 2, max((np.nanmax(ela) - np.nanmin(ela)) / 2, 25)
        base_map(left, surface, ice.outline.bounds, "a  ELA")
        colours = _fill(left, view, ela, cmap="viridis", vmin=middle - half, vmax=middle + half, alpha=0.85)
        colour_bar(left, colours, "ELA (m)")
        base_map(right, surface, ice.outline.bounds, "b  Ice thickness")
        thickness = np.where(is_ice, surface.values - bed, np.nan)
        colour_bar(right, _fill(right, view, thickness, cmap="Blues", vmin=0, alpha=0.9), "Ice thickness (m)")
        for axes in (left, right):
            draw_shape(axes, _lines(each.body.outline for _, each in outlets), INK, 0.4)
        for _, outlet in named[: _MOST_NAMES // 2]:
            _label(left, outlet, f"{outlet.calibrated.ela_cal:.0f}")

    return [
        picture(
            draw_surface,
            f"{title}: the ice surface on a hillshade, with contours every {step:g} m. Arrows point "
            "down the surface, as the ice flowed. Each outlet's equilibrium line is the contour of its calibrated ELA.",
            8.6 * tall + 1.2,
        ),
        picture(
            draw_maps,
            "(a) The ELA of level ground as a smooth field. The numbers are the largest outlets' calibrated ELAs (m), "
            "which also feel their aspect. (b) The ice surface less the bed.",
            4.0 * tall + 0.9,
        ),
    ]


def _fill(axes: Axes, view: Grid, values: Array, **style: Any) -> ScalarMappable:
    west, south, east, north = view.bounds
    return axes.imshow(values, extent=(west, east, south, north), interpolation="none", **style)


def _draw_contours(axes: Axes, view: Grid, z: Array, step: float, colour: str, width: float) -> None:
    levels = step * np.arange(np.nanmin(z) // step + 1, np.nanmax(z) / step)
    if len(levels) > 1:
        lines = axes.contour(*view.centres(), z, levels, colors=colour, linewidths=width, linestyles="solid")
        axes.clabel(lines, [each for each in lines.levels if each % (4 * step) == 0], fontsize=6, fmt="%g")


def _draw_flow(axes: Axes, surface: Grid, is_ice: Mask) -> None:
    step = max(round(np.sqrt(is_ice.sum() / _ARROWS)), 1)
    southward, eastward = np.gradient(smoothed(np.where(is_ice, surface.values, np.nan), step / 4))
    slope = np.nan_to_num(np.hypot(southward, eastward))
    shown = np.zeros(is_ice.shape, bool)
    shown[::step, ::step] = slope[::step, ::step] > 0
    axes.quiver(
        *surface.centres()[:, shown], -eastward[shown] / slope[shown], southward[shown] / slope[shown],
        color=INK, alpha=0.55, angles="xy", scale_units="xy", scale=1.7 / (step * surface.cell), width=0.0016,
        headwidth=4, pivot="middle",
    )  # fmt: skip


def _draw_outlets(axes: Axes, ice: FieldIce, outlets: Sequence[OutletIce], moraines: Sequence[BaseGeometry]) -> None:
    margin = ice.margin
    modelled = [
        each.body.outline.boundary.intersection(margin) for each in outlets if each.basin.limit is Limit.MODELLED
    ]
    for shapes, colour, width, label in (
        ([ice.outline], BLUE, 0.9, "Margin"),
        (modelled, PURPLE, 1.4, "Outlet with no moraine"),
        ([each.body.outline.boundary.difference(margin) for each in outlets], INK, 1.0, "Divide"),
        ([each.body.contour(each.calibrated.ela_cal) for each in outlets], RED, 1.4, "Equilibrium line"),
        (moraines, BROWN, 2.2, "Moraine"),
    ):
        if any(each.length for each in shapes):
            draw_shape(axes, _lines(shapes), colour, width, label=label)
    if ice.evidence.points.size:
        axes.plot(*ice.evidence.points[:2], ".", color=ORANGE, ms=3, label="Trimline")


def _lines(shapes: Iterable[BaseGeometry]) -> BaseGeometry:
    return MultiLineString([path for shape in shapes for path in paths(shape) if len(path) > 1])


def _label(axes: Axes, outlet: OutletIce, text: str) -> None:
    outline = max(parts(outlet.body.outline), key=lambda part: part.area)
    place = outline.centroid if outline.contains(outline.centroid) else outline.representative_point()
    axes.text(place.x, place.y, text, fontsize=7, ha="center", va="center", bbox=_LABEL_BOX)
