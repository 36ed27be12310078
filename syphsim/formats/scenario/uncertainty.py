"""The `uncertainty` section of a scenario."""

from __future__ import annotations

import math
from collections.abc import Callable

from syphsim.errors import InputError, listing
from syphsim.formats.scenario import values
from syphsim.formats.scenario.document import Node
from syphsim.formats.scenario.vocabulary import Vocabulary
from syphsim.formats.strata.expansion import one_number
from syphsim.model.scenario import Distribution, Scenario

# For each family: what its numbers are, the rule that they must meet, and that rule in words.
_FAMILIES: dict[str, tuple[tuple[str, ...], Callable[..., bool], str]] = {
    "uniform": (("low", "high"), lambda low, high: low < high, "low below high"),
    "loguniform": (("low", "high"), lambda low, high: 0 < low < high, "low above 0 and below high"),
    "normal": (("mean", "sd"), lambda _, sd: sd > 0, "sd above 0"),
    "lognormal": (("mean of the log", "sd of the log"), lambda m, sd: 0 < sd < 30 and abs(m) < 300, "sd from 0 to 30"),
    "triangular": (("low", "mode", "high"), lambda a, b, c: a <= b <= c and a < c, "those three in rising order"),
    "beta": (("a", "b"), lambda a, b: a > 0 and b > 0, "both above 0"),
}


def _numbers(node: Node, scenario: Scenario) -> tuple[float, ...]:
    words = Vocabulary.of(scenario.model, scenario.calendar)
    parsed = (one_number(scenario.model, words.fixed(item), node.label) for item in node.items())
    found = tuple(map(scenario.number, parsed))
    if not all(map(math.isfinite, found)):
        raise node.fault(f"{node.label} holds a number that is not finite.", "Check the arithmetic.")
    return found


def _family_numbers(family: str, name: str, node: Node, scenario: Scenario) -> tuple[float, ...]:
    meanings, rule, in_words = _FAMILIES[family]
    numbers = _numbers(node, scenario)
    form = f"[{', '.join(meanings)}]"
    if len(numbers) != len(meanings):
        cause = f"the range of {name} needs {len(meanings)} numbers, and has {len(numbers)}."
        raise node.fault(cause, f"Write {form}, with decimal points: a comma separates the numbers.")
    if not rule(*numbers):
        cause = f"the range of {name}, [{listing(f'{number:g}' for number in numbers)}], is reversed or impossible."
        raise node.fault(cause, f"Write {form}, with {in_words}.")
    return numbers


def _require_within(name: str, numbers: tuple[float, ...], node: Node, scenario: Scenario) -> None:
    low, high = scenario.range_of(name)
    if min(numbers) < low or max(numbers) > high:
        cause = f"the range of {name} goes from {min(numbers):g} to {max(numbers):g}, which is impossible."
        raise node.fault(cause, f"{name} must stay from {low:g} to {high:g}.")


def varied(section: Node | None, scenario: Scenario, warnings: list[str]) -> dict[str, Node]:
    """Entries whose keys are inputs that can be varied."""
    words = Vocabulary.of(scenario.model, scenario.calendar)
    found = words.named(section, [*words.parameters, *words.compartments], values.INPUT)
    for name, node in found.items():
        scenario.require_input(name, node.place)
    try:
        warnings += scenario.about_covering(found)
    except InputError as error:
        raise InputError(error.cause, error.remedy, section.place if section else None) from None
    return found


def read_range(name: str, node: Node, scenario: Scenario) -> tuple[float, float]:
    low, high = _family_numbers("uniform", name, node, scenario)
    _require_within(name, (low, high), node, scenario)
    return low, high


def read_uncertainty(section: Node | None, scenario: Scenario, warnings: list[str]) -> dict[str, Distribution]:
    found = {}
    for name, node in varied(section, scenario, warnings).items():
        family = "uniform"
        if isinstance(node.value, dict):
            fields = node.fields([*_FAMILIES, "draws"])
            if len(fields) != 1:
                raise node.fault(f"{name} needs exactly one distribution.", "For example {normal: [0.5, 0.05]}.")
            ((family, node),) = fields.items()
        numbers = _numbers(node, scenario) if family == "draws" else _family_numbers(family, name, node, scenario)
        if not numbers:
            raise node.fault(f"{name} has no draws.", "List its values.")
        if family not in ("normal", "lognormal", "beta"):
            _require_within(name, numbers, node, scenario)
        value = scenario.values[name]
        if family == "lognormal" and value > 0 and abs(math.log(value) - numbers[0]) > 3 * numbers[1]:
            warnings.append(
                f"{name} is {value:g}, but its lognormal has a median of {math.exp(numbers[0]):.4g}. The two numbers "
                f"are the mean and sd of the logarithm: for a median of {value:g}, write log({value:g}) first."
            )
        found[name] = Distribution(family, numbers, node.place)
    lengths = {len(spread.numbers) for spread in found.values() if spread.family == "draws"}
    if section and len(lengths) > 1:
        raise section.fault("the lists of draws differ in length.", "They are paired by position, so make them equal.")
    return found
