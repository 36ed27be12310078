"""Warnings about the state from which a run starts, which only a burn-in or the run itself can tell."""

from __future__ import annotations

import numpy as np

from syphsim.io.strata.reciprocity import unreciprocal
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import Jump, memory_names
from syphsim.solvers.ode.solution import Solution


def about_the_start(solution: Solution) -> list[str]:
    """Warnings of a trigger that is true already, and of a burn-in that leaves no infection or stops the clock."""
    dynamics, scenario, state = solution.dynamics, solution.dynamics.scenario, solution.initial_state
    found = [
        f"The test of '{jump.event.name}' is true from the start, so it fires only if that turns false and "
        f"then true again. To fire at once, add `and t >= {scenario.when(scenario.start)}` to it."
        for jump in dynamics.jumps
        if not jump.is_timed and _misses_its_start(solution, jump)
    ]
    if scenario.burn_in is None:
        return found
    if dynamics.infected and state[dynamics.infected].sum() <= 1e-12 * state.sum():
        seeded = dynamics.initial_state()[dynamics.infected].any()
        cause = "Infection dies out in the burn-in" if seeded else "Nobody is infected before the burn-in"
        found.append(f"{cause}, so the run starts with none. To bring it in at a later time, use an event.")
    if Dynamics(scenario, interventions=False).depends_on_time:
        found.append(
            "Rates depend on t, which the burn-in holds at the start. To run through its seasons or trend, "
            "start earlier instead."
        )
    return found + unreciprocal(scenario, dict(zip(dynamics.names, state.tolist(), strict=True)))


def _misses_its_start(solution: Solution, jump: Jump) -> bool:
    """Not for the event of a pair that switches something off, which has nothing to do until the other has fired."""
    if not solution.levels_before([jump.level], solution.dynamics.scenario.start)[0]:
        return False
    setters = [firing.jump for firing in solution.firings if jump.event.set.keys() & firing.jump.event.set.keys()]
    if setters and setters[0] is not jump and not setters[0].is_timed and _acts_at_the_start(solution, setters[0]):
        return False
    return _acts_at_the_start(solution, jump)


def _acts_at_the_start(solution: Solution, jump: Jump) -> bool:
    """Whether firing it then would change any count or parameter."""
    dynamics, start = solution.dynamics, solution.dynamics.scenario.start
    pairs = [(node, dynamics.graph.states[index]) for index, node in jump.after.items()]
    for name in jump.event.set.keys() & dynamics.model.parameters.keys():
        pairs.append((jump.memory[dynamics.memory.index(memory_names(name)[0])], dynamics.unscaled[name]))
    new, old = (solution.levels_before(nodes, start) for nodes in zip(*pairs, strict=True))
    return not np.allclose(new, old, rtol=1e-12, atol=0)
