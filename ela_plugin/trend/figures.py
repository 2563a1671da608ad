"""A trend's map with each glacier's residual, and its ELAs along the gradient."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..geo.geometry import sides
from ..geo.grid import Grid, cell_for
from ..messages.wording import HALF_INTERVAL
from ..report.document import Picture
from ..report.drawing import BLUE, FONT_SIZE, GREY, INK, base_map, colour_bar, draw_shape, label_axes, legend, picture
from .axes import TrendForm
from .result import Trend

_MAP_CELLS = 30_000
#: With more glaciers, marks are small and have no error bars.
_MANY_GLACIERS = 150


def trend_picture(trend: Trend, group: str = "") -> Picture:
    def draw(figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        _draw_map(left, trend)
        _draw_section(right, trend)

    caption = (
        f"{f'{group}. ' * bool(group)}(a) Contours of the trend (m), as far as it is mapped, and each glacier's ELA "
        "less the trend. The arrow points the way that it rises. (b) The ELAs along that arrow. Bars hold 95 % of "
        "each glacier's own error, and the band 95 % of the trend's, the shared error included."
    )
    if trend.form is TrendForm.QUADRATIC:
        caption += " The curve is the section through the centre, so glaciers to either side need not lie on it."
    return picture(draw, caption, 4.6)


def _uphill(trend: Trend) -> np.ndarray:
    azimuth = np.radians(trend.summary.azimuth)
    return np.array([np.sin(azimuth), np.cos(azimuth)])


def _draw_map(axes: Axes, trend: Trend) -> None:
    bounds = trend.extent.bounds
    base_map(axes, None, bounds, "a  Trend and residuals")
    grid = Grid.covering(bounds, cell_for(bounds, _MAP_CELLS))
    x, y = grid.centres()
    elas: np.ma.MaskedArray = np.ma.masked_array(trend.at(np.stack([x, y], -1))[0], ~grid.mask(trend.extent))
    if min(elas.shape) > 1 and elas.max() - elas.min() > 1:
        contours = axes.contour(x, y, elas, 7, colors=GREY, linewidths=0.8, linestyles="solid")
        axes.clabel(contours, fmt="%g", fontsize=FONT_SIZE - 1, colors=INK)
    draw_shape(axes, trend.extent, GREY, 0.6, linestyles="dotted")
    residuals = trend.regression.residuals
    limit, size = max(float(np.abs(residuals).max()), 1.0), 12 if len(residuals) > _MANY_GLACIERS else 40
    marks = axes.scatter(
        *trend.xy.T, size, residuals, cmap="RdBu_r", vmin=-limit, vmax=limit, edgecolors=INK, linewidths=0.4, zorder=3
    )
    colour_bar(axes, marks, "Residual (m)")
    arrow = 0.2 * min(sides(bounds)) * _uphill(trend)
    centre = trend.axes.centre
    axes.annotate("", centre + arrow, centre - arrow, arrowprops={"arrowstyle": "-|>", "color": INK, "lw": 1.5})


def _draw_section(axes: Axes, trend: Trend) -> None:
    uphill, summary = _uphill(trend), trend.summary
    along = (trend.xy - trend.axes.centre) @ uphill
    line = np.linspace(along.min(), along.max(), 100)
    ela, sd = trend.at(trend.axes.centre + line[:, None] * uphill)
    axes.fill_between(line / 1000, ela - summary.k_95 * sd, ela + summary.k_95 * sd, color=BLUE, alpha=0.15, lw=0)
    text = f"{summary.gradient:.1f} m/km (95 %: {summary.grad_lo:.1f} to {summary.grad_hi:.1f})".replace("-", "−")
    axes.plot(line / 1000, ela, color=BLUE, label=text)
    is_crowded = len(along) > _MANY_GLACIERS
    bars = None if is_crowded or not trend.own_sds.any() else HALF_INTERVAL * trend.own_sds
    axes.errorbar(along / 1000, trend.elas, bars, fmt="o", color=INK, ms=2 if is_crowded else 4, elinewidth=0.6)
    label_axes(
        axes, "b  Along the gradient", f"Distance from the centre, towards {summary.azimuth:.0f}° (km)", "ELA (m)"
    )
    legend(axes, loc="upper left")
