"""The labels and units of a model's quantities and measures, as summaries and plots show them."""

from __future__ import annotations

import re
from collections.abc import Collection

from syphsim.expr.parser import stem
from syphsim.model.calendar import DAYS
from syphsim.model.model import NEW_INFECTIONS, Label, Model
from syphsim.model.strata import PRIME

_ANY_TIME = "unit of time"  # for a model that leaves its `time_unit` to the scenario
_PERIODS = {
    **{unit: unit for unit in DAYS},
    **{"yr": "year", "y": "year", "annum": "year", "mo": "month", "wk": "week", "d": "day"},
    **dict.fromkeys((_ANY_TIME, "unit time", "time unit"), _ANY_TIME),
}
_PER_PERIOD = re.compile(rf"(?:\b(?:per|a|an|each|every)\s+|(?:^1\s*)?/\s*)({'|'.join(_PERIODS)})(?![\w-])", re.I)
_WHOLE_MODEL_MEASURES = {
    "r0": Label("R0"),
    "r0_end": Label("R0 at the end"),
    "r0_squared": Label("R0 squared"),
    "cost": Label("Discounted cost"),
    "dalys": Label("Discounted DALYs"),
}


def written_name(model: Model, name: str) -> str:
    """Return a name without its levels. Arithmetic such as I.women/N is returned whole, and so has no label."""
    family, *levels = name.split(".")
    return family if all(level.removesuffix(PRIME) in model.strata.dimension_of for level in levels) else name


def label_of(model: Model, name: str) -> Label:
    """Return the label of a compartment, parameter or definition. A stratum's is its family's, with its levels."""
    written = model.spec
    family = written_name(model, name)
    levels = name.split(".")[1:]
    label = written.labels.get(family, Label())
    unit = written.parameters[family].unit if family in written.parameters else label.unit
    return _with_levels(model, Label(label.text, unit), levels)


def flow_label(model: Model, name: str) -> Label:
    """Return the label of a flow or move. A flow's name may contain a point, so the longest match is used."""
    labels = {NEW_INFECTIONS: Label("New infections"), **model.flow_labels}
    compartments = model.spec.compartments
    words = name.split(".")
    for count in range(len(words), 0, -1):
        family, levels = ".".join(words[:count]), words[count:]
        are_levels = all(level.removesuffix(PRIME) in (*model.strata.dimension_of, *compartments) for level in levels)
        if family in labels and (not levels or (model.strata and are_levels)):
            return _with_levels(model, labels[family], levels)
    return Label()


def _with_levels(model: Model, label: Label, levels: Collection[str]) -> Label:
    text = ", ".join([label.text, *levels]) if label.text else ""
    return Label(text, label.unit.replace(_ANY_TIME, model.time_unit or _ANY_TIME))


def total_label(model: Model, name: str) -> Label:
    """Return the label of a total over time: "tests per year" gives tests, and "people" gives people × years."""
    is_flow = name in model.flow_names or written_name(model, name) not in model.spec.variables
    rate = flow_label(model, name) if is_flow else label_of(model, name)
    text, unit = _without_period(model, rate.text), _without_period(model, rate.unit)
    if unit != rate.unit or (not unit and text != rate.text):
        return Label(text, unit)
    is_count_of_a_flow = is_flow and not _PER_PERIOD.search(unit)  # as in `unit: doses`
    if not unit or is_count_of_a_flow:
        return Label(text, unit)
    return Label(text, f"{unit} × {model.time_unit + 's' if model.time_unit else 'time'}")


def _without_period(model: Model, text: str) -> str:
    """Remove "per year" or the like. Only the model's own time unit cancels when a rate is integrated."""
    for match in _PER_PERIOD.finditer(text):
        if not model.time_unit or _PERIODS[match[1].lower()] in (model.time_unit, _ANY_TIME):
            return " ".join(f"{text[: match.start()]} {text[match.end() :]}".replace("( )", "").split())
    return text


def measure_label(model: Model, measure: str) -> Label:
    """Return a measure's label, such as "Peak prevalence". Its text is empty if the quantity has no label."""
    kind, _, name = measure.partition(":")
    if not name:
        return _WHOLE_MODEL_MEASURES.get(kind, Label())
    quantity = total_label(model, name) if kind == "total" else label_of(model, name)
    form = {"total": "Total {}", "final": "Final {}", "peak": "Peak {}", "peak_time": "Time of peak {}"}[kind]
    text = form.format(in_sentence(quantity.text)) if quantity.text else ""
    if kind == "peak_time":
        return Label(text, f"{model.time_unit}s" if model.time_unit else "")
    return Label(text, quantity.unit)


def with_unit(label: Label, name: str = "") -> str:
    """Join a label and its unit, as in "Stillbirths (per year)". The `name` stands in for a label with no text."""
    text = label.text or name
    if not label.unit or label.unit.lower() in text.lower().split():
        return text
    return f"{text} ({label.unit})" if text else label.unit


def in_sentence(text: str) -> str:
    """Return a label without its opening capital, unless its first word is an acronym or symbol such as WHO."""
    first_word = re.split(r"[\s,]", text)[0]
    is_ordinary = first_word[1:].islower() and not any(letter.isdigit() for letter in first_word)
    return text[0].lower() + text[1:] if is_ordinary else text


def measure_in_sentence(model: Model, measure: str) -> str:
    """Return a measure's label for use in a sentence, such as "total stillbirths", or else the measure itself."""
    return in_sentence(measure_label(model, measure).text) or measure


def counted_noun(model: Model, measure: str) -> str:
    """Return the noun that can follow a total or final count, as in "120 stillbirths", or "" if there is none."""
    kind, _, name = measure.partition(":")
    quantity = total_label(model, name) if kind == "total" else label_of(model, name)
    if quantity.unit.lower() not in ("", "people", "cases", *quantity.text.lower().split()):
        return ""
    if quantity.text:
        return in_sentence(quantity.text)
    is_plural = re.fullmatch(r"[a-z_]{2,}[a-hj-rtv-z]s", name) and "_to_" not in name
    return name.replace("_", " ") if is_plural else ""


def parameter_meaning(model: Model, name: str) -> str:
    """Return a parameter's label, unit and description for a table. A description that repeats the label is omitted."""
    description = model.spec.parameters[stem(name)].description
    return _with_description(label_of(model, name), description)


def compartment_meaning(model: Model, name: str) -> str:
    """Return a compartment's label, unit and description for a table."""
    return _with_description(label_of(model, name), model.spec.compartments[stem(name)])


def _with_description(label: Label, description: str) -> str:
    if not label.text or description.lower() in label.text.lower():
        return with_unit(label, description)
    return f"{with_unit(label)}: {description}"
