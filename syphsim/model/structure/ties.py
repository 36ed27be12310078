"""Warnings where a model's structure does not show which compartments hold people, and the choice changes a result."""

from __future__ import annotations

from collections.abc import Iterable

from syphsim.errors import listing
from syphsim.expr.parser import stem
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Role
from syphsim.model.scenario import Scenario
from syphsim.model.structure.counters import Tie, is_named_as_count
from syphsim.model.structure.pathways import Pathways


def about_ties(scenario: Scenario) -> list[str]:
    """One for each choice that was made by a name, a description or the order of the compartments."""
    model = scenario.model
    needs_disease_free_state = bool(model.infected) and model.disease_free is None
    several_targets = any(len(flow.targets) > 1 for flow in model.flows)
    named_as_counts = [name for name, about in model.compartments.items() if is_named_as_count(name, about)]
    has_choices = model.equations or several_targets or (scenario.burn_in and named_as_counts)
    if not (needs_disease_free_state or scenario.burn_in) or not has_choices:
        return []
    dynamics = Dynamics(scenario, interventions=False)
    pathways = Pathways(dynamics)
    found = _kept_by_the_burn_in(pathways, named_as_counts) if scenario.burn_in else []
    for tie in _ties(pathways):
        sizes = [sum(scenario.values[dynamics.names[index]] for index in side) for side in tie]
        changes_r0 = needs_disease_free_state and sizes[0] != sizes[1]
        changes_burn_in = bool(scenario.burn_in) and not set(dynamics.dead_ends).isdisjoint(tie.counters)
        if changes_r0 or changes_burn_in:
            found.append(_warning(dynamics, tie, "R0" if changes_r0 else "what the burn-in leaves"))
    return list(dict.fromkeys(found))


def _kept_by_the_burn_in(pathways: Pathways, named_as_counts: list[str]) -> list[str]:
    """Where nobody is born, the dead are people like the immune, and only their name suggests a count."""
    dynamics = pathways.dynamics
    people = set(dynamics.dead_ends) - pathways.counters - pathways.infected - dynamics.declared(*Role)
    kept = dict.fromkeys(stem(name) for name in named_as_counts if dynamics.index[name] in people)
    return [
        f"{name} holds people, so it keeps those who enter it in the burn-in. To count the run alone, give it "
        "`role: counter`. `role: population` confirms that it keeps them."
        for name in kept
    ]


def _ties(named: Pathways) -> list[Tie]:
    nameless = Pathways(named.dynamics, use_names=False)
    ties = list(named.receivers.ties)
    known = {index for tie in ties for side in tie for index in side}
    ties += [Tie([], [index]) for index in sorted(named.apart - nameless.apart - known)]
    ties += [Tie([index], []) for index in sorted(nameless.apart - named.apart - known)]
    return ties


def _warning(dynamics: Dynamics, tie: Tie, result: str) -> str:
    def names(indices: Iterable[int]) -> str:
        return listing(dict.fromkeys(stem(dynamics.names[index]) for index in indices))

    readings = [f"{names(tie.people)} to hold people"] if tie.people else []
    readings += [f"{names(tie.counters)} to be a counter"] if tie.counters else []
    return (
        f"The model's structure does not show whether {names([*tie.people, *tie.counters])} holds people or only "
        f"counts them, and that can change {result}. Going by names, syphsim takes {' and '.join(readings)}. "
        "To settle it, give the compartment `role: population` or `role: counter`"
        + (", or give the model its `disease_free` state." if result == "R0" else ".")
    )
