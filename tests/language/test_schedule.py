"""Switches, series and events, against closed forms in every solver."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import syphsim
from syphsim.io.scenario.writer import resolved
from syphsim.model.scenario import Solver
from syphsim.solvers.engine import Engine
from syphsim.solvers.ensemble import solve_individually
from syphsim.solvers.request import Request
from tests.support import SIR, command, json_of, model, said, scenario, write

SOLVERS = ["auto", "rk45", "radau", "rk4", "engine", "engine-rk4"]


def decay(rate="k*A", k=0.5, **more):
    """A decays into B. C is only ever reached by events."""
    flows = [f"A -> B: {rate}"]
    return model(
        flows, {"A": more.pop("A", 1000), "B": 0, "C": 0}, parameters={"k": k, "z": 1}, **{"horizon": 4} | more
    )


def measured(loaded, solver, *measures):
    """By a single run, or by the kernel alone, with no careful run to fall back on."""
    if solver.endswith("rk4"):
        loaded = replace(loaded, solver=Solver("rk4", loaded.solver.step or 0.025))
    elif solver not in ("auto", "engine"):
        loaded = replace(loaded, solver=Solver(solver))
    kinds = [[m.partition(":")[2] for m in measures if m.startswith(kind)] for kind in ("final", "total", "peak")]
    request, values = Request(*map(tuple, kinds)), np.ones((1, 1))
    outcome = (
        Engine(loaded, ["z"], request, 1e-9)(values)
        if "engine" in solver
        else solve_individually(loaded, ("z",), request, values)
    )
    assert not outcome.pending.any() and not outcome.failures
    return [*outcome.levels[:, 0, 0], *outcome.totals[:, 0, 0], *outcome.peaks[:, 0, 0]]


LN2 = math.log(2)
SWITCHES = {  # a rate per head, and its integral over the run
    "if(t < 1, k, 2*k)": 3.5,
    "1e6*(2 < t <= 2 + 1e-6*z)": 1,
    "1e5*(abs(t - z) < 1e-5)": 2,
    "1e4*(mod(t, z) < 1e-4)": 4,
    "100*(sin(2*pi*t*z) > cos(0.001*pi))": 0.4,
    "floor(t/z)/6 + ceil(t)/10": 2,
    "mod(t, 1.5)": 2.75,
    "(t == 2) + (cos(2*pi*t) >= 1) + (not t^2 < 9 or t < 0.5 and t > 0.25)": 1.25,
}


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_solver_steps_over_a_switch(solver):
    for rate, integral in SWITCHES.items():
        # One RK4 step serves a whole pulse, so the pulse is only counted and moves nobody.
        loaded = model([f" -> B: {rate}"], {"B": 1}, parameters={"k": 0.5, "z": 1}, horizon=4)
        assert measured(loaded, solver, "final:B") == approx([1 + integral], rel=1e-8), rate


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("series", "more", "integral"),
    [
        ({"series": {1: 0.2, 3: "z"}}, {}, 0.2 + 1.2 + 1),
        ({"series": {3: 1, 1: 0.2, 2: 0}, "between": "step"}, {}, 0.4 + 1),
        (
            {"series": {-2: 0, "2*z": 1}},
            {"interventions": [{"from": 1, "until": 3, "scale": {"k": 0.5}}]},
            0.625 + 0.9375 + 1,
        ),
        ({"series": {0: 0, 4: 1}}, {"interventions": [{"from": 2, "set": {"k": "2*k"}}]}, 0.5 + 3),
    ],
)
def test_series(solver, series, more, integral):
    assert measured(decay(k=series, **more), solver, "final:A") == approx([1000 * math.exp(-integral)], rel=1e-7)


ROUNDS = {"name": "round", "at": 0.5, "every": "z", "until": 3.5, "move": {"from": "A", "to": "C", "share": 0.3}}
MOVED = sum(300 * 0.7**k * math.exp(-0.5 * (k + 0.5)) for k in range(3))
EVENTS = {
    "rounds": ([ROUNDS], {"final:A": 1000 * 0.7**3 * math.exp(-2), "final:C": MOVED, "total:round": MOVED}),
    "at both ends": (
        [{"at": [0, 4], "set": {"C": "C + A", "A": "2*A"}}],
        {"final:A": 4000 * math.exp(-2), "final:C": 1000 + 2000 * math.exp(-2), "peak:C": 1000 + 2000 * math.exp(-2)},
    ),
    "in order": (
        [{"at": 1, "set": {"C": 5}}, {"at": 1, "set": {"C": "2*C"}}, {"at": -1, "set": {"A": 0}}],
        {"final:C": 10},
    ),
    "a parameter": ([{"when": "A < 500", "set": {"k": "2*k"}}], {"final:A": 500 * math.exp(-(4 - 2 * LN2))}),
    "again and again": (
        [{"when": "A <= 500", "set": {"A": 1000, "C": "C + t"}}],
        {"final:A": 4000 * math.exp(-2), "final:C": 6 * LN2},
    ),
    "one sets off another": (
        [{"when": "C > 0", "set": {"k": 0}}, {"name": "all", "at": 2, "move": {"from": "B", "to": "C", "share": 1}}],
        {"final:A": 1000 / math.e, "total:all": 1000 - 1000 / math.e},
    ),
    "a narrow window": ([{"when": "500 < A < 500.001", "set": {"C": "t"}}], {"final:C": 2 * math.log(1000 / 500.001)}),
    "a near miss": ([{"when": "A*B > 249999.9", "set": {"C": "A"}}], {"final:C": 500 + 0.1**0.5}),
    "a time that an event set": (
        [{"when": "A < 500", "set": {"k": 0, "z": "t"}}, {"when": "k == 0 and t > z + 1", "set": {"k": 0.5}}],
        {"final:A": 1000 * math.exp(-1.5)},
    ),
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", EVENTS)
def test_events(name, solver):
    events, expected = EVENTS[name]
    assert measured(decay(events=events), solver, *expected) == approx(list(expected.values()), rel=2e-6)


@pytest.mark.parametrize("solver", ["ssa", "tau-leap"])
def test_stochastic_runs(solver):
    def finals(loaded, runs=300):
        return syphsim.run(loaded, solver=solver, samples=runs)

    for loaded, chance in (
        (decay(events=[ROUNDS]), 0.7**3 * math.exp(-2)),
        (decay("1e6*(2 < t <= 2 + 1e-6)*A"), math.exp(-1)),
        (decay(k={"series": {1: 0.2, 3: 1}}), math.exp(-2.4)),
    ):
        result = finals(loaded)
        left, spread = result.stochastic.runs["A"], (1000 * chance * (1 - chance)) ** 0.5  # each person is on their own
        assert (left.mean(), left.std()) == (approx(1000 * chance, abs=4 * spread / 300**0.5), approx(spread, rel=0.15))
        assert result.totals.get("round", 0) == approx(result.final["C"])
    runs = finals(decay(A=100_000, events=[{"when": "A <= 50000", "set": {"k": 0, "C": "1000*t"}}]), 20).stochastic.runs
    assert (set(runs["A"]), runs["C"].mean()) == ({50_000}, approx(2000 * LN2, abs=6))
    runs = finals(decay(events=EVENTS["a time that an event set"][0])).stochastic.runs
    assert runs["A"].mean() == approx(1000 * math.exp(-1.5), rel=0.015)
    split = [{"at": [0, 4], "move": [{"from": "A", "to": "B", "share": 0.5}, {"from": "A", "to": "C", "share": 0.25}]}]
    assert list(finals(decay(k=0, events=split)).final.values()) == approx([62.5, 625, 312.5], rel=0.03)


def test_rk4_is_of_fourth_order_across_them_all():
    events = [ROUNDS, {"when": "B > 600", "set": {"z": 0.3}}]

    def end(step):
        solver = {"method": "rk4", "step": step} if step else {"rtol": 1e-13}
        loaded = decay("k*z*A*if(t < 1.37, 1, 1.5)", {"series": {0.21: 0.4, 2.83: 1.1}}, events=events, solver=solver)
        return measured(loaded, loaded.solver.method, "final:A")[0]

    errors = [abs(end(step) - end(None)) for step in (0.08, 0.02, 0.005)]
    assert np.log(errors[0] / errors[2]) / np.log(16) == approx(4, abs=0.25)


def test_each_member_has_its_own_times():
    periods = np.linspace(0.31, 1.9, 100)
    events = [{"at": 0.1, "every": "z", "move": {"from": "A", "share": 0.1}}, {"when": "B > 100*z", "set": {"C": "t"}}]
    loaded = decay("k*A*(mod(t, z) < 0.2)", events=events)
    request = Request(("A", "C"), ("A_to_B",), ("A",), np.linspace(0, 4, 5))
    outcome = Engine(loaded, ["z"], request, 1e-9)(periods[None])
    open_for = 4 // periods * 0.2 + np.minimum(4 % periods, 0.2)
    assert outcome.levels[0, -1] == approx(1000 * np.exp(-0.5 * open_for) * 0.9 ** (3.9 // periods + 1), rel=1e-7)
    assert outcome.numbers[:, ::20] == approx(
        solve_individually(loaded, ("z",), request, periods[None, ::20]).numbers, rel=1e-6
    )


@pytest.mark.parametrize("solver", ["auto", "ssa", "engine"])
def test_a_row_shows_what_an_event_left_and_its_period_starts_with_it(solver):
    event = {"name": "round", "at": 2026.1, "every": 0.1, "move": {"from": "A", "to": "C", "share": 1}, "set": {"B": 0}}
    loaded = decay(
        k=0,
        events=[event, {"at": 2026.1, "every": 0.1, "set": {"A": "1000*(t - 2026)"}}],
        start=2026,
        horizon=0.7,
        output_step=0.1,
    )
    if solver == "engine":
        outcome = Engine(loaded, ["z"], Request(("A",), ("round",), times=loaded.times))(np.ones((1, 1)))
        levels, moved = outcome.levels[0, :, 0], outcome.totals[0, 1:, 0]
    else:
        result = syphsim.run(loaded, solver=solver, samples=2)
        levels, moved = result.trajectory["A"], result.flows["round"]
    assert list(levels) == approx([1000, 100, 200, 300, 400, 500, 600, 700])
    assert list(moved) == approx([0, 1000, 100, 200, 300, 400, 500 + 600])


@pytest.mark.parametrize("solver", ["auto", "rk4", "ssa", "tau-leap"])
def test_an_event_that_never_stops_or_is_impossible_ends_with_a_message(solver):
    seesaw = [
        {"at": 1, "set": {"C": 1}},
        {"when": "C > 0", "set": {"C": 0, "z": 2}},
        {"when": "z > 1", "set": {"C": 1, "z": 1}},
    ]
    cases = [
        (seesaw, "for ever at 1"),
        ([{"at": 1, "set": {"A": "A - 5000"}}], "impossible"),
        ([{"at": 1, "move": {"from": "A", "share": "B"}}], "impossible"),
    ]
    cases += [([{"when": "A < 500", "set": {"A": 500}}], "for ever at 1.386")] * (solver in ("auto", "rk4"))
    for events, message in cases:
        with pytest.raises(syphsim.ComputationError, match=message):
            syphsim.run(decay(events=events, solver={"method": solver, "step": 0.1}), samples=2)
        if solver in ("auto", "rk4"):
            loaded = decay(events=events, solver=solver)
            assert Engine(loaded, ["k"], Request(("A",)))(np.array([[0.5]])).pending.all()


def test_an_event_and_interventions_on_one_parameter():
    changes = [{"from": 1, "set": {"k": 0.2}}, {"scale": {"k": 0.5}}, {"from": 3, "until": 3.5, "set": {"k": 2}}]
    loaded = decay(events=[{"at": 2, "set": {"k": "3*k"}}], interventions=changes)
    assert syphsim.run(loaded).final["A"] == approx(1000 * math.exp(-0.5 * (0.5 + 0.2 + 0.6 + 1 + 0.3)))


@pytest.mark.parametrize("solver", ["auto", "radau"])
def test_infection_that_an_event_brings_or_ends_is_exactly_absent_otherwise(solver):
    text = SIR.replace("I: 10", "I: 0").replace("beta: 0.3", "beta: 5") + f"solver: {solver}\n"
    events = "events: [{at: 50, set: {I: 1e-3}}, {at: 51, move: {from: I, to: R, share: 1}}]"
    result = syphsim.run(scenario(text + events))
    infected = result.trajectory.set_index("time")["I"]
    assert (infected.loc[:49.9].abs().max(), infected.loc[51:].abs().max(), result.warnings) == (0, 0, ())
    assert result.final["R"] == approx(1e-3 * (5 * math.exp(4.9) - 0.1) / 4.9, rel=1e-3)


def test_r0_at_the_start_at_a_time_and_at_the_end():
    series = scenario(SIR + "add: {parameters: {b: 0.1}}\nparameters: {beta: {series: {0: 0.3, 50: b}}}")
    switched = scenario(SIR.replace("beta*S", "if(t < 30, beta, beta/3)*S"))
    triggered = scenario(SIR + "events: [{name: response, when: I > 100, set: {gamma: 3*gamma}}]")
    for loaded in (series, switched, triggered):
        result = syphsim.run(loaded)
        assert (result.r0, result.r0_end, syphsim.r0(loaded, at=60).value) == approx((3, 1, 1))
        assert result.rt[-1] == approx(result.final["S"] / 1000)
    assert (syphsim.r0(series, at=25).value, syphsim.r0(triggered, at=1).value) == approx((2, 3))
    assert syphsim.threshold(series, "b", at=40).critical_value == approx(0.05)
    betas = np.linspace(0.11, 0.4, 80)
    peaks = 1000 - 100 / betas * (1 + np.log(9.9 * betas))
    found = syphsim.sweep(triggered, {"beta": betas}, measures=["r0_end"], curves=False).measures["r0_end"]
    assert found == approx(betas / np.where(peaks > 100, 0.3, 0.1))
    seasonal = syphsim.run(scenario(SIR.replace("beta*S", "beta*(mod(t, 10) < 5)*S")))
    assert seasonal.r0 is None and "depends on t" in seasonal.reproduction.reason


def test_knots_and_the_time_of_a_switch_are_fitted():
    def counts(t, level=0.9, change=2.3):
        return 1000 * np.exp(-(0.1 * t + (level - 0.1) * t**2 / 8) - 0.5 * np.maximum(t - change, 0))

    write("a.csv", "t,A\n" + "".join(f"{t},{counts(t)}\n" for t in np.arange(0, 4.1, 0.25)))
    plan = {"parameters": {"z": [0, 2], "change": [1, 3.5]}, "data": [{"file": "a.csv", "observes": "A"}]}
    loaded = decay(
        "(k + 0.5*(t > change))*A", {"series": {0: 0.1, 4: "z"}}, add={"parameters": {"change": 3}}, fit=plan
    )
    assert syphsim.fit(loaded, starts=2, samples=0).estimates == approx({"z": 0.9, "change": 2.3}, rel=1e-5)
    assert syphsim.sensitivity(loaded, measures=["final:A"], samples=20).held == {"k": "a series", "change": "a time"}


def test_a_series_from_a_table_by_stratum_and_on_dates():
    write("tests.csv", "Year;Sex;rate\n2016;Female;0,4\n2015;Female;0,2\n2015;m;1\n2016;m;3\n")
    text = """
    model:
      time_unit: year
      strata: {sex: [f, m]}
      compartments: [X]
      parameters:
        k: {by: sex, series: {file: tests.csv, value: rate, labels: {Female: f}}, between: step}
        j: {by: sex, series: {2015-01-01: [0, 0], 2017-01-01: {f: 1, m: 2}}}
      flows: [{to: X, rate: k + j}]
    start: 2015
    horizon: 2
    events: [{at: 2016-01-01, move: {from: X.m, to: X.f, share: 0.5}}]
    """
    loaded = scenario(text)
    for each in (loaded, write("again.yaml", resolved(loaded, "").encode())):
        result = syphsim.run(each)
        assert (result.final["X.f"], result.final["X.m"], result.warnings) == (approx(2.35), approx(5.25), ())


def test_events_with_strata_and_the_summary():
    text = """
    model:
      strata: {risk: [low, high]}
      compartments: [L, S]
      infected: [L]
      flows: [{from: L, to: S, rate: 0.5*L}]
      events: [{name: never, at: 1, set: {S: 0}}]
    initial_conditions: {L: {low: 600, high: 400}}
    horizon: 3
    without: [never]
    events:
      - {name: mass treatment, when: L < 500, move: {from: L, to: S, share: {low: 0.1, high: 0.5}}}
    """
    data = json_of("run", write("a.yaml", text), "--no-plots")
    assert (data["totals"]["mass treatment"], data["totals"]["mass treatment.high"]) == approx((130, 100))
    assert data["events"] == [{"name": "mass treatment", "times": [approx(2 * LN2)]}]
    assert "when L < 500 (in totals over strata)" in said("run", "a.yaml")
    assert "events" not in json_of("run", write("b.yaml", "extends: a.yaml\nwithout: [mass treatment]"), "--no-plots")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("events: [{at: 1}]", "changes nothing"),
        ("events: [{set: {I: 1}}]", "does not say when"),
        ("events: [{at: 1, when: I > 1, set: {I: 1}}]", "both `at` and `when`"),
        ("events: [{when: 2026, set: {I: 1}}]", "not a test"),
        ("events: [{when: I = 5, set: {I: 1}}]", "write =="),
        ("events: [{at: 1, every: 0, set: {I: 1}}]", "for ever at one instant"),
        ("events: [{at: 1, every: 1e-6, set: {I: 1}}]", "10,000 times"),
        ("events: [{at: 1, until: 2, set: {I: 1}}]", "`interventions`"),
        ("events: [{at: 5, every: 1, until: 2, set: {I: 1}}]", "not a duration"),
        ("events: [{at: 1, move: {from: S, to: R, share: 60}}]", "0.6 is 60%"),
        ("events: [{at: 1, move: {from: S, to: R, share: 0.5}, set: {R: 0}}]", "both sets R"),
        ("events: [{name: recovery, at: 1, move: {from: S, to: R, share: 0.5}}]", "Rename"),
        ("events: [{at: 1, set: {N: 1}}]", "no parameter or compartment 'N'"),
        ("parameters: {beta: {series: {1: 0.1, 1.0: 0.2}}}", "is not after 1"),
        ("parameters: {beta: {series: {1: I}}}", "cannot be used here"),
        ("parameters: {beta: {series: {1: 1}, between: cubic}}", "linear, step"),
        ("parameters: {beta: {series: {1: 1}}}\nuncertainty: {beta: [1, 2]}", "Give a knot's value a name"),
        ("interventions: [{set: {beta: {series: {1: 1}}}}]", "cannot be a series"),
        ("burn_in: -1", "length of time"),
        ("burn_in: yes", "`equilibrium`"),
    ],
)
def test_bad_input(more, message):
    done = command("run", write("bad.yaml", SIR + more))
    assert done.exit_code == 2 and message in done.stderr and ("bad.yaml, line 1" in done.stderr or "10,000" in message)


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ("events: [{at: 2026, set: {I: 1}}]", "never fires within the run"),
        ("events: [{when: I > 5, set: {gamma: 1}}]", "true from the start"),
        ("events: [{when: I == 50, set: {gamma: 1}}]", "for an instant"),
        ("add: {flows: [{to: R, rate: 5*(t == 3)}]}", "for an instant"),
        ("parameters: {beta: {series: {2015: 0.1, 2020: 0.2}}}", "level throughout the run"),
    ],
)
def test_what_can_have_no_effect_gets_a_warning(more, warning):
    assert warning in syphsim.run(scenario(SIR + more)).warnings[0]


def test_a_test_of_a_count_in_a_rate():
    crossing = brentq(lambda t: 1000 * math.exp(-0.5 * t) - 400, 0, 4)
    assert measured(decay("if(A > 400, k, 2*k)*A"), "auto", "final:A") == approx(
        [400 * math.exp(crossing - 4)], rel=1e-7
    )
