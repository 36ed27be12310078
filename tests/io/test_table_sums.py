"""What `--sum` adds, what it counts once, and what it refuses."""

import csv
import itertools
from pathlib import Path

import pytest

from syphsim import InputError
from tests.io.table_support import FAULTS, by_year, series
from tests.support import said

SEXES = ("Female,{},6", "Male,{},8", "Total,{},14")


def flagged(name, *flags):
    return by_year(f"Sex,{name},Cases", *(row.format(flag) for row, flag in zip(SEXES, flags, strict=True)))


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("flag-column-silent.csv", [14, 16, 13]),
        ("flag-column-total.csv", [14, 35, 33]),
        ("flag-column-suppressed.csv", [14, 35, 47]),
        ("age-code-99.csv", [97, 115]),
        (flagged("Kennzeichen", "e", "e", ""), [14, 28, 42]),
        (flagged("Calidad", "observado", "observado", "calculado"), [14, 28, 42]),
        (flagged("OBS_STATUS", "A", "B", "C"), [14, 28, 42]),
        (flagged("Suppression Code", "1", "1", "0"), [14, 28, 42]),
        (flagged("Estimate indicator", "Y", "Y", "N"), [14, 28, 42]),
        (flagged("X", "†", "", "‡"), [14, 28, 42]),
        (flagged("Hinweis", "", "", "Total includes all"), [14, 28, 42]),
        (flagged("Status", "provisional", "provisional", "final"), [14, 28, 42]),
        (by_year("Geschlecht,Z,Anzahl", "w,*,6", "m,*,8", "insgesamt,,14"), [14, 28, 42]),
        (by_year("Age,Cases", "15-39,70", "40+,25", "999,1", "77,1"), [97, 194, 291]),
        (by_year("Edad,Cases", "15-39,70", "40+,25", "Ignorado (99),2"), [97, 194, 291]),
        (by_year("Age code,Age,Cases", "1,0-14,3", "2,15+,25", "9,Not stated,2"), [30, 60, 90]),
        (by_year("Region,District,N", "North,a,10", "North,b,21", "South,c,7", "South,d,9"), [47, 94, 141]),
        (by_year("Race,N", "White,20", "Black,25", ",11"), [56, 112, 168]),
        (by_year("Sex,Age,N", "M,All,20", "F,All,25", "All,15-24,15", "All,25+,30"), [45, 90, 135]),
        (by_year("Risk,N", "Persons who inject drugs,5", "MSM,40"), [45, 90, 135]),
        (by_year("Group,N", "Most deprived 20%,15", "Least deprived 80%,40"), [55, 110, 165]),
        (by_year("Income,N", "Low income,15", "High income,40", "Unknown,1"), [56, 112, 168]),
        (by_year("Indicator,Sex,Value", "Casos por sexo,M,15", "Casos por sexo,F,40"), [55, 110, 165]),
        (by_year("State,N", "São Paulo,9000", "Acre,4"), [9004, 18008, 27012]),
        (by_year("Sex,Clinic,N", "M,a,10", "M,b,5", "F,a,7", "F,b,8"), [30, 60, 90]),
        (by_year("Town,Value", "Tasso Fragoso,4", "PER,3"), [7, 14, 21]),
        (by_year("State,City,N", "Rio,Rio,10", "Rio,Niteroi,3", "Lima,Lima,8"), [21, 42, 63]),
    ],
)
def test_an_ordinary_sum_is_right_and_has_no_warning(content, values):
    found = series(content, sum=True)
    assert (found.values.tolist(), found.warnings) == (values, ())


@pytest.mark.parametrize("name", ["flag-column-silent.csv", "flag-column-total.csv", "flag-column-suppressed.csv"])
def test_the_order_of_columns_and_rows_does_not_change_a_sum(name):
    header, *rows = (line.split(",") for line in (FAULTS / name).read_text().splitlines())
    header[3] = "Q"
    expected = series(name, sum=True).values.tolist()
    for order, body in itertools.product(itertools.permutations(range(4)), (rows, rows[::-1])):
        content = "".join(",".join(row[index] for index in order) + "\n" for row in (header, *body))
        assert series(content, sum=True).values.tolist() == expected, content


