"""Stratification: the one step from a `ScenarioSpec` to the `Scenario` that every solver and analysis gets."""

from __future__ import annotations

import graphlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from syphsim import limits
from syphsim.errors import InputError, collect_warnings, listing, warn
from syphsim.expr.expression import Expression, compose, constant, total
from syphsim.expr.inspection import reach
from syphsim.expr.parser import stem
from syphsim.io.strata.broadcast import CONSTANT_DEGREE, COUNT_DEGREE, Broadcaster, Degree, StratifiedValue, is_count
from syphsim.io.strata.flows import FlowExpansion, moved_compartments
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import NEW_INFECTIONS, Event, Flow, Model, ModelSpec, Role
from syphsim.model.scenario import EQUILIBRIUM, Intervention, Scenario, ScenarioSpec, Stratification
from syphsim.model.strata import ByStratum, Family, Stratum, dotted
from syphsim.model.structure.counters import NameHint, is_named_as_count, name_hint, summed_with
from syphsim.model.structure.pathways import Pathways
from syphsim.model.totals import leading_flows, with_totals
from syphsim.model.validity import check_values

_Entry = TypeVar("_Entry")
_TIME_FIELDS = ("start_expression", "horizon_expression", "end_expression", "output_step_expression", "burn_in")


def stratify(spec: ScenarioSpec) -> Scenario:
    """Return the scenario with every name written out for each stratum. One with no strata keeps its names."""
    if spec.model.strata:
        return _Stratifier(spec, _roles_under_moves(spec)).scenario()
    dropped_totals = {event.name: () for event in spec.model.dropped_events}
    model = Model(**spec.model.shared_fields(), spec=spec.model, flow_totals=dropped_totals)
    _require_values(model, spec.inputs)
    inputs = {name: spec.inputs[name] for name in (*model.parameters, *model.compartments)}
    return Scenario(**spec.shared_fields(model=model, inputs=inputs))


def expand_scalar(model: Model, expression: Expression, what: str, totals: bool = False) -> Expression:
    """Rewrite a user's expression for a single number in the names of the stratified model.

    With `totals`, a count or a flow stands for its total over strata. `what` names the expression in errors.
    """
    if not model.strata or not expression.names:
        return expression
    broadcaster = Broadcaster(model.strata)
    declared = {*model.spec.parameters, *model.spec.variables}
    for name in dict.fromkeys(map(stem, expression.names)):
        if name not in declared and (name in model.strata.axes or name in model.strata.dimension_of):
            continue
        families = model.flow_families if totals and name not in declared else model.families
        family = families.get(name) or Family((), {name: {}})
        is_parameter = name in model.spec.parameters
        degree = COUNT_DEGREE if family.has_total and not is_parameter else CONSTANT_DEGREE
        broadcaster.declare(name, family, degree, is_parameter)
    return StratifiedValue(broadcaster, expression, totals=totals).within((), what, "one number").at({})


def _require_values(model: Model, inputs: Collection[str]) -> None:
    for name, parameter in model.parameters.items():
        if name not in inputs:
            cause = f"the parameter '{name}' has no value."
            raise InputError(cause, "Give it one under `parameters`.", parameter.place)


