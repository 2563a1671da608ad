"""Which parts of one feature are one moraine. A dissolved layer has many valleys and stages in a single row.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..geo.frame import LocalFrame
from ..geo.geometry import collect, parts
from ..messages.errors import InputError
from .glacier import Shape

#: A breach is no wider than the longer of the pieces beside it, or than this (m).
_WIDEST_BREACH = 600.0


def separate_moraines(shape: Shape) -> list[Shape]:
    """``shape`` itself, or one for each group of its parts that lie too far from the others to be their pieces."""
    pieces = parts(shape.geometry)
    if len(pieces) < 2:
        return [shape]
    try:
        frame = LocalFrame.around(shape.geometry, shape.crs)
        local = [frame.bring(each, shape.crs) for each in pieces]
    except InputError:
        return [shape]  # Its own run names the cause.
    spans = np.array([np.hypot(*np.subtract(each.bounds[2:], each.bounds[:2])) for each in local])
    gaps = np.array([[one.distance(other) for other in local] for one in local])
    count, groups = connected_components(gaps <= np.maximum(np.maximum(spans, spans[:, None]), _WIDEST_BREACH))
    if count == 1:
        return [shape]
    return [
        Shape(collect(piece for piece, own in zip(pieces, groups) if own == group), shape.crs) for group in range(count)
    ]
