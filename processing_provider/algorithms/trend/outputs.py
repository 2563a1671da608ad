"""What ``ela:trend`` writes."""

from __future__ import annotations

from ...framework import citations, fields
from ...framework.outputs import Field, Geometry, Output, RasterOutput, ReportOutput

_GROUP = Field("group_id", "Group", kind=str)
FORM = Field("form", "Trend fitted: line, plane or quadratic", kind=str)
GRADIENT = (
    Field("gradient", "Gradient at the centre", "m/km", digits=2),
    Field("grad_sd", "Gradient, 1 sd", "m/km", digits=2),
    Field("grad_lo", "Gradient, 95 % from", "m/km", digits=2),
    Field("grad_hi", "Gradient, 95 % to", "m/km", digits=2),
    Field("azimuth", "Direction of rise, clockwise from true north", "°"),
    Field("azim_sd", "Direction, 1 sd", "°"),
    Field("azim_lo", "Direction, 95 % from", "°"),
    Field("azim_hi", "Direction, 95 % to", "°"),
)
OUTPUT = fields.glacier_output(
    "ELAs against their trend",
    (
        Field("ela_used", "ELA used, less any uplift", "m"),
        Field("ela_trend", "ELA of the trend", "m"),
        Field("trend_sd", "ELA of the trend, 1 sd", "m"),
        Field("residual", "ELA less the trend", "m"),
        Field("resid_sd", "Residual, 1 sd", "m"),
        Field("resid_left", "ELA less the trend of the other glaciers", "m"),
        Field("ela_field", "Field of the ELA", kind=str),
        _GROUP,
        FORM,
        *GRADIENT,
    ),
    """if("residual" >= 0.5, '+', '') || round("residual") || ' m'""",
    Geometry.ANY,
    columns=("group_id", "ela_used", "ela_trend", "trend_sd", "residual", "resid_sd", "gradient", "azimuth"),
)
TRENDS = Output(
    "TRENDS",
    "Trends",
    "One row for each group: its gradient, direction and skill.",
    Geometry.NONE,
    (
        _GROUP,
        FORM,
        Field("n_glaciers", "Glaciers", kind=int),
        Field("lon", "Longitude of the centre", "°", digits=4),
        Field("lat", "Latitude of the centre", "°", digits=4),
        Field("ela_centre", "ELA at the centre", "m"),
        Field("centre_sd", "ELA at the centre, 1 sd", "m"),
        *GRADIENT,
        Field("grad_east", "Rise to the east", "m/km", digits=2),
        Field("east_sd", "Rise to the east, 1 sd", "m/km", digits=2),
        Field("grad_north", "Rise to the north", "m/km", digits=2),
        Field("north_sd", "Rise to the north, 1 sd", "m/km", digits=2),
        Field("k_95", "Standard deviations in half a 95 % interval", digits=2),
        Field("p_value", "Chance of such a trend if the ELA were level", digits=3),
        Field("scatter", "Scatter beyond the glaciers' own errors", "m"),
        Field("rmse_left", "RMS error of the trend, each glacier left out", "m"),
        Field("rmse_mean", "RMS error of the mean, each glacier left out", "m"),
    ),
    by_default=True,
)
ELA_SURFACE = RasterOutput(
    "ELA_SURFACE",
    "ELA surface",
    "The trend in metres, as a GeoTIFF in the CRS of the ELAs, with no data beyond its reach. 'Glaciers from an ELA' "
    "takes it.",
    "Viridis",
    optional=True,
)
SD_SURFACE = RasterOutput(
    "SD_SURFACE",
    "Error of the ELA surface",
    "One standard deviation in metres, on the same cells.",
    "Reds",
    optional=True,
)
REPORT = ReportOutput(
    "Trend of the ELA",
    "One HTML file with a statement, a map and a section of each trend, and every glacier's residual.",
    ("group_id", "ela_used", "ela_trend", "trend_sd", "residual", "resid_sd"),
    (
        *citations.cited_for("the scatter beyond the stated errors", citations.PAULE_MANDEL),
        *citations.cited_for("the intervals", citations.KNAPP_HARTUNG),
    ),
    only_filled=True,
)
