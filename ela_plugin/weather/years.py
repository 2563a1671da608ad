"""Balance years, and where they lie in the weather record."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.arrays import ONE_MONTH
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from ..messages.wording import year_spans
from ..tables.weather import Weather
from .options import YearOptions


@dataclass(frozen=True)
class BalanceYear:
    """A balance year's place in the weather record.

    ``start``, ``winter_stop`` and ``stop`` count days of the record, as the ends of slices do.
    """

    number: int
    start: int
    winter_stop: int
    stop: int
    complete: bool = True

    @property
    def days(self) -> slice:
        return slice(self.start, self.stop)


def start_month(latitude: float, options: YearOptions) -> int:
    """The first month of the balance year, from 1 to 12."""
    return options.start_month or (10 if latitude >= 0 else 4)


def opening_month(year: int, month: int) -> np.datetime64:
    """The month in which the balance year that ends in ``year`` opens, if such years start in ``month``."""
    return np.datetime64(f"{year:04d}-{month:02d}") - (12 if month > 1 else 0) * ONE_MONTH


def balance_years(
    weather: Weather, latitude: float, options: YearOptions, monitor: Monitor = UNWATCHED
) -> list[BalanceYear]:
    """The years with weather for nearly every day, then the unfinished last one. Each is named after its end."""
    month = start_month(latitude, options)
    known, guessed, first = weather.known, weather.guessed, weather.days[0]
    years, broken = [], []
    for number in range(weather.span[0], weather.span[1] + 2):
        start, winter_stop, stop = (
            int(((opening_month(number, month) + months * ONE_MONTH).astype("datetime64[D]") - first).astype(int))
            for months in (0, options.winter_months, 12)
        )
        if not 0 <= start < len(known):
            continue
        if known[start:stop].all() and guessed[start:stop].sum() <= options.max_filled / 100 * (stop - start):
            years.append(BalanceYear(number, start, winter_stop, min(stop, len(known)), stop <= len(known)))
        elif stop <= len(known):
            broken.append(number)
    if not any(year.complete for year in years):
        raise InputError(
            f"The weather ({first} to {weather.days[-1]}) covers no whole balance year from the first of month "
            f"{month} without long gaps. Give a longer record, or set {YearOptions.called('start_month')} or "
            f"{YearOptions.called('max_filled')}."
        )
    if broken:
        monitor.warn(
            f"Gaps in the weather leave out the balance year(s) {year_spans(broken)}. To keep them, raise "
            f"{YearOptions.called('max_filled')}."
        )
    return years


def reported_years(years: list[BalanceYear], options: YearOptions) -> list[BalanceYear]:
    """Those of ``years`` that lie between the first and the last year to report."""
    chosen = [year for year in years if (options.first_year or 0) <= year.number <= (options.last_year or 10_000)]
    if not any(year.complete for year in chosen):
        whole = year_spans([year.number for year in years if year.complete])
        raise InputError(
            f"No year lies between {YearOptions.called('first_year')} and {YearOptions.called('last_year')}. The "
            f"weather covers {whole}."
        )
    return chosen
