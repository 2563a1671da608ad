"""Slips of the hand in a layer of transects: a mistyped number, or two samplings merged under one name.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Array
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..model.typos import stray_elevations
from .measurements import Transect, by_branch

#: A typed width that differs this many times from the sampled one and from both neighbours has a digit wrong.
_TYPO_FACTOR = 5.0
#: Samplings were merged if, of at least so many steps, this share lies this far off a multiple of the usual one.
_FEWEST_STEPS, _UNEVEN_SHARE, _OFF_STEP = 8, 0.4, 0.02
_TOO_NEAR, _TOO_FAR = (1.5, 100), (3, 500)  # The factor and the metres of slack in ``_is_misplaced``.


def require_one_sampling(trunk: Array, outline_areas: Array) -> None:
    """Refuse the rows of several samplings that pass for one glacier's.

    ``trunk`` holds the distances (m) of the trunk's sampled rows. One sampling spaces them evenly, each once.
    """
    steps = np.diff(np.sort(trunk))
    is_merged = len(np.unique(outline_areas[~np.isnan(outline_areas)].round())) > 1
    if len(steps) >= _FEWEST_STEPS and not is_merged:
        multiples = steps / max(float(np.median(steps)), 1e-6)
        is_merged = float(np.mean((steps < 0.01) | (np.abs(multiples - multiples.round()) > _OFF_STEP))) > _UNEVEN_SHARE
    if is_merged:
        raise InputError(
            "Its transects come from several samplings, such as two stages merged into one layer, and would be "
            "blended. Give each stage a 'glacier_id' of its own, or name it in a field called 'stage'."
        )


def check_typos(
    transects: Sequence[Transect], sampled_widths: Sequence[float], is_surface: bool, monitor: Monitor
) -> None:
    """Warn of elevations, widths and distances that seem mistyped.

    They are used as they stand, since only their owner knows what was meant.
    """
    sampled, field = dict(zip(transects, sampled_widths)), "surface_z" if is_surface else "bed_z"

    def warn(transect: Transect, problem: str) -> None:
        monitor.warn(
            f"At {transect.dist_m:,.0f} m on branch {transect.branch}, {problem}. If that is a typo, the ELA is wrong: "
            "correct the value, or delete the transect."
        )

    for own in by_branch(transects).values():
        known = list({each.dist_m: each for each in own if not np.isnan(getattr(each, field))}.values())
        x, z = np.array([(each.dist_m, getattr(each, field)) for each in known]).reshape(-1, 2).T
        for index, expected in stray_elevations(x, z):
            warn(known[index], f"'{field}' is {z[index]:,.0f} m where its neighbours suggest {expected:,.0f} m")
        for number, each in enumerate(own):
            beside = [other for other in own[max(number - 1, 0) : number + 2] if other is not each]
            usual = np.array([sampled[each], *(other.width_m for other in beside)])
            usual = usual[usual > 0]
            is_typed = each.width_m > 0 and not np.isclose(each.width_m, sampled[each], 0.01) and usual.size > 1
            if is_typed and not usual.min() / _TYPO_FACTOR < each.width_m < _TYPO_FACTOR * usual.max():
                warn(each, f"'width_m' is {each.width_m:,.0f} m where about {np.median(usual):,.0f} m is usual")
            if beside and all(_is_misplaced(each, other) for other in beside):
                warn(each, "'dist_m' does not fit the transect's place among its neighbours")


def _is_misplaced(transect: Transect, neighbour: Transect) -> bool:
    """Whether a station's distance does not fit its place.

    Along a centerline two stations are no nearer than in a straight line, and not many times farther.
    """
    if transect.station is None or neighbour.station is None:
        return False
    straight, along = np.hypot(*(transect.station - neighbour.station)), abs(transect.dist_m - neighbour.dist_m)
    return bool(straight > _TOO_NEAR[0] * along + _TOO_NEAR[1] or along > _TOO_FAR[0] * straight + _TOO_FAR[1])
