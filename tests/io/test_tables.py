import datetime

import openpyxl
import pytest
from pytest import approx

import syphsim
from syphsim import InputError, Reading
from tests.support import command, json_of, sample, write

YEARS = {2018: 987, 2019: 2355, 2020: 0}


def read(content, **options):
    series = syphsim.read_series(write("table.csv", content), **options)
    return dict(zip(series.times.round(6).tolist(), series.values.tolist(), strict=True))


@pytest.mark.parametrize(
    "content",
    [
        "year,cases\n2018,987\n2019,2355\n2020,0\n",
        "year\tcases\r\n2020\t0\r\n2019\t2355\r\n2018\t987".encode("utf-16"),
        'Sífilis, por ano\nPeríodo:2018-2020\n"Ano diagnóstico";"Notificações"\n'
        '"2018";987\n"2019";2355\n"2020";-\n"Total";3342\n Fonte: Ministério, 2021\n'.encode("cp1252"),
        "年份,发病数\n2018年,987\n2019年,2355\n2020年,0\n合计,3342\n".encode("gb18030"),
        '\ufeff"A "stray title\n\nYear,Cases,Rate\n2018,987,1.5\n"2019","2,355",2.25\n2020 (provisional),0,0\n',
        "ano;casos;taxa\n2018;987;1,5\n2019;2.355;2,25\n2020;0;0\n",
        "sep=;\nAno;Casos\n2018;987\n2019;2\u00a0355\n2020;0\n",
        "Report,,\n,,\nyear,cases,\n2018,987,\n,,\n2019,2355*,\n2020,0,\n*provisional,,\n",
        "place,2018,2019,2020,Total\nHere,987,2355,-,3342\n",
        "year,cases\n２０１８,９８７\n2019,2355\n2020,0\n",
        "place,2018²,2019,2020*\nHere,987,2355,0\n",
        "2018,2019,2020\n987,2355,0\n",
        "2018,987\n2019,2355\n2020,0\n",
        "year cases\n2018  987\n2019  2355\n2020  0\n",
        "date,cases\n2018-12-31,987\n2019-12-31,2355\n2020-12-31,0\n",
        "year,cases\n2017,Data suppressed\n2018,987\n2019,2355\n2020,0\n2021,\n2022,<5\n",
    ],
    ids=range(16),
)
def test_common_export_formats_are_read(content):
    assert read(content) == YEARS


@pytest.mark.parametrize(
    ("header", "labels", "times"),
    [
        ("time", ["2019Q4", "Q1 2020", "2º trimestre de 2020"], [2019.75, 2020, 2020.25]),
        (
            "month",
            ["2019-12", "Jan 2020", "02/2020", "Março/2020", "abr/20", "2020年5月"],
            [2020 + n / 12 for n in range(-1, 5)],
        ),
        ("month", ["201912", "202001"], [2020 - 1 / 12, 2020]),
        ("week", ["2020-W01", "2020W02", "202003"], [2020 + n * 7 / 365.25 for n in range(3)]),
        ("date", ["02/01/2021", "13/01/2021"], [2021 + 1 / 365, 2021 + 12 / 365]),
        ("date", ["1/2/2021", "1/13/2021"], [2021 + 1 / 365, 2021 + 12 / 365]),
        ("date", ["2 Jan 2020", "2020-01-05T00:00:00"], [2020 + 1 / 366, 2020 + 4 / 366]),
        ("date", ["44200", "44207"], [2021 + 3 / 365, 2021 + 10 / 365]),
        ("day", ["0", "1", "2.5"], [0, 1, 2.5]),
        ("week", ["1", "2", "3"], [1, 2, 3]),
        ("year", ["2019", "2019.5"], [2019, 2019.5]),
    ],
)
def test_times(header, labels, times):
    assert list(read(f"{header};n\n" + "".join(f"{label};7\n" for label in labels))) == approx(times, abs=1e-6)


@pytest.mark.parametrize(
    "content",
    [
        "year,month,cases\n2019,12,4\n2020,1,5\n",
        "Ano;Mês;Casos\n2019;Dez;4\n2020;Jan;5\n",
        "Mês;2019;2020\nJaneiro;;5\nDezembro;4;\n",
        "year,Jan,Dec\n2019,,4\n2020,5,\n",
        "Ano/mês;Casos\n2019;4\n..Dezembro/2019;4\n2020;5\n..Janeiro/2020;5\n",
    ],
)
def test_years_and_months_apart(content):
    assert read(content) == {2019.916667: 4, 2020: 5}


