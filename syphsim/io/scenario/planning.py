"""The `economics` and `targets` sections of a scenario. Its model may give defaults for either."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from syphsim.errors import warn
from syphsim.expr.expression import Expression, constant
from syphsim.io.scenario.document import Node
from syphsim.io.scenario.fit_section import read_observed
from syphsim.io.scenario.inputs import write_value
from syphsim.io.scenario.keys import NAME_KEY, NUMBER, TEXT, Key, KeyTable, ValueType, without_empty
from syphsim.io.scenario.values import Vocabulary
from syphsim.io.strata.stratify import expand_scalar
from syphsim.model.economics import Economics
from syphsim.model.scenario import Scenario
from syphsim.model.strata import Strata
from syphsim.model.targets import Target


def _read_time(node: Node, scenario: Scenario) -> Expression:
    return expand_scalar(scenario.model, Vocabulary.of(scenario).time(node), node.label)


def _read_discount(node: Node, scenario: Scenario) -> Expression:
    discount = expand_scalar(scenario.model, Vocabulary.of(scenario).fixed(node), "the discount")
    rate = scenario.number(discount)
    if not 0 <= rate < 0.5:
        raise node.fault(f"the discount is {rate:g} a year.", "Give it as a share, such as 0.03 for 3%.")
    if rate and not scenario.calendar.unit:
        warn("The discount is by year, so the model's rates are taken to be per year too. Set `time_unit` to say so.")
    return discount


def _read_rate(node: Node, scenario: Scenario) -> Expression:
    return read_observed(node, scenario, [event.name for event in scenario.model.events if event.is_named])


def _read_level(node: Node, scenario: Scenario) -> Expression:
    """Read a target's measure, which may be written as the measure final:X."""
    kind, colon, rest = node.text().rpartition(":")
    if colon and kind.strip() != "final":
        raise node.fault("a target is on a level or a rate, at a time.", f"Write it as {rest.strip()}.")
    return read_observed(replace(node, value=rest), scenario)


_TIME = ValueType(NUMBER.schema, _read_time, write_value)
_RATE = ValueType(NUMBER.schema, _read_rate, write_value)
ECONOMICS_KEYS = KeyTable(
    Key("from", _TIME, "Counted and discounted from this time", attribute="start"),
    Key("discount", ValueType(NUMBER.schema, _read_discount, write_value), "A share each year, such as 0.03"),
    Key("cost", _RATE, "A rate, such as 3*tests"),
    Key("dalys", _RATE, "A rate, such as 0.2*I"),
)
TARGET_KEYS = KeyTable(
    NAME_KEY,
    Key("measure", ValueType(TEXT.schema, _read_level), "A level or a rate", required=True),
    Key("by", _TIME, "When it is judged", required=True),
    Key("since", _TIME, "The time that a cut is measured from"),
    Key("at_most", NUMBER, "An upper bound"),
    Key("at_least", NUMBER, "A lower bound"),
    Key("cut", NUMBER, "The share by which it must fall"),
)


def read_economics(section: Node, scenario: Scenario) -> Economics:
    """Read the `economics` section."""
    fields = ECONOMICS_KEYS.fields(section)
    for key in ("cost", "dalys"):  # a file may inherit either, so the schema does not require them
        if key not in fields:
            raise section.fault(f"`economics` has no `{key}`.", f"Give it as a rate, such as `{key}: 0.2*I`, or as 0.")
    if "discount" not in fields:
        warn("`economics` has no `discount`, so costs and DALYs are not discounted. 0.03 is usual.")
    given = ECONOMICS_KEYS.read(fields, scenario)
    return Economics(given.get("start"), given.get("discount", constant(0)), given["cost"], given["dalys"])


def read_targets(section: Node, scenario: Scenario) -> tuple[Target, ...]:
    """Read the `targets` section."""
    targets = tuple(_read_target(item, scenario) for item in section.items())
    if len({target.name for target in targets}) < len(targets):
        raise section.fault("two targets have the same name.", "Give each its own `name`.")
    return targets


def _read_target(item: Node, scenario: Scenario) -> Target:
    fields = TARGET_KEYS.fields(item)
    bounds = [key for key in ("at_most", "at_least", "cut") if key in fields]
    is_cut = bounds == ["cut"]
    if len(bounds) != 1 or ("since" in fields and not is_cut):
        remedy = "Give `at_most` or `at_least` with a number, or `cut` with a share and perhaps `since`."
        raise item.fault("a target needs one bound.", remedy)
    given = TARGET_KEYS.read(fields, scenario)
    if is_cut and not 0 < given["cut"] <= 1:
        raise fields["cut"].fault("this cut is impossible.", "Give it as a share, such as 0.9 for 90%.")
    return Target(
        name=given.get("name", given["measure"].text),
        measure=given["measure"],
        at_most="at_least" not in given,
        bound=1 - given["cut"] if is_cut else given[bounds[0]],
        by=given["by"],
        is_cut=is_cut,
        since=given.get("since"),
    )


def write_targets(targets: Sequence[Target], strata: Strata) -> list[dict[str, Any]]:
    """Return the `targets` section as YAML data."""
    found = []
    for target in targets:
        if target.is_cut:
            since = write_value(target.since, strata) if target.since else None
            bound = without_empty({"cut": round(1 - target.bound, 12), "since": since})
        else:
            bound = {"at_most" if target.at_most else "at_least": target.bound}
        found.append(
            {"name": target.name, "measure": target.measure.text, **bound, "by": write_value(target.by, strata)}
        )
    return found
