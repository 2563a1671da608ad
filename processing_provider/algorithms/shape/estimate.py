"""``ela:estimate``"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from ....ela_plugin.centerlines.options import CenterlineOptions
from ....ela_plugin.hypsometry.options import Calibration, Ratios
from ....ela_plugin.iceflow.options import GrowthOptions
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.model.options import ModelOptions
from ....ela_plugin.rasters.options import DemOptions
from ....ela_plugin.reconstruction.options import FitOptions
from ....ela_plugin.transects.options import SamplingOptions
from ....ela_plugin.workers.options import WorkerOptions
from ...framework import parameters
from ...framework.answers import CALIBRATED_ELA
from ...framework.base import ElaAlgorithm
from ...framework.declaration import Group
from ...framework.run import Run
from . import declarations as shape

if TYPE_CHECKING:
    from ....ela_plugin.glaciers.glacier import Glacier, Site
    from ....ela_plugin.transects.survey import Survey
    from ...writing.solving import Solution
    from .solutions import ModelRunner


class EstimateEla(ElaAlgorithm):
    ID = "estimate"
    TITLE = "Estimate ELA"
    GROUP = Group.SHAPE
    TAGS = ("keeler", "moraine", "palaeo", "paleo", "monte carlo")
    OPTIONS = (SamplingOptions, Calibration, ModelOptions)
    ADVANCED_OPTIONS = (Ratios, CenterlineOptions, FitOptions, GrowthOptions, DemOptions, WorkerOptions)
    RARELY_USED = ("STATIONS", "WIDTH_LIMIT", "CAL_REGION", *shape.MODEL_SETTINGS)
    OUTPUTS = (
        shape.ESTIMATE,
        shape.CAL_LINES,
        shape.TRANSECTS,
        shape.PROFILE,
        shape.ELA_LINES,
        shape.SAMPLES,
        shape.REPORT,
    )
    AVERAGED_AS_ELA = "ela"

    def inputs(self) -> list[parameters.Parameter]:
        return shape.survey_inputs()

    def execute(self, run: Run) -> dict[str, Any]:
        from .solutions import ModelRunner
        from .surveying import survey_all

        model = ModelRunner(run)
        return survey_all(run, model.options, partial(_solve, model, run.wanted()))


def _solve(
    model: ModelRunner, wanted: set[str], site: Site, glacier: Glacier, survey: Survey, monitor: Monitor
) -> Solution:
    """One glacier's fields, lines and figures, from the published model run on its ``survey``."""
    from ....ela_plugin.transects.equilibrium_line import calibrated_line, equilibrium_line
    from ...writing.solving import Row, Solution
    from .solutions import result_values
    from .transect_layer import transect_rows

    transects = transect_rows(survey, glacier.frame, monitor) if "TRANSECTS" in wanted else []
    estimate = model.estimate(survey.profile, monitor)
    values = result_values(estimate)
    wants_line = "CAL_LINES" in wanted or model.wants_report
    line = calibrated_line(survey, estimate, values["ela_cal"]) if wants_line else None
    published = equilibrium_line(survey, estimate, values["ela"]) if "ELA_LINES" in wanted else None
    rows = {
        **model.rows(estimate, survey.transects),
        "TRANSECTS": transects,
        "CAL_LINES": [Row({name: values[name] for name in CALIBRATED_ELA.fields}, line)],
        "ELA_LINES": [Row({"ela": values["ela"], "ela_sd": values["ela_sd"]}, published)],
    }
    exhibits: list[Any] = []
    if model.wants_report:
        from ....ela_plugin.transects.figures import TransectMap, estimate_picture

        plan = TransectMap(survey.transects, survey.terrain, survey.outline, glacier.moraines, line)
        exhibits = [estimate_picture(estimate, plan), model.budget(estimate)]
    footprint = survey.whole_glacier if site.outline is None else None
    return Solution(values, glacier.frame, footprint, rows, exhibits)
