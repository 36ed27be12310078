"""Integrals within the steps of a solution, of whatever is read from it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.graph import STATE, TIME, Graph
from syphsim.expr.operations import JUMPING, Op

Integrand = Callable[[Array], Array]
"""From some times to a row of values for each output."""
Rule = Callable[[Integrand, Array, Array], Array]
"""From the left and right ends of some intervals to a row of integrals for each output."""

_GAUSS = np.polynomial.legendre.leggauss(6)
_LEGENDRE_6 = np.polynomial.Legendre.basis(6)
_LOBATTO_POINTS = np.array([-1, *_LEGENDRE_6.deriv().roots(), 1])
_LOBATTO = _LOBATTO_POINTS, 2 / (42 * _LEGENDRE_6(_LOBATTO_POINTS) ** 2)
_NOT_SMOOTH = (*JUMPING, Op.MIN, Op.MAX, Op.ABS)
_TOLERANCE, _MOST_HALVINGS, _MOST_INTERVALS = 1e-10, 40, 50_000


def unresolved(graph: Graph, outputs: Sequence[int], derivatives: Sequence[int]) -> set[int]:
    """The nodes with a jump, a kink or a dependence on t that the solver did not see, and so may have stepped over."""
    seen, found = set(graph.needed(derivatives)), set[int]()
    for node in graph.operations(outputs):
        op, a, b = graph.nodes[node]
        is_rough = graph.depends[node] & TIME or (op in _NOT_SMOOTH and graph.depends[node] & STATE)
        if a in found or b in found or (is_rough and node not in seen):
            found.add(node)
    return found


def _apply(rule: tuple[Array, Array], integrand: Integrand, left: Array, right: Array) -> Array:
    points, weights = rule
    half = (right - left) / 2
    times = left[:, None] + half[:, None] * (1 + points)
    return integrand(times.ravel()).reshape(-1, *times.shape) @ weights * half


def gauss_legendre(integrand: Integrand, left: Array, right: Array) -> Array:
    """Six points in each interval, for what is as smooth as the solution."""
    return _apply(_GAUSS, integrand, left, right)


def adaptive(integrand: Integrand, left: Array, right: Array) -> Array:
    """Halves each interval until Gauss's rule agrees with Lobatto's, which sees a jump next to either end."""
    estimates = gauss_legendre(integrand, left, right)
    tolerance = _TOLERANCE * np.nansum(np.abs(estimates), axis=1, keepdims=True)
    totals, owners = np.zeros(estimates.shape[::-1]), np.arange(len(left))
    for _ in range(_MOST_HALVINGS):
        is_open = (np.abs(estimates - _apply(_LOBATTO, integrand, left, right)) > tolerance).any(axis=0)
        if not 0 < is_open.sum() <= _MOST_INTERVALS:
            break
        np.add.at(totals, owners[~is_open], estimates[:, ~is_open].T)
        middle = (left + right)[is_open] / 2
        left, right = np.append(left[is_open], middle), np.append(middle, right[is_open])
        owners = np.tile(owners[is_open], 2)
        estimates = gauss_legendre(integrand, left, right)
    np.add.at(totals, owners, estimates.T)
    return totals.T
