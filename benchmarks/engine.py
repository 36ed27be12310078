"""The ensemble engine against libroadrunner, numbalsoda and diffrax, on one core and at matched, measured accuracy.

Accuracy is the median over members of the worst relative error in the final state, against solve_ivp at 1e-12.
Each peer gets its best setting: the quickest of its methods and absolute tolerances, at the loosest relative tolerance
that is as accurate as the engine. Every side is timed as often, in turns, and compiling counts for none.
"""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import syphsim
from benchmarks import peers
from benchmarks.measure import best_of, command, show
from benchmarks.models import STAGED
from syphsim.arrays import Array
from syphsim.model.scenario import Scenario, Solver
from syphsim.solvers.engine import Engine
from syphsim.solvers.ensemble import solve_individually
from syphsim.solvers.request import Request

CHECKED = 16
REPEATS = 7
SECONDS_A_REPEAT = 0.25  # a slow peer is timed on as many of the members as fit in this
STAGED_RATES = ("beta", "like_with_like", "turnover", "onset", "to_secondary", "to_latent", "waning", "background")


@dataclass(frozen=True)
class Case:
    """A model, the size of its ensemble, and the target for the ratio to the fastest peer.

    `diffrax` names the solvers of it to try, on `batch` members at once. `samples` is how many are added to
    `sensitivity` to find the cost of one.
    """

    label: str
    source: str | Path
    members: int
    target: float | None
    diffrax: tuple[str, ...] = ("Tsit5", "Dopri8")
    batch: int = 1024
    stiff: bool = False
    samples: int = 0


CASES = (
    Case("testing", "testing", members=8192, target=10, samples=400_000),
    Case("vertical", "vertical", members=8192, target=None, samples=200_000),
    # Stability limits the steps here, so Dopri8's further stages only cost time.
    Case("54 compartments", STAGED, members=512, target=4, diffrax=("Tsit5",), batch=16),
    # diffrax's implicit Kvaerno5 takes too long to compile for this model.
    Case("54 compartments, stiff", STAGED, members=512, target=8, diffrax=(), stiff=True),
)


@dataclass(frozen=True)
class Entrant:
    """A solver at one setting, the members that it is timed on, and its measured error."""

    setting: str
    solve: Callable[[Array], Array]
    values: Array
    error: float

    def seconds_a_member(self) -> float:
        """The time of one repeat, for each member."""
        return best_of(lambda: self.solve(self.values), 1) / self.values.shape[1]


class Ensemble:
    """A case's members, whose rates are within a quarter of the model's, and the true final states of the first few."""

    def __init__(self, case: Case) -> None:
        self.scenario: Scenario = syphsim.load(case.source, {"onset": 5000} if case.stiff else {})
        model, nominal = self.scenario.model, self.scenario.values
        self.names = STAGED_RATES if model.strata else tuple(name for name in model.parameters if nominal[name])
        spread = np.random.default_rng(1).uniform(0.75, 1.25, (len(self.names), case.members))
        self.values = np.array([[nominal[name]] for name in self.names]) * spread
        self.request = Request(tuple(model.compartments))
        exact = replace(self.scenario, solver=Solver("lsoda", rtol=1e-12))
        self.truth = solve_individually(exact, self.names, self.request, self.values[:, :CHECKED]).numbers

    def error(self, finals: Array) -> float:
        """The median of each checked member's worst relative error."""
        return float(np.median(np.abs(finals[:, :CHECKED] / self.truth - 1).max(axis=0)))


def _engine(ensemble: Ensemble) -> Entrant:
    engine = Engine(ensemble.scenario, ensemble.names, ensemble.request)
    outcome = engine(ensemble.values)
    if outcome.pending.any():
        raise RuntimeError(f"The engine left {outcome.pending.sum()} members unsolved, so its time would mislead.")
    return Entrant("", lambda values: engine(values).numbers, ensemble.values, ensemble.error(outcome.numbers))


