"""The bifurcation diagram."""

from __future__ import annotations

import numpy as np

from syphsim.analysis.threshold import ThresholdResult
from syphsim.report.plots import style
from syphsim.report.plots.style import BLUE, GREEN, GREY, ORANGE, Figures


def figures(result: ThresholdResult) -> Figures:
    name, kind = result.parameter, f"{result.direction} bifurcation" if result.direction else "threshold"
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
    ax.plot(result.critical_value, 0, "o", color="black", label=f"R0 = 1 at {result.critical_value:.5g}")
    for points, marker, label in ((result.folds, "D", "fold"), (result.hopf, "s", "oscillation starts")):
        for point in points:
            ax.plot(point.value, point.infected, marker, color=GREEN, label=f"{label} at {point.value:.5g}")
    ax.axvline(
        result.current_value, color=GREY, linestyle=":", linewidth=1.2, label=f"today, {result.current_value:.5g}"
    )
    ax.set(xlim=result.window, xlabel=style.described(result.scenario, name), ylabel="Number infected at equilibrium")
    # A branch may soar as a rate nears 0. That must not flatten the part that matters.
    margin = 0.1 * np.ptp(result.window)
    inner = result.branches["infected"][
        result.branches["value"] >= min(result.window[0] + margin, result.current_value)
    ]
    top = min(result.branches["infected"].max(), 1.5 * inner.max()) or 1.0
    ax.set_ylim(-0.04 * top, 1.06 * top)
    style.legend(figure, [ax])
    yield "bifurcation.png", figure
