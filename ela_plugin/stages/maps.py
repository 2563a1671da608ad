"""The report's map: nested outlines on a hillshade."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient
from shapely.ops import unary_union

from ..climate.pairing import Result
from ..common.arrays import Array
from ..dem.raster import Raster
from ..geo.frame import WGS84, LocalFrame
from ..geo.geometry import Bounds, collect, coordinates, padded, parts, paths, sides
from ..geo.grid import cell_for
from ..messages.errors import established
from ..messages.monitor import Aside, Monitor
from ..report.document import Picture
from ..report.drawing import FONT_SIZE, INK, base_map, draw_shape, literal, picture
from .marks import reframed
from .sketches import CONTOUR_INTERVAL, LongProfile, ReportedGlacier

HALO = [withStroke(linewidth=2.2, foreground="white")]
_TERRAIN_CELLS = 300_000
#: Contours are labelled along profiles that are this share of the map long, at most this often.
_LABELLED_LENGTH_SHARE, _MOST_LABELS = 0.3, 7
#: The share of the map that a label needs.
_LABEL_SHARE = 0.027


@dataclass(frozen=True, eq=False)
class MapSheet:
    """What one map and its sections show. ``numbers`` are the table's, and ``colours`` go by stage."""

    entries: Sequence[ReportedGlacier]
    sections: Sequence[LongProfile]
    numbers: Mapping[ReportedGlacier, int]
    colours: Mapping[str, str]

    def colour(self, entry: ReportedGlacier) -> str:
        return self.colours[entry.values["stage"]]


@dataclass(frozen=True, eq=False)
class _LabelSpace:
    """The places on a map that labels have taken, which are kept ``gap`` metres apart."""

    gap: float
    taken: list[Array] = field(default_factory=list)

    def reserve(self, place: Array) -> bool:
        """Take ``place`` if it is free, and return whether it was."""
        is_free = all(np.hypot(*(place - each)) >= self.gap for each in self.taken)
        self.taken.extend([place] * is_free)
        return is_free


def map_picture(sheet: MapSheet, dem: Raster, today: Sequence[Result], monitor: Monitor) -> Picture:
    """The map of a group of valleys, with every stage's outline."""
    frame = established(sheet.entries[0].frame)

    def in_map_frame(entry: ReportedGlacier, shape: BaseGeometry) -> BaseGeometry:
        return reframed(shape, entry.frame or frame, frame)

    outlines = {each: in_map_frame(each, each.outline) for each in sheet.entries}
    bounds = collect(outlines.values()).bounds
    around = padded(bounds, 0.08 * max(sides(bounds)))
    window = dem.read(frame, around, Aside(monitor), 4 * _TERRAIN_CELLS)
    terrain = window.to_grid(around, max(window.cell, cell_for(around, _TERRAIN_CELLS)))
    shapes = [each.shape.in_frame(frame) for each in today if each.shape]
    present = collect(each for each in shapes if each.area)
    has_today = not present.is_empty

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        base_map(axes, terrain, bounds, "")
        space = _LabelSpace(_LABEL_SHARE * max(sides(bounds)))
        draw_shape(axes, present, "white", 1.0)
        for entry in sheet.entries:
            colour, outline = sheet.colour(entry), outlines[entry]
            younger = [outlines[each] for each in sheet.entries if each.values["within"] == entry.name]
            own = outline.difference(unary_union([each.buffer(0) for each in younger])) if younger else outline
            _fill(axes, own, colour)
            _draw_number(axes, sheet.numbers[entry], own if own.area else outline, colour, space)
            draw_shape(axes, in_map_frame(entry, entry.contours).intersection(own), colour, 0.3)
            draw_shape(axes, outline, colour, 1.1)
        for entry in sheet.entries:
            line = in_map_frame(entry, entry.ela_line)
            draw_shape(axes, line, sheet.colour(entry), 1.5, linestyles=[(0, (2.5, 1))], path_effects=HALO)
            draw_shape(axes, in_map_frame(entry, entry.moraine), INK, 2.4)
            draw_shape(axes, in_map_frame(entry, entry.evidence), INK, 1.2, linestyles="dotted")
        for section in sheet.sections:
            line = in_map_frame(section.owner, section.line)
            draw_shape(axes, line, INK, 0.5)
            if line.length > _LABELLED_LENGTH_SHARE * max(sides(bounds)):
                _label_contours(axes, section, line, sheet, space)
        _graticule(axes, frame)
        _scale_bar(axes)
        _legend(axes, sheet, has_today)

    height = float(np.clip(9.6 * (around[3] - around[1]) / (around[2] - around[0]), 3, 9.5)) + 0.9
    caption = (
        f"The reconstructed glaciers by stage, on a hillshade of the DEM lit from the north-west. Contours of the ice "
        f"surface are {CONTOUR_INTERVAL:g} m apart. Numbers in circles are those of Table 1. "
        "North is up, and coordinates are on WGS 84."
    )
    return picture(draw, caption, height)


def _fill(axes: Axes, polygons: BaseGeometry, colour: str) -> None:
    rings = [Path(ring, closed=True) for each in parts(polygons, "Polygon") for ring in paths(orient(each))]
    if rings:
        axes.add_patch(PathPatch(Path.make_compound_path(*rings), fc=colour, alpha=0.25, lw=0))


def _draw_text(axes: Axes, xy: Sequence[float], text: str, size: float = FONT_SIZE, colour: str = INK) -> None:
    axes.text(*xy, text, fontsize=size, color=colour, ha="center", va="center", path_effects=HALO, zorder=5)


