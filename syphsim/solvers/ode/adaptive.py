"""The adaptive methods behind scipy's solve_ivp, stepped here so that a run that stalls can be stopped.

The default is LSODA, which switches between Adams and BDF formulas as stiffness comes and goes.
Its error control is all but purely relative: an infection that falls to 1e-20 and returns must return on time.
"""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import ComputationError
from syphsim.expr.graph import STATE
from syphsim.expr.matrices import is_large
from syphsim.expr.operations import JUMPING
from syphsim.model.scenario import Solver
from syphsim.solvers.ode import large
from syphsim.solvers.ode.dense import Dense
from syphsim.solvers.ode.field import Field
from syphsim.solvers.ode.firing import Curve, Events, follow
from syphsim.solvers.ode.lsoda import one_at_a_time
from syphsim.solvers.ode.solution import Firing, Segment
from syphsim.solvers.ode.troughs import LIFTED_TOLERANCE, Group, Lift, TroughMonitor

RTOL = 1e-10
FORCED_STEPS = 400  # at least this many steps where a rate depends on t, so that a pulse is not stepped over
_CLASSES = {"lsoda": "LSODA", "rk45": "RK45", "rk23": "RK23", "dop853": "DOP853", "radau": "Radau", "bdf": "BDF"}
_HUGE, _DEEPEST = 1e150, 1e-250


class _Stalled(ComputationError):
    """The solver gave up, and another tolerance or method may not."""


class _Trough(Exception):
    """Some counts grew again from below the tolerance, so the run must be repeated with them lifted."""


@one_at_a_time()
def solve_adaptive(field: Field, state: Array, edges: Array, solver: Solver) -> tuple[list[Segment], str, list[str]]:
    """The segments between the edges, the method that solved them, and any warning."""
    occupied = state[state > 0]
    smallest, largest = (occupied.min(), occupied.max()) if len(occupied) else (1.0, 1.0)
    method, longest = "lsoda" if solver.method == "auto" else solver.method, np.inf
    if solver.method == "auto" and is_large(len(state)):
        stable = large.explicit_step(field, state, edges)
        method, longest = ("dop853", stable) if stable else ("radau", np.inf)
    # Rounding in a rate can keep a count near zero from ever meeting a purely relative tolerance.
    floor = min(1e-13 * largest, 1e-7 * smallest)
    attempts = [(method, 1e-40 * min(smallest, 1.0), True), (method, floor, False)]
    if solver.atol:
        attempts = [(method, solver.atol, False)]
    if solver.method == "auto":
        attempts.append(("radau", solver.atol or floor, False))
    lifted: list[Group] = []
    while True:
        method, atol, strict = attempts[0]
        rtol = solver.rtol or (large.RADAU_RTOL if method == "radau" and is_large(len(state)) else RTOL)
        options = {"rtol": rtol, "max_step": longest if method == "dop853" else np.inf}
        march = _March(field, method, options, atol, strict, lifted if strict else [])
        try:
            return march.over(state, edges), method, march.monitor.warnings()
        except _Trough:
            lifted += march.monitor.found
        except _Stalled as error:
            attempts.pop(0)
            if not attempts:
                raise march.explained(error) from None
        except ComputationError as error:
            raise march.explained(error) from None


