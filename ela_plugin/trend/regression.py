"""Weighted least squares for values that scatter by their own errors, and by more."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.optimize import brentq

from ..common.arrays import Array
from ..messages.wording import HALF_INTERVAL

#: No value counts as more exact than this (m), so that every weight is finite.
_LEAST_SD = 1e-3


@dataclass(frozen=True, eq=False)
class Regression:
    """A weighted least-squares fit.

    ``variances`` are each value's own plus ``scatter`` squared: what the errors leave unexplained. ``misfit`` is the
    reduced chi-square, which is 1 wherever there is such scatter. A value's ``leverage`` is its own share in the fit at
    its place.
    """

    coefficients: Array
    covariance: Array
    residuals: Array
    variances: Array
    leverage: Array
    scatter: float
    misfit: float

    @property
    def freedom(self) -> int:
        return len(self.residuals) - len(self.coefficients)

    @property
    def half_interval(self) -> float:
        """Half of a 95 % interval, in standard deviations.

        Student's t on the residuals' own size (Knapp & Hartung 2003), but no less than the stated errors give.
        """
        return max(float(stats.t.ppf(0.975, self.freedom)) * self.misfit**0.5, HALF_INTERVAL)

    @property
    def residual_sds(self) -> Array:
        return np.sqrt(self.variances * np.maximum(1 - self.leverage, 0))

    @property
    def left_out(self) -> Array:
        """Each value less the fit to the others, at the same weights. NaN if they give none there."""
        return self.residuals / np.where(self.leverage < 1 - 1e-9, 1 - self.leverage, np.nan)

    def variance_at(self, terms: Array) -> Array:
        """The variance of the fit, where its terms are ``terms[..., term]``."""
        return np.einsum("...i,ij,...j->...", terms, self.covariance, terms)

    def chance_of(self, chosen: slice) -> float:
        """The probability of coefficients as far from zero as the ``chosen`` ones, were they all zero."""
        values = self.coefficients[chosen]
        square = float(values @ np.linalg.solve(self.covariance[chosen, chosen], values))
        by_residuals = stats.f.sf(square / len(values) / max(self.misfit, 1e-12), len(values), self.freedom)
        return float(max(by_residuals, stats.chi2.sf(square, len(values))))


def regress(terms: Array, values: Array, sds: Array) -> Regression:
    """The weighted fit of ``values``, with any scatter beyond their ``sds`` (Paule & Mandel 1982).

    ``terms`` is ``[value, term]``. The scatter is that which makes the reduced chi-square 1.
    """

    def fitted(scatter: float) -> Regression:
        """The weighted least-squares fit, with this ``scatter`` (m) added to each glacier's own error."""
        variances = np.maximum(sds**2 + scatter**2, _LEAST_SD**2)
        weighted = terms / variances[:, None]
        covariance = np.linalg.inv(terms.T @ weighted)
        coefficients = covariance @ (weighted.T @ values)
        residuals = values - terms @ coefficients
        leverage = np.einsum("ni,ij,nj->n", terms, covariance, weighted)
        misfit = float(np.sum(residuals**2 / variances)) / (len(values) - terms.shape[1])
        return Regression(coefficients, covariance, residuals, variances, leverage, scatter, misfit)

    plain = fitted(0.0)
    if plain.misfit <= 1:
        return plain
    # At this scatter, even the plain fit's residuals would be too small.
    most = 2 * float(np.sqrt(np.sum(plain.residuals**2) / plain.freedom))
    return fitted(float(brentq(lambda scatter: fitted(scatter).misfit - 1, 0.0, most, xtol=1e-9)))
