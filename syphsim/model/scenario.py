"""A scenario: a model with its values, time span, solver and interventions.

A `ScenarioSpec` is the scenario as its file states it. Stratification (`io/strata/stratify.py`) turns it into a
`Scenario`, which is what every analysis gets. The optional sections are in `fit.py`, `economics.py`, `targets.py` and
`uncertainty.py`.
"""

from __future__ import annotations

import graphlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from syphsim import limits
from syphsim.arrays import Array
from syphsim.errors import InputError, Place, choices, listing
from syphsim.expr.expression import TIME, Expression, SeriesExpression, compose, constant
from syphsim.expr.graph import Graph
from syphsim.expr.parser import stem
from syphsim.model.calendar import FIRST_YEAR, LAST_YEAR, Calendar, repeated, repeats_within
from syphsim.model.economics import Economics
from syphsim.model.fit import FitPlan, Reported
from syphsim.model.measures import Measure, parse_measure, with_measures
from syphsim.model.model import Model, ModelBase, ModelSpec
from syphsim.model.strata import find_part
from syphsim.model.targets import Target
from syphsim.model.uncertainty import Distribution

ADAPTIVE_METHODS = ("auto", "lsoda", "rk45", "rk23", "dop853", "radau", "bdf")
STOCHASTIC_METHODS = ("ssa", "tau-leap")
METHODS = (*ADAPTIVE_METHODS, "rk4", *STOCHASTIC_METHODS)
EQUILIBRIUM = Expression("equilibrium", (("number", math.inf),), format=2)


@dataclass(frozen=True)
class Solver:
    """The solver's settings. `runs` and `seed` apply to stochastic runs, and to samples of the `uncertainty`."""

    method: str = "auto"
    step: float | None = None
    rtol: float | None = None
    atol: float | None = None
    runs: int = 1000
    seed: int = 1

    @property
    def stochastic(self) -> bool:
        """Whether the method simulates individual events at random."""
        return self.method in STOCHASTIC_METHODS


@dataclass(frozen=True)
class Intervention:
    """A change to parameters that holds for `start <= t < until`. Either time defaults to that of the run."""

    name: str
    start: Expression | None
    until: Expression | None
    set: Mapping[str, Expression]
    ramp: Mapping[str, Expression]
    scale: Mapping[str, Expression]
    place: Place | None = field(default=None, compare=False)

    @property
    def changed(self) -> list[str]:
        """The parameters that it sets, ramps or scales."""
        return list(dict.fromkeys([*self.set, *self.ramp, *self.scale]))

    @property
    def expressions(self) -> list[Expression]:
        """Its times, new values and factors."""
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


@dataclass(frozen=True, kw_only=True)
class ScenarioBase:
    """What a scenario has both before and after stratification. A new scenario key gets its attribute here."""

    name: str
    model: ModelBase
    inputs: Mapping[str, Expression]  # the parameters and initial conditions
    start_expression: Expression = field(default_factory=lambda: constant(0))
    horizon_expression: Expression | None = None  # derived from the end, where that is given
    end_expression: Expression | None = None
    output_step_expression: Expression | None = None
    burn_in: Expression | None = None  # a length of time, or EQUILIBRIUM
    interventions: tuple[Intervention, ...] = ()
    calendar: Calendar = field(default_factory=Calendar)
    solver: Solver = Solver()
    description: str = ""
    cautions: tuple[str, ...] = ()  # warnings that stay with it when it is written out or extended
    files: tuple[Path, ...] = field(default=(), compare=False)
    # These sections are read last, since they are checked against the stratified model and its values.
    reference: tuple[Reference, ...] = ()
    uncertainty: Mapping[str, Distribution] = field(default_factory=dict)
    fit: FitPlan | None = None
    reported: tuple[Reported, ...] = ()
    economics: Economics | None = None
    targets: tuple[Target, ...] = ()

    def shared_fields(self, **changes: Any) -> dict[str, Any]:
        """Return the fields that a `ScenarioSpec` and a `Scenario` both have, by name, with any changes."""
        return {item.name: getattr(self, item.name) for item in fields(ScenarioBase)} | changes

    @property
    def planning_times(self) -> list[Expression]:
        """The time at which costs start to count, and those at which targets are read."""
        counting_starts = [self.economics.start] if self.economics and self.economics.start else []
        return [*counting_starts, *(time for target in self.targets for time in target.times)]

    @cached_property
    def costed_events(self) -> list[str]:
        """The events that move nobody and that `economics` charges for."""
        return self.economics.charged_events(self.model) if self.economics else []

    @property
    def expressions(self) -> list[Expression]:
        """Every expression that a run uses."""
        found = [self.start_expression, self.horizon_expression, self.output_step_expression, *self.inputs.values()]
        for item in self.interventions:
            found += item.expressions
        for event in self.model.events:
            found += event.times
        return [*filter(None, [*found, self.burn_in]), *self.model.formulas, *self.planning_times]


