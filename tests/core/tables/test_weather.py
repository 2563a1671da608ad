import gzip

import numpy as np
import pytest

from ela_qgis.ela_plugin.messages.errors import InputError
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.tables.options import WeatherFormat
from support import read_weather

DAYS = np.arange(np.datetime64("2020-02-10"), np.datetime64("2020-03-01")).tolist()
T, P = np.arange(20.0) - 12, np.arange(20.0) % 5 * 2
KNMI = """# TG  = Daily mean temperature in (0.1 degrees Celsius)
# DR  = Precipitation duration (in 0.1 hour)
# RH  = Daily precipitation amount (in 0.1 mm) (-1 for <0.05 mm)
# RHX = Maximum hourly precipitation amount (in 0.1 mm)
# STN,YYYYMMDD,TG,DR,RH,RHX"""


def lines(header="date,temp,precip", row=lambda d, t, p: f"{d},{t},{p}"):
    return [header, *map(row, DAYS, T, P)]


@pytest.fixture
def read(saved):
    def read(rows, **options):
        monitor = Monitor()
        weather = read_weather(saved("\n".join(rows)), WeatherFormat(**options), monitor)
        read.notes = " ".join(monitor.notes)
        return weather, " ".join(monitor.warnings)

    return read


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (lines(), {}),
        (lines()[:1] + lines()[:0:-1], {}),
        (lines("Datum;Niederschlag [mm];Temperatur [°C]", lambda d, t, p: f"{d:%d.%m.%Y};{p:.0f};{t:.0f},0"), {}),
        (lines("time,t2m (K),tp (m)", lambda d, t, p: f"{d},{t + 273.15},{p / 1000}"), {}),
        (lines("time,tas,pr\n,K,kg m-2 s-1", lambda d, t, p: f"{d},{t + 273.15},{p / 86400}"), {}),
        (lines("DATE,TAVG (°F),PRCP (in)", lambda d, t, p: f"{d:%m/%d/%Y},{t * 1.8 + 32},{p / 25.4}"), {}),
        (lines("Year,Month,Day,T,P (mm/day),P (hPa)", lambda d, t, p: f"{d:%Y,%m,%d},{t},{p},700"), {}),
        (lines("YEAR,DOY,T2M,PRECTOTCORR", lambda d, t, p: f"{d:%Y,%j},{t},{p}"), {}),
        (lines("date,tmin,tmax,prcp", lambda d, t, p: f"{d},{t - 4},{t + 4},{p}"), {}),
        (lines("lat,lon\n46.5,8.4\n\ntime,temperature_2m_mean (°C),precipitation_sum (mm)"), {}),
        (lines("# date temp precip", lambda d, t, p: f"{d:%Y%m%d} {t} {p}"), {}),
        (lines(row=lambda d, t, p: f"{d},{t + 273.15},{p}"), {}),
        (lines("valid_time,t2m,tp", lambda d, t, p: f"{d},{t + 273.15},{p / 1000}"), {}),
        (lines("date,TG (0.1 °C),RR (0.1 mm)", lambda d, t, p: f"{d},{t * 10},{p * 10}"), {}),
        (lines("DATE,PRCP,TMAX,TMIN", lambda d, t, p: f"{d},{p * 10},{t * 10 + 40},{t * 10 - 40}"), {}),
        (lines("DATE,TAVG,TMAX,TMIN,PRCP", lambda d, t, p: f"{d},{t if p else ''},{t + 4},{t - 4},{p}"), {}),
        (lines("year jd hour temp prec", lambda d, t, p: f"{d:%Y %j}.00 0 {t} {p}"), {}),
        (lines("a,b,c,t,p", lambda d, t, p: f"{d:%d,%m,%Y},{t},{p}"), {"date_column": "c, b, a"}),
        (lines("STATIONS_ID;MESS_DATUM;RSK;RSKF;TMK;TGK", lambda d, t, p: f"5792;{d:%Y%m%d};{p};7;{t};1"), {}),
        (lines("date,tre200d0,rre150d0,rka150d0", lambda d, t, p: f"{d},{t},{p},{p}"), {}),
        (lines("date,t,Precipitation Accumulation,Precipitation Increment", lambda d, t, p: f"{d},{t},90,{p}"), {}),
        (lines("date,tl_mittel,rr", lambda d, t, p: f"{d},{t},{p or -1}"), {}),
        (lines(row=lambda d, t, p: f"{d},{t},{p or 'T'}"), {}),
        (lines(row=lambda d, t, p: f"{d},{t},{p or 'dry'}"), {"dry_codes": "-3 Dry"}),
        (lines(KNMI, lambda d, t, p: f"260,{d:%Y%m%d},{t * 10:.0f},5,{p * 10 or -1:.0f},3"), {}),
        (lines(row=lambda d, t, p: f"{d:%m/%d/%y} 12:00 AM,{t},{p}"), {"date_order": 2}),
        (lines(row=lambda d, t, p: f"{d:%d-%b-%y},{t},{p}"), {"date_order": 1}),
        (lines(row=lambda d, t, p: f"{d:%y/%m/%d},{t},{p}"), {"date_order": 3}),
        (lines("year,month,day,t,p", lambda d, t, p: f"{d:%Y,%B,%d},{t},{p}"), {}),
        (lines(row=lambda d, t, p: f"{d},{t},{p or ''}"), {"dry_codes": "blank"}),
        (lines("date,t,P (mm/min)", lambda d, t, p: f"{d},{t},{p / 1440}"), {}),
        (lines("date,t,P (mm w.e./h)", lambda d, t, p: f"{d},{t},{p / 24}"), {}),
        (lines("station,date,t,p", lambda d, t, p: f"A,{d},0,1\nB b,{d},{t},{p}"), {"weather_station": "b B"}),
        (lines(""), {"temperature_column": "2", "precipitation_column": "3"}),
        (lines("when,A (C),B"), {"date_column": "when", "temperature_column": "a", "precipitation_column": "B"}),
        (lines(row=lambda d, t, p: f"{d},{t + 273.15},{p / 1000}"), {"temperature_unit": 2, "precipitation_unit": 3}),
    ],
)
def test_the_same_weather_however_it_is_written(read, rows, options):
    weather, warnings = read(rows, **options)
    assert weather.days.tolist() == DAYS
    assert np.array([weather.temperature, weather.precipitation]) == pytest.approx(np.array([T, P]), abs=1e-9)
    assert not warnings