def _label_contours(axes: Axes, section: LongProfile, line: BaseGeometry, sheet: MapSheet, space: _LabelSpace) -> None:
    """Label the contours along a profile's line, for the youngest ice at each place."""
    step = CONTOUR_INTERVAL * np.ceil(np.ptp(section.bed[np.isfinite(section.bed)]) / CONTOUR_INTERVAL / _MOST_LABELS)
    hidden = np.zeros(len(section.x), bool)
    for entry, surface in reversed(section.surfaces):
        bands = np.where(hidden, np.nan, np.floor(surface / max(step, CONTOUR_INTERVAL)))
        for at in np.flatnonzero(np.diff(bands) == -1):
            if space.reserve(coordinates(line)[at]):
                _draw_text(axes, coordinates(line)[at], f"{bands[at] * step:.0f}", FONT_SIZE - 2, sheet.colour(entry))
        hidden |= np.isfinite(surface)


def _draw_number(axes: Axes, number: int, ground: BaseGeometry, colour: str, space: _LabelSpace) -> None:
    """Draw a glacier's number in the middle of ``ground``, or if that is taken beside it, on a line."""
    largest = max(parts(ground, "Polygon"), key=lambda part: part.area)
    core = largest.buffer(-1.2 * largest.area / largest.length, 2)
    middle = coordinates(max(parts(core, "Polygon") or [largest], key=lambda part: part.area).representative_point())[0]
    ways = np.exp(1j * np.pi / 4 * np.arange(8))
    offsets = space.gap * np.concatenate([[0], 1.3 * ways, 2.2 * ways])
    place = next(filter(space.reserve, middle + np.column_stack([offsets.real, offsets.imag])), middle)
    axes.plot(*np.transpose([middle, place]), color=INK, lw=0.6, zorder=5)
    box = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": colour, "lw": 0.9}
    axes.text(*place, str(number), fontsize=FONT_SIZE - 1, ha="center", va="center", bbox=box, zorder=6)


def _visible_bounds(axes: Axes) -> Bounds:
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    return west, south, east, north


def _graticule(axes: Axes, frame: LocalFrame) -> None:
    """Put ticks in degrees where meridians meet the lower edge, and parallels the left."""
    west, south, east, north = _visible_bounds(axes)
    x, y = np.linspace(west, east, 50), np.linspace(south, north, 50)
    lon = frame.xy_to_unwrapped(x, np.full(50, south), WGS84)[0]
    lat = frame.xy_to(np.full(50, west), y, WGS84)[1]
    for axis, metres, degrees, letters in ((axes.xaxis, x, lon, "EW"), (axes.yaxis, y, lat, "NS")):
        ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(degrees.min(), degrees.max())
        digits = max(int(np.ceil(-np.log10(ticks[1] - ticks[0]) - 1e-6)), 0)
        ticks = ticks[(ticks > degrees.min()) & (ticks < degrees.max())]
        axis.set_ticks(np.interp(ticks, degrees, metres))
        axis.set_ticklabels([f"{abs(each):.{digits}f}° {letters[int(each < 0)]}" for each in (ticks + 180) % 360 - 180])
        axis.set_label_text("")
    for spine in axes.spines.values():
        spine.set_visible(True)


def _scale_bar(axes: Axes) -> None:
    west, south, east, north = _visible_bounds(axes)
    length = float(np.diff(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, east - west))[0])
    x, y = west + 0.03 * (east - west), south + 0.025 * (east - west)
    axes.plot([x, x + length], [y, y], color=INK, lw=3, solid_capstyle="butt", zorder=5)
    _draw_text(axes, (x + length / 2, y + 0.017 * max(east - west, north - south)), f"{length / 1000:g} km")


def add_stage_legend(axes: Axes, sheet: MapSheet) -> None:
    """Add a legend entry for each stage on the sheet, the oldest first."""
    shown = {each.values["stage"] for each in sheet.entries}
    for stage in reversed([each for each in sheet.colours if each in shown]):
        axes.plot([], [], color=sheet.colours[stage], lw=2, label=literal(stage_title(stage)))


def stage_title(stage: str) -> str:
    """A stage's name in a figure, with "Stage" before a small number.

    So too before an underscore, as matplotlib hides a label that begins with one.
    """
    return f"Stage {stage}" if (stage.isdigit() and len(stage) < 3) or stage.startswith("_") else stage


def _legend(axes: Axes, sheet: MapSheet, has_today: bool) -> None:
    add_stage_legend(axes, sheet)
    if has_today:
        edged = [withStroke(linewidth=2.4, foreground="#8a949e")]
        axes.plot([], [], color="white", lw=1.2, path_effects=edged, label="Today's glaciers")
    axes.plot([], [], color="#55616d", lw=1.5, dashes=(2.5, 1), label="Calibrated ELA")
    if any(not each.moraine.is_empty for each in sheet.entries):
        axes.plot([], [], color=INK, lw=2.4, label="Terminal moraine")
    if any(not each.evidence.is_empty for each in sheet.entries):
        axes.plot([], [], color=INK, lw=1.2, ls="dotted", label="Trimline or lateral moraine")
    axes.plot([], [], color=INK, lw=0.5, label="Long profile")
    axes.legend(fontsize=FONT_SIZE, loc="upper center", bbox_to_anchor=(0.5, -0.05), ncol=4, frameon=False)
