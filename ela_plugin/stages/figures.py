"""The report's graphs: long profiles of all stages, and the ELAs against age and stage."""

from __future__ import annotations

import math
from collections.abc import Sequence
from string import ascii_lowercase

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..messages.wording import HALF_INTERVAL
from ..report.document import Picture
from ..report.drawing import BROWN, FONT_SIZE, GREY, INK, label_axes, legend, literal, picture
from .maps import MapSheet, add_stage_legend, stage_title
from .sketches import LongProfile, ReportedGlacier

#: A section this share of the longest gets a row of its own; the others stand three in a row.
_WIDE_PANEL_SHARE, _PANELS_IN_A_ROW = 0.5, 3
#: More points than this carry no numbers.
_MOST_NUMBERED = 30


def profiles_picture(sheet: MapSheet) -> Picture:
    """The figure of a valley's long profiles, with every stage's surface."""
    longest = max(each.x[-1] for each in sheet.sections)
    wide = [each for each in sheet.sections if each.x[-1] > _WIDE_PANEL_SHARE * longest][:2]
    small = [each for each in sheet.sections if each not in wide]
    heights = [3.2] * len(wide) + [2.0] * math.ceil(len(small) / _PANELS_IN_A_ROW)

    def draw(figure: Figure) -> None:
        grid = figure.add_gridspec(len(heights), _PANELS_IN_A_ROW, height_ratios=heights)
        places = [grid[row, :] for row in range(len(wide))]
        places += [grid[divmod(len(wide) * _PANELS_IN_A_ROW + each, _PANELS_IN_A_ROW)] for each in range(len(small))]
        panels = [figure.add_subplot(each) for each in places]
        for letter, axes, section in zip(ascii_lowercase, panels, wide + small):
            _draw_section(axes, section, sheet)
            title = f"{letter}  No. {sheet.numbers[section.owner]}"
            label_axes(axes, title, "Distance from the head (km)", "Elevation (m)")
        add_stage_legend(panels[0], sheet)
        panels[0].plot([], [], color=BROWN, lw=1, label="Bed")
        panels[0].plot([], [], "o", color=GREY, ms=4, label="Calibrated ELA, 95 % interval")
        if any(each.evidence.size for each in sheet.sections):
            panels[0].plot([], [], ".", color=INK, ms=3, label="Trimline or lateral moraine")
        legend(panels[0], loc="upper right", ncol=2)

    caption = (
        "Long profiles of the ice surface at each stage, along the lines on the map. Each follows the trunk of the "
        "glacier that it names, and shows the other stages where it crosses them. The scales differ between panels."
    )
    return picture(draw, caption, sum(heights))


def _draw_section(axes: Axes, section: LongProfile, sheet: MapSheet) -> None:
    km = section.x / 1000
    for entry, surface in section.surfaces:
        colour, ela = sheet.colour(entry), entry.values["ela_cal"]
        # The ice ends on its bed.
        beside = np.convolve(np.isfinite(surface), np.ones(3), "same") > 0
        surface = np.where(np.isnan(surface) & beside, section.bed, surface)
        axes.fill_between(km, section.bed, surface, color="white", lw=0)
        axes.fill_between(km, section.bed, surface, color=colour, alpha=0.18, lw=0)
        axes.plot(km, surface, color=colour, lw=1.3)
        crossings = np.flatnonzero((surface[:-1] >= ela) & (surface[1:] < ela))
        if len(crossings):
            at = km[crossings[-1]]
            half = HALF_INTERVAL * entry.values["cal_sd"]
            axes.errorbar(at, ela, half, fmt="o", color=colour, mec="white", ms=5, lw=1, zorder=4)
    axes.plot(km, section.bed, color=BROWN, lw=1)
    axes.plot(section.evidence[0] / 1000, section.evidence[1], ".", color=INK, ms=2)
    axes.set_xlim(0, 1.01 * km[-1])


