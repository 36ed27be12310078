"""The forecasting model: congenital cases in every region from any past year, using only the counts up to that year.

A forecast is a region's level times a change that all regions share.

- The level comes from the gamma-Poisson filter of Harvey and Fernandes (1989). A large region's level is its last
  count, and a small one's is an average over as many years as its own drift allows.
- The change is that of the total, as a logarithm, since a region's own past changes predict nothing. In Brazil's
  records a trend continues only in part, part of the last year's change is reversed, and cases follow a change in
  maternal counts by less than one for one. docs/congenital.md gives the evidence for the constants.
- The interval comes from the model's own past errors, and from Poisson noise.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from syphsim.arrays import Array
from syphsim.congenital.counts import Counts

# The change in the total
TREND_WINDOW = 4  # years over which a trend is averaged
_ELASTICITY = 0.6  # the percentage rise in cases for a rise of 1% in maternal cases
_TREND_KEPT, _DAMPING = 0.5, 0.5
_CASES_REVERSED, _MOTHERS_REVERSED = 0.1, 0.2  # how much of the last change in each is taken off
_MATERNAL_WINDOW, _MATERNAL_DAMPING = 2, 0.8
_TYPICAL_CHANGE = 0.12  # of a total, in a year
_SWITCH_RATIO = 5.0  # a simple rule gets half the weight when its errors have been this many times smaller
_SWITCH_YEARS = 3  # over at least this many years

# The past errors
_DISCOUNT = 0.75  # the weight of an error, relative to one from a year later
_PRIOR_TOTAL, _PRIOR_REGION = 0.1, 0.2  # the sd of a year's unforeseen change in the total, and in a region beside it
_PRIOR_YEARS, _BORROWED_YEARS = 1.0, 3.0  # how many years of errors the prior counts for, and all regions' errors
_SMALL_REGION, _SIZE_EXPONENT = 100.0, 0.7  # above so many cases, a region's variance falls as this power of its size
_JUMP_FACTOR = 10.0
_OUTLIER = 3.0  # an error counts as at most this many typical ones, so one freak year does not blur all later ones

# The interval
_T_QUANTILE = 2.18  # Student's t at 12 degrees of freedom, since the size of the errors is itself only estimated
_NEW_REGION_SD = 0.6  # of the logarithm of the share transmitted, among regions
_HORIZON_EXPONENT = 1.1  # the variance grows as this power of the years ahead, as an error in the trend builds up


@dataclass(frozen=True)
class RegionForecasts:
    """One year's forecasts by region. `maternal` is the count that was given, or else is `projected`."""

    expected: Array
    lower: Array
    upper: Array
    maternal: Array
    projected: Array


@dataclass(frozen=True)
class _FilterState:
    """What is known after one year. Each pair is for forecasts without and with the maternal count."""

    cases: _RegionLevels
    errors: tuple[_PastErrors, _PastErrors]
    weights: tuple[_RuleWeights, _RuleWeights]


