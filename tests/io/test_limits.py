import re

import pytest

import syphsim
from syphsim import ComputationError, InputError, limits
from tests.support import ROOT, model, scenario

_ALIASES = "a0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 8}]\n" for n in range(20)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("model: testing\n#" + "x" * limits.YAML_BYTES, "over the limit"),
        ("model: " + "[" * 100_000 + "]" * 100_000, "nest more than"),
        (_ALIASES, "aliases expanded"),
        ("model: &a [*a]", "refers to nothing"),
        ("model: testing\nhorizon: " + "-" * 5000 + "1", "nests more than"),
        ("model: testing\nhorizon: " + "1+" * 150_000 + "1", "parts"),
        (f"compartments: [{', '.join(f'X{n}' for n in range(5001))}]", "5,001 compartments"),
        ("model: testing\noutput_step: 1e-9", "rows"),
        ("model: testing\nsolver: {method: rk4, step: 1e-9}", "steps"),
        ("model: sis\nsolver: {method: ssa, runs: 1e9}", "whole number from"),
        ("model: seirs\nsolver: ssa", "tau-leap"),
        ("model: sis\nsolver: {method: ssa, runs: 1e6}", "larger output_step"),
    ],
    ids=range(12),
)
def test_past_a_limit_the_refusal_is_clear(text, message):
    with pytest.raises(InputError, match=message):
        syphsim.run(scenario(text))


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        ([" -> X: X^2"], "blows up near t = 1"),
        ([" -> X: 100*X"], "blows up"),
        ([" -> X: 1/(X - 1)"], "not a finite number at t = 0"),
        (["X -> : 1/X"], "t = 0.5"),
        ([" -> X: sqrt(3 - t)"], "t = 3"),
        ([" -> X: 1e6*X*sin(1e7*t)"], "stalls"),
    ],
)
@pytest.mark.slow
def test_a_solution_that_blows_up_or_stalls_ends_with_a_message(flows, message, monkeypatch):
    monkeypatch.setattr(limits, "SOLVER_STEPS", 12_000)
    with pytest.raises(ComputationError, match=message):
        syphsim.run(model(flows, {"X": 1}))


def test_long_sums_products_and_chains_of_definitions_are_within_the_limits():
    chain = {"d0": "I"} | {f"d{n + 1}": f"d{n}*1.0001" for n in range(1500)}
    flows = ["S -> I: 0.002*S*d1500", f"I -> S: {' + '.join(['I/3000'] * 3000)}"]
    result = syphsim.run(model(flows, {"S": 999, "I": 1}, ["I"], definitions=chain, horizon=0.1))
    assert result.r0 == pytest.approx(2 * 1.0001**1500)


def test_the_manual_states_every_limit():
    stated = {
        int(number.replace(",", ""))
        for number in re.findall(r"\d[\d,]*", (ROOT / "docs" / "limits.md").read_text("utf-8"))
    }
    wanted = {
        name: value // 10**6 if name.endswith("BYTES") else value
        for name, value in vars(limits).items()
        if name.isupper()
    }
    assert {name for name, value in wanted.items() if value not in stated} == set()
