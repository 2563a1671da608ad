"""The bed as two exponentials, Keeler et al. (2021) eq. 3: z = a·e^(bu) + c·e^(du), with u = x/L."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..common.arrays import Array
from .polish import Effort, for_best_fit, polish
from .separable import Resample, solve_pairs

#: A faster term dies out between two stations, and so fits one point instead of the valley.
MAX_RATE = 20.0
#: As the rates meet, a and c grow without bound and cancel, while the curve no longer changes.
MIN_GAP = 0.01
#: The second term shapes the head if its rate is the lower, and else the toe.
_GAPS = np.outer([-1, 1], [MIN_GAP, 0.7, 1.4, 2.1, 3, 4, 5.5, 7.5, 10, 14, MAX_RATE]).ravel()
_RATES = np.sinh(np.linspace(-np.arcsinh(MAX_RATE / 0.2), np.arcsinh(MAX_RATE / 0.2), 481)) * 0.2
#: The rates that draws may take at each gap, in standard errors from the best.
_RATE_OFFSETS = np.array([-4, -1.5, 0, 1.5, 4])
#: A branch with less of the area than this does without the farthest of them.
_MINOR_SHARE = 0.25
#: A draw only adds to a median and a deviation, and one standard error is some 6 % of its squared error.
_FOR_DRAWS = Effort(7, 1e-3)
_MOST_SEARCHED = 100  # Points; longer profiles are thinned for the search on the grid.
#: Polishing takes less off the grid's squared error than this factor, and this many metres.
_POLISH_GAIN, _GRID_ERROR = 1.2, 4.0


@dataclass(frozen=True, eq=False)
class BedFit:
    """One fit a draw. ``rates`` are b and d − b; ``span`` is where the draw has points."""

    rates: Array
    coefficients: Array
    span: tuple[Array, Array]

    def at(self, u: Array) -> Array:
        """The bed's elevations (m) at ``u``, shaped (positions, draws).

        Beyond a draw's first and last point the bed runs on straight: an exponential would run wild.
        """
        rates = np.cumsum(self.rates, axis=0)
        z, second = np.outer(u, rates[0]), np.outer(u, rates[1])
        for term, coefficient in zip((z, second), self.coefficients):
            np.exp(term, out=term)
            term *= coefficient
        z += second
        head, toe = self.span
        for end, side, rows in ((head, -1, u < head.max()), (toe, 1, u > toe.min())):
            if rows.any():
                parts, beyond = self.coefficients * np.exp(rates * end), u[rows, None] - end
                z[rows] = np.where(side * beyond > 0, parts.sum(axis=0) + (rates * parts).sum(axis=0) * beyond, z[rows])
        return z


@dataclass(frozen=True, eq=False)
class BedFitter:
    """Least squares of the elevations ``z`` at the sorted positions ``u``, and of resamples of them.

    A branch with a small ``share`` of the glacier's area moves the ELA little, and is fitted less finely.
    """

    u: Array
    z: Array
    share: float = 1.0
    #: The fits that were tried, best first.
    _best: list[BedFit] = field(default_factory=list, init=False)

    @property
    def best(self) -> BedFit:
        """The fit to all points."""
        if not self._best:
            self.fit_together([self])
        return self._best[0]

    @staticmethod
    def fit_together(fitters: Sequence[BedFitter]) -> None:
        """Find the ``best`` of several, which takes hardly longer than that of one."""
        for count in {len(each.u) for each in fitters}:
            tries = [(each, start) for each in fitters if len(each.u) == count for start in each._starts()]
            u, z, starts = (np.array(rows).T for rows in zip(*((each.u, each.z, start) for each, start in tries)))
            effort = for_best_fit(np.array([each.share for each, _ in tries]))
            rates, coefficients, errors = _polished(u, z, starts, effort)
            for column in np.argsort(errors, kind="stable"):
                fitter = tries[column][0]
                fitter._best.append(
                    BedFit(rates[:, [column]], coefficients[:, [column]], (fitter.u[:1], fitter.u[-1:]))
                )

    def _starts(self) -> Array:
        """The rates from which polishing starts, one row each: the minimum on each side of the gap, if it could win."""
        sides = self._errors.reshape(2, -1).argmin(axis=1) + np.array([0, self._errors.size // 2])
        errors = self._errors.ravel()[sides]
        gap, rate = np.unravel_index(sides[errors < _POLISH_GAIN * errors.min() + _GRID_ERROR**2], self._errors.shape)
        return np.column_stack([_RATES[rate], _GAPS[gap]])

    def refit(self, sample: Resample, z_sd: float) -> BedFit:
        """Each draw's best fit among rates that lie along the valley of the squared error.

        ``z_sd`` (m) is the error added to the draws, which tells how far from the valley's floor they stray.
        """
        floor = self._errors.min(axis=1)
        # One standard error away, a draw's squared error has risen by the variance of one point.
        rise = (floor + z_sd**2) / len(sample.picks)
        width = np.maximum((self._errors <= (floor + rise)[:, None]).sum(axis=1), 1) / 2
        spread = _RATE_OFFSETS if self.share > _MINOR_SHARE else _RATE_OFFSETS[1:-1]
        rates = np.interp(self._errors.argmin(axis=1)[:, None] + spread * width[:, None], range(len(_RATES)), _RATES)
        candidates = np.hstack([self.best.rates, [rates.ravel(), np.repeat(_GAPS, len(spread))]])
        best, coefficients = sample.best_of(*_terms(sample.u[:, None], candidates)[:2])
        rates, effort = candidates[:, best], _FOR_DRAWS.for_share(self.share)
        if effort.steps:
            rates, coefficients, _ = _polished(sample.u.take(sample.picks), sample.y, rates, effort)
        return BedFit(rates, coefficients, sample.span)

    @cached_property
    def _errors(self) -> Array:
        """The mean squared error, shaped (gaps, rates). A pair's second term is a product, and so are its sums."""
        every = len(self.u) // _MOST_SEARCHED + 1
        u, z = self.u[::every], self.z[::every]
        first, factor = np.exp(np.outer(u, _RATES)), np.exp(np.outer(_GAPS, u))
        square, each_gap = first * first, (len(_GAPS), 1)
        alone, with_z = np.tile(square.sum(axis=0), each_gap), np.tile(z @ first, each_gap)
        gained, *_ = solve_pairs(alone, factor @ square, factor**2 @ square, with_z, (factor * z) @ first)
        return np.maximum(z @ z - gained, 0) / len(z)


def _polished(u: Array, z: Array, start: Array, effort: Effort) -> tuple[Array, Array, Array]:
    """The fits after Levenberg–Marquardt steps. Each stays on its side of the gap."""
    most = np.full(start.shape[1], MAX_RATE)
    low, high = np.where(start[1] < 0, [[-MAX_RATE], [-MIN_GAP]], [[MIN_GAP], [MAX_RATE]])
    return polish(_terms, u, z, start, np.array([[-most, low], [most, high]]), effort)


def _terms(u: Array, rates: Array) -> tuple[Array, Array, Callable[[Array, Array], list[Array]]]:
    """e^(bu) and e^(du), for the rates b and d − b."""
    first, second = np.exp(rates[0] * u), np.exp((rates[0] + rates[1]) * u)

    def derivatives(a: Array, c: Array) -> list[Array]:
        by_gap = c * u * second
        return [a * u * first + by_gap, by_gap]

    return first, second, derivatives