class Forecaster:
    """Filters the counts year by year once, and can then predict from any of those years."""

    def __init__(self, counts: Counts) -> None:
        self._cases = counts.congenital
        self._maternal = counts.maternal
        # Far more cases than mothers shows that the maternal count is wrong, and says nothing against the cases.
        is_implausible = self._cases > self._maternal + 3 * np.sqrt(self._maternal) + 2
        self._usable_maternal = np.where(is_implausible, np.nan, self._maternal)
        case_changes, case_reliability = _changes_of_total(self._cases)
        maternal_changes, maternal_reliability = _changes_of_total(self._usable_maternal)
        self._history = _TotalsHistory(case_changes, maternal_changes, self._overall_shares())
        self._maternal_levels, self._maternal_drifts = self._filter_maternal(maternal_reliability)
        self._states: list[_FilterState] = []
        self._filter_cases(case_reliability)

    def predict(self, origin: int, year: int, maternal_year: int) -> RegionForecasts:
        """Forecast `year` from the cases up to `origin` and the maternal counts up to `maternal_year`.

        All three are positions among the years of the counts.
        """
        state = self._states[origin]
        expected, uses_maternal = self._expected(origin, year, maternal_year)
        given = self._maternal[:, year] if maternal_year == year else np.full(len(expected), np.nan)
        growth = _maternal_growth(self._history.mothers[: maternal_year + 1], year - maternal_year)
        maternal = np.where(np.isnan(given), self._maternal_levels[maternal_year].mean * np.exp(growth), given)

        without_maternal, with_maternal = (errors.total_variance + errors.region_variance for errors in state.errors)
        yearly_variance = np.where(uses_maternal & (maternal_year == year), with_maternal, without_maternal)
        variance = state.cases.variance + yearly_variance * (year - origin) ** _HORIZON_EXPONENT

        is_new = np.isnan(expected)  # a region with no count so far gets the overall share
        expected = np.where(is_new, given * self._history.shares[origin], expected)
        variance = np.where(is_new, _NEW_REGION_SD**2, variance)

        is_capped = np.isfinite(given) & ~(self._cases[:, origin] > self._maternal[:, origin])
        cap = np.where(is_capped, given, np.inf)
        expected = np.minimum(expected, cap)
        half_width = np.minimum(_T_QUANTILE * np.sqrt(variance), 5)  # on the log scale
        with np.errstate(invalid="ignore"):
            lower, upper = count_interval(expected, -expected * np.expm1(-half_width), expected * np.expm1(half_width))
        return RegionForecasts(expected, lower, np.minimum(upper, cap), maternal, projected=np.isnan(given))

    def _expected(self, origin: int, year: int, maternal_year: int) -> tuple[Array, Array]:
        """Return the expected cases, and the regions for which maternal counts after the origin could be used."""
        state = self._states[origin]
        history = self._history.until(origin)
        weights_without, weights_with = state.weights

        def growth(years: int) -> float:
            return weights_without.combine(history.rules(years, None))

        from_trend = state.cases.mean * np.exp(growth(year - origin))
        has_both_counts = np.isfinite(self._usable_maternal[:, origin] + self._maternal[:, maternal_year])
        uses_maternal = has_both_counts & (maternal_year > origin)
        if not uses_maternal.any():
            return from_trend, uses_maternal
        # The later maternal level is worked out here, since its own year's cases must not decide whether it is used.
        steps = maternal_year - origin
        earlier = self._maternal_levels[origin]
        given = np.where(uses_maternal, self._maternal[:, maternal_year], np.nan)
        total_change = float(np.log((given[uses_maternal].sum() + 0.5) / (earlier.mean[uses_maternal].sum() + 0.5)))
        later = earlier.advance(total_change, self._maternal_drifts[origin] * steps).update(given).mean
        change = weights_with.combine(history.rules(steps, total_change))
        change += growth(year - origin) - growth(steps)
        regional_change = np.log(later / earlier.mean) - total_change
        expected = state.cases.mean * np.exp(change + _ELASTICITY * regional_change)
        if maternal_year == year:  # where mothers are few, their number is mostly chance, and each brings her own risk
            expected = expected * given / later
        return np.where(uses_maternal, expected, from_trend), uses_maternal

    def _overall_shares(self) -> Array:
        """Return each year's congenital cases per maternal case, over the regions that have both counts."""
        has_both = np.isfinite(self._cases + self._usable_maternal)
        cases = np.where(has_both, self._cases, 0).sum(axis=0)
        mothers = np.where(has_both, self._usable_maternal, 0).sum(axis=0)
        return np.where(mothers > 0, cases / np.maximum(mothers, 1), np.nan)

    def _filter_maternal(self, reliabilities: Array) -> tuple[list[_RegionLevels], list[Array]]:
        """Return the maternal levels after each year, and the variance of their drift in the next."""
        level = _RegionLevels.unknown(len(self._maternal))
        errors = _PastErrors.none(len(self._maternal))
        levels, drifts = [], []
        changes = self._history.mothers
        for counts, change, reliability in zip(self._usable_maternal.T, changes, reliabilities, strict=True):
            drift = errors.drift_variance(np.nan_to_num(reliability))
            errors = errors.update(counts, level.mean, level.variance)
            level = level.advance(np.nan_to_num(change), drift).update(counts)
            levels.append(level)
            drifts.append(errors.drift_variance(1.0))
        return levels, drifts

    def _filter_cases(self, reliabilities: Array) -> None:
        """Fill in `_states`, scoring each year's forecast from the state before it."""
        regions = len(self._cases)
        state = _FilterState(_RegionLevels.unknown(regions), (_PastErrors.none(regions),) * 2, (_RuleWeights(),) * 2)
        last_observed = None
        for year, counts in enumerate(self._cases.T):
            change, reliability = np.nan_to_num([self._history.cases[year], reliabilities[year]])
            level = state.cases.advance(change, state.errors[0].drift_variance(reliability)).update(counts)
            if last_observed == year - 1 and np.isfinite(self._history.cases[year]):
                errors_without, weights_without = self._score_year(state, year, maternal_given=False)
                errors_with, weights_with = self._score_year(state, year, maternal_given=True)
                state = _FilterState(level, (errors_without, errors_with), (weights_without, weights_with))
            else:
                state = replace(state, cases=level)
            if np.isfinite(counts).any():
                last_observed = year
            self._states.append(state)

    def _score_year(self, state: _FilterState, year: int, maternal_given: bool) -> tuple[_PastErrors, _RuleWeights]:
        """Update the errors and weights of one kind of forecast with this year's counts."""
        errors, weights = state.errors[maternal_given], state.weights[maternal_given]
        maternal_change = self._history.mothers[year]
        if maternal_given and np.isnan(maternal_change):
            return errors, weights
        counts = self._cases[:, year]
        expected, _ = self._expected(year - 1, year, year if maternal_given else year - 1)
        errors = errors.update(counts, expected, state.cases.variance)
        if np.isnan(self._history.cases[:year]).all():  # with no change yet to go on, the rules do not differ
            return errors, weights
        rules = self._history.until(year - 1).rules(1, maternal_change if maternal_given else None)
        return errors, weights.update(rules - self._history.cases[year], noise=2 / (np.nansum(counts) + 0.5))


