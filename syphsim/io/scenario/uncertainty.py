"""Distributions in a scenario file: its `uncertainty` section, and the bounds and priors of a fit."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from syphsim.errors import InputError, listing, warn
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node
from syphsim.io.scenario.keys import NUMBER, PAIR, Key, KeyTable, ValueType, list_of
from syphsim.io.scenario.values import Vocabulary
from syphsim.io.strata.stratify import expand_scalar
from syphsim.model.scenario import Scenario
from syphsim.model.strata import Strata
from syphsim.model.uncertainty import SIGNATURES, Distribution

_DECIMAL = re.compile(r"-?[0-9]{1,15}\.[0-9]{4,20}(e[-+]?[0-9]{1,2})?")  # too long to be a date, or grouped digits
_NUMBERS = ValueType(list_of(NUMBER.schema))
DISTRIBUTION_KEYS = KeyTable(
    *(Key(family, _NUMBERS, f"[{', '.join(signature.numbers)}]") for family, signature in SIGNATURES.items()),
    Key("central", NUMBER, "A median, with range"),
    Key("range", PAIR, "Its 95% range"),
    Key("draws", _NUMBERS, "Values, paired by position with other draws"),
)
_BOUNDED_FAMILIES = ("uniform", "loguniform", "triangular", "draws")


def read_uncertainty(section: Node, scenario: Scenario) -> dict[str, Distribution]:
    """Read the `uncertainty` section: a distribution for each of some parameters and initial conditions."""
    found = {}
    for name, node in _varied_inputs(section, scenario).items():
        distribution = found[name] = _read_distribution(name, node, scenario, [*SIGNATURES, "draws"])
        family, numbers = distribution.family, distribution.numbers
        if family in _BOUNDED_FAMILIES:
            _require_within_range(name, numbers, node, scenario)
        elif family not in ("normal", "lognormal", "beta"):
            bounds = scenario.range_of(name)
            _require_overlap(distribution, bounds, f"the distribution of {name}", "Check it and the limits.")
        value = scenario.values[name]
        if family == "lognormal" and value > 0 and abs(math.log(value) - numbers[0]) > 3 * numbers[1]:
            warn(
                f"{name} is {value:g}, but its lognormal has a median of {math.exp(numbers[0]):.4g}. The two numbers "
                f"are the mean and sd of the logarithm: for a median of {value:g}, write log({value:g}) first."
            )
    if len(draw_counts(found)) > 1:
        raise section.fault("the lists of draws differ in length.", "They are paired by position, so make them equal.")
    return found


def write_uncertainty(uncertainty: Mapping[str, Distribution], _: Strata) -> dict[str, Any]:
    """Return the `uncertainty` section as YAML data."""
    return {name: write_distribution(distribution) for name, distribution in uncertainty.items()}


def write_distribution(distribution: Distribution) -> dict[str, Any]:
    """Return one distribution as YAML data."""
    if distribution.family == "central":
        return {"central": distribution.numbers[0], "range": list(distribution.numbers[1:])}
    return {distribution.family: list(distribution.numbers)}


def draw_counts(uncertainty: Mapping[str, Distribution]) -> set[int]:
    """Return the lengths of the lists of draws."""
    return {len(distribution.numbers) for distribution in uncertainty.values() if distribution.family == "draws"}


def read_bounds(section: Node, scenario: Scenario) -> dict[str, tuple[float, float]]:
    """Read a fit's `parameters`: the lower and upper bound of each input to estimate."""
    found = {}
    for name, node in _varied_inputs(section, scenario).items():
        low, high = _read_family_numbers("uniform", name, node, scenario)
        _require_within_range(name, (low, high), node, scenario)
        found[name] = low, high
    return found


def read_priors(
    section: Node | None, bounds: Mapping[str, tuple[float, float]], scenario: Scenario
) -> dict[str, Distribution]:
    """Read a fit's `priors`, and check each against the bounds of its parameter."""
    found = {}
    for name, node in _varied_inputs(section, scenario).items():
        if name not in bounds:
            remedy = f"Give its bounds under the fit's `parameters`, or leave the prior out. Fitted: {listing(bounds)}."
            raise node.fault(f"{name} has a prior, but is not fitted.", remedy)
        prior = found[name] = _read_distribution(name, node, scenario, list(SIGNATURES))
        _require_overlap(prior, bounds[name], f"the prior of {name}", "Widen its bounds, or correct the prior.")
        _warn_if_truncated(name, prior, bounds[name])
    return found


