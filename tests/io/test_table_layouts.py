"""Agencies' exports, rival columns of time, awkward headers, percentages and stray cells."""

import itertools
import math
import struct
import zipfile

import pytest
from pytest import approx

import syphsim
from syphsim import InputError
from tests.io import table_support as exports
from tests.io.table_support import FAULTS, YEARS, path_of, series
from tests.support import command, json_of, said, write

RURITANIA = {"Country Name": "Ruritania"}
PEOPLE = [5_100_000, 5_150_000, 5_210_000]
CASES = {"Indicator": "Reported cases"}
ALL_OF_EUROPE = ("Aland", "Borduria", "Carpania", "EU", "EU/EEA")


@pytest.mark.parametrize(
    ("content", "options", "times", "values"),
    [
        ("gho-export.csv", {"where": {"Location": "Borduria"}, "value": "Value"}, (2008, 2012), [3.1, 2.5]),
        ("gho-export.csv", {"where": {"Location": "Ruritania"}}, (2020, 2021, 2022), [0.7, 0.9, 1.2]),
        ("gho-export.csv", {"where": {"Period": "2008|2012"}}, (2008, 2012), [3.1, 2.5]),
        ("gho-export.csv", {"where": {"Period": "2022"}}, (2022,), [1.2]),
        (
            exports.gho_portal(),
            {"where": {"Location": "Ruritania", "Dim1": "Male"}},
            (2014, 2016, 2021),
            [1.25, 2.25, 3.25],
        ),
        (exports.gho_portal(), {"where": {"Location": "Borduria", "Dim1": "Male"}}, (2016, 2021), [4.5, 5.5]),
        (exports.gho_portal("Number of cases", 100), {"sum": True}, (2014, 2016, 2021), [1900, 2700, 3500]),
        (exports.gho_odata(), {"sum": True}, (2015, 2018, 2020), [3900, 3906, 3912]),
        (
            exports.gho_odata(),
            {"where": {"SpatialDim": "RUR", "Dim1": "SEX_MLE"}, "value": "Value"},
            (2015, 2018, 2020),
            [1000, 1001, 1002],
        ),
        (exports.fingertips(), {"where": {"Area Name": "Ashby"}, "value": "Value"}, YEARS, [6.25, 12.5, 18.75]),
        (exports.fingertips(), {"where": {"Category": ""}, "value": "Count", "sum": True}, YEARS, [100, 200, 300]),
        (
            exports.fingertips(),
            {"where": {"Parent Name": "North region"}, "value": "Count", "sum": True},
            YEARS,
            [61, 122, 183],
        ),
        (
            exports.fingertips([("2019/20", "1y"), ("2020/21", "1y")]),
            {"where": {"Area Code": "E061"}, "value": "Count"},
            (2019.25, 2020.25),
            [50, 100],
        ),
        (
            exports.fingertips([("2019 Q1", "3m"), ("2019 Q2", "3m"), ("2019 Q3", "3m")]),
            {"where": {"Area Code": "E061"}, "value": "Count"},
            (2019, 2019.25, 2019.5),
            [50, 100, 150],
        ),
        (exports.ecdc(), {"where": CASES | {"RegionName": "Borduria"}}, (2019, 2021), [90, 120]),
        (exports.ecdc(), {"where": CASES, "sum": True}, (2019, 2021), [500, 605]),
        (exports.ecdc(), {"where": CASES, "sum": True, "dash": "zero"}, YEARS, [500, 442, 605]),
        (exports.ecdc(ALL_OF_EUROPE), {"where": CASES, "sum": True}, YEARS, [500, 442, 605]),
        ("worldbank.csv", {"where": RURITANIA}, YEARS, PEOPLE),
        (exports.WORLD_BANK, {"where": RURITANIA}, YEARS, PEOPLE),
        (exports.WORLD_BANK, {"value": "RUR"}, YEARS, PEOPLE),
        (exports.DATABANK, {"where": RURITANIA | {"Series Code": "SP.DYN.CBRT.IN"}}, (2019, 2021), [11.25, 10.5]),
        (exports.DATABANK_LONG, {}, (2019, 2021), PEOPLE[::2]),
        (
            "Quelle;Amt\nStand;26.10.2023\nEinheit;Anzahl\nJahr;Land;Kreis;Fälle\n2019;A;a;5\n2020;A;a;6\n",
            {},
            YEARS[:2],
            [5, 6],
        ),
        ("years-over-n-and-percent.csv", {"value": "Men"}, YEARS, [10, 30, 45]),
        ("years-over-n-and-percent.csv", {"value": "%", "where": {"Year": "Men"}}, YEARS, [62.5, 60, 75]),
        ("years-over-n-and-percent.csv", {"sum": True}, YEARS, [16, 50, 60]),
        ("Sexo;2019;;2020;;Total;p;IC\n;n;%;n;%\nH;10;62,5;30;60;40;0,1;2\n", {}, YEARS[:2], [10, 30]),
        ("number-beside-header.csv", {"value": "Male rate"}, (2016, 2017, 2018, 2019), [31.5, 35.2, 38.1, 22.6]),
        ("Ano;Casos;;Meta;500\n2019;5;;Real;3\n2020;6;;x;1\n2021;7\n", {}, YEARS, [5, 6, 7]),
        ("Year,Cases,0.25\n2019,5\n2020,6\n2021,7\n", {}, YEARS, [5, 6, 7]),
        ("Year,0.025,median,0.975\n2019,1,5,9\n2020,2,6,9\n2021,3,7,9\n", {"value": "median"}, YEARS, [5, 6, 7]),
        ("Year,2.5%,50%,97.5%\n2019,1,5,9\n2020,2,6,9\n", {"value": "50%"}, YEARS[:2], [5, 6]),
        ("North,2019,5\nNorth,2020,6\nNorth,2021,7\n", {}, YEARS, [5, 6, 7]),
        ("Time;Value\n2.019;5\n2.020;6\n", {}, YEARS[:2], [5, 6]),
        ("Period;Value;Date\n2 008;5;2022-12-21\n2 012;6;2023-07-21\n", {}, (2008, 2012), [5, 6]),
        ("day,N\n1.950,5\n2.050,6\n", {}, (1.95, 2.05), [5, 6]),
        ("percent-coverage.csv", {}, (2015, 2016, 2018, 2020), [0.1, 0.2, 0.4, 0.6]),
        ("ano;cobertura\n2019;0\n2020;12,5 %\n2021;NA\n", {}, YEARS[:2], [0, 0.125]),
        ("Area,2019,2020\nHere,10%,20%\n", {}, YEARS[:2], [0.1, 0.2]),
        ("What,2019,2020\nCases,5,6\nTested,10%,20%\n", {}, YEARS[:2], [5, 6]),
        ("What,2019,2020\nCases,5,6\nTested,10%,20%\n", {"value": "Tested"}, YEARS[:2], [0.1, 0.2]),
        ("Year,Syphilis,Change\n2019,5,1%\n2020,6,20%\nMean change,,10%\n", {}, YEARS[:2], [5, 6]),
    ],
    ids=itertools.count(),
)
def test_times_and_values_are_read_correctly(content, options, times, values):
    found = series(content, **options)
    assert (found.times.tolist(), found.values.tolist()) == (approx(list(times)), approx(values))


