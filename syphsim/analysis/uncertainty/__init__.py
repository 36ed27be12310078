"""Many sets of values: sweeps, bands and sensitivity."""
