"""Long schedules give the closed forms, and ten times the length is about ten times the work, by count."""

import cProfile
import math
import pstats
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import syphsim
from syphsim.expr.graph import PHASE, STATE, TIME
from syphsim.expr.jit.tape import FIRST_STATE_ROW, PHASE_ROW, Tape
from syphsim.expr.lazy import LazyEvaluator, schedule_results
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from syphsim.model.in_force import in_force
from syphsim.model.validity import margins
from syphsim.solvers.engine import Engine
from syphsim.solvers.kernels.block_solver import BlockSolver
from syphsim.solvers.ode.integrate import integrate
from syphsim.solvers.request import Request
from syphsim.solvers.stochastic import StochasticSimulator

VARIED = ["size", "lag"]
MEMBERS = np.array([np.linspace(0.5, 1.5, 11), np.linspace(-0.9, 2.9, 11)])
KINDS = ["lines", "steps", "set", "window", "nested", "ramp", "scale", "lasting scale"]


def scenario(count, **more):
    """X adds up k. Piece i begins at i + 1 + lag, so every member's pieces are within the run."""
    model = {
        "compartments": ["X", "Y"],
        "parameters": {"k": 1, "size": 1, "lag": 0},
        "flows": [{"name": "arrival", "to": "X", "rate": "k"}],
    }
    return syphsim.load({"model": model, "initial_conditions": {"X": 0, "Y": 1}, "horizon": 2 * count + 5, **more})


def heights(count):
    return [1 + 0.5 * math.sin(index + 1) for index in range(count)]


def scheduled(kind, count):
    pieces = [(index + 1, f"{height}*size") for index, height in enumerate(heights(count))]
    if kind in ("lines", "steps"):
        series = {"series": {f"{time} + lag": value for time, value in pieces}}
        return scenario(count, parameters={"k": series | ({"between": "step"} if kind == "steps" else {})})
    items = []
    for time, value in pieces:
        item = {"from": f"{time} + lag"}
        if kind not in ("set", "lasting scale"):
            item["until"] = f"{2 * count + 1 - time if kind == 'nested' else time + 0.5} + lag"
        if kind == "lasting scale":
            value = f"({value})^{1 / count}"
        items.append(
            item | {{"ramp": "ramp", "scale": "scale", "lasting scale": "scale"}.get(kind, "set"): {"k": value}}
        )
    return scenario(count, interventions=items)


def area(kind, count, size, lag):
    """The integral of k over the run."""
    k, head, tail = size * np.array(heights(count)), 1 + lag, count + 5 - lag
    if kind == "lasting scale":
        k = np.cumprod(k ** (1 / count))
    if kind == "lines":
        return k[0] * head + (k[:-1] + k[1:]).sum() / 2 + k[-1] * tail
    if kind in ("window", "scale"):
        return 2 * count + 5 + (k - 1).sum() / 2
    if kind == "nested":
        return 2 * count + 5 + 2 * (k[:-1] - 1).sum() + k[-1] - 1
    steps = (k[0] if kind == "steps" else 1) * head + k[:-1].sum() + k[-1] * tail
    return steps - (k[-1] - 1) / 4 if kind == "ramp" else steps


@pytest.mark.parametrize("count", [3, 37])
@pytest.mark.parametrize("kind", KINDS)
def test_a_run_and_an_ensemble_give_the_area_under_the_schedule(kind, count):
    loaded = scheduled(kind, count)
    dynamics = Dynamics(loaded)
    assert integrate(dynamics).finals([dynamics.scope["X"]]) == approx([area(kind, count, 1, 0)], rel=1e-8)
    outcome = Engine(loaded, VARIED, Request(("X",)))(MEMBERS)
    assert not outcome.pending.any()
    assert outcome.numbers[0] == approx([area(kind, count, *member) for member in MEMBERS.T], rel=1e-9)


def test_ramps_that_interrupt_each_other_start_from_where_the_last_had_come_to():
    count, targets = 40, heights(40)
    ramps = [{"from": index + 1, "until": index + 3, "ramp": {"k": f"{targets[index]}*size"}} for index in range(count)]
    reset = {"at": 20.5, "set": {"k": 3}}
    expected, value = [], 1.0
    for index, target in enumerate(targets):
        value = 3 if index + 1 == 20 else (value + 2 * target) / 2
        expected.append(value)
    request = Request(("k",), times=np.arange(2.0, count + 2))
    outcome = Engine(scenario(count, interventions=ramps, events=[reset]), VARIED, request)(np.array([[2.0], [0.0]]))
    assert outcome.levels[0, :, 0] == approx(expected)


