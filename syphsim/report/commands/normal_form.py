"""The report of `normal-form`."""

from __future__ import annotations

from collections.abc import Mapping

from syphsim.analysis.bifurcation.normal_form import NormalForm, Terms
from syphsim.report import words
from syphsim.report.blocks import Page
from syphsim.report.report import Report

_SHOWN = 8


def _monomial(first: int, second: int = 0) -> str:
    return "*".join(
        name if power == 1 else f"{name}^{power}" for name, power in (("y1", first), ("y2", second)) if power
    )


def _in_y1(terms: Mapping[int, float]) -> dict[str, float]:
    return {_monomial(power): value for power, value in terms.items()}


def _in_both(terms: Terms) -> dict[str, float]:
    return {_monomial(*powers): value for powers, value in terms.items()}


def _offset(level: float, terms: Mapping[str, float]) -> str:
    text = words.polynomial(terms)
    return f"{level:.9g} + {text}".replace("+ -", "- ") if level else text


def _show(page: Page, result: NormalForm) -> None:
    power = result.leading_power
    page.lead(f"At R0 = 1 the disease-free state is {result.verdict}.")
    page.say(result.explanation)
    if result.moved:
        page.say(f"R0 = 1 is reached at {words.assignments(result.moved)}.")
    page.heading("Reduced equation on the centre manifold")
    page.say(f"y1' = Y1 = {words.polynomial(_in_y1(result.coefficients))} + ...", indent=2)
    sign = "negative" if result.coefficients[power] < 0 else "positive"
    page.say(
        f"The leading power is {power}, which is {'odd' if power % 2 else 'even'}, and its coefficient is {sign}.",
        indent=2,
    )
    if "leading" in result.symbols:
        page.say(f"Where R0 = 1, that coefficient is {result.symbols['leading']}", indent=2)
    if result.lyapunov:
        page.say(f"Theorem 3 of Soto et al. applies, with the Lyapunov function {result.lyapunov}.", indent=2)
    if result.decay:
        page.heading(f"Decay: each distance from the state tends to C*t^(-1{'' if power == 2 else f'/{power - 1}'})")
        page.table(["", "C"], [[name, words.number(value, 6)] for name, value in result.decay.items()])
    page.heading(f"Linear change of variables, for the eigenvalues {words.eigenvalues(result.eigenvalues, 4)}")
    for name, row in list(result.change.items())[:_SHOWN] if len(result.eigenvalues) <= _SHOWN else ():
        page.say(
            f"{name} = {_offset(result.state[name], {f'x{k}': entry for k, entry in enumerate(row, 1)})}", indent=2
        )
    if len(result.eigenvalues) > _SHOWN:
        page.say("It is too large to print. --json has it.", indent=2)
    for name in ("x1'", "x2'") if "x1'" in result.symbols else ():
        page.say(f"To second order at R0 = 1, {name} = {result.symbols[name]}", indent=2)
    page.heading("Centre manifold")
    for name, terms in list(result.manifold.items())[:_SHOWN]:
        page.say(f"{name} = {_offset(result.state[name], _in_y1(terms))}", indent=2)
    if result.quasi_normal:
        page.heading("Quasi-normal form")
        page.say(
            f"x1 = y1 + h1 and x2 = y2 + h2 give y1' = Y1 and y2' = {result.eigenvalues[1].real:.9g}*y2 + Y2.", indent=2
        )
        for name in ("h1", "h2", "Y2"):
            page.say(f"{name} = {words.polynomial(_in_both(result.quasi_normal[name]))}", indent=2)


def report(result: NormalForm) -> Report:
    data = {
        "name": result.scenario.name,
        "critical": result.moved,
        "disease_free": result.state,
        "eigenvalues": result.eigenvalues,
        "leading_power": result.leading_power,
        "coefficients": result.coefficients,
        "verdict": result.verdict,
        "explanation": result.explanation,
        "lyapunov": result.lyapunov,
        "decay": result.decay,
        "change_of_variables": result.change,
        "centre_manifold": result.manifold,
        "quasi_normal_form": {name: _in_both(terms) for name, terms in (result.quasi_normal or {}).items()} or None,
        "formulas": result.symbols,
    }
    return Report(data, lambda page: _show(page, result), result.warnings)
