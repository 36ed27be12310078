"""The scenario format: a document, the ones that it extends, and overrides, to a checked Scenario."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from syphsim import limits
from syphsim.errors import InputError, Place, listing
from syphsim.inputs import studies, values
from syphsim.inputs.document import Node, keyword_form, read_document
from syphsim.inputs.model_file import SPAN_KEYS, Vocabulary, check_format, load_model, locate_model, read_model
from syphsim.model.expression import Expression, constant, plain
from syphsim.model.measures import parse_measure
from syphsim.model.model import Model
from syphsim.model.scenario import ADAPTIVE_METHODS, METHODS, Intervention, Reference, Scenario, Solver
from syphsim.model.validity import check_values, doubts

_KEYS = (
    *("name", "description", "model", "extends", "parameters", "initial_conditions", *SPAN_KEYS, "solver"),
    *("interventions", "reference", "uncertainty", "fit", "format", "syphsim_version"),
)
_MERGED = ("parameters", "initial_conditions", "uncertainty")
_OWN = ("name", "description", "reference")  # these describe one file, and are not inherited
_SOLVER_KEYS = ("method", "step", "rtol", "atol", "runs", "seed")

Overrides = Mapping[str, str | float]


def load_scenario(path: Path, overrides: Overrides | None = None) -> Scenario:
    """A scenario file. A model file is a scenario too: that model at its defaults."""
    return read_scenario(read_document(path), path.stem, overrides, (path,))


def model_scenario(name: str, overrides: Overrides | None = None) -> Scenario:
    """A built-in model, or a model file, at its defaults."""
    return load_scenario(locate_model(name, Path(name)), overrides)


def read_scenario(root: Node, name: str, overrides: Overrides | None = None, files: tuple[Path, ...] = ()) -> Scenario:
    warnings: list[str] = []
    fields, files = _inherited(root, files, warnings)
    model, model_files = _model(fields["model"], name)
    words, owner = Vocabulary.of(model), f"the model '{model.name}'"
    inputs = _inputs(fields, model, words, owner)
    span = {key: words.fixed(fields[key]) if key in fields else getattr(model, key) for key in SPAN_KEYS}
    scenario = Scenario(
        name=fields["name"].text() if "name" in fields else name,
        description=fields["description"].text() if "description" in fields else "",
        model=model,
        inputs=inputs,
        start_expression=span["start"] or constant(0),
        horizon_expression=span["horizon"],
        output_step_expression=span["output_step"],
        solver=_solver(fields.get("solver"), warnings),
        interventions=_interventions(fields.get("interventions"), words, owner),
        reference=tuple(_reference(item, model) for item in fields["reference"].items())
        if "reference" in fields
        else (),
        files=files + model_files,
    )
    scenario = _with_overrides(scenario, overrides or {})
    uncertainty = studies.read_uncertainty(fields.get("uncertainty"), scenario, warnings)
    fit = studies.read_fit(fields["fit"], scenario) if "fit" in fields else None
    return _finished(replace(scenario, uncertainty=uncertainty, fit=fit), overrides or {}, warnings)


def overridden(scenario: Scenario, overrides: Overrides) -> Scenario:
    outdated = doubts(scenario)
    standing = [warning for warning in scenario.warnings if warning not in outdated]
    return _finished(_with_overrides(scenario, overrides), overrides, standing)


def _finished(scenario: Scenario, overrides: Overrides, warnings: list[str]) -> Scenario:
    uncertainty = dict(scenario.uncertainty)
    for name in map(plain, overrides):
        if uncertainty.pop(name, None):
            warnings.append(f"{name} is fixed at {scenario.values[name]:g}, so its uncertainty is left out.")
        if scenario.fit and name in scenario.fit.bounds:
            warnings.append(f"{name} is fitted by `fit`, which takes the value given only as its first guess.")
    return replace(scenario, uncertainty=uncertainty, warnings=(*warnings, *doubts(scenario)))


def _inherited(root: Node, files: tuple[Path, ...], warnings: list[str]) -> tuple[dict[str, Node], tuple[Path, ...]]:
    """The document's fields, merged over those of the scenario that it extends."""
    keys = set(map(keyword_form, root.entries()))
    if "compartments" in keys and not keys & {"model", "extends"}:
        return {"model": root}, files
    fields = root.fields(_KEYS)
    check_format(fields)
    if "extends" not in fields:
        if "model" not in fields:
            raise root.fault("`model` is missing.", "Add a line such as `model: testing`. `syphsim models` lists them.")
        return fields, files
    link = fields["extends"]
    parent = read_document(link.path(), link.place)
    if any(link.path().samefile(file) for file in files) or len(files) > limits.EXTENDS_DEPTH:
        chain = " -> ".join(file.name for file in (*files, link.path()))
        cause = f"`extends` goes round in a cycle, or deeper than {limits.EXTENDS_DEPTH} files: {chain}."
        raise link.fault(cause, "End the chain at a scenario that names a model.")
    base, files = _inherited(parent, (*files, link.path()), warnings)
    merged = {key: node for key, node in base.items() if key not in _OWN}
    if "uncertainty" in merged:
        merged["uncertainty"] = _still_uncertain(merged["uncertainty"], fields, warnings)
    for key, node in fields.items():
        if key in merged and key in _MERGED:
            node = replace(node, value={**merged[key].entries(), **node.entries()})
        elif key in merged and key == "interventions":
            node = replace(node, value=merged[key].items() + node.items())
        elif key in merged and key == "fit":
            node = replace(node, value={**merged[key].fields(studies.FIT_KEYS), **node.fields(studies.FIT_KEYS)})
        elif key in merged and key == "solver" and "method" not in _solver_fields(node):
            node = replace(node, value={**_solver_fields(merged[key]), **_solver_fields(node)})
        merged[key] = node
    return merged, files


