"""How the total over all regions will change, as a logarithm. A region's own past changes foretell nothing.

In Brazil's records a trend goes on only in part, part of the last year's change is undone, and cases follow a
change in maternal counts by less than one for one. docs/congenital.md gives the evidence for the constants.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from syphsim.arrays import Array

WINDOW = 4  # years over which a trend is averaged
RESPONSE = 0.6  # the rise in cases for a rise of 1% in maternal cases
_TREND_KEPT, _DAMPING = 0.5, 0.5
_CASES_UNDONE, _MOTHERS_UNDONE = 0.1, 0.2
_MATERNAL_WINDOW, _MATERNAL_DAMPING = 2, 0.8
_USUAL_CHANGE = 0.12  # of a total, in a year
_PROOF, _PROOF_YEARS = 5.0, 3  # a plain rule gets half the weight when its errors have been this many times smaller
MEMORY = 0.75  # the weight of an error, against that of a year later


def reliability(noise: float) -> float:
    """How much of a total's change is real, beside the sampling variance of its logarithm."""
    return _USUAL_CHANGE**2 / (_USUAL_CHANGE**2 + noise)


def changes_of_total(counts: Array) -> tuple[Array, Array]:
    """Each year's change from the year before, and its reliability. `counts` is by region and year, NaN if unknown.

    Only regions that are known on both sides count, so one that joins or leaves is no change. Across a year
    that no region has, the whole change is put in the year that ends the gap.
    """
    changes, trust = np.full((2, counts.shape[1]), np.nan)
    carried = np.full(len(counts), np.nan)
    for year, now in enumerate(counts.T):
        both = np.isfinite(now + carried)
        if both.any():
            before, after = carried[both].sum() + 0.5, now[both].sum() + 0.5
            trust[year] = reliability(1 / before + 1 / after)
            changes[year] = trust[year] * math.log(after / before)
            carried = carried * math.exp(changes[year])
        carried = np.where(np.isnan(now), carried, now)
    return changes, trust


def _yearly(changes: Array, years: int) -> Array:
    """The last so many changes, up to the last known one, with that across a gap spread over it."""
    known = np.flatnonzero(np.isfinite(changes))
    lengths = np.diff(known, prepend=known[:1] - 1)
    return np.repeat(changes[known] / lengths, lengths)[-years:] if len(known) else np.zeros(1)


def _travel(damping: float, years: int) -> float:
    return (1 - damping**years) / (1 - damping)


def maternal_growth(mothers: Array, years: int) -> float:
    """Over so many years ahead, from the changes so far."""
    return _MATERNAL_DAMPING * _travel(_MATERNAL_DAMPING, years) * float(_yearly(mothers, _MATERNAL_WINDOW).mean())


@dataclass(frozen=True)
class Past:
    """The changes in the totals up to some year, and the share that was passed on in each year."""

    cases: Array
    mothers: Array
    shares: Array

    def until(self, year: int) -> Past:
        return Past(self.cases[: year + 1], self.mothers[: year + 1], self.shares[: year + 1])

    def rules(self, years: int, maternal: float | None) -> Array:
        """The change by our own rule, then by each plain one. `maternal` is the change in mothers, if it is known."""
        cases, mothers = _yearly(self.cases, WINDOW), _yearly(self.mothers, WINDOW)
        kept = _TREND_KEPT * _travel(_DAMPING, years)
        if maternal is None:
            own = kept * cases.mean() - _CASES_UNDONE * cases[-1] - _MOTHERS_UNDONE * mothers[-1]
            maternal = maternal_growth(self.mothers, years)
        else:
            own = RESPONSE * maternal + kept * (cases.mean() - RESPONSE * mothers.mean())
        same_count, same_share = 0.0, maternal
        return np.array([own, same_count, same_share, years * cases.mean(), maternal + self._share_trend(years)])

    def _share_trend(self, years: int) -> float:
        known = np.flatnonzero((self.shares > 0) & (self.shares < 1))
        known = known[known >= len(self.shares) - 1 - WINDOW]
        if len(known) < 2:
            return 0.0
        first, last = logit(self.shares[known[[0, -1]]])
        return math.log(max(expit(last + years * (last - first) / np.ptp(known)), 1e-12) / expit(last))


class Judge:
    """Our own rule, unless a plain one has been far better on these counts, as on a steady trend."""

    def __init__(self, squares: Array | None = None, years: int = 0) -> None:
        self._squares, self._years = squares, years

    def after(self, errors: Array, noise: float) -> Judge:
        """With one more year's errors. None can be held to be smaller than the `noise` of the counts."""
        squares = np.maximum(errors**2, noise)
        return Judge(squares if self._squares is None else MEMORY * self._squares + squares, self._years + 1)

    def choose(self, rules: Array) -> float:
        if self._squares is None or self._years < _PROOF_YEARS:
            return float(rules[0])
        weights = (self._squares[0] / self._squares / _PROOF**2) ** 2
        weights[0] = 1
        return float(weights @ rules / weights.sum())