def count_interval(expected: Array, below: Array, above: Array) -> tuple[Array, Array]:
    """Return a 95% interval in whole numbers, adding Poisson noise in quadrature to these distances from the mean."""
    mean = np.maximum(expected, 1e-12)
    is_huge = mean > 1e6
    low = np.where(is_huge, mean - 1.96 * np.sqrt(mean), np.ceil(special.pdtrik(0.025, mean)))
    high = np.where(is_huge, mean + 1.96 * np.sqrt(mean), np.ceil(special.pdtrik(0.975, mean)))
    lower = np.minimum((expected - np.hypot(below, np.maximum(mean - low, 0))).round(), np.floor(expected))
    upper = np.maximum((expected + np.hypot(above, np.maximum(high - mean, 0))).round(), np.ceil(expected))
    return np.maximum(lower, 0), upper


# The change in the total


@dataclass(frozen=True)
class _TotalsHistory:
    """The yearly log changes in total cases and total mothers, and the share transmitted in each year."""

    cases: Array
    mothers: Array
    shares: Array

    def until(self, year: int) -> _TotalsHistory:
        return _TotalsHistory(self.cases[: year + 1], self.mothers[: year + 1], self.shares[: year + 1])

    def rules(self, years: int, maternal_change: float | None) -> Array:
        """Return the change over so many years by the default rule, and then by each simple rule."""
        cases = _recent_changes(self.cases, TREND_WINDOW)
        mothers = _recent_changes(self.mothers, TREND_WINDOW)
        kept = _TREND_KEPT * _damped_years(_DAMPING, years)
        if maternal_change is None:
            default = kept * cases.mean() - _CASES_REVERSED * cases[-1] - _MOTHERS_REVERSED * mothers[-1]
            maternal_change = _maternal_growth(self.mothers, years)
        else:
            default = _ELASTICITY * maternal_change + kept * (cases.mean() - _ELASTICITY * mothers.mean())
        same_count = 0.0
        same_share = maternal_change
        count_trend = years * cases.mean()
        share_trend = maternal_change + self._share_trend(years)
        return np.array([default, same_count, same_share, count_trend, share_trend])

    def _share_trend(self, years: int) -> float:
        """Return the log change in the share transmitted, if its recent trend on the logit scale continues."""
        known = np.flatnonzero((self.shares > 0) & (self.shares < 1))
        known = known[known >= len(self.shares) - 1 - TREND_WINDOW]
        if len(known) < 2:
            return 0.0
        first, last = special.logit(self.shares[known[[0, -1]]])
        projected = special.expit(last + years * (last - first) / np.ptp(known))
        return math.log(max(projected, 1e-12) / special.expit(last))


