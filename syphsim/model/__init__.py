"""Models and scenarios as data, and the expression graph that every analysis is derived from."""
