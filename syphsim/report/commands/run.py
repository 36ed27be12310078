"""The report of `run`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from syphsim.analysis.equilibria.survey import Equilibria
from syphsim.analysis.reproduction.r0 import Reproduction
from syphsim.analysis.run import LongRun, RunResult
from syphsim.analysis.sampling import within
from syphsim.errors import listing
from syphsim.io.scenario.writer import resolved
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.model.scenario import EQUILIBRIUM
from syphsim.model.totals import leading_flows, leading_variables, with_parts
from syphsim.report.blocks import MOST_ROWS, Page
from syphsim.report.commands import r0 as reproduction
from syphsim.report.commands.equilibria import in_plain_words, show_equilibria
from syphsim.report.commands.planning import economic_terms, show_targets
from syphsim.report.commands.schedule import (
    about_moving_events,
    first_conditions,
    show_burn_in,
    show_events,
    show_series,
)
from syphsim.report.labels import label_of, total_label, with_unit
from syphsim.report.report import Report, drawn_by
from syphsim.report.words import against_one, number, percent, span


def report(result: RunResult) -> Report:
    scenario = result.scenario
    tables = {"trajectory.csv": result.trajectory, "flows.csv": result.flows}
    if scenario.model.strata:
        tables["trajectory_long.csv"] = result.trajectory_long
        tables |= {"flows_long.csv": result.flows_long} if leading_flows(scenario.model) else {}
    if result.stochastic:
        tables |= {"ensemble.csv": result.stochastic.ensemble, "runs.csv": result.stochastic.runs}
    if result.reported is not None:
        tables["reported.csv"] = result.reported
    return Report(
        _data(result),
        lambda page: _show(page, result),
        result.warnings,
        folder=scenario.name,
        summary="summary.json",
        title=f"Projection of {scenario.name}",
        scenarios=[scenario],
        tables=tables,
        texts={"scenario.yaml": resolved(scenario, "the scenario as it was run. Running it gives the same numbers.")},
        figures=drawn_by("run", result),
        inputs=scenario.files,
    )


def _data(result: RunResult) -> dict[str, Any]:
    scenario, bands, runs = result.scenario, result.bands, result.stochastic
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
        **reproduction.r0_data(result.reproduction),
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
        data["at_end"] = _at_end(result, result.at_end)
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


def _at_end(result: RunResult, later: LongRun) -> dict[str, Any]:
    about = {"time": result.scenario.end, "parameters": later.reproduction.parameters}
    return about | reproduction.r0_data(later.reproduction) | _equilibria_data(later.equilibria)


def _equilibria_data(equilibria: Equilibria) -> dict[str, Any]:
    return {"equilibria": equilibria.found, "conserved": equilibria.conserved, "equilibria_notes": equilibria.notes}


def _leading(result: RunResult) -> LongRun | None:
    """What holds at the end, unless that is only one moment of a cycle that nothing changed."""
    unchanged_cycle = result.reproduction.periodic and not first_conditions(result.scenario)
    return None if unchanged_cycle else result.at_end


def _show_outlook(page: Page, result: RunResult) -> None:
    scenario, later = result.scenario, _leading(result)
    before = first_conditions(scenario)
    if later is None:
        _show_r0(page, result, result.reproduction, before, "r0")
        stability = in_plain_words(result.equilibria, result.r0)
    else:
        _show_r0(page, result, later.reproduction, reproduction.in_force_words(scenario, scenario.end, True), "r0_end")
        stability = "" if later.reproduction.periodic else in_plain_words(later.equilibria, later.r0)
    if stability:
        page.say(stability)
    first = result.reproduction.periodic.r0 if result.reproduction.periodic else result.r0
    if later and first is not None:
        ends = f" (95%: {span(result.bands.measures['r0'][1:])})" if result.bands and result.r0 is not None else ""
        page.say(f"{(before or 'at the start').capitalize()}, R0 = {against_one(first)}{ends}.")


def _show_r0(page: Page, result: RunResult, found: Reproduction, conditions: str, measure: str) -> None:
    bands = result.bands
    if not result.scenario.model.infected:
        return
    if bands is None or found.value is None or found.periodic or not np.isfinite(bands.measures[measure]).all():
        reproduction.headline(page, found, conditions)
        return
    median, *ends = bands.measures[measure]
    share = bands.share_above_one if measure == "r0" else bands.share_above_one_at_end
    spread = f"95% uncertainty interval is {span(ends)}, and R0 is above 1 in {percent(share or 0)} of draws."
    if within(found.value, ends):
        reproduction.headline(page, found, conditions)
        page.say(f"The {spread}")
    else:
        page.lead(f"The median R0 = {against_one(median)} {conditions}".strip() + f". The {spread}")
        page.say(f"The scenario's own values give {against_one(found.value)}, and the results below use those values.")


def _show(page: Page, result: RunResult) -> None:
    scenario, runs = result.scenario, result.stochastic
    _show_outlook(page, result)
    if math.isfinite(result.rt[0] + result.rt[-1]):
        ends = "" if result.rt_band is None else f" (95%: {span(result.rt_band[1:, -1])})"
        page.say(f"Rt goes from {number(result.rt[0], 4)} to {number(result.rt[-1], 4)}{ends}.")
    about_moving_events(page, scenario)
    if runs and runs.extinction is not None:
        page.lead(f"Infection has died out by the end in {percent(runs.extinction)} of {len(runs.runs):,} runs.")
    _show_course(page, result)
    _show_plans(page, result)
    _show_reported(page, result)
    show_events(page, scenario, result.time_course.fired)
    if result.references:
        page.heading("Reference figures")
        verdicts = {True: "met", False: "MISSED", None: "-"}
        rows = [
            [
                str(item.reference.measure),
                number(item.reference.value),
                number(item.computed),
                verdicts[item.met],
                item.reference.source,
            ]
            for item in result.references
        ]
        page.table(["measure", "reference", "computed", "check", "source"], rows, words=(0, 4), most=len(rows))
    if scenario.model.headline:
        return
    later = _leading(result)
    if later and not later.reproduction.periodic:
        show_equilibria(
            page, later.equilibria, scenario.model, reproduction.in_force_words(scenario, scenario.end, True)
        )
    if result.equilibria.sought or not later:
        show_equilibria(page, result.equilibria, scenario.model, first_conditions(scenario))
    if result.r0 is not None:
        page.heading(
            "Assumptions behind R0" + (f", {before}" if later and (before := first_conditions(scenario)) else "")
        )
        reproduction.basis(page, result.reproduction, scenario.model)
    else:
        reproduction.show_inferred(page, scenario.model)


def _show_plans(page: Page, result: RunResult) -> None:
    scenario, known = result.scenario, result.bands.measures if result.bands else {}
    if result.time_course.economics:
        cost, dalys = (
            (number(value, 4) if math.isfinite(value) else "not known")
            + (f" (95%: {span(known[key][1:], 3)})" if key in known else "")
            for key, value in result.time_course.economics.items()
        )
        page.say(f"Cost {cost} and DALYs {dalys}, {economic_terms(scenario)}.", indent=2)
    show_targets(page, {scenario.name: (scenario, result.time_course.targets)})


def _show_reported(page: Page, result: RunResult) -> None:
    """What comes after the data, or else the last periods."""
    if result.reported is None:
        return
    scenario, most = result.scenario, 12 if len(result.scenario.reported) == 1 else 4
    rows = []
    for series in scenario.reported:
        own = result.reported[result.reported["series"] == series.name]
        ahead = own[own["end"] > series.anchor + 1e-6 * series.period]
        for row in (ahead.head(most) if len(ahead) else own.tail(most)).itertuples():
            name = f"{series.name}, of {series.out_of:,}" if series.out_of else series.name
            rows.append([name, scenario.when(row.start), number(row.median, 4), span((row.lower, row.upper), 3)])
    page.heading("Projected reports, with 95% predictive intervals")
    page.table(["series", "from", "median", "95%"], rows)
    if len(result.reported) > len(rows):
        page.note("reported.csv has every period.", indent=2)


def _show_course(page: Page, result: RunResult) -> None:
    scenario, course, bands, runs = result.scenario, result.time_course, result.bands, result.stochastic
    unit = f" ({scenario.model.time_unit}s)" if scenario.model.time_unit else ""
    how = course.method + (f", estimated error {course.error:.1g}" if course.error is not None else "")
    how += f", means of {len(runs.runs):,} runs" if runs else ""
    period = f"{scenario.when(scenario.start)} to {scenario.when(scenario.end)}"
    page.heading(f"{scenario.name}: {period if scenario.dated else f't = {period}{unit}'}, {how}")
    show_burn_in(page, scenario, result.restarted)
    show_series(page, scenario)
    model, most = scenario.model, MOST_ROWS * (4 if result.by else 1)
    brief = [key.partition(":") for key in model.headline] if not result.by else []
    variables = [name for name in leading_variables(model) if not brief or name in (each[2] for each in brief)]
    shown = {name: course.levels[name] for name in with_parts(model, variables, result.by)}
    ranges = {name: (band[1], band[2]) for name, band in bands.measures.items()} if bands else {}
    if runs:
        last = runs.ensemble.tail(len(course.levels))
        ranges = {f"final:{row.variable}": (row.q025, row.q975) for row in last.itertuples()}
    rows = [
        [name, number(levels[0]), number(levels[-1]), *([span(ranges[f"final:{name}"])] if ranges else [])]
        + [number(course.peaks[name].value), scenario.when(course.peaks[name].time)]
        for name, levels in shown.items()
    ]
    page.table(
        ["", "initial", "final", *(["final, 95%"] if ranges else []), "peak", "on" if scenario.dated else "at t"],
        rows,
        most=most,
        meanings=[with_unit(label_of(model, name)) for name in shown],
    )
    if model.strata and not result.by and not brief:
        page.note(f"These are totals over {listing(model.strata.levels)}. --by splits them.", indent=2)
    kinds = {model.flow_family_of.get(name, name) for name in result.reproduction.counted}
    is_a_sum = not model.flows or (bool(model.strata) and len(kinds) > 1)
    counted = [NEW_INFECTIONS] * (is_a_sum and NEW_INFECTIONS in course.periods)
    flows = with_parts(model, dict.fromkeys([*counted, *leading_flows(model)]), result.by, flow=True)
    flows = [name for kind, _, name in brief if kind == "total"] if brief else [n for n in flows if course.totals[n]]
    hint = "--json has every result" + ", and --by splits them by stratum" * bool(model.strata)
    if brief and not flows:
        page.note(f"{hint}.", indent=2)
    if flows:
        page.heading(f"Totals over the run ({hint})" if brief else "Totals over the run")
        rows = [
            [name, number(course.totals[name]), *([span(ranges[f"total:{name}"])] if bands else [])] for name in flows
        ]
        meanings = [with_unit(total_label(model, name)) for name in flows]
        page.table(["flow", "total", *(["95%"] if bands else [])], rows, most=most, meanings=meanings)
