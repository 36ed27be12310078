"""A scenario's cost and DALYs as discounted rates."""

from __future__ import annotations

from syphsim.errors import listing
from syphsim.expr.expression import TIME, Expression, compose, constant, named
from syphsim.model.calendar import DAYS
from syphsim.model.dynamics import ECONOMICS_START, Dynamics
from syphsim.model.model import UNKNOWN
from syphsim.model.scenario import Scenario


def discounted(scenario: Scenario) -> tuple[Expression, Expression]:
    """The rates of cost and of DALYs, to be integrated over the whole run. Both are 0 before they start to count."""
    terms, years = scenario.model.economics, DAYS[scenario.calendar.unit or "year"] / DAYS["year"]
    assert terms
    # A time keeps its first value, whatever an intervention later does to the parameter that it is written in.
    parts = {"r": terms.discount, "now": named(TIME), "first": named(ECONOMICS_START), "years": constant(years)}
    template = "x*exp(-log(1 + r)*(now - first)*years)"
    template = f"if(now >= first, {template}, 0)" if terms.start else template
    return compose(template, x=terms.cost, **parts), compose(template, x=terms.dalys, **parts)


def unpriced(scenario: Scenario) -> tuple[list[str], list[str]]:
    """The unknown parameters that its cost, and its DALYs, have any use for."""
    inputs, drawn = scenario.inputs, list(scenario.uncertainty)
    unknown = [name for name, value in inputs.items() if value.text == UNKNOWN.text and not value.names]
    unknown = [name for name in unknown if not any(name in scenario.covered(other) for other in drawn)]
    if not unknown:
        return [], []
    dynamics = Dynamics(scenario, [*unknown, *drawn])
    used = (set(dynamics.graph.needed([dynamics.observed(rate)])) for rate in discounted(scenario))
    cost, dalys = (
        [name for name, node in zip(unknown, dynamics.graph.values, strict=False) if node in own] for own in used
    )
    return cost, dalys


def asking_for(scenario: Scenario, names: list[str]) -> str:
    about = [f"{name} ({scenario.model.parameters[name].description})".removesuffix(" ()") for name in names]
    return f"It cannot be costed without {listing(about)}. Give a value under `parameters`, or 0 if it really is free."
