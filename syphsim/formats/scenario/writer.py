"""A scenario as YAML: resolved and self-contained, or as a commented starting point."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping
from typing import Any

import yaml

from syphsim.algebra.expression import Expression, constant
from syphsim.formats.text import inert
from syphsim.model.model import Flow, Model, Parameter
from syphsim.model.scenario import Intervention, Scenario
from syphsim.version import WRITTEN_BY, __version__


def _dump(data: Any) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(data, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)


def _value(expression: Expression | None) -> str | float | None:
    """Arithmetic stays as written, so what depends on a parameter still follows it."""
    if expression is None:
        return None
    with contextlib.suppress(ValueError):
        if not expression.names:
            number = float(expression.text)
            return int(number) if number.is_integer() and abs(number) < 1e15 else number
    return expression.text


def _values(expressions: Mapping[str, Expression]) -> dict[str, Any]:
    return {name: _value(expression) for name, expression in expressions.items()}


def _present(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value not in (None, "", {}, [])}


def _arcs(arcs: Mapping[str, Expression]) -> Any:
    return next(iter(arcs)) if [weight.text for weight in arcs.values()] == ["1"] else _values(arcs)


def _flow(flow: Flow) -> dict[str, Any]:
    ends = {"name": flow.name, "from": _arcs(flow.sources), "to": _arcs(flow.targets), "rate": _value(flow.rate)}
    return _present({**ends, "new_infection": flow.new_infection, "description": flow.description})


def _parameter(parameter: Parameter) -> Any:
    limits = {key: value for key, value in (("min", parameter.low), ("max", parameter.high)) if math.isfinite(value)}
    fields = _present({"value": _value(parameter.value), **limits, "description": parameter.description})
    return fields if fields.keys() - {"value"} else fields.get("value")


def model_data(model: Model) -> dict[str, Any]:
    described = any(model.compartments.values())
    data = {
        "name": model.name,
        "description": model.description,
        "citation": model.citation,
        "time_unit": model.time_unit,
        "compartments": dict(model.compartments) if described else list(model.compartments),
        "infected": list(model.infected),
        "parameters": {name: _parameter(parameter) for name, parameter in model.parameters.items()},
        "definitions": _values(model.definitions),
        "flows": [_flow(flow) for flow in model.flows],
        "equations": _values(model.equations),
        "new_infections": _values(model.new_infections),
    }
    return _present(data) | ({} if model.disease_free is None else {"disease_free": _values(model.disease_free)})


def _intervention(item: Intervention) -> dict[str, Any]:
    times = {"name": item.name, "from": _value(item.start), "until": _value(item.until)}
    return _present({**times, "set": _values(item.set), "ramp": _values(item.ramp), "scale": _values(item.scale)})


def _format(scenario: Scenario) -> int:
    """The earliest that can read the scenario, so that an earlier syphsim opens what it can."""
    model = scenario.model
    defaults = [parameter.value for parameter in model.parameters.values() if parameter.value]
    written = [*scenario.expressions, *defaults, *(model.disease_free or {}).values()]
    return max(2 if scenario.end_expression else 1, *(expression.format for expression in written))


def resolved(scenario: Scenario, purpose: str) -> str:
    """Everything that a run needs, the model included. A `fit` section, which needs other files, is left out."""
    model, solver = scenario.model, scenario.solver
    random = {"runs": solver.runs, "seed": solver.seed} if solver.stochastic or scenario.uncertainty else {}
    data = {
        "format": _format(scenario),
        "syphsim_version": __version__,
        "name": scenario.name,
        "description": scenario.description,
        "model": model_data(model),
        "parameters": _values({name: scenario.inputs[name] for name in model.parameters}),
        "initial_conditions": _values({name: scenario.inputs[name] for name in model.compartments}),
        "start": _value(scenario.start_expression),
        "horizon": None if scenario.end_expression else _value(scenario.horizon_expression),
        "end": _value(scenario.end_expression),
        "output_step": _value(scenario.output_step_expression or constant(scenario.output_step)),
        "solver": _present(
            {"method": solver.method, "step": solver.step, "rtol": solver.rtol, "atol": solver.atol, **random}
        ),
        "interventions": [_intervention(item) for item in scenario.interventions],
        "reference": [
            _present(
                {"measure": str(item.measure), "value": item.value, "tolerance": item.tolerance, "source": item.source}
            )
            for item in scenario.reference
        ],
        "uncertainty": {name: {spread.family: list(spread.numbers)} for name, spread in scenario.uncertainty.items()},
    }
    return f"{WRITTEN_BY}: {purpose}\n{_dump(_present(data))}"


def _comment(text: str) -> str:
    return " ".join(inert(text).split())


def starter(scenario: Scenario, model_name: str | None) -> str:
    """A scenario to edit. With no `model_name`, the whole model is written out in it."""
    model, unit = scenario.model, scenario.model.time_unit
    lines = [
        f"# {_comment(model.description or model.name)}",
        "# Save this as a file, edit it, and run: syphsim run FILE",
        "",
    ]
    lines.append(
        f"model: {_dump([model_name]).strip()[1:-1]}" if model_name else _dump({"model": model_data(model)}).strip()
    )
    about = {**{name: parameter.description for name, parameter in model.parameters.items()}, **model.compartments}
    for section, names in (("parameters", model.parameters), ("initial_conditions", model.compartments)):
        lines += ["", f"{section}:"]
        for name in names:
            entry = f"  {name}: {scenario.inputs[name].text}"
            lines.append(f"{entry:<26}  # {_comment(about[name])}" if about[name] else entry)
    horizon = scenario.horizon_expression.text if scenario.horizon_expression else "10"
    length = scenario.horizon if scenario.horizon_expression else 10
    lines += ["", f"start: {scenario.start_expression.text}"]
    if scenario.end_expression:
        lines.append(f"end: {scenario.end_expression.text}")
    else:
        lines.append(f"{'horizon: ' + horizon:<26}  # the length of the run{f', in {_comment(unit)}s' if unit else ''}")
    if scenario.output_step_expression:
        lines.append(f"output_step: {scenario.output_step_expression.text}")
    lines += ["", "# Remove the # from any of these to use it.", f"# solver: {{method: rk4, step: {length / 1000:g}}}"]
    for name in [name for name in model.parameters if scenario.values[name] > 0][:1]:
        value, change = scenario.values[name], f"from: {scenario.start + length / 4:g}, scale: {{{name}: 0.5}}"
        lines += ["# interventions:", f"#   - {{name: halved, {change}}}"]
        lines += [
            "# uncertainty:",
            f"#   {name}: [{0.8 * value:.4g}, {min(1.2 * value, scenario.range_of(name)[1]):.4g}]",
        ]
    return "\n".join(lines) + "\n"
