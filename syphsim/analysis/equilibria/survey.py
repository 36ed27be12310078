"""A model's equilibria before any intervention, and the stability of each."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from syphsim.analysis.equilibria.root_search import find_roots, same_state
from syphsim.analysis.equilibria.stability import Condition, routh_hurwitz, spectrum
from syphsim.analysis.equilibria.system import Steady
from syphsim.analysis.reproduction.disease_free import Undefined
from syphsim.arrays import Array
from syphsim.errors import listing, shorten
from syphsim.expr.graph import TIME

SEARCH_NOTE = "The search for equilibria is numerical, so there may be others."


@dataclass(frozen=True)
class Equilibrium:
    """`kind` is disease-free or endemic, or unclassified in a model with no `infected`.

    A NaN in `state` is a counter that keeps growing, or whose level depends on the path taken.
    `verdict` is what the nonlinear terms decide where the stability is critical.
    """

    kind: str
    state: dict[str, float]
    eigenvalues: Array
    stability: str
    routh_hurwitz: list[Condition]
    continuum: int = 0
    verdict: str | None = None
    explanation: str = ""


@dataclass(frozen=True)
class Equilibria:
    """`principal` is the disease-free state that R0 is taken at, where there is one."""

    found: list[Equilibrium]
    conserved: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    has_principal: bool = False
    sought: bool = True

    @property
    def principal(self) -> Equilibrium | None:
        return self.found[0] if self.has_principal else None


def find_equilibria(steady: Steady, run: Array | None = None) -> Equilibria:
    """`run` holds the states of a run, as columns. Its end is a start for the search, and it checks the totals."""
    dynamics, shares = steady.dynamics, steady.linearization.shares
    if dynamics.graph.uses(steady.nodes, TIME):
        return Equilibria([], notes=("Rates depend on t, so no equilibria were sought.",), sought=False)
    if shares and shares.arrivals:
        return Equilibria(
            [], notes=("The population never stops growing, so no equilibria were sought.",), sought=False
        )
    principal = _principal(steady)
    notes = [SEARCH_NOTE]
    found = [*principal, *_other_healthy(steady, bool(principal)), *_endemic(steady, run, notes)]
    feasible = [item for item in found if not (list(item.state.values()) < dynamics.floors).any()]
    if dynamics.model.signed:
        notes.append(f"The search may miss a balance at which {listing(sorted(dynamics.model.signed))} is negative.")
    if len(feasible) < len(found):
        notes.append("A balance that needs a negative count is left out.")
    open_ended = {name: None for item in feasible for name, value in item.state.items() if np.isnan(value)}
    if open_ended:
        notes.append(f"No rate depends on {listing(open_ended)}, which may keep growing. It has no level to show.")
    if any(0 < len(item.eigenvalues) < len(steady.free) - item.continuum for item in feasible):
        notes.append("Only the eigenvalues with the largest real parts were sought.")
    if shares:
        notes.append("The population grows or shrinks, so these are steady shares, shown at its initial size.")
    totals = {} if shares else _totals(steady, run, notes)
    return Equilibria(feasible, totals, tuple(notes), bool(principal and feasible) and feasible[0] is principal[0])


def _healthy_kind(steady: Steady) -> str:
    return "disease-free" if steady.dynamics.infected else "unclassified"


def _principal(steady: Steady) -> list[Equilibrium]:
    state = steady.healthy
    if state is None or (not steady.core and np.isnan(state).any()):  # counters alone are at rest only if all are
        return []
    item, outcome = describe(steady, state[steady.core], _healthy_kind(steady), state), steady.linearization.outcome
    if isinstance(outcome, Undefined) and not outcome.linear:
        explanation = "A rate is 0/0 or has a corner there, so its slopes say nothing about a small outbreak."
        item = Equilibrium(item.kind, item.state, np.array([], complex), "critical", [], explanation=explanation)
    return [item]


def _other_healthy(steady: Steady, has_principal: bool) -> list[Equilibrium]:
    if has_principal and steady.linearization.healthy.affine:
        return []
    known = [] if steady.healthy is None else [steady.healthy[steady.core]]
    roots = [x for x in find_roots(steady, False) if not any(same_state(steady, x, y) for y in known)]
    return [item for item in (describe(steady, x, _healthy_kind(steady)) for x in roots[:20]) if not item.continuum]


def _endemic(steady: Steady, run: Array | None, notes: list[str]) -> list[Equilibrium]:
    end = None if run is None or not np.isfinite(run[:, -1]).all() else run[steady.core, -1]
    roots = sorted(find_roots(steady, True, end), key=lambda x: x[steady.infected].sum())
    endemic = [describe(steady, x, "endemic") for x in roots[:40]]
    flat = [item for item in endemic if (item.eigenvalues == 0).any()]
    if len(flat) <= 2:
        return endemic
    notes.append("The endemic states form a continuum, of which one point is shown.")
    return [item for item in endemic if not any(item is other for other in flat[1:])]


def describe(steady: Steady, x: Array, kind: str, state: Array | None = None) -> Equilibrium:
    found = spectrum(steady, x, healthy=kind != "endemic")
    levels = dict(zip(steady.dynamics.names, (steady.completed(x) if state is None else state).tolist(), strict=True))
    conditions = routh_hurwitz(found.eigenvalues) if found.is_whole else []
    return Equilibrium(kind, levels, found.eigenvalues, found.stability, conditions, found.continuum)


def _totals(steady: Steady, run: Array | None, notes: list[str]) -> dict[str, float]:
    """Only those that the run keeps too."""
    totals, live, laws = {}, steady.live, steady.all_laws
    for weights, pivot in zip(laws.weights, laws.pivots, strict=True):
        if live[pivot] not in steady.core and (weights != weights.round()).any():
            continue  # any counter is some mixture of what fed it, which tells a reader nothing
        text, total = _written(steady, weights), float(weights @ steady.origin[live])
        slack = 1e-5 * float(np.abs(weights) @ steady.origin[live]) + 1e-9 * steady.scale
        if run is not None and (np.abs(weights @ run[live] - total) > slack + 1e-7 * np.abs(weights) @ run[live]).any():
            notes.append(f"These states have {shorten(text)} = {total:.6g} as at the start, though the run changes it.")
            continue
        totals[text] = total
        whole = (weights == weights.round()).all()
        if whole and steady.healthy is not None and abs(weights @ steady.healthy[live] - total) > slack:
            notes.append(f"The disease-free state has another {shorten(text)} than the run, and R0 is taken there.")
    return totals


def _written(steady: Steady, weights: Array) -> str:
    parts = [(weight, steady.dynamics.names[i]) for weight, i in zip(weights, steady.live, strict=True) if weight]
    text = " + ".join(name if weight == 1 else f"{weight:g}*{name}" for weight, name in parts)
    return text.replace("+ -", "- ").replace("- 1*", "- ")
