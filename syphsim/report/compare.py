"""The report of `compare`."""

from __future__ import annotations

from typing import Any

from syphsim.analysis.compare import Arm, Comparison
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.report.report import Report, drawn_by
from syphsim.report.screen import Screen
from syphsim.report.words import number, span


def _show(screen: Screen, result: Comparison) -> None:
    baseline, *others = result.arms
    for arm in others:
        flow = next(iter(arm.averted), None)
        if flow:
            averted, total = arm.averted[flow], baseline.measures[f"total:{flow}"]
            sign, what = 1 if averted >= 0 else -1, "new infections" if flow == NEW_INFECTIONS else f"of {flow}"
            share = f", or {abs(averted / total):.1%}" if total else ""
            ends = f" (95%: {span(sorted(sign * arm.averted_intervals[flow]))})" if result.samples else ""
            screen.lead(f"{arm.name} {'averts' if sign > 0 else 'adds'} {number(abs(averted), 4)} {what}{ends}{share}.")
    for arm in result.arms:
        screen.heading(f"{arm.name} (the baseline)" if arm is baseline else arm.name)
        changes, bands = (
            ([], arm.measure_intervals) if arm is baseline else ([arm.differences], arm.difference_intervals)
        )
        rows = [
            [key, *(number(values[key], 4) for values in (arm.measures, *changes))]
            + ([span(bands[key], 3)] if result.samples else [])
            for key in result.headline
            if key in arm.differences
        ]
        screen.table(["measure", "value", *["difference"] * len(changes), *["95%"] * bool(result.samples)], rows)
    draws = f" Intervals are over {result.samples:,} draws that every scenario shares." if result.samples else ""
    screen.note(f"\nr0 is before any intervention.{draws}")


def _arm(arm: Arm) -> dict[str, Any]:
    intervals = {
        "measures": arm.measure_intervals,
        "differences": arm.difference_intervals,
        "averted": arm.averted_intervals,
    }
    data = {"name": arm.name, "measures": arm.measures, "differences": arm.differences, "averted": arm.averted}
    return data | {"intervals": intervals if arm.measure_intervals else None}


def report(result: Comparison) -> Report:
    return Report(
        {"scenarios": [_arm(arm) for arm in result.arms], "samples": result.samples},
        lambda screen: _show(screen, result),
        result.warnings,
        folder=f"{result.arms[0].name}-compare",
        summary="comparison.json",
        tables={"comparison.csv": result.table},
        figures=drawn_by("compare", result),
        inputs=[file for arm in result.arms for file in arm.scenario.files],
    )
