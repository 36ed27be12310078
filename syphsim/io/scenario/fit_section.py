"""The `fit` section of a scenario, and the `reported` section that a fit leaves in its place."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from syphsim import limits
from syphsim.expr.expression import TIME, Expression
from syphsim.expr.parser import stem
from syphsim.io.scenario import values
from syphsim.io.scenario.document import Node, keyword_form
from syphsim.io.scenario.inputs import READING_KEYS, SERIES_KEYS, reading_options, write_value
from syphsim.io.scenario.keys import (
    FLAG,
    NAME_KEY,
    NUMBER,
    PAIR,
    POSITIVE,
    TEXT,
    Key,
    KeyTable,
    ValueType,
    choice,
    list_of,
    mapping_of,
    mapping_or,
    schema_ref,
    suggesting,
    without_empty,
)
from syphsim.io.scenario.uncertainty import (
    DISTRIBUTION_KEYS,
    draw_counts,
    read_bounds,
    read_numbers,
    read_priors,
    write_distribution,
)
from syphsim.io.scenario.values import Vocabulary
from syphsim.io.strata.stratify import expand_scalar
from syphsim.model.calendar import DAYS
from syphsim.model.fit import DataSource, FitPlan, Reported
from syphsim.model.likelihoods import FIT_METHODS, LIKELIHOODS, SCALE_KEYS, as_likelihood, implied_method
from syphsim.model.model import NEW_INFECTIONS
from syphsim.model.scenario import Scenario
from syphsim.model.strata import Strata
from syphsim.model.totals import leading_flows
from syphsim.model.uncertainty import Distribution


def read_observed(node: Node, scenario: Scenario, events: Collection[str] = ()) -> Expression:
    """Read arithmetic that may also name flows, the totals of events, and these `events` that have no total."""
    model = scenario.model
    written = model.spec
    flows = [*leading_flows(model), *(event.name for event in written.dropped_events)]
    incidence = [NEW_INFECTIONS] if model.infected else []
    known = dict.fromkeys([*written.parameters, *flows, *incidence, *written.variables, TIME, *events])
    observes = Vocabulary.of(scenario).read(node, known)
    for name in map(stem, observes.names):
        if name in flows and (name in written.parameters or name in written.variables):
            raise node.fault(f"'{name}' names both a flow and something else.", "Rename the flow.")
    return expand_scalar(model, observes, "what it observes", totals=True)


_SCALE_HELP = {"dispersion": "The negative binomial's k", "sd": "Of normal or lognormal errors"}
_SCALE = ValueType(mapping_or(KeyTable(DISTRIBUTION_KEYS["draws"]).schema, NUMBER.schema))
_SCALES = KeyTable(*(Key(name, _SCALE, _SCALE_HELP[name]) for name in SCALE_KEYS))
_METHOD = Key("method", choice(FIT_METHODS, "fit methods"), "The likelihood of the data, or least squares")
_SOURCE_KEYS = KeyTable(
    SERIES_KEYS["file"],
    Key(
        "observes",
        ValueType(TEXT.schema, read_observed),
        "What in the model it counts: a flow, a compartment, or arithmetic",
        required=True,
    ),
    Key(
        "kind",
        choice(["level", "count", "cumulative", "running-total"], "kinds"),
        "A level at a time, a count in a period, or a sum of counts",
    ),
    *SERIES_KEYS.pick("time", "value", "where"),
    Key("period", ValueType(suggesting(["between-rows"])), "The length of each period"),
    *SERIES_KEYS.pick("dated", "time_unit"),
    Key("replicates", FLAG, "Whether rows of one time are separate measurements"),
    _METHOD,
    *_SCALES,
    Key("values", ValueType(mapping_of(NUMBER.schema)), "A few points by time, in place of a file"),
    Key("out_of", TEXT, "How many were tested"),
    Key("weight", POSITIVE, "Beside the other series"),
    NAME_KEY,
    SERIES_KEYS["sum"],
    *(replace(key, type=ValueType(key.type.schema)) for key in READING_KEYS),  # `reading_options` reads these
)
FIT_KEYS = KeyTable(
    _METHOD,
    Key("parameters", ValueType(mapping_of(PAIR.schema)), "What to estimate, each with its bounds"),
    Key("priors", ValueType(mapping_of(schema_ref("distribution"))), "What was known before the data, for --bayes"),
    Key("data", ValueType(list_of(_SOURCE_KEYS.schema)), "The series to fit"),
)
REPORTED_KEYS = KeyTable(
    *_SOURCE_KEYS.pick("name", "observes", "kind", "method"),
    Key("from", NUMBER, "A time at which one period starts", attribute="anchor"),
    replace(_SOURCE_KEYS["period"], required=True),
    replace(_SOURCE_KEYS["out_of"], type=ValueType(TEXT.schema, lambda node, _: values.whole(node, 1, 10**12))),
    *_SCALES,
)


def read_fit(section: Node, scenario: Scenario) -> FitPlan:
    """Read the `fit` section: the parameters to estimate, their bounds and priors, and the series of data."""
    # A file may inherit either of these, so the schema does not require them.
    fields = section.fields(FIT_KEYS.names, required=["parameters", "data"])
    bounds = read_bounds(fields["parameters"], scenario)
    default_method = FIT_KEYS.read(fields, scenario).get("method")
    data = [_read_source(item, scenario, default_method) for item in fields["data"].items()]
    if not bounds or not data:
        raise section.fault("there is nothing to fit.", "Give at least one parameter and one series of data.")
    if any(source.method in LIKELIHOODS for source in data):
        # A sum of squares has no scale. Beside a likelihood, it is that of normal errors.
        data = [replace(source, method=as_likelihood(source.method)) for source in data]
    return FitPlan(bounds, tuple(data), read_priors(fields.get("priors"), bounds, scenario))


def _read_source(item: Node, scenario: Scenario, default_method: str | None) -> DataSource:
    fields = _SOURCE_KEYS.fields(item)
    if ("file" in fields) == ("values" in fields):
        raise item.fault("a series needs either `file` or `values`.", "For a few points, write `values: {2016: 0.02}`.")
    given = _SOURCE_KEYS.read(fields, scenario)
    given.setdefault("file", Path(item.place.file))
    given.setdefault("name", given["observes"].text)
    given["method"] = implied_method(given.get("method", default_method), fields)
    given["reading"] = reading_options(item, fields)
    given["points"] = _read_points(fields, scenario) if "values" in fields else ()
    is_share = FIT_METHODS[given["method"]].needs_denominator or "out_of" in fields
    given["kind"] = _settled_kind(item, fields, given, scenario, is_share)
    between_rows = "period" in fields and keyword_form(fields["period"].text()) == "between_rows"
    return DataSource(
        **given,
        period=_read_period(fields["period"], scenario) if "period" in fields and not between_rows else None,
        place=item.place,
        scale=_read_scale(fields, given["method"], scenario),
        between_rows=between_rows,
        kind_is_stated="kind" in fields,
    )


def _read_points(fields: dict[str, Node], scenario: Scenario) -> tuple[tuple[float, float, int], ...]:
    for key in fields.keys() - {"values", "observes", "kind", "method", *SCALE_KEYS, "weight", "name", "period"}:
        raise fields[key].fault(f"`{key}` goes with `file`.", "Leave it out, or put the points in a table.")
    vocabulary = Vocabulary.of(scenario)
    found = []
    for key, node in fields["values"].entries().items():
        time = scenario.number(vocabulary.time(Node(key, node.place, "the time")))
        found.append((time, values.number(node, scenario.calendar), node.place.line or 0))
    if not found:
        raise fields["values"].fault("`values` is empty.", "Write each time and its value, as in {2016: 0.02}.")
    return tuple(sorted(found))


def _read_scale(fields: dict[str, Node], method: str, scenario: Scenario) -> Expression | None:
    found = None
    for key in (key for key in SCALE_KEYS if key in fields):
        if FIT_METHODS[method].scale_name != key:
            suitable = [name for name, likelihood in LIKELIHOODS.items() if likelihood.scale_name == key]
            remedy = f"Give this series `method: {' or '.join(suitable)}`, or leave `{key}` out."
            raise fields[key].fault(f"a {method} fit has no `{key}`.", remedy)
        found = expand_scalar(scenario.model, Vocabulary.of(scenario).fixed(fields[key]), key)
        if not found.names:
            values.positive(fields[key])
    return found


def _settled_kind(
    item: Node, fields: dict[str, Node], given: dict[str, Any], scenario: Scenario, is_share: bool
) -> str:
    """Return the stated kind of a series, or else the kind that follows from what it observes."""
    if kind := given.get("kind"):
        if is_share and kind not in ("level", "count"):
            remedy = "Give the positives and those tested in each period, with `kind: count`."
            raise fields["kind"].fault(f"a share of those tested cannot be `kind: {kind}`.", remedy)
        return kind
    model = scenario.model
    names = given["observes"].names
    observes_a_flow = any(name not in (*model.parameters, *model.variables, TIME) for name in names)
    if is_share and not observes_a_flow:
        return "level"
    if is_share or any(name in model.definitions for name in names):
        raise item.fault("`kind` is missing.", "Write `kind: level` for a value at a time, or `count` for a period's.")
    return "count" if observes_a_flow else "level"


def _read_period(node: Node, scenario: Scenario) -> float:
    if not any(character.isdecimal() for character in node.text()):
        remedy = "Give a length, such as 1 or `3 months`, or `between-rows` for periods of uneven length."
        raise node.fault(f"'period' is '{node.text()[:60]}'.", remedy)
    return values.positive(node, scenario.calendar)


def read_reported(section: Node, scenario: Scenario) -> tuple[Reported, ...]:
    """Read the `reported` section: the series to project with their observation noise."""
    found = tuple(_read_reported_series(item, scenario) for item in section.items())
    if len({series.name for series in found}) < len(found):
        raise section.fault("two reported series have the same name.", "Give each its own `name`.")
    return found


def _read_reported_series(item: Node, scenario: Scenario) -> Reported:
    fields = REPORTED_KEYS.fields(item)
    given = REPORTED_KEYS.read(fields, scenario)
    method = implied_method(given.get("method"), fields, needs_likelihood=True)
    traits = FIT_METHODS[method]
    kind = _settled_kind(item, fields, given, scenario, is_share="out_of" in fields)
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
    anchor = given.get("anchor", scenario.start)
    return Reported(
        name=given.get("name", given["observes"].text),
        observes=given["observes"],
        kind=kind,
        method=method,
        anchor=anchor,
        period=_as_whole_months(period, anchor, scenario),
        scale=_read_sampled_scale(fields.get(traits.scale_name), scenario) or _read_scale(fields, method, scenario),
        out_of=given.get("out_of"),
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


def _read_sampled_scale(node: Node | None, scenario: Scenario) -> Distribution | None:
    """Read a scale that is written as `draws`, as a Bayesian fit leaves it. Return None for any other."""
    if node is None or not isinstance(node.value, dict):
        return None
    draws = read_numbers(node.fields(["draws"], required=["draws"])["draws"], scenario)
    if not draws or min(draws) <= 0 or draw_counts(scenario.uncertainty) - {len(draws)}:
        remedy = "They are paired by position with those under `uncertainty`, so give as many, all above 0."
        raise node.fault(f"these {len(draws):,} draws cannot be used.", remedy)
    return Distribution("draws", draws, node.place)


def write_reported(reported: Sequence[Reported], strata: Strata) -> list[dict[str, Any]]:
    """Return the `reported` section as YAML data."""
    found = []
    for series in reported:
        data = {
            "name": series.name,
            "observes": series.observes.text,
            "kind": series.kind,
            "method": series.method,
            "from": series.anchor,
            "period": series.period,
            "out_of": series.out_of,
        }
        scale_name = FIT_METHODS[series.method].scale_name
        if isinstance(series.scale, Distribution):
            data[scale_name] = write_distribution(series.scale)
        elif series.scale:
            data[scale_name] = write_value(series.scale, strata)
        found.append(without_empty(data))
    return found
