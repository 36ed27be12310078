"""Totals over strata: those that a reader sees first, and any others that are asked for by name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from syphsim.arrays import Array
from syphsim.errors import InputError, Place, choices, listing
from syphsim.expr.expression import named, total
from syphsim.expr.parser import stem
from syphsim.model.model import NEW_INFECTIONS, Model
from syphsim.model.strata import FamilyPart, dotted, find_part


def flow_part(model: Model, text: str, place: Place | None = None) -> FamilyPart | None:
    """Return the flows that a name adds up, or None if it names no family of flows."""
    return find_part(text, model.flow_families, model.strata, place)


def variable_part(model: Model, text: str, place: Place | None = None) -> FamilyPart | None:
    """Return the compartments or definitions that a name adds up. A total that would mean nothing is refused."""
    part = None if stem(text) in model.spec.parameters else find_part(text, model.families, model.strata, place)
    if part and not part.family.has_total and (len(part.members) > 1 or part.members[0] in model.unshown):
        raise no_total(stem(text), part.family.axes, part.members[0], place)
    return part


def no_total(name: str, axes: Sequence[str], example: str, place: Place | None) -> InputError:
    """Return the error for a total of something that is no count, such as a share."""
    return InputError(
        f"{name} is by {listing(axes)}, and is no count of people, so it has no total.",
        f"Name one stratum, such as {example}, or define the average that you mean, such as sum({name}*N)/sum(N).",
        place,
    )


def with_totals(model: Model, variables: Iterable[str] = (), flows: Iterable[str] = ()) -> Model:
    """Return the model with these names among its results. Those that it has, or that are no totals, change nothing."""
    known = {*model.variables}
    sums = [part for name in variables if name not in known and (part := variable_part(model, name))]
    known = {*model.flow_names, NEW_INFECTIONS}
    counts = [part for name in flows if name not in known and (part := flow_part(model, name))]
    if not sums and not counts:
        return model
    definitions = {part.name: total([named(member) for member in part.members]) for part in sums}
    flow_totals = {part.name: tuple(part.members) for part in counts}
    return replace(
        model, definitions={**model.definitions, **definitions}, flow_totals={**model.flow_totals, **flow_totals}
    )


def leading_variables(model: Model) -> list[str]:
    """Return each compartment's grand total, and the definitions that have no strata or only add compartments up."""
    written = model.spec
    if model.headline:
        named = [text.partition(":")[2].strip() for text in model.headline if not text.startswith("total")]
        return list(dict.fromkeys([*(name for name in named if name in model.variables), *written.compartments]))
    if not model.strata:
        return model.variables
    counts = dict.fromkeys(written.compartments)
    for name, formula in written.definitions.items():
        if formula.names and all(step == "sum" or (step == "name" and part in counts) for step, part in formula.code):
            counts[name] = None
    return [name for name in written.variables if name in counts or name not in model.families]


def leading_infected(model: Model) -> list[str]:
    """Return the infected compartments, by their written names."""
    whole = (model.family_of.get(name, name) for name in model.infected)
    return list(dict.fromkeys(whole))


def leading_flows(model: Model) -> list[str]:
    """Return the flows, moves and named events, by their written names."""
    single = (name for name in model.flow_names if name not in model.flow_totals)
    return list(dict.fromkeys(model.flow_family_of.get(name, name) for name in single))


def require_dimensions(model: Model, by: Iterable[str]) -> tuple[str, ...]:
    """Return the dimensions that --by names, checked and in the model's order."""
    wanted = [name.strip() for text in by for name in text.split(",")]
    for name in wanted:
        if not model.strata:
            raise InputError(f"the model has no `strata`, so it cannot be split by '{name}'.", "Leave out --by.")
        if name not in model.strata.levels:
            raise InputError(f"'{name}' is not a dimension.", choices(name, model.strata.levels, "dimensions"))
    return model.strata.ordered(wanted)


def split(model: Model, name: str, by: Sequence[str], flow: bool = False) -> list[str]:
    """Return the names of a total's parts, along those of these dimensions that it has."""
    family = (model.flow_families if flow else model.families).get(name)
    axes = [axis for axis in by if family and axis in family.axes]
    if family is None or not axes:
        return []
    return [dotted(name, stratum) for stratum in model.strata.every(axes) if family.within(stratum)]


def with_splits(model: Model, by: Sequence[str]) -> Model:
    """Return the model with every leading variable and flow split along these dimensions."""
    variables = [part for name in leading_variables(model) for part in split(model, name, by)]
    return with_totals(
        model,
        variables,
        [part for name in (NEW_INFECTIONS, *leading_flows(model)) for part in split(model, name, by, True)],
    )


def added_up(model: Model, counts: Mapping[str, float]) -> dict[str, float]:
    """Return each compartment's grand total, given a count for each of its strata."""
    sums: dict[str, float] = {}
    for name, count in counts.items():
        whole = model.family_of.get(name, name)
        sums[whole] = sums.get(whole, 0.0) + count
    return sums


def with_parts(model: Model, names: Iterable[str], by: Sequence[str], flow: bool = False) -> list[str]:
    """Return each name, followed by its parts."""
    return [each for name in names for each in (name, *split(model, name, by, flow))]


def summed_flows(
    model: Model, single: Mapping[str, Array], incidence: Mapping[str, Array], zero: Array
) -> dict[str, Array]:
    """Return the totals over strata, given each flow's own and the new infections by compartment."""
    known = {**{f"{NEW_INFECTIONS}.{name}": row for name, row in incidence.items()}, **single}
    return {name: sum((known.get(part, zero) for part in parts), zero) for name, parts in model.flow_totals.items()}
