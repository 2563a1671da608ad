"""The Monte Carlo over all of a glacier's branches, in chunks so that memory stays bounded."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from ..messages.monitor import UNWATCHED, Monitor
from .balance import glacier_ela
from .bed import BedFitter
from .curves import NODES, Curves
from .draws import BranchSampler
from .options import BedModel, ModelOptions
from .profile import Profile

_DRAWS_PER_CHUNK = 1000
_CELLS_PER_CHUNK = 2_000_000
# glibc keeps freed memory up to twice the largest block that it has seen freed, and hands the rest back to the
# system. Unless it has seen one like this, a sixth of a run goes on fetching each branch's arrays anew.
np.empty(_CELLS_PER_CHUNK)


@dataclass(frozen=True, eq=False)
class Spread:
    """One standard deviation (m) over the draws, at each node."""

    bed: Array
    surface: Array
    width: Array


@dataclass(frozen=True, eq=False)
class Simulation:
    """The outcome of the Monte Carlo.

    ``ela`` (m) has one value a draw, NaN where a draw has no area; ``stress`` (Pa) is the trunk's.

    ``spreads`` (one a branch) and ``variance_shares`` are filled only when details are asked for.
    """

    best: tuple[Curves, ...]
    ela: Array
    stress: Array
    redrawn: Counter[str]
    spreads: tuple[Spread, ...]
    variance_shares: dict[str, float]


def simulate(
    profile: Profile, options: ModelOptions, monitor: Monitor = UNWATCHED, details: bool = False
) -> Simulation:
    """The ELAs (m) of resampled and perturbed measurements, as in the Monte Carlo of Keeler et al. (2021)."""
    samplers = [BranchSampler(branch, profile, options) for branch in profile.branches]
    if options.bed_model == BedModel.EXPONENTIAL:
        BedFitter.fit_together([sampler.bed_fitter for sampler in samplers])
    best = tuple(sampler.best[0] for sampler in samplers)
    points = max(max(len(branch.elevation), len(branch.width)) for branch in profile.branches)
    chunk = min(_DRAWS_PER_CHUNK, max(_CELLS_PER_CHUNK // max(points, len(NODES) * len(samplers)), 10))
    elas: list[Array] = []
    stresses: list[Array] = []
    moments = np.zeros((len(samplers), 2, 3, len(NODES)))
    one_source: list[Array] = []

    def draw_branches(start: int) -> Iterator[Curves]:
        """Each branch's draws of one chunk, in turn: holding them all is slower, and only the details need it."""
        for sampler in samplers:
            monitor.check(start / options.simulations)
            curves = sampler.draw(min(chunk, options.simulations - start))
            if sampler is samplers[0]:
                stresses.append(curves.stress)
            yield curves

    for start in range(0, options.simulations, chunk):
        drawn = list(draw_branches(start)) if details else []
        elas.append(glacier_ela(drawn or draw_branches(start), options))
        if details:
            moments += [_moments(*pair) for pair in zip(drawn, best)]
            one_source.append(_one_source_at_a_time(drawn, best, options))
    mean, mean_square = np.moveaxis(moments / options.simulations, 1, 0)
    spreads = tuple(Spread(*each) for each in np.sqrt(np.maximum(mean_square - mean**2, 0))) if details else ()
    shares = _variance_shares(np.hstack(one_source)) if details else {}
    redrawn = sum((sampler.redrawn for sampler in samplers), Counter[str]())
    return Simulation(best, np.concatenate(elas), np.concatenate(stresses), redrawn, spreads, shares)


def _moments(drawn: Curves, best: Curves) -> Array:
    """The sums over the draws of their departures (m) from the best fit, and of the squares."""
    departures = np.array([drawn.bed - best.bed, drawn.surface - best.surface, drawn.width - best.width])
    return np.array([departures.sum(axis=2), (departures**2).sum(axis=2)])


def _one_source_at_a_time(drawn: Sequence[Curves], best: Sequence[Curves], options: ModelOptions) -> Array:
    """ELAs with only the bed, only the width, or only the ice thickness drawn."""

    def mixed(draws: Curves, fit: Curves, source: str) -> Curves:
        """The best ``fit``, with only the curve ``source`` varied as in the ``draws``."""
        bed, ice, width = (
            np.broadcast_to(getattr(draws if name == source else fit, name), draws.bed.shape)
            for name in ("bed", "ice", "width")
        )
        return Curves(fit.length, bed, ice, width, draws.stress)

    return np.array(
        [glacier_ela([mixed(*pair, name) for pair in zip(drawn, best)], options) for name in ("bed", "width", "ice")]
    )


def _variance_shares(elas: Array) -> dict[str, float]:
    variances = np.nanvar(elas, axis=1)
    shares = variances / variances.sum() if variances.sum() > 1e-12 else np.zeros(3)
    return dict(zip(("bed", "width", "stress"), map(float, shares)))
