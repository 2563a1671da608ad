"""A NetCDF file's arrays through rasterio, for a Python without ``osgeo``. It shows each time as a band."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import rasterio
from rasterio.errors import NotGeoreferencedWarning
from rasterio.windows import Window

from ...common.arrays import Array
from .stored import StoredArray, unpacked

#: rasterio does not list an array of one dimension, or name the last two dimensions of any.
_AXES = {"y": ("lat", "latitude", "LAT", "Latitude"), "x": ("lon", "longitude", "LON", "Longitude")}


@contextmanager
def _opened(path: str, name: str = "") -> Iterator[Any]:
    """The file, or its variable ``name``, with rows and values as they are stored and any number of bands."""
    settings = {"GDAL_NETCDF_BOTTOMUP": "NO", "GDAL_NETCDF_CONVERT_LAT_180": "NO", "GDAL_MAX_BAND_COUNT": "10000000"}
    with rasterio.Env(**settings), warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        source = f'NETCDF:"{path}":{name}' if name else f'NETCDF:"{path}"'
        with rasterio.open(source, HONOUR_VALID_RANGE="NO") as dataset:
            yield dataset


def stored_arrays(path: str) -> list[StoredArray]:
    """The file's arrays and their axes, without their values."""
    with _opened(path) as file:
        names = [each.rpartition(":")[2] for each in file.subdatasets]
        names = names or [file.tags(1)["NETCDF_VARNAME"] for _ in file.indexes[:1]]
    found, axes = {}, dict(_AXES)
    for name in names:
        with _opened(path, name) as dataset:
            tags = dataset.tags()
            extra = list(filter(None, tags.get("NETCDF_DIM_EXTRA", "").strip("{}").split(",")))
            sizes = {each: int(tags[f"NETCDF_DIM_{each}_DEF"].strip("{").split(",")[0]) for each in extra}
            axes.update({each: (each,) for each in extra})
            found[name] = _stored_array(path, name, dataset, {**sizes, "y": dataset.height, "x": dataset.width})
    for dimension, candidates in axes.items():
        for name in set(candidates) - set(found):
            with suppress(OSError), _opened(path, name) as dataset:
                found[name] = _stored_array(path, name, dataset, {dimension: dataset.width})
    return list(found.values())


def _stored_array(path: str, name: str, dataset: Any, sizes: dict[str, int]) -> StoredArray:
    """A variable's dimensions, attributes and packing, without its values."""
    read, packing = partial(_read, path, name, sizes), (dataset.scales[0], dataset.offsets[0])
    return StoredArray(name, tuple(sizes), tuple(sizes.values()), dataset.tags(1), read, packing)


def _read(path: str, name: str, sizes: dict[str, int], fixed: Mapping[str, int]) -> Array:
    """An array's values at the ``fixed`` index of some dimensions, and along all of the others."""
    with _opened(path, name) as dataset:
        window = Window(fixed["x"], fixed["y"], 1, 1) if len(sizes) > 1 and "x" in fixed else None
        raw = dataset.read(window=window, out_dtype=float)
        if len(sizes) == 1:
            raw = raw.ravel()[[fixed[each] for each in sizes if each in fixed] or slice(None)]
        else:
            raw = raw.reshape(*list(sizes.values())[:-2], *raw.shape[1:])
        missing = dataset.tags(1).get("missing_value")
        return unpacked(raw, [dataset.nodata, missing and float(missing)], dataset.scales[0], dataset.offsets[0])