def test_maximum_and_shortwave(read):
    rows = lines("date,Temp max,Temp mean,precip,Global radiation (MJ/m²)", lambda d, t, p: f"{d},{t + 2},{t},{p},8.64")
    weather, _ = read(rows)
    assert weather.maximum == pytest.approx(T + 2)
    assert weather.shortwave == pytest.approx(100)
    assert np.isnan(read(rows, shortwave_column="none")[0].shortwave).all()


@pytest.mark.parametrize(
    "other",
    [
        "Ice_Temp_Avg", "PTemp_C_Avg", "soil_temperature_0_to_7cm_mean", "apparent_temperature_mean", "T_surf",
        "Dew Point Temp (°C)", "Bodentemperatur", "Temp 50 cm", "Sensor7_Temp_Avg", "T_snow_mean", "Panel Temp Avg",
    ],
)  # fmt: skip
@pytest.mark.parametrize("air", ["AirTC_Avg", "temp", "Mean Temp (°C)", "T2M", "Lufttemperatur"])
def test_the_air_wins_over_other_temperatures_and_is_named(read, air, other):
    weather, warnings = read(lines(f"date,{other},{air},precip", lambda d, t, p: f"{d},-1,{t},{p}"))
    assert weather.temperature == pytest.approx(T)
    assert f"air temperature from column '{air}' in °C; precipitation from column 'precip' in mm" in read.notes
    assert not warnings


