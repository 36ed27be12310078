"""The study of Valentim et al. (2022): 64 arrangements of regressions for each pumlc, then runs of the net."""

from __future__ import annotations

import itertools
import math
import warnings as python_warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from syphsim.analysis.fit.scores import mape
from syphsim.arrays import Array
from syphsim.congenital import rates
from syphsim.congenital.counts import Counts
from syphsim.congenital.regressions import DEGREES, LEAST_YEARS, regress
from syphsim.congenital.tokens import final_values
from syphsim.errors import InputError, Place, listing
from syphsim.inputs.scenario_file import model_scenario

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


@dataclass(frozen=True)
class Evaluation:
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
    return Counts(counts.file, None, counts.years, maternal, kinds, births)


def evaluate(
    counts: Counts, training: tuple[int, int] | None, pumlcs: Sequence[float], runs: int, seed: int
) -> Evaluation:
    if not 3 <= runs <= 5000:
        raise InputError(f"{runs} runs is out of range.", "The Shapiro-Wilk test takes from 3 to 5,000.")
    warnings = list(counts.warnings)
    counts, place = _national(counts, warnings), Place(str(counts.file))
    years, whole = counts.years, np.isfinite(counts.maternal + counts.congenital)[0]
    if training is None:
        training = (int(years[0]), int(years[whole][-3]) if whole.sum() >= 3 else int(years[0]))
    train, test = whole & (years >= training[0]) & (years <= training[1]), whole & (years > training[1])
    if train.sum() < LEAST_YEARS or not counts.congenital[0, test].any():
        raise InputError(
            f"training on {training[0]} to {training[1]} leaves {train.sum()} years to train on and {test.sum()} to "
            "test on.",
            f"The cubic needs {LEAST_YEARS} training years, and a later year with cases is needed to test on. See "
            "--train.",
            place,
        )
    warnings += rates.impossible(counts)
    results, tables = [], []
    for pumlc in dict.fromkeys(pumlcs):
        rates.require_probability("pumlc", pumlc, above_zero=True)
        observed = rates.probabilities(counts.maternal, counts.kinds, pumlc)[:, 0]
        usable = np.isfinite(observed[0, train]).sum() >= LEAST_YEARS
        outcome = "That is left out of its training." if usable else "Too few years remain, so it is skipped."
        warnings += [f"{sentence} {outcome}" for sentence in rates.unexplained(counts, pumlc, train)]
        if usable:
            best, table = _best(counts, pumlc, observed, train, test, runs, seed, warnings)
            results.append(best)
            tables.append(table)
    if not results:
        raise InputError(
            "no pumlc explains enough training years.", " ".join(warnings) + " Try a higher --pumlc.", place
        )
    return Evaluation(counts, training, results, pd.concat(tables, ignore_index=True), tuple(warnings))


def _best(
    counts: Counts, pumlc: float, observed: Array, train: Array, test: Array, runs: int, seed: int, warnings: list[str]
) -> tuple[Best, pd.DataFrame]:
    years, maternal, actual = counts.years, counts.maternal[0], counts.congenital[0]
    curves = {kind: regress(kind, years[train], observed[:, train], years) for kind in DEGREES}
    raw = {
        kinds: np.array([curves[kind][row] for row, kind in enumerate(kinds)])
        for kinds in itertools.product(DEGREES, repeat=3)
    }
    # The paper scores each trend as it stands, even where it leaves 0 to 1. Its first row of Table 4 rests on that.
    shares = {kinds: np.clip(rates.transmitted_share(lambdas, pumlc), 0, 1) for kinds, lambdas in raw.items()}
    predicted = {kinds: (maternal * share)[test] for kinds, share in shares.items()}
    errors = {kinds: mape(cases, actual[test]) for kinds, cases in predicted.items()}
    strays = {kinds: (np.abs(lambdas[:, test] - 0.5) > 0.5 + 1e-12).any(axis=1) for kinds, lambdas in raw.items()}
    ranked = sorted(errors, key=errors.__getitem__)
    chosen, fitted = ranked[0], np.clip(raw[ranked[0]], 0, 1)
    if strays[chosen].any():
        warnings.append(
            f"At pumlc {pumlc:g}, the best trend of {listing(np.array(rates.NAMES)[strays[chosen]])} leaves 0 to 1 in "
            "a "
            "test year. It is scored as it stands, as in the paper. The net's runs and their t-test hold it at the "
            "limit."
        )
    by_year, net = {}, model_scenario("congenital")
    for column, mean in zip(np.flatnonzero(test), predicted[chosen], strict=True):
        inputs = {"pumlc": pumlc, "p0": maternal[column], **dict(zip(rates.NAMES, fitted[:, column], strict=True))}
        key = (seed, round(pumlc * 1e6), int(years[column]))
        cases = final_values(net.with_values(inputs), "congenital_cases", runs, key)
        held = float(maternal[column] * rates.transmitted_share(fitted[:, column], pumlc))
        by_year[int(years[column])] = YearResult(float(actual[column]), float(mean), held, cases, *_tests(cases, held))
    rows = [(pumlc, *kinds, *predicted[kinds], errors[kinds], not strays[kinds].any()) for kinds in ranked]
    table = pd.DataFrame(
        rows, columns=["pumlc", *rates.NAMES, *(f"predicted_{year}" for year in years[test]), "mape", "within_0_and_1"]
    )
    return Best(
        pumlc, chosen, errors[chosen], float(np.median(list(errors.values()))), by_year, observed, fitted
    ), table


def _tests(cases: Array, mean: float) -> tuple[float, float]:
    if not np.ptp(cases):
        return math.nan, math.nan
    with python_warnings.catch_warnings():
        python_warnings.simplefilter("ignore")  # about precision where counts are nearly all equal
        return float(stats.shapiro(cases).pvalue), float(stats.ttest_1samp(cases, mean).pvalue)