class _March:
    """One attempt at a whole run. A `strict` one has the tiny absolute tolerance, and gives up sooner."""

    def __init__(
        self, field: Field, method: str, options: dict[str, Any], atol: float, strict: bool, lifted: list[Group]
    ) -> None:
        self._field, self._method, self._strict = field, method, strict
        self._options: dict[str, Any] = {**options, "atol": np.full(len(field.live), atol)}
        if method in ("lsoda", "radau", "bdf"):
            self._options["jac"] = field.jacobian_of_the_filled if field.dynamics.jumps else field.jacobian
        if field.dynamics.depends_on_time:
            self._options["max_step"] = min(options["max_step"], field.dynamics.scenario.horizon / FORCED_STEPS)
        self._budget = min(
            limits.SOLVER_STEPS, limits.STORED_VALUES // ((4 if method == "radau" else 8) * len(field.live))
        )
        self._watched = np.flatnonzero(np.isin(field.live, field.dynamics.infected)) if strict else np.empty(0, int)
        self._low, self._reached = 1e15 * atol, False
        self.monitor, self._lift = TroughMonitor(field), Lift(field, lifted) if lifted else None
        self._lifted = {position for group in lifted for position in group}
        self._options["atol"][list(self._lifted)] = LIFTED_TOLERANCE

    def explained(self, error: ComputationError) -> ComputationError:
        if not self.monitor.found:
            return ComputationError(error.cause, error.remedy, error.place)
        remedy = "Leave out the solver's `atol`, or add a trickle of imported infection."
        return ComputationError(f"{self.monitor.in_words()} from what is only rounding.", remedy)

    def over(self, state: Array, edges: Array) -> list[Segment]:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # a failure is reported in the user's terms
            self._events = Events(self._field, state, edges[0])
            return follow(self._field, self._events, state, edges, self._segment, self._fire)

    def _fire(self, state: Array, now: float, phase: float) -> tuple[Array, list[Firing]]:
        counts, fired = self._events.fire(state * self._lift.factors if self._lift else state, now, phase)
        if not fired:
            return state, fired
        if self._lift:
            counts = self._lift.after_events(state, counts, fired)
        self.monitor.forget(counts == 0)
        return counts, fired

    def _stepper(self, elapsed: float, state: Array, length: float) -> Any:
        from scipy import integrate

        first = min(max(_first_step(self._field, state, length), 1e-13 * elapsed), length - elapsed)
        kind = getattr(integrate, _CLASSES[self._method])
        kind = large.sparse_radau if self._method == "radau" and is_large(len(state)) else kind
        return kind(self._field, elapsed, state, length, first_step=first, **self._options)

    def _segment(self, origin: Array, start: float, end: float) -> tuple[Segment, Array]:
        """Also gives the state at its end, as the solver holds it."""
        _require_finite(self._field, 0.0, origin)
        self._budget += 200
        length, first = end - start, origin * self._lift.factors if self._lift else origin
        field, stepper, last = self._field, self._stepper(0.0, origin, length), origin
        steps, curves, factors = [0.0], [], []
        while stepper.status == "running":
            if self._infection_is_vanishing(last):
                self._options["atol"][self._watched] = _DEEPEST
                stepper, self._watched = self._stepper(steps[-1], last, length), self._watched[:0]
            if self._lift and (moved := self._lift.moved(steps[-1], last)) is not None:
                stepper = self._stepper(steps[-1], moved, length)
            try:
                stepper.step()
            except ValueError:  # an implicit method met a matrix that is not finite
                stepper.status = "failed"
            if stepper.status == "failed" or not np.abs(stepper.y).max() < _HUGE or stepper.t == steps[-1]:
                raise _breakdown(field, steps[-1], last, origin)
            last = stepper.y.copy()
            steps.append(stepper.t)
            curves.append(stepper.dense_output())
            factors += [self._lift.factors] if self._lift else []
            turn = self._turn(curves[-1], steps) if self._events.has_triggers else None
            if turn:
                steps[-1], last = turn
            self._look_out(steps, last, bool(turn) or stepper.status != "running")
            if turn:
                return Dense(field, (start, min(start + steps[-1], end)), steps, curves, first, factors), last
            self._budget -= 1
            if self._budget <= 0 or _hopeless(steps, length, self._budget, self._strict):
                raise _too_slow(field, steps[-1], last, origin, self._method)
        return Dense(field, (start, end), steps, curves, first, factors), last

    def _turn(self, curve: Curve, steps: list[float]) -> tuple[float, Array] | None:
        """Where a trigger turns in the last step, with the state as the solver would hold it."""
        factors = self._lift.factors[:, None] if self._lift else 1.0
        turn = self._events.crossing(lambda elapsed: curve(elapsed) * factors, steps[-2], steps[-1])
        if turn and self._lift:
            return turn[0], np.where(self._lift.factors < 1, curve(np.array(turn[:1]))[:, 0], turn[1])
        return turn

    def _look_out(self, steps: list[float], state: Array, last: bool) -> None:
        margin = 1e12 if self._strict else 1e7
        self.monitor.step(steps[-1], steps[-1] - steps[-2], state, margin * self._options["atol"], last)
        if self._strict and any(self._lifted.isdisjoint(group) for group in self.monitor.found):
            raise _Trough

    def _infection_is_vanishing(self, state: Array) -> bool:
        """Its tolerance is then lowered again. To start that low would cost many steps while compartments fill."""
        if not len(self._watched):
            return False
        high = state[self._watched].max() > self._low
        self._reached = self._reached or high
        return self._reached and not high


