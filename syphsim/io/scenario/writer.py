"""A scenario as YAML: resolved and self-contained, or as a commented starting point."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import yaml

from syphsim.expr.expression import Expression, SeriesExpression, constant
from syphsim.expr.parser import stem
from syphsim.io.text import sanitize
from syphsim.model.likelihoods import FIT_METHODS
from syphsim.model.model import Event, Flow, Label, Model, Move, Target
from syphsim.model.scenario import Distribution, Intervention, Reported, Scenario
from syphsim.model.strata import ByStratum, Strata, covers
from syphsim.version import WRITTEN_BY, __version__

_NO_STRATA = Strata()


def _dump(data: Any) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(data, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)


def _value(expression: Expression | None, strata: Strata = _NO_STRATA) -> Any:
    """Arithmetic stays as written, so what depends on a parameter still follows it."""
    if expression is None:
        return None
    if isinstance(expression, ByStratum):
        cells = _nested([_value(cell, strata) for cell in expression.cells], expression.by, strata)
        by = expression.by[0] if len(expression.by) == 1 else list(expression.by)
        unchecked = None if expression.reciprocal else False
        return _present({"by": by, "each" if expression.each else "value": cells, "reciprocal": unchecked})
    if isinstance(expression, SeriesExpression):
        knots = {_value(time): _value(value, strata) for time, value in expression.knots}
        return {"series": knots} | ({"between": "step"} if expression.stepped else {})
    with contextlib.suppress(ValueError):
        if not expression.names:
            number = float(expression.text)
            return int(number) if number.is_integer() and abs(number) < 1e15 else number
    return expression.text


def _nested(cells: list[Any], by: tuple[str, ...], strata: Strata) -> Any:
    """A table's rows are labelled, and each is a list."""
    if not by:
        return cells[0]
    levels = strata.of(by[0])
    size = len(cells) // len(levels)
    rows = [cells[index * size : (index + 1) * size] for index in range(len(levels))]
    if len(by) == 2:
        return dict(zip(levels, rows, strict=True))
    return {level: _nested(row, by[1:], strata) for level, row in zip(levels, rows, strict=True)}


def _values(expressions: Mapping[str, Expression], strata: Strata = _NO_STRATA) -> dict[str, Any]:
    return {name: _value(expression, strata) for name, expression in expressions.items()}


def _present(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value not in (None, "", {}, [])}


def _label(labels: Mapping[str, Label], name: str) -> dict[str, Any]:
    label = labels.get(name, Label())
    return _present({"label": label.text, "unit": label.unit})


def _definition(model: Model, name: str) -> Any:
    value, label = _value(model.definitions[name], model.strata), _label(model.labels, name)
    if not label:
        return value
    return (value if isinstance(value, dict) else {"value": value}) | label


def _arcs(arcs: Mapping[str, Expression]) -> Any:
    return next(iter(arcs)) if [weight.text for weight in arcs.values()] == ["1"] else _values(arcs)


def _flow(flow: Flow, strata: Strata) -> dict[str, Any]:
    ends = {
        "name": flow.name,
        "from": _arcs(flow.sources),
        "to": _arcs(flow.targets),
        "rate": _value(flow.rate, strata),
    }
    return _present({**ends, "new_infection": flow.new_infection, "description": flow.description})


def _move(move: Move, strata: Strata) -> dict[str, Any]:
    fields = {"name": move.name, "along": move.along, "rate": _value(move.rate, strata), "only": list(move.only)}
    return _present({**fields, "except": list(move.excepted), "description": move.description})


def _event(event: Event, strata: Strata) -> dict[str, Any]:
    moves = [
        _present({"from": move.source, "to": move.target, "share": _value(move.share, strata)}) for move in event.moves
    ]
    times = {key: _value(getattr(event, key)) for key in ("at", "every", "until", "when")}
    does = {"move": moves[0] if len(moves) == 1 else moves, "set": _values(event.set, strata)}
    return _present({"name": event.name if event.is_named else None, **times, **does})


