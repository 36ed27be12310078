"""Draws as the figures that a reader is given."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from syphsim.analysis.bayes import learning
from syphsim.analysis.bayes.diagnostics import Mixing, mixing
from syphsim.analysis.bayes.group import Target
from syphsim.analysis.bayes.posterior import Unknowns
from syphsim.analysis.reproduction.batch import ManyR0
from syphsim.arrays import Array
from syphsim.model.scenario import Scenario

_STEPS_FOR_R0, _MOST_ALONE = 12, 256


@dataclass(frozen=True)
class Marginal:
    """One quantity's posterior. `lower` and `upper` hold its central 95%, and `prior` has its prior's three too.

    `verdict` is what the data did to it, and `conflict` whether they pull it `above` or `below` its prior.
    """

    mean: float
    sd: float
    lower: float
    median: float
    upper: float
    rhat: float
    ess: float
    tail_ess: float
    prior: dict[str, float] | None = None
    verdict: str | None = None
    conflict: str | None = None


@dataclass(frozen=True)
class Mode:
    share: float
    medians: dict[str, float]


def _marginal(draws: Array, check: Mixing) -> Marginal:
    lower, median, upper = np.quantile(draws, [0.025, 0.5, 0.975]).tolist()
    return Marginal(
        float(draws.mean()), float(draws.std()), lower, median, upper, check.rhat, check.ess, check.tail_ess
    )


def marginals(unknowns: Unknowns, values: Array, checks: list[Mixing]) -> dict[str, Marginal]:
    ends = np.sort(unknowns.shown(np.array([prior.quantile([0.025, 0.5, 0.975]) for prior in unknowns.priors])))
    found = {}
    for index, (name, prior, row) in enumerate(
        zip(unknowns.names, unknowns.priors, unknowns.shown(values), strict=True)
    ):
        before = dict(zip(("lower", "median", "upper"), ends[index].tolist(), strict=True))
        pulled = learning.conflict(prior, row) if name in unknowns.fitted else ""
        verdict = learning.verdict(prior, values[index])
        found[name] = replace(_marginal(row, checks[index]), prior=before, verdict=verdict, conflict=pulled or None)
    return found


def r0_marginal(
    fitted: Scenario, unknowns: Unknowns, points: Array, warnings: list[str]
) -> tuple[Marginal | None, Array]:
    """Also gives the draws of R0. It is worked out for some of each walker's steps, or for a few if it is slow."""
    many, count = ManyR0(fitted, unknowns.fitted), len(unknowns.fitted)
    points = points[:, :, :: -(-points.shape[2] // _STEPS_FOR_R0)]

    def inputs(some: Array) -> Array:
        return unknowns.values(some.reshape(-1, some.shape[3]))[:count]

    if np.isnan(many.together(inputs(points[:, :, :1]))).mean() * points[..., 0].size > _MOST_ALONE:
        points = points[:, : _MOST_ALONE // (2 * len(points)), [0, -1]]
    draws = many(inputs(points)).reshape(points.shape[:3])
    known = draws[np.isfinite(draws)]
    if len(known) < draws.size:
        warnings.append(f"R0 is not defined in {1 - len(known) / draws.size:.1%} of the draws, which it leaves out.")
    return (_marginal(known, mixing(np.nan_to_num(draws, nan=np.median(known)))) if len(known) else None), known


def typical(points: Array, log_densities: Array, target: Target) -> Array:
    """The medians of a mode's points. Together those may be no fit at all, and it is then the nearest likely draw."""
    low, middle, high = np.quantile(points, [0.25, 0.5, 0.75], axis=0)
    usual = np.median(log_densities)
    if target(middle[None]).sum() >= usual:
        return middle
    likely = points[log_densities >= usual]
    return likely[(((likely - middle) / (high - low + 1e-300)) ** 2).sum(axis=1).argmin()]
