"""Whatever SBML comes in is run or explained, and random formulas mean what libsbml says they do."""

import contextlib
import math
import re

import libsbml
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

import syphsim
from tests.exchange.building import event, rule, sbml, sir
from tests.support import write

_ONE = [
    "-({})",
    "abs({})",
    "floor({})",
    "ceil({})",
    "sin({})",
    "tan({})",
    "cosh(sin({}))",
    "exp(cos({}))",
    "arcsinh({})",
]
_TWO = ["({}) + ({})", "({}) - ({})", "({})*({})", "({})/(1 + ({})^2)", "root(3, 1 + abs({}))*log(2, 2 + abs({}))"]
_TWO += ["piecewise(1.5, ({}) < ({}), -2)", "piecewise(3, xor(({}) >= 0.3, !(({}) > 0.3)), 4)"]
FORMULAS = st.recursive(
    st.sampled_from(["a", "b", "2", "0.71", "pi", "1e-3"]),
    lambda inner: st.builds(str.format, st.sampled_from(_ONE + _TWO), inner, inner),
    max_leaves=8,
)


@given(FORMULAS)
def test_a_formula_has_the_value_that_libsbml_gives_it(formula):
    file = sbml(parameters={"a": 1.37, "b": -0.59, "y": 0}, initial={"y": formula})
    numbers = re.sub(r"\bb\b", "(-0.59)", re.sub(r"\ba\b", "1.37", formula))
    numbers = numbers.replace("log(2, ", "(1/ln(2))*ln(")  # older libsbml takes every base for 10
    expected = libsbml.SBMLTransforms.evaluateASTNode(libsbml.parseL3Formula(numbers))
    assume(math.isfinite(expected) and abs(expected) < 1e6)
    assert syphsim.load(file).values["y"] == approx(expected, rel=1e-7, abs=1e-7)


@pytest.mark.slow
@given(st.data())
def test_a_damaged_file_is_run_or_explained(data):
    more = {"rules": [rule("assignment", "beta", "f(time)")], "functions": {"f": "lambda(x, piecewise(1, x < 2, 0.3))"}}
    parts = re.findall(
        r'"[^"]*"|<[\w/?]+>?|[^"<]+', sir(events=[event("I > 50", {"gamma": "2*gamma"})], **more).read_text()
    )
    spare = st.sampled_from(
        [*parts, '""', '"-1"', '"true"', '"t"', '"1e999"', "<delay/>", "<apply/>", "<piecewise/>", ""]
    )
    for _ in range(data.draw(st.integers(1, 2))):
        position = data.draw(st.integers(0, len(parts) - 1))
        parts[position] = data.draw(spare.filter(lambda new, old=parts[position]: (new[:1] == '"') == (old[:1] == '"')))
    with contextlib.suppress(syphsim.SyphsimError):
        assert syphsim.run(syphsim.load(write("model.xml", "".join(parts).encode()), {"horizon": 3})).final
