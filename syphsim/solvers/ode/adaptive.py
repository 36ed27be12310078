"""Adaptive solvers for one run: the methods of scipy's solve_ivp, stepped here so that a stall can be stopped.

The default is LSODA, which switches between Adams and BDF formulas as stiffness comes and goes. Its error control is
almost purely relative, because an infection that falls to 1e-20 and returns must return on time.

For a large model, LSODA's dense Jacobian would cost the cube of the number of compartments. The default is then DOP853,
or Radau with a sparse Jacobian if the model is stiff.
"""

from __future__ import annotations

import itertools
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import ComputationError
from syphsim.expr.graph import STATE
from syphsim.expr.matrices import is_large
from syphsim.expr.operations import JUMPING
from syphsim.model.scenario import Solver
from syphsim.solvers.ode.events import EventHandler, Interpolant, solve_segments
from syphsim.solvers.ode.rhs import RightHandSide
from syphsim.solvers.ode.solution import Firing, Segment
from syphsim.solvers.ode.troughs import RESCALED_ATOL, Group, Rescaling, TroughMonitor

RTOL = 1e-10
FORCED_STEPS = 400  # at least this many steps where a rate depends on t, so that a pulse is not stepped over
_SCIPY_CLASSES = {"lsoda": "LSODA", "rk45": "RK45", "rk23": "RK23", "dop853": "DOP853", "radau": "Radau", "bdf": "BDF"}
_RADAU_RTOL = 1e-8  # for a large model. Radau's error estimate is of low order, so it is far more accurate than this
_MAX_EXPLICIT_STEPS = 1_000  # a large model that needs more, for stability, counts as stiff
_OVERFLOW = 1e150
_MIN_ATOL = 1e-250
_LSODA_LOCK = threading.RLock()


class _Stalled(ComputationError):
    """The solver gave up, but another tolerance or method may succeed."""


class _TroughFound(Exception):
    """Some counts grew again from below the tolerance, so the run must be repeated with them rescaled."""


@contextmanager
def lsoda_lock() -> Iterator[None]:
    """Let only one thread step LSODA at a time, since older versions of scipy keep its state in globals.

    LSODA's own warnings are hidden, because its callers explain a failure in the user's terms.
    """
    with _LSODA_LOCK, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "lsoda")
        yield


@lsoda_lock()
def solve_adaptive(
    rhs: RightHandSide, state: Array, edges: Array, solver: Solver
) -> tuple[list[Segment], str, list[str]]:
    """Return the segments between the edges, the method that solved them, and any warnings.

    If the solver stalls, the run is tried again with a looser absolute tolerance, and then with Radau.
    """
    occupied = state[state > 0]
    smallest, largest = (occupied.min(), occupied.max()) if len(occupied) else (1.0, 1.0)
    method = "lsoda" if solver.method == "auto" else solver.method
    max_step = np.inf
    if solver.method == "auto" and is_large(len(state)):
        stable = _stable_explicit_step(rhs, state, edges)
        method, max_step = ("dop853", stable) if stable else ("radau", np.inf)
    # Rounding in a rate can keep a count near zero from ever meeting a purely relative tolerance.
    floor = min(1e-13 * largest, 1e-7 * smallest)
    # Each attempt is a method, its absolute tolerance, and whether it is strict.
    attempts = [(method, 1e-40 * min(smallest, 1.0), True), (method, floor, False)]
    if solver.atol:
        attempts = [(method, solver.atol, False)]
    if solver.method == "auto":
        attempts.append(("radau", solver.atol or floor, False))
    rescaled: list[Group] = []
    while True:
        method, atol, strict = attempts[0]
        rtol = solver.rtol or (_RADAU_RTOL if method == "radau" and is_large(len(state)) else RTOL)
        options = {"rtol": rtol, "max_step": max_step if method == "dop853" else np.inf}
        attempt = _Attempt(rhs, method, options, atol, strict, rescaled if strict else [])
        try:
            return attempt.solve(state, edges), method, attempt.monitor.warnings()
        except _TroughFound:
            rescaled += attempt.monitor.found
        except _Stalled as error:
            attempts.pop(0)
            if not attempts:
                raise attempt.explain(error) from None
        except ComputationError as error:
            raise attempt.explain(error) from None


