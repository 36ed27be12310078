"""Kernels for many runs, compiled once for all models. Each method has a file."""
