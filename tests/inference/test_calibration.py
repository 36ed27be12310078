"""`fit --bayes` against published posteriors and conjugate ones, and what it hands on."""

import functools
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import syphsim
from syphsim import ComputationError, InputError, Workers
from tests.support import DATA, ROOT, SIR, command, json_of, model, said, scenario, write

SCHOOL = DATA / "posteriors/boarding_school.yaml"
COUNTS = [14, 9, 17, 12, 8, 15, 11, 10]
ARRIVALS = """
model:
  compartments: [X]
  parameters: {rate: 1, idle: 1}
  flows: [{name: cases, to: X, rate: rate}]
horizon: 12
fit:
  method: poisson
  parameters: {rate: [0, 1000], idle: [0, 10]}
  priors: {rate: {gamma: [2, 0.2]}, idle: {central: 1, range: [0.5, 2]}}
  data: [{file: cases.csv, observes: cases}]
"""


def arrivals(text=ARRIVALS, counts=COUNTS):
    write("cases.csv", "t,n\n" + "".join(f"{time},{count}\n" for time, count in enumerate(counts)))
    return write("arrivals.yaml", text)


@functools.cache
def school():
    return syphsim.fit(SCHOOL, bayes=True, workers=Workers(1))


def test_the_boarding_school():
    """Mean, sd and quantiles by quadrature."""
    known = {
        "beta": (1.7349, 0.0529, 1.634, 1.733, 1.846),
        "gamma": (0.5420, 0.0454, 0.457, 0.540, 0.638),
        "inverse_k": (0.1375, 0.0748, 0.043, 0.121, 0.328),
        "r0": (3.2224, 0.2760, 2.737, 3.206, 3.827),
    }
    assert (school().converged, len(school().modes)) == (True, 1)
    for name, figures in known.items():
        own = school().posterior[name]
        assert (own.mean, own.sd, own.lower, own.median, own.upper) == approx(figures, abs=0.15 * figures[1])


@pytest.mark.slow
def test_a_heavy_tailed_posterior():
    """The quantiles of posteriordb's draws. The sds of K_m and V_m rest on a few far draws, so these are low ones."""
    known = {
        "k_a": (0.08, 0.626, 0.709, 0.755, 0.806, 0.932),
        "K_m": (10, 0.041, 0.408, 0.980, 2.254, 15.05),
        "V_m": (0.7, 0.594, 0.792, 0.897, 1.026, 1.900),
        "sigma": (0.024, 0.092, 0.112, 0.125, 0.142, 0.184),
    }
    draws = syphsim.fit(DATA / "posteriors/one_comp.yaml", bayes=True).draws
    for name, (sd, *quantiles) in known.items():
        assert draws[name].quantile([0.025, 0.25, 0.5, 0.75, 0.975]).tolist() == approx(quantiles, abs=0.15 * sd)


def test_one_seed_gives_the_same_draws_on_any_number_of_workers():
    assert syphsim.fit(SCHOOL, bayes=True, workers=Workers(3)).draws.equals(school().draws)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_the_manuals_lines_for_arviz(capsys):
    pytest.importorskip("arviz")
    names = [path.name for path in syphsim.save(school(), ".")]
    assert {"fit.png", "prior_predictive.png", "posterior.png", "pairs.png", "traces.png"} <= set(names)
    space = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/bayes.md").read_text("utf-8"), re.DOTALL)[1], space)
    theirs, ours = space["arviz"].summary(space["draws"], round_to=6).loc["beta"], school().posterior["beta"]
    assert (theirs["mean"], theirs["ess_bulk"]) == (approx(ours.mean, abs=1e-5), approx(ours.ess, rel=0.2))
    assert theirs["r_hat"] == approx(ours.rhat, abs=0.002)


