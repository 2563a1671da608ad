"""A stage's ELA less a reference's, with the errors that both share taken out."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..climate.difference import Change, Ela, ela_change, pooled
from ..climate.options import ChangeOptions
from ..climate.uplift import lowered
from ..hypsometry.budget import combined
from ..reconstruction.result import Reconstruction
from .marks import Mark
from .options import UpliftOptions


@dataclass(frozen=True, eq=False)
class DatedEla:
    """A calibrated ELA (m) with its age (ka), ready to be compared with another.

    ``shared`` holds, by name, the terms (m) of its error budget that act alike at every stage. ``ela.sd`` omits them.
    """

    ela: Ela
    shared: Mapping[str, float] = field(default_factory=dict)
    age: float = 0.0
    age_sd: float = 0.0

    @classmethod
    def of(cls, result: Reconstruction, mark: Mark) -> DatedEla:
        """A reconstruction's calibrated ELA, with the shared terms taken out of its error."""
        calibrated, shared = result.calibrated, [each for each in result.surface.terms if each.shared]
        sd = math.sqrt(max(calibrated.cal_sd**2 - combined(shared) ** 2, calibrated.cal_sd_m**2))
        by_name = {each.name: each.metres for each in shared}
        return cls(Ela(calibrated.ela_cal, sd, calibrated.cal_sd_m), by_name, mark.age or 0.0, mark.age_sd or 0.0)


def mean_ela(elas: Sequence[DatedEla], weights: Sequence[float]) -> DatedEla:
    """The weighted mean of several glaciers' ELAs (m), shared errors and ages."""
    age, age_sd = np.average([(each.age, each.age_sd) for each in elas], axis=0, weights=weights)
    names = sorted({name for each in elas for name in each.shared})
    shared = {name: float(np.average([each.shared.get(name, 0) for each in elas], weights=weights)) for name in names}
    return DatedEla(pooled([each.ela for each in elas], weights), shared, float(age), float(age_sd))


def uplift_since(age: float, age_sd: float, options: UpliftOptions) -> tuple[float, float]:
    """The uplift (m) since ``age`` (ka), and its deviation: a millimetre a year is a metre in a ka."""
    return options.uplift_rate * age, math.hypot(options.uplift_rate * age_sd, options.uplift_rate_sd * age)


def stage_change(own: DatedEla, reference: DatedEla, uplift: UpliftOptions, options: ChangeOptions) -> Change:
    """The change in ELA (m) and temperature (K) from ``reference``, less the uplift between their ages.

    A shared error counts only by the difference of its effects on the two.
    """
    uplift_m, uplift_sd = uplift_since(own.age - reference.age, math.hypot(own.age_sd, reference.age_sd), uplift)
    names = sorted({*own.shared, *reference.shared})
    unshared_sd = math.hypot(own.ela.sd, *(own.shared.get(name, 0) - reference.shared.get(name, 0) for name in names))
    return ela_change(lowered(replace(own.ela, sd=unshared_sd), uplift_m, uplift_sd), reference.ela, options)