def test_the_world_banks_years_are_not_taken_for_flagged_ones():
    assert series(exports.DATABANK, where=RURITANIA | {"Series Name": "Population, total"}).warnings == ()


@pytest.mark.parametrize(
    ("content", "first", "rival"),
    [
        ("Jaar,Datum,N\n2008,2022-12-21,3\n2012,2023-07-21,2\n", 2008, "Datum"),
        ("Fecha de carga,Periodo,N\n21/03/2020,2019,3\n19/03/2021,2020,2\n", 2019, "Fecha de carga"),
        ("Year,Date,N\n2022,2023-07-21,3\n2023,2023-07-21,2\n2030,2023-07-21,2\n", 2022, "Date"),
        ("Month,As of date,N\n2019-01,2019-02-15,3\n2019-02,2019-03-14,2\n", 2019, "As of date"),
        ("Onset,Date updated,N\n2019-01-01,2019-02-15,3\n2019-01-08,2019-03-14,2\n", 2019, "Date updated"),
        ("Onset,Report date,N\n2019-01-05,2020-01-01,3\n2019-01-08,2020-03-14,2\n", 2020, "Onset"),
        ("Year,Edition year,N\n2018,2023,3\n2019,2023,2\n", 2018, "Edition year"),
        ("Year,Date,N\n2019,2019-07-02,3\n2020,2020-05-14,2\n", 2019 + 182 / 365, "Year"),
        ("Date,Tests,N\n2019-01-01,1987,3\n2019-02-01,1950,2\n2019-03-01,2001,2\n", 2019, "Tests"),
        ("Year,Cohort,N\n2019,1990,3\n2020,1991,2\n2021,1992,2\n", 2019, "Cohort"),
        ("day,week,N\n0,1,3\n8,2,2\n19,3,2\n23,4,1\n", 1, "day"),
        ("Year,Quarter,Extracted,N\n2019,Q1,2023-07-21,3\n2019,Q2,2023-07-21,2\n", 2019, "Extracted"),
    ],
)
def test_a_choice_between_two_columns_of_time_is_reported(content, first, rival):
    found = series(content)
    assert found.times[0] == approx(first)
    assert any(f"not from '{rival}'" in warning and "--time" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Year,Date,N\n2019,2019-01-01,3\n2019,2019-02-01,2\n2020,2020-01-01,2\n", {}),
        ("Year,Date,N\n2019,2019-12-31,3\n2020,2020-12-31,2\n", {}),
        ("Season,Date,N\n2018-19,2019-01-01,3\n2018-19,2019-02-01,2\n2019-20,2019-09-01,2\n", {"year_starts": "july"}),
        ("Year,Year code,N\n2019,YR2019,3\n2020,YR2020,2\n", {}),
        ("Year,Cases\n2019,2000\n2020,2001\n2021,2002\n", {}),
        ("Year,Men,Women\n2019,2015,3\n2020,1990,4\n2021,2044,5\n", {"value": "Women"}),
        ("Year,Report year,N\n2019,2022,3\n2020,2022,2\n2019,2023,4\n", {"where": {"Report year": "2022"}}),
        ("Year,N\n2019,3\n2020,2\n2021,4\n", {"where": {"Year!": "2021"}}),
        ("Year,Month,N\n2019,1,3\n2019,2,2\n2020,1,4\n", {"where": {"Year": "2019"}}),
    ],
)
def test_columns_of_time_that_agree_get_no_warning(content, options):
    found = series(content, **options)
    assert found.times[0] == 2019
    assert [warning for warning in found.warnings if "gap" not in warning] == []


