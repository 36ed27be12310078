"""Which compartments hold people: declared, inferred from structure, or at last read from a name with a warning."""

import numpy as np
import pytest
import yaml
from pytest import approx

import syphsim
from tests.support import fault, json_of, said, scenario

SIR = {"S": "-b*S*I", "I": "b*S*I - g*I", "X": "g*I"}


def dead_end(name, about, equations=SIR, start=(590, 10, 400), **more):
    """b*S/g is 0.9 with the 400 left out, and 1.5 with them put back."""
    equations = {key.replace("X", name): rate.replace("X", name) for key, rate in equations.items()}
    body = {"compartments": {"S": "", "I": "", name: about}, "infected": ["I"], "equations": equations}
    body |= {"parameters": {"b": 3e-4, "g": 0.2}, "initial_conditions": dict(zip(equations, start, strict=True))}
    return syphsim.load(body | {"horizon": 10} | more)


def names_role(warnings):
    return any("`role: population`" in warning and "`role: counter`" in warning for warning in warnings)


@pytest.mark.parametrize("about", ["recovered cases", "immune, in the country", "cumulative total", "recovered"])
def test_a_description_cannot_overrule_the_stated_size(about):
    result = syphsim.r0(scenario(fault("description-changes-r0").read_text().replace("recovered cases", f"'{about}'")))
    assert (result.value, result.immunity.value) == approx((1.5, 0.9))
    assert not names_role(result.warnings)


@pytest.mark.parametrize("name", ["R", "X", "cases", "cumRecovered", "C"])
@pytest.mark.parametrize("about", ["", "recovered cases", "immune, in the country", "notified so far", "accounted for"])
def test_a_name_changes_r0_only_with_a_warning(name, about):
    result = syphsim.r0(dead_end(name, about))
    assert result.value == approx(0.9 if names_role(result.warnings) else 1.5)
    assert names_role(result.warnings) == (
        "recovered" not in f"{name} {about}".lower() and "immune" not in about and (name == "cases" or "notif" in about)
    )


def test_every_command_gives_that_warning_and_an_empty_counter_gets_none():
    guessed = dead_end("cases", "")
    assert names_role(syphsim.sweep(guessed, {"g": [0.2]}, measures=["r0"], curves=False).warnings)
    assert names_role(syphsim.threshold(guessed, "g").warnings)
    assert dead_end("cases", "", start=(990, 10, 0)).warnings == ()
    assert names_role(dead_end("cases", "", start=(990, 10, 0), burn_in=5).warnings)


@pytest.mark.parametrize("name", ["R", "Z"])
def test_the_letter_of_a_stage_is_a_name_too(name):
    """Nothing but its name shows that the 0.15*I are some of those who leave I."""
    result = syphsim.r0(dead_end(name, "", SIR | {"X": "0.15*I"}))
    assert (result.value, names_role(result.warnings)) == (approx(1.5 if name == "R" else 0.9), name == "R")


@pytest.mark.parametrize("name", ["R", "cases"])
@pytest.mark.parametrize("gain", ["g*I", "0.15*I", "0.15*I - 0.01*X"])
@pytest.mark.parametrize(("role", "r0"), [("population", 1.5), ("counter", 0.9), ("Reservoir", 0.9)])
def test_a_role_overrides_all_inference(name, gain, role, r0):
    result = syphsim.r0(dead_end(name, {"role": role}, SIR | {"X": gain}))
    assert (result.value, names_role(result.warnings)) == (approx(r0), False)


@pytest.mark.parametrize(("role", "r0"), [("population", 1.5), ("counter", 0.9)])
@pytest.mark.parametrize("flows", ["{from: I, to: X, rate: I/5}", "{from: I, rate: I/5}, {to: X, rate: 0.1*I}"])
def test_a_role_in_a_model_of_flows_is_written_out(role, r0, flows):
    loaded = scenario(f"""
        compartments: {{S: , I: , X: {{role: {role}, description: gone}}}}
        infected: [I]
        flows: [{{from: S, to: I, rate: 3e-4*S*I}}, {flows}]
        initial_conditions: {{S: 590, I: 10, X: 400}}
    """)
    written = yaml.safe_load(syphsim.export(loaded, "yaml").text)
    assert (syphsim.r0(loaded).value, syphsim.r0(written).value, written["format"]) == (approx(r0), approx(r0), 3)


def test_an_unknown_role_is_refused():
    with pytest.raises(syphsim.InputError, match="population, counter, reservoir"):
        dead_end("X", {"role": "people"})


