"""The parts of SBML that syphsim cannot honour, each refused by its name."""

from __future__ import annotations

from syphsim import limits
from syphsim.io.sbml.formulas import value_of
from syphsim.io.sbml.opening import Element, Source
from syphsim.io.sbml.symbols import Symbols, references


def _formula(part: Element | None) -> bool:
    return part is not None and part.isSetMath()


def require_supported(source: Source) -> None:
    model = source.model
    for kind, listed, most in (
        ("species", model.getListOfSpecies(), limits.COMPARTMENTS),
        ("reactions", model.getListOfReactions(), limits.FLOWS),
        ("events", model.getListOfEvents(), limits.EVENTS),
    ):
        if len(listed) > most:
            raise source.fault(listed, f"there are {len(listed):,} {kind}.", f"The limit is {most:,}.")
    for rule in model.getListOfRules():
        if rule.isAlgebraic() and rule.isSetMath():
            remedy = "Solve it for one variable, and write that as an assignment rule."
            raise source.fault(rule, "an algebraic rule is not supported.", remedy)
    for reaction in model.getListOfReactions():
        if reaction.isSetFast() and reaction.getFast():
            cause = f"{reaction.getId()} is a fast reaction, which is not supported."
            raise source.fault(reaction, cause, "Give it a high rate instead.")
    for event in model.getListOfEvents():
        if _formula(event.getPriority()):
            remedy = "Remove it, if no two events can fire at one time."
            raise source.fault(event.getPriority(), "an event priority is not supported.", remedy)


def require_steady(source: Source, symbols: Symbols) -> None:
    """What can only be told once the formulas are read."""
    model = source.model
    for event in model.getListOfEvents():
        if _formula(event.getDelay()) and value_of(symbols.now(event.getDelay())) != 0:
            remedy = "For an event at a set time, add the delay to the time in its trigger."
            raise source.fault(event.getDelay(), "an event delay is not supported, unless it is 0.", remedy)
    for room in model.getListOfCompartments():
        if symbols.varies(room.getId()):
            cause = f"{room.getId()} is a varying compartment, and a changing volume is not supported."
            raise source.fault(room, cause, "Keep its size constant, and divide by a parameter in the rates.")
    for arc in (arc for reaction in model.getListOfReactions() for arc in references(reaction)):
        formula = arc.getStoichiometryMath()
        if (arc.isSetId() and symbols.varies(arc.getId())) or (
            _formula(formula) and symbols.changes(symbols.now(formula))
        ):
            cause = f"{arc.getSpecies()} has a varying stoichiometry, which is not supported."
            raise source.fault(arc, cause, "Give it a reaction of its own, with that factor in the rate.")