def _methods(case: Case, ensemble: Ensemble) -> dict[str, Iterator[peers.Method]]:
    scenario, names = ensemble.scenario, ensemble.names
    equations, span = peers.Equations(scenario, names), np.array([scenario.start, scenario.end])
    # Adams cannot finish the staged model.
    methods = {"libroadrunner": peers.roadrunner_methods(scenario, names, adams=not scenario.model.strata)}
    if peers.HAS_NUMBALSODA:
        methods["numbalsoda"] = peers.numbalsoda_methods(equations, span, case.stiff)
    if case.diffrax:
        methods["diffrax"] = peers.diffrax_methods(equations, span, case.diffrax, case.batch)
    return methods


def _settings(method: peers.Method, ensemble: Ensemble, accuracy: float) -> Iterator[Entrant]:
    """The method at each setting that is just accurate enough."""
    checked, sizes = ensemble.values[:, :CHECKED], np.abs(ensemble.truth)
    # Below this scale a compartment's error is judged absolutely: next to none, the smallest, or half of them.
    for scale in (1e-3 * sizes.min(), sizes.min(), np.median(sizes)):
        tolerances = peers.matched_tolerances(method, checked, ensemble.error, accuracy, scale)
        if tolerances is None:
            continue
        rtol, atol = tolerances
        solve = functools.partial(method.solve, rtol=rtol, atol=atol)
        one_batch = best_of(functools.partial(solve, ensemble.values[:, : method.batch]), 1)
        timed = ensemble.values[:, : max(CHECKED, method.batch * int(SECONDS_A_REPEAT / one_batch + 1))]
        finals = solve(timed)
        if np.isfinite(finals).all():
            yield Entrant(f"{method.name}, rtol {rtol:.1e}, atol {atol:.1e}", solve, timed, ensemble.error(finals))


def compare(case: Case) -> dict[str, float]:
    """Show the ratio to each peer and to the fastest, and give each side's seconds for a member."""
    ensemble = Ensemble(case)
    ours = _engine(ensemble)
    print(f"  {case.label}", flush=True)
    entrants = {"syphsim": ours}
    for peer, methods in _methods(case, ensemble).items():
        settings = [setting for method in methods for setting in _settings(method, ensemble, ours.error)]
        if settings:
            entrants[peer] = min(settings, key=Entrant.seconds_a_member)
        else:
            print(f"    {peer} is left out, since no setting of it reaches an error of {ours.error:.1e}.")

    if not case.diffrax:
        print("    diffrax is not run, since it takes too long to compile.")

    # Taking turns spreads any change in the machine's speed over all sides.
    rounds = [[entrant.seconds_a_member() for entrant in entrants.values()] for _ in range(REPEATS)]
    seconds = dict(zip(entrants, np.min(rounds, axis=0), strict=True))

    def cost(side: str) -> str:
        return f"{seconds[side] * 1e6:,.2f} us at {entrants[side].error:.1e}"

    others = [side for side in entrants if side != "syphsim"]
    for peer in others:
        detail = f"{cost(peer)} ({entrants[peer].setting})"
        show(f"  times {peer}'s speed", seconds[peer] / seconds["syphsim"], detail=detail)
    fastest = min(others, key=seconds.__getitem__)
    ratio, detail = seconds[fastest] / seconds["syphsim"], f"{cost('syphsim')}, against {fastest}"
    if peers.HAS_NUMBALSODA:
        show("  times the fastest peer's speed", ratio, least=case.target, detail=detail)
    else:
        show("  times the best of these (target not judged)", ratio, detail=detail)
    return seconds


def _seconds_a_sample(case: Case) -> float:
    few, many = (
        command("sensitivity", "--model", case.source, "--samples", count, "--workers", 1, repeats=2).seconds
        for count in (4000, 4000 + case.samples)
    )
    return (many - few) / case.samples


def main() -> None:
    if not peers.HAS_NUMBALSODA:
        print(peers.NO_NUMBALSODA)
    for case in CASES:
        seconds = compare(case)
        if case.samples:
            added = _seconds_a_sample(case)
            label = "  a `sensitivity` sample, in libroadrunner runs"
            show(label, added / seconds["libroadrunner"], most=0.1, detail=f"{added * 1e6:.3g} us")