def _first_step(field: Field, state: Array, length: float) -> float:
    """Tiny, since scipy's own guess divides by the tolerance of compartments that start empty."""
    pace = np.abs(field(0.0, state)[state != 0] / state[state != 0]).max(initial=0.0)
    return max(1e-12 * length / (1 + pace * length), 1e-200)


def _hopeless(steps: list[float], length: float, budget: int, strict: bool) -> bool:
    """Whether the pace of the last 5,000 steps is too slow to finish, and is not picking up.

    Waves that die down later would speed it up, so the last attempts give up only when it is far too slow.
    """
    if len(steps) % 5000 or len(steps) < 10_000:
        return False
    recent, earlier = steps[-1] - steps[-5000], steps[-5000] - steps[-10_000]
    return recent < 2 * earlier and (length - steps[-1]) * 5000 > recent * budget * (1 if strict else 200)


def _require_finite(field: Field, elapsed: float, state: Array) -> None:
    if not np.isfinite(field(elapsed, state)).all():
        raise ComputationError(
            f"the rate of {field.undefined(elapsed, state)} is not a finite number at t = {field.start + elapsed:g}.",
            "Look for a division by zero, or the root or logarithm of a negative number.",
        )


def _blown_up(field: Field, elapsed: float, state: Array, origin: Array) -> ComputationError | None:
    if np.abs(state).max() < 1e8 * max(np.abs(origin).max(), 1.0):
        return None
    name = field.dynamics.names[field.live[np.abs(state).argmax()]]
    return ComputationError(
        f"the solution blows up near t = {field.start + elapsed:g}: {name} grows without bound.",
        "Check the signs and powers in its rates, or shorten the horizon.",
    )


def _breakdown(field: Field, elapsed: float, state: Array, origin: Array) -> ComputationError:
    return _blown_up(field, elapsed, state, origin) or _Stalled(
        f"the solver cannot get past t = {field.start + elapsed:g}.",
        "A rate is undefined or grows without bound there. Look for a division by zero, "
        "or the root or logarithm of a negative number.",
    )


def _too_slow(field: Field, elapsed: float, state: Array, origin: Array, method: str) -> ComputationError:
    remedy = "A rate may jump or swing very fast there. Smooth it, shorten the horizon, or raise the solver's rtol."
    graph = field.dynamics.graph
    if any(
        graph.nodes[n][0] in JUMPING and graph.depends[n] & STATE for n in graph.operations(field.dynamics.derivatives)
    ):
        remedy = (
            "A test of a count may be switching a rate on and off without end. "
            "Smooth it with tanh, or use two events with `when`, one to switch on and one to switch off."
        )
    elif method in ("rk45", "rk23", "dop853"):
        remedy = "The model may be stiff: use `solver: lsoda`."
    return _blown_up(field, elapsed, state, origin) or _Stalled(
        f"the solver stalls at t = {field.start + elapsed:g}: it would need more steps than the limit allows.",
        remedy,
    )
