"""Zips as data portals send them, and the services' own quality flags, over invented values."""

import numpy as np
import pytest

from ela_qgis.ela_plugin.example.weather import invent_weather
from ela_qgis.ela_plugin.messages.errors import CancelledError, InputError
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.model.from_tables import read_points
from ela_qgis.ela_plugin.tables import archive
from ela_qgis.ela_plugin.tables.files import read_table
from ela_qgis.ela_plugin.tables.observations import read_observations
from ela_qgis.ela_plugin.tables.options import WeatherFormat
from support import read_weather

DAYS, T, P = (each[:120] for each in invent_weather(2000, 2001))
BED = "distance,elevation\n0,3000\n500,2800\n1000,2700\n"
BAD_DAY = 50


def table(header, row, days=slice(None), flag=("", "")):
    """``flag`` is that of a good day, and that of ``BAD_DAY``."""
    rows = [
        row.format(d=d, t=t, p=p, tenths=round(10 * t), wet_tenths=round(10 * p), flag=flag[number == BAD_DAY])
        for number, (d, t, p) in enumerate(zip(DAYS.tolist(), T, P))
    ]
    return "\n".join([header, *rows[days]])


def ecad(station, flag=("0", "0"), warmer=""):
    return {
        f"{code}_STAID{station:06}.txt": table(
            f"01-06 STAID: Station identifier\n24-28 {code}   : {meaning}\n"
            f"30-34 Q_{code} : Quality code for {code} (0='valid'; 1='suspect'; 9='missing')\n\n"
            f"STAID, SOUID,    DATE,   {code}, Q_{code}",
            f"{station},  77,{{d:%Y%m%d}},  {value},    {{flag}}",
            flag=flag,
        )
        for code, meaning, value in (
            ("TG", "mean temperature in 0.1 &#176;C", warmer or "{tenths}"),
            ("RR", "precipitation amount in 0.1 mm", "{wet_tenths}"),
        )
    }


LISTS = {
    "stations.txt": "STAID,STANAME,LAT,LON,HGHT\n15,A,+47:03:00,+012:57:00,3106\n16,B,+47:04:00,+015:27:00,366",
    "elements.txt": "ELEID,DESC,UNIT\nTG1,Mean temperature,0.1 C\nRR1,Precipitation amount,0.1 mm",
}
DWD = {
    "Metadaten_Geographie_05792.txt": "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum\n"
    "5792;2960.00;47.42;10.98;19000801;19990101\n5792;2964.00;47.42;10.98;19990102;",
    "Metadaten_Parameter_klima_tag_05792.txt": "Stations_ID;Von_Datum;Bis_Datum;Parameter;Einheit;eor\n"
    "5792;19000801;20011231;TMK;°C;eor\n5792;19000801;20011231;RSK;mm;eor",
    "Metadaten_Parameter_klima_tag_05792.html": "<p>1,2</p>",
    "produkt_klima_tag_05792.txt": table(
        "STATIONS_ID;MESS_DATUM;QN_3;  FX;QN_4; RSK;RSKF; TMK; UPM; TGK;eor",
        "       5792;{d:%Y%m%d};-999;-999;    5;{p};   7;{t};  80;-999;eor",
    ),
}


def read(path, **options):
    monitor = Monitor()
    return read_weather(path, WeatherFormat(**options), monitor), monitor


def assert_whole(weather):
    assert weather.days.tolist() == DAYS.tolist()
    assert np.array([weather.temperature, weather.precipitation]) == pytest.approx(np.array([T, P]), abs=1e-9)


@pytest.mark.parametrize(
    ("files", "passed_over"), [(DWD, "Metadaten_Geographie"), ({**LISTS, **ecad(15)}, "stations.txt")]
)
def test_weather_is_found_among_a_zips_notes(zipped, files, passed_over):
    weather, monitor = read(zipped(files))
    assert_whole(weather)
    assert not monitor.warnings
    assert passed_over in monitor.notes[0].partition(" read, and ")[2]


def test_files_of_the_same_variables_are_joined_with_a_warning(zipped):
    halves = {"a/data.csv": slice(60), "b/data.csv": slice(60, None)}
    weather, monitor = read(
        zipped({name: table("date,temp,precip", "{d},{t},{p}", own) for name, own in halves.items()})
    )
    assert_whole(weather)
    assert "joined: a/data.csv, b/data.csv" in monitor.warnings[0]


def test_a_spoilt_file_of_data_is_not_passed_over_like_a_note(zipped):
    early, late = (table("date,temp,precip", "{d},{t},{p}", own) for own in (slice(60), slice(60, None)))
    files = {"README.txt": "Version 2 of the record.", "late.csv": late.replace("\n", "\0\n", 1)}
    with pytest.raises(InputError, match=r"late\.csv is not a text file"):
        read(zipped(files))
    (warning,) = read(zipped({**files, "early.csv": early}))[1].warnings
    assert "left out. late.csv is not a text file" in warning


