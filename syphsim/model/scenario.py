"""A scenario: a model with its values, time span, solver, interventions and studies."""

from __future__ import annotations

import graphlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError, Place, choices, listing
from syphsim.expr.expression import TIME, Expression, SeriesExpression, compose, constant
from syphsim.expr.graph import Graph
from syphsim.expr.parser import stem
from syphsim.model.calendar import FIRST_YEAR, LAST_YEAR, Calendar, repeated, repeats_within
from syphsim.model.measures import Measure, with_measures
from syphsim.model.model import Model, Target
from syphsim.model.strata import find_part

ADAPTIVE_METHODS = ("auto", "lsoda", "rk45", "rk23", "dop853", "radau", "bdf")
STOCHASTIC_METHODS = ("ssa", "tau-leap")
METHODS = (*ADAPTIVE_METHODS, "rk4", *STOCHASTIC_METHODS)
EQUILIBRIUM = Expression("equilibrium", (("number", math.inf),), format=2)


@dataclass(frozen=True)
class Solver:
    """`runs` and `seed` serve whatever is drawn at random: stochastic runs, or draws of `uncertainty`."""

    method: str = "auto"
    step: float | None = None
    rtol: float | None = None
    atol: float | None = None
    runs: int = 1000
    seed: int = 1

    @property
    def stochastic(self) -> bool:
        return self.method in STOCHASTIC_METHODS


@dataclass(frozen=True)
class Intervention:
    """Holds for `start <= t < until`. A missing end is the run's own."""

    name: str
    start: Expression | None
    until: Expression | None
    set: Mapping[str, Expression]
    ramp: Mapping[str, Expression]
    scale: Mapping[str, Expression]
    place: Place | None = field(default=None, compare=False)

    @property
    def changed(self) -> list[str]:
        return list(dict.fromkeys([*self.set, *self.ramp, *self.scale]))

    @property
    def expressions(self) -> list[Expression]:
        edges = filter(None, (self.start, self.until))
        return [*edges, *self.set.values(), *self.ramp.values(), *self.scale.values()]


@dataclass(frozen=True)
class Moment:
    """A time at which t and every parameter are held. If `ending`, what stops at that time is still in force."""

    time: Expression
    ending: bool = False


@dataclass(frozen=True)
class Reference:
    """A published figure. With a relative `tolerance` it is also a check."""

    measure: Measure
    value: float
    tolerance: float | None = None
    source: str = ""


@dataclass(frozen=True)
class Distribution:
    """A named family and its numbers. For `draws` they are values, paired by position with other draws."""

    family: str
    numbers: tuple[float, ...]
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True)
class DataSource:
    """One series to fit: where it is, what in the model it observes, and how it scatters.

    `scale` is its stated dispersion or sd. With `between_rows`, each count lasts until the next row, or since the last.
    """

    file: Path
    observes: Expression
    kind: str
    time: str | None = None
    value: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)
    period: float | None = None
    weight: float = 1.0
    name: str = ""
    place: Place | None = field(default=None, compare=False)
    method: str = "least-squares"
    scale: Expression | None = None
    out_of: str | None = None
    dated: str | None = None
    time_unit: str | None = None
    between_rows: bool = False
    replicates: bool | None = None
    kind_is_stated: bool = True
    written: tuple[tuple[float, float, int], ...] = ()  # the time, value and line of each point, where it has no table

    @property
    def is_summed(self) -> bool:
        """Whether it is shown, and under least squares compared, as a running sum."""
        return self.kind in ("cumulative", "running-total")


@dataclass(frozen=True)
class FitPlan:
    bounds: Mapping[str, tuple[float, float]]
    data: tuple[DataSource, ...]
    priors: Mapping[str, Distribution] = field(default_factory=dict)

    @property
    def method(self) -> str:
        return " and ".join(dict.fromkeys(source.method for source in self.data))


@dataclass(frozen=True)
class Reported:
    """A series to project as it would be reported, with its scatter. One of its periods, or times, starts at `anchor`.

    `scale` is its dispersion or sd: arithmetic, or draws that are paired with those of the scenario.
    """

    name: str
    observes: Expression
    kind: str
    method: str
    anchor: float
    period: float
    scale: Expression | Distribution | None = None
    out_of: float | None = None


