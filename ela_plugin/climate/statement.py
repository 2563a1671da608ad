"""What a run found, as sentences and tables that a paper can quote."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..messages.wording import HALF_INTERVAL, rounded
from ..report.document import Listing
from .inference import Climate
from .options import ChangeOptions
from .summer_options import ClimateOptions

#: The changes in precipitation (%) that the table of alternatives shows.
_TABLED_CHANGES = (-60, -40, -20, 0, 20, 40)


def cooling_exhibits(
    by_stage: Mapping[str, Sequence[Climate]], options: ClimateOptions, change: ChangeOptions
) -> list[Listing]:
    """The statement, and the cooling under other precipitation. ``by_stage`` has the key "" if there are no stages."""
    groups = {
        stage: cooled
        for stage, climates in sorted(by_stage.items())
        if (cooled := [each for each in climates if np.isfinite(each.summary.d_temp)])
    }
    if not groups:
        return []
    everything = [each for climates in groups.values() for each in climates]
    sentences = [_finding(stage, climates) for stage, climates in groups.items()]
    if len(groups) > 1 and all(map(str.isdigit, groups)):
        sentences.append("Stages that are numbered by position need not be of one age from valley to valley.")
    statement = Listing("", ["Statement"], [[each] for each in (*sentences, *_method(everything, options, change))])
    return [statement, *([_alternatives(groups)] if any(each.curve for each in everything) else [])]


def _kelvins(value: float) -> str:
    """A change of temperature (K), with its sign."""
    return rounded(value, 1, "+")


def _with_interval(values: Sequence[float], sds: Sequence[float]) -> tuple[str, str]:
    """The mean (K) and its 95 % interval. The glaciers share most of their error, so it does not shrink."""
    mean, half = float(np.mean(values)), HALF_INTERVAL * float(np.mean(sds))
    return _kelvins(mean), f"{_kelvins(mean - half)} to {_kelvins(mean + half)}" if np.isfinite(half) else "unknown"


def _finding(stage: str, climates: Sequence[Climate]) -> str:
    """A sentence on one stage's mean ELA (m) and cooling (K)."""
    changes = [each.summary.d_temp for each in climates]
    mean, interval = _with_interval(changes, [each.summary.d_temp_sd for each in climates])
    warmth = "colder" if np.mean(changes) < 0 else "warmer"
    former, today = np.mean([(each.ela.value, each.summary.ref_ela) for each in climates], axis=0)
    who = "The glacier had its ELA" if len(climates) == 1 else f"The {len(climates)} glaciers had their mean ELA"
    among = f" Single glaciers give {_kelvins(min(changes))} to {_kelvins(max(changes))} K." * (len(climates) > 1)
    return (
        f"{f'Stage {stage}. ' * bool(stage)}{who} at {former:.0f} m, {abs(former - today):.0f} m "
        f"{'below' if former < today else 'above'} today's of {today:.0f} m. With today's precipitation, summers "
        f"were {mean[1:]} K {warmth} than today's: a change of {mean} K (95 %: {interval} K).{among}"
    )


def _method(climates: Sequence[Climate], options: ClimateOptions, change: ChangeOptions) -> list[str]:
    """Sentences on how the cooling was found, and on its errors."""

    def error(sd: float, unit: str) -> str:
        return f"± {sd:g} {unit}" if sd else "taken as exact"

    lapse = f"{change.lapse_rate:g} K/km ({error(change.lapse_rate_sd, 'K/km')})"
    sentences = []
    if modelled := [each.today for each in climates if each.today and not each.is_measured]:
        sd, summer, elevation, amount = np.mean([(t.now_sd, t.now_temp, t.now_z, t.now_prec) for t in modelled], axis=0)
        whose = "" if len(modelled) == len(climates) else f" of {len(modelled)} of the glaciers"
        sentences.append(
            f"Today's ELA{whose} is not measured. It is the height at which today's climate meets the relation of "
            f"Ohmura et al. (1992), to within {HALF_INTERVAL * sd:.0f} m (95 %). That climate has a summer of "
            f"{summer:.1f} °C at {elevation:.0f} m ({error(options.reference_temp_sd, 'K')}), and "
            f"{amount:.0f} mm a year ({error(options.precip_sd, '%')}) after a factor of {options.precip_factor:g}. "
            f"The relation's own error is {options.se_1992:g} mm."
        )
    sentences.append(
        f"The lapse rate is {lapse}. A ± is one standard deviation. An interval is the mean of the "
        "glaciers' own, since they share most of their error."
    )
    return [
        *sentences,
        "An ELA alone cannot separate temperature from precipitation: the drier the past, the colder it was.",
    ]


def _alternatives(groups: Mapping[str, Sequence[Climate]]) -> Listing:
    """The table of the cooling (K) under other precipitation, by both relations."""
    rows = []
    for stage, climates in groups.items():
        for percent in _TABLED_CHANGES:
            row = [f"{f'Stage {stage}, ' * bool(stage)}{percent:+d} %".replace("-", "−").replace("+0 %", "as today")]
            for year in (1992, 2018):
                points = [p for each in climates for p in each.curve if (p.relation, p.d_precip) == (year, percent)]
                cells = _with_interval([p.d_temp for p in points], [p.d_temp_sd for p in points]) if points else "––"
                row += [cells[0] + " *" * any(not p.in_range for p in points), cells[1]]
            rows.append(row)
    return Listing(
        "Summer temperature less today's, had the precipitation been other. * lies beyond the summers that the "
        "relations cover.",
        ["Precipitation", "1992 relation (K)", "95 % (K)", "2018 relation (K)", "95 % (K)"],
        rows,
    )
