"""A NetCDF file's arrays through GDAL's multidimensional interface, which reads a cell's whole series at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from osgeo import gdal

from ...common.arrays import Array
from ...rasters.backend_gdal import gdal_errors, required
from .stored import StoredArray, attribute_arrays, unpacked


@contextmanager
def _root(path: str) -> Iterator[Any]:
    with gdal_errors():
        dataset = gdal.OpenEx(path, gdal.OF_MULTIDIM_RASTER, ["netCDF"])
        if dataset is None:
            raise OSError(gdal.GetLastErrorMsg() or "GDAL cannot open it")
        yield dataset.GetRootGroup()


def stored_arrays(path: str) -> list[StoredArray]:
    """The file's numeric arrays, without their values."""
    found = []
    with _root(path) as root:
        for name in root.GetMDArrayNames(["SHOW_ALL=YES"]) or ():
            array = root.OpenMDArray(name)
            if array is not None and array.GetDataType().GetClass() == gdal.GEDTC_NUMERIC:
                sizes = {each.GetName(): each.GetSize() for each in array.GetDimensions()}
                attributes = {**_attributes(array), "units": array.GetUnit() or ""}
                read, packing = partial(_read, path, name), (array.GetScale() or 1.0, array.GetOffset() or 0.0)
                found.append(StoredArray(name, tuple(sizes), tuple(sizes.values()), attributes, read, packing))
        return found + attribute_arrays(_attributes(root))


def _attributes(owner: Any) -> dict[str, str]:
    return {each.GetName(): " ".join(each.ReadAsStringArray() or ()) for each in owner.GetAttributes()}


def _read(path: str, name: str, fixed: Mapping[str, int]) -> Array:
    """An array's values at the ``fixed`` index of some dimensions, and along all of the others."""
    with _root(path) as root:
        array = root.OpenMDArray(name)
        dimensions = array.GetDimensions()
        start = [fixed.get(each.GetName(), 0) for each in dimensions]
        count = [1 if each.GetName() in fixed else each.GetSize() for each in dimensions]
        data = array.Read(start, count, buffer_datatype=gdal.ExtendedDataType.Create(gdal.GDT_Float64))
        fills = [each.ReadAsDouble() for each in array.GetAttributes() if each.GetName() == "missing_value"]
        raw = np.frombuffer(required(data), float).reshape(count)
        return unpacked(raw, [array.GetNoDataValueAsDouble(), *fills], array.GetScale(), array.GetOffset())
