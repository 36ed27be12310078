"""The `fit` section of a scenario, and the `reported` section that a fit leaves in its place."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from syphsim import limits
from syphsim.expr.expression import TIME, Expression
from syphsim.expr.parser import stem
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node, keyword_form
from syphsim.io.scenario.table_options import READING_KEYS, reading_of, reading_options, unit_of, where_of
from syphsim.io.scenario.uncertainty import read_numbers, read_priors, read_range, varied
from syphsim.io.scenario.vocabulary import Vocabulary
from syphsim.io.strata.expansion import one_number
from syphsim.model.calendar import DAYS
from syphsim.model.likelihoods import FIT_METHODS, LIKELIHOODS, SCALE_KEYS, as_likelihood, implied_method
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.model.scenario import DataSource, Distribution, FitPlan, Reported, Scenario
from syphsim.model.totals import leading_flows

FIT_KEYS = ("method", "parameters", "priors", "data")
METHODS = tuple(FIT_METHODS)
KINDS = ("level", "count", "cumulative", "running-total")
SOURCE_KEYS = (
    *("file", "observes", "kind", "time", "value", "where", "period", "dated", "time_unit", "replicates"),
    *("method", *SCALE_KEYS, "values", "out_of", "weight", "name", "sum", *READING_KEYS),
)
REPORTED_KEYS = ("name", "observes", "kind", "method", "from", "period", "out_of", *SCALE_KEYS)


def read_fit(section: Node, scenario: Scenario, warnings: list[str]) -> FitPlan:
    """The `fit` section: the parameters to estimate, their bounds and priors, and the series of data."""
    fields = section.fields(FIT_KEYS, required=["parameters", "data"])
    fitted = varied(fields["parameters"], scenario, warnings)
    bounds = {name: read_range(name, node, scenario) for name, node in fitted.items()}
    default = _stated_method(fields)
    data = [_source(item, scenario, default) for item in fields["data"].items()]
    if not bounds or not data:
        raise section.fault("there is nothing to fit.", "Give at least one parameter and one series of data.")
    if any(source.method in LIKELIHOODS for source in data):
        # A sum of squares has no scale. Beside a likelihood, it is that of normal errors.
        data = [replace(source, method=as_likelihood(source.method)) for source in data]
    return FitPlan(bounds, tuple(data), read_priors(fields.get("priors"), bounds, scenario, warnings))


def _source(item: Node, scenario: Scenario, default_method: str | None) -> DataSource:
    fields = item.fields(SOURCE_KEYS, required=["observes"])
    if ("file" in fields) == ("values" in fields):
        raise item.fault("a series needs either `file` or `values`.", "For a few points, write `values: {2016: 0.02}`.")
    observes = read_observed(fields["observes"], scenario)
    method = implied_method(_stated_method(fields) or default_method, fields)
    is_share = FIT_METHODS[method].needs_denominator or "out_of" in fields
    text = {key: fields[key].text() for key in ("time", "value", "name", "out_of") if key in fields}
    reading_of(item, fields)
    between_rows = "period" in fields and keyword_form(fields["period"].text()) == "between_rows"
    return DataSource(
        file=fields["file"].path() if "file" in fields else Path(item.place.file),
        written=_written_values(fields, scenario),
        observes=observes,
        kind=_kind(item, fields, observes, scenario, is_share),
        time=text.get("time"),
        value=text.get("value"),
        where=where_of(fields),
        reading=reading_options(fields),
        period=_period(fields["period"], scenario) if "period" in fields and not between_rows else None,
        weight=values.positive(fields["weight"]) if "weight" in fields else 1.0,
        name=text.get("name", observes.text),
        place=item.place,
        method=method,
        scale=_scale(fields, method, scenario),
        out_of=text.get("out_of"),
        dated=fields["dated"].keyword(("start", "middle", "end"), "choices") if "dated" in fields else None,
        time_unit=unit_of(fields["time_unit"]) if "time_unit" in fields else None,
        between_rows=between_rows,
        replicates=fields["replicates"].flag() if "replicates" in fields else None,
        kind_is_stated="kind" in fields,
    )


def _written_values(fields: dict[str, Node], scenario: Scenario) -> tuple[tuple[float, float, int], ...]:
    if "values" not in fields:
        return ()
    for key in fields.keys() - {"values", "observes", "kind", "method", *SCALE_KEYS, "weight", "name", "period"}:
        raise fields[key].fault(f"`{key}` goes with `file`.", "Leave it out, or put the points in a table.")
    words, found = Vocabulary.of(scenario.model, scenario.calendar), []
    for key, node in fields["values"].entries().items():
        time = scenario.number(words.time(Node(key, node.place, "the time")))
        found.append((time, values.number(node, scenario.calendar), node.place.line or 0))
    if not found:
        raise fields["values"].fault("`values` is empty.", "Write each time and its value, as in {2016: 0.02}.")
    return tuple(sorted(found))


def read_observed(node: Node, scenario: Scenario, events: Collection[str] = ()) -> Expression:
    """Arithmetic that may also name flows, the totals of events, and these `events` that have none."""
    model, written = scenario.model, scenario.model.written or scenario.model
    flows = [*leading_flows(model), *(event.name for event in model.dropped_events)]
    known = dict.fromkeys(
        [*written.parameters, *flows, *[NEW_INFECTIONS] * bool(model.infected), *written.variables, TIME, *events]
    )
    observes = Vocabulary.of(model, scenario.calendar).read(node, known)
    for name in map(stem, observes.names):
        if name in flows and (name in written.parameters or name in written.variables):
            raise node.fault(f"'{name}' names both a flow and something else.", "Rename the flow.")
    return one_number(model, observes, "what it observes", totals=True)


def _stated_method(fields: dict[str, Node]) -> str | None:
    return fields["method"].keyword(METHODS, "fit methods") if "method" in fields else None


def _scale(fields: dict[str, Node], method: str, scenario: Scenario) -> Expression | None:
    found = None
    for key in (key for key in SCALE_KEYS if key in fields):
        if FIT_METHODS[method].scale_name != key:
            suitable = [name for name, likelihood in LIKELIHOODS.items() if likelihood.scale_name == key]
            remedy = f"Give this series `method: {' or '.join(suitable)}`, or leave `{key}` out."
            raise fields[key].fault(f"a {method} fit has no `{key}`.", remedy)
        found = one_number(scenario.model, Vocabulary.of(scenario.model, scenario.calendar).fixed(fields[key]), key)
        if not found.names:
            values.positive(fields[key])
    return found


def _kind(item: Node, fields: dict[str, Node], observes: Expression, scenario: Scenario, is_share: bool) -> str:
    model = scenario.model
    if "kind" in fields:
        kind = fields["kind"].keyword(KINDS, "kinds")
        if is_share and kind not in ("level", "count"):
            remedy = "Give the positives and those tested in each period, with `kind: count`."
            raise fields["kind"].fault(f"a share of those tested cannot be `kind: {kind}`.", remedy)
        return kind
    flowing = any(name not in (*model.parameters, *model.variables, TIME) for name in observes.names)
    if is_share and not flowing:
        return "level"
    if is_share or any(name in model.definitions for name in observes.names):
        raise item.fault("`kind` is missing.", "Write `kind: level` for a value at a time, or `count` for a period's.")
    return "count" if flowing else "level"


def _period(node: Node, scenario: Scenario) -> float:
    if not any(character.isdecimal() for character in node.text()):
        remedy = "Give a length, such as 1 or `3 months`, or `between-rows` for periods of uneven length."
        raise node.fault(f"'period' is '{node.text()[:60]}'.", remedy)
    return values.positive(node, scenario.calendar)


def read_reported(section: Node | None, scenario: Scenario) -> tuple[Reported, ...]:
    """The `reported` section: the series to project with their observation noise."""
    found = tuple(_reported(item, scenario) for item in (section.items() if section else ()))
    if section and len({series.name for series in found}) < len(found):
        raise section.fault("two reported series have one name.", "Give each its own `name`.")
    return found


def _reported(item: Node, scenario: Scenario) -> Reported:
    fields = item.fields(REPORTED_KEYS, required=["observes", "period"])
    observes = read_observed(fields["observes"], scenario)
    method = implied_method(_stated_method(fields), fields, needs_likelihood=True)
    traits = FIT_METHODS[method]
    kind = _kind(item, fields, observes, scenario, is_share="out_of" in fields)
    if not traits.is_likelihood or kind not in ("level", "count"):
        remedy = "Give `kind: count` or `level`, and a `method` such as negative-binomial or normal."
        raise item.fault(f"a reported series cannot be {kind if traits.is_likelihood else method}.", remedy)
    for key in filter(None, (traits.scale_name, "out_of" if traits.needs_denominator else None)):
        if key not in fields:
            raise item.fault(f"a {method} series needs its `{key}`.", "Give it as a number.")
    period = values.positive(fields["period"], scenario.calendar)
    if scenario.horizon_expression and scenario.horizon / period > limits.REPORTED_PERIODS:
        cause = f"this gives {scenario.horizon / period:,.0f} periods, and the limit is {limits.REPORTED_PERIODS:,}."
        raise fields["period"].fault(cause, "Use a longer period or a shorter run.")
    anchor = values.number(fields["from"], scenario.calendar) if "from" in fields else scenario.start
    return Reported(
        name=fields["name"].text() if "name" in fields else observes.text,
        observes=observes,
        kind=kind,
        method=method,
        anchor=anchor,
        period=_as_whole_months(period, anchor, scenario),
        scale=_sampled_scale(fields.get(traits.scale_name), scenario) or _scale(fields, method, scenario),
        out_of=values.whole(fields["out_of"], 1, 10**12) if "out_of" in fields else None,
    )


def _as_whole_months(period: float, anchor: float, scenario: Scenario) -> float:
    """A fit of format 2 gave monthly data the mean length of its last few months, such as 30.4167 days."""
    calendar = scenario.date_calendar
    opens = calendar.moment(anchor) if calendar else None
    if calendar is None or opens is None or opens != datetime(opens.year, opens.month, 1):
        return period
    days = period * DAYS[str(calendar.unit)]
    months = round(days / DAYS["month"])
    is_mean = abs(days - months * DAYS["month"]) < 1 and abs(days - round(days)) > 1e-6
    return months * DAYS["month"] / DAYS[str(calendar.unit)] if months and is_mean else period


def _sampled_scale(node: Node | None, scenario: Scenario) -> Distribution | None:
    """A scale that is written as `draws`, as a Bayesian fit leaves it."""
    if node is None or not isinstance(node.value, dict):
        return None
    draws = read_numbers(node.fields(["draws"], required=["draws"])["draws"], scenario)
    paired = {len(spread.numbers) for spread in scenario.uncertainty.values() if spread.family == "draws"}
    if not draws or min(draws) <= 0 or paired - {len(draws)}:
        remedy = "They are paired by position with those under `uncertainty`, so give as many, all above 0."
        raise node.fault(f"these {len(draws):,} draws cannot be used.", remedy)
    return Distribution("draws", draws, node.place)
