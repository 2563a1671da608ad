"""The unit of moraines' ages."""

import pytest

from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.stages.ages import in_ka, with_uplift_warnings
from ela_qgis.ela_plugin.stages.marks import Mark
from ela_qgis.ela_plugin.stages.options import AgeUnit, UpliftOptions


def dated(*ages):
    return [Mark(str(age), None, age=age, age_sd=age / 10) for age in ages]


@pytest.mark.parametrize(
    ("ages", "unit", "field", "oldest", "doubted"),
    [
        ((700, 40), AgeUnit.UNSTATED, "age", 700, True),
        ((18_500, 170), AgeUnit.UNSTATED, "age", 18_500, True),
        ((65, 12.1), AgeUnit.UNSTATED, "age", 65, False),
        ((140, 20), AgeUnit.UNSTATED, "Age_ka", 140, False),
        ((140, 20), AgeUnit.KA, "age", 140, False),
        ((700, 40), AgeUnit.YEARS, "age", 0.7, False),
        ((18.5, 12.1), AgeUnit.YEARS, "age", 0.0185, True),
    ],
)
def test_ages_come_in_ka_and_those_unlike_their_unit_are_doubted(ages, unit, field, oldest, doubted):
    marks = in_ka(dated(*ages), unit, field)
    assert (marks[0].age, marks[0].age_sd) == pytest.approx((oldest, oldest / 10))
    for mark in marks:
        mark.checked(said := Monitor())
        assert ["AGE_UNIT" in each for each in said.warnings] == [True] * doubted


@pytest.mark.parametrize("rate", [5, -5])
def test_great_uplift_is_doubted(rate):
    recent, old = with_uplift_warnings(dated(20, 140), UpliftOptions(rate))
    assert not recent.warning
    assert f"{140 * rate} m of uplift" in old.warning