class _Values(dict[str, float]):
    """A name that covers several strata gives their total, or for a parameter their mean."""

    model: Model

    def __missing__(self, name: str) -> float:
        part = find_part(name, self.model.families, self.model.strata)
        if part is None or part.members[0] not in self:
            raise KeyError(name)
        numbers = [self[member] for member in part.members]
        if part.members[0] in self.model.compartments:
            return math.fsum(numbers)
        return numbers[0] if len(set(numbers)) == 1 else math.fsum(numbers) / len(numbers)


@dataclass(frozen=True)
class Scenario:
    """Everything a run needs. `inputs` holds each parameter and initial condition, as arithmetic.

    Where the user gave an `end_expression`, the horizon is worked out from it. `burn_in` is a length of time, or
    `EQUILIBRIUM`. With strata, `written` is the scenario before they were expanded. `cautions` are warnings that
    stay with it when it is written out or extended.
    """

    name: str
    model: Model
    inputs: Mapping[str, Expression]
    start_expression: Expression
    horizon_expression: Expression | None
    output_step_expression: Expression | None = None
    solver: Solver = Solver()
    interventions: tuple[Intervention, ...] = ()
    reference: tuple[Reference, ...] = ()
    uncertainty: Mapping[str, Distribution] = field(default_factory=dict)
    fit: FitPlan | None = None
    description: str = ""
    files: tuple[Path, ...] = field(default=(), compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    end_expression: Expression | None = None
    calendar: Calendar = field(default_factory=Calendar)
    held: Moment | None = None
    burn_in: Expression | None = None
    written: Scenario | None = field(default=None, compare=False)
    reported: tuple[Reported, ...] = ()
    cautions: tuple[str, ...] = ()

    @cached_property
    def order(self) -> list[str]:
        """The inputs, and the definitions that they use, each after what it depends on."""
        known = {**self.model.definitions, **self.inputs, TIME: self.start_expression}
        needs: dict[str, tuple[str, ...]] = {}
        waiting = list(self.inputs)
        while waiting:
            name = waiting.pop()
            if name not in needs:
                needs[name] = known[name].names
                waiting += needs[name]
        try:
            return list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError as error:
            circle = error.args[1]
            raise InputError(
                f"these values are defined by each other: {listing(circle)}.",
                "Give one of them a number. A value cannot use its own earlier value.",
                known[circle[0]].place,
            ) from None

    def resolve(self, graph: Graph, given: Mapping[str, int], relative: bool = False) -> dict[str, int]:
        """A node for each input. Those `given` replace their expressions, or multiply them if `relative`."""
        known = {**self.model.definitions, **self.inputs, TIME: self.start_expression}
        scope: dict[str, int] = {}
        for name in self.order:
            scope[name] = graph.build(known[name], scope)
            if name in given:
                scope[name] = graph.mul(scope[name], given[name]) if relative else given[name]
        return scope

    @cached_property
    def values(self) -> dict[str, float]:
        """The number that each parameter and initial condition comes to."""
        graph = Graph()
        scope = self.resolve(graph, {})
        values = _Values({name: graph.constants[scope[name]] for name in self.inputs})
        values.model = self.model
        return values

    def number(self, expression: Expression) -> float:
        if len(expression.code) == 1 and not expression.names:
            return float(expression.code[0][1])
        graph = Graph()
        return graph.constants[graph.build(expression, {n: graph.number(self.values[n]) for n in expression.names})]

    @cached_property
    def start(self) -> float:
        return self.number(self.start_expression)

    def require_horizon(self) -> Expression:
        if self.horizon_expression is None:
            place = Place(str(self.files[0])) if self.files else None
            remedy = "Add its length, such as `horizon: 20`, or its `end`. On the command line, --set horizon=20."
            raise InputError("a run needs a horizon.", remedy, place)
        return self.horizon_expression

    @cached_property
    def horizon(self) -> float:
        written = self.require_horizon()
        length = self.number(written)
        if written.has_unit and self.date_calendar and math.isfinite(length) and length > 0:
            return float(repeated(self.date_calendar, self.start, length, 1)[0]) - self.start
        return length

    @cached_property
    def end(self) -> float:
        return self.number(self.end_expression) if self.end_expression else self.start + self.horizon

    def at_end(self) -> Scenario:
        """This scenario held as it is when the run ends, for R0 and equilibria."""
        end = self.end_expression or compose("a + b", a=self.start_expression, b=self.require_horizon())
        if self.require_horizon().has_unit and not self.require_horizon().names:
            end = compose("a + b", a=self.start_expression, b=constant(self.horizon))
        return replace(self, held=Moment(end, ending=True))

    @property
    def instant(self) -> float:
        """A length of time that is too short to matter, and too long to be lost in rounding."""
        return max(1e-10 * self.horizon, 8 * math.ulp(self.end))

    @property
    def rounding(self) -> float:
        """Times this close are one time, reached by different arithmetic."""
        return 16 * math.ulp(max(abs(self.start), abs(self.end)))

    @property
    def just_before(self) -> float:
        """How long before a time to read what held until then."""
        return max(self.instant, 4 * self.rounding)

    @property
    def economics_start(self) -> float:
        """The time from which costs and DALYs are counted."""
        terms = self.model.economics
        return self.number(terms.start) if terms and terms.start else self.start

    def target_times(self, target: Target) -> tuple[float, float]:
        """The time of a target's reference value, and the time at which it is judged."""
        return self.number(target.since) if target.since else self.start, self.number(target.by)

    @cached_property
    def series(self) -> dict[str, SeriesExpression]:
        return {name: value for name, value in self.inputs.items() if isinstance(value, SeriesExpression)}

    @property
    def is_scheduled(self) -> bool:
        """Whether anything is set to change during a run."""
        return bool(self.interventions or self.model.events or self.series or self.model.has_switches)

    def before_start(self) -> Scenario:
        """What a burn-in runs: no events, and everything held as it is just before the start."""
        no_moves = dict.fromkeys(self.model.event_totals, ())
        model = replace(self.model, events=(), flow_totals={**self.model.flow_totals, **no_moves})
        return replace(self, model=model, burn_in=None, held=Moment(self.start_expression, ending=True))

    def with_measures(self, measures: Iterable[Measure]) -> Scenario:
        model = with_measures(self.model, measures)
        return self if model is self.model else replace(self, model=model)

    def window(self, item: Intervention) -> tuple[float, float]:
        """When an intervention starts and stops."""
        first = self.number(item.start) if item.start else self.start
        return first, self.number(item.until) if item.until else math.inf

    @property
    def expressions(self) -> list[Expression]:
        """All the arithmetic that a run uses."""
        found = [self.start_expression, self.horizon_expression, self.output_step_expression, *self.inputs.values()]
        for item in self.interventions:
            found += item.expressions
        for event in self.model.events:
            found += event.times
        return [*filter(None, [*found, self.burn_in]), *self.model.formulas, *self.model.planning_times]

    @cached_property
    def dated(self) -> bool:
        """Whether the user wrote any date, and so wants dates back."""
        return any(expression.dated for expression in self.expressions)

    @property
    def date_calendar(self) -> Calendar | None:
        """What repeats follow. With no date written there is none, and a month is a twelfth of a year."""
        return self.calendar if self.dated else None

    @property
    def on_calendar(self) -> bool:
        """Whether each time has a date."""
        in_years = self.calendar.unit == "year" and FIRST_YEAR <= self.start <= LAST_YEAR
        return in_years or self.calendar.origin is not None

    def when(self, time: float) -> str:
        """A time as the user would write it."""
        if not math.isfinite(time):
            return "-"
        return (self.calendar.date(time) if self.dated else "") or f"{time + 0.0:.{7 if time > 1000 else 6}g}"

    @cached_property
    def output_step(self) -> float:
        """As given, or else a round number that gives a few hundred rows."""
        if self.output_step_expression is not None:
            return self.number(self.output_step_expression)
        power = 10.0 ** math.floor(math.log10(self.horizon / 200))
        return max(step for step in (power, 2 * power, 5 * power) if step <= self.horizon / 199.99 or step == power)

    @cached_property
    def times(self) -> Array:
        """The time of each output row. The last is the end of the run, whether or not a step lands on it."""
        rows = self.horizon / self.output_step
        columns = len(self.model.variables) + len(self.model.flows)
        most = min(limits.OUTPUT_ROWS, limits.STORED_VALUES // columns)
        if rows > most:
            raise InputError(
                f"this output_step gives {rows:,.0f} rows, and the limit for this model is {most:,}.",
                "Use a larger output_step. It changes no result.",
                self.output_step_expression.place if self.output_step_expression else None,
            )
        if self.output_step_expression and self.output_step_expression.has_unit:
            starts = repeats_within(self.date_calendar, self.start, self.output_step, self.start, self.end)
            return np.append(starts[: max(1, (starts < self.end - self.just_before).sum())], self.end)
        return np.append(self.start + self.output_step * np.arange(max(1, math.ceil(rows - 1e-9))), self.end)

    def covered(self, name: str, place: Place | None = None) -> list[str]:
        """The inputs that a name stands for: itself, or some strata, or none."""
        if name in self.inputs:
            return [name]
        part = find_part(name, self.model.families, self.model.strata, place)
        return part.members if part and part.members[0] in self.inputs else []

    def shares(self, name: str) -> dict[str, float]:
        """What each of those gets of a value. Every level of a parameter gets it whole, and a count is shared out."""
        members = self.covered(name)
        if len(members) < 2 or members[0] in self.model.parameters:
            return dict.fromkeys(members, 1.0)
        if not self.values[name] > 0:
            cause = f"{name} starts empty in all {len(members)} of its strata, so a total cannot be shared among them."
            raise InputError(cause, f"Name one stratum, such as {members[0]}.")
        return {member: self.values[member] / self.values[name] for member in members}

    def range_of(self, name: str) -> tuple[float, float]:
        """The values that a parameter or initial condition may take."""
        parameter = self.model.parameters.get(next(iter(self.covered(name)), name))
        return (
            (parameter.low, parameter.high)
            if parameter
            else (-math.inf if self.model.may_be_negative(name) else 0.0, math.inf)
        )

    def require_counts(self, what: str) -> None:
        """For work that takes every compartment to be 0 or more."""
        if self.model.signed:
            remedy = "If it is never negative, leave `signed` out. `export --to yaml` gives an SBML model to edit."
            raise InputError(f"{what} needs counts, and {min(self.model.signed)} is `signed`.", remedy)

    def require_input(self, name: str, place: Place | None = None) -> None:
        """That it is a number which can be varied."""
        members, model = self.covered(name, place), self.model.written or self.model
        if not members and model.strata and "." in name and stem(name) in self.inputs:
            model.strata.pick(stem(name), (), name.split(".")[1:], place)  # which says that it has no such dimension
        if not members:
            cause = f"the model '{model.name}' has no parameter or compartment '{name}'."
            raise InputError(
                cause, choices(name, [*model.parameters, *model.compartments], "parameters and compartments"), place
            )
        if any(member in self.series for member in members):
            remedy = "Give a knot's value a name, as in {series: {2015: 0.4, 2020: c2020}}, and vary that parameter."
            raise InputError(f"{name} is a series, which has no one value to vary.", remedy, place)

    def about_covering(self, names: Iterable[str]) -> list[str]:
        """Warnings for names that are varied as one number, though their strata differ."""
        found, claimed = [], dict[str, str]()
        for name in names:
            members = self.covered(name)
            is_count = members[0] in self.model.compartments
            for member in members if is_count else ():
                if claimed.setdefault(member, name) != name:
                    raise InputError(f"{claimed[member]} and {name} both cover {member}.", "Keep one of them.")
            if is_count and sum(share > 0 for share in self.shares(name).values()) > 1:
                found.append(f"{name} is a total, which is shared among its strata as their initial values are.")
            elif not is_count and len({self.values[member] for member in members}) > 1:
                found.append(
                    f"{name} differs by stratum, and here all {len(members)} take one value. To keep their "
                    f"differences, vary a factor that multiplies it, or one stratum such as {members[0]}."
                )
        return found

    def with_values(self, values: Mapping[str, float]) -> Scenario:
        """This scenario with some inputs fixed at numbers. Whatever depends on them follows."""
        uncertain = {name: spread for name, spread in self.uncertainty.items() if name not in values}
        fixed: dict[str, Expression] = {}
        for name in widest_first(self, values):
            shares = self.shares(name) or {name: 1.0}
            fixed |= {member: constant(values[name] * share) for member, share in shares.items()}
        # Another value for the scenario's only date must not take it off the calendar.
        fixed |= {
            name: replace(fixed[name], dated=True) for name in fixed.keys() & self.inputs if self.inputs[name].dated
        }
        written = self.written and self.written.restated(fixed)
        return replace(self, inputs={**self.inputs, **fixed}, uncertainty=uncertain, written=written)

    def restated(self, values: Mapping[str, Expression]) -> Scenario:
        """For a scenario as it is written, in which a later value holds where two cover one stratum."""
        kept = {name: value for name, value in self.inputs.items() if name not in values}
        return replace(self, inputs={**kept, **values})


def widest_first(scenario: Scenario, names: Iterable[str]) -> list[str]:
    """So that gamma.f comes after gamma, and holds."""
    return sorted(names, key=lambda name: -len(scenario.covered(name)))
