"""Graph nodes back to postfix code, for what was built with no expression of its own."""

from __future__ import annotations

from collections.abc import Mapping

from syphsim.algebra.expression import Code, filled
from syphsim.algebra.graph import ONE, Graph
from syphsim.algebra.operations import Op

_TEMPLATES = {
    Op.ADD: "a + b",
    Op.SUB: "a - b",
    Op.MUL: "a*b",
    Op.DIV: "a/b",
    Op.NEG: "-a",
    Op.POW: "a^b",
    Op.ABOVE: "a > b",
    Op.MIN: "min(a, b)",
    Op.MAX: "max(a, b)",
}


def code_of(graph: Graph, root: int, names: Mapping[int, str]) -> Code:
    """A node that has one of the `names` is not looked into, and every input must have one."""
    found: dict[int, Code] = {}
    tests: set[int] = set()  # the nodes that are 1 or 0
    for node in _beneath(graph, root, names):
        op, a, b = graph.nodes[node]
        if node in graph.constants:
            found[node] = (("number", graph.constants[node]),)
        elif node in names:
            found[node] = (("name", names[node]),)
        elif op is Op.SUB and a == ONE and b in tests:
            turned = found[b][-1] == ("compare", (">",))
            found[node] = (*found[b][:-1], ("compare", ("<=",))) if turned else filled("not a", a=found[b])
            tests.add(node)
        elif op in (Op.MUL, Op.GATE) and {a, b} <= tests:
            found[node] = filled("a and b", a=found[a], b=found[b])
            tests.add(node)
        elif op is Op.GATE:
            switch, value = (b, a) if b in tests else (a, b)
            template = "if(a, b, 0)" if switch in tests else "if(a and b, a*b, 0)"
            found[node] = filled(template, a=found[switch], b=found[value])
        else:
            found[node] = filled(_TEMPLATES.get(op, f"{op.name.lower()}(a)"), a=found[a], b=found[b])
            tests.update([node] * (op is Op.ABOVE))
    return found[root]


def _beneath(graph: Graph, root: int, names: Mapping[int, str]) -> list[int]:
    seen, waiting = set[int](), [root]
    while waiting:
        node = waiting.pop()
        if node not in seen:
            seen.add(node)
            waiting += [] if node in names or node in graph.constants else graph.nodes[node][1:]
    return sorted(seen)
