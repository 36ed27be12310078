"""Models and scenarios as data, and the one `Dynamics` that every analysis is derived from."""
