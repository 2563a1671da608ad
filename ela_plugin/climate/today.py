"""Today's ELA where there is no glacier: the height at which today's climate meets the relation of 1992."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..normals.months import Normals
from ..tables.month_names import MONTH_NAMES
from .options import ChangeOptions
from .relations import ohmura_relations
from .summer_options import ClimateOptions, Summer

_MONTHS = {Summer.NORTHERN: (6, 7, 8), Summer.SOUTHERN: (12, 1, 2)}
_SEASONS = {Summer.NORTHERN: "June to August", Summer.SOUTHERN: "December to February"}
#: A "summer" that is this much colder (K) than the opposite season is doubted. Chosen.
_COLD_SUMMER_MARGIN = 3.0
#: Over a greater height (m), an error of 1 K/km in the lapse rate outweighs all the others. Chosen.
_FAR_EXTRAPOLATION = 1500.0


@dataclass(frozen=True)
class TodaysEla:
    """The ELA (m) of today's climate with its error, named as the result fields.

    It rests on the summer (°C) at the elevation ``now_z`` (m), and the year's precipitation (mm) after its factor.
    """

    now_ela: float
    now_sd: float
    now_temp: float
    now_z: float
    now_prec: float


def todays_ela(
    normals: Normals,
    latitude: float | None,
    options: ClimateOptions,
    change: ChangeOptions,
    monitor: Monitor = UNWATCHED,
) -> TodaysEla:
    """The ELA (m) at which today's climate meets the relation of Ohmura et al. (1992), with its error.

    The precipitation is taken to be the same at all heights, so the ELA may well lie above the summits.
    """
    if normals.elevation is None:
        raise InputError("Today's climate needs the elevation that its temperatures stand for.")
    summer = _summer_temperature(normals, latitude, options, monitor)
    amount = options.precip_factor * float(normals.precipitation.sum())
    relation, rate = ohmura_relations(options)[0], change.lapse_rate / 1000
    at_ela = relation.temperature(amount)
    rise = (summer - at_ela) / rate
    scatter = relation.temperature_sd(at_ela, np.hypot(relation.error, options.precip_sd / 100 * amount))
    # The lapse rate divides, so its error counts for more than its share: these are the next order's terms.
    share = change.lapse_rate_sd / change.lapse_rate
    variance = (scatter**2 + options.reference_temp_sd**2) / rate**2 * (1 + 3 * share**2)
    variance += (rise * share) ** 2 * (1 + 8 * share**2 + 69 * share**4)
    exact = [
        kind.called(name)
        for kind, name in ((options, "reference_temp_sd"), (change, "lapse_rate_sd"))
        if not getattr(kind, name)
    ]
    if exact:
        monitor.note(f"The error of 'now_ela' leaves out {' and '.join(exact)}, which stood at 0.")
    if abs(rise) > _FAR_EXTRAPOLATION and not change.lapse_rate_sd:
        monitor.warn(
            f"Today's temperature was carried over {abs(rise):.0f} m of height by a lapse rate that was taken as "
            f"exact. Give a higher station, or set {change.called('lapse_rate_sd')}."
        )
    return TodaysEla(normals.elevation + rise, float(np.sqrt(variance)), summer, normals.elevation, amount)


def _summer_temperature(normals: Normals, latitude: float | None, options: ClimateOptions, monitor: Monitor) -> float:
    """The mean (°C) of the three summer months."""
    means = {season: float(normals.temperature[np.array(months) - 1].mean()) for season, months in _MONTHS.items()}
    if np.ptp(normals.temperature) == 0:
        return means[Summer.NORTHERN]
    season, why = options.summer_months, ""
    if season is Summer.BY_LATITUDE and latitude is not None:
        season = Summer.NORTHERN if latitude >= 0 else Summer.SOUTHERN
    elif season is Summer.BY_LATITUDE:
        season = Summer.SOUTHERN if means[Summer.SOUTHERN] > means[Summer.NORTHERN] else Summer.NORTHERN
        why = ", the warmer season, since the glacier has no place on the map"
    if lacking := [MONTH_NAMES[month - 1] for month in _MONTHS[season] if np.isnan(normals.temperature[month - 1])]:
        raise InputError(
            f"Today's climate has no temperature for {', '.join(lacking)}. Put the files of {_SEASONS[season]} in one "
            "folder. If the one file holds the summer's mean, put 'summer' in its name."
        )
    monitor.note(f"Summer is {_SEASONS[season]}{why}.")
    if any(other > means[season] + _COLD_SUMMER_MARGIN for other in means.values()):
        monitor.warn(
            f"{_SEASONS[season]} is the cold season of this climate. Check that it is of the glacier's hemisphere, the "
            f"order of its months, and {options.called('summer_months')}."
        )
    return means[season]
