"""A layer's glaciers in the groups that each get a trend."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ....ela_plugin.api.trend import trend
from ....ela_plugin.climate.pairing import Result
from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.messages.monitor import Aside, Monitor
from ....ela_plugin.messages.wording import listed
from ....ela_plugin.trend.options import TrendOptions
from ....ela_plugin.trend.result import Trend
from ...framework.run import Run
from ...reading.layers import Features
from ...reading.result_layers import read_results
from ...reading.subjects import date_text


@dataclass(frozen=True, eq=False)
class TrendGroup:
    """The glaciers that share a ``trend``, or else an ``error``. ``rows`` are their places in the layer."""

    name: str
    rows: Sequence[int]
    messages: Monitor
    trend: Trend | None = None
    error: str = ""


def read_elas(run: Run, source: Features, field: str) -> list[Result]:
    """Each row's ELA (m) from ``field``, with its error from ``SD_FIELD`` if that is given."""
    glaciers = read_results(run, source, field)
    if not run.given("SD_FIELD"):
        return glaciers
    return [
        replace(each, ela=replace(each.ela, sd=float("nan") if sd is None else sd)) if each.ela else each
        for each, sd in zip(glaciers, source.numbers(run.text("SD_FIELD")))
    ]


def fit_groups(run: Run, source: Features, glaciers: Sequence[Result]) -> list[TrendGroup]:
    """A trend for each value of ``GROUP_FIELD``; without that field, one for all, named "".

    A glacier without an ELA, a shape or a group is in none.
    """
    field, options = run.text("GROUP_FIELD"), run.options(TrendOptions)
    names = [date_text(each) for each in source.column(field)] if field else [""] * len(glaciers)
    rows_of: dict[str, list[int]] = {}
    for row, (name, glacier) in enumerate(zip(names, glaciers)):
        if glacier.ela and glacier.shape and (name or not field):
            rows_of.setdefault(name, []).append(row)
    stages = sorted({each.date for each in glaciers if each.ela} - {""}) if source.has("stage") else []
    if len(stages) > 1 and not field:
        run.warn_every_glacier(
            f"The glaciers of several stages share one trend: {listed(stages)}. To keep them apart, set 'Field of the "
            "stage or group' (GROUP_FIELD) to stage."
        )

    def fitted(name: str, monitor: Monitor) -> TrendGroup:
        group = TrendGroup(name, rows_of[name], Aside(monitor, (0, 1)))
        try:
            return replace(group, trend=trend([glaciers[row] for row in group.rows], options, group.messages))
        except InputError as error:
            return replace(group, error=f"{f'Group {name}: ' * bool(name)}{error}")

    return run.call(lambda monitor: [fitted(name, monitor) for name in rows_of], doing="Fitting the trend")
