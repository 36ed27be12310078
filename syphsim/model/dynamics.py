"""A scenario as graph nodes: the one description that every solver and analysis works from."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from syphsim.algebra import calculus
from syphsim.algebra.expression import TIME as TIME_NAME
from syphsim.algebra.expression import Expression
from syphsim.algebra.graph import TIME, VALUE, ZERO, Graph
from syphsim.algebra.operations import Op
from syphsim.algebra.program import MatrixProgram, Program
from syphsim.arrays import Array
from syphsim.model.interventions import Schedule
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.model.model import Flow
from syphsim.model.scenario import Moment, Scenario


class Dynamics:
    """The inputs in `varied` stay open as the graph's values. All others are folded in as numbers.

    With `relative`, each value multiplies its input and does not replace it. Without `interventions`,
    parameters keep their first values, or those of the time at which the scenario is `held`.
    """

    def __init__(
        self, scenario: Scenario, varied: Sequence[str] = (), *, interventions: bool = True, relative: bool = False
    ) -> None:
        model = self.model = scenario.model
        self.scenario, self.varied, self.relative = scenario, tuple(varied), relative
        self.names = list(model.compartments)
        self.size = len(self.names)
        self.index = {name: position for position, name in enumerate(self.names)}
        self.infected = [self.index[name] for name in model.infected]
        self.nominal = np.array([1.0 if relative else scenario.values[name] for name in varied])
        graph = self.graph = Graph(self.size, len(varied))
        given = dict(zip(varied, graph.values, strict=True))
        self.base = scenario.resolve(graph, given, relative)
        self.initial = [self.base[name] for name in self.names]

        self.schedule = Schedule(scenario, graph, self.base)
        self.scope = {TIME_NAME: graph.time, **dict(zip(self.names, graph.states, strict=True))}
        for name in scenario.order:
            if name in model.parameters:
                self.scope[name] = self.base[name]
                if scenario.interventions and (interventions or scenario.held):
                    own = self.base[name] if name in given else graph.build(scenario.inputs[name], self.scope)
                    self.scope[name] = self.schedule.apply(name, own)
        if scenario.held:
            self._hold(scenario.held)
        for name, expression in model.definitions.items():
            self.scope[name] = self.build(expression)

        self.rates = {flow.name: self.build(flow.rate) for flow in model.flows}
        self.changes = {flow.name: self._net_change(flow) for flow in model.flows}
        self.infection_flows = [flow.name for flow in model.flows if self._infects(flow)]
        if model.equations:
            self.derivatives = [self.build(model.equations[name]) for name in self.names]
            incidence = model.new_infections
            self.new_infections = [self.build(incidence[name]) if name in incidence else ZERO for name in self.names]
        else:
            self.derivatives = self._summed(self.rates, range(self.size))
            self.new_infections = self._summed(self.infection_flows, self.infected, gains_only=True)

    def _hold(self, moment: Moment) -> None:
        graph = self.graph
        time = graph.build(moment.time, self.base)
        phase = graph.sub(time, graph.number(self.scenario.instant)) if moment.ending else time
        held = graph.substitute(list(self.scope.values()), {graph.time: time, graph.phase: phase})
        self.scope = dict(zip(self.scope, held, strict=True))

    def with_derivatives(self, derivatives: list[int]) -> Dynamics:
        """The same compartments and graph under other equations."""
        other = copy.copy(self)
        other.derivatives = derivatives
        for name, member in vars(Dynamics).items():
            if isinstance(member, cached_property):
                vars(other).pop(name, None)
        return other

    def numbers(self, nodes: Sequence[int], time: float = 0.0) -> list[float]:
        """What nodes that use no compartment come to, at the scenario's own values."""
        if all(node in self.graph.constants for node in nodes):
            return [self.graph.constants[node] for node in nodes]
        return Program(self.graph, nodes)(values=self.nominal, time=time).tolist()

    def build(self, expression: Expression) -> int:
        return self.graph.build(expression, self.scope)

    def _net_change(self, flow: Flow) -> dict[int, int]:
        """What one firing does to each compartment. One that is taken and given back drops out."""
        graph = self.graph
        change = {self.index[name]: self.build(weight) for name, weight in flow.targets.items()}
        for name, weight in flow.sources.items():
            change[self.index[name]] = graph.sub(change.get(self.index[name], ZERO), self.build(weight))
        return {index: node for index, node in change.items() if node != ZERO}

    def ends(self, flow: Flow) -> tuple[list[int], list[int]]:
        """The compartments that a flow empties and those that it fills, on balance."""
        change = self.changes[flow.name]
        filled = [index for index in change if self._gains(flow, index)]
        return [index for index in change if index not in filled], filled

    def _gains(self, flow: Flow, index: int) -> bool:
        name = self.names[index]
        if name in flow.sources and name in flow.targets:
            return self.scenario.number(flow.targets[name]) > self.scenario.number(flow.sources[name])
        return name in flow.targets

    def _infects(self, flow: Flow) -> bool:
        if flow.new_infection is not None:
            return flow.new_infection
        emptied, filled = self.ends(flow)
        return any(index in self.infected for index in filled) and not any(index in self.infected for index in emptied)

    def _summed(self, flows: Iterable[str], rows: Iterable[int], gains_only: bool = False) -> list[int]:
        graph, wanted, chosen = self.graph, set(rows), set(flows)
        parts: list[list[int]] = [[] for _ in self.names]
        for flow in self.model.flows:
            for index, weight in self.changes[flow.name].items():
                if flow.name in chosen and index in wanted:
                    if self._gains(flow, index):
                        parts[index].append(graph.mul(weight, self.rates[flow.name]))
                    elif not gains_only:
                        loss = graph.mul(graph.apply(Op.NEG, weight), self.rates[flow.name])
                        parts[index].append(graph.apply(Op.NEG, loss))
        return [graph.total(part) for part in parts]

    def integrand(self, name: str) -> int:
        """The node that `total:name` integrates."""
        if name in self.rates:
            return self.rates[name]
        if name == NEW_INFECTIONS and name not in self.model.variables:
            return self.graph.total(self.new_infections)
        return self.scope[name]

    def observed(self, expression: Expression) -> int:
        """An expression that may also name flows, as data observe them."""
        scope = {name: self.scope[name] if name in self.scope else self.integrand(name) for name in expression.names}
        return self.graph.build(expression, scope)

    def initial_state(self, values: Array | None = None) -> Array:
        return self._initial(values=self.nominal if values is None else values)

    @cached_property
    def _initial(self) -> Program:
        return Program(self.graph, self.initial)

    @cached_property
    def field(self) -> Program:
        return Program(self.graph, self.derivatives)

    @cached_property
    def jacobian(self) -> MatrixProgram:
        return MatrixProgram(self.graph, calculus.gradients(self.graph, self.derivatives, self.graph.states), self.size)

    @cached_property
    def gross(self) -> Program:
        """All that enters and leaves each compartment, without the signs."""
        return Program(self.graph, calculus.gross(self.graph, self.derivatives))

    @cached_property
    def occupied(self) -> list[int]:
        """The compartments that do not stay exactly empty."""
        filled = [index for index, node in enumerate(self.initial) if node != ZERO]
        return calculus.ever_occupied(self.graph, self.derivatives, filled)

    @cached_property
    def counters(self) -> list[int]:
        """Compartments on which no rate depends, such as a count of deaths."""
        used = set(self.graph.states_used(self.derivatives))
        return [index for index in range(self.size) if index not in used]

    @property
    def depends_on_time(self) -> bool:
        return self.graph.uses([*self.derivatives, *self.rates.values()], TIME)

    @property
    def span_varies(self) -> bool:
        """Whether the start or the horizon follows a varied input."""
        spans = (self.scenario.start_expression, self.scenario.horizon_expression)
        return self.graph.uses((self.graph.build(span, self.base) for span in spans if span), VALUE)

    def edges(self, values: Array | None = None) -> Array:
        """The start, each intervention's edges in order, and the end: a row each, a column for each member."""
        start, end = self.scenario.start, self.scenario.end
        inner = np.clip(self._edges(values=self.nominal if values is None else values), start, end)
        bounds = np.multiply.outer([start, end], np.ones(inner.shape[1:]))
        return np.sort(np.concatenate([bounds, inner]), axis=0)

    @cached_property
    def _edges(self) -> Program:
        return Program(self.graph, self.schedule.edges)
