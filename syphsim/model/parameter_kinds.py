"""Parameters that are no rate or size: times, and constants such as pi. Varying one by a share makes no sense."""

from __future__ import annotations

import math
import re

from syphsim.expr import autodiff, inspection
from syphsim.expr.graph import ONE, STATE, TIME, Graph
from syphsim.expr.operations import Op
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Model
from syphsim.model.scenario import Scenario
from syphsim.model.strata import PRIME

_NAMED_CONSTANTS = (math.pi, math.tau, math.pi / 2, math.e, math.log(2), 365.25, 365.2425, 365.25 / 7, 365.25 / 12)
_CONVERSIONS = (7, 12, 24, 30, 52, 360, 365, 1000, 100_000)
_CONVERSION_NAME = re.compile(r"(^|_)per($|_|\d)|^(days?|weeks?|months?|years?|yr)($|_(in|per|to)_)", re.IGNORECASE)


def tables_between_strata(model: Model) -> list[str]:
    """Return the parameters that are by the other person's stratum too, such as a contact matrix."""
    parameters = model.spec.parameters
    return [name for name, family in model.families.items() if name in parameters and family.axes[-1].endswith(PRIME)]


def free_parameters(scenario: Scenario) -> list[str]:
    """Return the parameters that are not written in terms of others. A table between strata is data, and left out."""
    model, tables = scenario.model, tables_between_strata(scenario.model)
    single = (name for name in model.parameters if model.family_of.get(name) not in tables)
    return [name for name in single if not scenario.inputs[name].names]


def with_names(scenario: Scenario) -> Dynamics:
    """Return the system with each free parameter left open, so that its part in the model can be read."""
    return Dynamics(scenario, free_parameters(scenario), interventions=False)


def time_parameters(dynamics: Dynamics) -> set[str]:
    """Return the parameters that say when something happens: the main term of an edge, or what is taken from t."""
    scenario, names = dynamics.scenario, dynamics.varied
    graph, named = dynamics.graph, dict(zip(dynamics.graph.values, names, strict=True))

    def main_term(node: int) -> set[str]:
        """In t0 + delay that is t0, and in 2020 + delay there is none."""
        sizes = {term: graph.constants.get(term, 0.0) for term in inspection.terms(graph, node)}
        sizes |= {term: scenario.values[named[term]] for term in sizes if term in named}
        largest = max(sizes, key=lambda term: abs(sizes[term]))
        return {named[largest]} if largest in named else set()

    found: set[str] = set()
    spans = (scenario.start_expression, scenario.end_expression or scenario.horizon_expression)
    edges = [span for span in spans if span]
    for item in scenario.interventions:
        lasts_from_start = item.start and item.until and set(item.start.names) & set(item.until.names)
        edges += [edge for edge in (item.start, None if lasts_from_start else item.until) if edge]
    edges += [time for series in scenario.series.values() for time, _ in series.knots]
    edges += [time for event in scenario.model.events for time in (event.at, event.until) if time]
    edges += scenario.planning_times
    for node in (*(graph.build(edge, dynamics.base) for edge in edges), *dynamics.schedule.edges):
        found |= main_term(node)
    for node in graph.operations([*dynamics.derivatives, *dynamics.scope.values()]):
        op, a, b = graph.nodes[node]
        if op in (Op.ADD, Op.SUB, Op.MIN, Op.MAX):
            for clock, other in ((a, b), (b, a)):
                if not graph.depends[other] & (TIME | STATE) and graph.time in inspection.terms(graph, clock):
                    found |= main_term(other)
    return found


def constant_parameters(dynamics: Dynamics) -> set[str]:
    """Return the parameters that hold pi or the like, convert a unit, or set the period of a cycle in t."""
    scenario, names = dynamics.scenario, dynamics.varied
    found = {name for name in names if _is_constant(name, scenario.values[name])}
    graph = dynamics.graph
    used = set(graph.needed(wave_speeds(graph, dynamics.derivatives)))
    return found | {name for name, node in zip(names, graph.values, strict=True) if node in used}


def waves(graph: Graph, outputs: list[int]) -> list[int]:
    """Return the sines and cosines of t alone that the outputs use."""
    cyclic = [node for node in graph.operations(outputs) if graph.nodes[node][0] in (Op.SIN, Op.COS)]
    return [node for node in cyclic if graph.depends[node] & (TIME | STATE) == TIME]


def wave_speeds(graph: Graph, outputs: list[int]) -> list[int]:
    """Return the angular frequency of each of those waves."""
    return autodiff.directional_derivatives(
        graph, [graph.nodes[node][1] for node in waves(graph, outputs)], {graph.time: ONE}
    )


def _is_constant(name: str, value: float) -> bool:
    if re.search("pi|π|tau", name, re.IGNORECASE) and name != "tau":
        return any(math.isclose(value, known, rel_tol=1e-3) for known in (math.pi, math.tau))
    if value in _CONVERSIONS:
        return bool(_CONVERSION_NAME.search(name))
    return any(math.isclose(value, known, rel_tol=5e-6) for known in _NAMED_CONSTANTS)
