"""One answer, whatever the command, the solver or the spelling. `make fuzz` tries thousands of scenarios."""

import itertools
import json
import os

import numpy as np
import pytest
import yaml
from pytest import approx

import syphsim
from syphsim.analysis.targets import submit_targets
from syphsim.solvers.ensemble import Ensemble
from tests.properties.random_scenarios import RandomScenario, Spelling
from tests.support import command, write

FIRST, COUNT = int(os.environ.get("FIRST_SCENARIO", 0)), int(os.environ.get("SCENARIOS", 0))
_CHECKS = itertools.count()
ALONE = syphsim.Workers(1)


def seeds(*usual, share):
    """At length, each check has its own share of the scenarios. The slowest has the least."""
    first = FIRST + next(_CHECKS) * 36_000
    return pytest.mark.parametrize("seed", range(first, first + round(share * COUNT)) if COUNT else usual)


def without_draws(case):
    return case.body | {"uncertainty": None}


def results(case, source, solver=None):
    """Every measure, and each target's value and bound, in years from the start."""
    run = syphsim.run(source, solver=solver, samples=12, workers=ALONE)
    found = {text: run.measure(case.renamed(text)) for text in case.measures}
    found["peak_time:I"] -= run.scenario.start
    for key in ("peak_time:I", "total:I", "total:detected"):
        found[key] /= case.per_year
    for target in run.time_course.targets:
        found |= {f"{target.name} value": target.value, f"{target.name} bound": target.bound}
    return found, run


def assert_same(found, expected, tolerance, case):
    for key, value in expected.items():
        # A rounded top fixes its time far less well than its height.
        slack = 0.01 * case.years if key == "peak_time:I" else tolerance * (1e-3 if key.startswith("r0") else 0.1)
        assert found[key] == approx(value, rel=tolerance, abs=slack, nan_ok=True), key


@pytest.mark.slow
@seeds(3, 13, 21, 29, 37, share=0.25)
def test_a_sweep_agrees_with_set(seed):
    case = RandomScenario(seed)
    loaded = syphsim.load(without_draws(case) | {"solver": case.solver})
    values = loaded.values[case.varied] + np.linspace(-0.1, 0.1, 40)
    swept = syphsim.sweep(loaded, {case.varied: values}, measures=case.measures, curves=False, workers=ALONE)
    member = seed % len(values)
    single, run = results(case, syphsim.load(loaded, {case.varied: values[member]}))
    found = {key: row[member] for key, row in swept.measures.items()}
    found["peak_time:I"] -= loaded.start
    assert swept.failed == 0
    assert_same(found, {key: single[key] for key in found}, 2e-4, case)
    if targets := loaded.targets:
        # Where a target's own time varies, each member is a run of its own, and one is enough.
        count = 1 if any(case.varied in time.names for target in targets for time in target.times) else len(values)
        ensemble = Ensemble(loaded, [case.varied], np.roll(values, -member)[None, :count], ALONE)
        reached = submit_targets(ensemble, targets)()[:, :, 0]
        for (value, margin), target in zip(reached, run.time_course.targets, strict=True):
            assert (value, value + margin) == approx((target.value, target.bound), rel=2e-4, abs=1e-7)


@pytest.mark.slow
@seeds(17, 24, share=0.05)
def test_a_comparison_and_the_resolved_scenario_agree_with_a_run(seed):
    case = RandomScenario(seed)
    expected, run = results(case, case.body)
    resolved = write("resolved.yaml", syphsim.export(run.scenario, "yaml").text)
    found, again = results(case, resolved)
    assert_same(found, expected, 1e-12, case)
    assert [target.chance for target in again.time_course.targets] == [
        target.chance for target in run.time_course.targets
    ]
    arm = syphsim.compare([case.body, resolved], measures=case.measures, samples=12, workers=ALONE).arms[1]
    assert not any(np.nan_to_num(list(arm.differences.values())))
    assert arm.measures == approx({key: run.measure(key) for key in arm.measures}, rel=1e-7, abs=1e-7, nan_ok=True)
    assert [target.value for target in arm.time_course.targets] == approx(
        [target.value for target in run.time_course.targets]
    )


@pytest.mark.slow
@seeds(*range(0, 36, 5), share=0.35)
def test_the_spelling_changes_no_result(seed):
    case = RandomScenario(seed)
    expected, run = results(case, without_draws(case))
    # Calendar years differ in length, so with dates the unit stays, and the start moves by whole leap cycles.
    unit, shift = ("year", 8) if "dates" in case.features else (("day", "month", "year")[seed % 3], 7)
    for spelling in (Spelling(shuffled=True, unit=unit, shift=shift), Spelling(renamed=True, described=True)):
        other = RandomScenario(seed, spelling)
        found, again = results(other, without_draws(other))
        if not any("`role: " in warning for warning in (*run.warnings, *again.warnings)):
            assert_same(found, expected, 1e-6, case)


def command_lines(case):
    """Each with whether it may refuse."""
    measures = [word for measure in case.measures for word in ("--measure", measure)]
    quiet, file = ["--no-plots", "--workers", 1], "case.yaml"
    present = syphsim.load(file).values[case.varied]
    has_flows, has_economics = "flows" in case.model, "economics" in case.features
    lines = [
        (["run", file, "--solver", "tau-leap", "--samples", 4, *quiet], not has_flows),
        (["run", file, "--solver", "ssa", "--samples", 2, *quiet], not has_flows),
        (["r0", file, "--at", "t0"], False),
        (["sweep", "--scenario", file, case.varied, f"{present - 0.1}:{present + 0.1}:3", *measures, *quiet], False),
        (["sensitivity", file, "--samples", 32, *measures, *quiet], False),
        (["sensitivity", file, "--samples", 32, "--method", "sobol", *measures, *quiet], False),
        (["compare", file, "policy.yaml", "--samples", 4, *measures, *["--wtp", 50] * has_economics, *quiet], False),
        (["threshold", "gamma", "--scenario", file, "--no-plots"], True),
        (["threshold", case.varied, "--scenario", file, "--target", "fewer", "--no-plots"], True),
        (["normal-form", file, "--critical", "gamma"], True),
        (["fit", "fit.yaml", "--starts", 1, "--samples", 0, *quiet], False),
        (["export", file, "--to", "sbml"], True),
    ]
    return lines


@pytest.mark.slow
@seeds(*range(0, 84, 7), share=0.35)
def test_every_command_runs_or_refuses_by_name(seed):
    case = RandomScenario(seed)
    write("case.yaml", yaml.safe_dump(case.body, sort_keys=False))
    write("policy.yaml", "{extends: case.yaml, interventions: [{name: more, from: t0, scale: {gamma: 1.2}}]}")
    counts = {case.time(year): 900 + 100 * year for year in range(4)}
    data = [{"observes": "new_infections", "period": "1 year", "method": "normal", "sd": 300, "values": counts}]
    write("fit.yaml", yaml.safe_dump({"extends": "case.yaml", "fit": {"parameters": {"beta": [1, 4]}, "data": data}}))
    lines = command_lines(case)
    # Each pair of features meets each command in turn.
    words, may_refuse = lines[(seed + seed // 36) % len(lines)]
    done = command(*words, "--json")
    answer = json.loads(done.stdout)
    assert done.exit_code == 0 or (may_refuse and answer["error"]["cause"]), done.stderr
    if answer.get("critical_value") is not None and "--target" in words and answer["from"] is None:
        found = syphsim.load(without_draws(case), {case.varied: answer["critical_value"]})
        target = syphsim.run(found).time_course.targets[0]
        assert target.value <= target.bound * (1 + 1e-4)
