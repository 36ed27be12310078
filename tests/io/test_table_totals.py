"""Totals, groups and overlaps that no English label announces, and the ordinary tables that resemble them."""

import pytest

import syphsim
from syphsim import InputError
from syphsim.congenital.counts import load_counts
from tests.io.table_support import by_year, series
from tests.support import write


def wide(name, *rows):
    return "\n".join([f"{name},2019,2020,2021", *rows, ""])


@pytest.mark.parametrize(
    ("content", "values"),
    [
        (wide("sex", "F,16,,12", "M,81,90,70", "T,97,93,82"), [97, 93, 82]),
        (wide("sex", "F,16,12,10", "M,81,90,70", "T,99,103,80"), [99, 103, 80]),
        (wide("Kön", "Kvinnor,16,..,10", "Män,81,90,95", "Båda könen,97,93,105"), [97, 93, 105]),
        (wide("Region", "North,16,12,10", "South,81,90,70", "National,98,103,80"), [98, 103, 80]),
        ("Bezirk;2019;2020;2021;Gesamt\nA;.;1;4;5\nB;3;.;2;5\nC;7;6;.;13\n", [10, 7, 6]),
    ],
)
def test_a_total_is_counted_once(content, values):
    assert series(content, sum=True).values.tolist() == values


@pytest.mark.parametrize(
    ("content", "first"),
    [
        (by_year("Gender,N", "F,16", "M,81", "T,2"), 99),
        (by_year("Sex,N", "F,16", "M,81", "Unknown,99"), 196),
        (by_year("Ward,N", "F,16", "G,81", "T,99"), 196),
        (by_year("School,N", "National,50", "Private,9", "Local,20"), 79),
        (by_year("Clinic code,N", "LAC,50", "MIC,9", "SAS,20"), 79),
        (by_year("Age,N", "moins de 15 ans,2", "15 à 49 ans,30", "50 ans et plus,9"), 41),
        (by_year("Alter,N", "unter 15,2", "15 bis 49,30", "50 und älter,9"), 41),
        (by_year("Age,N", "Y_LT15,2", "Y15-49,30", "Y_GE50,9"), 41),
        (by_year("Age,N", "≤14,2", "15-49,30", ">49,9"), 41),
        (by_year("Risk,N", "Low,50", "Medium,60", "High,75"), 185),
    ],
)
def test_groups_that_resemble_totals_or_overlaps_are_added(content, first):
    found = series(content, sum=True)
    assert (found.values[0], found.warnings) == (first, ())


@pytest.mark.parametrize(
    ("content", "cause", "where", "first"),
    [
        (by_year("Sex,N", "F,16", "M,81", "T,120"), "T may be the total", {"Sex": "T"}, 120),
        (by_year("Region,N", "N,16", "S,81", "National,120"), "National may contain", {"Region!": "National"}, 97),
        (
            by_year("Country Name,Country Code,N", "Perú,PER,50", "Chile,CHL,40", "Mundo,WLD,900"),
            "Mundo may contain",
            {"Country Name!": "Mundo"},
            90,
        ),
        (by_year("Age,N", "≥15,330", "15-24,100", "25-49,150"), "overlap", {"Age!": "≥15"}, 250),
        (by_year("Age,N", "Y15-24,100", "Y_GE15,330", "Y25-49,150"), "overlap", {"Age!": "Y_GE15"}, 250),
        (by_year("Age,N", "15 ans et plus,99", "15 à 24 ans,30"), "overlap", {"Age": "15 à 24 ans"}, 30),
        (by_year("Scenario,N", "Low,50", "Median,60", "High,75"), "different things", {"Scenario": "Low"}, 50),
        (by_year("Version,N", "1,5", "2,6"), "versions of one figure", {"Version": "1"}, 5),
        ("Year,Edition,N\n2019,2020,5\n2019,2021,6\n2020,2021,9\n", "versions of one", {"Edition": "2021"}, 6),
    ],
)
def test_an_ambiguous_sum_is_refused_until_rows_are_chosen(content, cause, where, first):
    with pytest.raises(InputError, match=cause):
        series(content, time="Year", value="N", sum=True)
    assert series(content, time="Year", value="N", where=where, sum=True).values[0] == first


def test_groups_with_numbers_for_labels_are_named():
    found = series(by_year("Geschlecht,Kreis,N", "1,1001,16", "2,1001,31", "1,1002,27"), value="N", sum=True)
    assert (found.values[0], found.description["summed over"]) == (74, "Geschlecht, Kreis")


def test_another_measure_is_not_taken_for_numbered_groups():
    found = series("Year,Deaths,N\n2019,0,5\n2019,1,6\n2020,2,7\n2020,0,9\n", value="N", sum=True)
    assert (found.values.tolist(), found.description["summed over"]) == ([11, 16], "the rows that share a time")


def test_a_suggested_choice_does_not_pick_by_a_verdict_and_so_lose_years():
    rows = [
        f"{year},{kind},{group},{verdict},{count}"
        for year, verdicts in ((2019, "Better Similar Better"), (2020, "Similar Better Similar"))
        for kind, group, verdict, count in zip(
            ("", "Deciles", "Deciles"), ("", "Most", "Least"), verdicts.split(), (90, 60, 30), strict=True
        )
    ]
    with pytest.raises(InputError) as refusal:
        series("\n".join(["Year,Category Type,Category,Compared to England value,Count", *rows, ""]))
    assert '--where "Category=" (' in refusal.value.remedy


def test_two_numbers_in_a_cell_are_named_as_the_fault():
    with pytest.raises(InputError, match=r"'10 \(62.5\)' holds two numbers"):
        series("Sex,2019 n (%),2020 n (%)\nMen,10 (62.5),30 (60.0)\n")


@pytest.mark.parametrize(("where", "warns"), [({}, True), ({"Age": "Young"}, False), ({"Age": "Young|Old"}, False)])
def test_a_series_and_a_congenital_table_warn_only_of_a_sum_over_several_columns(where, warns):
    rows = ("M,Young,40,3,2,1", "F,Young,55,4,2,1", "M,Old,21,5,1,1", "F,Old,33,2,2,2")
    header = "Sex,Age,maternal,congenital_treated,congenital_untreated,congenital_undiagnosed"
    table = write("counts.csv", by_year(header, *rows))
    source = f"{{file: counts.csv, value: maternal, sum: true, where: {where}}}"
    model = f"compartments: [X]\nparameters: {{k: {{series: {source}}}}}\nflows: [{{to: X, rate: k}}]\n"
    scenario = syphsim.load(write("s.yaml", f"{model}time_unit: year\nstart: 2019\nend: 2021\n"))
    for warnings in (scenario.warnings, load_counts(table, syphsim.Reading(sum=True), where).warnings):
        assert ["added up over Sex, Age" in warning for warning in warnings] == [True] * warns
