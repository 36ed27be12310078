"""The report of `normal-form`."""

from __future__ import annotations

from collections.abc import Mapping

from syphsim.analysis.bifurcation.normal_form import BivariateSeries, NormalForm
from syphsim.report.formatting import assignments, format_eigenvalues, number, polynomial
from syphsim.report.report import Report, Summary

_MAX_VARIABLES = 8


def report(result: NormalForm) -> Report:
    """Return the report of a centre manifold reduction."""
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
        "quasi_normal_form": {name: _in_y1_and_y2(terms) for name, terms in (result.quasi_normal or {}).items()}
        or None,
        "formulas": result.symbols,
    }
    return Report(data, lambda summary: _summarise(summary, result), result.warnings)


def _summarise(summary: Summary, result: NormalForm) -> None:
    summary.lead(f"At R0 = 1 the disease-free state is {result.verdict}.")
    summary.say(result.explanation)
    if result.moved:
        summary.say(f"R0 = 1 is reached at {assignments(result.moved)}.")
    _add_reduced_equation(summary, result)
    _add_change_of_variables(summary, result)
    summary.heading("Centre manifold")
    for name, terms in list(result.manifold.items())[:_MAX_VARIABLES]:
        summary.say(f"{name} = {_with_constant(result.state[name], _in_y1(terms))}", indent=2)
    if result.quasi_normal:
        summary.heading("Quasi-normal form")
        rate = result.eigenvalues[1].real
        summary.say(f"x1 = y1 + h1 and x2 = y2 + h2 give y1' = Y1 and y2' = {rate:.9g}*y2 + Y2.", indent=2)
        for name in ("h1", "h2", "Y2"):
            summary.say(f"{name} = {polynomial(_in_y1_and_y2(result.quasi_normal[name]))}", indent=2)


def _add_reduced_equation(summary: Summary, result: NormalForm) -> None:
    power = result.leading_power
    summary.heading("Reduced equation on the centre manifold")
    summary.say(f"y1' = Y1 = {polynomial(_in_y1(result.coefficients))} + ...", indent=2)
    parity = "odd" if power % 2 else "even"
    sign = "negative" if result.coefficients[power] < 0 else "positive"
    summary.say(f"The leading power is {power}, which is {parity}, and its coefficient is {sign}.", indent=2)
    if "leading" in result.symbols:
        summary.say(f"Where R0 = 1, that coefficient is {result.symbols['leading']}", indent=2)
    if result.lyapunov:
        summary.say(f"Theorem 3 of Soto et al. applies, with the Lyapunov function {result.lyapunov}.", indent=2)
    if result.decay:
        exponent = "-1" if power == 2 else f"-1/{power - 1}"
        summary.heading(f"Decay: each distance from the state tends to C*t^({exponent})")
        summary.table(["", "C"], [[name, number(value, 6)] for name, value in result.decay.items()])


def _add_change_of_variables(summary: Summary, result: NormalForm) -> None:
    summary.heading(f"Linear change of variables, for the eigenvalues {format_eigenvalues(result.eigenvalues, 4)}")
    if len(result.eigenvalues) > _MAX_VARIABLES:
        summary.say("It is too large to print. --json has it.", indent=2)
    else:
        for name, row in list(result.change.items())[:_MAX_VARIABLES]:
            terms = {f"x{index}": entry for index, entry in enumerate(row, 1)}
            summary.say(f"{name} = {_with_constant(result.state[name], terms)}", indent=2)
    if "x1'" in result.symbols:
        for name in ("x1'", "x2'"):
            summary.say(f"To second order at R0 = 1, {name} = {result.symbols[name]}", indent=2)


def _with_constant(constant: float, terms: Mapping[str, float]) -> str:
    text = polynomial(terms)
    return f"{constant:.9g} + {text}".replace("+ -", "- ") if constant else text


def _in_y1(terms: Mapping[int, float]) -> dict[str, float]:
    return {_monomial(power): value for power, value in terms.items()}


def _in_y1_and_y2(terms: BivariateSeries) -> dict[str, float]:
    return {_monomial(*powers): value for powers, value in terms.items()}


def _monomial(first: int, second: int = 0) -> str:
    return "*".join(
        name if power == 1 else f"{name}^{power}" for name, power in (("y1", first), ("y2", second)) if power
    )
