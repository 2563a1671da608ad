"""The loop over a run's glaciers, for the algorithms that measure along centerlines."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ....ela_plugin.centerlines.options import CenterlineOptions
from ....ela_plugin.glaciers.glacier import Glacier, Site
from ....ela_plugin.hypsometry.budget import IceSurface
from ....ela_plugin.icefield.bordering import bordering_reconstruction, solve_bordering
from ....ela_plugin.icefield.ice import FieldInputs
from ....ela_plugin.iceflow.options import GrowthOptions
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.model.options import IceOptions
from ....ela_plugin.reconstruction.clues import ClueFinder
from ....ela_plugin.reconstruction.options import FitOptions
from ....ela_plugin.reconstruction.result import ReconstructionSettings
from ....ela_plugin.reconstruction.surveyed import settings_like, survey_with_surface
from ....ela_plugin.transects.options import DemType, SamplingOptions
from ....ela_plugin.transects.survey import Survey
from ...framework.run import Run
from ...reading.evidence import ice_bodies, read_evidence
from ...reading.layers import open_dem, open_thickness
from ...reading.subjects import read_sites
from ...writing.batch import Batch
from ...writing.solving import Solution, Solve

#: Turns one glacier's survey into its rows.
Finish = Callable[[Site, Glacier, Survey, Monitor], Solution]


def survey_all(run: Run, ice: IceOptions, finish: Finish) -> dict[str, Any]:
    """Survey every glacier, write the outputs, and return the algorithm's results."""
    sampling, dem, thickness = run.options(SamplingOptions), open_dem(run), open_thickness(run)
    others = run.options(CenterlineOptions), run.options(GrowthOptions), run.options(FitOptions)
    settings, subjects = settings_like(sampling, ice, *others), read_sites(run, dem, sampling.join_distance)
    sites = [subject.item for subject in subjects.each]
    # A measured surface needs no neighbours.
    groups = ice_bodies(run, sites, {}) if sampling.dem_type == DemType.BED else [[n] for n in range(len(sites))]
    clues, inputs = read_evidence(run, dem, thickness, settings)
    surveyor = TransectSurveyor(inputs, clues, sampling, ice, settings, finish)
    with Batch(run, subjects) as batch:
        batch.solve_groups(surveyor, groups, run.workers())
        return batch.finish()


@dataclass(frozen=True, eq=False)
class TransectSurveyor:
    """Surveys one glacier, or several that share a border. It keeps no QGIS object, so a worker can have a copy."""

    inputs: FieldInputs
    clues: ClueFinder
    sampling: SamplingOptions
    ice: IceOptions
    settings: ReconstructionSettings
    finish: Finish

    def __call__(self, sites: Sequence[Site], monitor: Monitor) -> tuple[Solve[Site], None]:
        if len(sites) == 1:
            return partial(self._solve, None), None
        outlets = solve_bordering(sites, self.inputs, monitor)

        def solve(site: Site, own: Monitor) -> Solution:
            joint = bordering_reconstruction(outlets[site], self.inputs, self.settings, own)
            # Its shapes lie in the frame of the whole body of ice.
            return self._solve(replace(joint.surface, outline=None, contour=None), site, own)

        return solve, None

    def _solve(self, surface: IceSurface | None, site: Site, monitor: Monitor) -> Solution:
        glacier, inputs = site.localise(monitor), self.inputs
        clues = self.clues.of(site, glacier.frame, self.settings.profile)
        how = clues, self.sampling, self.ice, self.settings, monitor, surface
        return self.finish(site, glacier, survey_with_surface(glacier, inputs.dem, inputs.thickness, *how), monitor)
