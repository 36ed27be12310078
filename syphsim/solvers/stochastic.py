"""Stochastic runs of a model's flows. Run k depends only on the seed and k."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from syphsim.arrays import Array, chunk_slices
from syphsim.errors import ComputationError
from syphsim.expr.jit.lanes import workspace
from syphsim.expr.jit.tape import FIRST_STATE_ROW
from syphsim.model.dynamics import Dynamics
from syphsim.model.events import for_ever
from syphsim.model.scenario import Scenario
from syphsim.solvers.kernels import ssa, tau_leap
from syphsim.solvers.kernels.net import BAD_FLOW, NOW, RunState, build_net
from syphsim.solvers.kernels.rng import lane_states
from syphsim.solvers.ode.adaptive import FORCED_STEPS


@dataclass(frozen=True)
class SamplePaths:
    """The results of some runs.

    `levels` is indexed by run, time and variable, and `peaks` by run, variable, and value or time. `firings` is by
    period and flow, summed over the runs, and `totals` by run and flow.
    """

    levels: Array
    peaks: Array
    firings: Array
    totals: Array


class StochasticSimulator:
    """Simulates runs of a scenario in which the inputs in `names` vary. It is safe to share between threads."""

    def __init__(self, scenario: Scenario, names: Sequence[str], max_events: float) -> None:
        self._dynamics = Dynamics(scenario, names)
        self._scenario = scenario
        self._max_events = max_events
        self._net, self._tape = build_net(self._dynamics)

    def _stream(self, *key: int) -> np.random.Generator:
        return np.random.Generator(np.random.PCG64(np.random.SeedSequence(self._scenario.solver.seed, spawn_key=key)))

    def __call__(self, chunk: tuple[range, Array, Array]) -> SamplePaths:
        """Simulate a chunk: the numbers of some runs, with a column of values and of initial counts for each."""
        (runs, values, counts), width, dynamics = chunk, self._tape.width, self._dynamics
        rows = np.repeat(self._tape.workspace()[:, :1], len(runs), axis=1)
        memory = np.repeat(dynamics.blank_memory[:, None], len(runs), axis=1)
        rows[FIRST_STATE_ROW : len(dynamics.graph.inputs)] = np.vstack([counts, values, memory])
        edges = self._snap_to_outputs(dynamics.edges(values))
        if width > 1:
            parts = [
                self._simulate_block(runs[lanes], rows[:, lanes], edges[:, lanes])
                for lanes in chunk_slices(len(runs), width)
            ]
        else:
            parts = [self._simulate_one(run, rows[:, index].copy(), edges[:, index]) for index, run in enumerate(runs)]
        levels = np.concatenate([part.levels for part in parts])
        peaks = np.concatenate([part.peaks for part in parts])
        totals = np.concatenate([part.totals for part in parts])
        return SamplePaths(levels, peaks, np.sum([part.firings for part in parts], axis=0), totals)

    def _snap_to_outputs(self, edges: Array) -> Array:
        """Move an edge within rounding of an output time onto it, so that the row shows what holds from then on."""
        times, rounding = self._scenario.times, self._scenario.rounding
        nearest = times[np.minimum(np.searchsorted(times, edges - rounding), len(times) - 1)]
        return np.where(np.abs(nearest - edges) <= rounding, nearest, edges)

    def _simulate_block(self, runs: range, rows: Array, edges: Array) -> SamplePaths:
        net = self._net
        times = self._scenario.times
        count = len(runs)
        width = self._tape.width
        flows, variables = len(net.rates), len(net.variables)
        sizes = (len(edges), ssa.STATUS_ROWS, len(rows), flows, flows, 2 * variables)
        bounds, status, tape, rates, counts, peaks = (workspace(size, width) for size in sizes)
        # A lane without a run of its own ends where it starts.
        bounds[:] = times[0]
        tape[:] = rows[:, :1]
        peaks[:] = -np.inf
        bounds[:, :count], tape[:, :count] = edges, rows
        status[:] = np.array([times[0], 0, times[0], -1])[:, None]
        levels = np.empty((width, len(times), variables))
        firings = np.zeros((len(times), flows))
        random = lane_states(self._scenario.solver.seed, runs.start + np.arange(width))
        block = ssa.BlockState(times, bounds, random, status, tape, rates, counts, peaks, levels, firings)
        ssa.run_block(width, net, block, float(self._max_events))
        now, bad = status[NOW, :count], status[BAD_FLOW, :count]
        worst = int(bad.argmax() if bad.max() >= 0 else now.argmin())
        self._require_finished(runs[worst], now[worst], int(bad[worst]))
        run_peaks = peaks.T[:count].reshape(count, variables, 2)
        return SamplePaths(levels[:count], run_peaks, np.diff(firings, axis=0), counts.T[:count].copy())

    def _simulate_one(self, number: int, rows: Array, edges: Array) -> SamplePaths:
        scenario, net, times = self._scenario, self._net, self._scenario.times
        flows, variables = len(net.rates), len(net.variables)
        run = RunState(
            edges=np.unique(edges),
            times=times,
            status=np.array([scenario.start, 0, self._max_events, -1, 0]),
            rows=rows,
            rates=np.empty(flows),
            scratch=np.empty((5, len(rows) + flows + len(net.moves))),
            levels=np.empty((len(times), variables)),
            firings=np.zeros((len(times), flows + len(scenario.model.event_totals))),
            peaks=np.full((variables, 2), -np.inf),
            armed=np.full((len(net.events), 3), -np.inf),
        )
        if scenario.solver.method == "ssa":
            ssa.run_direct(1, net, run, self._stream(number))
        else:
            max_step = scenario.solver.step or math.inf
            if net.timed:
                max_step = min(max_step, scenario.horizon / FORCED_STEPS)
            tau_leap.run_leaping(1, net, run, self._stream(number), self._stream(number, 1), float(max_step))
        self._require_finished(number, run.status[NOW], int(run.status[BAD_FLOW]))
        return SamplePaths(run.levels[None], run.peaks[None], run.firings[1:], run.firings[1:].sum(axis=0)[None])

    def _require_finished(self, number: int, now: float, bad_flow: int) -> None:
        """Raise the error for a run that the kernel flagged, or that stopped short of the end."""
        scenario = self._scenario
        where = f"near t = {now:g} in run {number + 1}"
        if bad_flow >= len(scenario.model.flows):
            is_endless, position = divmod(bad_flow - len(scenario.model.flows), len(scenario.model.events))
            event = scenario.model.events[position]
            if is_endless:
                raise for_ever(event, f"{scenario.when(now)} in run {number + 1}")
            remedy = "A share is from 0 to 1, and a count is not negative. Limit it with min(...) or max(...)."
            raise ComputationError(f"'{event.name}' gives an impossible value {where}.", remedy, event.place)
        if bad_flow >= 0:
            raise ComputationError(
                f"the rate of {scenario.model.flow_names[bad_flow]} is negative or not finite {where}.",
                "A stochastic run needs rates of 0 or more. Split a net rate into two flows, or use max(0, ...).",
            )
        if now < scenario.end:
            other = "`method: tau-leap`" if scenario.solver.method == "ssa" else "a deterministic solver"
            remedy = f"A count may be growing without bound. Shorten the horizon, or use {other}."
            raise ComputationError(f"there are too many events to simulate {where}.", remedy)
