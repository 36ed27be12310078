"""The methods for a large model, in which LSODA's dense Jacobian would cost the cube of the compartments."""

from __future__ import annotations

import itertools
from types import SimpleNamespace
from typing import Any

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.solvers.ode.field import Field

_MOST_EXPLICIT_STEPS = 1_000
RADAU_RTOL = 1e-8  # its estimate of its error is of a lower order than it is, so it is far more accurate than this


def explicit_step(field: Field, state: Array, edges: Array) -> float | None:
    """The longest step that is well within an explicit method's stability. None where the model is stiff."""
    fastest, field.memory = 0.0, field.dynamics.blank_memory.tolist()
    for start, end in itertools.islice(itertools.pairwise(edges), 0, None, 1 + len(edges) // 20):
        field.enter(start, end)
        fastest = max(fastest, np.abs(field.coupled(0.0, state).local.diagonal()).max())
    if fastest * (edges[-1] - edges[0]) > 3 * min(_MOST_EXPLICIT_STEPS, limits.STORED_VALUES / (16 * len(state))):
        return None
    return 3 / fastest if fastest else np.inf


def sparse_radau(field: Field, *arguments: Any, **options: Any) -> Any:
    """scipy's Radau takes a sparse Jacobian. So it is given the local part, and the sums are added as it factorises."""
    from scipy.integrate import Radau

    latest: list[Any] = []

    def local(elapsed: float, state: Array) -> Any:
        latest[:] = [field.coupled(elapsed, state)]
        return latest[0].local

    def factorise(shifted: Any) -> Any:
        solve = latest[0].with_local(-shifted).solver()
        return SimpleNamespace(solve=lambda right: -solve(right))

    stepper = Radau(field, *arguments, **options | {"jac": local})
    stepper.lu = factorise
    return stepper
