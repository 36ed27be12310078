"""`fit --bayes`: Bayesian calibration, from the prior predictive check to the summaries and warnings."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from syphsim import limits
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.r0 import Reproduction, reproduction
from syphsim.analysis.sampling import interval
from syphsim.analysis.tables import frame
from syphsim.arrays import Array
from syphsim.errors import ComputationError, InputError, collect_warnings, listing, warn
from syphsim.inference import predictive, summaries
from syphsim.inference.convergence import LEAST_ESS, MOST_RHAT
from syphsim.inference.diagnostics import check_autocorrelation, check_outliers
from syphsim.inference.fitted import at_estimates, with_draws, with_reported
from syphsim.inference.observations import Observations
from syphsim.inference.posterior import ObservationModel, Posterior, Unknowns
from syphsim.inference.predictive import IntervalHoldout, PredictiveCheck, PredictiveSample
from syphsim.inference.problem import set_up, without_impossible_rows
from syphsim.inference.smc import PosteriorSample, Sampler
from syphsim.inference.summaries import Marginal, Mode
from syphsim.model.fit import FitPlan
from syphsim.model.likelihoods import LIKELIHOODS, as_likelihood
from syphsim.model.scenario import Scenario
from syphsim.reportable import Reportable
from syphsim.solvers.ode.integrate import integrate
from syphsim.solvers.workers import Workers

_PREDICTIVE_DRAWS = 2048  # behind each predictive check
_PRIOR_DRAWS = 50_000  # to plot beside the posterior
_LEAST_BUDGET = 50_000


@dataclass(frozen=True)
class Calibration(Reportable, report="bayes"):
    """`posterior` has each unknown, and `r0`. `draws` has `chain`, `draw` and the unknowns, one particle after another.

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
    checks: list[PredictiveCheck]
    mape: float
    holdout: IntervalHoldout | None
    runs: int
    failed: int
    warnings: tuple[str, ...] = ()

    @property
    def converged(self) -> bool:
        """Whether R-hat and the effective sample sizes met their limits."""
        return not self.shortfall

    @property
    def r0(self) -> float | None:
        """The posterior median."""
        return self.posterior["r0"].median if len(self.r0_draws) else None


def calibrate(scenario: Scenario, holdout: int, samples: int, budget: int, seed: int, workers: Workers) -> Calibration:
    """Sample the posterior of the scenario's `fit` parameters, within a `budget` of model runs.

    The fitted scenario keeps so many `samples`. The last `holdout` times of each series are left out of the fit.
    """
    _check_sizes(scenario, samples, budget)
    with collect_warnings() as warnings:
        warn(*scenario.warnings)
        result = _calibrate(scenario, holdout, samples, budget, seed, workers)
    return replace(result, warnings=tuple(warnings))


