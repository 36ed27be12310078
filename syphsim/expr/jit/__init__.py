"""Machine code, by LLVM: for a graph, and for the kernels that solvers write in a subset of Python."""
