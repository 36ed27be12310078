"""Any input gives a result or our own error, and nothing else. `make fuzz` runs these at length."""

import contextlib
import math
import re

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import syphsim
from syphsim import InputError, SyphsimError
from syphsim.congenital.counts import load_counts
from syphsim.io.scenario.values import arithmetic, evaluate
from syphsim.io.scenario.writer import resolved
from syphsim.model.dynamics import Dynamics
from syphsim.solvers.ode.integrate import integrate
from tests.support import DATA, ROOT, SCENARIOS, write


def _joined(parts, most):
    return st.lists(st.sampled_from(parts) | st.text(max_size=2), max_size=most).map("".join)


_TESTS = ["<", ">=", "==", " and ", " or ", "not ", "if(", "mod(", "floor(", "sum(", " over ", "'", "1", ")"]


@given(_joined([*"0129.,e+-*/^() ×−²⁻_x٣", "**", "1e308", "min(", "exp(", "log(", "sqrt(", "sin(", "000", *_TESTS], 14))
def test_expressions(text):
    with contextlib.suppress(InputError):
        assert math.isfinite(evaluate(arithmetic(text, "it", None), "it"))


_SEEDS = [
    path.read_text("utf-8") for path in [*sorted(DATA.glob("cases/accept/*")), *sorted(SCENARIOS.glob("*/fit.yaml"))]
]
_SEEDS += [(SCENARIOS / name).read_text("utf-8") for name in ("china/prcc.yaml", "own-model/stages.yaml")]
_SEEDS += [(DATA / "cases/strata" / name).read_text("utf-8") for name in ("ageing.yaml", "staged.yaml")] * 3
_SEEDS += (
    re.findall(
        r"```yaml\n(.*?)```",
        "".join((ROOT / f"docs/{page}.md").read_text("utf-8") for page in ("strata", "events")),
        re.S,
    )
    * 3
)
_SCRAPS = [
    *"{}[],:-*&!|>'\"#\t\n 0/",
    ": ",
    "~",
    "<<: ",
    "? ",
    "---\n",
    "1e308",
    "-1",
    "t",
    "S",
    "\\x00",
    "extends: ",
    "solver: ",
    *("'", ".f", ".young", " over sex", "sum(", "by: ", "each: ", "series: "),
]


@st.composite
def _edited(draw, seeds, scraps):
    text = draw(st.sampled_from(seeds))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(_joined(scraps, 2)) + text[at + draw(st.integers(0, 8)) :]
    return text.encode(draw(st.sampled_from(["utf-8", "utf-16", "cp1252", "gb18030"])), "replace")


def _loads_whole(path):
    """What loads must also survive being written out and read again."""
    try:
        loaded = syphsim.load(path)
        text = resolved(loaded, "a test")
    except InputError:
        return
    assert syphsim.load(write("again.yaml", text.encode())).values == loaded.values


@given(_edited(_SEEDS, _SCRAPS) | st.binary(max_size=60))
def test_scenario_bytes(data):
    _loads_whole(write("fuzzed.yaml", data))


_LEAVES = st.sampled_from(
    [None, True, 0, -1, 0.5, 1e300, "", "S", "I", "t", "beta", "S*I", "rk4", "r0", "peak:I", "a\x00", "/", "."]
    + ["sex", "age'", "I.f", "I'", "sum(I)", "sex == f", "I > 1", "equilibrium", "gamma"]
)
_KEYS = st.sampled_from(
    ["S", "I", "beta", "value", "from", "to", "rate", "set", "until", "method", "normal", "draws", "min"]
    + ["by", "each", "series", "f", "m", "at", "when", "every", "move", "share", "along", "file", "I.f", "1"]
)
_TREES = st.recursive(
    _LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_KEYS, inner, max_size=3), max_leaves=5
)
_SECTIONS = [
    "solver",
    "uncertainty",
    *("priors", "central", "range", "cauchy", "reported", "cautions", "period"),
    "interventions",
    "reference",
    "extends",
    "start",
    "disease_free",
    "model",
    "name",
    "format",
    *("strata", "moves", "events", "burn_in"),
]


@pytest.mark.slow
@given(st.sampled_from(_SEEDS), st.data())
def test_scenario_structures(text, data):
    root = node = yaml.safe_load(text)
    while True:
        key = data.draw(
            st.sampled_from(
                [*node, *(_SECTIONS if node is root else ())] if isinstance(node, dict) else range(len(node))
            )
        )
        child = node.get(key) if isinstance(node, dict) else node[key]
        if not (child and isinstance(child, dict | list) and data.draw(st.integers(0, 3))):
            break
        node = child
    node[key] = data.draw(_TREES)
    _loads_whole(write("fuzzed.yaml", yaml.safe_dump(root, sort_keys=False).encode()))


