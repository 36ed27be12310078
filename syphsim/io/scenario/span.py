"""When a run starts and ends, and the calendar that its dates are placed by."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from syphsim.errors import InputError, Place
from syphsim.expr.expression import Expression, compose, constant, plain
from syphsim.io.scenario import dates
from syphsim.io.scenario.document import Node
from syphsim.io.scenario.vocabulary import Vocabulary
from syphsim.io.strata.expansion import one_number
from syphsim.model.calendar import Calendar, unit_named
from syphsim.model.parameter_kinds import time_parameters, with_names
from syphsim.model.scenario import Scenario


def calendar_for(unit_text: str, *starts: Node | None) -> Calendar:
    """The first of `starts` that is given is the run's start."""
    unit, start = unit_named(unit_text), next(filter(None, starts), None)
    if start is None or unit in (None, "year"):
        return Calendar(unit)
    text = dates.standardised(plain(start.text()), start.place, is_time=True)
    return Calendar(unit, dates.read_date(text, start.place) if dates.ISO_DATE.fullmatch(text) else None)


def with_span(scenario: Scenario, span: Mapping[str, Expression]) -> Scenario:
    """A horizon replaces an end and the other way round. An end stays where it is when the start moves."""
    start = span.get("start", scenario.start_expression)
    end = None if "horizon" in span else span.get("end", scenario.end_expression)
    horizon = compose("a - b", a=end, b=start) if end else span.get("horizon", scenario.horizon_expression)
    step = span.get("output_step", scenario.output_step_expression)
    burn_in = span.get("burn_in", scenario.burn_in)
    return replace(
        scenario,
        start_expression=start,
        end_expression=end,
        horizon_expression=horizon,
        output_step_expression=step,
        burn_in=None if burn_in == constant(0) else burn_in,
    )


def check_dates(scenario: Scenario) -> None:
    """Refuse dates in a run that is not on the calendar, and a time that may be a date in another form."""
    dated = next((expression for expression in scenario.expressions if expression.dated), None)
    if dated and not scenario.on_calendar:
        cause = f"{dated.text} is on the calendar, but the run starts in the year {scenario.start:g}."
        raise InputError(cause, "Give `start` as a date or a year, such as `start: 2010`.", dated.place)
    for name in scenario.model.parameters:
        written = dates.date_like(scenario.inputs[name].text)
        if written and name not in scenario.series and name in time_parameters(with_names(scenario)):
            raise dates.unclear(written, scenario.inputs[name].place)


def read_time(scenario: Scenario, text: str, option: str) -> float:
    """A time as a scenario would write it, given as an option."""
    node = Node(text, Place(f"{option} {text}"), option)
    expression = one_number(scenario.model, Vocabulary.of(scenario.model, scenario.calendar).time(node), option)
    if expression.dated and not scenario.on_calendar:
        raise node.fault(f"the run starts in the year {scenario.start:g}, so it has no dates.", "Give a number.")
    return scenario.number(expression)
