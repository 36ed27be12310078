"""A scenario with strata as a flat one, which is all that any solver or analysis sees."""

from __future__ import annotations

import graphlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

from syphsim import limits
from syphsim.errors import InputError, listing
from syphsim.expr.expression import Expression, compose, constant, total
from syphsim.expr.parser import stem
from syphsim.io.strata.flows import FlowExpansion
from syphsim.io.strata.spreading import NOBODY, PEOPLE, Degree, Spreader, is_count
from syphsim.io.strata.unmoved import roles_under_moves
from syphsim.io.strata.value import Value
from syphsim.model.model import NEW_INFECTIONS, Event, Flow, Model, Parameter, Role
from syphsim.model.scenario import EQUILIBRIUM, Intervention, Scenario
from syphsim.model.strata import ByStratum, Family, dotted
from syphsim.model.totals import leading_flows, with_totals


def expand(written: Scenario, warnings: list[str]) -> Scenario:
    """The scenario with every name written out for each stratum."""
    roles = roles_under_moves(written, lambda unmoved: expand(unmoved, []), warnings)
    return _Expansion(written, roles, warnings).scenario()


def one_number(model: Model, expression: Expression, what: str, totals: bool = False) -> Expression:
    """Arithmetic as a user wrote it, over the names of an expanded model. With `totals` it may also name flows."""
    if not model.strata or not expression.names:
        return expression
    spreader, written = Spreader(model.strata), model.written or model
    for name in dict.fromkeys(map(stem, expression.names)):
        is_flow = totals and name not in (*written.parameters, *written.variables)
        family = (model.flow_families if is_flow else model.families).get(name) or Family((), {name: {}})
        if name in (*written.parameters, *written.variables) or name not in (
            *model.strata.axes,
            *model.strata.dimension_of,
        ):
            counts = family.has_total and name not in written.parameters
            spreader.declare(name, family, PEOPLE if counts else NOBODY, name in written.parameters)
    return Value(spreader, expression, totals=totals).within((), what, "one number").at({})


