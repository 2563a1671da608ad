"""Glacier-wide balances and ELAs from balances by band, where the table does not give them.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.arrays import Array
from ..messages.monitor import Monitor
from ..tables.observations import MeasuredYear
from .bands import Bands
from .equilibrium import equilibrium_line

#: A profile that leaves more of the area unmeasured is a doubtful guide to the whole.
_UNMEASURED = 0.15


def completed_from_profiles(surveys: Sequence[MeasuredYear], bands: Bands, monitor: Monitor) -> list[MeasuredYear]:
    """The surveys, with glacier-wide balances (m w.e.) and ELAs (m) from their balances by band.

    Only where no year has the value: one table's measurements are not mixed with our reading of another.
    """
    surveys = list(surveys)
    for season in ("winter", "annual"):
        if all(np.isnan(getattr(survey, season)) for survey in surveys):
            for number, (profile, unmeasured) in _on_bands(surveys, season, bands).items():
                mean: dict[str, Any] = {season: float(profile @ bands.weights)}
                surveys[number] = replace(surveys[number], **mean)
                monitor.note(
                    f"Glacier-wide {season} balances were found from those by band, with this outline's areas."
                )
                if unmeasured > _UNMEASURED:
                    monitor.warn(
                        f"The {season} balances by band leave over {_UNMEASURED:.0%} of the glacier unmeasured, where "
                        "they were extrapolated. Give glacier-wide balances too."
                    )
    if all(np.isnan(survey.ela) for survey in surveys):
        for number, (profile, _) in _on_bands(surveys, "annual", bands).items():
            ela, measured = float(equilibrium_line(bands, profile)), surveys[number].profile
            if measured and np.isfinite(ela) and ela >= measured.z[~np.isnan(measured.annual)][0]:
                surveys[number] = replace(surveys[number], ela=ela)
                monitor.note("The measured ELAs are where the balances by band cross zero.")
    return surveys


def _on_bands(surveys: Sequence[MeasuredYear], season: str, bands: Bands) -> dict[int, tuple[Array, float]]:
    """Each usable profile at the bands, and the share of the area beyond it.

    Above, the balance stays as it is; below, it keeps the gradient of the lower half.
    """
    found = {}
    for number, survey in enumerate(surveys):
        values = getattr(survey.profile, season, np.empty(0))
        if survey.profile is None or (known := ~np.isnan(values)).sum() < 2:
            continue
        z, values, half = survey.profile.z[known], values[known], max(known.sum() // 2, 1)
        gradient = max((values[half] - values[0]) / (z[half] - z[0]), 0)
        profile = np.interp(bands.z, z, values) + gradient * np.minimum(bands.z - z[0], 0)
        reach = np.median(np.diff(z)) / 2
        found[number] = profile, 1 - float(np.ptp(bands.share_above(np.array([z[0] - reach, z[-1] + reach]))))
    return found