@pytest.mark.parametrize(
    ("content", "message", "options", "expected"),
    [
        ("ano;n\n2019;1.234\n", "1234 or 1.234(?s:.*)--decimal", {"reading": Reading(decimal="comma")}, {2019: 1234}),
        ("date,n\n01/02/2021,3\n", "--dates", {"reading": Reading(dates="mdy")}, {2021.00274: 3}),
        ("mes;n\nJulho;3\n", "--year", {"reading": Reading(year="2020")}, {2020.5: 3}),
        ("year,men,women\n2019,1,2\n", "men, women(?s:.*)--value", {"value": "WOMEN"}, {2019: 2}),
        ("day,T1,T2\n1,4,5\n", "no year", {"value": "T2"}, {1: 5}),
        ("day,date,n\n1,2019-01-01,2\n", "day, date(?s:.*)--time", {"time": "day"}, {1: 2}),
        ("Região,year,n\nZ1.1,2019,1\nZ11,2019,2\n", "told apart by Região", {"where": {"regiao": "Z11"}}, {2019: 2}),
        (
            "Lugar;2018;2019\n35 SÃO PAULO;1;2\n33 RIO;3;4\n",
            "--where",
            {"where": {"lugar": "sao paulo"}},
            {2018: 1, 2019: 2},
        ),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_option_that_settles_it(content, message, options, expected):
    with pytest.raises(InputError, match=message):
        read(content)
    assert read(content, **options) == expected


@pytest.mark.parametrize(
    ("content", "line", "message"),
    [
        ("year,n\n2018,1\n2019,2,355\n2020,4\n", 3, "3 cells"),
        ("year,n\n2018,1\n2019,many\n2020,4\n", 3, "not a number"),
        ("year,n\n2018,1\n2019,2\n2O20,4\n", 4, "not a time"),
        ("year,n\n2018,1\n2018,2\n", 3, "appears twice"),
        ("year;n\n2018;1,5\n2019;2,5\n2020;2.5\n", 4, "decimal comma"),
    ],
)
def test_a_damaged_row_is_named(content, line, message):
    with pytest.raises(InputError, match=message) as caught:
        read(content)
    assert caught.value.place.line == line


def test_totals_gaps_and_missing_values_are_reported():
    write("t.csv", "ano;n\n2015;1\n2016;2\n2018;3\nIgnorado;4\nTotal;11\n")
    warnings = " ".join(json_of("data", "t.csv")["warnings"])
    assert all(words in warnings for words in ("add up to 10", "Total is 11", "between 2016 and 2018", "Ignorado"))
    assert "3 values by year" in command("data", "t.csv").stdout


def test_workbooks():
    book = openpyxl.Workbook()
    for row in (
        ["Cases"],
        [],
        ["Month", "Rate"],
        [datetime.date(2020, 1, 1), 1.234],
        [datetime.date(2020, 2, 1), "2,5"],
    ):
        book.active.append(row)
    book.create_sheet("notes").append(["Some words"])
    book.save("book.xlsx")
    assert syphsim.read_series("book.xlsx").table[["time", "value"]].values.tolist() == [
        [2020, 1.234],
        [2020 + 1 / 12, 2.5],
    ]
    book.create_sheet("other").append([2020, 3])
    book.save("book.xlsx")
    with pytest.raises(InputError, match="--sheet"):
        syphsim.read_series("book.xlsx")
    assert syphsim.read_series("book.xlsx", reading=Reading(sheet="Other")).values.tolist() == [3]


def test_sample_tabnet_months():
    series = syphsim.read_series(sample("tabnet-month-by-sex.csv"), value="Total")
    assert series.values.tolist() == [1, 8, 14, 19, 4, 9, 10, 5, 6, 1]
    assert series.times == approx([2025 + month / 12 for month in (*range(9), 10)])
    assert ["gap" in warning for warning in series.warnings] == [True]


def test_sample_tabnet_weeks():
    series = syphsim.read_series(sample("tabnet-by-week.csv"))
    assert (len(series.values), series.values.sum(), series.warnings) == (53, 1_663_284, ())


def test_sample_tabnet_municipalities():
    where = {"municipio de notificacao": "355030 SAO PAULO"}
    values = read(sample("tabnet-municipality-by-year.csv").read_bytes(), where=where)
    assert (values[2009], values[2019], sum(values.values())) == (87, 325, 2083)


def test_sample_cdc():
    where = {"Geography": "Texas", "Indicator": "Primary and Secondary Syphilis"}
    values = read(sample("cdc-atlasplus-states.csv").read_bytes(), value="Cases", where=where)
    assert (values[2008], values[2019], 2020 in values) == (1404, 2355, False)


def test_sample_alberta():
    content = sample("alberta-congenital-quarterly.csv").read_bytes()
    values = read(content, where={"Geography": "AB", "Disease Name": "Early Congenital Syphilis"})
    assert (values[2019], values[2022.5], len(values)) == (7, 17, 15)
    with pytest.raises(InputError, match="Geography, Disease Name"):
        read(content)
