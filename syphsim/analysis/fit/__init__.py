"""Fitting a model to counts: `observations`, `criterion`, `objective`, `optimise`, `profile`, and `fit` over them."""
