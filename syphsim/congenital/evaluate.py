"""The study of Valentim et al. (2022): 64 arrangements of regressions for each pumlc, then runs of the net."""

from __future__ import annotations

import functools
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
from syphsim.congenital.regressions import DEGREES, LEAST_YEARS, regress
from syphsim.congenital.tokens import final_values
from syphsim.errors import InputError, Place, listing
from syphsim.inference.predictive import mape
from syphsim.io.scenario.scenario_file import model_scenario
from syphsim.reportable import Reportable
from syphsim.solvers.workers import Workers

PUMLCS = (0.75, 0.8, 0.85, 0.9, 0.95)
CAVEAT = (
    "The best arrangement is chosen on the test years, so its MAPE is not a forecast error. "
    "For that, see the backtest of `syphsim congenital forecast`."
)


@dataclass(frozen=True)
class YearResult:
    """One test year. The runs are tested against `net_mean`, which is `predicted` unless a trend leaves 0 to 1."""

    observed: float
    predicted: float
    net_mean: float
    runs: Array
    shapiro_p: float
    t_p: float

    @property
    def accuracy(self) -> float:
        return 100 - 100 * abs(self.predicted / self.observed - 1) if self.observed else math.nan


@dataclass(frozen=True)
class Best:
    """The best arrangement at one pumlc. `observed` and `fitted` have a row for each lambda, a column for each year."""

    pumlc: float
    arrangement: tuple[str, ...]
    mape: float
    median_mape: float
    years: dict[int, YearResult]
    observed: Array
    fitted: Array
    strays: tuple[str, ...]  # the lambdas whose trend leaves 0 to 1 in a test year


@dataclass(frozen=True)
class Evaluation(Reportable, report="congenital_evaluate"):
    counts: Counts
    training: tuple[int, int]
    results: list[Best]
    arrangements: pd.DataFrame
    warnings: tuple[str, ...]


def _national(counts: Counts, warnings: list[str]) -> Counts:
    if counts.regions is None or len(counts.regions) == 1:
        return counts
    warnings.append(f"The {len(counts.regions):,} regions are added up. A year that any of them lacks is left out.")
    maternal, kinds, births = (
        part.sum(axis=-2, keepdims=True) for part in (counts.maternal, counts.kinds, counts.births)
    )
    marked = np.asarray(counts.marked.any(axis=0, keepdims=True))
    return Counts(counts.file, None, counts.years, maternal, kinds, births, marked)


def _split(counts: Counts, training: tuple[int, int] | None) -> tuple[tuple[int, int], Array, Array]:
    """The training span, and which years train and which test. By default the last two with counts test."""
    years, whole = counts.years, np.isfinite(counts.maternal + counts.congenital)[0]
    first, last = training or (int(years[0]), int(years[whole][-3]) if whole.sum() >= 3 else int(years[0]))
    train, test = whole & (years >= first) & (years <= last), whole & (years > last)
    if train.sum() < LEAST_YEARS or not counts.congenital[0, test].any():
        raise InputError(
            f"training on {first} to {last} leaves {train.sum()} years to train on and {test.sum()} to test on.",
            f"The cubic needs {LEAST_YEARS} training years, and the test a later year with cases. See --train.",
            Place(str(counts.file)),
        )
    return (first, last), train, test