def test_a_cold_station_in_fahrenheit_is_doubted(read):
    assert "If it is °F" in read(lines(row=lambda d, t, p: f"{d},{3.1 * t + 20},{p}"))[1]


@pytest.mark.parametrize(
    ("high", "low"),
    [
        ("Lufttemperatur Tagesmaximum", "Lufttemperatur Tagesminimum"),
        ("Temperatura del aire máxima", "Temperatura del aire mínima"),
        ("Temperatura massima", "Temperatura minima"),
        ("T2MMAX", "T2MMIN"),
    ],
)
def test_an_extreme_is_never_the_mean(read, high, low):
    weather, warnings = read(lines(f"date,{high},{low},precip", lambda d, t, p: f"{d},{t + 3},{t - 3},{p}"))
    assert (weather.temperature, warnings) == (pytest.approx(T), "")
    with pytest.raises(InputError, match="no column is recognised as the mean"):
        read(lines(f"date,{high},precip"))


def test_noaa_in_customary_units(read):
    weather, warnings = read(lines("STATION,DATE,PRCP,TMAX,TMIN", lambda d, t, p: f"A,{d},0.10,28,18"))
    assert (weather.temperature, weather.precipitation, warnings) == (pytest.approx(-5), pytest.approx(2.54), "")


def test_stations_that_follow_each_other_are_doubted(read):
    rows = lines("station,date,t,p", lambda d, t, p: f"{'A' if t < 0 else 'B'},{d},{t},{p}")
    assert "several stations: A, B" in read(rows)[1]
    with pytest.raises(InputError, match=r"is 'C', but .* holds A, B"):
        read(rows, weather_station="C")


def test_blanks_for_dry_days_are_doubted(read):
    assert "DRY_CODES" in read(lines(row=lambda d, t, p: f"{d},{t},{p if p > 2 else ''}"))[1]


def test_daily_means_of_era5_are_doubted_in_a_wet_climate_too(read):
    rows = lines("valid_time,t2m,tp", lambda d, t, p: f"{d},{t + 273.15},{3 * p / 24_000}")
    assert "daily means" in read(rows)[1]
    weather, warnings = read(rows, precipitation_period=3)
    assert (weather.precipitation, warnings) == (pytest.approx(3 * P), "")


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("time,t,precip", lambda d: f"{d.year + (d.month - 1) / 12:.3f},{d.month},62", {}),
        ("time,t,precip", lambda d: f"{d.year + (d.month - 0.5) / 12:.2f},{d.month},62", {}),
        ("month,t,precip", lambda d: f"{d:%b-%y},{d.month},62", {"date_order": 2}),
        ("Tid,Middeltemperatur (mnd),Nedbør (mnd)", lambda d: f"{d:%m.%Y},{d.month},62", {}),
        ("date,t,precip (mm/24h)", lambda d: f"{d},{d.month},2", {}),
        ("date,t,precip (mmWE/day)", lambda d: f"{d},{d.month},2", {}),
        ("MESS_DATUM_BEGINN,MO_TT,MO_TX,MX_TX,MO_RR,MX_RS", lambda d: f"{d:%Y%m%d},{d.month},20,30,62,9", {}),
    ],
)
def test_months_however_they_are_written(read, header, row, options):
    months = np.arange(np.datetime64("2001-01"), np.datetime64("2003-01")).tolist()
    weather, warnings = read([header, *map(row, months)], **options)
    march = weather.days.astype("datetime64[M]") == np.datetime64("2002-03")
    assert (weather.temperature[march].mean(), weather.precipitation[march].sum()) == pytest.approx((3, 62))
    assert (str(weather.days[0]), len(weather.days), warnings) == ("2001-01-01", 730, "")


