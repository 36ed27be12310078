"""A scenario's cost and DALYs as discounted rates, and the prices that they still need."""

from __future__ import annotations

from syphsim.errors import InputError, listing
from syphsim.expr.expression import TIME, Expression, compose, constant, named
from syphsim.model.calendar import DAYS
from syphsim.model.dynamics import ECONOMICS_START, Dynamics
from syphsim.model.model import UNKNOWN
from syphsim.model.scenario import Scenario

Unpriced = tuple[list[str], list[str]]
"""The parameters with no known value that the cost needs, and those that the DALYs need."""


def discounted(scenario: Scenario) -> tuple[Expression, Expression]:
    """Return the rates of cost and of DALYs, to integrate over the whole run. Both are 0 before they start to count."""
    economics = scenario.economics
    assert economics
    years = DAYS[scenario.calendar.unit or "year"] / DAYS["year"]
    # A time keeps its first value, whatever an intervention later does to the parameter that it is written in.
    parts = {"r": economics.discount, "now": named(TIME), "first": named(ECONOMICS_START), "years": constant(years)}
    template = "x*exp(-log(1 + r)*(now - first)*years)"
    if economics.start:
        template = f"if(now >= first, {template}, 0)"
    return compose(template, x=economics.cost, **parts), compose(template, x=economics.dalys, **parts)


def unpriced(scenario: Scenario) -> Unpriced:
    """Return the `unknown` parameters on which the cost and the DALYs really depend."""
    sampled = {member for name in scenario.uncertainty for member in scenario.covered(name)}
    unknown = [name for name, value in scenario.inputs.items() if value.text == UNKNOWN.text and not value.names]
    unknown = [name for name in unknown if name not in sampled]
    if not unknown or not scenario.economics:
        return [], []
    dynamics = Dynamics(scenario, [*unknown, *scenario.uncertainty])

    def needed_by(rate: Expression) -> list[str]:
        used = set(dynamics.graph.needed([dynamics.observed(rate)]))
        return [name for name, node in zip(unknown, dynamics.graph.values, strict=False) if node in used]

    cost, dalys = discounted(scenario)
    return needed_by(cost), needed_by(dalys)


def ask_for_prices(scenario: Scenario, names: list[str]) -> str:
    """Return the sentences that ask the user for these parameters."""
    described = [f"{name} ({scenario.model.parameters[name].description})".removesuffix(" ()") for name in names]
    return (
        f"It cannot be costed without {listing(described)}. Give a value under `parameters`, or 0 if it really is free."
    )


def require_prices(scenario: Scenario, missing: Unpriced) -> None:
    """Refuse a scenario whose cost or DALYs need a parameter that is unknown."""
    if names := [*missing[0], *missing[1]]:
        raise InputError(f"the cost of '{scenario.name}' is not known.", ask_for_prices(scenario, names))
