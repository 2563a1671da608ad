"""An observation table's balances in m w.e.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..messages.wording import listed
from .columns import DEPTH_SYMBOLS, MILLIMETRES, are_whole, depth_unit
from .options import DepthUnit, ObservationFormat
from .table import FILL_VALUES, Table

#: No balance (m w.e.) is larger, and no series of them stays smaller; such numbers are in another unit.
_LARGEST_BALANCE, _SMALLEST_SERIES = 25.0, 0.015
#: A larger number (in cm) would be a loss of 15 m w.e.
_SURELY_MILLIMETRES = 1500.0
#: Headers of a whole glacier's gain or loss, which is no depth of water.
VOLUMES = r"(?<!kg )k?m ?3|10 ?[369] ?(kg|t)|gt|mio"
_ICE = r"(mm|cm|m) (of )?(ice|i ?e)"
_ICE_IN_WATER = 0.9
_FILLS = (*FILL_VALUES, 9999.0, -9.99, -9.999, -99.9, -99.99)
#: Winter and summer that miss the annual balance by more (m w.e.) are no matter of rounding or survey dates.
_SEASONS_SLACK = 0.5
_SEASONS = ("winter", "summer", "annual")
_OPTION = ObservationFormat.called("balance_unit")
_ROUNDING = 0.002001  # A row adds up within this share of a value: for −999 mm, two of rounding.
_MOST_WHOLE_METRES = 5  # Whole numbers beyond this are millimetres.


def read_balances(
    table: Table, winter: int | None, summer: int | None, annual: int | None, chosen: DepthUnit, monitor: Monitor
) -> tuple[Array, Array, list[str]]:
    """Winter and annual balance, and how each of these columns was read. Any two of the three give the third."""
    columns = {place: column for place, column in enumerate((winter, summer, annual)) if column is not None}
    values = np.full((3, len(table.lines)), np.nan)
    for place, column in columns.items():
        if table.declares(column, VOLUMES):
            raise InputError(f"{table.name}, {table.label(column)} is a volume or mass. Divide it by the area.")
        values[place] = table.numbers(column, fills=())
    # No glacier has neither winter nor summer.
    values[:2, (values[:2] == 0).all(axis=0)] = np.nan
    # −999 marks a gap, but is also a common balance in mm; a row that adds up shows which.
    fills = np.isin(values, _FILLS) & ~(np.abs(values[0] + values[1] - values[2]) <= _ROUNDING * np.abs(values))
    doubtful = (fills[2] & (values[2] == -999)).any()
    if fills.any():
        monitor.note(f"{table.name}: {listed([f'{code:g}' for code in np.unique(values[fills])])} was read as missing.")
    values[fills] = np.nan
    if np.isnan(values).all():
        return values[0], values[2], []
    units = _units(table, columns, values, chosen, monitor)
    if doubtful and units[2] is DepthUnit.MILLIMETRE:
        monitor.warn(f"{table.name}: an annual balance of −999 was read as missing. If it is real, write −999.1.")
    for place, column in columns.items():
        values[place] *= MILLIMETRES[units[place]] / 1000
        if not chosen and table.declares(column, _ICE):
            values[place] *= _ICE_IN_WATER
            monitor.note(f"{table.name}, {table.label(column)} is of ice, and was made water (× {_ICE_IN_WATER}).")
        sizes = np.nan_to_num(np.abs(values[place]))
        remedy = f"in {units[place].name.lower()}s w.e. Correct it, or set {_OPTION}"
        table.refuse(sizes > _LARGEST_BALANCE, column, f"is too large for a balance {remedy}")
        if (
            not chosen
            and (sizes > 0).sum() > 1
            and sizes.max() < _SMALLEST_SERIES
            and not are_whole(table.numbers(column))
        ):
            raise InputError(f"{table.name}, {table.label(column)} is too small for balances {remedy}.")
    read = [
        f"{_SEASONS[place]} balance from {table.label(column)} in {DEPTH_SYMBOLS[units[place]]} w.e."
        for place, column in columns.items()
        if not np.isnan(values[place]).all()
    ]
    b_winter, b_summer, b_annual = values
    # Some tables give the summer's loss without its sign.
    apart = np.minimum(np.abs(b_winter + b_summer - b_annual), np.abs(b_winter - b_summer - b_annual)) > _SEASONS_SLACK
    if apart.any():
        lines = listed([str(line) for line in np.array(table.lines)[apart]])
        monitor.warn(f"{table.name}: winter and summer do not add up to the annual balance on line {lines}. Check it.")
    lacking = np.isnan(b_winter) != np.isnan(b_annual)
    if (lacking & (b_summer > 0)).any() and (b_summer > 0).sum() > (b_summer < 0).sum():
        raise InputError(f"{table.name}, {table.label(columns[1])} is mostly positive. Give losses a minus sign.")
    return (
        np.where(np.isnan(b_winter), b_annual - b_summer, b_winter),
        np.where(np.isnan(b_annual), b_winter + b_summer, b_annual),
        read,
    )


def _units(
    table: Table, columns: dict[int, int], values: Array, chosen: DepthUnit, monitor: Monitor
) -> dict[int, DepthUnit]:
    """The unit of each of ``columns``. One that declares none has that of the others."""
    declared = {place: chosen or depth_unit(table.headers[column]) for place, column in columns.items()}
    shared = next(filter(None, declared.values()), None) or _undeclared_unit(table, values, monitor)
    return {place: unit or shared for place, unit in declared.items()}


def _undeclared_unit(table: Table, values: Array, monitor: Monitor) -> DepthUnit:
    """The unit of balances that declare none, by their size and the layout of the table.

    WGMS wrote whole millimetres, and now writes metres, as USGS does. Nobody measures in whole metres.
    """
    sizes = np.abs(values[~np.isnan(values)])
    is_old_wgms = bool(table.matching("wgms id|political unit"))
    is_new_wgms = len(table.matching("^(country|glacier id|annual balance unc)$")) == 3
    if np.median(sizes) > _LARGEST_BALANCE or (are_whole(sizes) and (is_old_wgms or sizes.max() > _MOST_WHOLE_METRES)):
        unit, is_sure = DepthUnit.MILLIMETRE, is_old_wgms or sizes.max() > _SURELY_MILLIMETRES
    else:
        unit, is_sure = DepthUnit.METRE, bool(table.matching("^(begin date unc|outline id|b[aw] date)$")) or is_new_wgms
    if not is_sure:
        monitor.warn(
            f"{table.name} gives no unit for its balances; by their size they were read as "
            f"{unit.name.lower()}s w.e. Put the unit in the header, or set {_OPTION}."
        )
    return unit
