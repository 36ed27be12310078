"""Runs of a scenario, alone and side by side."""