REFUSED = [
    ("Year of onset,Year of report,N\n2018,2019,3\n2019,2021,2\n2020,2020,4\n", {}, "--time"),
    ("Birth year,Date,N\n1990,2019-03-05,3\n1990,2019-04-09,2\n1991,2019-05-02,2\n", {}, "--time"),
    ("Period,Source year,N\n2008,2022,3\n2012,2023,2\n", {}, "--time"),
    ("Week start,Week end,N\n2019-03-04,2019-03-10,3\n2019-03-11,2019-03-17,2\n", {}, "--time"),
    (exports.gho_portal(), {}, "told apart by Location, Dim1\\."),
    (exports.gho_portal(), {"sum": True}, "rates"),
    (exports.gho_odata(), {}, "told apart by SpatialDim, Dim1\\."),
    (exports.fingertips(), {}, "several series"),
    (exports.fingertips(), {"where": {"Area Name": "England"}, "value": "Count"}, "several series"),
    (exports.fingertips(), {"sum": True, "value": "Value"}, 'rates.*--value "Count"'),
    (exports.fingertips(), {"sum": True, "value": "Count"}, "breakdowns"),
    (
        exports.fingertips(),
        {"sum": True, "value": "Count", "where": {"Category": "", "Area Name!": "Dunton"}},
        "overlap",
    ),
    (exports.fingertips([("2008 - 10", "3y"), ("2009 - 11", "3y")]), {"value": "Count"}, "pools several years"),
    (exports.fingertips([("2018", "1y"), ("2019", "1y"), ("2017 - 19", "3y")]), {"value": "Count"}, "pools several"),
    (exports.ecdc(), {}, "told apart by Indicator, RegionName"),
    (exports.ecdc(), {"sum": True}, "rates"),
    (exports.ecdc(("Aland", "Carpania", "EU/EEA"), rates=False), {"sum": True}, "EU/EEA may contain"),
    (exports.WORLD_BANK, {"sum": True}, "High income, World may contain"),
    (exports.DATABANK, {"sum": True}, "rates"),
    ("blank-is-the-total.csv", {}, 'Category="'),
    ("Year,Tested\n2019,10%\n2020,20\n2021,30%\n", {}, "'20' .* has no % sign"),
    ("Year,Tested\n2019,0.1\n2020,0.2\n2021,30%\n", {}, "'0.1' .* has no % sign"),
    ("Year,Tested\n2019,5 cases\n2020,6 cases\n", {}, "plain numbers.*--count year"),
]