def test_a_zip_of_several_stations_needs_the_name_of_one(zipped):
    path = zipped({**LISTS, **ecad(14, warmer="123"), **ecad(15)})
    with pytest.raises(InputError, match="WEATHER_STATION"):
        read(path)
    with pytest.raises(InputError, match=r"WEATHER_STATION.* is '99'"):
        read(path, weather_station="99")
    weather, monitor = read(path, weather_station="15")
    assert_whole(weather)
    assert not monitor.warnings


def test_each_reader_finds_its_file(zipped):
    path = zipped(
        {
            "README.txt": "Data of one glacier.",
            "data/bed.csv": BED,
            "__MACOSX/data/._bed.csv": "\0\5",
            "data/b.csv": "year,annual balance (m w.e.)\n2001,-0.5\n2002,0.25\n",
        }
    )
    assert read_points(path, "elevation", Monitor()).values.tolist() == [3000, 2800, 2700]
    assert [each.annual for each in read_observations(path, monitor=Monitor()).surveys] == [-0.5, 0.25]


def test_the_zips_name_says_nothing_of_its_files(zipped):
    wide = "year,2500,2600,2700\n2001,-900,-400,100\n2002,-800,-300,200\n"
    first, _ = read_observations(zipped({"annual.csv": wide}, "winter_and_annual.zip"), monitor=Monitor()).surveys
    assert first.profile.annual == pytest.approx([-0.9, -0.4, 0.1])


def test_a_tie_between_files_is_refused_until_one_is_named(zipped):
    path = zipped({"beds/gries.csv": BED, "beds/rhone.csv": BED.replace("3000", "3500")})
    with pytest.raises(InputError, match=r"beds/gries.csv, beds/rhone.csv.*\|layername="):
        read_points(path, "elevation", Monitor())
    for name in ("beds/rhone.csv", "Rhone.csv"):
        assert read_points(f"{path}|layername={name}", "elevation", Monitor()).values[0] == 3500
    with pytest.raises(InputError, match=r"no file 'x'.*gries"):
        read_table(f"{path}|layername=x")


def test_large_damaged_and_cancelled_zips(zipped, monkeypatch):
    path = zipped({"bed.csv": BED})
    with pytest.raises(CancelledError):
        read_table(path, Monitor(lambda: True))
    whole = path.read_bytes()
    for damaged in (whole[:60], whole[:45] + b"\0\0\0" + whole[48:]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            read_table(path)
    path.write_bytes(whole)
    monkeypatch.setattr(archive, "MAX_TABLE_BYTES", 10)
    with pytest.raises(InputError, match="limit"):
        read_table(path)


BY_STATION = "US1,{d:%Y%m%d},TAVG,{tenths},H,{flag},S,\nUS1,{d:%Y%m%d},PRCP,{wet_tenths},,{flag},7,0700"
WITH_LISTS = "STATION,DATE,PRCP,PRCP_ATTRIBUTES,TAVG,TAVG_ATTRIBUTES", 'US1,{d:%Y-%m-%d},{p},"{flag}",{t},"{flag}"'
FLAGGED = {
    "ECA&D": ecad(15, ("0", "1")),
    "GHCN by station": {"US1.csv": table("", BY_STATION, flag=("", "S"))},
    "GHCN with a header": {
        "US1.csv": table("ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME", BY_STATION, flag=("", "O"))
    },
    "GHCN with lists": {"US1.csv": table(*WITH_LISTS, flag=("T,,S,0700", ",I,7"))},
}


@pytest.mark.parametrize("service", FLAGGED)
def test_values_that_a_service_doubts_are_gaps(zipped, service):
    weather, monitor = read(zipped(FLAGGED[service]))
    between = (T[BAD_DAY - 1] + T[BAD_DAY + 1]) / 2
    assert abs(between - T[BAD_DAY]) > 0.2
    assert weather.temperature == pytest.approx(np.where(np.arange(len(T)) == BAD_DAY, between, T))
    assert np.flatnonzero(np.abs(weather.precipitation - P) > 1e-9).tolist() == [BAD_DAY]
    assert sum("1 value(s)" in note and "suspect" in note for note in monitor.notes) == 2


@pytest.mark.parametrize("flag", [",T,,7", ",S", "G", "24"])
def test_noaas_other_attributes_are_no_verdicts(saved, flag):
    assert_whole(read(saved(table(*WITH_LISTS, flag=(flag, flag))))[0])
