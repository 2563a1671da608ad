"""What the columns of an observation table mean.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, Days, Index
from ..common.options import HIGHEST_SUMMIT
from ..geo.units import FOOT
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..messages.wording import listed
from .balances import VOLUMES, read_balances
from .columns import WantedColumn, column_list
from .options import ObservationFormat
from .survey_dates import SurveyDates, read_dates
from .table import FILL_VALUES, Table, words

_DATED = r"date|datum|yyyy|end|start|begin"
_BALANCE = r"balance|mb|smb|bilan|bilanz|massenbilanz"
_NOT_ONE_SEASON = rf"{_DATED}|[ck]um\w*|accumulated|code|pr[eé]cip\w*|prcp|niederschlag|temp\w*|{VOLUMES}"
_option = ObservationFormat.called
_YEAR = WantedColumn(
    "the year",
    (r"^((hydro\w*|water|balance|survey|mb|end) )?(year|yr|(haushalts)?jahr|ann[eé]e|año|anno|år)( yyyy)?$",),
    parameter=_option("year_column"),
)
_WINTER = WantedColumn(
    "the winter balance", (r"[wv]inter\w*|hivernal|bw|b w",), _NOT_ONE_SEASON, _option("winter_column")
)
_SUMMER = WantedColumn(
    "the summer balance", (r"summer\w*|sommer\w*|estival|bs|b s",), _NOT_ONE_SEASON, _option("summer_column")
)
_ANNUAL = WantedColumn(
    "the annual balance",
    (
        rf"ba|bn|b a|b n|b (annual|net)|(annual|net) (mass )?({_BALANCE})|jahresbilanz|årsbalanse",
        r"annu[ae]l|net",
        _BALANCE,
        "^b (kg|mm|cm|m)",
    ),
    rf"{_NOT_ONE_SEASON}|winter\w*|summer\w*|hivernal|estival|bw|bs|ela|area|^(mass )?balance year$",
    _option("annual_column"),
)
_ELA = WantedColumn("the ELA", (r"ela|equilibrium",), "prefix|position", _option("ela_column"))
_AREA = WantedColumn("the area", (r"area|fläche",), r"accumulation|ablation|acc|abl|ratio|aar", _option("area_column"))
#: What tells a workbook's sheet of measurements from its others.
ABOUT = rf"{_BALANCE}|b[awn]|ela|winter\w*|annual"
_LOWER = WantedColumn("a band's lower limit", (r"lower|[hz] ?(min|low)|bottom|min\w* (elev|alt)\w*|^from",), _DATED)
_UPPER = WantedColumn("a band's upper limit", (r"upper|[hz] ?(max|high)|top|max\w* (elev|alt)\w*|^to",), _DATED)
_MIDDLE = WantedColumn("a band's elevation", (r"z|elev\w*|alt\w*|höhe",), r"ela|equilibrium|area|min\w*|max\w*")
_NAMES = r"^(glacier|name|id|(glacier|wgms|rgi|sgi) ?(name|id)|gletscher\w*)$"
_FEET = "ft|feet"
#: WGMS marks glacier-wide rows with this elevation.
_WHOLE_GLACIER = 9999
_LARGEST_KM2 = 20_000  # A larger area is in m².
_FEWEST_BANDS = 1.5  # With fewer elevations a year, on average, they are the whole glacier's.


@dataclass(frozen=True, eq=False)
class Measurements:
    """A value for each row, in m w.e., m and km². ``z`` is NaN in glacier-wide rows."""

    year: Index
    winter: Array
    annual: Array
    ela: Array
    area: Array
    z: Array
    dates: SurveyDates


def select_glacier(table: Table, name: str) -> tuple[Table, list[str]]:
    """The rows of one glacier, and its names."""
    columns = [table.columns[column] for column in table.matching(_NAMES)]
    # A column that differs in every row numbers the rows.
    columns = [cells for cells in columns if len(set(cells)) < len(cells) or not all(map(str.isdigit, cells))]
    present = [sorted(set(filter(None, cells))) for cells in columns]
    if name.strip() and columns:
        rows = [row for row, cells in enumerate(zip(*columns)) if words(name) in map(words, cells)]
        if not rows:
            raise InputError(f"OBSERVED_NAME is '{name}', but {table.name} holds {listed(present[0])}.")
        table, present = table.only(rows), [sorted({cells[row] for row in rows} - {""}) for cells in columns]
    several = next((names for names in present if len(set(map(words, names))) > 1), None)
    if several:
        raise InputError(
            f"{table.name} holds several glaciers: {listed(several)}. Name one in {_option('observed_name')}."
        )
    return table, [names[0] for names in present if names]


def read_measurements(table: Table, options: ObservationFormat, monitor: Monitor) -> Measurements:
    """Each row's year, balances (m w.e.), ELA (m), area (km²) and dates. A note names their columns."""
    winter, annual = _WINTER.find(table, options.winter_column), _ANNUAL.find(table, options.annual_column)
    ela = _ELA.find(table, options.ela_column)
    if winter is None and annual is None and ela is None:
        raise InputError(
            f"{table.name}: no column is recognised as a winter balance, an annual balance or an ELA. Give their "
            f"headers or numbers in {_WINTER.parameter}, {_ANNUAL.parameter} or {_ELA.parameter}. {column_list(table)}"
        )
    _refuse_stacked_seasons(table, winter, annual)
    chosen = options.winter_column or options.annual_column
    summer = _SUMMER.find(table, options.summer_column or ("none" if chosen else ""))
    b_winter, b_annual, read = read_balances(table, winter, summer, annual, options.balance_unit, monitor)
    dates, area = read_dates(table, options), _AREA.find(table, options.area_column)
    year, year_source = _years(table, options.year_column, dates.days[-1])
    elas, (areas, area_unit) = _elas(table, ela, monitor), _areas(table, area)
    z, z_source = _band_middles(table, year)
    if ela is not None and not np.isnan(elas).all():
        read.append(f"the ELA from {table.label(ela)} in {'feet' if table.declares(ela, _FEET) else 'm'}")
    if area is not None and not np.isnan(areas).all():
        read.append(f"the area from {table.label(area)} in {area_unit}")
    sources = "; ".join(filter(None, [f"the year from {year_source}", *read, z_source, *dates.read]))
    monitor.note(f"{table.name} gave {sources.removesuffix('.')}.")
    return Measurements(year, b_winter, b_annual, elas, areas, z, dates)


