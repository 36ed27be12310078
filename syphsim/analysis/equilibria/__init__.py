"""The equilibria of a model, and their stability."""
