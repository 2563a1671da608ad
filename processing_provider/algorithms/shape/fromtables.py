"""``ela:fromtables``"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from ....ela_plugin.hypsometry.options import Calibration, Ratios
from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.model.options import ModelOptions
from ...framework import parameters
from ...framework.base import ElaAlgorithm
from ...framework.declaration import Group
from ...framework.outputs import Geometry
from ...framework.run import Run
from . import declarations as shape


class FromTables(ElaAlgorithm):
    ID = "fromtables"
    TITLE = "ELA from bed and width tables"
    GROUP = Group.STEPS
    TAGS = ("keeler", "csv", "matlab")
    OPTIONS = (Calibration, ModelOptions)
    ADVANCED_OPTIONS = (Ratios,)
    RARELY_USED = ("CAL_REGION", *shape.MODEL_SETTINGS)
    OUTPUTS = (
        replace(shape.ESTIMATE, geometry=Geometry.NONE),
        replace(shape.PROFILE, geometry=Geometry.NONE),
        shape.SAMPLES,
        shape.REPORT,
    )
    AVERAGED_AS_ELA = "ela"

    def inputs(self) -> list[parameters.Parameter]:
        return [
            parameters.table("BED", "Bed elevations", "A table of distance from the head (m) and bed elevation (m)."),
            parameters.table("WIDTH", "Widths", "A table of distance from the head (m) and glacier width (m)."),
            parameters.tables(
                "TRIBUTARY_BEDS", "Tributaries' bed elevations", "One table each, with distances from its own head."
            ),
            parameters.tables("TRIBUTARY_WIDTHS", "Tributaries' widths", "One table each, in the order of the beds."),
            parameters.text(
                "NAME", "Name of the glacier", "Copied to 'glacier_id'. By default, the bed file's folder."
            ),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ....ela_plugin.model.from_tables import read_profile
        from ...reading.subjects import Subject, Subjects
        from ...writing.batch import solve_all
        from ...writing.solving import Solution
        from .solutions import ModelRunner, result_values

        model, bed, width = ModelRunner(run), run.file("BED"), run.file("WIDTH")
        beds, widths = run.files("TRIBUTARY_BEDS"), run.files("TRIBUTARY_WIDTHS")
        if len(beds) != len(widths):
            raise InputError(
                f"There are {len(beds)} tributary bed files and {len(widths)} width files. Give one of each."
            )
        if model.wants_report:
            from ....ela_plugin.transects.figures import estimate_picture

        def solve(_: None, monitor: Monitor) -> Solution:
            estimate = model.estimate(read_profile(bed, width, list(zip(beds, widths)), monitor), monitor)
            exhibits = [estimate_picture(estimate)] if model.wants_report else []
            return Solution(result_values(estimate), rows=model.rows(estimate), exhibits=exhibits)

        name = run.text("NAME") or Path(bed).resolve().parent.name or "1"
        return solve_all(run, Subjects([Subject(name, None)]), solve)
