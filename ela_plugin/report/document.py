"""Reports as one self-contained HTML file: the parts of any page, and the report with a section for each glacier."""

from __future__ import annotations

import base64
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import chain, repeat

from .. import __version__

#: Beyond this many glaciers, sections start closed, so that the browser draws only the figures asked for.
_OPEN_SECTIONS = 3

_STYLE = """
body{font:15px/1.5 system-ui,sans-serif;color:#1d2630;max-width:1080px;margin:2em auto;padding:0 1em}
h1{font-size:1.6em;margin-bottom:.1em}h2{font-size:1.15em;margin-top:1.8em}
table{border-collapse:collapse;font-variant-numeric:tabular-nums;margin:.6em 0}
th,td{padding:.22em .7em;text-align:right;border-bottom:1px solid #dde2e7}
th{border-bottom:1.5px solid #1d2630;vertical-align:bottom;background:#fff;position:sticky;top:0}
th:first-child,td:first-child,.text,.plain td,.plain th{text-align:left}.plain td{overflow-wrap:anywhere}
td a{display:inline-block;max-width:22em;overflow:hidden;text-overflow:ellipsis;vertical-align:bottom}
.name{white-space:nowrap}.answer{font-size:1.25em;font-weight:600;margin:.4em 0}
.scroll{max-height:28em;overflow:auto}.muted,figcaption,caption{color:#55616d;font-size:.9em;text-align:left}
details{border-top:1px solid #dde2e7;padding:.4em 0}summary{cursor:pointer;font-weight:600;font-size:1.1em}
figure{margin:1em 0;break-inside:avoid}img{max-width:100%}a{color:#17629c}
.ok,.warning,.failed{font-size:.75em;font-weight:600;border-radius:.7em;padding:.1em .6em;margin-left:.5em}
.ok{background:#dcefdc}.warning{background:#fbeac4}.failed{background:#f7d4d0}
dl{display:grid;grid-template-columns:repeat(auto-fill,minmax(15em,1fr));gap:0 2em;font-size:.9em}
dl div{display:flex;justify-content:space-between;gap:1em;border-bottom:1px solid #eef1f4}dd{margin:0}
.paper{overflow-x:auto;font-size:.86em}.paper td,.paper th{padding:.2em .5em}
.paper td:not(.text){white-space:nowrap}p,li{max-width:60em}
input{font:inherit;padding:.2em .5em}@media print{input,a[download]{display:none}.scroll{max-height:none}}
"""
_SCRIPT = """
function reveal(){var e=document.getElementById(location.hash.slice(1));if(e)e.open=true}
addEventListener('hashchange',reveal);reveal();
var box=document.getElementById('filter');
if(box)box.oninput=function(){document.querySelectorAll('[data-key]').forEach(function(e){
e.hidden=!e.dataset.key.toLowerCase().includes(box.value.toLowerCase())})};
"""


@dataclass(frozen=True)
class Picture:
    svg: bytes
    caption: str


@dataclass(frozen=True)
class Listing:
    """A small table of text."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class GlacierSection:
    """One glacier. ``values`` pairs a label with its formatted value, and ``answer`` is the one to quote."""

    name: str
    status: str
    messages: Sequence[str]
    values: Sequence[tuple[str, str]]
    exhibits: Sequence[Picture | Listing] = ()
    answer: str = ""


@dataclass(frozen=True)
class Report:
    """All that the usual report shows, as plain text. ``headline`` names the values in its summary table."""

    title: str
    sections: Sequence[GlacierSection]
    headline: Sequence[str]
    parameters: Sequence[tuple[str, str, str]]
    citations: Sequence[str]
    messages: Sequence[str] = ()
    exhibits: Sequence[Picture | Listing] = ()


def report_page(report: Report) -> Iterator[str]:
    """The lines of the usual report's HTML."""
    solved = sum(section.status != "failed" for section in report.sections)
    return page(report.title, f"{solved} of {len(report.sections)} solved", _body(report))


def page(title: str, counts: str, body: Iterable[str]) -> Iterator[str]:
    """The lines of a whole document. ``body`` is HTML from the functions below, which all take plain text."""
    yield '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">\n'
    yield '<meta name="viewport" content="width=device-width,initial-scale=1">\n'
    yield f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body><h1>{escape(title)}</h1>\n"
    yield f'<p class="muted">{escape(counts)} · ELA for QGIS {__version__}</p>\n'
    yield from (f"{piece}\n" for piece in body)
    yield f"<script>{_SCRIPT}</script></body></html>\n"


def heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def paragraph(lead: str, text: str, link: str = "") -> str:
    return f"<p>{_caption(lead, text, link)}</p>"


def bullets(texts: Sequence[str]) -> str:
    return f"<ul>{_cells('li', texts)}</ul>" if texts else ""


def folded(summary: str, content: str) -> str:
    return f"<details><summary>{escape(summary)}</summary>{content}</details>"


def figure(picture: Picture, lead: str = "", link: str = "") -> str:
    image = f'<img loading="lazy" alt="{escape(picture.caption)}" src="{_data_address("svg", picture.svg)}">'
    return f"<figure>{image}<figcaption>{_caption(lead, picture.caption, link)}</figcaption></figure>"


def table(listing: Listing, style: str = "", text_columns: Collection[str] = ()) -> str:
    """The HTML of a table. Columns are set as numbers, but for the first and those that ``text_columns`` name."""
    kinds = [' class="text"' * (name in text_columns) for name in listing.header]
    rows = [_cells("th", listing.header, kinds), *(_cells("td", row, kinds) for row in listing.rows)]
    content = f"<caption>{escape(listing.caption)}</caption>" + "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="{style}"><table>{content}</table></div>'


def parameter_table(parameters: Sequence[Sequence[str]]) -> str:
    return table(Listing("", ("Parameter", "Name", "Value"), parameters), "plain")


def download_link(file_name: str, content: bytes) -> str:
    """A link that saves an SVG or CSV file, which the page holds."""
    ending = file_name[-3:]
    return f' <a download="{escape(file_name)}" href="{_data_address(ending, content)}">Save as {ending.upper()}</a>'


def _body(report: Report) -> Iterator[str]:
    yield bullets(report.messages)
    yield from _summary(report)
    yield from map(_exhibit, report.exhibits)
    yield heading("Glaciers")
    for number, section in enumerate(report.sections):
        yield from _section(section, number, len(report.sections) <= _OPEN_SECTIONS)
    yield heading("Parameters") + parameter_table(report.parameters)
    yield heading("Please cite") + bullets(report.citations)


def _summary(report: Report) -> Iterator[str]:
    if len(report.sections) > _OPEN_SECTIONS:
        yield '<input id="filter" type="search" placeholder="Filter by name or status" aria-label="Filter">'
    yield f'<div class="scroll"><table><tr>{_cells("th", ["Glacier", *report.headline])}</tr>'
    for number, section in enumerate(report.sections):
        values = dict(section.values)
        link = f'<a href="#g{number}">{escape(section.name)}</a>{_badge(section)}'
        numbers = _cells("td", [values.get(label, "–") for label in report.headline])
        yield f'<tr {_filter_key(section)}><td class="name">{link}</td>{numbers}</tr>'
    yield "</table></div>"


def _section(section: GlacierSection, number: int, is_open: bool) -> Iterator[str]:
    yield f'<details id="g{number}" {_filter_key(section)}{" open" if is_open else ""}>'
    yield f"<summary>{escape(section.name)}{_badge(section)}</summary>"
    if section.answer:
        yield f'<p class="answer">{escape(section.answer)}</p>'
    yield bullets(section.messages)
    pairs = "".join(f"<div><dt>{escape(label)}</dt><dd>{escape(value)}</dd></div>" for label, value in section.values)
    yield f"<dl>{pairs}</dl>"
    yield from map(_exhibit, section.exhibits)
    yield "</details>"


def _exhibit(exhibit: Picture | Listing) -> str:
    return table(exhibit, "scroll") if isinstance(exhibit, Listing) else figure(exhibit)


def _caption(lead: str, text: str, link: str) -> str:
    return f"<b>{escape(lead)}.</b> " * bool(lead) + escape(text) + link


def _data_address(ending: str, content: bytes) -> str:
    """An SVG or CSV file as a data address, which needs no file beside the report."""
    return f"data:{'image/svg+xml' if ending == 'svg' else 'text/csv'};base64,{base64.b64encode(content).decode()}"


def _cells(tag: str, texts: Sequence[str], kinds: Sequence[str] = ()) -> str:
    return "".join(f"<{tag}{kind}>{escape(text)}</{tag}>" for text, kind in zip(texts, chain(kinds, repeat(""))))


def _badge(section: GlacierSection) -> str:
    return f'<span class="{escape(section.status)}">{escape(section.status)}</span>'


def _filter_key(section: GlacierSection) -> str:
    return f'data-key="{escape(section.name)} {escape(section.status)}"'