def _parameter(model: Model, name: str) -> Any:
    parameter, by = model.parameters[name], model.dimensions.get(name, ())
    value = _value(parameter.value, model.strata)
    given = value if isinstance(value, dict) else {"value": value}
    if by and "by" not in given and not isinstance(parameter.value, SeriesExpression):
        given = {"by": list(by), **given}
    limits = {key: value for key, value in (("min", parameter.low), ("max", parameter.high)) if math.isfinite(value)}
    about = {"description": parameter.description, "unit": parameter.unit, "range": list(parameter.plausible)}
    about |= _label(model.labels, name)
    fields = _present(
        {**given, **limits, **about, "source": parameter.source, "structural": parameter.structural or None}
    )
    return fields if fields.keys() - {"value"} else fields.get("value")


def _compartments(model: Model) -> Any:
    found: dict[str, Any] = dict(model.compartments)
    for name, about in model.compartments.items():
        own: dict[str, Any] = {"signed": True} if name in model.signed else {}
        if name in model.roles:
            own["role"] = model.roles[name].value
        if model.strata and model.dimensions[name] != tuple(model.strata.levels):
            own["by"] = list(model.dimensions[name])
        own |= _label(model.labels, name)
        found[name] = own | _present({"description": about}) if own else about
    return found if any(found.values()) else list(found)


def _levels(strata: Strata, levels: tuple[str, ...]) -> Any:
    labels = {level: list(strata.labels.get(level, ())) or None for level in levels}
    return labels if any(labels.values()) else list(levels)


def model_data(model: Model) -> dict[str, Any]:
    """As it was written."""
    model = model.written or model
    strata = model.strata
    data = {
        "name": model.name,
        "description": model.description,
        "citation": model.citation,
        "time_unit": model.time_unit,
        "strata": {dimension: _levels(strata, levels) for dimension, levels in strata.levels.items()},
        "compartments": _compartments(model),
        "infected": list(model.infected),
        "parameters": {name: _parameter(model, name) for name in model.parameters},
        "definitions": {name: _definition(model, name) for name in model.definitions},
        "flows": [_flow(flow, strata) | _label(model.flow_labels, flow.name) for flow in model.flows],
        "moves": [_move(move, strata) | _label(model.flow_labels, move.name) for move in model.moves],
        "equations": _values(model.equations, strata),
        "new_infections": {} if model.infections_inferred else _values(model.new_infections, strata),
        "events": [_event(event, strata) for event in model.events],
        "headline": list(model.headline),
    }
    healthy = {} if model.disease_free is None else {"disease_free": _values(model.disease_free, strata)}
    return _present(data) | healthy


def _intervention(item: Intervention, strata: Strata) -> dict[str, Any]:
    times = {"name": item.name, "from": _value(item.start), "until": _value(item.until)}
    return _present(times | {key: _values(getattr(item, key), strata) for key in ("set", "ramp", "scale")})


def _distribution(spread: Distribution) -> dict[str, Any]:
    if spread.family == "central":
        return {"central": spread.numbers[0], "range": list(spread.numbers[1:])}
    return {spread.family: list(spread.numbers)}


def _reported(series: Reported) -> dict[str, Any]:
    scale = _distribution(series.scale) if isinstance(series.scale, Distribution) else _value(series.scale)
    what = {"name": series.name, "observes": series.observes.text, "kind": series.kind, "method": series.method}
    when = {"from": series.anchor, "period": series.period, "out_of": series.out_of}
    return _present(what | when | {FIT_METHODS[series.method].scale_name: scale})


def _target(target: Target) -> dict[str, Any]:
    bound: dict[str, Any] = {"at_most" if target.at_most else "at_least": target.bound}
    if target.is_cut:
        bound = _present({"cut": round(1 - target.bound, 12), "since": _value(target.since)})
    return {"name": target.name, "measure": target.measure.text, **bound, "by": _value(target.by)}


