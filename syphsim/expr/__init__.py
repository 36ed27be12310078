"""Arithmetic as a graph, with its derivatives and its evaluators. It knows nothing of disease."""
