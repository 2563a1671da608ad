"""What the two readers of NetCDF files give: a file's arrays, as they are stored."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, Mask


@dataclass(frozen=True, eq=False)
class StoredArray:
    """One array of a NetCDF file, with a function that reads it.

    ``read`` takes one index for each dimension that it is to fix, and keeps every axis. It raises OSError.
    Its values are unpacked by ``packing``, a scale and an offset, and are NaN where they are missing. An attribute
    that holds several values has spaces or commas between them.
    """

    name: str
    dimensions: tuple[str, ...]
    shape: tuple[int, ...]
    attributes: Mapping[str, str]
    read: Callable[[Mapping[str, int]], Array]
    packing: tuple[float, float] = (1.0, 0.0)
    #: Whether it is one of the file's own attributes, which holds a number.
    is_attribute: bool = False

    def is_invalid(self, values: Array) -> Mask:
        """Where its unpacked ``values`` lie outside the range that it declares."""
        stated = [_numbers(self.attributes.get(name, "")) for name in ("valid_range", "valid_min", "valid_max")]
        limits = np.array(
            stated[0] if len(stated[0]) == 2 else [(stated[1] or [-np.inf])[0], (stated[2] or [np.inf])[0]]
        )

        def outside(limits: Array) -> Mask:
            low, high = np.sort(limits)
            return (values < low - 1e-6 * abs(low)) | (values > high + 1e-6 * abs(high))

        # The convention has the range packed like the values, but NOAA's older files have it unpacked.
        as_packed, as_unpacked = outside(limits * self.packing[0] + self.packing[1]), outside(limits)
        return as_unpacked if as_unpacked.mean() < 0.5 * np.isfinite(values).mean() < as_packed.mean() else as_packed


def _numbers(text: str) -> list[float]:
    return [float(each) for each in re.findall(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", text)]


def attribute_arrays(attributes: Mapping[str, str]) -> list[StoredArray]:
    """The file's own attributes that are a number and perhaps a unit: a series may keep its place and height there."""

    def scalar(name: str, value: float, unit: str) -> StoredArray:
        return StoredArray(name, (), (), {"units": unit}, lambda _: np.array(value), is_attribute=True)

    matches = {name: re.fullmatch(r"([-+]?\d+\.?\d*) ?(m|ft|feet)?", text.strip()) for name, text in attributes.items()}
    return [scalar(name, float(match[1]), match[2] or "") for name, match in matches.items() if match]


def unpacked(raw: Array, fills: Sequence[float | None], scale: float | None, offset: float | None) -> Array:
    """Stored values after their scale and offset, with NaN for their fills."""
    missing = np.abs(raw) > 1e30
    for fill in fills:
        if fill is not None:
            # A fill in single precision is not quite the attribute's number.
            missing |= np.isclose(raw, fill, rtol=1e-7, atol=0)
    return np.where(missing, np.nan, raw * (scale or 1.0) + (offset or 0.0))
