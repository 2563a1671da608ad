"""The report's tables, as they would be printed and as CSV."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..messages.wording import HALF_INTERVAL, is_known, rounded
from ..report.document import Listing
from ..tables.spreadsheets import as_text
from .sketches import ReportedGlacier

#: The result fields in the CSV, with their decimals. Those without are text or whole numbers.
_COLUMNS: dict[str, int | None] = {
    **dict.fromkeys(("valley_id", "stage", "stage_no", "extent")),
    **dict.fromkeys(("age_ka", "age_sd", "area_km2"), 3),
    **dict.fromkeys(("volume_km3", "vol_lo", "vol_hi"), 5),
    **dict.fromkeys(("length_m", "z_min", "z_max", "tau_kpa"), 0),
    "tau_from": None,
    **dict.fromkeys(("ela_cal", "cal_sd", "cal_lo", "cal_hi"), 1),
    "cal_aabr": 2,
    **dict.fromkeys(("ela_aabr", "ela_aar", "ela_ama", "ela_meg", "ela_thar"), 1),
    **dict.fromkeys(("ref_ela", "uplift_m", "d_ela", "d_ela_sd"), 1),
    **dict.fromkeys(("d_temp", "d_temp_sd"), 2),
    "ref_id": None,
}
_NONE = "–"


def as_csv(numbers: Mapping[ReportedGlacier, int]) -> bytes:
    """The table as CSV, with a byte order mark, by which spreadsheets know UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["no", "glacier_id", *_COLUMNS, "status", "message"])
    for entry, number in numbers.items():
        cells = (_cell(entry.values.get(name), digits) for name, digits in _COLUMNS.items())
        message = " ".join(filter(None, (entry.error, *entry.warnings, *entry.notes)))
        writer.writerow([number, _cell(entry.name), *cells, entry.status, _cell(message)])
    return text.getvalue().encode("utf-8-sig")


def _cell(value: Any, digits: int | None = None) -> str:
    if isinstance(value, str):
        return as_text(value)
    return f"{value:.{digits or 0}f}" if is_known(value) else ""


def _with_interval(value: float | None, sd: float | None, digits: int = 0) -> str:
    """A value with half the 95 % interval that ``sd`` gives, as "120 ± 39"."""
    is_spread = is_known(value) and is_known(sd)
    return rounded(value, digits) + (f" ± {rounded(HALF_INTERVAL * sd, digits)}" if sd and is_spread else "")


def _significant(value: float | None, figures: int, *interval: float | None) -> str:
    """The value to so many significant ``figures``, with the ends of its interval if they are known."""
    if not value:
        return _NONE
    digits = max(figures - 1 - math.floor(math.log10(value)), 0)
    ends = "–".join(rounded(end, digits) for end in interval) if all(map(is_known, interval)) else ""
    return rounded(value, digits) + (f" ({ends})" if ends else "")


def _age(values: Mapping[str, Any]) -> str:
    age, sd = values["age_ka"], values["age_sd"]
    return _NONE if age is None else f"{age:g}" + (f" ± {sd:g}" if sd else "")


def glacier_table(numbers: Mapping[ReportedGlacier, int], reference: str) -> Listing:
    """The table with a row for each glacier, without the columns that none fills."""
    rows = [_glacier_row(entry, number) for entry, number in numbers.items()]
    header = [name for name in rows[0] if any(row[name] != _NONE for row in rows)]
    caption = (
        "Each glacier at each stage. ELA is the calibrated ELA, with its 95 % interval; AABR and AAR are the ELAs by "
        f"those ratios. ΔELA is against {reference} (Ref.)"
        + (", with the uplift between them taken off" if "Uplift (m)" in header else "")
        + ". ΔT is the change in temperature at unchanged precipitation. Brackets and ± give 95 % intervals"
        + (", but for ages, which are as given, with 1 sd." if "Age (ka)" in header else ".")
        + (" * See the warnings below." if any(each.warnings for each in numbers) else "")
        + (" † Not solved; see below." if any(each.error for each in numbers) else "")
    )
    return Listing(caption, header, [[row[name] for name in header] for row in rows])


def _glacier_row(entry: ReportedGlacier, number: int) -> dict[str, str]:
    get = entry.values.get
    return {
        "No.": f"{number}{'†' if entry.error else '*' if entry.warnings else ''}",
        "Glacier": entry.name,
        "Valley": rounded(get("valley_id")),
        "Stage": get("stage") or _NONE,
        "From": entry.values["extent"],
        "Age (ka)": _age(entry.values),
        "Area (km²)": _significant(get("area_km2"), 3 if (get("area_km2") or 0) >= 1 else 2),
        "Volume (km³)": _significant(get("volume_km3"), 2, get("vol_lo"), get("vol_hi")),
        "ELA (m)": rounded(get("ela_cal")),
        "95 % (m)": _NONE if entry.error else f"{rounded(get('cal_lo'))}–{rounded(get('cal_hi'))}",
        "AABR (m)": rounded(get("ela_aabr")),
        "AAR (m)": rounded(get("ela_aar")),
        "Ref. (m)": rounded(get("ref_ela")),
        "Uplift (m)": rounded(get("uplift_m")),
        "ΔELA (m)": _with_interval(get("d_ela"), get("d_ela_sd")),
        "ΔT (K)": _with_interval(get("d_temp"), get("d_temp_sd"), 1),
    }


def stage_table(solved: Sequence[ReportedGlacier], stages: Sequence[str]) -> Listing | None:
    """The table of each stage's totals and means; None where it would only repeat the glaciers.

    ``stages`` are the youngest first.
    """
    groups = {stage: [each.values for each in solved if each.values["stage"] == stage] for stage in reversed(stages)}
    if max(map(len, groups.values())) < 2:
        return None
    header = "Stage", "Glaciers", "Area (km²)", "Volume (km³)", "ELA (m)", "Range (m)", "ΔELA (m)", "ΔT (K)"
    rows = [
        [
            stage,
            str(len(own)),
            _significant(sum(each["area_km2"] for each in own), 3),
            _significant(sum(each["volume_km3"] for each in own), 2),
            _mean_and_scatter(own, "ela_cal"),
            "–".join(rounded(end(each["ela_cal"] for each in own)) for end in (min, max)) if len(own) > 1 else _NONE,
            _mean_and_scatter(own, "d_ela"),
            _mean_and_scatter(own, "d_temp", 1),
        ]
        for stage, own in groups.items()
        if own
    ]
    caption = (
        "Each stage as a whole: totals, and means weighted by area. In brackets is the standard deviation among its "
        "glaciers, which is their scatter and not the error of the mean."
    )
    return Listing(caption, header, rows)


def _mean_and_scatter(glaciers: Sequence[Mapping[str, Any]], name: str, digits: int = 0) -> str:
    """As "2450 (60)": the mean of a field weighted by area, and its standard deviation among the glaciers."""
    known = [(each[name], each["area_km2"]) for each in glaciers if is_known(each.get(name))]
    if not known:
        return _NONE
    values, areas = np.array(known).T
    mean = float(np.average(values, weights=areas))
    scatter = math.sqrt(np.average((values - mean) ** 2, weights=areas))
    return rounded(mean, digits) + (f" ({rounded(scatter, digits)})" if len(known) > 1 and scatter else "")