def _still_uncertain(inherited: Node, fields: dict[str, Node], warnings: list[str]) -> Node:
    """A value that the extending file states wins over an inherited distribution, which would ignore it."""
    stated = {name for key in _MERGED[:2] if key in fields for name in fields[key].entries()}
    redrawn = fields["uncertainty"].entries() if "uncertainty" in fields else {}
    dropped = [name for name in inherited.entries() if name in stated and name not in redrawn]
    if dropped:
        warnings.append(
            f"A value is given for {listing(dropped)}, so the inherited uncertainty of that is left out. "
            "To change a value and keep its uncertainty, use an intervention with `scale`."
        )
    return replace(inherited, value={name: node for name, node in inherited.entries().items() if name not in dropped})


def _model(node: Node, name: str) -> tuple[Model, tuple[Path, ...]]:
    if isinstance(node.value, dict):
        return read_model(node, name), ()
    path = locate_model(node.text(), node.path(), node.place)
    return load_model(path, node.place), (path,)


def _inputs(fields: dict[str, Node], model: Model, words: Vocabulary, owner: str) -> dict[str, Expression]:
    inputs = {name: parameter.value for name, parameter in model.parameters.items() if parameter.value}
    for name, node in values.named(fields.get("parameters"), model.parameters, "parameter", owner).items():
        inputs[name] = words.fixed(node)
    inputs |= {name: model.initial_conditions.get(name, constant(0)) for name in model.compartments}
    for name, node in values.named(fields.get("initial_conditions"), model.compartments, "compartment", owner).items():
        inputs[name] = words.any(node)
    return inputs


def _with_overrides(scenario: Scenario, overrides: Overrides) -> Scenario:
    model, inputs, words = scenario.model, dict(scenario.inputs), Vocabulary.of(scenario.model)
    known = [*model.parameters, *model.compartments]
    for key, value in overrides.items():
        node = Node(str(value), Place(f"--set {key}={value}"), key)
        if key in SPAN_KEYS and key not in known:
            scenario = replace(scenario, **{f"{key}_expression": words.fixed(node)})  # type: ignore[arg-type]
            continue
        name = values.known_name(key, node, known, values.INPUT, f"the model '{model.name}'")
        inputs[name] = words.fixed(node) if name in model.parameters else words.any(node)
    for name, parameter in model.parameters.items():
        if name not in inputs:
            raise InputError(
                f"the parameter '{name}' has no value.", "Give it one under `parameters`.", parameter.place
            )
    scenario = replace(scenario, inputs={name: inputs[name] for name in known})
    check_values(scenario)
    return scenario


def _solver_fields(node: Node) -> dict[str, Node]:
    return {"method": node} if isinstance(node.value, str) else node.fields(_SOLVER_KEYS)


def _solver(node: Node | None, warnings: list[str]) -> Solver:
    fields = _solver_fields(node) if node else {}
    method = fields["method"].keyword(METHODS, "solver methods") if "method" in fields else "auto"
    numbers = {key: values.positive(fields[key]) for key in ("step", "rtol", "atol") if key in fields}
    if not 1e-13 <= numbers.get("rtol", 1e-6) <= 0.1:
        raise fields["rtol"].fault(f"rtol is {numbers['rtol']:g}.", "It must be from 1e-13 to 0.1.")
    used = ("rtol", "atol") if method in ADAPTIVE_METHODS else () if method == "ssa" else ("step",)
    warnings += [f"The solver's `{key}` has no effect with the method {method}." for key in numbers if key not in used]
    step, rtol, atol = (numbers.get(key) if key in used else None for key in ("step", "rtol", "atol"))
    runs = values.whole(fields["runs"], 1, limits.STOCHASTIC_RUNS) if "runs" in fields else Solver.runs
    seed = values.whole(fields["seed"], 0, 2**53) if "seed" in fields else Solver.seed
    return Solver(method, step, rtol, atol, runs, seed)


def _interventions(section: Node | None, words: Vocabulary, owner: str) -> tuple[Intervention, ...]:
    found: list[Intervention] = []
    for item in section.items() if section else ():
        if len(found) == limits.INTERVENTIONS:
            raise item.fault(f"there are over {limits.INTERVENTIONS:,} interventions.", "Use `t` in a rate instead.")
        fields = item.fields(["name", "from", "until", "set", "ramp", "scale"])
        fixed, ramp, scale = (
            {n: words.fixed(v) for n, v in values.named(fields.get(key), words.parameters, "parameter", owner).items()}
            for key in ("set", "ramp", "scale")
        )
        if not (fixed or ramp or scale):
            raise item.fault("this intervention changes nothing.", "Add `set`, `ramp` or `scale`.")
        if ramp and "until" not in fields:
            raise item.fault("a ramp needs `until`.", "Give the time at which it reaches its target.")
        if both := fixed.keys() & ramp.keys():
            raise item.fault(f"{listing(both)} is both set and ramped.", "Use two interventions, with the `set` first.")
        start, until = (words.fixed(fields[key]) if key in fields else None for key in ("from", "until"))
        name = fields["name"].text() if "name" in fields else f"intervention {len(found) + 1}"
        found.append(Intervention(name, start, until, fixed, ramp, scale, item.place))
    return tuple(found)


def _reference(item: Node, model: Model) -> Reference:
    fields = item.fields(["measure", "value", "tolerance", "source"], required=["measure", "value"])
    return Reference(
        parse_measure(fields["measure"].text(), model, fields["measure"].place),
        values.number(fields["value"]),
        values.positive(fields["tolerance"]) if "tolerance" in fields else None,
        fields["source"].text() if "source" in fields else "",
    )