def with_events(count):
    """Events in no order of time. Some share a time, some follow the lag, and their order matters."""
    times = [(7 * index) % (count // 2) for index in range(count)]
    events = [
        {"at": f"{time} + lag" if index % 3 else time, "set": {"Y": f"0.9*Y + {index}*size"}}
        for index, time in enumerate(times)
    ]
    return times, events


@pytest.mark.parametrize("count", [4, 64, 70])
def test_events_fire_by_time_and_then_in_the_order_of_the_list(count):
    times, events = with_events(count)

    def expected(size, lag):
        value = 1.0
        for time, index in sorted((time + lag * bool(index % 3), index) for index, time in enumerate(times)):
            value = 0.9 * value + index * size if time >= 0 else value
        return value

    loaded = scenario(count, events=events)
    members = np.hstack([MEMBERS, [[1], [0]]])
    outcome = Engine(loaded, VARIED, Request(("Y",), times=np.linspace(0, loaded.end, 9)))(members)
    assert not outcome.pending.any()
    assert outcome.levels[0, -1] == approx([expected(*member) for member in members.T])
    dynamics = Dynamics(loaded)
    assert integrate(dynamics).finals([dynamics.scope["Y"]]) == approx([expected(1, 0)])


def test_many_events_work_with_triggers_repeats_totals_and_checks():
    events = [
        {"when": "Y > 10.5", "set": {"Y": 0}},
        {"at": [f"{index + 1} + lag" for index in range(40)], "set": {"Y": "Y + 1"}},
        {"name": "cleared", "at": 10, "every": 10, "move": {"from": "X", "share": "size"}},
    ]
    request = Request(("Y",), ("cleared",))
    outcome = Engine(scenario(40, events=events), VARIED, request)(np.array([[1, 1, 1.5], [0, 0.3, 0]]))
    assert outcome.pending.tolist() == [False, False, True]
    assert outcome.numbers[:, :2] == approx(np.array([[41 % 11] * 2, [80] * 2]))


@pytest.mark.parametrize("kind", ["steps", "lines"])
def test_exact_stochastic_runs_follow_a_long_series(kind):
    loaded = scheduled(kind, 37)
    loaded = replace(loaded, solver=replace(loaded.solver, method="ssa", seed=1))
    runs, mean = 400, area(kind, 37, 3, 0)
    chunk = range(runs), np.full((1, runs), 3.0), np.zeros((2, runs))
    arrivals = StochasticSimulator(loaded, ["size"], 1e6)(chunk).totals
    assert arrivals.mean() == approx(mean, abs=4 * math.sqrt(mean / runs))


def test_many_short_schedules_are_not_evaluated_lazily():
    names = [f"k{index}" for index in range(30)]
    flows = [{"to": "X", "rate": f"{name}*X"} for name in names]
    model = {"compartments": ["X"], "parameters": dict.fromkeys(names, 1), "flows": flows}
    changes = [{"from": index, "until": index + 0.5, "set": {name: 2}} for index, name in enumerate(names)]
    source = {"model": model, "initial_conditions": {"X": 1}, "horizon": 30, "interventions": changes}
    dynamics = Dynamics(syphsim.load(source))
    assert not schedule_results(dynamics.graph, dynamics.graph.operations(dynamics.derivatives), dynamics.derivatives)


def calls(work):
    profile = cProfile.Profile()
    profile.runcall(work)
    return pstats.Stats(profile).total_calls


@pytest.mark.parametrize("kind", ["lines", "set", "ramp", "lasting scale", "events"])
def test_loading_and_building_grow_in_line_with_the_schedule(kind):
    def build(count):
        loaded = scenario(count, events=with_events(count)[1]) if kind == "events" else scheduled(kind, count)
        margins(Dynamics(loaded, VARIED))
        Dynamics(loaded.at_end(), VARIED)
        in_force(loaded, loaded.end, ending=True)

    build(4)
    least, small, large = (calls(lambda count=count: build(count)) for count in (36, 48, 156))
    # Ten times as many are added. A quadratic term alone would give 23.
    assert large - least < 12 * (small - least)


def visited(dynamics):
    """The most nodes that a segment costs, in Python and in compiled code."""
    graph, outputs = dynamics.graph, dynamics.derivatives
    evaluator = LazyEvaluator(graph, schedule_results(graph, graph.operations(outputs), outputs))
    tape = Tape(graph, 1, outputs)
    rows = tape.workspace()
    rows[FIRST_STATE_ROW + 2] = 1
    tape.once(rows)
    scheduled_rows = tape.rows(node for node in graph.operations(outputs) if graph.depends[node] & PHASE)
    in_python, compiled = [], []
    for phase in np.linspace(0.1, dynamics.scenario.end, 41):
        in_python.append(sum(bool(graph.depends[node] & PHASE) for node in evaluator.visit([phase, 1, 0])))
        rows[scheduled_rows] = np.nan
        rows[PHASE_ROW] = phase
        tape.at_edges(rows)
        compiled.append(np.isfinite(rows[scheduled_rows]).sum())
    at_each_step = sum(bool(graph.depends[node] & (TIME | STATE)) for node in graph.operations(outputs))
    return np.array([max(in_python), max(compiled), at_each_step + 1])


@pytest.mark.parametrize("kind", KINDS)
def test_a_segment_evaluates_little_of_a_long_schedule(kind):
    small, large = (visited(Dynamics(scheduled(kind, count), VARIED)) for count in (40, 320))
    assert (large < 2.5 * small).all()


def test_the_compiled_solver_evaluates_only_the_event_that_fires():
    def instructions(count):
        dynamics = Dynamics(scenario(count, events=with_events(count)[1]), VARIED)
        code = BlockSolver(dynamics, Request(("Y",)), None, from_given=False, few=True)._first.plan.code
        return sum(len(section.keep_alive[0].lines) for section in (code.at_edges, code.rest) if section.code)

    assert instructions(400) == instructions(40) < instructions(4)


def test_an_undefined_value_in_a_long_schedule_matters_only_while_it_holds():
    dynamics = Dynamics(
        scenario(40, parameters={"k": {"series": {i: f"1/(size - {i} + 50)" for i in range(40)}}}), VARIED
    )
    program = Program(dynamics.graph, [dynamics.scope["k"]])
    assert program(values=[-20, 0], time=5.0) == approx([1 / 25])
    assert not np.isfinite(program(values=[-20, 0], time=30.0)).any()
