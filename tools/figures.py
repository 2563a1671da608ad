"""Measured figures, and the marked blocks of the docs that hold them."""

from __future__ import annotations

import importlib
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import ROOT

_MINUS = re.compile(r"(?<= )-(?=\d)")


@dataclass(frozen=True)
class Figure:
    """One measured value. ``met`` is None where there is no target, and ``sd`` is empty where it has none."""

    what: str
    value: str
    target: str = ""
    met: bool | None = None
    sd: str = ""

    def __post_init__(self) -> None:
        # numpy's own booleans would slip through "is False".
        object.__setattr__(self, "met", None if self.met is None else bool(self.met))


def within(what: str, metres: float, expected: float, tolerance: float, digits: int = 0) -> Figure:
    target = f"{expected:g} ± {tolerance:.0f} m"
    return Figure(what, f"{metres:.{digits}f} m", target, abs(metres - expected) <= tolerance)


def with_sd(what: str, metres: float, sd: float, target: str = "", met: bool | None = None) -> Figure:
    return Figure(what, f"{metres:.0f} m", target, met, f"{sd:.0f} m")


def verdict(met: bool | None) -> str:
    return "" if met is None else "met" if met else "**missed**"


def in_columns(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table, with a column for each figure."""
    body = (_MINUS.sub("−", f"| {' | '.join(map(str, row))} |") for row in rows)
    return "\n".join(
        ["|" + "".join(f" {name} |" if name else " |" for name in header), "|---" * len(header) + "|", *body]
    )


def as_table(figures: Sequence[Figure]) -> str:
    """A row for each figure."""
    has_sd = any(each.sd for each in figures)
    rows = [(each.what, each.value, *[each.sd] * has_sd, each.target, verdict(each.met)) for each in figures]
    return in_columns(("Figure", "Measured", *["Its sd"] * has_sd, "Target", ""), rows)


def by_case(title: str, cases: Mapping[str, Sequence[Figure]]) -> str:
    """A row for each case and a column for each of its figures, then one for any targets of that figure."""
    figures = [figure for own in cases.values() for figure in own]
    names, judged = dict.fromkeys(each.what for each in figures), {each.what for each in figures if each.target}

    def cells(own: Sequence[Figure]) -> list[str]:
        texts = {each.what: (each.value, each.target) for each in own}
        row = [text for name in names for text in texts.get(name, ("", ""))[: 1 + (name in judged)]]
        met = [each.met for each in own if each.met is not None]
        return [*row, verdict(all(met) if met else None)] if judged else row

    header = [text for name in names for text in (name, "Target")[: 1 + (name in judged)]]
    return in_columns([title, *header, *[""] * bool(judged)], ([case, *cells(own)] for case, own in cases.items()))


def measure_into(topic: str, package: str, only: Sequence[str]) -> None:
    """Run ``measure()`` of each ``tools/<package>/<name>.py``, and put its table in the docs' block ``name``.

    The block lies in ``docs/<topic>.md``, or in a page under ``docs/<topic>/``.
    """
    pages = [ROOT / "docs" / f"{topic}.md", *sorted((ROOT / "docs" / topic).glob("*.md"))]
    for name in only or sorted(module.stem for module in (ROOT / "tools" / package).glob("[!_]*.py")):
        measured = importlib.import_module(f"{package}.{name}").measure()
        table = measured if isinstance(measured, str) else as_table(measured)
        print(f"\n{name}\n{table}", flush=True)
        if not any(_fill(page, name, table) for page in pages):
            print(f"No page of docs/{topic} has a block <!-- {name} -->", file=sys.stderr)


def _fill(page: Path, name: str, table: str) -> bool:
    text = page.read_text(encoding="utf-8")
    found = re.search(rf"(<!-- {name} -->\n).*?(<!-- end -->)", text, re.DOTALL)
    if found:
        page.write_text(f"{text[: found.end(1)]}{table}\n{text[found.start(2) :]}", encoding="utf-8")
    return found is not None
