import math
from pathlib import Path

import libsbml
import numpy as np
import pytest
import yaml
from pytest import approx

import syphsim
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from tests.support import DATA, SCENARIOS, SIR, command, json_of, said, write

SCHEDULES = {
    "interventions": """
        add: {parameters: {half: beta/2}}
        start: 2020
        interventions:
          - {from: 2030, until: 2030.05, scale: {beta: 40}}
          - {from: 2040, until: 2060, ramp: {gamma: 0.3}}
          - {from: 2050, until: 2055, set: {gamma: half}}
        """,
    "series": """
        parameters:
          beta: {series: {10: 0.3, 30: 0.1, 50: 0.5}}
          gamma: {series: {0: 0.1, 41: 0.2}, between: step}
        """,
    "events": """
        events:
          - {name: rounds, at: -4.5, every: 10, until: 40, move: {from: I, to: R, share: 0.5}}
          - {at: 25.5, set: {I: I + 30}}
          - {at: 0, set: {S: S - 100}}
          - {at: -1, set: {S: 0}}
          - {when: I > 60, set: {gamma: 1.2*gamma}}
          - {when: R < 5, set: {S: 0}}
        """,
    "switches": "add: {flows: [{to: I, rate: 'if(mod(t, 10) < 3 and not t > 50, 2, 0) + log10(1 + ceil(t/7))'}]}",
    "names": "add: {parameters: {β: 0.01, time: 2}, flows: [{name: 'I <&>', from: R, to: {S: time/2}, rate: β*R}]}",
}


def agreement(source, rows=40):
    """The largest gap between libroadrunner's run of the export and ours, as a share of each compartment's peak."""
    scenario = syphsim.load(source)
    scenario = syphsim.load(scenario, {"output_step": scenario.horizon / rows})
    text = syphsim.export(scenario, "sbml").text
    document = libsbml.readSBMLFromString(text)
    for check in (libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, libsbml.LIBSBML_CAT_MODELING_PRACTICE):
        document.setConsistencyChecks(check, False)  # these only warn
    assert document.checkConsistency() == 0, document.getError(0).getMessage()
    ids = {each.getName(): each.getId() for each in document.getModel().getListOfSpecies()}
    peer = pytest.importorskip("roadrunner").RoadRunner(text)
    peer.integrator.relative_tolerance, peer.integrator.absolute_tolerance = 1e-10, 1e-12
    theirs = peer.simulate(0, scenario.horizon, rows + 1, list(ids.values()))
    ours = syphsim.run(scenario).trajectory[list(ids)].to_numpy()
    return (np.abs(ours - theirs) / (np.abs(ours).max(axis=0) + 1e-6)).max()


@pytest.mark.slow
@pytest.mark.parametrize("name", syphsim.models())
def test_every_built_in_model_validates_and_runs_in_libroadrunner(name):
    base = syphsim.load(name)
    first = "antenatal_tested" if name == "programme" else next(iter(base.model.parameters))
    change = {"from": base.start + base.horizon * 0.31, "scale": {first: 0.5}}
    assert agreement({"model": name, "solver": "auto", "interventions": [change]}) < 1e-5


@pytest.mark.parametrize("kind", SCHEDULES)
def test_what_changes_in_time_is_carried_over(kind):
    assert agreement(yaml.safe_load(SIR) | yaml.safe_load(SCHEDULES[kind]), rows=37) < 1e-5


@pytest.mark.parametrize(
    "file",
    [
        *(DATA / "cases" / "accept" / f"{name}.yaml" for name in ("empty-group", "equations", "short-campaign")),
        *(DATA / "cases" / "strata" / f"{name}.yaml" for name in ("ageing", "contacts-by-age")),
        SCENARIOS / "strata" / "mass-treatment.yaml",
    ],
    ids=lambda file: file.stem,
)
def test_strata_empty_groups_and_a_burn_in(file):
    assert agreement(file, rows=37) < 1e-5


@pytest.mark.parametrize("kind", ["interventions", "series", "switches"])
def test_an_export_reads_back_to_the_same_numbers(kind):
    source = yaml.safe_load(SIR) | yaml.safe_load(SCHEDULES[kind])
    back = syphsim.run(syphsim.load(write("a.xml", syphsim.export(source, "sbml").text.encode()), {"horizon": 100}))
    assert back.final["R"] == approx(syphsim.run(source).final["R"], rel=1e-7)


