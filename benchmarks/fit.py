"""China's fit: the whole command against a run, and its search against scipy's optimisers over odeint and numbalsoda.

Every side has the same starts, and is timed as often, in turns. An integrator gets the loosest tolerance at which its
predictions at the starts are as accurate as syphsim's, and a search counts only if it reaches syphsim's optimum.
"""

import functools
import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import least_squares, leastsq

import syphsim
from benchmarks import peers
from benchmarks.measure import ROOT, best_of, command, show
from syphsim.arrays import Array
from syphsim.errors import collect_warnings
from syphsim.inference.problem import Problem, set_up
from syphsim.model.scenario import Scenario

FILE = ROOT / "scenarios" / "china" / "fit.yaml"
YEARS = np.arange(11.0)
REPEATS = 5
SAME_COST = 1e-6  # relative
Residuals = Callable[[Array], Array]
Search = Callable[[], float]
"""It gives the least cost that it found."""


def _odeint(scenario: Scenario) -> peers.Method:
    """The model written out by hand, so that at a tight tolerance it is also the truth. It gives cumulative cases."""
    p = scenario.values
    first = [p["S"], p["E"], p["I"], p["R"], 0]

    def slopes(state: Array, _: float, beta1: float, beta2: float) -> list[float]:
        s, e, i, r, _ = state.tolist()
        infection = (p["c1"] * beta1 * e + p["c2"] * beta2 * i) * s
        return [
            p["Lambda"] - infection - p["mu"] * s + p["delta"] * r,
            infection - (p["mu"] + p["alpha"] + p["w"]) * e,
            p["w"] * e - (p["mu"] + p["d"] + p["gamma"]) * i,
            p["gamma"] * i + p["alpha"] * e - (p["mu"] + p["delta"]) * r,
            p["w"] * e,
        ]

    def solve(values: Array, rtol: float, atol: float) -> Array:
        runs = [odeint(slopes, first, YEARS, args=tuple(betas), rtol=rtol, atol=atol) for betas in values.T.tolist()]
        return np.array(runs)[:, 1:, -1].T

    return peers.Method("odeint", solve)


def _numbalsoda(scenario: Scenario, names: tuple[str, ...]) -> Iterator[peers.Method]:
    """Its methods, which give cumulative cases."""
    equations = peers.Equations(scenario, names, totals=["progression"])
    size = len(equations.initial)

    def cases(method: peers.Method, values: Array, rtol: float, atol: float) -> Array:
        return method.solve(values, rtol, atol)[size - 1 :: size]

    for method in peers.numbalsoda_methods(equations, YEARS):
        yield peers.Method(f"numbalsoda {method.name}", functools.partial(cases, method))


def _trust_region(residuals: Residuals, start: Array) -> float:
    return 2 * least_squares(residuals, start, bounds=(0, 1), gtol=1e-14).cost


def _levenberg_marquardt(residuals: Residuals, start: Array) -> float:
    """MINPACK has the least overhead. It has no bounds, so it searches over angles, with syphsim's own options."""
    first = np.arccos(1 - 2 * np.clip(start, 1e-4, 1 - 1e-4))
    options = {"ftol": 1e-9, "xtol": 1e-9, "factor": 0.2, "diag": np.ones(len(start)), "full_output": True}
    report = leastsq(lambda angles: residuals((1 - np.cos(angles)) / 2), first, **options)[2]
    return float((report["fvec"] ** 2).sum())


def _peer_searches(problem: Problem, starts: list[Array]) -> Iterator[tuple[str, float, Search]]:
    """Each pair of an integrator and an optimiser: its name, its error, and its search."""
    observed, points = problem.loss.observed.cumsum(), np.column_stack(starts)
    values, by_hand = problem.transform.values(points), _odeint(problem.scenario)
    truth = by_hand.solve(values, 1e-13, 1e-9)

    def error(cases: Array) -> float:
        return float(np.median(np.abs(cases / truth - 1).max(axis=0)))

    def search(optimise: Callable[[Residuals, Array], float], method: peers.Method, rtol: float, atol: float) -> float:
        def residuals(point: Array) -> Array:
            cases = method.solve(problem.transform.values(point[:, None]), rtol, atol)[:, 0]
            return (cases - observed) / observed[-1]

        return min(optimise(residuals, start) for start in starts)

    accuracy = error(problem.predict(points).cumsum(axis=0))
    print(f"  search, whose predictions have an error of {accuracy:.1e}")
    methods = [by_hand]
    if peers.HAS_NUMBALSODA:
        methods += _numbalsoda(problem.scenario, problem.transform.names)
    for method in methods:
        tolerances = peers.matched_tolerances(method, values, error, accuracy, scale=truth.min())
        if tolerances is None:
            print(f"  {method.name} is left out, since it cannot match that.")
            continue
        reached = error(method.solve(values, *tolerances))
        for name, optimise in (("least_squares", _trust_region), ("leastsq", _levenberg_marquardt)):
            yield f"{name} over {method.name}", reached, functools.partial(search, optimise, method, *tolerances)


def compare_searches() -> None:
    """Show the ratio to each peer's search, and to the fastest."""
    with collect_warnings():
        problem, _, _ = set_up(syphsim.load(FILE), 0)
    starts = problem.starts(10, problem.trials(10, 1))

    def search() -> float:
        return problem.search(starts, syphsim.Workers(1))[0].cost

    optimum = search()
    searches, errors = {"syphsim": search}, {}
    for name, error, peer_search in _peer_searches(problem, starts):
        cost = peer_search()
        if math.isclose(cost, optimum, rel_tol=SAME_COST):
            searches[name], errors[name] = peer_search, error
        else:
            print(f"  {name} is left out, since its cost is {cost:.8g} and syphsim's is {optimum:.8g}.")

    rounds = [[best_of(each, 1) for each in searches.values()] for _ in range(REPEATS)]
    seconds = dict(zip(searches, np.min(rounds, axis=0), strict=True))
    ours = seconds.pop("syphsim")
    for name, theirs in seconds.items():
        show(f"  times {name}", theirs / ours, detail=f"{theirs * 1e3:.1f} ms at {errors[name]:.1e}")
    fastest = min(seconds, key=seconds.__getitem__)
    detail = f"{ours * 1e3:.1f} ms, against {fastest}, for a cost of {optimum:.6g}"
    if peers.HAS_NUMBALSODA:
        show("  times the fastest peer", seconds[fastest] / ours, least=20, detail=detail)
    else:
        show("  times the faster (target not judged)", seconds[fastest] / ours, detail=detail)


def main() -> None:
    ratio = command("fit", FILE).seconds / command("run", FILE).seconds
    show("fit, with intervals and plots, against run", ratio, most=5)
    if not peers.HAS_NUMBALSODA:
        print(peers.NO_NUMBALSODA)
    compare_searches()