def test_poisson_counts_with_a_gamma_prior_and_their_projection():
    """The posterior is gamma, and a new count is negative binomial."""
    data = json_of("fit", arrivals(), "--bayes", "--holdout", 2, "--no-plots", "--out", "fit")
    shape, rate = 2 + sum(COUNTS[:6]), 6.2
    found, exact = data["posterior"]["rate"], stats.gamma(shape, scale=1 / rate)
    assert [found[key] for key in ("lower", "median", "upper")] == approx(exact.ppf([0.025, 0.5, 0.975]), abs=0.1)
    assert (found["verdict"], data["posterior"]["idle"]["verdict"]) == ("set by the data", "still its prior")
    assert (data["converged"], data["warnings"]) == (True, [])
    assert list(pd.read_csv("fit/posterior.csv")) == ["chain", "draw", "rate", "idle"]

    ends = stats.nbinom(shape, rate / (rate + 1)).ppf([0.025, 0.975])
    assert (data["holdout"]["coverage"], data["holdout"]["interval_score"]) == (1, approx(np.ptp(ends), abs=1))
    reach = stats.t(5).ppf(0.975) * np.sqrt(np.mean(np.diff(COUNTS[:6]) ** 2) * np.array([1, 2]))
    assert data["holdout"]["naive_interval_score"] == approx((15 + reach - np.maximum(15 - reach, 0)).mean())

    rows = pd.DataFrame(json_of("run", "fit/fitted.yaml", "--no-plots")["reported"])
    assert rows["start"].tolist() == list(range(12))
    assert rows[["lower", "upper"]].mean().tolist() == approx(ends, abs=1)
    policy = write("half.yaml", "{extends: fit/fitted.yaml, interventions: [{from: 8, scale: {rate: 0.5}}]}")
    halved = syphsim.run(policy).reported["expected"]
    assert halved.iloc[[0, -1]].tolist() == approx([exact.median(), exact.median() / 2], rel=0.02)
    difference = syphsim.compare(["fit/fitted.yaml", policy]).arms[1].difference_intervals["total:cases"]
    assert difference == approx(-2 * exact.ppf([0.975, 0.025]), rel=0.04)


def test_shares_and_measurements_together():
    """A beta posterior for the share. The level's is Student's t, as the prior of its sd is all but flat there."""
    levels = [10.3, 9.1, 10.9, 9.6, 10.4, 9.8, 10.1, 9.5, 10.6, 9.9, 10.2, 9.4]
    write("survey.csv", "t,positive,tested\n1,7,40\n2,12,60\n")
    write("levels.csv", "t,x\n" + "".join(f"{time / 6},{level}\n" for time, level in enumerate(levels)))
    data = [
        {"file": "survey.csv", "value": "positive", "out_of": "tested", "observes": "p"},
        {"file": "levels.csv", "observes": "X", "method": "normal"},
    ]
    fit = {"parameters": {"p": [0, 1], "X": [0, 100]}, "priors": {"p": {"beta": [2, 3]}}, "data": data}
    result = syphsim.fit(model(["X -> : 0*X"], {"X": 1}, (), {"p": 0.5}, 3, fit=fit), bayes=True)
    share, level = result.posterior["p"], result.posterior["X"]
    assert (share.lower, share.upper) == approx(stats.beta(21, 84).ppf([0.025, 0.975]), abs=0.004)
    assert (level.lower, level.upper) == approx(
        stats.t(11, np.mean(levels), stats.sem(levels)).interval(0.95), abs=0.03
    )
    assert list(result.posterior) == ["p", "X", "sd.X"]
    syphsim.save(result, "fit", plots=False)
    shares = syphsim.run("fit/fitted.yaml").reported.query("series == 'p'").iloc[0]
    assert (shares["lower"], shares["upper"]) == approx(stats.betabinom(60, 21, 84).ppf([0.025, 0.975]), abs=1)


@pytest.mark.slow
def test_strata_with_a_burn_in():
    """At rest, an SIS model has 1 - gamma/beta infected in each group."""
    write("survey.csv", "t,positive,tested\n0,300,1000\n")
    text = """
        model:
          strata: {sex: [f, m]}
          compartments: [S, I]
          infected: [I]
          parameters: {beta: {by: sex, value: [2, 3]}}
          flows: [{from: S, to: I, rate: beta*S*I/(S + I)}, {from: I, to: S, rate: I}]
        initial_conditions: {S: {each: 99}, I: {each: 1}}
        burn_in: equilibrium
        horizon: 1
        fit:
          parameters: {beta.f: [1.1, 4]}
          data: [{file: survey.csv, value: positive, out_of: tested, observes: I.f/100}]
    """
    found = syphsim.fit(scenario(text), bayes=True).posterior["beta.f"]
    assert (found.lower, found.upper) == approx(1 / (1 - stats.beta(301, 699).ppf([0.025, 0.975])), abs=0.004)


