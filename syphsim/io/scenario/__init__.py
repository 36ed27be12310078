"""Scenario and model files, read and written."""
