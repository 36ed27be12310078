"""Reciprocity of contact matrices.

The contacts that one group has with another are those that the other has with it. A matrix that is far from
that has most often been transposed.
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
from syphsim.model.scenario import Scenario, ScenarioSpec
from syphsim.model.strata import PRIME, ByStratum

_SUSPECT, _FAR = 1.25, 2.0  # the typical ratio between the contacts of a pair of groups, as each side counts them


def reciprocity_warnings(scenario: Scenario, counts: Mapping[str, float] | None = None) -> list[str]:
    """Return a warning for each contact matrix that is far from reciprocal.

    `counts` are the people at the start. Without them, a scenario with a burn-in cannot be checked.
    """
    if counts is None and scenario.burn_in:
        return []
    found = []
    for name, family in scenario.model.families.items():
        value = scenario.spec.inputs.get(name)
        dimension = family.axes[0]
        is_square = family.axes == (dimension, dimension + PRIME)
        if is_square and isinstance(value, ByStratum) and value.reciprocal and _is_contacts(scenario, name, dimension):
            suffixes = {text[len(name) :] for text in _references(scenario.spec) if stem(text) == name}
            if PRIME in suffixes and len(suffixes) > 1:  # used both ways round, as where it is made symmetric
                continue
            levels = scenario.model.strata.of(dimension)
            matrix = np.array([scenario.values[member] for member in family.members]).reshape(len(levels), -1)
            people = _people(scenario.model, counts or scenario.values, dimension)
            found += _matrix_warnings(name, matrix.T if PRIME in suffixes else matrix, people, levels, value.by)
    return found


def _references(spec: ScenarioSpec) -> set[str]:
    return {name for formula in (*spec.model.formulas, *spec.inputs.values()) for name in formula.names}


def _is_contacts(scenario: Scenario, matrix: str, dimension: str) -> bool:
    """Whether a matrix goes into a sum over the other person's stratum of a share of that stratum, such as I'/N'.

    With counts, or with shares of the whole population, a reciprocal matrix is a symmetric one.
    """
    model = scenario.model.spec
    parameters = {key: value for key, value in scenario.spec.inputs.items() if key in model.parameters}
    known = {**model.definitions, **parameters}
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
        family = model.families.get(stem(argument))
        picked = {level.rstrip(PRIME) for level in argument.split(".")[1:]}
        return bool(family and both & set(family.axes)) and picked.isdisjoint(model.strata.of(dimension))
    if kind == "number" or (kind == "over" and (not argument or both & set(argument))):
        return False
    return any(_is_by(model, part, dimension) for part in operands(code))


def _sums_over_others(formula: Expression) -> bool:
    return any(step == "over" and any(axis[-1] == PRIME for axis in over) for step, over in formula.code)


def _people(model: Model, counts: Mapping[str, float], dimension: str) -> Array:
    people = dict.fromkeys(model.strata.of(dimension), 0.0)
    for name in model.spec.compartments:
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
    if smaller > 0:
        return float(larger / smaller)
    return np.inf if larger > 0 else 1.0


def _matrix_warnings(
    name: str, matrix: Array, people: Array, levels: tuple[str, ...], by: tuple[str, ...]
) -> list[str]:
    is_partner_shares = np.allclose(matrix.sum(axis=1), 1, atol=0.02)
    is_two_sex_table = len(levels) == 2 and not np.diag(matrix).any()  # of probabilities by direction
    if is_partner_shares or is_two_sex_table or not (people > 0).all() or (matrix < 0).any():
        return []
    imbalance = _imbalance(matrix, people)
    is_better_transposed = imbalance > _SUSPECT and _imbalance(matrix.T, people) < imbalance**0.4
    is_transposed = is_better_transposed or np.allclose(matrix.sum(axis=0), 1, atol=0.02)
    if not is_transposed and imbalance < _FAR:
        return []
    contacts = matrix * people[:, None]
    i, j = np.unravel_index(np.argmax(contacts - contacts.T), contacts.shape)
    verdict = "far from reciprocal, and looks transposed" if is_transposed else "far from reciprocal"
    sentences = [
        f"{name} is {verdict}: {levels[i]} has {contacts[i, j]:.4g} contacts with {levels[j]} in all, and "
        f"{levels[j]} has {contacts[j, i]:.4g} with {levels[i]}.",
        "The row is who is at risk, and the column is whom they meet.",
    ]
    if is_transposed:
        sentences.append(f"To read it the other way round, write `by: [{listing(by[::-1])}]`.")
    sentences.append("If it is right, give it `reciprocal: false`.")
    return [" ".join(sentences)]
