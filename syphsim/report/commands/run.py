"""The summary, JSON and tables of `run`. Its plots are in `run_plots`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from syphsim.analysis.equilibria.search import Equilibria, Equilibrium
from syphsim.analysis.reproduction.r0 import Reproduction
from syphsim.analysis.run import LongRun, RunResult
from syphsim.analysis.sampling import within
from syphsim.errors import listing
from syphsim.io.scenario.writer import resolved
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.model.model import Model
from syphsim.model.scenario import EQUILIBRIUM
from syphsim.model.totals import added_up, leading_flows, leading_variables, with_parts
from syphsim.report.commands import run_plots
from syphsim.report.commands.r0 import add_inferred_infections, add_r0, add_r0_assumptions, r0_data
from syphsim.report.commands.target import add_targets
from syphsim.report.cost_effectiveness import economic_terms
from syphsim.report.formatting import assignments, format_eigenvalues, format_r0, interval, number, percent
from syphsim.report.labels import label_of, total_label, with_unit
from syphsim.report.report import MAX_ROWS, Report, Summary
from syphsim.report.schedule import (
    add_burn_in,
    add_events,
    add_moving_events_note,
    add_series,
    conditions_at,
    starting_conditions,
)

_MAX_EQUILIBRIA = 6


def report(result: RunResult) -> Report:
    """Return the report of a run."""
    scenario = result.scenario
    tables = {"trajectory.csv": result.trajectory, "flows.csv": result.flows}
    if scenario.model.strata:
        tables["trajectory_long.csv"] = result.trajectory_long
        if leading_flows(scenario.model):
            tables["flows_long.csv"] = result.flows_long
    if result.stochastic:
        tables |= {"ensemble.csv": result.stochastic.ensemble, "runs.csv": result.stochastic.runs}
    if result.reported is not None:
        tables["reported.csv"] = result.reported
    return Report(
        _data(result),
        lambda summary: _summarise(summary, result),
        result.warnings,
        folder=scenario.name,
        json_file="summary.json",
        title=f"Projection of {scenario.name}",
        scenarios=[scenario],
        tables=tables,
        texts={"scenario.yaml": resolved(scenario, "the scenario as it was run. Running it gives the same numbers.")},
        plots=lambda: run_plots.plots(result),
        inputs=scenario.files,
    )


def _data(result: RunResult) -> dict[str, Any]:
    scenario = result.scenario
    bands = result.bands
    runs = result.stochastic
    data = {
        "name": scenario.name,
        "model": scenario.model.name,
        "start": scenario.start,
        "end": scenario.end,
        "time_unit": scenario.model.time_unit or None,
        "start_date": scenario.calendar.date(scenario.start) if scenario.on_calendar else None,
        "end_date": scenario.calendar.date(scenario.end) if scenario.on_calendar else None,
        "parameters": {name: scenario.values[name] for name in scenario.model.parameters},
        "solver": {"method": result.time_course.method, "estimated_error": result.time_course.error},
        **r0_data(result.reproduction),
        "rt": {"start": result.rt[0], "end": result.rt[-1]},
        "final": result.final,
        "peaks": result.peaks,
        "totals": result.totals,
        "new_infections": result.time_course.totals.get(NEW_INFECTIONS) if scenario.model.infected else None,
        **_equilibria_data(result.equilibria),
        "r0_end": result.r0_end,
        "reference": [
            {**vars(item.reference), "measure": str(item.reference.measure), "computed": item.computed, "met": item.met}
            for item in result.references
        ],
    }
    if scenario.model.strata:
        data["strata"] = scenario.model.strata.levels
    if scenario.burn_in:
        data["burn_in"] = "equilibrium" if scenario.burn_in == EQUILIBRIUM else scenario.number(scenario.burn_in)
        data["initial"] = {name: levels[0] for name, levels in result.time_course.levels.items()}
    if result.time_course.fired:
        data["events"] = [{"name": name, "times": times} for name, times in result.time_course.fired.items()]
    if result.at_end:
        data["at_end"] = _end_data(result, result.at_end)
    if bands:
        measures = {
            name: dict(zip(("median", "lower", "upper"), band, strict=True)) for name, band in bands.measures.items()
        }
        counts = {"samples": bands.samples, "seed": scenario.solver.seed, "failed": bands.failed}
        shares = {"p_r0_above_1": bands.share_above_one, "p_r0_end_above_1": bands.share_above_one_at_end}
        data["uncertainty"] = {**counts, **shares, "measures": measures}
    if result.time_course.economics:
        data["economics"] = result.time_course.economics
    if result.time_course.targets:
        data["targets"] = result.time_course.targets
    if result.rt_band is not None:
        data["rt"] |= {f"{end}_interval": result.rt_band[1:, row] for end, row in (("start", 0), ("end", -1))}
    if result.reported is not None:
        data["reported"] = result.reported
    if runs:
        counts = {"runs": len(runs.runs), "seed": scenario.solver.seed, "events": int(runs.events)}
        data["stochastic"] = {**counts, "extinction_probability": runs.extinction}
    return data


def _end_data(result: RunResult, later: LongRun) -> dict[str, Any]:
    values = {"time": result.scenario.end, "parameters": later.reproduction.parameters}
    return values | r0_data(later.reproduction) | _equilibria_data(later.equilibria)


def _equilibria_data(equilibria: Equilibria) -> dict[str, Any]:
    return {"equilibria": equilibria.found, "conserved": equilibria.conserved, "equilibria_notes": equilibria.notes}


# The summary


def _summarise(summary: Summary, result: RunResult) -> None:
    scenario = result.scenario
    runs = result.stochastic
    _add_outlook(summary, result)
    if math.isfinite(result.rt[0] + result.rt[-1]):
        ends = "" if result.rt_band is None else f" (95%: {interval(result.rt_band[1:, -1])})"
        summary.say(f"Rt goes from {number(result.rt[0], 4)} to {number(result.rt[-1], 4)}{ends}.")
    add_moving_events_note(summary, scenario)
    if runs and runs.extinction is not None:
        summary.lead(f"Infection has died out by the end in {percent(runs.extinction)} of {len(runs.runs):,} runs.")
    summary.heading(_run_heading(result))
    add_burn_in(summary, scenario, result.restarted)
    add_series(summary, scenario)
    _add_levels(summary, result)
    _add_totals(summary, result)
    _add_costs(summary, result)
    add_targets(summary, {scenario.name: (scenario, result.time_course.targets)})
    _add_reported(summary, result)
    add_events(summary, scenario, result.time_course.fired)
    _add_references(summary, result)
    if not scenario.model.headline:
        _add_equilibria_and_assumptions(summary, result)


def _final_outlook(result: RunResult) -> LongRun | None:
    """Return R0 and the equilibria at the end, unless the end is only one moment of an unchanged cycle."""
    unchanged_cycle = result.reproduction.periodic and not starting_conditions(result.scenario)
    return None if unchanged_cycle else result.at_end


def _add_outlook(summary: Summary, result: RunResult) -> None:
    """Lead with R0 and stability, at the end of the run if they differ there from the start."""
    scenario = result.scenario
    later = _final_outlook(result)
    before = starting_conditions(scenario)
    if later is None:
        _add_r0_with_interval(summary, result, result.reproduction, before, "r0")
        stability = _describe_stability(result.equilibria, result.r0)
    else:
        conditions = conditions_at(scenario, scenario.end, ending=True)
        _add_r0_with_interval(summary, result, later.reproduction, conditions, "r0_end")
        stability = "" if later.reproduction.periodic else _describe_stability(later.equilibria, later.r0)
    if stability:
        summary.say(stability)
    first = result.reproduction.periodic.r0 if result.reproduction.periodic else result.r0
    if later and first is not None:
        ends = f" (95%: {interval(result.bands.measures['r0'][1:])})" if result.bands and result.r0 is not None else ""
        summary.say(f"{(before or 'at the start').capitalize()}, R0 = {format_r0(first)}{ends}.")


def _add_r0_with_interval(
    summary: Summary, result: RunResult, found: Reproduction, conditions: str, measure: str
) -> None:
    bands = result.bands
    if not result.scenario.model.infected:
        return
    if bands is None or found.value is None or found.periodic or not np.isfinite(bands.measures[measure]).all():
        add_r0(summary, found, conditions)
        return
    median, *ends = bands.measures[measure]
    share = bands.share_above_one if measure == "r0" else bands.share_above_one_at_end
    spread = f"95% uncertainty interval is {interval(ends)}, and R0 is above 1 in {percent(share or 0)} of draws."
    if within(found.value, ends):
        add_r0(summary, found, conditions)
        summary.say(f"The {spread}")
    else:
        summary.lead(f"The median R0 = {format_r0(median)} {conditions}".strip() + f". The {spread}")
        summary.say(f"The scenario's own values give {format_r0(found.value)}, and the results below use those values.")


def _run_heading(result: RunResult) -> str:
    scenario = result.scenario
    period = f"{scenario.when(scenario.start)} to {scenario.when(scenario.end)}"
    if not scenario.dated:
        unit = f" ({scenario.model.time_unit}s)" if scenario.model.time_unit else ""
        period = f"t = {period}{unit}"
    parts = [period, result.time_course.method]
    if result.time_course.error is not None:
        parts.append(f"estimated error {result.time_course.error:.1g}")
    if result.stochastic:
        parts.append(f"means of {len(result.stochastic.runs):,} runs")
    return f"{scenario.name}: {', '.join(parts)}"


def _headline_measures(result: RunResult) -> list[tuple[str, str]]:
    """Return the kind and quantity of each measure that the model singles out. With --by, every result is listed."""
    if result.by:
        return []
    return [(kind, name) for kind, _, name in (key.partition(":") for key in result.scenario.model.headline)]


def _intervals(result: RunResult) -> dict[str, tuple[float, float]]:
    """Return the 95% interval of each measure that has one, over the stochastic runs or else the draws."""
    if result.stochastic:
        last = result.stochastic.ensemble.tail(len(result.time_course.levels))
        return {f"final:{row.variable}": (row.q025, row.q975) for row in last.itertuples()}
    return {name: (band[1], band[2]) for name, band in result.bands.measures.items()} if result.bands else {}


def _add_levels(summary: Summary, result: RunResult) -> None:
    scenario = result.scenario
    model = scenario.model
    singled_out = {name for _, name in _headline_measures(result)}
    variables = [name for name in leading_variables(model) if not singled_out or name in singled_out]
    names = list(dict.fromkeys(with_parts(model, variables, result.by)))
    intervals = _intervals(result)
    rows = []
    for name in names:
        levels = result.time_course.levels[name]
        peak = result.time_course.peaks[name]
        ends = [interval(intervals[f"final:{name}"])] if intervals else []
        rows.append([name, number(levels[0]), number(levels[-1]), *ends, number(peak.value), scenario.when(peak.time)])
    when = "on" if scenario.dated else "at t"
    columns = ["", "initial", "final", *(["final, 95%"] if intervals else []), "peak", when]
    meanings = [with_unit(label_of(model, name)) for name in names]
    summary.table(columns, rows, max_rows=_max_rows(result), meanings=meanings)
    if model.strata and not result.by and not singled_out:
        summary.note(f"These are totals over {listing(model.strata.levels)}. --by splits them.", indent=2)


def _add_totals(summary: Summary, result: RunResult) -> None:
    model = result.scenario.model
    singled_out = _headline_measures(result)
    flows = [name for kind, name in singled_out if kind == "total"] if singled_out else _nonzero_flows(result)
    hint = "--json has every result" + (", and --by splits them by stratum" if model.strata else "")
    if not flows:
        if singled_out:
            summary.note(f"{hint}.", indent=2)
        return
    summary.heading(f"Totals over the run ({hint})" if singled_out else "Totals over the run")
    intervals = _intervals(result)
    rows = []
    for name in flows:
        ends = [interval(intervals[f"total:{name}"])] if result.bands else []
        rows.append([name, number(result.time_course.totals[name]), *ends])
    columns = ["flow", "total", *(["95%"] if result.bands else [])]
    meanings = [with_unit(total_label(model, name)) for name in flows]
    summary.table(columns, rows, max_rows=_max_rows(result), meanings=meanings)


def _nonzero_flows(result: RunResult) -> list[str]:
    """Return the flows to list. All new infections come first, unless one flow already gives that total."""
    model = result.scenario.model
    names = list(leading_flows(model))
    infection_flows = {model.flow_family_of.get(name, name) for name in result.reproduction.counted}
    needs_sum = not model.flows or (bool(model.strata) and len(infection_flows) > 1)
    if needs_sum and NEW_INFECTIONS in result.time_course.periods:
        names.insert(0, NEW_INFECTIONS)
    flows = with_parts(model, dict.fromkeys(names), result.by, flow=True)
    return [name for name in flows if result.time_course.totals[name]]


def _max_rows(result: RunResult) -> int:
    return 4 * MAX_ROWS if result.by else MAX_ROWS


def _add_costs(summary: Summary, result: RunResult) -> None:
    if not result.time_course.economics:
        return
    bands = result.bands.measures if result.bands else {}
    amounts = []
    for key, value in result.time_course.economics.items():
        amount = number(value, 4) if math.isfinite(value) else "not known"
        amounts.append(f"{amount} (95%: {interval(bands[key][1:], 3)})" if key in bands else amount)
    cost, dalys = amounts
    summary.say(f"Cost {cost} and DALYs {dalys}, {economic_terms(result.scenario)}.", indent=2)


def _add_reported(summary: Summary, result: RunResult) -> None:
    """Add the projected reports for the periods after the data, or else for the last periods."""
    if result.reported is None:
        return
    scenario = result.scenario
    limit = 12 if len(scenario.reported) == 1 else 4
    rows = []
    for series in scenario.reported:
        periods = result.reported[result.reported["series"] == series.name]
        ahead = periods[periods["end"] > series.anchor + 1e-6 * series.period]
        for row in (ahead.head(limit) if len(ahead) else periods.tail(limit)).itertuples():
            name = f"{series.name}, of {series.out_of:,}" if series.out_of else series.name
            rows.append([name, scenario.when(row.start), number(row.median, 4), interval((row.lower, row.upper), 3)])
    summary.heading("Projected reports, with 95% predictive intervals")
    summary.table(["series", "from", "median", "95%"], rows)
    if len(result.reported) > len(rows):
        summary.note("reported.csv has every period.", indent=2)


def _add_references(summary: Summary, result: RunResult) -> None:
    if not result.references:
        return
    verdicts = {True: "met", False: "MISSED", None: "-"}
    rows = []
    for item in result.references:
        reference = item.reference
        values = number(reference.value), number(item.computed)
        rows.append([str(reference.measure), *values, verdicts[item.met], reference.source])
    summary.heading("Reference figures")
    columns = ["measure", "reference", "computed", "check", "source"]
    summary.table(columns, rows, text_columns=(0, 4), max_rows=len(rows))


# Equilibria


def _add_equilibria_and_assumptions(summary: Summary, result: RunResult) -> None:
    scenario = result.scenario
    later = _final_outlook(result)
    before = starting_conditions(scenario)
    if later and not later.reproduction.periodic:
        _add_equilibria(summary, later.equilibria, scenario.model, conditions_at(scenario, scenario.end, ending=True))
    if result.equilibria.sought or not later:
        _add_equilibria(summary, result.equilibria, scenario.model, before)
    if result.r0 is None:
        add_inferred_infections(summary, scenario.model)
        return
    summary.heading("Assumptions behind R0" + (f", {before}" if later and before else ""))
    add_r0_assumptions(summary, result.reproduction, scenario.model)


def _describe_stability(equilibria: Equilibria, r0: float | None) -> str:
    """Describe the stability of the disease-free and endemic equilibria, in a sentence or two."""
    endemic = [item for item in equilibria.found if item.kind == "endemic"]
    other = [item for item in equilibria.found if item.kind == "unclassified"]
    disease_free = None if other else equilibria.principal
    sentences = []
    if disease_free and disease_free.stability == "critical":
        sentences.append(
            "The disease-free state is critical: linearisation cannot determine its stability. "
            f"{disease_free.explanation}"
        )
    elif disease_free and disease_free.stability == "unstable" and r0 is not None and r0 < 1:
        sentences.append("Infection cannot invade the disease-free state, but it is unstable for another reason.")
    elif disease_free:
        sentences.append(f"The disease-free state is {disease_free.stability}.")
    stable_endemic = any(item.stability == "stable" for item in endemic)
    if stable_endemic and r0 is not None and r0 < 1:
        sentences.append("But an endemic state is stable too: R0 < 1 is not enough to end a large outbreak.")
    elif stable_endemic:
        sentences.append("A stable endemic state sustains infection.")
    elif endemic and (endemic[-1].eigenvalues[:1].imag != 0).any():
        sentences.append("The endemic state is not stable, and infection may oscillate.")
    elif endemic:
        sentences.append(f"An endemic state exists, and is {endemic[-1].stability}.")
    elif disease_free:
        sentences.append("No endemic state was found.")
    if other:
        sentences.append(f"Equilibria found: {listing(item.stability for item in other)}.")
    return " ".join(sentences)


def _add_equilibria(summary: Summary, equilibria: Equilibria, model: Model, conditions: str = "") -> None:
    """List the equilibria with their eigenvalues, under a heading that states the `conditions`."""
    summary.heading(f"Equilibria, {conditions}" if conditions else "Equilibria")
    for item in equilibria.found[:_MAX_EQUILIBRIA]:
        _add_equilibrium(summary, item, model)
    if len(equilibria.found) > _MAX_EQUILIBRIA:
        summary.say(f"{len(equilibria.found)} found in all.", indent=2)
    elif equilibria.sought and not equilibria.found:
        summary.say("None was found.", indent=2)
    totals = [f"{total} = {number(value)}" for total, value in equilibria.conserved.items() if len(total) < 70]
    if equilibria.conserved:
        summary.say(
            f"Conserved totals, excluded from the eigenvalues: {'; '.join(totals[:4]) or len(equilibria.conserved)}",
            indent=2,
        )
    summary.note(" ".join(equilibria.notes), indent=2)


def _add_equilibrium(summary: Summary, item: Equilibrium, model: Model) -> None:
    summary.say(f"{item.kind}, {item.stability}: {assignments(added_up(model, item.state))}", indent=2)
    if len(item.eigenvalues):
        left_out = " (zeros along the continuum of such states do not count)" if item.continuum else ""
        summary.say(f"eigenvalues: {format_eigenvalues(item.eigenvalues)}{left_out}", indent=4)
    if item.routh_hurwitz:
        failed = [condition.name for condition in item.routh_hurwitz if not condition.holds]
        values = assignments({condition.name: condition.value for condition in item.routh_hurwitz})
        summary.say(f"Routh-Hurwitz ({'not all' if failed else 'all'} positive): {values}", indent=4)
