"""Whatever a table's error suggests is typed back, on the command line and in a fit, and must lead to a series."""

import itertools
import json
import re
import shlex
import shutil
import subprocess

import pytest
import yaml

import syphsim
from syphsim import InputError
from syphsim.errors import collect_warnings
from syphsim.inference.loading import load_observations
from syphsim.io.tables.reading import shell_word
from tests.io import test_table_layouts, test_table_sums
from tests.io.table_support import by_year, path_of
from tests.support import command, write

WORD = r"""(?:"[^"]*"|'[^']*')+"""
WHERE = re.compile(rf"((?:--where {WORD} )+)\(`where: (\{{.*?\}})` in a fit\)")
OTHER = re.compile(rf"--(?!where)([a-z-]+)(?: ({WORD}|\w+(?: or \w+)?))? \(`(\w+):` in a fit\)")
AWKWARD = ['the "North"', "$5 to $10", "a: b, #c", "it's", "x|y", "yes!", "`id`", "null", "a=b", "<5", "é\\n", "x" * 70]
CASES = [
    *((content, {"sum": True} | ({"value": value} if value else {})) for content, value, _ in test_table_sums.REFUSED),
    *((content, {}) for content, _, _ in test_table_sums.REFUSED),
    *((content, options) for content, options, _ in test_table_layouts.REFUSED),
    *((by_year("Área (nome),N", '"{}",5'.format(label.replace('"', '""')), "b,4"), {}) for label in AWKWARD),
    (
        by_year("Area,N", "A,1", "B,2", "C,3", "D,9", years=[2019]).replace(",1\n", ",27\n").replace(",2\n", ",15\n"),
        {"sum": True},
    ),
    (by_year("Age,N", "15-24,10", "15-49,47", "25-34,20", "Unknown,3"), {"sum": True, "where": {"Age!": "Unknown"}}),
    (by_year("Area,N", "A,1", "B,2", "C,9"), {"where": {"Area": "A|B"}}),
    (by_year("Clinic,Flag,Cases", "1,,5", "2,,6", "3,*,9"), {}),
    ("Year,Men,Women\n2019,1,2\n2020,3,4\n", {}),
    ("Year,N\n2019,1\n2019,2\n2020,4\n", {}),
    ("ano;n\n2019;1.234\n2020;2.345\n", {}),
    ("date,n\n01/02/2021,3\n02/03/2021,4\n", {}),
    ("mes;n\nJulho;3\nAgosto;4\n", {}),
    ("Area,2019 a,2019 b,2020 a,2020 b\nHere,1,2,3,4\n".replace(" a", " early").replace(" b", " late"), {}),
    ("line-list.csv", {}),
    ("quarter,sex\n2019Q1,M\n2019Q1,F\n2019Q2,M\n", {}),
]
NEEDS_AN_EDIT = re.compile("Write every value|Export single years")


def suggestions(cause, remedy):
    """Each as the words for a shell and the keys for a fit. A placeholder stands for any name that the cause lists."""
    for typed, keys in WHERE.findall(remedy):
        yield shlex.split(typed), {"where": yaml.load(keys, yaml.BaseLoader)}
    for flag, example, key in OTHER.findall(remedy):
        listed = re.split("any of |columns: ", cause.removesuffix("."))[-1].split(", ")
        values = {"COLUMN": listed, "NAME": listed, "YYYY": ["2019"], "": [None]}.get(example)
        for value in values or [shlex.split(word)[0] for word in re.split(r"(?<=\w) or (?=\w+$)", example)]:
            yield ([f"--{flag}"], {key: True}) if value is None else ([f"--{flag}", value], {key: value})


def as_words(options):
    words = [word for name, label in options.get("where", {}).items() for word in ("--where", f"{name}={label}")]
    for key in options.keys() - {"where"}:
        words += [f"--{key}"] if options[key] is True else [f"--{key}", options[key]]
    return words


def merged(options, keys):
    return options | keys | {"where": options.get("where", {}) | keys.get("where", {})}


def follow(path, options, seen=()):
    """An error may give way to another question, but never to the same one, nor to one with no way on."""
    answer = json.loads(command("data", path, *as_words(options), "--json").stdout)
    if "error" not in answer:
        assert answer["series"]
        return
    cause, remedy = answer["error"]["cause"], answer["error"]["remedy"]
    ways = list(suggestions(cause, remedy))
    assert cause not in seen and len(seen) < 4, (options, cause)
    assert ways or (NEEDS_AN_EDIT.search(remedy) and not seen), (options, cause, remedy)
    assert remedy.count("--where ") == sum(words.count("--where") for words, _ in ways)
    for words, keys in ways:
        assert words == as_words(keys)
        follow(path, merged(options, keys), (*seen, cause))


@pytest.mark.slow
@pytest.mark.parametrize(("content", "options"), CASES, ids=itertools.count())
def test_every_remedy_works_on_the_command_line(content, options):
    follow(path_of(content), options)


FIT = """
model:
  compartments: [I]
  parameters: {k: 1}
  flows: [{name: inflow, to: I, rate: k}]
time_unit: year
start: 2000
end: 2030
fit: {parameters: {k: [0, 1000]}, data: [{file: %s, observes: inflow, period: 0.01, %s}]}
"""


def fitted_values(path, keys):
    scenario = syphsim.load(write("fit.yaml", FIT % (json.dumps(str(path)), keys)))
    with collect_warnings():
        return load_observations(scenario, scenario.fit, 0)[0].values.tolist()


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("blank-is-the-total.csv", ""),
        ("blank-is-the-total.csv", "sum: true, "),
        ("numerator-plus-denominator.csv", "sum: true, "),
        (by_year("Age,N", "15-24,10", "15-49,47", "25-34,20"), "sum: true, "),
        *((content, "") for content, _ in CASES if "Área" in content),
    ],
    ids=itertools.count(),
)
def test_a_fit_takes_the_keys_as_they_are_printed(content, keys):
    path = path_of(content)
    with pytest.raises(InputError) as caught:
        fitted_values(path, keys)
    ways = WHERE.findall(caught.value.remedy)
    assert ways
    for typed, printed in ways:
        shown = json.loads(command("data", path, *shlex.split(typed), *["--sum"] * bool(keys), "--json").stdout)
        assert fitted_values(path, f"{keys}where: {printed}") == [row["value"] for row in shown["series"]]


@pytest.mark.skipif(not shutil.which("sh"), reason="there is no POSIX shell")
def test_a_shell_leaves_each_suggested_word_as_it_is():
    labels = [*AWKWARD, "GDP (US$)", "Age!=40+"]
    printed = subprocess.check_output(["sh", "-c", f"printf '%s\\n' {' '.join(map(shell_word, labels))}"])
    assert printed.decode().splitlines() == labels


def test_labels_can_be_dropped_one_after_another():
    path = path_of(by_year("Area,N", "A,1", "B,2", "C,9"))
    shown = json.loads(command("data", path, "--where", "Area!=A", "--where", "Area!=B", "--json").stdout)
    assert [row["value"] for row in shown["series"]] == [9, 18, 27]
