"""Monte Carlo draws of one branch: resample, add errors, refit, and draw the shear stress."""

from __future__ import annotations

from collections import Counter
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr, ndtri

from ..common.arrays import Array, Index, Mask
from .curves import (
    Curves,
    bed_fitter,
    best_curves,
    bounded_bed,
    bounded_width,
    expected_stress,
    ice_on,
    interpolated_bed,
)
from .options import BedModel, ModelOptions
from .profile import MIN_ELEVATIONS, MIN_WIDTHS, BranchProfile, Points, Profile
from .separable import Resample
from .width import FOR_DRAWS, fit_width


class BranchSampler:
    """The Monte Carlo's draws for one branch. ``redrawn`` counts those that were unusable, by cause."""

    def __init__(self, branch: BranchProfile, profile: Profile, options: ModelOptions) -> None:
        self.redrawn: Counter[str] = Counter()
        self._branch, self._options = branch, options
        self._is_surface, self._share = profile.is_surface, branch.area / profile.area
        self.bed_fitter = bed_fitter(branch, self._share)
        self._bed_rng, self._width_rng = (_random_stream(branch, options.seed, number) for number in (0, 1))
        # One glacier's branches share the error of eq. 6, and the DEM's. Drawn apart, they would average away.
        self._stress_rng, self._bias_rng = (
            _random_stream(profile.branches[0], options.seed, number) for number in (2, 3)
        )

    @cached_property
    def best(self) -> tuple[Curves, float]:
        """The fit to all points, and the branch's shape factor."""
        return best_curves(self._branch, self._is_surface, self._options, self.bed_fitter)

    def draw(self, count: int) -> Curves:
        """``count`` draws of the branch's bed, ice and width (m)."""
        branch = self._branch
        bed = self._draw_bed(count)
        if self._options.z_bias_sd:
            bed += self._options.z_bias_sd * self._bias_rng.standard_normal(count)
        widths = fit_width(self.resample_widths(count), FOR_DRAWS.for_share(self._share))
        width = bounded_width(widths, branch.width.values)
        if self._is_surface:
            return Curves(branch.length, bed, np.broadcast_to(0.0, bed.shape), width, np.full(count, np.nan))
        stress = self.draw_stress(bed)
        ice = ice_on(bed, branch.length, stress / self.best[1], self._options)
        return Curves(branch.length, bed, ice, width, stress)

    def resample_elevations(self, count: int) -> Resample:
        return self._resample(self._branch.elevation, self._options.z_sd, MIN_ELEVATIONS, count, self._bed_rng)

    def resample_widths(self, count: int) -> Resample:
        return self._resample(self._branch.width, self._options.w_sd, MIN_WIDTHS, count, self._width_rng)

    def _resample(self, points: Points, error: float, least: int, count: int, rng: Generator) -> Resample:
        """``count`` bootstrap samples of at least ``least`` distinct points, with a normal ``error`` (m) added."""
        size = min(len(points), self._options.independent_points)
        picks = rng.integers(len(points), size=(size, count))
        sparse = np.flatnonzero(_too_few(picks, least))
        while sparse.size:
            self.redrawn["too few distinct points"] += sparse.size
            picks[:, sparse] = rng.integers(len(points), size=(size, sparse.size))
            sparse = sparse[_too_few(picks[:, sparse], least)]
        values = points.values.take(picks) + error * rng.standard_normal(picks.shape)
        return Resample(points.x / self._branch.length, picks, values)

    def _draw_bed(self, count: int) -> Array:
        """The bed (m) of ``count`` draws, shaped (nodes, draws)."""
        points, options = self._branch.elevation, self._options
        if options.bed_model == BedModel.EXPONENTIAL:
            fit = self.bed_fitter.refit(self.resample_elevations(count), options.z_sd)
            return bounded_bed(fit, points.values)
        # A curve through every point has no scatter to resample. Its errors are drawn at independent
        # points and shared by the stations between them.
        u = points.x / self._branch.length
        knots = u[np.linspace(0, len(u) - 1, min(len(u), options.independent_points)).round().astype(int)]
        errors = options.z_sd * self._bed_rng.standard_normal((len(knots), count))
        return interpolated_bed(u, points.values[:, None]) + interpolated_bed(knots, errors)

    def draw_stress(self, bed: Array) -> Array:
        """The basal shear stresses (Pa) of the draws."""
        expected, spread = expected_stress(bed, self._options), 1000 * self._options.tau_sd
        if spread == 0:
            return expected
        chance, again = self._stress_rng.random((2, len(expected)))
        unusable = ndtr(-expected / spread)
        self.redrawn["a shear stress of zero or less"] += int(np.sum(chance <= unusable))
        # A second draw from the usable range alone is the same as drawing until one is usable.
        chance = np.where(chance <= unusable, unusable + again * (1 - unusable), chance)
        return np.maximum(expected + spread * ndtri(chance), 0)


def _random_stream(branch: BranchProfile, seed: int, number: int) -> Generator:
    """The branch's own random stream, so that neither row order nor the other glaciers in a run have a say."""
    entropy = [seed, branch.number, round(branch.length)]
    return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(number,)))


def _too_few(picks: Index, least: int) -> Mask:
    """The draws with under ``least`` distinct picks."""
    # One bit for each pick, some sharing theirs: a draw with enough bits need not be sorted.
    bits = np.bitwise_or.reduce(1 << (picks & 31), axis=0)
    for _ in range(least - 1):
        bits &= bits - 1
    doubtful = bits == 0
    if doubtful.any():
        doubtful[doubtful] = 1 + np.count_nonzero(np.diff(np.sort(picks.T[doubtful])), axis=1) < least
    return doubtful
