"""What the message bar, the panel and the Layers panel say of a result."""

from __future__ import annotations

import math
from html import escape
from typing import Any

from ..framework.answers import CALIBRATED_ELA
from .messages import Level
from .results import DrawnGlaciers

_LEVELS = {"ok": Level.Success, "warning": Level.Warning, "failed": Level.Critical}
_VERDICTS = {"ok": "", "warning": "<b>Warning:</b> ", "failed": ""}


def group_title(result: DrawnGlaciers | None) -> str:
    solved = [row for row in result.rows if row["status"] != "failed"] if result else []
    if len(solved) == 1:
        return f"Glacier, ELA {solved[0]['ela_cal']:.0f} m"
    return f"{len(solved)} glaciers" if solved else "No glacier" if result else "Growing…"


def bar_message(result: DrawnGlaciers, earlier: DrawnGlaciers | None, dem_name: str) -> tuple[str, str, Level]:
    """Title, text and level, for the glacier that the last step changed most."""
    row = max(reversed(result.rows), key=lambda row: _change(row, earlier))
    which = f"glacier {row['glacier_id']}" if len(result.rows) > 1 else "a glacier"
    if row["status"] == "failed":
        return f"No {which.removeprefix('a ')}", row["message"], Level.Critical
    text = f"({CALIBRATED_ELA.interval(row)}) for {which} of {_area(row)} on '{dem_name}'."
    return CALIBRATED_ELA.headline(row), text, _LEVELS[row["status"]]


def panel_html(result: DrawnGlaciers, earlier: DrawnGlaciers | None) -> str:
    parts = []
    for row in result.rows:
        name = f"Glacier {escape(row['glacier_id'])}"
        if row["status"] == "failed":
            parts.append(f"<h3>{name} failed</h3><p>Draw more, or undo.</p>")
        else:
            before = _earlier_ela(row, earlier)
            change = "" if before in (None, row["ela_cal"]) else f"<br>Before the last step: {before:.0f} m"
            facts = f"{CALIBRATED_ELA.interval(row)}<br>{name}, {_area(row)}{change}"
            parts.append(f"<h3>{CALIBRATED_ELA.headline(row)}</h3><p>{facts}</p>")
        if row["message"]:
            parts.append(f"<p>{_VERDICTS[row['status']]}{escape(row['message'])}</p>")
    logged = dict.fromkeys(each for run in result.runs.values() for each in run.warnings)
    not_in_rows = (each for each in logged if not any(each in (row["message"] or "") for row in result.rows))
    return "".join([*parts, *(f"<p>{_VERDICTS['warning']}{escape(each)}</p>" for each in not_in_rows)])


def _area(row: dict[str, Any]) -> str:
    return f"{row['area_km2']:.{1 if row['area_km2'] >= 1 else 2}f} km²"


def _earlier_ela(row: dict[str, Any], earlier: DrawnGlaciers | None) -> float | None:
    rows = earlier.rows if earlier else []
    return next((each["ela_cal"] for each in rows if each["glacier_id"] == row["glacier_id"]), None)


def _change(row: dict[str, Any], earlier: DrawnGlaciers | None) -> float:
    """How much (m) the last step changed a glacier's ELA; infinite for one that is new, or has just failed."""
    before = _earlier_ela(row, earlier)
    if row["ela_cal"] is None or before is None:
        is_known = earlier is not None and any(each["glacier_id"] == row["glacier_id"] for each in earlier.rows)
        return -1.0 if is_known and row["ela_cal"] == before else math.inf
    return abs(row["ela_cal"] - before)
