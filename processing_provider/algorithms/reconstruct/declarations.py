"""The inputs and outputs of ``ela:reconstruct``."""

from __future__ import annotations

from dataclasses import replace

from ...framework import citations, fields, parameters
from ...framework.outputs import Field, Geometry, Output, ReportOutput, Style

#: The layers that may carry a shear stress, and the parameter that names the field of each.
STRESS_FIELDS = {"OUTLINES": "TAU_FIELD", "CENTERLINES": "CENTERLINE_TAU_FIELD", "MORAINES": "MORAINE_TAU_FIELD"}
TAU_FROM = Field("tau_from", "Source of the shear stress", kind=str)
#: The fields that have an interval, and the prefix of its three fields.
INTERVALS = {
    **{each.name: each.name.removeprefix("ela_") for each in fields.COMPARISON_ELAS},
    "area_km2": "area",
    "volume_km3": "vol",
    "tau_kpa": "tau",
}
_PARTS = {"sd": "standard deviation", "lo": "95 % from", "hi": "95 % to"}
_RESULTS = (
    *(replace(each, label="Shear stress of the trunk") if each is fields.TAU else each for each in fields.ICE_BODY),
    fields.TRUNK_LENGTH,
    TAU_FROM,
    Field("misfit_m", "Misfit to the evidence, RMS", "m"),
    Field("bias_m", "Mean height above the evidence", "m"),
    Field("n_evidence", "Points of evidence", kind=int),
    *fields.COMPARISON_ELAS,
    Field("ela_flow", "ELA of level ground that grows it by ice flow", "m"),
    Field("softness", "Softness of the ice, 1 = as set", digits=2),
)
_SPREADS = tuple(
    replace(each, name=f"{INTERVALS[each.name]}_{suffix}", label=f"{each.label}, {text}", listed=False, header="")
    for each in _RESULTS
    if each.name in INTERVALS
    for suffix, text in _PARTS.items()
)

OUTPUT = fields.glacier_output(
    "Reconstructed glaciers",
    (*fields.CALIBRATED, *_RESULTS, *_SPREADS, fields.SURFACE_BY),
    columns=("area_km2", "volume_km3", "length_m"),
)
PROFILE = Output(
    "PROFILE",
    "Equilibrium profiles",
    "The ice along every flowline, about one point a cell.",
    Geometry.POINT,
    (
        fields.GLACIER_ID,
        fields.BRANCH,
        fields.FLOWS_TO,
        fields.DISTANCE,
        fields.BED_Z,
        fields.SURFACE_Z,
        Field("thickness", "Ice thickness", "m"),
        Field("surf_lo", "Ice surface, 95 % from", "m"),
        Field("surf_hi", "Ice surface, 95 % to", "m"),
        fields.SHAPE_F,
        fields.TAU,
        TAU_FROM,
    ),
    Style("#1d2630"),
)
REPORT = ReportOutput(
    "Reconstructed glaciers",
    "One HTML file with each glacier's map, hypsometry, and long profiles against the evidence.",
    ("ela_cal", "cal_lo", "cal_hi", "ela_aabr", "area_km2", "volume_km3", "tau_kpa", "misfit_m"),
    (
        *citations.cited_for("the equilibrium profile of a former glacier", citations.BENN_HULTON),
        *citations.cited_for("the steps from profiles to a surface", citations.PELLITERO, citations.LI),
        *citations.FOR_ICE_FLOW,
        *citations.FOR_CALIBRATION,
        *citations.FOR_DEFAULT_RATIOS,
        *citations.FOR_BALANCE_RATIO,
    ),
)


def inputs() -> list[parameters.Parameter]:
    stress_help = "In kPa. It holds instead of TAU or a fit, wherever it is not NULL."
    return [
        parameters.dem("DEM of today's terrain"),
        parameters.thickness(),
        parameters.centerlines(),
        parameters.outlines(
            "The former glaciers' extent. Without outlines it is modelled, from centerlines or a terminal moraine.",
            optional=True,
        ),
        parameters.moraines(
            "Given alone, each is the terminal moraine of one glacier, which is grown by ice flow; others along its "
            "margin bound it. With centerlines, the one at the trunk's end is the terminal one. With outlines, "
            "they only end centerlines that overshoot."
        ),
        parameters.trimlines(),
        parameters.bare(),
        parameters.id_field(),
        parameters.centerline_id_field(),
        *(
            parameters.field(name, f"Field of the {layer.lower()} with the shear stress", stress_help, layer, True)
            for layer, name in STRESS_FIELDS.items()
        ),
    ]
