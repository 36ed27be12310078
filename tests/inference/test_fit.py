import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from scipy.integrate import solve_ivp

import syphsim
from syphsim import InputError
from tests.support import SCENARIOS, SIR, command, json_of, model, scenario, write


def table(values, name="data.csv", times=None):
    rows = zip(range(len(values)) if times is None else times, values, strict=True)
    return str(write(name, "time,n\n" + "".join(f"{time},{value}\n" for time, value in rows)))


def fitting(flows, initial, parameters, bounds, data, method="least-squares", horizon=30, infected=(), **options):
    plan = {"method": method, "parameters": bounds, "data": data}
    return syphsim.fit(model(flows, initial, infected, parameters, horizon, fit=plan), **{"samples": 0} | options)


def constant_rate(counts, method, kind="count", **options):
    data = [{"file": table(counts), "observes": "outside_to_X", "kind": kind}]
    return fitting([" -> X: k"], {"X": 0}, {"k": 1}, {"k": [0, 1e4]}, data, method, **options)


COUNTS = np.array([52, 31, 77, 45, 60, 24, 49, 88, 41, 55, 38, 63])


def test_least_squares_of_a_constant_gives_students_interval():
    result = constant_rate(COUNTS, "least-squares")
    assert result.estimates["k"] == approx(COUNTS.mean())
    assert result.intervals["k"] == approx(stats.t.interval(0.95, 11, COUNTS.mean(), stats.sem(COUNTS)), rel=1e-3)
    assert result.aic == approx(4 - 2 * stats.norm.logpdf(COUNTS, COUNTS.mean(), COUNTS.std()).sum())
    assert result.mape == approx(100 * np.abs(COUNTS.mean() / COUNTS - 1).mean())


def test_poisson_gives_the_likelihood_ratio_interval_and_notices_overdispersion():
    result, best = constant_rate(COUNTS, "poisson"), stats.poisson.logpmf(COUNTS, COUNTS.mean()).sum()
    for end in result.intervals["k"]:
        assert 2 * (best - stats.poisson.logpmf(COUNTS, end).sum()) == approx(3.8415, rel=5e-3)
    assert result.aic == approx(2 - 2 * best)
    assert "negative-binomial" in result.warnings[0]


def test_the_dispersion_is_the_likeliest():
    result, mean = constant_rate(COUNTS, "negative-binomial"), COUNTS.mean()
    best = optimize.minimize_scalar(lambda k: -stats.nbinom.logpmf(COUNTS, k, k / (k + mean)).sum(), bounds=(1, 100))
    assert (result.estimates["k"], result.dispersion, result.aic) == approx((mean, best.x, 4 + 2 * best.fun), rel=1e-4)


def test_running_sums_are_not_treated_as_independent():
    result, n = constant_rate(COUNTS, "least-squares", "cumulative", samples=400), np.arange(1, 13)
    weights = n[::-1].cumsum()[::-1] / (n @ n)  # the estimate is this weighted sum of the period counts
    estimate = weights @ COUNTS
    freedom = ((np.eye(12) - weights) ** 2).sum()  # the residuals' expected sum of squares, for unit variance
    margin = stats.t.ppf(0.975, 11) * math.sqrt(((COUNTS - estimate) ** 2).sum() / freedom * (weights @ weights))
    assert result.estimates["k"] == approx(estimate)
    assert result.intervals["k"] == approx((estimate - margin, estimate + margin), rel=1e-3)
    assert result.draws["k"].quantile([0.025, 0.975]).tolist() == approx(result.intervals["k"], abs=0.25 * margin)


def test_holdout_is_scored_beside_the_last_value():
    result = constant_rate(COUNTS, "least-squares", holdout=2)
    assert result.estimates["k"] == approx(COUNTS[:10].mean())
    assert (result.holdout.mae, result.holdout.naive_mae) == approx((np.abs(COUNTS[10:] - 52).mean(), 12.5))


OUTBREAK = ["S -> I: beta*S*I", "I -> R: gamma*I"]


