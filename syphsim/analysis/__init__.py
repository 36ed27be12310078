"""Analyses of any model. They return results, and neither print nor draw."""