def planning_data(model: Model) -> dict[str, Any]:
    found: dict[str, Any] = {"targets": list(map(_target, model.targets))}
    if terms := model.economics:
        rates = {key: _value(getattr(terms, key)) for key in ("discount", "cost", "dalys")}
        found["economics"] = _present({"from": _value(terms.start), **rates})
    return _present(found)


def _format(scenario: Scenario) -> int:
    """The earliest that can read the scenario, so that an earlier syphsim opens what it can."""
    model, unexpanded = scenario.model, scenario.written or scenario
    defaults = [parameter.value for parameter in unexpanded.model.parameters.values() if parameter.value]
    written = [*unexpanded.expressions, *model.planning_times, *defaults, *(model.disease_free or {}).values()]
    written += [model.economics.cost, model.economics.dalys, model.economics.discount] if model.economics else []
    written += [*(target.measure for target in model.targets), *(series.observes for series in scenario.reported)]
    of_arithmetic = max(expression.format for expression in written)
    if of_arithmetic == 3 or unexpanded.model.roles or model.dropped_events or model.costed_events:
        return 3
    if model.labels or model.flow_labels:
        return 3
    if scenario.end_expression or scenario.burn_in or model.strata or model.events or model.signed:
        return 2
    described = any(each.unit or each.plausible or each.source for each in model.parameters.values())
    if described or model.headline or model.economics or model.targets:
        return 2
    families = {spread.family for spread in scenario.uncertainty.values()}
    if scenario.reported or scenario.cautions or families & {"exponential", "gamma", "cauchy", "central"}:
        return 2
    return of_arithmetic


def _inputs(written: Scenario, names: Collection[str]) -> dict[str, Expression]:
    """Those of these names that hold anywhere, in the order in which they do."""
    strata, found = written.model.strata, dict[str, Expression]()
    if not strata:
        return {name: written.inputs[name] for name in names}
    for key, value in written.inputs.items():
        if stem(key) in names:
            hidden = [other for other in found if other.count(".") > key.count(".") and covers(strata, key, other)]
            found = {other: found[other] for other in found if other not in hidden} if hidden else found
            found[key] = value
    return found


def _stated(written: Scenario) -> dict[str, Any]:
    """The parameters and initial conditions. With strata or a series, a default is not written a second time."""
    model = written.model
    parameters = {
        key: value
        for key, value in _inputs(written, model.parameters).items()
        if not (model.strata or isinstance(value, SeriesExpression))
        or "." in key
        or value != model.parameters[key].value
    }
    counts = {
        key: value
        for key, value in _inputs(written, model.compartments).items()
        if not model.strata or "." in key or value != constant(0)
    }
    return {"parameters": _values(parameters, model.strata), "initial_conditions": _values(counts, model.strata)}


