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
_OF_THE_WHOLE_MODEL = {
    "r0": Label("R0"),
    "r0_end": Label("R0 at the end"),
    "r0_squared": Label("R0 squared"),
    "cost": Label("Discounted cost"),
    "dalys": Label("Discounted DALYs"),
}


def written_name(model: Model, name: str) -> str:
    """The name without its levels. Arithmetic such as I.women/N is returned whole, and so has no label."""
    family, *levels = name.split(".")
    return family if all(level.removesuffix(PRIME) in model.strata.dimension_of for level in levels) else name


def label_of(model: Model, name: str) -> Label:
    """That of a compartment, parameter or definition. A stratum has its family's, followed by its levels."""
    written = model.written or model
    family, levels = written_name(model, name), name.split(".")[1:]
    own = written.labels.get(family, Label())
    unit = written.parameters[family].unit if family in written.parameters else own.unit
    return _with_levels(model, Label(own.text, unit), levels)


def flow_label(model: Model, name: str) -> Label:
    """That of the rate of a flow or move. A flow's own name may hold a point, so the longest that fits is taken."""
    labels = {NEW_INFECTIONS: Label("New infections"), **model.flow_labels}
    compartments = (model.written or model).compartments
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
    """That of a flow or a level, integrated over time: "tests per year" gives tests, and "people" people × years."""
    is_flow = name in model.flow_names or written_name(model, name) not in (model.written or model).variables
    rate = flow_label(model, name) if is_flow else label_of(model, name)
    text, unit = _without_period(model, rate.text), _without_period(model, rate.unit)
    if unit != rate.unit or (not unit and text != rate.text):
        return Label(text, unit)
    is_count_of_a_flow = is_flow and not _PER_PERIOD.search(unit)  # as in `unit: doses`
    if not unit or is_count_of_a_flow:
        return Label(text, unit)
    return Label(text, f"{unit} × {model.time_unit + 's' if model.time_unit else 'time'}")


def _without_period(model: Model, text: str) -> str:
    """Only the model's own unit of time cancels: a rate per year, added up over days, is no count."""
    for match in _PER_PERIOD.finditer(text):
        if not model.time_unit or _PERIODS[match[1].lower()] in (model.time_unit, _ANY_TIME):
            return " ".join(f"{text[: match.start()]} {text[match.end() :]}".replace("( )", "").split())
    return text


def measure_label(model: Model, measure: str) -> Label:
    """Such as "Peak prevalence" for peak:prevalence. Its text is empty where the quantity has none."""
    kind, _, name = measure.partition(":")
    if not name:
        return _OF_THE_WHOLE_MODEL.get(kind, Label())
    own = total_label(model, name) if kind == "total" else label_of(model, name)
    form = {"total": "Total {}", "final": "Final {}", "peak": "Peak {}", "peak_time": "Time of peak {}"}[kind]
    text = form.format(in_sentence(own.text)) if own.text else ""
    if kind == "peak_time":
        return Label(text, f"{model.time_unit}s" if model.time_unit else "")
    return Label(text, own.unit)


def with_unit(label: Label, name: str = "") -> str:
    """Such as "Stillbirths (per year)". The `name` stands in for a label that has no text."""
    text = label.text or name
    if not label.unit or label.unit.lower() in text.lower().split():
        return text
    return f"{text} ({label.unit})" if text else label.unit


def in_sentence(text: str) -> str:
    """A label without its opening capital, unless its first word is an acronym or symbol such as WHO or R0."""
    first_word = re.split(r"[\s,]", text)[0]
    is_ordinary = first_word[1:].islower() and not any(letter.isdigit() for letter in first_word)
    return text[0].lower() + text[1:] if is_ordinary else text


def measure_in_sentence(model: Model, measure: str) -> str:
    """Such as "total stillbirths", or the measure as it is typed if it has no label."""
    return in_sentence(measure_label(model, measure).text) or measure


def counted_noun(model: Model, measure: str) -> str:
    """The noun that can follow the number of a total or final count, as in "120 stillbirths". Empty if none can."""
    kind, _, name = measure.partition(":")
    own = total_label(model, name) if kind == "total" else label_of(model, name)
    if own.unit.lower() not in ("", "people", "cases", *own.text.lower().split()):
        return ""
    if own.text:
        return in_sentence(own.text)
    is_plural = re.fullmatch(r"[a-z_]{2,}[a-hj-rtv-z]s", name) and "_to_" not in name
    return name.replace("_", " ") if is_plural else ""


def parameter_meaning(model: Model, name: str) -> str:
    """A parameter's label, description and unit, for a table. A description that repeats the label is left out."""
    label, description = label_of(model, name), (model.written or model).parameters[stem(name)].description
    return _explained(label, description)


def compartment_meaning(model: Model, name: str) -> str:
    """The same for a compartment."""
    return _explained(label_of(model, name), (model.written or model).compartments[stem(name)])


def _explained(label: Label, description: str) -> str:
    if not label.text or description.lower() in label.text.lower():
        return with_unit(label, description)
    return f"{with_unit(label)}: {description}"
