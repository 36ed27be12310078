"""The centre manifold at an equilibrium with one simple zero eigenvalue (Carr 1981).

On it the state is x0 + v*y1 + u2*y1^2 + ..., and the reduced equation is y1' = Y1(y1). The leading term of Y1 decides
the stability that linearisation leaves open.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from syphsim.analysis.equilibria.search import Equilibrium
from syphsim.analysis.equilibria.system import ReducedSystem, spectrum
from syphsim.arrays import Array
from syphsim.errors import ComputationError
from syphsim.expr import taylor
from syphsim.expr.graph import TIME
from syphsim.expr.taylor import NotSmooth

STABLE = "stable"
SEMI_STABLE = "attracting from the feasible side only"
UNSTABLE = "unstable"
_MAX_LEADING_POWER = 9  # how far the leading term is sought when a lower order was asked for


class CentreManifoldError(ComputationError):
    """A condition of the method fails, so there is no series to give."""


@dataclass(frozen=True)
class CentreManifold:
    """Column k of `series` holds each core compartment's coefficient of y1^k, and `flow[k]` is that of Y1.

    `left` is the left null vector over the free compartments, scaled so that its product with the right one is 1.
    """

    series: Array
    flow: Array
    left: Array
    leading_power: int

    @property
    def leading(self) -> float:
        """The first coefficient of Y1 that is not zero."""
        return float(self.flow[self.leading_power])

    @property
    def verdict(self) -> str:
        """The stability of the equilibrium."""
        if self.leading > 0:
            return UNSTABLE
        return STABLE if self.leading_power % 2 else SEMI_STABLE

    @property
    def explanation(self) -> str:
        """A sentence that says what the verdict means for a small outbreak."""
        if self.verdict == UNSTABLE:
            return "The nonlinear terms make it unstable: a small outbreak grows, slowly at first."
        decay = "1/t" if self.leading_power == 2 else f"t^(-1/{self.leading_power - 1})"
        effect = "make it stable" if self.verdict == STABLE else "attract from the side where counts are positive"
        return f"The nonlinear terms {effect}: a small outbreak dies out, but only like {decay}."


def with_nonlinear_stability(system: ReducedSystem, equilibria: list[Equilibrium]) -> list[Equilibrium]:
    """Return the equilibria, with the centre manifold's verdict on each critical disease-free one."""
    result = []
    for item in equilibria:
        if item.stability == "critical" and item.kind == "disease-free" and not item.explanation:
            try:
                manifold = centre_manifold(system, np.array(list(item.state.values()))[system.core], order=2)
                item = replace(item, verdict=manifold.verdict, explanation=manifold.explanation)
            except CentreManifoldError as error:
                item = replace(item, explanation=f"The centre manifold cannot decide either: {error.cause}")
        result.append(item)
    return result


def centre_manifold(system: ReducedSystem, x: Array, order: int) -> CentreManifold:
    """Expand the centre manifold at a disease-free equilibrium to `order`, or further if the leading term lies beyond.

    Each power of y1 in the invariance equation gives one bordered linear system, for its term of the series and of Y1.
    """
    free = system.free
    if system.dynamics.graph.uses(system.nodes, TIME):
        raise CentreManifoldError("rates depend on t, so there is no equilibrium to expand about.")
    _require_simple_zero(system, x)
    jacobian = system.reduce(system.jacobian(x))
    right = normalized_eigenvector(system, _null_vector(jacobian))
    left = _null_vector(jacobian.T)
    left = left / (left @ right)
    bordered = np.block([[jacobian, -right[:, None]], [left, 0.0]])
    series = np.column_stack([x, system.lift @ right])
    flow = [0.0, 0.0]
    leading_power = 0
    for power in range(2, max(order, _MAX_LEADING_POWER) + 1):
        if leading_power and power > order:
            break
        series = np.column_stack([series, np.zeros(len(x))])
        field_terms = _expand_field(system, series, gross=False)[free, power]
        chain_rule_terms = sum(j * series[free, j] * flow[power - j + 1] for j in range(2, power))
        *correction, coefficient = np.linalg.solve(bordered, np.append(chain_rule_terms - field_terms, 0.0))
        if not leading_power:
            rounding = 1e-9 * np.abs(left) @ np.abs(_expand_field(system, series, gross=True)[free, power])
            if abs(coefficient) <= rounding:
                coefficient = 0.0
            else:
                leading_power = power
        series[:, power] = system.lift @ correction
        flow.append(coefficient)
    if not leading_power:
        cause = f"every term of the reduced equation is zero up to order {len(flow) - 1}, so none decides."
        raise CentreManifoldError(cause, "The equilibria may form a continuum, as they do in a linear model.")
    if not (np.isfinite(series).all() and np.isfinite(flow).all()):
        raise CentreManifoldError("the coefficients overflow.", "Ask for a lower order.")
    return CentreManifold(series, np.array(flow), left, leading_power)


def normalized_eigenvector(system: ReducedSystem, vector: Array) -> Array:
    """Scale a vector over the free compartments, so that its first non-zero infected entry (or else its first) is 1."""
    lifted = system.lift @ vector
    nonzero = np.abs(lifted) > 1e-10 * np.abs(lifted).max()
    infected = nonzero & system.infected
    first = np.flatnonzero(infected if infected.any() else nonzero)[0]
    return np.where(nonzero[system.free], vector, 0) / lifted[first]


def _require_simple_zero(system: ReducedSystem, x: Array) -> None:
    linear = spectrum(system, x, disease_free=True)
    if not np.isfinite(system.jacobian(x)).all():
        raise CentreManifoldError("a rate is not smooth at the disease-free state: it has no finite derivative there.")
    if linear.continuum:
        raise CentreManifoldError(
            "the disease-free states form a continuum, so the zero eigenvalue is not simple.",
            "Nothing replaces the susceptibles, so an outbreak burns out and no endemic state branches off. "
            "Births or waning would give the model a single disease-free state.",
        )
    if not len(linear.eigenvalues):
        raise CentreManifoldError("nothing changes at all, so every state is an equilibrium.")
    if not (linear.eigenvalues == 0).any():
        cause = "no eigenvalue is zero at the disease-free state, so linearisation already decides stability."
        raise CentreManifoldError(cause)
    neutral = int((linear.eigenvalues.real == 0).sum())
    if neutral > 1:
        raise CentreManifoldError(f"the zero eigenvalue is not simple: {neutral} eigenvalues have a real part of zero.")
    if linear.stability == "unstable":
        cause = "another eigenvalue is positive, so the state is unstable whatever the nonlinear terms."
        raise CentreManifoldError(cause)


def _null_vector(matrix: Array) -> Array:
    eigenvalues, vectors = np.linalg.eig(matrix)
    return vectors[:, np.abs(eigenvalues).argmin()].real


def _expand_field(system: ReducedSystem, series: Array, gross: bool) -> Array:
    """Return the Taylor series of the derivatives along the manifold. With `gross`, terms are added without signs."""
    try:
        return taylor.expand(system.dynamics.graph, system.nodes, system.full(series), system.dynamics.nominal, gross)
    except NotSmooth as error:
        raise CentreManifoldError(f"a rate is not smooth at the disease-free state: {error.cause}.") from None
