"""What a run comes to: the numbers that models get, and the last lines of the log."""

from __future__ import annotations

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from ...ela_plugin.messages.wording import is_known
from ..framework.answers import stated
from ..framework.declaration import Declaration

#: More would push the counts of warnings out of the log's window.
_GLACIERS_LISTED = 10


class RunSummary:
    def __init__(self, algorithm: Declaration) -> None:
        self._output, self._fields = algorithm.glacier_output(), algorithm.mean_fields()
        self._values: dict[str, list[float]] = {name: [] for name in self._fields}
        self._answers: list[str] = []

    def add(self, called: str, status: str, values: Mapping[str, Any]) -> None:
        """Count in one glacier's values."""
        for name, field in self._fields.items():
            if is_known(values.get(field.name)):
                self._values[name].append(float(values[field.name]))
        answer = stated(self._output.answers, values) if self._output else ""
        if answer:
            self._answers.append(f"{called}: {answer}{'. Read its warning' if status == 'warning' else ''}.")

    def means(self) -> dict[str, float | None]:
        """The mean (m) of the solved glaciers for each number output; None if there are none."""
        return {name: fmean(values) if values else None for name, values in self._values.items()}

    def lines(self) -> list[str]:
        """The last lines of the log, which state each glacier's answer."""
        if self._output is None or not self._answers:
            return []
        quoted, other, mean = self._output.answers[0].value, self._fields.get("ELA"), self.means().get("ELA_CAL")
        lines = self._answers[:_GLACIERS_LISTED]
        if len(self._answers) > len(lines):
            lines.append(f"The layer has {len(self._answers) - len(lines):,} more.")
        if len(self._answers) > 1 and mean is not None:
            lines.append(f"Their mean calibrated ELA, the number ELA_CAL, is {mean:.0f} m.")
        if other is not None and other.name != quoted:
            lines.insert(0, f"Quote '{quoted}', as below. The number ELA is another: the mean {other.label}.")
        return lines
