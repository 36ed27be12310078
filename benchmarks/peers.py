"""Other solvers, each set up to solve an ensemble of a syphsim model as fast as it can on one core.

They take models with constant rates and fixed initial conditions, which is all that the benchmarks need.
"""

import functools
import importlib.util
import math
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from syphsim.arrays import Array
from syphsim.expr.expression import Expression, text_of
from syphsim.expr.graph import STATE, VALUE
from syphsim.expr.inspection import reach
from syphsim.expr.operations import Op
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario

HAS_NUMBALSODA = importlib.util.find_spec("numbalsoda") is not None
NO_NUMBALSODA = (
    "  numbalsoda is skipped, so the ratios below are not to the fastest peer.\n"
    "  It is not installed. Install gfortran and cmake, and then `pip install numbalsoda`."
)
_MOST_STEPS = 20_000
_FORMULAS = {
    Op.ADD: "{a} + {b}",
    Op.SUB: "{a} - {b}",
    Op.MUL: "{a} * {b}",
    Op.DIV: "{a} / {b}",
    Op.NEG: "-{a}",
    Op.SQRT: "sqrt({a})",
}


@dataclass(frozen=True)
class Method:
    """One integrator of a peer.

    `solve(values, rtol, atol)` takes a column of values for each member, and gives a column of results for each, which
    is NaN if the member failed. It works on `batch` members at once, so fewer cost as much as that many.
    """

    name: str
    solve: Callable[[Array, float, float], Array]
    batch: int = 1


def matched_tolerances(
    method: Method, values: Array, error: Callable[[Array], float], accuracy: float, scale: float
) -> tuple[float, float] | None:
    """The loosest rtol at which the `error` is within `accuracy`, if there is one, and an atol of `scale` times it."""

    def is_accurate(digits: float) -> bool:
        rtol = 10.0**-digits
        results = method.solve(values, rtol, rtol * scale)
        return bool(np.isfinite(results).all()) and error(results) <= accuracy

    whole = next(filter(is_accurate, range(3, 14)), None)
    if whole is None:
        return None
    digits = next(filter(is_accurate, whole - np.array([0.8, 0.6, 0.4, 0.2])), whole)
    return float(10.0**-digits), float(10.0**-digits * scale)


class Equations:
    """A model as straight-line Python, for numba and JAX to compile. The running `totals` follow the compartments.

    A peer gets what the engine gets: fixed parameters are folded in, and common subexpressions are shared. What depends
    on a member's values alone is a coefficient, which is worked out once and not at every step.
    """

    def __init__(self, scenario: Scenario, names: Sequence[str], totals: Sequence[str] = ()) -> None:
        dynamics = Dynamics(scenario, names)
        graph = self._graph = dynamics.graph
        self._slopes = [*dynamics.derivatives, *map(dynamics.integrand, totals)]
        self.initial = np.append(dynamics.initial_state(), np.zeros(len(totals)))
        operations = graph.operations(self._slopes)
        self._once = [node for node in operations if not graph.depends[node] & STATE]
        self._every_step = [node for node in operations if graph.depends[node] & STATE]
        used = {*self._slopes, *(argument for node in self._every_step for argument in graph.nodes[node][1:])}
        self._coefficients = sorted(node for node in used if graph.depends[node] == VALUE)

    def coefficients(self, sqrt: Callable) -> Callable:
        """The function `(values)`, which gives a tuple of one member's coefficients."""
        body = [
            *self._unpack(self._graph.values, "values"),
            *map(self._assignment, self._once),
            f"return {self._tuple(self._coefficients)}",
        ]
        return _define("values", body, sqrt)

    def slopes(self, sqrt: Callable) -> Callable:
        """The function `(time, state, coefficients)`, which gives a tuple of derivatives."""
        return _define("time, state, coefficients", [*self._step(), f"return {self._tuple(self._slopes)}"], sqrt)

    def slopes_in_place(self, sqrt: Callable) -> Callable:
        """The function `(time, state, slopes, coefficients)`, which writes the derivatives to `slopes`."""
        stores = [f"slopes[{index}] = {self._name(node)}" for index, node in enumerate(self._slopes)]
        return _define("time, state, slopes, coefficients", [*self._step(), *stores], sqrt)

    def _step(self) -> list[str]:
        return [
            *self._unpack(self._graph.states, "state"),
            *self._unpack(self._coefficients, "coefficients"),
            *map(self._assignment, self._every_step),
        ]

    def _name(self, node: int) -> str:
        return repr(self._graph.constants[node]) if node in self._graph.constants else f"x{node}"

    def _unpack(self, nodes: Sequence[int], array: str) -> list[str]:
        return [f"{self._name(node)} = {array}[{index}]" for index, node in enumerate(nodes)]

    def _assignment(self, node: int) -> str:
        op, a, b = self._graph.nodes[node]
        return f"{self._name(node)} = {_FORMULAS[op].format(a=self._name(a), b=self._name(b))}"

    def _tuple(self, nodes: Sequence[int]) -> str:
        return f"({', '.join(map(self._name, nodes))},)"


