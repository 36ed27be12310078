"""A model as data: compartments, and flows with rate expressions (or equations as a paper prints them)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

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
    """`value` is the default. `low` and `high` bound the values that make sense."""

    value: Expression | None
    description: str = ""
    low: float = -math.inf
    high: float = math.inf
    place: Place | None = field(default=None, compare=False)
    unit: str = ""
    plausible: tuple[float, ...] = ()  # the ends of its range, if it has one
    source: str = ""
    structural: bool = False  # whether a comparison draws it from that range, unless it is told otherwise


UNKNOWN = Expression("unknown", (("number", 0.0),), format=2)
"""The value of a price that nobody has given. What it multiplies must be 0."""


@dataclass(frozen=True)
class Economics:
    """`cost` and `dalys` are rates, counted from the `start`, or the run's own, and discounted by so much a year."""

    start: Expression | None
    discount: Expression
    cost: Expression
    dalys: Expression


@dataclass(frozen=True)
class Target:
    """A level to be `at_most` or at least the `bound` at a time.

    For a cut, the bound is a share of the level just before `since`, or just before the run starts.
    """

    name: str
    measure: Expression
    at_most: bool
    bound: float
    by: Expression
    is_cut: bool = False
    since: Expression | None = None

    @property
    def times(self) -> list[Expression]:
        return [time for time in (self.since, self.by) if time]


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
    """A rate per head, `along` a dimension or out of the system.

    It takes from `only` these compartments, or else from all that hold people and are not `excepted`.
    """

    name: str
    along: str | None
    rate: Expression
    only: tuple[str, ...] = ()
    description: str = ""
    excepted: tuple[str, ...] = ()


@dataclass(frozen=True)
class Transfer:
    """A share of a compartment that an event moves. With no `target` it leaves. `total` is what it is counted in."""

    source: str
    target: str | None
    share: Expression
    total: str = ""


@dataclass(frozen=True)
class Event:
    """It fires `at` a time, and then `every` so often before `until`, or else each time that `when` turns true."""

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
        return [time for time in (self.at, self.every, self.until) if time]

    @property
    def formulas(self) -> list[Expression]:
        return [*filter(None, [self.when]), *(move.share for move in self.moves), *self.set.values()]


@dataclass(frozen=True)
class Model:
    """A checked model. `compartments` maps each name to its description.

    One with `strata` comes in two forms. As it is read, it has `moves`, and the `dimensions` of each compartment.
    Every analysis gets it expanded: `written` is then the first form, and the `families` say what each name became.
    Totals over strata are `definitions`, or `flow_totals`. The `unshown` definitions are only steps on the way.
    `headline` has the measures that summaries keep to. `economics` and `targets` are as its scenario leaves them.
    `roles` are those that need no inference, by written name. `dropped_events` never fire, but are still named.
    `labels` are by written name too, with those of flows and moves in `flow_labels`. A Parameter holds its own unit.
    """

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
    burn_in: Expression | None = None
    events: tuple[Event, ...] = ()
    infections_inferred: bool = False
    strata: Strata = field(default_factory=Strata)
    dimensions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    moves: tuple[Move, ...] = ()
    written: Model | None = None
    families: Mapping[str, Family] = field(default_factory=dict)
    flow_families: Mapping[str, Family] = field(default_factory=dict)
    flow_totals: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    unshown: frozenset[str] = frozenset()
    headline: tuple[str, ...] = ()
    economics: Economics | None = None
    targets: tuple[Target, ...] = ()
    signed: frozenset[str] = frozenset()
    roles: Mapping[str, Role] = field(default_factory=dict)
    dropped_events: tuple[Event, ...] = ()
    labels: Mapping[str, Label] = field(default_factory=dict)
    flow_labels: Mapping[str, Label] = field(default_factory=dict)

    def may_be_negative(self, compartment: str) -> bool:
        """Whether it was written as `signed`, and so is no count."""
        return stem(compartment) in self.signed

    @cached_property
    def variables(self) -> list[str]:
        """What has a value at each time: compartments, then definitions."""
        return [*self.compartments, *(name for name in self.definitions if name not in self.unshown)]

    @cached_property
    def event_totals(self) -> list[str]:
        return list(dict.fromkeys(move.total for event in self.events for move in event.moves if move.total))

    @cached_property
    def costed_events(self) -> list[str]:
        """Those that move nobody and that `economics` names. Each name stands for 1 when its event fires."""
        if self.economics is None:
            return []
        named = {*self.economics.cost.names, *self.economics.dalys.names}
        named -= {*self.parameters, *self.compartments, *self.definitions, *self.flow_names, NEW_INFECTIONS, TIME}
        return list(dict.fromkeys(event.name for event in self.events if event.name in named))

    @property
    def planning_times(self) -> list[Expression]:
        """When costs start to count, and when targets are read."""
        first = [self.economics.start] if self.economics and self.economics.start else []
        return [*first, *(time for target in self.targets for time in target.times)]

    @cached_property
    def flow_names(self) -> list[str]:
        """All that has a total: the flows, then the moves of named events, then sums of these over strata."""
        return [*(flow.name for flow in self.flows), *self.event_totals, *self.flow_totals]

    @cached_property
    def set_by_events(self) -> list[str]:
        """The parameters."""
        return list(dict.fromkeys(name for event in self.events for name in event.set if name in self.parameters))

    @property
    def formulas(self) -> list[Expression]:
        """Every expression that is worked out during a run."""
        arcs = [weight for flow in self.flows for weight in (*flow.sources.values(), *flow.targets.values())]
        rates = [flow.rate for flow in self.flows] + [move.rate for move in self.moves]
        of_events = [formula for event in self.events for formula in event.formulas]
        named = [*self.definitions.values(), *self.equations.values(), *self.new_infections.values()]
        return [*named, *rates, *arcs, *of_events]

    @cached_property
    def has_switches(self) -> bool:
        """Whether some formula can jump, and some formula uses t."""
        formulas = self.formulas
        timed = any(TIME in formula.names for formula in formulas)
        return timed and any(step in SWITCHES for formula in formulas for step, _ in formula.code)

    @cached_property
    def family_of(self) -> dict[str, str]:
        """The written name of each compartment, parameter and definition that is by stratum."""
        return {member: name for name, family in self.families.items() for member in family.members}

    @cached_property
    def flow_family_of(self) -> dict[str, str]:
        return {member: name for name, family in self.flow_families.items() for member in family.members}