class _Attempt:
    """One attempt at a whole run. A `strict` one has the tiny absolute tolerance, and gives up sooner."""

    def __init__(
        self, rhs: RightHandSide, method: str, options: dict[str, Any], atol: float, strict: bool, rescaled: list[Group]
    ) -> None:
        self._rhs, self._method, self._strict = rhs, method, strict
        self._options: dict[str, Any] = {**options, "atol": np.full(len(rhs.live), atol)}
        if method in ("lsoda", "radau", "bdf"):
            self._options["jac"] = rhs.jacobian_of_nonempty if rhs.dynamics.jumps else rhs.jacobian
        if rhs.dynamics.depends_on_time or rhs.dynamics.has_periodic_trigger:
            self._options["max_step"] = min(options["max_step"], rhs.dynamics.scenario.horizon / FORCED_STEPS)
        stored_per_step = (4 if method == "radau" else 8) * len(rhs.live)
        self._steps_left = min(limits.SOLVER_STEPS, limits.STORED_VALUES // stored_per_step)
        self._watched = np.flatnonzero(np.isin(rhs.live, rhs.dynamics.infected)) if strict else np.empty(0, int)
        self._low = 1e15 * atol
        self._reached = False
        self.monitor = TroughMonitor(rhs)
        self._rescaling = Rescaling(rhs, rescaled) if rescaled else None
        self._rescaled = {position for group in rescaled for position in group}
        self._options["atol"][list(self._rescaled)] = RESCALED_ATOL

    def explain(self, error: ComputationError) -> ComputationError:
        """Return the error to show, which blames a trough if one was found."""
        if not self.monitor.found:
            return ComputationError(error.cause, error.remedy, error.place)
        remedy = "Leave out the solver's `atol`, or add a trickle of imported infection."
        return ComputationError(f"{self.monitor.describe()} from rounding error alone.", remedy)

    def solve(self, state: Array, edges: Array) -> list[Segment]:
        """Return the segments between the edges."""
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # a failure is reported in the user's terms
            self._events = EventHandler(self._rhs, state, edges[0])
            return solve_segments(self._rhs, self._events, state, edges, self._segment, self._fire)

    def _fire(self, state: Array, now: float, phase: float) -> tuple[Array, list[Firing]]:
        counts, fired = self._events.fire(state * self._rescaling.factors if self._rescaling else state, now, phase)
        if not fired:
            return state, fired
        if self._rescaling:
            counts = self._rescaling.after_events(state, counts, fired)
        self.monitor.forget(counts == 0)
        return counts, fired

    def _new_stepper(self, elapsed: float, state: Array, length: float) -> Any:
        from scipy import integrate

        first = min(max(_first_step(self._rhs, state, length), 1e-13 * elapsed), length - elapsed)
        create = getattr(integrate, _SCIPY_CLASSES[self._method])
        if self._method == "radau" and is_large(len(state)):
            create = _sparse_radau
        return create(self._rhs, elapsed, state, length, first_step=first, **self._options)

    def _segment(self, origin: Array, start: float, end: float) -> tuple[Segment, Array]:
        """Solve until `end` or a trigger's crossing. Return the segment, and its last state as the solver holds it."""
        _require_finite(self._rhs, 0.0, origin)
        self._steps_left += 200
        length = end - start
        first = origin * self._rescaling.factors if self._rescaling else origin
        rhs = self._rhs
        stepper = self._new_stepper(0.0, origin, length)
        last = origin
        steps, interpolants, factors = [0.0], [], []
        while stepper.status == "running":
            if self._infection_is_vanishing(last):
                self._options["atol"][self._watched] = _MIN_ATOL
                stepper = self._new_stepper(steps[-1], last, length)
                self._watched = self._watched[:0]
            rescaled = self._rescaling.rescale(steps[-1], last) if self._rescaling else None
            if rescaled is not None:
                stepper = self._new_stepper(steps[-1], rescaled, length)
            try:
                stepper.step()
            except ValueError:  # an implicit method met a matrix that is not finite
                stepper.status = "failed"
            if stepper.status == "failed" or not np.abs(stepper.y).max() < _OVERFLOW or stepper.t == steps[-1]:
                raise _failure_error(rhs, steps[-1], last, origin)
            last = stepper.y.copy()
            steps.append(stepper.t)
            interpolants.append(stepper.dense_output())
            if self._rescaling:
                factors.append(self._rescaling.factors)
            crossing = self._crossing(interpolants[-1], steps) if self._events.has_triggers else None
            if crossing:
                steps[-1], last = crossing
            self._check_troughs(steps, last, bool(crossing) or stepper.status != "running")
            if crossing:
                return _DenseOutput(
                    rhs, (start, min(start + steps[-1], end)), steps, interpolants, first, factors
                ), last
            self._steps_left -= 1
            if self._steps_left <= 0 or _is_too_slow(steps, length, self._steps_left, self._strict):
                raise _stall_error(rhs, steps[-1], last, origin, self._method)
        return _DenseOutput(rhs, (start, end), steps, interpolants, first, factors), last

    def _crossing(self, interpolant: Interpolant, steps: list[float]) -> tuple[float, Array] | None:
        """Return the time at which a trigger crosses in the last step, and the state as the solver would hold it."""
        factors = self._rescaling.factors[:, None] if self._rescaling else 1.0
        crossing = self._events.crossing(lambda elapsed: interpolant(elapsed) * factors, steps[-2], steps[-1])
        if crossing and self._rescaling:
            return crossing[0], np.where(
                self._rescaling.factors < 1, interpolant(np.array(crossing[:1]))[:, 0], crossing[1]
            )
        return crossing

    def _check_troughs(self, steps: list[float], state: Array, last: bool) -> None:
        margin = 1e12 if self._strict else 1e7
        self.monitor.step(steps[-1], steps[-1] - steps[-2], state, margin * self._options["atol"], last)
        if self._strict and any(self._rescaled.isdisjoint(group) for group in self.monitor.found):
            raise _TroughFound

    def _infection_is_vanishing(self, state: Array) -> bool:
        """Return whether to tighten the infected compartments' tolerance. To start that tight would cost many steps."""
        if not len(self._watched):
            return False
        high = state[self._watched].max() > self._low
        self._reached = self._reached or high
        return self._reached and not high


def _first_step(rhs: RightHandSide, state: Array, length: float) -> float:
    """Return a tiny first step size, since scipy's guess divides by the tolerance of compartments that start empty."""
    rate = np.abs(rhs(0.0, state)[state != 0] / state[state != 0]).max(initial=0.0)
    return max(1e-12 * length / (1 + rate * length), 1e-200)


def _is_too_slow(steps: list[float], length: float, steps_left: int, strict: bool) -> bool:
    """Return whether progress over the last 5,000 steps is too slow to finish, and is not speeding up.

    Waves that die down later would speed it up, so the last attempts give up only when it is far too slow.
    """
    if len(steps) % 5000 or len(steps) < 10_000:
        return False
    recent, earlier = steps[-1] - steps[-5000], steps[-5000] - steps[-10_000]
    return recent < 2 * earlier and (length - steps[-1]) * 5000 > recent * steps_left * (1 if strict else 200)


def _require_finite(rhs: RightHandSide, elapsed: float, state: Array) -> None:
    if not np.isfinite(rhs(elapsed, state)).all():
        raise ComputationError(
            f"the rate of {rhs.undefined_rates(elapsed, state)} is not a finite number at t = {rhs.start + elapsed:g}.",
            "Look for a division by zero, or the root or logarithm of a negative number.",
        )


def _blow_up_error(rhs: RightHandSide, elapsed: float, state: Array, origin: Array) -> ComputationError | None:
    if np.abs(state).max() < 1e8 * max(np.abs(origin).max(), 1.0):
        return None
    name = rhs.dynamics.names[rhs.live[np.abs(state).argmax()]]
    return ComputationError(
        f"the solution blows up near t = {rhs.start + elapsed:g}: {name} grows without bound.",
        "Check the signs and powers in its rates, or shorten the horizon.",
    )


def _failure_error(rhs: RightHandSide, elapsed: float, state: Array, origin: Array) -> ComputationError:
    return _blow_up_error(rhs, elapsed, state, origin) or _Stalled(
        f"the solver cannot get past t = {rhs.start + elapsed:g}.",
        "A rate is undefined or grows without bound there. Look for a division by zero, "
        "or the root or logarithm of a negative number.",
    )


def _stall_error(rhs: RightHandSide, elapsed: float, state: Array, origin: Array, method: str) -> ComputationError:
    remedy = "A rate may jump or swing very fast there. Smooth it, shorten the horizon, or raise the solver's rtol."
    graph = rhs.dynamics.graph
    nodes = graph.operations(rhs.dynamics.derivatives)
    if any(graph.nodes[node][0] in JUMPING and graph.depends[node] & STATE for node in nodes):
        remedy = (
            "A test of a count may be switching a rate on and off without end. "
            "Smooth it with tanh, or use two events with `when`, one to switch on and one to switch off."
        )
    elif method in ("rk45", "rk23", "dop853"):
        remedy = "The model may be stiff: use `solver: lsoda`."
    return _blow_up_error(rhs, elapsed, state, origin) or _Stalled(
        f"the solver stalls at t = {rhs.start + elapsed:g}: it would need more steps than the limit allows.",
        remedy,
    )


def _stable_explicit_step(rhs: RightHandSide, state: Array, edges: Array) -> float | None:
    """Return the largest step size that is well within an explicit method's stability region, or None if stiff."""
    fastest = 0.0
    rhs.memory = rhs.dynamics.blank_memory.tolist()
    stride = 1 + len(edges) // 20  # so that at most 20 segments are sampled
    for start, end in itertools.islice(itertools.pairwise(edges), 0, None, stride):
        rhs.enter(start, end)
        fastest = max(fastest, np.abs(rhs.bordered(0.0, state).local.diagonal()).max())
    max_steps = min(_MAX_EXPLICIT_STEPS, limits.STORED_VALUES / (16 * len(state)))
    if fastest * (edges[-1] - edges[0]) > 3 * max_steps:
        return None
    return 3 / fastest if fastest else np.inf


def _sparse_radau(rhs: RightHandSide, *arguments: Any, **options: Any) -> Any:
    """Return scipy's Radau stepper. It is given the Jacobian's sparse part, and the sums are added as it factorises."""
    from scipy.integrate import Radau

    latest: list[Any] = []

    def local(elapsed: float, state: Array) -> Any:
        latest[:] = [rhs.bordered(elapsed, state)]
        return latest[0].local

    def factorise(shifted: Any) -> Any:
        solve = latest[0].with_local(-shifted).solver()
        return SimpleNamespace(solve=lambda right: -solve(right))

    stepper = Radau(rhs, *arguments, **options | {"jac": local})
    stepper.lu = factorise
    return stepper


class _DenseOutput(Segment):
    """An adaptive solver's steps as one continuous solution.

    `interpolants` are scipy's dense outputs, one for each step. If counts were rescaled, `factors` has a row for each
    step too.
    """

    def __init__(
        self,
        rhs: RightHandSide,
        span: tuple[float, float],
        steps: list[float],
        interpolants: list[Any],
        first: Array,
        factors: list[Array],
    ) -> None:
        super().__init__(*span, np.array(steps))
        self._rhs = rhs
        self._first = first
        self._factors = np.array(factors)
        is_polynomial = all(hasattr(interpolants[0], name) for name in ("yh", "h", "t"))
        self._evaluate = (
            _LsodaPolynomials(interpolants) if is_polynomial else _StepInterpolants(interpolants, len(first))
        )

    def states(self, elapsed: Array) -> Array:
        step_indices = np.clip(np.searchsorted(self.steps, elapsed) - 1, 0, len(self.steps) - 2)
        result = self._evaluate(step_indices, elapsed)
        if len(self._factors):
            result *= self._factors[step_indices].T
        result[:, elapsed == 0] = self._first[:, None]
        return self._rhs.full(result)


class _StepInterpolants:
    """Evaluates each step's interpolant in turn."""

    def __init__(self, interpolants: list[Any], size: int) -> None:
        self._interpolants, self._size = interpolants, size

    def __call__(self, step_indices: Array, elapsed: Array) -> Array:
        order = np.argsort(step_indices, kind="stable")
        result = np.empty((self._size, len(elapsed)))
        for group in np.split(order, np.flatnonzero(np.diff(step_indices[order])) + 1):
            if len(group):
                result[:, group] = self._interpolants[step_indices[group[0]]](elapsed[group])
        return result


class _LsodaPolynomials:
    """LSODA's interpolants are polynomials about each step's end, so Horner's rule evaluates them all at once."""

    def __init__(self, interpolants: list[Any]) -> None:
        self._ends, self._widths = np.array([(interpolant.t, interpolant.h) for interpolant in interpolants]).T
        self._coefficients = np.zeros(
            (max(interpolant.yh.shape[1] for interpolant in interpolants), len(interpolants), len(interpolants[0].yh))
        )
        for step, interpolant in enumerate(interpolants):
            self._coefficients[: interpolant.yh.shape[1], step] = interpolant.yh.T

    def __call__(self, step_indices: Array, elapsed: Array) -> Array:
        fraction = ((elapsed - self._ends[step_indices]) / self._widths[step_indices])[:, None]
        result = self._coefficients[-1][step_indices]
        for row in self._coefficients[-2::-1]:
            result *= fraction
            result += row[step_indices]
        return result.T
