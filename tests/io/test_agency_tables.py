"""Layouts that agencies publish, each of which once could have been misread without a word."""

import datetime

import pytest
import xlwt
from pytest import approx

import syphsim
from syphsim import InputError
from tests.io.table_support import series
from tests.support import json_of, sample, write

MERGED = "Sex,Age,2019,2020\nMale,15-24,4,5\n,25+,1,1\nFemale,15-24,5,6\n,25+,2,3\n"


@pytest.mark.parametrize(
    ("content", "options", "first", "values"),
    [
        ("se-column.csv", {"value": "AL"}, 2018, [410, 380, 350, 430]),
        ("ytd-columns.csv", {"value": "Current month", "where": {"Disease": "SYPHILIS"}}, 2016 + 2 / 12, [7]),
        ("year-suffix-across.csv", {}, 2019, [210, 260, 300, 340]),
        ("fiscal-down.csv", {}, 2008.25, [210, 260, 300, 340]),
        ("fiscal-slash.csv", {"time": "Financial year", "year_starts": "july"}, 2017.5, [210, 260, 300]),
        ("yearweek.csv", {}, 2019 + 350 / 365.25, [12, 9, 14, 11]),
        ("serial-month.csv", {}, 2023, [12, 9, 14, 11]),
        ("dash-missing.csv", {"dash": "missing"}, 2016, [410, 455]),
        ("shift-jis.csv", {"where": {"地域": "東京都"}, "encoding": "cp932"}, 2021, [120, 180]),
        ("two-totals.csv", {"value": "Total"}, 2018, [100, 120]),
        ("side-note.xlsx", {"value": "Cases"}, 2018, [120, 150, 90]),
        ("unnamed-total.xlsx", {"where": {"Disease": "SYPHILIS"}, "year": 2019}, 2019, [5, 7, 4]),
        ("year-two-row.csv", {"value": "Men"}, 2019, [60, 70, 90]),
        ("needs-sum.csv", {"sum": True}, 2019, [40, 44]),
        ("line-list.csv", {"count": "month"}, 2023, [3, 1]),
        ("table.ods", {}, 2019, [150, 90]),
        ("total-settles-it.csv", {}, 2017, [25367, 26851, 987]),
        ("Ano;Casos\n2017;25.367\n2018;1.851\nTotal;27.218\n", {"decimal": "comma"}, 2017, [25367, 1851]),
        ("SE,Ano,AL\n12,2018,5\n30,2019,6\n7,2020,8\n", {"value": "AL"}, 2018, [5, 6, 8]),
        ("Ano,SE,Casos\n2019,1,5\n2019,2,6\n2019,3,8\n", {}, 2019, [5, 6, 8]),
        ("Year,Days to treatment,Cases\n2018,4,5\n2019,5,6\n2020,6,8\n", {"value": "Cases"}, 2018, [5, 6, 8]),
        ("Days to event,N\n1,4\n2,5\n3,6\n", {}, 1, [4, 5, 6]),
        ("Period,Cases\n2018,2015\n2019,1990\n2020,2044\n", {}, 2018, [2015, 1990, 2044]),
        ("Year,Cases\n2020,5\n2021r,6\n2022 p,8\n", {}, 2020, [5, 6, 8]),
        ("Area,2010/11,2011/12,2012/13\nHere,5,6,8\n", {}, 2010.25, [5, 6, 8]),
        ("Month,Cases\n2010-10,5\n2010-11,6\n2010-12,8\n", {}, 2010.75, [5, 6, 8]),
        ("Month,Cases\n201911,5\n201912,6\n202001,8\n", {}, 2019 + 10 / 12, [5, 6, 8]),
        ("Year,Men,,Women,\n,N,Rate,N,Rate\n2018,5,1.5,7,2.5\n2019,6,1.6,9,2.6\n", {"value": "Women N"}, 2018, [7, 9]),
        ("Area,2019,2019 (%),2020,2020 (%)\nHere,5,1.5,6,1.7\n", {}, 2019, [5, 6]),
        (",2019,,2020,\nArea,Q3,Q4,Q1,Q2\nHere,5,6,7,8\n", {}, 2019.5, [5, 6, 7, 8]),
        ("Year,Total,Total\n2018,5,50\n2019,6,60\n", {"value": "Total (2)"}, 2018, [50, 60]),
        ("Year,,Cases\n2018,5,50\n2019,6,60\n", {"value": "column 2"}, 2018, [5, 6]),
        ("Year,Area,N\n2018,North,5\n2019,NORTH,6\n2019,South,1\n", {"where": {"Area": "north"}}, 2018, [5, 6]),
        ("Year,Quarter,N\n2019/20,Q1,4\n2019/20,Q4,5\n2020/21,Q1,3\n", {}, 2019.25, [4, 5, 3]),
        ("Year,Month,N\n2010-11,April,4\n2010-11,January,5\n2011-12,April,3\n", {}, 2010.25, [4, 5, 3]),
        ("Month,2018/19,2019/20\nJuly,1,3\nJune,2,4\n", {"year_starts": "july"}, 2018.5, [1, 2, 3, 4]),
        ("Year,July,June\n2010-11,1,2\n2011-12,3,4\n", {"year_starts": "july"}, 2010.5, [1, 2, 3, 4]),
        ("Quarter,N\n2019/20 Q3,4\n2019/20 Q4,5\n", {"year_starts": "july"}, 2020, [4, 5]),
        ("Area,Q3 2019/20,Q4 2019/20\nHere,4,5\n", {}, 2019.75, [4, 5]),
        (MERGED, {"sum": True, "where": {"Sex": "Male"}}, 2019, [5, 6]),
        (MERGED, {"where": {"Sex": "Female", "Age": "25+"}}, 2019, [2, 3]),
        ("Year,Sex,N\n2019,M,4\n,F,5\n2020,M,6\n,F,7\n", {"sum": True}, 2019, [9, 13]),
        ("Year,Sex,N\n2019,M,4\n2020,M,5\n2021,M,6\n,M,7\n", {}, 2019, [4, 5, 6]),
        ("Year,Male,Female\n2019,4,5\n2020,5,6\n", {"sum": True}, 2019, [9, 11]),
        ("Year,<15,15-24,25+\n2019,1,4,5\n2020,0,5,6\n", {"sum": True}, 2019, [10, 11]),
        ("Year,North,South,People\n2019,4,5,90\n2020,5,6,90\n", {"sum": True, "value": "North|South"}, 2019, [9, 11]),
        ("Year,N\n2018,1.200E+03\n2019,1.3e3\n", {}, 2018, [1200, 1300]),
    ],
)
def test_times_and_values_are_read_correctly(content, options, first, values):
    found = series(content, **options)
    assert found.values.tolist() == values
    assert found.times[0] == approx(first, abs=0.005)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("year-suffix-across.csv", {}, "rest: 2022p"),
        ("fiscal-down.csv", {}, "--year-starts"),
        ("Year,N\n2020,5\n2021 (Jan-Jun),2\n", {}, "rest: 2021 (Jan-Jun)"),
        ("Year,N\nFY2020,5\nFY2021,2\n", {}, "rest: FY2020"),
        ("period,N\n202001,4\n202002,5\n", {}, "If they are weeks"),
        ("Year,Sex,N\n2019,M,4\n2019,F,5\n2020,M,6\n", {"sum": True}, "no row to add for Sex = F"),
        ("Year,Disease,N\n2019,Syphilis,4\n2019,Mpox,5\n", {"sum": True}, "over each Disease"),
        ("dash-missing.csv", {}, "--dash missing"),
        ("side-note.xlsx", {"value": "Cases"}, "52000"),
        ("Area,2019,2020,Change\nHere,5,6,20\n", {}, "names are not times: Change"),
        ("Year,N\n2018,5\n2019,6\n", {"year": 2019}, "--year"),
        ("Year,N\n2018,5\n2019,6\n", {"sum": True}, "--sum"),
    ],
)
def test_every_assumption_or_dropped_value_gives_a_warning(content, options, words):
    assert words in " ".join(series(content, **options).warnings)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("shift-jis.csv", {"where": {"地域": "東京都"}}, "--encoding"),
        ("needs-sum.csv", {}, "--sum"),
        ("line-list.csv", {}, "--count"),
        ("Year,Total,Total\n2018,5,50\n2019,6,60\n", {"value": "Total"}, r"Total \(2\)"),
        ("Area,2019,2020\nHere,5,6\n", {"value": "There"}, "There"),
        ("Year,Sex,Rate\n2019,M,1.5\n2019,F,2.5\n", {"sum": True}, "rates"),
        ("Year,Age,N\n2019,15-24,1\n2019,20-29,2\n", {"sum": True}, "overlap"),
        ("Year,Area,N\n2019,A,10\n2019,B,20\n2019,C,30\n", {"sum": True}, "C may be the total"),
        ("Year,Syphilis,People\n2019,4,90\n2020,5,90\n", {"sum": True}, r"A\|B"),
        ("Year,15-24,20-29\n2019,4,9\n2020,5,9\n", {"sum": True}, "overlap"),
        ("Year,Month,N\n2019/20,1,4\n2019/20,2,5\n2020/21,1,1\n", {}, "could be January"),
        ("Season,Week,N\n2019/20,40,4\n2019/20,41,5\n2020/21,40,1\n", {}, "cannot be placed on the calendar"),
        ("line-list.csv", {"count": "fortnight"}, "fortnight"),
    ],
)
def test_an_ambiguous_table_is_refused(content, options, message):
    with pytest.raises(InputError, match=message):
        series(content, **options)


