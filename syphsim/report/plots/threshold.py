"""The bifurcation diagram."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from syphsim.analysis.bifurcation.threshold import ThresholdResult
from syphsim.report.plots import style
from syphsim.report.plots.style import BLUE, GREEN, GREY, ORANGE, Figures


def figures(result: ThresholdResult) -> Figures:
    yield "bifurcation.png", _coverage(result) if result.by_immunity else _diagram(result)


def _mark_today(ax: Any, result: ThresholdResult) -> None:
    today = result.current_value
    ax.axvline(today, color=GREY, linestyle=":", linewidth=1.2, label=f"current value, {today:.5g}")
    ax.set(xlim=result.window, xlabel=style.named_axis(result.scenario, result.parameter, 70))


def _coverage(result: ThresholdResult) -> Figure:
    figure, (ax,) = style.panels(1, f"{result.scenario.name}: threshold in {result.parameter}")
    ax.plot(result.branches["value"], result.branches["r0_with_immunity"], color=BLUE)
    ax.axhline(1, color=GREY, linestyle="--", linewidth=1)
    ax.plot(result.critical_value, 1, "o", color="black", label=f"1 at {result.critical_value:.5g}")
    _mark_today(ax, result)
    ax.set_ylabel("R0 with the initial immunity")
    style.from_zero(ax)
    style.legend(figure, [ax])
    return figure


def _diagram(result: ThresholdResult) -> Figure:
    name, kind = result.parameter, "equilibria" if result.critical_value is None else "threshold"
    kind = f"{result.direction} bifurcation" if result.direction else kind
    figure, (ax,) = style.panels(1, f"{result.scenario.name}: {kind} in {name}")
    for number, rows in result.branches.groupby("branch"):
        x, y, stability = (rows[column].to_numpy() for column in ("value", "infected", "stability"))
        for wanted, dashes in (("stable", "-"), ("unstable", "--")):
            own = stability == wanted
            beside = np.append(own[1:], False) | np.append(False, own[:-1])
            if own.any():
                shown = own | (beside & (stability == "critical"))
                label = f"{'endemic' if number else 'disease-free'}, {wanted}"
                ax.plot(x, np.where(shown, y, np.nan), dashes, color=ORANGE if number else BLUE, label=label)
    if result.critical_value is not None:
        ax.plot(result.critical_value, 0, "o", color="black", label=f"R0 = 1 at {result.critical_value:.5g}")
    for points, marker, label in ((result.folds, "D", "fold"), (result.hopf, "s", "oscillation (Hopf)")):
        for point in points:
            ax.plot(point.value, point.infected, marker, color=GREEN, label=f"{label} at {point.value:.5g}")
    _mark_today(ax, result)
    ax.set_ylabel(
        "Infected, at the initial size" if result.reproduction.population else "Number infected at equilibrium"
    )
    # A branch may soar as a rate nears 0. That must not flatten the part that matters.
    margin = 0.1 * np.ptp(result.window)
    inner = result.branches["infected"][
        result.branches["value"] >= min(result.window[0] + margin, result.current_value)
    ]
    top = min(result.branches["infected"].max(), 1.5 * inner.max()) or 1.0
    ax.set_ylim(-0.04 * top, 1.06 * top)
    style.legend(figure, [ax])
    return figure
