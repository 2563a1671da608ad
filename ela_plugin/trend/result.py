"""A fitted trend: its ELA at any place, its gradient, and each glacier's residual."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..geo.frame import WGS84, LocalFrame
from .axes import RangeAxes, TrendForm
from .regression import Regression

#: A trend or a curvature is significant if chance would give it less often than this: the usual level.
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class TrendSummary:
    """A trend's ELA, gradient and skill.

    Named as the fields of ``TRENDS``, in m, m/km and degrees. The gradient is that at ``lon``, ``lat``.
    """

    form: str
    n_glaciers: int
    lon: float
    lat: float
    ela_centre: float
    centre_sd: float
    gradient: float
    grad_sd: float
    grad_lo: float
    grad_hi: float
    azimuth: float
    azim_sd: float
    azim_lo: float
    azim_hi: float
    grad_east: float
    east_sd: float
    grad_north: float
    north_sd: float
    k_95: float
    p_value: float
    scatter: float
    rmse_left: float
    rmse_mean: float


@dataclass(frozen=True)
class TrendResidual:
    """One glacier against the trend (m), named as the result fields."""

    ela_trend: float
    trend_sd: float
    residual: float
    resid_sd: float
    resid_left: float


@dataclass(frozen=True, eq=False)
class Trend:
    """A fitted trend of the ELA.

    ``xy`` are the glaciers' centroids in ``frame``, and ``extent`` the ground that the trend is mapped on.
    ``shared_sd`` (m) is the error that all the ELAs have alike, and ``own_sds`` the rest of each one's.
    """

    frame: LocalFrame
    xy: Array
    elas: Array
    own_sds: Array
    shared_sd: float
    extent: BaseGeometry
    axes: RangeAxes
    form: TrendForm
    regression: Regression

    def at(self, xy: Array) -> tuple[Array, Array]:
        """The ELA and its error (m) at the places ``xy[..., 2]`` of the frame."""
        terms = self.axes.terms(xy, self.form)
        return terms @ self.regression.coefficients, np.sqrt(self.regression.variance_at(terms) + self.shared_sd**2)

    @cached_property
    def glaciers(self) -> tuple[TrendResidual, ...]:
        """Each glacier against the trend (m), in the order that they were given."""
        fit = self.regression
        columns = (*self.at(self.xy), fit.residuals, fit.residual_sds, fit.left_out)
        return tuple(TrendResidual(*row) for row in np.transpose(columns).tolist())

    @cached_property
    def summary(self) -> TrendSummary:
        """The trend's form, and its ELA (m) and slope at the centre, as the result fields hold them."""
        fit, count = self.regression, len(self.elas)
        lon, lat = self.frame.xy_to(self.axes.centre[:1], self.axes.centre[1:], WGS84)[:, 0]
        ela, sd = self.at(self.axes.centre)
        from_mean = (self.elas - self.elas.mean()) * count / (count - 1)
        return TrendSummary(
            form=self.form.name.lower(),
            n_glaciers=count,
            lon=float(lon),
            lat=float(lat),
            ela_centre=float(ela),
            centre_sd=float(sd),
            **self._gradient(),
            k_95=fit.half_interval,
            p_value=fit.chance_of(slice(1, None)),
            scatter=fit.scatter,
            rmse_left=float(np.sqrt(np.nanmean(fit.left_out**2))),
            rmse_mean=float(np.sqrt(np.mean(from_mean**2))),
        )

    def _gradient(self) -> dict[str, float]:
        """The gradient (m/km) and its direction (degrees) at the centre, with their errors, by field."""
        fit, matrix = self.regression, self.axes.to_gradient(self.form)
        rise, covariance = matrix @ fit.coefficients, matrix @ fit.covariance @ matrix.T
        size, azimuth = float(np.hypot(*rise)), float(np.arctan2(*rise))
        uphill, sideways = np.array([[np.sin(azimuth), np.cos(azimuth)], [np.cos(azimuth), -np.sin(azimuth)]])
        sd, half = float(np.sqrt(uphill @ covariance @ uphill)), fit.half_interval
        values = {"gradient": size, "grad_sd": sd, "azimuth": float(np.degrees(azimuth) % 360)}
        if self.form is TrendForm.LINE:  # Nothing is known across the line, so neither is the true direction.
            unknown = ("azim_sd", "azim_lo", "azim_hi", "grad_east", "east_sd", "grad_north", "north_sd")
            interval = {"grad_lo": size - half * sd, "grad_hi": size + half * sd}
            return {**values, **dict.fromkeys(unknown, np.nan), **interval}
        axes = np.array([uphill, sideways])
        turned = axes @ covariance @ axes.T
        least, most, low, high = _gradient_intervals(size, turned * half**2)
        east_sd, north_sd = np.sqrt(np.diag(covariance)).tolist()
        return {
            **values,
            "grad_lo": least,
            "grad_hi": most,
            "azim_sd": float(np.degrees(np.sqrt(turned[1, 1]) / size)) if np.isfinite(low) else np.nan,
            "azim_lo": float(np.degrees(azimuth + low) % 360),
            "azim_hi": float(np.degrees(azimuth + high) % 360),
            "grad_east": float(rise[0]),
            "east_sd": east_sd,
            "grad_north": float(rise[1]),
            "north_sd": north_sd,
        }


def _gradient_intervals(size: float, ellipse: Array) -> tuple[float, float, float, float]:
    """The least and greatest length, and angle (radians, clockwise), of the gradients within an ellipse round one.

    ``ellipse`` is a covariance along and across that gradient. The angles are Fieller's interval; they are NaN if the
    ellipse holds a level trend.
    """
    turn = np.linspace(0, 2 * np.pi, 1441)
    along, across = np.linalg.cholesky(ellipse) @ np.array([np.cos(turn), np.sin(turn)]) + [[size], [0]]
    lengths, angles = np.hypot(along, across), np.arctan2(across, along)
    if size**2 * np.linalg.inv(ellipse)[0, 0] <= 1:
        return 0.0, float(lengths.max()), np.nan, np.nan
    return float(lengths.min()), float(lengths.max()), float(angles.min()), float(angles.max())
