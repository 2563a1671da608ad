"""Moraines' ages in ka, with warnings about their unit and the uplift that they imply.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from .marks import OLDEST_AGE, Mark
from .options import AgeOptions, AgeUnit, UpliftOptions

#: Ages of no stated unit that reach this may be years: few dated moraines are 100 ka old.
_OLD_IN_KA = 100.0
#: Ages in years that stay under this, and have decimals, look like ka.
_YOUNG_IN_YEARS = 100.0
#: Uplift (m) that is as large as the changes of ELA themselves.
_GREAT_UPLIFT = 300.0
_UNIT = AgeOptions.called("age_unit")


def in_ka(marks: Sequence[Mark], unit: AgeUnit, field: str = "") -> list[Mark]:
    """One layer's marks with their ages turned from ``unit`` into ka, and a warning if they look like another unit."""
    ages = [each.age for each in marks if each.age is not None and each.age >= 0]
    oldest, warning = max(ages, default=0.0), ""
    if unit is AgeUnit.UNSTATED and oldest >= _OLD_IN_KA and not re.search(r"(?<![a-z])k(a|yr)", field.lower()):
        warning = f"The ages, up to {oldest:,g}, were read as ka, but may be years. Say which in {_UNIT}."
    if unit is AgeUnit.YEARS and oldest < _YOUNG_IN_YEARS and any(age % 1 for age in ages):
        warning = f"The ages, up to {oldest:,g}, were read as years, but look like ka. Check {_UNIT}."
    per_ka = 1000 if unit is AgeUnit.YEARS else 1

    def converted(mark: Mark) -> Mark:
        age, sd = (None if each is None else each / per_ka for each in (mark.age, mark.age_sd))
        # A mark that is older still warns of that itself.
        needs_warning = age is not None and age <= OLDEST_AGE
        return _with_warning(replace(mark, age=age, age_sd=sd), warning if needs_warning else "")

    return list(map(converted, marks))


def with_uplift_warnings(marks: Sequence[Mark], options: UpliftOptions) -> list[Mark]:
    """The marks, with a warning on each whose uplift (rate × age) is implausibly large."""

    def warning(uplift: float) -> str:
        return (
            f"Its age and the rate make {uplift:,.0f} m of uplift, and few rates hold for so long. Check {_UNIT} and "
            f"{UpliftOptions.called('uplift_rate')}."
        )

    uplifts = [options.uplift_rate * (each.age or 0) for each in marks]
    return [
        _with_warning(mark, warning(each)) if abs(each) > _GREAT_UPLIFT else mark for mark, each in zip(marks, uplifts)
    ]


def _with_warning(mark: Mark, warning: str) -> Mark:
    return replace(mark, warning=f"{mark.warning} {warning}".strip())
