"""Kernels for many runs, in the part of Python that `expr/jit` compiles. Each method has a file."""
