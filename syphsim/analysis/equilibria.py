"""A model's equilibria before any intervention, and the stability of each."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from syphsim.analysis.root_search import find_roots, same_state
from syphsim.analysis.stability import Condition, routh_hurwitz, spectrum
from syphsim.analysis.steady import Steady
from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.model.graph import TIME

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
    found: list[Equilibrium]
    conserved: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def find_equilibria(steady: Steady) -> Equilibria:
    dynamics = steady.dynamics
    if dynamics.graph.uses(steady.nodes, TIME):
        return Equilibria([], notes=("Rates depend on t, so no equilibria were sought.",))
    healthy_kind = "disease-free" if dynamics.infected else "unclassified"
    found = []
    if steady.healthy is not None and not np.isnan(steady.healthy[steady.live]).all():
        found.append(describe(steady, steady.healthy[steady.core], healthy_kind, steady.healthy))
    if not (found and steady.invasion.healthy.affine):
        principal = [] if steady.healthy is None else [steady.healthy[steady.core]]
        others = [x for x in find_roots(steady, False) if not any(same_state(steady, x, y) for y in principal)]
        found += [item for item in (describe(steady, x, healthy_kind) for x in others[:20]) if not item.continuum]
    roots = sorted(find_roots(steady, True), key=lambda x: x[steady.infected].sum())
    endemic = [describe(steady, x, "endemic") for x in roots[:40]]
    notes = [SEARCH_NOTE]
    flat = [item for item in endemic if (item.eigenvalues == 0).any()]
    if len(flat) > 2:
        endemic = [item for item in endemic if not any(item is other for other in flat[1:])]
        notes.append("The endemic states form a continuum, of which one point is shown.")
    feasible = [item for item in found + endemic if not any(value < 0 for value in item.state.values())]
    if len(feasible) < len(found + endemic):
        notes.append("A balance that needs a negative count is left out.")
    open_ended = {name: None for item in feasible for name, value in item.state.items() if np.isnan(value)}
    if open_ended:
        notes.append(f"No rate depends on {listing(open_ended)}, which may keep growing. It has no level to show.")
    return Equilibria(feasible, _totals(steady), tuple(notes))


def describe(steady: Steady, x: Array, kind: str, state: Array | None = None) -> Equilibrium:
    found = spectrum(steady, x, healthy=kind != "endemic")
    levels = dict(zip(steady.dynamics.names, (steady.completed(x) if state is None else state).tolist(), strict=True))
    conditions = routh_hurwitz(found.eigenvalues)
    return Equilibrium(kind, levels, found.eigenvalues, found.stability, conditions, found.continuum)


def _totals(steady: Steady) -> dict[str, float]:
    totals = {}
    laws = steady.all_laws
    for weights, pivot in zip(laws.weights, laws.pivots, strict=True):
        if steady.live[pivot] not in steady.core and (weights != weights.round()).any():
            continue  # any counter is some mixture of what fed it, which tells a reader nothing
        parts = [(weight, steady.dynamics.names[i]) for weight, i in zip(weights, steady.live, strict=True) if weight]
        text = " + ".join(name if weight == 1 else f"{weight:g}*{name}" for weight, name in parts)
        totals[text.replace("+ -", "- ").replace("- 1*", "- ")] = float(weights @ steady.origin[steady.live])
    return totals
