"""Each claim in a summary, checked against runs of seeded random models by scipy alone."""

import json
import re

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from tests.support import json_of, said, write

NAMES = ["S", "V", "E", "I", "R", "C"]


class Outbreak:
    """Stages, immunity, vaccination, births, a counter and a policy, each there or not."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)

        def maybe(low, high, chance=0.5):
            return round(random.uniform(low, high), 3) if random.random() < chance else 0

        self.values = {"b": maybe(0.3, 5, 1), "s": maybe(1, 4, 1), "g": maybe(0.5, 2, 1), "idle": 1}
        self.values |= {"w": maybe(0.2, 1), "mu": maybe(0.1, 0.3), "v": maybe(0.1, 1, 0.3), "d": maybe(0.1, 0.5, 0.3)}
        self.by_share, self.fixed_births = random.random() < 0.5, random.random() < 0.5
        self.values["birth"] = self.values["mu"] + (
            0 if self.fixed_births or not self.by_share else maybe(0.02, 0.1, 0.4)
        )
        self.initial = np.array([800, 0, 0, 10, 190 * (random.random() < 0.3), 10])
        self.changed, self.factor = random.choice(["b", "g", "d", "idle", ""]), maybe(0.1, 2.5, 1)
        births = "birth*1000" if self.fixed_births else "birth*N"
        infection = "b*S*I/N" if self.by_share else "b*S*I/1000"
        flows = [("S", "{E: 1, C: 1}", infection), ("E", "I", "s*E"), ("I", "R", "g*I"), ("R", "S", "w*R")]
        flows += [("S", "V", "v*S"), ("V", "S", "0.4*V"), ("I", "~", "d*I"), ("~", "S", births)]
        flows += [(name, "~", f"mu*{name}") for name in NAMES[:-1]]
        lines = [
            f"compartments: {NAMES}",
            "infected: [E, I]",
            f"parameters: {self.values}",
            "definitions: {N: S+V+E+I+R}",
        ]
        lines += ["flows:", *(f"- {{from: {a}, to: {b}, rate: {rate}}}" for a, b, rate in flows)]
        write("model.yaml", "\n".join(lines))
        policy = f"interventions: [{{from: 5, scale: {{{self.changed}: {self.factor}}}}}]" if self.changed else ""
        start = dict(zip(NAMES, self.initial.tolist(), strict=True))
        write("s.yaml", f"model: model.yaml\ninitial_conditions: {start}\nhorizon: 15\n{policy}")

    def run(self, state, length, in_force):
        values = self.values | (
            {self.changed: self.values[self.changed] * self.factor} if in_force and self.changed else {}
        )
        b, s, g, _, w, mu, v, d, birth = values.values()

        def derivatives(_, y):
            (S, V, E, I, R), N = y[:5], y[:5].sum()  # noqa: E741
            new = b * S * I / (N if self.by_share else 1000)
            born = birth * (1000 if self.fixed_births else N)
            moves = [
                born - new + w * R - v * S + 0.4 * V,
                v * S - 0.4 * V,
                new - s * E,
                s * E - (g + d) * I,
                g * I - w * R,
            ]
            return np.append(moves - mu * y[:5], new)

        return solve_ivp(derivatives, (0, length), np.array(state, float), "LSODA", rtol=1e-9, atol=1e-25).y[:, -1]

    def small_outbreak_grows(self, state, in_force, as_share):
        seeded = np.nan_to_num(np.array(state, float)) + 1e-15 * np.eye(6)[3]
        early = self.run(seeded, 3, in_force)
        late = self.run(early, 3, in_force)
        sizes = [y[2:4].sum() / (y[:5].sum() if as_share else 1) for y in (early, late)]
        return sizes[1] > sizes[0]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_no_summary_contradicts_the_run(seed):
    outbreak = Outbreak(seed)
    summary, data = said("run", "s.yaml", "--no-plots", "--out", "out"), stored()
    in_force = "at_end" in data
    leading, as_share = data.get("at_end", data), data["r0_by_count"] is not None
    middle = outbreak.run(outbreak.initial, 5, False)
    end = outbreak.run(middle, 10, True)
    assert [data["final"][name] for name in NAMES] == approx(end, rel=1e-5, abs=1e-9)

    lead = summary.partition("s: t = 0")[0]
    assert float(re.match(r"R0 = ([\d.]*\d)", lead)[1]) == approx(leading["r0"], rel=1e-4)
    healthy = [leading["disease_free"][name] or 0 for name in NAMES]
    grows = outbreak.small_outbreak_grows(healthy, in_force, as_share)
    if "nobody is immune" not in lead:
        assert ("grows." in lead.partition("The ")[0], "dies out." in lead) == (grows, not grows)
    else:  # the claim is about the people as they start
        immune = outbreak.initial * [1, 1, 0, 0, 1, 0] + [10, 0, 0, 0, 0, 0]
        lasting = "does not last" not in lead
        assert not lasting or ("outbreak grows." in lead) == outbreak.small_outbreak_grows(
            outbreak.run(immune, 60, in_force), in_force, as_share
        )
    assert ("disease-free state is unstable" in lead, "disease-free state is stable" in lead) == (grows, not grows)

    for item in leading["equilibria"]:
        state = np.array([item["state"][name] or 0 for name in NAMES])
        if item["kind"] == "endemic" and item["stability"] == "stable":
            back = outbreak.run(state + np.array([-1, 0, 0, 1, 0, 0]) * 0.05 * state[3], 600, in_force)[:5]
            assert back * (state[:5].sum() / back.sum() if as_share else 1) == approx(state[:5], rel=1e-3, abs=1e-9)
    if "No endemic state was found" in lead:
        far = outbreak.run(end, 3000, True)
        assert far[3] < 1e-3 * (far[:5].sum() if as_share else 1000)

    for total, value in data["conserved"].items():
        weights = [name in total.split(" + ") for name in NAMES]
        assert [weights @ middle, weights @ end] == approx([value, value])
    assert ("has no effect" in summary) == (outbreak.changed == "idle")


def stored():
    with open("out/summary.json") as file:
        return json.load(file)


def test_a_total_that_a_policy_breaks_is_not_called_conserved():
    flows = "[{from: A, to: B, rate: A}, {from: B, to: A, rate: B}, {from: B, rate: d*B}]"
    body = f"model: {{compartments: [A, B], parameters: {{d: 0}}, flows: {flows}}}\ninitial_conditions: {{A: 1}}"
    write("s.yaml", body + "\nhorizon: 5\ninterventions: [{from: 1, until: 2, set: {d: 1}}]")
    data = json_of("run", "s.yaml", "--no-plots")
    assert (data["conserved"], "the run changes it" in data["equilibria_notes"][-1]) == ({}, True)


def test_immunity_is_not_blamed_for_a_population_above_its_steady_size():
    assert said("r0", "--model", "seirs").startswith("R0 = 1.0548: above 1")


def test_a_share_averted_says_what_it_is_a_share_of():
    files = (
        write("a.yaml", "model: testing"),
        write("b.yaml", "extends: a.yaml\ninterventions: {from: 5, set: {beta: 0}}"),
    )
    assert "over the whole run, which starts at 0, and not just from 5" in said("compare", *files, "--no-plots")


@pytest.mark.slow
def test_a_policy_for_births_leads_with_births():
    fixed = "{like_with_like: 0.4, turnover: 0.2, waning: 0.5, early_latent_infectious: 0.1}"
    base = f"model: programme\nend: 2031\nparameters: {fixed}"
    files = write("a.yaml", base), write("b.yaml", "extends: a.yaml\ninterventions: {set: {antenatal_tested: 0.95}}")
    assert re.match(r"b averts \S+ adverse birth outcomes", said("compare", *files, "--no-plots"))
