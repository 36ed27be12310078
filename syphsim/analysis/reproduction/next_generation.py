"""The next-generation matrix F V^-1 (Diekmann et al. 1990; van den Driessche and Watmough 2002).

Among the infected compartments, F holds the rates of new infections and V those of every other transition. The spectral
radius of F V^-1 is R0, and its leading eigenvector shows which strata drive transmission. Where F and V are periodic in
time, `periodic_r0` takes the place of the spectral radius.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from syphsim.arrays import Array, chunk_slices, eigenvalues_each, solve_each
from syphsim.expr import autodiff
from syphsim.expr.autodiff import Row, SharedSums
from syphsim.expr.graph import ONE, TIME, Graph
from syphsim.expr.inspection import reach
from syphsim.expr.matrices import MatrixProgram, is_large, perron_root, rightmost
from syphsim.expr.operations import Op
from syphsim.model.dynamics import Dynamics
from syphsim.model.model import Model
from syphsim.model.parameter_kinds import wave_speeds, waves

if TYPE_CHECKING:
    from syphsim.expr.bordered import BorderedMatrix

_MAX_PERIODIC_SOURCES = 40
_MAX_CYCLES = 12  # of the fastest wave, in one common period
_STEPS_PER_CYCLE = (64, 256, 1024)  # tried in turn, until two in a row agree


class NextGeneration:
    """F and V as sparse rows of graph nodes, from the rows of F and of the infected subsystem's Jacobian F - V.

    `sources` are the infected compartments from which infection can still be passed on, and only over them is V
    inverted. `states_at_infection` are the sources that new infections enter. In a large model the rows may refer to
    shared `sums`.
    """

    def __init__(
        self, graph: Graph, f_rows: Sequence[Row], jacobian: Sequence[Row], sums: SharedSums | None = None
    ) -> None:
        self.graph = graph
        self.f_rows = list(f_rows)
        self.v_rows = [autodiff.combine(graph, Op.SUB, f, net) for f, net in zip(f_rows, jacobian, strict=True)]
        self._jacobian_rows = jacobian
        self._sums = sums.rows if sums else []
        self._is_large = is_large(len(f_rows))
        fed_by = {index: set(row) for index, row in enumerate(self.v_rows + self._sums)}
        infectious = {column for row in f_rows for column in row}
        self.sources = [index for index in sorted(reach(infectious, fed_by)) if index < len(f_rows)]
        self.states_at_infection = [index for index in self.sources if f_rows[index]]
        self._f = self._among_sources([f_rows[index] for index in self.states_at_infection])
        self._v = self._among_sources([self.v_rows[index] for index in self.sources])
        self.nodes = self._f.nodes + self._v.nodes

    @classmethod
    def without_infection(cls, dynamics: Dynamics, occupied: Sequence[int]) -> NextGeneration:
        """Linearise a model at the states in which only the `occupied` compartments hold anyone."""
        graph, count = dynamics.graph, len(dynamics.infected)
        nodes = [dynamics.new_infections[index] for index in dynamics.infected]
        nodes += [dynamics.derivatives[index] for index in dynamics.infected]
        empty = set(range(dynamics.size)) - set(occupied)
        # Emptying the others first folds an empty group's terms away before they are differentiated.
        nodes = graph.emptied(nodes, empty - set(dynamics.infected))
        infected = [graph.states[index] for index in dynamics.infected]
        sums = SharedSums(graph, nodes, count) if is_large(count) else None
        rows = autodiff.gradients(graph, nodes, infected, sums, empty=[graph.states[index] for index in empty])
        return cls(graph, rows[:count], rows[count:], sums)

    def _among_sources(self, rows: list[Row]) -> MatrixProgram:
        """Compile some rows with a column for each source, followed by one for each shared sum that they use."""
        first_sum = len(self.f_rows)
        sums = dict(enumerate(self._sums, first_sum))
        used = reach((column for row in rows for column in row), {column: set(row) for column, row in sums.items()})
        used_sums = sorted(column for column in used if column >= first_sum)
        position = {column: new for new, column in enumerate(self.sources + used_sums)}

        def renumbered(row: Row) -> Row:
            return {position[column]: node for column, node in row.items()}

        sum_rows = [renumbered(sums[column]) for column in used_sums]
        return MatrixProgram(self.graph, [renumbered(row) for row in rows], len(self.sources), sum_rows)

    def matrices(self, state: Array, values: Array, time: ArrayLike) -> tuple[Array, Array]:
        """Return F and V in full at one state. For several times, each is a stack of matrices."""
        size = len(self.f_rows)
        f = MatrixProgram(self.graph, self.f_rows, size, self._sums)(state, values, time)
        v = MatrixProgram(self.graph, self.v_rows, size, self._sums)(state, values, time)
        return f, v

    def growth_rate(self, state: Array, values: Array, time: ArrayLike) -> float:
        """Return the exponential growth rate of a small outbreak: the spectral bound of F - V."""
        size = len(self._jacobian_rows)
        jacobian = MatrixProgram(self.graph, self._jacobian_rows, size, self._sums)
        among = self.sources or list(range(size))
        eigenvalues = rightmost(jacobian.bordered(state, values, time).among(among)) if self._is_large else None
        if eigenvalues is None:
            eigenvalues = np.linalg.eigvals(jacobian(state, values, time)[np.ix_(among, among)])
        return float(eigenvalues.real.max())

    def spectral_radii(self, states: Array, *inputs: ArrayLike) -> Array:
        """Return the spectral radius at each column of states, with the other `inputs` as a `Program` takes them.

        It is NaN where F or V breaks the method's sign conditions.
        """
        count, size = states.shape[1], len(self.sources)
        radii = np.zeros(count)
        if not size:
            return radii
        arrays = [np.asarray(array) for array in (states, *inputs)]
        for batch in chunk_slices(count, 32 if self._is_large else 500_000 // (size * size + 1)):
            point = [array[..., batch] if array.ndim and array.shape[-1] == count else array for array in arrays]
            with np.errstate(all="ignore"):
                if self._is_large:
                    radii[batch] = list(self._sparse_radii(self._f.each(*point), self._v.each(*point)))
                else:
                    radii[batch] = self._dense_radii(self._f(*point), self._v(*point))
        return radii

    def _dense_radii(self, f: Array, v: Array) -> Array:
        size = len(self.sources)
        entries = np.eye(size)[:, np.searchsorted(self.sources, self.states_at_infection)]
        right = np.column_stack([entries, np.ones(size)])  # the last column checks that everyone leaves
        sojourns = solve_each(v, np.broadcast_to(right, (len(v), *right.shape)))
        tolerance = 1e-12 * np.abs(np.einsum("kii->ki", v))[:, None, :]
        valid = (f >= -tolerance).all(axis=(1, 2))
        valid &= ((v <= tolerance) | np.eye(size, dtype=bool)).all(axis=(1, 2))
        valid &= _everyone_leaves(sojourns[:, :, -1], tolerance[:, 0])
        return np.where(valid, _perron_roots(f @ sojourns[:, :, :-1]), np.nan)

    def _sparse_radii(self, each_f: Iterator[BorderedMatrix], each_v: Iterator[BorderedMatrix]) -> Iterator[float]:
        """Each point starts from the last one's eigenvector, and keeps its factors of V if that is the same."""
        entries = np.searchsorted(self.sources, self.states_at_infection)
        eigenvector, factorised = np.ones(len(entries)), np.empty(0)

        def next_generation(cases: Array) -> Array:
            over_sources = np.zeros((len(self.sources), *cases.shape[1:]))
            over_sources[entries] = cases
            return f @ solve(over_sources)

        for f, v in zip(each_f, each_v, strict=True):
            if not np.array_equal(factorised, v.whole.data):
                factorised = v.whole.data
                solve, tolerance, is_valid = _factorise(v)
            if not (is_valid and f.is_finite and _is_non_negative(f, tolerance)):
                yield np.nan
            elif (root := perron_root(next_generation, eigenvector)) is not None:
                yield root
            else:
                yield _perron_roots(next_generation(np.eye(len(entries)))[None])[0]


