"""Which strata drive transmission.

After a few generations, an outbreak's new infections are spread as the leading eigenvector of the next-generation
matrix is. That gives each stratum's share of those caught, and the matrix then gives its share of those caused.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from syphsim.arrays import Array
from syphsim.model.model import Model


@dataclass(frozen=True)
class Part:
    """Shares of one generation's infections. People count in the stratum in which they were infected."""

    caused: float
    caught: float


def by_stratum(model: Model, matrix: Array, r0: float) -> dict[str, Part]:
    """For each level, and then for each whole stratum, named as in adult.f."""
    if not model.strata or not r0 > 0:
        return {}
    caught = _leading_vector(matrix / r0)
    caused = matrix.sum(axis=0) * caught / r0
    sums: dict[str, Array] = {}
    strata = [
        model.families[model.family_of[name]].members[name] if name in model.family_of else {}
        for name in model.infected
    ]
    names = [[*stratum.values(), *[".".join(stratum.values())] * (len(stratum) > 1)] for stratum in strata]
    for own, shares in zip(names, np.column_stack([caused, caught]), strict=True):
        for name in own:
            sums[name] = sums.get(name, 0) + shares
    order = dict.fromkeys([*(level for level in model.strata.dimension_of if level in sums), *sums])
    return {name: Part(*sums[name].tolist()) for name in order}


def _leading_vector(matrix: Array) -> Array:
    """By squaring, from an even start, so that groups which tie share alike. The identity stops it from alternating."""
    entered = np.flatnonzero(matrix.any(axis=1))
    power = (matrix[np.ix_(entered, entered)] + np.eye(len(entered))) / 2
    for _ in range(30):
        power = power @ power
        power /= power.max()
    vector = np.zeros(len(matrix))
    vector[entered] = power.sum(axis=1)
    return vector / vector.sum()
