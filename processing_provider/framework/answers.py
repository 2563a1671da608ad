"""The number to quote from a result, and the one way that its error is stated: as a 95 % interval."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...ela_plugin.messages.wording import HALF_INTERVAL, is_known, rounded


@dataclass(frozen=True)
class Answer:
    """A result to quote: the field ``value`` (m), known to users as ``title``.

    ``error`` names the fields of its 95 % interval's two ends, or the one field of its standard deviation.
    """

    title: str
    value: str
    error: tuple[str, ...]

    @property
    def fields(self) -> tuple[str, ...]:
        return (self.value, *self.error)

    def headline(self, row: Mapping[str, Any]) -> str:
        """The title and value, as "Calibrated ELA 2718 m"."""
        return f"{self.title} {rounded(row[self.value])} m"

    def interval(self, row: Mapping[str, Any]) -> str:
        """The interval, as "95 %: 2650 to 2786 m"; empty if the row has no error."""
        ends: list[Any] = [row.get(name) for name in self.error]
        if not all(map(is_known, ends)):
            return ""
        low, high = ends if len(ends) == 2 else (row[self.value] + sign * HALF_INTERVAL * ends[0] for sign in (-1, 1))
        return f"95 %: {rounded(low)} to {rounded(high)} m"

    @property
    def expression(self) -> str:
        """The headline over the interval, as a QGIS expression. It is NULL where the value is."""
        ends = [f'"{name}"' for name in self.error]
        low, high = ends if len(ends) == 2 else (f'"{self.value}" {sign} {HALF_INTERVAL} * {ends[0]}' for sign in "-+")
        interval = f"'\\n95 %: ' || round({low}) || ' to ' || round({high}) || ' m'"
        return f"""'{self.title} ' || round("{self.value}") || ' m' || coalesce({interval}, '')"""


CALIBRATED_ELA = Answer("Calibrated ELA", "ela_cal", ("cal_lo", "cal_hi"))


def stated(answers: Sequence[Answer], row: Mapping[str, Any]) -> str:
    """The first of ``answers`` that the row has, as "Calibrated ELA 2718 m (95 %: 2650 to 2786 m)"; else empty."""
    for answer in answers:
        if is_known(row.get(answer.value)):
            interval = answer.interval(row)
            return answer.headline(row) + (f" ({interval})" if interval else "")
    return ""


def label_expression(answers: Sequence[Answer]) -> str:
    """What ``stated`` says, as a QGIS expression."""
    return f"coalesce({', '.join(each.expression for each in answers)})" if answers else ""
