"""How to read each figure, and words for those who cannot see it."""

from __future__ import annotations

from typing import Any

from syphsim.errors import listing

CAPTIONS = {
    "compartments.png": "How many people are in each state, or what each result comes to, over time. Any band holds "
    "95% of the draws or runs, and shading marks an intervention.",
    "new_infections.png": "New infections in each period, and added up from the start.",
    "rt.png": "Rt is how many people one case would infect, were things to stay as they are at that time. "
    "Below 1, infection declines.",
    "reported.png": "What surveillance would count. The ranges include the scatter of counting.",
    "phase_portrait.png": "The two compartments against each other. Arrows show which way the model moves.",
    "final_values.png": "Where the stochastic runs end. Chance alone gives this spread, with any uncertainty.",
    "trajectories.png": "The course over time, with a curve for each scenario or each value.",
    "averted.png": "What each scenario averts over the whole run, against the baseline. Below 0, it adds.",
    "plane.png": "Each scenario's extra cost against the DALYs that it averts. Lower and further right is better.",
    "acceptability.png": "For each amount that one would pay to avert a DALY, the chance that each scenario is the "
    "best, and what it would be worth to end all doubt.",
    "measures.png": "Each result against the value of the parameter.",
    "heat_map.png": "Each result, as a colour, over the values of the two parameters.",
    "tornado.png": "The parameters in order of their effect on each result. A longer bar matters more.",
    "scatter.png": "Each result against the parameters that drive it, with a point for each sample.",
    "distributions.png": "The spread of each result over all the samples.",
    "bifurcation.png": "Whether infection can persist, at each value of the parameter.",
    "fit.png": "The data beside the fitted model. A run of points on one side of it shows a poor fit.",
    "profiles.png": "How much worse the fit gets as each parameter moves from its estimate. A flat curve means that "
    "the data cannot fix it.",
    "joint.png": "Estimates that fit the data about equally well. A slanted cloud means that two trade off.",
    "prior_predictive.png": "The data beside what the priors alone would predict.",
    "posterior.png": "Each unknown before the data (the prior) and after (the posterior). Where the two match, the "
    "data said nothing.",
    "pairs.png": "The posterior's draws, two unknowns at a time. A slanted cloud means that two trade off.",
    "traces.png": "The draws of each independent group, in order. They should overlap, and not drift.",
    "trends.png": "Observed and predicted congenital cases, by year.",
    "histograms.png": "The spread of the simulated counts.",
    "forecast.png": "Congenital cases so far, and the forecast with its interval.",
    "rate.png": "Congenital cases for each 100,000 live births, against the target for elimination.",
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
    parts += [f"Its key has {listing(keys)}"] * bool(keys)
    return " ".join(f"{'. '.join(parts)}.".replace("\\$", "$").split())