class _Stratifier:
    """Declares compartments, parameters and definitions in turn, and then expands all that is written in them."""

    def __init__(self, spec: ScenarioSpec, roles: Mapping[str, Role]) -> None:
        self._spec = spec
        self._strata = spec.model.strata
        self._model = replace(spec.model, roles=roles)
        self._broadcaster = Broadcaster(self._strata)
        self._families: dict[str, Family] = {}
        self._definitions: dict[str, Expression] = {}
        self._unshown: set[str] = set()

    def scenario(self) -> Scenario:
        spec = self._spec
        self._declare_compartments()
        flows = FlowExpansion(self._model, self._broadcaster, self._families)
        self._declare_parameters()
        self._declare_definitions()
        model = self._expanded_model(flows)
        inputs = self._inputs(model)
        times = {name: self._time(getattr(spec, name)) for name in _TIME_FIELDS}

        parameters = {name: replace(parameter, value=inputs[name]) for name, parameter in model.parameters.items()}
        model = replace(model, parameters=parameters)
        counts = [name for name, family in model.families.items() if family.has_total]
        counts = [name for name in counts if name not in spec.model.parameters]
        model = _with_incidence(with_totals(model, counts, model.flow_families))
        model = replace(model, events=tuple(self._with_trigger(event, model) for event in model.events))

        expanded = {"inputs": inputs, "interventions": tuple(map(self._intervention, spec.interventions)), **times}
        fields = spec.shared_fields(model=model, **expanded)
        return Scenario(**fields, stratification=Stratification(spec, expanded))

    def _declare(self, name: str, axes: Sequence[str], degree: Degree, has_total: bool = True) -> Family:
        members = {dotted(name, stratum): stratum for stratum in self._strata.every(axes)}
        family = Family(tuple(axes), members, has_total)
        self._families[name] = family
        self._broadcaster.declare(name, family, degree, name in self._model.parameters)
        return family

    def _declare_compartments(self) -> None:
        dimensions = self._model.dimensions
        count = sum(self._broadcaster.size(dimensions[name]) for name in self._model.compartments)
        if count > limits.COMPARTMENTS:
            sizes = " x ".join(f"{len(levels)} {name}" for name, levels in self._strata.levels.items())
            cause = f"the strata ({sizes}) make {count:,} compartments, and the limit is {limits.COMPARTMENTS:,}."
            remedy = "Use fewer levels, or give the compartments that need fewer dimensions their own `by`."
            raise InputError(cause, remedy, self._strata.place)
        for name in self._model.compartments:
            # From any one stratum, a compartment with no strata is a count of others.
            self._declare(name, dimensions[name], COUNT_DEGREE if dimensions[name] else COUNT_DEGREE[::-1])

    def _declare_parameters(self) -> None:
        """A parameter has the dimensions that it is given, and those of the parameters that it is written in."""
        model, inputs = self._model, self._spec.inputs
        needs = {}
        for name in model.parameters:
            used = set(map(stem, inputs[name].names)) if name in inputs else set()
            needs[name] = (used & model.parameters.keys()) - {name}
        try:
            order = list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError as error:
            cause = f"these values are defined by each other: {listing(error.args[1])}."
            raise InputError(cause, "Give one of them a number.", inputs[error.args[1][0]].place) from None
        for name in order:
            value = inputs.get(name)
            axes = {*model.dimensions.get(name, ()), *(value.by if isinstance(value, ByStratum) else ())}
            if value and name in map(stem, value.names):
                self._declare(name, self._strata.ordered(axes), CONSTANT_DEGREE)
            axes |= StratifiedValue(self._broadcaster, value).axes if value else set()
            self._broadcaster.require_room(axes, 1, model.parameters[name].place)
            self._declare(name, self._strata.ordered(axes), CONSTANT_DEGREE)

    def _keep_hoisted(self) -> None:
        self._definitions |= self._broadcaster.hoisted
        self._unshown |= self._broadcaster.hoisted.keys()
        self._broadcaster.hoisted.clear()

    def _declare_definitions(self) -> None:
        for name, formula in self._model.definitions.items():
            value = StratifiedValue(self._broadcaster, formula, hoist=True)
            axes = self._strata.ordered(value.axes)
            value.within(axes, name, "")
            self._keep_hoisted()
            family = self._declare(name, axes, value.degree, is_count(axes, value.degree))
            if axes and formula.code and formula.code[-1][0] in ("min", "max"):
                self._broadcaster.min_max_definitions[name] = formula.code
            self._definitions |= {member: value.at(stratum) for member, stratum in family.members.items()}
            if not set(axes) <= self._strata.levels.keys():
                self._unshown |= family.members.keys()

    def _members(self, key: str, expression: Expression | None = None) -> tuple[list[str], tuple[str, ...]]:
        """Return the members that a dotted name covers, and the dimensions that it leaves open."""
        name, *levels = key.split(".")
        family = self._families[name]
        picked = self._strata.pick(name, family.axes, levels, expression.place if expression else self._strata.place)
        return family.within(picked), tuple(axis for axis in family.axes if axis not in picked)

    def _assigned(
        self, entries: Mapping[str, Expression], what: str, hoist: bool = False, inflows: bool = False
    ) -> dict[str, Expression]:
        """Return a value for each member that the keys cover. The last key holds. `what` has {} for the key."""
        found: dict[str, Expression] = {}
        for key, written in reversed(list(entries.items())):
            members, open_axes = self._members(key, written)
            members = [member for member in members if member not in found]
            family = self._families[stem(key)]
            if not members:
                continue
            value = StratifiedValue(self._broadcaster, written, hoist).within(family.axes, what.format(key), stem(key))
            if stem(key) in self._model.compartments:
                value.check_as_count(open_axes, what.format(key), inflows)
            found |= {member: value.at(family.members[member]) for member in members}
        return found

    def _all_members(self, names: Sequence[str]) -> list[str]:
        return list(dict.fromkeys(member for name in names for member in self._members(name)[0]))

    def _for_each_member(self, entries: Mapping[str, _Entry]) -> dict[str, _Entry]:
        return {member: entry for name, entry in entries.items() for member in self._families[name].members}

    def _expanded_model(self, flows: FlowExpansion) -> Model:
        model = self._model
        compartments = self._for_each_member(model.compartments)
        parameters = self._for_each_member(model.parameters)
        infected = self._all_members(model.infected)
        expanded_flows = flows.flows(infected)
        moves = flows.moves()
        equations = self._assigned(model.equations, "the equation of {}", hoist=True, inflows=True)
        if model.equations:
            if missing := [name for name in compartments if name not in equations]:
                place = next(iter(model.equations.values())).place
                raise InputError(f"there is no equation for {listing(missing, 6)}.", "Give one for every level.", place)
            equations = _with_moves({name: equations[name] for name in compartments}, moves)
        incidence = self._assigned(model.new_infections, "the new infections of {}", hoist=True)
        for name in incidence.keys() - set(infected):
            raise InputError(f"{name} is not infected.", "List it under `infected`.", incidence[name].place)
        self._keep_hoisted()
        events = tuple(self._event(event, flows) for event in model.events)
        dropped = [move.total for event in model.dropped_events for move in flows.transfers(event)]
        dropped += [event.name for event in model.dropped_events if not event.moves]
        disease_free = model.disease_free
        if disease_free is not None:
            disease_free = self._assigned(disease_free, "the disease-free value of {}")
        fields = model.shared_fields(
            compartments=compartments,
            infected=tuple(infected),
            parameters=parameters,
            definitions=self._definitions,
            flows=() if model.equations else (*expanded_flows, *moves),
            equations=equations,
            new_infections={name: incidence[name] for name in compartments if name in incidence},
            disease_free=disease_free,
            events=events,
        )
        return Model(
            **fields,
            spec=self._spec.model,
            families={name: family for name, family in self._families.items() if family.axes},
            flow_families=flows.families(with_moves=not model.equations),
            flow_totals=dict.fromkeys(dropped, ()),
            unshown=frozenset(self._unshown),
        )

    def _inputs(self, model: Model) -> dict[str, Expression]:
        written = self._spec.inputs
        counts = {key: value for key, value in written.items() if stem(key) in self._model.compartments}
        found = self._assigned({key: value for key, value in written.items() if key not in counts}, "the value of {}")
        _require_values(model, found)
        found |= self._assigned(counts, "the initial value of {}")
        return {name: found.get(name) or constant(0) for name in (*model.parameters, *model.compartments)}

    def _time(self, written: Expression | None) -> Expression | None:
        if written is None or written == EQUILIBRIUM:
            return written
        return StratifiedValue(self._broadcaster, written).within((), f"the time '{written.text}'", "a time").at({})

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

    def _with_trigger(self, event: Event, model: Model) -> Event:
        """Expand an event's trigger. This comes last, since a trigger may name the total of a flow."""
        if event.when is None:
            return event
        for name in map(stem, event.when.names):
            is_flow = name in (*leading_flows(model), NEW_INFECTIONS)
            if is_flow and name not in (*self._model.parameters, *self._model.variables):
                self._broadcaster.declare(name, model.flow_families.get(name) or Family((), {name: {}}), COUNT_DEGREE)
        test = StratifiedValue(self._broadcaster, event.when, totals=True).within((), "the test", "an event")
        return replace(event, when=test.at({}))

    def _event(self, event: Event, flows: FlowExpansion) -> Event:
        at, every, until = (self._time(time) for time in (event.at, event.every, event.until))
        changed = self._assigned(event.set, "the new value of {}")
        return replace(event, at=at, every=every, until=until, moves=flows.transfers(event), set=changed)


