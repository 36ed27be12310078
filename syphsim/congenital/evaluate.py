"""The study of Valentim et al. (2022): 64 arrangements of regressions for each pumlc, then runs of the Petri net."""

from __future__ import annotations

import functools
import graphlib
import itertools
import math
import warnings as python_warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from syphsim.arrays import Array
from syphsim.congenital import rates
from syphsim.congenital.counts import Counts
from syphsim.errors import InputError, Place, collect_warnings, listing, warn
from syphsim.expr.program import Program
from syphsim.inference.predictive import mape
from syphsim.io.scenario.scenario_file import model_scenario
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.reportable import Reportable
from syphsim.solvers.workers import Workers

PUMLCS = (0.75, 0.8, 0.85, 0.9, 0.95)
CAVEAT = (
    "The best arrangement is chosen on the test years, so its MAPE is not a forecast error. "
    "For that, see the backtest of `syphsim congenital forecast`."
)


@dataclass(frozen=True)
class YearResult:
    """One test year. The runs are tested against `net_mean`, which is `predicted` unless a trend is clipped."""

    observed: float
    predicted: float
    net_mean: float
    runs: Array
    shapiro_p: float
    t_p: float

    @property
    def accuracy(self) -> float:
        """100 minus the absolute percentage error, as the paper reports it."""
        return 100 - 100 * abs(self.predicted / self.observed - 1) if self.observed else math.nan


@dataclass(frozen=True)
class BestArrangement:
    """The best arrangement at one pumlc. `observed` and `fitted` have a row for each lambda, a column for each year."""

    pumlc: float
    arrangement: tuple[str, ...]
    mape: float
    median_mape: float
    years: dict[int, YearResult]
    observed: Array
    fitted: Array
    out_of_range: tuple[str, ...]  # the lambdas whose trend leaves 0 to 1 in a test year


@dataclass(frozen=True)
class Evaluation(Reportable, report="congenital_evaluate"):
    """The best arrangement for each pumlc in `results`, and the score of every one in `arrangements`."""

    counts: Counts
    training: tuple[int, int]
    results: list[BestArrangement]
    arrangements: pd.DataFrame
    warnings: tuple[str, ...]


def evaluate(
    counts: Counts, training: tuple[int, int] | None, pumlcs: Sequence[float], runs: int, seed: int, workers: Workers
) -> Evaluation:
    """Run the study for each pumlc, training on the `training` span of years and testing on the later ones."""
    if not 3 <= runs <= 5000:
        raise InputError(f"{runs} runs is out of range.", "The Shapiro-Wilk test takes from 3 to 5,000.")
    with collect_warnings() as warnings:
        warn(*counts.warnings)
        counts = _sum_regions(counts)
        training, train, test = _split_years(counts, training)
        rates.warn_of_impossible_years(counts, "those counts are not used for training")
        usable = [pumlc for pumlc in dict.fromkeys(pumlcs) if _check_pumlc(counts, pumlc, train)]
        if not usable:
            remedy = " ".join([*warnings, "Try a higher --pumlc."])
            raise InputError("no pumlc explains enough training years.", remedy, Place(str(counts.file)))
        study = functools.partial(_Study, counts, train, test, runs, seed)
        results, tables = zip(*workers.map(study, usable, "Running the net", compiled=False), strict=True)
        for best in results:
            if best.out_of_range:
                warn(
                    f"At pumlc {best.pumlc:g}, the best trend of {listing(best.out_of_range)} goes outside the range "
                    "0 to 1 in a test year. It is scored unchanged, as in the paper. The net's runs and their t-test "
                    "clip it to that range."
                )
    return Evaluation(counts, training, list(results), pd.concat(tables, ignore_index=True), tuple(warnings))


def _sum_regions(counts: Counts) -> Counts:
    if counts.regions is None or len(counts.regions) == 1:
        return counts
    warn(f"The {len(counts.regions):,} regions are added up. A year that any of them lacks is left out.")
    return Counts(
        counts.file,
        regions=None,
        years=counts.years,
        maternal=counts.maternal.sum(axis=0, keepdims=True),
        kinds=counts.kinds.sum(axis=1, keepdims=True),
        births=counts.births.sum(axis=0, keepdims=True),
        marked=np.asarray(counts.marked.any(axis=0, keepdims=True)),
    )


def _split_years(counts: Counts, training: tuple[int, int] | None) -> tuple[tuple[int, int], Array, Array]:
    """Return the training span, and masks of the training and test years. By default the last two years test."""
    years = counts.years
    complete = np.isfinite(counts.maternal + counts.congenital)[0]
    default_last = years[complete][-3] if complete.sum() >= 3 else years[0]
    first, last = training or (int(years[0]), int(default_last))
    train = complete & (years >= first) & (years <= last)
    test = complete & (years > last)
    if train.sum() < rates.MIN_YEARS or not counts.congenital[0, test].any():
        raise InputError(
            f"training on {first} to {last} leaves {train.sum()} years to train on and {test.sum()} to test on.",
            f"The cubic needs {rates.MIN_YEARS} training years, and testing needs a later one with cases. See --train.",
            Place(str(counts.file)),
        )
    return (first, last), train, test


