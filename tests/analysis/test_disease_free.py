import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import syphsim
from syphsim.analysis.reproduction.linearization import Linearization
from tests.support import fault, json_of, model, said


def from_equations(equations, initial, infected, parameters, new, **more):
    body = {"compartments": list(equations), "infected": list(infected), "parameters": parameters, **more}
    return syphsim.load(
        body | {"equations": equations, "new_infections": new, "initial_conditions": initial, "horizon": 5}
    )


def test_a_counter_is_not_people():
    data = json_of("run", fault("counter-becomes-people"), "--no-plots")
    assert (data["r0"], data["disease_free"]["S"], data["warnings"]) == (approx(0.95), 1000, [])
    assert data["conserved"] == {"S + I + R": 1000}
    assert syphsim.threshold(fault("counter-becomes-people"), "beta").critical_value == approx(0.2)


def test_a_reservoir_is_not_people():
    result = syphsim.r0(fault("bacteria-become-people"))
    assert (result.value, result.disease_free["S"], result.warnings) == (approx(25 / 33), 1000, ())


@pytest.mark.parametrize(
    ("extra", "start"),
    [
        ({"W": "xi*(I - W)"}, {"W": 5000}),  # shed more slowly than people recover
        ({"W": "0.02*I - 0.1*W"}, {"W": 5000}),  # with its rate typed in
        ({"W": "xi*I - beta*S*0.01*W - W"}, {"W": 5000}),  # swallowed
        ({"W": "100*gamma*I - xi*W"}, {"W": 5000}),  # released in a burst on recovery
        ({"W": "-W", "M": "xi*I - 0.1*M"}, {"M": 300}),  # public awareness
        ({"W": "-W", "M": "I"}, {"M": 300}),  # person-years
        ({"W": "-W", "M": "beta*S*I - M/7"}, {"M": 300}),  # recent cases
    ],
)
def test_a_variable_driven_by_infection_is_not_people_even_with_no_conserved_total(extra, start):
    force = "beta*S*(I + 0.01*W)" + ("/(1 + M)" if "xi" in extra.get("M", "") else "")
    equations = {"S": f"-{force}", "I": f"{force} - (gamma + d)*I", "R": "gamma*I", **extra}
    values = {"beta": 1e-3, "gamma": 0.5, "d": 0.1, "xi": 0.02}
    result = syphsim.r0(from_equations(equations, {"S": 900, "I": 60, "R": 40, **start}, "IW", values, {"I": force}))
    assert (result.disease_free["S"], result.warnings) == (approx(1000), ())


@pytest.mark.parametrize("start", [{}, {"X0": 700, "X1": 40, "P00": 100, "P01": 20, "P11": 10}])
def test_a_pair_is_two_people(start):
    loaded = syphsim.load(fault("pair-formation-empty-state"), start)
    result = syphsim.run(loaded)
    healthy = result.equilibria.found[0]
    assert (healthy.state["X0"], healthy.state["P00"]) == approx((2000 / 7, 2500 / 7))
    assert (healthy.stability, healthy.eigenvalues[0].real, result.warnings) == (
        "unstable",
        approx(0.67136, abs=1e-5),
        (),
    )
    assert syphsim.threshold(loaded, "beta").critical_value == approx(1.25)


def test_two_dead_ends_that_are_filled_alike():
    equations = {"S": "-b*S*I/N", "I": "b*S*I/N - g*I", "X": "g*I", "Y": "g*I"}
    start, new = {"S": 700, "I": 100, "X": 350, "Y": 200}, {"I": "b*S*I/N"}
    settled = syphsim.r0(from_equations(equations, start, "I", {"b": 2, "g": 1, "N": 1000}, new))
    assert (settled.value, settled.warnings) == (approx(2), ())  # only Y makes up N
    (warning,) = syphsim.r0(from_equations(equations, start, "I", {"b": 2, "g": 1, "N": 500}, new)).warnings
    assert "`disease_free`" in warning


