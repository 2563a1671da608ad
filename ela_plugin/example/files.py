"""The files of one part of the example."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from shapely.geometry.base import BaseGeometry

from ..geo.grid import Grid
from ..rasters.tags import Content


@dataclass(frozen=True, eq=False)
class ExampleFiles:
    """One part of the example, by file name. Coordinates are the valley's own.

    A layer's rows pair a geometry with its attributes. ``about`` says what the files are, and
    ``answers`` what the algorithms should find from them. A raster is tagged with what it ``holds``.
    """

    about: str
    answers: Mapping[str, float] = field(default_factory=dict)
    rasters: Mapping[str, Grid] = field(default_factory=dict)
    layers: Mapping[str, Sequence[tuple[BaseGeometry, Mapping[str, str | float]]]] = field(default_factory=dict)
    texts: Mapping[str, str] = field(default_factory=dict)
    holds: Mapping[str, Content] = field(default_factory=dict)
