"""The main job against the paper and on real DEMs. docs/validation.md shows these figures."""

import pytest

from validate import coverage as validate_coverage
from validate import shape as validate_shape
from validate import swiss as validate_swiss


def swiss_figures():
    cases, of_all = validate_swiss.compared()
    return [*(figure for own in cases.values() for figure in own), *of_all]


@pytest.mark.parametrize(
    "measure",
    [
        swiss_figures,
        validate_shape.rhone_figures,
        validate_shape.oetztal_figures,
        validate_shape.tian_shan_figures,
        validate_shape.hypsometric_figures,
    ],
)
def test_every_target_is_met(qgis_app, data, measure):
    judged = [figure for figure in measure() if figure.met is not None]
    assert judged
    assert [figure for figure in judged if not figure.met] == []


def test_intervals_hold_the_true_ela_as_often_as_they_claim():
    covered, bias, _ = validate_coverage.coverage(validate_coverage.CASES[0], glaciers=150, simulations=300)
    assert 0.91 <= covered <= 0.99
    assert abs(bias) < 8