def _check_pumlc(counts: Counts, pumlc: float, train: Array) -> bool:
    """Return whether a pumlc explains enough training years, and warn of those that it does not explain."""
    rates.require_probability("pumlc", pumlc, above_zero=True)
    lambdas = rates.probabilities(counts.maternal, counts.kinds, pumlc)
    has_enough = bool(np.isfinite(lambdas[0, 0, train]).sum() >= rates.MIN_YEARS)
    outcome = "Those counts are left out of its training." if has_enough else "Too few years remain, so it is skipped."
    rates.warn_of_unexplained_years(counts, pumlc, train, outcome)
    return has_enough


@dataclass(frozen=True)
class _Study:
    """A worker's task. Called with a pumlc, it returns the best arrangement and the table of all 64."""

    counts: Counts
    train: Array
    test: Array
    runs: int
    seed: int

    def __call__(self, pumlc: float) -> tuple[BestArrangement, pd.DataFrame]:
        counts, train, test = self.counts, self.train, self.test
        observed = rates.probabilities(counts.maternal, counts.kinds, pumlc)[:, 0]
        curves = {
            kind: rates.regress(kind, counts.years[train], observed[:, train], counts.years) for kind in rates.DEGREES
        }
        arrangements = list(itertools.product(rates.DEGREES, repeat=3))
        # By lambda, arrangement and year.
        trends = np.array([[curves[kinds[row]][row] for kinds in arrangements] for row in range(3)])
        # The paper scores each trend as it stands, even where it leaves 0 to 1. Its first row of Table 4 rests on that.
        predicted = (counts.maternal * np.clip(rates.transmitted_share(trends, pumlc), 0, 1))[:, test]
        out_of_range = (np.abs(trends[..., test] - 0.5) > 0.5 + 1e-12).any(axis=-1)
        errors = np.array([mape(cases, counts.congenital[0, test]) for cases in predicted])
        chosen = int(errors.argmin())
        fitted = np.clip(trends[:, chosen], 0, 1)
        years = {
            int(counts.years[column]): self._test_year(pumlc, column, fitted[:, column], mean)
            for column, mean in zip(np.flatnonzero(test).tolist(), predicted[chosen], strict=True)
        }
        best = BestArrangement(
            pumlc,
            arrangement=arrangements[chosen],
            mape=float(errors[chosen]),
            median_mape=float(np.median(errors)),
            years=years,
            observed=observed,
            fitted=fitted,
            out_of_range=tuple(itertools.compress(rates.NAMES, out_of_range[:, chosen])),
        )
        table = pd.DataFrame(
            {
                "pumlc": pumlc,
                **{name: [kinds[row] for kinds in arrangements] for row, name in enumerate(rates.NAMES)},
                **{f"predicted_{year}": cases for year, cases in zip(years, predicted.T, strict=True)},
                "mape": errors,
                "within_0_and_1": ~out_of_range.any(axis=0),
            }
        )
        return best, table.sort_values("mape")

    def _test_year(self, pumlc: float, column: int, lambdas: Array, predicted: float) -> YearResult:
        mothers = self.counts.maternal[0, column]
        year = int(self.counts.years[column])
        inputs = {"pumlc": pumlc, "p0": mothers, **dict(zip(rates.NAMES, lambdas, strict=True))}
        net = model_scenario("congenital").with_values(inputs)
        cases = final_values(net, "congenital_cases", self.runs, (self.seed, round(pumlc * 1e6), year))
        mean = float(mothers * rates.transmitted_share(lambdas, pumlc))
        shapiro_p, t_p = _p_values(cases, mean)
        return YearResult(float(self.counts.congenital[0, column]), float(predicted), mean, cases, shapiro_p, t_p)


def _p_values(cases: Array, mean: float) -> tuple[float, float]:
    """Return the p-values of the Shapiro-Wilk test of normality, and of the t-test against the analytic mean."""
    if not np.ptp(cases):
        return math.nan, math.nan
    with python_warnings.catch_warnings():
        python_warnings.simplefilter("ignore")  # about precision where counts are nearly all equal
        return float(stats.shapiro(cases).pvalue), float(stats.ttest_1samp(cases, mean).pvalue)


def final_values(scenario: Scenario, variable: str, runs: int, seed: Sequence[int]) -> Array:
    """Return a compartment or definition at the end of each run of the net. Run k depends only on the seed and k.

    Tokens in the `congenital` model move independently and never return. So splitting a place's tokens among its
    transitions in one multinomial draw gives exactly the final marking of an event-by-event run.
    """
    dynamics = Dynamics(scenario)
    flow_rates = Program(dynamics.graph, list(dynamics.rates.values()))(np.ones(dynamics.size))
    exits: dict[int, dict[int, float]] = {}
    for flow, rate in zip(scenario.model.flows, flow_rates, strict=True):
        (source,), (target,) = dynamics.ends(flow)
        exits.setdefault(source, {})[target] = rate
    targets_first = list(graphlib.TopologicalSorter(exits).static_order())
    order = [place for place in reversed(targets_first) if place in exits]
    shares = {place: np.array([*exits[place].values()]) / sum(exits[place].values()) for place in order}
    markings = np.tile(dynamics.initial_state().astype(np.int64), (runs, 1))
    for number, marking in enumerate(markings):
        rng = np.random.default_rng([*seed, number])
        for place in order:
            marking[list(exits[place])] += rng.multinomial(marking[place], shares[place])
            marking[place] = 0
    return Program(dynamics.graph, [dynamics.scope[variable]])(markings.T)[0]
