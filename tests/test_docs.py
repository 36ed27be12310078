"""The manual's commands run, and its numbers are those that they give."""

import doctest
import functools
import inspect
import re
import shlex
import shutil

import pytest
from pytest import approx

import syphsim
from tests.support import ROOT, SCENARIOS, command, json_of, write

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), SCENARIOS / "README.md"]


def blocks(page):
    """Each fenced block: the text before it, its language and its body."""
    return re.findall(r"(.*?)```(\w+)\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    "page", ["README.md", *(f"docs/tutorials/{name}.md" for name in ("programme", "counts", "paper", "ages"))]
)
@pytest.mark.slow
def test_the_commands_run_and_print_what_is_shown(page):
    if page == "README.md":
        shutil.copy(ROOT / "scenario.yaml", ".")
        shutil.copytree(SCENARIOS, "scenarios")
    printed, ran = "", 0
    for before, language, body in blocks(page):
        if language in ("yaml", "csv") and (saved := re.search(r"Save this as `(.+?)`", before)):
            write(saved[1], body)
        elif language == "yaml":
            assert body == (ROOT / "scenario.yaml").read_text()
        elif language == "text":
            assert [line for line in body.splitlines() if squeezed(line) not in squeezed(printed)] == []
        for line in re.findall(r"^syphsim ([^#\n]*)", body * (language == "sh"), re.MULTILINE):
            line, _, target = line.partition(" > ")
            done = command(*shlex.split(line))
            assert done.exit_code == 0, line
            printed, ran = printed + done.stdout, ran + 1
            if target:
                write(target.strip(), done.stdout.encode())
    assert ran >= 4


@pytest.mark.parametrize(("page", "count"), [("formats", 8), ("strata", 1), ("events", 1), ("planning", 1)])
def test_the_examples_of_the_formats_run(page, count):
    examples = [body for _, language, body in blocks(f"docs/{page}.md") if language == "yaml"]
    assert len(examples) == count
    for body in examples:
        assert json_of("run", write("example.yaml", body), "--check", "--no-plots")["warnings"] == []


def test_the_python_example_runs_and_the_page_lists_the_api(capsys):
    ((_, _, body),) = blocks("docs/python.md")
    exec(body, {})
    assert float(capsys.readouterr().out.split()[0]) == approx(1.4)
    page = (ROOT / "docs/python.md").read_text("utf-8")
    assert [name for name in syphsim.__all__ if name not in page] == ["__version__"]


@functools.cache
def _result(line):
    words = [str(ROOT / word) if word.startswith("scenarios/") else word for word in line.split()]
    return json_of(*words, *(["--no-plots"] if words[0] not in ("r0", "normal-form") else []))


def _figures():
    page = (ROOT / "docs/papers.md").read_text("utf-8")
    return re.findall(r"^\|[^|]+\|[^|]+\| ([^|]+) \| `(.+?)`: `(.+?)` \|", page, re.MULTILINE)


@pytest.mark.slow
@pytest.mark.parametrize(("ours", "line", "keys"), _figures())
def test_each_figure_beside_the_papers(ours, line, keys):
    for shown, key in zip(ours.split(", "), keys.split(), strict=True):
        value = _result(line)
        for step in key.split("/"):
            value = value[int(step) if isinstance(value, list) else step]
        if isinstance(value, str):
            assert value == shown
            continue
        digits, _, power = shown.replace(",", "").replace("−", "-").partition("e")
        last_place = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
        assert value == approx(float(digits) * 10.0 ** int(power or 0), abs=0.51 * last_place), key


def test_every_row_of_the_papers_tables_is_checked():
    rows = [
        row
        for row in (ROOT / "docs/papers.md").read_text("utf-8").splitlines()
        if re.match(r"\| (?!---|Figure \|)", row)
    ]
    assert len(rows) == len(_figures()) > 30


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
        headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
        ]


@pytest.mark.parametrize("name", [name for name in syphsim.__all__ if inspect.isfunction(getattr(syphsim, name))])
def test_each_function_explains_its_arguments_and_has_an_example_that_works(name):
    function, runner = getattr(syphsim, name), doctest.DocTestRunner()
    assert re.findall(r"^    (\w+): ", inspect.getdoc(function), re.M) == list(inspect.signature(function).parameters)
    shutil.copytree(ROOT / "scenarios/china", "scenarios/china")
    (example,) = doctest.DocTestFinder().find(function, globs={"syphsim": syphsim})
    failed, tried = runner.run(example)
    assert (failed, tried > 0, "Returns:" in function.__doc__) == (0, True, True)
