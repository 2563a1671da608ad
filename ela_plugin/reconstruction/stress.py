"""Each flowline's shear stress: as given, or fitted so that its profile meets the evidence.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from ..messages.monitor import UNWATCHED, Monitor
from ..messages.wording import listed
from .checks import warn_of_limit
from .evidence import MarginElevations
from .options import USUAL_TAU, ProfileOptions
from .profile import Flowline, IceProfile, march, march_network, start_of

#: Neighbouring candidates differ by this share.
_RESOLUTION = 0.005
#: Evidence says nothing of the stress if the whole range of it moves the surface there by less than this (m).
_LEAST_LEVERAGE = 5.0
#: A tributary's own evidence is clear if the misfit left is under this share of that range.
_CLEAR = 0.5


@dataclass(frozen=True, eq=False)
class Stresses:
    """The shear stresses (Pa) at each node of each flowline, and for each flowline where they came from."""

    values: list[Array]
    sources: list[str]

    @property
    def is_fitted(self) -> bool:
        """Whether evidence set any flowline's stress."""
        return not {"given", "default"}.issuperset(self.sources)


def choose_stresses(
    lines: Sequence[Flowline],
    given: Sequence[Array],
    evidence: Sequence[MarginElevations],
    options: ProfileOptions,
    monitor: Monitor = UNWATCHED,
) -> Stresses:
    """The shear stress along every flowline.

    ``given`` (Pa) is NaN where the stress is to be fitted, by least absolute misfit and trunk first.

    A tributary without clear evidence of its own takes the one stress that suits the whole network best.
    """
    if not any(np.isnan(each).any() for each in given):
        return Stresses(list(given), ["given"] * len(lines))
    count = int(np.log(options.tau_max / options.tau_min) / _RESOLUTION) + 2
    candidates, weight = 1000 * np.geomspace(options.tau_min, options.tau_max, count), options.weight
    trials = [np.where(np.isnan(each)[:, None], candidates, each[:, None]) / weight for each in given]
    together = march_network(lines, trials, monitor)
    common = _best_candidate(np.concatenate([_heights_above(*each) for each in zip(lines, together, evidence)]))
    surfaces: list[Array] = []
    values, sources, chosen = [], [], []
    for line, known, trial, own in zip(lines, given, trials, evidence):
        monitor.check()
        start = start_of(line, lines, surfaces)
        best = _best_candidate(_heights_above(line, march(line, trial, start), own), line.branch.flows_to is not None)
        number = common if best is None else best
        values.append(np.where(np.isnan(known), 1000 * USUAL_TAU if number is None else candidates[number], known))
        surfaces.append(march(line, values[-1][:, None] / weight, start))
        fallback = "default" if common is None else "network"
        sources.append("given" if not np.isnan(known).any() else fallback if best is None else own.source)
        chosen.append(number if line.branch.flows_to is None and sources[-1] != "given" else best)
    if "default" in sources:
        monitor.note(
            f"With nothing to fit it to, the shear stress was taken as {USUAL_TAU:g} kPa. Trimlines would set it."
        )
    _warn_of_limits(lines, chosen, sources, count, options, monitor)
    return Stresses(values, sources)


def misfits(profiles: Sequence[IceProfile], evidence: Sequence[MarginElevations]) -> Array:
    """The profiles' height (m) above each point of the evidence."""
    return np.concatenate(
        [_heights_above(profile.line, profile.surface[:, None], own)[:, 0] for profile, own in zip(profiles, evidence)]
    )


def _heights_above(line: Flowline, surfaces: Array, evidence: MarginElevations) -> Array:
    """How far (m) each column of ``surfaces`` stands above each point of the evidence."""
    return line.at(evidence.x, surfaces) - evidence.z[:, None]


def _best_candidate(errors: Array, must_be_clear: bool = False) -> int | None:
    """The column of ``errors`` (m) with the least misfit; None if the evidence does not tell them apart."""
    if not len(errors):
        return None
    # Rounded off below a metre, so that two points settle midway and not anywhere between them.
    misfit, leverage = np.hypot(errors, 1.0).mean(axis=0), np.ptp(errors, axis=1).mean()
    if leverage < _LEAST_LEVERAGE or (must_be_clear and misfit.min() > _CLEAR * leverage):
        return None
    return int(np.argmin(misfit))


def _warn_of_limits(
    lines: Sequence[Flowline],
    chosen: Sequence[int | None],
    sources: Sequence[str],
    count: int,
    options: ProfileOptions,
    monitor: Monitor,
) -> None:
    """Name the branches whose fit stopped at the least or the greatest stress."""
    for is_upper, end in enumerate((0, count - 1)):
        held = [number for number, best in enumerate(chosen) if best == end]
        if held:
            # Many outlines ask for other ice, and their ELA is none the worse. A large misfit has its own warning.
            trunks = [number for number in held if lines[number].branch.flows_to is None]
            tell = monitor.warn if any(sources[number] != "outline" for number in trunks) else monitor.note
            warn_of_limit(f"The fit of branch {listed([str(each) for each in held])}", bool(is_upper), options, tell)
