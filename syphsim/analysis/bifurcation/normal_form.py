"""The critical case R0 = 1: the linear change of variables, the centre manifold, and the quasi-normal form.

For two dimensions this is Theorem 2 of Soto et al. (2019): x1 = y1 + h1(y1, y2) and x2 = y2 + h2(y1)
give y1' = Y1(y1) and y2' = lambda*y2 + Y2(y1, y2), where h1 and Y2 vanish at y2 = 0.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from syphsim import limits
from syphsim.analysis.bifurcation.centre_manifold import (
    STABLE,
    UNSTABLE,
    CentreManifold,
    OutOfScope,
    centre_manifold,
    scaled_vector,
)
from syphsim.analysis.bifurcation.normal_form_symbols import symbolic_terms
from syphsim.analysis.equilibria.system import Steady
from syphsim.analysis.reproduction.critical import critical_values
from syphsim.analysis.reproduction.disease_free import Undefined
from syphsim.analysis.reproduction.linearization import AT_THRESHOLD, Linearization
from syphsim.arrays import Array, split_space
from syphsim.errors import InputError
from syphsim.expr import taylor
from syphsim.model.scenario import Scenario
from syphsim.reportable import Reportable

Terms = dict[tuple[int, int], float]
"""Coefficients by the powers of y1 and y2."""


@dataclass(frozen=True)
class NormalForm(Reportable, report="normal_form"):
    """Each compartment is its `state`, plus its row of `change` times (x1, x2, ...). x1 is the critical direction.

    `coefficients` are those of Y1 by power. `manifold` gives each compartment on the centre manifold, by power of y1.
    `decay` is the C of X - X0 ~ C*t^(-1/(s-1)). `symbols` holds formulas, for small models.
    """

    scenario: Scenario
    moved: dict[str, float]
    state: dict[str, float]
    eigenvalues: Array
    change: dict[str, list[float]]
    manifold: dict[str, dict[int, float]]
    coefficients: dict[int, float]
    leading_power: int
    verdict: str
    explanation: str
    lyapunov: str | None
    decay: dict[str, float]
    quasi_normal: dict[str, Terms] | None
    symbols: dict[str, str]
    warnings: tuple[str, ...]


def normal_form(scenario: Scenario, order: int, critical: str | None) -> NormalForm:
    if not 2 <= order <= limits.SERIES_ORDER:
        raise InputError(f"an order of {order} is out of range.", f"Use one from 2 to {limits.SERIES_ORDER}.")
    moved = {critical: critical_values(scenario, critical)[0]} if critical else {}
    scenario = scenario.with_values(moved)
    linearization = Linearization(scenario)
    try:
        state = linearization.state
    except Undefined as error:
        raise OutOfScope(error.cause) from None
    r0 = linearization.r0
    if r0 is not None and r0 > 0 and abs(r0 - 1) > AT_THRESHOLD:
        raise OutOfScope(
            f"R0 is {r0:.10g}, not 1, so linearisation already decides stability.",
            "Add --critical P to move a parameter P to where R0 = 1.",
        )
    steady = Steady(linearization)
    found = centre_manifold(steady, state[steady.core], order)
    eigenvalues, basis = _linear_change(steady, found)
    names, spread = _compartments(steady)
    power, offsets = found.leading_power, spread @ found.path
    amplitude = (-(power - 1) * found.leading) ** (-1 / (power - 1)) if found.verdict != UNSTABLE else None
    return NormalForm(
        scenario=scenario,
        moved=moved,
        state=dict(zip(linearization.dynamics.names, state.tolist(), strict=True)),
        eigenvalues=eigenvalues,
        change=dict(zip(names, (spread @ steady.lift @ basis + 0.0).tolist(), strict=True)),
        manifold={name: dict(enumerate(row.tolist()[1:], 1)) for name, row in zip(names, offsets, strict=True)},
        coefficients=dict(enumerate(found.flow.tolist()[2:], 2)),
        leading_power=power,
        verdict=found.verdict,
        explanation=found.explanation,
        lyapunov=_lyapunov(len(basis)) if found.verdict == STABLE else None,
        decay=dict(zip(names, (offsets[:, 1] * amplitude + 0.0).tolist(), strict=True)) if amplitude else {},
        quasi_normal=_quasi_normal(steady, found, basis, eigenvalues[1].real) if len(basis) == 2 else None,
        symbols=symbolic_terms(steady, found, critical),
        warnings=scenario.warnings,
    )


def _lyapunov(dimensions: int) -> str:
    if dimensions > 2:
        return "V = y1^2 + z'Pz, where z = (y2, ...) and P solves B'P + PB = -I for the stable block B"
    return "V = y1^2 + y2^2" if dimensions == 2 else "V = y1^2"


def _compartments(steady: Steady) -> tuple[list[str], Array]:
    """The core and the counters that a total fixes, with how each moves when the core does."""
    rows = dict(zip(steady.core, np.eye(len(steady.core)), strict=True))
    inside = np.isin(steady.live, steady.core)
    rows |= {index: -weights[inside] for index, weights in steady.fixed_counters.items()}
    return [steady.dynamics.names[index] for index in sorted(rows)], np.array([rows[index] for index in sorted(rows)])


def _linear_change(steady: Steady, found: CentreManifold) -> tuple[Array, Array]:
    """Eigenvectors as columns, a complex pair as its two real parts. Where too few exist, any stable basis."""
    eigenvalues, vectors = np.linalg.eig(steady.reduced(steady.jacobian(found.path[:, 0])))
    order = np.lexsort((-eigenvalues.imag, -eigenvalues.real))
    eigenvalues, vectors = eigenvalues[order].astype(complex), vectors[:, order]
    eigenvalues[0] = 0
    if np.linalg.cond(vectors) < 1e7:
        scaled = [scaled_vector(steady, vector) for vector in vectors.T[1:]]
        stable = [
            vector.imag if value.imag < 0 else vector.real
            for value, vector in zip(eigenvalues[1:], scaled, strict=True)
        ]
    else:
        stable = [scaled_vector(steady, vector) for vector in split_space(found.left[:, None])[1].T]
    return eigenvalues, np.column_stack([found.path[steady.free, 1], *stable])


def _quasi_normal(steady: Steady, found: CentreManifold, basis: Array, rate: float) -> dict[str, Terms]:
    size, inverse, dynamics = len(found.flow), np.linalg.inv(basis), steady.dynamics
    first, second = np.indices((size, size))
    y1, y2, h1, h2, flow1, flow2 = np.zeros((6, size, size))
    y1[1, 0] = y2[0, 1] = 1
    flow1[:, 0], h2[2:, 0] = found.flow, inverse[1] @ found.path[steady.free, 2:]
    for degree in range(2, size):
        x = np.tensordot(steady.lift @ basis, [y1 + h1, y2 + h2], 1)
        x[:, 0, 0] = found.path[:, 0]
        field = taylor.expand(dynamics.graph, steady.nodes, steady.full(x), dynamics.nominal)
        f1, f2 = np.tensordot(inverse, field[steady.free], 1)
        new = (first + second == degree) & (second > 0)
        f1 -= taylor.multiply(taylor.derivative(h1), flow1) + taylor.multiply(taylor.derivative(h1, 1), flow2)
        h1[new], flow2[new] = f1[new] / (second[new] * rate), f2[new]
    parts = {"h1": h1, "h2": h2, "Y1": flow1, "Y2": flow2}
    by_degree = sorted(np.ndindex(size, size), key=lambda powers: (sum(powers), powers[1]))
    return {name: {(p, q): float(part[p, q]) for p, q in by_degree if part[p, q]} for name, part in parts.items()}
