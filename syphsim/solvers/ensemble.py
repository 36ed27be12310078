"""An ensemble: one scenario solved for many sets of values. Sweeps, sensitivity, bands and comparisons all use it."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from syphsim import limits
from syphsim.arrays import Array, chunk_slices
from syphsim.errors import InputError, SyphsimError, warn
from syphsim.expr.expression import TIME, Expression
from syphsim.expr.inspection import reach
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.model.validity import check_values
from syphsim.solvers.ode.extremes import below_zero, peaks
from syphsim.solvers.ode.integrate import integrate
from syphsim.solvers.ode.rk4 import rk4_step
from syphsim.solvers.request import MergedRequest, Outcome, Request
from syphsim.solvers.workers import Workers

T = TypeVar("T")
Deferred = Callable[[], T]
"""Call it for a result. The first call on an ensemble solves for all that has been submitted to it."""

INTEGRATING = 0.9  # the share of a progress bar, of which the rest is for R0
_SMALL_JOB = 240  # members times compartments: up to this, individual runs finish before the kernel is compiled
_STORED_IN_A_PASS = limits.STORED_VALUES // 2


class Ensemble:
    """`values` has a row for each of the `names`, and a column for each member.

    Each reader submits a request. They are merged, so the members are integrated once for all of them. More passes are
    made only where the output would not fit in memory, or where merging would change a result.
    """

    def __init__(self, scenario: Scenario, names: Sequence[str], values: Array, workers: Workers) -> None:
        self.scenario, self.names, self.values, self.workers = scenario, tuple(names), values, workers
        self.count = values.shape[1]
        self._waiting: list[tuple[Request, Callable[[Outcome], None]]] = []

    @cached_property
    def dynamics(self) -> Dynamics:
        """The system with the varied inputs left open, for formulas that are evaluated outside the solver."""
        return Dynamics(self.scenario, self.names)

    @cached_property
    def typical(self) -> Scenario:
        """The scenario at a middling non-zero value of each input, which has the structure that members share."""
        middles = {}
        for name, row in zip(self.names, self.values[:, :: max(1, self.count // 1000)], strict=True):
            ordered = np.sort(row[row != 0])
            middles[name] = ordered[len(ordered) // 2] if len(ordered) else 0.0
        return replace(self.scenario.with_values(middles), uncertainty={}, fit=None)

    @property
    def chunks(self) -> list[slice]:
        """The members of each job. They depend on the ensemble alone, so the number of workers changes no result."""
        width = len(self.scenario.model.compartments)
        return chunk_slices(self.count, 32 * int(np.clip(self.count // 512, 1, max(4, 1024 // width))))

    def varies(self, expressions: Iterable[Expression | None]) -> bool:
        """Return whether any of these expressions is written in terms of a varied input."""
        scenario = self.scenario
        formulas = {**scenario.model.definitions, **scenario.inputs, TIME: scenario.start_expression}
        uses = {name: set(formula.names) for name, formula in formulas.items()}
        used = reach((name for expression in expressions if expression for name in expression.names), uses)
        return any(member in used for name in self.names for member in scenario.covered(name))

    @cached_property
    def span_varies(self) -> bool:
        """Whether members may start or end at different times."""
        return self.varies([self.scenario.start_expression, self.scenario.horizon_expression])

    def submit(self, request: Request, read: Callable[[Outcome], T]) -> Deferred[T]:
        """Queue a request. Its outcome is given to `read` and then freed, and only what that returns is kept."""
        if self._stored(request) > limits.STORED_VALUES:
            raise InputError(
                f"{self.count:,} runs of {request.size:,} numbers each are over the limit of "
                f"{limits.STORED_VALUES:,} numbers.",
                "Ask for fewer samples or measures, or use a larger output_step.",
            )
        results: list[T] = []
        self._waiting.append((request, lambda outcome: results.append(read(outcome))))

        def result() -> T:
            while not results:
                self._make_a_pass()
            return results[0]

        return result

    def solve(self, request: Request) -> Outcome:
        """Return the outcome of a request."""
        return self.submit(request, lambda outcome: outcome)()

    def _members(self, request: Request) -> int:
        return min(self.count, request.most_members or self.count)

    def _stored(self, request: Request) -> int:
        return self._members(request) * request.size

    def _make_a_pass(self) -> None:
        """Answer the first waiting request, and every other that can share its integration."""
        batch, later = self._waiting[:1], []
        stored = self._stored(batch[0][0])
        for request, read in self._waiting[1:]:
            if stored + self._stored(request) <= _STORED_IN_A_PASS and self._can_merge(batch[0][0], request):
                batch.append((request, read))
                stored += self._stored(request)
            else:
                later.append((request, read))
        self._waiting = later
        outcomes = self._integrate([request for request, _ in batch])
        for _, read in batch:
            read(outcomes.pop(0))

    def _can_merge(self, first: Request, second: Request) -> bool:
        if not (first.size and second.size):
            return False
        if first.times is not None and first.times is second.times:
            return True
        # Other output times would cut RK4's fixed steps short, and members with their own ends share no last time.
        return self.scenario.solver.method != "rk4" and not self.span_varies

    def _integrate(self, requests: list[Request]) -> list[Outcome]:
        count = max(map(self._members, requests))
        outcomes = [Outcome.blank(request, self._members(request)) for request in requests]
        if not requests[0].size:
            outcomes[0].pending[:] = False
            return outcomes
        self.scenario.require_horizon()  # a fault that every member shares is the user's to mend, and no failed run
        if self.scenario.solver.method == "rk4":
            rk4_step(self.scenario)
        merged = MergedRequest(self.scenario, requests) if len(requests) > 1 else None
        request = merged.request if merged else requests[0]
        pending = np.ones(count, bool)

        def run(
            job: Callable[..., Callable[[Array], Outcome]], groups: list[Array], label: str, compiled: bool
        ) -> None:
            prepare = functools.partial(job, self.typical, self.names, request)
            results = self.workers.part(0, INTEGRATING).map(
                prepare, [self.values[:, group] for group in groups], label, compiled
            )
            for index, result in enumerate(results):
                pending[groups[index]] = result.pending
                for outcome, part in zip(outcomes, merged.split(result) if merged else [result], strict=True):
                    outcome.take(groups[index], part)

        is_large_job = count * max(len(self.scenario.model.compartments), 8) > _SMALL_JOB
        if is_large_job:
            members = np.arange(count)
            run(_compiled_job, [members[chunk] for chunk in self.chunks if chunk.start < count], "Running", True)
        if pending.any():
            members = np.flatnonzero(pending)
            label = "Solving difficult members" if is_large_job else "Running"
            run(_individual_job, [members[piece] for piece in chunk_slices(len(members), 8)], label, False)
        for outcome in outcomes:
            self._recover_before_failures(outcome)
        return outcomes

    def _recover_before_failures(self, outcome: Outcome) -> None:
        """A member that fails late still has earlier results, so a request that ends sooner is solved alone."""
        request = outcome.request
        if not outcome.failures or request.times is None or request.times[-1] >= self.scenario.end:
            return
        failed = np.array(sorted(outcome.failures))
        groups = [failed[piece] for piece in chunk_slices(len(failed), 256)]
        prepare = functools.partial(_compiled_job, self.typical, self.names, request)
        results = self.workers.map(prepare, [self.values[:, group] for group in groups], "Solving difficult members")
        for index, result in enumerate(results):
            recovered = groups[index][~result.pending]
            outcome.numbers[:, recovered] = result.numbers[:, ~result.pending]
            for member in recovered.tolist():
                del outcome.failures[member]


def _compiled_job(scenario: Scenario, names: tuple[str, ...], request: Request) -> Callable[[Array], Outcome]:
    from syphsim.solvers.engine import Engine

    return Engine(scenario, names, request)


def _individual_job(scenario: Scenario, names: tuple[str, ...], request: Request) -> Callable[[Array], Outcome]:
    return functools.partial(solve_individually, scenario, names, request)


def member_system(scenario: Scenario, names: Sequence[str], values: Array) -> Dynamics:
    """Return the system of one member, with its values checked and folded in."""
    member = scenario.with_values(dict(zip(names, values, strict=True)))
    check_values(member)
    return Dynamics(member)


def solve_individually(scenario: Scenario, names: tuple[str, ...], request: Request, values: Array) -> Outcome:
    """Solve each member as a single run. That suits a small job, copes with hard members, and explains a failure."""
    outcome = Outcome.blank(request, values.shape[1])
    outcome.pending[:] = False
    for member, column in enumerate(values.T):
        try:
            dynamics = member_system(scenario, names, column)
            levels, totals, finals, peaked = request.nodes(dynamics)
            solution = integrate(dynamics)
        except SyphsimError as error:
            outcome.failures[member] = error.cause
            continue
        start, end = dynamics.scenario.start, dynamics.scenario.end
        times = np.array([end]) if request.times is None else request.times
        inside = np.clip(times, start, end)
        periods = solution.integrals(totals, np.append(start, inside), request.closed)
        series = np.vstack([solution.levels(levels, inside), periods])
        series[:, ~np.isclose(times, inside, rtol=1e-14, atol=0)] = np.nan
        numbers = [series.T.ravel()]
        if finals:
            numbers.append(solution.levels(finals, inside[-1:])[:, 0])
        if peaked:
            numbers.append(np.column_stack(peaks(solution, peaked)).ravel())
        outcome.numbers[:, member] = np.concatenate(numbers)
        outcome.negative[member] = bool(below_zero(solution, dynamics.graph.states))
        outcome.coarse[member] = bool(solution.warnings)
    return outcome


def describe_failures(outcome: Outcome) -> str:
    """Return a sentence on how many members failed, with the commonest reason. It is empty if none did."""
    if not outcome.failures:
        return ""
    reason = Counter(outcome.failures.values()).most_common(1)[0][0]
    failed, count = len(outcome.failures), len(outcome.pending)
    return f"{failed:,} of {count:,} runs failed, and have no results. For example, {reason}"


def warn_of_members(scenario: Scenario, outcome: Outcome) -> None:
    """Warn of members that failed, or whose results cannot be trusted."""
    count, coarse = len(outcome.pending), outcome.coarse.sum()
    if outcome.failures:
        warn(describe_failures(outcome))
    if outcome.negative.any():
        warn(f"A compartment goes negative in {outcome.negative.sum():,} of {count:,} runs.")
    if coarse and scenario.solver.method == "rk4":
        warn(f"The RK4 step is too coarse in {coarse:,} of {count:,} runs. Use a smaller one.")
    elif coarse:
        warn(f"In {coarse:,} of {count:,} runs a count returns from below the solver's `atol`.")