def _refuse_stacked_seasons(table: Table, winter: int | None, annual: int | None) -> None:
    """Refuse one column of balances beside a column that gives each row's season."""
    if annual is None or winter is not None or table.declares(annual, "annual|net|b ?[an]"):
        return
    for column, cells in enumerate(table.columns):
        table.refuse(
            np.array([cell.lower() in ("winter", "summer") for cell in cells]), column,
            "shows that not all the balances are annual. Give each season a column of its own",
        )  # fmt: skip


def _numbers(table: Table, column: int | None) -> Array:
    return np.full(len(table.lines), np.nan) if column is None else table.numbers(column)


def _elas(table: Table, column: int | None, monitor: Monitor) -> Array:
    """The ELAs (m) in a column; NaN where only a bound is given."""
    if column is None:
        return _numbers(table, None)
    # ">3600" says that the ELA was off the glacier, not where it was.
    prefixes = [table.columns[each] for each in table.matching("ela prefix|ela position")]
    bounds = np.array(
        [any(re.match(r"[<>≤≥]|above|below", c) for c in row) for row in zip(table.columns[column], *prefixes)]
    )
    if bounds.any():
        monitor.note(f"{table.name}: {bounds.sum()} ELA(s) given only as a bound were not used.")
    elas = np.full(len(bounds), np.nan)
    elas[~bounds] = table.only(np.flatnonzero(~bounds).tolist()).numbers(column, (*FILL_VALUES, 0, 9999))
    elas *= FOOT if table.declares(column, _FEET) else 1.0
    table.refuse(
        (elas < 0) | (elas > HIGHEST_SUMMIT), column, "is no ELA in metres. Correct it, or leave the cell empty"
    )
    return elas


def _areas(table: Table, column: int | None) -> tuple[Array, str]:
    """The areas (km²) in a column, and the unit that they were in."""
    areas = _numbers(table, column)
    if column is None or table.declares(column, "km2?"):
        return areas, "km²"
    if table.declares(column, "m ?2") or (areas > _LARGEST_KM2).any():
        return areas / 1e6, "m²"
    return (areas / 100, "ha") if table.declares(column, "ha") else (areas, "km²")


def _elevations(table: Table, column: int | None) -> Array:
    """The elevations (m) in a column. A band written as 2400–2500 gives its middle."""
    if column is None:
        return _numbers(table, None)
    spans = filter(None, (re.fullmatch(r"(\d+) ?[-–] ?(\d+)", cell) for cell in set(table.columns[column])))
    z = table.numbers(column, (*FILL_VALUES, _WHOLE_GLACIER), {m[0]: (int(m[1]) + int(m[2])) / 2 for m in spans})
    return z * (FOOT if table.declares(column, _FEET) else 1.0)


def _band_middles(table: Table, year: Index) -> tuple[Array, str]:
    """The middle (m) of each row's band, and the columns that gave it; NaN in a table with one row a year."""
    if len(np.unique(year)) == len(year):
        return _numbers(table, None), ""
    limits = [_LOWER.find(table), _UPPER.find(table)]
    columns = [_MIDDLE.find(table)] if None in limits else limits
    z = np.mean([_elevations(table, column) for column in columns], axis=0)
    known = ~np.isnan(z)
    if not known.any() or len(set(zip(year[known], z[known]))) < _FEWEST_BANDS * len(set(year[known])):
        return _numbers(table, None), ""
    return z, f"the bands from {' and '.join(table.label(each) for each in columns if each is not None)}"


def _years(table: Table, chosen: str, ends: Days) -> tuple[Index, str]:
    """Each row's balance year, and where it comes from."""
    if not chosen.strip() and not np.isnat(ends).any():
        return ends.astype("datetime64[Y]").astype(int) + 1970, "the last day"
    column, years = _YEAR.require(table, chosen), []
    for row, cell in enumerate(table.columns[column]):
        match = re.fullmatch(r"'?(\d)[,.'’ \xa0\u202f]?(\d{3})(?:[.,]0+)?(?: ?[-/–] ?(\d\d|\d{4}))?", cell)
        year = int(match[1] + match[2]) + bool(match[3]) if match else 0
        if not match or (match[3] and not str(year).endswith(match[3])):
            raise table.error(row, column, "is not a year. Write it as 2020, or as 2019/20")
        years.append(year)
    return np.array(years), table.label(column)