def evaluate(
    counts: Counts, training: tuple[int, int] | None, pumlcs: Sequence[float], runs: int, seed: int, workers: Workers
) -> Evaluation:
    if not 3 <= runs <= 5000:
        raise InputError(f"{runs} runs is out of range.", "The Shapiro-Wilk test takes from 3 to 5,000.")
    warnings = list(counts.warnings)
    counts = _national(counts, warnings)
    training, train, test = _split(counts, training)
    warnings += rates.impossible(counts)
    usable = []
    for pumlc in dict.fromkeys(pumlcs):
        rates.require_probability("pumlc", pumlc, above_zero=True)
        enough = (
            np.isfinite(rates.probabilities(counts.maternal, counts.kinds, pumlc)[0, 0, train]).sum() >= LEAST_YEARS
        )
        outcome = "That is left out of its training." if enough else "Too few years remain, so it is skipped."
        warnings += [f"{sentence} {outcome}" for sentence in rates.unexplained(counts, pumlc, train)]
        usable += [pumlc] * bool(enough)
    if not usable:
        remedy = " ".join([*warnings, "Try a higher --pumlc."])
        raise InputError("no pumlc explains enough training years.", remedy, Place(str(counts.file)))
    study = functools.partial(_Study, counts, train, test, runs, seed)
    results, tables = zip(*workers.map(study, usable, "Running the net", compiled=False), strict=True)
    warnings += [
        f"At pumlc {best.pumlc:g}, the best trend of {listing(best.strays)} leaves 0 to 1 in a test year. It is "
        "scored as it stands, as in the paper. The net's runs and their t-test hold it at the limit."
        for best in results
        if best.strays
    ]
    return Evaluation(counts, training, list(results), pd.concat(tables, ignore_index=True), tuple(warnings))


@dataclass(frozen=True)
class _Study:
    """Call it with a pumlc, for its best arrangement and the table of all 64."""

    counts: Counts
    train: Array
    test: Array
    runs: int
    seed: int

    def __call__(self, pumlc: float) -> tuple[Best, pd.DataFrame]:
        counts, train, test = self.counts, self.train, self.test
        observed = rates.probabilities(counts.maternal, counts.kinds, pumlc)[:, 0]
        curves = {kind: regress(kind, counts.years[train], observed[:, train], counts.years) for kind in DEGREES}
        arrangements = list(itertools.product(DEGREES, repeat=3))
        trends = np.array([[curves[kinds[row]][row] for kinds in arrangements] for row in range(3)])
        # The paper scores each trend as it stands, even where it leaves 0 to 1. Its first row of Table 4 rests on that.
        predicted = (counts.maternal * np.clip(rates.transmitted_share(trends, pumlc), 0, 1))[:, test]
        strays = (np.abs(trends[..., test] - 0.5) > 0.5 + 1e-12).any(axis=-1)
        errors = np.array([mape(cases, counts.congenital[0, test]) for cases in predicted])
        chosen = int(errors.argmin())
        fitted = np.clip(trends[:, chosen], 0, 1)
        years = {
            int(counts.years[column]): self._year(pumlc, column, fitted[:, column], mean)
            for column, mean in zip(np.flatnonzero(test).tolist(), predicted[chosen], strict=True)
        }
        table = pd.DataFrame(
            {
                "pumlc": pumlc,
                **dict(zip(rates.NAMES, zip(*arrangements, strict=True), strict=True)),
                **{f"predicted_{year}": cases for year, cases in zip(years, predicted.T, strict=True)},
                "mape": errors,
                "within_0_and_1": ~strays.any(axis=0),
            }
        )
        outside = tuple(itertools.compress(rates.NAMES, strays[:, chosen]))
        scores = float(errors[chosen]), float(np.median(errors))
        return Best(pumlc, arrangements[chosen], *scores, years, observed, fitted, outside), table.sort_values("mape")

    def _year(self, pumlc: float, column: int, lambdas: Array, predicted: float) -> YearResult:
        mothers, year = self.counts.maternal[0, column], int(self.counts.years[column])
        inputs = {"pumlc": pumlc, "p0": mothers, **dict(zip(rates.NAMES, lambdas, strict=True))}
        net = model_scenario("congenital").with_values(inputs)
        cases = final_values(net, "congenital_cases", self.runs, (self.seed, round(pumlc * 1e6), year))
        mean = float(mothers * rates.transmitted_share(lambdas, pumlc))
        return YearResult(float(self.counts.congenital[0, column]), float(predicted), mean, cases, *_tests(cases, mean))


def _tests(cases: Array, mean: float) -> tuple[float, float]:
    if not np.ptp(cases):
        return math.nan, math.nan
    with python_warnings.catch_warnings():
        python_warnings.simplefilter("ignore")  # about precision where counts are nearly all equal
        return float(stats.shapiro(cases).pvalue), float(stats.ttest_1samp(cases, mean).pvalue)