@pytest.mark.parametrize("burn_in", [100, "equilibrium"])
@pytest.mark.parametrize("count", [1, 40])
def test_deaths_that_births_replace_start_afresh(burn_in, count):
    loaded = syphsim.load(fault("burn-in-keeps-deaths"), {"burn_in": burn_in})
    found = syphsim.sweep(loaded, {"w": [0.5] * count}, measures=["final:deaths", "final:R"], curves=False).measures
    assert (found["final:deaths"], found["final:R"]) == (approx([440] * count, 1e-5), approx([4400] * count, 1e-5))


def test_the_immune_stay_where_births_only_replace_the_dead_or_are_of_another_species():
    text = """
        compartments: [S, I, R, D, M]
        infected: [I]
        flows:
          - {from: S, to: I, rate: 0.002*S*I}
          - {from: I, to: R, rate: I}
          - {from: I, to: D, rate: 0.1*I}
          - {to: S, rate: 0.1*I}
          - {to: M, rate: 5}
          - {from: M, rate: M}
        initial_conditions: {S: 990, I: 10}
        horizon: 1
        burn_in: 5
    """
    first = syphsim.run(scenario(text)).trajectory.iloc[0]
    assert (first["S"] + first["I"] + first["R"], first["D"]) == (approx(1000), 0)
    first = syphsim.run(scenario(text.replace("- {to: S, rate: 0.1*I}", ""))).trajectory.iloc[0]
    assert first["S"] + first["I"] + first["R"] + first["D"] == approx(1000)


def test_deaths_that_a_burn_in_keeps_in_a_closed_population_get_a_warning():
    text = fault("burn-in-keeps-deaths").read_text().replace("- {name: birth", "#")
    assert names_role(scenario(text).warnings)
    assert scenario(text.replace("deaths", "R2")).warnings == ()


@pytest.mark.parametrize("count", [1, 40])
def test_a_counter_that_a_rate_uses_does_not_count_in_the_burn_in(count):
    loaded = scenario("""
        compartments: {X: , C: {role: counter}}
        parameters: {a: 10}
        flows: [{to: X, rate: a/(1 + C)}, {from: X, to: C, rate: X}]
        horizon: 1e-7
        burn_in: equilibrium
    """)
    found = syphsim.sweep(loaded, {"a": [10] * count}, measures=["final:X"], curves=False).measures
    assert found["final:X"] == approx([10] * count, rel=1e-5)


@pytest.mark.parametrize("declared", [False, True])
def test_moves_leave_counters_alone(declared):
    text = fault("moves-drain-counters").read_text()
    if declared:
        text = text.replace("[S, I, deaths, cases]", "{S: , I: , deaths: {role: counter}, cases: {role: counter}}")
    result = syphsim.run(scenario(text))
    assert (result.final["deaths"], result.final["cases"]) == approx(
        (result.totals["dying"], result.totals["diagnosis"])
    )
    assert ["role: counter" in warning for warning in result.warnings] == [True, True] * (not declared)
    again = syphsim.run(yaml.safe_load(syphsim.export(result.scenario, "yaml").text))
    assert again.final == approx(result.final)


@pytest.mark.parametrize(("name", "warned"), [("R", False), ("vaccinated", False), ("X", True)])
def test_moves_take_from_a_dead_end_that_may_be_people(name, warned):
    text = fault("moves-drain-counters").read_text().replace("deaths", name)
    result = syphsim.run(scenario(text.replace("{name: exit, ", "{name: exit, except: [cases], ")))
    assert result.final[name] == approx(703.7, abs=0.05)
    assert [warning.startswith(f"{name} may") for warning in result.warnings] == [True] * warned + [False]


def test_a_counter_is_found_though_a_total_or_a_rate_uses_it():
    text = fault("moves-drain-counters").read_text()
    result = syphsim.run(scenario(text.replace("per_head: cases/N", "ever: S + I + deaths")))
    assert result.final["deaths"] == approx(result.totals["dying"])
    wary = scenario(text.replace("rate: beta*S", "rate: beta/(1 + cases/1e6)*S"))
    assert wary.warnings[1].startswith("cases may hold people or count events")


def test_a_counter_is_moved_where_a_move_names_it():
    text = fault("moves-drain-counters").read_text().replace("{name: exit, ", "{name: exit, only: [S, I, cases], ")
    result = syphsim.run(scenario(text))
    assert result.final["cases"] == approx(
        result.totals["diagnosis"]
        - result.measure("total:exit.cases.kid")
        - sum(result.totals[f"exit.cases.{age}"] for age in ("adult", "old"))
    )


