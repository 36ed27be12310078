"""A numerical search for equilibria: Newton's method from many seeded starts. It can miss some.

For endemic states the infected equations are divided by the number infected. That removes the disease-free root,
which would otherwise draw most starts, and leaves unstable states as easy to find as stable ones.
"""

from __future__ import annotations

import warnings

import numpy as np

from syphsim.analysis.equilibria.system import Steady
from syphsim.arrays import Array, chunk_slices, solve_each
from syphsim.solvers.ode.adaptive import lsoda_lock

_ITERATIONS = 60
_DUST = 1e-15


def find_roots(steady: Steady, endemic: bool, near: Array | None = None) -> list[Array]:
    """Distinct non-negative equilibria of the core: those with infection, or those without.

    `near` is one more state to start from, such as the end of a run.
    """
    size = len(steady.core)
    if not size or (endemic and not steady.infected.any()):
        return []
    rng = np.random.default_rng(0)
    count = 6 if steady.is_large else min(3000 // size, 160)
    count //= 1 if endemic or not steady.infected.any() else 4
    shares = np.where(np.arange(count) % 2, rng.random((size, count)), 10 ** rng.uniform(-5, 0, (size, count)))
    starts = (
        shares / shares.sum(axis=0) * steady.scale * np.where(np.arange(count) % 5, 1, 10 ** rng.uniform(-3, 3, count))
    )
    if not endemic:
        starts[steady.infected] = 0
        return _distinct(steady, newton(steady, np.column_stack([starts, np.zeros(size)]), False), [])
    # Leaving parts of the infection out reaches states that only one of several strains occupies.
    absent = (rng.random((size, count)) < 0.5) & (np.arange(count) % 3 == 2) & steady.infected[:, None]
    starts[absent] *= 1e-12
    drifted = _stride(steady) if steady.is_large else _drift(steady)
    hints = [drifted] if near is None else [drifted, np.maximum(near, 1e-12 * steady.scale)]
    roots = _distinct(steady, newton(steady, np.column_stack([starts, *hints]), True), [])
    if steady.healthy is not None:
        # An unstable state tends to lie between the disease-free one and a stable one.
        healthy = steady.healthy[steady.core, None]
        along = np.array([1e-4, 0.01, 0.1, 0.4] if size < 100 else [1e-3, 0.2])
        between = [healthy + (far[:, None] - healthy) * along for far in (roots[:4] or [drifted])]
        roots = _distinct(steady, newton(steady, np.hstack(between), True), roots)
    return roots


def _heavy_outbreak(steady: Steady) -> Array:
    return steady.origin[steady.core] + steady.scale * np.where(steady.infected, 0.05, 1e-6) / len(steady.core)


def _stride(steady: Steady) -> Array:
    """As `_drift` for a large model, by ever longer steps of the implicit Euler method."""
    x = _heavy_outbreak(steady)
    pace = steady.turnover(x).max() or 1.0
    with np.errstate(all="ignore"):
        for shift in pace / 1.6 ** np.arange(30):
            step = -steady.bordered(x).finite().solver(shift)(steady.field(x))
            x = np.clip(x + np.nan_to_num(step), 0.3 * x, 1e12 * steady.scale)
    return np.maximum(x, 1e-12 * steady.scale)


@lsoda_lock()
def _drift(steady: Steady) -> Array:
    """Where a rough run leads from a heavy outbreak."""
    from scipy.integrate import LSODA

    x = _heavy_outbreak(steady)
    pace = steady.turnover(x).max() or 1.0
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # this is only a first guess, so a failure costs nothing
        options = {"rtol": 1e-3, "atol": 1e-14 * steady.scale, "jac": lambda _, y: steady.jacobian(y)}
        stepper = LSODA(lambda _, y: steady.field(y), 0.0, x, 1e9 / pace, **options)
        while stepper.status == "running" and stepper.nfev < 600:
            stepper.step()
            if np.abs(stepper.y).max() < 1e12 * steady.scale:
                x = stepper.y.copy()
    return np.maximum(x, 1e-12 * steady.scale)


def newton(steady: Steady, starts: Array, endemic: bool) -> Array:
    """The columns that converge, each to an equilibrium with the scenario's conserved totals."""
    batches = chunk_slices(starts.shape[1], 8 if steady.is_large else 2_000_000 // len(starts) ** 2)
    with np.errstate(all="ignore"):
        return np.hstack([_iterate(steady, starts[:, piece], endemic) for piece in batches])


def _dense_steps(steady: Steady, x: Array, residual: Array, right: Array, endemic: bool) -> tuple[Array, Array]:
    """Newton's step for each column, and the pace of each compartment."""
    infected, diagonal = steady.infected, np.arange(len(x))
    matrix = np.nan_to_num(steady.jacobian(x), nan=0.0, posinf=0.0, neginf=0.0)
    pace = np.abs(matrix[:, diagonal, diagonal]).T
    if endemic:
        matrix -= (residual * infected[:, None] / x[infected].sum(axis=0)).T[:, :, None] * infected
    else:
        matrix[:, infected] = np.eye(len(x))[infected]
    matrix[:, diagonal, diagonal] -= 1e-13 * np.abs(matrix).max(axis=2) + 1e-200  # for a singular Jacobian
    matrix[:, steady.laws.pivots] = steady.laws.weights
    return -solve_each(matrix, right.T[:, :, None])[:, :, 0].T, pace


def _sparse_steps(steady: Steady, x: Array, residual: Array, right: Array, endemic: bool) -> tuple[Array, Array]:
    infected, laws = steady.infected, steady.laws
    moving = np.flatnonzero(endemic | ~infected)
    steps, paces = np.zeros(x.shape), np.zeros(x.shape)
    for column in range(x.shape[1]):
        matrix = steady.bordered(x[:, column]).finite()
        paces[:, column] = np.abs(matrix.local.diagonal())
        if endemic:
            matrix = matrix.plus_product(-residual[:, column] * infected / x[infected, column].sum(), 1.0 * infected)
        matrix = matrix.with_rows(laws.pivots, laws.weights) if laws.pivots else matrix
        solve = (matrix if endemic else matrix.among(moving)).solver(1e-14 * paces[:, column].max() + 1e-200)
        steps[moving, column] = -solve(right[moving, column])
    return steps, paces


def _iterate(steady: Steady, x: Array, endemic: bool) -> Array:
    laws, infected, done = steady.laws, steady.infected, [x[:, :0]]
    totals, streak = laws.weights @ steady.origin[steady.core], np.zeros(x.shape[1], int)
    for _ in range(_ITERATIONS):
        residual, size, cases = steady.field(x), np.maximum(x.max(axis=0), steady.scale), x[infected].sum(axis=0)
        right = residual.copy()
        right[laws.pivots] = laws.weights @ x - totals[:, None]
        step, pace = (_sparse_steps if steady.is_large else _dense_steps)(steady, x, residual, right, endemic)
        balanced = np.abs(residual) <= 1e-10 * steady.gross(x) + 10 * _DUST * size * pace
        if not endemic:
            step[infected] = 0
        still = (np.abs(step) <= 1e-7 * x + 1e-13 * size).all(axis=0)
        settled = balanced.all(axis=0) & (np.abs(right[laws.pivots]) <= 1e-10 * size).all(axis=0)
        # At R0 = 1 the balance improves without end as infection vanishes. That is the disease-free state again.
        settled &= ~(step[infected].sum(axis=0) < -0.05 * cases)
        moved = np.clip(x + step, 0.03 * x, 30 * size)
        moved[moved < _DUST * size] = 0
        # A slow mode can be far from rest while every rate balances, so the step must be small too.
        # On a continuum it never is, and a point that stays balanced is kept as it is.
        streak = np.where(settled, streak + 1, 0)
        settled &= still | (streak > 5)
        done.append(np.where(still, moved, x)[:, settled & ((cases > 1e-9 * size) | (not endemic))])
        going = ~settled & (moved.max(axis=0) < 1e9 * steady.scale) & ((cases > 1e-14 * size) | (not endemic))
        x, streak = moved[:, going], streak[going]
        if not x.size:
            break
    return np.hstack(done)


def same_state(steady: Steady, first: Array, second: Array) -> bool:
    return bool(_alike(steady, first, second))


def _alike(steady: Steady, state: Array, others: Array) -> Array:
    return np.asarray(np.isclose(state, others, rtol=1e-4, atol=1e-9 * steady.scale).all(axis=-1))


def _distinct(steady: Steady, candidates: Array, known: list[Array]) -> list[Array]:
    roots = list(known)
    for candidate in candidates.T:
        if not _alike(steady, candidate, np.reshape(roots, (len(roots), len(candidate)))).any():
            roots.append(candidate)
    return roots
