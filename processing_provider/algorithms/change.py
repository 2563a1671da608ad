"""``ela:change``"""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

from ...ela_plugin.climate.options import ChangeOptions
from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.messages.monitor import Monitor
from ..framework import fields, parameters
from ..framework.answers import Answer
from ..framework.base import ElaAlgorithm
from ..framework.declaration import Group
from ..framework.outputs import Field, Geometry
from ..framework.run import Run

OUTPUT = fields.glacier_output(
    "ELA change",
    (Field("d_ela", "ELA less the reference's", "m", header="ΔELA"), *fields.AGAINST_REFERENCE),
    geometry=Geometry.ANY,
    answers=(Answer("ΔELA", "d_ela", ("d_ela_sd",)),),
)
_FIELD_HELP = (
    "By default the last algorithm's 'ela', or else its 'ela_aabr'; 'message' names it. Its deviation is read from "
    "'ela_sd', 'aabr_sd' and so on. Choose 'ela_cal' for the calibrated ELA, whose shared error then cancels."
)


class ElaChange(ElaAlgorithm):
    ID = "change"
    TITLE = "ELA change and temperature change"
    GROUP = Group.CLIMATE
    TAGS = ("depression", "lapse rate", "climate", "difference")
    OPTIONS = (ChangeOptions,)
    OUTPUTS = (OUTPUT,)

    def inputs(self) -> list[parameters.Parameter]:
        return [
            parameters.vector("INPUT", "ELAs", "A result layer, usually of the former glaciers.", Geometry.ANY),
            parameters.vector(
                "REFERENCE", "Reference ELAs", "A result layer, usually of today's.", Geometry.ANY, optional=True
            ),
            parameters.field("ELA_FIELD", "ELA field", _FIELD_HELP, "INPUT", advanced=True),
            parameters.field("REFERENCE_FIELD", "Reference's ELA field", _FIELD_HELP, "REFERENCE", advanced=True),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ...ela_plugin.climate.difference import Ela, ela_change
        from ...ela_plugin.climate.pairing import References, Result
        from ..reading.layers import optional_features, read_features
        from ..reading.result_layers import ela_fields, read_results
        from ..reading.subjects import subjects_of_rows
        from ..writing.batch import solve_all
        from ..writing.solving import Solution

        options = run.options(ChangeOptions)
        source, other = read_features(run, "INPUT"), optional_features(run, "REFERENCE")
        if (other is None) == (options.reference_ela is None):
            raise InputError("Give either a layer as REFERENCE or a number as REFERENCE_ELA, and not both.")
        field, *other_field = ela_fields(run, {"ELA_FIELD": source, **({"REFERENCE_FIELD": other} if other else {})})
        results = read_results(run, other, other_field[0]) if other else []
        references = run.call(lambda monitor: References(results, options.match, monitor))

        def solve(glacier: Result, monitor: Monitor) -> Solution:
            ela = glacier.require_ela(field)
            glacier.pass_on_warning(monitor)
            if options.reference_ela is None:
                reference, ids = references.of(glacier, monitor)
            else:
                reference, ids = Ela(options.reference_ela, options.reference_sd), []
            if math.isnan(ela.sd) or math.isnan(reference.sd):
                monitor.note("An ELA has no standard deviation, so 'd_ela_sd' leaves its error out.")
            if ela.method_sd and reference.method_sd:
                monitor.note(f"The two method errors were taken to correlate by {options.method_correlation:g}.")
            monitor.note("'d_temp' assumes unchanged precipitation.")
            change = ela_change(ela, reference, options)
            return Solution({**asdict(change), "ref_ela": reference.value, "ref_id": ", ".join(ids) or None})

        glaciers = read_results(run, source, field)
        return solve_all(run, subjects_of_rows(source, (each.id for each in glaciers), glaciers), solve)
