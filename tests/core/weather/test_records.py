"""What monthly values, gaps and bare profiles do to a result."""

from dataclasses import replace

import numpy as np
import pytest

from ela_qgis.ela_plugin.messages.errors import InputError
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.tables.observations import BandProfile, MeasuredYear
from ela_qgis.ela_plugin.tables.options import WeatherFormat
from ela_qgis.ela_plugin.weather.forcing import Station
from ela_qgis.ela_plugin.weather.massbalance import run_models
from ela_qgis.ela_plugin.weather.options import CalibrationOptions, WeatherSettings, YearOptions
from ela_qgis.ela_plugin.weather.profiles import completed_from_profiles
from ela_qgis.ela_plugin.weather.targets import place_surveys
from ela_qgis.ela_plugin.weather.years import balance_years
from generated.weather import even_glacier, invented_station, monthly_table
from support import read_weather

BANDS, STATION = even_glacier(), invented_station(2000, 2006, seed=3)
WEATHER = STATION.weather


def run(weather, monitor=None, **settings):
    return run_models(BANDS, Station(weather, 2400), None, WeatherSettings(**settings), monitor or Monitor()).ensemble


def without(saved, first, count):
    rows = [f"{day},{t},{p}\n" for day, t, p in zip(WEATHER.days, WEATHER.temperature, WEATHER.precipitation)]
    return read_weather(saved("date,t,p\n" + "".join(rows[:first] + rows[first + count :])))


def test_months_give_the_ela_of_their_days_and_a_wider_interval(saved):
    path = saved(monthly_table(WEATHER))
    daily, monthly, flat = run(WEATHER), run(read_weather(path)), run(read_weather(path, WeatherFormat(daily_spread=0)))
    assert monthly.mean_ela == pytest.approx(daily.mean_ela, abs=30)
    assert flat.mean_ela < daily.mean_ela - 30, "without a spread, too little melts"
    doubt = monthly.monthly_error(lambda annual: annual @ BANDS.weights)
    assert (np.abs(monthly.b_annual - daily.b_annual) < 2 * doubt).all()
    narrow = replace(monthly, shifts=None)
    assert monthly.b_sd == pytest.approx(np.hypot(narrow.b_sd, doubt))
    assert monthly.mean_ela_sd > narrow.mean_ela_sd + 5


@pytest.mark.parametrize(
    ("count", "kept", "message"), [(4, 6, ""), (20, 6, "5% of the days of 2002"), (40, 5, "2002. To keep")]
)
def test_only_long_gaps_cost_a_year(saved, count, kept, message):
    monitor = Monitor()
    runs = run(without(saved, 620, count), monitor)
    assert len(runs.years) == kept
    assert message in monitor.warnings[-1] if message else len(monitor.warnings) == 1
    if kept == 6:
        assert runs.mean_ela == pytest.approx(run(WEATHER).mean_ela, abs=30)


def test_the_share_that_costs_a_year_can_be_set(saved):
    assert len(run(without(saved, 620, 40), years=YearOptions(max_filled=12)).years) == 6
    assert len(run(without(saved, 620, 4), years=YearOptions(max_filled=0)).years) == 5


def test_a_rough_date_yields_to_the_usual_one():
    dates = {"start": np.datetime64("2001-10-16"), "end": np.datetime64("2002-08-16")}
    years = balance_years(WEATHER, 46.5, YearOptions())
    period = place_surveys([MeasuredYear(2002, **dates, slack=(15.5,) * 3)], WEATHER, years, CalibrationOptions())[
        0
    ].period
    assert WEATHER.days[[period.start, period.stop - 1]].astype(str).tolist() == ["2001-10-01", "2002-08-16"]


@pytest.mark.parametrize(("lowest", "is_doubted"), [(2200, False), (2600, True)])
def test_a_bare_profile_gives_the_glacier_wide_balance_and_the_ela(lowest, is_doubted):
    z, monitor = np.arange(lowest, 3401.0, 100), Monitor()
    survey = MeasuredYear(2002, profile=BandProfile(z, z * np.nan, 0.006 * (z - 2900)))
    (found,) = completed_from_profiles([survey], BANDS, monitor)
    assert (found.annual, found.ela) == pytest.approx((-0.6, 2900))
    assert bool(monitor.warnings) == is_doubted


def test_a_cell_has_its_own_elevation():
    assert Station.of(replace(WEATHER, elevation=3160), 2400).elevation == 3160
    with pytest.raises(InputError, match="STATION_ELEVATION"):
        Station.of(WEATHER, None)
