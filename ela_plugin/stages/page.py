"""The study's report: one HTML file, laid out as a paper, from which each figure and the table can be saved."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from ..messages.privacy import without_secrets
from ..report import document as html
from .paper import Paper
from .sketches import ReportedGlacier

_TEXT_COLUMNS = ("No.", "Glacier", "Stage", "From")


def page_of(
    paper: Paper, citations: Sequence[str], parameters: Sequence[Sequence[str]], messages: Sequence[str]
) -> Iterator[str]:
    """The lines of the report's HTML. ``messages`` concern the run as a whole. All text is plain."""
    entries = list(paper.numbers)
    solved, warned = sum(not each.error for each in entries), sum(each.status == "warning" for each in entries)
    warnings = [
        *messages,
        *_with_glacier_numbers(paper, ((e, text) for e in entries for text in (e.error, *e.warnings) if text)),
    ]
    notes = _with_glacier_numbers(paper, ((each, note) for each in entries for note in each.notes))
    body = [
        *_results(paper, warnings),
        html.heading("Methods"),
        *(html.paragraph(heading, text) for heading, text in paper.methods),
        html.heading("References") + html.bullets(citations),
        html.folded("Notes on the glaciers", html.bullets(notes)),
        html.folded("Parameters", html.parameter_table(parameters)),
    ]
    counts = f"{solved} of {len(entries)} solved, {warned} with a warning"
    return html.page("Glacier stages and their ELAs", counts, body)


def _results(paper: Paper, warnings: Sequence[str]) -> Iterator[str]:
    for number, table in enumerate(paper.tables, 1):
        link = html.download_link("table.csv", paper.csv) if number == 1 else ""
        yield html.paragraph(f"Table {number}", table.caption, link)
        yield html.table(html.Listing("", table.header, table.rows), "paper", _TEXT_COLUMNS)
    if warnings:
        yield html.heading("Warnings") + html.bullets(warnings)
    yield html.heading("Figures")
    for number, (name, picture) in enumerate(paper.figures.items(), 1):
        yield html.figure(picture, f"Figure {number}", html.download_link(name, picture.svg))


def _with_glacier_numbers(paper: Paper, messages: Iterable[tuple[ReportedGlacier, str]]) -> list[str]:
    """Each message once, after the numbers of the glaciers that it concerns."""
    numbers = defaultdict(list)
    for entry, text in messages:
        numbers[without_secrets(text)].append(str(paper.numbers[entry]))
    return [f"No. {', '.join(own)}: {text}" for text, own in numbers.items()]
