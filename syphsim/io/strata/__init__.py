"""Stratification: a specification with strata is expanded once, into a model that has none."""
