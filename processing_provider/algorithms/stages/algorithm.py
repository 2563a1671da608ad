"""``ela:stages``"""

from __future__ import annotations

from contextlib import closing
from typing import Any

from ....ela_plugin.centerlines.options import CenterlineOptions, FlowlineOptions
from ....ela_plugin.climate.options import ChangeOptions
from ....ela_plugin.hypsometry.options import Calibration, Ratios
from ....ela_plugin.iceflow.options import GrowthOptions
from ....ela_plugin.messages.wording import listed
from ....ela_plugin.rasters.options import DemOptions, MosaicOptions
from ....ela_plugin.reconstruction.options import ContourOptions, ProfileOptions, SpreadOptions
from ....ela_plugin.stages.options import AgeOptions, UpliftOptions
from ....ela_plugin.workers.options import WorkerOptions
from ...framework import parameters
from ...framework.base import ElaAlgorithm
from ...framework.declaration import Group
from ...framework.outputs import Geometry
from ...framework.run import Run
from . import declarations as declared


class Stages(ElaAlgorithm):
    ID = "stages"
    TITLE = "Moraine stages: glaciers, ELAs and their change"
    GROUP = Group.FORMER
    TAGS = ("moraine", "palaeo", "paleo", "chronology", "depression", "uplift", "study", "age")
    OPTIONS = (AgeOptions, ChangeOptions, UpliftOptions, Calibration)
    ADVANCED_OPTIONS = (
        ProfileOptions,
        SpreadOptions,
        Ratios,
        ContourOptions,
        MosaicOptions,
        GrowthOptions,
        FlowlineOptions,
        CenterlineOptions,
        DemOptions,
        WorkerOptions,
    )
    RARELY_USED = (*(f"OUTLINE_{name}" for name in declared.FIELDS), "REFERENCE_SD", "UPLIFT_RATE", "CAL_REGION")
    OUTPUTS = (declared.OUTPUT, declared.ELA_LINES, declared.CONTOURS, declared.REPORT)

    def inputs(self) -> list[parameters.Parameter]:
        return declared.inputs()

    def execute(self, run: Run) -> dict[str, Any]:
        from ....ela_plugin.stages.study import StageSettings, Study
        from ...reading.layers import open_dem, open_thickness
        from .files import StageRasters, draft_figures
        from .inputs import read_marks, read_staged_shapes, read_today
        from .rows import StageBatch

        dem, thickness, settings = open_dem(run), open_thickness(run), run.settings(StageSettings)
        mapped, trimlines = read_marks(run), read_staged_shapes(run, "TRIMLINES", Geometry.LINE, Geometry.POINT)
        today, bare = read_today(run), read_staged_shapes(run, "BARE", Geometry.POLYGON)
        folders = {name: run.folder(name) for name in ("SURFACES", "FIGURES") if run.wants(name)}
        study = run.call(
            lambda monitor: Study(mapped.marks, dem, thickness, trimlines, today, settings, monitor, bare),
            doing="Finding the valleys",
        )
        rasters = StageRasters(run, dem)
        batch = StageBatch(run, study, mapped, rasters)
        with closing(rasters), batch:
            batch.solve_valleys()
            if batch.unused_trimlines:
                run.warn(
                    f"No glacier lies beside the trimline(s) {listed(batch.unused_trimlines)}, which were not used."
                )
            paper = batch.paper()
            if paper and "FIGURES" in folders:
                draft_figures(run, folders["FIGURES"], paper.files())
            if "SURFACES" in folders:
                rasters.draft(folders["SURFACES"])
            return {**batch.finish(), **{name: str(folder) for name, folder in folders.items()}}
