"""The sampler: tempered sequential Monte Carlo (SMC) with preconditioned Crank-Nicolson (pCN) moves.

Independent groups of particles are tempered from the prior to the posterior (Del Moral, Doucet and Jasra 2006). Each
particle then runs as an MCMC chain, in rounds, until the diagnostics pass or the budget ends. A task depends on its
own group alone, so the draws are the same wherever it is done.
"""

from __future__ import annotations

import functools
import math
import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from syphsim.arrays import Array
from syphsim.inference.convergence import LEAST_ESS, MOST_RHAT, Convergence, diagnose, interval_error
from syphsim.inference.mode_search import find_missed_modes
from syphsim.inference.posterior import LogDensity
from syphsim.inference.proposal import Proposal
from syphsim.solvers.workers import Workers

GROUPS = 4
PARTICLES = 256  # in each group
_MOST_STAGES = 300  # of tempering
_WARM_UP_CYCLES = 5  # the most refits of the proposal before the first round
_GOOD_ACCEPTANCE = 0.5  # of independent draws, at which half the steps between refits will do
_WARM_UP_STEPS = 8  # after each refit
_FEWEST_STEPS, _FIRST_ROUND_STEPS = 10, 32
_INTERVAL_ERROR = 0.02  # the Monte Carlo error of an interval's ends, as a share of its width, that shows a long tail
_LONG_TAIL_STEPS = 80  # the round that it then gets, after a second warm-up
_MOST_EXTENSION = 2.5  # times a round's length. For more, a proposal that is refitted to its draws is quicker
_STEPS_PER_TASK = 16
_MOST_KEPT_STEPS = 40  # of a round, after thinning
_DISAGREEING_RHAT = 1.1  # at which the groups have settled in different places

# A state is a point, followed by its log prior and its log likelihood.
_POINT, _LOG_DENSITIES, _LOG_LIKELIHOOD = slice(None, -2), slice(-2, None), -1


@dataclass(frozen=True)
class PosteriorSample:
    """`points` are the last round's, by group, particle, step and unknown.

    `convergence` has the diagnostics of each unknown, and then of the log density. `final_failure_rate` is the share of
    the last round's proposals that could not be solved. If they `disagreed`, the groups were apart in an earlier round.
    """

    points: Array
    log_densities: Array
    convergence: list[Convergence]
    converged: bool
    runs: int
    failed: int
    final_failure_rate: float
    disagreed: bool


@dataclass
class _Group:
    """Particles with random numbers of their own. `log_densities` has their log priors and log likelihoods.

    `trace` has the states of the last run of moves, by step and particle. `inverse_temperature` is the power of the
    likelihood. `step_size` is that of the pCN moves. `independent_share` is the share of independent draws, and
    `acceptance` the share of those that the last tuning step accepted.
    """

    rng: np.random.Generator
    points: Array
    log_densities: Array
    runs: int
    failed: int
    trace: Array
    is_bounded: bool  # whether the points are logits
    inverse_temperature: float = 0.0
    step_size: float = 0.6
    independent_share: float = 0.6
    acceptance: float = 0.0
    proposal: Proposal | None = None

    def states(self) -> Array:
        return np.hstack([self.points, self.log_densities])


