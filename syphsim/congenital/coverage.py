"""What the net says would happen at another coverage of diagnosis and treatment."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from syphsim.arrays import Array
from syphsim.congenital import rates
from syphsim.congenital.counts import Counts
from syphsim.congenital.forecaster import interval

_BORROWED = 20.0  # a region's mix of cases leans on that of all regions as if by this many cases


@dataclass(frozen=True)
class Coverage:
    """The shares diagnosed in prenatal care, and treated once diagnosed. One that is None stays as forecast."""

    diagnosed: float | None = None
    treated: float | None = None
    pumlc: float = 0.8

    def __post_init__(self) -> None:
        for name in ("diagnosed", "treated", "pumlc"):
            if getattr(self, name) is not None:
                rates.require_probability(name, getattr(self, name), above_zero=name == "pumlc")

    @property
    def asked(self) -> bool:
        return self.diagnosed is not None or self.treated is not None


def what_if(counts: Counts, spots: tuple[Array, ...], table: pd.DataFrame, coverage: Coverage) -> dict[str, Array]:
    """The forecast share is split among the three kinds of case as in the last known year, which gives the lambdas.

    The intervals follow the forecast to each end of its own, and add the chance in the births. They take pumlc as
    known. A projected maternal count may be what is off, so then both it and the share are tried at each end.
    """
    mix = _mix(counts, spots)
    expected, maternal, share = (table[name].to_numpy() for name in ("expected", "maternal", "share"))
    pumlc, lambdas, passed_on = _at_coverage(share, mix, coverage)
    cases, averted = [maternal * passed_on], [expected - maternal * passed_on]
    for end in (table["lower"].to_numpy(), table["upper"].to_numpy()):
        ratio = np.where(expected > 0, end / np.maximum(expected, 1e-12), 1.0)
        by_share = maternal * _at_coverage(np.minimum(share * ratio, 1), mix, coverage)[2]
        for other in (by_share, np.where(table["maternal_projected"], cases[0] * ratio, by_share)):
            cases.append(other)
            averted.append(end - other)
    with np.errstate(invalid="ignore"):
        lower, upper = interval(cases[0], cases[0] - np.min(cases, axis=0), np.max(cases, axis=0) - cases[0])
    upper = np.where(table["maternal_projected"], upper, np.minimum(upper, maternal))
    return {
        "pumlc": pumlc,
        "diagnosed": lambdas[0],
        "treated": lambdas[1],
        "what_if": cases[0],
        "averted": averted[0],
        "what_if_lower": lower,
        "what_if_upper": upper,
        "averted_lower": np.min(averted, axis=0),
        "averted_upper": np.max(averted, axis=0),
    }


def _mix(counts: Counts, spots: tuple[Array, ...]) -> Array:
    """The shares of the three kinds among the cases of each region's last known year."""
    known = np.isfinite(counts.congenital)
    kinds, columns = np.where(known, counts.kinds, 0.0), np.arange(known.shape[1])
    latest = np.maximum.accumulate(np.where(known, columns, 0), axis=1)[spots]
    overall = kinds.sum(axis=1)[:, np.maximum.accumulate(np.where(known.any(axis=0), columns, 0))] + 0.5
    mix = kinds[:, spots[0], latest] + _BORROWED * (overall / overall.sum(axis=0))[:, spots[1]]
    return mix / mix.sum(axis=0)


def _at_coverage(share: Array, mix: Array, coverage: Coverage) -> tuple[Array, Array, Array]:
    """The pumlc used, today's lambdas, and the share that would be passed on."""
    pumlc = np.clip(share, coverage.pumlc, 1.0)  # a share above pumlc would need treatment to do harm
    lambdas = rates.probabilities(np.ones_like(share), share * mix, pumlc)
    asked = (coverage.diagnosed, coverage.treated, None)
    changed = np.array(
        [now if new is None else np.full_like(now, new) for now, new in zip(lambdas, asked, strict=True)]
    )
    return pumlc, lambdas, rates.transmitted_share(changed, pumlc)
