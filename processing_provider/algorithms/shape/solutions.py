"""The ELA model's results as the rows of its outputs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from shapely.geometry import Point

from ....ela_plugin.hypsometry.calibrated import error_budget
from ....ela_plugin.hypsometry.options import Calibration, Ratios
from ....ela_plugin.messages.errors import established
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.model.estimate import Estimate, estimate_ela
from ....ela_plugin.model.options import ModelOptions
from ....ela_plugin.model.profile import Profile
from ....ela_plugin.model.tabulate import profile_rows
from ....ela_plugin.report.document import Listing
from ....ela_plugin.transects.measurements import Transect
from ...framework.run import Run
from ...writing.reporting import budget_listing
from ...writing.solving import Row


class ModelRunner:
    """Runs the published model with a run's options, which are read once so that solving touches no QGIS object."""

    def __init__(self, run: Run) -> None:
        self.options, self._ratios = run.options(ModelOptions), run.options(Ratios)
        self._calibration = run.options(Calibration)
        self.wants_report = run.wants("REPORT")
        self._wants_profile, self._wants_samples = run.wants("PROFILE"), run.wants("SAMPLES")

    def estimate(self, profile: Profile, monitor: Monitor) -> Estimate:
        details = self.wants_report or self._wants_profile
        return estimate_ela(profile, self.options, self._ratios, monitor, details, self._calibration)

    def budget(self, estimate: Estimate) -> Listing:
        terms = established(estimate.surface).terms
        return budget_listing(error_budget(established(estimate.calibrated), terms, self._calibration))

    def rows(self, estimate: Estimate, transects: Sequence[Transect] = ()) -> dict[str, list[Row]]:
        rows = {}
        if self._wants_profile:
            stations = {(each.branch, each.dist_m): Point(each.station) for each in transects}
            rows["PROFILE"] = [
                Row(row, stations.get((int(row["branch"]), row["dist_m"]))) for row in profile_rows(estimate)
            ]
        if self._wants_samples:
            draws = zip(np.flatnonzero(estimate.kept) + 1, estimate.samples, estimate.simulation.stress[estimate.kept])
            rows["SAMPLES"] = [Row({"sim": sim, "ela": ela, "tau_kpa": stress / 1000}) for sim, ela, stress in draws]
        return rows


def result_values(estimate: Estimate) -> dict[str, Any]:
    """The fields of a glacier's row: the published model's, the comparison ELAs and the calibrated ELA."""
    results = estimate.summary, estimate.comparison, estimate.calibrated
    values = {name: value for each in results if each for name, value in asdict(each).items()}
    return {**values, "surface_by": established(estimate.surface).source}
