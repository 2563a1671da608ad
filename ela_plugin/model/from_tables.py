"""A profile from the bed and width tables of the MATLAB model.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from ..common.options import HIGHEST_SUMMIT
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..tables.profiles import read_along_glacier
from .profile import BranchProfile, Points, Profile
from .typos import stray_elevations

#: The two tables of a branch end within this factor of each other.
_LENGTHS_AGREE = 1.5
#: Signs of kilometres: one length so many times the other, such a slope, and so slender and narrow (m) a glacier.
_KM_RATIO, _STEEPEST, _SLENDEREST, _NARROWEST = 100, 5, 200, 30


def read_profile(
    bed: str | PathLike[str],
    width: str | PathLike[str],
    tributaries: Sequence[tuple[str | PathLike[str], str | PathLike[str]]] = (),
    monitor: Monitor = UNWATCHED,
) -> Profile:
    """The profile (m) in the bed and width tables of Keeler et al. (2021).

    Each tributary is a bed file and a width file, with distances from its own head.
    """
    return Profile(
        tuple(
            _read_branch(beds, widths, number, monitor)
            for number, (beds, widths) in enumerate([(bed, width), *tributaries])
        )
    )


def _read_branch(bed: str | PathLike[str], width: str | PathLike[str], number: int, monitor: Monitor) -> BranchProfile:
    """One branch's profile from its tables of bed elevations and widths, with a warning for each likely typo."""
    beds, widths = read_points(bed, "elevation", monitor), read_points(width, "width", monitor)
    names = Path(bed).name, Path(width).name
    if min(len(beds), len(widths)) > 1:
        _check_units(beds, widths, names, monitor)
    for index, expected in stray_elevations(beds.x, beds.values):
        monitor.warn(
            f"{names[0]}: at {beds.x[index]:,.0f} m the elevation is {beds.values[index]:,.0f} m where its neighbours "
            f"suggest {expected:,.0f} m. If that is a typo, the ELA is wrong: correct it."
        )
    return BranchProfile(beds, widths, number=number)


def _check_units(beds: Points, widths: Points, names: tuple[str, str], monitor: Monitor) -> None:
    """Refuse tables whose proportions show kilometres, and warn if they differ in length."""
    length, other, relief = beds.x[-1], widths.x[-1], beds.values.max() - beds.values.min()
    in_kilometres = (
        (names[0], "distances", length, length < max(other / _KM_RATIO, relief / _STEEPEST)),
        (names[1], "distances", other, other < length / _KM_RATIO),
        (names[0], "elevations", beds.values.max(), abs(beds.values).max() < HIGHEST_SUMMIT / 1000),
        (names[1], "widths", widths.values.max(), 0 < widths.values.max() < min(length / _SLENDEREST, _NARROWEST)),
    )
    for name, what, largest, is_so in in_kilometres:
        if is_so:
            raise InputError(
                f"{name}: the {what} reach only {largest:g}, so they seem to be kilometres. Give them in metres, or "
                "add '(km)' to the column's name."
            )
    if not 1 / _LENGTHS_AGREE < length / other < _LENGTHS_AGREE:
        monitor.warn(
            f"{names[0]} runs to {length:,.0f} m, but {names[1]} to {other:,.0f} m. Check that both cover the whole "
            "glacier, and that neither is in feet."
        )


def read_points(path: str | PathLike[str], quantity: str, monitor: Monitor = UNWATCHED) -> Points:
    """A table's ``"elevation"`` or ``"width"`` (m) by distance from the head (m)."""
    name, x, values = read_along_glacier(path, quantity, monitor)
    points = Points(x, values)
    if len(points) < len(x):
        monitor.warn(f"{name}: values at the same distance were averaged.")
    return points
