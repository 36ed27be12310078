"""What a comparison shows first: its harms, its headline measures, and the variables that it plots.

Arrows alone cannot tell a death from a cure, so harms are told by names and descriptions. That changes no number.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from syphsim.analysis.simulate import Simulation
from syphsim.expr.parser import stem
from syphsim.model.measures import NEW_INFECTIONS, R0, R0_END, Measure, headline
from syphsim.model.model import Flow
from syphsim.model.scenario import Scenario
from syphsim.model.structure.pathways import Pathways
from syphsim.model.totals import leading_flows, leading_infected, leading_variables, split, with_parts

_MOST_PANELS, _MOST_SPLIT_PANELS, _MOST_TOTALS = 5, 11, 6
_GRAVE = re.compile(
    r"death|dead|(?<![a-z])die[ds]?(?![a-z])|dying|fatal|mort|[oó]bito|muerte|still.?b|cong[eê]nit", re.I
)
_HARM = r"complica|sequel|tertiar|terci[aá]r|neuro|hospital|severe|disab|miscarr|preterm|adverse|infect|case|caso"
_RELIEF = r"recover|recupera|treat|trata|cure|cura|heal|diagnos|test|screen|vaccin|vacina|discharg|report|notif"
_EITHER = re.compile(f"(?P<harm>{_HARM})|{_RELIEF}", re.IGNORECASE)


def plotted_variables(scenarios: Sequence[Scenario], asked: Sequence[Measure]) -> list[str]:
    """Return the variables to plot, among those that every scenario has: those asked for, and then the infected."""
    model = scenarios[0].model
    named = [*asked, *(measure for measure in headline(model) if measure.kind != "total")]
    preferred = [*(measure.target for measure in named), *leading_infected(model), *leading_variables(model)]
    common = _common_variables(scenarios)
    return [name for name in dict.fromkeys(preferred) if name in common][:_MOST_PANELS]


def with_plotted_parts(scenarios: Sequence[Scenario], names: list[str], by: Sequence[str]) -> list[str]:
    """Return as many of the names as there is room for, each followed by the parts that every scenario has."""
    common = _common_variables(scenarios)
    plotted: list[str] = []
    for name in names:
        panels = [each for each in with_parts(scenarios[0].model, [name], by) if each in common]
        if not plotted or len(plotted) + len(panels) <= _MOST_SPLIT_PANELS:
            plotted += panels
    return plotted[:_MOST_SPLIT_PANELS]


def _common_variables(scenarios: Sequence[Scenario]) -> set[str]:
    return set.intersection(*(set(scenario.model.variables) for scenario in scenarios))


def headline_measures(
    simulations: Sequence[Simulation],
    differences: Mapping[str, Sequence[float]],
    asked: Sequence[Measure],
    harmful: list[str],
    plotted: list[str],
    by: Sequence[str],
) -> list[str]:
    """Return the measures for the summary, each followed by its parts `by` these dimensions.

    They are those asked for, or the model's own headline, or else a default. `differences` has, for each measure
    that all the arms share, each arm's difference from the baseline.
    """
    model = simulations[0].scenario.model
    chosen = [key for key in map(str, asked) if key in differences]
    chosen = chosen or [key for key in model.headline if key in differences]
    keys = []
    for key in chosen or _default_measures(simulations, differences, harmful, plotted):
        kind, _, name = key.partition(":")
        keys += [key, *(f"{kind}:{part}" for part in split(model, name, by, flow=kind == "total"))]
    return [key for key in dict.fromkeys(keys) if key in differences]


def _default_measures(
    simulations: Sequence[Simulation],
    differences: Mapping[str, Sequence[float]],
    harmful: list[str],
    plotted: list[str],
) -> list[str]:
    """Harms, then R0, then the infected. Other flows only fill the room that harms leave."""

    def differs(key: str) -> bool:
        return any(differences.get(key, ()))

    dynamics = simulations[0].linearization.dynamics
    model = dynamics.model
    whole = {f"total:{name}" for name in (NEW_INFECTIONS, *leading_flows(model))}
    infections = {model.flow_family_of.get(name, name) for name in dynamics.infection_flows}
    if len(infections) == 1:
        whole.discard(f"total:{infections.pop()}")  # the same number as total:new_infections
    totals = [key for key in differences if key in whole]
    leading = list(dict.fromkeys([*harmful[:1], *filter(differs, harmful)]))[:_MOST_TOTALS]
    others = [key for key in totals if key not in harmful and differs(key)][: _MOST_TOTALS - len(leading)]
    r0_changes = any(each.reproduction_at_end.value != each.reproduction.value for each in simulations)
    thresholds = [str(R0_END)] if r0_changes else []
    if differs(str(R0)) or not r0_changes:
        thresholds.append(str(R0))
    levels = [f"{kind}:{name}" for name in plotted[:2] for kind in ("peak", "final")]
    if leading:
        return [*leading, *thresholds, *levels, *others]
    return [*(others or totals[:1]), *thresholds, *levels]


def _sounds_harmful(text: str) -> bool | None:
    """The last word decides: treatment_complication is a harm, and complication_treatment is none."""
    if _GRAVE.search(text):
        return True
    words = list(_EITHER.finditer(text))
    if words and re.search("report|notif|diagnos", text, re.IGNORECASE) and re.match("cas|infect", words[-1][0]):
        return False  # more testing means more reported cases
    return bool(words[-1]["harm"]) if words else None


def harms(pathways: Pathways) -> list[str]:
    """Return the harms as measures: new infections, then what infection leads to. A flow stands for its family."""
    dynamics = pathways.dynamics
    model, written = dynamics.model, dynamics.model.spec
    if model.headline:
        return [key for key in model.headline if key.startswith("total:") and _sounds_harmful(key)]
    examples = {model.flow_family_of.get(flow.name, flow.name): flow for flow in model.flows}
    flows = [f"total:{flow.name}" for flow in written.flows if _is_harm(examples[flow.name], pathways)]
    counts = {stem(dynamics.names[index]) for index in dynamics.dead_ends}
    sums = [name for name, formula in written.definitions.items() if formula.names and counts.issuperset(formula.names)]
    sums += [
        name for name in written.compartments if name in counts and model.equations and name not in written.infected
    ]
    ends = [f"final:{name}" for name in sums if _sounds_harmful(f"{name} {written.compartments.get(name, '')}")]
    return [*([f"total:{NEW_INFECTIONS}"] if model.infected else []), *ends, *flows]


def _is_harm(flow: Flow, pathways: Pathways) -> bool:
    dynamics = pathways.dynamics
    model, filled = dynamics.model, dynamics.ends(flow)[1]
    if model.infected and not _follows_infection(flow, pathways):
        return False
    family = model.flow_family_of.get(flow.name, flow.name)
    if flow.name in dynamics.infection_flows:  # it is in new_infections, and shown apart only if it is grave
        others = any(model.flow_family_of.get(name, name) != family for name in dynamics.infection_flows)
        return others and bool(_GRAVE.search(f"{family} {flow.description}"))
    named = "" if "_to_" in family else family
    verdict = _sounds_harmful(f"{flow.description} {named}")
    for index in filled if verdict is None else ():
        name = dynamics.names[index]
        about = re.sub("infect", "", model.compartments[name])  # a move to another infected stage is no new harm
        verdict = (
            verdict or _sounds_harmful(f"{stem(name)} {about}") or (stem(name) == "D" and index in dynamics.dead_ends)
        )
    return bool(verdict)


def _follows_infection(flow: Flow, pathways: Pathways) -> bool:
    """Not where it acts on the healthy too, as natural death does."""
    dynamics, parameters = pathways.dynamics, pathways.dynamics.model.parameters.keys()

    def acts_on_the_healthy(other: Flow) -> bool:
        return pathways.never_infected.issuperset(dynamics.graph.states_used([dynamics.rates[other.name]]))

    own = parameters & set(flow.rate.names)
    alike = [other for other in dynamics.model.flows if own and own == parameters & set(other.rate.names)]
    return not any(map(acts_on_the_healthy, [flow, *alike]))
