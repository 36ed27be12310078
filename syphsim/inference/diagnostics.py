"""Warnings about a fit: identifiability, residuals, outliers and the search."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from syphsim.arrays import Array
from syphsim.errors import counted, listing, warn
from syphsim.inference.noise import ObservationNoise
from syphsim.inference.observations import Observations
from syphsim.inference.problem import UNREACHABLE_REMEDY, Loss, ParameterTransform
from syphsim.inference.profile import Profile
from syphsim.model.likelihoods import FIT_METHODS

_AT_BOUND = 1e-5
_MOST_VARIANCE_INFLATION = 50  # beyond it, an estimate is fixed only in combination with others
_MOST_OUTLIERS_NAMED = 3


def check_identifiability(
    transform: ParameterTransform, point: Array, jacobian: Array, profiles: list[Profile]
) -> None:
    """Warn of estimates and intervals that rest on a bound, and of parameters that have no effect or that trade off."""
    names = np.array(transform.names)
    at_bound = np.minimum(point, 1 - point) < _AT_BOUND
    for index in np.flatnonzero(at_bound).tolist():
        low, high = transform.low[index, 0], transform.high[index, 0]
        side = f"lower bound, {low:g}" if point[index] < 0.5 else f"upper bound, {high:g}"
        warn(f"The estimate of {names[index]} sits on its {side}. The data would push it further.")

    sensitivities = np.linalg.norm(jacobian, axis=0)
    inert = sensitivities <= 1e-6 * sensitivities.max()
    if inert.any():
        warn(
            f"The data say nothing about {listing(names[inert])} (not identifiable): "
            "the fit is the same at any nearby value."
        )

    scaled = jacobian[:, ~inert] / sensitivities[~inert]
    variance_inflation = np.diag(np.linalg.inv(scaled.T @ scaled + 1e-10 * np.eye(scaled.shape[1])))
    collinear = variance_inflation > _MOST_VARIANCE_INFLATION
    imprecise = np.ones(len(collinear), bool)
    if profiles:
        ends = transform.values(np.array([profile.ends for profile in profiles]))[~inert]
        imprecise = np.ptp(ends, axis=1) > 0.1 * np.abs(ends).max(axis=1)
    if np.count_nonzero(collinear) > 1 and (collinear & imprecise).any():
        warn(
            f"The data cannot tell {listing(names[~inert][collinear])} apart well (poor identifiability): they trade "
            "off along a ridge, so a combination of them is known much better than each. "
            "Do not use one estimate without the others."
        )

    open_ended = []
    for index, profile in enumerate(profiles):
        reaches_bound = profile.ends[0] < _AT_BOUND or profile.ends[1] > 1 - _AT_BOUND
        if reaches_bound and not at_bound[index] and not inert[index]:
            open_ended.append(names[index])
    if open_ended:
        warn(
            f"The confidence interval of {listing(open_ended)} reaches a bound, "
            "so that end comes from the bound, not the data."
        )


def check_residuals(loss: Loss, noise: ObservationNoise, parameters: int) -> None:
    """Warn of too few points, overdispersion, autocorrelation, and a series that least squares all but ignores."""
    data = loss.data
    if noise.dof <= 0:
        warn(
            f"There are no more points ({len(data.values)}) than parameters ({parameters}). This is a calibration, "
            "not a validation: a close fit says nothing about whether the model is right."
            + ("" if noise.is_known else " No intervals can be given.")
        )
    elif data.terms:
        _check_dispersion(loss, noise)
    check_autocorrelation(data, noise.pearson_residuals)
    if data.terms and any(source.kind == "cumulative" for source in data.sources):
        warn("A likelihood is of the period counts. Their running sums hold the same information.")
    compared = np.abs(data.accumulated(data.values))
    sizes = [compared[data.rows(index)].max() * math.sqrt(source.weight) for index, source in enumerate(data.sources)]
    if not data.terms and max(sizes) > 30 * min(sizes):
        smallest = data.sources[int(np.argmin(sizes))].name
        warn(
            f"'{smallest}' is so much smaller than another series that it barely counts. "
            "Give it a `weight`, or use `method: normal`, under which each series has its own sd."
        )


def _check_dispersion(loss: Loss, noise: ObservationNoise) -> None:
    """Pearson's chi-squared test, for each series whose variance the fit could not adjust."""
    several = len(loss.data.terms) > 1
    for term, scale, dof in zip(loss.data.terms, loss.scales, noise.dof_by_series, strict=True):
        source, likelihood = term.source, term.likelihood
        chi_squared = float((noise.pearson_residuals[term.rows] ** 2).sum())
        scale_is_fitted = term.has_free_scale or (source.scale is not None and bool(source.scale.names))
        if term.has_free_scale and several and dof < 3:
            warn(
                f"'{source.name}' has too few points to estimate its observation noise. "
                f"Give it a `{likelihood.scale_name}`."
            )
        elif not scale_is_fitted and dof > 0.5 and special.chdtrc(dof, chi_squared) < 1e-3:
            what = "The counts" if likelihood.is_discrete and not several else f"The values of '{source.name}'"
            remedy = f"Leave `{likelihood.scale_name}` out" if source.scale else "Use `method: negative-binomial`"
            warn(
                f"{what} vary {chi_squared / dof:.3g} times as much as the {source.method} likelihood allows "
                f"(overdispersion), so the confidence intervals are too narrow. {remedy}."
            )
        elif not several and (warning := likelihood.scale_warning(scale)):
            warn(warning)


