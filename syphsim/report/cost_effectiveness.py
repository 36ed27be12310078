"""The summary, tables and plots of a cost-effectiveness analysis, for `compare`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from syphsim.analysis.cost_effectiveness import FRONTIER, CostEffectiveness, curve_table
from syphsim.arrays import Array
from syphsim.model.economics import economics_start
from syphsim.model.scenario import Scenario
from syphsim.report import plotting
from syphsim.report.formatting import number, percent
from syphsim.report.plotting import GREY, SCENARIO_COLOURS, plot_text
from syphsim.report.report import Plot, Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def economic_terms(scenario: Scenario) -> str:
    """State the period and the discount rate over which costs and DALYs are added up."""
    terms = scenario.economics
    assert terms
    rate = 100 * scenario.number(terms.discount)
    period = f"from {scenario.when(economics_start(scenario))} to {scenario.when(scenario.end)}"
    unit = "" if scenario.calendar.unit else ", with time taken to be in years"
    return f"{period}, discounted at {rate:.3g}% a year{unit}"


def add_best_strategy(summary: Summary, appraisal: CostEffectiveness, names: Sequence[str]) -> None:
    """Name the scenario with the highest net benefit, if a willingness to pay was given."""
    if appraisal.best is None:
        return
    best = appraisal.strategies[appraisal.best]
    chance = "" if best.chance_best is None else f", and is best in {percent(best.chance_best)} of draws"
    summary.lead(
        f"At a willingness to pay of {number(appraisal.wtp)} per DALY averted, {names[appraisal.best]} is the most "
        f"cost-effective{chance}."
    )


def add_icer_table(summary: Summary, appraisal: CostEffectiveness, names: Sequence[str], baseline: Scenario) -> None:
    """Add the incremental cost-effectiveness table, in order of cost."""
    first = appraisal.strategies[0]
    has_wtp = appraisal.wtp is not None
    columns = ["scenario", "extra cost", "DALYs averted", "ICER"]
    if has_wtp:
        columns.append("net benefit")
    if first.chance_best is not None:
        columns.append("P(best)")
    rows = []
    for name, strategy in sorted(zip(names, appraisal.strategies, strict=True), key=lambda pair: pair[1].cost):
        row = [name, number(strategy.cost - first.cost, 4), number(first.dalys - strategy.dalys, 4)]
        if strategy.icer is not None:
            row.append(number(strategy.icer, 3))
        else:
            row.append("cheapest" if strategy.status == FRONTIER else strategy.status)
        if has_wtp:
            row.append(number(strategy.net_benefit, 4))
        if strategy.chance_best is not None:
            row.append(percent(strategy.chance_best))
        rows.append(row)
    summary.heading(f"Cost-effectiveness, {economic_terms(baseline)}")
    summary.table(columns, rows, text_columns=(0, 3), max_rows=len(rows))

    notes = [
        f"The baseline costs {number(first.cost, 4)}, with {number(first.dalys, 4)} DALYs.",
        "The incremental cost-effectiveness ratio (ICER) is the extra cost per DALY averted, compared with the next "
        "cheaper scenario that is not dominated.",
    ]
    if appraisal.curves is not None:
        notes.append("Figures are means over the draws.")
    if appraisal.evpi is not None:
        notes.append(f"Expected value of perfect information (EVPI): {number(appraisal.evpi, 4)}.")
    if not has_wtp:
        notes.append("Give --wtp to find the most cost-effective scenario.")
    summary.note(" ".join(notes), indent=2)


def economic_tables(appraisal: CostEffectiveness, names: list[str]) -> dict[str, pd.DataFrame]:
    """Return the CSV tables of the strategies and of any acceptability curves, by file name."""
    rows = [{"scenario": name, **vars(strategy)} for name, strategy in zip(names, appraisal.strategies, strict=True)]
    optional_numbers = dict.fromkeys(["icer", "net_benefit", "chance_best"], float)
    tables = {"economics.csv": pd.DataFrame(rows).astype(optional_numbers)}
    if appraisal.curves is not None:
        tables["acceptability.csv"] = curve_table(appraisal, names)
    return tables


def economic_plots(appraisal: CostEffectiveness, names: list[str]) -> Iterator[Plot]:
    """Draw the cost-effectiveness plane, and any acceptability curves."""
    yield Plot(
        "plane.png",
        _plane(appraisal, names),
        "The cost-effectiveness plane: each scenario's incremental cost against the DALYs that it averts. Lower "
        "and further right is better.",
    )
    if appraisal.curves is not None:
        yield Plot(
            "acceptability.png",
            _acceptability(appraisal.curves, appraisal.wtp, names),
            "Cost-effectiveness acceptability curves: the probability that each scenario is the most cost-effective "
            "at each willingness to pay, beside the expected value of perfect information (EVPI).",
        )


def _plane(appraisal: CostEffectiveness, names: list[str]) -> Figure:
    figure, (ax,) = plotting.panels(1, f"Cost-effectiveness plane, compared with {names[0]}")
    averted = appraisal.dalys[0] - appraisal.dalys
    extra = appraisal.costs - appraisal.costs[0]
    for name, colour, x, y in zip(names, cycle(SCENARIO_COLOURS), averted, extra):
        ax.plot(x[:400], y[:400], ".", color=colour, alpha=0.2, markersize=3)
        ax.plot(
            x.mean(),
            y.mean(),
            "o",
            color=colour,
            markeredgecolor="white",
            markersize=9,
            zorder=4,
            label=plot_text(name, 36, 1),
        )
    frontier = [index for index in extra.mean(axis=1).argsort() if appraisal.strategies[index].status == FRONTIER]
    ax.plot(
        averted.mean(axis=1)[frontier],
        extra.mean(axis=1)[frontier],
        color="black",
        linewidth=1,
        zorder=3,
        label="efficiency frontier",
    )
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.axvline(0, color=GREY, linewidth=0.8)
    if appraisal.wtp is not None:
        ax.axline((0, 0), slope=appraisal.wtp, color=GREY, linestyle="--", linewidth=1, label="willingness to pay")
    ax.set(xlabel="DALYs averted", ylabel="Incremental cost")
    plotting.legend(figure, [ax])
    return figure


def _acceptability(curves: Array, wtp: float | None, names: list[str]) -> Figure:
    figure, axes = plotting.panels(2, "Cost-effectiveness acceptability and value of information", size=(4.8, 3.4))
    for name, colour, chances in zip(names, cycle(SCENARIO_COLOURS), curves.T[2:]):
        axes[0].plot(curves[:, 0], 100 * chances, color=colour, label=plot_text(name, 36, 1))
    axes[1].plot(curves[:, 0], curves[:, 1], color=GREY)
    axes[0].set(title="Probability of being the most cost-effective", ylabel="% of draws", ylim=(-2, 102))
    axes[1].set(
        title="Expected value of perfect information", ylabel="EVPI", ylim=(0, 1.06 * np.max(curves[:, 1]) or 1)
    )
    for ax in axes:
        ax.set(xlabel="Willingness to pay per DALY averted", xlim=curves[[0, -1], 0])
        if wtp is not None:
            ax.axvline(wtp, color=GREY, linestyle="--", linewidth=1, label="chosen willingness to pay")
    plotting.legend(figure, axes)
    return figure