@pytest.mark.parametrize(
    ("content", "values", "words"),
    [
        (by_year("Sex,N", ",100", "M,70", "F,30"), [100, 200, 300], "no Sex is taken as the total"),
        (by_year("Sex,Age,N", ",,100", "M,,70", "F,,30", ",15-24,45", ",25+,55"), [100, 200, 300], "no Age is taken"),
        (by_year("Sex,Age,N", "M,,70", "F,,30", ",15-24,45", ",25+,55"), [100, 200, 300], "no Sex is taken"),
        (by_year("Race,N", "White,20", "Black,25", ",31"), [76, 152, 228], "added as one more group"),
        (by_year("State,County,N", "A,Total,10", "B,b1,20", "B,b2,7"), [37, 74, 111], "only its own State"),
        (by_year("State,County,N", "A,Total,100", "B,b1,20", "B,b2,7"), [127, 254, 381], "only its own State"),
        (by_year("Sex,Reliability,N", "F,low,60", "M,low,80", "Total,high,138"), [140, 280, 420], "do not add up"),
        (by_year("Sex,Area status,N", "F,low,6", "M,low,8", "Total,high,16"), [16, 32, 48], "do not add up"),
        (by_year("medida,uf,valor", "Incidência,A,12", "Incidência,B,30"), [42, 84, 126], "If they are rates"),
        (by_year("Q,N", "1,6", "2,8", "0,14"), [14, 28, 42], "Q = 0 is taken as the total"),
        ("Year,N\n2019,16\n2019,18\n2019,34\n", [68], "If it is their total"),
        ("na-with-row-totals.csv", [10, 7, 6], "2019 on line 2"),
        ("Zone;Total;2019;2020\nA;5;;5\nB;7;3;4\n", [3, 9], "read as 0"),
        ("Zone,2019,2020,Total\nA,NA,5,5\nB,0,4,4\n", [9], "Left out 1 missing or suppressed value: 2019"),
        ("Zone,2019,2020,Total\nA,<5,5,5\nB,3,4,7\n", [9], "Left out 1 missing or suppressed value: 2019"),
        ("Zone,2019,2020\nA,4,5\nB,3,4\nTotal,9,9\n", [7, 9], "do not add up to the row 'Total' for 2019"),
        (by_year("Stage,N", "early,900", "congenital,12"), [912, 1824, 2736], "also over each Stage"),
        ("Year,Sex,Y\n2019,M,1.5\n2019,F,2.25\n", [3.75], "not whole numbers"),
    ],
)
def test_a_sum_says_what_it_assumed(content, values, words):
    found = series(content, sum=True)
    assert found.values.tolist() == values
    assert words in " ".join(found.warnings)


