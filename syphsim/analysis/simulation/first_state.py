"""Warnings about the state from which a run starts, which only a burn-in or the run itself can tell."""

from __future__ import annotations

import numpy as np

from syphsim.formats.strata.reciprocity import unreciprocal
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import Jump
from syphsim.solve.single.solution import Solution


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
    dynamics, start = solution.dynamics, solution.dynamics.scenario.start
    if not solution.levels_before([jump.level], start)[0]:
        return False
    new = [*jump.after.values(), *(jump.memory[cell] for cell in list(jump.memory)[::2])]
    parameters = [name for name in jump.event.set if name in dynamics.model.parameters]
    old = [*(dynamics.graph.states[index] for index in jump.after), *(dynamics.unscaled[name] for name in parameters)]
    if np.allclose(solution.levels_before(new, start), solution.levels_before(old, start), rtol=1e-12, atol=0):
        return False
    # In `set: {beta: 4*beta}` it undoes what the other did, if the other is the first to fire.
    relative = {name for name in parameters if name in jump.event.set[name].names}
    setters = [firing.jump for firing in solution.firings if relative & firing.jump.event.set.keys()]
    return not (setters and setters[0] is not jump and not setters[0].is_timed)