def test_the_cost_of_a_counter_gets_a_warning():
    text = fault("convention-cost-of-a-counter").read_text()
    assert "cases looks like a running count" in said("run", fault("convention-cost-of-a-counter"), "--no-plots")
    through = text.replace("40*cases", "spent").replace("add: {", "add: {definitions: {spent: 40*cases}, ")
    assert "running count" in scenario(through).warnings[0]
    for cost, total in (("40*diagnosis", 2e6), ("if(cases < 10000, 40, 20)*diagnosis", 1.2e6)):
        for solver in ("auto", "radau"):
            result = syphsim.run(scenario(text.replace("40*cases", cost)), solver=solver)
            assert (result.measure("cost"), result.warnings) == (approx(total), ())


@pytest.mark.parametrize(
    ("change", "warned"),
    [
        ('move: {from: S, to: V, share: "min(1, 1000/S)"}', True),
        ('move: {from: S, to: V, share: "1000/max(S, 1000)"}', True),
        ('move: {from: S, to: V, share: "min(1, w/(S + V))"}', True),
        ('move: {from: S, to: V, share: "min(S, 1000)/S"}', True),
        ("move: {from: S, to: V, share: cover}", True),
        ('set: {S: "max(S - 1000, 0)"}', True),
        ('move: {from: S, to: V, share: "min(1, 1000/sum(S))"}', False),
        ('move: {from: S, to: V, share: {each: "min(1, 1000/S)"}}', False),
        ('move: {from: S, to: V, share: "min(1, (age == kid)*1000/S)"}', False),
        ('move: {from: S.kid, to: V.kid, share: "min(1, 1000/S.kid)"}', False),
        ('move: {from: S, to: V, share: "0.5*S/(S + V)"}', False),
        ('move: {from: S, to: V, share: "min(1, 2*w)"}', False),
    ],
)
def test_a_number_of_doses_that_every_stratum_gets_gets_a_warning(change, warned):
    text = fault("convention-doses-per-stratum").read_text() + 'definitions: {cover: "min(1, 1000/S)"}'
    loaded = scenario(text.replace('move: {from: S, to: V, share: "min(1, 1000/S)"}', change))
    assert ["every level gets all of it" in warning for warning in loaded.warnings] == [True] * warned


@pytest.mark.parametrize(
    ("rate", "warned"),
    [
        ("min(1000, V)", True),
        ("1000*V/(S + V)", True),
        ("V*min(1, 9/V)", True),
        ("9*V/sum(V)", False),
        ("V*min(1, w)", False),
    ],
)
def test_a_capacity_that_every_stratum_gets_in_full_gets_a_warning(rate, warned):
    loaded = scenario(
        fault("convention-doses-per-stratum").read_text().replace("w*V", f'"{rate}"').replace("1000/S", "0.1")
    )
    assert ["every level gets all of it" in warning for warning in loaded.warnings] == [True] * warned


def test_reciprocity_is_judged_by_what_the_matrix_is_divided_by_and_after_the_burn_in():
    text = fault("warning-reciprocity").read_text()
    assert json_of("run", fault("warning-reciprocity"), "--no-plots")["warnings"] == []
    by_share = text.replace("sum(C*I' over age')/sum(N)", "sum(C*I'/N' over age')")
    assert "far from reciprocal" in scenario(by_share).warnings[0]
    assert scenario(by_share.replace("I'/N'", "(N/sum(N))'*I'/N'")).warnings == ()
    primed = by_share.replace("sum(C*", "sum(C'*")
    assert scenario(primed.replace("[[40, 6.25], [6.25, 12]]", "[[40, 1], [4, 12]]")).warnings == ()
    assert "looks transposed" in scenario(primed.replace("[[40, 6.25], [6.25, 12]]", "[[40, 4], [1, 12]]")).warnings[0]
    # The burn-in evens the two groups out.
    mixing = by_share + "moves: [{along: age, rate: 1 + 0*(age == age')}]\nburn_in: 20\n"
    assert not [warning for warning in syphsim.run(scenario(mixing)).warnings if "reciprocal" in warning]
    lopsided = syphsim.run(scenario(mixing.replace("[[40, 6.25]", "[[40, 25]")))
    assert np.any(["far from reciprocal" in warning for warning in lopsided.warnings])
