"""`fit --bayes` from start to end."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from syphsim import limits
from syphsim.analysis.bayes import learning
from syphsim.analysis.bayes.checks import (
    Check,
    IntervalHoldout,
    Predictive,
    about_checks,
    check_series,
    score_intervals,
)
from syphsim.analysis.bayes.diagnostics import LEAST_ESS, MOST_RHAT
from syphsim.analysis.bayes.posterior import Model, Posterior, Unknowns, with_likelihoods
from syphsim.analysis.bayes.sampler import Sample, Sampler
from syphsim.analysis.bayes.summaries import Marginal, Mode, marginals, r0_marginal, typical
from syphsim.analysis.fit.diagnosis import about_runs
from syphsim.analysis.fit.fit import set_up, without_impossible_rows
from syphsim.analysis.fit.fitted import at_estimates, with_draws, with_reported
from syphsim.analysis.fit.observations import Observations
from syphsim.analysis.fit.problem import Problem
from syphsim.analysis.fit.reach import beyond_reach
from syphsim.analysis.fit.scores import mape, residual_table
from syphsim.analysis.frames import frame
from syphsim.analysis.reproduction.invasion import Invasion
from syphsim.analysis.reproduction.r0 import Reproduction, reproduction
from syphsim.analysis.uncertainty.sampling import interval
from syphsim.arrays import Array
from syphsim.errors import ComputationError, InputError, listing
from syphsim.model.scenario import Scenario
from syphsim.shown import Shown
from syphsim.solve.request import run_carefully
from syphsim.solve.single.integrate import integrate
from syphsim.solve.workers import Workers

_PREDICTIVE = 2048  # draws behind each predictive check
_LEAST_BUDGET = 50_000


@dataclass(frozen=True)
class Calibration(Shown):
    """`posterior` has each unknown, and `r0`. `draws` has `chain`, `draw` and the unknowns, one walker after another.

    `fitted` is the scenario at the `estimates`, which are of the largest mode, with some draws as its uncertainty.
    `shortfall` says what kept it from converging, if anything did.
    """

    scenario: Scenario
    fitted: Scenario
    method: str
    shortfall: str
    posterior: dict[str, Marginal]
    estimates: dict[str, float]
    reproduction: Reproduction
    modes: list[Mode]
    draws: pd.DataFrame
    prior_draws: pd.DataFrame
    r0_draws: Array
    data: Observations
    residuals: pd.DataFrame
    checks: list[Check]
    mape: float
    holdout: IntervalHoldout | None
    runs: int
    failed: int
    warnings: tuple[str, ...]

    @property
    def converged(self) -> bool:
        return not self.shortfall

    @property
    def r0(self) -> float | None:
        """The posterior median."""
        return self.posterior["r0"].median if len(self.r0_draws) else None


def calibrate(scenario: Scenario, holdout: int, samples: int, budget: int, seed: int, workers: Workers) -> Calibration:
    warnings, random = list(scenario.warnings), np.random.default_rng([seed, _PREDICTIVE])
    problem, data, scenario = set_up(_checked(scenario, samples, budget, warnings), holdout, warnings)
    problem, data, (_, tried) = without_impossible_rows(problem, data, problem.trials(10, seed), warnings)
    training = data.only(~data.held_out)
    unknowns = Unknowns(problem.plan, training)
    model = Model(problem.scenario, unknowns, data)
    prior = _prior_predictive(problem, model, unknowns, random)
    target = functools.partial(Posterior, problem.scenario, problem.plan, training)
    sample = Sampler(target, seed, budget, workers).sample()

    points = sample.points.reshape(-1, len(unknowns.names))
    values, order = unknowns.values(points), random.permutation(len(points))
    shown, modes = unknowns.shown(values), learning.modes(points.T, values)
    best = typical(points[modes[0]], sample.log_densities.ravel()[modes[0]], target())
    estimates = dict(zip(unknowns.fitted, unknowns.values(best[None])[:, 0].tolist(), strict=False))
    fitted = at_estimates(scenario, estimates)
    invasion, posterior = Invasion(fitted), marginals(unknowns, values, sample.mixing)
    r0, r0_draws = reproduction(invasion), np.empty(0)
    if r0.value is not None and "r0" not in posterior:
        of_r0, r0_draws = r0_marginal(fitted, unknowns, sample.points, warnings)
        posterior |= {"r0": of_r0} if of_r0 else {}

    expected = Predictive.of(model, values[:, order[:_PREDICTIVE]], random)
    checks, table = check_series(model, data, prior, expected), _residuals(scenario, data, prior, expected)
    middle, seen = table["period_fitted"].to_numpy(), ~data.held_out
    shortfall, kept = _shortfall(sample, unknowns.names, budget), values[:, order[:samples]]
    fitted = with_draws(fitted, dict(zip(unknowns.fitted, kept, strict=False)))
    fitted = with_reported(fitted, data, model.scales(kept))
    if shortfall:
        caution = f"The Bayesian fit of '{scenario.name}' had not converged, so these results cannot be relied on."
        fitted = replace(fitted, cautions=(*fitted.cautions, caution), warnings=(caution,))
    warnings += _about_the_sample(sample, len(modes)) + _about_the_priors(scenario, unknowns, values, posterior)
    warnings += beyond_reach(problem.criterion, middle[seen], np.hstack([tried, prior.means[seen]]))
    warnings += about_checks(checks, data, prior)
    scatter = np.maximum(expected.data.std(axis=1), 1e-9 * np.abs(data.values).max() + 1e-100)
    warnings += about_runs(training, ((data.values - middle) / scatter)[seen])
    warnings += [*integrate(invasion.for_a_run()).warnings, *r0.warnings]
    chains, draws = np.divmod(np.arange(len(points)), len(points) // len(sample.points))
    return Calibration(
        scenario=scenario,
        fitted=fitted,
        method=problem.plan.method,
        shortfall=shortfall,
        posterior=posterior,
        estimates=estimates,
        reproduction=r0,
        modes=[_mode(unknowns.names, shown, members) for members in modes],
        draws=frame({"chain": chains, "draw": draws}, dict(zip(unknowns.names, shown, strict=True))),
        prior_draws=pd.DataFrame(
            unknowns.shown(unknowns.values(unknowns.from_prior(50_000, random))).T, None, unknowns.names
        ),
        r0_draws=r0_draws,
        data=data,
        residuals=table,
        checks=checks,
        mape=mape(middle[seen], training.values),
        holdout=score_intervals(data, expected),
        runs=sample.runs,
        failed=sample.failed,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _checked(scenario: Scenario, samples: int, budget: int, warnings: list[str]) -> Scenario:
    """With a likelihood for every series."""
    if not (1 <= samples <= 10_000 and _LEAST_BUDGET <= budget <= limits.BAYES_RUNS):
        remedy = f"Use 1 to 10,000 samples, and a budget of {_LEAST_BUDGET:,} to {limits.BAYES_RUNS:,} runs."
        raise InputError("the number of samples or the budget is out of range.", remedy)
    if scenario.fit is None:
        return scenario
    if len(scenario.fit.bounds) > limits.BAYES_UNKNOWNS:
        cause = f"the fit has {len(scenario.fit.bounds)} unknowns, and the limit is {limits.BAYES_UNKNOWNS}."
        raise InputError(cause, "Fix some, or tie them together by a factor that they share.")
    if scenario.fit.method == "least-squares":
        warnings.append(
            "Least squares has no likelihood, so errors are taken to be normal, with one sd for each series. "
            "For counts, use `method: negative-binomial`."
        )
    return replace(scenario, fit=with_likelihoods(scenario.fit))


def _prior_predictive(problem: Problem, model: Model, unknowns: Unknowns, random: np.random.Generator) -> Predictive:
    """Refuses priors from which a sampler could not start."""
    values = unknowns.values(unknowns.from_prior(_PREDICTIVE, random))
    prior, count = Predictive.of(model, values, random), len(unknowns.fitted)
    if prior.values.shape[1] < _PREDICTIVE / 50:
        failures = run_carefully(problem.scenario, unknowns.fitted, model.request, values[:count, :3]).failures
        reason = next(iter(failures.values()), "it needs too many steps, or a count returns from next to nothing.")
        cause = f"the model could be solved at only {prior.values.shape[1]} of {_PREDICTIVE:,} draws from the priors"
        raise ComputationError(f"{cause}: {reason}", "Narrow the priors or the bounds.")
    observed = problem.criterion.data
    for part, own, scale in zip(problem.criterion.parts, model.parts, model.scales(prior.values), strict=True):
        means = prior.means[own.rows[: len(part.rows)]]
        if part.family.scale_name and np.isnan(scale).all():
            cause = f"the {part.family.scale_name} of '{part.source.name}' is not above 0 at any draw from the priors."
            raise InputError(cause, "Check its arithmetic and its bounds.", part.source.place)
        never = part.family.is_impossible(observed.values[part.rows, None], means).all(axis=1)
        for row in part.rows[never][:1]:
            cause = f"no draw from the priors can produce the data: {observed.where(row)} has {observed.values[row]:g}."
            raise InputError(cause, "Widen the priors, or check what the series `observes`.", part.source.place)
    return prior


def _residuals(scenario: Scenario, data: Observations, prior: Predictive, posterior: Predictive) -> pd.DataFrame:
    curves = np.column_stack([np.median(posterior.means, axis=1), posterior.means])
    table = residual_table(scenario, data, curves, interval(data.accumulated(posterior.data))[1:])
    median, lower, upper = interval(data.accumulated(prior.data))
    return table.assign(prior_median=median, prior_lower=lower, prior_upper=upper)


def _mode(names: list[str], shown: Array, members: Array) -> Mode:
    medians = np.median(shown[:, members], axis=1).tolist()
    return Mode(len(members) / shown.shape[1], dict(zip(names, medians, strict=True)))


def _shortfall(sample: Sample, names: list[str], budget: int) -> str:
    if sample.converged:
        return ""
    checks = dict(zip([*names, "the log density"], sample.mixing, strict=True))
    apart, slow = max(checks, key=lambda name: checks[name].rhat), min(checks, key=lambda name: checks[name].progress)
    reason = "the walkers had not yet reached the posterior"
    if checks[apart].rhat >= MOST_RHAT:
        reason = f"R-hat of {apart} is {checks[apart].rhat:.3f}, and must be below {MOST_RHAT}"
    elif checks[slow].progress < 1:
        needs = f"the {LEAST_ESS:,} effective draws that its bulk and its tails each need"
        reason = f"{slow} has {checks[slow].progress:.0%} of {needs}"
    return f"after its budget of {budget:,} runs, {reason}"


def _about_the_sample(sample: Sample, modes: int) -> list[str]:
    found = []
    if modes > 1:
        found.append(
            f"The posterior has {modes} separate modes, so the data allow different explanations. A mean or median "
            "may lie between them, and fit nothing. fitted.yaml has its values from the largest, and draws from all."
        )
    elif sample.disagreed and sample.converged:
        found.append(
            "The groups of walkers first settled apart, so a better mode may have been missed. Try another --seed."
        )
    if sample.failed_at_last > 0.01:
        found.append(
            f"The model could not be solved at {sample.failed_at_last:.1%} of the values tried close to the posterior. "
            "Those are taken to be impossible, which may cut it short."
        )
    return found


def _about_the_priors(scenario: Scenario, unknowns: Unknowns, values: Array, found: dict[str, Marginal]) -> list[str]:
    warnings, bounds = [], scenario.fit.bounds if scenario.fit else {}
    for name, prior, row in zip(unknowns.fitted, unknowns.priors, values, strict=False):
        own, end = found[name], learning.pressed_bound(prior, row)
        if own.conflict and own.prior:
            warnings.append(
                f"The prior of {name} conflicts with the data, which pull it {own.conflict}: to {own.median:.4g}, from "
                f"a prior of {own.prior['lower']:.4g} to {own.prior['upper']:.4g}. Check the prior and the model."
            )
        elif end is not None and end not in (0, *scenario.range_of(name)):
            what = "its bound" if end in bounds[name] else "the end of its prior"
            warnings.append(f"The data press {name} against {what}, {end:g}, so that sets its value. Widen it.")
    flat = [name for name in unknowns.fitted if scenario.fit and name not in scenario.fit.priors]
    if loose := [name for name in flat if found[name].verdict != learning.SET]:
        warnings.append(
            f"{listing(loose)} has no prior, and the data do not fix it, so its bounds decide much of its interval. "
            "Give it one under `priors`."
        )
    return warnings
