"""`sensitivity`: which inputs drive each measure: Latin hypercube sampling with PRCC, or Sobol indices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import qmc

from syphsim import limits
from syphsim.analysis import sampling
from syphsim.analysis.evaluate import evaluate
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.r0 import incidence_warnings
from syphsim.analysis.sensitivity_indices import influential_inputs, prcc, sobol, standard_ranks
from syphsim.analysis.tables import frame
from syphsim.arrays import Array
from syphsim.errors import ComputationError, InputError, collect_warnings, counted, listing, warn
from syphsim.model.dynamics import Dynamics
from syphsim.model.measures import R0_END, Measure, default_measures
from syphsim.model.parameter_kinds import (
    constant_parameters,
    free_parameters,
    tables_between_strata,
    time_parameters,
    with_names,
)
from syphsim.model.scenario import Scenario
from syphsim.model.uncertainty import Distribution
from syphsim.reportable import Reportable
from syphsim.solvers.workers import Workers

METHODS = ("prcc", "sobol")
_SOBOL_KEYS = ("first", "first_lower", "first_upper", "total", "total_lower", "total_upper")


@dataclass(frozen=True)
class SensitivityResult(Reportable, report="sensitivity"):
    """`indices` has a row for each measure and parameter, and `distribution` one for each measure.

    `drivers` lists for each measure the inputs whose effect is beyond chance, the largest first, and `idle` those
    that cannot affect it. `held` says why a parameter was not given a range.
    """

    scenario: Scenario
    method: str
    seed: int
    ranges: dict[str, Distribution]
    inputs: dict[str, Array]
    outputs: dict[str, Array]
    indices: pd.DataFrame
    distribution: pd.DataFrame
    share_above_one: float | None
    failed: int
    warnings: tuple[str, ...]
    drivers: dict[str, list[str]]
    idle: dict[str, list[str]]
    held: dict[str, str]

    @property
    def runs(self) -> int:
        """The number of times that the model was solved."""
        return len(next(iter(self.outputs.values())))

    @property
    def samples(self) -> pd.DataFrame:
        """A row for each run: its inputs, then its measures."""
        return frame({}, self.inputs, self.outputs)


def _held(scenario: Scenario) -> dict[str, str]:
    """The parameters that get no default range, each with the reason."""
    if scenario.uncertainty:
        return {}
    dynamics = with_names(scenario)
    reasons = dict.fromkeys(constant_parameters(dynamics), "a constant")
    reasons |= dict.fromkeys(time_parameters(dynamics), "a time")
    reasons |= dict.fromkeys(scenario.series, "a series")
    held = {name: reasons[name] for name in scenario.model.parameters if name in reasons}
    return held | dict.fromkeys(tables_between_strata(scenario.model), "a table")


def _ranges(scenario: Scenario, spread: float | None, held: dict[str, str]) -> dict[str, Distribution]:
    if scenario.uncertainty:
        if spread:
            warn("--spread has no effect, since the scenario has its own `uncertainty`.")
        return dict(scenario.uncertainty)
    spread = 0.25 if spread is None else spread
    if not 0 < spread <= 1:
        raise InputError(f"a spread of {spread:g} is impossible.", "Give a fraction above 0 and up to 1: 0.25 is 25%.")
    ranges = {}
    for name in free_parameters(scenario):  # one that depends on others follows them
        value, (low, high) = scenario.values[name], scenario.range_of(name)
        if value and low < high and name not in held:
            ends = (max(value - spread * abs(value), low), min(value + spread * abs(value), high))
            ranges[name] = Distribution("uniform", ends)
    if not ranges:
        raise InputError(
            "the model has no non-zero parameter to vary, times and constants aside.",
            "Give ranges under `uncertainty`.",
        )
    return ranges


def _measures(scenario: Scenario, asked: Sequence[Measure], ranges: dict[str, Distribution]) -> list[Measure]:
    measures = list(asked) or default_measures(scenario.model, 4)
    if all(measure.needs_run for measure in measures):
        return measures
    middles = sampling.draw(scenario, ranges, dict.fromkeys(sampling.dimensions(ranges), np.array([0.5])))[:, 0]
    typical = scenario.with_values(dict(zip(ranges, middles, strict=True)))
    for measure in [measure for measure in measures if not measure.needs_run]:
        linearization = Linearization(typical.at_end() if measure == R0_END else typical)
        if linearization.r0 is None and asked:
            raise ComputationError(f"R0 is not defined: {linearization.reason}", "Choose another measure.")
        if linearization.r0 is None:
            warn(f"R0 is not defined: {linearization.reason}")
            measures.remove(measure)
    return measures


def _design(method: str, ranges: dict[str, Distribution], samples: int, seed: int) -> dict[str, Array]:
    """Uniform numbers for each dimension: a Latin hypercube, or Saltelli's matrices A, B and each mix of the two."""
    axes = sampling.dimensions(ranges)
    least = max(2 * len(ranges) + 2, 10) if method == "prcc" else 32
    if samples < least:
        cause = f"{samples} samples are too few for {len(ranges)} parameters."
        raise InputError(cause, f"Use at least {least}. A thousand or more give steady indices.")
    base = 1 << (samples - 1).bit_length()
    runs = samples if method == "prcc" else base * (len(axes) + 2)
    most = min(limits.SAMPLES, limits.STORED_VALUES // len(ranges))
    if runs > most:
        raise InputError(f"that needs {runs:,} runs, and the limit for this model is {most:,}.", "Use fewer samples.")
    paired = [name for name, spread in ranges.items() if spread.family == "draws"]
    if len(paired) > 1 and method == "sobol":
        cause = f"Sobol indices need independent inputs, and {listing(paired)} are drawn together."
        raise InputError(cause, "Use --method prcc, or give each its own range under `uncertainty`.")
    if len(paired) > 1:
        warn(f"{listing(paired)} are drawn together. Each PRCC is its effect with the others held still.")
    if method == "prcc" and len(paired) == len(ranges):
        return {axes[0]: _each_draw_once(len(ranges[paired[0]].numbers), samples, len(ranges), seed)}
    if method == "prcc":
        return sampling.latin_hypercube(axes, samples, seed)
    if base != samples:
        warn(f"Sobol sampling needs a power of two, so {samples:,} samples were raised to {base:,}.")
    a, b = np.split(qmc.Sobol(2 * len(axes), rng=seed).random(base).T, 2)
    return {
        axis: np.concatenate([a[i], b[i], *(b[i] if j == i else a[i] for j in range(len(axes)))])
        for i, axis in enumerate(axes)
    }


def _each_draw_once(draws: int, samples: int, inputs: int, seed: int) -> Array:
    """A draw that is run again tells nothing new."""
    if draws < inputs + 3:
        cause = f"{counted(draws, 'draw')} cannot tell the effects of {counted(inputs, 'input')} apart."
        raise InputError(cause, "Give more draws, as `fit --samples` does, or a range for each under `uncertainty`.")
    return (np.sort(np.random.default_rng(seed).permutation(draws)[:samples]) + 0.5) / draws


def sensitivity(
    scenario: Scenario,
    method: str,
    samples: int | None,
    spread: float | None,
    measures: Sequence[Measure],
    seed: int,
    workers: Workers,
) -> SensitivityResult:
    """Sample the inputs, and find each one's index for each measure. `spread` sets the default ranges."""
    if method not in METHODS:
        raise InputError(f"'{method}' is not a sensitivity method.", "Use prcc or sobol.")
    if samples is None:
        samples = 2000 if method == "prcc" else 2048
    with collect_warnings() as warnings:
        warn(*scenario.warnings)
        held = _held(scenario)
        ranges = _ranges(scenario, spread, held)
        names = list(ranges)
        values = sampling.draw(scenario, ranges, _design(method, ranges, samples, seed))
        measures = _measures(scenario, measures, ranges)
        sampling.warn_of_tails(scenario, ranges, values)
        evaluation = evaluate(scenario, names, values, measures, workers)
        if evaluation.failed.all():
            raise ComputationError("no sample could be solved.", evaluation.failure)
        warn(*incidence_warnings(scenario, measures))
        outputs = evaluation.measures
        ranks = _ranks(values) if method == "prcc" else None
        dynamics = Dynamics(scenario, names)
        tables, drivers, idle = [], {}, {}
        for measure in measures:
            name, acting = str(measure), influential_inputs(dynamics, values, measure)
            indices = _indices(name, ranges, acting, values, ranks, outputs[name])
            tables.append(pd.DataFrame({"measure": name, "parameter": names, **indices}))
            drivers[name] = _drivers(tables[-1], acting)
            idle[name] = [each for each in names if each not in acting]
    r0 = _independent(outputs["r0"], method, len(ranges)) if "r0" in outputs else None
    return SensitivityResult(
        scenario=scenario,
        method=method,
        seed=seed,
        ranges=ranges,
        inputs=dict(zip(ranges, values, strict=True)),
        outputs=outputs,
        indices=pd.concat(tables, ignore_index=True),
        distribution=_distribution(outputs, method, len(ranges)),
        share_above_one=sampling.share_above_one(r0),
        failed=int(evaluation.failed.sum()),
        warnings=tuple(warnings),
        drivers=drivers,
        idle=idle,
        held=held,
    )


def _drivers(table: pd.DataFrame, acting: set[str]) -> list[str]:
    """The inputs whose index is beyond chance, the largest first."""
    if "prcc" in table:
        size = table["prcc"].abs()
        clear = (table["p"] < 0.01 / len(table)) & (size >= 0.1)  # Bonferroni, since the largest of many is picked
    else:
        size = table["total"]
        clear = (table["total_lower"] > 0) & (size >= 0.01)
    ranked = table["parameter"][size[clear].sort_values(ascending=False).index]
    return [name for name in ranked if name in acting]


def _distribution(outputs: dict[str, Array], method: str, inputs: int) -> pd.DataFrame:
    rows = []
    for name, output in outputs.items():
        known = _independent(output, method, inputs)
        known = known[np.isfinite(known)]
        moments = (known.mean(), known.std(ddof=1)) if len(known) > 1 else (np.nan, np.nan)
        rows.append((name, *moments, *sampling.interval(known)))
    return pd.DataFrame(rows, columns=["measure", "mean", "sd", "median", "lower", "upper"])


def _evidence(ranges: dict[str, Distribution], values: Array) -> Array:
    """For each input, how many independent samples its p-value rests on.

    Inputs that are drawn together are correlated by chance, and repeating their draws does not average that away.
    """
    paired = np.array([spread.family == "draws" for spread in ranges.values()])
    counts = np.full(len(ranges), values.shape[1])
    if paired.sum() > 1 or paired.all():
        counts[paired] = np.unique(values[paired], axis=1).shape[1]
    return counts


def _independent(output: Array, method: str, inputs: int) -> Array:
    """The outputs that are a sample of the distribution: for Sobol, those of A and B alone."""
    return output if method == "prcc" else output[: 2 * len(output) // (inputs + 2)]


def _ranks(values: Array) -> Array:
    ranks = np.empty(values.shape)
    for row, source in zip(ranks, values, strict=True):
        row[:] = standard_ranks(source)
    return ranks


def _indices(
    name: str, ranges: dict[str, Distribution], acting: set[str], values: Array, ranks: Array | None, output: Array
) -> dict[str, Array]:
    names = list(ranges)
    blank = dict.fromkeys(_SOBOL_KEYS if ranks is None else ("prcc", "p"), np.full(len(names), np.nan))
    known = np.isfinite(output)
    if known.sum() < len(names) + 3:
        return blank
    # Below the solver's tolerance, differences between runs are its error and not the model's response.
    if np.ptp(output[known]) <= (1e-12 if name.startswith("r0") else 2e-6) * np.abs(output[known]).max():
        warn(f"{name} is constant over these samples, so it has no indices.")
        return blank
    if ranks is None:
        table = output.reshape(len(names) + 2, -1)
        whole = np.flatnonzero(np.isfinite(table).all(axis=0))
        if len(whole) < table.shape[1]:
            warn(f"The indices of {name} rest on the {len(whole):,} of {table.shape[1]:,} samples that are whole.")
        if len(whole) < 16 or not np.ptp(table[:2, whole]):
            return blank
        table = table[:, np.resize(whole, table.shape[1])]
        return sobol(table[0], table[1], table[2:])
    ranks = ranks if known.all() else _ranks(values[:, known])
    evidence = _evidence(ranges, values[:, known])
    coefficients, p, turning = prcc(ranks, standard_ranks(output[known]), evidence)
    turning &= np.isin(names, list(acting)) & (evidence == known.sum())
    if turning.any():
        paired = sum(spread.family == "draws" for spread in ranges.values()) > 1
        warn(
            f"{name} is not monotone in {listing(np.array(names)[turning])}: it both rises and falls, "
            f"so the PRCC misleads. {'See scatter.png' if paired else 'Use --method sobol'}."
        )
    return {"prcc": coefficients, "p": p}