REFUSED = [
    ("rate-named-by-unit.csv", None, "rates"),
    ("rate-named-by-indicator.csv", "Value", "rates"),
    (by_year("Einheit,Land,Wert", "je 100.000 Einwohner,A,12", "je 100.000 Einwohner,B,30"), None, "rates"),
    (by_year("Mesure,Lieu,Valeur", "Taux de déclaration,A,12", "Taux de déclaration,B,30"), None, "rates"),
    (by_year("What,Area,Value", "Positive (%),A,2", "Positive (%),B,3"), None, "rates"),
    (by_year("Area,Tested", "A,2%", "B,3%"), None, "rates"),
    (by_year("Area,What,N", "A,Cases,20", "A,Rate,3"), None, "rates"),
    ("Jahr,Land,Inzidenz\n2019,A,1.5\n2019,B,2.25\n", None, "rates"),
    ("Syphilis per 100 000\nArea,2019,2020\nA,1.5,2.5\nB,3.5,4.25\n", None, "rates"),
    ("Year,Area,X,Y,Z\n2019,A,10.0,100,1000000\n2019,B,30.5,61,200000\n", "X", "Y divided by Z"),
    (by_year("uf,unidade,Sífilis", "A,por 100 mil hab.,12", "B,por 100 mil hab.,30"), None, "rates"),
    (by_year("By,Group,N", ",,100", "Income,a,70", "Income,b,26", "Race,c,50", "Race,d,20"), None, "may be the total"),
    ("numerator-plus-denominator.csv", None, "different things"),
    (by_year("Area,Indicator,Value", "A,Chlamydia,20", "A,Syphilis,9"), None, "different things"),
    (by_year("Area,What,N", "A,Positive,20", "A,Tested,90"), None, "different things"),
    (by_year("Ort,Art,Wert", "A,Fälle,20", "A,Einwohner,9000", "B,Fälle,5", "B,Einwohner,7000"), None, "different"),
    (by_year("Sex,Status,N", "M,provisional,20", "M,final,22", "F,provisional,5", "F,final,6"), None, "versions"),
    (by_year("Indice,Grupo,N", ",,100", "a,alto,70", "a,bajo,30", "b,alto,64", "b,bajo,36"), None, "breakdowns"),
    ("blank-is-the-total.csv", None, "breakdowns"),
    (by_year("By,Group,N", "Sex,M,70", "Sex,F,30", "Age,young,45", "Age,old,55"), None, "breakdowns"),
    (by_year("Nivel,Lugar,N", "zona,a,70", "zona,b,30", "distrito,c,45", "distrito,d,51"), None, "breakdowns"),
    (by_year("Group,N", "Male,70", "Female,30", "15-24,45", "25+,52"), None, "breakdowns"),
    (by_year("Group,N", "a,70", "b,30", "c,45", "d,35", "e,20"), None, "breakdowns"),
    (by_year("Race,N", "All,100", "White,70", "Black,30", "Hispanic,25"), None, "overlap"),
    ("Race,2019,2020\nTotal,100,120\nWhite,70,80\nBlack,30,40\nHispanic,25,31\n", None, "overlap"),
    (by_year("Sex,N", ",100", "M,70", "F,26"), None, "no Sex may be the total"),
    (by_year("Age,N", "15-24,10", "15-49,47", "25-34,20", "50+,3"), None, "Age!=15-49"),
    ("Year,15-24,20-29,30+\n2019,4,9,1\n2020,5,9,2\n", None, "overlap"),
    ("Year,Area,N\n2019,A,10\n2019,B,20\n2019,C,30\n", None, "C may be the total"),
    ("Zone,2019,2020\nA,NA,5\nB,3,NA\nC,1,2\n", None, "2019 on line 2.*write 0"),
]


@pytest.mark.parametrize(("content", "value", "message"), REFUSED)
def test_what_cannot_be_added_is_refused(content, value, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        series(content, value=value, sum=True)


def test_counts_are_added_though_their_indicator_is_a_rate():
    assert series("rate-named-by-indicator.csv", value="Count", sum=True).values.tolist() == [161, 191]


def test_indicators_that_are_listed_are_added():
    content = by_year("Indicator ID,Indicator,N", "1,Primary,20", "2,Secondary,9", "3,Tests,500")
    assert series(content, where={"Indicator": "Primary|Secondary"}, sum=True).values.tolist() == [29, 58, 87]


def test_data_and_fit_say_what_they_summed_over():
    assert "each summed over Sex." in said("data", FAULTS / "flag-column-silent.csv", "--sum")
    assert "summed over Sex." in said("fit", FAULTS / "flag-fit.yaml", "--no-plots", "--out", "fitted")
    rows = csv.DictReader(Path("fitted/residuals.csv").read_text().splitlines())
    assert [float(row["observed"]) for row in rows] == [14, 16, 13]
