"""Each lever of the programme model delivers what its description says, and people, tests and doses balance."""

import functools

import numpy as np
import pytest
import yaml
from pytest import approx

import syphsim
from syphsim.expr.program import Program
from syphsim.model.dynamics import Dynamics
from tests.support import fault

INFECTED = "E + P + S + A + L + T"
NO_OTHER_TREATMENT = dict.fromkeys(
    ["screening", "antenatal_visit", "seek_primary", "seek_secondary", "seek_tertiary", "background"], 0
)
TRACING, RETEST = (
    yaml.safe_load(fault(name).read_text("utf-8"))["add"]["definitions"]
    for name in ("tracing-delivers-more", "retest-treats-twice")
)
PROBES = {
    **TRACING,
    **RETEST,
    "msm_traced": "sum((sex == msm)*traced*(E + P + S + A))",
    "msm_diagnosed": "sum((sex == msm)*((primary_rate - traced)*P + (secondary_rate - traced)*S"
    " + detect_later*reached*A))",
    "people": "sum(N)",
    "infected_people": f"sum({INFECTED})",
    "never_infected_women": "sum(U.women)",
    "most_active_women": "N.women.high",
    "infections_a_year": "sum(infections)",
    "msm_infections": "sum(infections.msm)",
    "most_active_infections": "sum(infections.high)",
    "treated_while_primary": "primary_care.women/(primary_care.women + to_secondary)",
    "treated_while_secondary": "secondary_care/(secondary_care + to_latent)",
}


@functools.cache
def probed():
    return syphsim.load({"model": "programme", "add": {"definitions": PROBES}})


def measured(**values):
    """The totals at one arbitrary state, with the rate at which the infected grow in number."""
    dynamics = Dynamics(syphsim.load(probed(), values))
    infected = np.array([name[0] in "EPSALT" for name in dynamics.index])
    state = np.random.default_rng(0).uniform(1, 1000, dynamics.size) * np.where(infected, 1, 100)
    names = [*PROBES, "tests", "treatments", "overtreatments", "births", "treated_births", "infected_late"]
    totals = dict(zip(names, Program(dynamics.graph, [dynamics.scope[name] for name in names])(state), strict=True))
    return totals | {"infected_growth": dynamics.field(state)[infected].sum()}


def test_tracing_treats_the_partners_asked_for_throughout_a_run():
    result = syphsim.run(fault("tracing-delivers-more"))
    assert result.trajectory["partners_per_index"].tolist() == approx([0] * 4 + [0.2] * 13)


def test_a_retest_treats_no_woman_twice_throughout_a_run():
    table = syphsim.run(fault("retest-treats-twice")).trajectory
    assert table["treatments_per_infected_pregnancy"].tolist() == approx(table["share_treated"].tolist())
    assert table["share_treated"].iloc[[0, 4]].tolist() == approx([0.673, 0.720], abs=1e-3)


@pytest.mark.parametrize(
    "values",
    [
        {"partners_traced": 2, "retest": 1, "antenatal_visit": 1, "antenatal_tested": 1, "antenatal_treated": 1},
        {"partners_traced": 0.4, "retest": 0.3, "screening.high": 4, "penicillin": 0.5},
        {"partners_traced": 0.1, "retest": 0.8, "extra_care": 0.5, "mass_coverage": 0.6, "detect_primary": 0.2},
    ],
)
def test_tracing_and_the_retest_hold_beside_other_levers(values):
    found = measured(**values)
    assert found["partners_per_index"] == approx(values["partners_traced"])
    assert found["msm_traced"] / found["msm_diagnosed"] == approx(values["partners_traced"])
    assert found["treatments_per_infected_pregnancy"] == approx(found["share_treated"])
    assert found["share_treated"] <= 1