@dataclass(frozen=True, kw_only=True)
class ScenarioSpec(ScenarioBase):
    """A scenario as it is written. An input's name may cover several strata, and where two overlap the later holds."""

    model: ModelSpec

    def with_inputs(self, inputs: Mapping[str, Expression]) -> ScenarioSpec:
        """Return a copy with these inputs stated last, so that they hold over any others."""
        kept = {name: value for name, value in self.inputs.items() if name not in inputs}
        return replace(self, inputs={**kept, **inputs})


@dataclass(frozen=True)
class Stratification:
    """The `spec` that a scenario with strata was made from, and the fields that were `expanded`, as they came out."""

    spec: ScenarioSpec
    expanded: Mapping[str, Any]

    def with_inputs(self, inputs: Mapping[str, Expression]) -> Stratification:
        """Return a copy in which these inputs, each of a single stratum, are stated on both sides."""
        expanded_inputs = {**self.expanded["inputs"], **inputs}
        return Stratification(self.spec.with_inputs(inputs), {**self.expanded, "inputs": expanded_inputs})

    def written_forms(self, scenario: Scenario) -> dict[str, Any]:
        """Return the written form of each expanded field. Whatever the scenario has changed since is left as it is."""
        written = {}
        for name, value in self.expanded.items():
            if getattr(scenario, name) == value:
                written[name] = getattr(self.spec, name)
        before = self.expanded["inputs"]
        changed = {name: value for name, value in scenario.inputs.items() if value != before.get(name)}
        return written | {"inputs": self.spec.with_inputs(changed).inputs}


class _InputValues(dict[str, float]):
    """Values by name, in which a name that covers several strata gives their total, or for a parameter their mean."""

    model: Model

    def __missing__(self, name: str) -> float:
        part = find_part(name, self.model.families, self.model.strata)
        if part is None or part.members[0] not in self:
            raise KeyError(name)
        numbers = [self[member] for member in part.members]
        if part.members[0] in self.model.compartments:
            return math.fsum(numbers)
        return numbers[0] if len(set(numbers)) == 1 else math.fsum(numbers) / len(numbers)


