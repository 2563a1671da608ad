"""How an algorithm declares what it writes. Sinks, styles, reports and the reference all read this."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from ...ela_plugin.rasters.tags import Content, tags_for
from .answers import Answer

#: In characters. A longer label gives way to the field's name at the head of a column.
_LONGEST_HEADER = 16


class Geometry(Enum):
    NONE = "table"
    POINT = "points"
    LINE = "lines"
    POLYGON = "polygons"
    #: As an input, any layer or table; as an output, whatever the input has.
    ANY = "any layer or table"


@dataclass(frozen=True)
class Field:
    """A result's field. ``name`` has at most 10 characters, for shapefiles. Reports show ``digits`` decimals."""

    name: str
    label: str
    unit: str = ""
    kind: type = float
    digits: int = 0
    #: False for a field that a report shows in a table of its own, and so not among the glacier's values.
    listed: bool = True
    #: A short label, for the head of a column.
    header: str = ""

    @property
    def alias(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def column_header(self) -> str:
        text = self.header or (self.label if len(self.label) <= _LONGEST_HEADER else self.name)
        return f"{text} ({self.unit})" if self.unit else text


@dataclass(frozen=True)
class Style:
    """How a layer is drawn.

    ``label`` and ``classify`` are QGIS expressions; ``classes`` gives a value's legend text and colour.
    """

    colour: str = "#0072b2"
    width: float = 0.4
    label: str = ""
    classify: str = ""
    classes: tuple[tuple[str, str, str], ...] = ()
    #: The values of the classes that start unticked.
    unticked: tuple[str, ...] = ()


@dataclass(frozen=True)
class Output:
    """A vector layer or table.

    With ``per_glacier`` it has one feature for each glacier, after the input's own attributes. Otherwise a
    glacier has any number of rows. ``glacier_id``, ``status`` and ``message`` are filled in wherever they
    are declared, and a failed glacier keeps a row in every required output that declares ``status``.
    """

    name: str
    label: str
    help: str
    geometry: Geometry
    fields: tuple[Field, ...]
    style: Style = Style()
    per_glacier: bool = False
    optional: bool = True
    by_default: bool = False
    #: The number to quote, and then those that stand in where it is NULL. It leads in the log, map, table and report.
    answers: tuple[Answer, ...] = ()
    #: The fields that a per-glacier table shows after the answer and the status. The form has the rest.
    columns: tuple[str, ...] = ()
    #: Whether users edit its numbers, which are then neither rounded for display nor locked.
    is_edited: bool = False


@dataclass(frozen=True)
class RasterOutput:
    """A raster that an algorithm writes.

    ``ramp`` names a QGIS colour ramp. It spans ``limits``, which are set once the values are known.

    What it ``holds``, and the names and texts of ``metadata``, are written into the file.
    """

    name: str
    label: str
    help: str
    ramp: str = ""
    optional: bool = False
    limits: tuple[float, float] | None = None
    holds: Content | None = None
    metadata: tuple[tuple[str, str], ...] = ()

    @property
    def tags(self) -> dict[str, str]:
        return {**tags_for(self.holds), **dict(self.metadata)}


@dataclass(frozen=True)
class ReportOutput:
    """The HTML file ``REPORT``. ``headline`` names the fields of ``OUTPUT`` that its summary shows."""

    title: str
    help: str
    headline: tuple[str, ...]
    citations: tuple[str, ...]
    #: Whether the summary leaves out those of the ``headline`` that no glacier fills.
    only_filled: bool = False
