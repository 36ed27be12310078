"""What the tests share."""

import json
import textwrap
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import syphsim
from syphsim.cli.app import app

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
SCENARIOS = ROOT / "scenarios"
REFERENCE = json.loads((DATA / "reference.json").read_text())
SIR = """
model:
  compartments: [S, I, R]
  infected: [I]
  parameters: {beta: 0.3, gamma: 0.1}
  definitions: {N: S + I + R}
  flows:
    - {name: infection, from: S, to: I, rate: beta*S*I/N}
    - {name: recovery, from: I, to: R, rate: gamma*I}
initial_conditions: {S: 990, I: 10}
horizon: 100
"""


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).encode())
    return path


def scenario(text, **values):
    return syphsim.load(write("scenario.yaml", text), values)


def case(name, **values):
    return syphsim.load(DATA / "cases" / "accept" / f"{name}.yaml", values)


def model(flows, initial, infected=(), parameters=None, horizon=10, definitions=None, **more):
    """A scenario from flows written as `S -> I: rate`, with the compartments of `initial`."""
    parsed = []
    for flow in flows:
        ends, rate = flow.split(":")
        source, target = (end.strip() or None for end in ends.split("->"))
        parsed.append({"from": source, "to": target, "rate": rate})
    body = {"compartments": list(initial), "infected": infected, "parameters": parameters, "definitions": definitions}
    return syphsim.load({"model": body | {"flows": parsed}, "initial_conditions": initial, "horizon": horizon, **more})


def command(*words):
    return CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


def json_of(*words):
    done = command(*words, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def sample(name):
    """One of other people's files, which the project does not hold."""
    path = ROOT.parent / "shared" / "samples" / name
    if not path.exists():
        pytest.skip("the sample files are absent")
    return path


class RandomModel:
    """Groups with staged infection and random mixing, with its equations written out in numpy to check against."""

    def __init__(self, seed, closed, spread=0):
        random = np.random.default_rng(seed)
        self.groups, self.stages = groups, stages = random.integers(1, 4), random.integers(1, 4)
        self.sizes = (10 ** random.uniform(2, 6, groups)).round()
        self.contacts = (
            random.uniform(0, 3, (groups, groups, stages)) / (groups * stages) * 10 ** random.uniform(-0.7, 0.5)
        )
        self.leaving = random.uniform(0.3, 3, (groups, stages))
        self.leaving[0, -1] *= 10**spread
        self.mu = 0.0 if closed else random.uniform(0.02, 0.2)
        flows, initial = [], {}
        for g in range(groups):
            chain = [f"S{g}", *(f"I{g}_{k}" for k in range(stages))]
            force = " + ".join(
                f"{self.contacts[g, h, k]}*I{h}_{k}/{self.sizes[h]}" for h, k in np.ndindex(groups, stages)
            )
            flows.append(f"S{g} -> I{g}_0: beta*({force})*S{g}")
            flows += [
                f"{a} -> {b}: gamma*{rate}*{a}"
                for a, b, rate in zip(chain[1:], [*chain[2:], chain[0]], self.leaving[g], strict=True)
            ]
            flows += (
                []
                if closed
                else [f" -> S{g}: {self.mu * self.sizes[g]}", *(f"{name} -> : {self.mu}*{name}" for name in chain)]
            )
            initial |= dict.fromkeys(chain, 0) | {chain[0]: self.sizes[g] - 5, chain[1]: 5}
        self.initial = np.array(list(initial.values()), float)
        self.scenario = model(flows, initial, [name for name in initial if name[0] == "I"], {"beta": 1, "gamma": 1})

    def slopes(self, _, state, beta=1.0, gamma=1.0):
        x = state.reshape(self.groups, -1)
        infections = beta * np.einsum("ghk,hk->g", self.contacts, x[:, 1:] / self.sizes[:, None]) * x[:, 0]
        out = np.column_stack([infections, gamma * self.leaving * x[:, 1:]])
        change = np.roll(out, 1, axis=1) - out - self.mu * x
        change[:, 0] += self.mu * self.sizes
        return change.ravel()

    def jacobian(self, state, **values):
        """By complex steps, which are exact to rounding."""
        return np.array([self.slopes(0, state + 1e-30j * step, **values).imag * 1e30 for step in np.eye(len(state))]).T

    @property
    def disease_free(self):
        return np.column_stack([self.sizes, np.zeros((self.groups, self.stages))]).ravel()

    def growth_rate(self, **values):
        infected = self.disease_free == 0
        return np.linalg.eigvals(self.jacobian(self.disease_free, **values)[np.ix_(infected, infected)]).real.max()


def fault(name):
    """An input with a known right answer that is easy to misread."""
    (path,) = (DATA / "faults").glob(f"*/{name}" if "." in name else f"*/{name}.yaml")
    return path


def said(*words):
    """What a command prints, summary and warnings together, as one line."""
    done = command(*words)
    assert done.exit_code == 0, done.stderr
    return " ".join((done.stdout + done.stderr).split())
