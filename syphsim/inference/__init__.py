"""Fitting a model to data: by maximum likelihood in `mle`, and by Bayesian calibration in `calibration`."""
