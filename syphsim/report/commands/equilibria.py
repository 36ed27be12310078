"""Equilibria in a run's summary."""

from __future__ import annotations

from syphsim.analysis.equilibria.survey import Equilibria, Equilibrium
from syphsim.errors import listing
from syphsim.model.model import Model
from syphsim.model.totals import added_up
from syphsim.report import words
from syphsim.report.blocks import Page

_SHOWN = 6


def in_plain_words(equilibria: Equilibria, r0: float | None) -> str:
    """The stability of the disease-free and endemic equilibria, in a sentence or two."""
    endemic, other = ([item for item in equilibria.found if item.kind == kind] for kind in ("endemic", "unclassified"))
    healthy = None if other else equilibria.principal
    sentences = []
    if healthy and healthy.stability == "critical":
        sentences.append(
            f"The disease-free state is critical: linearisation cannot determine its stability. {healthy.explanation}"
        )
    elif healthy and healthy.stability == "unstable" and r0 is not None and r0 < 1:
        sentences.append("Infection cannot invade the disease-free state, but it is unstable for another reason.")
    elif healthy:
        sentences.append(f"The disease-free state is {healthy.stability}.")
    lasting = any(item.stability == "stable" for item in endemic)
    if lasting and r0 is not None and r0 < 1:
        sentences.append("But an endemic state is stable too: R0 < 1 is not enough to end a large outbreak.")
    elif lasting:
        sentences.append("A stable endemic state sustains infection.")
    elif endemic and (endemic[-1].eigenvalues[:1].imag != 0).any():
        sentences.append("The endemic state is not stable, and infection may oscillate.")
    elif endemic:
        sentences.append(f"An endemic state exists, and is {endemic[-1].stability}.")
    elif healthy:
        sentences.append("No endemic state was found.")
    if other:
        sentences.append(f"Equilibria found: {listing(item.stability for item in other)}.")
    return " ".join(sentences)


def show_equilibria(page: Page, equilibria: Equilibria, model: Model, conditions: str = "") -> None:
    """List the equilibria with their eigenvalues, under a heading that states the `conditions`."""
    page.heading(f"Equilibria, {conditions}" if conditions else "Equilibria")
    for item in equilibria.found[:_SHOWN]:
        _show_one(page, item, model)
    if len(equilibria.found) > _SHOWN:
        page.say(f"{len(equilibria.found)} found in all.", indent=2)
    elif equilibria.sought and not equilibria.found:
        page.say("None was found.", indent=2)
    totals = [f"{total} = {words.number(value)}" for total, value in equilibria.conserved.items() if len(total) < 70]
    if equilibria.conserved:
        page.say(
            f"Conserved totals, excluded from the eigenvalues: {'; '.join(totals[:4]) or len(equilibria.conserved)}",
            indent=2,
        )
    page.note(" ".join(equilibria.notes), indent=2)


def _show_one(page: Page, item: Equilibrium, model: Model) -> None:
    page.say(f"{item.kind}, {item.stability}: {words.assignments(added_up(model, item.state))}", indent=2)
    if len(item.eigenvalues):
        left_out = " (zeros along the continuum of such states do not count)" if item.continuum else ""
        page.say(f"eigenvalues: {words.eigenvalues(item.eigenvalues)}{left_out}", indent=4)
    if item.routh_hurwitz:
        failed = [condition.name for condition in item.routh_hurwitz if not condition.holds]
        values = words.assignments({condition.name: condition.value for condition in item.routh_hurwitz})
        page.say(f"Routh-Hurwitz ({'not all' if failed else 'all'} positive): {values}", indent=4)
