"""From records and TabNet tables to a forecast, with no editing by hand."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import syphsim
from syphsim import InputError
from syphsim.congenital.counts import KINDS
from tests.support import DATA, command, json_of, write

FAULTS = DATA / "faults" / "tables"
MOTHERS = """ Sífilis em gestante - Casos confirmados
Casos por UF de residência e Ano de Diagnóstico
Período:2014-2020
"UF de residência";"1999";"2014";"2015";"2016";"2017";"2018";"2019";"Total"
"33 Rio de Janeiro";1;400;410;420;430;440;450;2551
"35 São Paulo";-;800;820;840;860;880;900;5100
"Total";1;1200;1230;1260;1290;1320;1350;7651
 Fonte: Ministério da Saúde
"""
BIRTHS = """ Nascidos vivos - Brasil
"Ano do nascimento";"Rio de Janeiro";"São Paulo";"Total"
""" + "".join(f'"{year}";20000;50000;70000\n' for year in range(2014, 2020))


def records(name, first, last, yearly=300, seed=1):
    """Notified evenly through these days, a month after birth, with a few born years before."""
    random = np.random.default_rng(seed)
    days = pd.date_range(first, last)
    notified = days[np.linspace(0, len(days) - 1, round(yearly * len(days) / 365.25)).astype(int)]
    ages = np.where(np.arange(len(notified)) % 150 == 7, 2500, 30)
    table = {
        "ID_AGRAVO": "A509",
        "DT_NOTIFIC": notified,
        "DT_NASC": notified - pd.to_timedelta(ages, unit="D"),
        "ANTSIFIL_N": random.choice([1, 2], len(notified)),
        "TRA_ESQUEM": random.choice([1, 2, 3], len(notified)),
        "SG_UF": random.choice([33, 35, 35], len(notified)),
    }
    pd.DataFrame(table).to_csv(name, index=False)
    return name


@pytest.mark.parametrize(
    ("name", "kinds", "remark"),
    [
        ("sifc-labels.csv", [1, 1, 0], "left out: discarded, not a case"),
        ("sifc-duplicate-flag.csv", [0, 1, 0], "left out: marked as a duplicate"),
        ("nul-terminator.dbf", [0, 3, 0], None),
        ("nul-flag.dbf", [0, 3, 0], None),
        ("deleted.dbf", [0, 2, 0], "left out: marked as deleted in the file"),
    ],
)
def test_every_record_is_accounted_for(name, kinds, remark):
    result = syphsim.congenital_import([FAULTS / name])
    report = result.report["congenital"]
    assert result.counts[list(KINDS)].sum().tolist() == kinds
    assert report["read"] == sum(kinds) + report.get(remark, 0) == sum(kinds) + bool(remark)


def test_another_disease_and_an_unknown_label_are_refused():
    with pytest.raises(InputError, match=r"A539.*O981"):
        syphsim.congenital_import([FAULTS / "sifc-plain.csv"], [FAULTS / "sifa-as-maternal.csv"])
    with pytest.raises(InputError, match="ANTSIFIL_N has the value 'Talvez'"):
        syphsim.congenital_import([write("c.csv", "DT_NOTIFIC,ANTSIFIL_N,TRA_ESQUEM\n2020-01-01,Talvez,1\n")])


def test_files_that_overlap_are_noticed_and_those_that_follow_on_are_not():
    first, second = records("a.csv", "2018-01-01", "2018-12-31"), records("b.csv", "2019-01-01", "2019-12-31")
    assert not any("overlap" in text for text in syphsim.congenital_import([first, second]).warnings)
    assert "overlap" in syphsim.congenital_import([first, second, shutil.copy(first, "c.csv")]).warnings[0]


def test_a_numbered_notification_in_two_files_counts_once():
    header = "NU_NOTIFIC,DT_NOTIFIC,ID_MUNICIP,ANTSIFIL_N,TRA_ESQUEM\n"
    files = [write("a.csv", header + "1,2020-01-01,355030,1,1\n2,2020-01-01,355030,1,1\n")]
    files.append(write("b.csv", header + "2,2020-01-01,355030,1,1\n2,2020-01-01,330455,1,1\n"))
    assert syphsim.congenital_import(files).report["congenital"]["counted"] == 3


@pytest.mark.parametrize(
    ("first", "last", "year", "incomplete"),
    [
        ("2018-01-01", "2019-12-31", "notification", []),
        ("2018-01-04", "2019-12-28", "notification", []),
        ("2018-01-01", "2019-10-15", "notification", [2019]),
        ("2018-05-01", "2019-12-31", "notification", [2018]),
        ("2018-01-01", "2019-12-31", "birth", [2011, 2012, 2017, 2019]),
    ],
)
def test_which_years_are_complete(first, last, year, incomplete):
    assert syphsim.congenital_import([records("c.csv", first, last)], year=year).incomplete_years == incomplete


def test_from_records_and_tabnet_tables_to_a_forecast():
    files = ["--congenital", records("c.csv", "2014-01-01", "2019-04-30")]
    files += ["--maternal", write("m.csv", MOTHERS.encode("cp1252")), "--births", write("b.csv", BIRTHS)]
    assert "congenital incomplete" in command("congenital", "import", *files, "--by", "state", "--out", "out").stdout
    counts = pd.read_csv("out/counts.csv").set_index(["region", "year"])
    assert counts.loc[(35, 2016), ["maternal", "live_births", "region_name"]].tolist() == [840, 50000, "São Paulo"]
    assert counts.query("not incomplete").index.unique("year").tolist() == [2014, 2015, 2016, 2017, 2018]
    table = syphsim.congenital_forecast("out/counts.csv").table
    assert table[["region", "year", "maternal"]].values.tolist() == [["33", 2019, 450], ["35", 2019, 900]]
    assert table["expected"].sum() == approx(300, rel=0.08)


def test_a_table_of_the_wrong_subject_is_refused():
    with pytest.raises(InputError, match="Nascidos vivos"):
        syphsim.congenital_import([records("c.csv", "2014-01-01", "2015-12-31")], [write("b.csv", BIRTHS)])


def test_one_spelling_of_a_region_and_one_reading_of_a_number():
    result = syphsim.congenital_forecast(FAULTS / "region-case.csv", years=1)
    assert result.table["expected"].tolist() == [approx(420, rel=0.03)]
    assert "North and NORTH" in result.warnings[0]
    assert 1200 in syphsim.congenital_forecast(FAULTS / "exponent.csv").counts.maternal


def test_a_congenital_table_is_added_up_over_its_groups():
    rows = [
        {"year": year, "age": age, "maternal": 100 * size} | dict(zip(KINDS, (size, 10 * size, 9 * size), strict=True))
        for year in range(2012, 2020)
        for age, size in (("15-24", 2), ("25+", 1), ("All ages", 3))
    ]
    pd.DataFrame(rows).to_csv("t.csv", index=False)
    assert "--sum" in command("congenital", "forecast", "t.csv").stderr
    (first, *_) = json_of("congenital", "forecast", "t.csv", "--sum")["forecast"]
    assert (first["maternal"], first["expected"]) == approx((300, 60), rel=0.02)
