"""``ela:climate``"""

from __future__ import annotations

import math
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from ...ela_plugin.climate.options import ChangeOptions
from ...ela_plugin.climate.summer_options import ClimateOptions
from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.messages.monitor import Monitor
from ...ela_plugin.normals.options import NormalsOptions
from ...ela_plugin.tables.options import WeatherFormat
from ..framework import citations, fields, parameters
from ..framework.base import ElaAlgorithm
from ..framework.declaration import Group
from ..framework.outputs import Field, Geometry, Output, ReportOutput
from ..framework.run import Run
from .todays_climate import TakesZippedRasters, raster_inputs, read_climate_rasters, weather_file

if TYPE_CHECKING:
    from ...ela_plugin.climate.difference import Ela
    from ...ela_plugin.climate.inference import Climate
    from ...ela_plugin.climate.pairing import References, Result
    from ...ela_plugin.normals.grids import ClimateGrids
    from ...ela_plugin.normals.records import ClimateRecord


def _with_sd(name: str, label: str, unit: str, digits: int = 0) -> tuple[Field, Field]:
    return Field(name, label, unit, digits=digits), Field(f"{name}_sd", f"{label}, sd", unit, digits=digits)


D_TEMP = Field("d_temp", "Summer temperature less today's", "K", digits=2)
OUTPUT = fields.glacier_output(
    "Climate at the ELA",
    (
        Field("ela_used", "ELA used, less any uplift", "m"),
        Field("ela_field", "Field of that ELA", kind=str),
        *_with_sd("t_ela", "Summer temperature at the ELA", "°C", 2),
        *_with_sd("p_1992", "Precipitation, 1992 relation", "mm"),
        *_with_sd("p_2018", "Precipitation, 2018 relation", "mm"),
        Field("ref_ela", "Today's ELA", "m"),
        Field("ref_t_ela", "Today's summer at today's ELA", "°C", digits=2),
        *_with_sd("d_temp", "Temperature change at unchanged precipitation", "K", 2),
        *_with_sd("dp_1992", "Precipitation less today's, 1992 relation", "mm"),
        *_with_sd("dp_2018", "Precipitation less today's, 2018 relation", "mm"),
        Field("ref_from", "Today's ELA is from 'glaciers' or from 'climate'", kind=str),
        Field("now_ela", "ELA of today's climate", "m"),
        Field("now_sd", "ELA of today's climate, sd", "m"),
        Field("now_temp", "Today's summer at the station or cell", "°C", digits=2),
        Field("now_z", "Elevation of the station or cell", "m"),
        Field("now_prec", "Today's precipitation, after its factor", "mm"),
    ),
    """coalesce(format_number("t_ela", 1) || ' °C' || coalesce(', ' || round("p_2018", -1) || ' mm', ''), """
    """format_number("d_temp", 1) || ' K')""",
    Geometry.ANY,
    columns=("ela_used", "ref_ela", "ref_from", "d_temp", "d_temp_sd", "t_ela", "p_1992", "p_2018"),
)
CURVE = Output(
    "CURVE",
    "Cooling against precipitation",
    "For each glacier and relation, the pairs that explain its ELA. It needs normals, or today's ELA and summer.",
    Geometry.NONE,
    (
        fields.GLACIER_ID,
        Field("relation", "Year of the relation", kind=int),
        Field("d_precip", "Precipitation less today's", "%"),
        Field("d_prec_mm", "Precipitation less today's", "mm"),
        D_TEMP,
        fields.D_TEMP_SD,
        Field("d_temp_lo", "Temperature change, 2.5 %", "K"),
        Field("d_temp_hi", "Temperature change, 97.5 %", "K"),
        Field("t_ela", "Summer temperature at the ELA in that climate", "°C"),
        Field("in_range", "1 where the relations cover that temperature", kind=int),
    ),
)
REPORT = ReportOutput(
    "Climate at the ELA",
    "One HTML file with a statement of the cooling, each glacier on the two relations, and its curve.",
    ("ela_used", "t_ela", "p_1992", "p_1992_sd", "p_2018", "p_2018_sd", "ref_ela", "now_sd", "d_temp", "d_temp_sd"),
    (citations.OHMURA_1992, citations.OHMURA_2018),
    only_filled=True,
)
_FIELD_HELP = "By default the calibrated ELA, 'ela_cal', or else the ELA of the algorithm that wrote the layer."
#: The settings of the weather's format that have no bearing on monthly means.
_UNUSED_FORMATS = ("shortwave_column", "shortwave_unit", "daily_spread", "daily_spread_sd", "wet_days")


