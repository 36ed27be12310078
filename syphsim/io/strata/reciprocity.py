"""Contacts go both ways: those that one group has with another are those that the other has with it.

A matrix that is far from that has most often been transposed.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import listing
from syphsim.expr.expression import Code, Expression, operands, starts_of
from syphsim.expr.inspection import reach
from syphsim.expr.parser import stem
from syphsim.model.model import Model, Role
from syphsim.model.scenario import Scenario
from syphsim.model.strata import PRIME, ByStratum

_SUSPECT, _FAR = 1.25, 2.0  # the typical ratio between the contacts of a pair of groups, as each side counts them


def unreciprocal(scenario: Scenario, counts: Mapping[str, float] | None = None) -> list[str]:
    """`counts` are the people at the start. Without them, a scenario with a burn-in cannot be checked."""
    if scenario.written is None or (counts is None and scenario.burn_in):
        return []
    found = []
    for name, family in scenario.model.families.items():
        value, dimension = scenario.written.inputs.get(name), family.axes[0]
        is_square = family.axes == (dimension, dimension + PRIME)
        if is_square and isinstance(value, ByStratum) and value.reciprocal and _is_contacts(scenario, name, dimension):
            suffixes = {text[len(name) :] for text in _references(scenario) if stem(text) == name}
            if PRIME in suffixes and len(suffixes) > 1:  # used both ways round, as where it is made symmetric
                continue
            levels = scenario.model.strata.of(dimension)
            matrix = np.array([scenario.values[member] for member in family.members]).reshape(len(levels), -1)
            people = _people(scenario.model, counts or scenario.values, dimension)
            found += _about(name, matrix.T if PRIME in suffixes else matrix, people, levels, value.by)
    return found


def _references(scenario: Scenario) -> set[str]:
    written = scenario.written or scenario
    return {name for formula in (*written.model.formulas, *written.inputs.values()) for name in formula.names}


def _is_contacts(scenario: Scenario, matrix: str, dimension: str) -> bool:
    """Whether it goes into a sum over the other person's stratum of a share of that stratum, such as I'/N'.

    With counts, or with shares of the whole population, a reciprocal matrix is a symmetric one.
    """
    written = scenario.written or scenario
    model = written.model
    known = {**model.definitions, **{key: value for key, value in written.inputs.items() if key in model.parameters}}
    uses = {name: set(map(stem, formula.names)) for name, formula in known.items()}
    for formula in filter(_sums_over_others, model.formulas):
        names = reach(map(stem, formula.names), uses)
        parts = [formula, *(model.definitions[name] for name in names if name in model.definitions)]
        divisors = [divisor for part in parts for divisor in _divisors(part.code)]
        by_everyone = any(divisor[-1] == ("over", ()) for divisor in divisors)
        if matrix in names and not by_everyone and any(_is_by(scenario.model, each, dimension) for each in divisors):
            return True
    return False


def _divisors(code: Code) -> list[Code]:
    starts = starts_of(code)
    return [code[starts[end - 1] : end] for end, step in enumerate(code) if step[0] == "div"]


def _is_by(model: Model, code: Code, dimension: str) -> bool:
    kind, argument = code[-1]
    both = {dimension, dimension + PRIME}
    if kind == "name":
        family, picked = model.families.get(stem(argument)), {level.rstrip(PRIME) for level in argument.split(".")[1:]}
        return bool(family and both & set(family.axes)) and picked.isdisjoint(model.strata.of(dimension))
    if kind == "number" or (kind == "over" and (not argument or both & set(argument))):
        return False
    return any(_is_by(model, part, dimension) for part in operands(code))


def _sums_over_others(formula: Expression) -> bool:
    return any(step == "over" and any(axis[-1] == PRIME for axis in over) for step, over in formula.code)


def _people(model: Model, counts: Mapping[str, float], dimension: str) -> Array:
    people = dict.fromkeys(model.strata.of(dimension), 0.0)
    for name in (model.written or model).compartments:
        if name in model.families and model.roles.get(name, Role.POPULATION) is Role.POPULATION:
            for member, stratum in model.families[name].members.items():
                if dimension in stratum:
                    people[stratum[dimension]] += counts[member]
    return np.array(list(people.values()))


def _imbalance(matrix: Array, people: Array) -> float:
    """The ratio of the larger to the smaller count of the same contacts, over all pairs of groups."""
    contacts = matrix * people[:, None]
    pairs = np.triu_indices(len(people), 1)
    larger, smaller = (pick(contacts, contacts.T)[pairs].sum() for pick in (np.maximum, np.minimum))
    return float(larger / smaller) if smaller > 0 else np.inf if larger > 0 else 1.0


def _about(name: str, matrix: Array, people: Array, levels: tuple[str, ...], by: tuple[str, ...]) -> list[str]:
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
        f"To read it the other way round, write `by: [{listing(by[::-1])}]`." * bool(transposed),
        "If it is right, give it `reciprocal: false`.",
    ]
    return [" ".join(filter(None, sentences))]
