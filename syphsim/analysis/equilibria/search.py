"""Finding a model's equilibria, by Newton's method from many seeded starts. The search can miss some.

For endemic equilibria the infected equations are deflated: divided by the number infected. That removes the
disease-free root, which would otherwise attract most starts, and leaves unstable states as easy to find as stable ones.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field

import numpy as np

from syphsim.analysis.equilibria.system import HurwitzCondition, ReducedSystem, routh_hurwitz, spectrum
from syphsim.analysis.reproduction.disease_free import R0Undefined
from syphsim.arrays import Array, chunk_slices, solve_each
from syphsim.errors import listing, shorten
from syphsim.expr.graph import TIME
from syphsim.solvers.ode.adaptive import lsoda_lock

_MAX_ITERATIONS = 60
_NEGLIGIBLE = 1e-15  # a count below this share of the largest is 0


@dataclass(frozen=True)
class Equilibrium:
    """One equilibrium. Its `kind` is disease-free or endemic, or unclassified in a model with no `infected`.

    A NaN in `state` is a counter that keeps growing, or whose level depends on the path taken.
    `verdict` is what the nonlinear terms decide where the stability is critical.
    """

    kind: str
    state: dict[str, float]
    eigenvalues: Array
    stability: str
    routh_hurwitz: list[HurwitzCondition]
    continuum: int = 0
    verdict: str | None = None
    explanation: str = ""


@dataclass(frozen=True)
class Equilibria:
    """The equilibria that were `found`, and the `conserved` totals that they share with the initial state."""

    found: list[Equilibrium]
    conserved: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    has_principal: bool = False
    sought: bool = True

    @property
    def principal(self) -> Equilibrium | None:
        """The disease-free equilibrium at which R0 is taken, where there is one."""
        return self.found[0] if self.has_principal else None


def find_equilibria(system: ReducedSystem, run: Array | None = None) -> Equilibria:
    """Find the equilibria of a system, and the linear stability of each.

    `run` holds the states of a run, as columns. Its end is one start for the search, and it checks the totals.
    """
    dynamics, proportions = system.dynamics, system.linearization.shares
    if dynamics.graph.uses(system.nodes, TIME):
        return Equilibria([], notes=("Rates depend on t, so no equilibria were sought.",), sought=False)
    if proportions and proportions.has_recruitment:
        note = "The population never stops growing, so no equilibria were sought."
        return Equilibria([], notes=(note,), sought=False)
    notes = ["The search for equilibria is numerical, so there may be others."]
    principal = _principal_equilibrium(system)
    found = [principal] if principal else []
    if not (principal and system.linearization.disease_free.is_affine):
        found += _other_disease_free_equilibria(system)
    endemic = _endemic_equilibria(system, run)
    degenerate = [position for position, item in enumerate(endemic) if (item.eigenvalues == 0).any()]
    if len(degenerate) > 2:
        notes.append("The endemic states form a continuum, of which one point is shown.")
        endemic = [item for position, item in enumerate(endemic) if position not in degenerate[1:]]
    found += endemic
    feasible = [item for item in found if not (list(item.state.values()) < dynamics.floors).any()]
    notes += _search_notes(system, feasible, has_infeasible=len(feasible) < len(found))
    totals: dict[str, float] = {}
    if proportions:
        notes.append("The population grows or shrinks, so these are steady proportions, shown at its initial size.")
    else:
        totals, notes_on_totals = _conserved_totals(system, run)
        notes += notes_on_totals
    return Equilibria(feasible, totals, tuple(notes), has_principal=bool(feasible) and feasible[0] is principal)


def _principal_equilibrium(system: ReducedSystem) -> Equilibrium | None:
    state, outcome = system.disease_free_state, system.linearization.outcome
    if state is None or (not system.core and np.isnan(state).any()):  # counters alone are at rest only if all are
        return None
    item = _classify(system, state[system.core], endemic=False, state=state)
    if isinstance(outcome, R0Undefined) and not outcome.is_smooth:
        explanation = "A rate is 0/0 or not differentiable there, so linearisation says nothing about a small outbreak."
        return Equilibrium(item.kind, item.state, np.array([], complex), "critical", [], explanation=explanation)
    return item


def _other_disease_free_equilibria(system: ReducedSystem) -> list[Equilibrium]:
    roots = find_roots(system, endemic=False)
    if system.disease_free_state is not None:
        roots = [x for x in roots if not _is_close(system, x, system.disease_free_state[system.core])]
    equilibria = [_classify(system, x, endemic=False) for x in roots[:20]]
    return [item for item in equilibria if not item.continuum]


def _endemic_equilibria(system: ReducedSystem, run: Array | None) -> list[Equilibrium]:
    end = run[system.core, -1] if run is not None and np.isfinite(run[:, -1]).all() else None
    roots = sorted(find_roots(system, endemic=True, near=end), key=lambda x: x[system.infected].sum())
    return [_classify(system, x, endemic=True) for x in roots[:40]]


def _classify(system: ReducedSystem, x: Array, endemic: bool, state: Array | None = None) -> Equilibrium:
    kind = "endemic" if endemic else "disease-free"
    if not system.dynamics.infected:
        kind = "unclassified"
    linear = spectrum(system, x, disease_free=not endemic)
    if state is None:
        state = system.with_counters(x)
    levels = dict(zip(system.dynamics.names, state.tolist(), strict=True))
    conditions = routh_hurwitz(linear.eigenvalues) if linear.is_complete else []
    return Equilibrium(kind, levels, linear.eigenvalues, linear.stability, conditions, linear.continuum)


def _search_notes(system: ReducedSystem, feasible: list[Equilibrium], has_infeasible: bool) -> list[str]:
    """Say what the search may have missed or left out."""
    signed, notes = system.dynamics.model.signed, []
    if signed:
        names = listing(sorted(signed))
        notes.append(f"The search may miss an equilibrium at which a signed compartment ({names}) is negative.")
    if has_infeasible:
        notes.append("An equilibrium with a negative count is left out.")
    counters = dict.fromkeys(name for item in feasible for name, value in item.state.items() if np.isnan(value))
    if counters:
        notes.append(f"No rate depends on {listing(counters)}, which may keep growing. It has no level to show.")
    if any(0 < len(item.eigenvalues) < len(system.free) - item.continuum for item in feasible):
        notes.append("Only the eigenvalues with the largest real parts were computed.")
    return notes


def _conserved_totals(system: ReducedSystem, run: Array | None) -> tuple[dict[str, float], list[str]]:
    """Return the totals that the run keeps too, by formula, with notes on those that it or R0 does not."""
    occupied, laws, disease_free = system.occupied, system.all_laws, system.disease_free_state
    initial = system.initial_state[occupied]
    totals, notes = {}, []
    for weights, pivot in zip(laws.weights, laws.pivots, strict=True):
        has_integer_weights = (weights == weights.round()).all()
        if occupied[pivot] not in system.core and not has_integer_weights:
            continue  # any counter is some mixture of what fed it, which tells a reader nothing
        formula, total = _total_formula(system, weights), float(weights @ initial)
        name = shorten(formula)
        tolerance = 1e-5 * float(np.abs(weights) @ initial) + 1e-9 * system.scale
        if run is not None:
            drift = np.abs(weights @ run[occupied] - total)
            if (drift > tolerance + 1e-7 * np.abs(weights) @ run[occupied]).any():
                notes.append(f"These states have {name} = {total:.6g} as at the start, though the run changes it.")
                continue
        totals[formula] = total
        if (
            has_integer_weights
            and disease_free is not None
            and abs(weights @ disease_free[occupied] - total) > tolerance
        ):
            notes.append(f"The disease-free state, at which R0 is taken, has a different {name} from the run.")
    return totals, notes


def _total_formula(system: ReducedSystem, weights: Array) -> str:
    terms = []
    for weight, index in zip(weights, system.occupied, strict=True):
        name = system.dynamics.names[index]
        if weight:
            terms.append(name if weight == 1 else f"{weight:g}*{name}")
    return " + ".join(terms).replace("+ -", "- ").replace("- 1*", "- ")


def find_roots(system: ReducedSystem, endemic: bool, near: Array | None = None) -> list[Array]:
    """Return distinct non-negative equilibria of the core: those with infection, or those without.

    `near` is one more state to start from, such as the end of a run.
    """
    size, has_infection = len(system.core), system.infected.any()
    if not size or (endemic and not has_infection):
        return []
    count = 6 if system.is_large else min(3000 // size, 160)
    if has_infection and not endemic:
        count //= 4
    rng = np.random.default_rng(0)
    starts = _random_starts(system, count, rng)
    if not endemic:
        starts[system.infected] = 0
        return _distinct(system, _newton(system, np.column_stack([starts, np.zeros(size)]), endemic), [])
    # Leaving parts of the infection out of every third start reaches states that only one of several strains occupies.
    absent = (rng.random((size, count)) < 0.5) & (np.arange(count) % 3 == 2) & system.infected[:, None]
    starts[absent] *= 1e-12
    attractor = _pseudo_transient(system) if system.is_large else _rough_run(system)
    guesses = [attractor] if near is None else [attractor, np.maximum(near, 1e-12 * system.scale)]
    roots = _distinct(system, _newton(system, np.column_stack([starts, *guesses]), endemic), [])
    if system.disease_free_state is not None:
        # An unstable state tends to lie between the disease-free one and a stable one.
        disease_free = system.disease_free_state[system.core, None]
        fractions = np.array([1e-4, 0.01, 0.1, 0.4] if size < 100 else [1e-3, 0.2])
        between = [disease_free + (root[:, None] - disease_free) * fractions for root in roots[:4] or [attractor]]
        roots = _distinct(system, _newton(system, np.hstack(between), endemic), roots)
    return roots


def _random_starts(system: ReducedSystem, count: int, rng: np.random.Generator) -> Array:
    """Half of them have uniform shares and half log-uniform ones. One in five has a population of another size."""
    shape, position = (len(system.core), count), np.arange(count)
    shares = np.where(position % 2, rng.random(shape), 10 ** rng.uniform(-5, 0, shape))
    factors = np.where(position % 5, 1, 10 ** rng.uniform(-3, 3, count))
    return shares / shares.sum(axis=0) * system.scale * factors


def _heavy_outbreak(system: ReducedSystem) -> Array:
    added = system.scale * np.where(system.infected, 0.05, 1e-6) / len(system.core)
    return system.initial_state[system.core] + added


@lsoda_lock()
def _rough_run(system: ReducedSystem) -> Array:
    """Return where a low-accuracy run leads from a heavy outbreak."""
    from scipy.integrate import LSODA

    x = _heavy_outbreak(system)
    fastest_rate = system.turnover(x).max() or 1.0
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # this is only a first guess, so a failure costs nothing
        options = {"rtol": 1e-3, "atol": 1e-14 * system.scale, "jac": lambda _, y: system.jacobian(y)}
        solver = LSODA(lambda _, y: system.field(y), 0.0, x, 1e9 / fastest_rate, **options)
        while solver.status == "running" and solver.nfev < 600:
            solver.step()
            if np.abs(solver.y).max() < 1e12 * system.scale:
                x = solver.y.copy()
    return np.maximum(x, 1e-12 * system.scale)


def _pseudo_transient(system: ReducedSystem) -> Array:
    """Do the work of `_rough_run` for a large model, by ever longer steps of the implicit Euler method."""
    x = _heavy_outbreak(system)
    fastest_rate = system.turnover(x).max() or 1.0
    with np.errstate(all="ignore"):
        for inverse_step in fastest_rate / 1.6 ** np.arange(30):
            step = -system.sparse_jacobian(x).finite().solver(inverse_step)(system.field(x))
            x = np.clip(x + np.nan_to_num(step), 0.3 * x, 1e12 * system.scale)
    return np.maximum(x, 1e-12 * system.scale)


def _newton(system: ReducedSystem, starts: Array, endemic: bool) -> Array:
    """Return the columns that converge, each to an equilibrium with the scenario's conserved totals."""
    batches = chunk_slices(starts.shape[1], 8 if system.is_large else 2_000_000 // len(starts) ** 2)
    with np.errstate(all="ignore"):
        return np.hstack([_newton_batch(system, starts[:, batch], endemic) for batch in batches])


def _newton_batch(system: ReducedSystem, x: Array, endemic: bool) -> Array:
    laws, infected = system.laws, system.infected
    newton_steps = _sparse_steps if system.is_large else _dense_steps
    totals = laws.weights @ system.initial_state[system.core]
    roots = [x[:, :0]]
    streak = np.zeros(x.shape[1], int)  # for how many iterations in a row each column has balanced
    for _ in range(_MAX_ITERATIONS):
        size = np.maximum(x.max(axis=0), system.scale)
        cases = x[infected].sum(axis=0)
        derivatives = system.field(x)
        residual = derivatives.copy()
        residual[laws.pivots] = laws.weights @ x - totals[:, None]
        step, rates = newton_steps(system, x, derivatives, residual, endemic)
        if not endemic:
            step[infected] = 0
        balanced = (np.abs(derivatives) <= 1e-10 * system.gross(x) + 10 * _NEGLIGIBLE * size * rates).all(axis=0)
        balanced &= (np.abs(residual[laws.pivots]) <= 1e-10 * size).all(axis=0)
        # At R0 = 1 the residual shrinks without end as infection vanishes. That is the disease-free state again.
        balanced &= ~(step[infected].sum(axis=0) < -0.05 * cases)
        streak = np.where(balanced, streak + 1, 0)
        # A slow mode can be far from rest while every rate balances, so the step must be small too.
        # On a continuum it never is, and a point that stays balanced is kept as it is.
        is_small_step = (np.abs(step) <= 1e-7 * x + 1e-13 * size).all(axis=0)
        converged = balanced & (is_small_step | (streak > 5))
        updated = np.clip(x + step, 0.03 * x, 30 * size)
        updated[updated < _NEGLIGIBLE * size] = 0
        active = ~converged & (updated.max(axis=0) < 1e9 * system.scale)
        if endemic:
            converged &= cases > 1e-9 * size
            active &= cases > 1e-14 * size
        roots.append(np.where(is_small_step, updated, x)[:, converged])
        x, streak = updated[:, active], streak[active]
        if not x.size:
            break
    return np.hstack(roots)


def _dense_steps(
    system: ReducedSystem, x: Array, derivatives: Array, residual: Array, endemic: bool
) -> tuple[Array, Array]:
    """Return Newton's step for each column, and the size of the Jacobian's diagonal."""
    infected, diagonal = system.infected, np.arange(len(x))
    matrix = np.nan_to_num(system.jacobian(x), nan=0.0, posinf=0.0, neginf=0.0)
    rates = np.abs(matrix[:, diagonal, diagonal]).T
    if endemic:
        deflation = derivatives * infected[:, None] / x[infected].sum(axis=0)
        matrix -= deflation.T[:, :, None] * infected
    else:
        matrix[:, infected] = np.eye(len(x))[infected]
    matrix[:, diagonal, diagonal] -= 1e-13 * np.abs(matrix).max(axis=2) + 1e-200  # for a singular Jacobian
    matrix[:, system.laws.pivots] = system.laws.weights
    return -solve_each(matrix, residual.T[:, :, None])[:, :, 0].T, rates


def _sparse_steps(
    system: ReducedSystem, x: Array, derivatives: Array, residual: Array, endemic: bool
) -> tuple[Array, Array]:
    """Do the work of `_dense_steps` for a large model, one column at a time."""
    infected, laws = system.infected, system.laws
    unknowns = np.flatnonzero(endemic | ~infected)
    steps, rates = np.zeros(x.shape), np.zeros(x.shape)
    for column in range(x.shape[1]):
        matrix = system.sparse_jacobian(x[:, column]).finite()
        rates[:, column] = np.abs(matrix.local.diagonal())
        if endemic:
            deflation = derivatives[:, column] * infected / x[infected, column].sum()
            matrix = matrix.plus_product(-deflation, 1.0 * infected)
        if laws.pivots:
            matrix = matrix.with_rows(laws.pivots, laws.weights)
        if not endemic:
            matrix = matrix.among(unknowns)
        solve = matrix.solver(1e-14 * rates[:, column].max() + 1e-200)
        steps[unknowns, column] = -solve(residual[unknowns, column])
    return steps, rates


def _is_close(system: ReducedSystem, x: Array, others: Array) -> Array:
    return np.asarray(np.isclose(x, others, rtol=1e-4, atol=1e-9 * system.scale).all(axis=-1))


def _distinct(system: ReducedSystem, candidates: Array, known: list[Array]) -> list[Array]:
    roots = list(known)
    for candidate in candidates.T:
        if not _is_close(system, candidate, np.reshape(roots, (len(roots), len(candidate)))).any():
            roots.append(candidate)
    return roots
