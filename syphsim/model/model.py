"""A model as data: compartments, and flows with rate expressions (or equations as a paper prints them).

A `ModelSpec` is the model as its file states it. Stratification (`io/strata/stratify.py`) turns it into a `Model`,
which has a compartment, parameter and flow for each stratum, and is what every analysis gets.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from functools import cached_property
from typing import Any

from syphsim.errors import Place
from syphsim.expr.expression import SWITCHES, TIME, Expression
from syphsim.expr.parser import stem
from syphsim.model.strata import Family, Strata

NEW_INFECTIONS = "new_infections"


class Role(StrEnum):
    """What a compartment holds: people, a running count of events, or something else such as germs in water."""

    POPULATION = "population"
    COUNTER = "counter"
    RESERVOIR = "reservoir"


@dataclass(frozen=True)
class Label:
    """What summaries and plots call a quantity, and its unit. Either may be empty, and neither changes a number."""

    text: str = ""
    unit: str = ""

    def __bool__(self) -> bool:
        return bool(self.text or self.unit)


@dataclass(frozen=True)
class Parameter:
    """A model's parameter. `value` is its default, and `low` and `high` bound the values that make sense."""

    value: Expression | None
    description: str = ""
    low: float = -math.inf
    high: float = math.inf
    place: Place | None = field(default=None, compare=False)
    unit: str = ""
    plausible: tuple[float, ...] = ()  # the ends of its plausible range, if it has one
    source: str = ""
    structural: bool = False  # whether a comparison samples it from that range by default


UNKNOWN = Expression("unknown", (("number", 0.0),), format=2)
"""The value of a price that nobody has given. What it multiplies must be 0."""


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
class Move:
    """A per capita transition `along` a dimension, such as ageing, or with no dimension out of the system.

    It applies to `only` these compartments, or else to all that hold people and are not `excepted`.
    """

    name: str
    along: str | None
    rate: Expression
    only: tuple[str, ...] = ()
    description: str = ""
    excepted: tuple[str, ...] = ()


@dataclass(frozen=True)
class Transfer:
    """The share of a compartment that an event moves, out of the system if it has no `target`. `total` counts it."""

    source: str
    target: str | None
    share: Expression
    total: str = ""


@dataclass(frozen=True)
class Event:
    """An instantaneous change.

    It fires `at` a time and then `every` so often before `until`, or else each time that `when` turns true.
    """

    name: str
    at: Expression | None
    every: Expression | None
    until: Expression | None
    when: Expression | None
    moves: tuple[Transfer, ...]
    set: Mapping[str, Expression]
    is_named: bool = True
    place: Place | None = field(default=None, compare=False)

    @property
    def times(self) -> list[Expression]:
        """Those of `at`, `every` and `until` that are given."""
        return [time for time in (self.at, self.every, self.until) if time]

    @property
    def formulas(self) -> list[Expression]:
        """The expressions that are evaluated during a run: its trigger, shares and new values."""
        trigger = [self.when] if self.when else []
        return [*trigger, *(move.share for move in self.moves), *self.set.values()]


