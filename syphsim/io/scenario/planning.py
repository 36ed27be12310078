"""The `economics` and `targets` of a scenario. Its model may bring either."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from syphsim.expr.expression import Expression, constant
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node
from syphsim.io.scenario.fit_section import read_observed
from syphsim.io.scenario.vocabulary import Vocabulary
from syphsim.io.strata.expansion import one_number
from syphsim.model.measures import parse_measure
from syphsim.model.model import Economics, Target
from syphsim.model.scenario import Scenario

ECONOMICS_KEYS = ("from", "discount", "cost", "dalys")
_BOUNDS = ("at_most", "at_least", "cut")
TARGET_KEYS = ("name", "measure", "by", "since", *_BOUNDS)


def with_planning(
    scenario: Scenario, own: Mapping[str, Node], of_model: Mapping[str, Node], warnings: list[str]
) -> Scenario:
    """A scenario's `economics` is merged over its model's, and its `targets` replace the model's."""
    sections = [fields["economics"] for fields in (of_model, own) if "economics" in fields]
    listed = own.get("targets") or of_model.get("targets")
    targets = tuple(_target(item, scenario) for item in listed.items()) if listed else ()
    if listed and len({target.name for target in targets}) < len(targets):
        raise listed.fault("two targets have one name.", "Give each its own `name`.")
    economics = _economics(sections, scenario, warnings) if sections else None
    model = replace(scenario.model, economics=economics, targets=targets)
    shown = of_model["headline"].items() if "headline" in of_model else []
    measures = [parse_measure(item.text(), model, item.place) for item in shown]
    return replace(scenario, model=replace(model, headline=tuple(map(str, measures))))


def _time(node: Node, scenario: Scenario) -> Expression:
    written = Vocabulary.of(scenario.model, scenario.calendar).time(node)
    return one_number(scenario.model, written, node.label)


def _economics(sections: list[Node], scenario: Scenario, warnings: list[str]) -> Economics:
    fields = {key: node for section in sections for key, node in section.fields(ECONOMICS_KEYS).items()}
    for key in (key for key in ("cost", "dalys") if key not in fields):
        raise sections[-1].fault(f"`economics` has no `{key}`.", f"Give it as a rate, such as `{key}: 0.2*I`, or as 0.")
    discount = constant(0)
    if "discount" in fields:
        written = Vocabulary.of(scenario.model, scenario.calendar).fixed(fields["discount"])
        discount = one_number(scenario.model, written, "the discount")
        if not 0 <= scenario.number(discount) < 0.5:
            cause = f"the discount is {scenario.number(discount):g} a year."
            raise fields["discount"].fault(cause, "Give it as a share, such as 0.03 for 3%.")
        if scenario.number(discount) and not scenario.calendar.unit:
            warnings.append("The discount is by year, so the model's rates are taken to be too. `time_unit` can say.")
    else:
        warnings.append("`economics` has no `discount`, so costs and DALYs are not discounted. 0.03 is usual.")
    start = _time(fields["from"], scenario) if "from" in fields else None
    events = [event.name for event in scenario.model.events if event.is_named]
    cost, dalys = (read_observed(fields[key], scenario, events) for key in ("cost", "dalys"))
    return Economics(start, discount, cost, dalys)


def _target(item: Node, scenario: Scenario) -> Target:
    fields = item.fields(TARGET_KEYS, required=["measure", "by"])
    kinds = [key for key in _BOUNDS if key in fields]
    if len(kinds) != 1 or ("since" in fields and kinds != ["cut"]):
        remedy = "Give `at_most` or `at_least` with a number, or `cut` with a share and perhaps `since`."
        raise item.fault("a target needs one bound.", remedy)
    kind, colon, rest = fields["measure"].text().rpartition(":")
    if colon and kind.strip() != "final":
        raise fields["measure"].fault("a target is on a level or a rate, at a time.", f"Write it as {rest.strip()}.")
    measure = read_observed(replace(fields["measure"], value=rest), scenario)
    bound, is_cut = values.number(fields[kinds[0]], scenario.calendar), kinds == ["cut"]
    if is_cut and not 0 < bound <= 1:
        raise fields["cut"].fault("this cut is impossible.", "Give it as a share, such as 0.9 for 90%.")
    since = _time(fields["since"], scenario) if "since" in fields else None
    name = fields["name"].text() if "name" in fields else measure.text
    at_most = kinds != ["at_least"]
    return Target(name, measure, at_most, 1 - bound if is_cut else bound, _time(fields["by"], scenario), is_cut, since)
