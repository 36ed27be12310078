"""Kernels for many runs, in the subset of Python that `expr/jit` compiles."""
