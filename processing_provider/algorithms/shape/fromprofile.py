"""``ela:fromprofile``"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from ....ela_plugin.hypsometry.options import Calibration, Ratios
from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.model.options import ModelOptions
from ....ela_plugin.workers.options import WorkerOptions
from ...framework import parameters
from ...framework.base import ElaAlgorithm
from ...framework.declaration import Group
from ...framework.outputs import Geometry
from ...framework.run import Run
from . import declarations as shape

if TYPE_CHECKING:
    from ...writing.solving import Solution
    from .solutions import ModelRunner
    from .transect_layer import StoredGlacier


class FromProfile(ElaAlgorithm):
    ID = "fromprofile"
    TITLE = "ELA from transects"
    GROUP = Group.STEPS
    TAGS = ("keeler", "profile", "edit")
    OPTIONS = (Calibration, ModelOptions)
    ADVANCED_OPTIONS = (Ratios, WorkerOptions)
    RARELY_USED = ("CAL_REGION", *shape.MODEL_SETTINGS)
    OUTPUTS = (shape.ESTIMATE, shape.SAMPLES, shape.REPORT)
    AVERAGED_AS_ELA = "ela"

    def inputs(self) -> list[parameters.Parameter]:
        help_text = "From 'Sample transects' or 'Estimate ELA', as they are or edited."
        return [parameters.vector("PROFILE", "Transects", help_text, Geometry.LINE)]

    def execute(self, run: Run) -> dict[str, Any]:
        from ...reading.layers import read_features
        from ...writing.batch import solve_all
        from .solutions import ModelRunner
        from .transect_layer import read_transects

        model, source = ModelRunner(run), read_features(run, "PROFILE", Geometry.LINE)
        return solve_all(run, read_transects(source), partial(_solve, model, source.layer.crs), run.workers())


def _solve(model: ModelRunner, crs: str, stored: StoredGlacier, monitor: Monitor) -> Solution:
    """One glacier's fields and figures, from the published model run on its stored transects."""
    from ....ela_plugin.transects.edits import read_back
    from ....ela_plugin.transects.measurements import footprint, profile_of
    from ....ela_plugin.transects.stored_surface import stored_surface
    from ...writing.solving import Solution
    from .solutions import result_values

    if stored.fault:
        raise InputError(stored.fault)
    if stored.warning:
        monitor.warn(stored.warning)
    transects, frame = read_back(stored.transects, crs, monitor, stored.is_surface)
    profile = profile_of(transects, stored.is_surface, stored.outline_area)
    surface = stored_surface(stored.surface, profile, monitor)
    estimate = model.estimate(replace(profile, extent_sd=stored.extent_sd, surface=surface), monitor)
    exhibits: list[Any] = []
    if model.wants_report:
        from ....ela_plugin.transects.figures import TransectMap, estimate_picture

        exhibits = [estimate_picture(estimate, TransectMap(transects)), model.budget(estimate)]
    return Solution(result_values(estimate), frame, footprint(transects), model.rows(estimate), exhibits)
