"""One deterministic run, by scipy's methods or RK4."""
