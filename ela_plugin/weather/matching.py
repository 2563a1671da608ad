"""Which of several outlines the measurements belong to.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..glaciers.glacier import Site
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..messages.wording import listed
from ..tables.observations import Observations
from ..tables.options import ObservationFormat
from ..tables.table import words

#: An outline may be this many times larger or smaller than the measured glacier, which it shows in another year.
_AREA_RATIO = 1.3


@dataclass(frozen=True, eq=False)
class CandidateOutline:
    """An outline that the measurements may belong to.

    ``labels`` are the texts among an outline's attributes.
    """

    id: str
    site: Site
    labels: Sequence[str] = ()


def measured_glacier(
    candidates: Sequence[CandidateOutline], observations: Observations, chosen: str = "", monitor: Monitor = UNWATCHED
) -> CandidateOutline:
    """The measured outline: the one chosen, the only one, the one that the table names, or that of its area."""
    ids = listed([candidate.id for candidate in candidates], 12)
    if chosen.strip():
        found = [candidate for candidate in candidates if candidate.id == chosen.strip()]
        if not found:
            raise InputError(
                f"{ObservationFormat.called('observed_glacier')} is '{chosen}', but the outlines' ids are {ids}. "
                "Check ID_FIELD."
            )
        return found[0]
    if len(candidates) == 1:
        return candidates[0]
    # A bare number in the table may equal a row number by chance.
    names = {words(name) for name in observations.names if not name.isdigit()} - {""}
    found = [each for each in candidates if names.intersection(map(words, [each.id, *each.labels]))]
    if len(found) == 1:
        monitor.note(f"The measurements belong to glacier {found[0].id}, which the table names.")
        return found[0]
    found = [each for each in found or candidates if _has_measured_area(each, observations, monitor)]
    if len(found) != 1:
        raise InputError(
            f"There are {len(candidates)} outlines, and it is not clear which one the measurements belong to. "
            f"Set {ObservationFormat.called('observed_glacier')} to its id: {ids}."
        )
    monitor.warn(
        f"The measurements were given to glacier {found[0].id}, the only outline of about their area. Set "
        f"{ObservationFormat.called('observed_glacier')} to confirm or change that."
    )
    return found[0]


def check_measured_area(area: float, observations: Observations, monitor: Monitor) -> None:
    """Warn if the outline's ``area`` (m²) is not about that of the measured glacier."""
    areas = _areas(observations)
    if areas and not _is_near(area, areas):
        monitor.warn(
            f"The outline has {area / 1e6:.2f} km², but the measured glacier {areas[-1]:.2f} km². Check that they "
            "are the same glacier, at about the same time."
        )


def _areas(observations: Observations) -> list[float]:
    return [survey.area for survey in observations.surveys if not np.isnan(survey.area)]


def _is_near(area: float, measured_km2: Sequence[float]) -> bool:
    return any(each / _AREA_RATIO <= area / 1e6 <= each * _AREA_RATIO for each in measured_km2)


def _has_measured_area(candidate: CandidateOutline, observations: Observations, monitor: Monitor) -> bool:
    """Whether the outline's area is about that of the observed glacier."""
    monitor.check()
    try:
        return _is_near(candidate.site.localise(Monitor()).require_outline().area, _areas(observations))
    except InputError:
        return False  # The glacier's own run reports it.
