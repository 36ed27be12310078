"""A scenario as graph nodes: the one description that every solver and analysis works from."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from syphsim.arrays import Array
from syphsim.expr import inspection, matrices
from syphsim.expr.expression import TIME as TIME_NAME
from syphsim.expr.expression import Expression, constant
from syphsim.expr.graph import LONG_SCHEDULE, ONE, STATE, TIME, VALUE, ZERO, Graph
from syphsim.expr.matrices import MatrixProgram
from syphsim.expr.operations import Op
from syphsim.expr.parser import stem
from syphsim.expr.program import Program
from syphsim.model.events import Jump, build_jump, memory_names, remembered
from syphsim.model.interventions import NEVER, Interventions, Remembered
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.model.model import Flow, Role
from syphsim.model.scenario import Moment, Scenario, Solver, widest_first
from syphsim.model.schedule import Schedule

ECONOMICS_START = "the start of the economics"  # a name that no user can write


class Dynamics:
    """A scenario compiled to graph nodes. The inputs in `varied` stay open, and all others are folded in as numbers.

    With `relative`, each value multiplies its input and does not replace it. Without `interventions`, parameters keep
    their first values, or those of the time at which the scenario is `held`. Only what is neither has events.

    The graph's memory is named by `memory`: what events have set, and then an input for each event's total.
    Those `pulses` are always 0. They only show where an event's total stands in what is integrated.
    """

    longest_chain: float = LONG_SCHEDULE
    """More interventions on one parameter than this are arranged as a tree."""

    def __init__(
        self, scenario: Scenario, varied: Sequence[str] = (), *, interventions: bool = True, relative: bool = False
    ) -> None:
        model = self.model = scenario.model
        self.scenario, self.varied, self.relative = scenario, tuple(varied), relative
        self.names = list(model.compartments)
        self.size = len(self.names)
        self.index = {name: position for position, name in enumerate(self.names)}
        self.infected = [self.index[name] for name in model.infected]
        self._infected = set(self.infected)
        self.nominal = np.array([1.0 if relative else scenario.values[name] for name in varied])

        has_events = interventions and not scenario.held
        counted = [*model.event_totals, *scenario.costed_events]
        self.memory = [*remembered(model), *counted] if has_events else []
        graph = self.graph = Graph(self.size, len(varied), len(self.memory))
        self.pulses = dict.fromkeys(counted, ZERO)
        self.pulses.update(zip(counted, graph.memory[len(remembered(model)) :], strict=False))
        given = self._given()
        self.base = scenario.resolve(graph, given, relative)
        self.initial = [self.base[name] for name in self.names]

        frozen_at = None if interventions or scenario.held else graph.build(scenario.start_expression, self.base)
        self.schedule = Schedule(scenario, graph, frozen_at)
        self.scope = {TIME_NAME: graph.time, **dict(zip(self.names, graph.states, strict=True))}
        self.scope |= {name: self.base[name] for name in model.parameters}
        self.unscaled: dict[str, int] = {}
        if frozen_at is None and scenario.is_scheduled:
            self._schedule_parameters(given)
        self.scope |= dict(zip(remembered(model), graph.memory, strict=False))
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
        self.jumps = [build_jump(self, event) for event in model.events] if has_events else []
        if scenario.held:
            self._hold(scenario.held)

    @classmethod
    def before_the_start(cls, scenario: Scenario, varied: Sequence[str] = ()) -> Dynamics:
        """Return the system that a burn-in runs. Its horizon is 1, and its solver the default."""
        held = replace(scenario.before_start(), horizon_expression=constant(1), end_expression=None, solver=Solver())
        return cls(held, varied)

    @cached_property
    def burn_in_system(self) -> Dynamics:
        """The same for this system's own scenario."""
        return Dynamics.before_the_start(self.scenario, self.varied)

    def _given(self) -> dict[str, int]:
        """The node for each input that a varied name covers."""
        scenario, graph, given = self.scenario, self.graph, dict[str, int]()
        nodes = dict(zip(self.varied, graph.values, strict=True))
        for name in widest_first(scenario, nodes):
            if self.relative:
                members = set(scenario.covered(name))  # one that is written in terms of another follows it already
                leading = (member for member in members if members.isdisjoint(scenario.inputs[member].names))
                given |= {member: graph.mul(given.get(member, ONE), nodes[name]) for member in sorted(leading)}
            else:
                given |= {m: graph.mul(graph.number(share), nodes[name]) for m, share in scenario.shares(name).items()}
        return given

    def _schedule_parameters(self, given: Mapping[str, int]) -> None:
        """Put each parameter's value over time in the scope, after those that it is written in terms of."""
        scenario, graph = self.scenario, self.graph
        names = [name for name in scenario.order if name in self.model.parameters]

        def own(name: str, scope: Mapping[str, int]) -> int:
            written = scenario.inputs[name]
            if not written.names or (name in given and not self.relative):
                return self.base[name]
            node = graph.build(written, scope, self.schedule.switch)
            return graph.mul(node, given.get(name, ONE))

        untouched = dict(self.scope)
        for name in names if scenario.series else ():
            untouched[name] = own(name, untouched)
        changes = Interventions(scenario, self.schedule, self.base, untouched, self.longest_chain)
        known = {**self.base, **dict(zip(self.memory, graph.memory, strict=True))}
        for name in names:
            value, since = memory_names(name)
            event = Remembered(known[value], known[since]) if value in known else None
            self.unscaled[name] = changes.replaced(name, own(name, self.scope), event)
            self.scope[name] = changes.scaled(name, self.unscaled[name])

    def _hold(self, moment: Moment) -> None:
        graph = self.graph
        time = graph.build(moment.time, self.base)
        phase = graph.sub(time, graph.number(self.scenario.instant)) if moment.ending else time
        tables: list[dict[Any, int]] = [self.scope, self.rates, *self.changes.values()]
        nodes = [*self.derivatives, *self.new_infections, *(node for table in tables for node in table.values())]
        held = graph.rewritten(nodes, {graph.time: time, graph.phase: phase})
        for table in tables:
            table.update({key: held.get(node, node) for key, node in table.items()})
        self.schedule.clear()
        self.derivatives = [held.get(node, node) for node in self.derivatives]
        self.new_infections = [held.get(node, node) for node in self.new_infections]

    def with_derivatives(self, derivatives: list[int]) -> Dynamics:
        """Return the same compartments and graph under other equations."""
        other = copy.copy(self)
        other.derivatives = derivatives
        for name, member in vars(Dynamics).items():
            if isinstance(member, cached_property):
                vars(other).pop(name, None)
        return other

    def numbers(self, nodes: Sequence[int], time: float = 0.0) -> list[float]:
        """Return what nodes that use no compartment come to, at the scenario's own values."""
        if all(node in self.graph.constants for node in nodes):
            return [self.graph.constants[node] for node in nodes]
        return Program(self.graph, nodes)(values=self.nominal, time=time).tolist()

    def build(self, expression: Expression) -> int:
        """Return the node of an expression in the model's compartments, parameters and definitions."""
        return self.graph.build(expression, self.scope, self.schedule.switch)

    def _net_change(self, flow: Flow) -> dict[int, int]:
        """What one firing does to each compartment. One that is taken and given back drops out."""
        graph = self.graph
        change = {self.index[name]: self.build(weight) for name, weight in flow.targets.items()}
        for name, weight in flow.sources.items():
            change[self.index[name]] = graph.sub(change.get(self.index[name], ZERO), self.build(weight))
        return {index: node for index, node in change.items() if node != ZERO}

    def ends(self, flow: Flow) -> tuple[list[int], list[int]]:
        """Return the compartments that a flow empties and those that it fills, on balance."""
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
        return not self._infected.isdisjoint(filled) and self._infected.isdisjoint(emptied)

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
        """Return the node that `total:name` integrates."""
        if name in self.rates:
            return self.rates[name]
        if name in self.pulses:
            return self.pulses[name]
        if name in self.model.flow_totals:
            return self.graph.total(map(self.integrand, self.model.flow_totals[name]))
        if name.startswith(f"{NEW_INFECTIONS}.") and name not in self.scope:
            return self.new_infections[self.index[name.partition(".")[2]]]
        if name == NEW_INFECTIONS and name not in self.model.variables:
            return self.graph.total(self.new_infections)
        return self.scope[name]

    def observed(self, expression: Expression) -> int:
        """Return the node of an expression that may also name flows, as data do. Any switch in t joins the schedule."""
        scope = {name: self._observed_name(name) for name in expression.names}
        return self.graph.build(expression, scope, self.schedule.switch)

    def _observed_name(self, name: str) -> int:
        if name == ECONOMICS_START and (terms := self.scenario.economics):
            return self.graph.build(terms.start or self.scenario.start_expression, self.base)
        return self.scope[name] if name in self.scope else self.integrand(name)

    def initial_state(self, values: Array | None = None) -> Array:
        """Return the initial conditions, before any burn-in. With `values`, there is a column for each member."""
        return self._initial(values=self.nominal if values is None else values)

    @cached_property
    def _initial(self) -> Program:
        return Program(self.graph, self.initial)

    @cached_property
    def field(self) -> Program:
        """The right-hand side of the equations."""
        return Program(self.graph, self.derivatives)

    @cached_property
    def jacobian(self) -> MatrixProgram:
        """The Jacobian of the right-hand side, with respect to the compartments."""
        return matrices.jacobian(self.graph, self.derivatives, self.graph.states)

    @cached_property
    def gross(self) -> Program:
        """All that enters and leaves each compartment, without the signs."""
        return Program(self.graph, inspection.gross(self.graph, self.derivatives))

    @cached_property
    def floors(self) -> Array:
        """The least that each compartment can be: 0, unless it is signed."""
        return np.array([-np.inf if self.model.may_be_negative(name) else 0.0 for name in self.names])

    @cached_property
    def occupied(self) -> list[int]:
        """The compartments that do not stay exactly empty."""
        filled = [index for index, node in enumerate(self.initial) if node != ZERO]
        filled += [index for jump in self.jumps for index in jump.after]
        return inspection.ever_occupied(self.graph, self.derivatives, filled)

    @cached_property
    def dead_ends(self) -> list[int]:
        """Compartments on which no rate depends. They may hold people, or be counters: `Pathways` tells which."""
        used = set(self.graph.states_used(self.derivatives))
        return [index for index in range(self.size) if index not in used]

    def declared(self, *roles: Role) -> set[int]:
        """Return the compartments that are given one of these roles."""
        given = self.model.roles
        return {index for index, name in enumerate(self.names) if given and given.get(stem(name)) in roles}

    @property
    def depends_on_time(self) -> bool:
        """Whether any rate or trigger uses t, so that the system is not autonomous."""
        return self.graph.uses([*self.derivatives, *self.rates.values(), *(jump.level for jump in self.jumps)], TIME)

    @property
    def has_periodic_trigger(self) -> bool:
        """Whether a trigger has a sine or cosine of a count, which can turn and turn back while the count is smooth."""
        graph = self.graph
        operations = graph.operations(jump.level for jump in self.jumps)
        return any(graph.nodes[node][0] in (Op.SIN, Op.COS) and graph.depends[node] & STATE for node in operations)

    @property
    def span_varies(self) -> bool:
        """Whether the start or the horizon follows a varied input."""
        spans = (self.scenario.start_expression, self.scenario.horizon_expression)
        return self.graph.uses((self.graph.build(span, self.base) for span in spans if span), VALUE)

    def edges(self, values: Array | None = None) -> Array:
        """Return the start, the schedule's edges and the end. With `values`, there is a column for each member."""
        return self.schedule.times(self.nominal[:, None])[:, 0] if values is None else self.schedule.times(values)

    @property
    def blank_memory(self) -> Array:
        """The memory as it is before any event."""
        memory = np.zeros(len(self.memory))
        if self.memory:
            memory[: len(remembered(self.model))] = [1.0, NEVER] * len(self.model.set_by_events)
        return memory

    def impulses(self, jump: Jump, integrands: Sequence[int]) -> list[int]:
        """Return what an event adds to each node's integral: its value with the event's totals, less that without."""
        with_event = self.graph.substitute(integrands, jump.pulses)
        return [self.graph.sub(*pair) for pair in zip(with_event, integrands, strict=True)]