def _factorise(v: BorderedMatrix) -> tuple[Callable[[Array], Array], Array, bool]:
    """Return a solver for V, the rounding error in each column, and whether V meets the method's conditions."""
    solve, entries = v.solver(), v.expanded().tocoo()
    tolerance = 1e-12 * np.abs(entries.diagonal())
    has_right_signs = ((entries.data <= tolerance[entries.col]) | (entries.row == entries.col)).all()
    return solve, tolerance, bool(has_right_signs and _everyone_leaves(solve(np.ones(len(tolerance))), tolerance))


def _is_non_negative(f: BorderedMatrix, tolerance: Array) -> bool:
    if not (f.whole.data < 0).any():
        return True
    entries = f.expanded().tocoo()
    return bool((entries.data >= -tolerance[entries.col]).all())


def _everyone_leaves(sojourns: Array, tolerance: Array) -> Array:
    """An exit that is a trillion times slower than the other transitions is only rounding error."""
    return (sojourns > 0).all(axis=-1) & ((sojourns * tolerance).max(axis=-1) < 1)


def _perron_roots(matrices: Array) -> Array:
    """Return the spectral radii of non-negative matrices.

    Repeated squaring usually finds the leading eigenvector, far more quickly than solving for every eigenvalue. Where
    it does, the Collatz-Wielandt bounds meet and prove the answer.
    """
    roots, size = np.full(len(matrices), np.nan), matrices.shape[-1]
    if size > 4:
        power = matrices / matrices.sum(axis=(1, 2), keepdims=True) * size + 0.25 * np.eye(size)
        for _ in range(3):
            power = np.linalg.matrix_power(power / power.max(axis=(1, 2), keepdims=True), 8)
        vector = power.sum(axis=2, keepdims=True)
        ratios = (matrices @ vector / vector)[:, :, 0]
        roots = np.where(np.ptp(ratios, axis=1) <= 1e-13 * ratios[:, 0], ratios.mean(axis=1), np.nan)
    unproved = np.isnan(roots)
    roots[unproved] = np.abs(eigenvalues_each(matrices[unproved])).max(axis=1, initial=0.0)
    return roots


