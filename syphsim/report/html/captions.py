"""How to read each figure, and words for those who cannot see it."""

from __future__ import annotations

from typing import Any

from syphsim.errors import listing

CAPTIONS = {
    "compartments.png": "The size of each compartment, or each main result, over time. Bands are 95% intervals over "
    "the draws or runs, and shading marks an intervention.",
    "new_infections.png": "Incidence: new infections in each period, and cumulative infections since the start.",
    "rt.png": "The effective reproduction number (Rt) is the mean number of people that one case would infect under "
    "the conditions at that time. Below 1, infection declines.",
    "reported.png": "Projected surveillance reports. The 95% predictive intervals include observation noise.",
    "phase_portrait.png": "The phase plane of the two compartments. Arrows show the direction of change.",
    "final_values.png": "The distribution of final values over the stochastic runs, including any parameter "
    "uncertainty.",
    "trajectories.png": "Trajectories over time, with one curve for each scenario or parameter value.",
    "averted.png": "Outcomes averted by each scenario over the whole run, compared with the baseline. A negative "
    "value is an increase.",
    "plane.png": "The cost-effectiveness plane: each scenario's incremental cost against the DALYs that it averts. "
    "Lower and further right is better.",
    "acceptability.png": "Cost-effectiveness acceptability curves: the probability that each scenario is the most "
    "cost-effective at each willingness to pay, beside the expected value of perfect information (EVPI).",
    "measures.png": "Each result against the value of the parameter.",
    "heat_map.png": "Each result, as a colour, over the values of the two parameters.",
    "tornado.png": "Parameters ranked by their influence on each result. A longer bar means a stronger influence.",
    "scatter.png": "Each result against its most influential parameters, with one point for each sample.",
    "distributions.png": "The distribution of each result over all the samples.",
    "bifurcation.png": "The bifurcation diagram, which shows whether infection can persist at each value of the "
    "parameter.",
    "fit.png": "The data and the fitted model, with the residuals. A run of residuals of one sign indicates a poor "
    "fit.",
    "profiles.png": "The profile of each parameter: how much the best fit worsens when it is fixed away from its "
    "estimate. A flat profile means that the parameter is not identifiable from the data.",
    "joint.png": "Bootstrap estimates, two parameters at a time. A slanted cloud means that the two are correlated.",
    "prior_predictive.png": "The prior predictive check: the data against the predictions of the priors alone.",
    "posterior.png": "The prior and posterior distribution of each parameter. Where the two match, the data do not "
    "identify it.",
    "pairs.png": "Posterior draws, two parameters at a time. A slanted cloud means that the two are correlated.",
    "traces.png": "MCMC trace plots. The independent chains should overlap and show no trend.",
    "trends.png": "Observed and predicted congenital cases, by year.",
    "histograms.png": "The distribution of the simulated counts.",
    "forecast.png": "Reported congenital cases, and the forecast with its prediction interval.",
    "rate.png": "Congenital cases per 1,000 live births, against the elimination target.",
    "diagram.png": "The model's compartments, and the flows between them.",
}


def described(figure: Any) -> str:
    """Its title, what its panels plot, and what its legends name."""
    panels = [(ax.get_title("left") or ax.get_title(), ax.get_ylabel(), ax.get_xlabel()) for ax in figure.axes]
    plotted = [f"{title or up} against {across}" if across else title or up for title, up, across in panels]
    legends = [*figure.legends, *filter(None, (ax.get_legend() for ax in figure.axes))]
    keys = dict.fromkeys(text.get_text() for legend in legends for text in legend.get_texts())
    parts = [text.get_text() for text in figure.texts[:1]]
    parts += [f"It plots {listing(dict.fromkeys(filter(None, plotted)))}"] * any(plotted)
    parts += [f"Its legend lists {listing(keys)}"] * bool(keys)
    return " ".join(f"{'. '.join(parts)}.".replace("\\$", "$").split())
