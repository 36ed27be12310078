"""The one way to run many sets of values. Sweeps, sensitivity, bands and comparisons all come through here."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from syphsim import limits
from syphsim.analysis.reproduction.batch import ManyR0
from syphsim.arrays import Array, pieces
from syphsim.errors import InputError
from syphsim.expr.expression import Expression
from syphsim.model.costs import asking_for, discounted, unpriced
from syphsim.model.events import remembered
from syphsim.model.measures import ECONOMIC, R0_END, Measure
from syphsim.model.scenario import Scenario
from syphsim.solvers.individually import solve_individually
from syphsim.solvers.ode.rk4 import rk4_step
from syphsim.solvers.request import Outcome, Request
from syphsim.solvers.workers import Workers

_SMALL_JOB = 240  # members times compartments: up to this, individual runs finish before the kernel is compiled


@dataclass(frozen=True)
class Ensemble:
    """A row of `measures` for each measure and a column for each member, NaN where it could not be had."""

    measures: dict[str, Array]
    failed: Array
    warnings: tuple[str, ...]


class _Job:
    def __init__(self, scenario: Scenario, names: tuple[str, ...], request: Request, r0: bool, compiled: bool) -> None:
        self._request = request
        self._r0 = ManyR0(scenario, names) if r0 else None
        self._engine = None
        if compiled and request.size:
            from syphsim.solvers.engine import Engine

            self._engine = Engine(scenario, names, request)

    def __call__(self, values: Array) -> tuple[Outcome, Array | None]:
        outcome = self._engine(values) if self._engine else Outcome.blank(self._request, values.shape[1])
        outcome.pending &= self._request.size > 0
        return outcome, self._r0(values) if self._r0 else None


def _individual_job(scenario: Scenario, names: tuple[str, ...], request: Request) -> functools.partial[Outcome]:
    return functools.partial(solve_individually, scenario, names, request)


def _typical(scenario: Scenario, names: tuple[str, ...], values: Array) -> Scenario:
    """The scenario at a middling non-zero value of each input, which has the structure that members share."""
    middles = {}
    for name, row in zip(names, values[:, :: max(1, values.shape[1] // 1000)], strict=True):
        ordered = np.sort(row[row != 0])
        middles[name] = ordered[len(ordered) // 2] if len(ordered) else 0.0
    return replace(scenario.with_values(middles), uncertainty={}, fit=None)


def run_members(
    scenario: Scenario, names: Sequence[str], values: Array, request: Request, workers: Workers, r0: bool = False
) -> tuple[Outcome, Array]:
    """The request, and R0 if asked, for each column of values."""
    count, names = values.shape[1], tuple(names)
    if count * request.size > limits.STORED_VALUES:
        raise InputError(
            f"{count:,} runs of {request.size:,} numbers each are over the limit of {limits.STORED_VALUES:,} numbers.",
            "Ask for fewer samples or measures, or use a larger output_step.",
        )
    if request.size:  # a fault that every member shares is the user's to mend, and no failure of a run
        scenario.require_horizon()
        if scenario.solver.method == "rk4":
            rk4_step(scenario)
    typical, width = _typical(scenario, names, values), len(scenario.model.compartments)
    compiled = count * max(width, 8) > _SMALL_JOB
    # Chunks depend on the job alone, so that the number of workers cannot change a result.
    chunks = pieces(count, 32 * int(np.clip(count // 512, 1, max(4, 1024 // width))))
    outcome, radii = Outcome.blank(request, count), np.full(count, np.nan)
    prepare = functools.partial(_Job, typical, names, request, r0, compiled)
    results = workers.map(prepare, [values[:, chunk] for chunk in chunks], "Running")
    for index, (part, radius) in enumerate(results):
        outcome.take(np.arange(chunks[index].start, chunks[index].stop), part)
        radii[chunks[index]] = np.nan if radius is None else radius
    pending = np.flatnonzero(outcome.pending)
    groups = [pending[piece] for piece in pieces(len(pending), 8)]
    if groups:
        careful = functools.partial(_individual_job, typical, names, request)
        label = "Solving difficult members" if compiled else "Running"
        for index, part in enumerate(workers.map(careful, [values[:, g] for g in groups], label, compiled=False)):
            outcome.take(groups[index], part)
    return outcome, radii


def evaluate(
    scenario: Scenario, names: Sequence[str], values: Array, measures: Sequence[Measure], workers: Workers
) -> Ensemble:
    """Each measure for each column of values."""

    def targets(*kinds: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(measure.target for measure in measures if measure.kind in kinds))

    memory = tuple(remembered(scenario.model)) if R0_END in measures else ()
    rates = _economic_rates(scenario, names, values) if set(measures) & set(ECONOMIC) else ()
    request = Request(targets("final") + memory, (*targets("total"), *rates), targets("peak", "peak_time"))
    wants_r0 = any(not measure.needs_run and measure != R0_END for measure in measures)
    outcome, r0 = run_members(scenario, names, values, request, workers, wants_r0)
    r0[list(outcome.failures)] = np.nan
    found = {}
    for measure in measures:
        if measure in ECONOMIC:
            row = outcome.totals[len(targets("total")) + ECONOMIC.index(measure), 0]
        elif measure == R0_END:
            set_by_events = np.nan_to_num(outcome.levels[len(request.levels) - len(memory) :, 0], nan=1.0)
            at_end = np.vstack([values, set_by_events])
            row = run_members(scenario.at_end(), [*names, *memory], at_end, Request(), workers, r0=True)[1]
            row[list(outcome.failures)] = np.nan
        elif not measure.needs_run:
            row = r0 if measure.kind == "r0" else r0**2
        elif measure.kind == "final":
            row = outcome.levels[request.levels.index(measure.target), 0]
        elif measure.kind == "total":
            row = outcome.totals[request.totals.index(measure.target), 0]
        else:
            row = outcome.peaks[request.peaks.index(measure.target), int(measure.kind == "peak_time")]
        found[str(measure)] = np.where(np.isfinite(row), row, np.nan)
    failed = np.zeros(values.shape[1], bool)
    failed[list(outcome.failures)] = True
    warnings = member_warnings(scenario, outcome)
    for name, row in found.items():
        if gaps := int((np.isnan(row) & ~failed).sum()):
            command = "r0 --at end" if name == "r0_end" else "r0"
            hint = f" `syphsim {command}` with those values says why." if name.startswith("r0") else ""
            warnings.append(f"{name} is not defined in {gaps:,} of {len(row):,} runs.{hint}")
    return Ensemble(found, failed, tuple(warnings))


def _economic_rates(scenario: Scenario, names: Sequence[str], values: Array) -> tuple[Expression, Expression]:
    if missing := [name for own in unpriced(_typical(scenario, tuple(names), values)) for name in own]:
        raise InputError(f"the cost of '{scenario.name}' is not known.", asking_for(scenario, missing))
    return discounted(scenario)


def member_warnings(scenario: Scenario, outcome: Outcome) -> list[str]:
    count, found = len(outcome.pending), []
    if outcome.failures:
        reason = Counter(outcome.failures.values()).most_common(1)[0][0]
        found.append(f"{len(outcome.failures):,} of {count:,} runs failed, and have no results. For example, {reason}")
    if outcome.negative.any():
        found.append(f"A compartment goes negative in {outcome.negative.sum():,} of {count:,} runs.")
    if outcome.coarse.any() and scenario.solver.method == "rk4":
        found.append(f"The RK4 step is too coarse in {outcome.coarse.sum():,} of {count:,} runs. Use a smaller one.")
    elif outcome.coarse.any():
        found.append(f"In {outcome.coarse.sum():,} of {count:,} runs a count returns from below the solver's `atol`.")
    if scenario.solver.stochastic and outcome.request.size:
        found.append("These results are from the model's equations (its mean field), not from stochastic runs.")
    return found