def irreducible_blocks(matrix: Array) -> list[list[int]]:
    """Return the groups within which infection can circulate, for a matrix of who infects whom."""
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(matrix != 0, connection="strong")
    groups = [np.flatnonzero(labels == label).tolist() for label in range(count)]
    return [group for group in groups if matrix[np.ix_(group, group)].any()]


def is_bipartite(matrix: Array) -> bool:
    """Return whether, in the block that sets R0, infection always alternates between two groups."""
    blocks = [matrix[np.ix_(group, group)] for group in irreducible_blocks(matrix)]
    if not blocks:
        return False
    links = (max(blocks, key=_spectral_radius) != 0) * 1.0
    return len(irreducible_blocks(links @ links)) > 1


def _spectral_radius(matrix: Array) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max(initial=0.0))


@dataclass(frozen=True)
class StratumShares:
    """The shares of one generation's infections that a stratum transmits (`caused`) and acquires (`caught`).

    People count in the stratum in which they were infected.
    """

    caused: float
    caught: float


def stratum_shares(model: Model, matrix: Array, r0: float) -> dict[str, StratumShares]:
    """Return the shares of each level, and then of each whole stratum, named as in adult.f.

    After a few generations, new infections are distributed as the leading eigenvector of the next-generation matrix.
    """
    if not model.strata or not r0 > 0:
        return {}
    acquired = _leading_eigenvector(matrix / r0)
    transmitted = matrix.sum(axis=0) * acquired / r0
    sums: dict[str, Array] = {}
    for compartment, shares in zip(model.infected, np.column_stack([transmitted, acquired]), strict=True):
        if compartment not in model.family_of:
            continue
        levels = list(model.families[model.family_of[compartment]].members[compartment].values())
        names = [*levels, ".".join(levels)] if len(levels) > 1 else levels
        for name in names:
            sums[name] = sums.get(name, 0) + shares
    order = dict.fromkeys([*(level for level in model.strata.dimension_of if level in sums), *sums])
    return {name: StratumShares(*sums[name].tolist()) for name in order}


def _leading_eigenvector(matrix: Array) -> Array:
    """Square from a uniform start, so that tied groups share alike. Adding the identity stops alternation."""
    entered = np.flatnonzero(matrix.any(axis=1))
    power = (matrix[np.ix_(entered, entered)] + np.eye(len(entered))) / 2
    for _ in range(30):
        power = power @ power
        power /= power.max()
    vector = np.zeros(len(matrix))
    vector[entered] = power.sum(axis=1)
    return vector / vector.sum()


