"""Which of a model's results are harms, so that a comparison leads with those and not with recoveries.

Arrows alone cannot tell a death from a cure, so this reads names and descriptions. It only chooses what is shown first.
"""

from __future__ import annotations

import re

from syphsim.expr.parser import stem
from syphsim.model.measures import NEW_INFECTIONS
from syphsim.model.model import Flow
from syphsim.model.structure.pathways import Pathways

_GRAVE = re.compile(
    r"death|dead|(?<![a-z])die[ds]?(?![a-z])|dying|fatal|mort|[oó]bito|muerte|still.?b|cong[eê]nit", re.I
)
_HARM = r"complica|sequel|tertiar|terci[aá]r|neuro|hospital|severe|disab|miscarr|preterm|adverse|infect|case|caso"
_RELIEF = r"recover|recupera|treat|trata|cure|cura|heal|diagnos|test|screen|vaccin|vacina|discharg|report|notif"
_EITHER = re.compile(f"(?P<harm>{_HARM})|{_RELIEF}", re.IGNORECASE)


def _sounds_harmful(text: str) -> bool | None:
    """The last word decides: treatment_complication is a harm, and complication_treatment is none."""
    if _GRAVE.search(text):
        return True
    words = list(_EITHER.finditer(text))
    if words and re.search("report|notif|diagnos", text, re.IGNORECASE) and re.match("cas|infect", words[-1][0]):
        return False  # more testing means more reported cases
    return bool(words[-1]["harm"]) if words else None


def harms(pathways: Pathways) -> list[str]:
    """As measures: new infections, then what infection leads to. With strata, one flow stands for its family."""
    dynamics = pathways.dynamics
    model, written = dynamics.model, dynamics.model.written or dynamics.model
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
        return pathways.clean.issuperset(dynamics.graph.states_used([dynamics.rates[other.name]]))

    own = parameters & set(flow.rate.names)
    alike = [other for other in dynamics.model.flows if own and own == parameters & set(other.rate.names)]
    return not any(map(acts_on_the_healthy, [flow, *alike]))