class _Expansion:
    def __init__(self, written: Scenario, roles: Mapping[str, Role], warnings: list[str]) -> None:
        self._written, self._strata = written, written.model.strata
        self._model = replace(written.model, roles=roles)
        self._spreader, self._warnings = Spreader(self._strata), warnings
        self._families: dict[str, Family] = {}
        self._definitions: dict[str, Expression] = {}
        self._unshown: set[str] = set()

    def scenario(self) -> Scenario:
        written = self._written
        self._declare_compartments()
        flows = FlowExpansion(self._model, self._spreader, self._families, self._warnings)
        self._declare_parameters()
        self._define()
        model = self._flat_model(flows)
        inputs = self._inputs(model)
        parameters = {name: replace(parameter, value=inputs[name]) for name, parameter in model.parameters.items()}
        model = replace(model, parameters=parameters)
        summed = [
            name for name, family in model.families.items() if family.has_total and name not in self._model.parameters
        ]
        times = {key: self._time(getattr(written, key)) for key in _SPANS}
        model = _with_incidence(with_totals(model, summed, model.flow_families))
        return replace(
            written,
            model=replace(model, events=tuple(self._with_test(event, model) for event in model.events)),
            inputs=inputs,
            interventions=tuple(map(self._intervention, written.interventions)),
            written=written,
            **times,  # type: ignore[arg-type]
        )

    def _declare(self, name: str, axes: Sequence[str], degree: Degree, has_total: bool = True) -> Family:
        family = Family(
            tuple(axes), {dotted(name, stratum): stratum for stratum in self._strata.every(axes)}, has_total
        )
        self._families[name] = family
        self._spreader.declare(name, family, degree, name in self._model.parameters)
        return family

    def _declare_compartments(self) -> None:
        dimensions = self._model.dimensions
        count = sum(self._spreader.size(dimensions[name]) for name in self._model.compartments)
        if count > limits.COMPARTMENTS:
            sizes = " x ".join(f"{len(levels)} {name}" for name, levels in self._strata.levels.items())
            cause = f"the strata ({sizes}) make {count:,} compartments, and the limit is {limits.COMPARTMENTS:,}."
            remedy = "Use fewer levels, or give the compartments that need fewer dimensions their own `by`."
            raise InputError(cause, remedy, self._strata.place)
        for name in self._model.compartments:
            self._declare(name, dimensions[name], PEOPLE if dimensions[name] else PEOPLE[::-1])

    def _declare_parameters(self) -> None:
        """A parameter has the dimensions that it is given, and those of the parameters that it is written in."""
        model, inputs = self._model, self._written.inputs
        whole = {name: inputs.get(name) for name in model.parameters}
        needs = {
            name: {stem(used) for used in (value.names if value else ())} & whole.keys() - {name}
            for name, value in whole.items()
        }
        try:
            order = list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError as error:
            cause = f"these values are defined by each other: {listing(error.args[1])}."
            raise InputError(cause, "Give one of them a number.", inputs[error.args[1][0]].place) from None
        for name in order:
            value, place = whole[name], model.parameters[name].place
            axes = {*model.dimensions.get(name, ()), *(value.by if isinstance(value, ByStratum) else ())}
            if value and name in map(stem, value.names):
                self._declare(name, self._strata.ordered(axes), NOBODY)
            axes |= Value(self._spreader, value).axes if value else set()
            self._spreader.require_room(axes, 1, place)
            self._declare(name, self._strata.ordered(axes), NOBODY)

    def _keep_hoisted(self) -> None:
        self._definitions |= self._spreader.hoisted
        self._unshown |= self._spreader.hoisted.keys()
        self._spreader.hoisted.clear()

    def _define(self) -> None:
        for name, formula in self._model.definitions.items():
            value = Value(self._spreader, formula, hoist=True)
            axes = self._strata.ordered(value.axes)
            value.within(axes, name, "")
            self._keep_hoisted()
            family = self._declare(name, axes, value.degree, is_count(axes, value.degree))
            if axes and formula.code and formula.code[-1][0] in ("min", "max"):
                self._spreader.choices[name] = formula.code
            self._definitions |= {member: value.at(stratum) for member, stratum in family.members.items()}
            if not set(axes) <= self._strata.levels.keys():
                self._unshown |= family.members.keys()

    def _members(self, key: str, expression: Expression | None = None) -> tuple[list[str], tuple[str, ...]]:
        """What a name with levels covers, and the dimensions that it leaves open."""
        name, *levels = key.split(".")
        family = self._families[name]
        picked = self._strata.pick(name, family.axes, levels, expression.place if expression else self._strata.place)
        return family.within(picked), tuple(axis for axis in family.axes if axis not in picked)

    def _assigned(
        self, entries: Mapping[str, Expression], what: str, hoist: bool = False, inflows: bool = False
    ) -> dict[str, Expression]:
        """A value for each member that the keys cover. The last to cover one holds. `what` has {} for the key."""
        found: dict[str, Expression] = {}
        for key, written in reversed(list(entries.items())):
            members, open_axes = self._members(key, written)
            members, family = [member for member in members if member not in found], self._families[stem(key)]
            if not members:
                continue
            value = Value(self._spreader, written, hoist).within(family.axes, what.format(key), stem(key))
            if stem(key) in self._model.compartments:
                value.as_count(open_axes, what.format(key), self._warnings, inflows)
            found |= {member: value.at(family.members[member]) for member in members}
        return found

    def _flat(self, names: Sequence[str]) -> list[str]:
        return list(dict.fromkeys(member for name in names for member in self._members(name)[0]))

    def _flat_model(self, flows: FlowExpansion) -> Model:
        model = self._model
        compartments = {member: about for name, about in model.compartments.items() for member in self._flat([name])}
        parameters: dict[str, Parameter] = {
            member: parameter for name, parameter in model.parameters.items() for member in self._flat([name])
        }
        infected = self._flat(model.infected)
        flat_flows, moves = flows.flows(infected), flows.moves()
        equations = self._assigned(model.equations, "the equation of {}", hoist=True, inflows=True)
        if model.equations:
            self._require_all(
                compartments, equations, "there is no equation for {}.", next(iter(model.equations.values()))
            )
            equations = _with_moves({name: equations[name] for name in compartments}, moves)
        incidence = self._assigned(model.new_infections, "the new infections of {}", hoist=True)
        for name in incidence.keys() - set(infected):
            raise InputError(f"{name} is not infected.", "List it under `infected`.", incidence[name].place)
        self._keep_hoisted()
        events = tuple(self._event(event, flows) for event in model.events)
        dropped = [move.total for event in model.dropped_events for move in flows.transfers(event)]
        dropped += [event.name for event in model.dropped_events if not event.moves]
        healthy = model.disease_free
        return replace(
            model,
            compartments=compartments,
            infected=tuple(infected),
            parameters=parameters,
            definitions=self._definitions,
            flows=() if model.equations else (*flat_flows, *moves),
            equations=equations,
            new_infections={name: incidence[name] for name in compartments if name in incidence},
            disease_free=None if healthy is None else self._assigned(healthy, "the disease-free value of {}"),
            initial_conditions={},
            events=events,
            moves=(),
            written=self._written.model,
            families={name: family for name, family in self._families.items() if family.axes},
            flow_families=flows.families(with_moves=not model.equations),
            flow_totals=dict.fromkeys(dropped, ()),
            unshown=frozenset(self._unshown),
        )

    def _require_all(
        self, names: Mapping[str, object], given: Mapping[str, object], cause: str, near: Expression
    ) -> None:
        if missing := [name for name in names if name not in given]:
            raise InputError(cause.format(listing(missing, 6)), "Give one for every level.", near.place)

    def _inputs(self, model: Model) -> dict[str, Expression]:
        written = self._written.inputs
        counts = {key: value for key, value in written.items() if stem(key) in self._model.compartments}
        found = self._assigned({key: value for key, value in written.items() if key not in counts}, "the value of {}")
        for name, parameter in model.parameters.items():
            if name not in found:
                raise InputError(
                    f"the parameter '{name}' has no value.", "Give it one under `parameters`.", parameter.place
                )
        found |= self._assigned(counts, "the initial value of {}")
        return {name: found.get(name) or constant(0) for name in (*model.parameters, *model.compartments)}

    def _time(self, written: Expression | None) -> Expression | None:
        if written is None or written == EQUILIBRIUM:
            return written
        return Value(self._spreader, written).within((), f"the time '{written.text}'", "a time").at({})

    def _intervention(self, item: Intervention) -> Intervention:
        fixed, ramp = (self._assigned(entries, "the new value of {}") for entries in (item.set, item.ramp))
        for name in fixed.keys() & ramp.keys():
            raise InputError(
                f"{name} is both set and ramped.", "Use two interventions, with the `set` first.", item.place
            )
        scale: dict[str, Expression] = {}
        for key, written in item.scale.items():
            for name, factor in self._assigned({key: written}, "the scale of {}").items():
                scale[name] = compose("a*b", a=scale[name], b=factor) if name in scale else factor
        return replace(
            item, start=self._time(item.start), until=self._time(item.until), set=fixed, ramp=ramp, scale=scale
        )

    def _with_test(self, event: Event, model: Model) -> Event:
        """It comes last, since it may name the total of a flow."""
        if event.when is None:
            return event
        for name in map(stem, event.when.names):
            is_flow = name in (*leading_flows(model), NEW_INFECTIONS)
            if is_flow and name not in (*self._model.parameters, *self._model.variables):
                self._spreader.declare(name, model.flow_families.get(name) or Family((), {name: {}}), PEOPLE)
        test = Value(self._spreader, event.when, totals=True).within((), "the test", "an event")
        return replace(event, when=test.at({}))

    def _event(self, event: Event, flows: FlowExpansion) -> Event:
        at, every, until = (self._time(time) for time in (event.at, event.every, event.until))
        changed = self._assigned(event.set, "the new value of {}")
        return replace(event, at=at, every=every, until=until, moves=flows.transfers(event), set=changed)


_SPANS = ("start_expression", "horizon_expression", "end_expression", "output_step_expression", "burn_in")


def _with_incidence(model: Model) -> Model:
    """So that new_infections.adult is a total, of those that enter each infected compartment of adults."""
    members = {
        f"{NEW_INFECTIONS}.{name}": model.families[model.family_of[name]].members[name]
        if name in model.family_of
        else {}
        for name in model.infected
    }
    axes = model.strata.ordered(axis for stratum in members.values() for axis in stratum)
    if not axes or NEW_INFECTIONS in (*model.flow_names, *model.families, *model.definitions):
        return model
    return replace(model, flow_families={**model.flow_families, NEW_INFECTIONS: Family(axes, members)})


def _with_moves(equations: dict[str, Expression], moves: Sequence[Flow]) -> dict[str, Expression]:
    terms = {name: [equation] for name, equation in equations.items()}
    for move in moves:
        for name in move.sources:
            terms[name].append(replace(move.rate, code=(*move.rate.code, ("neg", 1))))
        for name in move.targets:
            terms[name].append(move.rate)
    return {name: replace(equations[name], code=total(parts).code) for name, parts in terms.items()}