class Sampler:
    """`make_density` is sent to each worker. `budget` is the most runs of the model, give or take one stage."""

    def __init__(self, make_density: Callable[[], LogDensity], seed: int, budget: int, workers: Workers) -> None:
        self._prepare = functools.partial(_TaskRunner, make_density)
        self._seed, self._budget = seed, budget
        self._workers, self._quiet_workers = workers, replace(workers, progress=None)
        self._groups: list[_Group] = self._map(_initial_group, [(seed, number) for number in range(GROUPS)])
        self._usual_steps = 30 + self._groups[0].points.shape[1] ** 2  # after tempering, for the progress bar

    def sample(self) -> PosteriorSample:
        """Temper, warm up, and sample in ever longer rounds. Only the last round is kept."""
        self._temper()
        self._warm_up(self._search_for_modes())
        steps = max(_FEWEST_STEPS, min(self._steps_needed, _FIRST_ROUND_STEPS, self._steps_left))
        earlier: list[Convergence] = []
        while True:
            runs_before, failed_before = self._runs, self._failed
            trace, checks = self._round(steps)
            is_tempered = all(group.inverse_temperature == 1 for group in self._groups)
            converged = is_tempered and all(check.passes for check in checks)
            can_afford_more = steps < _LONG_TAIL_STEPS < self._steps_left - _WARM_UP_CYCLES * _WARM_UP_STEPS
            if converged and can_afford_more and self._interval_error(trace, checks) > _INTERVAL_ERROR:
                for _ in range(_WARM_UP_CYCLES):
                    self._adapt(modes=[], pool=True)
                steps = _LONG_TAIL_STEPS
                continue
            if converged or self._steps_left < _FIRST_ROUND_STEPS + _WARM_UP_STEPS:
                return PosteriorSample(
                    points=trace[..., _POINT],
                    log_densities=trace[..., _LOG_DENSITIES].sum(axis=3),
                    convergence=checks,
                    converged=converged,
                    runs=self._runs,
                    failed=self._failed,
                    final_failure_rate=(self._failed - failed_before) / (self._runs - runs_before),
                    disagreed=any(check.rhat > _DISAGREEING_RHAT for check in earlier),
                )
            earlier += checks
            progress = max(min(check.progress for check in checks), 1e-9)
            steps = int(steps * np.clip(1.3 / progress, 1.5, 3))
            if 2 * steps >= self._steps_left:  # there would be no room for a longer round after it
                steps = self._steps_left - _WARM_UP_STEPS
            self._adapt(modes=[], pool=any(check.groups_differ for check in earlier))

    def _map(self, action: Callable[..., Any], subjects: Sequence[Any], **options: Any) -> list[Any]:
        """`action(subject, density, **options)` for each subject, on the workers."""
        return list(self._quiet_workers.map(self._prepare, [(action, subject, options) for subject in subjects], ""))

    @property
    def _runs(self) -> int:
        return sum(group.runs for group in self._groups)

    @property
    def _failed(self) -> int:
        return sum(group.failed for group in self._groups)

    @property
    def _steps_left(self) -> int:
        return int(self._budget - self._runs) // (GROUPS * PARTICLES)

    @property
    def _acceptance(self) -> float:
        return float(np.mean([group.acceptance for group in self._groups]))

    @property
    def _steps_needed(self) -> int:
        """An independence sampler that accepts the share a gives about a/(2 - a) effective draws a step."""
        acceptance = max(self._acceptance, 0.01)
        return math.ceil(1.2 * LEAST_ESS / (GROUPS * PARTICLES) * (2 - acceptance) / acceptance)

    def _report(self, label: str, steps_to_come: float) -> None:
        """Report progress in runs of the model. What is still to come is a forecast, which may grow."""
        self._workers.report(label, self._runs, self._runs + round(steps_to_come * GROUPS * PARTICLES))

    def _temper(self) -> None:
        for stage in range(_MOST_STAGES):
            lowest = min(group.inverse_temperature for group in self._groups)
            if lowest == 1 or (stage and self._steps_left < _STEPS_PER_TASK + 2 * _WARM_UP_STEPS):
                return
            self._report("Tempering", self._usual_steps)
            unfinished = [index for index, group in enumerate(self._groups) if group.inverse_temperature < 1]
            tempered = self._map(_tempering_stage, [self._groups[index] for index in unfinished])
            for index, group in zip(unfinished, tempered, strict=True):
                self._groups[index] = group

    def _search_for_modes(self) -> list[Array]:
        if self._steps_left <= 2 * (_FIRST_ROUND_STEPS + _WARM_UP_CYCLES * _WARM_UP_STEPS):
            return []
        self._report("Looking for other modes", self._usual_steps)
        ((modes, runs),) = self._map(_mode_search, self._groups[:1], seed=self._seed)
        self._groups[0].runs += runs
        return modes

    def _warm_up(self, modes: list[Array]) -> None:
        """Refit the proposal several times, since each refit reaches further into a long tail.

        The `modes` are left out of the last refit, as any that matter have particles by then.
        """
        self._groups = self._map(_run_chains, self._groups, steps=4, tune=True)
        cycles = int(np.clip((self._steps_left - _FIRST_ROUND_STEPS) // _WARM_UP_STEPS, 1, _WARM_UP_CYCLES))
        for cycle in range(1, cycles + 1):
            self._report("Warming up", self._usual_steps)
            mixes_well = not modes and self._acceptance >= _GOOD_ACCEPTANCE
            self._adapt(modes if cycle < cycles else [], False, _WARM_UP_STEPS // 2 if mixes_well else _WARM_UP_STEPS)

    def _adapt(self, modes: list[Array], pool: bool, steps: int = _WARM_UP_STEPS) -> None:
        """Refit and tune the proposals. If they `pool` their draws, groups can cross between modes."""
        pooled = np.concatenate([group.trace for group in self._groups]) if pool else None
        self._groups = self._map(_refit_proposal, self._groups, modes=modes, trace=pooled)
        self._groups = self._map(_run_chains, self._groups, steps=steps, tune=True)

    def _round(self, steps: int) -> tuple[Array, list[Convergence]]:
        """States by group, particle and step, and their diagnostics.

        A round that is sound, and falls only a little short, is made longer and not begun again.
        """
        thin = math.ceil(steps / _MOST_KEPT_STEPS)
        wanted, kept = steps // thin, 0
        traces = []
        for _ in range(6):
            while kept < wanted:
                self._report(
                    "Sampling", max((wanted - kept) * thin, self._usual_steps - self._runs / (GROUPS * PARTICLES))
                )
                count = min(wanted - kept, max(1, _STEPS_PER_TASK // thin))
                self._groups = self._map(_run_chains, self._groups, steps=count * thin, thin=thin)
                traces.append(np.array([group.trace for group in self._groups]).transpose(0, 2, 1, 3))
                kept += count
            trace = np.concatenate(traces, axis=2)[:, :, :: math.ceil(kept / (2 * _MOST_KEPT_STEPS))]
            checks = [diagnose(draws) for draws in trace.transpose(3, 0, 1, 2)[_POINT]]
            checks.append(diagnose(trace[..., _LOG_DENSITIES].sum(axis=3).clip(-1e100)))
            progress = min(check.progress for check in checks)
            is_unsound = any(check.rhat >= MOST_RHAT or check.groups_differ for check in checks)
            # Particles that never moved would be one effective draw each, so only what is beyond that grows with steps.
            at_rest = GROUPS * PARTICLES / LEAST_ESS
            needed = math.ceil(1.15 * kept * (1 - at_rest) / max(progress - at_rest, 1e-9))
            if is_unsound or progress >= 1 or needed * thin > _MOST_EXTENSION * steps:
                break
            wanted = min(needed, kept + max(self._steps_left, 0) // thin)
        for group, own in zip(self._groups, trace, strict=True):
            group.trace = own.transpose(1, 0, 2)
        return trace, checks

    def _interval_error(self, trace: Array, checks: list[Convergence]) -> float:
        """The worst among the unknowns, on the scale on which they are reported."""
        points = trace.transpose(3, 0, 1, 2)[_POINT]
        values = special.expit(points) if self._groups[0].is_bounded else points
        return max(interval_error(draws, check.tail_ess) for draws, check in zip(values, checks, strict=False))


class _TaskRunner:
    """Holds a worker's own copy of the density, and runs the functions below with it."""

    def __init__(self, make_density: Callable[[], LogDensity]) -> None:
        self._density = make_density()

    def __call__(self, task: tuple[Callable[..., Any], Any, dict[str, Any]]) -> Any:
        # Arrays that came over a network lie differently in memory, which can change the last digit of a sum.
        action, subject, options = pickle.loads(pickle.dumps(task, protocol=4))
        return action(subject, self._density, **options)


def _initial_group(seed: tuple[int, int], density: LogDensity) -> _Group:
    """Several times as many draws as there will be particles, to make a narrow mode less likely to be missed."""
    rng = np.random.default_rng(seed)
    points = density.sample_prior(4 * PARTICLES, rng)
    log_densities = density(points)
    failed = int(np.isnan(log_densities[:, _LOG_LIKELIHOOD]).sum())
    trace = np.hstack([points, log_densities])[None]
    return _Group(rng, points, log_densities, len(points), failed, trace, is_bounded=density.bounds is not None)


def _tempering_stage(group: _Group, density: LogDensity) -> _Group:
    """One stage of SMC: reweight at a higher inverse temperature, resample, and move until decorrelated."""
    size, rng = group.points.shape[1], group.rng
    states, particles = _flatten(group.trace)
    log_likelihoods = np.nan_to_num(states[:, _LOG_LIKELIHOOD], nan=-1e300, neginf=-1e300)
    log_likelihoods -= log_likelihoods.max()
    ess_share = 0.4 if group.inverse_temperature else 0.15  # the first draws are many, and independent
    remaining = 1 - group.inverse_temperature
    increment = _largest_increment(log_likelihoods, ess_share * (log_likelihoods > -1e299).sum(), remaining)
    group.inverse_temperature = 1.0 if increment == remaining else group.inverse_temperature + increment

    weights = np.exp(increment * log_likelihoods)
    survivors = _systematic_resample(weights, PARTICLES, rng)
    training = _systematic_resample(weights, 150 * size + 150, rng)
    group.points, group.log_densities = states[survivors, _POINT], states[survivors, _LOG_DENSITIES]
    group.proposal = Proposal.fitted(states[training, _POINT], particles[training], density.bounds, rng)

    before, trace = _standardised(group.points), []
    for step in range(1, 8 + size + 1):
        _metropolis_step(group, density, tune=True)
        trace.append(group.states())
        correlation = (before * _standardised(group.points)).mean(axis=0).max()
        if step >= 2 and not correlation > 0.45:
            break
    group.trace = np.array(trace)
    return group


def _mode_search(group: _Group, density: LogDensity, seed: int) -> tuple[list[Array], int]:
    assert group.proposal
    return find_missed_modes(density, group.proposal, group.points, group.log_densities.sum(axis=1), seed)


def _refit_proposal(group: _Group, density: LogDensity, modes: list[Array], trace: Array | None) -> _Group:
    """A closer proposal, from this `trace` or else from the group's own, which also tries these `modes`."""
    size, rng = group.points.shape[1], group.rng
    states, particles = _flatten(group.trace if trace is None else trace)
    subset = rng.permutation(len(states))[: 1000 * size + 1000]
    training = subset[: max(300, 40 * size) * size]  # a shear has more terms in more dimensions
    proposal = Proposal.fitted(states[training, _POINT], particles[training], density.bounds, rng)
    log_posterior = np.nan_to_num(states[subset, _LOG_DENSITIES].sum(axis=1), nan=-np.inf)
    group.proposal = proposal.with_tails(states[subset, _POINT], log_posterior, rng).with_modes(modes, rng)
    return group


def _run_chains(group: _Group, density: LogDensity, steps: int, thin: int = 1, tune: bool = False) -> _Group:
    """Unless it is to `tune`, nothing adapts, so each particle is a Markov chain that is independent of the others."""
    trace = []
    for step in range(1, steps + 1):
        _metropolis_step(group, density, tune)
        if step % thin == 0:
            trace.append(group.states())
    group.trace = np.array(trace)
    return group


def _metropolis_step(group: _Group, density: LogDensity, tune: bool) -> None:
    """One Metropolis-Hastings step for every particle. Tuning aims for pCN moves to be accepted 30% of the time."""
    assert group.proposal
    rng, count = group.rng, len(group.points)
    independent = rng.random(count) < group.independent_share
    jittered = np.minimum(group.step_size * np.exp(rng.uniform(-0.9, 0.5, count)), 0.99)
    proposed, log_hastings = group.proposal.propose(group.points, np.where(independent, 1.0, jittered), rng)

    log_densities = np.full((count, 2), -np.inf)
    in_bounds = np.isfinite(proposed).all(axis=1)
    if in_bounds.any():
        log_densities[in_bounds] = density(proposed[in_bounds])
    group.runs += count
    group.failed += int(np.isnan(log_densities[:, _LOG_LIKELIHOOD]).sum())

    with np.errstate(invalid="ignore"):
        log_prior_ratio, log_likelihood_ratio = (log_densities - group.log_densities).T
        log_acceptance = log_prior_ratio + group.inverse_temperature * log_likelihood_ratio + log_hastings
        accepted = log_acceptance > -rng.standard_exponential(count)  # the logarithm of a uniform number
    group.points = np.where(accepted[:, None], proposed, group.points)
    group.log_densities = np.where(accepted[:, None], log_densities, group.log_densities)

    if tune and 0 < independent.sum() < count:
        pcn_acceptance, independent_acceptance = accepted[~independent].mean(), accepted[independent].mean()
        group.step_size = float(np.clip(group.step_size * math.exp(1.5 * (pcn_acceptance - 0.3)), 1e-3, 0.9))
        group.acceptance = float(independent_acceptance)
        group.independent_share = float(np.clip(2.2 * independent_acceptance, 0.15, 0.85))


def _largest_increment(log_likelihoods: Array, least_ess: float, most: float) -> float:
    """The largest rise in inverse temperature whose weights keep this effective sample size, by bisection."""

    def keeps_enough(increment: float) -> bool:
        weights = np.exp(increment * log_likelihoods)
        return weights.sum() ** 2 >= least_ess * (weights @ weights)

    if keeps_enough(most):
        return most
    low, high = math.log(1e-200), math.log(most)
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if keeps_enough(math.exp(middle)) else (low, middle)
    return math.exp(low)


def _systematic_resample(weights: Array, count: int, rng: np.random.Generator) -> Array:
    cumulative = weights.cumsum()
    positions = (rng.random() + np.arange(count)) / count * cumulative[-1]
    return np.searchsorted(cumulative, positions).clip(0, len(cumulative) - 1)


def _flatten(trace: Array) -> tuple[Array, Array]:
    """A trace's states as rows, one particle after another, and the index of each row's particle."""
    steps, particles, width = trace.shape
    return trace.transpose(1, 0, 2).reshape(-1, width), np.repeat(np.arange(particles), steps)


def _standardised(points: Array) -> Array:
    return (points - points.mean(axis=0)) / (points.std(axis=0) + 1e-300)
