"""The inputs and outputs that the algorithms of the ELA model share."""

from __future__ import annotations

from dataclasses import replace

from ....ela_plugin.transects.options import SamplingOptions
from ...framework import citations, fields, parameters
from ...framework.answers import CALIBRATED_ELA
from ...framework.outputs import Field, Geometry, Output, ReportOutput, Style

#: The published model's own settings, which hardly move the calibrated ELA.
MODEL_SETTINGS = ("SIMULATIONS", "Z_SD", "W_SD", "TAU_SD")
_STATION = (fields.GLACIER_ID, fields.BRANCH, fields.DISTANCE, fields.BED_Z, fields.SURFACE_Z, fields.WIDTH)

ESTIMATE = fields.glacier_output(
    "ELA",
    (
        *fields.CALIBRATED,
        replace(fields.ELA, label="ELA of the published model", header="Published model"),
        replace(fields.ELA_SD, label="ELA of the published model, 1 sd", header=""),
        Field("ela_lo", "ELA of the published model, 95 % from", "m"),
        Field("ela_hi", "ELA of the published model, 95 % to", "m"),
        Field("n_sims", "Simulations used", kind=int),
        fields.TRUNK_LENGTH,
        fields.AREA,
        Field("area_fit", "Transects' area ÷ outline's", digits=2),
        *fields.Z_RANGE,
        replace(fields.H_MEAN, label="Mean ice thickness along the trunk"),
        fields.TAU,
        Field("bed_rmse", "Misfit of the elevation curve", "m"),
        Field("width_rmse", "Misfit of the width curve", "m"),
        *fields.COMPARISON_ELAS,
        fields.SURFACE_BY,
    ),
    columns=("area_km2", "length_m", "ela"),
)
TRANSECTS = Output(
    "TRANSECTS",
    "Transects",
    "One line across the glacier at each station. Edit lines or values, and pass them to 'ELA from transects'.",
    Geometry.LINE,
    (
        *_STATION,
        Field("limit_l", "What ends the left side", kind=str),
        Field("limit_r", "What ends the right side", kind=str),
        fields.SHAPE_F,
        fields.FLOWS_TO,
        Field("dem_type", "Measured on 0 = the bed, 1 = the ice surface", kind=int),
        Field("drawn_m", "Width as sampled, to detect edits", "m"),
        Field("outline_m2", "Area of the glacier's outline", "m²"),
        Field("lon", "Longitude of the station", "°"),
        Field("lat", "Latitude of the station", "°"),
        *fields.STATUS,
        Field("extent_sd", "Error of the ELA from an extent that was not mapped", "m"),
        fields.SURFACE_BY,
        Field("hypsometry", "Elevations of the whole glacier's surface, at fixed shares of its area", kind=str),
        Field("glacier_m2", "Area of the whole glacier", "m²"),
        Field("surface_sd", "Error of the calibrated ELA from a modelled surface and extent", "m"),
        Field("sampled_z", "Mean elevation of the transects as sampled, to follow edits", "m"),
    ),
    Style(
        width=0.35,
        classify="""CASE WHEN 'open' IN ("limit_l", "limit_r") THEN 'open' """
        """WHEN 'moraine' IN ("limit_l", "limit_r") THEN 'moraine' """
        """WHEN 'valley' IN ("limit_l", "limit_r") THEN 'valley' """
        """WHEN 'branch' IN ("limit_l", "limit_r") THEN 'branch' ELSE 'outline' END""",
        classes=(
            ("outline", "Ends at the outline", "#0072b2"),
            ("branch", "Ends at another branch", "#cc79a7"),
            ("valley", "Ends at a valley wall", "#009e73"),
            ("moraine", "Ends at a moraine", "#e69f00"),
            ("open", "Open: check it", "#000000"),
        ),
    ),
    by_default=True,
    is_edited=True,
)
PROFILE = Output(
    "PROFILE",
    "Long profile",
    "The measurements at each station, beside the curves fitted to them.",
    Geometry.POINT,
    (
        *_STATION,
        Field("thickness", "Modelled ice thickness", "m"),
        Field("bed_fit", "Fitted bed", "m"),
        Field("bed_sd", "Fitted bed, standard deviation", "m"),
        Field("surf_fit", "Fitted ice surface", "m"),
        Field("surf_sd", "Fitted ice surface, standard deviation", "m"),
        Field("width_fit", "Fitted width", "m"),
        Field("width_sd", "Fitted width, standard deviation", "m"),
    ),
    Style("#1d2630"),
)
CAL_LINES = Output(
    "CAL_LINES",
    "Calibrated equilibrium lines",
    "Where the ice surface stands at the calibrated ELA.",
    Geometry.LINE,
    (fields.GLACIER_ID, *(each for each in fields.CALIBRATED if each.name in CALIBRATED_ELA.fields)),
    Style("#1d2630", 0.9, """'ELA ' || round("ela_cal") || ' m'"""),
    by_default=True,
)
ELA_LINES = Output(
    "ELA_LINES",
    "Equilibrium lines of the published model",
    "Where the ice surface stands at the published model's ELA: across each branch of a modelled surface, or a "
    "measured one's contour.",
    Geometry.LINE,
    (fields.GLACIER_ID, fields.ELA, fields.ELA_SD),
    Style("#d55e00", 0.9, """'Published model ' || round("ela") || ' m'"""),
)
SAMPLES = Output(
    "SAMPLES",
    "Monte Carlo samples",
    "The ELA of every simulation that counts, for your own statistics.",
    Geometry.NONE,
    (fields.GLACIER_ID, Field("sim", "Simulation", kind=int), fields.ELA, fields.TAU),
)
REPORT = ReportOutput(
    "Equilibrium line altitudes",
    "One HTML file with each glacier's transects, fitted curves, ELA distribution and sources of uncertainty.",
    ("ela_cal", "cal_lo", "cal_hi", "area_km2", "ela", "ela_sd", "area_fit"),
    (
        citations.KEELER,
        *citations.FOR_SHEAR_STRESS,
        *citations.FOR_CALIBRATION,
        *citations.FOR_DEFAULT_RATIOS,
        *citations.FOR_ICE_FLOW,
    ),
)


def survey_inputs() -> list[parameters.Parameter]:
    return [
        parameters.dem(),
        parameters.for_option(SamplingOptions, "dem_type"),
        parameters.thickness(),
        parameters.centerlines(),
        parameters.outlines(
            "One polygon feature for each glacier. Without outlines, each network of centerlines is a glacier, "
            "bounded by moraines and valley walls.",
            optional=True,
        ),
        parameters.moraines(
            "A line ends the transects that cross it. A polygon ends them at its crest, or at its edge if the "
            "centerline runs through it. Those inside the ice are passed over. Given alone, each is the terminal "
            "moraine of one glacier, which is grown by ice flow."
        ),
        parameters.trimlines(),
        parameters.bare(),
        parameters.id_field(),
        parameters.centerline_id_field(),
    ]
