"""The layers of an ice surface that several algorithms write."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ...ela_plugin.rasters.tags import Content
from ..framework import fields
from ..framework.outputs import Field, Geometry, Output, RasterOutput, Style

if TYPE_CHECKING:
    from ...ela_plugin.hypsometry.calibrated import CalibratedEla
    from ...ela_plugin.hypsometry.curve import ComparisonElas
    from ...ela_plugin.icefield.outlet import OutletIce
    from ...ela_plugin.reconstruction.body import Body
    from ...ela_plugin.reconstruction.result import Reconstruction
    from ..writing.solving import Row

METHOD = Field("method", "Method", kind=str)
_COLOURS = {"aar": "#e69f00", "aabr": "#d55e00", "ama": "#0072b2", "meg": "#009e73", "thar": "#cc79a7"}

SURFACE = RasterOutput(
    "SURFACE",
    "Ice surface",
    "A GeoTIFF in metres on the DEM's grid. Where glaciers overlap, it holds the highest.",
    "Ice",
    holds=Content.ICE_SURFACE,
)
ICE_THICKNESS = RasterOutput(
    "ICE_THICKNESS",
    "Former ice thickness",
    "The ice surface less the bed, in metres.",
    "Blues",
    optional=True,
    holds=Content.THICKNESS,
)
ELA_LINES = Output(
    "ELA_LINES",
    "Equilibrium lines",
    "The calibrated ELA ('cal') and each method's, as contours of the ice surface.",
    Geometry.LINE,
    (fields.GLACIER_ID, METHOD, fields.ELA),
    Style(
        width=0.8,
        label="""if("method" = 'cal', 'ELA', upper("method")) || ' ' || round("ela") || ' m'""",
        classify='"method"',
        classes=(
            ("cal", "Calibrated", "#1d2630"),
            *((name, name.upper(), colour) for name, colour in _COLOURS.items()),
        ),
        unticked=tuple(_COLOURS),
    ),
    by_default=True,
)
CONTOURS = Output(
    "CONTOURS",
    "Contours of the ice",
    "Contours of the ice surface. Every fifth is an index contour, and is labelled.",
    Geometry.LINE,
    (fields.GLACIER_ID, Field("elevation", "Elevation", "m"), Field("is_index", "1 for an index contour", kind=int)),
    Style(
        width=0.2,
        label="""if("is_index" = 1, round("elevation"), NULL)""",
        classify='"is_index"',
        classes=(("1", "Index contour", "#0b4f7c"), ("0", "Contour", "#5b9bc4")),
    ),
    by_default=True,
)


def ela_rows(elas: ComparisonElas, calibrated: CalibratedEla, contour: Callable[[float], Any]) -> list[Row]:
    """A row for each method's ELA (m), with its contour."""
    from ..writing.solving import Row

    return [
        Row({"method": name.removeprefix("ela_"), "ela": ela}, contour(ela))
        for name, ela in {**asdict(elas), "ela_cal": calibrated.ela_cal}.items()
    ]


def line_rows(ice: Reconstruction | OutletIce, interval: float | None, wanted: Collection[str]) -> dict[str, list[Row]]:
    """The rows of ``CONTOURS`` and ``ELA_LINES``, where those are ``wanted``."""
    return {
        "CONTOURS": contour_rows(ice.body, interval) if "CONTOURS" in wanted else [],
        "ELA_LINES": ela_rows(ice.elas, ice.calibrated, ice.body.contour) if "ELA_LINES" in wanted else [],
    }


def contour_rows(body: Body, interval: float | None) -> list[Row]:
    from ..writing.solving import Row

    return [Row({"elevation": z, "is_index": is_index}, lines) for z, is_index, lines in body.contours(interval)]
