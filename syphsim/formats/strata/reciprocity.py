"""Contacts go both ways: those that one group has with another are those that the other has with it.

A matrix that is far from that has most often been transposed.
"""

from __future__ import annotations

import numpy as np

from syphsim.algebra.calculus import reach
from syphsim.algebra.expression import Expression
from syphsim.algebra.parser import stem
from syphsim.arrays import Array
from syphsim.model.model import Model
from syphsim.model.scenario import Scenario
from syphsim.model.strata import PRIME, ByStratum

_SUSPECT, _FAR = 1.25, 2.0  # the typical ratio between the contacts of a pair of groups, as each side counts them


def unreciprocal(scenario: Scenario) -> list[str]:
    if scenario.written is None:
        return []
    found, contacts = [], _used_as_contacts(scenario.written)
    for name, family in scenario.model.families.items():
        value = scenario.written.inputs.get(name)
        square = len(family.axes) == 2 and family.axes[1] == family.axes[0] + PRIME
        if square and name in contacts and isinstance(value, ByStratum) and value.reciprocal:
            levels = scenario.model.strata.of(family.axes[0])
            matrix = np.array([scenario.values[member] for member in family.members]).reshape(len(levels), -1)
            found += _about(name, matrix, _people(scenario, family.axes[0]), levels, family.axes[0])
    return found


def _used_as_contacts(written: Scenario) -> set[str]:
    """The names that go into a sum over the other person's stratum, where that is of shares and not of counts."""
    model = written.model
    known = {**model.definitions, **{key: value for key, value in written.inputs.items() if key in model.parameters}}
    uses = {name: set(map(stem, formula.names)) for name, formula in known.items()}
    found: set[str] = set()
    for formula in filter(_sums_over_others, model.formulas):
        names = reach(map(stem, formula.names), uses)
        if any(
            ("div", 2) in part.code for part in (formula, *(model.definitions.get(name, formula) for name in names))
        ):
            found |= names
    return found


def _sums_over_others(formula: Expression) -> bool:
    return any(step == "over" and any(axis[-1] == PRIME for axis in over) for step, over in formula.code)


def _people(scenario: Scenario, dimension: str) -> Array:
    model: Model = scenario.model
    families = [name for name in (model.written or model).compartments if name in model.families]
    having = [name for name in families if dimension in model.families[name].axes]
    return np.array(
        [sum(scenario.values[f"{name}.{level}"] for name in having) for level in model.strata.of(dimension)]
    )


def _imbalance(matrix: Array, people: Array) -> float:
    """The ratio of the larger to the smaller count of the same contacts, over all pairs of groups."""
    contacts = matrix * people[:, None]
    pairs = np.triu_indices(len(people), 1)
    larger, smaller = (pick(contacts, contacts.T)[pairs].sum() for pick in (np.maximum, np.minimum))
    return float(larger / smaller) if smaller > 0 else np.inf if larger > 0 else 1.0


def _about(name: str, matrix: Array, people: Array, levels: tuple[str, ...], dimension: str) -> list[str]:
    # Rows that add up to 1 are shares of partners, and a two-sex table is of chances by direction.
    shares = np.allclose(matrix.sum(axis=1), 1, atol=0.02)
    if shares or (len(levels) == 2 and not np.diag(matrix).any()) or not (people > 0).all() or (matrix < 0).any():
        return []
    given, turned = _imbalance(matrix, people), _imbalance(matrix.T, people)
    transposed = (given > _SUSPECT and turned < given**0.4) or np.allclose(matrix.sum(axis=0), 1, atol=0.02)
    if not transposed and given < _FAR:
        return []
    contacts = matrix * people[:, None]
    i, j = np.unravel_index(np.argmax(contacts - contacts.T), contacts.shape)
    sentences = [
        f"{name} is far from reciprocal{', and looks transposed' * bool(transposed)}: {levels[i]} has "
        f"{contacts[i, j]:.4g} contacts with {levels[j]} in all, and {levels[j]} has {contacts[j, i]:.4g} with "
        f"{levels[i]}.",
        "The row is who is at risk, and the column is whom they meet.",
        f"If its columns are those at risk, write `by: [{dimension}{PRIME}, {dimension}]`." * bool(transposed),
        "If it is right, give it `reciprocal: false`.",
    ]
    return [" ".join(filter(None, sentences))]
