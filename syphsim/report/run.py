"""The report of `run`."""

from __future__ import annotations

import math
from typing import Any

from syphsim.analysis.run import RunResult
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.report import reproduction
from syphsim.report.equilibria import in_plain_words, show_equilibria
from syphsim.report.report import Report, drawn_by
from syphsim.report.scenario_yaml import resolved
from syphsim.report.screen import Screen
from syphsim.report.words import moment, number, span


def report(result: RunResult) -> Report:
    scenario = result.scenario
    tables = {"trajectory.csv": result.trajectory, "flows.csv": result.flows}
    if result.stochastic:
        tables |= {"ensemble.csv": result.stochastic.ensemble, "runs.csv": result.stochastic.runs}
    return Report(
        _data(result),
        lambda screen: _show(screen, result),
        result.warnings,
        folder=scenario.name,
        summary="summary.json",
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
        "parameters": {name: scenario.values[name] for name in scenario.model.parameters},
        "solver": {"method": result.course.method, "estimated_error": result.course.error},
        **reproduction.r0_data(result.reproduction),
        "rt": {"start": result.rt[0], "end": result.rt[-1]},
        "final": result.final,
        "peaks": result.peaks,
        "totals": result.totals,
        "new_infections": result.course.totals.get(NEW_INFECTIONS) if scenario.model.infected else None,
        "equilibria": result.equilibria.found,
        "conserved": result.equilibria.conserved,
        "equilibria_notes": result.equilibria.notes,
        "reference": [
            {**vars(item.reference), "measure": str(item.reference.measure), "computed": item.computed, "met": item.met}
            for item in result.references
        ],
    }
    if bands:
        measures = {
            name: dict(zip(("median", "lower", "upper"), band, strict=True)) for name, band in bands.measures.items()
        }
        counts = {"samples": bands.samples, "seed": scenario.solver.seed, "failed": bands.failed}
        data["uncertainty"] = {**counts, "p_r0_above_1": bands.share_above_one, "measures": measures}
    if runs:
        counts = {"runs": len(runs.runs), "seed": scenario.solver.seed, "events": int(runs.events)}
        data["stochastic"] = {**counts, "extinction_probability": runs.extinction}
    return data


def _show(screen: Screen, result: RunResult) -> None:
    scenario, bands, runs = result.scenario, result.bands, result.stochastic
    if scenario.model.infected:
        reproduction.headline(screen, result.reproduction, scenario)
    if bands and bands.share_above_one is not None:
        screen.say(
            f"Over its uncertainty, R0 is {span(bands.measures['r0'][1:])} (95%), and above 1 in "
            f"{bands.share_above_one:.1%} of draws."
        )
    if stability := in_plain_words(result.equilibria, result.r0):
        screen.say(stability)
    if math.isfinite(result.rt[0] + result.rt[-1]):
        screen.say(f"Rt goes from {number(result.rt[0], 4)} to {number(result.rt[-1], 4)}.")
    if runs and runs.extinction is not None:
        screen.lead(f"Infection has died out by the end in {runs.extinction:.1%} of {len(runs.runs):,} runs.")
    _show_course(screen, result)
    if result.references:
        screen.heading("Reference figures")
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
        screen.table(["measure", "reference", "computed", "check", "source"], rows, words=(0, 4), most=len(rows))
    show_equilibria(screen, result.equilibria, bool(scenario.interventions))
    if result.r0 is not None:
        screen.heading("What R0 rests on")
        reproduction.basis(screen, result.reproduction)


def _show_course(screen: Screen, result: RunResult) -> None:
    scenario, course, bands, runs = result.scenario, result.course, result.bands, result.stochastic
    unit = f" ({scenario.model.time_unit}s)" if scenario.model.time_unit else ""
    how = course.method + (f", estimated error {course.error:.1g}" if course.error is not None else "")
    how += f", means of {len(runs.runs):,} runs" if runs else ""
    screen.heading(f"{scenario.name}: t = {moment(scenario.start)} to {moment(scenario.end)}{unit}, {how}")
    ranges = {name: (band[1], band[2]) for name, band in bands.measures.items()} if bands else {}
    if runs:
        last = runs.ensemble.tail(len(course.levels))
        ranges = {f"final:{row.variable}": (row.q025, row.q975) for row in last.itertuples()}
    rows = [
        [name, number(levels[0]), number(levels[-1]), *([span(ranges[f"final:{name}"])] if ranges else [])]
        + [number(course.peaks[name].value), moment(course.peaks[name].time)]
        for name, levels in course.levels.items()
    ]
    screen.table(["", "initial", "final", *(["final, 95%"] if ranges else []), "peak", "at t"], rows)
    flows = [name for name in scenario.model.flow_names or course.periods if course.totals[name]]
    if flows:
        screen.heading("Totals over the run")
        rows = [
            [name, number(course.totals[name]), *([span(ranges[f"total:{name}"])] if bands else [])] for name in flows
        ]
        screen.table(["flow", "total", *(["95%"] if bands else [])], rows)