@pytest.mark.slow
def test_a_fit_that_has_not_converged_says_so_wherever_it_goes():
    done = command("fit", SCHOOL, "--bayes", "--budget", 50_000, "--set", "I=1e-9", "--no-plots", "--out", "fit")
    assert (done.exit_code, done.stdout[:13]) == (1, "NOT CONVERGED")
    assert json.loads(Path("fit/fit.json").read_text())["converged"] is False
    policy = write("policy.yaml", "{extends: fit/fitted.yaml, cautions: [Mine too.]}")
    for words in (("run", policy, "--out", "run"), ("r0", "run/scenario.yaml"), ("compare", "fit/fitted.yaml", policy)):
        assert "had not converged" in said(*words, *["--no-plots", "--samples", 40] * (words[0] != "r0"))


def test_two_modes_are_reported():
    summary = said("fit", arrivals(ARRIVALS.replace("rate: rate}", "rate: (rate - 10)^2}")), "--bayes", "--no-plots")
    assert "The posterior has 2 separate modes" in summary
    value = syphsim.load("outputs/arrivals-fit/fitted.yaml").values["rate"]
    assert (value - 10) ** 2 == approx(12, abs=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("gamma: [2, 0.2]", "normal: [5, 0.5]", "The prior of rate conflicts with the data, which pull it above"),
        ("gamma: [2, 0.2]", "normal: [1, 0.1]", "The priors and 'cases' conflict"),
        ("rate: [0, 1000]", "rate: [0, 9]", "The data press rate against its bound, 9"),
        (", idle: {central: 1, range: [0.5, 2]}", "", "idle has no prior"),
        ("rate: rate}", "rate: rate + 0.001*sqrt(12 - rate)}", "could not be solved at"),
        ("  method: poisson\n", "", "errors are taken to be normal"),
    ],
)
def test_what_it_warns_of(old, new, message):
    assert message in " ".join(syphsim.fit(arrivals(ARRIVALS.replace(old, new)), bayes=True).warnings)


def test_counts_that_vary_too_much():
    result = syphsim.fit(arrivals(counts=[3, 40, 9, 1, 33, 2, 25, 6]), bayes=True)
    assert "further from the model than its poisson likelihood allows" in " ".join(result.warnings)


def test_data_that_the_priors_cannot_produce():
    cut = ARRIVALS.replace("gamma: [2, 0.2]", "uniform: [0, 5]")
    with pytest.raises(InputError, match=r"no draw from the priors can produce the data: cases\.csv, line 2"):
        syphsim.fit(arrivals(cut.replace("rate: rate}", "rate: 'max(rate - 5, 0)'}")), bayes=True)
    with pytest.raises(ComputationError, match=r"solved at only 0 of 2,048 draws.*not a finite number"):
        syphsim.fit(arrivals(cut.replace("rate: rate}", "rate: sqrt(rate - 5)}")), bayes=True)
    with pytest.raises(InputError, match="only a Bayesian fit has a budget"):
        syphsim.fit(arrivals(), budget=100_000)


def test_rt_has_a_band():
    """In an SIR model, Rt starts at 0.99*beta/gamma."""
    result = syphsim.run(scenario(SIR + "uncertainty: {beta: [0.2, 0.4]}"))
    first = result.trajectory.iloc[0]
    assert first[["Rt_median", "Rt_lower", "Rt_upper"]].tolist() == approx([2.97, 2.0295, 3.9105], rel=1e-3)
    assert result.rt_band[0, -1] == approx(result.rt[-1], rel=0.01)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ("{observes: infection}", "period"),
        ("{observes: infection, period: 7, method: negative-binomial}", "needs its `dispersion`"),
        ("{observes: infection, period: 7, dispersion: {draws: [1, -2]}}", "cannot be used"),
        ("{observes: infection, period: 7, kind: cumulative}", "cannot be cumulative"),
        ("{observes: infection, period: 1e-6}", "the limit is 20,000"),
    ],
)
def test_a_reported_series_that_is_incomplete(series, message):
    with pytest.raises(InputError, match=message):
        scenario(SIR + f"reported: [{series}]")
