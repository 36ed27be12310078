"""A scenario: a model with its values, time span, solver, interventions and studies."""

from __future__ import annotations

import graphlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from syphsim import limits
from syphsim.algebra.expression import TIME, Expression, compose, constant
from syphsim.algebra.graph import Graph
from syphsim.arrays import Array
from syphsim.errors import InputError, Place, choices, listing
from syphsim.model.calendar import FIRST_YEAR, LAST_YEAR, Calendar
from syphsim.model.measures import Measure
from syphsim.model.model import Model

ADAPTIVE_METHODS = ("auto", "lsoda", "rk45", "rk23", "dop853", "radau", "bdf")
STOCHASTIC_METHODS = ("ssa", "tau-leap")
METHODS = (*ADAPTIVE_METHODS, "rk4", *STOCHASTIC_METHODS)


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

    @property
    def is_summed(self) -> bool:
        """Whether it is shown, and under least squares compared, as a running sum."""
        return self.kind in ("cumulative", "running-total")


@dataclass(frozen=True)
class FitPlan:
    bounds: Mapping[str, tuple[float, float]]
    data: tuple[DataSource, ...]

    @property
    def method(self) -> str:
        return " and ".join(dict.fromkeys(source.method for source in self.data))


@dataclass(frozen=True)
class Scenario:
    """Everything a run needs. `inputs` holds each parameter and initial condition, as arithmetic.

    Where the user gave an `end_expression`, the horizon is worked out from it.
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
        return {name: graph.constants[scope[name]] for name in self.inputs}

    def number(self, expression: Expression) -> float:
        graph = Graph()
        return graph.constants[graph.build(expression, {n: graph.number(self.values[n]) for n in expression.names})]

    @cached_property
    def start(self) -> float:
        return self.number(self.start_expression)

    def require_horizon(self) -> Expression:
        if self.horizon_expression is None:
            place = Place(str(self.files[0])) if self.files else None
            raise InputError("a run needs a horizon.", "Add its length, such as `horizon: 20`, or its `end`.", place)
        return self.horizon_expression

    @cached_property
    def horizon(self) -> float:
        return self.number(self.require_horizon())

    @cached_property
    def end(self) -> float:
        return self.number(self.end_expression) if self.end_expression else self.start + self.horizon

    def at_end(self) -> Scenario:
        """This scenario held as it is when the run ends, for R0 and equilibria."""
        end = self.end_expression or compose("a + b", a=self.start_expression, b=self.require_horizon())
        return replace(self, held=Moment(end, ending=True))

    @property
    def instant(self) -> float:
        """A length of time that is too short to matter, and too long to be lost in rounding."""
        return max(1e-10 * self.horizon, 8 * math.ulp(self.end))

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
        return [*filter(None, found), *self.model.formulas]

    @cached_property
    def dated(self) -> bool:
        """Whether the user wrote any date, and so wants dates back."""
        return any(expression.dated for expression in self.expressions)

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
        return np.append(self.start + self.output_step * np.arange(max(1, math.ceil(rows - 1e-9))), self.end)

    def range_of(self, name: str) -> tuple[float, float]:
        """The values that a parameter or initial condition may take."""
        parameter = self.model.parameters.get(name)
        return (parameter.low, parameter.high) if parameter else (0.0, math.inf)

    def require_input(self, name: str, place: Place | None = None) -> None:
        if name not in self.inputs:
            raise InputError(
                f"the model '{self.model.name}' has no parameter or compartment '{name}'.",
                choices(name, self.inputs, "parameters and compartments"),
                place,
            )

    def with_values(self, values: Mapping[str, float]) -> Scenario:
        """This scenario with some inputs fixed at numbers. Whatever depends on them follows."""
        uncertain = {name: spread for name, spread in self.uncertainty.items() if name not in values}
        fixed = {name: constant(value) for name, value in values.items()}
        return replace(self, inputs={**self.inputs, **fixed}, uncertainty=uncertain)
