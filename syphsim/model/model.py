"""A model as data: compartments, and flows with rate expressions (or equations as a paper prints them)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from syphsim.algebra.expression import Expression
from syphsim.errors import Place


@dataclass(frozen=True)
class Parameter:
    """`value` is the default. `low` and `high` bound the values that make sense."""

    value: Expression | None
    description: str = ""
    low: float = -math.inf
    high: float = math.inf
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Flow:
    """A Petri net transition: it takes from `sources` and gives to `targets`, each by its arc weight."""

    name: str
    sources: Mapping[str, Expression]
    targets: Mapping[str, Expression]
    rate: Expression
    new_infection: bool | None = None
    description: str = ""


@dataclass(frozen=True)
class Model:
    """A checked model. `compartments` maps each name to its description."""

    name: str
    compartments: Mapping[str, str]
    infected: tuple[str, ...]
    parameters: Mapping[str, Parameter]
    definitions: Mapping[str, Expression]
    flows: tuple[Flow, ...]
    equations: Mapping[str, Expression]
    new_infections: Mapping[str, Expression]
    disease_free: Mapping[str, Expression] | None
    initial_conditions: Mapping[str, Expression]
    start: Expression | None = None
    horizon: Expression | None = None
    end: Expression | None = None
    output_step: Expression | None = None
    time_unit: str = ""
    description: str = ""
    citation: str = ""

    @property
    def variables(self) -> list[str]:
        """What has a value at each time: compartments, then definitions."""
        return [*self.compartments, *self.definitions]

    @property
    def flow_names(self) -> list[str]:
        return [flow.name for flow in self.flows]

    @property
    def formulas(self) -> list[Expression]:
        """Every expression that is worked out during a run."""
        arcs = [weight for flow in self.flows for weight in (*flow.sources.values(), *flow.targets.values())]
        rates = [flow.rate for flow in self.flows]
        return [*self.definitions.values(), *self.equations.values(), *self.new_infections.values(), *rates, *arcs]