def test_a_packed_table(saved, monkeypatch):
    packed = gzip.compress("\n".join(lines()).encode())
    assert read_weather(saved(packed, "a.csv.gz")).temperature == pytest.approx(T)
    with pytest.raises(InputError, match="damaged"):
        read_weather(saved(packed[:-20], "a.csv.gz"))
    monkeypatch.setattr("ela_qgis.ela_plugin.tables.text.MAX_TABLE_BYTES", len(packed))
    with pytest.raises(InputError, match="unpacks to more"):
        read_weather(saved(packed, "a.csv.gz"))


def test_an_unknown_thermometer_is_doubted(read):
    assert "was taken for the air's temperature" in read(lines("date,Sensor7_Temp,precip"))[1]


@pytest.mark.parametrize(
    ("header", "value", "options"),
    [
        ("SW = Shortwave (MJ/m^2/day)\ndate,t,p,SW", 8.64, {}),
        ("date,t,p,solar (kW-hr/m^2/day)", 2.4, {}),
        ("date,t,p,cglo_j", 864, {}),
        ("date,t,p,solar (kW/m^2)", 0.1, {}),
        ("date,t,p,surface_solar_radiation_downwards_sum", 8.64e6, {}),
        ("date,t,p,sw", 8.64, {"shortwave_unit": 2}),
    ],
)
def test_units_of_shortwave(read, header, value, options):
    assert read(lines(header, lambda d, t, p: f"{d},{t},{p},{value}"), **options)[0].shortwave == pytest.approx(100)


def test_a_short_gap_is_filled_and_named(read):
    weather, _ = read(lines()[:3] + lines()[5:])
    assert weather.temperature == pytest.approx(T)
    assert weather.precipitation[1:5] == pytest.approx([2, *[np.delete(P, [2, 3]).mean()] * 2, 8], abs=0.2)
    assert (weather.filled.sum(), weather.guessed.sum()) == (2, 0)
    assert "with the season's mean: 2020-02-12 to 2020-02-13" in read.notes


@pytest.mark.parametrize(
    "code", ["999.9", "9999", "-99", "-99.9", "-9999", "-7999", "32767", "99.9", "9.97e36", "M", "///"]
)
def test_a_code_never_becomes_weather(read, code):
    rows = lines()
    rows[3], rows[5] = f"{DAYS[2]},{code},{P[2]}", f"{DAYS[4]},{T[4]},{code}"
    weather, warnings = read(rows)
    assert np.flatnonzero(weather.filled).tolist() == [2, 4]
    assert weather.temperature == pytest.approx(T)
    assert not warnings


def test_nines_among_their_neighbours_are_weather(read):
    weather, _ = read(lines("date,t (0.1 C),p (mm)", lambda d, t, p: f"{d},{t - 95},{99 if t == 0 else 80 * (t == 1)}"))
    assert not weather.filled.any()
    assert (weather.temperature[8], weather.precipitation[12]) == pytest.approx((-9.9, 99))


def test_a_rare_minus_one_and_the_users_own_code_are_missing(read):
    rows = [*lines(), "2020-03-01,55.5,-1", "2020-03-02,1,1"]
    weather, warnings = read(rows, missing_codes="55.5")
    assert (weather.temperature[-2], weather.precipitation[-2] > 1, warnings) == (4, True, "")


def test_impossible_values_are_named_with_their_dates(read):
    weather, warnings = read([*lines(), "2020-03-01,71.5,-20", "2020-03-02,1,1"])
    assert weather.temperature[-2] == 4
    assert "71.5 on 2020-03-01" in warnings
    assert "-20 on 2020-03-01" in warnings