def ela_picture(sheet: MapSheet, lapse_rate: float, reference: str) -> Picture:
    """The figure of the ELA against age and stage. ``reference`` says what the changes count from."""
    dated = [each for each in sheet.entries if each.values["age_ka"] is not None]
    changed = [each for each in sheet.entries if each.values.get("d_ela") is not None]
    panels = ["age"] * bool(dated) + ["stage"] * (len(dated) < len(sheet.entries)) + ["change"] * bool(changed)

    def draw(figure: Figure) -> None:
        for letter, panel, axes in zip("abc", panels, figure.subplots(1, len(panels), squeeze=False)[0]):
            if panel == "age":
                _draw_by_age(axes, dated, sheet)
                label_axes(axes, f"{letter}  ELA against age", "Age (ka)", "Calibrated ELA (m)")
            elif panel == "stage":
                _draw_by_stage(axes, sheet.entries, sheet, "ela_cal", "cal_sd")
                label_axes(axes, f"{letter}  ELA by stage", "", "Calibrated ELA (m)")
            else:
                _draw_by_stage(axes, changed, sheet, "d_ela", "d_ela_sd")
                label_axes(axes, f"{letter}  Change by stage", "", "ΔELA (m)")
                _temperature_axis(axes, lapse_rate)

    texts = {
        "age": "The calibrated ELA against age, as elevations of today's terrain"
        + (f"; {len(sheet.entries) - len(dated)} undated glacier(s) are left out." if "stage" in panels else "."),
        "stage": "The calibrated ELA of each glacier, by stage.",
        "change": f"The ELA less that of {reference}, and the change in temperature at unchanged precipitation.",
    }
    caption = " ".join(f"({letter}) {texts[panel]}" for letter, panel in zip("abc", panels))
    return picture(draw, f"{caption} Bars are 95 % intervals, and numbers are those of Table 1.", 4.0)


def _draw_point(
    axes: Axes,
    sheet: MapSheet,
    entry: ReportedGlacier,
    x: float,
    y: float,
    x_sd: float | None,
    y_sd: float,
    alpha: float = 1,
) -> None:
    bars = HALF_INTERVAL * y_sd, None if x_sd is None else HALF_INTERVAL * x_sd
    axes.errorbar(x, y, *bars, fmt="o", color=sheet.colour(entry), ms=5, lw=1, capsize=2, alpha=alpha)


def _draw_by_age(axes: Axes, entries: Sequence[ReportedGlacier], sheet: MapSheet) -> None:
    """Plot the ELAs against age. Many of one stage and age are drawn faintly, behind their mean."""
    ages = [(each.values["stage"], each.values["age_ka"]) for each in entries]
    for entry, key in zip(entries, ages):
        place, is_crowded = (key[1], entry.values["ela_cal"]), ages.count(key) > 2
        _draw_point(
            axes, sheet, entry, *place, entry.values["age_sd"], entry.values["cal_sd"], 0.3 if is_crowded else 1
        )
        if not is_crowded and len(entries) <= _MOST_NUMBERED:
            axes.annotate(sheet.numbers[entry], place, (4, 4), textcoords="offset points", fontsize=FONT_SIZE - 1)
    add_stage_legend(axes, MapSheet(entries, (), sheet.numbers, sheet.colours))
    for number, (stage, age) in enumerate(key for key in dict.fromkeys(ages) if ages.count(key) > 2):
        own = [each.values for each, key in zip(entries, ages) if key == (stage, age)]
        mean = np.average([each["ela_cal"] for each in own], weights=[each["area_km2"] for each in own])
        label = "" if number else "Mean, weighted by area"
        axes.plot(age, mean, "D", color=sheet.colours[stage], mec=INK, ms=7, zorder=4, label=label)
    legend(axes, loc="best")
    axes.margins(0.1)


def _draw_by_stage(axes: Axes, entries: Sequence[ReportedGlacier], sheet: MapSheet, name: str, sd_name: str) -> None:
    """Plot the field ``name`` stage by stage, each with the room that its glaciers need."""
    place, middles, titles = 0.0, [], []
    for stage in sheet.colours:
        own = [each for each in entries if each.values["stage"] == stage]
        for x, entry in enumerate(own):
            value, sd = entry.values[name], entry.values[sd_name]
            _draw_point(axes, sheet, entry, place + x, value, None, sd)
            if len(entries) <= _MOST_NUMBERED:
                how = {"textcoords": "offset points", "ha": "center", "fontsize": FONT_SIZE - 2}
                axes.annotate(sheet.numbers[entry], (place + x, value + HALF_INTERVAL * sd), (0, 3), **how)
        if own:
            middles.append(place + (len(own) - 1) / 2)
            titles.append(literal(stage_title(stage)))
            place += len(own) + 0.15 * len(entries)
    axes.set_xticks(middles)
    is_crowded = len(titles) > 5 or sum(map(len, titles)) > 40
    axes.set_xticklabels(titles, **({"rotation": 30, "ha": "right"} if is_crowded else {}))
    axes.margins(0.12, 0.08)


def _temperature_axis(axes: Axes, lapse_rate: float) -> None:
    axes.axhline(0, color=GREY, lw=0.7, zorder=0)
    rate = lapse_rate / 1000
    kelvin = axes.secondary_yaxis("right", functions=(lambda metres: metres * rate, lambda k: k / rate))
    kelvin.set_ylabel(f"ΔT at {lapse_rate:g} K/km (K)", fontsize=FONT_SIZE)
    kelvin.tick_params(labelsize=FONT_SIZE - 1)
