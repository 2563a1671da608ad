"""Gathering a run's results and parameters into its HTML report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from qgis.core import Qgis

from ...ela_plugin.hypsometry.budget import ErrorTerm, combined
from ...ela_plugin.messages.errors import established
from ...ela_plugin.messages.privacy import file_name, without_secrets
from ...ela_plugin.messages.wording import rounded
from ...ela_plugin.report.document import GlacierSection, Listing, Picture, Report, report_page
from ..framework.answers import stated
from ..framework.drafts import writing
from ..framework.outputs import Field, Output, ReportOutput
from ..framework.parameters import Parameter
from ..framework.run import Run


class ReportBuilder:
    """Gathers each glacier's section of the report, and writes the file."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._declared = next(output for output in run.algorithm.OUTPUTS if isinstance(output, ReportOutput))
        main = established(run.algorithm.glacier_output())
        self._fields = {field.name: field for field in main.fields}
        self._answers = main.answers
        self._sections: list[GlacierSection] = []

    def add(
        self,
        name: str,
        status: str,
        messages: Sequence[str],
        values: Mapping[str, Any],
        exhibits: Sequence[Picture | Listing],
    ) -> None:
        shown = [
            (field.alias, _cell_text(values.get(field.name), field)) for field in self._fields.values() if field.listed
        ]
        known = [pair for pair in shown if pair[1]]
        self._sections.append(GlacierSection(name, status, messages, known, exhibits, stated(self._answers, values)))

    def write(self, exhibits: Sequence[Picture | Listing]) -> str:
        """Write the file among the run's drafts, and return the path that it will have."""
        run, lines = self._run, self._page(exhibits)
        path = run.algorithm.parameterAsFileOutput(run.values, "REPORT", run.context)
        with writing("REPORT", path), run.drafts.path_for("REPORT", path).open("w", encoding="utf-8") as file:
            run.call(lambda _: file.writelines(lines))
        return path

    def _page(self, exhibits: Sequence[Picture | Listing]) -> Iterator[str]:
        headline = [self._fields[name].alias for name in self._declared.headline]
        if self._declared.only_filled:
            filled = {label for section in self._sections for label, _ in section.values}
            headline = [label for label in headline if label in filled]
        title, works, messages = self._declared.title, self._declared.citations, self._run.messages
        return report_page(Report(title, self._sections, headline, self._parameters(), works, messages, exhibits))

    def _parameters(self) -> list[tuple[str, str, str]]:
        run, algorithm = self._run, self._run.algorithm
        return [("Algorithm", "", f"ela:{algorithm.ID}"), ("QGIS version", "", Qgis.QGIS_VERSION)] + [
            (definition.description(), definition.name(), without_secrets(self._value_text(definition)))
            for definition in algorithm.parameterDefinitions()
            if not definition.isDestination()
            and not definition.flags() & Parameter.Flag.FlagHidden
            and (run.given(definition.name()) or definition.defaultValue() is not None)
        ]

    def _value_text(self, definition: Parameter) -> str:
        """A parameter's value as text. Files go by name alone: a report is passed on, and paths tell of their owner."""
        algorithm, kind = self._run.algorithm, definition.type()
        which = self._run.values, definition.name(), self._run.context
        if kind == "source":
            return file_name(algorithm.parameterAsSource(*which).sourceName())
        if kind == "raster":
            return file_name(algorithm.parameterAsRasterLayer(*which).source())
        if kind == "file":
            return file_name(algorithm.parameterAsFile(*which))
        if kind == "multilayer":
            return ", ".join(file_name(path) for path in algorithm.parameterAsFileList(*which))
        if kind == "enum":
            return definition.options()[algorithm.parameterAsEnum(*which)]
        if kind == "boolean":
            return "yes" if algorithm.parameterAsBoolean(*which) else "no"
        return (
            f"{algorithm.parameterAsDouble(*which):.10g}" if kind == "number" else algorithm.parameterAsString(*which)
        )


def listing(output: Output, names: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> Listing:
    """Some fields of an output's rows, as a table for the report."""
    shown = [field for field in output.fields if field.name in names]
    cells = [[_cell_text(row.get(field.name), field) for field in shown] for row in rows]
    return Listing(output.label, [field.alias for field in shown], cells)


def interval_listing(output: Output, prefixes: Mapping[str, str], values: Mapping[str, Any]) -> Listing:
    """A table of each field in ``prefixes``, beside the deviation and percentiles that go by its prefix."""
    cells = [
        [field.alias]
        + [_cell_text(values[name], field) for name in (field.name, f"{prefix}_sd", f"{prefix}_lo", f"{prefix}_hi")]
        for field in output.fields
        if (prefix := prefixes.get(field.name))
    ]
    return Listing("Results and their intervals", ["", "Value", "Standard deviation", "95 % from", "95 % to"], cells)


def budget_listing(terms: Sequence[ErrorTerm]) -> Listing:
    """The terms of the calibrated ELA's error, which add up in quadrature."""
    total = combined(terms)
    cells = [
        [each.name, f"{abs(each.metres):.0f}", f"{(each.metres / total) ** 2:.0%}", "yes" if each.shared else "no"]
        for each in terms
    ]
    header = ["Source", "1 sd (m)", "Share of the variance", "Shared between stages"]
    return Listing("Error budget of the calibrated ELA", header, [*cells, ["All", f"{total:.0f}", "100%", ""]])


def _cell_text(value: Any, field: Field) -> str:
    return (value or "") if field.kind is str else rounded(value, field.digits, unknown="")
