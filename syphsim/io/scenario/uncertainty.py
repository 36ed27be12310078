"""Distributions: the `uncertainty` of a scenario, and the priors of a fit."""

from __future__ import annotations

import math
from collections.abc import Callable

from syphsim.errors import InputError, listing
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node
from syphsim.io.scenario.vocabulary import Vocabulary
from syphsim.io.strata.expansion import one_number
from syphsim.model.scenario import Distribution, Scenario

# For each family: what its numbers are, the rule that they must meet, and that rule in words.
FAMILIES: dict[str, tuple[tuple[str, ...], Callable[..., bool], str]] = {
    "uniform": (("low", "high"), lambda low, high: low < high, "low below high"),
    "loguniform": (("low", "high"), lambda low, high: 0 < low < high, "low above 0 and below high"),
    "normal": (("mean", "sd"), lambda _, sd: sd > 0, "sd above 0"),
    "lognormal": (("mean of the log", "sd of the log"), lambda m, sd: 0 < sd < 30 and abs(m) < 300, "sd from 0 to 30"),
    "triangular": (("low", "mode", "high"), lambda a, b, c: a <= b <= c and a < c, "those three in rising order"),
    "beta": (("a", "b"), lambda a, b: a > 0 and b > 0, "both above 0"),
    "exponential": (("rate",), lambda rate: rate > 0, "the rate above 0"),
    "gamma": (("shape", "rate"), lambda shape, rate: shape > 0 and rate > 0, "both above 0"),
    "cauchy": (("centre", "scale"), lambda _, scale: scale > 0, "the scale above 0"),
}
_BOUNDED = ("uniform", "loguniform", "triangular", "draws")


def read_numbers(node: Node, scenario: Scenario) -> tuple[float, ...]:
    words = Vocabulary.of(scenario.model, scenario.calendar)
    parsed = (one_number(scenario.model, words.fixed(item), node.label) for item in node.items())
    found = tuple(map(scenario.number, parsed))
    if not all(map(math.isfinite, found)):
        raise node.fault(f"{node.label} holds a number that is not finite.", "Check the arithmetic.")
    return found


def _family_numbers(family: str, name: str, node: Node, scenario: Scenario) -> tuple[float, ...]:
    meanings, rule, in_words = FAMILIES[family]
    numbers = read_numbers(node, scenario)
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


def _distribution(name: str, node: Node, scenario: Scenario, families: list[str]) -> Distribution:
    fields = node.fields([*families, "central", "range"]) if isinstance(node.value, dict) else {"uniform": node}
    if fields.keys() & {"central", "range"}:
        return _central(name, node, scenario)
    if len(fields) != 1:
        raise node.fault(f"{name} needs exactly one distribution.", "For example {normal: [0.5, 0.05]}.")
    ((family, node),) = fields.items()
    numbers = read_numbers(node, scenario) if family == "draws" else _family_numbers(family, name, node, scenario)
    if not numbers:
        raise node.fault(f"{name} has no draws.", "List its values.")
    return Distribution(family, numbers, node.place)


def _central(name: str, node: Node, scenario: Scenario) -> Distribution:
    fields = node.fields(["central", "range"], required=["central", "range"])
    middle, (low, high) = (
        read_numbers(fields["central"], scenario),
        _family_numbers("uniform", name, fields["range"], scenario),
    )
    if len(middle) != 1 or not low < middle[0] < high:
        cause = f"the central value of {name} is not one number inside its range, {low:g} to {high:g}."
        raise node.fault(cause, "Write it as {central: 0.5, range: [0.3, 0.8]}. For one at an end, use `triangular`.")
    _require_within(name, (low, high), node, scenario)
    return Distribution("central", (middle[0], low, high), node.place)


def _require_overlap(spread: Distribution, bounds: tuple[float, float], what: str, remedy: str) -> None:
    from syphsim.model.distributions import Truncated

    first, last = Truncated(spread).quantile([0.025, 0.975])
    if last <= bounds[0] or first >= bounds[1] or not Truncated(spread, *bounds).mass > 1e-12:
        cause = f"{what} has 95% of its weight from {first:.4g} to {last:.4g}, outside {bounds[0]:g} to {bounds[1]:g}."
        logged = " A lognormal's numbers are the mean and sd of the logarithm." * (spread.family == "lognormal")
        raise InputError(cause, remedy + logged, spread.place)


def read_priors(
    section: Node | None, bounds: dict[str, tuple[float, float]], scenario: Scenario, warnings: list[str]
) -> dict[str, Distribution]:
    found = {}
    for name, node in varied(section, scenario, []).items():
        if name not in bounds:
            remedy = f"Give its bounds under the fit's `parameters`, or leave the prior out. Fitted: {listing(bounds)}."
            raise node.fault(f"{name} has a prior, but is not fitted.", remedy)
        spread = found[name] = _distribution(name, node, scenario, list(FAMILIES))
        _require_overlap(spread, bounds[name], f"the prior of {name}", "Widen its bounds, or correct the prior.")
        warnings += _about_the_cut(name, spread, bounds[name])
    return found


def _about_the_cut(name: str, spread: Distribution, bounds: tuple[float, float]) -> list[str]:
    """A prior that is centred on a bound, as a half-normal is, is meant to be cut there."""
    from syphsim.model.distributions import Truncated

    whole = Truncated(spread)
    stated = list(spread.numbers) if spread.family == "central" else whole.quantile([0.5]).tolist()
    slack = 1e-9 * (bounds[1] - bounds[0])
    if all(bounds[0] - slack <= number <= bounds[1] + slack for number in stated):
        return []
    return [f"The bounds of {name} cut off {1 - Truncated(spread, *bounds).mass:.0%} of its prior. Check them both."]


def read_uncertainty(section: Node | None, scenario: Scenario, warnings: list[str]) -> dict[str, Distribution]:
    found = {}
    for name, node in varied(section, scenario, warnings).items():
        spread = found[name] = _distribution(name, node, scenario, [*FAMILIES, "draws"])
        family, numbers = spread.family, spread.numbers
        if family in _BOUNDED:
            _require_within(name, numbers, node, scenario)
        elif family not in ("normal", "lognormal", "beta"):
            _require_overlap(spread, scenario.range_of(name), f"the distribution of {name}", "Check it and the limits.")
        value = scenario.values[name]
        if family == "lognormal" and value > 0 and abs(math.log(value) - numbers[0]) > 3 * numbers[1]:
            warnings.append(
                f"{name} is {value:g}, but its lognormal has a median of {math.exp(numbers[0]):.4g}. The two numbers "
                f"are the mean and sd of the logarithm: for a median of {value:g}, write log({value:g}) first."
            )
    lengths = {len(spread.numbers) for spread in found.values() if spread.family == "draws"}
    if section and len(lengths) > 1:
        raise section.fault("the lists of draws differ in length.", "They are paired by position, so make them equal.")
    return found