@pytest.mark.parametrize(
    ("rows", "where", "total"),
    [
        (["M,Young,10", "F,Young,20", "M,Old,1", "F,Old,2"], {}, 33),
        (["M,Young,10", "F,Young,20", "Both,Young,30", "M,Old,1", "F,Old,2", "Both,Old,3", "Both,All ages,33"], {}, 33),
        (["M,Young,10", "F,Young,<5", "Total,Young,13"], {}, 13),
        (["M,Young,10", "F,Young,20", "M,Old,1", "F,Old,2"], {"Group": "Old"}, 3),
        (["M,A,10", "M,B,20", "M,C,30"], {"Group": "A|B|C"}, 60),
        (["M,A,10", "M,B,20", "M,C,30"], {"Group!": "C"}, 30),
        (["M,Z1,30", "M,Z1.1,10", "M,Z1.2,20", "M,Z2,4"], {}, 34),
    ],
)
def test_a_sum_counts_no_subtotal_twice(rows, where, total):
    content = "Year,Sex,Group,Cases\n" + "".join(f"2019,{row}\n" for row in rows)
    assert series(content, where=where, sum=True).values.tolist() == [total]


def test_a_sum_with_a_suppressed_part_is_missing_and_not_too_small():
    found = series("Year,Sex,N\n2019,M,10\n2019,F,<5\n2020,M,7\n2020,F,8\n", sum=True)
    assert (found.times.tolist(), found.values.tolist()) == ([2020], [15])


