"""Warnings where a comparison does not measure what its reader will take it to."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from syphsim.analysis.simulate import ArmResults, Simulation
from syphsim.errors import SyphsimError, listing, warn
from syphsim.expr.expression import TIME, Expression
from syphsim.model.dynamics import Dynamics
from syphsim.model.economics import economics_start
from syphsim.model.in_force import in_force
from syphsim.model.scenario import Scenario
from syphsim.model.totals import added_up
from syphsim.solvers.ode.integrate import integrate

_SAME_START = 1e-6  # a burn-in finds its state only to about this share


def warn_of_unlike_spans(scenarios: Sequence[Scenario]) -> None:
    """Warn of each scenario that does not start and end when the first does."""

    def span(scenario: Scenario) -> str:
        return f"from {scenario.when(scenario.start)} to {scenario.when(scenario.end)}"

    first = scenarios[0]
    for other in scenarios:
        if (other.start, other.end, other.calendar.origin) != (first.start, first.end, first.calendar.origin):
            warn(
                f"'{other.name}' runs {span(other)} and the baseline {span(first)}, so their totals are not comparable."
            )


def warn_if_incomparable(names: Sequence[str], results: Sequence[ArmResults]) -> None:
    """Check each arm for a head start, spending that is not counted, no effect, or a cut in coverage."""
    baseline = results[0]
    for name, arm in zip(names[1:], results[1:], strict=True):
        scenario = arm.simulation.scenario
        if scenario == baseline.simulation.scenario:  # a control, which is meant to change nothing
            continue
        findings = (
            _head_start(arm.simulation, baseline.simulation) or _uncounted_spending(arm, baseline),
            _no_change(arm, baseline),
            *_lowered_coverage(scenario, baseline.simulation.scenario),
        )
        warn(*(f"'{name}' {finding}" for finding in findings if finding))


def _head_start(arm: Simulation, baseline: Simulation) -> str:
    own = dict(zip(arm.dynamics.names, arm.trajectory.initial.tolist(), strict=True))
    usual = dict(zip(baseline.dynamics.names, baseline.trajectory.initial.tolist(), strict=True))
    if own.keys() != usual.keys():
        own, usual = added_up(arm.scenario.model, own), added_up(baseline.scenario.model, usual)
    floor = 1e-12 * max(map(abs, usual.values()))
    gaps = {
        name: abs(own[name] - count) / (max(abs(own[name]), abs(count)) + floor or 1.0)
        for name, count in usual.items()
        if name in own
    }
    name = max(gaps, key=gaps.__getitem__, default="")
    if not name or gaps[name] <= _SAME_START:
        return ""
    cause = "A value under `parameters` holds in the burn-in too, as if it always had. " if arm.scenario.burn_in else ""
    return (
        f"starts from another state than the baseline, with {name} at {own[name]:,.6g} against {usual[name]:,.6g}, "
        f"so its differences include that head start. {cause}For a change that is made in the run, use an "
        "intervention or an event."
    )


def _uncounted_spending(arm: ArmResults, baseline: ArmResults) -> str:
    scenario = arm.simulation.scenario
    own, usual = arm.simulation.trajectory.uncounted, baseline.simulation.trajectory.uncounted
    if not own or not usual or economics_start(scenario) != economics_start(baseline.simulation.scenario):
        return ""
    resolution = max(arm.resolution, baseline.resolution)
    if all(np.isclose(own[key], usual[key], rtol=resolution, atol=0, equal_nan=True) for key in own):
        return ""
    extra = own["cost"] - usual["cost"]
    what = f"spends {abs(extra):,.0f} {'more' if extra > 0 else 'less'} than" if abs(extra) >= 1 else "differs from"
    return (
        f"{what} the baseline before {scenario.when(economics_start(scenario))}, when `economics.from` starts the "
        "count. Costs and DALYs before then are left out, while the later effects are counted. Move `economics.from` "
        "back to the first change, or start the policy later."
    )


def _no_change(arm: ArmResults, baseline: ArmResults) -> str:
    """A definition that only repeats a changed parameter is no effect, so people, flows and costs are compared."""
    scenario, totals = arm.simulation.scenario, arm.simulation.trajectory.totals
    model, usual_totals = scenario.model, baseline.simulation.trajectory.totals
    compared = [key for key in arm.measures if key in ("cost", "dalys") or key.startswith("total:")]
    pairs = [(arm.measures[key], baseline.measures.get(key, 0.0)) for key in compared]
    pairs += [(totals[name], usual_totals.get(name, 0.0)) for name in (*model.compartments, *model.flow_names)]
    for key in arm.draws.keys() & baseline.draws.keys() & set(compared):
        pairs += zip(arm.draws[key], baseline.draws[key], strict=True)
    own, usual = np.array(pairs).T
    if not np.allclose(own, usual, rtol=max(arm.resolution, baseline.resolution), atol=0, equal_nan=True):
        return ""
    changed = [name for item in scenario.interventions for name in item.changed] + model.set_by_events
    levels = dict.fromkeys(level for name in changed for level in name.split(".")[1:])
    occupied = {level for name in model.compartments if totals[name] for level in name.split(".")[1:]}
    empty = [level for level in levels if level not in occupied]
    cause = f"Nobody is in the stratum {listing(empty)}." if empty else "Check its values and times."
    return f"changes nothing: every compartment, flow and cost is as in the baseline. {cause}"


def _lowered_coverage(scenario: Scenario, baseline: Scenario) -> list[str]:
    """A goal such as 95% may be below what a place has already. Lowering a risk is no such slip, so each is tried."""
    found = []
    for whole, (name, new, old) in _lowered_shares(scenario, baseline).items():
        with contextlib.suppress(SyphsimError):
            if _harm(scenario) > (1 + 1e-6) * _harm(_left_alone(scenario, baseline, whole)):
                found.append(
                    f"lowers {name} to {new:.4g}, from {old:.4g} in the baseline, and that by itself makes the "
                    "outcome worse. If it is meant as a goal, the baseline is past it already."
                )
    return found


def _lowered_shares(scenario: Scenario, baseline: Scenario) -> dict[str, tuple[str, float, float]]:
    """By written name: one parameter from 0 to 1 that is set below the baseline's value, and both values."""
    found, parameters = {}, scenario.model.parameters.keys()
    for time, entries in _own_settings(scenario, baseline):
        # A value in terms of itself, such as 0.8*coverage, is a cut that was meant.
        stated = [name for name, new in entries.items() if set(new.names) <= parameters - {name}]
        shares = [
            name for name in stated if name in baseline.model.parameters and 0 <= scenario.number(entries[name]) < 1
        ]
        usual = in_force(baseline, min(time, baseline.end)).values if shares else {}
        for name in shares:
            new = scenario.number(entries[name])
            if new < usual[name] <= 1:
                found[scenario.model.family_of.get(name, name)] = name, new, usual[name]
    return found


