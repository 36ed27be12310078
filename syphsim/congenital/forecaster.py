"""Forecasts for every region from any past year, each from the counts up to that year alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from syphsim.arrays import Array
from syphsim.congenital.counts import Counts
from syphsim.congenital.levels import Levels, Misses, drift_variance
from syphsim.congenital.trend import RESPONSE, Judge, Past, changes_of_total, maternal_growth

_QUANTILE = 2.18  # Student's t at 12 degrees of freedom, since the size of the errors is itself only estimated
_NEW_REGION = 0.6  # the sd of the logarithm of a share, among regions
_SPREADING = 1.1  # the variance grows as this power of the years ahead, as an error in the trend builds up


@dataclass(frozen=True)
class Prediction:
    """By region. `maternal` is the count that was given, or else its projection."""

    expected: Array
    lower: Array
    upper: Array
    maternal: Array
    projected: Array


@dataclass(frozen=True)
class _State:
    """What is known after one year. The two of each pair are for forecasts without and with the maternal count."""

    cases: Levels
    misses: tuple[Misses, Misses]
    judges: tuple[Judge, Judge]


def interval(expected: Array, below: Array, above: Array) -> tuple[Array, Array]:
    """Whole ends that add the chance in a Poisson count to these distances from its mean, in quadrature."""
    mean = np.maximum(expected, 1e-12)
    low, high = (np.ceil(special.pdtrik(share, mean)) for share in (0.025, 0.975))
    low, high = (np.where(mean > 1e6, mean + z * np.sqrt(mean), end) for z, end in ((-1.96, low), (1.96, high)))
    lower = np.minimum((expected - np.hypot(below, np.maximum(mean - low, 0))).round(), np.floor(expected))
    upper = np.maximum((expected + np.hypot(above, np.maximum(high - mean, 0))).round(), np.ceil(expected))
    return np.maximum(lower, 0), upper


class Forecaster:
    def __init__(self, counts: Counts) -> None:
        self._cases, self._maternal = counts.congenital, counts.maternal
        # Far more cases than mothers shows that the maternal count is wrong, and says nothing against the cases.
        self._usable = np.where(self._cases > self._maternal + 3 * np.sqrt(self._maternal) + 2, np.nan, self._maternal)
        (cases, self._trust), (mothers, maternal_trust) = map(changes_of_total, (self._cases, self._usable))
        both = np.isfinite(self._cases + self._usable)
        sums = [np.where(both, part, 0).sum(axis=0) for part in (self._cases, self._usable)]
        self._past = Past(cases, mothers, np.where(sums[1] > 0, sums[0] / np.maximum(sums[1], 1), np.nan))
        self._mothers, self._maternal_drifts = self._follow_mothers(maternal_trust)
        self._states: list[_State] = []
        self._follow_cases()

    def _follow_mothers(self, trust: Array) -> tuple[list[Levels], list[Array]]:
        """Their level after each year, and how far it may drift in the next."""
        level, misses = Levels.unknown(len(self._usable)), Misses.none(len(self._usable))
        levels, drifts = [], []
        for counts, change, known in zip(self._usable.T, self._past.mothers, trust, strict=True):
            before, level = level, level.moved(np.nan_to_num(change), drift_variance(misses, np.nan_to_num(known)))
            misses, level = misses.after(counts, before.mean, before.doubt), level.after(counts)
            levels.append(level)
            drifts.append(drift_variance(misses, 1.0))
        return levels, drifts

    def _follow_cases(self) -> None:
        regions, origin = len(self._cases), None
        state = _State(Levels.unknown(regions), (Misses.none(regions),) * 2, (Judge(),) * 2)
        for year, counts in enumerate(self._cases.T):
            change, trust = np.nan_to_num([self._past.cases[year], self._trust[year]])
            level = state.cases.moved(change, drift_variance(state.misses[0], trust)).after(counts)
            if origin == year - 1 and np.isfinite(self._past.cases[year]):
                plain, given = (self._scored(state, year, mode) for mode in (False, True))
                state = _State(level, (plain[0], given[0]), (plain[1], given[1]))
            else:
                state = _State(level, state.misses, state.judges)
            origin = year if np.isfinite(counts).any() else origin
            self._states.append(state)

    def _scored(self, state: _State, year: int, given: bool) -> tuple[Misses, Judge]:
        """The record of one kind of forecast, once this year's counts are in."""
        counts, maternal = self._cases[:, year], self._past.mothers[year]
        if given and np.isnan(maternal):
            return state.misses[given], state.judges[given]
        errors = self._past.until(year - 1).rules(1, maternal if given else None) - self._past.cases[year]
        expected = self._expected(year - 1, year, year if given else year - 1)[0]
        misses = state.misses[given].after(counts, expected, state.cases.doubt)
        if np.isnan(self._past.cases[:year]).all():  # with no change yet to go on, the rules do not differ
            return misses, state.judges[given]
        return misses, state.judges[given].after(errors, 2 / (np.nansum(counts) + 0.5))

    def _expected(self, origin: int, year: int, mothers_to: int) -> tuple[Array, Array]:
        """Also gives the regions in which later maternal counts, up to the year `mothers_to`, could be used."""
        state, past = self._states[origin], self._past.until(origin)

        def growth(years: int) -> float:
            return state.judges[False].choose(past.rules(years, None))

        plain = state.cases.mean * np.exp(growth(year - origin))
        informed = np.isfinite(self._usable[:, origin] + self._maternal[:, mothers_to]) & (mothers_to > origin)
        if not informed.any():
            return plain, informed
        # The later maternal level is worked out here, since its own year's cases must not decide whether it is used.
        first = self._mothers[origin]
        given = np.where(informed, self._maternal[:, mothers_to], np.nan)
        total = float(np.log((given[informed].sum() + 0.5) / (first.mean[informed].sum() + 0.5)))
        later = first.moved(total, self._maternal_drifts[origin] * (mothers_to - origin)).after(given).mean
        change = state.judges[True].choose(past.rules(mothers_to - origin, total))
        change += growth(year - origin) - growth(mothers_to - origin)
        expected = state.cases.mean * np.exp(change + RESPONSE * (np.log(later / first.mean) - total))
        # Where mothers are few, their number is mostly chance, and each brings her own risk.
        expected = expected * given / later if mothers_to == year else expected
        return np.where(informed, expected, plain), informed

    def predict(self, origin: int, year: int, mothers_to: int) -> Prediction:
        """For the year at one position, from the cases up to `origin` and the maternal counts up to `mothers_to`."""
        state, (expected, informed) = self._states[origin], self._expected(origin, year, mothers_to)
        given = self._maternal[:, year] if mothers_to == year else np.full(len(expected), np.nan)
        growth = maternal_growth(self._past.mothers[: mothers_to + 1], year - mothers_to)
        maternal = np.where(np.isnan(given), self._mothers[mothers_to].mean * np.exp(growth), given)
        yearly = [misses.of_total + misses.by_region for misses in state.misses]
        variance = (
            state.cases.doubt + np.where(informed & (mothers_to == year), *yearly[::-1]) * (year - origin) ** _SPREADING
        )
        new = np.isnan(expected)
        expected, variance = (
            np.where(new, given * self._past.shares[origin], expected),
            np.where(new, _NEW_REGION**2, variance),
        )
        most = np.where(np.isfinite(given) & ~(self._cases[:, origin] > self._maternal[:, origin]), given, np.inf)
        expected, reach = np.minimum(expected, most), np.minimum(_QUANTILE * np.sqrt(variance), 5)
        with np.errstate(invalid="ignore"):
            lower, upper = interval(expected, -expected * np.expm1(-reach), expected * np.expm1(reach))
        return Prediction(expected, lower, np.minimum(upper, most), maternal, np.isnan(given))