def resolved(scenario: Scenario, purpose: str) -> str:
    """Everything that a run needs, the model included. A `fit` section, which needs other files, is left out."""
    written, solver = scenario.written or scenario, scenario.solver
    model = replace(written.model, time_unit=scenario.model.time_unit)
    model = replace(model, events=(*model.events, *model.dropped_events))
    random = {"runs": solver.runs, "seed": solver.seed} if solver.stochastic or scenario.uncertainty else {}
    step = scenario.output_step_expression or (scenario.horizon_expression and constant(scenario.output_step))
    # A default such as `S: S_0` is kept, so that a later change to S alone is still warned of.
    followed = {name: value.text for name, value in model.initial_conditions.items() if value.text == f"{name}_0"}
    data = {
        "format": _format(scenario),
        "syphsim_version": __version__,
        "name": scenario.name,
        "description": scenario.description,
        "cautions": list(scenario.cautions),
        "model": model_data(model) | _present({"initial_conditions": followed}),
        "without": list(dict.fromkeys(event.name for event in model.dropped_events)),
        **_stated(written),
        "start": _value(scenario.start_expression),
        "horizon": None if scenario.end_expression else _value(scenario.horizon_expression),
        "end": _value(scenario.end_expression),
        "output_step": _value(step),
        "burn_in": _value(scenario.burn_in),
        "solver": _present(
            {"method": solver.method, "step": solver.step, "rtol": solver.rtol, "atol": solver.atol, **random}
        ),
        "interventions": [_intervention(item, model.strata) for item in written.interventions],
        "reference": [
            _present(
                {"measure": str(item.measure), "value": item.value, "tolerance": item.tolerance, "source": item.source}
            )
            for item in scenario.reference
        ],
        "uncertainty": {name: _distribution(spread) for name, spread in scenario.uncertainty.items()},
        **planning_data(scenario.model),
        "reported": list(map(_reported, scenario.reported)),
    }
    return f"{WRITTEN_BY}: {purpose}\n{_dump(_present(data))}"


def on_one_line(value: Expression, strata: Strata) -> str:
    data = _value(value, strata)
    if not isinstance(data, dict):
        return value.text
    return yaml.safe_dump(data, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf).strip()


def _comment(text: str) -> str:
    return " ".join(sanitize(text).split())


def starter(scenario: Scenario, model_name: str | None) -> str:
    """A scenario to edit. With no `model_name`, the whole model is written out in it."""
    written = scenario.written or scenario
    model, unit, plans = written.model, scenario.model.time_unit, planning_data(scenario.model)
    lines = [
        f"# {_comment(model.description or model.name)}",
        "# Save this as a file, edit it, and run: syphsim run FILE",
        "",
    ]
    lines.append(
        f"model: {_dump([model_name]).strip()[1:-1]}"
        if model_name
        else _dump({"model": model_data(model) | plans | _present({"cautions": list(scenario.cautions)})}).strip()
    )
    about = {**{name: parameter.description for name, parameter in model.parameters.items()}, **model.compartments}
    about |= {name: label.text for name, label in model.labels.items() if not about.get(name)}
    for section, names in (("parameters", model.parameters), ("initial_conditions", model.compartments)):
        lines += ["", f"{section}:"]
        for name, given in _inputs(written, names).items():
            entry, comment = f"  {name}: {on_one_line(given, model.strata)}", about[stem(name)]
            lines.append(f"{entry:<26}  # {_comment(comment)}" if comment else entry)
    horizon = scenario.horizon_expression.text if scenario.horizon_expression else "10"
    length = scenario.horizon if scenario.horizon_expression else 10
    lines += ["", f"start: {scenario.start_expression.text}"]
    if scenario.end_expression:
        lines.append(f"end: {scenario.end_expression.text}")
    else:
        lines.append(f"{'horizon: ' + horizon:<26}  # the length of the run{f', in {_comment(unit)}s' if unit else ''}")
    if scenario.output_step_expression:
        lines.append(f"output_step: {scenario.output_step_expression.text}")
    if scenario.burn_in:
        lines.append(f"burn_in: {scenario.burn_in.text}")
    lines += ["", "# Remove the # from any of these to use it.", f"# solver: {{method: rk4, step: {length / 1000:g}}}"]
    for name in [
        name
        for name in model.parameters
        if name in scenario.inputs and name not in scenario.series and scenario.values[name] > 0
    ][:1]:
        value, change = scenario.values[name], f"from: {scenario.start + length / 4:g}, scale: {{{name}: 0.5}}"
        lines += ["# interventions:", f"#   - {{name: halved, {change}}}"]
        lines += [
            "# uncertainty:",
            f"#   {name}: [{0.8 * value:.4g}, {min(1.2 * value, scenario.range_of(name)[1]):.4g}]",
        ]
    return "\n".join(lines) + "\n"
