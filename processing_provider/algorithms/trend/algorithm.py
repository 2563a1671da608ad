"""The parameters of ``ela:trend``, and its run."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.trend.options import TrendOptions
from ...framework import parameters
from ...framework.base import ElaAlgorithm
from ...framework.declaration import Group
from ...framework.outputs import Geometry
from ...framework.run import Run
from .outputs import ELA_SURFACE, FORM, GRADIENT, OUTPUT, REPORT, SD_SURFACE, TRENDS

#: A residual of more standard deviations than this is pointed out, unless it is under the second (m). Chosen.
_OUTLYING_SDS, _LEAST_OUTLYING = 3.0, 1.0


class ElaTrend(ElaAlgorithm):
    ID = "trend"
    TITLE = "Trend of the ELA across a range"
    GROUP = Group.CLIMATE
    TAGS = ("trend surface", "gradient", "regional", "snowline", "regression", "residual", "moisture")
    OPTIONS = (TrendOptions,)
    OUTPUTS = (OUTPUT, TRENDS, ELA_SURFACE, SD_SURFACE, REPORT)

    def inputs(self) -> list[parameters.Parameter]:
        shapes = Geometry.POLYGON, Geometry.POINT, Geometry.LINE
        return [
            parameters.vector(
                "INPUT", "ELAs", "A result layer, or any layer with ELAs. Each stands at its centroid.", *shapes
            ),
            parameters.field(
                "ELA_FIELD",
                "ELA field",
                "By default the calibrated ELA, 'ela_cal', or else the ELA of the algorithm that wrote the layer. Its "
                "error is read from 'cal_sd', 'ela_sd' and so on.",
                "INPUT",
            ),
            parameters.for_option(TrendOptions, "order"),
            parameters.field(
                "GROUP_FIELD", "Field of the stage or group", "Each of its values gets a trend of its own.", "INPUT"
            ),
            parameters.text(
                "MAPPED_GROUP",
                "Group to map",
                "The value of that field whose trend the two rasters show. Unset, the group with the most glaciers.",
            ),
            parameters.field(
                "SD_FIELD",
                "Field with the ELA's error, 1 sd (m)",
                "For a layer that names it otherwise.",
                "INPUT",
                True,
            ),
            parameters.folder(
                "SURFACES", "Folder for every group's ELA surface", "One GeoTIFF for each group, named after it."
            ),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ....ela_plugin.report.document import Listing
        from ....ela_plugin.trend.statement import describe_trend
        from ...reading.layers import read_features
        from ...reading.result_layers import calibrated_fields
        from ...reading.subjects import subjects_of_rows
        from ...writing.batch import Batch
        from ...writing.solving import Solution
        from .groups import fit_groups, read_elas
        from .surfaces import draft_surfaces

        source = read_features(run, "INPUT", Geometry.POLYGON, Geometry.POINT, Geometry.LINE)
        (field,) = calibrated_fields(run, {"ELA_FIELD": source})
        glaciers = read_elas(run, source, field)
        groups = fit_groups(run, source, glaciers)
        group_of = {row: (group, place) for group in groups for place, row in enumerate(group.rows)}

        def solve(row: int, monitor: Monitor) -> Solution:
            glacier = glaciers[row]
            ela = glacier.require_ela(field)
            if row not in group_of:
                raise InputError(
                    "It has no geometry." if glacier.shape is None else "It has no value in its group's field."
                )
            group, place = group_of[row]
            monitor.adopt(group.messages)
            if group.trend is None:
                raise InputError(group.error)
            glacier.pass_on_warning(monitor)
            found = group.trend.glaciers[place]
            if abs(found.residual) > max(_OUTLYING_SDS * found.resid_sd, _LEAST_OUTLYING):
                monitor.note(f"It lies more than {_OUTLYING_SDS:g} standard deviations from the trend.")
            summary = {each.name: getattr(group.trend.summary, each.name) for each in (FORM, *GRADIENT)}
            shared = {"ela_field": field, "group_id": group.name or None, **summary}
            return Solution({"ela_used": ela.value, **asdict(found), **shared})

        subjects = subjects_of_rows(source, (each.id for each in glaciers), range(len(glaciers)))
        trends = {group.name: group.trend for group in groups if group.trend}
        statements = [f"{f'{name}: ' * bool(name)}{describe_trend(trend)}" for name, trend in trends.items()]
        with Batch(run, subjects) as batch:
            batch.solve(solve)
            batch.add_rows(
                "TRENDS", [{"group_id": name or None, **vars(each.summary)} for name, each in trends.items()]
            )
            surfaces = draft_surfaces(run, trends, source.layer.crs) if trends else {}
            exhibits: list[Any] = [Listing("", ["Statement"], [[each] for each in statements])]
            if run.wants("REPORT"):
                from ....ela_plugin.trend.figures import trend_picture

                exhibits += run.call(lambda _: [trend_picture(each, name) for name, each in trends.items()])
            results = batch.finish(exhibits)
        for statement in statements:
            run.feedback.pushInfo(statement)
        return {**results, **surfaces}
