import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import syphsim
from syphsim.model.likelihoods import Normal
from tests.support import SCENARIOS, fault, model, write

VALUES = np.array([52, 31, 77, 45, 60, 24, 49, 88, 41, 55, 38, 63])


def constant(*series, extra=None, samples=0, holdout=0):
    """Fit the level m to each series, which is its values and then its keys."""
    data = []
    for index, (values, keys) in enumerate(series):
        write(f"{index}.csv", "time,n\n" + "".join(f"{time},{value}\n" for time, value in enumerate(values)))
        data.append({"file": f"{index}.csv", "observes": "m", **keys})
    plan = {"parameters": {"m": [0.01, 500], **(extra or {})}, "data": data}
    loaded = model([" -> X: 1"], {"X": 0}, (), {"m": 1, "s": 1}, 500, fit=plan)
    return syphsim.fit(loaded, samples=samples, starts=3, holdout=holdout)


def test_positives_out_of_those_tested():
    result = syphsim.fit(fault("survey-denominators"), samples=0, starts=3)
    assert (result.r0, *result.intervals["r0"]) == approx((2.002, 1.985, 2.020), abs=6e-4)
    shares = constant((VALUES, {"observes": "m/100", "out_of": 200}))
    assert (shares.method, shares.estimates["m"]) == ("binomial", approx(VALUES.mean() / 2))
    assert f"vary {VALUES.var(ddof=1) / stats.binom.var(200, VALUES.mean() / 200):.3g} times" in shares.warnings[0]
    assert shares.aic == approx(2 - 2 * stats.binom.logpmf(VALUES, 200, VALUES.mean() / 200).sum())


def test_each_series_has_its_own_dispersion():
    result = syphsim.fit(fault("one-dispersion"), samples=0, starts=3)
    assert (result.r0, result.warnings) == (approx(1.993, abs=5e-4), ())
    assert result.intervals["r0"] == approx((1.972, 2.014), abs=3e-3)  # ours allow for k being an estimate
    assert result.series[0].dispersion > 1e4 and result.series[1].dispersion == approx(1.5, rel=0.2)


@pytest.mark.parametrize(
    ("method", "forth", "back"), [("normal", np.positive, np.positive), ("lognormal", np.log, np.exp)]
)
def test_normal_and_lognormal_errors_give_students_interval(method, forth, back):
    result, y = constant((VALUES, {"method": method})), forth(VALUES)
    assert (result.estimates["m"], result.series[0].sd) == approx((back(y.mean()), y.std()))
    assert result.intervals["m"] == approx(back(stats.t.interval(0.95, 11, y.mean(), stats.sem(y))), rel=1e-3)
    known = constant((VALUES, {"method": method, "sd": y.std()}))
    assert known.intervals["m"] == approx(back(stats.norm.interval(0.95, y.mean(), y.std() / 12**0.5)), rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "density"),
    [
        ({"dispersion": "1/s"}, lambda m, s: stats.nbinom.logpmf(VALUES, 1 / s, 1 / (1 + m * s))),
        ({"sd": "100*s"}, lambda m, s: stats.norm.logpdf(VALUES, m, 100 * s)),
        ({"method": "lognormal", "sd": "s"}, lambda m, s: stats.lognorm.logpdf(VALUES, s, scale=m)),
    ],
    ids=["dispersion", "sd", "lognormal"],
)
def test_a_scale_can_be_a_fitted_parameter(keys, density):
    result = constant((VALUES, keys), extra={"s": [0, 5]})
    best = optimize.minimize(lambda p: -density(*p).sum(), [50, 0.2], method="Nelder-Mead", tol=1e-9)
    assert (list(result.estimates.values()), result.aic) == (approx(best.x, rel=1e-4), approx(4 + 2 * best.fun))
    for end in result.intervals["m"]:
        held = optimize.minimize_scalar(lambda s, m=end: -density(m, s).sum(), bounds=(1e-3, 5))
        assert 2 * (held.fun - best.fun) == approx(3.8415, rel=0.01)
    assert result.warnings == ()


