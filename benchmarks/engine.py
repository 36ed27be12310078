"""The ensemble engine against libroadrunner, on one core and at matched, measured accuracy.

Accuracy is the median over members of the worst relative error in the final state, against solve_ivp at 1e-12.
libroadrunner gets its best settings: the quickest of Adams and BDF, at the loosest tolerance that is as accurate.
Its integrator is called directly, since `reset` and `simulate` cost more than a small run does.
"""

import re
from collections.abc import Callable
from dataclasses import replace

import antimony
import numpy as np
import roadrunner

import syphsim
from benchmarks.measure import best_of, command, show
from benchmarks.models import STAGED
from syphsim.arrays import Array
from syphsim.expr.expression import Expression, text_of
from syphsim.expr.inspection import reach
from syphsim.model.scenario import Scenario, Solver
from syphsim.solvers.engine import Engine
from syphsim.solvers.ensemble import solve_individually
from syphsim.solvers.request import Request

CHECKED = 12
STAGED_RATES = ("beta", "like_with_like", "turnover", "onset", "to_secondary", "to_latent", "waning", "background")
_KEPT: list[object] = []  # a model and its integrator live only as long as their runner


def _peer(scenario: Scenario, names: tuple[str, ...]) -> tuple[Callable[[Array], Array], roadrunner.Integrator]:
    def safe(name: str) -> str:  # a prefix keeps names clear of Antimony's own
        return "v_" + re.sub(r"\W", lambda mark: f"_{ord(mark[0])}", name)

    def text(expression: Expression) -> str:
        return text_of(tuple((kind, safe(part) if kind == "name" else part) for kind, part in expression.code))

    model = scenario.model
    used = reach(
        (name for flow in model.flows for name in flow.rate.names),
        {k: set(v.names) for k, v in model.definitions.items()},
    )
    lines = [f"species {safe(name)}" for name in model.compartments]
    lines += [f"{safe(name)} = {scenario.values[name]!r}" for name in (*model.parameters, *model.compartments)]
    lines += [f"{safe(name)} := {text(formula)}" for name, formula in model.definitions.items() if name in used]
    for flow in model.flows:
        left, right = (" + ".join(map(safe, side)) for side in (flow.sources, flow.targets))
        lines.append(f"{left} -> {right}; {text(flow.rate)}")
    antimony.clearPreviousLoads()
    antimony.loadAntimonyString("\n".join(lines))
    runner = roadrunner.RoadRunner(antimony.getSBMLString(antimony.getMainModuleName()))
    compiled, integrator = runner.model, runner.integrator
    order = [compiled.getFloatingSpeciesIds().index(safe(name)) for name in model.compartments]
    first = compiled.getFloatingSpeciesAmounts().copy()
    indices = np.array([runner.model.getGlobalParameterIds().index(safe(name)) for name in names], np.int32)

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


def compare(label: str, scenario: Scenario, members: int, least: float) -> float:
    """Shows the ratio, and gives the peer's time for one run."""
    names = tuple(name for name in scenario.model.parameters if scenario.values[name])
    names = STAGED_RATES if scenario.model.strata else names
    spread = np.random.default_rng(1).uniform(0.75, 1.25, (len(names), members))
    values, request = (
        np.array([[scenario.values[name]] for name in names]) * spread,
        Request(tuple(scenario.model.compartments)),
    )
    truth = solve_individually(
        replace(scenario, solver=Solver("lsoda", rtol=1e-12)), names, request, values[:, :CHECKED]
    ).numbers

    def error(finals: Array) -> float:
        return float(np.median(np.abs(finals[:, :CHECKED] / truth - 1).max(axis=0)))

    engine = Engine(scenario, names, request)
    accuracy, ours = error(engine(values).numbers), best_of(lambda: engine(values), 7) / members
    (peer, integrator), timed = _peer(scenario, names), min(300, members // 8)
    options = []
    for stiff in (True,) if scenario.model.strata else (False, True):  # Adams cannot finish the staged model
        for atol in (1e-12, 1e-9 * np.abs(truth).min()):
            integrator.stiff, integrator.absolute_tolerance = stiff, float(atol)
            for rtol in 10 ** -np.arange(5, 11, 0.2):
                integrator.relative_tolerance = rtol
                if (reached := error(peer(values[:, :CHECKED]))) <= accuracy:
                    options.append((best_of(lambda: peer(values[:, :timed])) / timed, reached))
                    break
    theirs, reached = min(options)
    detail = f"{ours * 1e6:.3g} us at {accuracy:.1e}, against {theirs * 1e6:.0f} us at {reached:.1e}"
    show(f"times libroadrunner's speed, {label}", theirs / ours, least=least, detail=detail)
    return theirs


def main() -> None:
    for label, source, values, members, least, samples in (
        ("testing", "testing", {}, 8192, 80, 400_000),
        ("vertical", "vertical", {}, 8192, 10, 200_000),
        ("54 compartments", STAGED, {}, 512, 12, 0),
        ("stiff", STAGED, {"onset": 5000}, 512, 5, 0),
    ):
        peer = compare(label, syphsim.load(source, values), members, least)
        if samples:
            few, many = (
                command("sensitivity", "--model", source, "--samples", count, "--workers", 1, repeats=2).seconds
                for count in (4000, 4000 + samples)
            )
            added = (many - few) / samples
            detail = f"{added * 1e6:.3g} us"
            show("  a sample added to `sensitivity`, in peer runs", added / peer, most=0.1, detail=detail)
