"""What a user should know about a fit before acting on it, in plain words."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from syphsim.analysis.fit.criterion import Criterion
from syphsim.analysis.fit.likelihoods import LARGEST_DISPERSION
from syphsim.analysis.fit.objective import Space
from syphsim.analysis.fit.observations import Observations
from syphsim.analysis.fit.profile import Trace
from syphsim.analysis.fit.scatter import Scatter
from syphsim.arrays import Array
from syphsim.errors import counted, listing

AT_BOUND = 1e-5


def about_parameters(space: Space, point: Array, jacobian: Array, traces: list[Trace]) -> list[str]:
    names, found = np.array(space.names), []
    for name, at, low, high in zip(names, point, space.low[:, 0], space.high[:, 0], strict=True):
        if min(at, 1 - at) < AT_BOUND:
            side = f"lower bound, {low:g}" if at < 0.5 else f"upper bound, {high:g}"
            found.append(f"The estimate of {name} sits on its {side}. The data would push it further.")
    sizes = np.linalg.norm(jacobian, axis=0)
    inert = sizes <= 1e-6 * sizes.max()
    if inert.any():
        found.append(f"The data say nothing about {listing(names[inert])}: the fit is the same at any nearby value.")
    scaled = jacobian[:, ~inert] / sizes[~inert]
    covariance = np.linalg.inv(scaled.T @ scaled + 1e-10 * np.eye(scaled.shape[1]))
    # An estimate whose variance the others multiply fifty-fold is fixed only in combination with them.
    inflated = np.diag(covariance) > 50
    tangled = inflated.copy()
    if traces:
        ends = space.values(np.array([trace.ends for trace in traces]))[~inert]
        tangled &= np.ptp(ends, axis=1) > 0.1 * np.abs(ends).max(axis=1)
    if np.count_nonzero(inflated) > 1 and tangled.any():
        group = listing(names[~inert][inflated])
        found.append(
            f"The data cannot tell {group} apart well: they trade off along a ridge, so a combination of them "
            "is known much better than each. Do not use one estimate without the others."
        )
    loose = [
        name
        for name, trace, at, idle in zip(names, traces, point, inert, strict=False)
        if (trace.ends[0] < AT_BOUND or trace.ends[1] > 1 - AT_BOUND) and min(at, 1 - at) >= AT_BOUND and not idle
    ]
    if loose:
        found.append(
            f"The interval of {listing(loose)} reaches a bound, so that end comes from the bound, not the data."
        )
    return found


def about_errors(criterion: Criterion, scatter: Scatter, parameters: int) -> list[str]:
    data, found = criterion.data, []
    if scatter.freedom <= 0:
        found.append(
            f"There are no more points ({len(data.values)}) than parameters ({parameters}). This is a calibration, "
            "not a validation: a close fit says nothing about whether the model is right."
            + ("" if scatter.known else " No intervals can be given.")
        )
    found += _about_scales(criterion, scatter)
    found += about_runs(data, scatter.standardised)
    if criterion.parts and any(source.kind == "cumulative" for source in data.sources):
        found.append("A likelihood is of the period counts. Their running sums hold the same information.")
    running = data.accumulated(data.values)
    sizes = [
        np.abs(running[data.rows(index)]).max() * math.sqrt(source.weight) for index, source in enumerate(data.sources)
    ]
    if not criterion.parts and max(sizes) > 30 * min(sizes):
        small = data.sources[int(np.argmin(sizes))].name
        found.append(
            f"'{small}' is so much smaller than another series that it barely counts. "
            "Give it a `weight`, or use `method: normal`, under which each series has its own sd."
        )
    return found


def about_runs(data: Observations, standardised: Array) -> list[str]:
    return [
        f"The errors of '{source.name}' come in runs above and below the model, so it misses a pattern in "
        "the data. The intervals assume independent errors, and are probably too narrow."
        for index, source in enumerate(data.sources)
        if _comes_in_runs(standardised[data.rows(index)], data.times[data.rows(index)])
    ]


def _comes_in_runs(errors: Array, times: Array) -> bool:
    """Whether the correlation of neighbours is two standard errors above what independent errors give."""
    _, moments = np.unique(times, return_inverse=True)
    errors = np.bincount(moments, errors) / np.sqrt(np.bincount(moments))
    limit = max(0.4, 2 / math.sqrt(len(errors)) - 1 / len(errors))
    return len(errors) >= 8 and bool(errors[1:] @ errors[:-1] > limit * (errors @ errors))


def _about_scales(criterion: Criterion, scatter: Scatter) -> list[str]:
    if not criterion.parts or scatter.freedom <= 0:
        return []
    found, several = [], len(criterion.parts) > 1
    for part, scale, freedom in zip(criterion.parts, criterion.scales, scatter.freedoms, strict=True):
        source, pearson = part.source, float((scatter.standardised[part.rows] ** 2).sum())
        what = f"The values of '{source.name}'" if several or not part.family.counts else "The counts"
        fitted = source.scale is not None and bool(source.scale.names)
        if part.is_free and several and freedom < 3:
            key = part.family.scale_name
            found.append(f"'{source.name}' has too few points to show its own scatter. Give it a `{key}`.")
        elif not (part.is_free or fitted) and freedom > 0.5 and special.chdtrc(freedom, pearson) < 1e-3:
            remedy = f"Leave `{part.family.scale_name}` out" if source.scale else "Use `method: negative-binomial`"
            allowed = "Poisson counts do" if source.method == "poisson" else f"its {source.method} method allows"
            found.append(
                f"{what} vary {pearson / freedom:.3g} times as much as {allowed}, so the intervals are too narrow. "
                f"{remedy}."
            )
        elif source.method == "negative-binomial" and not several and scale > LARGEST_DISPERSION / 10:
            found.append("The counts vary no more than Poisson counts do, so the dispersion is at its upper limit.")
    return found


def about_search(starts: int, agreeing: int, failures: list[str]) -> list[str]:
    found = []
    if starts > 1 and (agreeing < 2 or agreeing < starts / 2):
        found.append(
            f"The starts disagree: only {agreeing} of {starts} reached the best fit, so a better one may exist. "
            "Narrow the bounds, or use more --starts."
        )
    if failures:
        found.append(
            f"The model could not be solved at {counted(len(failures), 'trial point')}, which the fit passed over."
        )
    return found
