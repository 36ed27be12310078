"""The plots of an appraisal."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from syphsim.analysis.cost_effectiveness import FRONTIER, CostEffectiveness
from syphsim.arrays import Array
from syphsim.report.plots import style
from syphsim.report.plots.style import COLOURS, GREY, Figures, text

_COLOURS = ("black", *COLOURS[:-1])


def figures(appraisal: CostEffectiveness, names: list[str]) -> Figures:
    yield "plane.png", _plane(appraisal, names)
    if appraisal.curves is not None:
        yield "acceptability.png", _acceptability(appraisal.curves, appraisal.wtp, names)


def _plane(appraisal: CostEffectiveness, names: list[str]) -> Figure:
    figure, (ax,) = style.panels(1, f"Cost-effectiveness plane, compared with {names[0]}")
    averted, extra = appraisal.dalys[0] - appraisal.dalys, appraisal.costs - appraisal.costs[0]
    for name, colour, x, y in zip(names, cycle(_COLOURS), averted, extra):
        ax.plot(x[:400], y[:400], ".", color=colour, alpha=0.2, markersize=3)
        ax.plot(
            x.mean(),
            y.mean(),
            "o",
            color=colour,
            markeredgecolor="white",
            markersize=9,
            zorder=4,
            label=text(name, 36, 1),
        )
    kept = [index for index in extra.mean(axis=1).argsort() if appraisal.strategies[index].status == FRONTIER]
    ax.plot(
        averted.mean(axis=1)[kept],
        extra.mean(axis=1)[kept],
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
    style.legend(figure, [ax])
    return figure


def _acceptability(curves: Array, wtp: float | None, names: list[str]) -> Figure:
    figure, axes = style.panels(2, "Cost-effectiveness acceptability and value of information", size=(4.8, 3.4))
    for name, colour, chances in zip(names, cycle(_COLOURS), curves.T[2:]):
        axes[0].plot(curves[:, 0], 100 * chances, color=colour, label=text(name, 36, 1))
    axes[1].plot(curves[:, 0], curves[:, 1], color=GREY)
    axes[0].set(title="Probability of being the most cost-effective", ylabel="% of draws", ylim=(-2, 102))
    axes[1].set(
        title="Expected value of perfect information", ylabel="EVPI", ylim=(0, 1.06 * np.max(curves[:, 1]) or 1)
    )
    for ax in axes:
        ax.set(xlabel="Willingness to pay per DALY averted", xlim=curves[[0, -1], 0])
        if wtp is not None:
            ax.axvline(wtp, color=GREY, linestyle="--", linewidth=1, label="chosen willingness to pay")
    style.legend(figure, axes)
    return figure
