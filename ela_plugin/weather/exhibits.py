"""A glacier's section in the report on the mass-balance ensemble."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..messages.monitor import UNWATCHED, Monitor
from ..messages.wording import rounded
from ..report.document import Listing, Picture
from .ensemble import MemberRuns, spread
from .figures import season_picture, years_picture
from .massbalance import MassBalance
from .skill import Skill


def weather_exhibits(result: MassBalance, monitor: Monitor = UNWATCHED) -> list[Picture | Listing]:
    """The figures and tables of one glacier's result."""
    exhibits: list[Picture | Listing] = []
    for draw in (years_picture, season_picture):
        monitor.check()
        exhibits.append(draw(result))
    exhibits.append(_models(result))
    for skills, years in (
        (result.judged, "measured years kept out of calibration"),
        (result.fitted, "calibration years"),
    ):
        if skills:
            exhibits.append(_skill_table(skills, years))
    rows = [(runs.name.title(), _parameters(runs)) for runs in result.groups[:-1]]
    return [*exhibits, Listing("Mean ± 1 sd over each model's members.", ("Model", "Parameters"), rows)]


def _number(value: float, digits: int = 0) -> str:
    if np.isinf(value):
        return "above the summit" if value > 0 else "below the toe"
    return rounded(value, digits)


def _models(result: MassBalance) -> Listing:
    header = ("Model", "ELA (m)", "Balanced-budget ELA (m)", "Annual balance (m w.e.)")
    rows = [
        (runs.name.title(), _number(runs.mean_ela), _number(runs.balanced_ela), _number(runs.b_annual.mean(), 2))
        for runs in result.groups
    ]
    return Listing("Means over the years.", header, rows)


def _parameters(runs: MemberRuns) -> str:
    """Each parameter's mean and spread over one model's members, as text."""
    names = ("c_prec", *runs.members[0].model.parameters)
    values = np.array([[member.c_prec, *member.values] for member in runs.members])
    texts = []
    for name, mean, sd in zip(names, values.mean(axis=0), spread(values)):
        digits = max(2 - int(np.floor(np.log10(abs(mean)))), 0)
        texts.append(f"{name} {_number(mean, digits)}" + ("" if np.isnan(sd) else f" ± {_number(sd, digits)}"))
    return ", ".join(texts)


def _skill_table(skills: Sequence[Skill], years: str) -> Listing:
    header = (
        "Model", "Annual RMSE (m w.e.)", "Bias (m w.e.)", "Winter RMSE (m w.e.)", "Mean ELA error (m)",
        "Years inside the 95 % interval",
    )  # fmt: skip
    rows = [
        (
            skill.name.capitalize(),
            *(_number(value, 2) for value in (skill.rmse, skill.bias, skill.winter_rmse)),
            _number(skill.ela_error),
            "–" if skill.inside is None or not skill.years else f"{skill.inside} of {skill.years}",
        )
        for skill in skills
    ]
    caption = f"Skill in the {years}, under the weather as it is. The baseline predicts the calibration years' mean."
    return Listing(caption, header, rows)