def test_series_of_different_methods_share_one_likelihood():
    counts = np.array([48, 55, 41])
    result = constant((VALUES, {"method": "lognormal", "sd": 0.3}), (counts, {"method": "poisson"}))

    def misfit(m):
        return -stats.lognorm.logpdf(VALUES, 0.3, scale=m).sum() - stats.poisson.logpmf(counts, m).sum()

    best = optimize.minimize_scalar(misfit, bounds=(1, 100), options={"xatol": 1e-9})
    assert (result.estimates["m"], result.aic) == approx((best.x, 2 + 2 * best.fun))


def test_a_row_that_no_parameters_could_fit_is_named():
    result = syphsim.fit(fault("impossible-first-row"), samples=0, starts=3)
    assert (result.r0, *result.intervals["r0"]) == approx((2.010, 1.994, 2.028), abs=1e-3)
    assert result.warnings[0].startswith("impossible-first-row.csv, line 2: the row for 0 has 25")


@pytest.mark.parametrize("method", ["least-squares", "negative-binomial", "lognormal"])
def test_so_is_one_beyond_the_bounds(method):
    result = constant(([*VALUES, 90_000], {"method": method}))
    assert [warning[:34] for warning in result.warnings if "nearer" in warning] == [
        "0.csv, line 14: the row for 12 has"
    ]


def test_a_count_is_no_share():
    with pytest.raises(syphsim.InputError, match="must be a share"):
        constant((VALUES, {"observes": "2 + m", "out_of": 200}))


def test_the_band_shows_where_new_counts_fall():
    rows = constant((np.random.default_rng(1).poisson(50, 100), {"method": "poisson"}), samples=20, holdout=2).residuals
    expected = stats.poisson.interval(0.95, rows["fitted"][0])
    assert (rows["predicted_lower"].mean(), rows["predicted_upper"].mean()) == approx(expected, abs=0.7)


def test_an_intervention_on_what_only_the_data_see():
    result = syphsim.fit(fault("reporting-change-warning"), samples=0, starts=3)
    assert (result.estimates["eff"], result.warnings) == (approx(1.99, abs=0.01), ())


def test_a_built_in_model_with_a_reporting_fraction():
    rows = syphsim.run(syphsim.load("seirs", {"output_step": 1})).flows
    write("cases.csv", "year,n\n" + "".join(f"{r.start:.0f},{0.3 * r.progression:.0f}\n" for r in rows.itertuples()))
    plan = {
        "method": "poisson",
        "parameters": {"rho": [0, 1]},
        "data": [{"file": "cases.csv", "observes": "rho*progression"}],
    }
    result = syphsim.fit({"model": "seirs", "add": {"parameters": {"rho": 0.5}}, "fit": plan}, samples=0, starts=2)
    assert result.estimates["rho"] == approx(0.3, rel=1e-5)


def test_a_fitted_scenario_runs_stochastically():
    result = syphsim.run(fault("fitted-then-stochastic"), solver="ssa", samples=4)
    assert (result.trajectory.loc[0, ["S", "I"]].tolist(), result.warnings) == ([99_990, 10], ())
    alberta = syphsim.run(SCENARIOS / "alberta" / "fitted.yaml", solver="tau-leap", samples=4)
    assert alberta.stochastic.runs[list("SITD")].sum(axis=1).tolist() == [100_000] * 4


@pytest.mark.parametrize("size", [1e-3, 1e3])
def test_the_term_in_the_scale_alone_is_never_negative_in_any_unit(size):
    observed, sds = size * np.array([[1.0], [2.0]]), size * np.array([0.01, 0.1])
    offsets = Normal(observed * np.nan).offset(observed, sds)
    assert (offsets.min() > 0, offsets[1] - offsets[0]) == (True, approx(4 * np.log(10)))