def long_schedule(kind, count):
    """Changes of k over 0 to 1, and the integral of k, worked out on a fine grid."""
    width, grid = 1 / count, (np.arange(400 * count) + 0.5) / (400 * count)
    k, values, changes = np.full(len(grid), 2.0), [(0, 1, 0.5, 3.25)[index % 4] for index in range(count)], []
    if kind in ("steps", "lines"):
        knots = np.arange(count) * width
        series = {"series": dict(zip((2020 + knots).tolist(), values, strict=True))}
        k = np.interp(grid, knots, values) if kind == "lines" else np.repeat(values, 400)
        more = {"parameters": {"k": series | ({"between": "step"} if kind == "steps" else {})}}
        return more | {"interventions": [{"from": 2020.5, "scale": {"k": 2}}]}, (k * (1 + (grid > 0.5))).mean()
    for index, value in enumerate(values):
        begins = index * width
        ends = {"set": np.inf, "set for a while": begins + width / 2}.get(kind, begins + 1.5 * width)
        during = (grid > begins) & (grid < ends)
        if kind == "scale":
            k[during] *= value
        elif kind == "ramp":
            position = 400 * index
            origin = 1.5 * k[position] - 0.5 * k[position + 1]
            k[position:] = np.interp(grid[position:], [begins, ends], [origin, value])
        else:
            k[during] = value
        until = {"until": 2020 + ends} if ends < np.inf else {}
        changes.append({"from": 2020 + begins, **until, kind.split()[0]: {"k": value}})
    return {"interventions": changes}, k.mean()


@pytest.mark.parametrize(
    ("kind", "count"),
    [
        *((kind, 80) for kind in ("set", "set for a while", "ramp")),
        *((kind, 200) for kind in ("scale", "steps", "lines")),
        *(pytest.param(kind, 1000, marks=pytest.mark.slow) for kind in ("set for a while", "scale")),
        pytest.param("lines", 2000, marks=pytest.mark.slow),
    ],
)
def test_a_long_schedule_reads_back(kind, count):
    more, integral = long_schedule(kind, count)
    body = {"compartments": ["X"], "parameters": {"k": 2, "half": "k/2"}, "flows": [{"to": "X", "rate": "2*half"}]}
    text = syphsim.export(
        {"model": body, "initial_conditions": {"X": 1}, "start": 2020, "horizon": 1, **more}, "sbml"
    ).text
    if kind.startswith("set"):
        assert (text.count("<piecewise>"), text.count("<piece>")) == (1, count)
    back = Dynamics(syphsim.load(write("a.xml", text.encode()), {"horizon": 1}))
    middles = (np.arange(2 * count) + 0.5) / (2 * count)  # k is a straight line over each half of a piece
    rates = Program(back.graph, back.derivatives)(np.ones((1, 1)), 0.0, middles, middles)
    assert rates.mean() == approx(integral, rel=1e-8)


def test_the_first_piece_that_holds_counts_in_a_long_piecewise():
    changes = [{"from": index, "until": 150 - index, "set": {"gamma": 0.1 + index / 500}} for index in range(70)]
    source = yaml.safe_load(SIR) | {"interventions": changes}
    back = syphsim.load(write("a.xml", syphsim.export(source, "sbml").text.encode()), {"horizon": 100})
    trajectory = syphsim.run(back).trajectory
    times = trajectory["time"].to_numpy()
    latest = np.minimum(np.floor(times), np.minimum(69, np.ceil(150 - times) - 1))
    assert trajectory["gamma"].to_numpy()[:-1] == approx(0.1 + latest[:-1] / 500)
    assert agreement(source, rows=37) < 1e-5


def test_the_command_says_how_to_run_it_and_what_is_lost():
    words = said("export", SCENARIOS / "china" / "fitted.yaml", "--to", "sbml", "--out", "to/china.xml")
    assert all(
        part in words for part in ("Simulate it from time 0 to", "Its time 0 is 2011", "leaves out `uncertainty`")
    )
    assert json_of("export", "testing", "--out", "to/china.xml")["format"] == "sbml"
    assert command("export", "--model", "testing", "--to", "sbml").stdout == Path("to/china.xml").read_text()


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--to sbml --out mine.xml", "syphsim did not write"),
        ("--out mine.yaml", "its own input"),
        ("--to sbml --out other.yaml", "the ending"),
        ("--to cellml", "not a format"),
        ("", "no format"),
    ],
)
def test_nothing_is_lost_or_guessed(words, expected):
    files = write("mine.yaml", SIR), write("mine.xml", SIR)
    done = command("export", "mine.yaml", *words.split())
    assert (done.exit_code, expected in done.stderr, [file.read_text() for file in files]) == (2, True, [SIR, SIR])


def test_inverse_trigonometry_and_the_factorial_go_out_and_come_back():
    """Each integrand has a known integral from 0 to 1."""
    rates = {"A": "asin(t/2)", "B": "acos(t/2)", "C": "atan(t)", "D": "factorial(4*t)"}
    arcsine = math.pi / 6 + math.sqrt(3) - 2
    exact = {"A": arcsine, "B": math.pi / 2 - arcsine, "C": math.pi / 4 - math.log(2) / 2, "D": (1 + 1 + 2 + 6) / 4}
    loaded = syphsim.load({"compartments": list(rates), "equations": rates, "horizon": 1})
    assert syphsim.run(loaded).final == approx(exact)
    assert "format: 3" in syphsim.export(loaded, "yaml").text
    back = syphsim.load(write("model.xml", syphsim.export(loaded, "sbml").text), {"horizon": 1})
    assert syphsim.run(back).final == approx(exact)