class Twins:
    """A random model with counters, written as flows and as equations, and its R0 by hand."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        stages = [f"I{k}" for k in range(random.integers(1, 4))]
        people = ["S", *stages, "R"]
        self.values = {name: round(random.uniform(0.2, 2), 3) for name in ("b", "w", "d", *(f"k{s}" for s in stages))}
        self.initial = dict(zip(people, random.integers(1, 300, len(people)).tolist(), strict=True))
        self.size, deaths = sum(self.initial.values()), random.random() < 0.4
        divisor = f"({' + '.join(people)})" if random.random() < 0.4 else "400"
        self.moves = [("S", stages[0], f"b*S*{stages[-1]}/{divisor}")]
        self.moves += [(a, b, f"k{a}*{a}") for a, b in zip(stages, people[2:], strict=True)]
        self.moves += [("R", "S", "w*R")] * (random.random() < 0.4)
        self.counted = {
            f"C{k}": random.choice(len(self.moves), random.integers(1, 3), False) for k in range(random.integers(4))
        }
        self.shares = {name: random.choice([1, 1, 0.3]) for name in self.counted}
        self.moves += [(stages[-1], None, f"d*{stages[-1]}")] * deaths
        self.initial |= {name: int(random.integers(500)) for name in self.counted}
        self.order, self.stages, self.apart = (
            random.permutation(list(self.initial)).tolist(),
            stages,
            random.random() < 0.5,
        )
        stay = 1 / (self.values[f"k{stages[-1]}"] + deaths * self.values["d"])
        self.r0 = self.values["b"] * stay * (self.size / 400 if divisor == "400" else 1)

    def _load(self, **dynamics):
        body = {"compartments": self.order, "infected": self.stages, "parameters": self.values}
        return syphsim.load(body | dynamics | {"initial_conditions": self.initial})

    def as_flows(self):
        flows = []
        for position, (source, target, rate) in enumerate(self.moves):
            counters = {name: self.shares[name] for name, moves in self.counted.items() if position in moves}
            targets = ({target: 1} if target else {}) | ({} if self.apart else counters)
            flows.append({"from": source, "to": targets or None, "rate": rate})
            flows += [{"to": name, "rate": f"{share}*{rate}"} for name, share in counters.items() if self.apart]
        return self._load(flows=flows)

    def as_equations(self):
        equations = dict.fromkeys(self.order, "0")
        for source, target, rate in self.moves:
            equations[source] += f" - {rate}"
            equations |= {target: f"{equations[target]} + {rate}"} if target else {}
        for name, moves in self.counted.items():
            equations[name] = f"{self.shares[name]}*({' + '.join(self.moves[position][2] for position in moves)})"
        return self._load(equations=equations, new_infections={self.stages[0]: self.moves[0][2]})


@pytest.mark.parametrize("seed", range(60))
def test_equations_and_flows_agree_whatever_counters_are_added(seed):
    twins = Twins(seed)
    flows, equations = Linearization(twins.as_flows()), Linearization(twins.as_equations())
    assert (flows.r0, equations.r0) == approx((twins.r0, twins.r0))
    assert flows.state == approx(equations.state, nan_ok=True)
    assert flows.state[twins.order.index("S")] == approx(twins.size)


def test_initial_immunity_is_shown_both_ways():
    data = json_of("r0", fault("herd-immunity-initial"), "--set", "p=0.8")
    assert (data["r0"], data["r0_with_immunity"]) == approx((2.5, 0.5))
    assert "`disease_free`" in data["warnings"][0]
    summary = said("r0", fault("herd-immunity-initial"), "--set", "p=0.8")
    assert "it is 0.5: below 1, so a small outbreak dies out" in summary and "grows" not in summary


@pytest.mark.parametrize("today", [0, 0.3, 0.8])
def test_the_critical_coverage(today):
    result = syphsim.threshold(syphsim.load(fault("herd-immunity-initial"), {"p": today}), "p")
    assert (result.critical_value, result.safe_side, result.is_safe(0.6)) == (approx(0.6), "above", today > 0.6)


def test_immunity_in_counts_and_immunity_that_wanes():
    flows, start = ["S -> I: b*S*I/(S + I + R)", "I -> R: I"], {"S": "1000 - I - R", "I": 1, "R": 500}
    lasting = model(flows, start, ["I"], {"b": 4})
    assert syphsim.threshold(lasting, "R").critical_value == approx(750)
    transmission = syphsim.threshold(lasting, "b")
    assert (transmission.critical_value, transmission.with_immunity) == approx((1, 2))
    waning = syphsim.r0(model([*flows, "R -> S: 0.1*R"], start, ["I"], {"b": 1.5}))
    assert (waning.immunity.value, waning.immunity.lasts, waning.warnings) == (approx(0.75), False, ())


@pytest.mark.parametrize("births", [0.04, 0.019, 0.02])
def test_a_growing_or_shrinking_population(births):
    """Busenberg and van den Driessche (1990)."""
    loaded = syphsim.load(fault("growing-population"), {"b": births, "horizon": 600})
    result = syphsim.run(loaded)
    assert (result.r0, result.warnings) == (approx(0.6 / (births + 0.25)), ())
    assert births == 0.02 or result.reproduction.population.by_count == approx(0.6 / 0.27)
    assert result.equilibria.found[0].stability == "unstable"
    if births != 0.02:
        share = result.final["I"] / result.final["N"]
        assert (result.equilibria.found[-1].state["I"], result.equilibria.conserved) == (approx(1000 * share), {})
        assert syphsim.threshold(loaded, "lambda").critical_value == approx(births + 0.25)


def test_births_can_outgrow_an_infection():
    assert syphsim.threshold(syphsim.load(fault("growing-population"), {"b": 0.02}), "b").critical_value == approx(0.35)
    rows = syphsim.sweep(fault("growing-population"), {"b": [0.01, 0.02, 0.05]}, measures=["r0"], curves=False)
    assert rows.measures["r0"] == approx(0.6 / np.array([0.26, 0.27, 0.3]))
    assert "by convention R0 is the threshold for the share" in said("r0", fault("growing-population"))


def test_a_population_with_recruitment_and_no_deaths():
    flows = [" -> S: 3", " -> V: 1", "S -> I: 2*S*I/(S + V + I)", "I -> S: I"]
    assert syphsim.r0(model(flows, {"S": 99, "V": 0, "I": 1}, ["I"])).value == approx(1.5)


def test_a_summary_names_no_disease_free_state_where_there_is_none():
    growing = model(["S -> I: 0.01*S*I", "I -> : I", " -> S: 0.1*S"], {"S": 99, "I": 1}, ["I"], horizon=1)
    result = syphsim.run(growing)
    assert (result.r0, result.equilibria.principal) == (None, None)


def test_shedding_counted_as_infection_gets_a_warning():
    (warning,) = syphsim.r0(fault("shedding-counted-as-infection")).warnings
    assert "`new_infection: false`, and R0 is then 3" in warning
    for name in syphsim.models():  # infected births and pregnancies also come from outside
        assert syphsim.r0(name).warnings == syphsim.load(name).cautions


def test_uncounted_superinfection_gets_a_warning():
    text = fault("coinfection-cases-undercounted").read_text()
    (warning,) = syphsim.run(fault("coinfection-cases-undercounted")).warnings
    assert "A_to_AB, B_to_AB" in warning and "new_infection: true" in warning
    with open("flagged.yaml", "w") as file:
        file.write(text.replace("to: AB,", "to: AB, new_infection: true,"))
    result = syphsim.run("flagged.yaml")
    infections = sum(result.totals[flow] for flow in ("S_to_A", "S_to_B", "A_to_AB", "B_to_AB"))
    assert (result.measure("total:new_infections"), result.r0, result.warnings) == (approx(infections), approx(3), ())
    tracing = ["S -> I: 2*S*I", "I -> T: I", "I -> T: 3*I*T", "T -> S: T"]
    assert syphsim.run(model(tracing, {"S": 0.9, "I": 0.1, "T": 0}, ["I", "T"])).warnings == ()


def test_the_periodic_r0_of_one_class_is_that_of_the_mean():
    data = json_of("r0", fault("seasonal-no-r0"))
    assert (data["r0"], data["r0_periodic"], data["period"]) == (None, approx(1.5), approx(1))
    assert syphsim.r0(fault("seasonal-no-r0"), at=0.5).value == approx(0.9)
    assert "0 found" not in said("run", fault("seasonal-no-r0"), "--no-plots", "--set", "horizon=1")


def test_the_periodic_r0_with_a_latent_stage_differs_from_that_of_the_mean():
    flows = ["S -> E: 9*(1 + 0.8*cos(2*pi*t) + 0.2*sin(4*pi*t))*S*I", "E -> I: 5*E", "I -> S: 4*I"]

    def growth(r0):
        def slopes(t, y):
            beta = 9 * (1 + 0.8 * math.cos(math.tau * t) + 0.2 * math.sin(2 * math.tau * t))
            return (np.array([[-5, beta / r0], [5, -4]]) @ y.reshape(2, 2)).ravel()

        after = solve_ivp(slopes, (0, 1), np.eye(2).ravel(), "DOP853", rtol=1e-10, atol=1e-12).y[:, -1]
        return np.abs(np.linalg.eigvals(after.reshape(2, 2))).max() - 1

    periodic = syphsim.r0(model(flows, {"S": 1, "E": 0, "I": 0}, ["E", "I"])).periodic
    assert periodic.r0 == approx(brentq(growth, 1, 4), rel=1e-6) != approx(9 / 4, rel=0.01)
    fading = syphsim.r0(model(["S -> I: (2 + cos(t))*exp(-t)*S*I", "I -> S: I"], {"S": 1, "I": 0}, ["I"]))
    assert (fading.periodic, "--at" in fading.reason) == (None, True)


def test_a_count_that_grows_with_t_has_no_equilibrium():
    result = syphsim.run(fault("false-equilibrium"))
    assert (result.equilibria.found, result.equilibria.conserved) == ([], {})


@pytest.mark.parametrize(("out", "onward"), [("k", "s"), ("0.6", "0.5")])
def test_a_stage_whose_exits_are_lumped_still_passes_people_on(out, onward):
    equations = {"S": "-b*S*Y", "X": f"b*S*Y - {out}*X", "Y": f"{onward}*X - g*Y", "Z": "g*Y"}
    values = {"b": 1e-3, "k": 0.6, "s": 0.5, "g": 0.25}
    result = syphsim.r0(from_equations(equations, {"S": 850, "Y": 100, "Z": 50}, "XY", values, {"X": "b*S*Y"}))
    assert (result.value, result.warnings) == (approx(4 * 0.5 / 0.6), ())


def test_a_transfer_written_as_two_flows():
    flows = ["S -> : 0.002*S*I", " -> I: 0.002*S*I", "I -> R: I"]
    assert syphsim.r0(model(flows, {"S": 900, "I": 100, "R": 0}, ["I"])).value == approx(2)


def test_equations_get_notes_on_shedding_and_superinfection():
    assert "Second infections, which lead to I" in syphsim.r0(fault("already-eliminated-wording")).notes[-1]
    equations, new = {"S": "I - S*W", "I": "S*W - I", "W": "k*I - 2*W"}, {"I": "S*W", "W": "k*I"}
    assert syphsim.r0(from_equations(equations, {"S": 1}, "IW", {"k": 5}, new)).notes == (
        "Shedding into W is counted as new infections.",
    )


def test_a_compartment_summed_in_n_holds_people():
    new = "3*S*I/(S + V + I)"
    equations = {
        "S": f"(1 - p)*b*(S + V + I) - {new} + g*I - d*S",
        "V": "p*b*(S + V + I) - d*V",
        "I": f"{new} - (g + d)*I",
    }
    values = {"b": 0.05, "d": 0.02, "p": 0.4, "g": 1}  # p*b happens to equal d
    result = syphsim.r0(from_equations(equations, {"S": 990, "I": 10}, "I", values, {"I": new}))
    assert (result.value, result.disease_free) == (approx(1.8 / 1.05), approx({"S": 600, "V": 400, "I": 0}))