class ClimateAtEla(TakesZippedRasters, ElaAlgorithm):
    ID = "climate"
    TITLE = "Climate at the ELA (temperature and precipitation)"
    GROUP = Group.CLIMATE
    TAGS = (
        "ohmura", "precipitation", "temperature", "palaeoclimate", "paleoclimate", "cooling", "normals", "worldclim",
        "chelsa",
    )  # fmt: skip
    OPTIONS = (ClimateOptions, ChangeOptions, NormalsOptions)
    RARELY_USED = ("MORE_NORMALS",)
    OUTPUTS = (OUTPUT, CURVE, REPORT)

    def inputs(self) -> list[parameters.Parameter]:
        return [
            parameters.vector("INPUT", "ELAs", "A result layer, or any layer or table with ELAs.", Geometry.ANY),
            parameters.field("ELA_FIELD", "ELA field", _FIELD_HELP, "INPUT"),
            weather_file(
                "NORMALS",
                "Today's monthly normals, or weather",
                "A table of twelve months' temperature and precipitation, or any weather that 'ELA from weather' "
                "reads. They give today's ELA where no glacier is left.",
            ),
            parameters.tables(
                "MORE_NORMALS",
                "Further files of today's climate",
                "Other variables, other years, or the elevations of a grid.",
            ),
            parameters.for_option(NormalsOptions, "normals_elevation"),
            *raster_inputs(takes_seasons=True),
            *(parameters.for_option(ClimateOptions, name) for name in ("precip_factor", "precip_sd")),
            *(parameters.for_option(ClimateOptions, name) for name in ("summer_temp", "temp_elevation", "temp_sd")),
            parameters.field(
                "TEMP_FIELD",
                "Field with each glacier's summer temperature (°C)",
                "For glaciers of several ages. Where it is NULL, the one temperature holds.",
                "INPUT",
                advanced=True,
            ),
            *(parameters.for_option(ChangeOptions, name) for name in ("lapse_rate", "reference_ela", "reference_sd")),
            parameters.vector(
                "REFERENCE", "Reference ELAs", "A result layer of today's glaciers.", Geometry.ANY, optional=True
            ),
            parameters.field("REFERENCE_FIELD", "Reference's ELA field", _FIELD_HELP, "REFERENCE", advanced=True),
            parameters.for_option(ChangeOptions, "match", advanced=True),
            *_format_inputs(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ...ela_plugin.api.climate import ela_climate
        from ...ela_plugin.climate.pairing import References
        from ...ela_plugin.climate.statement import cooling_exhibits
        from ..reading.layers import optional_features, read_features
        from ..reading.result_layers import calibrated_fields, read_results
        from ..reading.subjects import subjects_of_rows
        from ..writing.batch import Batch
        from ..writing.solving import Row, Solution

        options, change = run.options(ClimateOptions), run.options(ChangeOptions)
        source, other = read_features(run, "INPUT"), optional_features(run, "REFERENCE")
        todays_climate = _read_todays_climate(run)
        _check_inputs(run, options, change, todays_climate is not None)
        field, *other_field = calibrated_fields(
            run, {"ELA_FIELD": source, **({"REFERENCE_FIELD": other} if other else {})}
        )
        todays = read_results(run, other, other_field[0]) if other else []
        references = run.call(lambda monitor: References(todays, change.match, monitor))
        summers = source.numbers(run.text("TEMP_FIELD")) if run.given("TEMP_FIELD") else [None] * len(source.ids)
        wants_report, has_stages = run.wants("REPORT"), source.has("stage")
        if wants_report:
            from ...ela_plugin.climate.summer_figures import climate_picture

        def solve(item: tuple[Result, float | None], monitor: Monitor) -> Solution:
            glacier, summer = item
            ela = glacier.require_ela(field)
            glacier.pass_on_warning(monitor)
            own = options if summer is None or math.isnan(summer) else replace(options, summer_temp=summer)
            reference = _measured_ela(references, glacier, todays_climate is not None, monitor) if todays else None
            place = glacier.place
            normals = todays_climate.at(place, monitor) if todays_climate else None
            latitude = place[1] if place else None
            climate = ela_climate(ela, own, reference, change, monitor, normals=normals, latitude=latitude)
            return Solution(
                {"ela_used": ela.value, "ela_field": field, **_values(climate)},
                rows={"CURVE": [Row(asdict(point)) for point in climate.curve]},
                exhibits=[climate_picture(climate, own)] if wants_report else [],
                extra=(glacier.date if has_stages else "", climate),
            )

        glaciers = read_results(run, source, field)
        by_stage: dict[str, list[Climate]] = {}
        with Batch(run, subjects_of_rows(source, (each.id for each in glaciers), zip(glaciers, summers))) as batch:
            for stage, climate in batch.solve(solve):
                by_stage.setdefault(stage, []).append(climate)
            return batch.finish(cooling_exhibits(by_stage, options, change) if wants_report else ())


def _format_inputs() -> list[parameters.Parameter]:
    """The parameters of the weather's format. All are optional, or models saved without them would be invalid."""
    formats = [
        parameters.for_option(WeatherFormat, name)
        for name, _, _ in WeatherFormat.settings()
        if name not in _UNUSED_FORMATS
    ]
    for each in formats:
        each.setFlags(each.flags() | parameters.Parameter.Flag.FlagOptional)
    return formats


def _read_todays_climate(run: Run) -> ClimateRecord | ClimateGrids | None:
    """Today's climate from tables or from rasters; None if neither is given."""
    from ...ela_plugin.api.climate import open_normals

    grids, options, layout = read_climate_rasters(run), run.options(NormalsOptions), run.options(WeatherFormat)
    paths = [each for each in (run.file("NORMALS"), *run.files("MORE_NORMALS")) if each]
    if grids and paths:
        raise InputError("Give today's climate either as normals (NORMALS) or as rasters (TEMP_RASTER), not both.")
    if not paths:
        return grids
    run.feedback.setProgressText("Reading today's climate")
    return run.call(lambda monitor: open_normals(paths, options, layout, monitor), concerns_every_glacier=True)


def _measured_ela(references: References, glacier: Result, has_climate: bool, monitor: Monitor) -> Ela | None:
    """The ELA (m) of today's glaciers that go with it; None if there are none, and today's climate stands in."""
    from ...ela_plugin.climate.pairing import UnpairedError

    try:
        return references.of(glacier, monitor)[0]
    except UnpairedError:
        if not has_climate:
            raise
        monitor.note("No reference glacier overlaps it, so it was compared with the ELA of today's climate.")
        return None


def _values(climate: Climate) -> dict[str, Any]:
    origin = "glaciers" if climate.is_measured else "climate" if climate.today else None
    return {**asdict(climate.summary), **(asdict(climate.today) if climate.today else {}), "ref_from": origin}


def _check_inputs(run: Run, options: ClimateOptions, change: ChangeOptions, has_climate: bool) -> None:
    """Refuse inputs that contradict each other, or that give no temperature."""
    has_layer, has_number = run.given("REFERENCE"), change.reference_ela is not None
    if has_layer and has_number:
        raise InputError(f"Give either 'Reference ELAs' (REFERENCE) or {change.called('reference_ela')}, not both.")
    has_summer = options.summer_temp is not None or run.given("TEMP_FIELD")
    options.require_temperatures(has_layer or has_number, has_summer, has_climate)
    if run.wants("CURVE") and options.reference_temp is None and not has_climate:
        run.warn(
            f"The curve is empty: it needs today's climate, or today's ELA and {options.called('reference_temp')}."
        )