def _own_settings(scenario: Scenario, baseline: Scenario) -> Iterator[tuple[float, Mapping[str, Expression]]]:
    """The values that a scenario sets and its baseline does not, with the time at which they are reached."""
    for item in scenario.interventions:
        if item not in baseline.interventions:
            yield from zip(scenario.window(item), (item.set, item.ramp), strict=True)
    for event in scenario.model.events:
        if event not in baseline.model.events:
            yield scenario.number(event.at) if event.at else scenario.start, event.set
    for name in scenario.model.parameters:
        if scenario.range_of(name) == (0, 1) and scenario.inputs[name] != baseline.inputs.get(name):
            yield scenario.start, {name: scenario.inputs[name]}


def _left_alone(scenario: Scenario, baseline: Scenario, whole: str) -> Scenario:
    """The scenario without its own changes to one parameter."""
    members = [name for name in scenario.covered(whole) if name in baseline.inputs]

    def others(entries: Mapping[str, Expression]) -> dict[str, Expression]:
        return {name: value for name, value in entries.items() if name not in members}

    interventions = tuple(
        item if item in baseline.interventions else replace(item, set=others(item.set), ramp=others(item.ramp))
        for item in scenario.interventions
    )
    events = tuple(
        event if event in baseline.model.events else replace(event, set=others(event.set))
        for event in scenario.model.events
    )
    known = {*scenario.inputs, TIME}
    restored = {name: baseline.inputs[name] for name in members if known.issuperset(baseline.inputs[name].names)}
    inputs = {**scenario.inputs, **restored}
    return replace(scenario, inputs=inputs, interventions=interventions, model=replace(scenario.model, events=events))


def _harm(scenario: Scenario) -> float:
    """The DALYs of the whole run, or in a model without them, the time that people spend infected."""
    dynamics, terms = Dynamics(scenario), scenario.economics
    infected = dynamics.graph.total(dynamics.graph.states[index] for index in dynamics.infected)
    rate = dynamics.observed(terms.dalys) if terms and terms.dalys.names else infected
    return float(integrate(dynamics).totals([rate])[0])
