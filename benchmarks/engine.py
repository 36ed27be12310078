"""The ensemble engine against libroadrunner, on one core and at matched, measured accuracy.

Accuracy is the median over members of the worst relative error in the final state, against solve_ivp at 1e-12.
libroadrunner gets its best settings: the quickest of Adams and BDF, at the loosest tolerance that is as accurate.
Its integrator is called directly, since `reset` and `simulate` cost more than a small run does.
"""

from collections.abc import Callable
from dataclasses import replace

import antimony
import numpy as np
import roadrunner

import syphsim
from benchmarks.measure import best_of, command, show
from benchmarks.models import saved, stratified
from syphsim.algebra.expression import NAME, Expression
from syphsim.arrays import Array
from syphsim.model.scenario import Scenario, Solver
from syphsim.solve.engine import Engine
from syphsim.solve.request import Request, run_carefully

CHECKED = 32
_KEPT: list[object] = []  # a model and its integrator live only as long as their runner


def _peer(scenario: Scenario, names: tuple[str, ...]) -> tuple[Callable[[Array], Array], roadrunner.Integrator]:
    def text(expression: Expression) -> str:  # a prefix keeps names clear of Antimony's own
        return NAME.sub(lambda name: f"v_{name[0]}" if name[0] in expression.names else name[0], expression.text)

    model = scenario.model
    lines = [f"species v_{name}" for name in model.compartments]
    lines += [f"v_{name} = {value!r}" for name, value in scenario.values.items()]
    lines += [f"v_{name} := {text(expression)}" for name, expression in model.definitions.items()]
    for flow in model.flows:
        left, right = (" + ".join(f"v_{name}" for name in side) for side in (flow.sources, flow.targets))
        lines.append(f"{left} -> {right}; {text(flow.rate)}")
    antimony.clearPreviousLoads()
    antimony.loadAntimonyString("\n".join(lines))
    runner = roadrunner.RoadRunner(antimony.getSBMLString(antimony.getMainModuleName()))
    compiled, integrator = runner.model, runner.integrator
    order = [compiled.getFloatingSpeciesIds().index(f"v_{name}") for name in model.compartments]
    first = compiled.getFloatingSpeciesAmounts().copy()
    indices = np.array([runner.model.getGlobalParameterIds().index(f"v_{name}") for name in names], np.int32)

    horizon = scenario.horizon

    def run(values: Array) -> Array:
        finals = []
        for column in np.ascontiguousarray(values.T):
            compiled.setGlobalParameterValues(indices, column)
            compiled.setFloatingSpeciesAmounts(first)
            integrator.restart(0.0)
            integrator.integrate(0.0, horizon)
            finals.append(compiled.getFloatingSpeciesAmounts())
        return np.array(finals).T[order]

    _KEPT.append(runner)
    return run, integrator


def compare(scenario: Scenario, members: int, least: float) -> float:
    """Shows the ratio, and gives the peer's time for one run."""
    names = tuple(name for name in scenario.model.parameters if scenario.values[name])
    spread = np.random.default_rng(1).uniform(0.75, 1.25, (len(names), members))
    values, request = (
        np.array([[scenario.values[name]] for name in names]) * spread,
        Request(tuple(scenario.model.compartments)),
    )
    truth = run_carefully(
        replace(scenario, solver=Solver("dop853", rtol=1e-12)), names, request, values[:, :CHECKED]
    ).numbers

    def error(finals: Array) -> float:
        return float(np.median(np.abs(finals[:, :CHECKED] / truth - 1).max(axis=0)))

    engine = Engine(scenario, names, request)
    accuracy, ours = error(engine(values).numbers), best_of(lambda: engine(values), 7) / members
    peer, integrator = _peer(scenario, names)
    integrator.absolute_tolerance, options = 1e-12, []
    for stiff in (False, True):
        integrator.stiff = stiff
        for rtol in 10 ** -np.arange(5, 11, 0.1):
            integrator.relative_tolerance = rtol
            if (reached := error(peer(values[:, :CHECKED]))) <= accuracy:
                options.append((best_of(lambda: peer(values[:, :300])) / 300, reached))
                break
    theirs, reached = min(options)
    detail = f"{ours * 1e6:.3g} us at {accuracy:.1e}, against {theirs * 1e6:.0f} us at {reached:.1e}"
    show(f"times libroadrunner's speed, {scenario.model.name}", theirs / ours, least=least, detail=detail)
    return theirs


def main() -> None:
    with saved(stratified(17)) as large:
        for source, members, least, samples in (
            ("testing", 8192, 40, 400_000),
            ("vertical", 8192, 10, 300_000),
            (large, 1024, 10, 60_000),
        ):
            peer = compare(syphsim.load(source), members, least)
            few, many = (
                command("sensitivity", "--model", source, "--samples", count, "--workers", 1, repeats=2).seconds
                for count in (4000, 4000 + samples)
            )
            added = (many - few) / samples
            show(
                "  a sample added to `sensitivity`, in peer runs",
                added / peer,
                most=0.1,
                detail=f"{added * 1e6:.3g} us",
            )
