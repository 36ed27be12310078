"""Bayesian calibration: the posterior, its sampler, and the checks on both."""
