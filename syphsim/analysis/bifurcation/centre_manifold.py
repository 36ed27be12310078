"""The centre manifold at an equilibrium with one simple zero eigenvalue (Carr 1981).

On it the state is x0 + v*y1 + u2*y1^2 + ..., and y1' = Y1(y1). The leading term of Y1 decides stability.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from syphsim.analysis.equilibria.stability import spectrum
from syphsim.analysis.equilibria.survey import Equilibrium
from syphsim.analysis.equilibria.system import Steady
from syphsim.arrays import Array
from syphsim.errors import ComputationError
from syphsim.expr import taylor
from syphsim.expr.graph import TIME
from syphsim.expr.taylor import NotSmooth

STABLE, ONE_SIDED, UNSTABLE = "stable", "attracting from the feasible side only", "unstable"
_DEEPEST = 9  # how far the leading term is sought when a lower order was asked for


class OutOfScope(ComputationError):
    """A condition of the method fails, so there is no series to give."""


@dataclass(frozen=True)
class CentreManifold:
    """Column k of `path` holds each core compartment's coefficient of y1^k, and `flow[k]` is that of Y1."""

    path: Array
    flow: Array
    left: Array
    leading_power: int

    @property
    def leading(self) -> float:
        return float(self.flow[self.leading_power])

    @property
    def verdict(self) -> str:
        if self.leading > 0:
            return UNSTABLE
        return STABLE if self.leading_power % 2 else ONE_SIDED

    @property
    def explanation(self) -> str:
        if self.verdict == UNSTABLE:
            return "The nonlinear terms make it unstable: a small outbreak grows, slowly at first."
        pace = "1/t" if self.leading_power == 2 else f"t^(-1/{self.leading_power - 1})"
        how = "make it stable" if self.verdict == STABLE else "attract from the side where counts are positive"
        return f"The nonlinear terms {how}: a small outbreak dies out, but only like {pace}."


def scaled_vector(steady: Steady, vector: Array) -> Array:
    """An eigenvector over the free compartments, with its first non-zero infected entry (or else its first) at 1."""
    whole = steady.lift @ vector
    present = np.abs(whole) > 1e-10 * np.abs(whole).max()
    first = np.flatnonzero(present & steady.infected if (present & steady.infected).any() else present)[0]
    return np.where(present[steady.free], vector, 0) / whole[first]


def _require_simple_zero(steady: Steady, x: Array) -> None:
    found = spectrum(steady, x, healthy=True)
    if not np.isfinite(steady.jacobian(x)).all():
        raise OutOfScope("a rate is not smooth at the disease-free state: it has no finite slope there.")
    if found.continuum:
        raise OutOfScope(
            "the disease-free states form a continuum, so the zero eigenvalue is not simple.",
            "Nothing replaces the susceptibles, so an outbreak burns out and no endemic state branches off. "
            "Births or waning would give the model a single disease-free state.",
        )
    neutral, zeros = int((found.eigenvalues.real == 0).sum()), int((found.eigenvalues == 0).sum())
    if not len(found.eigenvalues):
        raise OutOfScope("nothing changes at all, so every state is an equilibrium.")
    if not zeros:
        raise OutOfScope("no eigenvalue is zero at the disease-free state, so linearisation already decides.")
    if neutral > 1:
        raise OutOfScope(f"the zero eigenvalue is not simple: {neutral} eigenvalues have a real part of zero.")
    if found.stability == "unstable":
        raise OutOfScope("another eigenvalue is positive, so the state is unstable whatever the nonlinear terms.")


def centre_manifold(steady: Steady, x: Array, order: int) -> CentreManifold:
    """To `order`, or further if the leading term lies beyond it."""
    dynamics, free = steady.dynamics, steady.free
    if dynamics.graph.uses(steady.nodes, TIME):
        raise OutOfScope("rates depend on t, so there is no equilibrium to expand about.")
    _require_simple_zero(steady, x)
    matrix = steady.reduced(steady.jacobian(x))
    right, left = (_null_vector(each) for each in (matrix, matrix.T))
    right = scaled_vector(steady, right)
    left = left / (left @ right)
    bordered = np.block([[matrix, -right[:, None]], [left, 0.0]])
    path, flow, leading = np.column_stack([x, steady.lift @ right]), [0.0, 0.0], 0
    for power in range(2, max(order, _DEEPEST) + 1):
        if leading and power > order:
            break
        path = np.column_stack([path, np.zeros(len(x))])
        forcing = _expand(steady, path, gross=False)[free, power]
        carried = sum(j * path[free, j] * flow[power - j + 1] for j in range(2, power))
        *shift, term = np.linalg.solve(bordered, np.append(carried - forcing, 0.0))
        if not leading:
            negligible = abs(term) <= 1e-9 * np.abs(left) @ np.abs(_expand(steady, path, gross=True)[free, power])
            term, leading = (0.0, 0) if negligible else (term, power)
        path[:, power] = steady.lift @ shift
        flow.append(term)
    if not leading:
        cause = f"every term of the reduced equation is zero up to order {len(flow) - 1}, so none decides."
        raise OutOfScope(cause, "The equilibria may form a continuum, as they do in a linear model.")
    if not (np.isfinite(path).all() and np.isfinite(flow).all()):
        raise OutOfScope("the coefficients pass the range of the numbers.", "Ask for a lower order.")
    return CentreManifold(path, np.array(flow), left, leading)


def _null_vector(matrix: Array) -> Array:
    eigenvalues, vectors = np.linalg.eig(matrix)
    return vectors[:, np.abs(eigenvalues).argmin()].real


def _expand(steady: Steady, path: Array, gross: bool) -> Array:
    try:
        return taylor.expand(steady.dynamics.graph, steady.nodes, steady.full(path), steady.dynamics.nominal, gross)
    except NotSmooth as error:
        raise OutOfScope(f"a rate is not smooth at the disease-free state: {error.cause}.") from None


def with_verdicts(steady: Steady, equilibria: list[Equilibrium]) -> list[Equilibrium]:
    """The equilibria, with what the nonlinear terms decide at each critical disease-free one."""
    result = []
    for item in equilibria:
        if item.stability == "critical" and item.kind == "disease-free" and not item.explanation:
            try:
                manifold = centre_manifold(steady, np.array(list(item.state.values()))[steady.core], 2)
                item = replace(item, verdict=manifold.verdict, explanation=manifold.explanation)
            except OutOfScope as error:
                item = replace(item, explanation=f"The centre manifold cannot decide either: {error.cause}")
        result.append(item)
    return result
