"""report.html: what it holds, and how a real browser shows it."""

import ast
import base64
import html
import re
import shutil
from pathlib import Path

import pytest
from pytest import approx

import syphsim
from tests.support import ROOT, SCENARIOS, SIR, command, json_of, said, write

HOSTILE = """<img src=x onerror="document.title='run'"></script>{{ 7*7 }}&amp;"""


def page(folder="out"):
    return Path(folder, "report.html").read_text("utf-8")


def words(text):
    return " ".join(html.unescape(re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", text, flags=re.S)).split())


def attached(text, name):
    return base64.b64decode(re.search(rf'data-file="\d+/{name}" \w+="data:[^,]*,([^"]*)"', text)[1])


def test_the_parts_come_in_order_and_reproduce_the_result():
    first = json_of("run", write("a.yaml", SIR + "cautions: [Mind the gap.]"), "--set", "beta=0.4", "--out", "out")
    text = words(page())
    parts = ["R0 = 4:", "Read the warning", "new infections in each period", "Totals over the run", "Mind the gap."]
    parts += ["beta 0.4 set in the scenario gamma 0.1 the model's default", "I' = beta*S*I/N - gamma*I"]
    parts += [f"syphsim {syphsim.__version__}", "syphsim run a.yaml --set beta=0.4 --out out"]
    assert sorted(parts, key=text.index) == parts
    assert all(attached(page(), name) == Path("out", name).read_bytes() for name in ("flows.csv", "rt.png"))
    assert json_of("run", write("again.yaml", attached(page(), "scenario.yaml")), "--no-plots")["final"] == approx(
        first["final"]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "sweep gamma 0.2:0.7:3",
        "sensitivity --model testing --samples 50 --measure r0",
        "threshold gamma",
        "models congenital --net",
        "congenital evaluate --runs 20",
        "congenital forecast",
    ],
)
def test_each_command_that_draws_has_a_page_with_every_figure(line):
    files = json_of(*line.split(), "--out", "out")["files"]
    shown = re.findall(r'<img alt="[^"]{9,}" data-file="0/(.*?)"', page())
    assert ("report.html" in files, shown) == (True, [name for name in files if name.endswith(".png")])
    assert len(re.findall(r"<img [^>]*>\s*<figcaption>[^<]{20,}</figcaption>", page())) == len(shown)


def test_every_figure_that_can_be_drawn_has_a_caption():
    trees = [ast.parse(file.read_text("utf-8")) for file in ROOT.glob("syphsim/report/**/*.py")]
    nodes = [node for tree in trees for node in ast.walk(tree)]
    names = {
        node.value for node in nodes if isinstance(node, ast.Constant) and re.fullmatch(r"\w+\.png", str(node.value))
    }
    plots = [node.args for node in nodes if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Plot"]
    assert "rt.png" in names
    assert {file.value for file, _, caption in plots if caption.value.endswith(".")} == names


@pytest.mark.slow
def test_a_page_is_never_stale_and_never_replaces_a_users_own():
    said("sweep", "gamma", "0.2,0.3", "--out", "out")
    said("sweep", "gamma", "0.2,0.4", "--out", "out", "--no-plots")
    assert "holds no report.html" in command("report", "out").stderr
    mine = write("out/report.html", "<p>mine")
    assert "syphsim-report.html" in said("sweep", "gamma", "0.2,0.3", "--out", "out")
    assert "did not write" in command("report", "out", "--out", mine).stderr
    assert "not a report as syphsim wrote it" in command("report", mine).stderr
    assert (said("report", "out"), mine.read_text()) == ("Written to outputs/brief.html", "<p>mine")


@pytest.mark.parametrize(("old", "new"), [('"answer"', '"other"'), ('"format": 1', '"format": 2'), ('"0/rt', '"7/rt')])
def test_a_damaged_or_later_page_is_refused(old, new):
    said("run", write("a.yaml", SIR), "--out", "out")
    done = command("report", write("b.html", page().replace(old, new).encode()))
    assert (done.exit_code, "b.html" in done.stderr) == (2, True)


def test_in_a_notebook_a_result_is_its_report_and_gives_its_figures():
    result = syphsim.run("testing")
    assert words(result._repr_html_()).startswith("Projection of testing R0 = 1.75")
    assert "<html" not in result._repr_html_()
    assert list(result.figures()) == ["compartments", "new_infections", "rt"]
    assert result.figures()["rt"]._repr_png_()[1:4] == b"PNG"
    assert "Elasticit" in syphsim.r0("testing")._repr_html_()
    assert (result.reproduction._repr_html_(), list(Path().iterdir())) == (None, [])


@pytest.fixture(scope="module")
def brief(tmp_path_factory):
    folder = tmp_path_factory.mktemp("brief")
    shutil.copytree(SCENARIOS / "alberta", folder, dirs_exist_ok=True)
    quoted = "'" + HOSTILE.replace("'", "''") + "'"
    change = f"interventions: [{{name: {quoted}, from: 2022, scale: {{gamma: 2}}}}]"
    policy = write(folder / "policy.yaml", f"extends: fit/fitted.yaml\nname: {quoted}\ncautions: [{quoted}]\n{change}")
    said("fit", folder / "fit.yaml", "--samples", 20, "--starts", 2, "--out", folder / "fit")
    said("run", policy, "--samples", 20, "--out", folder / "run")
    said("compare", folder / "fit/fitted.yaml", policy, "--samples", 20, "--out", folder / "compare")
    said(
        "report", *(folder / name for name in ("fit", "run", "compare")), "--title", HOSTILE, "--out", folder / "a.html"
    )
    return folder / "a.html"


@pytest.mark.slow
def test_a_brief_in_a_browser(brief):
    if not shutil.which("chromium"):
        pytest.skip("there is no chromium on PATH, so the report is not tried in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        # The page's own policy is set aside, so that only its escaping stands in the way.
        tab, asked = browser.new_page(viewport={"width": 360, "height": 700}, bypass_csp=True), []
        tab.on("request", lambda request: asked.append(request.url))
        tab.goto(brief.as_uri())
        assert [url for url in asked if not url.startswith("data:")] == [brief.as_uri()]
        assert tab.title() == tab.inner_text("h1") == HOSTILE
        assert tab.evaluate("document.documentElement.scrollWidth") == 360
        assert tab.locator(".answer .lead").first.bounding_box()["y"] < 600
        assert tab.evaluate("[...document.images].map(i => i.naturalWidth > 0 && i.alt.length > 20)") == [True] * 9
        assert tab.get_by_role("img", name="Boxes for S, I, T, D").count() == 1
        with tab.expect_download() as download:
            tab.get_by_role("link", name="comparison.csv").click()
        assert Path(download.value.path()).read_bytes() == (brief.parent / "compare" / "comparison.csv").read_bytes()
        tab.emulate_media(media="print")
        tab.set_viewport_size({"width": 700, "height": 1000})
        assert tab.evaluate("[...document.querySelectorAll('.wide')].every(e => e.scrollWidth <= 700)")
        assert tab.pdf(format="A4").startswith(b"%PDF")
        browser.close()


@pytest.mark.slow
def test_a_brief_has_each_answer_first_and_neither_data_nor_folders(brief):
    text = brief.read_text("utf-8")
    parts = [
        "Fitted R0",
        "Projection of",
        "averts",
        "The data and the fitted model",
        "fitted here",
        "To reproduce it",
    ]
    assert sorted(parts, key=words(text).index) == parts
    assert "It also needs alberta-2000-2021.csv, which this page does not hold" in words(text)
    assert (str(brief.parent) in text, "<img src=x" in text, text.count("<svg")) == (False, False, 1)
    assert words(syphsim.brief([brief], title=HOSTILE)) == words(text)
