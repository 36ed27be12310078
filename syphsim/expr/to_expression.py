"""Converts graph nodes back to postfix code, for nodes that were built without an expression of their own."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping

from syphsim.expr.expression import Code, fill_template
from syphsim.expr.graph import ONE, ZERO, Graph
from syphsim.expr.operations import Op

_TEMPLATES = {
    Op.ADD: "a + b",
    Op.SUB: "a - b",
    Op.MUL: "a*b",
    Op.DIV: "a/b",
    Op.POW: "a^b",
    Op.MIN: "min(a, b)",
    Op.MAX: "max(a, b)",
}
_LONGEST_REPEATED = 20  # steps of code that may be written out in several places

Form = tuple[str, tuple[int, ...]]
"""A template, and the nodes that stand for its a, b and c."""


def code_of(graph: Graph, root: int, names: Mapping[int, str], define: Callable[[Code], str]) -> Code:
    """Return the code of a node. A node in `names` is written as its name, and every input must be there.

    `define` gives a name to a long part that is used more than once. Otherwise the code could double at each level.
    """
    forms = _FormMatcher(graph, names)
    needed = forms.collect(root)
    uses = Counter(part for _, parts in needed.values() for part in parts)
    codes: dict[int, Code] = {}
    for node, (template, parts) in sorted(needed.items()):
        if node in graph.constants:
            codes[node] = (("number", graph.constants[node]),)
        elif node in names:
            codes[node] = (("name", names[node]),)
        else:
            code = fill_template(template, **{letter: codes[part] for letter, part in zip("abc", parts, strict=False)})
            is_repeated = uses[node] > 1 and len(code) > _LONGEST_REPEATED
            codes[node] = (("name", define(code)),) if is_repeated else code
    return codes[root]


class _FormMatcher:
    """Recognises the tests and choices that the graph holds as arithmetic."""

    def __init__(self, graph: Graph, names: Mapping[int, str]) -> None:
        self._graph, self._names = graph, names
        self._tests: set[int] = set()  # the nodes that are 1 or 0

    def collect(self, root: int) -> dict[int, Form]:
        """Return the form of the root, and of every node that it is written in terms of."""
        for node in self._graph.operations([root]):
            op, a, b = self._graph.nodes[node]
            joins_tests = op in (Op.MUL, Op.GATE) and {a, b} <= self._tests
            if node not in self._names and (op is Op.ABOVE or joins_tests or self._negated(node) is not None):
                self._tests.add(node)
        forms, pending = dict[int, Form](), [root]
        while pending:
            node = pending.pop()
            if node not in forms:
                is_leaf = node in self._names or node in self._graph.constants
                forms[node] = ("", ()) if is_leaf else self._form(node)
                pending += forms[node][1]
        return forms

    def _form(self, node: int) -> Form:
        op, a, b = self._graph.nodes[node]
        if node in self._tests:
            return self._test(node)
        if op is Op.ADD and (choice := self._choice(a, b) or self._choice(b, a)):
            return "if(a, b, c)", choice
        if op is Op.GATE:
            gated = self._gated(node)
            if not gated:
                return "if(a and b, a*b, 0)", (a, b)
            test, value = gated
            opposite = self._negated(test)
            if opposite is None:
                return "if(a, b, c)", (test, value, ZERO)
            return "if(a, b, c)", (opposite, ZERO, value)  # putting the value last keeps a chain of choices flat
        if op is Op.NEG:
            return "-a", (a,)
        return (_TEMPLATES[op], (a, b)) if op in _TEMPLATES else (f"{op.name.lower()}(a)", (a,))

    def _test(self, node: int) -> Form:
        op, a, b = self._graph.nodes[node]
        if op is Op.ABOVE:
            return ("1", ()) if self._is_always_true(node) else ("a > b", (a, b))
        if op is Op.SUB:
            inner, left, right = self._graph.nodes[b]
            if inner is Op.ABOVE and not self._is_always_true(b):
                return "a <= b", (left, right)
            return "not a", (b,)
        if self._is_always_true(a) or self._is_always_true(b):
            return "a", (b if self._is_always_true(a) else a,)
        return "a and b", (a, b)

    def _is_always_true(self, test: int) -> bool:
        """Return whether a test compares with infinity, as that of an intervention with no end does."""
        op, a, _ = self._graph.nodes[test]
        return op is Op.ABOVE and self._graph.constants.get(a) == math.inf

    def _negated(self, node: int) -> int | None:
        """Return the test that this node negates, if any."""
        op, a, b = self._graph.nodes[node]
        return b if op is Op.SUB and a == ONE and b in self._tests else None

    def _gated(self, node: int) -> tuple[int, int] | None:
        """Return a test and a value, if the node is that value where the test holds and 0 elsewhere."""
        op, a, b = self._graph.nodes[node]
        if node in self._tests:
            return node, ONE
        if op is not Op.GATE or node in self._names or self._tests.isdisjoint((a, b)):
            return None
        return (b, a) if b in self._tests else (a, b)

    def _choice(self, first: int, second: int) -> tuple[int, int, int] | None:
        """Return the test and the two values, if these are the terms that `Graph.choose` adds."""
        on, off = self._gated(first), self._gated(second)
        return (on[0], on[1], off[1]) if on and off and self._negated(off[0]) == on[0] else None