def test_the_boarding_school_outbreak_from_a_poor_guess():
    """Influenza in 1978 (Br Med J 1:587), against the same least squares by scipy alone."""
    in_bed = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]
    data = [{"file": table(in_bed, times=range(1, 15)), "observes": "I", "kind": "level"}]
    bounds = {"beta": [0, 1], "gamma": [0, 20]}
    result = fitting(
        OUTBREAK, {"S": 762, "I": 1, "R": 0}, {"beta": 0.5, "gamma": 15}, bounds, data, horizon=14, infected=["I"]
    )

    def misfit(p):
        def slopes(_, y):
            return [-p[0] * y[0] * y[1], p[0] * y[0] * y[1] - p[1] * y[1]]

        return solve_ivp(slopes, (0, 14), [762, 1], t_eval=range(1, 15), rtol=1e-11, atol=1e-11).y[1] - in_bed

    beta, gamma = optimize.least_squares(misfit, [0.002, 0.4], x_scale=[0.002, 0.4], jac="3-point").x
    assert (*result.estimates.values(), result.r0) == approx((beta, gamma, beta * 763 / gamma), rel=1e-4)
    assert result.intervals["r0"][0] < result.r0 < result.intervals["r0"][1]


@pytest.mark.parametrize("method", ["least-squares", "poisson", "negative-binomial"])
def test_known_values_are_recovered_from_two_series_with_gaps_and_underreporting(method):
    def slopes(_, y):
        return [-6e-7 * y[0] * y[1], 6e-7 * y[0] * y[1] - 0.2 * y[1]]

    susceptible, infected = solve_ivp(slopes, (0, 30), [1e6, 400], t_eval=range(31), rtol=1e-10).y
    random = np.random.default_rng(4)
    reported = random.poisson(-0.3 * np.diff(susceptible)).astype(object)
    reported[[3, 11]] = ""
    data = [
        {"file": table(reported), "observes": "rho*S_to_I", "kind": "count"},
        {"file": table(random.poisson(infected[::3] / 10), "survey.csv", range(0, 31, 3)), "observes": "I/10"},
    ]
    bounds = {"beta": [1e-11, 1e-4], "gamma": [0.01, 5], "rho": [0, 1], "I": [1, 1e7]}
    result = fitting(OUTBREAK, {"S": 1e6, "I": 5, "R": 0}, {"beta": 1e-9, "gamma": 2, "rho": 1}, bounds, data, method)
    for name, truth in {"beta": 6e-7, "gamma": 0.2, "rho": 0.3, "I": 400}.items():
        low, high = result.intervals[name]
        assert result.estimates[name] == approx(truth, rel=0.05)
        assert abs(result.estimates[name] - truth) < 0.8 * (high - low) < 0.2 * truth


def _warnings(rate, bounds, counts=COUNTS, **options):
    data = [{"file": table(counts), "observes": "outside_to_X"}]
    result = fitting([f" -> X: {rate}"], {"X": 0}, dict.fromkeys(bounds, 2), bounds, data, **options)
    return result, " ".join(result.warnings)


def test_parameters_that_the_data_cannot_tell_apart():
    result, said = _warnings("a*b", {"a": [1, 100], "b": [1, 100]}, samples=100)
    assert "cannot tell a, b apart" in said
    assert result.intervals["a"][0] == approx(1) and result.intervals["a"][1] > 50
    assert result.draws["a"].max() > 10 * result.draws["a"].min()
    assert (result.draws["a"] * result.draws["b"]).between(30, 75).all()


def test_other_things_that_a_user_must_be_told():
    assert "sits on its upper bound, 20" in _warnings("a", {"a": [1, 20]})[1]
    assert "say nothing about b" in _warnings("a", {"a": [1, 200], "b": [1, 5]})[1]
    assert "come in runs" in _warnings("a", {"a": [1, 200]}, np.sort(COUNTS))[1]
    waves = (50 + 40 * np.sin(2.6 * np.arange(0.5, 25))).round()
    assert "starts disagree" in _warnings("50 + 50*sin(a*t)", {"a": [0.1, 3]}, waves)[1]
    result, said = _warnings("a + b*t", {"a": [1, 200], "b": [0, 50]}, [5, 9])
    assert "no more points (2) than parameters (2)" in said
    assert np.isnan(result.intervals["a"]).all()


