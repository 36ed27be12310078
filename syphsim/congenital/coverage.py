"""What the net says would happen at another coverage of diagnosis and treatment."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from syphsim.arrays import Array
from syphsim.congenital import rates
from syphsim.congenital.counts import Counts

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


def what_if(
    counts: Counts, learnt: Array, spots: tuple[Array, ...], share: Array, maternal: Array, coverage: Coverage
) -> dict[str, Array]:
    """The forecast share is split among the three kinds of case as in the last known year, which gives the lambdas.

    Where the share is above pumlc, it is used as the pumlc, and shown.
    """
    known, kinds = np.isfinite(learnt), np.where(np.isfinite(learnt), counts.kinds, 0.0)
    latest = np.maximum.accumulate(np.where(known, np.arange(known.shape[1]), 0), axis=1)[spots]
    overall = (
        kinds.sum(axis=1)[:, np.maximum.accumulate(np.where(known.any(axis=0), np.arange(known.shape[1]), 0))] + 0.5
    )
    mix = kinds[:, spots[0], latest] + _BORROWED * (overall / overall.sum(axis=0))[:, spots[1]]
    split, mothers = share * mix / mix.sum(axis=0), np.ones_like(share)
    # A share above pumlc would need treatment to do harm.
    pumlc = np.clip(share, coverage.pumlc, 1.0)
    lambdas = rates.probabilities(mothers, split, pumlc)
    changed = np.array(
        [
            now if new is None else np.full_like(now, new)
            for now, new in zip(lambdas, (coverage.diagnosed, coverage.treated, None), strict=True)
        ]
    )
    cases = maternal * rates.transmitted_share(changed, pumlc)
    return {
        "pumlc": pumlc,
        "diagnosed": lambdas[0],
        "treated": lambdas[1],
        "what_if": cases,
        "averted": maternal * share - cases,
    }