def _define(arguments: str, body: list[str], sqrt: Callable) -> Callable:
    namespace = {"sqrt": sqrt}
    exec("\n    ".join([f"def function({arguments}):", *body]), namespace)  # numbered names only, and no model's text
    return namespace["function"]


def numbalsoda_methods(equations: Equations, times: Array, stiff: bool = False) -> Iterator[Method]:
    """LSODA, and DOP853 unless the model is `stiff`. They give the states at all but the first of the `times`, in turn.

    The right-hand side and the loop over members are both compiled, so a call never returns to Python.
    """
    import numba
    import numbalsoda

    options = {"fastmath": True, "error_model": "numpy"}
    slopes = numba.cfunc(numbalsoda.lsoda_sig, **options)(equations.slopes_in_place(math.sqrt))
    coefficients = numba.njit(**options)(equations.coefficients(math.sqrt))
    initial = equations.initial

    def method(name: str, integrate: Callable) -> Method:
        @numba.njit
        def solve_rows(address: int, first: Array, times: Array, members: Array, rtol: float, atol: float) -> Array:
            results = np.full((len(members), (len(times) - 1) * len(first)), np.nan)
            for member in range(len(members)):
                data = np.array(coefficients(members[member]))
                states, succeeded = integrate(address, first.copy(), times, data, rtol, atol, _MOST_STEPS)
                if succeeded:
                    for index, number in enumerate(states[1:].flat):  # assigning a slice takes seconds to compile
                        results[member, index] = number
            return results

        def solve(values: Array, rtol: float, atol: float) -> Array:
            return solve_rows(slopes.address, initial, times, np.ascontiguousarray(values.T), rtol, atol).T

        return Method(name, solve)

    yield method("LSODA", numbalsoda.lsoda)
    if not stiff:
        yield method("DOP853", numbalsoda.dop853)


