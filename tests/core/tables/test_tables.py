"""Tables as people save them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ela_qgis.ela_plugin.messages.errors import CancelledError, InputError
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.model.from_tables import read_points, read_profile
from ela_qgis.ela_plugin.tables import text
from ela_qgis.ela_plugin.tables.files import read_table
from ela_qgis.ela_plugin.tables.observations import read_observations
from support import read_weather

ROWS = "0,3480.5\n500,3320\n1000.5,3140\n"
BED = "distance (m),elevation (m)\n" + ROWS
EXPECTED = [[0, 500, 1000.5], [3480.5, 3320, 3140]]


def bed(path, monitor=None):
    return [each.tolist() for each in vars(read_points(path, "elevation", monitor or Monitor())).values()]


@pytest.mark.parametrize(
    "content",
    [
        BED,
        ROWS,
        BED.upper(),
        BED.replace(",", ";"),
        BED.replace(",", "\t"),
        BED.replace(",", "   "),
        BED.replace(",", ";").replace(".", ","),
        BED.replace("\n", "\r\n"),
        BED.replace("\n", "\r"),
        BED.replace("\n", ",,\n\n"),
        "sep=;\n" + BED.replace(",", ";"),
        'x,z\n0,"3480,5"\n500,3320\n"1000,5",3140\n',
        "x;z\n0;3'480.5\n500;3 320\n1,000.5;3140\n",
        "Rhone Glacier\nSurvey of 2016\n\n" + BED + "\nSource: a map\n",
        "distance,elevation\nm,m a.s.l.\n" + ROWS,
        "# Rhone, widths in km\n" + BED + "# 1500,3000\n",
        "# elevation distance\n3480.5 0\n3320 500\n3140 1000.5\n",
        "#,Bed,Distance (km)\n1,3140,1.0005\n2,3480.5,0\n3,3320,0.5\n",
        BED.replace("3480.5", "３４８０．５"),
        BED + BED.partition("\n")[0],
        *(f"Höhe\n{BED}".encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
    ],
)
def test_the_same_bed_however_it_is_saved(saved, content):
    monitor = Monitor()
    assert np.array(bed(saved(content), monitor)) == pytest.approx(np.array(EXPECTED))
    assert not monitor.warnings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BED + "Mean,3313\n", "summary row 'Mean'"),
        (BED + "Mean,3313\nTotal,9940\n", "summary row 'Total'"),
        (BED + "1500,#DIV/0!\n2000,-9999\n", "2 row(s) without a number"),
        (BED + "500,3320\n", "same distance"),
        ("distance along ice bed\n" + ROWS.replace(",", " "), "names and units were ignored"),
    ],
)
def test_what_is_left_out_is_named(saved, content, message):
    monitor = Monitor()
    assert bed(saved(content), monitor) == EXPECTED
    assert message in " ".join(monitor.warnings)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows of numbers"),
        ("distance,elevation\n0,\n500,\n", "no rows of numbers"),
        ("distance,elevation\n0,3480 m\n500,3320 m\n", "line 2: '3480 m' is not a number"),
        ("distance,elevation\n0,(12.5)\n500,(40)\n", r"line 2: '\(12.5\)' is not a number"),
        ("distance,elevation\n0,12.5-\n500,40-\n", "line 2: '12.5-' is not a number"),
        (b"PK\x03\x04", "spreadsheet"),
        (b"II*\0\x08\0\0\0" + b"raster" * 20, "not a text file"),
        (BED.replace("3320", "33z0"), r"line 3, column 'elevation \(m\)': '33z0' is not a number"),
        (BED.replace("3480.5", "x3480"), "line 2"),
        (BED.replace("0,3480.5", "0m,3480m"), "line 2"),
        (BED + "1500m,3000m\n", "line 5"),
        (BED.replace(".", ","), "decimal commas"),
        ("x;z\n0;3.480\n500;3.320\n", "decimal mark or a thousands separator"),
        (BED.replace("elevation", "width"), "swapped"),
        (BED.replace("elevation", "ice surface elevation"), "needs the bed"),
        ("1,2,3\n4,5,6\n", "not clear which"),
    ],
)
def test_what_cannot_be_read_says_why(saved, content, message):
    with pytest.raises(InputError, match=message):
        bed(saved(content))


def test_missing_large_and_cancelled_files(saved, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="cannot be read"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(CancelledError):
        read_table(saved(BED), Monitor(lambda: True))
    monkeypatch.setattr(text, "MAX_TABLE_BYTES", 10)
    with pytest.raises(InputError, match="limit"):
        read_table(saved(BED))


@pytest.mark.parametrize(
    "cells",
    [
        ("2020-02-01", "2020-02-13"),
        ("01/02/2020", "13/02/2020"),
        ("2/1/2020", "2/13/2020"),
        ("1.2.2020 00:00", "13.2.2020 00:00"),
        ("20200201", "20200213"),
        ("1 Feb 2020", "February 13, 2020"),
        ("2020-02-01T00:00:00Z", "2020/2/13"),
    ],
)
def test_dates(saved, cells):
    table = read_table(saved("date;value\n" + "".join(f"{cell};1\n" for cell in cells)))
    assert table.dates(0).astype(str).tolist() == ["2020-02-01", "2020-02-13"]


def test_dates_with_points_have_the_day_first(saved):
    assert str(read_table(saved("date;value\n01.02.2020;1\n02.03.2020;2\n")).dates(0)[0]) == "2020-02-01"


def test_one_legacy_byte_does_not_spoil_utf_8(saved):
    table = read_table(saved("name,x,z\nRöthi,1,2\n".encode() + "Röthi,3,4\n".encode("cp1252")))
    assert table.columns[0] == ("Röthi", "Röthi")


@pytest.mark.parametrize(
    ("second", "message"),
    [("02/03/2020", "day first or month first"), ("31/02/2020", "not a date"), ("1/2/20", "four")],
)
def test_doubtful_dates(saved, second, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(f"date,value\n01/02/2020,1\n{second},2\n")).dates(0)


def test_the_published_profiles_load(data):
    for folder in (data / "swiss_profiles").iterdir():
        trunk = read_profile(folder / "bed_elev.csv", folder / "width.csv").branches[0]
        for points, name in ((trunk.elevation, "bed_elev.csv"), (trunk.width, "width.csv")):
            expected = np.loadtxt(folder / name, delimiter=",", skiprows=1).T
            assert np.array(list(vars(points).values())) == pytest.approx(expected)


HEADERS = st.sampled_from(["", "date,t,p,tmax", "year,bw,ba,ela", "year,z,ba,area", "name,date_end,bs,ba", "x,z"])
CELLS = st.sampled_from(["", "0", "1.5", "-999", "2001", "2002", "2001-10-01", "2001-10-02", "a", "#", "Total", ">3"])


@settings(max_examples=300)
@given(HEADERS, st.lists(st.lists(CELLS, min_size=2, max_size=4).map(",".join), max_size=5))
def test_any_table_is_read_or_refused_with_a_message(saved, header, rows):
    path = saved("\n".join([header, *rows]))
    for read in (bed, read_weather, read_observations):
        try:
            assert read(path, monitor=Monitor())
        except InputError as error:
            assert path.name in str(error)  # noqa: PT017