@pytest.mark.parametrize(("content", "options", "message"), REFUSED, ids=itertools.count())
def test_an_ambiguous_table_is_refused(content, options, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        series(content, **options)


def test_an_empty_label_can_be_picked_on_the_command_line():
    found = json_of("data", FAULTS / "blank-is-the-total.csv", "--where", "Category=")
    assert [row["value"] for row in found["series"]] == [100, 120, 150]


COVERAGE = "time_unit: year\nstart: 2015\nend: 2020\n"
INFLOW = "model: {compartments: [X], parameters: {k: 1}, flows: [{to: X, rate: k}]}\n"


def test_a_series_of_percentages_is_read_as_fractions():
    write("coverage.csv", path_of("percent-coverage.csv").read_bytes())
    write(
        "s.yaml",
        COVERAGE + "compartments: [X]\nparameters: {c: {series: {file: coverage.csv}}}\nflows: [{to: X, rate: c}]\n",
    )
    assert json_of("run", "s.yaml", "--no-plots")["final"]["X"] == approx(0.15 + 0.6 + 1.0, rel=1e-6)
    assert "10% is 0.1" in said("data", "coverage.csv")


def test_a_fit_to_percentages():
    write("share.csv", "t,share\n2016,10%\n2017,20%\n2018,30%\n")
    fit = COVERAGE + INFLOW + "fit: {parameters: {k: [0, 2]}, data: [{file: share.csv, dated: start, %s}]}"
    assert json_of("fit", write("s.yaml", fit % "observes: X"), "--no-plots")["estimates"]["k"] == approx(0.1, rel=1e-4)
    assert "has a 100 in it" in said("fit", write("s.yaml", fit % "observes: 100*X"), "--no-plots")
    assert "holds percentages" in command("fit", write("s.yaml", fit % "observes: X, method: poisson")).stderr


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ("age,young,old\n,8,3\n,2,6\n", "the rows have no labels"),
        ("young,old\n8,3\n2,6\n", "the rows have no labels"),
        ("8,3\n2,6\n", "the rows have no labels"),
        ("age,young,old\n<30,8,3\n30+,2,6\n", 'The rows have <30, 30\\+.*labels: {"<30": young}'),
        ("age,a,b\nyoung,8,3\nold,2,6\n", "The columns have a, b.*labels: {a: young}"),
    ],
)
def test_a_matrix_says_which_side_lacks_labels(matrix, message):
    write("matrix-no-row-labels.csv", matrix)
    with pytest.raises(InputError, match=f"(?s){message}"):
        syphsim.load(write("s.yaml", (FAULTS / "matrix-no-row-labels.yaml").read_bytes()))


RENDER = (FAULTS / "render-element.xml").read_text()


@pytest.mark.parametrize(
    "text",
    [
        (FAULTS / "layout-attribute.xml").read_text(),
        RENDER,
        RENDER.replace("layout:", "lé:").replace("xmlns:layout", "xmlns:lé"),
        RENDER.replace(' layout:required="false"', "").replace('<species id="I"', "<species layout:x='a>b' id=\"I\""),
    ],
    ids=range(4),
)
def test_errors_in_an_sbml_layout_are_ignored(text):
    found = json_of("run", write("m.xml", text), "--set", "horizon=1", "--no-plots")
    assert found["final"]["I"] == approx(10 * math.exp(-1), rel=1e-5)


def test_an_error_beside_an_sbml_layout_keeps_its_line():
    with pytest.raises(InputError, match="not valid SBML") as caught:
        syphsim.load(write("m.xml", RENDER.replace('<species id="I"', '<species odd="1" id="I"')))
    assert caught.value.place.line == 7


def binary_workbook(cells):
    """An .xlsb file of one sheet, from the numbers in it by row and column."""

    def record(kind, body=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, 2, 0, 1)) + record(145)
    for (row, column), number in cells.items():
        sheet += record(0, struct.pack("<I13x", row)) + record(5, struct.pack("<IId", column, 0, number))
    book = record(156, bytes(8) + text("r1") + text("Cases")) + record(144) + record(157)
    with zipfile.ZipFile("book.xlsb", "w") as archive:
        archive.writestr("xl/workbook.bin", book)
        archive.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="r1" Target="worksheets/sheet1.bin"/></Relationships>',
        )
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return "book.xlsb"


def test_a_far_cell_is_refused_before_the_sheet_is_laid_out():
    table = {(0, 0): 2019, (0, 1): 5, (1, 0): 2020, (1, 1): 6}
    assert syphsim.read_series(binary_workbook(table)).values.tolist() == [5, 6]
    with pytest.raises(InputError, match="extends to the cell XFD1000000"):
        syphsim.read_series(binary_workbook(table | {(999_999, 16_383): 1}))
    with pytest.raises(InputError, match="extends to the cell CM1000006"):
        series("far-cell.ods")


def test_trailing_empty_rows_in_an_ods_file_are_not_stray_cells():
    with zipfile.ZipFile(FAULTS / "far-cell.ods") as source, zipfile.ZipFile("book.ods", "w") as target:
        for name in source.namelist():
            stray = (
                b'<table:table-cell office:value-type="float" office:value="1"><text:p>1</text:p></table:table-cell>'
            )
            target.writestr(name, source.read(name).replace(stray, b""))
    assert syphsim.read_series("book.ods").values.tolist() == [5, 6, 7, 8, 9]
