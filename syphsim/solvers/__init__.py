"""Deterministic and stochastic solvers, for one run or for many."""