def test_the_sample_of_zones_adds_up_to_its_province():
    path, kind = sample("alberta-congenital-quarterly.csv"), "Disease Name=Early Congenital Syphilis"
    whole = [row["value"] for row in json_of("data", path, "--where", kind, "--sum")["series"]]
    assert (whole[0], whole[-1], len(whole)) == (7, 17, 15)


def test_a_line_list_has_zeros_where_nobody_was_reported():
    content = "id,date,sex\n1,2021-01-05,M\n2,2021-01-05,M\n3,2021-03-20,F\n4,2021-04-02,M\n5,,M\n"
    found = series(content, where={"sex": "M"}, count="month")
    assert found.values.tolist() == [2, 0, 0, 1]
    assert "no date" in " ".join(found.warnings)


def test_an_old_excel_workbook():
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("Cases"), xlwt.easyxf(num_format_str="MMM-YY")
    sheet.write(0, 0, "Month")
    sheet.write(0, 1, "Cases")
    for month, count in enumerate([12, 1500, 9], 1):
        sheet.write(month, 0, datetime.date(2023, month, 1), dated)
        sheet.write(month, 1, count)
    book.save("old.xls")
    found = syphsim.read_series("old.xls")
    assert (found.times.tolist(), found.values.tolist()) == (
        approx([2023, 2023 + 1 / 12, 2023 + 2 / 12]),
        [12, 1500, 9],
    )


INFLOW = """
model:
  compartments: [I]
  parameters: {k: 0.1}
  flows: [{name: inflow, to: I, rate: k}]
time_unit: year
start: 2019
initial_conditions: {I: 0}
horizon: 3
fit:
  parameters: {k: [0, 1000]}
  data:
    - {file: cases.csv, observes: inflow, OPTION}
"""


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("Year,Sex,N\n" + "".join(f"{year},M,4\n{year},F,2\n" for year in (2019, 2020, 2021)), "sum: true"),
        (
            "date,sex\n" + "".join(f"{y}-{m:02}-15,M\n" for y in (2019, 2020, 2021) for m in range(1, 13, 2)),
            "count: year",
        ),
    ],
)
def test_a_fit_sums_and_counts(content, option):
    write("cases.csv", content)
    fitted = json_of("fit", write("s.yaml", INFLOW.replace("OPTION", option)), "--no-plots")
    assert fitted["estimates"]["k"] == approx(6, rel=1e-3)
