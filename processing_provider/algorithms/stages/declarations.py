"""The inputs and outputs of ``ela:stages``."""

from __future__ import annotations

from dataclasses import replace

from ....ela_plugin.climate.options import ChangeOptions
from ....ela_plugin.stages.options import AgeOptions, UpliftOptions
from ...framework import citations, fields, parameters
from ...framework.outputs import Field, Geometry, ReportOutput
from ...writing.styles import ByStage
from .. import ice_layers
from ..reconstruct import declarations as reconstructed

VALLEY = Field("valley_id", "Valley", kind=int)
STAGE = (Field("stage", "Stage", kind=str), Field("stage_no", "Stage's place, 1 = youngest", kind=int))
_PLACE = (
    VALLEY,
    *STAGE,
    Field("within", "Next older glacier round it", kind=str),
    Field("extent", "From an outline or a moraine", kind=str),
    Field("field_id", "Icefield that it was solved with", kind=int, header="Icefield"),
    Field("age_ka", "Age", "ka", digits=2),
    Field("age_sd", "Age, standard deviation", "ka", digits=2),
)
_CHANGE = (
    Field("d_ela", "Calibrated ELA less the reference's and the uplift", "m", header="ΔELA"),
    *fields.AGAINST_REFERENCE,
    Field("uplift_m", "Uplift since its time", "m"),
    Field("uplift_sd", "Uplift, standard deviation", "m"),
)
_OWN = (*_PLACE, *fields.CALIBRATED, *_CHANGE)
_SHARED = (fields.GLACIER_ID, *fields.STATUS, *fields.CALIBRATED)

OUTPUT = replace(
    fields.glacier_output("Stages", (*_OWN, *(each for each in reconstructed.OUTPUT.fields if each not in _SHARED))),
    help="One row for each glacier and stage: valley by valley, the oldest first. One that fails keeps its row.",
    style=ByStage(width=0.5),
    columns=("stage", "age_ka", "d_ela", "d_ela_sd", "d_temp", "area_km2"),
)
CONTOURS = replace(
    ice_layers.CONTOURS,
    fields=(*ice_layers.CONTOURS.fields, VALLEY, *STAGE),
    style=ByStage(width=0.2, label=ice_layers.CONTOURS.style.label),
    by_default=False,
)
ELA_LINES = replace(
    ice_layers.ELA_LINES,
    help="Each glacier's calibrated ELA, as a contour of its surface.",
    fields=(fields.GLACIER_ID, fields.ELA, VALLEY, *STAGE),
    style=ByStage(width=0.8, label=""""stage" || ': ELA ' || round("ela") || ' m'"""),
)
REPORT = ReportOutput(
    "Glacier stages and their ELAs",
    "One HTML file with the table, a map, long profiles, ELA against age, and the methods and references as run.",
    (),
    (
        citations.BENN_HULTON,
        citations.PELLITERO,
        citations.LI,
        *citations.ICE_FLOW,
        citations.OIEN,
        citations.OSMASTON,
        citations.REA,
        citations.WGMS,
    ),
)

#: The end of each field parameter's name, and what the field holds.
FIELDS = {
    "STAGE_FIELD": ("name of the stage", "Without it, stages are numbered outwards from the innermost."),
    "AGE_FIELD": ("age", "In ka, unless 'Unit of the ages' says years. It may be NULL."),
    "AGE_SD_FIELD": ("age's error, 1 sd", "For the figure, the check of the order, and the uplift's error."),
    "ID_FIELD": ("name of each glacier", "Without it, a field called glacier_id is used, or else the feature id."),
}


def inputs() -> list[parameters.Parameter]:
    shared = "It holds for the outlines too, if they have a field of this name."
    return [
        parameters.dem("DEM of today's terrain, or the bed"),
        parameters.thickness(),
        parameters.bare(
            f"{parameters.BARE_HELP} With the field of stages, each polygon holds for its own stage; without, for all."
        ),
        parameters.moraines(
            "Of any valleys and stages. Each terminal one gives a glacier, grown by ice flow. The halves of a breached "
            "one are joined, and lateral ones bound the stage whose margin they follow."
        ),
        *(
            parameters.field(name, f"Field with the {what}", f"{help} {shared}", "MORAINES")
            for name, (what, help) in FIELDS.items()
        ),
        parameters.for_option(AgeOptions, "age_unit"),
        parameters.outlines("Former glaciers whose whole extent is mapped, of any valleys and stages.", optional=True),
        *(
            parameters.field(f"OUTLINE_{name}", f"Field of the outlines with the {what}", help, "OUTLINES")
            for name, (what, help) in FIELDS.items()
        ),
        parameters.trimlines(
            "Lines or points on a former ice margin. Each goes to the stage that it names, if it has the stage's "
            "field, or else to the stage whose margin is nearest."
        ),
        parameters.vector(
            "REFERENCE",
            "Today's glaciers",
            "A result layer, or bare outlines, which are measured on the DEM. With neither this nor a reference ELA, "
            "changes count from each valley's youngest stage.",
            Geometry.ANY,
            optional=True,
        ),
        parameters.field(
            "REFERENCE_FIELD", "Reference's ELA field", "By default the calibrated ELA, 'ela_cal'.", "REFERENCE", True
        ),
        *(parameters.for_option(ChangeOptions, name) for name in ("reference_ela", "reference_sd", "lapse_rate")),
        parameters.for_option(UpliftOptions, "uplift_rate"),
        parameters.for_option(ChangeOptions, "match", advanced=True),
        parameters.folder(
            "SURFACES",
            "Folder for the ice surfaces",
            "Two GeoTIFFs for each stage: its surface and thickness. An earlier run's are removed.",
        ),
        parameters.folder(
            "FIGURES", "Folder for the figures and the table", "The report's figures as SVG, and its table as CSV."
        ),
    ]