def read_numbers(node: Node, scenario: Scenario) -> tuple[float, ...]:
    """Read a list of finite numbers, each of which may be arithmetic over the scenario's parameters."""
    vocabulary = Vocabulary.of(scenario)

    def read(item: Node) -> float:
        if _DECIMAL.fullmatch(item.text()):  # a fit leaves thousands of these, which need no parser
            return float(item.text())
        return scenario.number(expand_scalar(scenario.model, vocabulary.fixed(item), node.label))

    found = tuple(map(read, node.items()))
    if not all(map(math.isfinite, found)):
        raise node.fault(f"{node.label} holds a number that is not finite.", "Check the arithmetic.")
    return found


def _varied_inputs(section: Node | None, scenario: Scenario) -> dict[str, Node]:
    """Return a section's entries, whose keys must be inputs that can be varied."""
    vocabulary = Vocabulary.of(scenario)
    found = vocabulary.named(section, [*vocabulary.parameters, *vocabulary.compartments], values.INPUT)
    for name, node in found.items():
        scenario.require_input(name, node.place)
    try:
        warn(*scenario.pooling_warnings(found))
    except InputError as error:
        raise InputError(error.cause, error.remedy, section.place if section else None) from None
    return found


def _read_distribution(name: str, node: Node, scenario: Scenario, families: Sequence[str]) -> Distribution:
    fields = node.fields([*families, "central", "range"]) if isinstance(node.value, dict) else {"uniform": node}
    if fields.keys() & {"central", "range"}:
        return _read_central(name, node, scenario)
    if len(fields) != 1:
        raise node.fault(f"{name} needs exactly one distribution.", "For example {normal: [0.5, 0.05]}.")
    ((family, node),) = fields.items()
    numbers = read_numbers(node, scenario) if family == "draws" else _read_family_numbers(family, name, node, scenario)
    if not numbers:
        raise node.fault(f"{name} has no draws.", "List its values.")
    return Distribution(family, numbers, node.place)


def _read_family_numbers(family: str, name: str, node: Node, scenario: Scenario) -> tuple[float, ...]:
    signature = SIGNATURES[family]
    numbers = read_numbers(node, scenario)
    form = f"[{', '.join(signature.numbers)}]"
    if len(numbers) != len(signature.numbers):
        cause = f"the range of {name} needs {len(signature.numbers)} numbers, and has {len(numbers)}."
        raise node.fault(cause, f"Write {form}, with decimal points: a comma separates the numbers.")
    if not signature.is_valid(*numbers):
        cause = f"the range of {name}, [{listing(f'{number:g}' for number in numbers)}], is reversed or impossible."
        raise node.fault(cause, f"Write {form}, with {signature.requirement}.")
    return numbers


def _read_central(name: str, node: Node, scenario: Scenario) -> Distribution:
    fields = node.fields(["central", "range"], required=["central", "range"])
    central = read_numbers(fields["central"], scenario)
    low, high = _read_family_numbers("uniform", name, fields["range"], scenario)
    if len(central) != 1 or not low < central[0] < high:
        cause = f"the central value of {name} is not one number inside its range, {low:g} to {high:g}."
        raise node.fault(cause, "Write it as {central: 0.5, range: [0.3, 0.8]}. For one at an end, use `triangular`.")
    _require_within_range(name, (low, high), node, scenario)
    return Distribution("central", (central[0], low, high), node.place)


def _require_within_range(name: str, numbers: tuple[float, ...], node: Node, scenario: Scenario) -> None:
    low, high = scenario.range_of(name)
    if min(numbers) < low or max(numbers) > high:
        cause = f"the range of {name} goes from {min(numbers):g} to {max(numbers):g}, which is impossible."
        raise node.fault(cause, f"{name} must stay from {low:g} to {high:g}.")


def _require_overlap(distribution: Distribution, bounds: tuple[float, float], what: str, remedy: str) -> None:
    from syphsim.model.distributions import Truncated

    first, last = Truncated(distribution).quantile([0.025, 0.975])
    if last <= bounds[0] or first >= bounds[1] or not Truncated(distribution, *bounds).mass > 1e-12:
        cause = f"{what} has 95% of its weight from {first:.4g} to {last:.4g}, outside {bounds[0]:g} to {bounds[1]:g}."
        if distribution.family == "lognormal":
            remedy += " A lognormal's numbers are the mean and sd of the logarithm."
        raise InputError(cause, remedy, distribution.place)


def _warn_if_truncated(name: str, prior: Distribution, bounds: tuple[float, float]) -> None:
    """A prior that is centred on a bound, as a half-normal is, is meant to be cut there, and gets no warning."""
    from syphsim.model.distributions import Truncated

    stated = list(prior.numbers) if prior.family == "central" else Truncated(prior).quantile([0.5]).tolist()
    slack = 1e-9 * (bounds[1] - bounds[0])
    if not all(bounds[0] - slack <= number <= bounds[1] + slack for number in stated):
        warn(f"The bounds of {name} cut off {1 - Truncated(prior, *bounds).mass:.0%} of its prior. Check them both.")
