"""Large models, which take the sparse methods, against closed forms and dense linear algebra."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import syphsim
from syphsim.expr import matrices
from syphsim.expr.bordered import BorderedMatrix
from syphsim.report.serialise import write_csv
from tests.support import scenario, write

GROUPS = 110
SIZES = np.arange(1, GROUPS + 1) * 10.0
GROUPED = f"""
strata: {{group: [{", ".join(f"g{index}" for index in range(GROUPS))}]}}
compartments: [S, E, I]
infected: [E, I]
parameters: {{size: {{by: group, value: {SIZES.tolist()}}}, beta: 3, onset: 4, mu: 0.5, waning: 1}}
definitions: {{N: S + E + I, force: beta*sum(I)/sum(N)}}
flows:
  - {{name: entry, to: S, rate: mu*size}}
  - {{name: infection, from: S, to: E, rate: force*S}}
  - {{from: E, to: I, rate: onset*E}}
  - {{from: I, to: S, rate: waning*I}}
moves: [{{name: exit, rate: mu}}]
initial_conditions: {{S: 0.99*size, I: 0.01*size}}
horizon: 8
output_step: 1
"""
POOLED = (
    GROUPED.partition("\n")[2].partition("\n")[2].replace(f"{{by: group, value: {SIZES.tolist()}}}", str(SIZES.sum()))
)
POOLED = POOLED.replace("sum(I)/sum(N)", "I/N").replace("moves: [{name: exit, rate: mu}]\n", "")
POOLED = POOLED.replace("initial_", "".join(f"  - {{from: {x}, rate: mu*{x}}}\n" for x in "SEI") + "initial_")


@pytest.mark.slow
@pytest.mark.parametrize(("values", "method"), [({}, "dop853"), ({"onset": 1e5}, "radau"), ({"mu": 0}, "dop853")])
def test_groups_that_mix_evenly_behave_as_one(values, method, monkeypatch):
    monkeypatch.setattr(matrices, "_MAX_DENSE_SPECTRUM", 100)
    large, small = (syphsim.run(scenario(text, **values)) for text in (GROUPED, POOLED))
    onset, mu = (small.scenario.values[name] for name in ("onset", "mu"))
    assert (large.time_course.method, large.r0) == (method, approx(3 * onset / (onset + mu) / (1 + mu), rel=1e-11))
    assert large.reproduction.growth_rate == approx(small.reproduction.growth_rate, rel=1e-8)
    assert large.rt == approx(small.rt, rel=1e-7)
    for name in "SEI":
        assert large.time_course.levels[name] == approx(small.time_course.levels[name], rel=1e-7)
        assert large.peaks[name].value == approx(small.peaks[name].value, rel=1e-7)
    assert large.totals["infection"] == approx(small.totals["infection"], rel=1e-7)
    assert len(large.equilibria.conserved) == (0 if mu else GROUPS)
    assert [item.stability for item in large.equilibria.found] == ["unstable", "stable"]
    assert large.equilibria.found[0].eigenvalues[0] == approx(small.equilibria.found[0].eigenvalues[0], rel=1e-7)
    susceptible = [large.equilibria.found[1].state[f"S.g{index}"] for index in range(GROUPS)]
    assert susceptible == approx(SIZES / large.r0, rel=1e-9)


@pytest.mark.slow
def test_a_burn_in_and_bands():
    write("groups.yaml", GROUPED)
    text = "{model: groups.yaml, horizon: 1, burn_in: equilibrium, uncertainty: {waning: [0.99, 1.01]}}"
    result = syphsim.run(scenario(text), samples=2)
    assert result.time_course.levels["S"] == approx(SIZES.sum() / result.r0, rel=1e-9)
    assert ("S" in result.bands.levels, "S.g1" in result.bands.levels) == (True, False)
    assert "only totals have bands" in " ".join(result.warnings)


@pytest.mark.parametrize(("real", "imaginary"), [(0.02, 3), (-0.005, 1), (0.001, 0.2), (40, 0), (0.3, 25), (-2, 1)])
def test_an_oscillatory_mode_is_found_behind_many_slow_modes(real, imaginary):
    """A chain of ages and a cloud of decays, coupled one way to a pair whose eigenvalues are known."""
    size, random = 800, np.random.default_rng(0)
    matrix = np.diag(np.append([real, real, -0.01], -np.geomspace(0.02, 20, size - 3)))
    matrix[0, 1], matrix[1, 0] = imaginary, -imaginary
    ages = np.arange(100, 140)
    matrix[ages, ages], matrix[ages + 1, ages] = -1.03, 1
    matrix[2:, :2] = random.random((size - 2, 2))
    rows, columns = np.nonzero(matrix)
    found = matrices.rightmost(BorderedMatrix.of(matrix[rows, columns], rows, columns, matrix.shape, 0))
    assert found[0] == approx(complex(real, imaginary) if real > -0.01 else -0.01, rel=1e-6)


def test_a_large_table_reads_back():
    numbers = np.random.default_rng(0).normal(size=(600, 900)) * 1e3
    numbers[0, :4] = [np.nan, 1e-300, 0, -1e200]
    table = pd.DataFrame(numbers).assign(name=["=1", "a,b", "é"] * 200, run=np.arange(600))
    write_csv(table, file := io.StringIO())
    back = pd.read_csv(io.StringIO(file.getvalue()))
    np.testing.assert_allclose(back.iloc[:, :900], numbers, rtol=6e-12)
    assert (back["name"][:3].tolist(), back["run"].tolist()) == (["'=1", "a,b", "é"], list(range(600)))
