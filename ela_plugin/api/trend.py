"""The trend of the ELA across a range."""

from __future__ import annotations

from collections.abc import Sequence

from ..climate.difference import is_elevation
from ..climate.pairing import Result
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..trend.fit import fit_trend
from ..trend.options import TrendOptions
from ..trend.result import Trend


def trend(glaciers: Sequence[Result], options: TrendOptions = TrendOptions(), monitor: Monitor = UNWATCHED) -> Trend:
    """The plane or quadratic (m) through the ELAs of one group of glaciers, as in ``ela:trend``.

    Each glacier is ``Result(name, Ela(value, sd), Shape(geometry, crs))``.

    The result has ``.summary``, and ``.glaciers`` in the order given. ``map_trend`` makes its raster.
    """
    shapes, elas = [], []
    for each in glaciers:
        if each.ela is None or not is_elevation(each.ela.value) or each.shape is None or each.shape.geometry.is_empty:
            raise InputError(f"The glacier '{each.id}' needs an ELA in metres and a shape. Leave it out.")
        shapes.append(each.shape)
        elas.append(each.ela)
    return fit_trend(shapes, elas, options, monitor)