@dataclass(frozen=True)
class _RuleWeights:
    """Weights for the rules. They favour the default, unless a simple rule has been far better, as on a trend."""

    squared_errors: Array | None = None
    years: int = 0

    def update(self, errors: Array, noise: float) -> _RuleWeights:
        """Add one year's errors. None counts as smaller than the sampling `noise` of the counts."""
        squares = np.maximum(errors**2, noise)
        if self.squared_errors is not None:
            squares = _DISCOUNT * self.squared_errors + squares
        return _RuleWeights(squares, self.years + 1)

    def combine(self, rules: Array) -> float:
        """Return the weighted mean of the rules' changes."""
        if self.squared_errors is None or self.years < _SWITCH_YEARS:
            return float(rules[0])
        weights = (self.squared_errors[0] / self.squared_errors / _SWITCH_RATIO**2) ** 2
        weights[0] = 1
        return float(weights @ rules / weights.sum())


def _changes_of_total(counts: Array) -> tuple[Array, Array]:
    """Return each year's log change in the total, and its reliability. `counts` is by region and year.

    Only regions that are known in both years count, so one that joins or leaves is not a change. Across a year that
    no region has, the whole change is put in the year that ends the gap.
    """
    changes, reliabilities = np.full((2, counts.shape[1]), np.nan)
    carried = np.full(len(counts), np.nan)
    for year, now in enumerate(counts.T):
        both = np.isfinite(now + carried)
        if both.any():
            before, after = carried[both].sum() + 0.5, now[both].sum() + 0.5
            reliabilities[year] = _reliability(1 / before + 1 / after)
            changes[year] = reliabilities[year] * math.log(after / before)
            carried = carried * math.exp(changes[year])
        carried = np.where(np.isnan(now), carried, now)
    return changes, reliabilities


def _reliability(noise: float) -> float:
    """Return the fraction of a total's change that is real, given the sampling variance of its logarithm."""
    return _TYPICAL_CHANGE**2 / (_TYPICAL_CHANGE**2 + noise)


def _recent_changes(changes: Array, years: int) -> Array:
    """Return the last so many yearly changes, up to the last known one. A change across a gap is spread over it."""
    known = np.flatnonzero(np.isfinite(changes))
    lengths = np.diff(known, prepend=known[:1] - 1)
    return np.repeat(changes[known] / lengths, lengths)[-years:] if len(known) else np.zeros(1)


def _damped_years(damping: float, years: int) -> float:
    """Return how many years' worth of change a damped trend adds up to."""
    return (1 - damping**years) / (1 - damping)


def _maternal_growth(mothers: Array, years: int) -> float:
    """Project the log change in total mothers over so many years, from their changes so far."""
    trend = float(_recent_changes(mothers, _MATERNAL_WINDOW).mean())
    return _MATERNAL_DAMPING * _damped_years(_MATERNAL_DAMPING, years) * trend


# Each region's level, and the errors of past forecasts


