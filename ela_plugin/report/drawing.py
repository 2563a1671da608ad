"""What all figures share: colours, axes, base maps, and saving as SVG.

Figures never use pyplot or rcParams, which belong to the host and to its main thread.
"""

from __future__ import annotations

import io
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LightSource
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from shapely.geometry.base import BaseGeometry

from ..geo.cells import fill_nearest
from ..geo.geometry import Bounds, padded, paths, sides
from ..geo.grid import Grid
from .document import Picture

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"
INK, BROWN, GREY = "#1d2630", "#7a5230", "#8a949e"
FONT_SIZE = 9
_WIDTH = 10.5
_MAP_PIXELS = 350
_one_at_a_time = threading.Lock()


def picture(draw: Callable[[Figure], None], caption: str, height: float = 4.0) -> Picture:
    """A page-wide figure, ``height`` inches tall, as ``draw`` fills it."""
    with _one_at_a_time:  # matplotlib's text layout is not thread-safe.
        figure = Figure(figsize=(_WIDTH, height), constrained_layout=True)
        draw(figure)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None})
    return Picture(svg.getvalue(), caption)


def literal(text: str) -> str:
    """A user's text, safe from being read as mathematics."""
    return text.replace("$", r"\$")


def label_axes(axes: Axes, title: str, x: str = "", y: str = "") -> None:
    axes.set_title(title, loc="left", fontsize=FONT_SIZE + 1, fontweight="bold")
    axes.set_xlabel(x, fontsize=FONT_SIZE)
    axes.set_ylabel(y, fontsize=FONT_SIZE)
    axes.tick_params(labelsize=FONT_SIZE - 1)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)


def legend(axes: Axes, **placement: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=FONT_SIZE - 1, framealpha=0.85, edgecolor="none", **placement)


def colour_bar(axes: Axes, colours: ScalarMappable, label: str, **placement: Any) -> None:
    bar = axes.figure.colorbar(colours, ax=axes, shrink=0.6, pad=0.01, **placement)
    bar.set_label(label, fontsize=FONT_SIZE)
    bar.ax.tick_params(labelsize=FONT_SIZE - 1)


def draw_shape(axes: Axes, geometry: BaseGeometry, colour: str, width: float = 1.0, **style: Any) -> None:
    """Draw the lines, or the edges of the polygons, of ``geometry``."""
    axes.add_collection(LineCollection(paths(geometry), colors=colour, linewidths=width, **style))


def base_map(axes: Axes, terrain: Grid | None, bounds: Bounds, title: str) -> None:
    """A hillshade around ``bounds``, north up. Draw on it in the frame's metres; ticks show kilometres."""
    west, south, east, north = padded(bounds, 0.06 * max(sides(bounds)))
    if terrain is not None:
        _hillshade(axes, terrain, (west, south, east, north))
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    label_axes(axes, title, "East (km)", "North (km)")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda metres, _: f"{metres / 1000:g}".replace("-", "−")))


def _hillshade(axes: Axes, terrain: Grid, bounds: Bounds) -> None:
    view = terrain.resampled(bounds, max(terrain.cell, max(sides(bounds)) / _MAP_PIXELS))
    z, cell = view.values, view.cell
    if np.isnan(z).all() or min(z.shape) < 2:
        return
    shade = LightSource(315, 45).hillshade(fill_nearest(z), dx=cell, dy=cell)
    west, south, east, north = view.bounds
    # In 32 greys the embedded image is half the size, and looks the same.
    axes.imshow(
        np.where(np.isnan(z), np.nan, np.round(shade * 32)),
        cmap="gray", vmin=-20, vmax=34, extent=(west, east, south, north), interpolation="none",
    )  # fmt: skip
