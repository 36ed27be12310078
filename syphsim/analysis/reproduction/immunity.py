"""The reproduction number with those who start immune left so, where R0 takes everyone to be susceptible."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from syphsim.analysis.reproduction.disease_free import DiseaseFree, Undefined
from syphsim.analysis.reproduction.linearization import Linearization
from syphsim.analysis.reproduction.next_generation import NextGeneration


@dataclass(frozen=True)
class Immunity:
    """`people` start in the `compartments`. Unless it `lasts`, waning or births undo it, and `value` holds at first."""

    value: float
    compartments: tuple[str, ...]
    people: float
    lasts: bool


def with_immunity(linearization: Linearization) -> Immunity | None:
    """None where nobody starts immune."""
    if linearization.guess is None or not linearization.guess.immune or linearization.r0 is None:
        return None
    dynamics, immune = linearization.dynamics, linearization.guess.immune
    healthy = DiseaseFree(dynamics, linearization.guess.start(keep_immune=True))
    start = healthy.start()
    try:
        settled = np.nan_to_num(healthy.state)
    except Undefined:
        settled = np.nan_to_num(linearization.state)
    compared = sorted({*healthy.core, *linearization.healthy.core})
    usual = np.nan_to_num(linearization.state)[compared]
    lasts = not np.allclose(settled[compared], usual, rtol=1e-7, atol=1e-9 * usual.max(initial=0))
    value = linearization.radius(settled if lasts else start, NextGeneration.without_infection(dynamics, healthy.live))
    names = tuple(dynamics.names[index] for index in immune)
    return Immunity(value, names, float(start[immune].sum()), lasts) if np.isfinite(value) else None