def diffrax_methods(equations: Equations, times: Array, solvers: Sequence[str], batch: int) -> Iterator[Method]:
    """The `solvers` of these names, as `jit(vmap)` in float64 on one thread. They give the final states."""
    os.environ["PJRT_NPROC"] = "1"  # the size of XLA's thread pools, which it reads when it starts
    import diffrax
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    slopes, coefficients = equations.slopes(jnp.sqrt), equations.coefficients(jnp.sqrt)

    @jax.jit  # so that it is traced once, and not wherever a solver uses it
    def field(time: float, state: Array, member: tuple) -> Array:
        return jnp.stack(slopes(time, state, member))

    def final_state(solver: diffrax.AbstractSolver, values: Array, rtol: float, atol: float) -> Array:
        solution = diffrax.diffeqsolve(
            diffrax.ODETerm(field),
            solver,
            t0=times[0],
            t1=times[-1],
            dt0=None,
            y0=equations.initial,
            args=coefficients(values),
            stepsize_controller=diffrax.PIDController(rtol, atol),
            adjoint=diffrax.ForwardMode(),  # a plain loop, which keeps no checkpoints for gradients
            max_steps=_MOST_STEPS,
            throw=False,
        )
        return jnp.where(solution.result == diffrax.RESULTS.successful, jnp.asarray(solution.ys).ravel(), jnp.nan)

    def solve(solve_batch: Callable, values: Array, rtol: float, atol: float) -> Array:
        count = values.shape[1]
        padded = np.pad(values, ((0, 0), (0, -count % batch)), mode="wrap")  # another shape would compile again
        batches = np.hsplit(padded, padded.shape[1] // batch)
        return np.hstack([solve_batch(members, rtol, atol) for members in batches])[:, :count]

    for name in solvers:
        solver = getattr(diffrax, name)()
        solve_batch = jax.jit(jax.vmap(functools.partial(final_state, solver), in_axes=(1, None, None), out_axes=1))
        yield Method(name, functools.partial(solve, solve_batch), batch)


def roadrunner_methods(scenario: Scenario, names: Sequence[str], adams: bool) -> Iterator[Method]:
    """CVODE's BDF, and its Adams if asked for. They give the final states.

    The integrator is called directly, since `reset` and `simulate` cost more than a small run does.
    """
    import roadrunner

    runner = roadrunner.RoadRunner(_sbml(scenario))
    species, parameters = runner.model.getFloatingSpeciesIds(), runner.model.getGlobalParameterIds()
    order = [species.index(_antimony_name(name)) for name in scenario.model.compartments]
    indices = np.array([parameters.index(_antimony_name(name)) for name in names], np.int32)
    first, horizon = runner.model.getFloatingSpeciesAmounts().copy(), scenario.horizon

    def solve(stiff: bool, values: Array, rtol: float, atol: float) -> Array:
        model, integrator = runner.model, runner.integrator  # they live only as long as their runner
        integrator.stiff, integrator.relative_tolerance, integrator.absolute_tolerance = stiff, rtol, atol
        finals = np.full((values.shape[1], len(first)), np.nan)
        for member, column in enumerate(np.ascontiguousarray(values.T)):
            model.setGlobalParameterValues(indices, column)
            model.setFloatingSpeciesAmounts(first)
            integrator.restart(0.0)
            try:
                integrator.integrate(0.0, horizon)
            except RuntimeError:
                continue
            finals[member] = model.getFloatingSpeciesAmounts()
        return finals.T[order]

    yield Method("BDF", functools.partial(solve, True))
    if adams:
        yield Method("Adams", functools.partial(solve, False))


def _antimony_name(name: str) -> str:
    """A prefix keeps names clear of Antimony's own."""
    return "v_" + re.sub(r"\W", lambda mark: f"_{ord(mark[0])}", name)


def _antimony_text(expression: Expression) -> str:
    return text_of([(kind, _antimony_name(part) if kind == "name" else part) for kind, part in expression.code])


def _sbml(scenario: Scenario) -> str:
    import antimony

    model = scenario.model
    in_rates = (name for flow in model.flows for name in flow.rate.names)
    used = reach(in_rates, {name: set(formula.names) for name, formula in model.definitions.items()})
    lines = [f"species {_antimony_name(name)}" for name in model.compartments]
    for name in (*model.parameters, *model.compartments):
        lines.append(f"{_antimony_name(name)} = {scenario.values[name]!r}")
    for name, formula in model.definitions.items():
        if name in used:
            lines.append(f"{_antimony_name(name)} := {_antimony_text(formula)}")
    for flow in model.flows:
        left, right = (" + ".join(map(_antimony_name, side)) for side in (flow.sources, flow.targets))
        lines.append(f"{left} -> {right}; {_antimony_text(flow.rate)}")
    antimony.clearPreviousLoads()
    antimony.loadAntimonyString("\n".join(lines))
    return antimony.getSBMLString(antimony.getMainModuleName())
