"""SBML's events as syphsim's.

Ours fire one after another, each on what the last left. SBML's are all noticed first, and by default take their values
then. Where that can matter, an event becomes two: one notes that it is due, and a later one carries it out.
"""

from __future__ import annotations

from dataclasses import dataclass

from syphsim.expr.expression import Code, fill_template
from syphsim.io.sbml.formulas import NOW, number
from syphsim.io.sbml.opening import Element, Source
from syphsim.io.sbml.symbols import Symbols, named


@dataclass(frozen=True)
class Change:
    """One of our events."""

    name: str
    when: Code
    set: dict[str, Code]
    element: Element


def read_events(source: Source, symbols: Symbols) -> list[Change]:
    changes = []
    for position, event in enumerate(source.model.getListOfEvents()):
        trigger = event.getTrigger()
        new = {
            symbols.names[each.getVariable()]: symbols.as_amount(each.getVariable(), symbols.now(each))
            for each in event.getListOfEventAssignments()
            if each.isSetMath()
        }
        if trigger is not None and trigger.isSetMath() and new:
            name = event.getId() or f"event_{position + 1}"
            changes.append(Change(name, _test(trigger, symbols), new, event))
    steps = [_in_two(change, symbols) if _is_affected(change, changes, symbols) else None for change in changes]
    plain = [change for change, pair in zip(changes, steps, strict=True) if pair is None]
    return [*(pair[0] for pair in steps if pair), *plain, *(pair[1] for pair in steps if pair)]


def _test(trigger: Element, symbols: Symbols) -> Code:
    code = symbols.now(trigger)
    if trigger.getLevel() > 2 and not trigger.getInitialValue():
        return fill_template("a and b >= 0", a=code, b=NOW)  # false until the start, so that it can turn true there
    return fill_template("a != 0", a=code)


def _is_affected(change: Change, changes: list[Change], symbols: Symbols) -> bool:
    """Whether another event sets something that this one uses."""
    used = symbols.inputs(sum(change.set.values(), change.when))
    return any(not used.isdisjoint(other.set) for other in changes if other is not change)


def _in_two(change: Change, symbols: Symbols) -> tuple[Change, Change]:
    event, noted, new = change.element, {}, dict(change.set)

    def note(name: str, value: Code) -> str:
        name = symbols.fresh(f"{change.name}_{name}")
        symbols.parameters[name], noted[name] = (number(0), event), value
        return name

    due = note("is_due", number(1))
    if event.getUseValuesFromTriggerTime():
        new = {name: named(note(name, value)) for name, value in new.items()}
    if event.getLevel() > 2 and not event.getTrigger().getPersistent():
        new = {name: fill_template("if(a, b, c)", a=change.when, b=value, c=named(name)) for name, value in new.items()}
    carried_out = Change(change.name, fill_template("a > 0", a=named(due)), new | {due: number(0)}, event)
    return Change(f"{change.name} is due", change.when, noted, event), carried_out