@dataclass(frozen=True, kw_only=True)
class Scenario(ScenarioBase):
    """Everything that a run needs, with an input for each parameter and compartment of each stratum."""

    model: Model
    held: Moment | None = None
    warnings: tuple[str, ...] = field(default=(), compare=False)
    stratification: Stratification | None = field(default=None, compare=False, repr=False)

    @cached_property
    def spec(self) -> ScenarioSpec:
        """This scenario as it would be written.

        It is derived rather than stored, so that it reflects any field that `dataclasses.replace` has changed.
        """
        written = self.stratification.written_forms(self) if self.stratification else {}
        # A fit to dated data may settle the time unit. No other change to the expanded model is written.
        model = replace(self.model.spec, time_unit=self.model.time_unit)
        return ScenarioSpec(**self.shared_fields(model=model, **written))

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
        """Return a graph node for each input. Those `given` replace its value, or multiply it if `relative`."""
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
        values = _InputValues({name: graph.constants[scope[name]] for name in self.inputs})
        values.model = self.model
        return values

    def number(self, expression: Expression) -> float:
        """Evaluate an expression of the scenario's inputs."""
        if len(expression.code) == 1 and not expression.names:
            return float(expression.code[0][1])
        graph = Graph()
        scope = {name: graph.number(self.values[name]) for name in expression.names}
        return graph.constants[graph.build(expression, scope)]

    @cached_property
    def start(self) -> float:
        """The time at which the run starts."""
        return self.number(self.start_expression)

    def require_horizon(self) -> Expression:
        """Return the horizon's expression, or raise an InputError if the scenario has none."""
        if self.horizon_expression is None:
            place = Place(str(self.files[0])) if self.files else None
            remedy = "Add its length, such as `horizon: 20`, or its `end`. On the command line, --set horizon=20."
            raise InputError("a run needs a horizon.", remedy, place)
        return self.horizon_expression

    @cached_property
    def horizon(self) -> float:
        """The length of the run. One that is given in months or years from a date follows the calendar."""
        written = self.require_horizon()
        length = self.number(written)
        if written.has_unit and self.date_calendar and math.isfinite(length) and length > 0:
            return float(repeated(self.date_calendar, self.start, length, 1)[0]) - self.start
        return length

    @cached_property
    def end(self) -> float:
        """The time at which the run ends."""
        return self.number(self.end_expression) if self.end_expression else self.start + self.horizon

    def at_end(self) -> Scenario:
        """Return this scenario held as it is when the run ends, for R0 and equilibria."""
        horizon = self.require_horizon()
        end = self.end_expression or compose("a + b", a=self.start_expression, b=horizon)
        if horizon.has_unit and not horizon.names:
            end = compose("a + b", a=self.start_expression, b=constant(self.horizon))
        return replace(self, held=Moment(end, ending=True))

    @property
    def instant(self) -> float:
        """A length of time that is too short to matter, and too long to be lost in rounding."""
        return max(1e-10 * self.horizon, 8 * math.ulp(self.end))

    @property
    def rounding(self) -> float:
        """The rounding error within which two times count as the same."""
        return 16 * math.ulp(max(abs(self.start), abs(self.end)))

    @property
    def just_before(self) -> float:
        """The offset before a time at which to read a left-hand limit."""
        return max(self.instant, 4 * self.rounding)

    @cached_property
    def series(self) -> dict[str, SeriesExpression]:
        """The parameters that are time series."""
        return {name: value for name, value in self.inputs.items() if isinstance(value, SeriesExpression)}

    @property
    def is_scheduled(self) -> bool:
        """Whether anything is set to change during a run."""
        return bool(self.interventions or self.model.events or self.series or self.model.has_switches)

    def before_start(self) -> Scenario:
        """Return the scenario that a burn-in runs: it has no events, and is held as it is just before the start."""
        no_moves = dict.fromkeys(self.model.event_totals, ())
        model = replace(self.model, events=(), flow_totals={**self.model.flow_totals, **no_moves})
        return replace(self, model=model, burn_in=None, held=Moment(self.start_expression, ending=True))

    def read_measure(self, text: str, place: Place | None = None) -> Measure:
        """Return the measure that a text such as peak:I names, or raise an InputError if this scenario lacks it."""
        return parse_measure(text, self.model, place, has_economics=self.economics is not None)

    def with_measures(self, measures: Iterable[Measure]) -> Scenario:
        """Return this scenario with any totals over strata that these measures need."""
        model = with_measures(self.model, measures)
        return self if model is self.model else replace(self, model=model)

    def window(self, item: Intervention) -> tuple[float, float]:
        """Return the times at which an intervention starts and stops."""
        first = self.number(item.start) if item.start else self.start
        return first, self.number(item.until) if item.until else math.inf

    @cached_property
    def dated(self) -> bool:
        """Whether the user wrote any date, and so wants dates back."""
        return any(expression.dated for expression in self.expressions)

    @property
    def date_calendar(self) -> Calendar | None:
        """The calendar that repeats follow. With no date written there is none, and a month is a twelfth of a year."""
        return self.calendar if self.dated else None

    @property
    def on_calendar(self) -> bool:
        """Whether each time has a date."""
        in_years = self.calendar.unit == "year" and FIRST_YEAR <= self.start <= LAST_YEAR
        return in_years or self.calendar.origin is not None

    def when(self, time: float) -> str:
        """Format a time as the user would write it: a date or a number."""
        if not math.isfinite(time):
            return "-"
        date = self.calendar.date(time) if self.dated else ""
        digits = 7 if time > 1000 else 6
        return date or f"{time + 0.0:.{digits}g}"  # adding 0.0 turns -0 into 0

    @cached_property
    def output_step(self) -> float:
        """The spacing of output rows. The default is a round number that gives a few hundred of them."""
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
            before_end = (starts < self.end - self.just_before).sum()
            return np.append(starts[: max(1, before_end)], self.end)
        steps = np.arange(max(1, math.ceil(rows - 1e-9)))
        return np.append(self.start + self.output_step * steps, self.end)

    def covered(self, name: str, place: Place | None = None) -> list[str]:
        """Return the inputs that a name stands for: itself, some of its strata, or none."""
        if name in self.inputs:
            return [name]
        part = find_part(name, self.model.families, self.model.strata, place)
        return part.members if part and part.members[0] in self.inputs else []

    def shares(self, name: str) -> dict[str, float]:
        """Return the share of a value that each input covered by a name gets.

        Every stratum of a parameter gets all of it. A count is divided in proportion to the initial values.
        """
        members = self.covered(name)
        if len(members) < 2 or members[0] in self.model.parameters:
            return dict.fromkeys(members, 1.0)
        if not self.values[name] > 0:
            cause = f"{name} starts empty in all {len(members)} of its strata, so a total cannot be shared among them."
            raise InputError(cause, f"Name one stratum, such as {members[0]}.")
        return {member: self.values[member] / self.values[name] for member in members}

    def range_of(self, name: str) -> tuple[float, float]:
        """Return the least and greatest values that a parameter or initial condition may take."""
        members = self.covered(name)
        parameter = self.model.parameters.get(members[0] if members else name)
        if parameter:
            return parameter.low, parameter.high
        return (-math.inf if self.model.may_be_negative(name) else 0.0), math.inf

    def require_counts(self, what: str) -> None:
        """Raise an InputError if a compartment may be negative. `what` is the analysis that cannot allow that."""
        if self.model.signed:
            remedy = "If it is never negative, leave `signed` out. `export --to yaml` gives an SBML model to edit."
            raise InputError(f"{what} needs counts, and {min(self.model.signed)} is `signed`.", remedy)

    def require_input(self, name: str, place: Place | None = None) -> None:
        """Raise an InputError unless the name is a parameter or initial condition that has one value to vary."""
        members = self.covered(name, place)
        model = self.model.spec
        if not members and model.strata and "." in name and stem(name) in self.inputs:
            model.strata.pick(stem(name), (), name.split(".")[1:], place)  # raises: it has no such dimension
        if not members:
            remedy = choices(name, [*model.parameters, *model.compartments], "parameters and compartments")
            raise InputError(f"the model '{model.name}' has no parameter or compartment '{name}'.", remedy, place)
        if any(member in self.series for member in members):
            remedy = "Give a knot's value a name, as in {series: {2015: 0.4, 2020: c2020}}, and vary that parameter."
            raise InputError(f"{name} is a series, which has no one value to vary.", remedy, place)

    def pooling_warnings(self, names: Iterable[str]) -> list[str]:
        """Return warnings for names that are varied as one number although their strata differ.

        Two totals that cover the same compartment raise an InputError.
        """
        found = []
        covered_by: dict[str, str] = {}
        for name in names:
            members = self.covered(name)
            if members[0] in self.model.compartments:
                for member in members:
                    if covered_by.setdefault(member, name) != name:
                        raise InputError(f"{covered_by[member]} and {name} both cover {member}.", "Keep one of them.")
                if sum(share > 0 for share in self.shares(name).values()) > 1:
                    found.append(f"{name} is a total, which is shared among its strata as their initial values are.")
            elif len({self.values[member] for member in members}) > 1:
                found.append(
                    f"{name} differs by stratum, and here all {len(members)} take one value. To keep their "
                    f"differences, vary a factor that multiplies it, or one stratum such as {members[0]}."
                )
        return found

    def with_values(self, values: Mapping[str, float]) -> Scenario:
        """Return a copy with some inputs fixed at numbers. Whatever depends on them follows."""
        fixed: dict[str, Expression] = {}
        for name in widest_first(self, values):
            shares = self.shares(name) or {name: 1.0}
            fixed |= {member: constant(values[name] * share) for member, share in shares.items()}
        for name in fixed.keys() & self.inputs:
            if self.inputs[name].dated:  # a new value for the scenario's only date must not take it off the calendar
                fixed[name] = replace(fixed[name], dated=True)
        return replace(
            self,
            inputs={**self.inputs, **fixed},
            uncertainty={name: distribution for name, distribution in self.uncertainty.items() if name not in values},
            stratification=self.stratification and self.stratification.with_inputs(fixed),
        )


def widest_first(scenario: Scenario, names: Iterable[str]) -> list[str]:
    """Sort names by how many strata they cover, so that gamma.f is applied after gamma and overrides it."""
    return sorted(names, key=lambda name: -len(scenario.covered(name)))


_AnyScenario = TypeVar("_AnyScenario", Scenario, ScenarioSpec)


def with_span(scenario: _AnyScenario, span: Mapping[str, Expression]) -> _AnyScenario:
    """Return a copy with the `start`, `horizon`, `end`, `output_step` and `burn_in` that `span` gives.

    A horizon replaces an end, and an end replaces a horizon. An end stays where it is when the start moves.
    """
    start = span.get("start", scenario.start_expression)
    end = None if "horizon" in span else span.get("end", scenario.end_expression)
    horizon = compose("a - b", a=end, b=start) if end else span.get("horizon", scenario.horizon_expression)
    burn_in = span.get("burn_in", scenario.burn_in)
    return replace(
        scenario,
        start_expression=start,
        end_expression=end,
        horizon_expression=horizon,
        output_step_expression=span.get("output_step", scenario.output_step_expression),
        burn_in=None if burn_in == constant(0) else burn_in,
    )
