"""The inputs and outputs of ``ela:icefield``."""

from __future__ import annotations

from dataclasses import replace

from ...framework import citations, parameters
from ...framework.outputs import Field, RasterOutput, ReportOutput
from ..reconstruct import declarations as reconstructed

_OWN_FIELDS = (
    Field("field_id", "Icefield that it drains", kind=int, header="Icefield"),
    Field("extent", "What fixes its end: outline, moraine or modelled", kind=str, header="Extent from"),
)
_LABELS = {"length_m": "Length of the longest flow path", "tau_kpa": "Mean driving stress"}
OUTPUT = replace(
    reconstructed.OUTPUT,
    label="Outlets",
    help="One row for each outlet, with its basin. One that fails keeps its row, with the cause in 'message'.",
    fields=(
        *(replace(each, label=_LABELS.get(each.name, each.label)) for each in reconstructed.OUTPUT.fields),
        *_OWN_FIELDS,
    ),
    columns=("area_km2", "volume_km3", "field_id", "extent"),
)
ELA_SURFACE = RasterOutput(
    "ELA_SURFACE",
    "Map of the ELA",
    "The ELA of level ground in metres, as a smooth field whose mean over each icefield is that of 'ela_cal'. A "
    "shaded outlet's 'ela_cal' lies below it, and a sunny one's above.",
    "Viridis",
    optional=True,
)
REPORT = ReportOutput(
    "Icefields and their outlets",
    "One HTML file with each icefield's surface, divides and flow, the map of its ELA, and the table of outlets.",
    ("ela_cal", "cal_lo", "cal_hi", "area_km2", "volume_km3", "field_id", "extent"),
    (
        *citations.cited_for("ice flow", *citations.ICE_FLOW),
        *citations.FOR_CALIBRATION,
        *citations.FOR_DEFAULT_RATIOS,
        *citations.FOR_BALANCE_RATIO,
    ),
)


def inputs() -> list[parameters.Parameter]:
    return [
        parameters.dem("DEM of today's terrain", "In any CRS. It should reach past the ice on every side."),
        parameters.thickness(),
        parameters.outlines(
            "The ice of one time. One outline is split into its outlets. Basins that share borders are solved as one "
            "body, and keep their rows.",
            optional=True,
        ),
        parameters.moraines(
            "One for each outlet, all of one time. The ice is grown until it reaches each. Where an outline covers a "
            "moraine, the outline holds.",
            "Terminal moraines",
        ),
        parameters.centerlines("Each says which valley the ice came down to a moraine, and that it lay there."),
        parameters.trimlines(
            "Lines or points that the ice surface reached. The softness of the ice is fitted to their elevations, "
            "which come from a field, else from Z, else from the DEM."
        ),
        parameters.field(
            "TRIMLINE_Z_FIELD",
            "Field of the trimlines with their elevation (m)",
            "If not set, a field called z, elev, elevation or altitude is used. Where it is NULL, Z or the DEM holds.",
            "TRIMLINES",
        ),
        parameters.bare(
            "Ground that held no ice, such as nunataks. It is cut out of the outlines, and grown ice flows round it."
        ),
        parameters.id_field(),
        parameters.field(
            "MORAINE_ID_FIELD",
            "Field of the moraines that names each outlet",
            "Copied to 'glacier_id'. Without it, a field called glacier_id is used, or else the feature id.",
            "MORAINES",
        ),
    ]
