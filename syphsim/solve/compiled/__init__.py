"""Kernels for many runs, in the part of Python that `algebra/native` compiles. Each method has a file."""