@pytest.mark.slow
def test_a_solver_failure_at_a_trial_point_does_not_end_the_fit():
    data = [{"file": table(1 / (1 - 0.09 * np.arange(11))), "observes": "X"}]
    result = fitting([" -> X: k*X^2"], {"X": 1}, {"k": 0.5}, {"k": [0, 1]}, data, horizon=10)
    assert result.estimates["k"] == approx(0.09)
    assert "could not be solved" in " ".join(result.warnings)


def test_quarters_are_periods_in_decimal_years():
    write("q.csv", "Geography,Quarter,n\nAB,2018Q4,9\nAB,2019Q1,25\nAB,2019Q3,25\nAB,2019Q4,25\nZ1,2019Q1,1\n")
    plan = {
        "parameters": {"k": [0, 500]},
        "data": [{"file": "q.csv", "observes": "outside_to_X", "where": {"Geography": "AB"}}],
    }
    result = syphsim.fit(model([" -> X: k"], {"X": 0}, (), {"k": 1}, 1, start=2019, fit=plan), samples=0)
    assert result.estimates["k"] == approx(100)
    assert "1 row before the start" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("fit", "values", "message"),
    [
        ("parameters: {beta: [0, 1]}", range(101), "outside the horizon"),
        ("parameters: {beta: [0, 1]}, method: poisson", [1, -2], "negative"),
        ("parameters: {beta: [0, 1]}, method: negative binomial", [1, 2.5], "fractional"),
        ("parameters: {beta: [1, 0]}", [1, 2], "reversed"),
        ("parameters: {betta: [0, 1]}", [1, 2], "Did you mean 'beta'"),
        ("parameters: {beta: [0, 1]}", [1], "period"),
    ],
)
def test_bad_input(fit, values, message):
    with pytest.raises(InputError, match=message):
        syphsim.fit(scenario(SIR + f"fit: {{{fit}, data: [{{file: {table(list(values))}, observes: infection}}]}}"))


@pytest.mark.slow
def test_china_from_counts_to_a_projection_and_a_policy():
    data = json_of("fit", SCENARIOS / "china" / "fit.yaml", "--out", "fit", "--samples", 60)
    assert data["r0"] == approx(1.0559, abs=5e-5)
    assert data["estimates"] == approx({"beta1": 3.029e-11, "beta2": 6.727e-11}, rel=2e-4, abs=0)
    assert "cannot tell beta1, beta2 apart" in " ".join(data["warnings"])
    projected = json_of("run", "fit/fitted.yaml", "--no-plots")
    band = projected["uncertainty"]["measures"]["r0"]
    # Drawn apart, the two betas would put R0 anywhere from 0 to 2.
    assert 1.02 < band["lower"] < projected["r0"] == approx(data["r0"])
    assert band["upper"] < 1.14
    write("policy.yaml", "extends: fit/fitted.yaml\ninterventions:\n  - {from: 2021, scale: {alpha: 1.1}}\n")
    done = command("compare", "fit/fitted.yaml", "policy.yaml")
    assert (done.exit_code, "policy averts" in done.stdout) == (0, True)


def test_china_on_yearly_counts():
    text = (SCENARIOS / "china" / "fit.yaml").read_text().replace("kind: cumulative", "kind: count")
    write("china-2010-2020.csv", (SCENARIOS / "china" / "china-2010-2020.csv").read_bytes())
    assert syphsim.fit(scenario(text), samples=0).r0 == approx(1.0507, abs=5e-5)


@pytest.mark.parametrize("place", ["china", "alberta"])
def test_the_shipped_fitted_scenarios_are_those_of_their_fits(place):
    fresh, shipped = (
        syphsim.fit(SCENARIOS / place / "fit.yaml", samples=0),
        syphsim.load(SCENARIOS / place / "fitted.yaml"),
    )
    assert fresh.fitted.values == approx(shipped.values, rel=1e-4, abs=0)


def test_brazil_matches_its_five_counts_and_says_what_that_is_worth():
    result = syphsim.fit(SCENARIOS / "brazil" / "fit.yaml", samples=0)
    totals = syphsim.run(result.fitted).totals
    flows = ("infection_m", "infection_f", "pregnancy", "congenital_infection", "infant_death")
    assert [totals[flow] for flow in flows] == approx([94_715, 64_144, 63_182, 26_441, 261])
    assert "calibration, not a validation" in result.warnings[0]
