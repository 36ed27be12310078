import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from scipy.stats import qmc

import syphsim
from syphsim import InputError
from syphsim.analysis import sampling
from tests.support import SIR, command, json_of, model, scenario, write


def _function(text, **ranges):
    return model(["X -> : 0"], {"X": 1}, (), dict.fromkeys(ranges, 0.5), 1, {"f": text}, uncertainty=ranges)


def test_prcc_against_regressions_on_ranks():
    data = json_of("sensitivity", "--model", "testing", "--samples", 300, "--measure", "peak:I", "--out", "out")
    ranks = pd.read_csv("out/samples.csv").rank()
    for name, found in data["measures"]["peak:I"].items():
        others = np.column_stack([np.ones(300), ranks.drop(columns=[name, "peak:I"])])
        x, y = (ranks[key] - others @ np.linalg.lstsq(others, ranks[key], rcond=None)[0] for key in (name, "peak:I"))
        r, freedom = stats.pearsonr(x, y).statistic, 300 - 2 - 6
        assert found == approx(
            {"prcc": r, "p": 2 * stats.t.sf(abs(r) * math.sqrt(freedom / (1 - r * r)), freedom)}, rel=1e-6
        )


def test_the_design_is_a_latin_hypercube_within_the_spread():
    gammas = syphsim.sensitivity("testing", samples=50, spread=0.1, measures=["r0"]).samples["gamma"]
    assert sorted(((gammas - 0.45) / 0.1 * 50).astype(int)) == list(range(50))


def test_sobol_indices_of_the_ishigami_function():
    ishigami = _function("sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)", **{name: [-math.pi, math.pi] for name in "abc"})
    rows = syphsim.sensitivity(ishigami, method="sobol", samples=32_768, measures=["final:f"]).indices
    for kind, known in (("first", [0.3139, 0.4424, 0]), ("total", [0.5576, 0.4424, 0.2437])):
        assert rows[kind].tolist() == approx(known, abs=0.01)
        assert ((rows[f"{kind}_lower"] < known) & (known < rows[f"{kind}_upper"])).all()
        assert (rows[f"{kind}_upper"] - rows[f"{kind}_lower"]).max() < 0.08


def test_prcc_warns_where_it_misleads():
    curved = syphsim.sensitivity(
        _function("a^2 + 0.3*b", a=[-1, 1], b=[0, 1]), samples=400, measures=["final:f", "final:X"]
    )
    assert "final:f is not monotone in a:" in curved.warnings[0]
    assert "final:X is constant" in curved.warnings[1]
    assert curved.indices.query("measure == 'final:X'")["prcc"].isna().all()
    single = syphsim.sensitivity(_function("exp(9*a)", a=[0, 1], b=[0, 1]), samples=400, measures=["final:f"])
    assert (single.indices["prcc"].tolist(), single.warnings) == (approx([1, 0], abs=1e-6), ())


@pytest.mark.parametrize(
    ("written", "family"),
    [
        ([1, 3], stats.uniform(1, 2)),
        ({"normal": [0.5, 0.05]}, stats.norm(0.5, 0.05)),
        ({"lognormal": ["log(0.5)", 0.3]}, stats.lognorm(0.3, scale=0.5)),
        ({"loguniform": [0.01, 10]}, stats.loguniform(0.01, 10)),
        ({"triangular": [0, 1, 4]}, stats.triang(0.25, 0, 4)),
        ({"beta": [2, 5]}, stats.beta(2, 5)),
    ],
)
def test_each_distribution(written, family):
    draws = syphsim.sensitivity(_function("a", a=written), samples=500, measures=["final:f"]).samples["a"]
    assert stats.kstest(draws, family.cdf).statistic <= 1 / 500 + 1e-12


def test_bands_and_the_chance_that_r0_is_above_one():
    decay = syphsim.run(model(["X -> : k*X"], {"X": 1}, (), {"k": 0.2}, uncertainty={"k": [0.1, 0.3]}))
    times = decay.scenario.times
    for column, rate in (("X_median", 0.2), ("X_lower", 0.295), ("X_upper", 0.105)):
        assert decay.trajectory[column].to_numpy() == approx(np.exp(-rate * times), rel=4e-3)
    assert decay.flows["X_to_outside_median"][0] == approx(decay.flows["X_to_outside"][0], rel=1e-3)
    data = json_of("run", write("u.yaml", SIR + "uncertainty: {beta: [0.05, 0.25]}"), "--out", "out")
    assert data["uncertainty"]["p_r0_above_1"] == approx(0.75, abs=1e-3)
    assert data["uncertainty"]["measures"]["r0"] == approx({"median": 1.5, "lower": 0.55, "upper": 2.45}, abs=5e-3)
    assert json_of("run", "out/scenario.yaml", "--no-plots")["uncertainty"] == data["uncertainty"]


def test_a_value_that_is_set_is_no_longer_drawn():
    loaded = scenario(SIR + "uncertainty: {beta: [0.05, 0.25]}", beta=0.4)
    assert (loaded.uncertainty, len(loaded.warnings)) == ({}, 1)


def test_paired_draws_refuse_sobol():
    with pytest.raises(InputError, match="independent"):
        syphsim.sensitivity(_function("a*b", a={"draws": [1, 2]}, b={"draws": [2, 1]}), method="sobol")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--samples", 8], "too few for 7 parameters"),
        (["--spread", 1.5], "impossible"),
        (["--measure", "peak:Z"], "no compartment"),
        (["--measure", "mean:I"], "not a measure"),
        (["--method", "fast"], "prcc or sobol"),
        (["--samples", 10**9], "limit"),
    ],
)
def test_bad_options(options, message):
    done = command("sensitivity", "--model", "testing", *options)
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_the_latin_hypercube_is_scipys():
    ours = sampling.latin_hypercube(["a", "b", "c"], 50, seed=3)
    assert np.array_equal(np.column_stack(list(ours.values())), qmc.LatinHypercube(3, rng=3).random(50))