@dataclass(frozen=True)
class _RegionLevels:
    """Each region's underlying yearly count, which is NaN before its first, and the variance of its logarithm."""

    mean: Array
    variance: Array

    @classmethod
    def unknown(cls, regions: int) -> _RegionLevels:
        return cls(np.full(regions, np.nan), np.full(regions, np.nan))

    def advance(self, change: float, drift_variance: Array) -> _RegionLevels:
        """Take the filter's prediction step."""
        # Where real change outweighs chance it comes in jumps, which averaging would blur, so less of the past is kept.
        jumps = 1 + _JUMP_FACTOR * drift_variance * self.mean
        return _RegionLevels(self.mean * np.exp(change), self.variance + drift_variance * jumps)

    def update(self, counts: Array) -> _RegionLevels:
        """Take the filter's update step, from a gamma prior and a Poisson count."""
        seen = np.isfinite(counts)
        is_new = np.isnan(self.mean)
        shape = np.where(is_new, 0.5, 1 / self.variance) + counts
        rate = np.where(is_new, 0.0, 1 / (self.variance * self.mean)) + 1
        mean = shape / rate
        if seen.any():  # the total is known better than any region's part of it
            total = counts[seen].sum() + 0.5
            mean = mean * (total / (mean[seen].sum() + 0.5)) ** _reliability(1 / total)
        return _RegionLevels(np.where(seen, mean, self.mean), np.where(seen, 1 / shape, self.variance))


@dataclass(frozen=True)
class _PastErrors:
    """Discounted sums of squared log errors a year ahead, less sampling noise, for each region and for the total."""

    squares: Array
    weights: Array
    size_factor: Array  # a larger region varies less
    total_squares: float = 0.0
    total_weight: float = 0.0
    has_regions: bool = True

    @classmethod
    def none(cls, regions: int) -> _PastErrors:
        return cls(np.zeros(regions), np.zeros(regions), np.ones(regions), has_regions=regions > 1)

    @property
    def total_variance(self) -> float:
        """The variance of the total's error."""
        return (self.total_squares + _PRIOR_YEARS * _PRIOR_TOTAL**2) / (self.total_weight + _PRIOR_YEARS)

    @property
    def region_variance(self) -> Array:
        """The variance of each region's error beside the total's. A short or noisy record is shrunk to the mean."""
        prior = _PRIOR_REGION**2 * self.has_regions
        pooled = (self.squares.sum() + _PRIOR_YEARS * prior) / (self.weights @ self.size_factor + _PRIOR_YEARS)
        typical = max(pooled, 0.0) * self.size_factor
        return np.maximum((self.squares + _BORROWED_YEARS * typical) / (self.weights + _BORROWED_YEARS), typical / 4)

    def drift_variance(self, reliability: float) -> Array:
        """Return the variance of a level's drift in a year, given how reliably the total's change is known."""
        return self.region_variance + (1 - reliability) * self.total_variance + 0.02**2

    def update(self, counts: Array, expected: Array, level_variance: Array) -> _PastErrors:
        """Add one year's errors. `level_variance` is that of the levels from which `expected` was forecast."""
        seen = np.isfinite(counts + expected)
        if not seen.any():
            return self
        observed_total = counts[seen].sum() + 0.5
        expected_total = expected[seen].sum() + 0.5
        total_noise = 2 / expected_total
        reliability = _reliability(total_noise)
        total_square = np.log(observed_total / expected_total) ** 2
        total_square = min(total_square, _OUTLIER**2 * (self.total_variance + total_noise))

        expected = expected * (observed_total / expected_total) ** reliability  # without the error that all share
        noise = level_variance + 1 / (expected + 0.5)
        typical = self.region_variance + 0.05**2
        squares = np.minimum(np.log((counts + 0.5) / (expected + 0.5)) ** 2, _OUTLIER**2 * (noise + typical))
        weights = np.where(seen, (typical / (typical + noise)) ** 2, 0.0)
        discount = np.where(seen, _DISCOUNT, 1.0)
        return _PastErrors(
            squares=discount * self.squares + weights * np.nan_to_num(squares - noise) * self.has_regions,
            weights=discount * self.weights + weights,
            size_factor=np.where(seen, (1 + expected / _SMALL_REGION) ** -_SIZE_EXPONENT, self.size_factor),
            total_squares=_DISCOUNT * self.total_squares + reliability * max(total_square - total_noise, 0.0),
            total_weight=_DISCOUNT * self.total_weight + reliability,
            has_regions=self.has_regions,
        )
