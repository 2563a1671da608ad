"""Fields and styles that several algorithms write."""

from __future__ import annotations

from .answers import CALIBRATED_ELA, Answer, label_expression
from .outputs import Field, Geometry, Output, Style

GLACIER_ID = Field("glacier_id", "Glacier", kind=str)
STATUS = (Field("status", "Status", kind=str), Field("message", "Message", kind=str))

ELA = Field("ela", "ELA", "m")
ELA_SD = Field("ela_sd", "ELA standard deviation", "m", header="1 sd")
AREA = Field("area_km2", "Area", "km²", digits=2)
LENGTH = Field("length_m", "Length", "m")
TRUNK_LENGTH = Field("length_m", "Length of the trunk", "m", header="Length")
WIDTH = Field("width_m", "Width", "m")
Z_MEAN = Field("z_mean", "Mean elevation", "m")
Z_RANGE = (
    Field("z_min", "Lowest ice surface", "m", header="Lowest"),
    Field("z_max", "Highest ice surface", "m", header="Highest"),
)
H_MEAN = Field("h_mean", "Mean ice thickness", "m", header="Mean thickness")
TAU = Field("tau_kpa", "Basal shear stress", "kPa", header="Shear stress")
BRANCH = Field("branch", "Branch, 0 = trunk", kind=int, header="Branch")
FLOWS_TO = Field("flows_to", "Branch that it joins", kind=int)
DISTANCE = Field("dist_m", "Distance from the head", "m", header="Distance")
BED_Z = Field("bed_z", "Bed elevation", "m")
SURFACE_Z = Field("surface_z", "Ice surface elevation", "m", header="Ice surface")
SHAPE_F = Field("shape_f", "Shape factor", digits=2)
D_TEMP_SD = Field("d_temp_sd", "Temperature change, standard deviation", "K", digits=2, header="ΔT, 1 sd")
#: What follows ``d_ela`` wherever an ELA is compared with a reference.
AGAINST_REFERENCE = (
    Field("d_ela_sd", "ELA change, standard deviation", "m", header="ΔELA, 1 sd"),
    Field("d_temp", "Temperature change at unchanged precipitation", "K", digits=2, header="ΔT"),
    D_TEMP_SD,
    Field("ref_ela", "Reference ELA", "m"),
    Field("ref_id", "Reference glaciers", kind=str),
)

CALIBRATED = (
    Field("ela_cal", "Calibrated ELA", "m"),
    Field("cal_sd", "Calibrated ELA, whole error, 1 sd", "m"),
    Field("cal_lo", "Calibrated ELA, 95 % from", "m", header="95 % from"),
    Field("cal_hi", "Calibrated ELA, 95 % to", "m", header="95 % to"),
    Field("cal_sd_m", "Calibrated ELA, the method's error alone, 1 sd", "m"),
    Field("cal_aabr", "Balance ratio of the calibrated ELA", digits=2),
)

SURFACE_BY = Field("surface_by", "How the surface behind the calibrated ELA was found", kind=str)

COMPARISON_ELAS = (
    Field("ela_aar", "ELA by accumulation area ratio", "m", header="AAR ELA"),
    Field("ela_aabr", "ELA by area-altitude balance ratio", "m", header="AABR ELA"),
    Field("ela_ama", "ELA by area-weighted mean altitude", "m", header="AMA ELA"),
    Field("ela_meg", "ELA by median elevation", "m", header="MEG ELA"),
    Field("ela_thar", "ELA by toe-to-headwall altitude ratio", "m", header="THAR ELA"),
)

ICE_BODY = (
    AREA,
    Field("volume_km3", "Ice volume", "km³", digits=4),
    H_MEAN,
    Field("h_max", "Greatest ice thickness", "m", header="Max. thickness"),
    TAU,
    *Z_RANGE,
    Field("slope_deg", "Mean surface slope", "°", digits=1),
)


def glacier_output(
    label: str,
    fields: tuple[Field, ...],
    map_label: str = "",
    geometry: Geometry = Geometry.POLYGON,
    *,
    answers: tuple[Answer, ...] = (),
    columns: tuple[str, ...] = (),
) -> Output:
    """``OUTPUT``: one feature for each glacier, coloured by status.

    Its answer is by default the calibrated ELA, if ``fields`` has it. That labels the map, unless the expression
    ``map_label`` does.
    """
    if not answers and any(field.name == CALIBRATED_ELA.value for field in fields):
        answers = (CALIBRATED_ELA,)
    style = Style(
        label=map_label or label_expression(answers),
        classify='"status"',
        classes=(
            ("ok", "Solved", "#0072b2"),
            ("warning", "Solved, see message", "#e69f00"),
            ("failed", "Failed", "#777777"),
        ),
    )
    help_text = "One row for each glacier. A glacier that fails keeps its row, with the cause in 'message'."
    return Output(
        "OUTPUT",
        label,
        help_text,
        geometry,
        (GLACIER_ID, *STATUS, *fields),
        style,
        per_glacier=True,
        optional=False,
        answers=answers,
        columns=columns,
    )
