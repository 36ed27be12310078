"""Strata: reading them and their values, and expanding them once into a flat model."""
