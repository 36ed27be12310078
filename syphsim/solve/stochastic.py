"""Stochastic runs of a model's flows. Run k depends only on the seed and k."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from syphsim.arrays import Array
from syphsim.errors import ComputationError
from syphsim.model.dynamics import Dynamics
from syphsim.model.scenario import Scenario
from syphsim.solve import exact_kernel as exact
from syphsim.solve.adaptive import FORCED_STEPS
from syphsim.solve.net import build_net
from syphsim.solve.tape import FIRST_STATE_ROW


@dataclass(frozen=True)
class Paths:
    """Runs come first on every axis but that of `firings`, which is summed over them, by time and flow."""

    levels: Array
    peaks: Array
    totals: Array
    firings: Array


def stream(seed: int, *key: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)))


class Simulator:
    """Call it with the numbers of some runs, and a column of values for each. It is safe to share between threads."""

    def __init__(self, scenario: Scenario, names: Sequence[str], times: Array, most_events: float) -> None:
        self._dynamics = Dynamics(scenario, names)
        self._net, self._tape = build_net(self._dynamics)
        self._times, self._most_events = times, most_events

    def __call__(self, chunk: tuple[range, Array]) -> Paths:
        (runs, values), net, dynamics = chunk, self._net, self._dynamics
        scenario, flows, variables = dynamics.scenario, len(net.rates), len(net.variables)
        levels = np.empty((len(runs), len(self._times), variables))
        peaks = np.full((len(runs), variables, 2), -np.inf)
        totals, summed = np.empty((len(runs), flows)), np.zeros((len(self._times), flows))
        starts = np.repeat(self._tape.numbers[None], len(runs), axis=0)
        starts[:, FIRST_STATE_ROW : len(dynamics.graph.inputs)] = np.vstack(
            [dynamics.initial_state(values).round(), values]
        ).T
        status, rates, firings = np.empty(exact.STATUS_SIZE), np.empty(flows), np.empty_like(summed)
        spare, edges = np.empty((4, self._tape.size + flows)), dynamics.edges(values)
        fixed_edges = np.unique(edges[:, 0]) if (edges == edges[:, :1]).all() else None
        for index, number in enumerate(runs):
            status[:], firings[:] = (scenario.start, 0, self._most_events, -1, 0), 0
            own_edges = np.unique(edges[:, index]) if fixed_edges is None else fixed_edges
            run = exact.Run(
                own_edges, self._times, status, starts[index], rates, spare, levels[index], firings, peaks[index]
            )
            self._run(run, number)
            totals[index] = firings.sum(axis=0)
            summed += firings
        return Paths(levels, peaks, totals, summed[1:])

    def _run(self, run: exact.Run, number: int) -> None:
        scenario, net = self._dynamics.scenario, self._net
        solver = scenario.solver
        if solver.method == "ssa":
            exact.run_exactly(net, run, stream(solver.seed, number))
        else:
            from syphsim.solve.leap_kernel import run_leaping

            longest = min(solver.step or math.inf, scenario.horizon / FORCED_STEPS if net.timed else math.inf)
            run_leaping(net, run, stream(solver.seed, number), stream(solver.seed, number, 1), longest)
        where = f"near t = {run.status[exact.NOW]:g} in run {number + 1}"
        if run.status[exact.BAD_FLOW] >= 0:
            raise ComputationError(
                f"the rate of {scenario.model.flow_names[int(run.status[exact.BAD_FLOW])]} is negative or not finite "
                f"{where}.",
                "A stochastic run needs rates of 0 or more. Split a net rate into two flows, or use max(0, ...).",
            )
        if run.status[exact.NOW] < scenario.end:
            raise ComputationError(
                f"events come too thick to follow {where}.",
                "A count may be growing without bound. Shorten the horizon, or use "
                + ("`method: tau-leap`." if solver.method == "ssa" else "a deterministic solver."),
            )
