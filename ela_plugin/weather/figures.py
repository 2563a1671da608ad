"""Figures of the mass-balance ensemble."""

from __future__ import annotations

import calendar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..common.arrays import Array
from ..messages.wording import HALF_INTERVAL, year_runs
from ..report.document import Picture
from ..report.drawing import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, label_axes, legend, picture
from .ensemble import spread
from .massbalance import MassBalance

_COLOURS = {"braithwaite": ORANGE, "hock": GREEN, "pellicciotti": PURPLE, "oerlemans": SKY}
_BAND = {"color": BLUE, "alpha": 0.16, "lw": 0}
_MEASURED = {"color": INK, "marker": "o", "ms": 4, "ls": "none", "zorder": 5}
_ANNUAL = "Annual balance (m w.e.)"


def years_picture(result: MassBalance) -> Picture:
    def draw(figure: Figure) -> None:
        top, bottom = figure.subplots(2, 1, sharex=True)
        _draw_balances(top, result)
        _draw_elas(bottom, result)
        bottom.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
        legend(
            top, loc="lower right", bbox_to_anchor=(1, 1), ncol=8, borderaxespad=0, columnspacing=1, handlelength=1.4
        )

    caption = (
        "(a) Glacier-wide annual balance and (b) ELA of each year. Triangles mark an ELA above the summit or below "
        "the toe. Every member runs through every year, so calibration years are not matched exactly."
    )
    return picture(draw, caption, 5.8)


def season_picture(result: MassBalance) -> Picture:
    def draw(figure: Figure) -> None:
        left, middle, right = figure.subplots(1, 3, gridspec_kw={"width_ratios": [1.35, 1, 1]})
        _draw_season(left, result)
        _draw_profile(middle, result)
        _draw_budget(right, result)

    caption = (
        "(c) Balance since the start of the balance year. (d) Mean balance profile, over the measured years where "
        "there are measurements by band. (e) Each year's ELA against its balance; the line meets zero at the "
        "balanced-budget ELA. Bands are the ensemble's 95 % interval."
    )
    return picture(draw, caption, 3.9)


def _draw_series(axes: Axes, result: MassBalance, series: list[Array], sd: Array, measured: list[float]) -> None:
    """Plot a quantity by year, from ``series`` that has one entry for each of ``result.groups``."""
    runs = result.ensemble
    years = np.arange(runs.years[0], runs.years[-1] + 1)

    def spaced(values: Array) -> Array:
        """``values`` for every year, with NaN to break the line at missing years and at ELAs off the glacier."""
        line = np.full(len(years), np.nan)
        line[np.array(runs.years) - years[0]] = np.where(np.isfinite(values), values, np.nan)
        return line

    for model, values in zip(result.groups[:-1], series):
        axes.plot(years, spaced(values), ".-", color=_COLOURS[model.name], lw=0.8, ms=2, label=model.name.title())
    mean, half = spaced(series[-1]), HALF_INTERVAL * spaced(sd)
    axes.plot(years, mean, ".-", color=BLUE, lw=1.8, ms=5, label="Ensemble")
    axes.fill_between(years, mean - half, mean + half, label="95 % interval", **_BAND)
    if np.isfinite(measured).any():
        axes.plot([target.survey.year for target in result.targets], measured, label="Measured", **_MEASURED)
    for number, (first, last) in enumerate(year_runs(each.survey.year for each in result.targets if each.calibrates)):
        axes.axvspan(first - 0.5, last + 0.5, color="#eceff2", lw=0, zorder=0, label="" if number else "Calibration")


def _draw_balances(axes: Axes, result: MassBalance) -> None:
    measured = [target.survey.annual for target in result.targets]
    _draw_series(axes, result, [runs.b_annual for runs in result.groups], result.ensemble.b_sd, measured)
    axes.axhline(0, color=GREY, lw=0.6)
    label_axes(axes, "a  Balance", y=_ANNUAL)


def _draw_elas(axes: Axes, result: MassBalance) -> None:
    runs, measured = result.ensemble, [target.survey.ela for target in result.targets]
    _draw_series(axes, result, [each.ela for each in result.groups], runs.ela_sd, measured)
    for side, marker in ((np.inf, "^"), (-np.inf, "v")):
        off = runs.ela == side
        axes.plot(np.array(runs.years)[off], runs.on_glacier(runs.ela)[off], marker, color=BLUE, ms=6)
    label_axes(axes, "b  Equilibrium line", "Balance year", "ELA (m)")