def _calibrate(scenario: Scenario, holdout: int, samples: int, budget: int, seed: int, workers: Workers) -> Calibration:
    rng = np.random.default_rng([seed, _PREDICTIVE_DRAWS])
    problem, data, scenario = set_up(_with_likelihoods(scenario), holdout)
    problem, data, trials = without_impossible_rows(problem, data, problem.trials(10, seed))
    training, is_training = data.training(), ~data.held_out
    unknowns = Unknowns(problem.plan, training)
    model = ObservationModel(problem.scenario, unknowns, data)
    prior_predictive = _prior_predictive(model, rng)

    make_density = functools.partial(Posterior, problem.scenario, problem.plan, training)
    sample = Sampler(make_density, seed, budget, workers).sample()
    points = sample.points.reshape(-1, len(unknowns.names))
    values = unknowns.values(points)
    shuffled = rng.permutation(len(points))

    modes = summaries.split_modes(points.T, values)
    best = summaries.point_estimate(points[modes[0]], sample.log_densities.ravel()[modes[0]], make_density())
    estimates = dict(zip(unknowns.fitted, unknowns.values(best[None])[:, 0].tolist(), strict=False))
    fitted = at_estimates(scenario, estimates)
    posterior = summaries.marginals(unknowns, values, sample.convergence)
    linearization = Linearization(fitted)
    r0, r0_draws = reproduction(linearization), np.empty(0)
    if r0.value is not None and "r0" not in posterior:
        r0_marginal, r0_draws = summaries.r0_marginal(fitted, unknowns, sample.points)
        if r0_marginal:
            posterior["r0"] = r0_marginal

    posterior_predictive = PredictiveSample.of(model, values[:, shuffled[:_PREDICTIVE_DRAWS]], rng)
    checks = predictive.predictive_checks(model, prior_predictive, posterior_predictive)
    residuals = _residual_table(scenario, data, prior_predictive, posterior_predictive)
    median = residuals["period_fitted"].to_numpy()
    predictive_sd = np.maximum(posterior_predictive.replicates.std(axis=1), 1e-9 * np.abs(data.values).max() + 1e-100)

    kept = values[:, shuffled[:samples]]
    fitted = with_draws(fitted, dict(zip(unknowns.fitted, kept, strict=False)))
    fitted = with_reported(fitted, data, model.scales(kept))
    shortfall = _shortfall(sample, unknowns.names, budget)
    if shortfall:
        caution = f"The Bayesian fit of '{scenario.name}' had not converged, so these results cannot be relied on."
        fitted = replace(fitted, cautions=(*fitted.cautions, caution), warnings=(caution,))

    tried = np.hstack([trials.predicted, prior_predictive.means[is_training]])
    _check_sampler(sample, len(modes))
    _check_priors(scenario, problem.plan, unknowns, values, posterior)
    check_outliers(training, median[is_training], tried)
    predictive.warn_of_failed_checks(checks, data, prior_predictive)
    check_autocorrelation(training, ((data.values - median) / predictive_sd)[is_training])
    warn(*integrate(linearization.for_a_run()).warnings, *r0.warnings)

    natural = unknowns.natural(values)
    prior_draws = unknowns.natural(unknowns.values(unknowns.sample_prior(_PRIOR_DRAWS, rng)))
    chain, draw = np.divmod(np.arange(len(points)), len(points) // len(sample.points))
    return Calibration(
        scenario=scenario,
        fitted=fitted,
        method=problem.plan.method,
        shortfall=shortfall,
        posterior=posterior,
        estimates=estimates,
        reproduction=r0,
        modes=[summaries.describe_mode(unknowns.names, natural, members) for members in modes],
        draws=frame({"chain": chain, "draw": draw}, dict(zip(unknowns.names, natural, strict=True))),
        prior_draws=pd.DataFrame(prior_draws.T, columns=unknowns.names),
        r0_draws=r0_draws,
        data=data,
        residuals=residuals,
        checks=checks,
        mape=predictive.mape(median[is_training], training.values),
        holdout=predictive.score_intervals(data, posterior_predictive),
        runs=sample.runs,
        failed=sample.failed,
    )


def _check_sizes(scenario: Scenario, samples: int, budget: int) -> None:
    if not (1 <= samples <= 10_000 and _LEAST_BUDGET <= budget <= limits.BAYES_RUNS):
        remedy = f"Use 1 to 10,000 samples, and a budget of {_LEAST_BUDGET:,} to {limits.BAYES_RUNS:,} runs."
        raise InputError("the number of samples or the budget is out of range.", remedy)
    if scenario.fit and len(scenario.fit.bounds) > limits.BAYES_UNKNOWNS:
        cause = f"the fit has {len(scenario.fit.bounds)} unknowns, and the limit is {limits.BAYES_UNKNOWNS}."
        raise InputError(cause, "Fix some, or tie them together by a factor that they share.")


def _with_likelihoods(scenario: Scenario) -> Scenario:
    if scenario.fit is None or all(source.method in LIKELIHOODS for source in scenario.fit.data):
        return scenario
    warn(
        "Least squares has no likelihood, so errors are taken to be normal, with one sd for each series. "
        "For counts, use `method: negative-binomial`."
    )
    sources = tuple(replace(source, method=as_likelihood(source.method)) for source in scenario.fit.data)
    return replace(scenario, fit=replace(scenario.fit, data=sources))


def _prior_predictive(model: ObservationModel, rng: np.random.Generator) -> PredictiveSample:
    """Refuses priors from which a sampler could not start."""
    unknowns, data = model.unknowns, model.data
    values = unknowns.values(unknowns.sample_prior(_PREDICTIVE_DRAWS, rng))
    prior = PredictiveSample.of(model, values, rng)
    solved = prior.values.shape[1]
    if solved < _PREDICTIVE_DRAWS / 50:
        failures = model.predictor.solve_individually(values[: len(unknowns.fitted), :3]).failures
        reason = next(iter(failures.values()), "it needs too many steps, or a count returns from next to nothing.")
        cause = f"the model could be solved at only {solved} of {_PREDICTIVE_DRAWS:,} draws from the priors"
        raise ComputationError(f"{cause}: {reason}", "Narrow the priors or the bounds.")
    for term, scale in zip(data.terms, model.scales(prior.values), strict=True):
        source, likelihood = term.source, term.likelihood
        if likelihood.scale_name and np.isnan(scale).all():
            cause = f"the {likelihood.scale_name} of '{source.name}' is not above 0 at any draw from the priors."
            raise InputError(cause, "Check its arithmetic and its bounds.", source.place)
        impossible = likelihood.is_impossible(data.values[term.rows, None], prior.means[term.rows]).all(axis=1)
        impossible &= ~data.held_out[term.rows]
        if impossible.any():
            row = term.rows[impossible][0]
            cause = f"no draw from the priors can produce the data: {data.where(row)} has {data.values[row]:g}."
            raise InputError(cause, "Widen the priors, or check what the series `observes`.", source.place)
    return prior


def _residual_table(
    scenario: Scenario, data: Observations, prior: PredictiveSample, posterior: PredictiveSample
) -> pd.DataFrame:
    curves = np.column_stack([np.median(posterior.means, axis=1), posterior.means])
    table = predictive.residual_table(scenario, data, curves, interval(data.accumulated(posterior.replicates))[1:])
    median, lower, upper = interval(data.accumulated(prior.replicates))
    return table.assign(prior_median=median, prior_lower=lower, prior_upper=upper)


def _shortfall(sample: PosteriorSample, names: list[str], budget: int) -> str:
    """Why the sample has not converged, or nothing if it has."""
    if sample.converged:
        return ""
    checks = dict(zip([*names, "the log density"], sample.convergence, strict=True))
    worst_rhat = max(checks, key=lambda name: checks[name].rhat)
    worst_ess = min(checks, key=lambda name: checks[name].progress)
    reason = "tempering had not yet reached the posterior"
    if checks[worst_rhat].rhat >= MOST_RHAT:
        reason = f"R-hat of {worst_rhat} is {checks[worst_rhat].rhat:.3f}, and must be below {MOST_RHAT}"
    elif checks[worst_ess].progress < 1:
        needs = f"the effective sample size of {LEAST_ESS:,} that its bulk and its tails each need"
        reason = f"{worst_ess} has {checks[worst_ess].progress:.0%} of {needs}"
    return f"after its budget of {budget:,} runs, {reason}"


def _check_sampler(sample: PosteriorSample, modes: int) -> None:
    if modes > 1:
        warn(
            f"The posterior has {modes} separate modes, so the data allow different explanations. A mean or median "
            "may lie between them, and fit nothing. fitted.yaml has its values from the largest, and draws from all."
        )
    elif sample.disagreed and sample.converged:
        warn("The MCMC chains disagreed at first, so a better mode may have been missed. Try another --seed.")
    if sample.final_failure_rate > 0.01:
        warn(
            f"The model could not be solved at {sample.final_failure_rate:.1%} of the values tried close to the "
            "posterior. Those are taken to be impossible, which may truncate it."
        )


def _check_priors(
    scenario: Scenario, plan: FitPlan, unknowns: Unknowns, values: Array, posterior: dict[str, Marginal]
) -> None:
    for name, prior, draws in zip(unknowns.fitted, unknowns.priors, values, strict=False):
        marginal, end = posterior[name], summaries.binding_bound(prior, draws)
        if marginal.conflict and marginal.prior:
            warn(
                f"The prior of {name} conflicts with the data, which pull it {marginal.conflict}: to "
                f"{marginal.median:.4g}, from a prior of {marginal.prior['lower']:.4g} to "
                f"{marginal.prior['upper']:.4g}. Check the prior and the model."
            )
        elif end is not None and end not in (0, *scenario.range_of(name)):
            what = "its bound" if end in plan.bounds[name] else "the end of its prior"
            warn(f"The data press {name} against {what}, {end:g}, so that sets its value. Widen it.")
    without_prior = [name for name in unknowns.fitted if name not in plan.priors]
    if weak := [name for name in without_prior if posterior[name].verdict != summaries.SET]:
        warn(
            f"{listing(weak)} has no prior, and is not well identified by the data, so its bounds decide much of its "
            "credible interval. Give it one under `priors`."
        )
