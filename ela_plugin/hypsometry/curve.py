"""A glacier's area by elevation, and the ELAs that follow from it alone."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, zero_in_gaps
from ..geo.geometry import points_of
from ..geo.grid import Grid
from ..geo.window import Window
from ..messages.errors import InputError
from .options import Ratios


@dataclass(frozen=True)
class ComparisonElas:
    """The classic hypsometric ELAs (m), named as the result fields."""

    ela_aar: float
    ela_aabr: float
    ela_ama: float
    ela_meg: float
    ela_thar: float


@dataclass(frozen=True, eq=False)
class Hypsometry:
    """The area (m²) below each elevation (m), as a rising curve that is straight between its points."""

    z: Array
    below: Array

    @classmethod
    def of_patches(cls, low: Array, high: Array, area: Array) -> Hypsometry:
        """The curve of patches whose area (m²) is spread evenly between two elevations (m). No bins are involved."""
        if not area.sum() > 0:
            raise InputError("The glacier has no area with an elevation.")
        low, high, area = (each[area > 0] for each in (low, high, area))
        high = np.maximum(high, low + 1e-3)
        density = area / (high - low)
        z = np.concatenate([low, high])
        order = np.argsort(z, kind="stable")
        per_metre = np.maximum(np.cumsum(np.concatenate([density, -density])[order]), 0)
        below = np.append(0.0, np.cumsum(per_metre[:-1] * np.diff(z[order])))
        return cls(z[order], below * area.sum() / below[-1])

    @classmethod
    def of_cells(cls, z: Array, area: Array, z_range: tuple[float, float] | None = None) -> Hypsometry:
        """The curve of a raster of elevations (m) and each cell's glacier area (m²), 0 outside.

        A cell spans as much elevation as the slope gives it. ``z_range`` is the surface's true lowest and
        highest point, by default the lowest and highest cell.
        """
        used = (area > 0) & ~np.isnan(z)
        if not used.any():
            raise InputError("The glacier has no cell with an elevation.")
        half_span = np.hypot(_step(z, 0), _step(z, 1))[used] / 2
        low, high = z_range or (z[used].min(), z[used].max())
        return cls.of_patches(
            np.clip(z[used] - half_span, low, high), np.clip(z[used] + half_span, low, high), area[used]
        )

    @classmethod
    def of_outline(cls, surface: Window | Grid, outline: BaseGeometry, cover: Array | None = None) -> Hypsometry:
        """The curve of the cells of ``surface``, each weighted by its true area inside ``outline``.

        ``cover`` is each cell's share inside it, where the caller has that already.
        """
        share = surface.coverage(outline) if cover is None else cover
        area = share * (surface.cell_areas() if isinstance(surface, Window) else surface.cell**2)
        edge = points_of(outline, surface.cell / 2)
        extremes = np.append(surface.sample(*edge.T), surface.values[share > 0.999])
        if np.isnan(extremes).all():
            raise InputError("The glacier has no cell with an elevation.")
        return cls.of_cells(surface.values, area, (np.nanmin(extremes), np.nanmax(extremes)))

    @property
    def area(self) -> float:
        """The whole area (m²)."""
        return float(self.below[-1])

    @property
    def z_min(self) -> float:
        return float(self.z[0])

    @property
    def z_max(self) -> float:
        return float(self.z[-1])

    @cached_property
    def _deficit(self) -> Array:
        """Σ A·(E − z) over the area below each elevation E of the curve."""
        return np.append(0.0, np.cumsum((self.below[1:] + self.below[:-1]) / 2 * np.diff(self.z)))

    @property
    def mean(self) -> float:
        """The mean elevation (m), weighted by area."""
        return self.z_max - float(self._deficit[-1]) / self.area

    def area_below(self, z: Array) -> Array:
        """The area (m²) below each elevation (m)."""
        return np.interp(z, self.z, self.below)

    def aar(self, ratio: float | Array) -> Array:
        """The elevation that has ``ratio`` of the area above it."""
        return np.interp((1 - np.asarray(ratio)) * self.area, self.below, self.z)

    def aabr(self, ratio: float | Array) -> Array:
        """The E at which Σ_above A·(z − E) = ratio · Σ_below A·(E − z) (Osmaston 2005)."""
        ratio = np.asarray(ratio, float)
        ela, mean, area = np.full(ratio.shape, self.mean), self.mean, self.area
        for _ in range(30):  # Newton's method; the balance is convex or concave throughout.
            point, below = np.maximum(self.z.searchsorted(ela) - 1, 0), self.area_below(ela)
            deficit = self._deficit[point] + (self.below[point] + below) / 2 * (ela - self.z[point])
            step = (area * (mean - ela) - (ratio - 1) * deficit) / (area + (ratio - 1) * below)
            ela = ela + step
            if np.abs(step).max() < 1e-6:
                break
        return ela

    def thar(self, ratio: float | Array) -> Array:
        """The elevation (m) at ``ratio`` of the way from the toe to the head."""
        return self.z_min + np.asarray(ratio) * (self.z_max - self.z_min)

    def elas(self, ratios: Ratios) -> ComparisonElas:
        """The ELAs (m) by AAR, AABR, mean, median and THAR."""
        return ComparisonElas(
            float(self.aar(ratios.aar)),
            float(self.aabr(ratios.aabr)),
            self.mean,
            float(self.aar(0.5)),
            float(self.thar(ratios.thar)),
        )

    def bands(self, height: float) -> tuple[Array, Array]:
        """Band edges on multiples of ``height`` (m), and the area (m²) between them."""
        edges = height * np.arange(np.floor(self.z_min / height), np.ceil(self.z_max / height) + 1)
        return edges, np.diff(self.area_below(edges))


def _step(z: Array, axis: int) -> Array:
    """The smaller change in elevation to a neighbour along ``axis``, so that a cliff beside a cell is not in it."""
    change = np.abs(np.diff(z, axis=axis, prepend=np.nan, append=np.nan)).swapaxes(0, axis)
    return zero_in_gaps(np.fmin(change[1:], change[:-1])).swapaxes(0, axis)
