"""The figure of a reconstructed glacier: map, hypsometry and long profiles."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from shapely.geometry.base import BaseGeometry

from ..geo.geometry import collect
from ..hypsometry.figures import draw_hypsometry
from ..report.document import Picture
from ..report.drawing import (
    BLUE,
    BROWN,
    GREY,
    INK,
    ORANGE,
    RED,
    base_map,
    colour_bar,
    draw_shape,
    label_axes,
    legend,
    picture,
)
from .body import round_interval
from .result import Reconstruction

_MOST_TRIBUTARIES = 3
_MAP_CELLS = 250


def reconstruction_picture(result: Reconstruction, moraines: Sequence[BaseGeometry] = ()) -> Picture:
    """The report's figure of one glacier: its map, hypsometry and long profiles."""
    # Those with evidence first, then the longest.
    evidence, lines = result.setting.evidence, result.setting.lines
    ranked = sorted(range(1, len(lines)), key=lambda number: (not len(evidence[number]), -lines[number].x[-1]))
    shown = sorted(ranked[:_MOST_TRIBUTARIES])
    curve = result.body.hypsometry
    step = round_interval(curve.z_max - curve.z_min)
    west, south, east, north = result.setting.region.bounds
    map_width = float(np.clip(1.3 * (east - west) / (north - south), 0.9, 2.2))
    heights = (4.6, 2.6, 2.1) if shown else (4.6, 2.6)

    def draw(figure: Figure) -> None:
        top, middle, *bottom = figure.add_gridspec(len(heights), 1, height_ratios=heights)
        left, right = top.subgridspec(1, 2, width_ratios=(map_width, 3.2 - map_width)).subplots()
        _draw_map(left, result, moraines, step)
        draw_hypsometry(right, curve, result.elas, step, "b  Hypsometry", result.calibrated)
        trunk = figure.add_subplot(middle)
        _draw_profile(trunk, result, 0, "c  Trunk")
        legend(trunk, loc="upper right")
        for row in bottom:
            for axes, letter, number in zip(row.subgridspec(1, len(shown)).subplots(squeeze=False)[0], "def", shown):
                _draw_profile(axes, result, number, f"{letter}  Branch {number}")

    caption = (
        f"(a) Ice thickness, with contours of the ice surface every {step:g} m and the numbered flowlines. (b) Area "
        "by elevation; the grey band is the 95 % interval of the calibrated ELA. (c onwards) Long profiles against "
        "the evidence, with the 95 % interval from the shear stress."
    )
    return picture(draw, caption, sum(heights))


def _draw_map(axes: Axes, result: Reconstruction, moraines: Sequence[BaseGeometry], step: float) -> None:
    body, setting = result.body, result.setting
    base_map(axes, body.surface, setting.region.bounds, "a  Reconstructed ice")
    west, south, east, north = body.bed.bounds
    ice = np.where(body.cover > 0.5, body.thickness, np.nan)
    image = axes.imshow(ice, cmap="Blues", vmin=0, alpha=0.7, extent=(west, east, south, north))
    colour_bar(axes, image, "Ice thickness (m)", aspect=25)
    every = (slice(None, None, max(body.bed.shape) // _MAP_CELLS + 1),) * 2
    x, y, z = (each[every] for each in (*body.bed.centres(), np.where(body.cover > 0, body.surface.values, np.nan)))
    levels = body.hypsometry.bands(step)[0]
    if min(z.shape) > 1 and (z < result.calibrated.ela_cal).any() and (z > result.calibrated.ela_cal).any():
        contours = axes.contour(x, y, z, levels, colors=INK, linewidths=0.35)
        axes.clabel(contours, [each for each in contours.levels if each % (4 * step) == 0], fontsize=6, fmt="%g")
        axes.contour(x, y, z, [result.calibrated.ela_cal], colors=RED, linewidths=1.6, linestyles="solid")
        axes.plot([], [], color=RED, lw=1.6, label="Calibrated ELA")
    draw_shape(axes, body.outline, INK, 0.8)
    if setting.bounds.outline is None:
        draw_shape(axes, setting.region, GREY, 0.8, linestyles="dashed", label="Feeds it")
    if moraines:
        draw_shape(axes, collect(moraines), BROWN, 2.0, label="Moraine")
    draw_shape(axes, collect(line.branch.line for line in setting.lines), "white", 0.8)
    for number, line in enumerate(setting.lines):
        box = {"boxstyle": "circle,pad=0.15", "fc": "white", "lw": 0}
        axes.text(*line.xy[0], str(number), fontsize=6, ha="center", va="center", bbox=box)
    points = np.concatenate([each.xy for each in setting.evidence])
    if len(points):
        axes.plot(*points.T, ".", color=ORANGE, ms=3, label="Evidence")
    legend(axes, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncol=4, columnspacing=1.0)


def _draw_profile(axes: Axes, result: Reconstruction, number: int, title: str) -> None:
    profile, evidence = result.profiles[number], result.setting.evidence[number]
    km = profile.line.x / 1000
    low, high = result.surface_interval(number)
    axes.fill_between(km, low, high, color=BLUE, alpha=0.18, lw=0)
    axes.plot(km, profile.surface, color=BLUE, lw=1.5, label="Ice surface")
    axes.plot(km, profile.line.bed, color=BROWN, lw=1.2, label="Bed")
    if len(evidence):
        axes.plot(evidence.x / 1000, evidence.z, "o", color=ORANGE, ms=2.5, label=evidence.source.capitalize())
    tau = f"τ = {profile.stress.mean() / 1000:.0f} kPa ({result.stresses.sources[number]})"
    label_axes(axes, f"{title}, {tau}", "Distance from the head (km)", "Elevation (m)")