def _with_incidence(model: Model) -> Model:
    """Give new infections a family, so that new_infections.adult totals those that enter adults' compartments."""
    members: dict[str, Stratum] = {}
    for name in model.infected:
        family = model.family_of.get(name)
        members[f"{NEW_INFECTIONS}.{name}"] = model.families[family].members[name] if family else {}
    axes = model.strata.ordered(axis for stratum in members.values() for axis in stratum)
    if not axes or NEW_INFECTIONS in (*model.flow_names, *model.families, *model.definitions):
        return model
    return replace(model, flow_families={**model.flow_families, NEW_INFECTIONS: Family(axes, members)})


def _with_moves(equations: dict[str, Expression], moves: Sequence[Flow]) -> dict[str, Expression]:
    """Add each move to the equations of the compartments that it joins."""
    terms = {name: [equation] for name, equation in equations.items()}
    for move in moves:
        for name in move.sources:
            terms[name].append(replace(move.rate, code=(*move.rate.code, ("neg", 1))))
        for name in move.targets:
            terms[name].append(move.rate)
    return {name: replace(equations[name], code=total(parts).code) for name, parts in terms.items()}


def _roles_under_moves(spec: ScenarioSpec) -> dict[str, Role]:
    """Return the declared roles, with any counters inferred among the compartments that moves would take from.

    A count of deaths neither ages nor dies. A move would make it look like people, so roles are inferred from
    the model without its moves.
    """
    model = spec.model
    roles = dict(model.roles)
    candidates = _possible_counters(model)
    if not candidates:
        return roles
    without_moves = replace(model, moves=(), events=(), dropped_events=())
    with collect_warnings():  # the full stratification repeats them
        unmoved = _Stratifier(replace(spec, model=without_moves), model.roles).scenario()
    check_values(unmoved)
    dynamics = Dynamics(unmoved, interventions=False)
    receiving_nobody = Pathways(dynamics, use_names=False).receiving_nobody
    living = set(range(dynamics.size)) - set(dynamics.dead_ends)
    in_a_total = summed_with(dynamics, living, (dynamics.scope[name] for name in unmoved.model.definitions))
    for name in candidates:
        members = {dynamics.index[member] for member in unmoved.covered(name)}
        description = model.compartments[name]
        moves = listing(
            f"'{move.name}'" for move in model.moves if not move.only and name in moved_compartments(model, move)
        )
        hint = name_hint(name, description)
        receives_people = members.isdisjoint(receiving_nobody)
        is_dead_end = members.isdisjoint(living)
        seems_people = hint is NameHint.PEOPLE or not members.isdisjoint(in_a_total)
        if is_dead_end and (not receives_people or is_named_as_count(name, description)):
            roles[name] = Role.COUNTER
            warn(
                f"{name} looks like a counter of events, so the moves ({moves}) leave it alone. To confirm that, give "
                f"it `role: counter`, or give each move `except: [{name}]`. For people, write `role: population`."
            )
        elif not receives_people or (is_dead_end and not seems_people):
            warn(
                f"{name} may hold people or count events, and the moves ({moves}) take from it as from people. "
                "To confirm that, give it `role: population`. For a count, write `role: counter`."
            )
    return roles


def _possible_counters(model: ModelSpec) -> list[str]:
    """Return the moved compartments that have no declared role and that nobody leaves. Most models have none."""
    uses = {name: set(map(stem, formula.names)) for name, formula in model.definitions.items()}
    rates = [*(flow.rate for flow in model.flows), *(move.rate for move in model.moves), *model.equations.values()]
    people = reach((stem(name) for rate in rates for name in rate.names), uses)
    if model.flows:  # a rate may depend on a count, as where behaviour follows the cases so far
        transitions = [flow for flow in model.flows if flow.sources and len(flow.targets) == 1]
        people &= {stem(target) for flow in transitions for target in flow.targets}
    people |= {stem(source) for flow in model.flows for source in flow.sources}
    people |= {stem(move.source) for event in model.events for move in event.moves}
    people |= set(map(stem, model.infected))
    moved = {name for move in model.moves if not move.only for name in moved_compartments(model, move)}
    return [name for name in model.compartments if name in moved and name not in people and name not in model.roles]
