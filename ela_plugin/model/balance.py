"""The ELA at which a glacier's net balance is zero, Keeler et al. (2021) eqs. 1 and 2."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..common.arrays import Array
from .curves import NODE_WEIGHTS, NODES, Curves
from .options import ModelOptions, Tributaries

#: Towards its ends the trunk thins to nothing. Beside thicker ice it counts as this share of its own thickest.
_THINNEST_SHARE = 0.25


def balanced_ela(surface: Array, area: Array, ratio: float = 1.0) -> Array:
    """The ELA (m) of each draw: the E at which Σ area·(surface − E)·k = 0, k being ``ratio`` below E and 1 above."""
    total = area.sum(axis=0)
    ela = np.einsum("ij,ij->j", surface, area) / np.where(total > 0, total, np.nan)
    for _ in range(0 if ratio == 1 else 50):  # Newton's method, which ends exactly on this broken line.
        weight = area * np.where(surface < ela, ratio, 1.0)
        previous, ela = ela, np.einsum("ij,ij->j", surface, weight) / np.where(total > 0, weight.sum(axis=0), np.nan)
        if not np.any(np.abs(ela - previous) > 1e-6):
            break
    return ela


def glacier_ela(branches: Iterable[Curves], options: ModelOptions) -> Array:
    """The ELA (m) of each draw, Keeler et al. (2021) eq. 2. The trunk comes first."""
    if options.tributaries == Tributaries.SUMMED and options.balance_ratio == 1:
        area, moment = np.sum(list(map(_integrals, branches)), axis=0)
        return moment / np.where(area > 0, area, np.nan)
    trunk, *tributaries = branches
    if options.tributaries == Tributaries.ADDED_AS_WIDTH:
        area = trunk.area + sum(area_added_to(trunk, tributary) for tributary in tributaries)
        return balanced_ela(trunk.surface, area, options.balance_ratio)
    surface = np.concatenate([each.surface for each in (trunk, *tributaries)])
    return balanced_ela(surface, np.concatenate([each.area for each in (trunk, *tributaries)]), options.balance_ratio)


def _integrals(branch: Curves) -> Array:
    """∫w dx and ∫w·(H+z) dx of each draw, which is all that a linear balance needs."""
    moment = branch.surface
    moment *= branch.width
    return branch.length * np.array([NODE_WEIGHTS @ branch.width, NODE_WEIGHTS @ moment])


def area_added_to(trunk: Curves, tributary: Curves) -> Array:
    """A tributary's volume as extra area (m²) of the trunk, at the node whose bed is nearest in elevation."""
    nodes, draws = trunk.bed.shape
    falling = np.minimum.accumulate(trunk.bed, axis=0)
    between = -(falling[1:] + falling[:-1]) / 2
    # Each draw gets a stretch of the number line to itself, so that one search serves all.
    apart = 1e5 * np.arange(draws)
    node = np.searchsorted((between + apart).T.ravel(), apart - tributary.bed) - (nodes - 1) * np.arange(draws)
    area = tributary.area
    if trunk.ice.any():
        thinnest = np.minimum(_THINNEST_SHARE * trunk.ice[len(NODES) // 2], tributary.ice) + 1e-9
        area = area * tributary.ice / np.maximum(np.take_along_axis(trunk.ice, node, axis=0), thinnest)
    added = np.bincount((node * draws + np.arange(draws)).ravel(), area.ravel(), nodes * draws)
    return added.astype(float).reshape(nodes, draws)
