"""A scenario's `economics` section: its costs and disability-adjusted life years (DALYs)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from syphsim.expr.expression import TIME, Expression
from syphsim.model.model import NEW_INFECTIONS, ModelBase


@dataclass(frozen=True)
class Economics:
    """`cost` and `dalys` are rates. They are counted from `start`, or the run's start, at a yearly `discount` rate."""

    start: Expression | None
    discount: Expression
    cost: Expression
    dalys: Expression

    def charged_events(self, model: ModelBase) -> list[str]:
        """Return the events that move nobody and that these rates name. Each name stands for 1 when its event fires."""
        named = {*self.cost.names, *self.dalys.names}
        named -= {*model.parameters, *model.compartments, *model.definitions, *model.flow_names, NEW_INFECTIONS, TIME}
        return list(dict.fromkeys(event.name for event in model.events if event.name in named))


class _CostedScenario(Protocol):
    """What this module needs of `Scenario`, which imports it."""

    @property
    def economics(self) -> Economics | None: ...

    @property
    def start(self) -> float: ...

    def number(self, expression: Expression) -> float: ...


def economics_start(scenario: _CostedScenario) -> float:
    """Return the time from which a scenario's costs and DALYs are counted."""
    economics = scenario.economics
    return scenario.number(economics.start) if economics and economics.start else scenario.start
