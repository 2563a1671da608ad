"""An ice surface as the ELA step takes it, however it was found, and the named terms of its error."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The report's code loads this file before the libraries are known to be there.
    from shapely.geometry.base import BaseGeometry

    from .curve import Hypsometry

#: How a surface was found, as the field ``surface_by`` says it.
MEASURED, ICE_FLOW, FLOWLINES, FITTED_CURVES = "measured", "ice flow", "flowlines", "fitted curves"


@dataclass(frozen=True)
class ErrorTerm:
    """What one standard deviation of ``name`` does to the ELA (m), with its sign.

    A ``shared`` term moves all the stages of a valley alike, and so cancels in their differences.
    """

    name: str
    metres: float
    shared: bool = False


def combined(terms: Iterable[ErrorTerm]) -> float:
    """The standard deviation (m) of independent terms."""
    return math.sqrt(sum(each.metres**2 for each in terms))


def log_sd(value: float, sd: float) -> float:
    """The deviation of the logarithm of a log-normal variable whose own is about ``sd``."""
    return math.sqrt(math.log1p((sd / value) ** 2))


@dataclass(frozen=True, eq=False)
class IceSurface:
    """A whole glacier's surface: its area by elevation, how it was found, and the errors that this gives an ELA.

    Where it is known in three dimensions it has an ``outline``, and ``contour`` gives its line at an elevation.
    """

    hypsometry: Hypsometry
    source: str
    terms: tuple[ErrorTerm, ...] = ()
    outline: BaseGeometry | None = None
    contour: Callable[[float], BaseGeometry] | None = field(default=None, repr=False)