_TABLES = [
    'Título\nPeríodo:2025\n"Mês";"A";"Total"\n"Janeiro";1;1\n"Fevereiro";-;2,5\n"Total";1;3\n Fonte: x\n',
    "place,Em Branco,2018,2019,Total\nHere,1,2,3,6\nTotal,1,2,3,6\n",
    'year,week,Cases\n2019,52,"2,355"\n2020,1,Data suppressed\n',
    "date\tn\n13/01/2021\t1\n20/01/2021\t2\n",
    "day,I\n0,1\n1.5,2\n",
    "region,year,maternal,congenital_treated,congenital_untreated,congenital_undiagnosed\n"
    + "".join(f"a,{year},100,1,20,{year - 2000}\n" for year in range(2010, 2017)),
]
_CELLS = [
    *',;\t\n"-.0 /',
    "2019",
    "Q1",
    "Total",
    "Jan",
    "Semana 53",
    "1e400",
    "31/02/2020",
    "<5",
    "year",
    "9" * 20,
    "²",
]


@given(
    _edited(_TABLES, _CELLS)
    | _joined(_CELLS, 25).map(lambda text: text.encode("utf-8", "replace"))
    | st.binary(max_size=60)
)
def test_tables(data):
    path = write("fuzzed.csv", data)
    with contextlib.suppress(InputError):
        series = syphsim.read_series(path)
        assert all(map(math.isfinite, [*series.times, *series.values]))
        assert list(series.times) == sorted(series.times)
    with contextlib.suppress(InputError):
        assert not (load_counts(path, syphsim.Reading()).maternal < 0).any()


_RATES = st.sampled_from(
    ["S", "I", "R", "k", "z", "1", "t", "S*I", "I/(S + I)", "sqrt(I)", "min(I, 1)", "(1 - exp(-I))", "I^2"]
)
_ENDS = st.sampled_from(["S", "I", "R", None, {"I": 2}])
_FLOWS = st.fixed_dictionaries(
    {"from": _ENDS, "to": _ENDS, "rate": st.lists(_RATES, min_size=1, max_size=2).map("*".join)}
)


@settings(max_examples=settings().max_examples // 10)
@given(
    st.lists(_FLOWS, min_size=1, max_size=5),
    st.lists(st.sampled_from([0, 1, 5]), min_size=3, max_size=3),
    st.sampled_from(["I", "IR", ""]),
)
@pytest.mark.slow
def test_any_model_is_analysed_or_explained(flows, initial, infected):
    model = {"compartments": list("SIR"), "infected": list(infected), "parameters": {"k": 0.5, "z": 0}, "flows": flows}
    source = {"model": model, "initial_conditions": dict(zip("SIR", initial, strict=True)), "horizon": 1}
    with contextlib.suppress(SyphsimError):
        assert (syphsim.r0(source).value or 0) >= 0
    with contextlib.suppress(SyphsimError):
        assert not any(count < 0 for item in syphsim.run(source).equilibria.found for count in item.state.values())
    with contextlib.suppress(SyphsimError):
        assert syphsim.threshold(source, "k").critical_value >= 0
    with contextlib.suppress(SyphsimError):
        assert syphsim.normal_form(source).leading_power >= 2


_STRATA = ["S", "I", "k", "C", "N", "2", "t", "a", "y", "I'", "I.y", "C.y'", "k.b'", "(a == a')", "(t > 1)", "sum(I)"]
_FORMULAS = st.recursive(
    st.sampled_from(_STRATA),
    lambda inner: (
        st.tuples(inner, st.sampled_from("*+/<"), inner).map(lambda parts: f"({''.join(parts)})")
        | st.tuples(inner, st.sampled_from(["", " over a", " over a'", " over a' b'"])).map(
            lambda p: f"sum({''.join(p)})"
        )
        | inner.map(lambda text: f"({text})'")
    ),
    max_leaves=4,
)


@given(_FORMULAS, st.sampled_from(["flow", "move", "when", "share", "set", "initial", "definition"]))
def test_any_formula_over_strata_is_run_or_explained(formula, where):
    def at(place, usual):
        return formula if place == where else usual

    event = {
        "when": f"{at('when', 't')} > 0.5",
        "move": {"from": "I", "share": at("share", 0.5)},
        "set": {"k": at("set", 1)},
    }
    source = {
        "strata": {"a": ["y", "o"], "b": ["f", "m"]},
        "compartments": ["S", "I"],
        "parameters": {"k": {"f": 1, "m": 2}, "C": {"by": ["a", "a'"], "value": 1}},
        "definitions": {"N": "S + I", "x": at("definition", "N")},
        "flows": [{"from": "S", "to": "I", "rate": f"S*min(1, {at('flow', 'k')})"}],
        "moves": [{"along": "a", "rate": f"min(1, {at('move', 1)})"}],
        "events": [event],
        "initial_conditions": {"S": {"each": at("initial", 5)}},
        "solver": {"method": "rk4", "step": 0.5},
        "horizon": 1,
    }
    with contextlib.suppress(SyphsimError):
        loaded = syphsim.load(source)
        assert syphsim.load(write("again.yaml", resolved(loaded, "a test").encode())).model.flows == loaded.model.flows
        assert integrate(Dynamics(loaded)).segments[-1].end == 1
