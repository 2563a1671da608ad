"""Workbooks, written by GDAL and as Excel and LibreOffice lay out their XML."""

import numpy as np
import pytest
from osgeo import ogr

from ela_qgis.ela_plugin.messages.errors import InputError
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.model.from_tables import read_points
from ela_qgis.ela_plugin.tables import workbook
from ela_qgis.ela_plugin.tables.files import read_table
from ela_qgis.ela_plugin.tables.observations import read_observations
from support import read_weather

HOURS = np.arange("2020-01-01", "2020-01-04", 6, "datetime64[h]").tolist()
SHEETS = {
    "Bed": {"distance": [0, 500.125, 1000], "elevation": [3400, 3300, 3100]},
    "Weather": {"time": [f"{each:%Y/%m/%d %H:%M:%S}" for each in HOURS], "temp": [-1.5] * 12, "precip": [1.125] * 12},
    "Balances": {"year": [2001, 2002], "Ba (m)": [-0.5, 1.234]},
}


@pytest.fixture(params=["xlsx", "ods"])
def book(request, tmp_path):
    path = tmp_path / f"book.{request.param}"
    file = ogr.GetDriverByName(request.param.upper()).CreateDataSource(str(path))
    for title, columns in SHEETS.items():
        sheet = file.CreateLayer(title)
        for name in columns:
            sheet.CreateField(ogr.FieldDefn(name, ogr.OFTDateTime if name == "time" else ogr.OFTReal))
        for row in zip(*columns.values()):
            feature = ogr.Feature(sheet.GetLayerDefn())
            for number, value in enumerate(row):
                feature.SetField(number, value)
            sheet.CreateFeature(feature)
    del file
    return path


def test_each_reader_finds_its_sheet(book):
    weather = read_weather(book)
    assert (str(weather.days[0]), *weather.temperature, *weather.precipitation) == (
        "2020-01-01",
        *[-1.5] * 3,
        *[4.5] * 3,
    )
    assert [each.annual for each in read_observations(book).surveys] == [-0.5, 1.234]
    assert read_points(f"{book}|layername=bed", "elevation", Monitor()).x.tolist() == [0, 500.125, 1000]


def test_a_choice_among_sheets_is_named(book):
    monitor = Monitor()
    assert read_table(book, monitor).name.endswith("[Bed]")
    assert "|layername=Weather" in monitor.warnings[0]
    with pytest.raises(InputError, match=r"no sheet 'x'.*Bed, Weather, Balances"):
        read_table(f"{book}|layername=x")


@pytest.mark.parametrize("limit", ["MAX_CELLS", "MAX_UNPACKED_BYTES"])
def test_limits(book, monkeypatch, limit):
    monkeypatch.setattr(workbook, limit, 5)
    with pytest.raises(InputError, match="limit"):
        read_table(book)


def test_excel_with_1904_dates_rich_text_formulas_and_skipped_cells(zipped):
    table = read_table(
        zipped(
            {
                "xl/workbook.xml": '<workbook xmlns="m" xmlns:r="r"><workbookPr date1904="1"/><sheets>'
                '<sheet name="Old" state="hidden" r:id="b"/><sheet name="Data" r:id="a"/></sheets></workbook>',
                "xl/_rels/workbook.xml.rels": '<R><Relationship Id="a" Target="/xl/s.xml"/></R>',
                "xl/sharedStrings.xml": "<sst><si><r><t>da</t></r><r><t>te</t></r></si></sst>",
                "xl/styles.xml": '<s><numFmt numFmtId="164" formatCode="dd\\.mm\\.yy"/><numFmt numFmtId="165" '
                'formatCode="0.0 &quot;mm/day&quot;"/>'
                '<cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></s>',
                "xl/s.xml": '<w><row r="2"><c r="B2" t="s"><v>0</v></c>'
                '<c r="D2" t="inlineStr"><is><t>p</t></is></c></row>'
                '<row r="3"><c r="B3" s="1"><v>1</v></c><c r="D3" s="2"><f>1+1</f><v>2.0999999999999996</v></c></row>'
                '<row r="4"><c r="B4" s="1"><v>2.5</v></c><c r="D4" t="e"><v>#N/A</v></c></row></w>',
            },
            "mac.xlsx",
        )
    )
    assert (table.title(1), table.title(3), table.lines) == ("date", "p", (3, 4))
    assert table.columns[1] == ("1904-01-02", "1904-01-03 12:00:00")
    assert table.numbers(3) == pytest.approx([2.1, np.nan], nan_ok=True)


def test_libreoffice_repeats_cells_and_pads_with_a_million_rows(zipped):
    content = (
        '<d><table name="S"><table-row number-rows-repeated="2"><table-cell value="1.5" number-columns-repeated="2">'
        '<p>1,50 m</p></table-cell><table-cell number-columns-repeated="16000"/></table-row>'
        '<table-row number-rows-repeated="1048000"><table-cell number-columns-repeated="1024"/></table-row></table></d>'
    )
    assert read_table(zipped({"content.xml": content}, "a.ods")).columns == (("1.5", "1.5"),) * 2


@pytest.mark.parametrize("start", ['<!DOCTYPE d [<!ENTITY z "3400">]><d>', "<d><unclosed>"])
def test_a_document_type_or_broken_xml_is_refused(zipped, start):
    sheet = '<table name="S"><table-row><table-cell value="1" number-columns-repeated="2"/></table-row></table></d>'
    assert read_table(zipped({"content.xml": f"<d>{sheet}"}, "sound.ods")).columns == (("1",), ("1",))
    with pytest.raises(InputError, match="damaged"):
        read_table(zipped({"content.xml": start + sheet}, "a.ods"))