@pytest.mark.slow
def test_r0_counts_tracing_and_still_tells_whether_infection_persists():
    def run(scale):
        source = {"model": "programme", "burn_in": "none", "end": 2220, "output_step": 20}
        return syphsim.run(syphsim.load(source, {"msm_share": 0, "partners_traced": 0.4, "partner_scale": scale}))

    below, above = run(0.6), run(0.64)  # without tracing, R0 is 1.05 and 1.12
    assert below.r0 < 1 < above.r0
    assert below.final["prevalence"] < 1e-6 < 1e-4 < above.final["prevalence"]


def test_a_retest_adds_its_tests_and_treats_only_new_positives():
    before, after = measured(), measured(retest=0.5)
    added = {name: after[name] - before[name] for name in before}
    retested, treated = 0.9 * 0.66 * 0.5, 0.78
    assert added["tests"] == approx(retested * before["births"])
    assert added["treated_births"] == approx(retested * treated * 0.5 * before["infected_late"])
    assert added["overtreatments"] == approx(retested * treated * 0.1 * before["never_infected_women"] * 0.985 * 0.015)
    assert added["treatments"] == approx(added["treated_births"] + added["overtreatments"])


@pytest.mark.parametrize(
    "lever", ["retest", "extra_care", "partners_traced", "mass_coverage", "screening", "antenatal_tested", "penicillin"]
)
def test_every_added_cure_is_paid_for_by_a_treatment(lever):
    before, after = measured(), measured(**{lever: 0.5})
    added = {name: after[name] - before[name] for name in before}
    assert -added["infected_growth"] == approx(0.95 * (added["treatments"] - added["overtreatments"]))


def test_a_shortage_cuts_every_treatment_and_no_test():
    levers = {"retest": 0.5, "extra_care": 0.3, "partners_traced": 0.2, "mass_coverage": 0.6}
    stocked, short, empty = (measured(**levers, penicillin=stock) for stock in (1, 0.5, 0))
    assert (short["treatments"], empty["treatments"]) == approx((stocked["treatments"] / 2, 0))
    assert (short["tests"], empty["tests"]) == approx((stocked["tests"], stocked["tests"]))


def test_a_mass_round_uses_one_dose_for_each_person_covered():
    found = measured(**NO_OTHER_TREATMENT, mass_coverage=0.6, penicillin=0.5)
    assert found["treatments"] == approx(0.3 * found["people"])


@pytest.mark.parametrize(("coverage", "stock"), [(0.99, 1), (0.6, 0.5)])
def test_a_mass_round_cures_its_share_of_every_stage(coverage, stock):
    closed = NO_OTHER_TREATMENT | {"beta": 0, "mu": 0, "mass_coverage": coverage, "penicillin": stock}
    source = {"model": "programme", "burn_in": "none", "end": 2021, "parameters": closed}
    initial = {"initial_conditions": {stage: {"each": 100} for stage in "EPSALT"}}
    result = syphsim.run(source | initial)
    assert sum(result.final[stage] for stage in "EPSALT") == approx(5400 * (1 - 0.95 * coverage * stock), rel=1e-5)


def test_a_campaign_brings_in_its_share_of_those_who_stayed_away():
    found = measured(extra_care=0.25)
    assert found["treated_while_primary"] == approx(0.13 + 0.25 * 0.87)
    assert found["treated_while_secondary"] == approx(0.2 + 0.25 * 0.8)


def test_screening_adds_its_tests():
    before, after = measured(), measured(**{"screening.women.high": 2})
    assert after["tests"] - before["tests"] == approx((2 - 0.2) * before["most_active_women"])


def test_condoms_and_doxy_pep_prevent_their_share_of_infections():
    before = measured()
    assert measured(condom_use=0.3)["infections_a_year"] == approx(before["infections_a_year"] * (1 - 0.3 * 0.53))
    assert measured(doxy_use=0.25)["msm_infections"] == approx(before["msm_infections"] * (1 - 0.25 * 0.79))


def test_condoms_in_one_group_count_half_in_its_partnerships_with_others():
    left = measured(**{"condom_use.high": 0.3})["most_active_infections"] / measured()["most_active_infections"]
    assert 1 - 0.3 * 0.53 < left < 1 - 0.15 * 0.53
