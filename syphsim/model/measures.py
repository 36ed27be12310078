"""The one list of measures: the numbers that a run comes down to."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from syphsim.errors import InputError, Place, choices, shorten
from syphsim.expr.expression import plain
from syphsim.model.model import NEW_INFECTIONS, Model
from syphsim.model.totals import (
    flow_part,
    leading_flows,
    leading_infected,
    leading_variables,
    variable_part,
    with_totals,
)

__all__ = ["NEW_INFECTIONS"]

_FORMS = "A measure is r0, r0_end, r0_squared, final:X, peak:X, peak_time:X, total:FLOW, cost or dalys."


@dataclass(frozen=True)
class Measure:
    """A number that a run comes down to, such as `peak:I`. `target` is the name after the colon, if there is one."""

    kind: str
    target: str = ""

    def __str__(self) -> str:
        return f"{self.kind}:{self.target}" if self.target else self.kind

    @property
    def needs_run(self) -> bool:
        """Whether the model must be integrated to find it, which for R0 it need not."""
        return bool(self.target) or self in ECONOMIC


R0, R0_END = Measure("r0"), Measure("r0_end")
ECONOMIC = Measure("cost"), Measure("dalys")


def totalled(model: Model) -> list[str]:
    """Return what `total:` accepts. A flow comes first where it shares a name with something else."""
    return list(dict.fromkeys([*model.flow_names, *([NEW_INFECTIONS] if model.infected else []), *model.variables]))


def parse_measure(text: str, model: Model, place: Place | None = None, has_economics: bool = True) -> Measure:
    """Return the measure that a text names, checked against the model. Cost and DALYs need `has_economics`."""
    kind, _, target = (part.strip() for part in text.partition(":"))
    kind = kind.lower().replace("-", "_")
    if kind in ("r0", "r0_end", "r0_squared") and not target:
        if not model.infected:
            raise InputError("this model has no R0.", "List its infected compartments under `infected`.", place)
        return Measure(kind)
    asked = Measure(target if kind == "total" and target not in totalled(model) else kind * (not target))
    if asked in ECONOMIC and (has_economics or not target):
        if not has_economics:
            raise InputError(f"this scenario has no {asked}.", "Give it an `economics` section.", place)
        return asked
    if kind not in ("final", "peak", "peak_time", "total") or not target:
        raise InputError(f"'{shorten(text)}' is not a measure.", _FORMS, place)
    valid, noun = (totalled(model), "flow") if kind == "total" else (model.variables, "compartment or definition")
    target = target if target in valid else plain(target)
    if target in valid:
        return Measure(kind, target)
    part = flow_part(model, target, place) if kind == "total" else None
    part = part or variable_part(model, target, place)
    if part is None:
        cause = f"the measure '{shorten(text)}' names no {noun} of the model."
        leading = [*(leading_flows(model) if kind == "total" else ()), *leading_variables(model)]
        raise InputError(cause, choices(target, leading if model.strata else valid, "choices"), place)
    return Measure(kind, part.name)


def with_measures(model: Model, measures: Iterable[Measure]) -> Model:
    """Return the model with any total over strata that these measures need."""
    targets = [(measure.kind, measure.target) for measure in measures if measure.target and model.strata]
    flows = [name for kind, name in targets if kind == "total" and (name in model.flow_names or flow_part(model, name))]
    return with_totals(model, [name for kind, name in targets if kind != "total" or name not in flows], flows)


def headline(model: Model) -> list[Measure]:
    """Return the measures that the model lists under `headline`."""
    return [parse_measure(text, model) for text in model.headline]


def default_measures(model: Model, most: int = 8) -> list[Measure]:
    """Return R0 and then the burden of infection, for a user who named no measure."""
    if model.headline:
        return list(dict.fromkeys([*[R0] * bool(model.infected), *headline(model)]))[:most]
    leading = leading_variables(model)
    defined = [name for name in leading if name in model.spec.definitions]
    watched = leading_infected(model) or [name for name in leading if name not in defined]
    measures = [R0, Measure("total", NEW_INFECTIONS)] if model.infected else []
    shown = [watched[0], *defined[:2], *watched[1:]] if model.infected else [*defined, *watched]
    measures += [Measure(kind, name) for name in shown for kind in ("peak", "final")]
    return measures[:most]