def check_autocorrelation(data: Observations, pearson_residuals: Array) -> None:
    """Warn of each series whose residuals are positively autocorrelated."""
    for index, source in enumerate(data.sources):
        if _is_autocorrelated(pearson_residuals[data.rows(index)], data.times[data.rows(index)]):
            warn(
                f"The residuals of '{source.name}' come in runs above and below the model (autocorrelation), so it "
                "misses a pattern in the data. The intervals assume independent errors, and are probably too narrow."
            )


def _is_autocorrelated(errors: Array, times: Array) -> bool:
    """Whether the lag-1 autocorrelation is two standard errors above what independent errors give."""
    _, time_index = np.unique(times, return_inverse=True)
    errors = np.bincount(time_index, errors) / np.sqrt(np.bincount(time_index))  # replicates count as one
    limit = max(0.4, 2 / math.sqrt(len(errors)) - 1 / len(errors))
    return len(errors) >= 8 and bool(errors[1:] @ errors[:-1] > limit * (errors @ errors))


def check_outliers(data: Observations, fitted: Array, tried: Array) -> None:
    """Warn of rows far outside every column of predictions that was `tried`, given the noise of their series."""
    observed = data.values
    tried = np.column_stack([fitted, tried[:, np.isfinite(tried).all(axis=0)]])
    nearest = np.clip(observed, tried.min(axis=1), tried.max(axis=1))
    noise = np.empty(len(observed))
    for index, source in enumerate(data.sources):
        rows, method = data.rows(index), FIT_METHODS[source.method]
        errors, size = np.abs(observed - fitted)[rows], np.abs(nearest[rows])
        relative = np.median(errors / np.maximum(np.abs(fitted[rows]), 1e-300)) if fitted[rows].all() else 0.0
        additive = 0.0 if method.is_multiplicative else np.median(errors)
        noise[rows] = np.maximum(np.sqrt(size + 1) if method.is_discrete else additive, relative * size)
    outliers = np.flatnonzero(np.abs(observed - nearest) > 0.5 * np.abs(nearest) + 8 * noise)
    for row in outliers[:_MOST_OUTLIERS_NAMED]:
        warn(
            f"{data.where(row)} has {observed[row]:g}, and no values within the bounds bring the model nearer than "
            f"{nearest[row]:.4g}. This outlier may be pulling the fit, or widening its intervals. {UNREACHABLE_REMEDY}"
        )


def check_search(starts: int, agreeing: int, failures: list[str]) -> None:
    """Warn of starts that ended at different optima, and of points at which the model could not be solved."""
    if starts > 1 and (agreeing < 2 or agreeing < starts / 2):
        warn(
            f"The starts disagree: only {agreeing} of {starts} reached the best fit, so it may be a local optimum. "
            "Narrow the bounds, or use more --starts."
        )
    if failures:
        warn(f"The model could not be solved at {counted(len(failures), 'trial point')}, which the fit skipped.")