@dataclass(frozen=True)
class PeriodicR0:
    """R0 in a periodic environment, and the period."""

    r0: float
    period: float


def periodic_r0(dynamics: Dynamics, generation: NextGeneration, state: Array) -> PeriodicR0 | None:
    """Return R0 where transmission or recovery is periodic (Bacaer and Guernaoui 2006; Wang and Zhao 2008).

    It is the number by which F must be divided for a small outbreak to end a period as large as it began. The result is
    None where the rates are not periodic, or no answer can be trusted.
    """
    common = _common_period(dynamics, generation.nodes)
    if common is None or not 0 < len(generation.sources) <= _MAX_PERIODIC_SOURCES:
        return None
    period, cycles = common
    previous = math.nan
    for steps in _STEPS_PER_CYCLE:
        r0 = _solve_periodic(dynamics, generation, state, period, steps * cycles)
        if math.isnan(r0):
            return None
        if abs(r0 - previous) <= 1e-5 * r0:
            return PeriodicR0(r0, period)
        previous = r0
    return None


def _common_period(dynamics: Dynamics, nodes: list[int]) -> tuple[float, int] | None:
    """Return the nodes' period and how many cycles of the fastest wave it holds, if t occurs only in sinusoids."""
    graph = dynamics.graph
    frequency_nodes = wave_speeds(graph, nodes)
    without_waves = graph.substitute(nodes, dict.fromkeys(waves(graph, nodes), graph.add(graph.states[0], ONE)))
    if not frequency_nodes or graph.uses([*without_waves, *frequency_nodes], TIME):
        return None
    frequencies = np.abs(dynamics.numbers(frequency_nodes))
    slowest = frequencies.min()
    if not slowest > 0:
        return None
    ratios = [Fraction(frequency / slowest).limit_denominator(_MAX_CYCLES) for frequency in frequencies]
    slow_cycles = math.lcm(*(ratio.denominator for ratio in ratios))
    fast_cycles = int(slow_cycles * max(ratios))
    if fast_cycles > _MAX_CYCLES or not np.allclose(list(map(float, ratios)), frequencies / slowest, rtol=1e-6):
        return None
    return float(slow_cycles * math.tau / slowest), fast_cycles


def _solve_periodic(dynamics: Dynamics, generation: NextGeneration, state: Array, period: float, steps: int) -> float:
    from scipy.optimize import brentq

    step_size, sources = period / steps, generation.sources
    gauss_points = 0.5 + np.array([-1, 1]) * math.sqrt(3) / 6
    times = dynamics.scenario.start + step_size * (np.arange(steps)[:, None] + gauss_points).ravel()
    f, v = (stack[:, sources][:, :, sources] for stack in generation.matrices(state, dynamics.nominal, times))
    off_diagonal = v * (1 - np.eye(len(sources)))
    if not (np.isfinite(f + v).all() and (f >= -1e-12 * f.max()).all() and (off_diagonal <= 0).all()):
        return math.nan

    def log_multiplier(log_r0: float) -> float:
        return _log_floquet_multiplier(f * math.exp(-log_r0) - v, step_size)

    with np.errstate(all="ignore"):
        try:
            guess = math.log(_spectral_radius(np.linalg.solve(v.mean(axis=0), f.mean(axis=0))))
            return math.exp(brentq(log_multiplier, guess - 2, guess + 2, xtol=1e-10))
        except (ValueError, np.linalg.LinAlgError):
            return math.nan


def _log_floquet_multiplier(matrices: Array, step_size: float) -> float:
    """Return the log of the dominant multiplier of x' = A(t)x, by the fourth-order Magnus method.

    `matrices` holds A at the two Gauss points of each step.
    """
    from scipy.linalg import expm

    first, second = matrices[::2], matrices[1::2]
    commutator = second @ first - first @ second
    propagators = expm(step_size / 2 * (first + second) + math.sqrt(3) / 12 * step_size**2 * commutator)
    monodromy, log_scale = np.eye(matrices.shape[1]), 0.0
    for propagator in propagators:
        monodromy = propagator @ monodromy
        scale = np.abs(monodromy).max()
        monodromy /= scale
        log_scale += math.log(scale)
    return log_scale + math.log(_spectral_radius(monodromy))
