"""Whether an equilibrium is stable, from the eigenvalues of its reduced Jacobian."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from syphsim.analysis.equilibria.system import Steady
from syphsim.arrays import Array, split_space
from syphsim.expr.matrices import rightmost

_ZERO = 1e-9  # an eigenvalue this small, beside the rates that it is a difference of, cannot be told from 0


@dataclass(frozen=True)
class Condition:
    """A Routh-Hurwitz quantity, which is positive at a stable equilibrium."""

    name: str
    value: float
    holds: bool


@dataclass(frozen=True)
class Spectrum:
    """Eigenvalues with the largest real part first. `continuum` counts the zeros that were left out.

    Unless it `is_whole`, it has only the first few.
    """

    eigenvalues: Array
    stability: str
    continuum: int = 0
    is_whole: bool = True


def spectrum(steady: Steady, x: Array, values: Array | None = None, healthy: bool = False) -> Spectrum:
    if steady.is_large and (found := rightmost(steady.laws.taken_out(steady.bordered(x, values)))) is not None:
        return Spectrum(found, "unstable" if found[0].real > 0 else "stable", is_whole=False)
    jacobian = steady.jacobian(x, values)
    if not np.isfinite(jacobian).all():
        return Spectrum(np.array([], complex), "critical")
    turnover = steady.turnover(x, values)
    matrix, pace = steady.reduced(jacobian), np.diag(turnover[steady.free])
    along = _continuum(steady, x, values, jacobian, turnover) if healthy else np.zeros((len(x), 0))
    if along.size:
        across = split_space(along[steady.free])[1]
        matrix, pace = across.T @ matrix @ across, np.abs(across.T) @ pace @ np.abs(across)
    eigenvalues = _zeros_made_exact(matrix, np.abs(matrix) + pace)
    # Rounding splits a repeated real eigenvalue into a pair, which is no oscillation.
    eigenvalues.imag[np.abs(eigenvalues.imag) < 1e-7 * np.abs(eigenvalues.real)] = 0
    top = eigenvalues.real.max(initial=-np.inf)
    stability = "stable"
    if top >= 0:
        stability = "unstable" if top > 0 else "critical"
    return Spectrum(eigenvalues[np.lexsort((-eigenvalues.imag, -eigenvalues.real))], stability, along.shape[1])


def _zeros_made_exact(matrix: Array, gross: Array) -> Array:
    eigenvalues = np.linalg.eigvals(matrix).astype(complex)
    widest = _ZERO * np.abs(np.linalg.eigvals(gross) if len(gross) < 30 else np.diag(gross)).max(initial=0.0)
    if (np.abs(eigenvalues.real) > widest).all():
        return eigenvalues
    # In a stiff model a slow mode is small beside the fastest rate, and real. Judge each by its own rates.
    from scipy.linalg import eig

    eigenvalues, left, right = eig(matrix, left=True)
    with np.errstate(all="ignore"):
        own = np.einsum("ik,ik->k", np.abs(left), gross @ np.abs(right)) / np.abs((left.conj() * right).sum(axis=0))
    tolerance = np.fmin(widest, _ZERO * own + 1e-6 * widest)
    real, imaginary = (np.where(np.abs(part) <= tolerance, 0.0, part) for part in (eigenvalues.real, eigenvalues.imag))
    return real + 1j * imaginary


def _continuum(steady: Steady, x: Array, values: Array | None, jacobian: Array, turnover: Array) -> Array:
    """The directions, as columns, in which neighbouring states are disease-free equilibria too."""
    healthy = np.flatnonzero(~steady.infected)
    cleaned = np.where(np.abs(jacobian) < 1e-13 * turnover[:, None], 0.0, jacobian)
    kernel = split_space(np.vstack([cleaned, steady.laws.weights])[:, healthy].T)[1]
    along = np.zeros((len(x), kernel.shape[1]))
    along[healthy] = kernel
    if steady.linearization.healthy.affine or not along.size:
        return along
    # A zero eigenvalue may also be a fold of a nonlinear population. On a continuum, a step aside finds another rest.
    aside = 1e-2 * steady.scale * along @ np.random.default_rng(0).uniform(0.5, 1, along.shape[1])
    for trial in (x + aside, x - aside):
        for _ in range(6):
            matrix = np.vstack([steady.jacobian(trial, values), steady.laws.weights, along.T])[:, healthy]
            right = np.append(steady.field(trial, values), np.zeros(len(matrix) - len(x)))
            if np.isfinite(matrix).all() and np.isfinite(right).all():
                trial[healthy] -= np.linalg.lstsq(matrix, right, rcond=None)[0]
        if (np.abs(steady.field(trial, values)) <= 1e-10 * steady.gross(trial, values).max()).all():
            return along
    return along[:, :0]


def routh_hurwitz(eigenvalues: Array) -> list[Condition]:
    """For the characteristic polynomial x^n + a1 x^(n-1) + ... + an, where n is from 1 to 4."""
    order = len(eigenvalues)
    if not 1 <= order <= 4:
        return []
    a = np.poly(eigenvalues).real
    gains = {f"a{power}": (a[power], 0.0) for power in range(1, order + 1)}
    if order == 3:
        gains["a1*a2 - a3"] = (a[1] * a[2], a[3])
    if order == 4:
        gains["a1*a2*a3 - a3^2 - a1^2*a4"] = (a[1] * a[2] * a[3], a[3] ** 2 + a[1] ** 2 * a[4])
    margins = {
        name: 0.0 if abs(gain - loss) < 1e-14 * abs(loss) else gain - loss for name, (gain, loss) in gains.items()
    }
    return [Condition(name, float(margin) + 0.0, bool(margin > 0)) for name, margin in margins.items()]
