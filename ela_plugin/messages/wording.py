"""Short lists and phrases for messages, and the interval that results are stated with."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

#: Half a 95 % interval, in standard deviations of a normal error.
HALF_INTERVAL = 1.96
COMPASS_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def is_known(value: float | None) -> bool:
    """Whether a result is a finite number, and so can be stated."""
    return value is not None and math.isfinite(value)


def rounded(value: float | None, digits: int = 0, sign: str = "", unknown: str = "–") -> str:
    """A number as a report prints it: with a true minus, and never as −0. ``sign`` is "+" to show a plus too."""
    if value is None or not math.isfinite(value):
        return unknown
    return f"{round(value, digits) + 0.0:{sign}.{digits}f}".replace("-", "−")


def listed(items: Sequence[str], most: int = 6) -> str:
    """The first ``most`` items, as "a, b and 3 more"."""
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def year_runs(years: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last year of each unbroken run."""
    present = {int(year) for year in years}
    starts = sorted(year for year in present if year - 1 not in present)
    return list(zip(starts, sorted(year for year in present if year + 1 not in present)))


def year_spans(years: Iterable[int]) -> str:
    """2001, 2002, 2003 and 2007 as "2001–2003, 2007"."""
    return listed([str(first) if first == last else f"{first}–{last}" for first, last in year_runs(years)])


def bearing(east: float, north: float) -> str:
    """An offset in metres as "3.2 km north-west"."""
    return f"{math.hypot(east, north) / 1000:.1f} km {COMPASS_POINTS[round(math.atan2(east, north) / math.pi * 4) % 8]}"
