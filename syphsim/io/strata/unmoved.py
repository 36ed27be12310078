"""Which compartments the moves between strata leave alone: a count of deaths neither ages nor dies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from syphsim.errors import listing
from syphsim.expr.inspection import reach
from syphsim.expr.parser import stem
from syphsim.io.strata.flows import moved_by
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Model, Role
from syphsim.model.scenario import Scenario
from syphsim.model.structure.counters import NameHint, is_named_as_count, name_hint, summed_with
from syphsim.model.structure.pathways import Pathways
from syphsim.model.validity import check_values


def roles_under_moves(
    written: Scenario, expand: Callable[[Scenario], Scenario], warnings: list[str]
) -> dict[str, Role]:
    """The declared roles, with the counters that are inferred among the compartments that moves would take from.

    A move would make any of them look like people, so they are read from the model without its moves.
    """
    model, roles = written.model, dict(written.model.roles)
    candidates = _possible_counters(model)
    if not candidates:
        return roles
    unmoved = expand(replace(written, model=replace(model, moves=(), events=(), dropped_events=())))
    check_values(unmoved)
    dynamics = Dynamics(unmoved, interventions=False)
    receiving_nobody = Pathways(dynamics, use_names=False).receiving_nobody
    living = set(range(dynamics.size)) - set(dynamics.dead_ends)
    in_a_total = summed_with(dynamics, living, (dynamics.scope[name] for name in unmoved.model.definitions))
    for name in candidates:
        members, about = {dynamics.index[member] for member in unmoved.covered(name)}, model.compartments[name]
        moves = listing(f"'{move.name}'" for move in model.moves if not move.only and name in moved_by(model, move))
        hint, receives_people = name_hint(name, about), members.isdisjoint(receiving_nobody)
        is_dead_end = members.isdisjoint(living)
        if is_dead_end and (not receives_people or is_named_as_count(name, about)):
            roles[name] = Role.COUNTER
            warnings.append(
                f"{name} looks like a counter of events, so the moves ({moves}) leave it alone. To confirm that, give "
                f"it `role: counter`, or give each move `except: [{name}]`. For people, write `role: population`."
            )
        elif not receives_people or (is_dead_end and members.isdisjoint(in_a_total) and hint is not NameHint.PEOPLE):
            warnings.append(
                f"{name} may hold people or count events, and the moves ({moves}) take from it as from people. "
                "To confirm that, give it `role: population`. For a count, write `role: counter`."
            )
    return roles


def _possible_counters(model: Model) -> list[str]:
    """Those that are moved, with no declared role, and that nobody leaves. Most models have none, and need no more."""
    uses = {name: set(map(stem, formula.names)) for name, formula in model.definitions.items()}
    rates = [*(flow.rate for flow in model.flows), *(move.rate for move in model.moves), *model.equations.values()]
    people = reach((stem(name) for rate in rates for name in rate.names), uses)
    if model.flows:  # a rate may depend on a count, as where behaviour follows the cases so far
        people &= {
            stem(target) for flow in model.flows if flow.sources and len(flow.targets) == 1 for target in flow.targets
        }
    people |= {stem(source) for flow in model.flows for source in flow.sources}
    people |= {stem(move.source) for event in model.events for move in event.moves}
    people |= set(map(stem, model.infected))
    moved = {name for move in model.moves if not move.only for name in moved_by(model, move)}
    return [name for name in model.compartments if name in moved and name not in people and name not in model.roles]