def test_a_repeated_row_is_named(read):
    weather, warnings = read([*lines(), lines()[2]])
    assert weather.precipitation.sum() == P.sum()
    assert "duplicate days with equal values count once: 2020-02-11" in warnings


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([*lines(), "2020-02-11,5,5"], "2020-02-11 is a duplicate day with different values, on lines 3 and 22"),
        (
            lines("date,temp (C),p", lambda d, t, p: f"{d},{t + 273.15},{p}"),
            "no air temperature in °C.*TEMPERATURE_UNIT",
        ),
        (lines(row=lambda d, t, p: f"{d},{t},{p / 1000}"), "looks like metres"),
        (lines(row=lambda d, t, p: f"{d},{t * 3 + 55},{p}"), "no air temperature.*TEMPERATURE_UNIT"),
        (lines("date,temp (K),precip"), "no air temperature"),
        ([*lines(), "1020-03-01,0,0"], "limit is 500 years"),
        (lines(row=lambda d, t, p: f"2020-02-01,{t},{p}"), "duplicate day.*DATE_COLUMN"),
        (lines(row=lambda d, t, p: f"{1990 + d.day}-01-01,{t},{p}"), "only every 365 days"),
        (lines(""), "TEMPERATURE_COLUMN.*no header"),
        (lines("date,temp a,temp b"), "'temp a' and column 'temp b' could each hold.*TEMPERATURE_COLUMN"),
        (lines("date,Ice_Temp,precip"), "no column is recognised as the mean air"),
        (lines("date,t,rain,snow", lambda d, t, p: f"{d},{t},{p},1"), "rain and snow apart"),
        (lines(row=lambda d, t, p: f"{d:%m/%d/%y},{t},{p}"), "four-digit year.*DATE_ORDER"),
        (lines(row=lambda d, t, p: f"{d},{t},{p or 'Ip'}"), "'Ip' is not a number.*DRY_CODES"),
        (lines("date,t,P", lambda d, t, p: f"{d},{t},{75 + p / 10}"), "as air pressure does"),
        (lines("date,t,P,rain", lambda d, t, p: f"{d},{t},750,{p}"), "'P' and column 'rain' could each"),
        (lines("station,date,t,p", lambda d, t, p: f"A,{d},0,1\nB,{d},{t},{p}"), "duplicate day.*WEATHER_STATION"),
        (lines("date,element,value,unit", lambda d, t, p: f"{d},t,{t},{'C' if p else 'K'}"), "Keep one unit"),
        ([*lines(), "", *lines("date,tmax,tmin")], "second table from line 23"),
        (lines("date,t,p,sw", lambda d, t, p: f"{d},{t},{p},12"), "too little.*SHORTWAVE_UNIT"),
        (lines("year,month,day,t,p", lambda d, t, p: f"2021,2,{d.day},{t},{p}"), "'29' makes no date"),
    ],
)
def test_refusals(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(rows)


def test_one_value_is_no_running_total(read):
    with pytest.raises(InputError, match="too few values"):
        read(lines()[:2], precipitation_period=5)


def test_a_chosen_column_must_exist(read):
    with pytest.raises(InputError, match=r"TEMPERATURE_COLUMN\) is 'air'.*2 'temp'"):
        read(lines(), temperature_column="air")


def test_rhone_loads_untouched(data):
    weather = read_weather(data / "rhone" / "meteo.csv")
    assert (weather.span, weather.known.sum()) == ((1981, 2020), 14610)
    assert (weather.temperature[1], weather.precipitation[1]) == (-12.42, 22.16)


def test_bella_vista_loads_untouched(data):
    weather = read_weather(data / "hintereis" / "bellavista_hourly.csv", monitor=Monitor())
    text = (data / "hintereis" / "bellavista_hourly.csv").read_text()
    hours = [line.split(",") for line in text.splitlines() if line.startswith("2020-02-04")]
    kelvin, millimetres = np.array([row[1:3] for row in hours], float).T
    day = weather.days == np.datetime64("2020-02-04")
    found = np.concatenate([each[day] for each in (weather.temperature, weather.maximum, weather.precipitation)])
    assert found == pytest.approx([kelvin.mean() - 273.15, kelvin.max() - 273.15, millimetres.sum()])