def _draw_season(axes: Axes, result: MassBalance) -> None:
    runs, whole = result.ensemble, [year for year in result.years if year.complete]
    for year in whole[:-1]:
        label = "Earlier years" if year is whole[0] else ""
        axes.plot(runs.cumulative(year).mean(axis=0), color=GREY, lw=0.5, alpha=0.45, label=label)
    for year, colour in zip(result.years[len(whole) - 1 :], (BLUE, RED)):
        members = runs.cumulative(year)
        mean, half = members.mean(axis=0), HALF_INTERVAL * spread(members)
        axes.plot(mean, color=colour, lw=1.8, label=f"{year.number}{'' if year.complete else ' so far'}")
        axes.fill_between(np.arange(len(mean)), mean - half, mean + half, **{**_BAND, "color": colour})
    last = whole[-1]
    for target in (target for target in result.targets if target.survey.year == last.number):
        days = np.array([target.period.winter_stop, target.period.stop]) - last.start - 1
        axes.plot(days, [target.survey.winter, target.survey.annual], label=f"Measured {last.number}", **_MEASURED)
    dates = result.days[last.days].tolist()
    firsts = [number for number, day in enumerate(dates) if day.day == 1][::2]
    axes.set_xticks(firsts)
    axes.set_xticklabels([calendar.month_abbr[dates[number].month] for number in firsts])
    axes.axhline(0, color=GREY, lw=0.6)
    label_axes(axes, "c  Through the year", y="Cumulative balance (m w.e.)")
    legend(axes, loc="lower left")


def _draw_profile(axes: Axes, result: MassBalance) -> None:
    runs, z = result.ensemble, result.ensemble.bands.z
    profiles = {target.survey.year: target.survey.profile for target in result.targets if target.survey.profile}
    shown = np.isin(runs.years, list(profiles) or runs.years)
    for model in result.groups[:-1]:
        axes.plot(model.profile[shown].mean(axis=0), z, color=_COLOURS[model.name], lw=0.8)
    members = runs.annual[:, shown].mean(axis=1)
    mean, half = members.mean(axis=0), HALF_INTERVAL * runs.sd_of(lambda annual: annual[:, shown].mean(axis=1))
    axes.plot(mean, z, color=BLUE, lw=1.8, label="Annual")
    axes.fill_betweenx(z, mean - half, mean + half, **_BAND)
    axes.plot(runs.winter[:, shown].mean(axis=(0, 1)), z, "--", color=BLUE, lw=1.2, label="Winter")
    if profiles:
        rows = np.hstack([[profile.z, profile.annual, profile.winter] for profile in profiles.values()])
        rows = np.ma.masked_invalid(rows)
        means = np.ma.array([rows[:, rows[0] == level].mean(axis=1) for level in np.unique(rows[0])]).filled(np.nan)
        axes.plot(means[:, 1], means[:, 0], label="Measured", **_MEASURED)
        axes.plot(means[:, 2], means[:, 0], mfc="white", **_MEASURED)
    axes.axvline(0, color=GREY, lw=0.6)
    label_axes(axes, "d  Balance profile", "Balance (m w.e.)", "Elevation (m)")
    legend(axes, loc="upper left")


def _draw_budget(axes: Axes, result: MassBalance) -> None:
    runs = result.ensemble
    balance, ela = runs.b_annual[np.isfinite(runs.ela)], runs.ela[np.isfinite(runs.ela)]
    axes.plot(balance, ela, "o", color=BLUE, ms=3.5, alpha=0.7, mew=0, label="Ensemble")
    measured = np.reshape([(target.survey.annual, target.survey.ela) for target in result.targets], (-1, 2))
    if np.isfinite(measured).all(axis=1).any():
        axes.plot(*measured.T, label="Measured", **_MEASURED)
    if np.isfinite(runs.balanced_ela):
        ends = np.array([min(balance.min(), 0), max(balance.max(), 0)])
        axes.plot(ends, np.polyval(np.polyfit(balance, ela, 1), ends), color=BLUE, lw=1)
        axes.plot(0, runs.balanced_ela, "D", color=RED, ms=6, zorder=6, label=f"ELA₀ {runs.balanced_ela:.0f} m")
    axes.axvline(0, color=GREY, lw=0.6)
    label_axes(axes, "e  Balanced budget", _ANNUAL, "ELA (m)")
    legend(axes, loc="upper right")