@dataclass(frozen=True, kw_only=True)
class ModelBase:
    """What a model has both before and after stratification."""

    name: str
    compartments: Mapping[str, str]  # each with its description
    infected: tuple[str, ...] = ()
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    definitions: Mapping[str, Expression] = field(default_factory=dict)
    flows: tuple[Flow, ...] = ()
    equations: Mapping[str, Expression] = field(default_factory=dict)
    new_infections: Mapping[str, Expression] = field(default_factory=dict)
    events: tuple[Event, ...] = ()
    disease_free: Mapping[str, Expression] | None = None
    strata: Strata = field(default_factory=Strata)
    time_unit: str = ""
    description: str = ""
    citation: str = ""
    headline: tuple[str, ...] = ()  # the measures that summaries keep to
    # These four are keyed by written names, such as I rather than I.adult.
    signed: frozenset[str] = frozenset()
    roles: Mapping[str, Role] = field(default_factory=dict)  # those that need no inference
    labels: Mapping[str, Label] = field(default_factory=dict)  # a Parameter holds its own unit
    flow_labels: Mapping[str, Label] = field(default_factory=dict)  # of flows and moves

    def shared_fields(self, **changes: Any) -> dict[str, Any]:
        """Return the fields that a `ModelSpec` and a `Model` both have, by name, with any changes."""
        return {item.name: getattr(self, item.name) for item in fields(ModelBase)} | changes

    def may_be_negative(self, compartment: str) -> bool:
        """Return whether a compartment is declared `signed`, and so is not a count."""
        return stem(compartment) in self.signed

    @cached_property
    def variables(self) -> list[str]:
        """The names that have a value at each time: compartments, then definitions."""
        return [*self.compartments, *self.definitions]

    @cached_property
    def event_totals(self) -> list[str]:
        """The names under which the people whom events move are counted."""
        return list(dict.fromkeys(move.total for event in self.events for move in event.moves if move.total))

    @cached_property
    def flow_names(self) -> list[str]:
        """The names that have a total over a period: flows, then the moves of named events."""
        return [*(flow.name for flow in self.flows), *self.event_totals]

    @property
    def formulas(self) -> list[Expression]:
        """Every expression that is evaluated during a run."""
        named = [*self.definitions.values(), *self.equations.values(), *self.new_infections.values()]
        rates = [flow.rate for flow in self.flows]
        weights = [weight for flow in self.flows for weight in (*flow.sources.values(), *flow.targets.values())]
        in_events = [formula for event in self.events for formula in event.formulas]
        return [*named, *rates, *weights, *in_events]


@dataclass(frozen=True, kw_only=True)
class ModelSpec(ModelBase):
    """A model as it is written. One name covers all of its strata, and a value may be a `ByStratum`."""

    dimensions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # of compartments and parameters
    moves: tuple[Move, ...] = ()
    dropped_events: tuple[Event, ...] = ()  # removed by `without`, but still named in a cost or a series
    # Defaults for its scenarios.
    initial_conditions: Mapping[str, Expression] = field(default_factory=dict)
    span: Mapping[str, Expression] = field(default_factory=dict)  # by key, such as `horizon`

    @property
    def formulas(self) -> list[Expression]:
        """Every expression that is evaluated during a run, including the rates of moves."""
        return [*super().formulas, *(move.rate for move in self.moves)]


@dataclass(frozen=True, kw_only=True)
class Model(ModelBase):
    """A model with every stratum written out, as in I.adult.f. Its moves have become flows.

    Files are written from its `spec`, so a copy that an analysis alters is for computation only.
    """

    spec: ModelSpec
    families: Mapping[str, Family] = field(default_factory=dict)  # what each written name has become
    flow_families: Mapping[str, Family] = field(default_factory=dict)
    flow_totals: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # sums of flows over strata
    unshown: frozenset[str] = frozenset()  # definitions that are only intermediate results
    infections_inferred: bool = False  # whether `new_infections` was inferred from the equations

    @cached_property
    def variables(self) -> list[str]:
        """The names that have a value at each time: compartments, then definitions and totals over strata."""
        return [*self.compartments, *(name for name in self.definitions if name not in self.unshown)]

    @cached_property
    def flow_names(self) -> list[str]:
        """The names that have a total over a period: flows, the moves of named events, then sums over strata."""
        return [*(flow.name for flow in self.flows), *self.event_totals, *self.flow_totals]

    @cached_property
    def set_by_events(self) -> list[str]:
        """The parameters that events set."""
        return list(dict.fromkeys(name for event in self.events for name in event.set if name in self.parameters))

    @cached_property
    def has_switches(self) -> bool:
        """Whether some formula can jump, and some formula uses t."""
        formulas = self.formulas
        uses_time = any(TIME in formula.names for formula in formulas)
        return uses_time and any(step in SWITCHES for formula in formulas for step, _ in formula.code)

    @cached_property
    def family_of(self) -> dict[str, str]:
        """The written name of each compartment, parameter and definition that is by stratum."""
        return {member: name for name, family in self.families.items() for member in family.members}

    @cached_property
    def flow_family_of(self) -> dict[str, str]:
        """The written name of each flow that is by stratum."""
        return {member: name for name, family in self.flow_families.items() for member in family.members}
